"""The whole sitting: going from run to run, and taking the operator's commands.

The scheduler owns the cue thread, and is the one object that a job or a console talks to. It shows
no cue of a run itself: it hands each run to `run_player`.
"""

import logging
import math
import threading
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Literal

from phasewell.engine.session.microphone import Listener
from phasewell.errors import RunError, UserError
from phasewell.experiment.protocol.description import sitting_s
from phasewell.experiment.protocol.file import Protocol
from phasewell.experiment.protocol.timeline import RunPlan, RunSlot, Screen, Trial
from phasewell.experiment.sitting.agenda import Agenda
from phasewell.experiment.sitting.closed_loop import ClosedLoop
from phasewell.experiment.sitting.presenter import Stage, StoppedError
from phasewell.experiment.sitting.run_log import TrialRecord
from phasewell.experiment.sitting.run_player import RunPlayer, SittingStatus
from phasewell.experiment.sitting.state import Sitting, SpoiledRecord
from phasewell.experiment.sitting.training import Train
from phasewell.messages import Message
from phasewell.recording.bids.writer import RunDetails
from phasewell.recording.statuses import Status

_log = logging.getLogger(__name__)

_SETTLE_S = 2.0
"""The wait before the first cue, in which the clock fits find their offsets."""
_BYTES_PER_AUDIO_FRAME = 2
_FAREWELL = {"en": "That was all. Thank you!", "es": "Eso fue todo. ¡Gracias!"}
"""The subject's last screen, in each language that a protocol can have."""


