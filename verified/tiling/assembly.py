"""From proved tiles to one statement: disjoint balls, their multiplicities, and a region that clears them.

All geometry here is in exact rationals.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar

from reference.problem import Problem
from reference.regions import MAX_EDGE_SHIFT, Disc, Rectangle
from reference.symmetry import Factor
from verified.decimals import printed
from verified.results import Ball, Unresolved, Zero
from verified.tiling.tiles import TileProof
from verified.zeros.isolate import Cluster, distinct, overlapping

_SHIFTS = [
    Fraction(0),
    *(Fraction(1, 10**k) for k in (6, 5, 4)),
    *(MAX_EDGE_SHIFT * k / 5 for k in range(1, 6)),
]
_HAIR = Fraction(1, 10**40)  # so that an exact zero on an edge moves that edge too

AnyRegion = TypeVar("AnyRegion", Rectangle, Disc)


class Member(NamedTuple):
    factor: Factor
    cluster: Cluster


def members(problem: Problem, proofs: Sequence[TileProof]) -> list[Member]:
    """The clusters of all tiles, disjoint within each factor."""
    return [
        Member(factor, cluster)
        for factor in problem.factors
        for cluster in distinct(found for proof in proofs for found in proof.clusters.get(factor.label, ()))
    ]


def multiplicity(problem: Problem, group: Sequence[Member]) -> int:
    return sum(problem.exponent(factor) * cluster.zeros for factor, cluster in group)


def describe(problem: Problem, ball: Ball, group: Sequence[Member]) -> Zero:
    """What is proved of a ball that holds these clusters and no other zero."""
    discs = {cluster.disc for _, cluster in group}
    one_simple_zero = len(group) == 1 and group[0].cluster.zeros == 1
    one_point = len(discs) == 1 and not any(disc.radius for disc in discs)
    disc, topological = ball.disc, 0
    if abs(disc.im) <= disc.radius:
        for k in range(max(0, math.ceil(-disc.re - disc.radius)), math.floor(disc.radius - disc.re) + 1):
            topological += problem.topological(k) * disc.contains(
                Disc(Fraction(-k), Fraction(0), Fraction(0))
            )
    present = {factor for factor, _ in group}
    labels = tuple(factor.label for factor in problem.factors if factor in present)
    total = multiplicity(problem, group)
    return Zero(ball.re, ball.im, ball.rad, total, one_simple_zero or one_point, topological, labels)


def zeros_of(problem: Problem, found: Sequence[Member], places: int) -> list[Zero]:
    """Disjoint decimal balls, each holding whole clusters and meeting no other, sorted by height."""
    groups = [[member] for member in found]
    balls = [printed(member.cluster.disc, places) for member in found]
    while len(pieces := overlapping([ball.disc for ball in balls])) < len(balls):
        groups = [[member for index in piece for member in groups[index]] for piece in pieces]
        balls = [
            balls[piece[0]]
            if len(piece) == 1
            else printed(_enclosing([m.cluster.disc for m in group]), places)
            for piece, group in zip(pieces, groups, strict=True)
        ]
    zeros = [describe(problem, ball, group) for ball, group in zip(balls, groups, strict=True)]
    return sorted(zeros, key=lambda zero: (zero.im, zero.re))


def _enclosing(discs: list[Disc]) -> Disc:
    re, im = (
        sum(parts, Fraction(0)) / len(discs) for parts in zip(*((d.re, d.im) for d in discs), strict=True)
    )
    return Disc(re, im, max(abs(disc.re - re) + abs(disc.im - im) + disc.radius for disc in discs))


def cleared(region: AnyRegion, discs: Sequence[Disc]) -> AnyRegion:
    """Move edges outward, each by at most MAX_EDGE_SHIFT, until no disc lies on one or none can move."""
    near = [disc.grown(_HAIR) for disc in discs]
    near = [disc for disc in near if not region.contains(disc)]
    if isinstance(region, Disc):
        circles = (region.grown(shift) for shift in _SHIFTS)
        return next((c for c in circles if all(c.contains(d) or not c.meets(d) for d in near)), region)
    moves = [0, 0, 0, 0]
    while True:
        left, right, bottom, top = (_SHIFTS[move] for move in moves)
        moved = Rectangle(
            (region.re[0] - left, region.re[1] + right), (region.im[0] - bottom, region.im[1] + top)
        )
        crossed = {side for disc in near if moved.meets(disc) for side in _crossed_sides(moved, disc)}
        movable = [side for side in crossed if moves[side] + 1 < len(_SHIFTS)]
        if not movable:
            return moved
        for side in movable:
            moves[side] += 1


def _crossed_sides(box: Rectangle, disc: Disc) -> list[int]:
    room = (disc.re - box.re[0], box.re[1] - disc.re, disc.im - box.im[0], box.im[1] - disc.im)
    return [side for side, distance in enumerate(room) if distance < disc.radius]


def failed_boxes(proofs: Sequence[TileProof]) -> list[Unresolved]:
    """The failed tiles, with neighbours that failed alike joined, first along rows and then up columns."""
    rows: list[Unresolved] = []
    for proof in (proof for proof in proofs if proof.failure):
        box, last = proof.box, rows[-1] if rows else None
        if last and (last.reason, last.box.im, last.box.re[1]) == (proof.failure, box.im, box.re[0]):
            box = Rectangle((rows.pop().box.re[0], box.re[1]), box.im)
        rows.append(Unresolved(box, str(proof.failure)))
    joined: list[Unresolved] = []
    below: list[int] = []  # the places in `joined` of the boxes that end with the previous row
    for _, row in itertools.groupby(rows, key=lambda part: part.box.im):
        previous, below = below, []
        for part in row:
            place = next((k for k in previous if _stands_on(part, joined[k])), len(joined))
            if place == len(joined):
                joined.append(part)
            else:
                joined[place] = Unresolved(
                    Rectangle(part.box.re, (joined[place].box.im[0], part.box.im[1])), part.reason
                )
            below.append(place)
    return joined


def _stands_on(upper: Unresolved, lower: Unresolved) -> bool:
    return (upper.reason, upper.box.re, upper.box.im[0]) == (lower.reason, lower.box.re, lower.box.im[1])
