"""Tables of values and functions, against the cylinder's product formula."""

import math

import mpmath
import numpy as np
import pytest

import verified
from verified import InputError


def cylinder(s):
    return np.prod([(1 - np.exp(-4 * (s + k))) ** 2 for k in range(20)], axis=0)


def verdicts(result):
    return [str(row.verdict) for row in result.rows]


@pytest.mark.parametrize("s", [0.3 + 2j, -1.5 + 1j, 0.02 + 1.57j])
def test_errors_are_relative_for_large_and_small_values(s):
    errors = [3e-11, 0.9e-9, 1.1e-9, 3e-4]
    result = verified.validate("C(4)", [s] * 4, values=[cylinder(s) * (1 + e) for e in errors])
    assert verdicts(result) == ["confirmed", "confirmed", "refuted", "refuted"]
    assert [row.digits for row in result.rows] == [10, 9, 8, 3]
    for error, row in zip(errors, result.rows, strict=True):
        assert 0.99 * error < row.error.low <= row.error.high < 1.01 * error


def test_at_a_zero_the_scale_comes_from_beside_it():
    scale = abs(cylinder(0.01)) / 10
    result = verified.validate("C(4)", [0.0] * 3, values=[0.0, 0.9e-9 * scale, 1.1e-9 * scale])
    assert verdicts(result) == ["confirmed", "confirmed", "refuted"]
    assert result.rows[0].digits is None


def test_printed_values_are_held_to_their_last_digit():
    true = cylinder(0.5)
    result = verified.validate("C(4)", ["0.5"] * 2, values=[f"{true:.5f}", f"{true + 3e-5:.5f}"])
    assert verdicts(result) == ["confirmed", "refuted"]


def test_a_tolerance_can_ask_for_many_digits():
    with mpmath.workdps(50):
        true = mpmath.qp(mpmath.exp(-2), mpmath.exp(-4)) ** 2
        values = [str(true), str(true + mpmath.mpf("1e-38"))]
    assert verdicts(verified.validate("C(4)", [0.5] * 2, values=values, tol="1e-40")) == [
        "confirmed",
        "refuted",
    ]


def test_a_function_is_tested_on_a_grid():
    def faulty(s):
        return math.nan if s.imag > 2 else cylinder(s) * (1 + 1e-6 * (s.real < 0))

    assert verified.validate("C(4)", cylinder, (-1, 1), (0, 3), grid=3).passed
    result = verified.validate("C(4)", faulty, (-1, 1), (0, 3), grid=2)
    assert verdicts(result) == ["refuted", "confirmed", "refuted", "refuted"]
    assert [complex(row.point) for row in result.rows[:2]] == [-0.5 + 0.75j, 0.5 + 0.75j]
    with pytest.raises(InputError, match="function's value"):
        verified.validate("C(4)", lambda s: None, (-1, 1), (0, 3))


def test_a_mesh_is_unrolled():
    mesh = np.array([0.2, 0.4]) + 1j * np.array([[1], [2]])
    result = verified.validate("C(4)", mesh, values=cylinder(mesh))
    assert result.passed and len(result.rows) == 4


def test_rows_past_a_limit_are_undecided():
    assert verdicts(verified.validate("C(4)", [2e6j, 0.5], values=[1.0, 1.0])) == ["undecided", "refuted"]
    assert verdicts(verified.validate("C(4)", [0.5], values=[1.0], max_time=1e-6)) == ["undecided"]


def test_a_refuted_value_is_outside_its_printed_tolerance():
    (row,) = verified.validate("C(4)", [0.5], values=[cylinder(0.5) * (1 + 1.00005e-6)], tol="1e-6").rows
    assert row.verdict == "refuted" and float(row.tolerance) == 1e-6
