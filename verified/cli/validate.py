"""The command that judges other people's numbers."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from verified.cli import options as flag
from verified.cli.options import DomainKind, problem_options
from verified.cli.terminal import ExitStatus, cluster, progress_bar, say, show, show_json


class TableKind(StrEnum):
    ZEROS = "zeros"
    VALUES = "values"


File = Annotated[Path, typer.Argument(help="Zeros, or s and Z(s): CSV, columns of text, JSON, NPY or NPZ.")]
Tolerance = Annotated[
    str | None,
    typer.Option(
        "--tol",
        metavar="T",
        help="Absolute for zeros, relative for values. By default, a row's radius or its digits up to 1e-9.",
    ),
]
Kind = Annotated[TableKind | None, typer.Option("--kind", help="What columns without names hold.")]


def validate(
    surface: flag.Surface,
    file: File,
    re: flag.OptionalRe = None,
    im: flag.OptionalIm = None,
    tol: Tolerance = None,
    kind: Kind = None,
    as_json: flag.Json = False,
    twist: flag.Twist = None,
    factor: flag.Factor = None,
    order: flag.Order = None,
    level: flag.Level = None,
    domains: flag.Domains = DomainKind.HULL,
    no_symmetry: flag.NoSymmetry = False,
    arb_only: flag.ArbOnly = False,
    max_time: flag.MaxTime = None,
    jobs: flag.Jobs = None,
    scheduler: flag.Scheduler = None,
    work_dir: flag.WorkDir = None,
) -> None:
    """Prove each row of a file of zeros or values right or wrong; in a rectangle, find missed zeros."""
    from verified.validation import api
    from verified.validation.verdicts import Verdict

    options: dict[str, Any] = problem_options(order, level, domains, no_symmetry, twist, factor)
    options |= {"max_time": max_time, "arb_only": arb_only, "jobs": jobs, "work_dir": work_dir}
    options |= {"tol": tol, "kind": kind and kind.value}
    with cluster(scheduler) as executor, progress_bar("validating") as progress:
        result = api.validate(surface, file, re, im, executor=executor, progress=progress, **options)
    if as_json:
        show_json(result.to_json())
    else:
        show(str(result))
    reasons = [row.reason for row in result.rows if row.verdict is Verdict.UNDECIDED]
    reasons += [part.reason for part in result.unresolved]
    if reasons:
        say(f"inconclusive: {reasons[0]}")
    if not result.passed:
        raise typer.Exit(ExitStatus.FALSE_OR_MISSING if result.findings else ExitStatus.INCONCLUSIVE)
