"""Values of Z in float64, each with an estimate of its error. Nothing here is proved."""

from __future__ import annotations

import math
import numbers
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Unpack

import numpy as np
from numpy.typing import NDArray

from reference.collocation import Collocation, Complexes, Reals
from reference.errors import InputError, shown
from reference.interpolant import Box, interpolate
from reference.problem import Options, Problem, SurfaceLike, pose
from reference.regions import read_point, require_in_range
from reference.resolution import Plan, plan, zone
from reference.symmetry import Factor

MAX_MATRIX_ENTRIES = 5 * 10**7  # in the blocks of a matrix whose order the user sets
_CROWD = 64  # so many points in one cell are worth an interpolant
_CELL = 2.5  # a cell's side, times the typical length
_LOG_LARGEST = math.log(np.finfo(float).max)


class AccuracyWarning(UserWarning):
    """A float result is estimated to be less accurate than was asked, or is past float64's range."""


@dataclass(frozen=True)
class Estimate:
    """A logarithm of Z and its estimated error. Each field is a scalar, or an array shaped like s.

    `log_error` is the logarithm of the absolute error, and keeps its meaning at a zero of Z.
    A `relative_error` near or above 1 says that no digit is known.
    """

    log_value: Any
    relative_error: Any
    log_error: Any


class _Values(NamedTuple):
    """A function at some points: its logarithm, the logarithm of its error, and f'/f if that was asked."""

    logs: Complexes
    errors: Reals
    slopes: Complexes

    def put(self, where: NDArray[np.intp], values: _Values) -> None:
        self.logs[where], self.errors[where], self.slopes[where] = values


def zeta(surface: SurfaceLike, s: Any, tol: float = 1e-12, **options: Unpack[Options]) -> Any:
    """Z(s) for a number, text such as "0.1+20i", or an array, in the same shape.

    Emits AccuracyWarning where the estimated error exceeds tol * max(1, |Z|), or |Z| overflows.
    """
    values, shape = _checked_values(surface, s, tol, False, options)
    if (values.logs.real > _LOG_LARGEST).any():
        warnings.warn("|Z| is past the range of float64: use log_zeta", AccuracyWarning, stacklevel=2)
    with np.errstate(all="ignore"):
        return _shaped(np.exp(values.logs), shape)


def log_zeta(surface: SurfaceLike, s: Any, tol: float = 1e-12, **options: Unpack[Options]) -> Any:
    """The logarithm of Z(s) with imaginary part in [-π, π]. Like `zeta`, but it does not overflow."""
    values, shape = _checked_values(surface, s, tol, False, options)
    return _shaped(values.logs, shape)


def log_derivative(surface: SurfaceLike, s: Any, tol: float = 1e-10, **options: Unpack[Options]) -> Any:
    """Z'(s) / Z(s), from the exact derivative of the matrices.

    Emits AccuracyWarning where the relative error of Z exceeds tol * max(1, |Z'/Z|). Near a zero that is
    a tolerance on the Newton step Z/Z'.
    """
    values, shape = _checked_values(surface, s, tol, True, options)
    return _shaped(values.slopes, shape)


def estimate(surface: SurfaceLike, s: Any, tol: float = 1e-12, **options: Unpack[Options]) -> Estimate:
    """log Z(s) with an estimate of the discretization and rounding errors together. It never warns."""
    points, shape = _read_points(s)
    with np.errstate(all="ignore"):
        logs, errors, _ = _evaluate(pose(surface, **options), points, _read_tol(tol), False)
        relative = np.where(np.isfinite(logs), np.exp(errors - logs.real), np.inf)
    return Estimate(*(_shaped(part, shape) for part in (logs, relative, errors)))


def matrix_determinant(
    surface: SurfaceLike,
    s: Any,
    *,
    order: int,
    level: int = 0,
    domains: Literal["hull", "isometric"] = "hull",
    symmetry: bool = False,
    twist: Any = None,
    factor: str | None = None,
) -> Any:
    """det(1 - M) at exactly this order and level, as in the paper: not Z, and with no error estimate."""
    if order is None or level is None:
        raise InputError("the matrix determinant needs an order and a level")
    problem = pose(
        surface, order=order, level=level, domains=domains, symmetry=symmetry, twist=twist, factor=factor
    )
    require_matrix_fits(problem)
    points, shape = _read_points(s)
    product = np.zeros(len(points), complex)
    with np.errstate(all="ignore"):
        for part in problem.factors:
            graph = problem.graph(part, 0)
            assert graph is not None
            matrix = Collocation(problem.system(part, graph), (int(order),) * len(graph.nodes))
            product += _times(problem.exponent(part), matrix.log_determinant(points))
        return _shaped(np.exp(product), shape)


