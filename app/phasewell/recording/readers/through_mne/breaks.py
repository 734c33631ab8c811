"""The breaks in time that a format holds, and that MNE-Python's reader of it passes over.

They are looked for by the class of the Raw, so that a file and a caller's Raw of it are alike.
"""

import re
import struct
import warnings
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from phasewell.arrays import Floats, Signal
from phasewell.errors import UserError
from phasewell.messages import Message
from phasewell.recording.base import Recording, chunk_samples, cut, merged, warned
from phasewell.recording.readers.disk import number, opened, read_text
from phasewell.recording.readers.edf.header import read_header
from phasewell.recording.readers.edf.reader import open_edf
from phasewell.recording.readers.joins import with_joins
from phasewell.recording.readers.status import with_biosemi_pauses
from phasewell.recording.readers.stretches import StretchFinder
from phasewell.stream import Event, Gap

_EEGLAB_BOUNDARIES = ("boundary", "-99", "-99.0")
"""The types of a boundary in an EEGLAB file. It is -99 where the events are numbers."""

# The layout of a Neuroscan file.
_CNT_HEADER_BYTES = 900
_CNT_CHANNEL_BYTES = 75
_CNT_N_CHANNELS_AT = 370
_CNT_RATE_AT = 376
_CNT_TABLE_POSITION_AT = 886
_CNT_EVENTS = {1: "<3xBl", 2: "<3xBl11x", 3: "<3xBl11x"}
"""For each type of table, how to unpack an event's flags and its place in the file."""
_CNT_BREAK_FLAGS = (0xB, 0xE)
"""The upper four bits of the flags of a DC reset, and of a discontinuity."""

_PERSYST_RATE = re.compile(r"^SamplingRate=(.+)$", re.MULTILINE | re.IGNORECASE)
_PERSYST_TIME = re.compile(r"^(\d{1,18})=(.+)$", re.MULTILINE)
"""A line of the section `[SampleTimes]`: a sample, and its time in seconds."""
_LEAST_PERSYST_PAUSE_S = 1.0
"""Those times may be whole seconds, so a smaller step is not taken for a pause."""


@dataclass(frozen=True)
class _FilePart:
    """The samples of a Raw that one file gives, counted at the Raw's rate `sfreq`."""

    path: Path
    span: range
    n_cropped: int
    """How many of the file's samples come before them."""
    sfreq: float

    def sample_at(self, time_s: float) -> int:
        """Return the Raw's sample at a time within the file."""
        return round(time_s * self.sfreq) - self.n_cropped + self.span.start

    def samples_within(self, times_s: Iterable[float]) -> list[int]:
        return [sample for sample in map(self.sample_at, times_s) if sample in self.span]


def with_breaks(recording: Recording, raw: Any) -> Recording:
    """Add the gaps and joins that the Raw's annotations leave out."""
    if find_breaks := _BY_CLASS.get(type(raw).__name__):
        recording = find_breaks(recording, raw)
    return _with_status_pauses(recording)


def _with_status_pauses(recording: Recording) -> Recording:
    """Look at a channel `Status`. MNE keeps BioSemi's bit for a pause, even in a FIF file."""
    row = recording.info.find("Status")
    if row is None or recording.info.channels[row].kind != "trigger":
        return recording

    def load_word(start: int, stop: int) -> Signal:
        return recording.read(start, stop)[[row]]

    return with_biosemi_pauses(recording, load_word)


def _eeglab_breaks(recording: Recording, raw: Any) -> Recording:
    """Find ERPLAB's boundaries, and for a caller's Raw those that only its file still has."""
    sfreq = recording.info.sfreq
    onsets_s = _boundaries_s(raw.annotations, sfreq) - raw.first_time
    joins = np.rint(onsets_s * sfreq).astype(int).tolist()

    def in_file_s(path: Path) -> Floats:
        return _boundaries_s(_annotations_of(path.with_suffix(".set")), sfreq)

    if not recording.path.is_file():
        joins += _joins_of_files(raw, in_file_s)
    return with_joins(recording, joins)


