"""Opening an EDF or BDF file as a recording."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from phasewell.errors import UserError, listing
from phasewell.messages import Message, plural
from phasewell.recording.base import Recording
from phasewell.recording.readers import limits
from phasewell.recording.readers.edf.annotations import Annotations, read_annotations
from phasewell.recording.readers.edf.header import EdfHeader, SignalHeader, read_header
from phasewell.recording.readers.edf.samples import EdfSamples, StoredChannel
from phasewell.recording.readers.joins import with_joins
from phasewell.recording.readers.status import with_biosemi_pauses
from phasewell.recording.readers.timeline import Piece, gaps_between, loader_with_gaps, pieces_of
from phasewell.recording.readers.triggers import with_trigger_events
from phasewell.stream import StreamInfo
from phasewell.stream.channels.kinds import KINDS
from phasewell.stream.channels.names import tidy_names
from phasewell.stream.channels.units import channel_in

_MAX_CLAIMED_BYTES = 1 << 40
"""A file that falls short of a claim larger than this is damaged, and not merely cut short."""
_SHORTEST_RECORD_S = 1 / limits.MAX_SFREQ

# Filters as a signal's header describes them, as in `HP:0.1Hz LP:75Hz N:50Hz`.
_LOWPASS = re.compile(r"\bLPF?\s*[:=]?\s*(?P<cutoff>\d+(?:\.\d+)?)\s*(?P<kilo>k?)", re.IGNORECASE)
_NOTCH = re.compile(r"\b(?:N|NF|RF|NOTCH)\s*[:=]?\s*([56]0)(?!\d)", re.IGNORECASE)


def open_edf(path: Path) -> Recording:
    header = read_header(path)
    signals = _sampled_signals(path, header)
    samples_per_record = max(signal.samples_per_record for signal in signals)
    sfreq = _sfreq(path, header, samples_per_record)
    data_bytes, is_cut_short = _measure_data(path, header)

    names = tidy_names([signal.label for signal in signals])
    channels = tuple(
        _stored_channel(header, name, signal, data_bytes)
        for name, signal in zip(names, signals, strict=True)
    )
    samples = EdfSamples(path, header, channels, samples_per_record, data_bytes)
    n_stored = min(
        stored.n_stored * samples_per_record // stored.signal.samples_per_record
        for stored in channels
    )
    if not n_stored:
        raise limits.no_samples(path)

    n_records = -(-n_stored // samples_per_record)  # Rounded up, to count a partial last record.
    annotations = read_annotations(path, header, n_records, samples_per_record, sfreq)
    pieces = pieces_of(n_stored, annotations.losses)
    n_samples = pieces[-1].stop
    warnings = list(_warnings(samples, annotations))
    if is_cut_short:
        warnings.append(limits.cut_short(path, n_samples / sfreq))

    recording = Recording(
        path=path,
        info=_describe(samples, sfreq, warnings),
        n_samples=n_samples,
        events=tuple(annotations.events),
        _load=loader_with_gaps(samples.load, pieces, len(channels)),
        gaps=gaps_between(pieces),
        started=_first_sample_time(header, annotations),
    )
    recording = with_joins(recording, annotations.overlaps)
    recording = _with_status_pauses(recording, samples, pieces)
    return _with_trigger_events(recording, samples, pieces)


def _sampled_signals(path: Path, header: EdfHeader) -> list[SignalHeader]:
    signals = [
        signal
        for signal in header.signals
        if signal.samples_per_record and not signal.is_annotations
    ]
    if not signals:
        raise UserError(
            Message("{path} holds no signals. Open the recording that it annotates.", path=path)
        )
    return signals


def _sfreq(path: Path, header: EdfHeader, samples_per_record: int) -> float:
    if header.record_s < _SHORTEST_RECORD_S:
        cause = Message("its record duration is {seconds:g} s", seconds=float(header.record_s))
        raise limits.damaged(path, cause)
    sfreq = float(samples_per_record / header.record_s)
    limits.check_sfreq(path, sfreq)
    return sfreq


def _measure_data(path: Path, header: EdfHeader) -> tuple[int, bool]:
    """Return how many bytes hold records, and whether the file is cut short.

    Where the file's size and the header's count of records disagree, the size decides.
    """
    held = path.stat().st_size - header.n_bytes
    claimed = header.n_records * header.record_bytes
    if held < claimed:
        limits.check_duration(path, float(header.n_records * header.record_s))
        if claimed > _MAX_CLAIMED_BYTES:
            cause = Message(
                "it claims {claimed} bytes of samples, and has {held}", claimed=claimed, held=held
            )
            raise limits.damaged(path, cause)
        return held, True
    if claimed > 0 and held < claimed + header.record_bytes:
        return claimed, False  # Whatever follows is less than a record.
    return held, held % header.record_bytes > 0


def _stored_channel(
    header: EdfHeader, name: str, signal: SignalHeader, data_bytes: int
) -> StoredChannel:
    # Phasewell writes a channel's kind in the field for the transducer.
    kind = KINDS.get(signal.transducer.lower()) if _is_written_by_phasewell(header) else None
    channel, unit_factor = channel_in(signal.unit, name, kind)
    gain, zero = signal.calibration or (1.0, 0.0)

    n_whole_records, spare_bytes = divmod(data_bytes, header.record_bytes)
    n_in_partial_record = min(
        max(spare_bytes - signal.offset, 0) // header.sample_bytes, signal.samples_per_record
    )
    return StoredChannel(
        channel=channel,
        signal=signal,
        gain=gain * unit_factor,
        zero=zero * unit_factor,
        n_stored=n_whole_records * signal.samples_per_record + n_in_partial_record,
        is_status_word=_is_status_word(header, name, signal),
    )


def _is_written_by_phasewell(header: EdfHeader) -> bool:
    return "Phasewell" in header.identification.split()


def _is_status_word(header: EdfHeader, name: str, signal: SignalHeader) -> bool:
    """Tell whether a signal is BioSemi's status word, with a calibration that must be ignored.

    Writers often give it the calibration of the EEG, which means nothing. A physical range is
    believed only if it could be a range of codes.
    """
    if header.sample_bytes != 3 or name.casefold() != "status" or _is_written_by_phasewell(header):
        return False
    if signal.physical_range is None:
        return True
    could_be_codes = min(signal.physical_range) >= -1 and max(signal.physical_range) <= 1 << 16
    return not could_be_codes


def _warnings(samples: EdfSamples, annotations: Annotations) -> Iterator[Message]:
    file = samples.path.name
    header = samples.header
    unscaled = [
        stored.channel.name for stored in samples.channels if stored.signal.calibration is None
    ]
    if unscaled:
        yield Message(
            "{file} gives no range for {channels}, so the values are unscaled.",
            file=file,
            channels=listing(unscaled, 8),
        )
    slower = [
        stored.channel.name
        for stored in samples.channels
        if stored.channel.kind == "eeg"
        and stored.signal.samples_per_record < samples.samples_per_record
    ]
    if slower:
        yield Message(
            "{file}: EEG stored at a lower rate is interpolated: {channels}.",
            file=file,
            channels=listing(slower, 8),
        )
    n_records_held = samples.data_bytes // header.record_bytes
    if 0 < header.n_records < n_records_held:
        yield plural(
            "{file} claims {n} record and holds {held}. All are read.",
            "{file} claims {n} records and holds {held}. All are read.",
            header.n_records,
            file=file,
            held=n_records_held,
        )
    if annotations.overlaps:
        yield Message(
            "{file}: records overlap in time, so later events may be misplaced.", file=file
        )


def _describe(samples: EdfSamples, sfreq: float, warnings: Sequence[Message]) -> StreamInfo:
    eeg_filters = [
        stored.signal.filters for stored in samples.channels if stored.channel.kind == "eeg"
    ]
    return StreamInfo(
        samples.path.name,
        sfreq,
        tuple(stored.channel for stored in samples.channels),
        simulated="Simulated" in re.split(r"[\s_]", samples.header.identification),
        lowpass_hz=limits.lowest_cutoff(map(_lowpass_hz, eeg_filters), sfreq),
        mains_hz=_first_notch_hz(eeg_filters),
        warnings=tuple(warnings),
    )


def _lowpass_hz(filters: str) -> float | None:
    match = _LOWPASS.search(filters)
    if match is None:
        return None
    cutoff = float(match["cutoff"])
    return cutoff * 1000 if match["kilo"] else cutoff


def _first_notch_hz(filters_by_channel: Sequence[str]) -> float | None:
    for filters in filters_by_channel:
        if match := _NOTCH.search(filters):
            return float(match[1])
    return None


def _first_sample_time(header: EdfHeader, annotations: Annotations) -> datetime | None:
    """The header gives whole seconds, to which the first record's time can add a fraction."""
    if header.started is not None and 0 < annotations.first_record_s < 1:
        return header.started + timedelta(seconds=annotations.first_record_s)
    return header.started


def _with_status_pauses(
    recording: Recording, samples: EdfSamples, pieces: Sequence[Piece]
) -> Recording:
    """Add a join at each pause that BioSemi's status word tells of, if the file has that word."""
    for stored in samples.channels:
        if stored.is_status_word:
            whole_word = replace(stored, gain=1.0, zero=0.0, is_status_word=False)
            word_samples = replace(samples, channels=(whole_word,))
            return with_biosemi_pauses(recording, loader_with_gaps(word_samples.load, pieces, 1))
    return recording


def _with_trigger_events(
    recording: Recording, samples: EdfSamples, pieces: Sequence[Piece]
) -> Recording:
    """Add the triggers' events. Decoding those signals alone keeps a long file quick to open."""
    triggers = tuple(stored for stored in samples.channels if stored.channel.kind == "trigger")
    trigger_samples = replace(samples, channels=triggers)
    load_triggers = loader_with_gaps(trigger_samples.load, pieces, len(triggers))
    return with_trigger_events(recording, load_rows=load_triggers)
