"""Proved values of Z."""

from __future__ import annotations

import math
from collections.abc import Sequence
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


def value_at_centre(function: FactorFunction, step: Step) -> acb:
    """Enclose the factor at the step's centre: directly if the radius is 0, else as the mean over the circle.

    The direct bound is relative, so it fails at a zero; the mean does not. Raises Inconclusive on failure.
    """
    with precision(step.bits):
        if step.disc.radius:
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
    """Raise the accuracy of the factors until their product has `digits`, or report the best ball so far."""
    functions = [FactorFunction(problem, factor, budget, arb_only) for factor in problem.factors]
    working = digits + 1.5 + math.log10(2 * len(functions))
    ball: Ball | None = None
    plan: Json | None = None
    reason: str | None = "the error bound stayed too large; try fewer digits, or leave out --order"
    try:
        if is_forced_zero(problem, point):
            prove_schottky(problem.coding)
            ball, plan, reason = printed(ORIGIN, 0), {"coding": coding_json(problem.coding)}, None
        for _ in range(0 if reason is None else _ROUNDS if problem.order is None else 2):
            steps, values = zip(*(_enclose(function, point, working) for function in functions), strict=True)
            disc = product(problem, values, max(step.bits for step in steps))
            allowed = allowed_radius(disc, digits)
            found = printed(disc, 2 - math.floor(log10(allowed)))
            if ball is None or found.rad < ball.rad:
                ball, plan = found, _plan(problem, steps)
            if 2 * Fraction(found.rad) <= allowed:
                ball, plan, reason = found, _plan(problem, steps), None
                break
            working += log10(Fraction(found.rad) / allowed) + 2
    except Inconclusive as failure:
        reason = str(failure)
    status = Status.INCONCLUSIVE if reason else Status.PROVED
    return ZetaValue(
        **subject(problem), status=status, at=point, digits=digits, ball=ball, reason=reason, plan=plan
    )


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
    circle = function.propose(Disc(*point, Fraction(1, 2 ** max(6, round(digits)))), digits, digits)
    try:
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
