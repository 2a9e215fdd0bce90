"""The proved dimension: two witnesses that bracket δ."""

from __future__ import annotations

import math
from fractions import Fraction

from reference.branches import Graph
from reference.problem import MAX_ORDER, Problem
from reference.regions import Disc
from verified.balls import BITS_PER_DIGIT
from verified.budget import Budget, Inconclusive, TooCostly
from verified.certificates import fields
from verified.certificates.plans import Json, StepReader, coding_json, named_part
from verified.decimals import printed
from verified.hausdorff.choice import MAX_UNKNOWNS, order_for, padded, resolved_guess
from verified.hausdorff.eigenfunction import FloatEigenfunction, witnesses
from verified.hausdorff.positivity import RealOperator, Witness
from verified.results import Dimension, Status, subject
from verified.transfer.enclosure import MAX_BITS

_MAX_TABLE_BYTES = 1.5e9
_FEWEST_DIGITS = 8  # the witnesses are right to first order in their distance


def _afford(graph: Graph, order: int, bits: int, budget: Budget) -> None:
    entries = (len(graph.edges) + 2) * order**2
    if order * len(graph.nodes) > MAX_UNKNOWNS or entries * (100 + bits / 4) > _MAX_TABLE_BYTES:
        raise TooCostly(f"a proof is out of reach here: it needs order {order}; try fewer digits, or --float")
    budget.afford(entries * (2e-6 + 1e-7 * (bits / 200) ** 2.3))


def bracket(operator: RealOperator, below: Witness, above: Witness) -> Disc | None:
    """A disc that holds δ, if the witnesses prove it."""
    if (operator.side(below), operator.side(above)) != (-1, 1):
        return None
    return Disc((below.t + above.t) / 2, Fraction(0), (above.t - below.t) / 2)


def float_dimension(problem: Problem, budget: Budget) -> tuple[float, float]:
    """δ in float64, and an estimate of its error from a second order. Nothing is proved."""
    guess = resolved_guess(problem, budget)
    order = problem.order or guess.order
    if order * len(guess.graph.nodes) > MAX_UNKNOWNS:
        raise TooCostly("this --order is too high for so many intervals")
    first, second = (FloatEigenfunction(guess.graph, n, guess).t for n in (order, order + order // 4 + 2))
    return first, 2 * abs(first - second) + 2e-16 * order


def prove_dimension(problem: Problem, digits: int, budget: Budget) -> Dimension:
    """Raise the order until two witnesses bracket δ to `digits`; inconclusive if the limits come first."""
    places = max(digits, _FEWEST_DIGITS) + 1
    bits = math.ceil(places * BITS_PER_DIGIT) + 128
    reason = "the order is too low for these digits; leave out --order"
    try:
        guess = resolved_guess(problem, budget)
        graph, order = padded(guess.graph), problem.order or order_for(guess, places)
        for _ in range(1 if problem.order else 6):
            _afford(graph, order, bits, budget)
            guess, operator = (
                FloatEigenfunction(graph, order, guess),
                RealOperator(graph, order, bits, budget),
            )
            below, above = witnesses(guess, operator, Fraction(1, 10**places), budget)
            if (disc := bracket(operator, below, above)) is not None:
                ball, plan = printed(disc, places + 1), _plan(graph, bits, below, above)
                return Dimension(
                    **subject(problem), status=Status.PROVED, digits=digits, ball=ball, plan=plan
                )
            order = math.ceil(1.3 * order)
        reason = reason if problem.order else "no order within the limits brackets the dimension; try --float"
    except Inconclusive as failure:
        reason = str(failure)
    return Dimension(**subject(problem), status=Status.INCONCLUSIVE, digits=digits, ball=None, reason=reason)


def replay_dimension(problem: Problem, plan: Json, budget: Budget) -> Disc | None:
    """What the plan's two witnesses prove."""
    graph = StepReader(problem.coding, plan).graph(fields.member(plan, "graph", str))
    bits = fields.whole(plan.get("bits"), 2, MAX_BITS, "'bits'")
    below, above = (fields.member(plan, key, dict) for key in ("below", "above"))
    first = fields.items(below.get("coefficients"), len(graph.nodes), "'coefficients'")[0]
    order = fields.whole(len(fields.typed(first, list, "'coefficients'")), 2, 2 * MAX_ORDER, "the order")
    _afford(graph, order, bits, budget)
    sides = [_read_witness(data, len(graph.nodes), order) for data in (below, above)]
    return bracket(RealOperator(graph, order, bits, budget), *sides)


def _plan(graph: Graph, bits: int, below: Witness, above: Witness) -> Json:
    name, parts = named_part(graph)
    sides = {"below": _witness_json(below), "above": _witness_json(above)}
    return {"coding": coding_json(graph.coding), "parts": parts, "graph": name, "bits": bits, **sides}


def _witness_json(witness: Witness) -> Json:
    coefficients = [list(map(fields.ratio_json, own)) for own in witness.coefficients]
    return {"t": fields.ratio_json(witness.t), "coefficients": coefficients}


def _read_witness(data: Json, nodes: int, order: int) -> Witness:
    rows = (
        fields.items(own, order, "'coefficients'")
        for own in fields.items(data.get("coefficients"), nodes, "'coefficients'")
    )
    coefficients = [[fields.fraction(term, "a coefficient") for term in own] for own in rows]
    return Witness(fields.fraction(data.get("t"), "'t'"), coefficients)
