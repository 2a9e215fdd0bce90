"""What runs in a worker: a job arrives as text, as its objects hold caches that do not pickle."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np
from threadpoolctl import ThreadpoolController

from reference.regions import Rectangle
from reference.surfaces import surface_from_description
from verified.balls import precision
from verified.budget import Budget
from verified.certificates import fields
from verified.certificates.plans import coding_json, read_problem
from verified.tiling.tiles import Job, TileProof, TileProver


def job_text(job: Job) -> str:
    """Everything that a tile's result depends on, but for the budget."""
    problem = job.problem
    return json.dumps(
        {
            "surface": problem.surface.description(),
            "twist": problem.twist and list(map(str, problem.twist)),
            "factor": problem.lone_factor,
            "coding": coding_json(problem.coding),
            "level": problem.level,
            "order": problem.order,
            "region": job.region and fields.region_json(job.region),
            "digits": job.digits,
            "arb_only": job.arb_only,
        }
    )


@lru_cache(maxsize=4)
def _prover(text: str, budget: Budget) -> TileProver:
    data = json.loads(text)
    problem = read_problem(surface_from_description(data["surface"]), data["twist"], data["factor"], data)
    problem = replace(problem, level=data["level"], order=data["order"])
    region = data["region"] and fields.region(data["region"])
    return TileProver(Job(problem, region, data["digits"], budget, data["arb_only"]))


@cache
def _blas() -> ThreadpoolController:
    # Freeing one large block makes glibc keep the memory of temporary arrays from then on, rather than
    # fault it in again for every matrix; that saves a third of the time. Elsewhere it does nothing.
    np.empty(30 << 20, np.uint8)
    return ThreadpoolController()


@contextmanager
def one_core() -> Iterator[None]:
    """Hold BLAS to one thread, which is faster on small matrices, and Arb to a known precision."""
    with precision(64), _blas().limit(limits=1):
        yield


def prove_batch(text: str, budget: Budget, boxes: Sequence[Rectangle]) -> list[TileProof]:
    with one_core():
        return [_prover(text, budget).prove(box) for box in boxes]
