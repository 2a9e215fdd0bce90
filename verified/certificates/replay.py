"""`check`: prove a stored claim again from its plan.

No number in the file is trusted. The plan only says where to put discs and which orders to use; every
inequality is checked anew, and the claim is compared with what comes out.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction

from reference.errors import InputError
from reference.problem import Problem
from reference.regions import Disc
from verified.budget import Budget, Inconclusive, TooCostly
from verified.certificates.claims import load
from verified.certificates.fields import Malformed, member
from verified.certificates.plans import Json, StepReader, read_problem
from verified.certificates.region_claims import region_faults
from verified.hausdorff.bracket import replay_dimension
from verified.results import Count, Dimension, Result, Status, Value, ZetaValue
from verified.tiling.worker import one_core
from verified.transfer.factor import FactorFunction
from verified.transfer.geometry import prove_schottky
from verified.values import ORIGIN, is_forced_zero, product, prove_value, value_at_centre


class Outcome(StrEnum):
    CONFIRMED = "confirmed"
    REJECTED = "rejected"  # the claim is false, or the plan does not prove it
    UNDECIDED = "undecided"  # the replay would pass a limit on time or size


@dataclass(frozen=True)
class Check:
    """`claim` as the file states it, and whether it was proved again. `faults` says why not."""

    claim: Result
    outcome: Outcome
    faults: tuple[str, ...] = ()


def check(
    source: Result | str | os.PathLike[str],
    *,
    max_time: float | None = None,
    arb_only: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Check:
    """Prove a result or a certificate file again. Raises InputError if it is damaged or has no plan.

    Of an inconclusive result, the part that it calls proved is checked.
    """
    budget = Budget.of(max_time)
    claim = source if isinstance(source, Result) else load(source)
    if claim.plan is None or claim.status is Status.APPROXIMATE:
        raise InputError("this result holds no proof to check; save a proved one with --out FILE.json")
    plan = dict(claim.plan)
    try:
        with one_core():
            problem = read_problem(claim.surface, claim.twist, claim.factor, plan)
            if claim.symmetry != problem.coding.model.name:
                raise Inconclusive("it is for the factors of another symmetry model")
            if isinstance(claim, Count):
                faults = tuple(region_faults(claim, problem, plan, budget, arb_only, progress))
            else:
                assert isinstance(claim, Value)
                faults = tuple(_value_faults(claim, problem, plan, budget, arb_only))
    except Malformed:
        raise
    except TooCostly as failure:
        return Check(claim, Outcome.UNDECIDED, (str(failure),))
    except (Inconclusive, InputError) as failure:
        faults = (f"the plan does not prove the claim: {failure}",)
    return Check(claim, Outcome.REJECTED if faults else Outcome.CONFIRMED, faults)


def _value_faults(
    claim: Value, problem: Problem, plan: Json, budget: Budget, arb_only: bool
) -> Iterator[str]:
    if claim.ball is None:
        yield "the value is missing"
        return
    ball, scale = claim.ball.disc, Fraction(1)
    if isinstance(claim, ZetaValue):
        proved = _replay_zeta(claim, problem, plan, budget, arb_only)
        scale = max(scale, max(abs(ball.re), abs(ball.im)) - ball.radius)
    else:
        assert isinstance(claim, Dimension)
        proved = None if claim.twist or claim.factor else replay_dimension(problem, plan, budget)
    if proved is None:
        yield "the plan proves no value for this claim"
    elif not ball.contains(proved):
        yield "the ball is not proved to hold the value" if ball.meets(proved) else "the value is false"
    if claim.status is Status.PROVED and ball.radius * 10**claim.digits > scale:
        yield f"the ball does not have the {claim.digits} digits stated"


def _replay_zeta(
    claim: ZetaValue, problem: Problem, plan: Json, budget: Budget, arb_only: bool
) -> Disc | None:
    if is_forced_zero(problem, claim.at):
        prove_schottky(problem.coding)
        return ORIGIN
    reader, listed = StepReader(problem.coding, plan), member(plan, "steps", dict)
    if any(factor.label not in listed for factor in problem.factors):
        return None
    steps = [reader.step(listed[factor.label]) for factor in problem.factors]
    if any((step.disc.re, step.disc.im) != claim.at for step in steps):
        return None
    functions = [FactorFunction(problem, factor, budget, arb_only) for factor in problem.factors]
    values = [value_at_centre(function, step) for function, step in zip(functions, steps, strict=True)]
    proved = product(problem, values, max(step.bits for step in steps))
    assert claim.ball is not None
    if claim.ball.disc.meets(proved) and not claim.ball.disc.contains(proved):
        # Other rounding may have widened the enclosure; a few more digits settle it.
        sharper = prove_value(problem, claim.at, claim.digits + 6, budget, arb_only).ball
        budget.check()
        return proved if sharper is None else sharper.disc
    return proved
