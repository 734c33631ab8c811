"""Placing a file's samples and events on the time line.

A file stores only the samples that arrived. The time line also counts those that were lost, so
after a gap a sample's number on the time line is higher than its number in the file.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from phasewell.arrays import Signal
from phasewell.messages import Message
from phasewell.recording.base import GAP_ERROR, GAP_LABEL, Recording, warned
from phasewell.recording.base import merged as merged
from phasewell.recording.readers.disk import number
from phasewell.recording.readers.joins import marked_joins, with_joins
from phasewell.stream import Event, Gap

Load = Callable[[int, int], Signal]
"""Reads the samples from a start up to a stop, shaped (channels, samples)."""

FARTHEST_SAMPLE = float(1 << 60)
"""A sample number that is computed from a time is clipped to this, so that it fits 64 bits."""


class Loss(NamedTuple):
    """`n_missing` samples were lost just before the file's sample number `next_stored`."""

    next_stored: int
    n_missing: int


@dataclass(frozen=True, slots=True)
class Piece:
    """An unbroken run of samples, from `start` up to `stop` on the time line."""

    start: int
    stop: int
    first_stored: int
    """The number that its first sample has in the file."""


def pieces_of(n_stored: int, losses: Iterable[Loss]) -> list[Piece]:
    """Divide a file's `n_stored` samples into the unbroken pieces between its losses."""
    pieces = []
    start = 0
    first_stored = 0
    for loss in [*losses, Loss(n_stored, 0)]:
        stop = start + loss.next_stored - first_stored
        pieces.append(Piece(start, stop, first_stored))
        start = stop + loss.n_missing
        first_stored = loss.next_stored
    return pieces


def losses_between(pieces: Sequence[Piece]) -> list[Loss]:
    """Undo `pieces_of`."""
    return [
        Loss(later.first_stored, later.start - earlier.stop) for earlier, later in pairwise(pieces)
    ]


def gaps_between(pieces: Sequence[Piece]) -> tuple[Gap, ...]:
    return tuple(
        Gap(earlier.stop, later.start)
        for earlier, later in pairwise(pieces)
        if later.start > earlier.stop
    )


def loader_with_gaps(load_stored: Load, pieces: Sequence[Piece], n_channels: int) -> Load:
    """Turn a loader of a file's stored samples into a loader of the time line, with NaN in gaps."""
    if len(pieces) == 1:
        return load_stored

    def load(start: int, stop: int) -> Signal:
        data = np.full((n_channels, stop - start), np.nan, dtype=np.float32)
        first_piece = bisect_right(pieces, start, key=lambda piece: piece.stop)
        stop_piece = bisect_left(pieces, stop, key=lambda piece: piece.start)
        for piece in pieces[first_piece:stop_piece]:
            low = max(start, piece.start)
            high = min(stop, piece.stop)
            to_stored = piece.first_stored - piece.start
            data[:, low - start : high - start] = load_stored(low + to_stored, high + to_stored)
        return data

    return load


def event_at(onset_s: float, duration_s: float, label: str, sfreq: float) -> Event:
    """Make an event from times in seconds. A negative duration becomes 0."""

    def in_samples(seconds: float) -> int:
        return round(min(FARTHEST_SAMPLE, max(-FARTHEST_SAMPLE, seconds * sfreq)))

    return Event(in_samples(onset_s), max(in_samples(duration_s), 0), label)


def settled(recording: Recording) -> Recording:
    """Return the recording with its events sorted, and clipped to its samples.

    An event that marks a gap becomes a gap, and one that marks a join adds a join. One that lies
    wholly outside is left out, with a warning.
    """
    joins = marked_joins(recording.events)
    end = recording.n_samples
    events = []
    gaps = list(recording.gaps)
    n_outside = 0
    for event in recording.events:
        start = max(event.sample, 0)
        stop = min(event.stop, end)
        if event.label == GAP_LABEL:
            error_s = number(dict(event.details).get(GAP_ERROR, "")) or 0.0
            gaps.append(Gap(start, stop, error_s=error_s))
        elif start < stop or 0 <= event.sample < end:
            events.append(replace(event, sample=start, n_samples=stop - start))
        elif event.sample != end:  # Many programs mark the end itself.
            n_outside += 1
    recording = replace(recording, events=tuple(sorted(events)), gaps=merged(gaps))
    recording = with_joins(recording, joins)
    if not n_outside:
        return recording
    warning = Message(
        "{file}: events outside the recorded samples are left out ({count}).",
        file=recording.info.name,
        count=n_outside,
    )
    return warned(recording, warning)
