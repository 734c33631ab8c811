"""The stages behind the live maps, with the frequencies shared among threads."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from phasewell.arrays import Clusters, Signal
from phasewell.dsp.chain import ClusterChain, MapSettings
from phasewell.dsp.conditioning.reference import Electrodes, count_of
from phasewell.dsp.maps.tft import StreamingTFT, TFTCells
from phasewell.engine.threads.cluster_feed import ClusterFeed
from phasewell.engine.threads.contrast.stage import ContrastStage

TRACE_S = 10.0
"""How much of the latest signal the console shows."""
COLUMNS = 48
"""How many of the latest windows' maps are kept for each frequency."""

_MOST_COLUMNS_BEHIND = 6
"""By how many columns the slowest frequency may lag behind the newest sample."""
_NO_CELL = np.iinfo(np.int64).min
"""The start of a cell that holds no window yet."""


class MapStages:
    """Makes the live maps for one choice of settings, and keeps the latest of them.

    `MapFrame` explains `pitch` and `starts`. `modes` and `consensus` are the two of its `groups`.

    The frequencies are dealt out in turn into as many parts as there are threads. Each thread runs
    a whole chain for its part, so the threads meet once a block and their number cannot change a
    result.
    """

    def __init__(
        self,
        settings: MapSettings,
        sfreq: float,
        channels: Electrodes,
        start: int,
        n_threads: int,
        contrast: ContrastStage | None = None,
    ) -> None:
        n_channels = count_of(channels)
        self.settings = settings
        self.window = settings.window_samples(sfreq)
        self.delays = settings.delays(sfreq)
        self.pitch = _pitch(self.window, int(self.delays.max()), sfreq)
        self._stop = start

        self._n_parts = min(n_threads, settings.n_freqs)
        self._chains = [
            ClusterChain(settings, sfreq, channels, slice(part, None, self._n_parts))
            for part in range(self._n_parts)
        ]
        self._tfts = [
            StreamingTFT(n_channels, chain.delays, self.window, start) for chain in self._chains
        ]
        self._pool = ThreadPoolExecutor(self._n_parts, "maps")  # It starts threads only as needed.
        self.screen = self._chains[0].screen
        """Which channels are flat or not finite. Every chain finds the same."""

        self.contrast = contrast
        self.starts = np.full((settings.n_freqs, COLUMNS), _NO_CELL, dtype=np.int64)
        self.modes = np.full((settings.n_freqs, COLUMNS, n_channels), -1, dtype=np.int16)
        self.consensus = self.modes.copy()

    def process(self, data: Signal, feed: ClusterFeed | None = None) -> Signal:
        """Map the next samples, and return them referenced. A `feed` is given their clusters."""
        n_channels, n_samples = data.shape
        self._stop += n_samples
        every_cluster = None
        if self.contrast or feed:
            every_cluster = np.empty((self.settings.n_freqs, n_samples, n_channels), dtype=np.int16)

        last_part = self._n_parts - 1  # This thread does that one itself.
        other_parts = [
            self._pool.submit(self._map_part, part, data, every_cluster)
            for part in range(last_part)
        ]
        referenced = self._map_part(last_part, data, every_cluster)
        for future in other_parts:
            future.result()

        if self.contrast and every_cluster is not None:
            self.contrast.process(every_cluster)
        if feed and every_cluster is not None:
            feed.process(every_cluster, self._stop)
        return referenced

    def skip(self, n_samples: int) -> None:
        """Pass over a gap."""
        self._stop += n_samples
        if self.contrast:
            self.contrast.skip_to(self._stop)
        for part, chain in enumerate(self._chains):
            chain.skip(n_samples)
            self._keep(part, self._tfts[part].skip(n_samples))

    def keep_unfinished(self) -> None:
        """Put each frequency's newest window into the maps, as far as it has come."""
        for part, tft in enumerate(self._tfts):
            self._keep(part, tft.unfinished())

    def _map_part(self, part: int, data: Signal, every_cluster: Clusters | None) -> Signal:
        """Map one part of the frequencies, and return the referenced signal.

        The part's clusters also go into its rows of `every_cluster`.
        """
        chain = self._chains[part]
        referenced = chain.condition(data)
        for start in range(0, data.shape[1], chain.best_block):
            block = slice(start, start + chain.best_block)
            clusters = chain.cluster(referenced[:, block])
            self._keep(part, self._tfts[part].process(clusters))
            if every_cluster is not None:
                every_cluster[part :: self._n_parts, block] = clusters.transpose(0, 2, 1)
        return referenced

    def _keep(self, part: int, cells: TFTCells) -> None:
        """Store those of a part's cells that are shown, each in its row and column."""
        if len(cells):
            rows = np.arange(part, len(self.starts), self._n_parts)
            cells.store_in_ring(rows, self.pitch, self.starts, self.modes, self.consensus)


def _pitch(window: int, longest_delay: int, sfreq: float) -> int:
    """Return the samples from one shown window to the next, which is a whole number of windows.

    Very short windows are not all shown. The columns would not cover the traces, and a slow row's
    maps would be off the screen before they existed.
    """
    windows_behind = longest_delay / window
    windows_in_traces = TRACE_S * sfreq / window
    every_nth = max(windows_behind / _MOST_COLUMNS_BEHIND, windows_in_traces / (COLUMNS - 2))
    return window * math.ceil(every_nth)
