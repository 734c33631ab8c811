"""Hops, of which a switch's windows are made: filtering them, and summing over the latest."""

from dataclasses import dataclass

import numpy as np

from phasewell.arrays import Floats, Signal
from phasewell.dsp.blocks import as_signal
from phasewell.dsp.conditioning.filters import CausalFilter, band_pass
from phasewell.dsp.conditioning.screening import ChannelScreening

Bands = tuple[tuple[float, float], ...]
"""The lower and upper edge of each band, in Hz."""


@dataclass(frozen=True, slots=True)
class Hops:
    """Some successive hops. Hop k has the samples from k * hop up to (k + 1) * hop."""

    numbers: range
    raw: Signal
    """Shaped (channels, hops, samples). A hop that a start or a gap cut short is all NaN."""
    bands: Signal
    """Shaped (bands, channels, hops, samples). It is NaN where a channel is flat or not finite."""


class HopFilter:
    """Gathers blocks of any size into whole hops, and filters those into bands.

    Samples wait until their hop is whole, so nothing that follows depends on what the blocks were.
    """

    def __init__(
        self, bands_hz: Bands, hop: int, sfreq: float, n_channels: int, start: int = 0
    ) -> None:
        self._hop = hop
        self._screening = ChannelScreening(sfreq, n_channels)
        self._filters = [
            CausalFilter(band_pass(low, high, sfreq), n_channels) for low, high in bands_hz
        ]
        self._waiting = np.empty((n_channels, hop), dtype=np.float32)
        self._next_sample = start
        self.first_whole_hop = 0
        """The number of the first hop that began after the latest interruption."""
        self.interrupt()

    def process(self, data: Signal) -> Hops | None:
        """Take the next block, (channels, samples), and return the hops that it completes."""
        n_channels = len(self._waiting)
        signal = as_signal(data, n_channels)
        first, n_waiting = divmod(self._next_sample, self._hop)
        self._next_sample += signal.shape[1]
        stop, n_left = divmod(self._next_sample, self._hop)
        if stop == first:
            self._waiting[:, n_waiting:n_left] = signal
            return None

        n_taken = signal.shape[1] - n_left
        raw = np.concatenate([self._waiting[:, :n_waiting], signal[:, :n_taken]], axis=1)
        self._waiting[:, :n_left] = signal[:, n_taken:]
        if first < self.first_whole_hop:
            raw[:, : self._hop] = np.nan
        screened = self._screening.process(raw)
        bands = np.array([band_filter.process(screened) for band_filter in self._filters])
        by_hop = (n_channels, stop - first, self._hop)
        return Hops(range(first, stop), raw.reshape(by_hop), bands.reshape(-1, *by_hop))

    def interrupt(self, n_lost: int = 0) -> None:
        """Forget the past, pass over any lost samples, and start again with the next whole hop."""
        self._next_sample += n_lost
        self.first_whole_hop = -(-self._next_sample // self._hop)
        self._screening.skip()
        for band_filter in self._filters:
            band_filter.skip()


class WindowSum:
    """The sum of the latest `n_hops` arrays, for three additions each.

    Taking the oldest away from a running sum would keep a NaN, or the rounding of a huge value, for
    good. So the arrays are taken in laps of `n_hops`. The sum is that of the present lap so far,
    plus that of the rest of the lap before.
    """

    def __init__(self, n_hops: int, shape: tuple[int, ...]) -> None:
        self._present_lap: list[Floats] = []
        self._present_sum = np.zeros(shape)
        # For each count, the sum of the lap before without that many of its first arrays.
        self._remainders = np.zeros((n_hops + 1, *shape))

    def add(self, values: Floats) -> Floats:
        """Take the next array, which must not change afterwards, and return the sum."""
        self._present_lap.append(values)
        self._present_sum += values
        total: Floats = self._present_sum + self._remainders[len(self._present_lap)]
        if len(self._present_lap) == len(self._remainders) - 1:
            self._end_lap()
        return total

    def forget(self) -> None:
        """Start again as if all the arrays so far had been zero."""
        self._present_lap.clear()
        self._present_sum[:] = 0
        self._remainders[:] = 0

    def _end_lap(self) -> None:
        remainders = self._remainders
        for count in range(len(self._present_lap) - 1, 0, -1):
            np.add(remainders[count + 1], self._present_lap[count], out=remainders[count])
        self._present_lap.clear()
        self._present_sum[:] = 0
