"""Writing FIF, as MNE-Python reads it: a tree of tags, in files of less than 2 GB.

`mne.io.Raw.save` is not used, because users would lose by it. With MNE 1.13, even from a Raw that
reads the recording lazily:

- It stores onsets as float32, which moves late events to the next sample: from 34 minutes on at
  4,800 Hz, and from 4.6 hours on at 1,000 Hz. Here they are float64, which MNE reads.
- It fails on a channel name that is not ASCII, such as `Señal`, and a label's letter that is not
  in Latin-1 comes back as a code, such as `&#946;` for `β`.
- It leaves out the samples of gaps that fall on the edges of its buffers. With such a gap at the
  start the file is too short, and with one at the end it cannot be written.
- It holds a time for every sample in memory. For 8 hours of 64 channels at 1,000 Hz, the process
  peaks at 407 MB, against 85 MB here. The two are about equally fast.
"""

import math
import struct
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from mne.io.constants import FIFF

from phasewell.errors import listing
from phasewell.messages import Message
from phasewell.progress import Progress
from phasewell.recording.base import (
    SIMULATED_NOTE,
    Recording,
    chunk_samples,
    cut,
    events_and_gaps,
    marked_bad,
    read_filled,
)
from phasewell.recording.export.output import Draft, NewFile
from phasewell.recording.export.wording import (
    MOST_LISTED,
    NO_LABEL,
    NO_UNIT,
    relabelled,
    short_names,
)
from phasewell.stream import Channel, Event, StreamInfo
from phasewell.stream.channels.units import LAPLACIAN_UNIT, LAPLACIAN_UNITS_PER_SI
from phasewell.stream.info import ChannelKind

PART_BYTES = 2_000_000_000
"""The size at which a recording continues in another file."""

_TAG_HEADER_BYTES = 16
_FEWEST_BUFFER_SAMPLES = 256
_SHORT_NAME_WIDTH = 15
"""The longest name that a channel's own tag holds. Longer ones go in a block of their own."""
_KINDS: dict[ChannelKind, int] = {
    "eeg": FIFF.FIFFV_EEG_CH,
    "eog": FIFF.FIFFV_EOG_CH,
    "ecg": FIFF.FIFFV_ECG_CH,
    "emg": FIFF.FIFFV_EMG_CH,
    "trigger": FIFF.FIFFV_STIM_CH,
    "aux": FIFF.FIFFV_MISC_CH,
}
_UNITS: dict[str, tuple[int, float]] = {
    "µV": (FIFF.FIFF_UNIT_V, 1e-6),
    LAPLACIAN_UNIT: (FIFF.FIFF_UNIT_V_M2, 1 / LAPLACIAN_UNITS_PER_SI),
    "°C": (FIFF.FIFF_UNIT_CEL, 1.0),
    "S": (FIFF.FIFF_UNIT_S, 1.0),
    "s": (FIFF.FIFF_UNIT_SEC, 1.0),
    "Hz": (FIFF.FIFF_UNIT_HZ, 1.0),
    "m": (FIFF.FIFF_UNIT_M, 1.0),
    "T": (FIFF.FIFF_UNIT_T, 1.0),
    "T/m": (FIFF.FIFF_UNIT_T_M, 1.0),
}
"""For each of our units, the code of FIF's unit and the factor that takes a stored value to it."""
_ID = struct.pack(">5i", FIFF.FIFFC_VERSION, 0, 0, 0, 2**31 - 1)
"""A file's ID: the format's version, no computer's address, and the time that means "unknown"."""


