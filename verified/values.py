"""Proved values of Z."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from flint import acb

from reference.problem import Problem
from reference.regions import Disc
from verified.balls import LOG_10, fraction_above, midpoint, precision, radius, rough_log, widened
from verified.budget import Budget, Inconclusive, OutOfReach
from verified.certificates.plans import Json, coding_json, step_json
from verified.decimals import log10, printed
from verified.results import Ball, Status, ZetaValue, subject
from verified.transfer.factor import FactorFunction
from verified.transfer.geometry import prove_schottky
from verified.zeros.entire import Step
from verified.zeros.taylor import taylor_model

Point = tuple[Fraction, Fraction]

ORIGIN = Disc(Fraction(0), Fraction(0), Fraction(0))
_ROUNDS = 6
_FALLBACK_DIGITS = 6  # within reach of float64, so cheap where more digits are not


def value_at_centre(function: FactorFunction, step: Step) -> acb:
    """Enclose the factor at the step's centre: directly if the radius is 0, else as the mean over the circle.

    The direct bound is relative, so it fails at a zero; the mean does not. Raises Inconclusive on failure.
    """
    with precision(step.bits):
        if step.disc.radius or step.band:
            model = taylor_model(function, step)
            value = widened(model.coefficients[0], model.error)
        else:
            value = widened(*function.sample(step)[0])
    if not value.is_finite():
        raise Inconclusive("the error bound is infinite")
    return value


def product(problem: Problem, values: Sequence[acb], bits: int) -> Disc:
    """A disc that holds Z, given enclosures of the problem's factors."""
    with precision(bits):
        total = acb(1)
        for factor, value in zip(problem.factors, values, strict=True):
            for _ in range(problem.exponent(factor)):
                total *= value
        return Disc(midpoint(total.real), midpoint(total.imag), fraction_above(radius(total)))


def allowed_radius(disc: Disc, digits: int) -> Fraction:
    """At most 10^-digits max(1, |Z|), for every Z in the disc."""
    return max(Fraction(1), max(abs(disc.re), abs(disc.im)) - disc.radius) / 10**digits


def is_forced_zero(problem: Problem, point: Point) -> bool:
    """Whether the point is one of s = 0, -1, ... and some factor is proved to vanish there."""
    re, im = point
    return (
        im == 0
        and re <= 0
        and re.denominator == 1
        and any(problem.forced_order(f, -int(re)) for f in problem.factors)
    )


def prove_value(problem: Problem, point: Point, digits: int, budget: Budget, arb_only: bool) -> ZetaValue:
    """A ball with `digits`; or, inconclusive, the best ball that could be proved, if any."""
    best: tuple[Ball, Json] | None = None
    reason: str | None = "the error bound stayed too large; try fewer digits, or leave out --order"
    try:
        for ball, plan in _ever_sharper(problem, point, digits, budget, arb_only):
            best = (ball, plan) if best is None or ball.rad < best[0].rad else best
            if 2 * Fraction(ball.rad) <= allowed_radius(ball.disc, digits):
                best, reason = (ball, plan), None
                break
    except Inconclusive as failure:
        reason = str(failure)
        if best is None and digits > _FALLBACK_DIGITS:
            with contextlib.suppress(Inconclusive):
                best = next(_ever_sharper(problem, point, _FALLBACK_DIGITS, budget, arb_only))
    return ZetaValue(
        **subject(problem),
        status=Status.INCONCLUSIVE if reason else Status.PROVED,
        at=point,
        digits=digits,
        reason=reason,
        ball=best[0] if best else None,
        plan=best[1] if best else None,
    )


def _ever_sharper(
    problem: Problem, point: Point, digits: int, budget: Budget, arb_only: bool
) -> Iterator[tuple[Ball, Json]]:
    """Proved balls with their plans. Each round adds to the factors the digits that their product lacked."""
    if is_forced_zero(problem, point):
        prove_schottky(problem.coding)
        yield printed(ORIGIN, 0), {"coding": coding_json(problem.coding)}
        return
    functions = [FactorFunction(problem, factor, budget, arb_only) for factor in problem.factors]
    working = digits + 1.5 + math.log10(2 * len(functions))
    for _ in range(_ROUNDS if problem.order is None else 1):
        steps, values = zip(*(_enclose(function, point, working) for function in functions), strict=True)
        disc = product(problem, values, max(step.bits for step in steps))
        allowed = allowed_radius(disc, digits)
        ball = printed(disc, 2 - math.floor(log10(allowed)))
        yield ball, _plan(problem, steps)
        working += log10(Fraction(ball.rad) / allowed) + 2


def _enclose(function: FactorFunction, point: Point, digits: float) -> tuple[Step, acb]:
    """One sample at the point; or, if that fails or shows the factor to be all but zero, a small circle."""
    step = function.propose(Disc(*point, Fraction(0)), digits, digits)
    direct = None
    try:
        direct = value_at_centre(function, step)
        if rough_log(radius(direct)) < rough_log(direct.mid()) - min(digits / 2, 3) * LOG_10:
            return step, direct
    except OutOfReach:
        raise
    except Inconclusive:
        pass  # the circle needs no inverse at the point itself
    try:
        circle = function.propose(Disc(*point, Fraction(1, 2 ** max(6, round(digits)))), digits, digits)
        mean = value_at_centre(function, circle)
    except Inconclusive:
        if direct is None:
            raise
        return step, direct
    return (step, direct) if direct is not None and radius(direct) < radius(mean) else (circle, mean)


def _plan(problem: Problem, steps: Sequence[Step]) -> Json:
    parts: dict[str, Json] = {}
    listed = {f.label: step_json(step, parts) for f, step in zip(problem.factors, steps, strict=True)}
    return {"coding": coding_json(problem.coding), "parts": parts, "steps": listed}
