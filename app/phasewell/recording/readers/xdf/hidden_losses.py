"""Timing a stream again, if it loses samples more often than its stamps can show."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from phasewell.arrays import Floats, Signal
from phasewell.recording.base import cut
from phasewell.recording.readers.timeline import Load, Loss, losses_between, pieces_of
from phasewell.recording.readers.xdf.stamp_runs import StampRuns
from phasewell.recording.readers.xdf.timing import StreamTiming, fit_timing
from phasewell.stream import Channel
from phasewell.stream.rules.counters import CounterSkips, counter_rows, find_skips
from phasewell.stream.rules.losses.finding import (
    LEAST_PAUSE_S,
    MOST_ROWS,
    Finding,
    Stream,
    filled_stamps,
    is_explained,
    with_further,
)

_ROWS_AT_ONCE = 1 << 14


def unexplained_stream(
    timing: StreamTiming,
    stamps: StampRuns,
    channels: Sequence[Channel],
    load: Load,
    read_stamps_s: Callable[[], Floats],
) -> Stream | None:
    """Gather all of a stream's stamps and its counter, unless its timing accounts for it."""
    stated_hz = [stamps.stated_hz] if stamps.stated_hz else []
    if stamps.n_samples > MOST_ROWS:
        return None
    if is_explained(timing.knot_samples, timing.knot_times_s, stated_hz):
        return None
    eeg_rows = [row for row, channel in enumerate(channels) if channel.kind == "eeg"]

    def read_eeg(start: int, stop: int) -> Signal:
        return load(start, stop)[eeg_rows]

    return Stream(
        stamps_s=read_stamps_s(),
        read_eeg=read_eeg,
        apparent_hz=1 / timing.period_s,
        stated_hz=stated_hz,
        known=dict(losses_between(timing.pieces)),
        skips=_counter_skips(channels, load, stamps.n_samples),
    )


def timing_with_losses(stream: Stream, finding: Finding, sfreq: float) -> StreamTiming:
    """Fill in the lost samples, so that the pauses and the clock's jumps can be found."""
    filled_s = filled_stamps(stream.stamps_s, finding.losses, 1 / finding.sfreq)
    stamps = StampRuns(sfreq)
    for start, stop in cut(range(len(filled_s)), _ROWS_AT_ONCE):
        stamps.add(filled_s[start:stop])
    timing = fit_timing(stamps, sfreq, LEAST_PAUSE_S)
    losses = with_further(finding.losses, losses_between(timing.pieces))
    pieces = pieces_of(len(stream.stamps_s), map(Loss._make, losses.items()))
    return replace(timing, pieces=pieces)


def _counter_skips(channels: Sequence[Channel], load: Load, n_samples: int) -> CounterSkips | None:
    for row in counter_rows(channels):
        chunks = [load(*span)[row].copy() for span in cut(range(n_samples), _ROWS_AT_ONCE)]
        if skips := find_skips(np.concatenate(chunks).astype(np.float64), modulus=None):
            return skips
    return None
