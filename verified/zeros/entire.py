"""All that zero counting knows about a function."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

from flint import acb, arb, fmpq

from reference.regions import Disc, Rectangle


class Sample(NamedTuple):
    """The true value lies within `error` of the exact number `value`."""

    value: acb
    error: arb


@dataclass(frozen=True)
class Step:
    """How to model f(s) exp(tilt (s - centre)) on a disc. Any choice is sound; good ones are sharp.

    The function is sampled at `samples` points of the disc's circle and bounded out to the radius `outer`.
    `method` is whatever else the function itself needs.
    """

    disc: Disc
    outer: Fraction
    samples: int
    bits: int
    tilt: float = 0.0
    method: Any = None


def unit_points(count: int) -> list[acb]:
    """The solutions of z^count = -1, in order."""
    return [acb(*reversed(arb.sin_cos_pi_fmpq(fmpq(2 * k + 1, count)))) for k in range(count)]


class Entire(Protocol):
    """An entire function f. Each method may raise Inconclusive."""

    def propose(self, disc: Disc, digits: float, least_digits: float) -> Step:
        """A step whose model should have `digits` digits, or `least_digits` if that is much cheaper.

        Digits count relative to the usual size of f near the disc. Nothing is trusted about the answer.
        """

    def sample(self, step: Step) -> list[Sample]:
        """Enclose f at centre + radius * z for each z of `unit_points(step.samples)`."""

    def log_bound(self, step: Step, box: Rectangle) -> arb:
        """A ball whose upper end is at least log |f| everywhere on the box."""

    def forced_zeros(self, disc: Disc) -> Iterable[tuple[Disc, int]]:
        """Points near the disc, as discs of radius 0, where f is known to vanish at least to an order."""
