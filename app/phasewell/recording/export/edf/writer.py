"""Writing EDF+ and BDF+ a few records at a time. edfio would need the whole signal in memory."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from phasewell.errors import UserError
from phasewell.messages import Message, plural
from phasewell.progress import Progress
from phasewell.recording.base import GAP_LABEL, Recording, chunk_samples, cut, events_and_gaps
from phasewell.recording.export.edf.records import (
    Annotations,
    Records,
    choose_records,
    place_annotations,
)
from phasewell.recording.export.edf.scales import (
    Scale,
    choose_scale,
    digital_range,
    digitise,
    loss_warnings,
    survey_channels,
)
from phasewell.recording.export.marked import with_channels_renamed
from phasewell.recording.export.output import Draft, NewFile
from phasewell.recording.export.wording import (
    NO_LABEL,
    NO_UNIT,
    change_warnings,
    in_ascii,
    one_line,
    relabelled,
    short_names,
)
from phasewell.recording.readers.edf.header import SIGNAL_FIELD_WIDTHS
from phasewell.setting_names import named
from phasewell.stream import Event, StreamInfo

_MOST_CHANNELS = 9998
"""The header counts signals in four digits, and one signal holds the annotations."""
_NAME_WIDTH = 16
_UNIT_WIDTH = 8
_HEADER_PART_BYTES = 256
"""The size of the header's general part, and of its part for each signal."""
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_YEARS = range(1985, 2085)
"""The years that the header's two digits can stand for."""
_UNKNOWN_START = datetime(1985, 1, 1)
"""What the standard asks for when the date is unknown."""
_ANNOTATION_BYTES_AT_ONCE = 1 << 20


@dataclass(frozen=True)
class Variant:
    """What EDF and BDF differ in."""

    name: str
    version: bytes
    """The first eight bytes of a file."""
    sample_bytes: int

    @property
    def bits(self) -> int:
        return 8 * self.sample_bytes


EDF = Variant("EDF", b"0       ", 2)
BDF = Variant("BDF", b"\xffBIOSEMI", 3)


@dataclass(frozen=True)
class _SignalHeader:
    """The fields that describe one signal, in the order of the file."""

    label: str
    transducer: str
    unit: str
    low: str
    high: str
    digital_low: int
    digital_high: int
    prefilter: str
    n_samples: int
    reserved: str = ""


def draft_edf(variant: Variant, recording: Recording, path: Path, progress: Progress) -> Draft:
    """Draft an EDF or BDF file. This reads the whole recording once, to choose the scales."""
    info = recording.info
    _check_channel_count(variant, info)
    events, warnings = relabelled(
        with_channels_renamed(events_and_gaps(recording), info.names, _signal_labels(info)),
        fit=lambda label: one_line(label) or NO_LABEL,
        rule=Message("A label in {format} is one line of text.", format=variant.name),
    )
    label_bytes = max((len(event.label.encode()) for event in events), default=0)
    frame_bytes = len(info.channels) * variant.sample_bytes
    records = choose_records(recording.n_samples, info.sfreq, frame_bytes, label_bytes)
    padding = records.count * records.n_samples - recording.n_samples
    if padding:
        events = sorted([*events, Event(recording.n_samples, padding, GAP_LABEL)])
    annotations = place_annotations(events, records)

    has_gaps = bool(padding or recording.gaps)
    surveys = survey_channels(recording, progress)
    scales = [choose_scale(survey, variant.bits, has_gaps) for survey in surveys]
    signals = _signal_headers(info, scales, records)
    warnings += _timing_warnings(variant, info, records, padding)
    warnings += _text_warnings(variant, info, signals)
    warnings += loss_warnings(info, surveys, scales, variant.bits, has_gaps)

    annotation_signal = _annotation_header(variant, records.stamp_bytes + annotations.room)
    annotation_bytes = annotation_signal.n_samples * variant.sample_bytes
    header = _header(variant, recording, records, [*signals, annotation_signal])
    body = _body(variant, recording, scales, records, annotations, annotation_bytes)
    record_bytes = records.n_samples * frame_bytes + annotation_bytes
    file = NewFile(
        path, len(header) + records.count * record_bytes, itertools.chain([header], body)
    )
    return Draft((file,), tuple(warnings))


def _check_channel_count(variant: Variant, info: StreamInfo) -> None:
    if len(info.channels) > _MOST_CHANNELS:
        raise UserError(
            Message(
                "{format} holds {most} channels, and {name} has {count}. Choose some with "
                "{setting}, or convert to BrainVision.",
                format=variant.name,
                most=_MOST_CHANNELS,
                name=info.name,
                count=len(info.channels),
                setting=named("channels"),
            ),
            setting="channels",
        )


def _signal_labels(info: StreamInfo) -> list[str]:
    return short_names(info.names, _NAME_WIDTH, reserved=("EDF Annotations", "BDF Annotations"))