def require_matrix_fits(problem: Problem) -> None:
    graph = problem.graph(problem.factors[0], 0)
    if graph and problem.order and len(graph.edges) * problem.order**2 > MAX_MATRIX_ENTRIES:
        raise InputError(f"this order and level give more than {MAX_MATRIX_ENTRIES:.0e} matrix entries")


def _read_points(s: Any) -> tuple[Complexes, tuple[int, ...]]:
    try:
        given = np.asarray(s)
    except ValueError:
        raise InputError("the points do not form an array") from None
    if given.dtype.kind in "iufc":
        points = given.astype(complex).ravel()
    else:
        points = np.array([complex(*read_point(point)) for point in given.ravel().tolist()], complex)
    if not np.isfinite(points).all():
        raise InputError("a point is not a finite number")
    if len(points):
        for re in (points.real.min(), points.real.max()):
            require_in_range(re, np.abs(points.imag).max())
    return points, given.shape


def _read_tol(tol: Any) -> float:
    if not isinstance(tol, numbers.Real) or not 0 < float(tol) < 1:
        raise InputError(f"tol must be a number between 0 and 1, not {shown(tol)}")
    return max(float(tol), 1e-100)


def _shaped(values: NDArray[Any], shape: tuple[int, ...]) -> Any:
    return values.reshape(shape) if shape else values.item()


def _times(exponent: int, logs: Complexes) -> Complexes:
    """A product that keeps -inf, where complex multiplication would give NaN."""
    return (exponent * logs.view(float)).view(complex)


def _checked_values(
    surface: SurfaceLike, s: Any, tol: float, with_slopes: bool, options: Options
) -> tuple[_Values, tuple[int, ...]]:
    points, shape = _read_points(s)
    with np.errstate(all="ignore"):
        values = _evaluate(pose(surface, **options), points, _read_tol(tol), with_slopes)
        misses = _misses(values, with_slopes)
    failed = misses > math.log(tol)
    if failed.any():
        worst = int(misses.argmax())
        digits = int(max(0, -misses[worst] / math.log(10)))
        warnings.warn(
            f"the tolerance {float(tol):g} is missed at {failed.sum()} of {len(points)} point(s): about "
            f"{digits} digits are right at s = {points[worst]:.6g}. verified.zeta works to any precision",
            AccuracyWarning,
            stacklevel=3,
        )
    return values, shape


def _misses(values: _Values, with_slopes: bool) -> Reals:
    """The logarithm of the error, on the scale that `tol` refers to."""
    scale = np.maximum(values.logs.real, 0)
    if with_slopes:
        scale = values.logs.real + np.log(np.maximum(np.abs(values.slopes), 1))
        scale[values.logs.real == -np.inf] = np.inf
    return np.nan_to_num(values.errors - scale, nan=np.inf, posinf=np.inf)


def _evaluate(problem: Problem, s: Complexes, tol: float, with_slopes: bool) -> _Values:
    """Interpolate where points crowd; take determinants elsewhere, and wherever they would do better."""
    require_matrix_fits(problem)
    result = _unknown(len(s))
    aim = tol / (10 * sum(map(problem.exponent, problem.factors)))
    pending = np.ones(len(s), bool)
    side = _CELL / problem.coding.typical_length
    if len(s) >= _CROWD:
        cells = np.floor((s.real - s.real.min()) / side), np.floor((s.imag - s.imag.min()) / side)
        for cell in _groups(*cells):
            if len(cell) >= _CROWD:
                values, attainable = _interpolated(problem, s[cell], aim, with_slopes)
                result.put(cell, values)
                goal = tol if attainable < tol else min(100 * attainable, 1.0)
                pending[cell] = _misses(values, with_slopes) > math.log(goal)

    for sharper in (aim, aim / 1000)[: 1 if problem.order else 2]:
        todo = np.flatnonzero(pending)
        for group in _groups(*zone(s[todo].real, np.abs(s[todo].imag))):
            where = todo[group]
            plans = _plans(problem, s[where], sharper)
            if plans is None:
                pending[where] = False
                continue
            values = _product(problem, {f: _direct(plans[f], s[where], with_slopes) for f in plans})
            better = ~(values.errors > result.errors[where])
            result.put(
                where[better], _Values(values.logs[better], values.errors[better], values.slopes[better])
            )
            # Higher orders help only where the error is well above the rounding.
            rounding = max(max(chosen.rounding, 1e-15 * abs(s[where[0]])) for chosen in plans.values())
            pending[where] = _misses(values, with_slopes) > math.log(max(tol, 100 * rounding))
    return result


