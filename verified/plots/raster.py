"""What the phase portrait and the Newton fractal share: a grid of pixels, filled within a time limit."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from numpy.typing import NDArray

from reference.errors import InputError
from reference.evaluation import Values, evaluate
from reference.problem import Options, Problem, whole_number
from reference.regions import Rectangle, read_rectangle
from verified.budget import Budget
from verified.plots import labels
from verified.plots.points import function_title
from verified.results import subject

MIN_PIXELS, MAX_PIXELS = 8, 2000
_TOLERANCE = 1e-7
_WORST_RELATIVE_ERROR = 0.1  # past it, not even the leading digit of Z is trusted
_BAND_SECONDS = 0.7

# What became of a pixel: its name in the data, and its colour and meaning unless it has a value.
COMPUTED, NO_DIGITS, OUT_OF_TIME, ESCAPED, UNSETTLED = range(5)
_STATES = {
    COMPUTED: ("computed", None, ""),
    NO_DIGITS: ("no digits", (0.6, 0.6, 0.6), "no digits in float64"),
    OUT_OF_TIME: ("out of time", (1.0, 1.0, 1.0), "out of time"),
    ESCAPED: ("escaped", (0.1, 0.1, 0.14), "leaves the area"),
    UNSETTLED: ("unsettled", (0.33, 0.27, 0.25), "does not settle"),
}


class RasterOptions(Options, total=False):
    """`reference.problem.Options`, a limit in seconds, and a function of the rows done and their total."""

    max_time: float | None
    progress: Callable[[int, int], None] | None


@dataclass
class Raster:
    """The centres `s` of the pixels, in rows from below, and the state of each."""

    region: Rectangle
    s: NDArray[np.complex128]
    states: NDArray[np.int8]
    budget: Budget
    progress: Callable[[int, int], None] | None

    @classmethod
    def of(cls, re: object, im: object, pixels: int, options: dict[str, Any]) -> Raster:
        """Takes `max_time` and `progress` out of the options."""
        region = read_rectangle(re, im)
        pixels = whole_number(pixels, "number of pixels a side", MIN_PIXELS, MAX_PIXELS)
        left, right, bottom, top = labels.edges(region)
        if min(right - left, top - bottom) < 1e-11 * max(1, abs(left), abs(bottom)):
            raise InputError("the rectangle is too small for float64 to tell its pixels apart")
        shares = (np.arange(pixels) + 0.5) / pixels
        s = left + (right - left) * shares + 1j * (bottom + (top - bottom) * shares[:, None])
        budget, progress = Budget.of(options.pop("max_time", None)), options.pop("progress", None)
        return cls(region, s, np.full(s.shape, OUT_OF_TIME, np.int8), budget, progress)

    @property
    def out_of_time(self) -> bool:
        return time.time() >= self.budget.deadline

    def bands(self) -> Iterator[slice]:
        """Rows from below until the time is up. Bands grow while they are quick, as they share their work."""
        done, rows, total = 0, 4, len(self.s)
        while done < total and not self.out_of_time:
            started = time.monotonic()
            yield slice(done, done + rows)
            done = min(total, done + rows)
            rows = min(2 * rows, 128) if time.monotonic() - started < _BAND_SECONDS else rows
            if self.progress:
                self.progress(done, total)

    def draw(self, ax: Axes, colours: NDArray[Any]) -> list[Artist]:
        """Show the computed pixels in these colours, and return the keys to the others."""
        keys: list[Artist] = []
        for state, (_, colour, meaning) in _STATES.items():
            if colour and (self.states == state).any():
                colours[self.states == state] = colour
                keys.append(Patch(facecolor=colour, edgecolor=labels.INK, linewidth=0.5, label=meaning))
        extent = labels.edges(self.region)
        ax.imshow(colours, origin="lower", extent=extent, aspect="auto", interpolation="antialiased")
        ax.set(xlim=extent[:2], ylim=extent[2:])
        labels.name_axes(ax, "Re s", "Im s")
        return keys

    def data(self, **fields: NDArray[Any]) -> labels.Data:
        names = np.array([name for name, _, _ in _STATES.values()])
        return {"re": self.s.real, "im": self.s.imag, **fields, "state": names[self.states]}


def title(problem: Problem) -> str:
    return function_title(**subject(problem))


def trusted_values(
    problem: Problem, s: NDArray[np.complex128], with_slopes: bool
) -> tuple[Values, NDArray[np.bool_]]:
    """Z at a list of points, and where its estimated error leaves a digit."""
    with np.errstate(all="ignore"):
        values = evaluate(problem, s, _TOLERANCE, with_slopes)
        return values, values.errors - values.logs.real < np.log(_WORST_RELATIVE_ERROR)
