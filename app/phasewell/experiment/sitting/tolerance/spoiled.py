"""What becomes of a spoiled trial: it is discarded, recorded, put up for a repeat, and told of."""

import logging
import time
from collections import deque

from phasewell.experiment.sitting.agenda import Agenda
from phasewell.experiment.sitting.run_log import RunLog, TrialRecord
from phasewell.experiment.sitting.state import SpoiledRecord
from phasewell.experiment.sitting.tolerance.repeats import Repeats
from phasewell.messages import Message, joined

_log = logging.getLogger(__name__)

_ALARM_S = 10.0
"""How long the operator is shown a piece of news."""
_SHORTEST_TOLD_DELAY_S = 2.0
"""A shorter delay is no alarm by itself, since the subject may hear an alarm's beep."""
_MOST_ALARMS = 2
"""So many of the latest are shown at once."""


class SpoiledTrials:
    """A sitting's `Mishaps`, which runs on the cue thread. Any thread may read `alarms`."""

    def __init__(self, agenda: Agenda) -> None:
        self._agenda = agenda
        self._news: deque[tuple[float, Message]] = deque(maxlen=_MOST_ALARMS)
        self._run_log: RunLog | None = None
        self._repeats: Repeats | None = None
        self._awaiting_repeat: dict[int, SpoiledRecord] = {}  # By the trial's identity.

    @property
    def alarms(self) -> list[Message]:
        now_s = time.monotonic()
        return [text for told_s, text in list(self._news) if now_s - told_s < _ALARM_S]

    def begin_run(self, log: RunLog, repeats: Repeats) -> None:
        self._run_log = log
        self._repeats = repeats
        self._awaiting_repeat.clear()

    def begin_trial(self, record: TrialRecord) -> None:
        """Take note that a trial is being presented, which may be a repeat."""
        if stored := self._awaiting_repeat.pop(id(record.trial), None):
            stored.repeated = True

    def spoiled(self, record: TrialRecord, reason: Message) -> None:
        """Discard a trial, and have it repeated if that is still allowed."""
        if record.status == "discarded":  # Whoever did that decides on a repeat.
            return
        stored = self._discard(record, reason)
        assert self._repeats
        refusal = self._repeats.refusal(record.trial)
        if not refusal:
            self._repeats.add(record.trial)
            self._await_repeat(record, stored)
        discarded = Message("Trial {number} was discarded.", number=record.number)
        self._tell(joined([discarded, reason, refusal or Message("It will be repeated.")]))

    def unseen(self, record: TrialRecord) -> None:
        """Discard a trial that the subject could not see all of. The caller repeats it."""
        reason = Message("The subject's window was hidden.")
        self._await_repeat(record, self._discard(record, reason))

    def delayed(self, planned_s: float, at_s: float) -> None:
        if self._run_log:
            self._run_log.note_delay(planned_s, at_s)
        text = Message(
            "The cues were held up, and go on {seconds:.1f} s later than planned.",
            seconds=at_s - planned_s,
        )
        if at_s - planned_s < _SHORTEST_TOLD_DELAY_S:
            _log.warning("%s", text)
        else:
            self._tell(text)

    def _discard(self, record: TrialRecord, reason: Message) -> SpoiledRecord:
        assert record.number
        record.log.discard(record, reason)
        stored = SpoiledRecord(record.number, record.trial.condition, reason)
        self._agenda.add_spoiled(record.log, stored)
        return stored

    def _await_repeat(self, record: TrialRecord, stored: SpoiledRecord) -> None:
        record.will_be_repeated = True
        self._awaiting_repeat[id(record.trial)] = stored

    def _tell(self, text: Message) -> None:
        _log.warning("%s", text)
        self._news.append((time.monotonic(), text))
