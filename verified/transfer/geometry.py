"""The facts about a graph that do not depend on s, each checked in ball arithmetic."""

from __future__ import annotations

import itertools
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import arb, arb_poly
from numpy.typing import NDArray

from reference import mobius
from reference.branches import Graph
from reference.coding import Coding
from reference.mobius import Matrix
from verified.balls import BALLS, precision
from verified.budget import Inconclusive, OutOfReach

BOUND_BITS = 128
_MAX_HALVINGS = 12
_CIRCLE = np.exp(1j * np.linspace(0, np.pi, 25))


class EdgeMap(NamedTuple):
    """φ(x) = (ax + b) / (cx + 1) with |c| < 1, and the weight exp(-2s (log_d + log(cx + 1)))."""

    a: arb
    b: arb
    c: arb
    log_d: arb


class Reach(NamedTuple):
    """One edge on one ellipse E_R: φ(E_R) ⊂ E_image, and bounds on ℓ = log_d + log(cx + 1) there."""

    image: arb
    least_log: arb  # Re ℓ lies between these two
    most_log: arb
    most_angle: arb  # at least |Im ℓ|


def maps_interval_inside(matrix: Matrix) -> bool:
    """True only if the map has no pole on [-1, 1] and sends it into (-1, 1)."""
    a, b, c, d = matrix
    return bool(abs(c) < abs(d) and abs(b + a) < abs(d + c) and abs(b - a) < abs(d - c))


@lru_cache(maxsize=64)
def prove_schottky(coding: Coding) -> None:
    """Prove that the letters play ping-pong on the coding's arcs; raise OutOfReach otherwise.

    The arcs are closed and disjoint, and each letter maps every arc but its inverse's into the interior
    of its own. So the surface group is free, discrete and purely hyperbolic, and its closed geodesics are
    cyclically reduced words.
    """
    inverse = coding.model.inverse
    if len(coding.arcs) == len(inverse) and all(arc.width > 0 for arc in coding.arcs):
        for doubling in range(3):
            with precision(coding.floats.context.prec << doubling):
                letters = coding.letters(BALLS)
                charts = [arc.matrix(coding.affine, BALLS) for arc in coding.arcs]
                if all(
                    _plays_ping_pong(letters[a], charts[a], charts[b], a == b, b == inverse[a])
                    for a, b in itertools.product(range(len(inverse)), repeat=2)
                ):
                    return
    raise OutOfReach("the ping-pong inclusions, which show that the group is Schottky, could not be proved")


def _plays_ping_pong(letter: Matrix, own: Matrix, other: Matrix, same: bool, of_inverse: bool) -> bool:
    a, b, c, d = mobius.product(mobius.adjugate(own), other)
    apart = same or maps_interval_inside((c, d, a, b))  # |x| > 1 means |1/x| < 1
    return apart and (of_inverse or maps_interval_inside(mobius.product(mobius.adjugate(own), letter, other)))


def edge_maps(graph: Graph, bits: int) -> tuple[EdgeMap, ...]:
    """Enclose the graph's maps to about `bits` bits, once its group is proved Schottky.

    Raises OutOfReach if that fails or a map has its pole on [-1, 1].
    """
    return _edge_maps(graph, 1 << max(8, (bits - 1).bit_length()))


