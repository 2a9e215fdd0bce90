"""Limits on work, and the honest answer when they are reached."""

from __future__ import annotations

import math
import numbers
import time
from dataclasses import dataclass

from reference.errors import InputError, shown
from reference.problem import whole_number

MAX_DIGITS = 1000
MAX_JOBS = 512
DEFAULT_STEP_SECONDS = 120.0


def checked_digits(digits: object) -> int:
    return whole_number(digits, "number of digits", 1, MAX_DIGITS)


def checked_jobs(jobs: object) -> int | None:
    return None if jobs is None else whole_number(jobs, "number of jobs", 1, MAX_JOBS)


class Inconclusive(Exception):
    """A proof did not go through. Nothing follows from that; the message gives the reason."""


class OutOfReach(Inconclusive):
    """Trying harder is pointless."""


class TooCostly(OutOfReach):
    """The work would pass a limit on time or size."""


class OutOfTime(TooCostly):
    def __init__(self, reason: str = "the time limit is reached; raise --max-time") -> None:
        super().__init__(reason)


@dataclass(frozen=True)
class Budget:
    """A deadline on the wall clock, which other processes share, and a cap on one step's predicted cost."""

    deadline: float = math.inf
    step_seconds: float = DEFAULT_STEP_SECONDS

    @classmethod
    def of(cls, max_time: float | None) -> Budget:
        if max_time is None:
            return cls()
        if isinstance(max_time, bool) or not isinstance(max_time, numbers.Real) or not 0 < max_time < 1e9:
            raise InputError(f"the time limit must be a positive number of seconds, not {shown(max_time)}")
        return cls(time.time() + max_time, max(DEFAULT_STEP_SECONDS, max_time))

    def check(self, seconds_ahead: float = 0.0) -> None:
        """Raise OutOfTime at the deadline, or before a call that cannot be interrupted would overrun it."""
        if time.time() + max(0.0, seconds_ahead - 2) >= self.deadline:
            raise OutOfTime

    def afford(self, seconds: float) -> None:
        if not seconds <= self.step_seconds:
            raise TooCostly(
                f"a proof is out of reach here: one step would take about {seconds:.2g} s; "
                "try --float, fewer digits, or a --max-time above that"
            )
