"""One run: what comes before it, its trials and pauses, and the start and end of its recording.

The scheduler hands over one run at a time. The run player decides which trial comes next, and
passes its cues on, through `feedback`, to the `presenter`, which does the timing.
"""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from random import Random
from typing import Literal

from phasewell.engine.session.microphone import Listener
from phasewell.errors import UserError
from phasewell.experiment.protocol.description import sitting_s
from phasewell.experiment.protocol.file import Protocol
from phasewell.experiment.protocol.timeline import RUN_GAP_S, Cue, RunPlan, Screen, Trial
from phasewell.experiment.sitting.agenda import Agenda
from phasewell.experiment.sitting.blink_marks import suggest_blinks
from phasewell.experiment.sitting.closed_loop import ClosedLoop
from phasewell.experiment.sitting.feedback.phases import Feedback
from phasewell.experiment.sitting.presenter import Presenter, SkippedError, Stage, StoppedError
from phasewell.experiment.sitting.provenance import run_details
from phasewell.experiment.sitting.run_log import RunLog, TrialRecord
from phasewell.experiment.sitting.tolerance.repeats import Repeats
from phasewell.experiment.sitting.tolerance.spoiled import SpoiledTrials
from phasewell.experiment.sitting.tolerance.watched import watched_cues
from phasewell.experiment.sitting.training import Train, Training
from phasewell.messages import Message
from phasewell.recording.bids.writer import RunDetails

_PAUSE = {"en": "Pause", "es": "Pausa"}
"""The subject's screen during a pause, in each language that a protocol can have."""
_PLEASE_WAIT = {"en": "One moment, please", "es": "Un momento, por favor"}
"""Their screen while a decoder is trained."""
_GAP = Cue("", RUN_GAP_S)
"""The blank screen before and after a run's recording."""
_AFTER_PAUSE_S = 1.0
"""The time from the end of a pause to the next cue."""
_LATE_ONSET_S = 0.2
"""How long a run outlasts its last window for a response, which a late cue would shift."""
_LONGEST_VERDICT_S = 4.0
"""How long a run's end waits to learn if its last trial was good. A silent amplifier's gap is
reported within 3 s."""
_OVERRUN_S = 0.25
"""How far past the end of a run the samples are let go on, so that its files can be closed."""
_OVERRUN_STEP_S = 0.1


@dataclass(frozen=True)
class SittingStatus:
    """Where a sitting has got to, for the operator. It is replaced whole, for other threads."""

    state: Literal["waiting", "running", "paused", "finished", "stopped"] = "waiting"
    run: int = 0
    """The run's number in the sitting, from 1."""
    kind: str = ""
    """The run's name in the protocol."""
    trial: int = 0
    """How many of the run's trials have begun."""
    n_trials: int = 0
    condition: str = ""
    left_s: float = 0.0
    """The planned time that was left at `as_of_s`."""
    as_of_s: float | None = None
    """None while the time left does not run down, as in a pause."""
    notice: str = ""
    """The protocol's advice to the operator, if the subject's answers called for any."""

    def left_at(self, now_s: float) -> float:
        passed_s = 0.0 if self.as_of_s is None else now_s - self.as_of_s
        return max(self.left_s - passed_s, 0.0)


