"""The fit that ties a device's sample index to the host's clock."""

import logging
import math
from collections import deque
from typing import NamedTuple

import numpy as np

_log = logging.getLogger(__name__)

MEMORY_S = 300.0
"""How much of the latest signal the line is fitted to."""

_BUCKET_S = 2.0
"""The signal is cut into buckets of this length, and the earliest arrival of each is kept."""
_BUCKETS_FOR_SLOPE = 8
"""With fewer buckets than this, only the offset is fitted."""
_JUMP_S = 0.25
"""Arrivals this far from the line mean that the clock has jumped."""
_BUCKETS_FOR_JUMP = 3
"""A stall passes. Lateness is taken for a jump only if it stays for this many buckets."""


class _Line(NamedTuple):
    """The fitted line. It is replaced whole, so that no thread sees half of a change."""

    sample: int
    host_s: float
    """When `sample` was taken. It is NaN until the first arrival."""
    period_s: float
    """The slope: seconds from one sample to the next."""


class ClockFit:
    """Estimates when each sample was taken, from the times at which blocks arrive.

    The host's time is a straight line in the sample index. A block can be late but never early, so
    the truth lies along the earliest arrivals. The fit keeps the earliest of each two seconds for
    five minutes, and draws a Theil-Sen line through them. One thread observes; any thread may ask.
    """

    def __init__(self, sfreq: float) -> None:
        self._nominal_sfreq = sfreq
        # An arrival is a sample, and the host's time by which it had been taken.
        self._earliest: deque[tuple[int, float]] = deque(maxlen=round(MEMORY_S / _BUCKET_S))
        self._earliest_of_open_bucket: tuple[int, float] | None = None
        self._bucket = 0
        self._line = _Line(sample=0, host_s=math.nan, period_s=1 / sfreq)
        self.jumps = 0
        """How often the clock has jumped."""

    @property
    def ready(self) -> bool:
        """Whether anything has arrived. Until then, all times are NaN."""
        return not math.isnan(self._line.host_s)

    @property
    def sfreq(self) -> float:
        """The rate by the host's clock. It is the nominal one for the first 16 seconds."""
        return 1 / self._line.period_s

    def time_of(self, sample: float) -> float:
        line = self._line
        return line.host_s + (sample - line.sample) * line.period_s

    def sample_at(self, host_s: float) -> float:
        line = self._line
        return line.sample + (host_s - line.host_s) / line.period_s

    def observe(self, sample: int, host_s: float) -> None:
        """Note that `sample` had been taken by `host_s`."""
        bucket = int(sample / self._nominal_sfreq / _BUCKET_S)
        if self._earliest_of_open_bucket and bucket != self._bucket:
            self._close_bucket(*self._earliest_of_open_bucket)
        self._bucket = bucket

        lateness_s = self._lateness_s(sample, host_s)
        if lateness_s < -_JUMP_S and self._earliest:
            self._restart(sample, host_s)
        elif not self._earliest and not lateness_s > 0:  # It is NaN for the very first arrival.
            # Until a bucket closes, the line goes through the earliest arrival so far.
            self._line = _Line(sample, host_s, self._line.period_s)

        rival = self._earliest_of_open_bucket
        if rival is None or self._lateness_s(sample, host_s) <= self._lateness_s(*rival):
            self._earliest_of_open_bucket = (sample, host_s)

    def _lateness_s(self, sample: int, host_s: float) -> float:
        return host_s - self.time_of(sample)

    def _close_bucket(self, sample: int, host_s: float) -> None:
        """Keep the earliest arrival of a bucket that has ended, and fit the line again."""
        self._earliest_of_open_bucket = None
        self._earliest.append((sample, host_s))
        if self._has_stayed_late():
            self._restart(sample, host_s)
        else:
            self._line = self._fitted_line(sample)

    def _has_stayed_late(self) -> bool:
        recent = list(self._earliest)[-_BUCKETS_FOR_JUMP:]
        if len(recent) < _BUCKETS_FOR_JUMP:
            return False
        return all(self._lateness_s(*arrival) > _JUMP_S for arrival in recent)

    def _fitted_line(self, sample: int) -> _Line:
        """Fit a line to the earliest arrivals, and anchor it at `sample`.

        Its slope is the median over the pairs of arrivals that lie at least half of the buckets
        apart. Its offset is the lower quartile of those that the arrivals give with that slope.
        """
        samples, times_s = np.array(self._earliest).T
        period_s = self._line.period_s
        if len(samples) >= _BUCKETS_FOR_SLOPE:
            first, second = np.triu_indices(len(samples), len(samples) // 2)
            slopes = (times_s[second] - times_s[first]) / (samples[second] - samples[first])
            period_s = float(np.median(slopes))
        times_of_sample_s = times_s + (sample - samples) * period_s
        host_s = float(np.quantile(times_of_sample_s, 0.25, method="lower"))
        return _Line(sample, host_s, period_s)

    def _restart(self, sample: int, host_s: float) -> None:
        """Forget the offset and keep the slope, since the clock has jumped."""
        jump_s = self._lateness_s(sample, host_s)
        _log.warning("Time stamps jumped by %+.3f s at sample %d.", jump_s, sample)
        self.jumps += 1
        self._earliest.clear()
        self._earliest_of_open_bucket = None
        self._line = _Line(sample, host_s, self._line.period_s)
