"""The scheduler: a sitting's runs and their trials, in order, under the operator's control."""

import logging
import math
import threading
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from phasewell.engine.session.microphone import Listener
from phasewell.errors import RunError, UserError
from phasewell.experiment.protocol.description import sitting_s
from phasewell.experiment.protocol.file import Protocol
from phasewell.experiment.protocol.timeline import RunSlot, Screen, Trial
from phasewell.experiment.sitting.agenda import Agenda
from phasewell.experiment.sitting.presenter import Stage, StoppedError
from phasewell.experiment.sitting.run_log import TrialRecord
from phasewell.experiment.sitting.run_player import RunPlayer, SittingStatus
from phasewell.experiment.sitting.state import Sitting
from phasewell.recording.bids.writer import RunDetails
from phasewell.recording.marks import Status

if TYPE_CHECKING:
    from phasewell.decoders import Decoder

_log = logging.getLogger(__name__)

_SETTLE_S = 2.0  # For the clock fits to find their offsets.
_FAREWELL = {"en": "That was all. Thank you!", "es": "Eso fue todo. ¡Gracias!"}


class Scheduler:
    """Runs on a thread of its own. The public methods are the operator's, from any other.

    `afterwards` is given the recordings of a finished sitting, and returns its `outcome`.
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
        decoder: "Decoder | None" = None,
    ) -> None:
        self.protocol, self.sitting, self.stage, self.listener = protocol, sitting, stage, listener
        self._session, self._keeper, self._afterwards = stage.session, stage.keeper, afterwards
        self._agenda = Agenda(protocol, sitting, position)
        self._player = RunPlayer(
            protocol, self._agenda, stage, details, listener, decoder, self._must_stop
        )
        self.presenter, self.feedback = self._player.presenter, self._player.feedback
        self.begun = self._stopping = False
        self.outcome: object = None
        self._thread = threading.Thread(target=self._run, name="scheduler", daemon=True)

    @property
    def progress(self) -> SittingStatus:
        return self._player.progress

    @property
    def n_runs(self) -> int:
        return len(self._agenda.plans)

    @property
    def total_s(self) -> float:
        return sitting_s(self._agenda.plans)

    @property
    def left_s(self) -> float:
        return self.progress.left_at(self._keeper.now())

    @property
    def audio_bytes(self) -> float:
        plans = self._agenda.plans[self._agenda.position :]
        spoken_s = sum(plan.duration_s for plan in plans if plan.microphone)
        return 2 * spoken_s * self.listener.info.sfreq if self.listener else 0.0

    @property
    def over(self) -> bool:
        return self._thread.ident is not None and not self._thread.is_alive()

    @property
    def paused(self) -> bool:
        return self._player.paused

    @property
    def alarms(self) -> list[str]:
        parts = () if self.over else (self.stage.speaker, self.listener)
        return [alarm for part in parts if part and (alarm := part.alarm)]

    @property
    def latest(self) -> TrialRecord | None:
        """The trial that a mark or a repeat applies to: the last whose main phase has begun."""
        now = self._player.current
        begun = now and now.number and (now.main or not any(cue.main for cue in now.trial.cues))
        return now if begun else self._agenda.last_trial

    @property
    def n_skipped(self) -> int:
        return len(self.sitting.state.skipped)

    @property
    def good_trials(self) -> dict[str, int]:
        return self._agenda.good_trials

    def start(self) -> None:
        """Start the thread. The first cue waits for `begin`."""
        self._thread.start()

    def begin(self) -> None:
        self.begun = True
        self.presenter.wake.set()

    def set_paused(self, paused: bool) -> None:
        """A pause begins when the present trial ends."""
        self._player.paused = paused
        self.presenter.wake.set()

    def lose_sight(self) -> None:
        """The subject cannot see the cues: pause, and discard any trial under way to run again."""
        if self.begun and self.progress.state in ("waiting", "running"):
            self._player.lose_sight()
            self.presenter.wake.set()

    def stop(self) -> None:
        self._stopping = True
        self.presenter.wake.set()
        if self._thread.is_alive():
            self._thread.join()

    def repeat_trial(self) -> None:
        """Run the latest trial again, next."""
        record = self.latest
        if record is None or record.log.recorder is not self._session.recorders.current:
            raise UserError("No trial of this run can be repeated now. Add a run instead.")
        self._player.queue.appendleft(record.trial)

    def skip_run(self, run: int) -> None:
        """What it has recorded is kept, with the trial under way discarded."""
        self._player.skip(run)

    def mark_trial(self, status: Status) -> None:
        if (record := self.latest) is None:
            raise UserError("There is no trial to mark yet.")
        record.log.mark(record, status)
        self._agenda.save()

    def note(self, text: str) -> None:
        if (record := self._player.current) and self._session.recorders.current:
            filler = TrialRecord(Trial(()), None, record.log)
            record.log.event(filler, "note", self._keeper.now(), 0.0, note=text)
        else:
            self._agenda.add_between({"note": text})

    def add_run(self, kind: str, items: tuple[str, ...] | None = None) -> None:
        """Put one more run after the present one. `items` replaces its own order."""
        plan = self.protocol.plan(RunSlot(kind, self._agenda.next_serial, None, items))
        if plan.microphone and not self.listener:
            raise UserError(f"{kind} records the microphone, and none is open.")
        if self.over or self.progress.state in ("finished", "stopped"):
            raise UserError("The sitting is over. Start another one to add runs.")
        self._player.progress = replace(self.progress, left_s=self.progress.left_s + plan.whole_s)
        self._agenda.add_run(plan)

    def _run(self) -> None:
        agenda = self._agenda
        try:
            self.presenter.wait_until(math.inf, lambda: self.begun)
            self.presenter.wait_until(math.inf, self._clocks_ready)
            at_s = self._keeper.now() + _SETTLE_S
            while agenda.position < len(agenda.plans):
                at_s = self._player.play(agenda.plans[agenda.position], at_s)
                agenda.position += 1
            self._end("finished", Screen(_FAREWELL[self.protocol.language]))
            if self._afterwards:
                self.outcome = self._afterwards(agenda.whole_recordings)
        except StoppedError:
            self._end("stopped", Screen())
        except Exception as error:
            _log.exception("The scheduler failed.")
            self._end("stopped", Screen())
            cause = str(error) if isinstance(error, UserError | RunError) else repr(error)
            self._session.fail(RunError(f"The experiment has stopped: {cause}"))

    def _end(self, state: Literal["finished", "stopped"], screen: Screen) -> None:
        self._session.recorders.end()
        if self.stage.speaker and state == "stopped":
            self.stage.speaker.hush()
        self.presenter.show(screen, self._keeper.now(), None)
        self._player.progress = replace(self.progress, state=state, left_s=0.0, as_of_s=None)
        try:
            self._agenda.save()
        except (RunError, OSError):
            _log.exception("The sitting's record could not be brought up to date.")

    def _clocks_ready(self) -> bool:
        heard = self.listener is None or self.listener.ready
        return not self._keeper.real or (self._session.clock.position > 0 and heard)

    def _must_stop(self) -> bool:
        return bool(self._stopping or self._session.recorders.failure or self._session.clock.ended)
