"""Keys that a stretch of signal gives wherever it lies in a file, and however it was rounded.

A landmark is a sample at which a channel is steeper than anywhere near it. A key is a hash of the
distances between successive landmarks, and of whether the channel rises or falls at each. So it
depends on neither the channel's name, row, offset, gain nor polarity. A flat stretch has no keys.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from phasewell.arrays import Ints, Signal
from phasewell.errors import UserError
from phasewell.progress import Share, unwatched
from phasewell.recording.base import Recording, chunk_samples, cut

Keys = NDArray[np.uint64]

_REACH_S = 1 / 16
"""About how far to either side a landmark is the steepest sample. That gives some 7 a second."""
_LEAST_REACH = 8
"""In samples. With fewer, the distances between landmarks vary too little to tell signals apart."""
_LANDMARKS_IN_KEY = 9
"""Their distances and directions hold about 40 bits, and span little more than a second."""
_LONGEST_KEY = 80
"""No key spans more than this many reaches. The usual is 17, and about 50 in a narrow band."""
_CHANNELS_KEPT = 8
"""Of more channels, only as many keys are kept as this many would give."""
_MOST_REPEATS = 8
"""A key that one recording gives more often is of something periodic, such as a test signal."""
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
"""2^64 over the golden ratio, with which multiplication mixes bits well (Fibonacci hashing)."""


@dataclass(frozen=True)
class Fingerprint:
    """The keys of a recording in ascending order, and the sample at which each begins."""

    keys: Keys
    samples: Ints


def reach_at(sfreq: float) -> int:
    """Return the reach in samples. It is a power of two, so rates that nearly agree share it."""
    return max(_LEAST_REACH, 1 << max(round(math.log2(_REACH_S * sfreq)), 0))


def compared_rows(recording: Recording) -> list[int]:
    """Return the rows that say which recording this is: its EEG, or else all but its triggers.

    A trigger or a sound may well be the same in two recordings.
    """
    kinds = [channel.kind for channel in recording.info.channels]
    eeg_rows = [row for row, kind in enumerate(kinds) if kind == "eeg"]
    return eeg_rows or [row for row, kind in enumerate(kinds) if kind != "trigger"]


def stored_samples(recording: Recording, start: int, stop: int) -> Signal:
    """Read every channel as the file has it, also where a review has made a gap."""
    return replace(recording, gaps=()).read(start, stop)


def slopes(signal: Signal, reach: int) -> Signal:
    """Return x[t + lag] - x[t] for each channel, with a lag of a quarter of the reach.

    That takes out offsets and drift, and at about 16 ms much of the mains too.
    """
    lag = reach // 4
    with np.errstate(all="ignore"):  # A file may hold any bits.
        return signal[:, lag:] - signal[:, :-lag]


def fingerprint(
    recording: Recording, span: range, rows: Sequence[int], progress: Share = unwatched
) -> Fingerprint:
    """Read a span of some rows once, a piece at a time, and return its keys."""
    reach = reach_at(recording.info.sfreq)
    margin = (_LONGEST_KEY + 2) * reach
    # Keys are thinned by their own value, so two files keep the same ones of those they share.
    largest_key = np.uint64((2**64 - 1) * _CHANNELS_KEPT // max(len(rows), _CHANNELS_KEPT))
    all_keys = [np.empty(0, dtype=np.uint64)]
    all_samples = [np.empty(0, dtype=np.int64)]
    with suppress(UserError):  # Damage is for the job to report, if it needs those samples.
        for start, stop in cut(span, max(chunk_samples(recording), 4 * margin)):
            progress((start - span.start) / len(span))
            first = max(start - reach, span.start)
            signal = stored_samples(recording, first, min(stop + margin, span.stop))
            keys, samples = _keys_of(signal[list(rows)], reach)
            is_kept = (keys <= largest_key) & (first + samples < stop)
            all_keys.append(keys[is_kept])
            all_samples.append(first + samples[is_kept])
    return _telling(np.concatenate(all_keys), np.concatenate(all_samples))


def _keys_of(signal: Signal, reach: int) -> tuple[Keys, Ints]:
    """Return a key for each run of successive landmarks in a channel, and its first sample."""
    slope = slopes(signal, reach)
    rows, samples = _landmarks(np.abs(slope), reach)
    n_keys = len(samples) - _LANDMARKS_IN_KEY + 1
    if n_keys <= 0:
        return np.empty(0, dtype=np.uint64), np.empty(0, dtype=np.int64)
    rises = slope[rows, samples] > 0
    turns = rises[1:] != rises[:-1]
    steps = (2 * np.diff(samples) + turns).astype(np.uint64)
    keys = np.zeros(n_keys, dtype=np.uint64)
    for place in range(_LANDMARKS_IN_KEY - 1):
        keys = (keys + steps[place : place + n_keys]) * _MULTIPLIER
    in_one_channel = rows[:n_keys] == rows[-n_keys:]
    is_short = samples[-n_keys:] - samples[:n_keys] <= _LONGEST_KEY * reach
    is_key = in_one_channel & is_short
    return keys[is_key], samples[:n_keys][is_key]


def _landmarks(steepness: Signal, reach: int) -> tuple[Ints, Ints]:
    """Return the row and sample of each value that is the largest within `reach` to either side.

    Of equal values the first counts. There is none near a NaN or an end.
    """
    if steepness.shape[1] <= 2 * reach:
        return np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64)
    largest = steepness  # By doubling, it becomes the largest of the `reach` values from each on.
    width = 1
    while width < reach:
        largest = np.maximum(largest[:, :-width], largest[:, width:])
        width *= 2
    middle = steepness[:, reach:-reach]
    is_landmark = (middle > largest[:, : -reach - 1]) & (middle >= largest[:, reach + 1 :])
    rows, places = np.divmod(np.flatnonzero(is_landmark), middle.shape[1])
    return rows, places + reach


def _telling(keys: Keys, samples: Ints) -> Fingerprint:
    """Sort keys, keep one of those that channels give at once, and drop those that keep coming."""
    order = np.lexsort((samples, keys))
    keys = keys[order]
    samples = samples[order]
    is_new = np.ones(len(keys), dtype=bool)
    is_new[1:] = (keys[1:] != keys[:-1]) | (samples[1:] != samples[:-1])
    _, counts = np.unique(keys[is_new], return_counts=True)
    is_rare = np.repeat(counts <= _MOST_REPEATS, counts)
    return Fingerprint(keys[is_new][is_rare], samples[is_new][is_rare])
