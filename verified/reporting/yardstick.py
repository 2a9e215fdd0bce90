"""Proved values of Z, and the distance of other numbers from them."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

from flint import acb, arb

from reference.problem import Problem
from verified.balls import LOG_10, rough_log
from verified.budget import Budget, Inconclusive
from verified.results import Ball
from verified.values import prove_value

BITS = 256  # the working precision of every comparison
FLOAT_DIGITS = 16
_LEAST_LOG = -300.0


def proved_ball(problem: Problem, s: complex, digits: int, budget: Budget, arb_only: bool) -> Ball:
    """A ball that holds Z at the exact binary number s, whatever order and level the user has fixed.

    Raises Inconclusive unless it has the digits: a wide ball would pass its width off as another's error.
    """
    budget.check()
    point = Fraction(s.real), Fraction(s.imag)
    found = prove_value(replace(problem, order=None, level=None), point, digits, budget, arb_only)
    if found.ball is None or found.reason:
        raise Inconclusive(found.reason)
    return found.ball


def log_error(error: arb | acb, true_value: acb) -> float | None:
    """log10 of the largest |error| / max(1, |Z|) in the balls, rounded up. None if that is not finite."""
    log = rough_log(error / true_value.abs_lower().max(arb(1))) / LOG_10
    return math.ceil(100 * max(log, _LEAST_LOG)) / 100 if log < math.inf else None


def right_digits(log: float | None, most: int = FLOAT_DIGITS) -> int:
    return 0 if log is None else max(0, min(most, math.floor(-log)))
