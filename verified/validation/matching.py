"""Share out zeros among rows, so that as many as possible are served: a maximum flow."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Mapping, Sequence


class Sharing:
    """Row r takes up to `demands[r]` from the balls `choices[r]`, and ball b gives up to `supplies[b]`.

    No other sharing hands out more in all. Among the best ones, this favours earlier rows of `choices` and
    earlier balls of a row.
    """

    def __init__(
        self, choices: Mapping[int, Sequence[int]], demands: Sequence[int], supplies: Sequence[int]
    ) -> None:
        self._choices = choices
        self.left = list(supplies)
        self.takers: list[Counter[int]] = [Counter() for _ in supplies]
        self._exhausted: set[int] = set()  # no later path gets through these, so none is searched twice
        self.unserved: set[int] = set()
        for row in choices:
            lacking = demands[row]
            while lacking and (gained := self._augment(row, lacking)):
                lacking -= gained
            if lacking:
                self.unserved.add(row)

    def _augment(self, start: int, most: int) -> int:
        """Serve a row along a shortest chain of rows that each change to another ball; return how much."""
        reached_by: dict[int, int] = {}
        gives_up: dict[int, int | None] = {start: None}
        waiting = deque([start])
        while waiting:
            row = waiting.popleft()
            for ball in self._choices[row]:
                if ball in reached_by or ball in self._exhausted:
                    continue
                reached_by[ball] = row
                if self.left[ball]:
                    return self._shift(ball, most, reached_by, gives_up)
                for other, taken in self.takers[ball].items():
                    if taken and other not in gives_up:
                        gives_up[other] = ball
                        waiting.append(other)
        self._exhausted.update(reached_by)
        return 0

    def _shift(self, end: int, most: int, reached_by: dict[int, int], gives_up: dict[int, int | None]) -> int:
        amount, chain = min(most, self.left[end]), []
        ball: int | None = end
        while ball is not None:
            row = reached_by[ball]
            chain.append((row, ball, old := gives_up[row]))
            amount = amount if old is None else min(amount, self.takers[old][row])
            ball = old
        self.left[end] -= amount
        for row, new, old in chain:
            self.takers[new][row] += amount
            if old is not None:
                self.takers[old][row] -= amount
        return amount
