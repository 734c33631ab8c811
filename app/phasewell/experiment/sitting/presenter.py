"""One cue: getting it to the subject at its deadline, and taking the answer to a question.

The presenter knows nothing of runs or of their order. It is given a cue and a time, and hands the
cue to the screen and the speaker a little ahead of that time. They report when it really began,
and that is the onset that gets logged. A deadline that can no longer be met within the tolerance is
moved, and all later ones with it, so that missed cues never flash by.

All of the cue thread's waiting goes through here, which is how it learns of a stop or a skip.
"""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from phasewell.engine.session.session import Session
from phasewell.experiment.motion import FrameLog, Motion
from phasewell.experiment.protocol.schema import TimingTable
from phasewell.experiment.protocol.timeline import Answer, Cue, Moment, Question, Screen
from phasewell.experiment.sitting.answers import AnswerKeys
from phasewell.experiment.sitting.cue_events import log_answer, log_moment, onset_of
from phasewell.experiment.sitting.flip_timing import FlipTiming
from phasewell.experiment.sitting.responses import Responses, Window
from phasewell.experiment.sitting.run_log import EventKey, TrialRecord
from phasewell.experiment.sitting.timekeeper import Timekeeper
from phasewell.experiment.sitting.tolerance.checks import GivenCue
from phasewell.experiment.sitting.tolerance.screen_queue import Reported, ScreenQueue, WaitingScreen
from phasewell.experiment.sitting.tolerance.watch import CueWatch, Mishaps
from phasewell.experiment.sound.speaker import Speaker
from phasewell.stream.source import Responsive

_LEAD_S = 0.2
"""How long before its time a cue is handed over, beyond the sound card's latency."""
_SPARE_S = 0.05
"""The time allowed for getting a cue ready, when its deadline could not be known in advance."""
_AFTER_MISS_S = 1.0
"""The time from finding a deadline missed to the next cue, in which the devices recover."""
_UNSEEN_TOLERANCE_S = 2.0
"""The least tolerance with no screen and no speaker, where a busy computer harms no cue."""
_CATCH_UP_POLL_S = 0.0005


class Display(Protocol):
    """The subject's screen."""

    timed_by: str
    """What it takes as the moment that a screen appeared: a `swap` of buffers, or a `flush`."""
    frame_s: float
    """The time from one refresh of the monitor to the next."""
    frames: FrameLog
    """How promptly and how often it has drawn motions."""
    flips: FlipTiming
    """How its flips kept to that refresh when it was opened."""
    heartbeat: Reported
    """It calls this with the time, every `BEAT_S`, from the thread that draws and takes keys."""

    def show(
        self, screen: Screen, at_s: float, shown: Reported, motion: Motion | None = None
    ) -> None:
        """Put the screen up at `at_s`, without waiting; then tell `shown` the true time.

        With `motion`, the screen's gauge is drawn anew at every refresh, at that level.
        """


class StoppedError(Exception):
    """The sitting is to end now."""


class SkippedError(Exception):
    """The present run is to end now."""


@dataclass(frozen=True)
class Stage:
    """What cues go out through. Without a display or a speaker, a cue is timed by the plan."""

    session: Session
    keeper: Timekeeper
    display: Display | None = None
    speaker: Speaker | None = None
    subject: Responsive | None = None
    """A simulated subject, which has to be told of each cue."""


