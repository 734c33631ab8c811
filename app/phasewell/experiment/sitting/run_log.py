"""The events of one run: when each cue really came, beside when it was planned.

Events go into the run's table of events. Every screen and every sound also goes into the run's
log as a note, from which a replay shows and plays them again.
"""

import hashlib
import json
import threading
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import TypeAlias

from phasewell.engine.session.microphone import Listener
from phasewell.engine.session.session import Session
from phasewell.engine.threads.recorder import Recorder
from phasewell.experiment.protocol.timeline import Cue, Screen, Trial
from phasewell.experiment.sitting.timekeeper import Timekeeper
from phasewell.recording.base import PRACTICE
from phasewell.recording.bids.layout import DERIVATIVES
from phasewell.recording.marks import STATUS_MEANING
from phasewell.recording.statuses import STATUS, Status, trial_cover
from phasewell.signals.predictor import Prediction
from phasewell.stream import Event

SCREEN = "screen"
"""The label of a note that describes a new screen, in JSON."""
SOUND = "sound"
"""The label of a note that names a sound as it begins."""
DELAY = "delay"
"""The label of a note that spans the time by which all later cues were put off."""
STIMULI = DERIVATIVES / "stimuli"
"""Where a data set keeps copies of the sounds and pictures that those notes name."""

COLUMNS = {
    "planned_onset": "When it was meant to begin, in seconds. The onset is when it did.",
    "timed_by": "What the onset is the time of: screen, sound, key or plan.",
    "code": "The protocol's number for it.",
    "phase": "The phase of the protocol that it belongs to.",
    "trial": "The trial's number within the run, from 1.",
    "item": "The trial's item: its word, fragment, hand or letter.",
    STATUS: STATUS_MEANING,
    "discard_reason": "What went wrong, if the program itself discarded the trial.",
    "response": "The key that was pressed for this cue.",
    "response_time": "Seconds from the onset of the question or the cue to the key press.",
    "correct": "1 if that key, or pressing none, was right for this cue, and 0 if it was wrong.",
    "audio_frame": "The onset as a frame of the microphone's audio under sourcedata.",
    "note": "What the operator wrote.",
}
"""The columns that an experiment adds to the table of events, as the data set describes them."""

_TAKEN_COLUMNS = {
    *COLUMNS,
    *("onset", "duration", "trial_type", "sample", "value", "stim_file", "channel", "hed"),
    *("description", "ch_names"),
}
"""The names that mean something else to Phasewell, to BIDS or to MNE's annotations."""
_ITEM_PREFIX = "item_"

SHORTEST_SHOWN_S = 0.5
"""Only events that last longer than this are shown on the traces."""

EventKey: TypeAlias = object
"""Stands for one event in the run's files. Writing an event under the same key replaces it."""


@dataclass
class TrialRecord:
    """A trial as it was run."""

    trial: Trial
    number: int | None
    """Its number within the run, from 1. A trial that is not counted, such as a break, has None."""
    log: "RunLog"
    status: Status = "unmarked"
    discard_reason: str = ""
    """What went wrong, if the program discarded it. That stays true under a later mark."""
    will_be_repeated: bool = False
    """Whether the program has put it up for a repeat."""
    is_in_watched_part: bool = False
    """Whether its present cue is held to the tolerance."""
    is_let_go: bool = False
    """Whether nothing can spoil it any more."""
    events: dict[EventKey, Event] = field(default_factory=dict)
    shown_keys: list[EventKey] = field(default_factory=list)
    """The keys of those events that the console was shown."""
    onsets_s: dict[str, float] = field(default_factory=dict)
    """The planned onset of each phase so far, by the phase's name."""
    main_key: EventKey | None = None
    """The key of the main phase's event, once that has begun."""
    on_event: Callable[[Event, bool], None] = lambda event, is_main: None
    """Is told of each cue's event as it is logged, and whether that is the main one."""
    main_prediction: Future[Prediction] | None = None
    """The decoder's answer about the main phase, if the trial's feedback needs one."""
    flash_predictions: list[tuple[int, Future[Prediction]]] = field(default_factory=list)
    """The code of each flash of the letter that is being spelled, and the answer about it."""

    @property
    def main_event(self) -> Event | None:
        return self.events.get(self.main_key)


