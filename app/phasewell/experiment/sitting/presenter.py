"""Presenting one cue at its deadline, and taking the answer if it is a question."""

import math
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Protocol

from phasewell.engine.session.session import Session
from phasewell.experiment.protocol.timeline import Answer, Cue, Moment, Question, Screen
from phasewell.experiment.sitting.run_log import TrialRecord
from phasewell.experiment.sitting.timekeeper import Timekeeper
from phasewell.experiment.sound.speaker import Speaker
from phasewell.stream.source import Responsive

_LEAD_S = 0.2
"""How long before its time a cue is handed over, beyond the sound card's latency."""

Reported = Callable[[float], None]


class Display(Protocol):
    timed_by: str
    frame_s: float

    def show(self, screen: Screen, at_s: float, shown: Reported) -> None:
        """Put the screen up at `at_s`, without waiting; then tell `shown` the true time."""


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


class Presenter:
    def __init__(self, stage: Stage, should_stop: Callable[[], bool]) -> None:
        self._stage, self._keeper, self._should_stop = stage, stage.keeper, should_stop
        self.lead_s = _LEAD_S + (stage.speaker.latency_s if stage.speaker else 0.0)
        self.wake, self.skipping = threading.Event(), False
        self.screen = Screen()
        """What the subject sees now."""
        self.answers: dict[str, str] = {}
        """The latest key for each question."""
        self._keys: deque[tuple[str, float]] = deque(maxlen=64)
        self._shown_s = -math.inf

    def press(self, key: str) -> None:
        """From any thread, at the moment of the press."""
        self._keys.append((key.casefold(), self._keeper.now()))
        self.wake.set()

    def wait_until(self, time_s: float, sooner: Callable[[], bool] = lambda: False) -> None:
        while True:
            self.wake.clear()
            if self._stage.speaker:
                self._stage.speaker.poll()
            if self._should_stop():
                raise StoppedError
            if self.skipping:
                self.skipping = False
                raise SkippedError
            if self._keeper.now() >= time_s or sooner():
                return
            self._keeper.step_towards(time_s, self.wake)

    def play(self, cue: Cue, at_s: float, record: TrialRecord | None = None) -> float:
        """Returns when the next cue is due: a sum of planned times, so that nothing drifts."""
        self.wait_until(at_s - self.lead_s)
        self.simulate(cue, at_s)
        if record:
            record.onsets_s[cue.phase] = at_s
        own = Moment(0.0, cue.label, cue.duration_s, cue.code, cue.sound)
        self.show(cue.screen, at_s, record, None if cue.sound else own, cue)
        for moment in ([own] if cue.sound else []) + list(cue.moments):
            self.wait_until(at_s + moment.at_s - self.lead_s)
            self._begin(moment, at_s + moment.at_s, record, cue, moment is own)
        if cue.question:
            return self._ask(cue, cue.question, at_s, record) + self.lead_s + 0.05
        return at_s + cue.duration_s

    def show(
        self,
        screen: Screen,
        at_s: float,
        record: TrialRecord | None,
        own: Moment | None = None,
        cue: Cue | None = None,
        *,
        keeps_event: bool = False,
    ) -> None:
        """With `keeps_event`, the screen changes within the event that is running."""
        display, timed = self._stage.display, bool(self._stage.display and self._keeper.real)

        def shown(onset_s: float) -> None:
            self.screen, self._shown_s = screen, onset_s
            key = None
            if own and cue:
                timed_by = "screen" if timed else "plan"
                key = self._report(own, at_s, record, cue, True, timed_by, onset_s)
            if record:
                record.log.screen_changed(
                    screen, onset_s, (record, key) if key else None, keeps_event
                )

        if display:
            display.show(screen, at_s if timed else -math.inf, shown if timed else lambda _: None)
        if not timed:
            shown(at_s)
        if own and own.label and not timed:
            self._send(own, at_s)

    def sound(self, moment: Moment, at_s: float, record: TrialRecord, cue: Cue) -> None:
        """One more sound within a cue that is running."""
        self._begin(moment, at_s, record, cue, False)

    def _begin(
        self, moment: Moment, at_s: float, record: TrialRecord | None, cue: Cue, own: bool
    ) -> None:
        speaker = self._stage.speaker if moment.sound else None

        def began(onset_s: float) -> None:
            self._report(moment, at_s, record, cue, own, "sound" if speaker else "plan", onset_s)
            if record and moment.sound:
                record.log.sound_began(moment.sound, onset_s)

        if moment.sound and self._stage.subject:
            self._stage.subject.respond(round(self._keeper.sample_at(at_s)), 0, "heard")
        if moment.label:
            self._send(moment, at_s)
        if speaker and moment.sound:
            speaker.play(moment.sound, at_s, moment.volume, began)
        else:
            began(at_s)

    def _report(
        self,
        moment: Moment,
        planned_s: float,
        record: TrialRecord | None,
        cue: Cue,
        own: bool,
        timed_by: str,
        onset_s: float,
    ) -> object:
        if not moment.label:
            return None
        if timed_by == "screen":
            self._send(moment, onset_s)
        if record is None:
            return None
        columns = {"timed_by": timed_by, "code": moment.code, "phase": cue.phase}
        key = record.log.event(
            record, moment.label, onset_s, moment.duration_s, planned_s, **columns
        )
        if own and cue.main:
            record.main = key
        return key

    def _send(self, moment: Moment | Answer, at_s: float) -> None:
        session = self._stage.session
        host_s = at_s if self._keeper.real else session.clock.time_of(self._keeper.sample_at(at_s))
        session.outputs.cue(moment.label, moment.code, host_s)

    def simulate(self, cue: Cue, at_s: float) -> None:
        """Tell a simulated subject of the cue."""
        if subject := self._stage.subject:
            start, stop = (round(self._keeper.sample_at(t)) for t in (at_s, at_s + cue.duration_s))
            seen = cue.screen.picture or (cue.screen.text and not cue.screen.grid) or cue.screen.lit
            # On a question, `simulate` names what is asked about, and is no state to take on.
            states = [] if cue.question else cue.simulate.split()
            for state in states + ["seen"] * bool(seen):
                subject.respond(start, stop - start, state)

    def _ask(self, cue: Cue, question: Question, at_s: float, record: TrialRecord | None) -> float:
        """Returns when the answer came. Keys pressed before the question was up do not count."""
        by_key = {answer.key: answer for answer in question.answers}
        given: list[tuple[Answer, float]] = []

        def answered() -> bool:
            while self._keys and not given:
                key, pressed_s = self._keys.popleft()
                if key in by_key and pressed_s >= at_s:
                    given.append((by_key[key], pressed_s))
            return bool(given)

        if subject := self._stage.subject:
            choice, delay_s = subject.answer(cue.simulate, len(question.answers))
            self.wait_until(at_s + delay_s, answered)
            given.append((question.answers[choice], at_s + delay_s))
        self.wait_until(math.inf, answered)
        answer, pressed_s = given[0]
        self.answers[question.name] = answer.key
        self._send(answer, pressed_s)
        if record:
            log = partial(record.log.event, record, phase=cue.phase)
            columns = {"code": answer.code, "response_time": f"{pressed_s - self._shown_s:.3f}"}
            log(answer.label, pressed_s, 0.0, timed_by="key", **columns)
            if question.epoch and answer.epoch_label:
                phase, start_s, end_s = question.epoch
                onset_s = record.onsets_s[phase] + start_s
                log(answer.epoch_label, onset_s, end_s - start_s, timed_by="plan")
        return max(pressed_s, self._keeper.now())
