"""What time stamps show of lost packets, when they are too jittered to show each by itself.

A device sends a packet on every beat of its own clock. Packets come late, but still near the beats,
and a lost one leaves its beat empty. So the beat gives the rate, however many are lost. Times are
in seconds, and a stretch is a range of rows within which the stamps never leap.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from phasewell.arrays import Floats, Ints

MOST_LOST = 0.3
"""No larger share of the samples is taken to be lost."""
LEAP_S = 1.0
"""A longer step in the stamps, either way, ends a stretch."""

_PROBED_ROWS = 1 << 14
_UNLIKE_PERIODS = (0.25, 0.75, 2.0)
"""By how many periods a step must differ to end a packet. Coarse stamps need the larger ones."""
_FEWEST_PACKETS = 48
"""With fewer, chance could pass for a beat."""
_BEAT_PACKETS = 256
"""A beat is measured over this many packets at a time, so that the clocks may drift apart."""
_MOST_BEAT_SEGMENTS = 16
_LEAST_COHERENCE = 0.25
"""The squared resultant length of a beat. Normal jitter of a fifth of a beat leaves this much."""
_LEAST_SHARE_IN_STEP = 0.8
"""With the most jitter that leaves a beat, over 90% of the packets keep step."""
_TIMER_TICKS_S = (1e-4, 1e-3, 1e-2, 1e-1, 1 / 64, 1 / 60)
"""The last digits of stamps, the tick of Windows' clock, and the frame of a screen."""
_LEAST_JITTER = 0.002
"""Intervals whose quartiles are closer than this share of one were computed, and not measured."""
_MOST_JITTER = 0.3
"""If their quartiles are farther apart than this share of one, a beat may be missed."""
_N_WINDOWS = 64
_WANDER_LAG = 8
_WANDER_GROWTH = 1.7
"""Over `_WANDER_LAG` windows, a random walk moves 2.8 times as far as over one. Jitter does not."""


def stretches_of(stamps_s: Floats) -> list[range]:
    leaps = np.flatnonzero(~(np.abs(np.diff(stamps_s)) <= LEAP_S)) + 1
    return [range(start, stop) for start, stop in pairwise([0, *leaps.tolist(), len(stamps_s)])]


def packet_size(stamps_s: Floats, period_s: float) -> int:
    """Return how many rows a packet has, which is 1 if the stamps show no packets.

    The step out of a packet is unlike the steps within it, and comes at even intervals.
    """
    for periods in _UNLIKE_PERIODS:
        ends = np.flatnonzero(_oddness_s(stamps_s) > periods * period_s)
        if len(ends) >= _FEWEST_PACKETS // 2:
            size = int(np.bincount(np.diff(ends)).argmax())
            if size > 1 and np.bincount(ends % size).max() > 0.9 * len(ends):
                return size
    return 1


def packet_ends(stamps_s: Floats, size: int) -> range:
    """Return the last row of each packet of a stretch."""
    oddness_s = _oddness_s(stamps_s)
    by_place = np.bincount(np.arange(len(oddness_s)) % size, weights=oddness_s)
    return range(int(by_place.argmax()), len(stamps_s), size)


