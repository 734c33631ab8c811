"""Looking for lost EEG in the stretches that trials are recorded for."""

import math
from dataclasses import dataclass

from phasewell.engine.session.clock import SampleClock
from phasewell.experiment.sitting.run_log import TrialRecord
from phasewell.experiment.sitting.timekeeper import Timekeeper
from phasewell.messages import Message


@dataclass(eq=False)
class NeededEeg:
    """A stretch of time whose EEG a trial needs. Its end is infinite until that is known."""

    record: TrialRecord
    reason: Message
    """What is said if it has a gap."""
    start_s: float
    stop_s: float = math.inf


class GapWatch:
    """Keeps each stretch until all of its samples have come, however late a loss is reported."""

    def __init__(self, clock: SampleClock, keeper: Timekeeper, most_lost_s: float) -> None:
        self._clock = clock
        self._keeper = keeper
        self._most_lost_s = most_lost_s
        self.stretches: list[NeededEeg] = []

    def look(self) -> list[tuple[TrialRecord, Message]]:
        """Return each trial that is newly found to have lost too much, with the reason."""
        if not self.stretches:
            return []
        # A simulator can be ahead of the time, and by how much must not change what is found.
        n_known = min(self._clock.position, self._sample_at(self._keeper.now()))
        findings = []
        for stretch in list(self.stretches):
            start = self._sample_at(stretch.start_s)
            stop = self._sample_at(stretch.stop_s)
            n_lost = self._clock.n_lost_between(start, min(stop, n_known))
            is_spoiled = n_lost > self._most_lost_s * self._clock.sfreq
            if is_spoiled:
                findings.append((stretch.record, stretch.reason))
            if is_spoiled or stop <= n_known:
                self.stretches.remove(stretch)
        return findings

    def _sample_at(self, time_s: float) -> float:
        return time_s if math.isinf(time_s) else round(self._keeper.sample_at(time_s))
