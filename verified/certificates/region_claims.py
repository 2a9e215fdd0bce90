"""Replay the tiles of a count or a list, and name each way in which the claim differs from them."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from reference.problem import Problem
from reference.regions import Disc, Rectangle, point_text
from verified.budget import Budget, Inconclusive
from verified.certificates import fields
from verified.certificates.plans import Json, StepReader
from verified.results import Count, Spectrum, Status, Zero
from verified.tiling.assembly import Member, describe, members, multiplicity
from verified.tiling.tiles import TileProof
from verified.transfer.factor import FactorFunction
from verified.zeros.isolate import overlapping
from verified.zeros.locate import replay, sharpen

_SETTLING_DIGITS = 4  # zoom this much further on a cluster that crosses the edge of a claimed ball


class _Balls:
    """The claimed balls, searchable by height."""

    def __init__(self, zeros: Sequence[Zero]) -> None:
        self.discs = [zero.disc for zero in zeros]
        self._order = sorted(range(len(zeros)), key=lambda index: self.discs[index].im)
        self._heights = [self.discs[index].im for index in self._order]
        self._widest = max((disc.radius for disc in self.discs), default=Fraction(0))

    def meeting(self, disc: Disc) -> list[int]:
        reach = disc.radius + self._widest
        first = bisect.bisect_left(self._heights, disc.im - reach)
        last = bisect.bisect_right(self._heights, disc.im + reach)
        return [index for index in self._order[first:last] if self.discs[index].meets(disc)]


def region_faults(
    claim: Count,
    problem: Problem,
    plan: Json,
    budget: Budget,
    arb_only: bool,
    progress: Callable[[int, int], None] | None,
) -> Iterator[str]:
    """Nothing is yielded only if the whole claim is proved. Raises Inconclusive if a step fails."""
    tiles = fields.member(plan, "tiles", list)
    boxes = [fields.rectangle(tile) for tile in tiles]
    if claim.status is Status.PROVED and (claim.count is None or claim.unresolved):
        yield "the status is 'proved', but part of the answer is left open"
    excused = [part.box for part in claim.unresolved] if claim.count is None else []
    if not covered(claim.region.bounding_box(), boxes + excused, budget):
        yield "the tiles do not cover the region"
        return
    balls = _Balls(claim.zeros if isinstance(claim, Spectrum) else ())
    found = members(problem, _replay_tiles(claim, balls, problem, plan, budget, arb_only, progress))
    found = [member for member in found if claim.region.meets(member.cluster.disc)]
    if claim.count is not None:
        crossing = [m for m in found if not claim.region.contains(m.cluster.disc)]
        for member in crossing:
            yield f"the zero near {_near(member.cluster.disc)} is not proved to be on one side of the edge"
        if not crossing and (proved := multiplicity(problem, found)) != claim.count:
            yield f"the count is {proved}, not {claim.count}"
    if isinstance(claim, Spectrum):
        yield from _list_faults(claim, balls, found, problem, boxes if excused else None, budget)


def covered(target: Rectangle, boxes: Sequence[Rectangle], budget: Budget) -> bool:
    """Whether the closed boxes together hold the target, by a sweep from below."""
    bottom, top = target.im
    levels = sorted({bottom, top, *(edge for box in boxes for edge in box.im if bottom < edge < top)})
    waiting, active = sorted(boxes, key=lambda box: box.im[0], reverse=True), []
    for low, high in itertools.pairwise(levels) if bottom < top else [(bottom, top)]:
        budget.check()
        while waiting and waiting[-1].im[0] <= low:
            active.append(waiting.pop())
        active = [box for box in active if box.im[1] >= high]
        reached = None
        for left, right in sorted(box.re for box in active):
            frontier = target.re[0] if reached is None else reached
            if left <= frontier <= right:
                reached = right
        if reached is None or reached < target.re[1]:
            return False
    return True


def _replay_tiles(
    claim: Count,
    balls: _Balls,
    problem: Problem,
    plan: Json,
    budget: Budget,
    arb_only: bool,
    progress: Callable[[int, int], None] | None,
) -> list[TileProof]:
    reader, tiles = StepReader(problem.coding, plan), plan["tiles"]
    functions = [FactorFunction(problem, factor, budget, arb_only) for factor in problem.factors]

    def crosses_an_edge(disc: Disc) -> bool:
        if claim.region.meets(disc) and not claim.region.contains(disc):
            return True
        return any(not balls.discs[index].contains(disc) for index in balls.meeting(disc))

    proofs = []
    for done, tile in enumerate(tiles, 1):
        proof = TileProof(fields.rectangle(tile))
        for function in functions:
            label = function.factor.label
            steps = fields.typed(fields.member(tile, "steps", dict).get(label, []), list, "the steps")
            if not steps:
                raise Inconclusive(f"a tile has no step for the factor {label}")
            located = replay(function, proof.box, [reader.step(step) for step in steps])
            unsettled = [cluster.disc.radius for cluster in located.clusters if crosses_an_edge(cluster.disc)]
            if unsettled:
                goal = min(unsettled) / 10**_SETTLING_DIGITS
                sharpen(located, lambda disc, goal=goal: goal if crosses_an_edge(disc) else None)  # type: ignore[misc]
                budget.check()
            proof.clusters[label] = located.clusters
        proofs.append(proof)
        if progress:
            progress(done, len(tiles))
    return proofs


def _list_faults(
    claim: Spectrum,
    balls: _Balls,
    found: list[Member],
    problem: Problem,
    partial_cover: list[Rectangle] | None,
    budget: Budget,
) -> Iterator[str]:
    if any(len(piece) > 1 for piece in overlapping(balls.discs)):
        yield "the balls are not disjoint"
        return
    if any(
        (first.im, first.re) > (second.im, second.re) for first, second in itertools.pairwise(claim.zeros)
    ):
        yield "the balls are not sorted by imaginary, then real part"
    groups: list[list[Member]] = [[] for _ in claim.zeros]
    for member in found:
        disc = member.cluster.disc
        meeting = balls.meeting(disc)
        if len(meeting) == 1 and balls.discs[meeting[0]].contains(disc):
            groups[meeting[0]].append(member)
        elif meeting:
            yield f"the zero near {_near(disc)} is not proved to lie in its ball"
        elif not covered(_part_within(disc, claim.region), [part.box for part in claim.unresolved], budget):
            yield f"the zero near {_near(disc)} is missing from the list"
    for zero, disc, group in zip(claim.zeros, balls.discs, groups, strict=True):
        name = f"the ball at {point_text(disc.re, disc.im)}"
        tiled = partial_cover is None or covered(disc.bounding_box(), partial_cover, budget)
        if not (tiled and claim.region.contains(disc)):
            yield f"{name} does not lie in the proved part of the region"
        elif not group:
            yield f"{name} is not proved to hold a zero"
        else:
            yield from (f"{name} {fault}" for fault in _differences(zero, describe(problem, zero, group)))
        if disc.radius * 10**claim.digits > 1:
            yield f"{name} does not have the {claim.digits} digits stated"


def _differences(stated: Zero, proved: Zero) -> Iterator[str]:
    if stated.multiplicity != proved.multiplicity:
        yield f"holds {proved.multiplicity} zero(s), not {stated.multiplicity}"
    if stated.multiplicity_exact and not proved.multiplicity_exact:
        yield "is not proved to hold a single point"
    if stated.topological != proved.topological:
        yield f"holds {proved.topological} topological zero(s), not {stated.topological}"
    if sorted(stated.factors) != sorted(proved.factors):
        yield f"belongs to the factor(s) {','.join(proved.factors)}"


def _part_within(disc: Disc, region: Rectangle) -> Rectangle:
    box = disc.bounding_box()
    re, im = ((max(a[0], b[0]), min(a[1], b[1])) for a, b in ((box.re, region.re), (box.im, region.im)))
    return Rectangle(re, im)


def _near(disc: Disc) -> str:
    return f"{float(disc.re):.10f}{float(disc.im):+.10f}i"
