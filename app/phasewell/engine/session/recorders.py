"""Recording a session, one run at a time."""

from pathlib import Path

from phasewell.engine.session.clock import SampleClock
from phasewell.engine.session.wiring import Wiring
from phasewell.engine.threads.recorder import Recorder
from phasewell.errors import RunError, UserError
from phasewell.messages import Message
from phasewell.recording.bids.layout import Destination
from phasewell.recording.bids.writer import RunDetails, RunWriter
from phasewell.signals.stored import with_signals
from phasewell.updated_file import HeldFilesError


class Recorders:
    """Begins and ends the runs of a session. Each run has a `Recorder` of its own."""

    def __init__(self, wiring: Wiring, clock: SampleClock) -> None:
        self._wiring = wiring
        self._clock = clock
        self.all = wiring.recorders
        """The recorder of every run so far, in order."""

    @property
    def current(self) -> Recorder | None:
        """The recorder of the run that is under way, if there is one."""
        return self._wiring.recorder

    @property
    def headers(self) -> list[Path]:
        """The header file of each run that has any samples."""
        return [recorder.files.header for recorder in self.all if recorder.n_samples]

    @property
    def failure(self) -> RunError | None:
        """The failure of the first recorder that had one."""
        return next((recorder.failure for recorder in self.all if recorder.failure), None)

    @property
    def held_error(self) -> RunError | None:
        """Says which files of the runs that have ended another program still holds, if any."""
        errors = [error for recorder in self.all if (error := recorder.held_error)]
        return HeldFilesError.of([path for error in errors for path in error.paths])

    def begin(
        self, destination: Destination, details: RunDetails | None = None, first: int = 0
    ) -> Recorder:
        """Begin a run at sample `first`, or now if that has passed.

        The switch and the signals start afresh there, as they will in a replay of the run.
        """
        wiring = self._wiring
        if self.current or wiring.finished:
            raise UserError(
                Message("A recording cannot begin now: one is running, or the source has ended.")
            )
        details = wiring.plan.added_to(details or RunDetails(), self._clock.seconds_left)
        signals = wiring.signal_setup
        if signals:
            details = with_signals(details, signals)
        writer = RunWriter(destination, wiring.info, details)
        pipeline = wiring.pipeline
        gap_errors_s = wiring.supervisor.gap_errors.by_stop if wiring.supervisor else None
        with pipeline.ring.standing_still():
            reader = pipeline.ring.reader()
            recorder = Recorder(writer, reader, first, pipeline.is_decided, gap_errors_s)
            self.all.append(recorder)
            recorder.set_statuses(wiring.statuses)
            if pipeline.decider:
                pipeline.decider.restart_at(recorder.first)
            if pipeline.signal_worker and signals:
                pipeline.signal_worker.restart_at(recorder.first, signals)
        if pipeline.started:
            recorder.start()
        return recorder

    def end(self, stop: int = 0) -> None:
        """End the run before sample `stop`, or now if that has passed."""
        if recorder := self.current:
            with self._wiring.pipeline.ring.standing_still():
                recorder.stop = max(stop, self._clock.position)
