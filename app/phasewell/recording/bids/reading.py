"""Reading what a recording's sidecars say about it: its description, channels and events."""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from phasewell.encodings import is_unicode
from phasewell.errors import UserError, about, listing
from phasewell.files import latest_version, spare_of
from phasewell.messages import Message
from phasewell.recording.base import GAP_LABEL, Recording, marked_bad, warned
from phasewell.recording.bids.event_labels import other_label_column, row_labels
from phasewell.recording.bids.finding import nearest_sidecar, sidecars_of
from phasewell.recording.bids.layout import derived_beside
from phasewell.recording.bids.tables import Row, read_table
from phasewell.recording.readers.disk import number, read_text
from phasewell.recording.readers.limits import lowest_cutoff
from phasewell.recording.readers.timeline import event_at
from phasewell.setting_names import named
from phasewell.stream import Event
from phasewell.stream.channels.kinds import known_kind
from phasewell.stream.channels.names import tidy_names

_EVENT_COLUMNS = ("onset", "duration", "trial_type", "sample", "")
"""The columns of `events.tsv` that do not become an event's details."""
_ROUNDED_ONSET_S = 5e-4
"""How far off an onset can be that was rounded to a millisecond."""


def with_sidecars(recording: Recording) -> Recording:
    """Add to a recording what its sidecars say. It has none unless it has a BIDS name."""
    path = recording.path
    bad_in_file = recording._load_bad_channels() if recording._load_bad_channels else []
    recording = replace(recording, _load_bad_channels=partial(bad_channels_of, path, bad_in_file))
    if still_bad := [name for name in bad_in_file if name in bad_channels_of(path, bad_in_file)]:
        recording = warned(recording, _bad_channels_warning(path.name, still_bad))
    for description in sidecars_of(path, "{kind}.json"):
        recording = _with_description(recording, description)
    if channels := nearest_sidecar(path, "channels.tsv"):
        recording = _with_channels(recording, channels)
    if events := nearest_sidecar(path, "events.tsv"):
        recording = _with_events(recording, events)
    return warned(recording, *_spare_warnings([channels, events]))


@about("channels")
def channels_to_use(recordings: Sequence[Recording], wanted: Sequence[str] | None) -> list[str]:
    """Return the wanted channels, or else the first recording's EEG less what any marks as bad."""
    info = recordings[0].info
    rows = info.pick(wanted)
    if wanted is None:
        bad_rows = {info.find(name) for recording in recordings for name in marked_bad(recording)}
        rows = [row for row in rows if row not in bad_rows]
    if not rows:
        raise UserError(
            Message(
                "Every EEG channel of {name} is marked as bad. Use {setting}.",
                name=info.name,
                setting=named("channels"),
            ),
            setting="channels",
        )
    return [info.names[row] for row in rows]


def row_events(recording: Recording, path: Path, rows: list[Row]) -> list[Event | None]:
    """Return the event of each row of the table of events at `path`, or None if it has no onset."""
    labels = row_labels(rows, recording.event_counts)
    sfreq = recording.info.sfreq
    return [_event(path, row, label, sfreq) for row, label in zip(rows, labels, strict=True)]


def run_settings(header: Path) -> dict[str, Any]:
    """Return the settings with which Phasewell recorded a run. Any other recording has none."""
    path = derived_beside(header, "run.json")
    return json_fields(path) if path else {}


def json_fields(path: Path) -> dict[str, Any]:
    """Return the fields of a JSON object, or none if the file cannot be read as one."""
    try:
        fields = json.loads(read_text(path))
    except (OSError, UserError, ValueError, RecursionError):
        return {}
    return fields if isinstance(fields, dict) else {}


def _spare_warnings(tables: Sequence[Path | None]) -> list[Message]:
    return [
        Message(
            "{spare} is read in place of {table}, which another program held as the run ended. Put "
            "it in that place, so that other programs read it too.",
            spare=spare_of(table).name,
            table=table.name,
        )
        for table in tables
        if table and latest_version(table) != table
    ]


def _bad_channels_warning(file_name: str, channels: Sequence[str]) -> Message:
    return Message(
        "{table} marks as bad: {channels}. Maps and models leave them out.",
        table=file_name,
        channels=listing(channels),
    )


def bad_channels_of(recording_path: Path, bad_in_file: Sequence[str] = ()) -> list[str]:
    """Read the names of the channels whose status is bad in a recording's `channels.tsv`.

    For a channel that has no status there, the recording's own file decides.
    """
    table = nearest_sidecar(recording_path, "channels.tsv")
    rows = read_table(table, "name") if table else []
    with_status = {row.get("name") for row in rows if "status" in row}
    bad_in_table = [row.get("name", "") for row in rows if _is_bad(row)]
    return bad_in_table + [name for name in bad_in_file if name not in with_status]


def _is_bad(row: Row) -> bool:
    return row.get("status", "").strip().casefold() == "bad"


def _with_description(recording: Recording, path: Path) -> Recording:
    """Take the mains frequency and the reference from a sidecar such as `eeg.json`."""
    try:
        fields = json.loads(read_text(path), parse_int=float)
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        warning = Message("{name} is not a JSON object, so it is ignored.", name=path.name)
        return warned(recording, warning)
    info = recording.info
    mains_hz = number(str(fields.get("PowerLineFrequency")))
    if mains_hz and mains_hz > 0:
        info = replace(info, mains_hz=mains_hz)
    reference = fields.get("EEGReference") or fields.get("iEEGReference")
    if isinstance(reference, str) and reference != "n/a":
        info = replace(info, reference=reference)
    return replace(recording, info=info)


