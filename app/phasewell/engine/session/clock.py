"""Keeping time by a session: where its samples stand, and when they come by the host's clock."""

import math

from phasewell.engine.session.wiring import Wiring


class SampleClock:
    """A session's time line, for whoever has to do something at a certain sample.

    The session plays the samples from `first` up to `stop`, which may be infinite.
    """

    def __init__(self, wiring: Wiring) -> None:
        self._wiring = wiring
        self.sfreq = wiring.info.sfreq
        self.first = wiring.first
        self.stop = wiring.stop

    @property
    def position(self) -> int:
        """The index of the next sample to come."""
        return self._wiring.pipeline.ring.stop

    @property
    def ended(self) -> bool:
        """Whether no more samples will come."""
        return self._wiring.pipeline.ring.closed

    @property
    def seconds_left(self) -> float | None:
        """How much signal is still to come, or None if the session has no set end."""
        if math.isinf(self.stop):
            return None
        return (self.stop - self.position) / self.sfreq

    @property
    def next_decision_s(self) -> float:
        """How long until the switch or the signals get the samples that they next wait for.

        It is infinite if there is no telling.
        """
        wiring = self._wiring
        workers = (wiring.pipeline.decider, wiring.pipeline.signal_worker)
        sample = min((worker.next_sample for worker in workers if worker), default=math.inf)
        if math.isinf(sample) or wiring.plan.speed != 1 or wiring.paused:
            return math.inf
        return self.time_of(sample) - wiring.clock.now()

    def time_of(self, sample: float) -> float:
        """Return when a sample was taken, or will be, by the host's clock."""
        return self._wiring.time_of(sample)

    def sample_at(self, time_s: float) -> float:
        """Return the sample, with its fraction, that is taken at a time by the host's clock."""
        if self._wiring.supervisor:
            return self._wiring.supervisor.fit.sample_at(time_s)
        position = self.position
        return position + (time_s - self.time_of(position)) * self.sfreq * self._wiring.plan.speed

    def n_lost_between(self, start: float, stop: float) -> float:
        """Count the samples from `start` up to `stop` that are known to be lost."""
        n_lost = 0.0
        for gap in reversed(list(self._wiring.pipeline.acquisition.gaps)):
            if gap.stop <= start:
                break
            n_lost += max(min(gap.stop, stop) - max(gap.start, start), 0)
        return n_lost

    def allow_until(self, sample: int) -> None:
        """Let the source be read up to this sample, and no further until the next call."""
        self._wiring.pipeline.pacer.allow_until(sample)

    def wait_for(self, sample: int, timeout_s: float) -> bool:
        """Wait until all samples before this one have come. Return whether they have."""
        return self._wiring.pipeline.ring.wait_for(sample, timeout_s)

    def is_decided(self, sample: int) -> bool:
        """Tell whether the switch and the signals have nothing more to say before this sample."""
        return self._wiring.pipeline.is_decided(sample)