class Presenter:
    """Presents cues on the stage, and logs their events.

    Where a method takes a `record`, that is the trial to log under. With None, as in a run's intro,
    nothing is logged.
    """

    def __init__(
        self, stage: Stage, should_stop: Callable[[], bool], timing: TimingTable, mishaps: Mishaps
    ) -> None:
        self._stage = stage
        self._keeper = stage.keeper
        self._should_stop = should_stop
        self.lead_s = _LEAD_S + (stage.speaker.latency_s if stage.speaker else 0.0)
        """How long before its time a cue is handed over."""
        self.wake = threading.Event()
        """Another thread sets this when it has changed something that a wait depends on."""
        self.skipping = False
        """Set to make the present wait, or the next, raise `SkippedError`."""
        self.screen = Screen()
        """What the subject sees now."""
        self.motion: Motion | None = None
        """What moves that screen's gauge, if anything does."""
        self.answers: dict[str, str] = {}
        """The latest key for each question."""
        self._screen_onset_s = -math.inf
        self._answer_keys = AnswerKeys(self.wait_until, stage.subject)
        has_person = stage.display is not None and stage.keeper.real
        self.responses = Responses(self._send_marker, None if has_person else stage.subject)

        if not (stage.display or stage.speaker):
            tolerance_s = max(timing.tolerance, _UNSEEN_TOLERANCE_S)
            timing = timing.model_copy(update={"tolerance": tolerance_s})
        self._tolerance_s = timing.tolerance
        self.watch = CueWatch(stage.session.clock, stage.keeper, stage.speaker, timing, mishaps)
        self._screens: ScreenQueue | None = None  # There is none where the plan times the screens.
        if stage.display and stage.keeper.real:
            self._screens = ScreenQueue(stage.display.show, timing.tolerance)
            stage.display.heartbeat = self.watch.window_pulse.beat

    def takes(self, key: str) -> bool:
        """Whether a key is the subject's at present, as an answer or as a response."""
        return self._is_choice(key) or key.casefold() in self.responses.keys

    def _is_choice(self, key: str) -> bool:
        return key.casefold() in dict(self.screen.choices)

    def press(self, key: str) -> None:
        """Take a key from the subject. Call it from any thread, at the moment of the press."""
        pressed_s = self._keeper.now()
        self.watch.presses_s.append(pressed_s)
        self._answer_keys.press(key.casefold(), pressed_s)
        if not self._is_choice(key):
            self.responses.press(key.casefold(), pressed_s)
        self.wake.set()

    def wait_until(self, time_s: float, or_until: Callable[[], bool] = lambda: False) -> None:
        """Wait for a time, or for a condition if that holds sooner.

        Raises `StoppedError` or `SkippedError` if the sitting or the run is to end.
        """
        while True:
            self.wake.clear()
            if self._stage.speaker:
                self._stage.speaker.poll()
            self.responses.poll(self._keeper.now())
            self.watch.poll()
            if self._should_stop():
                raise StoppedError
            if self.skipping:
                self.skipping = False
                raise SkippedError
            if self._keeper.now() >= time_s or or_until():
                return
            self._keeper.step_towards(time_s, self.wake)

    def wait_until_handover(self, at_s: float) -> None:
        """Wait until it is time to hand over a cue that is due at `at_s`."""
        self.wait_until(at_s - self.lead_s)

    def wait_for_turn(self, at_s: float) -> float:
        """Wait until it is time to hand over the next cue, and return its deadline.

        That is `at_s`, unless the cues have fallen behind by more than the tolerance.
        """
        self.watch.expect_next(at_s)
        return self._wait_for_deadline(at_s)

    def _wait_for_deadline(self, planned_s: float) -> float:
        self.wait_until_handover(planned_s)
        if not self._keeper.real:
            return planned_s
        free_from_s = self.watch.sleeps.awake_from_s
        if screens := self._screens:
            self.wait_until(math.inf, or_until=lambda: not screens.is_behind(self._keeper.now()))
            free_from_s = max(free_from_s, screens.free_from_s)

        now_s = self._keeper.now()
        if free_from_s > max(planned_s, now_s):
            at_s = self.not_before(free_from_s)
        elif now_s - planned_s > self._tolerance_s:
            at_s = self.not_before(now_s + _AFTER_MISS_S)
        else:
            return planned_s
        self.watch.put_off(planned_s, at_s)
        self.wait_until_handover(at_s)
        return at_s

    def soonest_after(self, time_s: float) -> float:
        """Return the earliest deadline that can be met for a cue that is chosen at `time_s`."""
        return time_s + self.lead_s + _SPARE_S

    def not_before(self, at_s: float) -> float:
        """Return a deadline as it is if it can still be met, or else the soonest that can."""
        now_s = self._keeper.now()
        return at_s if now_s + self.lead_s <= at_s else self.soonest_after(now_s)

    def let_workers_catch_up(self) -> None:
        """Keep simulated time from running ahead of the switch and the signals."""
        clock = self._stage.session.clock
        while not self._keeper.real and not clock.is_decided(clock.position):
            time.sleep(_CATCH_UP_POLL_S)

    def play(
        self,
        cue: Cue,
        at_s: float,
        record: TrialRecord | None = None,
        motion: Motion | None = None,
    ) -> float:
        """Present a cue at `at_s`, and return when the next is due.

        That is a sum of planned times, so that nothing drifts. This returns as soon as all of the
        cue has been handed over, or its question has been answered.
        """
        at_s = self.wait_for_turn(at_s)
        given = self.watch.begin(cue, at_s, record)
        self.simulate(cue, at_s)
        self._stage.session.signals.phase_begins(cue.phase, round(self._keeper.sample_at(at_s)))
        if record:
            record.onsets_s[cue.phase] = at_s

        self._put_up(cue.screen, at_s, record, given, motion)
        if cue.sound:
            onset_heard = given.await_sound(at_s)
            self._start_moment(onset_of(cue), at_s, record, cue, is_onset=True, heard=onset_heard)
        delay_s = 0.0
        for moment in cue.moments:
            planned_s = at_s + moment.at_s
            heard = None
            if moment.sound:  # Like cues, sounds that were missed must not come all at once.
                delay_s = self._wait_for_deadline(planned_s + delay_s) - planned_s
                heard = given.await_sound(planned_s)
            else:
                self.wait_until_handover(planned_s + delay_s)
            self._start_moment(moment, planned_s + delay_s, record, cue, heard=heard)

        if cue.question:
            answered_s = self._ask(cue, cue.question, at_s, record)
            return self.soonest_after(answered_s)
        return at_s + delay_s + cue.duration_s

    def show(
        self, screen: Screen, at_s: float, record: TrialRecord | None, seen: Reported | None = None
    ) -> None:
        """Have the screen changed at `at_s` while the cue and its event go on, without waiting.

        `seen` is told when a display has really put it up.
        """
        self._put_up(screen, at_s, record, given=None, motion=None, seen=seen)

    def _put_up(
        self,
        screen: Screen,
        at_s: float,
        record: TrialRecord | None,
        given: GivenCue | None,
        motion: Motion | None,
        seen: Reported | None = None,
    ) -> None:
        """Have a screen put up. If it is that of a `given` cue, it ends the last cue's event.

        It also starts the cue's own event, unless the cue has a sound, which then does that.
        """
        starts = given.cue if given and not given.cue.sound else None

        def shown(onset_s: float) -> None:
            self.screen = screen
            self.motion = motion
            self._screen_onset_s = onset_s
            if seen and self._screens:
                seen(onset_s)
            key = self._start_by_screen(starts, at_s, onset_s, record) if starts else None
            if record:
                started = (record, key) if key else None
                record.log.screen_changed(screen, onset_s, started, keeps_event=given is None)
            if given:
                given.shown_s = onset_s

        if self._screens:
            stays_s = given.stays_s if given else None
            self._screens.add(WaitingScreen(screen, at_s, shown, motion, stays_s))
            return
        if self._stage.display:  # Simulated time means nothing to a window, so it shows it at once.
            self._stage.display.show(screen, -math.inf, lambda _: None, motion)
        shown(at_s)

    def _start_by_screen(
        self, cue: Cue, planned_s: float, onset_s: float, record: TrialRecord | None
    ) -> EventKey | None:
        """Send and log the event of a cue whose screen has gone up, and open its keys' window."""
        if cue.label:
            self._send_marker(cue, onset_s)
        key = log_moment(
            onset_of(cue),
            record,
            phase=cue.phase,
            planned_s=planned_s,
            onset_s=onset_s,
            timed_by="screen" if self._screens else "plan",
            is_main=cue.main,
        )
        self._await_response(cue, record, key, onset_s)
        return key

    def sound(
        self,
        moment: Moment,
        at_s: float,
        record: TrialRecord,
        cue: Cue,
        heard: Reported | None = None,
    ) -> None:
        """Play one more sound within a running cue. `heard` is told when a speaker gives it."""
        self._start_moment(moment, at_s, record, cue, heard=heard if self._stage.speaker else None)

    def simulate(self, cue: Cue, at_s: float) -> None:
        """Tell a simulated subject of the cue."""
        subject = self._stage.subject
        if not subject:
            return
        start = round(self._keeper.sample_at(at_s))
        stop = round(self._keeper.sample_at(at_s + cue.duration_s))
        # On a question, `simulate` names what is asked about, and is no state to take on.
        states = [] if cue.question else cue.simulate.split()
        screen = cue.screen
        if screen.picture or screen.lit or (screen.text and not screen.grid):
            states.append("seen")
        for state in states:
            subject.respond(start, stop - start, state)

    def _start_moment(
        self,
        moment: Moment,
        at_s: float,
        record: TrialRecord | None,
        cue: Cue,
        is_onset: bool = False,
        heard: Reported | None = None,
    ) -> None:
        """Have a moment's sound played at `at_s`, if it has one, and log it when it has begun.

        With `is_onset`, the moment stands for the cue itself.
        """
        speaker = self._stage.speaker if moment.sound else None

        def began(onset_s: float) -> None:
            key = log_moment(
                moment,
                record,
                phase=cue.phase,
                planned_s=at_s,
                onset_s=onset_s,
                timed_by="sound" if speaker else "plan",
                is_main=is_onset and cue.main,
            )
            if is_onset:
                self._await_response(cue, record, key, onset_s)
            if record and moment.sound:
                record.log.sound_began(moment.sound, onset_s)
            if heard:
                heard(onset_s)

        if moment.sound and self._stage.subject:
            self._stage.subject.respond(round(self._keeper.sample_at(at_s)), 0, "heard")
        if moment.label:
            self._send_marker(moment, at_s)
        if speaker and moment.sound:
            speaker.play(moment.sound, at_s, moment.volume, began)
        else:
            began(at_s)

    def _await_response(
        self, cue: Cue, record: TrialRecord | None, key: EventKey | None, onset_s: float
    ) -> None:
        if cue.response and record and key:
            self.responses.open(Window(cue.response, record, key, cue.phase, onset_s))

    def _send_marker(self, event: Cue | Moment | Answer, at_s: float) -> None:
        """Send an event's label and code to the session's outputs, timed by the host's clock."""
        session = self._stage.session
        host_s = at_s if self._keeper.real else session.clock.time_of(self._keeper.sample_at(at_s))
        session.outputs.cue(event.label, event.code, host_s)

    def _ask(self, cue: Cue, question: Question, at_s: float, record: TrialRecord | None) -> float:
        """Wait for the answer to a question, log it, and return the time that it was taken."""
        answer, pressed_s = self._answer_keys.wait_for_answer(cue, question, at_s)
        self.answers[question.name] = answer.key
        self._send_marker(answer, pressed_s)
        if record:
            asked_s = self._screen_onset_s
            log_answer(answer, record, phase=cue.phase, asked_s=asked_s, pressed_s=pressed_s)
            self._log_labelled_epoch(question, answer, record, cue.phase)
        return max(pressed_s, self._keeper.now())

    def _log_labelled_epoch(
        self, question: Question, answer: Answer, record: TrialRecord, phase: str
    ) -> None:
        """Log the earlier stretch that a question asked about, if the answer gives it a label."""
        if not (question.epoch and answer.epoch_label):
            return
        earlier_phase, start_s, end_s = question.epoch
        onset_s = record.onsets_s[earlier_phase] + start_s
        length_s = end_s - start_s
        record.log.event(
            record, answer.epoch_label, onset_s, length_s, phase=phase, timed_by="plan"
        )
        self.watch.need_eeg(record, onset_s, onset_s + length_s)