def beat_s(packet_times_s: Floats) -> float | None:
    """Return the period of the beat on which packets come, or None if they keep to none.

    It is the period P, from the mean interval down, with the largest coherence:
    the mean over segments of |mean(exp(2 pi i t / P))|², where t are a segment's times.
    """
    if len(packet_times_s) < _FEWEST_PACKETS:
        return None
    size = min(len(packet_times_s), _BEAT_PACKETS)
    segments = packet_times_s[: len(packet_times_s) // size * size].reshape(-1, size)
    segments = segments[:: -(-len(segments) // _MOST_BEAT_SEGMENTS)]
    segments = segments - segments[:, :1]
    interval_s = float(np.median(segments[:, -1])) / (size - 1)
    if not interval_s > 0:
        return None
    rates_hz = np.arange(0.97, 1 / (1 - MOST_LOST), 0.25 / size) / interval_s

    def coherence(rate_hz: float) -> float:
        resultants = np.exp(2j * np.pi * rate_hz * segments).mean(axis=1)
        return float(np.mean(np.abs(resultants) ** 2))

    rough_hz = max(rates_hz, key=coherence)
    best_hz = max(rough_hz * (1 + np.linspace(-0.25, 0.25, 21) / size), key=coherence)
    return float(1 / best_hz) if coherence(best_hz) > _LEAST_COHERENCE else None


def empty_beats(packet_times_s: Floats, period_s: float) -> Ints:
    """Count the beats that have gone by with no packet, before each of a stretch's packets.

    A packet that was held up falls on a later beat than its own, but those after it catch up.
    So the count at a packet is the least of all from there on.
    """
    beats = (packet_times_s - packet_times_s[0]) / period_s
    sums = np.cumsum(np.concatenate([[0], np.exp(2j * np.pi * beats)]))
    packets = np.arange(len(beats))
    first = np.maximum(packets - _BEAT_PACKETS // 4, 0)
    stop = np.minimum(packets + _BEAT_PACKETS // 4, len(beats))
    local_phase = np.unwrap(np.angle(sums[stop] - sums[first])) / (2 * np.pi)
    n_empty = np.rint(beats - local_phase) - packets
    # A median keeps a staircase as it is, and removes a packet that was rounded the wrong way.
    n_empty = np.median(sliding_window_view(np.pad(n_empty, 2, mode="reflect"), 5), axis=1)
    return _least_from_here_on(n_empty)


def keep_step(packet_times_s: Floats, beats: Floats, period_s: float) -> bool:
    """Tell whether most packets come as many beats after the last as their `beats` say.

    Packets that are stamped in bursts can seem to have a beat, and do not keep step with it.
    """
    errors = np.diff(packet_times_s) / period_s - np.diff(beats)
    return bool(np.mean(np.abs(errors) < 0.5) > _LEAST_SHARE_IN_STEP)


def is_a_timers(period_s: float) -> bool:
    """Tell whether a beat may be that of the stamping clock, which shows at any rate."""
    return any(abs(period_s / tick_s - 1) < 1e-3 for tick_s in _TIMER_TICKS_S)


def lasting_delays(packet_times_s: Floats, period_s: float) -> Ints:
    """Count the whole periods by which a stretch's packets have fallen behind for good."""
    delays = (packet_times_s - packet_times_s[0]) / period_s - np.arange(len(packet_times_s))
    return _least_from_here_on(delays)


def wanders(stamps_s: Floats, period_s: float) -> bool:
    """Tell whether a stretch's delay goes on a random walk, as it does with chance losses.

    With none lost it keeps to a straight line, at whatever rate and with whatever jitter.
    """
    size = len(stamps_s) // _N_WINDOWS
    if size < _WANDER_LAG:
        return False
    delays_s = stamps_s - stamps_s[0] - period_s * np.arange(len(stamps_s))
    least_s = delays_s[: size * _N_WINDOWS].reshape(-1, size).min(axis=1)

    def spread_s(lag: int) -> float:
        moves_s = least_s[lag:] - least_s[:-lag]
        return float(np.median(np.abs(moves_s - np.median(moves_s))))

    return spread_s(_WANDER_LAG) > max(_WANDER_GROWTH * spread_s(1), period_s)


def would_show_losses(stamps_s: Floats, period_s: float) -> bool:
    """Tell whether a stretch's stamps are so steady that a lost packet would stand out in them.

    Stamps with no jitter at all may have been evened out over the losses.
    """
    ends = packet_ends(stamps_s, packet_size(stamps_s, period_s))
    intervals_s = np.diff(stamps_s[ends.start :: ends.step])
    lower_s, middle_s, upper_s = np.quantile(intervals_s, [0.25, 0.5, 0.75])
    return bool(_LEAST_JITTER * middle_s < upper_s - lower_s < _MOST_JITTER * middle_s)


def are_uneven(rows: Sequence[int]) -> bool:
    """Tell whether losses fall at chance intervals. Two clocks that beat skip at even ones."""
    lower, middle, upper = np.quantile(np.diff(rows), [0.25, 0.5, 0.75])
    return bool(upper - lower > middle / 2)


def _least_from_here_on(counts: Floats) -> Ints:
    """Return the least of each count and all after it, less the first, in whole numbers."""
    least = np.minimum.accumulate(counts[::-1])[::-1]
    n_judged = max(len(least) - 3, 1)  # The last packets have had no time to catch up.
    least[n_judged:] = least[n_judged - 1]
    return np.asarray(np.rint(least - least[0]), dtype=np.int64)


def _oddness_s(stamps_s: Floats) -> Floats:
    """Return how far each of the first steps is from a step within a packet."""
    steps_s = np.diff(stamps_s[:_PROBED_ROWS])
    return np.asarray(np.abs(steps_s - np.quantile(steps_s, 0.25, method="lower")))
