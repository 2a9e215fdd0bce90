"""Nielsen moves that bring generators into ping-pong position."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from reference import mobius
from reference.arithmetic import Multiprecision, Real
from reference.errors import InputError
from reference.hull import central_point, hull_arcs, require_hyperbolic, seen_from
from reference.mobius import Matrix
from reference.symmetry import with_inverses

MAX_MOVES = 2000
_SEARCH_BUDGET = 40_000  # matrix products


class Move(NamedTuple):
    """Replace generator `target` by other^left · target · other^right. The group stays the same."""

    target: int
    other: int
    left: int
    right: int

    def image(self, generators: Sequence[Matrix]) -> Matrix:
        matrix, other = generators[self.target], generators[self.other]
        if self.left:
            matrix = mobius.product(mobius.power(other, self.left), matrix)
        return mobius.product(matrix, mobius.power(other, self.right)) if self.right else matrix


def apply_moves(moves: Sequence[Move], generators: Sequence[Matrix]) -> list[Matrix]:
    moved = list(generators)
    for move in moves:
        moved[move.target] = move.image(moved)
    return moved


def exponent_sums(moves: Sequence[Move], rank: int) -> list[list[int]]:
    """Each new generator as a sum of the old ones, in the abelianized group."""
    sums = [[int(row == column) for column in range(rank)] for row in range(rank)]
    for target, other, left, right in moves:
        sums[target] = [x + (left + right) * y for x, y in zip(sums[target], sums[other], strict=True)]
    return sums


def reduce_generators(generators: list[Matrix], floats: Multiprecision) -> tuple[Move, ...]:
    """Moves after which the generators are short and play ping-pong; InputError if none are found."""
    rank = len(generators)
    inverse = tuple(letter ^ 1 for letter in range(2 * rank))
    generators, moves = _shorten(generators, floats)
    # The shortest generators need not play ping-pong, so look at the next shortest too.
    tiebreak = itertools.count()
    queue = [(0.0, next(tiebreak), moves, generators)]
    seen: set[tuple[str, ...]] = set()
    spent = 0
    while queue and spent < _SEARCH_BUDGET:
        _, _, moves, generators = heapq.heappop(queue)
        traces = tuple(floats.context.nstr(_size(matrix), 20) for matrix in generators)
        if traces in seen:
            continue
        seen.add(traces)
        if hull_arcs(with_inverses(generators), inverse, floats):
            return moves
        spent += 40 * rank * rank
        for move in _unit_moves(rank):
            moved = apply_moves([move], generators)
            cost = sum(float(floats.context.log(_size(matrix))) for matrix in moved)
            heapq.heappush(queue, (cost, next(tiebreak), (*moves, move), moved))
    raise InputError(
        "no ping-pong intervals were found for these generators, even after Nielsen moves: "
        "the group may not be a Schottky group; if it is, give generators that pair disjoint discs"
    )


def _size(matrix: Matrix) -> Real:
    """2 cosh of the distance by which the matrix moves i."""
    return sum(entry * entry for entry in matrix)


def _unit_moves(rank: int) -> Iterator[Move]:
    for target, other in itertools.permutations(range(rank), 2):
        for left, right in ((0, 1), (0, -1), (1, 0), (-1, 0), (1, -1), (-1, 1)):
            yield Move(target, other, left, right)


def _shorten(generators: list[Matrix], floats: Multiprecision) -> tuple[list[Matrix], tuple[Move, ...]]:
    """Take every move that shortens a generator as seen from the central point, until none is left."""
    moves: list[Move] = []
    while len(moves) < MAX_MOVES // 2:
        generators = seen_from(*central_point(with_inverses(generators), floats), generators)
        before = len(moves)
        for move in _unit_moves(len(generators)):
            while _size(image := move.image(generators)) < 0.999999 * _size(generators[move.target]):
                require_hyperbolic(image, "a product of the generators", floats)
                generators[move.target] = image
                moves.append(move)
                move = move._replace(left=2 * move.left, right=2 * move.right)
        if len(moves) == before:
            break
    return generators, tuple(moves)