def draft_fif(recording: Recording, path: Path, progress: Progress) -> Draft:
    """Draft a FIF file. Past `PART_BYTES` it goes on in `NAME-1.fif`, `NAME-2.fif` and so on."""
    info = recording.info
    events, warnings = relabelled(
        events_and_gaps(recording),
        fit=lambda label: label.replace("{COLON}", ":") or NO_LABEL,
        rule=Message("A label in FIF has some text, in which {{COLON}} means a colon."),
    )
    warnings += _unit_warnings(info)
    description = _measurement_info(recording) + _annotations(events, info.sfreq)

    # Samples are stored in buffers of about a second, and each part has whole buffers.
    frame_bytes = 4 * len(info.channels)
    buffer_samples = min(max(round(info.sfreq), _FEWEST_BUFFER_SAMPLES), chunk_samples(recording))
    buffer_bytes = _TAG_HEADER_BYTES + buffer_samples * frame_bytes
    buffers_per_part = max((PART_BYTES - len(description)) // buffer_bytes, 1)
    part_samples = buffers_per_part * buffer_samples
    spans = [range(start, stop) for start, stop in cut(recording.span(), part_samples)]
    paths = [path, *(path.with_stem(f"{path.stem}-{part}") for part in range(1, len(spans)))]

    files = []
    for part, span in enumerate(spans):
        pieces = _part(recording, description, span, buffer_samples, _links(paths, part))
        files.append(NewFile(paths[part], len(description) + len(span) * frame_bytes, pieces))
    return Draft(tuple(files), tuple(warnings))


def _unit_warnings(info: StreamInfo) -> list[Message]:
    unknown = [
        f"{channel.name} ({channel.unit})"
        for channel in info.channels
        if channel.unit not in _UNITS and channel.unit not in NO_UNIT
    ]
    if not unknown:
        return []
    warning = Message(
        "FIF has no code for the unit of {channels}. The values are kept as they are, with no "
        "unit.",
        channels=listing(unknown, MOST_LISTED),
    )
    return [warning]


def _part(
    recording: Recording, description: bytes, span: range, buffer_samples: int, links: bytes
) -> Iterator[bytes]:
    """Yield the bytes of one file: the description, the samples in `span`, and the links."""
    opening = (
        _tag(FIFF.FIFF_FILE_ID, FIFF.FIFFT_ID_STRUCT, _ID),
        _int(FIFF.FIFF_DIR_POINTER, -1),
        _int(FIFF.FIFF_FREE_LIST, -1),
        _int(FIFF.FIFF_BLOCK_START, FIFF.FIFFB_MEAS),
        _tag(FIFF.FIFF_BLOCK_ID, FIFF.FIFFT_ID_STRUCT, _ID),
        description,
        _int(FIFF.FIFF_BLOCK_START, FIFF.FIFFB_RAW_DATA),
        _int(FIFF.FIFF_FIRST_SAMPLE, span.start),
    )
    yield b"".join(opening)
    buffers_at_once = chunk_samples(recording) // buffer_samples
    for start, stop in cut(span, buffers_at_once * buffer_samples):
        frames = read_filled(recording, start, stop).T.astype(">f4", order="C")
        yield b"".join(
            _tag(FIFF.FIFF_DATA_BUFFER, FIFF.FIFFT_FLOAT, frames[first:last].tobytes())
            for first, last in cut(range(len(frames)), buffer_samples)
        )
    closing = (
        links,
        _int(FIFF.FIFF_BLOCK_END, FIFF.FIFFB_RAW_DATA),
        _int(FIFF.FIFF_BLOCK_END, FIFF.FIFFB_MEAS),
        _tag(FIFF.FIFF_NOP, FIFF.FIFFT_VOID, b"", FIFF.FIFFV_NEXT_NONE),
    )
    yield b"".join(closing)


def _links(paths: Sequence[Path], part: int) -> bytes:
    """Return the blocks that name the files before and after this part, where there are any."""
    roles = {part - 1: FIFF.FIFFV_ROLE_PREV_FILE, part + 1: FIFF.FIFFV_ROLE_NEXT_FILE}
    return b"".join(
        _block(
            FIFF.FIFFB_REF,
            _int(FIFF.FIFF_REF_ROLE, role),
            _text(FIFF.FIFF_REF_FILE_NAME, paths[neighbour].name),
            _int(FIFF.FIFF_REF_FILE_NUM, neighbour),
        )
        for neighbour, role in roles.items()
        if 0 <= neighbour < len(paths)
    )


def _measurement_info(recording: Recording) -> bytes:
    """Return the block that MNE reads as `raw.info`."""
    info = recording.info
    tags = [
        _int(FIFF.FIFF_NCHAN, len(info.channels)),
        _float(FIFF.FIFF_SFREQ, info.sfreq),
        _float(FIFF.FIFF_LOWPASS, info.lowpass_hz or info.sfreq / 2),
        _float(FIFF.FIFF_HIGHPASS, 0.0),
        _int(FIFF.FIFF_DATA_PACK, FIFF.FIFFT_FLOAT),
    ]
    if info.mains_hz:
        tags.append(_float(FIFF.FIFF_LINE_FREQ, info.mains_hz))
    if info.simulated:
        tags.append(_text(FIFF.FIFF_COMMENT, SIMULATED_NOTE))
    if recording.started:
        tags.append(_date(recording.started))
    names = short_names(info.names, _SHORT_NAME_WIDTH)
    for row, channel in enumerate(info.channels):
        tags.append(_channel(row + 1, channel, names[row]))
    if tuple(names) != info.names:
        for full_name in info.names:
            tags.append(_block(FIFF.FIFFB_CH_INFO, _text(FIFF.FIFF_CH_DACQ_NAME, full_name)))
    bad_rows = {info.find(name) for name in marked_bad(recording)}
    if bad_names := [name for row, name in enumerate(names) if row in bad_rows]:
        name_list = _text(FIFF.FIFF_MNE_CH_NAME_LIST, _joined_by_colons(bad_names))
        tags.append(_block(FIFF.FIFFB_MNE_BAD_CHANNELS, name_list))
    return _block(FIFF.FIFFB_MEAS_INFO, *tags)


def _joined_by_colons(texts: Iterable[str]) -> str:
    return ":".join(text.replace(":", "{COLON}") for text in texts)


def _date(started: datetime) -> bytes:
    """Return the tag of the start, or nothing if 32 bits cannot hold it. No zone means UTC."""
    seconds = math.floor(started.replace(tzinfo=started.tzinfo or UTC).timestamp())
    if abs(seconds) >= 2**31:
        return b""
    return _int(FIFF.FIFF_MEAS_DATE, seconds, started.microsecond)


def _channel(number: int, channel: Channel, short_name: str) -> bytes:
    unit, factor = _UNITS.get(channel.unit, (FIFF.FIFF_UNIT_NONE, 1.0))
    coil = FIFF.FIFFV_COIL_EEG if channel.kind == "eeg" else FIFF.FIFFV_COIL_NONE
    if channel.unit == LAPLACIAN_UNIT:
        coil = FIFF.FIFFV_COIL_EEG_CSD
    # The scan number, logical number, kind, range, calibration and coil type.
    identity = struct.pack(">3i2fi", number, number, _KINDS[channel.kind], 1.0, factor, coil)
    no_position = np.full(12, np.nan, dtype=">f4").tobytes()
    naming = struct.pack(">2i16s", unit, FIFF.FIFF_UNITM_NONE, short_name.encode("ascii"))
    return _tag(FIFF.FIFF_CH_INFO, FIFF.FIFFT_CH_INFO_STRUCT, identity + no_position + naming)


def _annotations(events: Sequence[Event], sfreq: float) -> bytes:
    """Return the block of events. MNE keeps their onsets and ends in the tags of a baseline."""
    if not events:
        return b""
    stored_sfreq = float(np.float32(sfreq))  # The rate that the file says.
    onsets_s = np.array([event.sample for event in events]) / stored_sfreq
    ends_s = np.array([event.stop for event in events]) / stored_sfreq
    labels = _joined_by_colons(event.label for event in events)
    return _block(
        FIFF.FIFFB_MNE_ANNOTATIONS,
        _tag(FIFF.FIFF_MNE_BASELINE_MIN, FIFF.FIFFT_DOUBLE, onsets_s.astype(">f8").tobytes()),
        _tag(FIFF.FIFF_MNE_BASELINE_MAX, FIFF.FIFFT_DOUBLE, ends_s.astype(">f8").tobytes()),
        _text(FIFF.FIFF_COMMENT, labels),
    )


def _block(kind: int, *tags: bytes) -> bytes:
    return _int(FIFF.FIFF_BLOCK_START, kind) + b"".join(tags) + _int(FIFF.FIFF_BLOCK_END, kind)


def _int(kind: int, *values: int) -> bytes:
    return _tag(kind, FIFF.FIFFT_INT, struct.pack(f">{len(values)}i", *values))


def _float(kind: int, value: float) -> bytes:
    return _tag(kind, FIFF.FIFFT_FLOAT, struct.pack(">f", value))


def _text(kind: int, text: str) -> bytes:
    """Return a tag of text in Latin-1, with character references for any other letters."""
    if "&#" in text or max(text, default="") > "\xff":
        text = "".join(map(_as_reference, text))
    return _tag(kind, FIFF.FIFFT_STRING, text.encode("latin-1"))


def _as_reference(letter: str) -> str:
    """Escape `&` and what Latin-1 lacks. MNE decodes a reference only if it has six digits."""
    if letter == "&" or letter > "\xff":
        return f"&#{ord(letter):06d};"
    return letter


def _tag(kind: int, data_type: int, data: bytes, following: int = FIFF.FIFFV_NEXT_SEQ) -> bytes:
    """Return a tag: what it means, the type and size of its data, where the next is, and data."""
    return struct.pack(">4i", kind, data_type, len(data), following) + data