def _with_channels(recording: Recording, path: Path) -> Recording:
    """Take the channels' kinds and their low-pass from `channels.tsv`.

    Units are not taken, since only the file knows how its values are stored.
    """
    info = recording.info
    rows = read_table(path, "name")
    names = tidy_names([row.get("name", "") for row in rows])
    channels = list(info.channels)
    cutoffs_hz: list[float | None] = []
    unrecorded: list[str] = []
    unknown_types: list[Message] = []
    bad: list[str] = []
    for name, row in zip(names, rows, strict=True):
        index = info.find(name)
        if index is None:
            unrecorded.append(name)
            continue
        if kind := known_kind(row.get("type", "")):
            channels[index] = replace(channels[index], kind=kind)
        elif "type" in row:
            unknown_types.append(
                Message("{type!r} for {channel}", type=row["type"][:20], channel=name)
            )
        if channels[index].kind == "eeg":
            cutoffs_hz.append(number(row.get("high_cutoff", "")))
        if _is_bad(row):
            bad.append(name)
    lowpass_hz = lowest_cutoff(cutoffs_hz, info.sfreq) or info.lowpass_hz
    info = replace(info, channels=tuple(channels), lowpass_hz=lowpass_hz)
    warnings = _channel_warnings(path.name, unrecorded, unknown_types, bad)
    return warned(replace(recording, info=info), *warnings)


def _channel_warnings(
    table: str, unrecorded: list[str], unknown_types: list[Message], bad: list[str]
) -> list[Message]:
    warnings = []
    if unrecorded:
        warnings.append(
            Message(
                "{table} lists channels that were not recorded: {channels}.",
                table=table,
                channels=listing(unrecorded, 8),
            )
        )
    if unknown_types:
        warnings.append(
            Message(
                "{table} has types that BIDS does not know, so the channels' names decide: "
                "{types}.",
                table=table,
                types=listing(unknown_types, 8),
            )
        )
    if bad:
        warnings.append(_bad_channels_warning(table, bad))
    return warnings


def _with_events(recording: Recording, path: Path) -> Recording:
    """Replace the file's own events with those of `events.tsv`, if that has any rows.

    The file's own gaps stay: a killed run may have marked one that the table still lacks.
    """
    rows = read_table(path, "onset")
    if not rows:
        return recording
    warnings = []
    if not is_unicode(path):
        warnings.append(
            Message(
                "{table} is not in UTF-8, and is read as Western Windows text. If its labels look "
                "wrong, save it as UTF-8.",
                table=path.name,
            )
        )
    if column := other_label_column(rows, recording.event_counts):
        warnings.append(
            Message(
                "{table} has no trial_type, so the labels are those of its column {column}. "
                "{setting} adds the events of another column.",
                table=path.name,
                column=column,
                setting=named("events_from"),
            )
        )
    events = [event for event in row_events(recording, path, rows) if event]
    if len(events) < len(rows):
        warnings.append(
            Message(
                "{table}: rows with no onset are left out ({count}).",
                table=path.name,
                count=len(rows) - len(events),
            )
        )
    gaps = [event for event in recording.events if event.label == GAP_LABEL]
    return warned(replace(recording, events=tuple(events + gaps)), *warnings)


def _event(path: Path, row: Row, label: str, sfreq: float) -> Event | None:
    stated_onset_s = _seconds(path, row, "onset")
    duration_s = _seconds(path, row, "duration")
    sample = number(row.get("sample", ""))
    onset_s = stated_onset_s
    if sample is not None and (onset_s is None or _is_rounded(onset_s, sample, sfreq)):
        onset_s = sample / sfreq
    if onset_s is None:
        return None
    event = event_at(onset_s, duration_s or 0.0, label, sfreq)
    cells = {column: text for column, text in row.items() if column not in _EVENT_COLUMNS}
    if cells.get("value") == row.get("trial_type"):  # It only repeats the label, for EEGLAB.
        cells.pop("value", None)
    details = tuple(cells.items())
    fraction = (stated_onset_s or onset_s) * sfreq - event.sample
    return replace(event, details=details, fraction=fraction)


def _is_rounded(onset_s: float, sample: float, sfreq: float) -> bool:
    """Tell whether an onset is only the time of its row's `sample`, rounded.

    Programs count samples from 0 or from 1, so that column is trusted only to refine such an onset.
    """
    is_between_samples = 0.01 < (onset_s * sfreq) % 1 < 0.99
    return is_between_samples and abs(sample / sfreq - onset_s) <= _ROUNDED_ONSET_S


def _seconds(path: Path, row: Row, column: str) -> float | None:
    """Return a row's onset or duration, or None if it has none."""
    text = row.get(column, "nan").strip()
    value = number(text)
    if value is None and text.casefold() not in ("nan", "na"):
        raise UserError(
            Message(
                "{path} has the {column} {text!r}. Give it in seconds, or as n/a.",
                path=path,
                column=column,
                text=text[:40],
            )
        )
    return value
