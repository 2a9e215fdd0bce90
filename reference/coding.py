"""A coding of the geodesics: letters in ping-pong position, each with its arc."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

from reference import mobius, symmetry
from reference.arithmetic import EXPRESSION_GUARD_BITS, Arithmetic, Multiprecision, multiprecision
from reference.errors import InputError
from reference.hull import Chart, central_point, hull_arcs, require_hyperbolic, seen_from, size_in_bits
from reference.mobius import Matrix
from reference.nielsen import (
    MAX_MOVE_POWER,
    MAX_MOVES,
    PLANNING_BITS,
    Move,
    apply_moves,
    apply_moves_exactly,
    cancelling_bits,
    reduce_generators,
)
from reference.surfaces import Group, Surface
from reference.symmetry import Model

_SPARE_SIZE_BITS = 1000


@dataclass(frozen=True)
class Coding:
    """The letters of `model` after `moves`, conjugated so that `centre` = (x, y) lies at i.

    With `affine` charts the letters are the surface's own generators, as in the paper. The constructor
    refuses data that would change the group or break the model's symmetry. Whether `arcs` play
    ping-pong is for the proof engine to check.
    """

    surface: Surface
    model: Model
    moves: tuple[Move, ...] = ()
    centre: tuple[Fraction, Fraction] = (Fraction(0), Fraction(1))
    affine: bool = False
    arcs: tuple[Chart, ...] = ()

    def __post_init__(self) -> None:
        model, (x, y), rank = self.model, self.centre, self.surface.rank
        if model not in symmetry.models(self.surface):
            raise InputError(f"the surface does not have the symmetry {model.name!r}")
        if (self.moves or self.affine) and model.name != "plain":
            raise InputError("Nielsen moves and affine charts go with the plain model only")
        if len(self.moves) > MAX_MOVES or not all(
            0 <= target < rank and 0 <= other < rank and target != other
            and max(abs(left), abs(right)) <= MAX_MOVE_POWER
            for target, other, left, right in self.moves
        ):  # fmt: skip
            raise InputError("the Nielsen moves are not valid, or are too many")
        if y <= 0 or (model.mirror and x != 0) or (model.rotation and (x, y) != (0, 1)):
            raise InputError("the centre is not fixed by the symmetries")

    def letters(self, arithmetic: Arithmetic) -> list[Matrix]:
        """In mpmath these are good to the precision asked for, whatever the moves cancel."""
        if self._rational_generators:
            return symmetry.with_inverses([_normalized(g, arithmetic) for g in self._rational_generators])
        if not isinstance(arithmetic, Multiprecision):
            return self._letters(arithmetic)
        mp = arithmetic.context
        finer = multiprecision(mp.prec + _cancelling_bits(self.surface))
        return [tuple(map(mp.mpf, letter)) for letter in self._letters(finer)]

    @cached_property
    def _rational_generators(self) -> list[Matrix] | None:
        """For a rational group, multiples of the moved and centred generators: so nothing cancels later."""
        group = self.surface
        if not isinstance(group, Group) or group.rank == 1:
            return None
        given: list[Matrix] = [
            (a.rational, b.rational, c.rational, d.rational) for a, b, c, d in group.generators
        ]
        moved = None if any(None in matrix for matrix in given) else apply_moves_exactly(self.moves, given)
        return moved and seen_from(Fraction(self.centre[0]), Fraction(self.centre[1]), moved)

    def _letters(self, arithmetic: Arithmetic) -> list[Matrix]:
        if self.affine:
            letters = symmetry.with_inverses(self.surface.matrices(arithmetic))
        else:
            letters = symmetry.letters(self.surface, self.model, arithmetic)
        if self.moves:
            letters = symmetry.with_inverses(apply_moves(self.moves, letters[::2]))
        x, y = map(arithmetic.rational, self.centre)
        return seen_from(x, y, letters)

    @cached_property
    def floats(self) -> Multiprecision:
        """mpmath at a precision that resolves the arcs of long words, and outlasts what `letters` cancel."""
        bits = 64 * (size_in_bits(self.letters(multiprecision(128))) * 24 // 64)
        if isinstance(self.surface, Group) and not self._rational_generators:
            bits = max(bits, 2 * _cancelling_bits(self.surface))
        return multiprecision(PLANNING_BITS + bits)

    @cached_property
    def float_letters(self) -> list[Matrix]:
        return self.letters(self.floats)

    @cached_property
    def typical_length(self) -> float:
        """How far a generator of the surface group moves the centre: Z varies on the inverse scale."""
        mp = self.floats.context
        steps = [float(mp.acosh(max(1, sum(x * x for x in g) / 2))) for g in self.float_letters]
        return (2 if self.model.has_reflections else 1) * sum(steps) / len(steps)


def _normalized(matrix: Matrix, arithmetic: Arithmetic) -> Matrix:
    root = arithmetic.call("sqrt", arithmetic.rational(mobius.determinant(matrix)))
    a, b, c, d = (arithmetic.rational(entry) / root for entry in matrix)
    return a, b, c, d


@lru_cache(maxsize=256)
def _cancelling_bits(surface: Surface) -> int:
    rough = multiprecision(EXPRESSION_GUARD_BITS if isinstance(surface, Group) else 128)
    return cancelling_bits(surface.matrices(rough))


def _planning_floats(surface: Surface) -> Multiprecision:
    return multiprecision(PLANNING_BITS + _cancelling_bits(surface))


@lru_cache(maxsize=256)
def hull_coding(surface: Surface, model: Model) -> Coding:
    """Code by the hulls of the limit set, seen from a central point."""
    floats = _planning_floats(surface)
    moves: tuple[Move, ...] = ()
    if isinstance(surface, Group):
        _require_hyperbolic_generators(surface)
        if surface.discs:
            isometric_coding(surface)  # refuses discs that the generators do not pair
        elif surface.rank > 1:
            moves = reduce_generators(surface.matrices(floats), floats)
    centre = (Fraction(0), Fraction(1))
    if surface.rank > 1 and not model.rotation:
        x, y = central_point(Coding(surface, model, moves).letters(floats), floats)
        centre = (Fraction(0) if model.mirror else floats.fraction(x, y), floats.fraction(y, y))
    centred = Coding(surface, model, moves, centre)
    arcs = hull_arcs(centred.float_letters, model.inverse, centred.floats)
    if arcs is None:
        raise InputError("no ping-pong intervals were found for this surface")
    return Coding(surface, model, moves, centre, arcs=tuple(arcs))


@lru_cache(maxsize=256)
def isometric_coding(surface: Surface) -> Coding:
    """Code by the generators' isometric discs, or by the discs that came with the group."""
    floats = _planning_floats(surface)
    _require_hyperbolic_generators(surface)
    letters = symmetry.with_inverses(surface.matrices(floats))
    if isinstance(surface, Group) and surface.discs:
        # A generator maps into the second disc of its pair.
        discs = [tuple(map(floats.exact, surface.discs[letter ^ 1])) for letter in range(len(letters))]
        fault = "the given discs {}: correct them, or leave them out"
    else:
        fault = "the isometric discs {}: use hull domains"
        if any(abs(c) < 1e-30 * (abs(a) + abs(d)) for a, _, c, d in letters):
            raise InputError(fault.format("do not exist, as a generator fixes infinity"))
        discs = [(a / c, 1 / abs(c)) for a, _, c, _ in letters]
    if any(abs(x - y) <= r + s for (x, r), (y, s) in itertools.combinations(discs, 2)):
        raise InputError(fault.format("overlap"))
    arcs = tuple(Chart(floats.fraction(x, radius), floats.fraction(radius, radius)) for x, radius in discs)
    charts = [arc.matrix(True, floats) for arc in arcs]
    for target, source in itertools.product(range(len(letters)), repeat=2):
        a, b, c, d = mobius.product(mobius.adjugate(charts[target]), letters[target], charts[source])
        inside = abs(c) < abs(d) and abs(b + a) < abs(d + c) and abs(b - a) < abs(d - c)
        if source != target ^ 1 and not inside:
            raise InputError(fault.format(f"are not paired by generator {target // 2 + 1}"))
    return Coding(surface, symmetry.models(surface)[-1], affine=True, arcs=arcs)


def require_workable(coding: Coding) -> None:
    """Refuse a coding from a file whose numbers would make the work on it fail or grow without bound."""
    if len(coding.arcs) != len(coding.model.inverse) or any(arc.width <= 0 for arc in coding.arcs):
        raise InputError("the coding needs an arc of positive width for each letter")
    _require_hyperbolic_generators(coding.surface)
    generators = coding.surface.matrices(_planning_floats(coding.surface))
    most_bits = 2 * size_in_bits(generators) + _SPARE_SIZE_BITS
    for move in coding.moves:
        generators[move.target] = moved = move.image(generators)
        if not any(moved) or size_in_bits([moved]) > most_bits:
            raise InputError("the Nielsen moves make the generators far longer")
    x, y = coding.centre
    if max(abs(x), y, 1 / y) > 2**most_bits:
        raise InputError("the centre is far from the surface's core")


def _require_hyperbolic_generators(surface: Surface) -> None:
    floats = _planning_floats(surface)
    for number, matrix in enumerate(surface.matrices(floats), 1):
        require_hyperbolic(matrix, f"generator {number}")
