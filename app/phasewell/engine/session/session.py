"""A running source, as the job that owns it sees it."""

import math
from collections.abc import Callable

from phasewell.engine.session.clock import SampleClock
from phasewell.engine.session.live_signals import LiveSignals
from phasewell.engine.session.pipeline import warm_up
from phasewell.engine.session.plan import Plan
from phasewell.engine.session.recorders import Recorders
from phasewell.engine.session.steering import Steering
from phasewell.engine.session.view import View
from phasewell.engine.session.wiring import Wiring
from phasewell.engine.threads.worker import Consumer
from phasewell.errors import RunError
from phasewell.messages import Message
from phasewell.stream import Clock, Source
from phasewell.stream.clocks import HostClock, VirtualClock

_COUNTING_S = 5.0
"""How long closing waits for a contrast that is still counting earlier runs."""
_CLOSING_S = 30.0
"""How long closing waits for each thread."""


class Session:
    """A source, with the threads that map it, run its switch, record it and feed its outputs.

    The job that owns it starts it and closes it. Other code is handed only the part that it needs:
    `view` to look, `steering` to change it, `recorders` to record, `signals` for
    feedback, or `clock` to keep time.
    """

    def __init__(self, source: Source, plan: Plan, clock: Clock | None = None) -> None:
        plan.check(source)
        wiring = Wiring(source, plan, clock or HostClock())
        self._wiring = wiring
        self.info = source.info
        self.view = View(wiring)
        self.clock = SampleClock(wiring)
        self.steering = Steering(wiring, self.view)
        self.recorders = Recorders(wiring, self.clock)
        self.signals = LiveSignals(wiring)
        self.outputs = wiring.outputs

    @property
    def failure(self) -> RunError | None:
        """The failure of a recorder, or else the first of any other thread."""
        return self.recorders.failure or self._wiring.failure

    def fail(self, error: RunError) -> None:
        """Note a failure. It ends the session, unless that would end a recording."""
        self._wiring.fail(error)

    def add_consumer(self, name: str, make: Callable[[], Consumer]) -> None:
        """Add one more worker on the ring, before the start. It is made anew after each seek.

        It gives way to the live signals.
        """
        self._wiring.extra_consumers[name] = make
        self._wiring.pipeline.add_worker(name, make(), gives_way=True)

    def prepare(self) -> None:
        """Load the kernels, or compile them the first time, so that no sample waits for that."""
        warm_up(self.info, self.view.plan)

    def start(self) -> None:
        wiring = self._wiring
        self.outputs.start()
        wiring.feed.start(self._clock_for_source())
        if wiring.recorder:
            wiring.recorder.start()
        wiring.pipeline.start()

    def wait(self, timeout_s: float | None = None) -> bool:
        """Wait for the end. Return whether it has come."""
        return self._wiring.wait(timeout_s)

    def close(self) -> None:
        """Stop the source, close the files, and raise the failure of any thread."""
        self._wiring.pipeline.pacer.cancel()
        if not self._wiring.pipeline.wait(_COUNTING_S):
            self._wiring.pipeline.stop_counting_past()
        if not self._wiring.pipeline.wait(_CLOSING_S):
            message = Message("A thread did not stop when asked. The recording is complete.")
            self.fail(RunError(message))
            self.recorders.end()
        for recorder in self.recorders.all:
            recorder.wait()
        self.outputs.close()
        self._wiring.feed.close()
        if failure := self.failure or self.recorders.held_error:
            raise failure

    def _clock_for_source(self) -> Clock:
        """Return a clock that runs at the plan's speed, for a simulated device to go by."""
        speed = self.view.plan.speed
        if speed == 1:
            return self._wiring.clock
        if math.isinf(speed):
            return VirtualClock()
        return HostClock(speed)
