"""What both engines start from: a surface, the factors of its zeta function, and the user's overrides."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal, TypedDict

from reference import surfaces, topology
from reference import symmetry as symmetries
from reference.branches import BranchSystem, Graph
from reference.coding import Coding, hull_coding, isometric_coding
from reference.errors import InputError, shown
from reference.exact import Exact, equal, exact
from reference.refinement import MAX_LEVEL, Refinement, refinement
from reference.surfaces import Surface
from reference.symmetry import Factor

MAX_ORDER = 2000

SurfaceLike = Surface | str | os.PathLike[str]


class Options(TypedDict, total=False):
    """The keyword options that every computation takes."""

    order: int | None  # Chebyshev nodes on each interval; chosen automatically by default
    level: int | None  # the paper's uniform refinement; adaptive by default
    domains: Literal["hull", "isometric"]  # isometric discs use no symmetry
    symmetry: bool
    twist: str | Iterable[object] | None  # one exact angle, in radians, for each generator
    factor: str | None  # the label of one symmetry factor, to study it alone


@dataclass(frozen=True)
class Problem:
    """The entire function Π factor^exponent: Z, a twisted Z or, if `lone_factor`, one factor once."""

    coding: Coding
    twist: tuple[Exact, ...] | None = None
    lone_factor: str | None = None
    level: int | None = None
    order: int | None = None

    def __post_init__(self) -> None:
        labels = [factor.label for factor in symmetries.factors(self.coding.model)]
        if self.lone_factor is not None and self.lone_factor not in labels:
            raise InputError(f"there is no factor {shown(self.lone_factor)}; there are: {' '.join(labels)}")
        if self.twist is not None and len(self.twist) != self.surface.rank:
            raise InputError(
                f"the twist needs {self.surface.rank} angle(s), one for each generator, not {len(self.twist)}"
            )

    @property
    def surface(self) -> Surface:
        return self.coding.surface

    @cached_property
    def factors(self) -> tuple[Factor, ...]:
        every = symmetries.factors(self.coding.model)
        return tuple(factor for factor in every if self.lone_factor in (None, factor.label))

    def exponent(self, factor: Factor) -> int:
        return 1 if self.lone_factor else factor.exponent

    @cached_property
    def _refinement(self) -> Refinement:
        return refinement(self.coding)

    def graph(self, factor: Factor, depth: int) -> Graph | None:
        """Ever finer graphs for depth 0, 1, ...; None past the last. A fixed level has depth 0 only."""
        if self.level is None:
            return self._refinement.adaptive(depth, bool(factor.parity))
        return self._refinement.level(self.level, bool(factor.parity)) if depth == 0 else None

    def system(self, factor: Factor, graph: Graph) -> BranchSystem:
        return _system(graph, factor, self.twist)

    def forced_order(self, factor: Factor, k: int) -> int:
        """A proved lower bound on the order of one factor at s = -k."""
        return topology.forced_order(self.coding.model, factor, k, self.twist is not None)

    def topological(self, k: int) -> int:
        """How many of the zeros at s = -k are topological, and so no resonances."""
        if self.lone_factor:
            return topology.topological_order(self.coding.model, self.factors[0], k)
        return (2 * k + 1) * (self.surface.rank - 1)


_system = lru_cache(maxsize=1024)(BranchSystem)
_problem = lru_cache(maxsize=64)(Problem)


def pose(
    surface: SurfaceLike,
    *,
    order: int | None = None,
    level: int | None = None,
    domains: Literal["hull", "isometric"] = "hull",
    symmetry: bool = True,
    twist: str | Iterable[object] | None = None,
    factor: str | None = None,
) -> Problem:
    """Check a surface and `Options`, and choose the coding. Raises InputError with the cause."""
    read = surfaces.surface(surface)
    order = None if order is None else whole_number(order, "order", 2, MAX_ORDER)
    level = None if level is None else whole_number(level, "level", 0, MAX_LEVEL)
    angles = _twist_angles(twist, read.rank)
    if domains == "isometric":
        coding = isometric_coding(read)
    elif domains == "hull":
        coding = hull_coding(read, symmetries.models(read)[0 if symmetry and angles is None else -1])
    else:
        raise InputError(f"the domains must be 'hull' or 'isometric', not {shown(domains)}")
    problem = _problem(coding, angles, None if factor is None else str(factor), level, order)
    if str(problem.surface) != str(read):  # equal surfaces may be spelled or named differently
        problem = Problem(replace(coding, surface=read), angles, problem.lone_factor, level, order)
    problem.graph(problem.factors[0], 0)  # refuses a level with too many intervals
    return problem


def whole_number(value: object, what: str, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise InputError(f"the {what} must be a whole number from {least} to {most}, not {shown(value)}")
    return int(value)


def _twist_angles(twist: str | Iterable[object] | None, rank: int) -> tuple[Exact, ...] | None:
    """The exact angles, or None if the character is provably trivial."""
    if twist is None:
        return None
    listed = twist.split(",") if isinstance(twist, str) else twist if isinstance(twist, Iterable) else [twist]
    angles = tuple(exact(angle, "twist angle") for angle in listed)
    trivial = all(equal(angle, _nearest_full_turn(angle)) for angle in angles)
    return None if trivial and len(angles) == rank else angles


def _nearest_full_turn(angle: Exact) -> Exact:
    turns = round(float(angle) / math.tau)
    return exact(f"{2 * turns}*pi" if turns else 0)