def _boundaries_s(annotations: Any, sfreq: float) -> Floats:
    """A boundary lies halfway between two samples or on the later one, and is to round to that."""
    is_boundary = np.isin(annotations.description.tolist(), _EEGLAB_BOUNDARIES)
    return np.asarray(annotations.onset[is_boundary] + 0.25 / sfreq)


def _brainvision_breaks(recording: Recording, raw: Any) -> Recording:
    """Find the new segments in a Raw's files. MNE-BIDS replaces the annotations that had them."""

    def in_file_s(path: Path) -> Iterator[float]:
        annotations = _annotations_of(path.with_suffix(".vmrk"))
        for onset_s, label in zip(annotations.onset, annotations.description, strict=True):
            if label.startswith("New Segment"):
                yield onset_s

    return with_joins(recording, _joins_of_files(raw, in_file_s))


def _annotations_of(path: Path) -> Any:
    """Read a file's annotations again. If that cannot be done, there are none."""
    import mne

    with suppress(Exception), warnings.catch_warnings(action="ignore"), mne.use_log_level("error"):
        return mne.read_annotations(path)
    return mne.Annotations([], [], [])


def _ant_breaks(recording: Recording, raw: Any) -> Recording:
    """The amplifier stops recording while it measures impedances."""
    measurements = [event for event in recording.events if event.label == "impedance"]
    return with_joins(recording, [event.sample for event in measurements])


def _gdf_breaks(recording: Recording, raw: Any) -> Recording:
    """Make gaps of the samples at which no voltage is above its channel's minimum.

    That is how GDF stores a missing value. One channel at its minimum may only be clipping.
    """
    header = raw._raw_extras[0]
    stored_rows = raw._read_picks[0]
    rows = [
        row
        for row, channel in enumerate(recording.info.channels)
        if channel.unit == "µV" and stored_rows[row] < len(header["cal"])
    ]
    if not rows:
        return recording
    margin_counts = 0.5 if len(rows) > 1 else -0.5
    floors_v = (header["physical_min"] + margin_counts * header["cal"]) * header["units"]
    floors_uv = 1e6 * floors_v[stored_rows[rows], np.newaxis]

    finder = StretchFinder()
    for start, stop in cut(recording.span(), chunk_samples(recording)):
        has_value = recording.read(start, stop)[rows] > floors_uv
        finder.add(np.logical_not(has_value.any(axis=0)).astype(np.int64))
    gaps = [Gap(stretch.start, stretch.stop) for stretch in finder.stretches()]
    if gaps == [Gap(0, recording.n_samples)]:
        return recording  # The header's range is wrong.
    return replace(recording, gaps=merged([*recording.gaps, *gaps]))


def _neuroscan_breaks(recording: Recording, raw: Any) -> Recording:
    sample_bytes = int(raw._raw_extras[0]["n_bytes"])
    joins = _joins_of_files(raw, partial(_neuroscan_joins_s, sample_bytes))
    return with_joins(recording, joins)


def _neuroscan_joins_s(sample_bytes: int, path: Path) -> Iterator[float]:
    with opened(path) as file, suppress(struct.error, KeyError):
        header = file.read(_CNT_HEADER_BYTES)
        (n_channels,) = struct.unpack_from("<H", header, _CNT_N_CHANNELS_AT)
        (sfreq,) = struct.unpack_from("<H", header, _CNT_RATE_AT)
        (table_position,) = struct.unpack_from("<I", header, _CNT_TABLE_POSITION_AT)
        file.seek(table_position)
        table_type, table_bytes = struct.unpack("<BI4x", file.read(9))
        first_position = _CNT_HEADER_BYTES + _CNT_CHANNEL_BYTES * n_channels
        for flags, place in struct.iter_unpack(_CNT_EVENTS[table_type], file.read(table_bytes)):
            if flags >> 4 not in _CNT_BREAK_FLAGS:
                continue
            if table_type == 3:  # It counts samples, and the others count bytes.
                yield place / sfreq
            else:
                yield (place - first_position) // (n_channels * sample_bytes) / sfreq


def _persyst_breaks(recording: Recording, raw: Any) -> Recording:
    return with_joins(recording, _joins_of_files(raw, _persyst_joins_s))


