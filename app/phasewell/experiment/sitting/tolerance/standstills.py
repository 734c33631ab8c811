"""Noticing that a thread was held up, or that the whole computer slept."""

import math
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from phasewell.experiment.sitting.timekeeper import POLL_S, Timekeeper

BEAT_S = POLL_S
"""How often the cue thread and the subject's window show that they are running."""

_SHORTEST_SLEEP_S = 1.0
"""A smaller step of the date is taken for a correction of the computer's clock."""
_WAKING_S = 2.0
"""The time that a monitor and an amplifier are given to come back after a sleep."""
_MOST_KEPT = 256
"""How many of the latest standstills, or sleeps, are remembered."""


class Span(NamedTuple):
    """A stretch of time, by the timekeeper."""

    start_s: float
    stop_s: float


def touching(spans: Iterable[tuple[float, float]], start_s: float, stop_s: float) -> list[Span]:
    """Return the spans that reach into a stretch. Another thread may be adding to them."""
    return [Span(start, stop) for start, stop in list(spans) if start < stop_s and start_s < stop]


def longest_s(spans: Iterable[Span]) -> float:
    return max((span.stop_s - span.start_s for span in spans), default=0.0)


class Pulse:
    """The beats of one thread. A beat that is overdue means that the thread stood still."""

    def __init__(self) -> None:
        self.last_beat_s = math.inf
        """It is infinite before the first, so that nothing waits for a thread that never beats."""
        self.standstills: deque[Span] = deque(maxlen=_MOST_KEPT)

    def beat(self, now_s: float) -> None:
        due_s = self.last_beat_s + BEAT_S
        if now_s - due_s > BEAT_S:
            self.standstills.append(Span(due_s, now_s))
        self.last_beat_s = now_s


class Sleeps:
    """Finds the times at which the computer slept.

    On Linux and macOS the clock that times the cues stops during a sleep, so no cue seems late. But
    the date goes on, and afterwards it is further ahead of that clock than before.
    """

    def __init__(self, keeper: Timekeeper) -> None:
        self._keeper = keeper
        self._looked_s = keeper.now()
        self._most_ahead_s = math.inf
        self.spans: deque[Span] = deque(maxlen=_MOST_KEPT)
        """Each sleep, with the time for waking up after it."""

    @property
    def awake_from_s(self) -> float:
        """When the computer is ready for cues again after its latest sleep."""
        return self.spans[-1].stop_s if self.spans else -math.inf

    def look(self) -> None:
        # The clock is read on both sides of the date, since the thread may be held up in between.
        before_s = self._keeper.now()
        date_s = self._keeper.date_s()
        after_s = self._keeper.now()
        if date_s - after_s - self._most_ahead_s > _SHORTEST_SLEEP_S:
            self.spans.append(Span(self._looked_s, after_s + _WAKING_S))
        self._most_ahead_s = date_s - before_s
        self._looked_s = before_s
