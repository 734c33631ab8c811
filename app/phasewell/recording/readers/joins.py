"""The events with which other programs mark a join, and settling where a recording's joins are.

Those that an amplifier flags among its samples are found in `status.py`.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import replace

from phasewell.recording.base import GAP_LABEL, JOIN_LABELS, Recording
from phasewell.stream import Event

_LABELS = frozenset(
    label.casefold()
    for label in (
        *JOIN_LABELS,
        "boundary",  # EEGLAB.
        "32766",  # GDF's event 0x7FFE, the start of a segment after a break.
        "BAD_disconnection",  # ANT, as MNE reads it. So are the next two.
        "Amplifier disconnected",
        "Amplifier reconnected",
    )
)
_SEGMENT_TYPE = "new segment"
"""The type of a BrainVision marker after a pause or a loss. Its description may be anything."""
_ROUNDING = 0.25
"""An onset that lies up to this many samples after a sample is that sample's, but for rounding."""


def marks_join(event: Event) -> bool:
    """Tell whether an event says that time is broken where it begins."""
    # MNE puts a BrainVision marker's type before its text, and a slash after a type alone.
    label = event.label.casefold().removeprefix("comment/").rstrip("/")
    if label == GAP_LABEL.casefold():
        return not event.n_samples
    return label in _LABELS or label.partition("/")[0] == _SEGMENT_TYPE


def join_at(event: Event) -> int:
    """Return the first sample after the join that an event marks.

    EEGLAB puts the event halfway between two samples, and an onset may be rounded to either.
    """
    return event.sample + math.ceil(event.fraction - _ROUNDING)


def with_joins(recording: Recording, samples: Iterable[int]) -> Recording:
    """Add joins before these samples, but for any at an end or at a gap, where they say nothing."""
    gaps = recording.gaps

    def is_at_gap(join: int) -> bool:
        index = bisect_left(gaps, join, key=lambda gap: gap.stop)
        return index < len(gaps) and gaps[index].start <= join

    candidates = sorted({*recording.joins, *samples})
    joins = [join for join in candidates if 0 < join < recording.n_samples and not is_at_gap(join)]
    return replace(recording, joins=tuple(joins))


def marked_joins(events: Iterable[Event]) -> list[int]:
    """Return the joins that these events mark."""
    return [join_at(event) for event in events if marks_join(event)]