def _signal_headers(
    info: StreamInfo, scales: Sequence[Scale], records: Records
) -> list[_SignalHeader]:
    labels = _signal_labels(info)
    lowpass = f"LP:{info.lowpass_hz:g}Hz" if info.lowpass_hz else ""
    return [
        _SignalHeader(
            label=label,
            transducer=channel.kind.upper(),
            unit="" if channel.unit in NO_UNIT else in_ascii(channel.unit)[:_UNIT_WIDTH],
            low=scale.low,
            high=scale.high,
            digital_low=scale.digital_low,
            digital_high=scale.digital_high,
            prefilter=lowpass,
            n_samples=records.n_samples,
        )
        for label, channel, scale in zip(labels, info.channels, scales, strict=True)
    ]


def _annotation_header(variant: Variant, n_bytes: int) -> _SignalHeader:
    """Describe the signal that holds the annotations, with room for `n_bytes` in each record."""
    digital_low, digital_high = digital_range(variant.bits)
    return _SignalHeader(
        label=f"{variant.name} Annotations",
        transducer="",
        unit="",
        low="-1",
        high="1",
        digital_low=digital_low,
        digital_high=digital_high,
        prefilter="",
        n_samples=math.ceil(n_bytes / variant.sample_bytes),
    )


def _header(
    variant: Variant, recording: Recording, records: Records, signals: Sequence[_SignalHeader]
) -> bytes:
    started = recording.started
    if started and started.year in _YEARS:
        date = f"{started.day:02d}-{_MONTHS[started.month - 1]}-{started.year}"
    else:
        started = _UNKNOWN_START
        date = "X"
    identification = f"Startdate {date} X X Phasewell"
    if recording.info.simulated:
        identification += " Simulated"
    fields: list[tuple[object, int]] = [
        ("X X X X", 80),  # The patient's code, sex, date of birth and name are all withheld.
        (identification, 80),
        (f"{started:%d.%m.%y}", 8),
        (f"{started:%H.%M.%S}", 8),
        (_HEADER_PART_BYTES * (1 + len(signals)), 8),
        (f"{variant.name}+C", 44),  # The records are continuous.
        (records.count, 8),
        (records.duration_text, 8),
        (len(signals), 4),
    ]
    # The file has the labels of all signals, then all their transducers, and so on.
    columns = zip(*map(astuple, signals), strict=True)
    for values, width in zip(columns, SIGNAL_FIELD_WIDTHS, strict=True):
        fields += [(value, width) for value in values]
    return variant.version + _padded(fields)


def _padded(fields: Iterable[tuple[object, int]]) -> bytes:
    """Spell each value in ASCII, with spaces up to its width."""
    return "".join(str(value).ljust(width) for value, width in fields).encode("ascii")


def _body(
    variant: Variant,
    recording: Recording,
    scales: Sequence[Scale],
    records: Records,
    annotations: Annotations,
    annotation_bytes: int,
) -> Iterator[bytes]:
    """Yield the records, several at a time. Each has every channel in turn, then annotations."""
    size = records.n_samples
    at_once = min(chunk_samples(recording) // size, _ANNOTATION_BYTES_AT_ONCE // annotation_bytes)
    for first, last in cut(range(records.count), max(at_once, 1)):
        count = last - first
        data = recording.read(first * size, last * size)
        data = np.pad(data, ((0, 0), (0, count * size - data.shape[1])))
        # From (channels, samples) to (records, channels, samples of a record).
        by_record = digitise(data, scales).reshape(len(scales), count, size).swapaxes(0, 1)
        # Each integer has four bytes, the lowest first, of which the file takes two or three.
        integer_bytes = np.ascontiguousarray(by_record).view(np.uint8).reshape(count, -1, 4)
        samples = integer_bytes[:, :, : variant.sample_bytes].reshape(count, -1)
        texts = bytearray()
        for record in range(first, last):
            text = records.stamp(record) + annotations.by_record.get(record, b"")
            texts += text.ljust(annotation_bytes, b"\0")
        yield np.hstack([samples, np.frombuffer(texts, np.uint8).reshape(count, -1)]).tobytes()


def _timing_warnings(
    variant: Variant, info: StreamInfo, records: Records, padding: int
) -> list[Message]:
    warnings = []
    if padding:
        warnings.append(
            plural(
                "{format} holds whole records, so the end is padded with {n} sample, marked "
                "{label}.",
                "{format} holds whole records, so the end is padded with {n} samples, marked "
                "{label}.",
                padding,
                format=variant.name,
                label=GAP_LABEL,
            )
        )
    if not math.isclose(records.sfreq, info.sfreq, rel_tol=1e-11):
        warnings.append(
            Message(
                "{format} cannot state a rate of {sfreq:.12g} Hz, and the file says "
                "{stated:.12g} Hz. Events stay on their samples.",
                format=variant.name,
                sfreq=info.sfreq,
                stated=records.sfreq,
            )
        )
    return warnings


def _text_warnings(
    variant: Variant, info: StreamInfo, signals: Sequence[_SignalHeader]
) -> list[Message]:
    """Warn of the names and the units that had to change. `uV` for `µV` is not worth a word."""
    before = list(info.names)
    after = [signal.label for signal in signals]
    for channel, signal in zip(info.channels, signals, strict=True):
        if channel.unit not in NO_UNIT and channel.unit != "µV":
            before.append(channel.unit)
            after.append(signal.unit)
    rule = Message(
        "{format} has 16 ASCII characters for a channel's name, and 8 for its unit.",
        format=variant.name,
    )
    return change_warnings(rule, before, after)
