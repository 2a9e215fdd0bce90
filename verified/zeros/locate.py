"""All zeros of one function in one box, each as sharply as wanted. Retries are counted."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain

from reference.regions import Disc, Rectangle
from verified.budget import Inconclusive, OutOfReach, OutOfTime
from verified.decimals import log10
from verified.zeros.entire import Entire, Step
from verified.zeros.isolate import CLEARANCE, Cluster, Survey, survey
from verified.zeros.taylor import Guide, guided_model, taylor_model

Goal = Callable[[Disc], Fraction | None]  # the radius to reach for a cluster's disc; None if any will do

_FEWEST_DIGITS = 3.5  # with fewer, a first look at a box seldom separates anything
_MORE_DIGITS = (5, 15, 40)
_MAX_ZOOMS = 14


@dataclass
class Located:
    """Every zero in a box lies in one of the disjoint `clusters`; `steps` prove it, the first for the box.

    `guide` is that first step with its model, and `coarse` are the clusters that it gave alone. `blunt`
    gives the reason if some cluster is still larger than its goal.
    """

    clusters: list[Cluster]
    steps: list[Step]
    guide: Guide
    coarse: tuple[Cluster, ...]
    blunt: str | None = None


def disc_around(box: Rectangle) -> Disc:
    """A disc that holds the box with some room. Its radius has few bits, so that tiles can share tables."""
    (left, right), (bottom, top) = box.re, box.im
    needed = max(0.52 * math.hypot(right - left, top - bottom), 2**-8)
    unit = Fraction(2) ** (math.frexp(needed)[1] - 6)
    return Disc((left + right) / 2, (bottom + top) / 2, math.ceil(needed / unit) * unit)


def cover(function: Entire, box: Rectangle, step: Step) -> Located:
    """Account for every zero in the closed box by one step, or raise Inconclusive."""
    if not all(step.disc.contains(Disc(re, im, Fraction(0))) for re in box.re for im in box.im):
        raise Inconclusive("a model's disc does not hold its tile")
    model = taylor_model(function, step)
    found = survey(function, step, model)
    if any(box.meets(disc) for disc in found.doubtful):
        raise Inconclusive("the zeros cannot be separated at this accuracy")
    clusters = [cluster for cluster in found.clusters if box.meets(cluster.disc)]
    return Located(clusters, [step], Guide(function, step, model), tuple(clusters))


def zoom(located: Located, step: Step) -> list[Cluster]:
    """Sharpen the clusters by one more step, and return the new ones. May raise Inconclusive."""
    guide = located.guide
    model = guided_model(step, guide) if guide.reaches(step) else taylor_model(guide.function, step)
    return _absorb(located, survey(guide.function, step, model))


def _absorb(located: Located, found: Survey) -> list[Cluster]:
    """Replace each cluster by new ones that lie in its clearance and hold as many zeros; return those."""
    sharper = []
    for parent in list(located.clusters):
        reach = parent.disc.grown((CLEARANCE - 1) * parent.disc.radius)
        children = [cluster for cluster in found.clusters if reach.contains(cluster.disc)]
        accounted = sum(child.zeros for child in children) == parent.zeros
        if accounted and all(child.disc.radius < parent.disc.radius for child in children):
            located.clusters.remove(parent)
            located.clusters += children
            sharper += children
    return sharper


def replay(function: Entire, box: Rectangle, steps: Sequence[Step]) -> Located:
    """Prove again what `locate` proved, from its steps. Raises Inconclusive if the first one fails."""
    located = cover(function, box, steps[0])
    for step in steps[1:]:
        try:
            zoom(located, step)
        except OutOfReach:
            raise
        except Inconclusive:
            continue  # the cluster just stays as large as it was
    return located


def locate(
    function: Entire, box: Rectangle, digits: float, goal: Goal, share: Callable[[Step], Step] | None = None
) -> Located:
    """Find the zeros in the box with a model of about `digits` digits, then zoom in until `goal` is met.

    `share` may give the first step a band.
    Raises Inconclusive if the box cannot be accounted for. A missed goal is reported in `blunt`.
    """
    disc = disc_around(box)
    first = function.propose(disc, digits, min(digits, _FEWEST_DIGITS))
    shared = share(first) if share else first
    harder = (function.propose(disc, digits + more, digits + more) for more in _MORE_DIGITS)
    for step in chain([shared], [] if shared is first else [first], harder):
        try:
            located = cover(function, box, step)
        except Inconclusive as failure:
            if isinstance(failure, OutOfTime if step.band else OutOfReach):
                raise
            reason = failure
        else:
            sharpen(located, goal)
            return located
    raise reason


def sharpen(located: Located, goal: Goal) -> None:
    """Zoom in on each cluster that is larger than its goal. Failures leave it as it was and set `blunt`."""
    pending = [(cluster, 1.0, 0, _guide_digits(located, cluster.disc)) for cluster in located.clusters]
    while pending:
        cluster, spare_digits, zooms, guide_digits = pending.pop()
        radius, wanted = cluster.disc.radius, goal(cluster.disc)
        if wanted is None or radius <= wanted or cluster not in located.clusters:
            continue
        if zooms == _MAX_ZOOMS:
            located.blunt = "a cluster of zeros could not be located to the digits asked for; try fewer"
            continue
        # A cluster of m zeros needs m times the digits unless it splits, so approach it more slowly.
        have = max(-log10(radius), 1)
        further = 3 * have + 8 if cluster.zeros == 1 else have + 2 if have > 4 else 1.5
        places = min(-log10(wanted), have + further)
        digits = cluster.zeros * places + spare_digits
        try:
            step = located.guide.function.propose(_zoom_disc(cluster.disc), digits, digits)
            step = _guided(step, located.guide.step.disc, digits - guide_digits)
            children = zoom(located, step)
        except OutOfReach as failure:
            located.blunt = str(failure)
            continue
        except Inconclusive:
            children = []
        if not children:
            pending.append((cluster, 2 * spare_digits + 2, zooms + 1, guide_digits))
            continue
        located.steps.append(step)
        for child in children:
            short = child.zeros * (places + log10(child.disc.radius)) if child.disc.radius else 0
            pending.append((child, spare_digits + (short + 1 if short > 0 else 0), zooms + 1, guide_digits))


def _guide_digits(located: Located, near: Disc) -> float:
    """About the digits of the guide near this disc, judged by the cluster that it gave there."""
    cluster = min(located.coarse, key=lambda own: abs(own.disc.re - near.re) + abs(own.disc.im - near.im))
    return -cluster.zeros * log10(cluster.disc.radius) if cluster.disc.radius else 0


def _guided(step: Step, home: Disc, more_digits: float) -> Step:
    """The step with its outer disc inside the guide's, if it then needs fewer samples."""
    room = home.radius - math.hypot(step.disc.re - home.re, step.disc.im - home.im)
    outer = Fraction(math.floor(1024 * room) - 1, 1024)
    if outer < 2 * step.disc.radius:
        return step
    samples = max(1, math.ceil((more_digits + 0.3) / log10(outer / step.disc.radius)))
    return replace(step, outer=outer, samples=samples, tilt=0.0) if samples < step.samples else step


def _zoom_disc(disc: Disc) -> Disc:
    radius = Fraction(2) ** math.ceil(log10(disc.radius) * math.log2(10) + 2)
    unit = radius / 64
    return Disc(round(disc.re / unit) * unit, round(disc.im / unit) * unit, radius)
