"""Opening an XDF file as a recording: its EEG stream, with the marker streams as events.

The file is passed through twice. The first pass finds the streams and their clock offsets. The
second reads the signal's time stamps and the markers. A stream that may hide losses takes a third.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np

from phasewell.arrays import Floats
from phasewell.errors import UserError, listing
from phasewell.messages import Message, joined
from phasewell.recording.base import Recording
from phasewell.recording.readers import limits
from phasewell.recording.readers.disk import opened
from phasewell.recording.readers.joins import with_joins
from phasewell.recording.readers.timeline import gaps_between, loader_with_gaps
from phasewell.recording.readers.triggers import with_trigger_events
from phasewell.recording.readers.xdf import chunks
from phasewell.recording.readers.xdf.chunks import Damage, read_chunks
from phasewell.recording.readers.xdf.clock import ClockOffset, StreamClock, read_clock_offset
from phasewell.recording.readers.xdf.events import MarkerStream
from phasewell.recording.readers.xdf.headers import StreamHeader, read_stream_header, read_xml
from phasewell.recording.readers.xdf.hidden_losses import timing_with_losses, unexplained_stream
from phasewell.recording.readers.xdf.samples import BatchIndex, read_batches
from phasewell.recording.readers.xdf.stamp_runs import StampRuns
from phasewell.recording.readers.xdf.timing import StreamTiming, fit_timing, measured_sfreq
from phasewell.setting_names import named
from phasewell.stream import Event, StreamInfo
from phasewell.stream.rules import chosen_rate, declared_channels
from phasewell.stream.rules.losses.finding import Stream, find_losses
from phasewell.stream.rules.losses.wording import doubt_warnings, file_warning
from phasewell.stream.rules.rates import chosen_rate_error, sawtooth_warnings

_LONG_GAP_S = 1.0
"""A longer gap than this gets a warning, since it could also be a clock that was set."""
_EMPTY_CHUNK_BYTES = 5
"""The size of a chunk of samples that holds a count of 0, and no more."""


@dataclass
class _Survey:
    """What the first pass finds, without reading a sample. Streams go by their numbers."""

    file_bytes: int
    damage: Damage = field(default_factory=Damage)
    streams: dict[int, StreamHeader] = field(default_factory=dict)
    clock_offsets: defaultdict[int, list[ClockOffset]] = field(
        default_factory=lambda: defaultdict(list)
    )
    sample_bytes: Counter[int] = field(default_factory=Counter)
    started: datetime | None = None

    def signal_streams(self) -> dict[int, StreamHeader]:
        """Return the streams that have samples, and do not hold markers."""
        return {
            stream_id: stream
            for stream_id, stream in self.streams.items()
            if self.sample_bytes[stream_id] and stream.channels and not stream.holds_markers
        }


def open_xdf(path: Path, sfreq: float | None = None) -> Recording:
    """Open an XDF file. A given `sfreq` wins over what the stream declares or its stamps show."""
    with opened(path) as file, np.errstate(invalid="ignore"):  # A stamp may hold any bits.
        survey = _survey(path, file)
        signal_id = _choose_signal_stream(path, survey)
        stream = survey.streams[signal_id]
        holds_counts = np.dtype(stream.dtype).kind == "i"
        channels, factors, channel_warnings = declared_channels(
            path.name, stream.type, stream.channels, holds_counts
        )
        index = BatchIndex(path, stream, np.array(factors))
        stamps = StampRuns(sfreq or stream.sfreq)
        marker_streams = _scan(file, survey, signal_id, index, stamps)
    if not stamps.n_samples:
        raise limits.no_samples(path)

    rate, rate_warnings = chosen_rate(path.name, stream.sfreq, measured_sfreq(stamps), sfreq)
    if not rate:
        raise _ask_for_rate(path, stream)
    limits.check_sfreq(path, rate)
    timing = fit_timing(stamps, rate)
    read_stamps_s = partial(_all_stamps_s, path, survey, signal_id)
    if unexplained := unexplained_stream(timing, stamps, channels, index.load, read_stamps_s):
        timing, rate_warnings = _retimed(path, unexplained, timing, rate_warnings, stream, sfreq)
        rate = timing.sfreq
    limits.check_duration(path, timing.n_samples / rate)

    warnings = [*channel_warnings, *rate_warnings, *_warnings(path, survey, signal_id, timing)]
    events: list[Event] = []
    for marker_stream in marker_streams:
        marker_events, marker_warnings = marker_stream.events(path.name, timing)
        events += marker_events
        warnings += marker_warnings
    info = StreamInfo(
        path.name,
        rate,
        channels,
        reference=stream.reference or None,
        warnings=tuple(warnings),
        sfreq_error_hz=chosen_rate_error(rate, stream.sfreq, sfreq),
    )
    recording = Recording(
        path=path,
        info=info,
        n_samples=timing.n_samples,
        events=tuple(events),
        _load=loader_with_gaps(index.load, timing.pieces, len(channels)),
        gaps=gaps_between(timing.pieces),
        started=survey.started,
    )
    return with_trigger_events(with_joins(recording, timing.joins))


def _survey(path: Path, file: BinaryIO) -> _Survey:
    if file.read(len(chunks.SIGNATURE)) != chunks.SIGNATURE:
        raise limits.damaged(path, Message("it does not begin with 'XDF:'"))
    survey = _Survey(file_bytes=path.stat().st_size)
    for chunk in read_chunks(file, survey.file_bytes, survey.damage):
        if chunk.tag == chunks.FILE_HEADER:
            with suppress(ValueError):  # Only the date is in it, so even a UserError is let pass.
                date = read_xml(path, file, chunk).findtext("datetime")
                survey.started = datetime.fromisoformat(date or "")
        elif chunk.tag == chunks.STREAM_HEADER:
            if chunk.stream_id not in survey.streams:
                survey.streams[chunk.stream_id] = read_stream_header(path, file, chunk)
        elif chunk.tag == chunks.CLOCK_OFFSET:
            if offset := read_clock_offset(file, chunk):
                survey.clock_offsets[chunk.stream_id].append(offset)
        elif chunk.tag == chunks.SAMPLES and chunk.n_bytes > _EMPTY_CHUNK_BYTES:
            survey.sample_bytes[chunk.stream_id] += chunk.n_bytes
    return survey


def _choose_signal_stream(path: Path, survey: _Survey) -> int:
    """Return the number of the stream of type EEG, and among equals of the one with most data."""
    ranks = {
        stream_id: (stream.is_eeg, survey.sample_bytes[stream_id])
        for stream_id, stream in survey.signal_streams().items()
        if stream.sfreq or stream.is_eeg
    }
    if ranks:
        return max(ranks, key=lambda stream_id: ranks[stream_id])
    if not survey.sample_bytes:
        raise limits.no_samples(path)
    names = [repr(stream.name[:80]) for stream in survey.streams.values()]
    raise UserError(
        Message(
            "{path} has no stream of samples at a regular rate. It has: {streams}. Select the "
            "amplifier's stream when recording.",
            path=path,
            streams=listing(names, 8),
        )
    )


def _scan(
    file: BinaryIO, survey: _Survey, signal_id: int, index: BatchIndex, stamps: StampRuns
) -> list[MarkerStream]:
    """Make the second pass. It fills `index` and `stamps` for the signal, and gathers markers."""
    clocks = {
        stream_id: StreamClock(survey.clock_offsets[stream_id], stream.sfreq)
        for stream_id, stream in survey.streams.items()
    }
    marker_streams = {
        stream_id: MarkerStream(stream, clocks[stream_id])
        for stream_id, stream in survey.streams.items()
        if stream.channels and stream.holds_markers
    }
    for chunk in read_chunks(file, survey.file_bytes, survey.damage):
        if chunk.tag != chunks.SAMPLES:
            continue
        if chunk.stream_id == signal_id:
            for batch in read_batches(file, chunk, survey.streams[signal_id], survey.damage):
                index.add(batch)
                stamps.add(clocks[signal_id].recorder_times(batch.stamps(), batch.position))
        elif chunk.stream_id in marker_streams:
            marker_streams[chunk.stream_id].add(file, chunk, survey.damage, stamps.n_samples)
    return list(marker_streams.values())


def _all_stamps_s(path: Path, survey: _Survey, signal_id: int) -> Floats:
    """Pass through the file once more, for the time of every sample of the signal."""
    stream = survey.streams[signal_id]
    clock = StreamClock(survey.clock_offsets[signal_id], stream.sfreq)
    times_s = []
    with opened(path) as file, np.errstate(invalid="ignore"):
        file.seek(len(chunks.SIGNATURE))
        for chunk in read_chunks(file, survey.file_bytes, Damage()):
            if chunk.tag == chunks.SAMPLES and chunk.stream_id == signal_id:
                for batch in read_batches(file, chunk, stream, Damage()):
                    times_s.append(clock.recorder_times(batch.stamps(), batch.position))
    return np.concatenate(times_s)


def _retimed(
    path: Path,
    stream: Stream,
    first: StreamTiming,
    first_warnings: list[str],
    header: StreamHeader,
    given_sfreq: float | None,
) -> tuple[StreamTiming, list[str]]:
    """Return the timing with any hidden losses, and the warnings about its rate."""
    finding = find_losses(stream)
    if finding is None:
        return first, [*first_warnings, *doubt_warnings(path.name, stream, first.sfreq)]
    if not finding.tells_of_loss(stream):
        return first, first_warnings
    rate, warnings = chosen_rate(path.name, header.sfreq, finding.sfreq, given_sfreq)
    if finding.losses:
        second = timing_with_losses(stream, finding, rate)
        if (second.sfreq, second.n_samples) == (first.sfreq, first.n_samples):
            return first, first_warnings
    else:
        second = replace(first, sfreq=rate)
    return second, [*warnings, file_warning(path.name, finding, stream, rate)]


def _ask_for_rate(path: Path, stream: StreamHeader) -> UserError:
    return UserError(
        Message(
            "{path} declares no rate for {stream}, and its time stamps give none. Give the rate "
            "in Hz with {setting}.",
            path=path,
            stream=stream.name[:80],
            setting=named("sfreq"),
        ),
        setting="sfreq",
    )


def _warnings(path: Path, survey: _Survey, signal_id: int, timing: StreamTiming) -> Iterator[str]:
    yield from _unread_stream_warnings(path, survey, signal_id)
    yield from sawtooth_warnings(path.name, timing.sawtooth_s)
    yield from _clock_warnings(path, timing)
    yield from _damage_warnings(path, survey, timing)
    yield from _long_gap_warnings(path, timing)


def _unread_stream_warnings(path: Path, survey: _Survey, signal_id: int) -> Iterator[Message]:
    unread = [
        stream.name
        for stream_id, stream in survey.signal_streams().items()
        if stream_id != signal_id
    ]
    if unread:
        yield Message(
            "{file}: the stream {stream} is read, and not {others}.",
            file=path.name,
            stream=survey.streams[signal_id].name,
            others=listing(unread, 8),
        )


def _clock_warnings(path: Path, timing: StreamTiming) -> Iterator[Message]:
    """Warn of the first time that the signal's clock was set."""
    if len(timing.clock_shifts_s) == 1:
        return
    step_s = timing.clock_shifts_s[1]
    if step_s > 0:
        finding = Message(
            "{file}: its time stamps jump ahead by {seconds:.6g} s, as when a clock is set.",
            file=path.name,
            seconds=step_s,
        )
    else:
        finding = Message(
            "{file}: its time stamps jump backwards by {seconds:.6g} s, as when a clock is set.",
            file=path.name,
            seconds=abs(step_s),
        )
    consequence = Message(
        "The samples are kept in order with no gap, and events after that may be misplaced."
    )
    yield joined([finding, consequence])


def _damage_warnings(path: Path, survey: _Survey, timing: StreamTiming) -> Iterator[Message]:
    skipped_at = set(survey.damage.skipped_at)
    if survey.damage.is_cut_short:
        skipped_at.discard(survey.file_bytes)  # That is the cut itself.
    if skipped_at:
        yield Message(
            "{file} is damaged near byte {byte}. What cannot be read is left out.",
            file=path.name,
            byte=min(skipped_at),
        )
    if survey.damage.is_cut_short:
        yield limits.cut_short(path, timing.n_samples / timing.sfreq)


def _long_gap_warnings(path: Path, timing: StreamTiming) -> Iterator[Message]:
    longest = max(gaps_between(timing.pieces), key=lambda gap: gap.n_samples, default=None)
    if longest and longest.n_samples > _LONG_GAP_S * timing.sfreq:
        yield Message(
            "{file}: its time stamps skip {seconds:.4g} s at {time:.1f} s, which is read as lost "
            "samples. If the sender's clock was set there, later events may be misplaced.",
            file=path.name,
            seconds=longest.n_samples / timing.sfreq,
            time=longest.start / timing.sfreq,
        )
