"""Making the text of a run's BIDS sidecars."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest

from phasewell.errors import listing
from phasewell.messages import Message
from phasewell.recording.base import GAP_ERROR
from phasewell.stream import Event, StreamInfo

FORMULA = re.compile(r"(?![+-]\d+(\.\d+)?$)\s*[=+@-]")
"""How a cell begins that a spreadsheet would run. A plain number with a sign is harmless."""

CHANNEL_COLUMNS = ("name", "type", "units", "status", "status_description", "high_cutoff")
"""The columns of `channels.tsv`. EEGLAB takes the fourth for the status, whatever its name."""

ChannelStatuses = Mapping[str, tuple[str, str]]
"""For a channel's name, its `status` and its `status_description`."""

_BIDS_TYPES = {
    "eeg": "EEG",
    "eog": "EOG",
    "ecg": "ECG",
    "emg": "EMG",
    "trigger": "TRIG",
    "aux": "MISC",
}


def json_text(fields: Mapping[str, object]) -> str:
    return json.dumps(fields, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def tsv_text(rows: Iterable[Sequence[object]]) -> str:
    """Return rows as lines of cells between tabs, with `n/a` for a cell that is empty or None."""
    return "".join("\t".join(map(spelt, row)) + "\n" for row in rows)


def eeg_json(info: StreamInfo, task: str, n_samples: int | None) -> str:
    """Return the text of `eeg.json`.

    `n_samples` is None until the run has ended, so that a cut run claims no false length.
    """
    counts = Counter(channel.kind for channel in info.channels)
    fields: dict[str, object] = {
        "TaskName": task,
        "SamplingFrequency": info.sfreq,
        "EEGReference": info.reference or "n/a",
        "PowerLineFrequency": info.mains_hz or "n/a",
        "SoftwareFilters": "n/a",
        "RecordingType": "continuous",
        "ManufacturersModelName": info.name,
        "EEGChannelCount": counts["eeg"],
        "EOGChannelCount": counts["eog"],
        "ECGChannelCount": counts["ecg"],
        "EMGChannelCount": counts["emg"],
        "TriggerChannelCount": counts["trigger"],
        "MISCChannelCount": counts["aux"],
    }
    if info.simulated:
        fields["TaskDescription"] = "Simulated signal: no person was recorded."
    if n_samples is not None:
        fields["RecordingDuration"] = n_samples / info.sfreq
    return json_text(fields)


def channels_tsv(info: StreamInfo, statuses: ChannelStatuses | None = None) -> str:
    """Return the text of `channels.tsv`. A channel with no status of its own is good."""
    rows: list[Sequence[object]] = [CHANNEL_COLUMNS]
    for channel in info.channels:
        status, description = (statuses or {}).get(channel.name, ("good", ""))
        kind = _BIDS_TYPES[channel.kind]
        rows.append((channel.name, kind, channel.unit, status, description, info.lowpass_hz))
    return tsv_text(rows)


class EventTable:
    """Makes the text of `events.tsv`. It is asked for at every cue, so unchanged rows are kept.

    EEGLAB takes an event's type from the column `value`, so that repeats the label, unless the
    events have values of their own. It cannot be the protocol's code: MNE-BIDS would add that to
    the label wherever one label has several.
    """

    def __init__(self, sfreq: float) -> None:
        self._sfreq = sfreq
        self._detail_columns: dict[str, None] = {}
        """The names of all details so far, as a set that keeps its order."""
        self._events: Sequence[Event] = ()
        self._rows: list[str] = []

    def text(self, events: Sequence[Event]) -> str:
        n_kept = self._n_unchanged(events)
        columns = dict.fromkeys(name for event in events[n_kept:] for name, _ in event.details)
        if not columns.keys() <= self._detail_columns.keys():
            self._detail_columns |= columns
            n_kept = 0  # Every row needs a cell for a new column.
        self._events = events
        self._rows[n_kept:] = map(self._row, events[n_kept:])
        heading = ("onset", "duration", "trial_type", "sample", *self._further_columns())
        return tsv_text([heading]) + "".join(self._rows)

    def _further_columns(self) -> dict[str, None]:
        if "value" in self._detail_columns:
            return self._detail_columns
        return {"value": None, **self._detail_columns}

    def _n_unchanged(self, events: Sequence[Event]) -> int:
        """Count the events at the start that are the very same objects as last time."""
        for index, (new, old) in enumerate(zip_longest(events, self._events)):
            if new is not old:
                return index
        return len(events)

    def _row(self, event: Event) -> str:
        onset = seconds(event.sample + event.fraction, self._sfreq)
        duration = seconds(event.n_samples, self._sfreq)
        details = dict(event.details)
        if "value" not in self._detail_columns:
            details["value"] = event.label
        cells = [details.get(column) for column in self._further_columns()]
        return tsv_text([(onset, duration, event.label, event.sample, *cells)])


def events_json(columns: Mapping[str, str]) -> str:
    """Return the text of `events.json`, given the description of each further column."""
    descriptions = {
        "trial_type": "What happened. BAD_ACQ_SKIP covers lost samples, which are stored as zeros.",
        "sample": "The onset as a sample index, counted from 0.",
        "value": "The source's own value for the event, or else trial_type again, for EEGLAB.",
        GAP_ERROR: "How many seconds off a gap may be, if only the clock could measure it.",
        **columns,
    }
    return json_text({name: {"Description": text} for name, text in descriptions.items()})


def label_warnings(table_name: str, labels: Iterable[str]) -> list[Message]:
    """Warn of labels that other programs would misread.

    BIDS has no way to escape a label, so each is stored as it is.
    """
    risky = {label for label in labels if FORMULA.match(label) or label.casefold() == "n/a"}
    if not risky:
        return []
    warning = Message(
        "{table} holds labels that a spreadsheet would run as formulas, or that other programs "
        "take for none: {labels}. They are stored exactly, so import the table as text.",
        table=table_name,
        labels=listing(sorted(risky), 8),
    )
    return [warning]


def seconds(n_samples: float, sfreq: float) -> str:
    """Spell a number of samples in seconds, to the nanosecond and with no trailing zeros."""
    return f"{n_samples / sfreq:.9f}".rstrip("0").rstrip(".")


def spelt(value: object) -> str:
    """Spell a value as one line with no tab, so that no reader takes users' text for structure."""
    if value is None:
        return "n/a"
    text = " ".join(str(value).replace("\t", " ").splitlines())
    if text.startswith('"'):
        return '"' + text.replace('"', '""') + '"'
    return text if text.strip() else "n/a"
