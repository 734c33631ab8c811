"""Counting the short losses of a live stream, which the clock alone would find late and lumped."""

import numpy as np
from numpy.typing import NDArray

from phasewell.stream import Floats, StreamInfo
from phasewell.stream.rules.counters import counter_rows

_LONGEST_LOSS_S = 0.12
"""A longer loss is left to the clock, which finds those from 0.1 s on and tells them from jumps."""
_WHOLE = 0.05
"""A step within this many periods of a whole number of them is taken to be whole."""
_FEWEST_REGULAR_STEPS = 8
"""Counts are believed after this many regular steps, and stamps after as many such arrivals."""
_LEAST_REGULAR_SHARE = 0.6
"""A counter advances by its increment on this share of the samples at least."""


class ShortLosses:
    """Finds losses by a channel that counts the samples, or else by stamps that keep exact time.

    Stamps that were taken on arrival are jittered, and so are never believed.
    """

    def __init__(self, info: StreamInfo) -> None:
        self._sfreq = info.sfreq
        rows = counter_rows(info.channels)
        self._counter = _Counter() if rows else None
        self._counter_row = rows[0] if rows else 0
        self._last_stamp_s = np.nan
        self._n_whole_steps = 0

    def before_each(self, values: Floats, stamps_s: Floats) -> NDArray[np.int64]:
        """Take the next samples, shaped (samples, channels). Count those lost just before each."""
        n_lost = self._by_stamps(stamps_s)
        if self._counter:
            counted = self._counter.skips(values[:, self._counter_row].astype(np.float64))
            if counted is not None:
                n_lost = counted
        is_short = (n_lost > 0) & (n_lost <= _LONGEST_LOSS_S * self._sfreq)
        return np.where(is_short, n_lost, 0).astype(np.int64)

    def _by_stamps(self, stamps_s: Floats) -> Floats:
        previous_s = self._last_stamp_s
        self._last_stamp_s = float(stamps_s[-1])
        with np.errstate(invalid="ignore"):
            steps = np.diff(stamps_s, prepend=previous_s) * self._sfreq
            is_whole = (np.abs(steps - np.rint(steps)) < _WHOLE) & (steps > 0.5)
        if not is_whole.all():
            self._n_whole_steps = 0
            return np.zeros(len(steps))
        # Within one chunk, liblsl makes up even stamps. So each arrival counts as one step.
        self._n_whole_steps += 1
        if self._n_whole_steps < _FEWEST_REGULAR_STEPS:
            return np.zeros(len(steps))
        return np.rint(steps) - 1


class _Counter:
    """Follows a counter, and learns its increment and where it wraps."""

    def __init__(self) -> None:
        self._last: float | None = None
        self._lowest = np.inf
        self._highest = -np.inf
        self._n_steps = 0
        self._n_by_increment = {1: 0, 2: 0}  # That of an OpenBCI board with a Daisy counts in twos.

    def skips(self, counts: Floats) -> Floats | None:
        """Return the counts skipped before each of these, or None unless it counts samples."""
        counts = np.nan_to_num(counts, posinf=0, neginf=0)
        steps = np.diff(counts, prepend=counts[0] if self._last is None else self._last)
        self._last = float(counts[-1])
        self._lowest = min(self._lowest, counts.min())
        self._highest = max(self._highest, counts.max())
        self._n_steps += len(steps)
        for increment in self._n_by_increment:
            self._n_by_increment[increment] += int(np.count_nonzero(steps == increment))

        increment, n_regular = max(self._n_by_increment.items(), key=lambda item: item[1])
        if n_regular < max(_FEWEST_REGULAR_STEPS, _LEAST_REGULAR_SHARE * self._n_steps):
            return None
        steps[steps < 0] += self._highest - self._lowest + increment
        return np.rint(steps / increment) - 1
