"""A recording as most formats store it: zeros for a gap, under an event that says so."""

from bisect import bisect_right

import numpy as np

from phasewell.arrays import Flags, Signal
from phasewell.recording.base import GAP_LABEL, Recording
from phasewell.stream import Event


def events_and_gaps(recording: Recording) -> list[Event]:
    gaps = {Event(gap.start, gap.n_samples, GAP_LABEL) for gap in recording.gaps}
    return sorted([*gaps.difference(recording.events), *recording.events])


def in_gap(recording: Recording, start: int, stop: int) -> Flags:
    """For each sample from `start` up to `stop`, whether it was lost."""
    lost, gaps = np.zeros(stop - start, dtype=np.bool_), recording.gaps
    at = bisect_right(gaps, start, key=lambda gap: gap.stop)
    while at < len(gaps) and gaps[at].start < stop:
        lost[max(gaps[at].start - start, 0) : gaps[at].stop - start] = True
        at += 1
    return lost


def read_filled(recording: Recording, start: int, stop: int) -> Signal:
    """Shaped (channels, samples), with zeros in gaps. A NaN outside a gap stays."""
    data = recording.read(start, stop)
    data[:, in_gap(recording, start, start + data.shape[1])] = 0
    return data
