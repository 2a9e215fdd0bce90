"""Approximate roots of a polynomial. Nothing here is trusted: `isolate` measures how good they are."""

from __future__ import annotations

import math

import numpy as np
from flint import acb, acb_poly, arb

from verified.balls import rough_log

_FLOAT_RANGE = 200  # in natural logarithms


def first_guesses(coefficients: list[acb]) -> list[acb]:
    """As many distinct points as the degree, near the roots if float64 can find them."""
    if len(coefficients) == 1:
        return []
    leading = coefficients[-1].mid()
    monic = np.array([complex(term / leading) for term in reversed(coefficients)])
    sizes = np.abs(monic)
    if np.isfinite(sizes).all() and sizes.max() < math.exp(_FLOAT_RANGE):
        roots = np.roots(monic).astype(complex)
        if len(set(roots)) < len(roots):
            roots += 1e-8 * np.exp(1j * np.arange(1, len(roots) + 1))
        return [acb(root.real, root.imag) for root in roots.tolist()]
    return _newton_polygon_guesses([max(rough_log(term), -1e9) for term in coefficients])


def _newton_polygon_guesses(logs: list[float]) -> list[acb]:
    guesses: list[acb] = []
    while (start := len(guesses)) < len(logs) - 1:
        slope, end = max(((logs[k] - logs[start]) / (k - start), k) for k in range(start + 1, len(logs)))
        turns = [0.7 + start + math.tau * k / (end - start) for k in range(end - start)]
        guesses += [acb(-slope, turn).exp().mid() for turn in turns]
    return guesses


def improved(polynomial: acb_poly, leading: acb, roots: list[acb]) -> list[acb]:
    """One Weierstrass step, which keeps the product accurate even where single roots are not."""
    slope = acb_poly.from_roots(roots).derivative()
    steps = [polynomial(root).mid() / (leading * slope(root).mid()) for root in roots]
    nudge = acb(1, arb(2) ** -30)
    return [(r - step if step.is_finite() else r * nudge).mid() for r, step in zip(roots, steps, strict=True)]
