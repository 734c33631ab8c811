"""BIDS data sets: finding the recording in a folder, and what its sidecars say about it."""

import csv
import io
import json
import os
import re
from collections import defaultdict
from collections.abc import Container
from dataclasses import replace
from pathlib import Path

from phasewell.encodings import is_unicode
from phasewell.errors import UserError, listing
from phasewell.recording.base import Recording
from phasewell.recording.brainvision import GAP_LABEL
from phasewell.recording.disk import number, read_text
from phasewell.recording.timeline import event_at
from phasewell.stream import Event
from phasewell.stream.kinds import kind_by_type
from phasewell.stream.names import tidy_names

_RECORDING = re.compile(r"(sub-.+)_(i?eeg|meg)\.(vhdr|edf|bdf|set|fif)", re.IGNORECASE)
_SIDECAR = re.compile(r"(sub-.+)_(events\.tsv|channels\.tsv|i?eeg\.json)", re.IGNORECASE)
_NOT_RAW = ("derivatives", "sourcedata", "code", "stimuli")
_MAX_DEPTH = 3  # From the root: a subject, a session and a kind of data.
_EVENT_COLUMNS = ("onset", "duration", "trial_type", "sample", "")
_ROUNDED_ONSET_S = 5e-4

_Row = dict[str, str]


def recording_in(folder: Path) -> Path:
    found = recordings_under(folder)
    if not found:
        raise UserError(
            f"{folder} is a folder with no BIDS recording (sub-…_eeg.vhdr, .edf, .bdf or .set) "
            "in it. Give a recording's file."
        )
    if len(found) > 1:
        names = listing((path.relative_to(folder).as_posix() for path in found), 20)
        raise UserError(f"{folder} holds {len(found)} recordings. Give one of them: {names}.")
    return found[0]


def recording_described_by(path: Path) -> Path | None:
    """The recording beside one of its own sidecars."""
    if sidecar := _SIDECAR.fullmatch(path.name):
        for other in sorted(path.parent.iterdir()):
            if (match := _RECORDING.fullmatch(other.name)) and match[1] == sidecar[1]:
                return other
    return None


def with_sidecars(recording: Recording) -> Recording:
    """Unchanged unless the file is named as BIDS names a recording."""
    match = _RECORDING.fullmatch(recording.path.name)
    if match is None:
        return recording
    entities = set(match[1].split("_"))
    for path in _sidecars(recording.path, entities, f"{match[2].lower()}.json"):
        recording = _with_description(recording, path)
    for path in _sidecars(recording.path, entities, "channels.tsv")[-1:]:
        recording = _with_channels(recording, path)
    for path in _sidecars(recording.path, entities, "events.tsv")[-1:]:
        recording = _with_events(recording, path)
    return recording


def marked_bad(path: Path) -> list[str]:
    """The channels whose status is bad in the recording's table of channels."""
    match = _RECORDING.fullmatch(path.name)
    tables = _sidecars(path, set(match[1].split("_")), "channels.tsv")[-1:] if match else []
    rows = (row for table in tables for row in _table(table, "name"))
    return [r.get("name", "") for r in rows if r.get("status", "").strip().casefold() == "bad"]


def recordings_under(folder: Path) -> list[Path]:
    found = []
    for parent, folders, files in os.walk(folder):
        is_deep = len(Path(parent).relative_to(folder).parts) >= _MAX_DEPTH
        folders[:] = [f for f in folders if not (is_deep or f in _NOT_RAW or f.startswith("."))]
        found += [Path(parent, name) for name in files if _RECORDING.fullmatch(name)]
    return sorted(found)


def _sidecars(path: Path, entities: set[str], ending: str) -> list[Path]:
    """All that apply, the most specific last. They may lie in any folder up to the root."""
    folders = list(Path(os.path.normpath(path.absolute())).parents)[: _MAX_DEPTH + 1]
    roots = (i for i, f in enumerate(folders) if (f / "dataset_description.json").is_file())
    found = []
    for folder in reversed(folders[: next(roots, 0) + 1]):
        named = ((other.name.split("_"), other) for other in sorted(folder.iterdir()))
        fitting = [(len(n), p) for n, p in named if n[-1] == ending and entities >= set(n[:-1])]
        found += [other for _, other in sorted(fitting)]
    return found


def _with_description(recording: Recording, path: Path) -> Recording:
    try:
        fields = json.loads(read_text(path), parse_int=float)
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        return recording.warning(f"{path.name} is not a JSON object, so it is ignored.")
    info = recording.info
    mains_hz = number(str(fields.get("PowerLineFrequency")))
    if mains_hz and mains_hz > 0:
        info = replace(info, mains_hz=mains_hz)
    reference = fields.get("EEGReference") or fields.get("iEEGReference")
    if isinstance(reference, str) and reference != "n/a":
        info = replace(info, reference=reference)
    return replace(recording, info=info)