class RunLog:
    """Writes a run's events to its recorder, and revises them as their ends and marks are known.

    The screen reports from one thread, and sounds and the operator's marks from others. Times are
    the timekeeper's. Anything from before the recording began is placed on its first sample.
    """

    def __init__(
        self, session: Session, recorder: Recorder, keeper: Timekeeper, listener: Listener | None
    ) -> None:
        self.recorder = recorder
        self._session = session
        self._keeper = keeper
        self._listener = listener
        self._first_audio_frame = 0
        if listener:
            self._first_audio_frame = listener.record(recorder)
        self.n_counted = 0
        """How many counted trials have begun."""
        self._on_screen: tuple[TrialRecord, EventKey] | None = None
        """The event that the present screen started, and that the next screen will end."""
        self._lock = threading.RLock()

    def is_recorded(self, time_s: float) -> bool:
        """Whether the recording had begun by this time."""
        return self._keeper.sample_at(time_s) >= self.recorder.first

    def begin(self, trial: Trial) -> TrialRecord:
        """Return the record for a trial that is about to begin."""
        if not trial.counted:
            return TrialRecord(trial, number=None, log=self)
        self.n_counted += 1
        return TrialRecord(trial, number=self.n_counted, log=self)

    def event(
        self,
        record: TrialRecord,
        label: str,
        onset_s: float,
        duration_s: float,
        planned_s: float | None = None,
        /,
        **columns: object,
    ) -> EventKey:
        """Log an event of a trial, and return its key. A column whose value is None is left out."""
        sfreq = self._session.info.sfreq
        position = self._keeper.sample_at(onset_s)
        details = self._details(record, position, planned_s, columns)
        sample = max(round(position), self.recorder.first)
        n_samples = max(round(position + duration_s * sfreq) - sample, 0)
        fraction = max(position, self.recorder.first) - sample
        if record.trial.practice:
            label = PRACTICE + label
        event = Event(sample, n_samples, label, details, fraction)

        key = object()
        with self._lock:
            self._write(record, key, event)
            if n_samples > sfreq * SHORTEST_SHOWN_S:
                record.shown_keys.append(key)
                self._show(record, key)
        return key

    def add_columns(self, record: TrialRecord, key: EventKey, columns: dict[str, object]) -> None:
        """Add to an event what has become known since it was logged, less any None."""
        added = [(name, str(value)) for name, value in columns.items() if value is not None]
        with self._lock:
            event = record.events[key]
            self._write(record, key, replace(event, details=(*event.details, *added)))

    def screen_changed(
        self,
        screen: Screen,
        onset_s: float,
        started: tuple[TrialRecord, EventKey] | None,
        keeps_event: bool,
    ) -> None:
        """Note a new screen. `started` is the event that it starts, if there is one.

        The event that the last screen started ends here, unless `keeps_event` is set.
        """
        sample = self._sample_at(onset_s)
        with self._lock:
            if not keeps_event:
                if self._on_screen:
                    record, key = self._on_screen
                    self._end_event(record, key, sample)
                self._on_screen = started
        self.recorder.note(Event(sample, 0, SCREEN), _as_json(screen))

    def end_at(self, record: TrialRecord, cue: Cue, end_s: float) -> None:
        """End the latest event of a cue that did not last as planned.

        An event that the screen times has no need of this, since the next screen ends it.
        """
        with self._lock:
            for key, event in reversed(list(record.events.items())):
                if ("phase", cue.phase) in event.details:
                    self._end_event(record, key, self._sample_at(end_s))
                    return

    def sound_began(self, sound: Path, onset_s: float) -> None:
        self.recorder.note(Event(self._sample_at(onset_s), 0, SOUND), stored_name(sound))

    def mark(self, record: TrialRecord, status: Status) -> None:
        """Give a trial a status, on all of its events. This works after the run has ended too."""
        with self._lock:
            record.status = status
            for key, event in record.events.items():
                self._write(record, key, event)
            for key in record.shown_keys:
                self._show(record, key)

    def discard(self, record: TrialRecord, reason: str) -> None:
        """Discard a trial, and store the reason on all of its events."""
        record.discard_reason = reason
        self.mark(record, "discarded")

    def note_delay(self, planned_s: float, at_s: float) -> None:
        """Note that the cue which was planned for one time, and all after it, were put off."""
        start = self._sample_at(planned_s)
        self.recorder.note(Event(start, self._sample_at(at_s) - start, DELAY))

    def _details(
        self,
        record: TrialRecord,
        position: float,
        planned_s: float | None,
        columns: dict[str, object],
    ) -> tuple[tuple[str, str], ...]:
        """Return the text for each column of an event that begins at `position` in the EEG."""
        values: dict[str, object] = {}
        if planned_s is not None:
            samples_into_run = self._keeper.sample_at(planned_s) - self.recorder.first
            planned_onset_s = max(samples_into_run / self._session.info.sfreq, 0)
            values["planned_onset"] = f"{planned_onset_s:.6f}"
        values |= columns
        if record.number:
            values["trial"] = record.number
            values["item"] = record.trial.item
            values |= {item_column(name): value for name, value in record.trial.columns}
        if self._listener:
            frame = round(self._listener.frame_at(position))
            values["audio_frame"] = max(frame - self._first_audio_frame, 0)
        return tuple((name, str(value)) for name, value in values.items() if value is not None)

    def _show(self, record: TrialRecord, key: EventKey) -> None:
        """Give an event to the traces and the running contrast, with its trial's present status."""
        event = record.events[key]
        details = (*event.details, (STATUS, record.status))
        self._session.steering.show_event(replace(event, details=details))

    def _sample_at(self, time_s: float) -> int:
        return max(round(self._keeper.sample_at(time_s)), self.recorder.first)

    def _end_event(self, record: TrialRecord, key: EventKey, stop: int) -> None:
        event = record.events[key]
        self._write(record, key, replace(event, n_samples=max(stop - event.sample, 0)))

    def _write(self, record: TrialRecord, key: EventKey, event: Event) -> None:
        """Write an event, or write it again. The caller holds the lock."""
        record.events[key] = event
        if record.number is None:
            self.recorder.mark(event, key)
            return
        details = (*event.details, (STATUS, record.status))
        if record.discard_reason:
            details += (("discard_reason", record.discard_reason),)
        self.recorder.mark(replace(event, details=details), key)

        # A trial that is to be left out has one more event, which covers it whole. That event's
        # key is the trial's number, and None withdraws it when the mark is taken back.
        covering = trial_cover(list(record.events.values()), record.status)
        self.recorder.mark(covering, record.number)