class Scheduler:
    """Plays a sitting's runs on a thread of its own, under the operator's control.

    The public methods are the operator's commands, and may be called from any other thread.
    `position` is the run to start with, counted from 0. If the sitting is finished, `afterwards` is
    called with its complete recordings, and what it returns becomes `outcome`. `train` makes the
    decoders that the protocol asks for between its runs.
    """

    def __init__(
        self,
        protocol: Protocol,
        sitting: Sitting,
        stage: Stage,
        details: RunDetails,
        position: int = 0,
        listener: Listener | None = None,
        afterwards: Callable[[list[Path]], object] | None = None,
        loop: ClosedLoop | None = None,
        train: Train | None = None,
    ) -> None:
        self.protocol = protocol
        self.sitting = sitting
        self.stage = stage
        self.listener = listener
        self._session = stage.session
        self._keeper = stage.keeper
        self._afterwards = afterwards
        self.loop = loop or ClosedLoop(protocol, stage.session.info)
        self._agenda = Agenda(protocol, sitting, position)
        self._player = RunPlayer(
            protocol=protocol,
            agenda=self._agenda,
            stage=stage,
            details=details,
            listener=listener,
            loop=self.loop,
            train=train,
            should_stop=self._must_stop,
        )
        self.presenter = self._player.presenter
        self.feedback = self._player.feedback
        self.opening_warnings: list[str] = []
        """What the console tells the operator before the start."""
        self.begun = False
        self.outcome: object = None
        self._stopping = False
        self._thread = threading.Thread(target=self._run, name="scheduler", daemon=True)

    @property
    def progress(self) -> SittingStatus:
        return self._player.progress

    @property
    def n_runs(self) -> int:
        return len(self._agenda.plans)

    @property
    def total_s(self) -> float:
        """The planned length of the whole sitting."""
        return sitting_s(self._agenda.plans)

    @property
    def left_s(self) -> float:
        """The planned time from now to the end of the sitting."""
        return self.progress.left_at(self._keeper.now())

    @property
    def audio_bytes(self) -> float:
        """The room on disk that the microphone needs for the remaining runs."""
        if not self.listener:
            return 0.0
        remaining = self._agenda.plans[self._agenda.position :]
        spoken_s = sum(plan.duration_s for plan in remaining if plan.microphone)
        return _BYTES_PER_AUDIO_FRAME * spoken_s * self.listener.info.sfreq

    @property
    def over(self) -> bool:
        """Whether the thread has run and ended, which includes the work of `afterwards`."""
        return self._thread.ident is not None and not self._thread.is_alive()

    @property
    def paused(self) -> bool:
        """Whether a pause is asked for. `progress.state` tells whether it has begun."""
        return self._player.paused

    @property
    def alarms(self) -> list[str]:
        """What is wrong with the speaker, the microphone or the feedback, or was with a cue."""
        if self.over:
            return []
        parts = (self.stage.speaker, self.listener, self.feedback)
        alarms = [part.alarm for part in parts if part]
        return [alarm for alarm in (*alarms, *self._player.spoiled.alarms) if alarm]

    @property
    def latest(self) -> TrialRecord | None:
        """The trial that a mark or a repeat applies to: the last whose main phase has begun.

        A trial with no main phase counts from its start.
        """
        current = self._player.current
        if current and current.number and (current.main_key or not current.trial.has_main_phase):
            return current
        return self._agenda.last_trial

    @property
    def n_skipped(self) -> int:
        """How many runs the operator has skipped."""
        return len(self.sitting.state.skipped)

    @property
    def good_trials(self) -> dict[str, int]:
        """How many good trials each condition has so far."""
        return self._agenda.good_trials

    @property
    def spoiled(self) -> list[SpoiledRecord]:
        """The trials that the program has discarded so far."""
        return [spoiled for run in self.sitting.state.runs for spoiled in run.spoiled]

    def start(self) -> None:
        """Start the thread. The first cue waits for `begin`."""
        self._thread.start()

    def begin(self) -> None:
        """Let the first run begin."""
        self.begun = True
        self.presenter.wake.set()

    def set_paused(self, paused: bool) -> None:
        """Ask for a pause, or end one. A pause begins when the present trial ends."""
        self._player.paused = paused
        self.presenter.wake.set()

    def lose_sight(self) -> None:
        """Pause because the subject cannot see the cues.

        Any trial under way is discarded, and is run again after the pause.
        """
        if self.begun and self.progress.state in ("waiting", "running"):
            self._player.lose_sight()
            self.presenter.wake.set()

    def stop(self) -> None:
        """End the sitting now, and wait for the thread to end."""
        self._stopping = True
        self.presenter.wake.set()
        if self._thread.is_alive():
            self._thread.join()

    def repeat_trial(self) -> None:
        """Run the latest trial again, next."""
        record = self.latest
        if record is None or record.log.recorder is not self._session.recorders.current:
            raise UserError(Message("No trial of this run can be repeated now. Add a run instead."))
        self._player.queue.appendleft(record.trial)

    def skip_run(self, run: int) -> None:
        """Break off the run under way, whose number counts from 1, and go on with the next.

        What it has recorded is kept, with the trial under way discarded.
        """
        self._player.skip(run)

    def mark_trial(self, status: Status) -> None:
        """Give the latest trial a status, such as clean or discarded."""
        record = self.latest
        if record is None:
            raise UserError(Message("There is no trial to mark yet."))
        record.log.mark(record, status)
        self._agenda.save()

    def note(self, text: str) -> None:
        """Keep the operator's note: as an event during a run, or else in the sitting's record."""
        current = self._player.current
        if current and self._session.recorders.current:
            no_trial = TrialRecord(Trial(()), number=None, log=current.log)
            current.log.event(no_trial, "note", self._keeper.now(), 0.0, note=text)
        else:
            self._agenda.add_between({"note": text})

    def add_run(self, kind: str, items: tuple[str, ...] | None = None) -> None:
        """Put one more run after the present one. `items` replaces its own items and order."""
        agenda = self._agenda
        training = agenda.plans[min(agenda.position, self.n_runs - 1)].slot.training
        plan = self.protocol.plan(RunSlot(kind, agenda.next_serial, items=items, training=training))
        self._check_signals_of(plan)
        if plan.microphone and not self.listener:
            raise UserError(Message("{run} records the microphone, and none is open.", run=kind))
        if self.over or self.progress.state in ("finished", "stopped"):
            raise UserError(Message("The sitting is over. Start another one to add runs."))
        self._player.progress = replace(self.progress, left_s=self.progress.left_s + plan.whole_s)
        self._agenda.add_run(plan)

    def _check_signals_of(self, plan: RunPlan) -> None:
        """Refuse a run whose feedback follows a signal that the sitting does not have yet."""
        has_decoder = self.loop.decoder is not None or plan.slot.training is not None
        for name in {cue.following.signal for cue in plan.cues if cue.following}:
            signal = self.protocol.signals.get(name)
            if signal is None or (signal.needs == "decoder" and not has_decoder):
                raise UserError(
                    Message(
                        "{run} follows the signal {signal}, which there is not at this point.",
                        run=plan.slot.kind,
                        signal=name,
                    )
                )

    def _run(self) -> None:
        """All that the cue thread does."""
        try:
            self._play_runs()
            self._end("finished", Screen(_FAREWELL[self.protocol.language]))
            if self._afterwards:
                self.outcome = self._afterwards(self._agenda.whole_recordings)
        except StoppedError:
            self._end("stopped", Screen())
        except Exception as error:
            _log.exception("The scheduler failed.")
            self._end("stopped", Screen())
            cause = error if isinstance(error, UserError | RunError) else repr(error)
            self._session.fail(
                RunError(Message("The experiment has stopped: {cause}", cause=cause))
            )

    def _play_runs(self) -> None:
        self.presenter.wait_until(math.inf, or_until=lambda: self.begun)
        self.presenter.wait_until(math.inf, or_until=self._clocks_are_ready)
        at_s = self._keeper.now() + _SETTLE_S
        agenda = self._agenda
        while agenda.position < len(agenda.plans):  # The operator may add runs meanwhile.
            at_s = self._player.play(agenda.plans[agenda.position], at_s)
            agenda.position += 1

    def _end(self, state: Literal["finished", "stopped"], last_screen: Screen) -> None:
        self.presenter.responses.end_run(self._keeper.now())
        self._session.recorders.end()
        if self.stage.speaker and state == "stopped":
            self.stage.speaker.hush()
        self.presenter.show(last_screen, self._keeper.now(), record=None)
        self._player.progress = replace(self.progress, state=state, left_s=0.0, as_of_s=None)
        try:
            self._agenda.save()
            self._agenda.sitting.finish()
        except (RunError, OSError):
            _log.exception("The sitting's record could not be brought up to date.")

    def _clocks_are_ready(self) -> bool:
        """Whether the EEG and the microphone have begun, so that a time can be placed in each."""
        if not self._keeper.real:
            return True
        microphone_is_ready = self.listener is None or self.listener.ready
        return self._session.clock.position > 0 and microphone_is_ready

    def _must_stop(self) -> bool:
        return bool(self._stopping or self._session.recorders.failure or self._session.clock.ended)