def _with_channels(recording: Recording, path: Path) -> Recording:
    """Types come from the table. Units do not: only the file knows how its values are stored."""
    info, rows = recording.info, _table(path, "name")
    channels, cutoffs, unknown, bad = list(info.channels), [], [], []
    for name, row in zip(tidy_names([row.get("name", "") for row in rows]), rows, strict=True):
        if (at := info.find(name)) is None:
            unknown.append(name)
            continue
        if "type" in row:
            channels[at] = replace(channels[at], kind=kind_by_type(row["type"]))
        if channels[at].kind == "eeg" and (cutoff := number(row.get("high_cutoff", ""))):
            cutoffs.append(cutoff)
        if row.get("status", "").strip().casefold() == "bad":
            bad.append(name)
    lowpass_hz = min((hz for hz in cutoffs if 0 < hz < info.sfreq / 2), default=info.lowpass_hz)
    warnings = list(info.warnings)
    if unknown:
        warnings.append(
            f"{path.name} lists channels that were not recorded: {listing(unknown, 8)}."
        )
    if bad:
        warnings.append(f"{path.name} marks as bad: {listing(bad)}. Choose others with --channels.")
    info = replace(info, channels=tuple(channels), lowpass_hz=lowpass_hz, warnings=tuple(warnings))
    return replace(recording, info=info)


def _with_events(recording: Recording, path: Path) -> Recording:
    """The file's own gaps stay: a killed run may have marked one that the table still lacks."""
    rows = _table(path, "onset")
    if not rows:
        return recording
    if not is_unicode(path):
        recording = recording.warning(
            f"{path.name} is not in UTF-8, and is read as Western Windows text. If its labels "
            "look wrong, save it as UTF-8."
        )
    timed = (
        _event(path, row, label, recording.info.sfreq)
        for row, label in zip(rows, _labels(rows, recording.event_counts), strict=True)
    )
    events = [event for event in timed if event]
    if n_untimed := len(rows) - len(events):
        recording = recording.warning(
            f"{path.name}: rows with no onset are left out ({n_untimed})."
        )
    gaps = (event for event in recording.events if event.label == GAP_LABEL)
    return replace(recording, events=(*events, *gaps))


def _labels(rows: list[_Row], marked: Container[str]) -> list[str]:
    """The trial type, followed by the value where one type has several, as in MNE-BIDS.

    A type that is `marked` in the recording itself is a whole label already.
    """
    values = defaultdict(set)
    for row in rows:
        values[row.get("trial_type")].add(row.get("value"))
    labels = []
    for row in rows:
        kind, value = row.get("trial_type"), row.get("value")
        is_shared = kind and value and kind not in marked and len(values[kind] - {None}) > 1
        labels.append(f"{kind}/{value}" if is_shared else kind or value or "event")
    return labels


def _event(path: Path, row: _Row, label: str, sfreq: float) -> Event | None:
    onset_s, duration_s = (_seconds(path, row, column) for column in ("onset", "duration"))
    sample = number(row.get("sample", ""))
    if sample is not None and (onset_s is None or _is_rounded(onset_s, sample, sfreq)):
        onset_s = sample / sfreq
    if onset_s is None:
        return None
    details = tuple((column, text) for column, text in row.items() if column not in _EVENT_COLUMNS)
    event = event_at(onset_s, duration_s or 0.0, label, sfreq)
    fraction = (_seconds(path, row, "onset") or onset_s) * sfreq - event.sample
    return replace(event, details=details, fraction=fraction)


def _is_rounded(onset_s: float, sample: float, sfreq: float) -> bool:
    """Programs count samples from 0 or from 1, so that column only refines a rounded onset."""
    between_samples = 0.01 < onset_s * sfreq % 1 < 0.99
    return between_samples and abs(sample / sfreq - onset_s) <= _ROUNDED_ONSET_S


def _seconds(path: Path, row: _Row, column: str) -> float | None:
    text = row.get(column, "nan").strip()
    value = number(text)
    if value is None and text.casefold() not in ("nan", "na"):
        raise UserError(f"{path} has the {column} {text[:40]!r}. Give it in seconds, or as n/a.")
    return value


def _table(path: Path, required: str) -> list[_Row]:
    """Rows without their empty cells. Spreadsheets may have added a title or changed the tabs."""
    text = read_text(path).replace("\0", "")
    if not text.strip():
        return []
    for delimiter in "\t;,":
        try:
            lines = list(
                csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True)
            )
        except csv.Error:  # A stray quotation mark, which then stands for itself.
            lines = [line.split(delimiter) for line in text.split("\n")]
        for at, line in enumerate(lines[:20]):
            if required in (columns := ["_".join(cell.casefold().split()) for cell in line]):
                rows = (_row(columns, cells) for cells in lines[at + 1 :])
                return [row for row in rows if row]
    raise UserError(f"{path} has no column {required}. Name the columns in its first row.")


def _row(columns: list[str], cells: list[str]) -> _Row:
    pairs = zip(columns, cells, strict=False)
    return {column: cell for column, cell in pairs if cell.strip().casefold() not in ("", "n/a")}
