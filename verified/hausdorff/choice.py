"""Choose the graph and the order on which to bracket δ. Nothing here is trusted."""

from __future__ import annotations

import itertools
import math
from fractions import Fraction

from reference.branches import Graph, Node
from reference.problem import Problem
from verified.budget import Budget, Inconclusive, TooCostly
from verified.hausdorff.eigenfunction import FloatEigenfunction

MAX_UNKNOWNS = 4000
_FIRST_ORDER = 16
_MAX_NODES = 120
_COMFORTABLE_RATE = 0.25  # digits a degree, at which refining cannot pay
_LEAST_PADDING = 2.0**-90  # well above the rounding of charts


def resolved_guess(problem: Problem, budget: Budget) -> FloatEigenfunction:
    """An eigenfunction on the cheapest graph, with coefficients down to float64's noise if limits allow."""
    best: tuple[float, FloatEigenfunction] | None = None
    for depth in itertools.count():
        graph = problem.graph(problem.factors[0], depth)
        if graph is None or len(graph.nodes) > (_MAX_NODES if depth else MAX_UNKNOWNS // (2 * _FIRST_ORDER)):
            break
        budget.check()
        try:
            guess = FloatEigenfunction(graph, _FIRST_ORDER)
        except Inconclusive:
            continue  # arcs that all but touch, as with very unequal funnels, part at a greater depth
        rate = guess.decay()[0]
        cost = len(graph.edges) / rate**2
        if best is None or cost < best[0]:
            best = cost, guess
        if rate > _COMFORTABLE_RATE:
            break
    if best is None:
        raise TooCostly("no approximation to the dimension was found within the limits on intervals")
    guess = best[1]
    while guess.decay()[1] < 10 and 4 * guess.order * len(guess.graph.nodes) <= MAX_UNKNOWNS:
        budget.check()
        guess = FloatEigenfunction(guess.graph, 2 * guess.order, guess)
    return guess


def order_for(guess: FloatEigenfunction, digits: int) -> int:
    return math.ceil((digits + 3) / guess.decay()[0]) + 4


def padded(graph: Graph) -> Graph:
    """The graph with each arc a hair longer, so that an edge that mapped onto an arc maps strictly inside."""
    floats = graph.coding.floats
    maps, paddings = graph.maps(floats), [floats.rational(0)] * len(graph.nodes)
    # Such edges lead from a word to a longer one, so one round for each letter reaches them all.
    for _ in range(max(len(node.word) for node in graph.nodes)):
        for (source, target, _, _), (a, b, c, d) in zip(graph.edges, maps, strict=True):
            ends = (1 + paddings[source], -1 - paddings[source])
            overshoot = max(abs((a * x + b) / (c * x + d)) for x in ends) - 1
            paddings[target] = max(paddings[target], overshoot + _LEAST_PADDING)
    stretches = [1 + floats.fraction(padding, floats.rational(Fraction(1, 2**20))) for padding in paddings]
    nodes = [
        Node(word, chart._replace(width=chart.width * stretch))
        for (word, chart), stretch in zip(graph.nodes, stretches, strict=True)
    ]
    return Graph(graph.coding, graph.with_mirror, nodes)