def item_column(name: str) -> str:
    """Return what a spreadsheet's column is called in the table of events.

    A name that is taken gets a prefix. So does one that could be mistaken for such a name.
    """
    if name in _TAKEN_COLUMNS:
        return _ITEM_PREFIX + name
    if name.startswith(_ITEM_PREFIX):
        rest = name.removeprefix(_ITEM_PREFIX)
        return _ITEM_PREFIX + item_column(rest)
    return name


@cache
def stored_name(stimulus: Path) -> str:
    """Return the name of a stimulus's copy in a data set. The name changes with the content."""
    digest = hashlib.sha256(stimulus.read_bytes()).hexdigest()[:8]
    return f"{stimulus.stem}-{digest}{stimulus.suffix}"


def stimulus_folder_of(header: Path) -> Path | None:
    """Return the folder with the copies of a recorded run's stimuli, if its data set has one."""
    for parent in header.resolve().parents:
        if (parent / STIMULI).is_dir():
            return parent / STIMULI
    return None


def _as_json(screen: Screen) -> str:
    """Describe a screen by the fields that are in use. A 0, such as the first cell, is in use."""
    fields = {name: value for name, value in asdict(screen).items() if value or value == 0}
    if screen.picture:
        fields["picture"] = stored_name(screen.picture)
    return json.dumps(fields, ensure_ascii=False)
