"""How an EDF or BDF file is cut into records, and which annotations each one carries.

Records last about a second where that keeps both the rate and the length, and are as short as one
sample where that avoids padding. An odd number of samples at 256 Hz must be padded. A rate fitted
to time stamps is rounded, typically by under one part in ten million, and events stay on their
samples.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from phasewell.errors import UserError
from phasewell.stream import Event

_TICKS_PER_S = 10**7  # The duration field has eight characters, as in ".0078125".
_MOST_RECORDS = 99_999_999
_MOST_RECORD_BYTES = 1 << 21
_LONGEST_S = 60.0
_LONGEST_EXACT_S = 10.0  # A longer record would buy an exact rate with too much padding.
_SPARE_BYTES = 1 << 26


@dataclass(frozen=True)
class Records:
    """`count` records of `n_samples` samples, each lasting `ticks` tenths of a microsecond."""

    count: int
    n_samples: int
    ticks: int

    @property
    def sfreq(self) -> float:
        return self.n_samples * _TICKS_PER_S / self.ticks

    @property
    def duration_text(self) -> str:
        text = _seconds(self.ticks, 7)
        return text if len(text) <= 8 else text.removeprefix("0")

    def stamp(self, record: int) -> bytes:
        """The empty annotation with which every record gives its own start."""
        return f"+{_seconds(record * self.ticks, 7)}\x14\x14\0".encode()

    @property
    def stamp_bytes(self) -> int:
        decimals = self.duration_text.partition(".")[2]
        return len(f"+{self.count * self.ticks // _TICKS_PER_S}.{decimals}\x14\x14\0")

    def annotation(self, event: Event) -> bytes:
        onset, duration = (
            _seconds(round(n / self.sfreq * 1e9), 9) for n in (event.sample, event.n_samples)
        )
        lasting = f"\x15{duration}" if event.n_samples else ""
        return f"+{onset}{lasting}\x14{event.label}\x14\0".encode()


@dataclass(frozen=True)
class Annotations:
    """The text of the records that have any, none of it longer than `room` bytes."""

    room: int
    by_record: Mapping[int, bytes]


def choose_records(n_samples: int, sfreq: float, frame_bytes: int, label_bytes: int) -> Records:
    """Keep the rate first, then the sample count, then a length of about a second.

    `frame_bytes` is the size of one sample of all channels, `label_bytes` of the longest label.
    """
    most = min(_MOST_RECORD_BYTES // frame_bytes, int(_LONGEST_S * sfreq))
    sizes = np.arange(1, max(most, 1) + 1)
    seconds = sizes / sfreq
    grain = 10.0 ** np.maximum(np.floor(np.log10(seconds)) + 1, 0)
    ticks = np.rint(seconds * _TICKS_PER_S / grain) * grain
    counts = -(-n_samples // sizes)
    error = np.abs(ticks / (seconds * _TICKS_PER_S) - 1)
    possible = (counts <= _MOST_RECORDS) & (ticks > 0) & (seconds < 1e6)
    if not possible.any():
        raise UserError(
            f"EDF and BDF cannot hold {n_samples} samples at {sfreq:g} Hz. Convert to BrainVision."
        )
    exact = possible & (error <= 1e-12) & (seconds <= _LONGEST_EXACT_S)
    # A fitted rate has no exact record. Any will do that is off by a twentieth of a sample in all.
    near = error <= max(error[possible].min(), min(1e-7, 0.05 / n_samples))
    padding = counts * sizes - n_samples
    # Every record has room for the longest label, so very short ones can swell a file.
    modest = counts * (label_bytes + 48) <= 4 * n_samples * frame_bytes + _SPARE_BYTES
    for wish in (exact, near, modest, padding == 0, seconds >= 0.1, seconds <= 2):
        if (possible & wish).any():
            possible &= wish
    choices = np.flatnonzero(possible)
    best = choices[np.lexsort((np.abs(np.log(seconds[choices])), padding[choices]))[0]]
    return Records(int(counts[best]), int(sizes[best]), int(ticks[best]))


def place_annotations(events: Sequence[Event], records: Records) -> Annotations:
    """Each event goes in its own record, or near it: a crowd at one moment is spread out."""
    texts = [records.annotation(event) for event in events]
    sizes = [len(text) for text in texts]
    room = max(sizes, default=0) + sum(sizes) // records.count
    placed: defaultdict[int, bytearray] = defaultdict(bytearray)
    record = 0
    for event, text, latest in zip(events, texts, _latest(sizes, room, records.count), strict=True):
        record = max(record, min(event.sample // records.n_samples, latest))
        if len(placed[record]) + len(text) > room:
            record += 1
        placed[record] += text
    by_record = {record: bytes(text) for record, text in placed.items()}
    return Annotations(max(map(len, by_record.values()), default=0), by_record)


def _latest(sizes: Sequence[int], room: int, n_records: int) -> list[int]:
    """For each annotation, the last record that still leaves room for those after it."""
    latest, record, used = [], n_records - 1, 0
    for size in reversed(sizes):
        if used + size > room:
            record, used = record - 1, 0
        used += size
        latest.append(record)
    return latest[::-1]


def _seconds(units: int, decimals: int) -> str:
    whole, part = divmod(units, 10**decimals)
    return f"{whole}.{part:0{decimals}d}".rstrip("0").rstrip(".")
