"""The screens that wait for the subject's window, which gets them one at a time."""

import math
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from phasewell.experiment.motion import Motion
from phasewell.experiment.protocol.timeline import Screen

Reported = Callable[[float], None]
"""A function that is told the time at which something really began."""

Show = Callable[[Screen, float, Reported, Motion | None], None]
"""A display's function that puts a screen up at a time, and then reports the true time."""


@dataclass(frozen=True)
class WaitingScreen:
    """A screen that is due at `at_s`, and has not gone up yet."""

    screen: Screen
    at_s: float
    shown: Reported
    motion: Motion | None
    stays_s: float | None
    """How long it is planned to stay. It is None for a mere change within a cue, as of a bar."""


class ScreenQueue:
    """Hands a display each screen once the one before it has gone up.

    A screen that came later than the tolerance keeps its whole time, so those behind it are put
    off. The cue thread adds screens, and the display reports from its own thread.
    """

    def __init__(self, show: Show, tolerance_s: float) -> None:
        self._show = show
        self._tolerance_s = tolerance_s
        self._waiting: deque[WaitingScreen] = deque()
        self._lock = threading.Lock()
        self.free_from_s = -math.inf
        """When the latest screen that came too late has had its time."""

    def add(self, waiting: WaitingScreen) -> None:
        with self._lock:
            self._waiting.append(waiting)
            is_next = len(self._waiting) == 1
        if is_next:
            self._hand_over(waiting)

    def is_behind(self, now_s: float) -> bool:
        """Whether a cue's screen is waiting that can no longer come within the tolerance."""
        with self._lock:
            soonest_s = max(now_s, self.free_from_s)
            cues = [waiting for waiting in self._waiting if waiting.stays_s is not None]
        return any(soonest_s - waiting.at_s > self._tolerance_s for waiting in cues)

    def _hand_over(self, waiting: WaitingScreen) -> None:
        at_s = waiting.at_s if waiting.stays_s is None else max(waiting.at_s, self.free_from_s)
        self._show(waiting.screen, at_s, self._take_report, waiting.motion)

    def _take_report(self, onset_s: float) -> None:
        shown = self._waiting[0]
        if shown.stays_s is not None and onset_s - shown.at_s > self._tolerance_s:
            self.free_from_s = onset_s + shown.stays_s
        try:
            shown.shown(onset_s)
        finally:  # The cues must go on, even if this one could not be logged.
            with self._lock:
                self._waiting.popleft()
                following = self._waiting[0] if self._waiting else None
            if following:
                self._hand_over(following)
