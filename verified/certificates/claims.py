"""Results as JSON, and back. Reading a claim says nothing about its truth."""

from __future__ import annotations

import os
from importlib import metadata
from typing import Any

from reference.errors import InputError, shown
from reference.surfaces import surface_from_description
from reference.textfile import load_json, read_text
from verified.certificates import fields
from verified.certificates.fields import Malformed, member, number_json, region_json, typed
from verified.decimals import text
from verified.results import (
    Ball,
    Count,
    Dimension,
    Result,
    Spectrum,
    Status,
    Unresolved,
    Value,
    Zero,
    ZetaValue,
)

FORMAT = "schottky"
FORMAT_VERSION = 1
MAX_FILE_BYTES = 500_000_000
_MAX_VALUE_EXPONENT, _MAX_ZERO_EXPONENT = 200_000, 20_000
_KINDS: dict[type[Result], str] = {
    Spectrum: "resonances",
    Count: "count",
    ZetaValue: "zeta",
    Dimension: "dimension",
}


def ball_json(ball: Ball) -> dict[str, Any]:
    return {"re": text(ball.re), "im": text(ball.im), "rad": text(ball.rad)}


def zero_json(zero: Zero) -> dict[str, Any]:
    return {
        **ball_json(zero),
        "multiplicity": zero.multiplicity,
        "multiplicity_exact": zero.multiplicity_exact,
        "topological": zero.topological,
        "factor": ",".join(zero.factors),
    }


def claim_json(result: Result) -> dict[str, Any]:
    data: dict[str, Any] = {
        "command": _KINDS[type(result)],
        "status": result.status.value,
        "surface": result.surface.description(),
        "twist": None if result.twist is None else list(result.twist),
        "factor": result.factor,
        "symmetry": result.symmetry,
    }
    if isinstance(result, ZetaValue):
        data["at"] = {"re": number_json(result.at[0]), "im": number_json(result.at[1])}
    if isinstance(result, Value):
        ball = None if result.ball is None else ball_json(result.ball)
        data |= {"digits": result.digits, "value": ball, "reason": result.reason}
    if isinstance(result, Count):
        data |= {"region": region_json(result.region), "count": result.count}
        if isinstance(result, Spectrum):
            data |= {"digits": result.digits, "zeros": list(map(zero_json, result.zeros))}
        data["unresolved"] = [{**region_json(part.box), "reason": part.reason} for part in result.unresolved]
    return data


def library_versions() -> dict[str, str]:
    import platform

    import flint

    names = ("schottky", "python-flint", "numpy", "scipy", "mpmath", "sympy")
    versions = {name: metadata.version(name) for name in names}
    return {**versions, "flint": flint.__FLINT_VERSION__, "python": platform.python_version()}


def certificate_json(result: Result) -> dict[str, Any]:
    header = {"format": FORMAT, "format_version": FORMAT_VERSION}
    return {**header, **claim_json(result), "versions": library_versions(), "plan": result.plan}


def load(path: str | os.PathLike[str]) -> Result:
    """Read a result that `--out FILE.json` or `Result.save` wrote. Only `check` tells whether it is true."""
    data = load_json(read_text(path, MAX_FILE_BYTES), shown(os.fspath(path), 200))
    if not isinstance(data, dict) or "command" not in data or data.get("format", FORMAT) != FORMAT:
        raise InputError(f"{shown(os.fspath(path), 200)} is not a result saved by schottky")
    # What `--json` prints has neither version nor plan, and reads as a bare claim.
    version = member(data, "format_version", int) if "plan" in data else FORMAT_VERSION
    if version != FORMAT_VERSION:
        raise InputError(
            f"the file has format version {version}, and this release reads version {FORMAT_VERSION}: "
            "use a newer schottky"
        )
    return _read_result(data)


def _optional(data: dict[str, Any], key: str, kind: type) -> Any:
    return None if data.get(key) is None else member(data, key, kind)


def _read_result(data: dict[str, Any]) -> Result:
    if data.get("status") not in list(Status):
        raise Malformed("'status'", "proved, approximate or inconclusive")
    twist = _optional(data, "twist", list)
    common: dict[str, Any] = {
        "surface": surface_from_description(data.get("surface")),
        "status": Status(data["status"]),
        "twist": None if twist is None else tuple(typed(angle, str, "a twist angle") for angle in twist),
        "factor": _optional(data, "factor", str),
        "symmetry": _optional(data, "symmetry", str),
        "plan": _optional(data, "plan", dict),
    }
    command = data["command"]
    if command not in _KINDS.values():
        raise Malformed("'command'", "resonances, count, zeta or dimension")
    if command != "count":
        common["digits"] = fields.whole(data.get("digits"), 1, 10_000, "'digits'")
    if command in ("zeta", "dimension"):
        ball = _optional(data, "value", dict)
        common |= {
            "ball": ball if ball is None else Ball(*_ball(ball)),
            "reason": _optional(data, "reason", str),
        }
        return (
            ZetaValue(at=fields.point(data.get("at")), **common) if command == "zeta" else Dimension(**common)
        )
    common["count"] = _optional(data, "count", int)
    common["unresolved"] = tuple(
        Unresolved(fields.rectangle(part), member(part, "reason", str))
        for part in member(data, "unresolved", list)
    )
    region = member(data, "region", dict)
    if command == "count":
        return Count(region=fields.region(region), **common)
    return Spectrum(
        region=fields.rectangle(region), zeros=tuple(map(_zero, member(data, "zeros", list))), **common
    )


def _ball(data: object, largest_exponent: int = _MAX_VALUE_EXPONENT) -> tuple[Any, Any, Any]:
    parts = typed(data, dict, "a ball")
    re, im, rad = (fields.decimal(parts.get(key), repr(key)) for key in ("re", "im", "rad"))
    if any(abs(part.adjusted()) > largest_exponent for part in (re, im, rad)):
        raise Malformed("a ball", "of ordinary size")
    if rad < 0:
        raise Malformed("'rad'", "0 or more")
    return re, im, rad


def _zero(data: object) -> Zero:
    re, im, rad = _ball(data, _MAX_ZERO_EXPONENT)
    counts = member(data, "multiplicity", int), member(data, "multiplicity_exact", bool)
    labels = tuple(filter(None, member(data, "factor", str).split(",")))
    return Zero(re, im, rad, *counts, member(data, "topological", int), labels)
