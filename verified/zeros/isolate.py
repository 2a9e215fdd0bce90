"""From a Taylor model to discs with proved zero counts, by Rouché's theorem."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx

from reference.regions import Disc
from verified.balls import midpoint, precision
from verified.budget import Inconclusive
from verified.zeros.entire import Entire, Step
from verified.zeros.roots import first_guesses, improved
from verified.zeros.taylor import TaylorModel, trimmed

CLEARANCE = 3
_MAX_DEGREE = 300
_MAX_POLISHING = 200


class Cluster(NamedTuple):
    """Exactly `zeros` >= 1 zeros lie in `disc`, and no more lie within CLEARANCE times its radius."""

    disc: Disc
    zeros: int


class Survey(NamedTuple):
    """Each zero in a step's disc lies in one of the disjoint `clusters` or in a `doubtful` disc."""

    clusters: list[Cluster]
    doubtful: list[Disc]


def survey(function: Entire, step: Step, model: TaylorModel) -> Survey:
    """Locate all zeros in the step's disc from its model. Raises Inconclusive if that is too coarse.

    Write the model as q ± η with q = c Π (z - z_i). If |q| > η on a ring about each group of the z_i,
    then |q| > η everywhere outside the rings' inner discs (minimum modulus), so f has no zero there; and
    where a ring lies in the unit disc, f has as many zeros inside it as q (Rouché).
    """
    home, clusters, doubtful = step.disc, [], []
    with precision(step.bits):
        for centre, radius, count in _rings(*_factored(model)):
            distance = abs(centre)
            if distance - radius > 1:
                continue
            re, im, size = (home.radius * midpoint(x) for x in (centre.real, centre.imag, radius))
            disc = Disc(home.re + re, home.im + im, size)
            if distance + CLEARANCE * radius < 1:
                clusters.append(_pinned(function, Cluster(disc, count)))
            else:
                doubtful.append(disc)
    return Survey(clusters, doubtful)


def _pinned(function: Entire, cluster: Cluster) -> Cluster:
    """Shrink a cluster to a point if a known zero accounts for all of it."""
    for point, order in function.forced_zeros(cluster.disc):
        if cluster.disc.contains(point) and order == cluster.zeros:
            return Cluster(point, order)
    return cluster


def distinct(clusters: Iterable[Cluster]) -> list[Cluster]:
    """Disjoint clusters that hold the same zeros as the given ones, which may overlap.

    A cluster that meets a larger one lies within its clearance, so its zeros are the larger one's too.
    """
    listed = list(clusters)
    repeated = set()
    for group in overlapping([cluster.disc for cluster in listed]):
        kept: list[Disc] = []
        for index in sorted(group, key=lambda k: -listed[k].disc.radius):
            if any(listed[index].disc.meets(disc) for disc in kept):
                repeated.add(index)
            else:
                kept.append(listed[index].disc)
    return [cluster for index, cluster in enumerate(listed) if index not in repeated]


def overlapping(discs: list[Disc]) -> list[list[int]]:
    """The indices of the discs, grouped into the connected pieces of their union."""
    piece = {index: [index] for index in range(len(discs))}
    bottoms = [disc.im - disc.radius for disc in discs]
    active: list[int] = []
    for index in sorted(piece, key=bottoms.__getitem__):
        active = [other for other in active if discs[other].im + discs[other].radius >= bottoms[index]]
        for other in active:
            if piece[other] is not piece[index] and discs[other].meets(discs[index]):
                joined = piece[other] + piece[index]
                piece.update(dict.fromkeys(joined, joined))
        active.append(index)
    return [members for index, members in piece.items() if index == members[0]]


def _factored(model: TaylorModel) -> tuple[list[acb], arb]:
    """Exact points z_i and a bound η/|c| with |g - c Π (z - z_i)| <= η on the unit disc."""
    kept, error = trimmed(model)
    if not kept or not sum(abs(term) for term in kept) > 4 * error:
        raise Inconclusive("the function cannot be told from zero at this accuracy")
    if len(kept) > _MAX_DEGREE:
        raise Inconclusive("a Taylor model has too high a degree")
    polynomial, leading = acb_poly(kept), kept[-1]
    roots = first_guesses(kept)
    for rounds_left in reversed(range(_MAX_POLISHING)):
        # Twice the precision: at a cluster, rounding is magnified by up to the inverse of the error.
        with precision(2 * ctx.prec):
            difference = polynomial - acb_poly.from_roots(roots) * leading
            misfit = sum((abs(term) for term in difference.coeffs()), arb(0))
            if 4 * misfit < error or not rounds_left:
                break
            roots = improved(polynomial, leading, roots)
    return roots, (error + misfit) / abs(leading)


def _rings(roots: list[acb], level: arb) -> list[tuple[acb, arb, int]]:
    """Split the roots into groups (centre, r, size) with Π |z - z_i| > level on r <= |z - centre| <= 3r."""
    if not roots and not level < 1:
        raise Inconclusive("the function cannot be told from zero at this accuracy")
    rings: dict[frozenset[int], tuple[acb, arb, int]] = {}
    pending = [frozenset([index]) for index in range(len(roots))]
    while pending:
        group = pending.pop()
        inside = [roots[index] for index in group]
        others = [index for index in range(len(roots)) if index not in group]
        centre = (sum(inside[1:], inside[0]) / len(inside)).mid()
        far = [abs(roots[index] - centre) for index in others]
        radius = _ring_radius([abs(root - centre) for root in inside], far, level)
        if radius is not None:
            rings[group] = centre, radius, len(group)
            continue
        if not others:
            raise Inconclusive("the zeros cannot be separated at this accuracy")
        nearest = min(zip(map(float, far), others, strict=True))[1]
        neighbour = next(other for other in [*pending, *rings] if nearest in other)
        rings.pop(neighbour, None)
        pending = [other for other in pending if other != neighbour] + [group | neighbour]
    return list(rings.values())


def _ring_radius(near: list[arb], far: list[arb], level: arb) -> arb | None:
    """An exact r with Π (r - near) Π (far - 3r) > level and all factors positive, or None."""
    slope = arb(1)
    for distance in far:
        slope *= distance
    reach, spread = (level / slope).mid().root(len(near)), sum(near[1:], near[0]).mid() / len(near)
    for stretch in (1.05, 1.5, 2.5):
        with precision(30):
            radius = (stretch * (reach + spread)).mid()
        clear = CLEARANCE * radius
        gaps = [radius - distance for distance in near] + [distance - clear for distance in far]
        smallest, zero = arb(1), arb(0)
        for gap in gaps:
            smallest *= gap
        if smallest > level and all(gap > zero for gap in gaps):
            return radius
    return None
