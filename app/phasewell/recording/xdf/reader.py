"""An XDF file as a recording: its EEG stream, with the marker streams as events."""

import re
from array import array
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

import numpy as np

from phasewell.arrays import Floats, Signal
from phasewell.errors import UserError, listing
from phasewell.recording import limits
from phasewell.recording.base import Recording
from phasewell.recording.disk import opened, read_at
from phasewell.recording.timeline import gaps_between, spread
from phasewell.recording.triggers import with_trigger_events
from phasewell.recording.xdf import chunks, samples
from phasewell.recording.xdf.chunks import Chunk, Flaws, Offset, Stream
from phasewell.recording.xdf.clock import Clock
from phasewell.recording.xdf.timing import Stamps, Timing
from phasewell.stream import Channel, Event, StreamInfo
from phasewell.stream.kinds import VAGUE_TYPES, kind_by_type
from phasewell.stream.names import tidy_names
from phasewell.stream.units import channel_in, lsl_unit

_MARKER_TYPE = re.compile(r"marker|event|trigger|stim", re.IGNORECASE)
_RATE_TOLERANCE = 0.01
_EMPTY_CHUNK_BYTES = 5  # A count of 0, and no more.


@dataclass
class _Contents:
    """What a first pass finds without reading a sample. Streams go by their numbers."""

    size: int
    flaws: Flaws = field(default_factory=Flaws)
    streams: dict[int, Stream] = field(default_factory=dict)
    offsets: defaultdict[int, list[Offset]] = field(default_factory=lambda: defaultdict(list))
    n_bytes: Counter[int] = field(default_factory=Counter)
    started: datetime | None = None


class _Index:
    """Where in the file each batch of the signal lies."""

    def __init__(self, path: Path, stream: Stream, factors: Floats) -> None:
        self._path, self._stream, self._factors = path, stream, factors
        self._bytes_at, self._n_bytes, self._edges = array("q"), array("q"), array("q", [0])

    def add(self, batch: samples.Batch) -> None:
        self._bytes_at.append(batch.at)
        self._n_bytes.append(len(batch.content))
        self._edges.append(self._edges[-1] + len(batch.firsts))

    def load(self, start: int, stop: int) -> Signal:
        edges, parts = self._edges, []
        first = bisect_right(edges, start) - 1
        with opened(self._path) as file:
            for i in range(first, bisect_left(edges, stop)):
                at, count = self._bytes_at[i], edges[i + 1] - edges[i]
                content = read_at(file, at, self._n_bytes[i])
                batch = samples.parse_batch(at, content, count, self._stream)
                parts.append(batch.values(self._stream))
        values = np.concatenate(parts)[start - edges[first] : stop - edges[first]]
        return np.asarray((values * self._factors).T, dtype=np.float32)


def open_xdf(path: Path) -> Recording:
    with opened(path) as file, np.errstate(invalid="ignore"):  # A stamp may hold any bits.
        contents = _survey(path, file)
        chosen = _signal_stream(path, contents)
        stream = contents.streams[chosen]
        channels, factors = _channels(stream)
        index, stamps = _Index(path, stream, factors), Stamps(stream.sfreq)
        times_s, labels = _scan(file, contents, chosen, index, stamps)
    if not stamps.n_samples:
        raise limits.no_samples(path)
    timing = stamps.timing()
    n_samples = timing.pieces[-1].stop
    limits.check_duration(path, n_samples / stream.sfreq)
    onsets = timing.samples_at(np.array(times_s)).tolist()
    events = tuple(Event(onset, 0, label) for onset, label in zip(onsets, labels, strict=True))
    warnings = tuple(_doubts(path, contents, chosen, timing))
    info = StreamInfo(
        path.name, stream.sfreq, channels, reference=stream.reference or None, warnings=warnings
    )
    load, gaps = spread(index.load, timing.pieces, len(channels)), gaps_between(timing.pieces)
    return with_trigger_events(
        Recording(path, info, n_samples, events, load, gaps, started=contents.started)
    )


def _survey(path: Path, file: BinaryIO) -> _Contents:
    if file.read(len(chunks.SIGNATURE)) != chunks.SIGNATURE:
        raise limits.damaged(path, "it does not begin with 'XDF:'")
    contents = _Contents(path.stat().st_size)
    for chunk in chunks.chunks(file, contents.size, contents.flaws):
        if chunk.tag == chunks.FILE_HEADER:
            with suppress(ValueError):
                text = chunks.read_xml(path, file, chunk).findtext("datetime")
                contents.started = datetime.fromisoformat(text or "")
        elif chunk.tag == chunks.STREAM_HEADER and chunk.stream not in contents.streams:
            contents.streams[chunk.stream] = chunks.read_stream(path, file, chunk)
        elif chunk.tag == chunks.CLOCK_OFFSET and (offset := chunks.read_offset(file, chunk)):
            contents.offsets[chunk.stream].append(offset)
        elif chunk.tag == chunks.SAMPLES and chunk.stop - chunk.start > _EMPTY_CHUNK_BYTES:
            contents.n_bytes[chunk.stream] += chunk.stop - chunk.start
    return contents


