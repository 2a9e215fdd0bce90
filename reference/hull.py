"""A central point of a surface, and the convex hulls of the pieces of its limit set.

All of this is planning, in mpmath. The proof engine checks the arcs that come out.
"""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from reference import mobius
from reference.arithmetic import Arithmetic, Multiprecision, Real
from reference.errors import InputError
from reference.mobius import Matrix

_MARGIN = 1e-3  # of an arc or its gap, whichever is smaller: makes the ping-pong inclusions strict
_CYLINDER_WIDTH = Fraction(1, 4096)  # the hull is a point there


class Chart(NamedTuple):
    """An arc with its parameter x in [-1, 1].

    Seen from i, the arc is tan(π centre + arctan(width x)). An affine chart is centre + width x.
    """

    centre: Fraction
    width: Fraction

    def matrix(self, affine: bool, arithmetic: Arithmetic) -> Matrix:
        width = arithmetic.rational(self.width)
        if affine:
            return width, arithmetic.rational(self.centre), arithmetic.rational(0), arithmetic.rational(1)
        turn = mobius.rotation_by_pi_times(self.centre, arithmetic)
        return mobius.product(turn, mobius.diagonal(width, 1, arithmetic))


def chart_of_image(matrix: Matrix, affine: bool, floats: Multiprecision) -> Chart:
    """The chart of the arc onto which the matrix maps [-1, 1]."""
    mp = floats.context
    a, b, c, d = matrix
    if affine:
        start, end = (b - a) / (d - c), (b + a) / (d + c)
        centre, width = (start + end) / 2, abs(end - start) / 2
    else:
        start, end = mp.mpc(d - c, b - a), mp.mpc(d + c, b + a)
        start, end = start / abs(start), end / abs(end)
        centre, width = mp.arg(start + end) / mp.pi % 1, abs(end - start) / abs(end + start)
    return Chart(floats.fraction(centre, width), floats.fraction(width, width))


def central_point(letters: list[Matrix], floats: Multiprecision) -> tuple[Real, Real]:
    """The point x + iy that the letters move least, in the sum of cosh(distance).

    As a positive quadratic form P it is the leading eigenvector of P -> P + Σ g P g^T.
    """
    step = [[floats.rational(int(row == column)) for column in range(3)] for row in range(3)]
    for a, b, c, d in letters:
        action = [[a * a, 2 * a * b, b * b], [a * c, a * d + b * c, b * d], [c * c, 2 * c * d, d * d]]
        step = [[x + y for x, y in zip(*rows, strict=True)] for rows in zip(step, action, strict=True)]
    for _ in range(20):
        columns = list(zip(*step, strict=True))
        step = [[floats.context.fdot(row, column) for column in columns] for row in step]
    p, q, r = (row[0] + row[2] for row in step)
    if p * r - q * q <= p * r * floats.context.eps * 2**60:
        raise InputError("the generators share a fixed point, so the group is not a Schottky group")
    return q / r, floats.context.sqrt(p * r - q * q) / r


def seen_from(x: Real, y: Real, letters: list[Matrix]) -> list[Matrix]:
    """Conjugate so that x + iy moves to i."""
    view = (0 * y + 1, -x, 0 * y, y)
    return [mobius.conjugate(letter, view) for letter in letters]


def require_hyperbolic(matrix: Matrix, what: str, floats: Multiprecision) -> None:
    """Refuse a matrix of determinant 1 that cannot belong to a Schottky group."""
    trace = abs(mobius.trace(matrix))
    if abs(trace - 2) < 1e-30:
        kind = "the identity" if abs(matrix[1]) + abs(matrix[2]) < 1e-30 else "parabolic"
        raise InputError(f"{what} is {kind} (trace ±2), so these do not freely generate a Schottky group")
    if trace < 2:
        size = floats.context.nstr(trace, 6)
        raise InputError(f"{what} is elliptic (|trace| = {size} < 2), so this is not a Schottky group")


def _attracting_direction(matrix: Matrix, floats: Multiprecision) -> Real:
    """ψ/π in [0, 1) of the attracting fixed point tan ψ."""
    require_hyperbolic(matrix, "a product of the generators", floats)
    mp = floats.context
    a, b, c, d = matrix
    leading = (a + d + mp.sign(a + d) * mp.sqrt((a + d) ** 2 - 4)) / 2
    top, bottom = max((b, leading - a), (leading - d, c), key=lambda v: abs(v[0]) + abs(v[1]))
    return mp.atan2(top, bottom) / mp.pi % 1


def _derivative(matrix: Matrix, direction: Real, floats: Multiprecision) -> Real:
    cos, sin = floats.context.cospi_sinpi(direction)
    a, b, c, d = matrix
    return 1 / ((a * sin + b * cos) ** 2 + (c * sin + d * cos) ** 2)


def hull_arcs(letters: list[Matrix], inverse: tuple[int, ...], floats: Multiprecision) -> list[Chart] | None:
    """For each letter, slightly more than the hull of the limit points whose words begin with it.

    Returns None if these arcs are not disjoint, that is, if the letters are not in ping-pong position.
    """
    count = len(letters)
    if count == 2:
        return [Chart(Fraction(0), _CYLINDER_WIDTH), Chart(Fraction(1, 2), _CYLINDER_WIDTH)]
    reflections = inverse[0] == 0

    def inner_point(a: int) -> Real:
        word = mobius.product(letters[a], letters[a - 1]) if reflections else letters[a]
        return _attracting_direction(word, floats)

    order = sorted(range(count), key=inner_point)
    place = {letter: index for index, letter in enumerate(order)}

    # An end is (letter, side), side -1 or +1. A letter maps the two ends that face the arc of its inverse
    # onto its own two ends, so the ends fall into cycles and are fixed points of products.
    def origin(letter: int, side: int) -> tuple[int, int]:
        side = -side if reflections else side
        return order[(place[inverse[letter]] - side) % count], side

    ends = [(letter, side) for letter in order for side in (-1, 1)]
    cycles, position = {}, {}
    for end in ends:
        cycle = [end]
        while origin(*cycle[-1]) != end:
            cycle.append(origin(*cycle[-1]))
        cycles[end] = cycle
        position[end] = _attracting_direction(mobius.product(*(letters[a] for a, _ in cycle)), floats)
    spans = [(position[ends[(k + 1) % len(ends)]] - position[end]) % 1 for k, end in enumerate(ends)]
    if sum(spans) > 1.5 or min(spans) < floats.context.eps * 2**110:
        return None

    # Margins with m(end) = room(end) + |g'| m(origin), so that each image falls short by a share of room.
    room = {end: min(spans[k - 1], spans[k]) for k, end in enumerate(ends)}
    slope = {end: _derivative(letters[end[0]], position[origin(*end)], floats) for end in ends}
    margin = {}
    for end, cycle in cycles.items():
        total, contraction = 0, 1
        for link in cycle:
            total, contraction = total + contraction * room[link], contraction * slope[link]
        margin[end] = total / (1 - contraction)
    scale = _MARGIN * min(room[end] / margin[end] for end in ends) ** 2

    arcs = []
    for letter in range(count):
        below, above = scale * margin[letter, -1], scale * margin[letter, 1]
        half = (spans[2 * place[letter]] + below + above) / 2
        centre = (position[letter, -1] - below + half) % 1
        width = floats.context.tan(floats.pi() * half)
        finest = min(room[letter, -1], room[letter, 1]) * scale
        arcs.append(Chart(floats.fraction(centre, finest), floats.fraction(width, finest)))
    return arcs
