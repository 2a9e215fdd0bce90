"""A polynomial that is provably close to an entire function on a whole disc."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from flint import acb, arb

from verified.balls import precision, real_ball
from verified.budget import Inconclusive
from verified.zeros.bands import shared_samples
from verified.zeros.entire import Entire, Step, outer_log_bound, tilted, unit_points


class TaylorModel(NamedTuple):
    """|g(z) - p(z)| <= error on |z| <= 1, for some polynomial p with coefficients in these balls.

    Here g(z) = f(centre + radius z) exp(tilt radius z), which has the zeros of f.
    """

    coefficients: list[acb]
    error: arb


def taylor_model(function: Entire, step: Step) -> TaylorModel:
    """Interpolate at the step's K sample points, and bound what happens between and inside them.

    Hypothesis: `function` keeps the contract of `Entire`. Guarantee: see `TaylorModel`. With |g| <= B out
    to the radius 1/q, interpolating exact values errs by at most 2 B q^K / (1 - q), and sample errors δ_k
    move the interpolant by at most sqrt(Σ δ_k²). Raises Inconclusive if either is not finite.
    """
    count = step.samples
    if not 0 < step.disc.radius < step.outer or count < 1 or step.squash:
        raise Inconclusive("the model's circle does not lie inside its outer circle")
    with precision(step.bits):
        ratio = real_ball(step.disc.radius / step.outer)
        aliasing = 2 * outer_log_bound(function, step).upper().exp() * ratio**count / (1 - ratio)
        points, untwist = _circle(count, step.bits)
        samples = function.sample(step) if step.band is None else shared_samples(function, step, step.band)
        values, errors = tilted(step, points, samples)
        error = aliasing + sum((error * error for error in errors), arb(0)).upper().sqrt()
        coefficients = [term * turn for term, turn in zip(acb.dft(values), untwist, strict=True)]
        if not error.is_finite() or not all(term.is_finite() for term in coefficients):
            raise Inconclusive("the enclosures on a circle are not finite")
        return TaylorModel(coefficients, error.upper())


@lru_cache(maxsize=64)
def _circle(count: int, bits: int) -> tuple[list[acb], list[acb]]:
    """The sample points, and the factors exp(-πij/K) / K that turn their DFT into coefficients."""
    with precision(bits):
        return unit_points(count), [(acb(-j) / count).exp_pi_i() / count for j in range(count)]
