"""The joins that an amplifier tells of among its samples: in a status word, or by a counter."""

from collections.abc import Iterator

import numpy as np

from phasewell.arrays import Floats
from phasewell.recording.base import Recording, chunk_samples, cut
from phasewell.recording.readers.joins import with_joins
from phasewell.recording.readers.timeline import Load
from phasewell.stream.rules.counters import counter_rows, find_skips

_NEW_EPOCH_BIT = 1 << 16
"""BioSemi sets this bit of its status word for a while when saving starts, and after each pause."""
_LEAST_EPOCH_S = 1.0
"""A bit that rises more often than this, on average, is not a person who pauses the recorder."""


def with_biosemi_pauses(recording: Recording, load_word: Load) -> Recording:
    """Add a join wherever saving was resumed. `load_word` reads the status word alone, whole."""
    resumptions = list(_rises(recording, load_word, _NEW_EPOCH_BIT))
    if len(resumptions) > max(recording.duration_s / _LEAST_EPOCH_S, 1):
        return recording
    return with_joins(recording, resumptions)


def with_counter_skips(recording: Recording) -> Recording:
    """Add a join wherever a channel that counts the samples skips, and no gap accounts for it."""
    rows = counter_rows(recording.info.channels)
    if not rows:
        return recording
    counters = np.concatenate([chunk[rows] for chunk in recording.chunks()], axis=1)
    for counter in counters:
        stored = np.flatnonzero(np.isfinite(counter))
        counts: Floats = np.rint(counter[stored].astype(np.float64))
        if skips := find_skips(counts, modulus=None):
            return with_joins(recording, stored[list(skips.skipped)].tolist())
    return recording


def _rises(recording: Recording, load_word: Load, bit: int) -> Iterator[int]:
    """Yield the samples, other than the first, at which a bit of a word goes from 0 to 1."""
    was_set = True
    for start, stop in cut(recording.span(), chunk_samples(recording)):
        with np.errstate(all="ignore"):  # A file may hold any bits.
            words = np.nan_to_num(load_word(start, stop)[0]).astype(np.int64)
        is_set = words & bit != 0
        changes = np.diff(is_set, prepend=was_set)
        yield from (start + np.flatnonzero(changes & is_set)).tolist()
        was_set = bool(is_set[-1])
