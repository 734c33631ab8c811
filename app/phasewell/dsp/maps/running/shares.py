"""From clusters to each trial's shares: how much of its time each pair spent in one cluster.

Pairs are in the order of `np.triu_indices`, with the diagonal. A channel's pair with itself has the
share of the time in which it had a cluster, which the consensus needs.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from phasewell.arrays import Clusters, Ints
from phasewell.dsp.maps.tft import pair_counts


class PairWindows:
    """Turns clusters, whose row k runs `delays[k]` behind, into whole windows of pair counts.

    A window is given once the slowest row has finished it. Windows lie on multiples of `window`
    samples, and `start` is the index of the first sample to come.
    """

    def __init__(self, delays: Ints, window: int, start: int) -> None:
        self._delays = delays
        self._longest_delay = int(delays.max())
        self._window = window
        self.restart(start)

    def restart(self, start: int) -> None:
        """Forget the blocks that are held, and expect sample `start` next."""
        self._held: list[Clusters] = []
        self._held_start = start
        self._held_stop = start
        self._next_window_start = math.ceil(start / self._window) * self._window

    def process(self, clusters: Clusters) -> list[tuple[int, Clusters]]:
        """Take (frequencies, samples, channels); give each finished window's start and counts.

        The counts are shaped (frequencies, channels, channels).
        """
        if clusters.size:
            self._held.append(clusters)
        self._held_stop += clusters.shape[1]
        latest_start = self._held_stop - self._window - self._longest_delay
        starts = range(self._next_window_start, latest_start + 1, self._window)
        if not starts:
            return []

        held = np.concatenate(self._held, axis=1)
        rows = np.arange(len(self._delays))[:, np.newaxis]
        # Where each row's samples would lie in `held`, for a window that starts at sample 0.
        places = self._delays[:, np.newaxis] + np.arange(self._window) - self._held_start
        finished = [(start, pair_counts(held[rows, places + start])) for start in starts]

        self._next_window_start = starts[-1] + self._window
        self._held = [held[:, self._next_window_start - self._held_start :]]
        self._held_start = self._next_window_start
        return finished


@dataclass(frozen=True, eq=False)
class TrialShares:
    """One trial of class number `kind`. Its arrays are shaped (frequencies, pairs).

    They are in half precision, since every trial is kept.
    """

    kind: int
    samples: range
    """From the middle of its first window to that of its last."""
    n_windows: int
    seconds: float
    mean: NDArray[np.float16]
    """The mean share over the windows. It is NaN unless the pair was usable in most of them."""
    variance: NDArray[np.float16]
    """The mean squared deviation of the windows from that."""


class OpenTrial:
    """Adds up the windows of a trial that is still going on. They last `window` samples each."""

    def __init__(self, kind: int, window: int, sfreq: float) -> None:
        self.n_windows = 0
        """How many of its windows had anything usable."""
        self._kind = kind
        self._window = window
        self._sfreq = sfreq
        self._samples = range(0)
        # These become arrays of (frequencies, pairs) with the first window.
        self._n_usable = np.zeros(1)
        self._total = np.zeros(1)
        self._squares = np.zeros(1)

    def add(self, middle: int, counts: Clusters) -> None:
        """Add the window around sample `middle`, with counts of (frequencies, channels, channels).

        A pair is used only if both of its channels had a cluster at every sample.
        """
        is_whole = np.diagonal(counts, axis1=1, axis2=2) == self._window
        if not is_whole.any():
            return
        first, second = pairs_of(counts.shape[1])
        usable = is_whole[:, first] & is_whole[:, second]
        shares = np.where(usable, counts[:, first, second], 0) / self._window
        self._n_usable = self._n_usable + usable
        self._total = self._total + shares
        self._squares = self._squares + shares**2
        self._samples = range(self._samples.start if self.n_windows else middle, middle + 1)
        self.n_windows += 1

    def shares(self) -> TrialShares:
        """Sum up the windows so far, of which there must be one."""
        n_usable = np.where(2 * self._n_usable >= self.n_windows, self._n_usable, np.nan)
        mean = self._total / n_usable
        variance = self._squares / n_usable - mean**2
        return TrialShares(
            kind=self._kind,
            samples=self._samples,
            n_windows=self.n_windows,
            seconds=self.n_windows * self._window / self._sfreq,
            mean=mean.astype(np.float16),
            variance=variance.astype(np.float16),
        )


@cache
def pairs_of(n_channels: int) -> tuple[Ints, Ints]:
    """Return the first and the second channel of each pair."""
    first, second = np.triu_indices(n_channels)
    return first, second


@cache
def pair_numbers(n_channels: int) -> Ints:
    """Return the number of the pair of any two channels, shaped (channels, channels)."""
    first, second = pairs_of(n_channels)
    numbers = np.empty((n_channels, n_channels), dtype=np.int64)
    numbers[first, second] = np.arange(len(first))
    numbers[second, first] = np.arange(len(first))
    return numbers
