"""How long each pair of electrodes spends in one mCPS cluster, in each of a switch's windows.

    band-pass -> wavelets -> sharpening -> mCPS at every sample -> share of the window together

Sharpening is a fixed spatial filter, which takes the place of a reference. From mCPS on there are
only labels, so the shares do not change with the strength of the signal.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phasewell.arrays import Floats, Ints, Signal
from phasewell.dsp.maps.tft import pair_counts
from phasewell.dsp.mcps import mcps
from phasewell.dsp.wavelets.transform import StreamingCWT
from phasewell.switch.deciding.hops import HopFilter, Hops
from phasewell.switch.deciding.windows import WindowSettings


@dataclass(frozen=True)
class PairSettings:
    """How the channels are clustered. A model file states every one of these."""

    band_hz: tuple[float, float]
    """What is let through to the wavelets, which are too short to keep out the eyes and mains."""
    freqs_hz: tuple[float, ...]
    cycles: float
    threshold: float
    """The r of mCPS."""


USUAL_PAIRS = PairSettings(
    band_hz=(8.0, 30.0), freqs_hz=(11.0, 17.0, 26.0), cycles=2.0, threshold=0.85
)
"""What calibration uses, as chosen on public recordings of twelve people. With wavelets this short,
a window holds many independent clusterings, which counts for more than telling frequencies apart.
"""


def pair_rows(n_channels: int) -> tuple[Ints, Ints]:
    """Return the first and the second channel of every pair, in the order that shares have."""
    first, second = np.triu_indices(n_channels, 1)
    return first, second


class PairWindows:
    """Turns blocks of any size into the pairs' shares of each window that `Windows` gives.

    `sharpening` is shaped (frequencies, channels, channels). The shares of a window that is on hold
    mean nothing.
    """

    def __init__(
        self,
        settings: PairSettings,
        sharpening: Floats,
        windows: WindowSettings,
        sfreq: float,
        start: int = 0,
    ) -> None:
        n_freqs, n_channels, _ = sharpening.shape
        self._threshold = settings.threshold
        self._windows = windows
        self._hops = HopFilter((settings.band_hz,), windows.hop, sfreq, n_channels, start)
        self._cwt = StreamingCWT(sfreq, n_channels, settings.freqs_hz, settings.cycles)
        self.sharpen_with(sharpening)

        first, second = pair_rows(n_channels)
        self._places = first * n_channels + second  # Of the pairs, in a flattened matrix.
        # A ring with the counts of each hop of the window, and their sum.
        self._counts = np.zeros((windows.n_hops, n_freqs, len(first)), dtype=np.int16)
        self._total = np.zeros((n_freqs, len(first)), dtype=np.int32)

    def sharpen_with(self, sharpening: Floats) -> None:
        """Use another spatial filter from now on. A channel whose row is zero gets no label."""
        self._transposed_sharpening = np.ascontiguousarray(sharpening.mT, dtype=np.complex64)

    def process(self, data: Signal) -> list[Signal]:
        """Take the next block. Return shares, (frequencies, pairs), for each window it ends."""
        hops = self._hops.process(data)
        if hops is None:
            return []
        counts = self._count(hops)
        shares = []
        for index, number in enumerate(hops.numbers):
            slot = self._counts[number % self._windows.n_hops]
            self._total -= slot
            slot[:] = counts[:, index]
            self._total += slot
            shares.append(np.divide(self._total, self._windows.n_samples, dtype=np.float32))
        return shares

    def interrupt(self, n_lost: int = 0) -> None:
        """Forget the past, and pass over any lost samples."""
        self._hops.interrupt(n_lost)
        self._cwt.skip(self._windows.n_samples)

    def _count(self, hops: Hops) -> NDArray[np.int16]:
        """Count the samples that each pair spent in one cluster, as (frequencies, hops, pairs)."""
        n_channels, n_hops, hop = hops.raw.shape
        coefficients = self._cwt.process(hops.bands.reshape(n_channels, -1))
        # Both steps are linear, so the spatial filter can follow the wavelets. It then has no past.
        sharpened = coefficients.mT @ self._transposed_sharpening
        clusters = mcps(sharpened.mT, self._threshold)
        counts = pair_counts(clusters.mT.reshape(-1, hop, n_channels))
        by_hop = counts.reshape(len(coefficients), n_hops, -1)
        return np.asarray(by_hop.take(self._places, axis=2))