@lru_cache(maxsize=128)
def _edge_maps(graph: Graph, bits: int) -> tuple[EdgeMap, ...]:
    prove_schottky(graph.coding)
    for doubling in range(3):
        with precision(bits + (graph.coding.floats.context.prec << doubling) // 2):
            maps = tuple(EdgeMap(a / d, b / d, c / d, abs(d).log()) for a, b, c, d in graph.maps(BALLS))
            if sum(itertools.chain(*maps), arb(0)).rad() < arb(2) ** -bits and all(
                abs(m.c) < 1 for m in maps
            ):
                return maps
    raise OutOfReach("the maps between the intervals could not be enclosed")


def guess_log_images(maps: NDArray[np.float64], log_radii: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each map and each log R, a guess at log r with φ(E_R) ⊂ E_r; infinity past the pole."""
    a, b, c = (maps[:, k, None, None] for k in range(3))
    points = np.cosh(log_radii)[:, None] * _CIRCLE.real + 1j * np.sinh(log_radii)[:, None] * _CIRCLE.imag
    with np.errstate(all="ignore"):
        images = (a * points + b) / (c * points + 1)
        half_axis = (np.abs(images - 1) + np.abs(images + 1)).max(axis=-1) / 2
    before_pole = np.abs(c[..., 0]) * np.cosh(log_radii) < 0.999
    return np.where(before_pole, 1.004 * np.arccosh(np.maximum(half_axis, 1)) + 1e-4, np.inf)


@lru_cache(maxsize=65536)
@precision(BOUND_BITS)
def reach(graph: Graph, edge: int, radius: float) -> Reach:
    """Prove what one edge does on E_radius, where Re(cx + 1) > 0. Raises Inconclusive if it cannot."""
    edge_map = edge_maps(graph, BOUND_BITS)[edge]
    major, minor = _half_axes(radius)
    slope = abs(edge_map.c)
    swing = slope * major
    if not (radius > 1 and swing < 1):
        raise Inconclusive("an ellipse reaches the pole of a map")
    log_image = guess_log_images(graph.float_maps[edge : edge + 1], np.log([radius]))[0, 0]
    for stretch in (1, 1.003, 1.01, 1.03, 1.1, 1.5):
        if log_image < 400 and maps_ellipse_inside(edge_map, radius, image := math.exp(stretch * log_image)):
            # The angle is largest where a tangent from the pole touches the ellipse.
            angle = (slope * minor / (1 - swing * swing).sqrt()).atan()
            return Reach(arb(image), edge_map.log_d + (-swing).log1p(), edge_map.log_d + swing.log1p(), angle)
    raise Inconclusive("the image of an ellipse could not be enclosed")


def _half_axes(radius: float) -> tuple[arb, arb]:
    size = arb(radius)
    return (size + 1 / size) / 2, (size - 1 / size) / 2


def maps_ellipse_inside(edge_map: EdgeMap, radius: float, image: float) -> bool:
    """True only if φ maps the boundary of E_radius into the interior of E_image.

    On the boundary x = X u ± i Y sqrt(1 - u²), and the condition times |cx + 1|⁴ is that a quartic in u be
    positive on [-1, 1]. If φ has no pole in E_radius, the inside follows, as E_image is convex.
    """
    a, b, c, _ = edge_map
    (major, minor), (image_major, image_minor) = _half_axes(radius), _half_axes(image)
    modulus = arb_poly([minor * minor, 0, 1])  # |x|²
    denominator = modulus * (c * c) + arb_poly([1, 2 * c * major])
    real = (modulus * (a * c) + arb_poly([b, (a + b * c) * major])) * (1 / image_major)
    height = (a - b * c) * minor / image_minor
    quartic = denominator * denominator - real * real - arb_poly([1, 0, -1]) * (height * height)
    f0, f1, f2, f3, f4 = (quartic[k] for k in range(5))
    ends, odd = f0 + f2 + f4, (f1 - f3) / 2
    bernstein = [ends - f1 - f3, f0 - f4 - odd, f0 + f4 - f2 / 3, f0 - f4 + odd, ends + f1 + f3]
    return image > 1 and _is_positive(bernstein, _MAX_HALVINGS)


def _is_positive(bernstein: list[arb], halvings: int) -> bool:
    """A polynomial is a weighted mean of its Bernstein coefficients; de Casteljau halves the interval."""
    if all(term > 0 for term in bernstein):
        return True
    if not (halvings and bernstein[0] > 0 and bernstein[-1] > 0):
        return False
    left, right, row = [], [], bernstein
    while row:
        left.append(row[0])
        right.append(row[-1])
        row = [(first + second) / 2 for first, second in itertools.pairwise(row)]
    return _is_positive(left, halvings - 1) and _is_positive(right, halvings - 1)
