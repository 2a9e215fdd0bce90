"""The command that writes an accuracy report."""

from pathlib import Path
from typing import Annotated, Any

import typer

from verified.cli import options as flag
from verified.cli.options import DomainKind, problem_options
from verified.cli.terminal import ExitStatus, cluster, progress_bar, say, show, show_json

Page = Annotated[
    Path,
    typer.Option("--out", metavar="FILE.html", help="The page. The certificate FILE.json goes beside it."),
]
Latex = Annotated[
    Path | None, typer.Option("--latex", metavar="FILE.tex", help="Also write the theorem and its table.")
]


def report(
    surface: flag.Surface,
    re: flag.Re,
    im: flag.Im,
    out: Page,
    latex: Latex = None,
    digits: flag.Digits = 10,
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
    """Write a page on the proved zeros in a rectangle, and on how accurate float64 is there."""
    from reference.regions import read_rectangle
    from verified.reporting import statements
    from verified.reporting.writing import checked_paths, write_report

    region = read_rectangle(re, im)
    checked_paths(surface, out, latex)
    options: Any = problem_options(order, level, domains, no_symmetry, twist, factor)
    options |= {"max_time": max_time, "arb_only": arb_only, "jobs": jobs, "work_dir": work_dir}
    with cluster(scheduler) as executor, progress_bar("proving tiles") as progress:
        options |= {"executor": executor, "progress": progress}
        written = write_report(surface, region, out, latex, digits, options)
    spectrum = written.spectrum
    if as_json:
        show_json({**spectrum.to_json(), "report": written.numbers})
    else:
        accuracy = statements.float_accuracy(written.measured)
        show("\n".join([*statements.what_is_proved(spectrum), *accuracy, statements.CAVEAT]))
    say(f"wrote {', '.join(map(str, written.files))}")
    if spectrum.unresolved:
        say(f"inconclusive: {spectrum.unresolved[0].reason}")
        raise typer.Exit(ExitStatus.INCONCLUSIVE)
