"""Arguments and flags that several commands share. Numbers arrive as text, so that they stay exact."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option


class DomainKind(StrEnum):
    HULL = "hull"
    ISOMETRIC = "isometric"


SURFACE_HELP = "C(4), X(7,7,7), X(8,9,10,11; 12), Y(7,7,pi/2), or a .json or .toml file of generators."
_RE = Option("--re", metavar="A B", help="The closed range of Re s.")
_IM = Option("--im", metavar="C D", help="The closed range of Im s.")

Surface = Annotated[str, Argument(help=SURFACE_HELP)]
Re = Annotated[tuple[str, str], _RE]
Im = Annotated[tuple[str, str], _IM]
OptionalRe = Annotated[tuple[str, str] | None, _RE]
OptionalIm = Annotated[tuple[str, str] | None, _IM]
Digits = Annotated[int, Option("--digits", metavar="N", help="Decimal digits to reach.")]
Float = Annotated[bool, Option("--float", help="Compute in float64: nothing is proved.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
Certificate = Annotated[Path | None, Option("--out", metavar="FILE.json", help="Save a certificate.")]
Order = Annotated[int | None, Option("--order", metavar="N", help="Chebyshev nodes on each interval.")]
Level = Annotated[
    int | None, Option("--level", metavar="N", help="Uniform refinement, in place of adaptive.")
]
Domains = Annotated[DomainKind, Option("--domains", help="The intervals to start from.")]
NoSymmetry = Annotated[bool, Option("--no-symmetry", help="Do not factor Z by the surface's symmetry.")]
Twist = Annotated[
    str | None,
    Option(
        "--twist", metavar="ANGLES", help="Twist Z by a character: an angle for each generator, as in pi,0."
    ),
]
Factor = Annotated[
    str | None, Option("--factor", metavar="LABEL", help="One symmetry factor alone, such as E1+.")
]
MaxTime = Annotated[
    float | None, Option("--max-time", metavar="SECONDS", help="Stop then, with what is proved so far.")
]
ArbOnly = Annotated[bool, Option("--arb-only", help="Rest no bound on hardware floats (slower).")]
Jobs = Annotated[int | None, Option("--jobs", metavar="N", help="Processes to use; by default, one a core.")]
Scheduler = Annotated[
    str | None, Option("--scheduler", metavar="ADDRESS", help="Run the tiles on this Dask scheduler.")
]
WorkDir = Annotated[
    Path | None, Option("--work-dir", metavar="FOLDER", help="Where a long run keeps its finished tiles.")
]


def problem_options(
    order: int | None,
    level: int | None,
    domains: DomainKind,
    no_symmetry: bool,
    twist: str | None = None,
    factor: str | None = None,
) -> dict[str, Any]:
    """The flags as `reference.problem.Options`."""
    chosen = {"order": order, "level": level, "domains": domains.value}
    return {**chosen, "symmetry": not no_symmetry, "twist": twist, "factor": factor}
