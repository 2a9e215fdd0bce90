"""The commands that compute: resonances, count, zeta and dimension."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from reference.errors import InputError
from verified.cli import options as flag
from verified.cli.options import DomainKind, problem_options
from verified.cli.terminal import ExitStatus, cluster, progress_bar, say, show, show_json

if TYPE_CHECKING:
    from reference.regions import Region
    from verified.results import Result

Table = Annotated[
    Path | None,
    typer.Option("--out", metavar="FILE", help="Save a certificate (.json) or a table (.csv, .npz)."),
]


def resonances(
    surface: flag.Surface,
    re: flag.Re,
    im: flag.Im,
    digits: flag.Digits = 10,
    use_float: flag.Float = False,
    out: Table = None,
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
    """List all zeros of Z in a rectangle, with their multiplicities."""
    from reference.regions import read_rectangle
    from verified.budget import checked_digits

    options = problem_options(order, level, domains, no_symmetry, twist, factor)
    run = {
        "max_time": max_time,
        "arb_only": arb_only,
        "jobs": jobs,
        "work_dir": work_dir,
        "scheduler": scheduler,
    }
    _over_region(
        surface, read_rectangle(re, im), checked_digits(digits), options, run, use_float, out, as_json
    )


def count(
    surface: flag.Surface,
    re: flag.OptionalRe = None,
    im: flag.OptionalIm = None,
    center: Annotated[str | None, typer.Option(metavar="S", help="The centre of a disc.")] = None,
    radius: Annotated[str | None, typer.Option(metavar="R", help="The radius of the disc.")] = None,
    use_float: flag.Float = False,
    out: flag.Certificate = None,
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
    """Count the zeros of Z in a rectangle or a disc, with multiplicity."""
    from reference.regions import read_region

    options = problem_options(order, level, domains, no_symmetry, twist, factor)
    run = {
        "max_time": max_time,
        "arb_only": arb_only,
        "jobs": jobs,
        "work_dir": work_dir,
        "scheduler": scheduler,
    }
    _over_region(surface, read_region(re, im, center, radius), None, options, run, use_float, out, as_json)


def zeta(
    surface: flag.Surface,
    at: Annotated[str, typer.Option(metavar="S", help="The point, such as 0.1+20i.")],
    digits: flag.Digits = 15,
    use_float: flag.Float = False,
    out: flag.Certificate = None,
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
) -> None:
    """Enclose the value of Z at a point."""
    from verified.budget import checked_digits

    digits, options = (
        checked_digits(digits),
        problem_options(order, level, domains, no_symmetry, twist, factor),
    )
    _check_flags(out, (".json",), use_float, {"arb_only": arb_only, "jobs": jobs, "max_time": max_time})
    with progress_bar("Z"):
        if use_float:
            from verified import approximate

            result = approximate.zeta(surface, at, digits, **options)
        else:
            from verified import api

            result = api.zeta(surface, at, digits=digits, max_time=max_time, arb_only=arb_only, **options)
    _deliver(result, out, as_json)
    _exit_for(result)


def dimension(
    surface: flag.Surface,
    digits: flag.Digits = 30,
    use_float: flag.Float = False,
    out: flag.Certificate = None,
    as_json: flag.Json = False,
    order: flag.Order = None,
    level: flag.Level = None,
    domains: flag.Domains = DomainKind.HULL,
    no_symmetry: flag.NoSymmetry = False,
    max_time: flag.MaxTime = None,
    jobs: flag.Jobs = None,
) -> None:
    """Enclose the Hausdorff dimension of the limit set, which is the largest real zero of Z."""
    from verified.budget import checked_digits

    digits = checked_digits(digits)
    options: dict[str, Any] = {
        "order": order,
        "level": level,
        "domains": domains.value,
        "symmetry": not no_symmetry,
    }
    _check_flags(out, (".json",), use_float, {"jobs": jobs, "max_time": max_time})
    with progress_bar("dimension"):
        if use_float:
            from verified import approximate

            result = approximate.dimension(surface, digits, max_time, **options)
        else:
            from verified import api

            result = api.dimension(surface, digits=digits, max_time=max_time, **options)
    _deliver(result, out, as_json)
    _exit_for(result)


def _check_flags(out: Path | None, suffixes: tuple[str, ...], use_float: bool, run: dict[str, Any]) -> None:
    from verified.budget import Budget, checked_jobs
    from verified.export import checked_path

    if out is not None:
        checked_path(out, suffixes)
    Budget.of(run["max_time"])
    checked_jobs(run["jobs"])
    if use_float and (run.get("arb_only") or run.get("scheduler")):
        raise InputError("--arb-only and --scheduler are for proofs, and do not go with --float")


def _over_region(
    surface: str,
    region: "Region",
    digits: int | None,
    options: dict[str, Any],
    run: dict[str, Any],
    use_float: bool,
    out: Path | None,
    as_json: bool,
) -> None:
    """A list to `digits`, or a count if that is None."""
    from reference.problem import pose
    from verified.export import TABLE_SUFFIXES

    _check_flags(out, (".json",) if digits is None else TABLE_SUFFIXES, use_float, run)
    exact_surface = pose(surface, **options).surface
    result: Result
    if use_float:
        from verified import approximate

        with progress_bar("searching") as progress:
            if digits is None:
                result = approximate.count(exact_surface, region, run["max_time"], progress, **options)
            else:
                box = region.bounding_box()
                result = approximate.resonances(
                    exact_surface, box, digits, run["max_time"], progress, **options
                )
        _deliver(result, out, as_json)
    else:
        from verified.api import prepare
        from verified.tiling.statements import prove_region

        with cluster(run.pop("scheduler")) as executor, progress_bar("proving tiles") as progress:
            every: Any = {**options, **run, "executor": executor, "progress": progress}
            result, release = prove_region(*prepare(exact_surface, region, digits, every))
        _deliver(result, out, as_json)
        release()
    _exit_for(result)


def _deliver(result: "Result", out: Path | None, as_json: bool) -> None:
    """Print first, so that a file that cannot be written loses nothing."""
    from verified.export import as_text

    if as_json:
        show_json(result.to_json())
    else:
        show(as_text(result))
    if out is not None:
        result.save(out)


def _exit_for(result: "Result") -> None:
    from verified.results import Count, Value

    reasons = [part.reason for part in result.unresolved] if isinstance(result, Count) else []
    reasons += [result.reason] if isinstance(result, Value) and result.reason else []
    if reasons:
        say(f"inconclusive: {reasons[0]}")
        raise typer.Exit(ExitStatus.INCONCLUSIVE)
