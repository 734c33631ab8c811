"""Playing one run: what comes before it, its trials and pauses, and the closing of its files."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

from phasewell.engine.session.microphone import Listener
from phasewell.errors import UserError
from phasewell.experiment.protocol.description import sitting_s
from phasewell.experiment.protocol.file import Protocol
from phasewell.experiment.protocol.timeline import RUN_GAP_S, Cue, RunPlan, Screen, Trial
from phasewell.experiment.sitting.agenda import Agenda
from phasewell.experiment.sitting.blink_marks import suggest_blinks
from phasewell.experiment.sitting.feedback import Feedback
from phasewell.experiment.sitting.presenter import Presenter, SkippedError, Stage
from phasewell.experiment.sitting.provenance import run_details
from phasewell.experiment.sitting.run_log import RunLog, TrialRecord
from phasewell.recording.bids.writer import RunDetails

if TYPE_CHECKING:
    from phasewell.decoders import Decoder

_PAUSE = {"en": "Pause", "es": "Pausa"}


@dataclass(frozen=True)
class SittingStatus:
    """`left_s` is the planned time left as of `as_of_s`, which is None while time stands."""

    state: Literal["waiting", "running", "paused", "finished", "stopped"] = "waiting"
    run: int = 0
    kind: str = ""
    trial: int = 0
    n_trials: int = 0
    condition: str = ""
    left_s: float = 0.0
    as_of_s: float | None = None
    notice: str = ""

    def left_at(self, now_s: float) -> float:
        return max(self.left_s - (0.0 if self.as_of_s is None else now_s - self.as_of_s), 0.0)


class RunPlayer:
    """`play` takes the scheduler's thread. Others may change `paused` and `queue`."""

    def __init__(
        self,
        protocol: Protocol,
        agenda: Agenda,
        stage: Stage,
        details: RunDetails,
        listener: Listener | None,
        decoder: "Decoder | None",
        should_stop: Callable[[], bool],
    ) -> None:
        self._protocol, self._agenda, self._details = protocol, agenda, details
        self._stage, self._session, self._keeper = stage, stage.session, stage.keeper
        self._listener = listener
        self.presenter = Presenter(stage, should_stop)
        self.feedback = Feedback(self.presenter, stage, decoder)
        self.queue: deque[Trial] = deque()
        self.current: TrialRecord | None = None
        self.paused = self._unseen = self._in_trial = self._can_skip = False
        self._lock = threading.Lock()
        left_s = sitting_s(agenda.plans[agenda.position :])
        self.progress = SittingStatus(run=agenda.position + 1, left_s=left_s)

    def play(self, plan: RunPlan, at_s: float) -> float:
        """Returns when the next run may begin."""
        self.queue, self.current, log, whole = deque(plan.trials), None, None, False
        self._tell(plan, at_s, plan.before_s)
        try:
            self._let_skip(True)
            at_s = self._play_interlude(plan, at_s)
            at_s = self._pause_if_asked(at_s, None)
            for cue in (*plan.intro, Cue("", RUN_GAP_S)):
                at_s = self.presenter.play(cue, at_s)
            log = self._record(plan, at_s)
            while self.queue:
                at_s = self._play_trial(plan, log, self._pause_if_asked(at_s, log))
            whole = True
        except SkippedError:
            at_s = self._break_off()
        finally:
            self._let_skip(False)
        self._session.recorders.end(round(self._keeper.sample_at(at_s)))
        at_s = self.presenter.play(Cue("", RUN_GAP_S), at_s, self.current)
        self.presenter.wait_until(at_s - RUN_GAP_S / 2)
        if log and whole:
            self._agenda.finish_run(log)
        return self._wait_for_files(log, at_s) if log else at_s

    def skip(self, run: int) -> None:
        """Break off this run, counted from 1, unless it is already ending."""
        with self._lock:
            if not (self._can_skip and run == self._agenda.position + 1):
                raise UserError(f"Run {run} is not under way, so it cannot be skipped.")
            self.presenter.skipping = True
        self.presenter.wake.set()

    def lose_sight(self) -> None:
        """The trial under way is marked at once, so that not even a crash leaves it good."""
        with self._lock:
            self._unseen = self.paused = True
            if self._in_trial and self.current and self.current.number:
                self.current.log.mark(self.current, "discarded")

    def _let_skip(self, allowed: bool) -> None:
        with self._lock:
            self._can_skip, self.presenter.skipping = allowed, False

    def _break_off(self) -> float:
        """Returns a time after any cue that has been handed over."""
        self.queue.clear()
        self.feedback.pass_by()
        self._agenda.skip_run()
        if self._stage.speaker:
            self._stage.speaker.hush()
        return self._keeper.now() + self.presenter.lead_s + 0.05

    def _record(self, plan: RunPlan, at_s: float) -> RunLog:
        destination = self._agenda.sitting.destination
        details = run_details(self._protocol, plan, self._details, destination, self._stage)
        listener = self._listener if plan.microphone else None
        if listener and listener.timing:
            details = replace(details, settings={**details.settings, "microphone": listener.timing})
        recorder = self._session.recorders.begin(
            destination, details, round(self._keeper.sample_at(at_s))
        )
        log = RunLog(self._session, recorder, self._keeper, listener)
        self._agenda.begin_run(log)
        return log

    def _play_trial(self, plan: RunPlan, log: RunLog, at_s: float) -> float:
        self.current = record = log.begin(self.queue.popleft())
        self._in_trial = True
        self._tell(plan, at_s, record.trial.duration_s)
        try:
            for cue in record.trial.cues:
                at_s = self.feedback.play(cue, at_s, record)
            self.presenter.wait_until(at_s - self.presenter.lead_s)
        except SkippedError:
            if record.number:
                log.mark(record, "discarded")
            raise
        finally:  # Also when the sitting is stopped before the trial's end.
            with self._lock:
                self._in_trial = False
                if self._unseen and record.number:
                    self._unseen = False
                    log.mark(record, "discarded")
                    self.queue.appendleft(record.trial)
        if record.number:
            if self._protocol.tables.analysis.suggest_blinks:
                suggest_blinks(self._session.view, record)
            self._agenda.finish_trial(record)
        return at_s

    def _play_interlude(self, plan: RunPlan, at_s: float) -> float:
        self.presenter.answers.clear()
        for cue in plan.interlude:
            at_s = self.presenter.play(cue, at_s)
        if answers := dict(self.presenter.answers):
            self._agenda.add_between(answers)
        for wanted, text in self._protocol.advice:
            if wanted.items() <= answers.items():
                self.progress = replace(self.progress, notice=text)
                self.paused |= self._stage.display is not None and self._keeper.real
        return at_s

    def _pause_if_asked(self, at_s: float, log: RunLog | None) -> float:
        """The recording goes on through a pause, and the deadlines start afresh after it."""
        self.presenter.wait_until(at_s - self.presenter.lead_s)
        if not self.paused:
            return at_s
        left_s = self.progress.left_at(self._keeper.now())
        self.progress = replace(self.progress, state="paused", left_s=left_s, as_of_s=None)
        cue = Cue("pause", 0.0, Screen(_PAUSE[self._protocol.language]), "pause")
        self.presenter.play(cue, at_s, log.begin(Trial((cue,))) if log else None)
        self.presenter.wait_until(math.inf, lambda: not self.paused)
        self._unseen, at_s = False, max(self._keeper.now(), at_s) + 1.0
        self.progress = replace(self.progress, state="running", as_of_s=at_s, notice="")
        return at_s

    def _wait_for_files(self, log: RunLog, at_s: float) -> float:
        """The end of a run is written only when its samples have come, or are known to be lost."""
        while not log.recorder.wait(0.01) or (self._listener and self._listener.busy):
            enough = log.recorder.stop + self._session.info.sfreq / 4
            behind = self._session.clock.position < enough
            self.presenter.wait_until(self._keeper.now() + (0.1 if behind else 0.0))
            time.sleep(0.002)
        return max(at_s, self._keeper.now() + self.presenter.lead_s + 0.05)

    def _tell(self, plan: RunPlan, at_s: float, present_s: float) -> None:
        waiting, current = list(self.queue), self.current
        done = current.log.n_counted if current else 0
        later_s = sum(trial.duration_s for trial in waiting) + self._agenda.later_s
        self.progress = SittingStatus(
            "running",
            self._agenda.position + 1,
            plan.slot.kind,
            done,
            done + sum(trial.counted for trial in waiting),
            current.trial.condition if current else "",
            present_s + later_s + RUN_GAP_S * (1 if current else 2),
            at_s,
            self.progress.notice if current else "",
        )
