"""The events of one run: when each cue really came, beside when it was planned."""

import hashlib
import json
import threading
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path

from phasewell.engine.session.microphone import Listener
from phasewell.engine.session.session import Session
from phasewell.engine.threads.recorder import Recorder
from phasewell.experiment.protocol.timeline import Cue, Screen, Trial
from phasewell.experiment.sitting.timekeeper import Timekeeper
from phasewell.recording.base import DISCARDED_LABEL, PRACTICE
from phasewell.recording.marks import STATUS, STATUS_MEANING, Status, cover
from phasewell.stream import Event

SCREEN, SOUND = "screen", "sound"

COLUMNS = {
    "planned_onset": "When it was meant to begin, in seconds. The onset is when it did.",
    "timed_by": "What the onset is the time of: screen, sound, key or plan.",
    "code": "The protocol's number for it.",
    "phase": "The phase of the protocol that it belongs to.",
    "trial": "The trial's number within the run, from 1.",
    "item": "The trial's item: its word, fragment, hand or letter.",
    STATUS: STATUS_MEANING,
    "response_time": "Seconds from the question's onset to the key press.",
    "audio_frame": "The onset as a frame of the microphone's audio under sourcedata.",
    "note": "What the operator wrote.",
}


@dataclass
class TrialRecord:
    """A trial as it was run. `events` holds each one's key in the run's files."""

    trial: Trial
    number: int | None
    log: "RunLog"
    status: Status = "unmarked"
    events: dict[object, Event] = field(default_factory=dict)
    onsets_s: dict[str, float] = field(default_factory=dict)
    main: object = None


class RunLog:
    """The screen reports from one thread, and sounds and marks from others."""

    def __init__(
        self, session: Session, recorder: Recorder, keeper: Timekeeper, listener: Listener | None
    ) -> None:
        self.recorder, self._session, self._keeper = recorder, session, keeper
        self._listener, self._first_frame = listener, listener.record(recorder) if listener else 0
        self.n_counted = 0
        self._on_screen: tuple[TrialRecord, object] | None = None
        self._lock = threading.RLock()

    def begin(self, trial: Trial) -> TrialRecord:
        self.n_counted += trial.counted
        return TrialRecord(trial, self.n_counted if trial.counted else None, self)

    def event(
        self,
        record: TrialRecord,
        label: str,
        onset_s: float,
        duration_s: float,
        planned_s: float | None = None,
        /,
        **columns: object,
    ) -> object:
        """Returns the event's key."""
        sfreq, position = self._session.info.sfreq, self._keeper.sample_at(onset_s)
        if planned_s is not None:
            planned = (self._keeper.sample_at(planned_s) - self.recorder.first) / sfreq
            columns = {"planned_onset": f"{max(planned, 0):.6f}", **columns}
        if record.number:
            columns |= {"trial": record.number, "item": record.trial.item}
        if self._listener:
            columns["audio_frame"] = max(
                round(self._listener.frame_at(position)) - self._first_frame, 0
            )
        sample = max(round(position), self.recorder.first)
        event = Event(
            sample,
            max(round(position + duration_s * sfreq) - sample, 0),
            PRACTICE * record.trial.practice + label,
            tuple((name, str(value)) for name, value in columns.items() if value is not None),
            max(position, self.recorder.first) - sample,
        )
        with self._lock:
            self._keep(record, key := object(), event)
        if event.n_samples > sfreq / 2:
            self._session.steering.show_event(event)
        return key

    def screen_changed(
        self,
        screen: Screen,
        onset_s: float,
        shown: tuple[TrialRecord, object] | None,
        keeps_event: bool,
    ) -> None:
        """The last screen's event ends here. `shown` is the new one's, if the screen times it."""
        sample = self._sample_at(onset_s)
        with self._lock:
            if self._on_screen and not keeps_event:
                record, key = self._on_screen
                event = record.events[key]
                self._keep(record, key, replace(event, n_samples=max(sample - event.sample, 0)))
            self._on_screen = self._on_screen if keeps_event else shown
        described = {name: value for name, value in asdict(screen).items() if value or value == 0}
        if screen.picture:
            described["picture"] = stored_name(screen.picture)
        self.recorder.note(Event(sample, 0, SCREEN), json.dumps(described, ensure_ascii=False))

    def end_at(self, record: TrialRecord, cue: Cue, end_s: float) -> None:
        """For a cue that did not last as planned. An event that the screen times ends by itself."""
        with self._lock:
            for key, event in list(record.events.items())[::-1]:
                if ("phase", cue.phase) in event.details:
                    length = max(self._sample_at(end_s) - event.sample, 0)
                    return self._keep(record, key, replace(event, n_samples=length))
        return None

    def sound_began(self, sound: Path, onset_s: float) -> None:
        self.recorder.note(Event(self._sample_at(onset_s), 0, SOUND), stored_name(sound))

    def mark(self, record: TrialRecord, status: Status) -> None:
        """This works after the run has ended too."""
        with self._lock:
            record.status = status
            for key, event in record.events.items():
                self._keep(record, key, event)

    def _sample_at(self, time_s: float) -> int:
        return max(round(self._keeper.sample_at(time_s)), self.recorder.first)

    def _keep(self, record: TrialRecord, key: object, event: Event) -> None:
        record.events[key] = event
        if record.number is None:
            self.recorder.mark(event, key)
            return
        self.recorder.mark(replace(event, details=(*event.details, (STATUS, record.status))), key)
        whole = None
        if record.status == "discarded":
            whole = cover(list(record.events.values()), DISCARDED_LABEL)
            whole = replace(whole, details=(("trial", str(record.number)),))
        self.recorder.mark(whole, record.number)


@cache
def stored_name(stimulus: Path) -> str:
    """The name of a stimulus's copy in a data set. It changes with the content."""
    digest = hashlib.sha256(stimulus.read_bytes()).hexdigest()[:8]
    return f"{stimulus.stem}-{digest}{stimulus.suffix}"
