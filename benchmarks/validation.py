"""How the cost of `validate` grows with the length of a list. Each workload checks its answer."""

from __future__ import annotations

import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import reference
import verified

SURFACE = "X(7,7,7)"
BAND = (-0.1, 0.3), (0.5, 300)  # holds somewhat more than POOL distinct zeros
POOL = 1000
_RUN = 20  # neighbours that are kept together, so that short and long lists share tiles alike


class Cost(NamedTuple):
    seconds: float
    peak_bytes: int


def list_text(rows: int) -> str:
    """A CSV file of `rows` float zeros, in runs spread evenly over the heights of the lowest POOL."""
    if rows % _RUN or not _RUN <= rows <= POOL:
        raise ValueError(f"the rows must be a multiple of {_RUN}, up to {POOL}")
    zeros, runs = reference.resonances(SURFACE, *BAND).zeros, rows // _RUN
    starts = ((2 * run + 1) * POOL // (2 * runs) - _RUN // 2 for run in range(runs))
    chosen = (zeros[start + k] for start in starts for k in range(_RUN))
    lines = (f"{zero.value.real:.16e},{zero.value.imag:.16e},{zero.multiplicity}\n" for zero in chosen)
    return "re,im,multiplicity\n" + "".join(lines)


def list_cost(rows: int) -> Cost:
    """CPU seconds and peak memory to read and confirm such a list, on one core of a new process.

    Imports are not timed; the calibration for the surface is.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "zeros.csv")
        path.write_text(list_text(rows))
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            return pool.submit(_measure, path, rows).result()


def _measure(path: Path, rows: int) -> Cost:
    verified.validate("C(3)", [2.0943951j], tol=1e-6, jobs=1, work_dir=path.parent)
    started = time.process_time()
    result = verified.validate(SURFACE, path, jobs=1, work_dir=path.parent)
    seconds = time.process_time() - started
    if not result.passed or len(result.rows) != rows:
        raise RuntimeError("the benchmark got a wrong answer: not every row was confirmed")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(seconds, peak)
