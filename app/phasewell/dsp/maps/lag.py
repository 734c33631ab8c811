"""The weighted phase lag index, wPLI (Vinck and others, 2011), of every pair of channels.

With z the wavelet coefficients of two channels, and the sums over samples and epochs:

    lag  = Im(z1 conj(z2))
    wPLI = |sum of lag| / sum of |lag|

It is 1 if one channel always leads. One source that reaches both electrodes at once adds nothing to
the sum of the lags, so volume conduction alone leaves it near 0.
"""

import numpy as np

from phasewell.arrays import Floats, Phasors, Signal
from phasewell.dsp.kernels.bit_planes import padded
from phasewell.dsp.kernels.simd import LANES, greater, kernel, load, select, splat, store


class PhaseLag:
    """Adds up the lags of coefficients that come a few at a time."""

    def __init__(self, n_channels: int) -> None:
        self._signed = np.zeros((n_channels, n_channels))
        self._absolute = np.zeros((n_channels, n_channels))

    def add(self, coefficients: Phasors) -> None:
        """Add coefficients (epochs, samples, channels). Those that are NaN add nothing."""
        known = np.where(np.isfinite(coefficients), coefficients, 0)
        n_channels = len(self._signed)
        known = np.pad(known, ((0, 0), (0, 0), (0, padded(n_channels) - n_channels)))
        _add_lags(known.real.copy(), known.imag.copy(), self._signed, self._absolute)

    @property
    def wpli(self) -> Floats:
        """The index, shaped (channels, channels). It is 0 for a pair that never had a lag."""
        return np.asarray(np.abs(self._signed) / np.where(self._absolute > 0, self._absolute, 1))


@kernel
def _add_lags(real: Signal, imaginary: Signal, signed: Floats, absolute: Floats) -> None:
    """Add every pair's lags to `signed`, and their sizes to `absolute`.

    `real` and `imaginary` are (epochs, samples, padded channels), and the lanes are 32 channels j.
    One epoch is summed in float32, which is twice as fast.
    """
    n_epochs, n_samples, n_padded = real.shape
    n_channels = len(signed)
    zero = splat(np.float32(0))
    sums = np.empty((2, LANES), dtype=np.float32)
    for epoch in range(n_epochs):
        for i in range(n_channels):
            for first_j in range(0, n_channels, LANES):
                epoch_signed = zero
                epoch_absolute = zero
                for t in range(n_samples):
                    at = (epoch * n_samples + t) * n_padded + first_j
                    leading = splat(imaginary[epoch, t, i]) * load(real, at)
                    lag = leading - splat(real[epoch, t, i]) * load(imaginary, at)
                    epoch_signed = epoch_signed + lag
                    epoch_absolute = epoch_absolute + select(greater(lag, zero), lag, zero - lag)
                store(sums, 0, epoch_signed)
                store(sums, LANES, epoch_absolute)
                for lane in range(min(LANES, n_channels - first_j)):
                    signed[i, first_j + lane] += sums[0, lane]
                    absolute[i, first_j + lane] += sums[1, lane]
