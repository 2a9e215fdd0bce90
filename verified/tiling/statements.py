"""Counts and complete lists over a region."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from reference.regions import Disc, Rectangle, Region
from verified.certificates.fields import region_json
from verified.certificates.plans import coding_json
from verified.decimals import ROOM
from verified.results import Count, Spectrum, Status, Unresolved, Zero, subject
from verified.tiling.assembly import cleared, failed_boxes, members, multiplicity, zeros_of
from verified.tiling.scheduling import Execution, TileRun
from verified.tiling.tiles import Job, TileProof, tiles_for

_ON_EDGE = "a cluster of zeros lies on the edge and could not be made small enough to step around"
_TOO_WIDE = "a cluster of zeros could not be located to the digits asked for; try other --digits"


def prove_region(job: Job, execution: Execution) -> tuple[Count, Callable[[], None]]:
    """The job's `Spectrum`, or its `Count` if it asks for no digits.

    Call the function that comes with it once the answer is safe: it drops a complete proof's saved tiles.
    """
    assert job.region is not None
    run = TileRun(job, tiles_for(job.problem, job.region), execution)
    answer = (_state_count if job.digits is None else _state_spectrum)(job, run.run())
    return answer, run.finish if answer.status is Status.PROVED else lambda: None


def _state_count(job: Job, proofs: list[TileProof]) -> Count:
    """The count, if every tile is proved and each cluster lies wholly inside or outside the region."""
    assert job.region is not None
    found = members(job.problem, proofs)
    discs = [cluster.disc.grown((ROOM - 1) * cluster.disc.radius) for _, cluster in found]
    region: Region = cleared(job.region, discs)  # type: ignore[type-var]
    unresolved = failed_boxes(proofs) + _on_edge(region, discs, proofs)
    inside = [member for member, disc in zip(found, discs, strict=True) if region.contains(disc)]
    count = None if unresolved else multiplicity(job.problem, inside)
    return Count(region=region, count=count, **_common(job, proofs, unresolved))


def _state_spectrum(job: Job, proofs: list[TileProof]) -> Spectrum:
    """The balls that are proved complete and sharp; whatever else may hold a zero is unresolved."""
    assert isinstance(job.region, Rectangle) and job.digits is not None
    zeros, proofs = sharp_zeros(job, proofs)
    region = cleared(job.region, [zero.disc for zero in zeros])
    failed = failed_boxes(proofs)
    unresolved = failed + _on_edge(region, [zero.disc for zero in zeros], proofs)
    inside = [zero for zero in zeros if region.contains(zero.disc)]
    count = None if unresolved else sum(zero.multiplicity for zero in inside)
    listed = []
    for zero in inside:
        disc = zero.disc
        # A failed tile may hide more zeros in the same ball.
        reason = next((part.reason for part in failed if part.box.meets(disc)), None)
        if reason is None and disc.radius * 10**job.digits > 1:
            reason = _why_blunt(disc, proofs, _TOO_WIDE)
        if reason is None:
            listed.append(zero)
        else:
            unresolved.append(Unresolved(_box_around(disc), reason))
    common = _common(job, proofs, unresolved)
    return Spectrum(region=region, count=count, zeros=tuple(listed), digits=job.digits, **common)


def sharp_zeros(job: Job, proofs: list[TileProof]) -> tuple[list[Zero], list[TileProof]]:
    """Merge the tiles' clusters into balls, and prove a tile again where merging made a ball too wide."""
    assert job.digits is not None
    for extra in (0, 2, 4):
        zeros = zeros_of(job.problem, members(job.problem, proofs), max(job.digits, 10) + 2 + extra)
        wide = [zero.disc for zero in zeros if Fraction(zero.rad) * 10**job.digits > 1]
        wide = [disc for disc in wide if job.goal(disc) is not None]
        again = [
            k for k, p in enumerate(proofs) if not p.blunt and not p.failure and any(map(p.box.meets, wide))
        ]
        if not again or extra == 4:
            break
        sharper = replace(job, digits=job.digits + extra + 2)
        run = TileRun(sharper, [proofs[k].box for k in again], Execution(jobs=1))
        better = {k: proof for k, proof in zip(again, run.run(), strict=True) if not proof.failure}
        run.finish()
        proofs = [better.get(k, proof) for k, proof in enumerate(proofs)]
    return zeros, proofs


def _on_edge(region: Region, discs: Sequence[Disc], proofs: list[TileProof]) -> list[Unresolved]:
    crossing = [disc for disc in discs if not region.contains(disc) and region.meets(disc)]
    return [Unresolved(_box_around(disc), _why_blunt(disc, proofs, _ON_EDGE)) for disc in crossing]


def _why_blunt(disc: Disc, proofs: list[TileProof], otherwise: str) -> str:
    return next((proof.blunt for proof in proofs if proof.blunt and proof.box.meets(disc)), otherwise)


def _box_around(disc: Disc) -> Rectangle:
    """A box with short decimal edges that holds the disc."""
    box, grid = disc.bounding_box(), 10**9
    re, im = (
        (Fraction(math.floor(a * grid), grid), Fraction(math.ceil(b * grid), grid))
        for a, b in (box.re, box.im)
    )
    return Rectangle(re, im)


def _common(job: Job, proofs: list[TileProof], unresolved: list[Unresolved]) -> dict[str, Any]:
    plan = {
        "coding": coding_json(job.problem.coding),
        "parts": {name: part for proof in proofs for name, part in proof.parts.items()},
        "tiles": [{**region_json(proof.box), "steps": proof.steps} for proof in proofs if not proof.failure],
    }
    status = Status.INCONCLUSIVE if unresolved else Status.PROVED
    return {**subject(job.problem), "status": status, "unresolved": tuple(unresolved), "plan": plan}