def _unknown(count: int) -> _Values:
    return _Values(np.full(count, np.nan, complex), np.full(count, np.inf), np.full(count, np.nan, complex))


def _groups(first: Reals, second: Reals) -> Iterator[NDArray[np.intp]]:
    """The indices of the points, split by equal pairs of keys."""
    if len(first):
        order = np.lexsort((first, second))
        changes = (np.diff(first[order]) != 0) | (np.diff(second[order]) != 0)
        yield from np.split(order, np.flatnonzero(changes) + 1)


def _plans(problem: Problem, s: Complexes, aim: float) -> dict[Factor, Plan] | None:
    plans = {}
    for factor in problem.factors:
        if (chosen := plan(problem, factor, s.real.min(), np.abs(s.imag).max(), aim)) is None:
            return None
        plans[factor] = chosen
    return plans


def _direct(chosen: Plan, s: Complexes, with_slopes: bool) -> _Values:
    matrix = chosen.matrix
    logs, slopes = matrix.with_slope(s) if with_slopes else (matrix.log_determinant(s), np.zeros_like(s))
    return _Values(logs, chosen.log_error(s, logs), slopes)


def _interpolated(problem: Problem, s: Complexes, aim: float, with_slopes: bool) -> tuple[_Values, float]:
    """The product of the factors' interpolants, and the relative error that determinants reach nearby."""
    box = Box(s.real.min(), s.real.max(), s.imag.min(), s.imag.max())
    box = box.grown(0.01 / problem.coding.typical_length)
    plans = _plans(problem, box.corners, aim)
    if plans is None:
        return _unknown(len(s)), math.inf
    parts, attainable = {}, 0.0
    for factor, chosen in plans.items():
        model = interpolate(chosen.matrix.log_determinant, box, aim / 10, 32, 128)
        # The discretization error is holomorphic, so it is largest on the ellipse.
        probes, probe_logs = model.points[::2], model.logs[::2]
        errors = chosen.log_error(probes, probe_logs)
        noise = model.noise + np.exp(errors - model.trend(probes).real).max()
        attainable += problem.exponent(factor) * float(np.exp(np.median(errors - probe_logs.real)))
        rows = [model.coefficients]
        if with_slopes:
            logs, slopes = chosen.matrix.with_slope(model.points)
            rows.append(model.fit(np.exp(logs - model.trend(model.points)) * slopes))
        kept = min(len(model.points), model.degree(0) + 2)
        values, trend = model.evaluate(s, np.array(rows)[:, :kept]), model.trend(s)
        logs = trend + np.log(np.abs(values[0])) + 1j * np.angle(values[0])
        slopes = values[1] / values[0] if with_slopes else np.zeros_like(s)
        parts[factor] = _Values(logs, trend.real + np.log(noise), slopes)
    return _product(problem, parts), attainable if attainable < math.inf else math.inf


def _product(problem: Problem, parts: dict[Factor, _Values]) -> _Values:
    """Multiply the factors. The error is Π (|f| + error) - Π |f|, which also holds where a factor is 0."""
    count = len(next(iter(parts.values())).logs)
    logs, slopes = np.zeros(count, complex), np.zeros(count, complex)
    upper, excess = np.zeros(count), np.zeros(count)
    for factor, part in parts.items():
        exponent = problem.exponent(factor)
        logs += _times(exponent, part.logs)
        slopes += _times(exponent, part.slopes)
        gap = part.errors - part.logs.real
        shared = np.log1p(np.exp(-np.abs(gap)))
        upper += exponent * (np.maximum(part.errors, part.logs.real) + shared)
        excess += exponent * (np.maximum(gap, 0) + shared)
    logs.imag -= math.tau * np.round(logs.imag / math.tau)
    errors = upper + np.log(-np.expm1(-excess))
    return _Values(logs, np.where(np.isnan(errors), np.inf, errors), slopes)