def _persyst_joins_s(data_file: Path) -> Iterator[float]:
    layout = read_text(data_file.with_suffix(".lay"))
    rate = _PERSYST_RATE.search(layout)
    sfreq = number(rate[1]) if rate else None
    if not sfreq:
        return
    _, _, rest = layout.partition("[SampleTimes]")
    lines = _PERSYST_TIME.findall(rest.partition("[")[0])
    times_s = [(int(sample) / sfreq, number(clock_s) or 0.0) for sample, clock_s in lines]
    for (earlier_s, earlier_clock_s), (later_s, later_clock_s) in pairwise(times_s):
        pause_s = (later_clock_s - earlier_clock_s) - (later_s - earlier_s)
        if abs(pause_s) > _LEAST_PERSYST_PAUSE_S:
            yield later_s


def _edf_breaks(recording: Recording, raw: Any) -> Recording:
    """Mend the Raw of a discontinuous EDF+ file, whose pauses MNE closes up.

    It leaves the annotations at their times, and so away from their samples. Those that are still
    as the file has them are moved to their samples.
    """
    events = recording.events
    joins: list[int] = []
    for part in _parts_of(raw):
        with suppress(UserError, OSError):
            if read_header(part.path).is_discontinuous:
                whole = open_edf(part.path)
                breaks = [*whole.joins, *(gap.start for gap in whole.gaps)]
                joins += part.samples_within(_closed_up_s(whole, sample) for sample in breaks)
                events = _closed_up_events(whole, part, events)
    if not joins and events == recording.events:
        return recording
    warning = Message(
        "{name} has pauses, which MNE closes up without moving the events, so it may have dropped "
        "the last ones. The others are put back at their samples. Give the file's path to get all.",
        name=recording.info.name,
    )
    return warned(with_joins(replace(recording, events=events), joins), warning)


def _closed_up_s(whole: Recording, sample: int) -> float:
    """Return the time that a sample has once the gaps before it are taken out."""
    n_begun = bisect_right(whole.gaps, sample, key=lambda gap: gap.start)
    n_lost = sum(min(gap.stop, sample) - gap.start for gap in whole.gaps[:n_begun])
    return (sample - n_lost) / whole.info.sfreq


def _closed_up_events(
    whole: Recording, part: _FilePart, events: Iterable[Event]
) -> tuple[Event, ...]:
    """Move to their samples those of a Raw's events that came from the file `whole`."""
    right_samples = {}
    for event in whole.events:
        placed = part.sample_at(event.sample / whole.info.sfreq)
        right = part.sample_at(_closed_up_s(whole, event.sample))
        for rounding in (-1, 1, 0):  # A Raw that was resampled may round the other way.
            if placed + rounding in part.span:
                right_samples[placed + rounding, event.label] = right + rounding
    return tuple(
        replace(event, sample=right_samples.get((event.sample, event.label), event.sample))
        for event in events
    )


def _parts_of(raw: Any) -> Iterator[_FilePart]:
    """Yield the part that each file has in a Raw, which may be cropped, joined or resampled."""
    start = 0
    for file, first, last in zip(raw.filenames, raw._first_samps, raw._last_samps, strict=True):
        stop = start + int(last - first) + 1
        if file:
            yield _FilePart(Path(file), range(start, stop), int(first), float(raw.info["sfreq"]))
        start = stop


def _joins_of_files(raw: Any, joins_s: Callable[[Path], Iterable[float]]) -> list[int]:
    """Return the joins in a Raw's files as samples of the Raw. A file that has gone gives none."""
    joins = []
    for part in _parts_of(raw):
        with suppress(UserError, OSError):
            joins += part.samples_within(joins_s(part.path))
    return joins


_BY_CLASS: dict[str, Callable[[Recording, Any], Recording]] = {
    "RawANT": _ant_breaks,
    "RawBDF": _edf_breaks,
    "RawBrainVision": _brainvision_breaks,
    "RawCNT": _neuroscan_breaks,
    "RawEDF": _edf_breaks,
    "RawEEGLAB": _eeglab_breaks,
    "RawGDF": _gdf_breaks,
    "RawPersyst": _persyst_breaks,
}
