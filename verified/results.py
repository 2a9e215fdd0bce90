"""What the proofs return. Balls are stored as the exact decimals that are printed."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from reference.regions import Disc, Rectangle, Region
from reference.surfaces import Surface

if TYPE_CHECKING:
    from flint import acb, arb

    from reference.problem import Problem


class Status(StrEnum):
    PROVED = "proved"
    APPROXIMATE = "approximate"
    INCONCLUSIVE = "inconclusive"


@dataclass(frozen=True)
class Ball:
    """The closed disc with centre re + i im and radius rad."""

    re: Decimal
    im: Decimal
    rad: Decimal

    @property
    def disc(self) -> Disc:
        return Disc(Fraction(self.re), Fraction(self.im), Fraction(self.rad))

    @property
    def value(self) -> acb:
        """An Arb box that holds the disc."""
        from verified.balls import complex_ball, precision, real_ball, widened

        disc = self.disc
        with precision(64 + 4 * max(len(x.as_tuple().digits) for x in (self.re, self.im))):
            return widened(complex_ball(disc.re, disc.im), real_ball(disc.radius))

    def __complex__(self) -> complex:
        return complex(self.re, self.im)

    def __str__(self) -> str:
        from verified.decimals import text

        imaginary = f" {'-' if self.im < 0 else '+'} {text(self.im.copy_abs())}i" if self.im else ""
        return f"{text(self.re)}{imaginary} +/- {text(self.rad)}"


@dataclass(frozen=True)
class Zero(Ball):
    """A ball that holds exactly `multiplicity` zeros, of which `topological` are no resonances.

    `multiplicity_exact` says that they are proved to be one point. `factors` labels the symmetry factors
    that vanish in the ball.
    """

    multiplicity: int
    multiplicity_exact: bool
    topological: int
    factors: tuple[str, ...]


@dataclass(frozen=True)
class Unresolved:
    """A box about which nothing is claimed."""

    box: Rectangle
    reason: str


@dataclass(frozen=True, kw_only=True)
class Result:
    """A statement about Z of `surface`; or about its `twist` by these angles; or about one `factor`.

    `symmetry` names the model to whose factors all labels refer (docs/symmetry.md).
    """

    surface: Surface
    status: Status
    twist: tuple[str, ...] | None = None
    factor: str | None = None
    symmetry: str | None = None
    # JSON data from which `check` proves the statement again (docs/certificates.md).
    plan: Mapping[str, Any] | None = field(default=None, repr=False, compare=False)

    def to_json(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        from verified.certificates.claims import claim_json

        return claim_json(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a certificate (.json) or, for a list of zeros, a table (.csv, .npz), atomically."""
        from verified.export import save

        save(self, path)


def subject(problem: Problem) -> dict[str, Any]:
    """The fields of a `Result` that name the function it is about."""
    twist = None if problem.twist is None else tuple(map(str, problem.twist))
    model = problem.coding.model.name
    return {"surface": problem.surface, "twist": twist, "factor": problem.lone_factor, "symmetry": model}


@dataclass(frozen=True, kw_only=True)
class Count(Result):
    """`count` zeros, with multiplicity, lie in the closed `region`; None if that is not decided."""

    region: Region
    count: int | None
    unresolved: tuple[Unresolved, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Spectrum(Count):
    """Every zero in `region` lies in one of the disjoint `zeros` or in an `unresolved` box."""

    region: Rectangle
    zeros: tuple[Zero, ...]
    digits: int


@dataclass(frozen=True, kw_only=True)
class Value(Result):
    """`ball` holds the number. If inconclusive, it is wider than `digits` asks or None, for `reason`."""

    ball: Ball | None
    digits: int
    reason: str | None = None


@dataclass(frozen=True, kw_only=True)
class ZetaValue(Value):
    at: tuple[Fraction, Fraction]

    @property
    def value(self) -> acb | None:
        return None if self.ball is None else self.ball.value


@dataclass(frozen=True, kw_only=True)
class Dimension(Value):
    @property
    def value(self) -> arb | None:
        return None if self.ball is None else self.ball.value.real
