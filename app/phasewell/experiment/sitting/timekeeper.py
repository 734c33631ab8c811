"""The time by which cues are scheduled, real or simulated, tied to the EEG's sample index."""

import math
import threading
import time
from typing import Protocol

from phasewell.engine.session.clock import SampleClock

POLL_S = 0.02
"""The longest that one step waits, in real time."""


class Timekeeper(Protocol):
    """The cue thread's clock, in seconds."""

    real: bool
    """Whether this is the host's own time, by which screens and sound cards go."""

    def now(self) -> float: ...

    def date_s(self) -> float:
        """Return the time by the calendar, which goes on while the computer sleeps."""

    def sample_at(self, time_s: float) -> float:
        """Return the position in the EEG at a time, which may lie between two samples."""

    def step_towards(self, time_s: float, wake: threading.Event) -> None:
        """Let some time pass, at most until `time_s`. That may be infinite, to wait for `wake`."""


class RealTime:
    """The host's clock."""

    real = True

    def __init__(self, clock: SampleClock) -> None:
        self._clock = clock

    def now(self) -> float:
        return time.perf_counter()

    def date_s(self) -> float:
        return time.time()

    def sample_at(self, time_s: float) -> float:
        return self._clock.sample_at(time_s)

    def step_towards(self, time_s: float, wake: threading.Event) -> None:
        left_s = max(time_s - self.now(), 0)
        wake.wait(min(left_s, POLL_S))


class SimulatedTime:
    """A clock whose time is the simulator's position.

    The simulator goes only as far as this clock lets it. So it hears of each cue before it makes
    the cue's samples, however fast it runs.
    """

    real = False

    def __init__(self, clock: SampleClock) -> None:
        self._clock = clock
        self._now_s = 0.0
        clock.allow_until(0)

    def now(self) -> float:
        return self._now_s

    def date_s(self) -> float:
        return self._now_s

    def sample_at(self, time_s: float) -> float:
        return time_s * self._clock.sfreq

    def step_towards(self, time_s: float, wake: threading.Event) -> None:
        if math.isinf(time_s):  # Time stands still while the sitting waits for a person.
            wake.wait(POLL_S)
            return
        sample = math.ceil(self.sample_at(time_s))
        self._clock.allow_until(sample)
        if self._clock.wait_for(sample, POLL_S):
            self._now_s = max(self._now_s, time_s)