def _holds_markers(stream: Stream) -> bool:
    if stream.dtype is None or _MARKER_TYPE.search(stream.type):
        return True
    return not stream.sfreq and len(stream.channels) == 1 and stream.type.casefold() != "eeg"


def _signals(contents: _Contents) -> dict[int, Stream]:
    return {
        key: stream
        for key, stream in contents.streams.items()
        if contents.n_bytes[key] and stream.channels and not _holds_markers(stream)
    }


def _signal_stream(path: Path, contents: _Contents) -> int:
    """The stream of type EEG, and among equals the one with the most data."""
    regular = {key: stream for key, stream in _signals(contents).items() if stream.sfreq}
    if not regular:
        if not contents.n_bytes:
            raise limits.no_samples(path)
        names = listing((repr(stream.name[:80]) for stream in contents.streams.values()), 8)
        raise UserError(
            f"{path} has no stream of samples at a regular rate. It has: {names}. "
            "Select the amplifier's stream when recording."
        )
    return max(regular, key=lambda k: (regular[k].type.casefold() == "eeg", contents.n_bytes[k]))


def _channels(stream: Stream) -> tuple[tuple[Channel, ...], Floats]:
    names = tidy_names([channel.label for channel in stream.channels])
    described = []
    for name, channel in zip(names, stream.channels, strict=True):
        declared = (channel.type or stream.type).casefold()
        kind = None if declared in VAGUE_TYPES else kind_by_type(declared)
        unit = channel.unit if kind == "aux" else lsl_unit(channel.unit)
        described.append(channel_in(unit, name, kind))
    channels, factors = zip(*described, strict=True)
    return channels, np.array(factors)


def _scan(
    file: BinaryIO, contents: _Contents, chosen: int, index: _Index, stamps: Stamps
) -> tuple[list[float], list[str]]:
    """Fills `index` and `stamps`, and gives the times and labels of the markers."""
    streams, flaws = contents.streams, contents.flaws
    clocks = {key: Clock(contents.offsets[key], stream.sfreq) for key, stream in streams.items()}
    held: dict[int, str] = {}
    times_s, labels = [], []
    for chunk in chunks.chunks(file, contents.size, flaws):
        stream = streams.get(chunk.stream)
        if chunk.tag != chunks.SAMPLES or stream is None or not stream.channels:
            continue
        clock = clocks[chunk.stream]
        if chunk.stream == chosen:
            for batch in samples.batches(file, chunk, stream, flaws):
                index.add(batch)
                stamps.add(clock.times(batch.stamps(), batch.at))
        elif _holds_markers(stream):
            is_line = stream.dtype is not None and stream.sfreq > 0  # It repeats its code.
            for own_stamps, texts in _markers(file, chunk, stream, flaws):
                for time_s, text in zip(clock.times(own_stamps, chunk.start), texts, strict=True):
                    is_idle = is_line and (text == held.get(chunk.stream) or not text.strip("0/"))
                    held[chunk.stream] = text
                    if text and not is_idle:
                        times_s.append(float(time_s))
                        labels.append(text)
    return times_s, labels


def _markers(
    file: BinaryIO, chunk: Chunk, stream: Stream, flaws: Flaws
) -> Iterator[tuple[Floats, list[str]]]:
    if stream.dtype is None:
        found = samples.texts(file, chunk, stream, flaws)
        yield np.array([stamp for stamp, _ in found]), [text for _, text in found]
        return
    for batch in samples.batches(file, chunk, stream, flaws):
        rows = batch.values(stream)
        yield batch.stamps(), ["/".join(str(v).removesuffix(".0") for v in row) for row in rows]


def _doubts(path: Path, contents: _Contents, chosen: int, timing: Timing) -> Iterator[str]:
    stream, flaws = contents.streams[chosen], contents.flaws
    if others := [other.name for key, other in _signals(contents).items() if key != chosen]:
        yield f"{path.name}: the stream {stream.name} is read, and not {listing(others, 8)}."
    if abs(timing.period_s * stream.sfreq - 1) > _RATE_TOLERANCE:
        yield (
            f"{path.name} declares {stream.sfreq:g} Hz, but its time stamps give "
            f"{1 / timing.period_s:.4g} Hz. The former is used, and events follow the stamps."
        )
    if timing.n_steps_back:
        yield f"{path.name}: its time stamps jump backwards, so events there may be misplaced."
    if skipped := flaws.skipped - ({contents.size} if flaws.cut else set()):
        yield f"{path.name} is damaged near byte {min(skipped)}. What cannot be read is left out."
    if flaws.cut:
        yield limits.cut_short(path, timing.pieces[-1].stop / stream.sfreq)