class RunPlayer:
    """Plays and records one run at a time.

    `play` runs on the cue thread. Other threads may call `skip` and `lose_sight`, and may change
    `paused` and `queue`. Throughout, `at_s` is the time at which the next cue is due.
    """

    def __init__(
        self,
        protocol: Protocol,
        agenda: Agenda,
        stage: Stage,
        details: RunDetails,
        listener: Listener | None,
        loop: ClosedLoop,
        train: Train | None,
        should_stop: Callable[[], bool],
    ) -> None:
        self._protocol = protocol
        self._agenda = agenda
        self._details = details
        self._stage = stage
        self._session = stage.session
        self._keeper = stage.keeper
        self._listener = listener
        self.spoiled = SpoiledTrials(agenda)
        self.presenter = Presenter(stage, should_stop, protocol.tables.timing, self.spoiled)
        self.feedback = Feedback(self.presenter, stage, loop)
        self._loop = loop
        self._training = Training(agenda, loop, train)
        self.queue: deque[Trial] = deque()
        """The trials of the present run that have not begun."""
        self.current: TrialRecord | None = None
        """The trial of the present run that began last."""
        self.paused = False
        left_s = sitting_s(agenda.plans[agenda.position :])
        self.progress = SittingStatus(run=agenda.position + 1, left_s=left_s)

        # The lock keeps the operator's commands from falling between the steps of a trial's end,
        # or of a run's end.
        self._lock = threading.Lock()
        self._sight_lost = False
        self._in_trial = False
        self._can_skip = False
        self._keys_until_s = -math.inf
        """The planned end of the last window for a response."""

    def play(self, plan: RunPlan, at_s: float) -> float:
        """Play a run from `at_s`, and return when the next run may begin."""
        self.queue = deque(plan.trials)
        rng = Random(f"{self._protocol.choices.seed} repeats {plan.slot.serial}")
        repeats = Repeats(self.queue, self._protocol.tables.timing.repeats, rng)
        self.current = None
        log: RunLog | None = None
        is_whole = False
        self._update_progress(plan, at_s, present_s=plan.before_s)
        try:
            self._allow_skipping(True)
            at_s = self._play_unrecorded_start(plan, at_s)
            log = self._start_recording(plan, at_s)
            self.spoiled.begin_run(log, repeats)
            at_s = self._play_trials(plan, log, repeats, at_s)
            is_whole = True
        except SkippedError:
            at_s = self._break_off()
        except StoppedError:
            repeats.close()
            self.presenter.watch.stop()
            raise
        finally:
            self._allow_skipping(False)
            repeats.close()

        self.presenter.responses.stop_at(at_s)
        self._session.recorders.end(round(self._keeper.sample_at(at_s)))
        at_s = self.presenter.play(_GAP, at_s, self.current)
        self.presenter.wait_until(at_s - RUN_GAP_S / 2)
        self.presenter.responses.end_run(self._keeper.now())
        if log is None:  # It was skipped before its recording began.
            return at_s
        if is_whole:
            self._agenda.finish_run(log)
        self._wait_for_files(log)
        self.presenter.watch.end_run()
        return max(at_s, self.presenter.soonest_after(self._keeper.now()))

    def skip(self, run: int) -> None:
        """Break off this run, counted from 1, unless it is already ending."""
        with self._lock:
            if not (self._can_skip and run == self._agenda.position + 1):
                raise UserError(
                    Message("Run {number} is not under way, so it cannot be skipped.", number=run)
                )
            self.presenter.skipping = True
        self.presenter.wake.set()

    def lose_sight(self) -> None:
        """Ask for a pause, and have the trial under way discarded and run again.

        That trial is marked at once, so that not even a crash leaves it good.
        """
        with self._lock:
            self._sight_lost = True
            self.paused = True
            if self._in_trial and self.current and self.current.number:
                self.current.log.mark(self.current, "discarded")

    def _allow_skipping(self, allowed: bool) -> None:
        with self._lock:
            self._can_skip = allowed
            self.presenter.skipping = False

    def _play_unrecorded_start(self, plan: RunPlan, at_s: float) -> float:
        """Play the interlude, any pause, the intro and the gap that come before the recording.

        A decoder that the run needs is trained meanwhile, and waited for after the interlude.
        """
        training = self._training.begin(plan.slot.training)
        at_s = self._play_interlude(plan, at_s)
        if training:
            at_s = self._wait_for_decoder(training, at_s)
        self._session.signals.use(self._loop.setup_for(plan))
        at_s = self._pause_if_asked(at_s, log=None)
        for cue in (*plan.intro, _GAP):
            at_s = self.presenter.play(cue, at_s)
        return at_s

    def _wait_for_decoder(self, training: Future[None], at_s: float) -> float:
        """Wait for a training to end, and raise its failure."""
        self.presenter.wait_until_handover(at_s)
        if not training.done():
            notice = self.progress.notice
            self.progress = replace(self.progress, notice=Message("Training the decoder…"))
            self.presenter.show(Screen(_PLEASE_WAIT[self._protocol.language]), at_s, record=None)
            self.presenter.wait_until(math.inf, or_until=training.done)
            self.progress = replace(self.progress, notice=notice)
        training.result()
        return self.presenter.not_before(at_s)

    def _play_interlude(self, plan: RunPlan, at_s: float) -> float:
        """Play the break or the questions between two runs, and act on the answers."""
        self.presenter.answers.clear()
        for cue in plan.interlude:
            at_s = self.presenter.play(cue, at_s)
        answers = dict(self.presenter.answers)
        if answers:
            self._agenda.add_between(answers)

        # With no window, or in simulated time, nobody would be there to end a pause.
        has_operator = self._stage.display is not None and self._keeper.real
        for required_answers, advice in self._protocol.advice:
            if required_answers.items() <= answers.items():
                self.progress = replace(self.progress, notice=advice)
                if has_operator:
                    self.paused = True
        return at_s

    def _start_recording(self, plan: RunPlan, at_s: float) -> RunLog:
        destination = self._agenda.sitting.destination
        details = run_details(self._protocol, plan, self._details, destination, self._stage)
        listener = self._listener if plan.microphone else None
        if listener and listener.timing:
            details = replace(details, settings={**details.settings, "microphone": listener.timing})
        first_sample = round(self._keeper.sample_at(at_s))
        recorder = self._session.recorders.begin(destination, details, first_sample)
        log = RunLog(self._session, recorder, self._keeper, listener)
        self._agenda.begin_run(log)
        self.presenter.responses.begin_run(plan.response_keys, log)
        return log

    def _play_trials(self, plan: RunPlan, log: RunLog, repeats: Repeats, at_s: float) -> float:
        """Play all of the queue, to which even the last trial may return if it is spoiled."""
        while self.queue:
            at_s = self._pause_if_asked(at_s, log)
            at_s = self._play_trial(plan, log.begin(repeats.take_next()), at_s)
            if not self.queue:
                at_s = self._wait_for_last_response(at_s)
            if not self.queue and repeats.are_possible:
                at_s = self._wait_for_last_verdict(at_s)
        return at_s

    def _play_trial(self, plan: RunPlan, record: TrialRecord, at_s: float) -> float:
        self.current = record
        self._in_trial = True
        self.spoiled.begin_trial(record)
        self.feedback.begin_trial(record)
        self._update_progress(plan, at_s, present_s=record.trial.duration_s)
        try:
            watched = watched_cues(record.trial)
            for place, cue in enumerate(record.trial.cues):
                record.is_in_watched_part = place in watched and cue.until != "on"
                at_s = self.feedback.play(cue, at_s, record)
                if cue.response:
                    onset_s = at_s - cue.duration_s
                    self._keys_until_s = max(self._keys_until_s, onset_s + cue.response.end_s)
            at_s = self.presenter.wait_for_turn(at_s)
        except SkippedError:
            if record.number:
                record.log.mark(record, "discarded")
            raise
        finally:  # Also when the sitting is stopped before the trial's end.
            self._leave_trial(record)

        if record.number:
            if self._protocol.tables.analysis.suggest_blinks:
                suggest_blinks(self._session.view, record)
            self._agenda.finish_trial(record)
        return at_s

    def _wait_for_last_response(self, at_s: float) -> float:
        """Go on recording, with a blank screen, for as long as a cue may still get its response."""
        left_s = self._keys_until_s + _LATE_ONSET_S - at_s
        if left_s <= 0:
            return at_s
        return self.presenter.play(Cue("", left_s), at_s, self.current)

    def _wait_for_last_verdict(self, at_s: float) -> float:
        """Go on recording, with a blank screen, until it is certain that no repeat is needed."""
        presenter = self.presenter
        if presenter.watch.is_settled:
            return at_s
        if not self._keeper.real:  # Only a gap can come, and it is known with its samples.
            presenter.wait_until(at_s - 1 / self._session.info.sfreq)
            return presenter.not_before(at_s) if self.queue else at_s
        at_s = presenter.play(Cue("", 0.0), at_s, self.current)
        presenter.wait_until(at_s + _LONGEST_VERDICT_S, lambda: presenter.watch.is_settled)
        next_s = presenter.soonest_after(max(self._keeper.now(), at_s))
        return next_s + _AFTER_PAUSE_S if self.queue else next_s

    def _leave_trial(self, record: TrialRecord) -> None:
        """If the subject could not see all of the trial, discard it and put it next in line."""
        record.is_in_watched_part = False
        with self._lock:
            self._in_trial = False
            if self._sight_lost and record.number:
                self._sight_lost = False
                if not record.discard_reason:
                    self.spoiled.unseen(record)
                    self.queue.appendleft(record.trial)

    def _pause_if_asked(self, at_s: float, log: RunLog | None) -> float:
        """Wait out a pause. The recording goes on, and the deadlines start afresh after it."""
        at_s = self.presenter.wait_for_turn(at_s)
        if not self.paused:
            return at_s

        left_s = self.progress.left_at(self._keeper.now())
        self.progress = replace(self.progress, state="paused", left_s=left_s, as_of_s=None)
        cue = Cue("pause", 0.0, Screen(_PAUSE[self._protocol.language]), label="pause")
        record = log.begin(Trial((cue,))) if log else None
        self.presenter.play(cue, at_s, record)
        self.presenter.wait_until(math.inf, or_until=lambda: not self.paused)

        self._sight_lost = False
        at_s = max(self._keeper.now(), at_s) + _AFTER_PAUSE_S
        self.progress = replace(self.progress, state="running", as_of_s=at_s, notice="")
        return at_s

    def _break_off(self) -> float:
        """Drop the rest of a skipped run, and return a time after any cue that was handed over."""
        self.queue.clear()
        self.feedback.stop_prompts()
        self._agenda.skip_run()
        if self._stage.speaker:
            self._stage.speaker.hush()
        return self.presenter.soonest_after(self._keeper.now())

    def _wait_for_files(self, log: RunLog) -> None:
        """Wait until a run's files are closed.

        Its end is written only when its samples have come, or are known to be lost. A simulator
        makes samples only as the cue thread lets time pass, so time passes here while it is behind.
        """
        while not log.recorder.wait(0.01) or (self._listener and self._listener.busy):
            enough_samples = log.recorder.stop + self._session.info.sfreq * _OVERRUN_S
            is_behind = self._session.clock.position < enough_samples
            step_s = _OVERRUN_STEP_S if is_behind else 0.0
            self.presenter.wait_until(self._keeper.now() + step_s)
            time.sleep(0.002)

    def _update_progress(self, plan: RunPlan, at_s: float, present_s: float) -> None:
        """Publish the status as of `at_s`, when a trial, or all that precedes the trials, begins.

        `present_s` is how long that lasts.
        """
        waiting = list(self.queue)
        current = self.current
        n_begun = current.log.n_counted if current else 0
        later_s = sum(trial.duration_s for trial in waiting) + self._agenda.later_s
        n_gaps_to_come = 1 if current else 2
        self.progress = SittingStatus(
            state="running",
            run=self._agenda.position + 1,
            kind=plan.slot.kind,
            trial=n_begun,
            n_trials=n_begun + sum(trial.counted for trial in waiting),
            condition=current.trial.condition if current else "",
            left_s=present_s + later_s + RUN_GAP_S * n_gaps_to_come,
            as_of_s=at_s,
            notice=self.progress.notice if current else "",
        )
