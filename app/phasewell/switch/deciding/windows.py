"""What the switch sees at each decision: the covariances of the latest window.

The signal is cut into hops, and each hop ends with a decision. A window is the last few hops.
"""

import math
from dataclasses import dataclass
from itertools import compress

import numpy as np

from phasewell.arrays import Flags, Floats, Signal
from phasewell.dsp.chain import ClusterChain, MapSettings
from phasewell.dsp.maps.tft import comembership
from phasewell.errors import UserError
from phasewell.messages import Message
from phasewell.switch.deciding import holds
from phasewell.switch.deciding.hops import Bands, HopFilter, Hops, WindowSum

DECISIONS_PER_S = 8
"""The fewest decisions a second. There are a few more where it does not divide the rate."""

MIN_SFREQ = 64.0
"""The lowest sampling rate, at which the highest band still lies under the Nyquist frequency."""

_BANDS_HZ: Bands = ((1.0, 4.0), (4.0, 8.0), (8.0, 13.0), (13.0, 20.0), (20.0, 30.0))

_WINDOW_S = 1.5
"""How much signal a decision looks at."""

FILTER_SETTLING_S = 0.5
"""How long the band-pass filters are given to settle, after a start or a gap."""

_NO_SIZES = np.zeros(0)


@dataclass(frozen=True)
class WindowSettings:
    """How a switch cuts the signal into windows, and what it measures in each."""

    hop: int
    """The samples from one decision to the next."""
    n_hops: int
    """The length of a window."""
    bands_hz: Bands
    clustering: MapSettings | None = None
    """How mCPS clusters the channels, for an older model that weighs cluster sizes. Calibration
    now takes the pairs of `pair_windows.py` in their place."""

    @classmethod
    def default(cls, sfreq: float) -> "WindowSettings":
        """Return the settings with which calibration starts."""
        if sfreq < MIN_SFREQ:
            raise UserError(
                Message(
                    "A switch needs at least {least_rate:g} Hz, but got {rate:g} Hz.",
                    least_rate=MIN_SFREQ,
                    rate=sfreq,
                )
            )
        hop = math.floor(sfreq / DECISIONS_PER_S)
        n_hops = round(_WINDOW_S * sfreq / hop)
        return cls(hop, n_hops, _BANDS_HZ)

    @property
    def n_samples(self) -> int:
        """The length of a window."""
        return self.hop * self.n_hops

    def n_cluster_sizes(self, n_channels: int) -> int:
        """Return how many cluster sizes a window has: one for each frequency and channel."""
        return self.clustering.n_freqs * n_channels if self.clustering else 0

    def n_hops_to_settle(self, sfreq: float) -> int:
        """Return the good hops that it takes for the filters to settle, and then fill a window."""
        return self.n_hops + math.ceil(round(FILTER_SETTLING_S * sfreq) / self.hop)


@dataclass(frozen=True)
class Window:
    """The measures of the window that ends with `sample`. With a `hold`, they mean nothing."""

    sample: int
    covariances: Floats
    """Shaped (bands, channels, channels), in square microvolts."""
    cluster_sizes: Floats
    """The mean share of all channels that each channel's cluster held. It is (frequencies,
    channels), flattened, and empty without `clustering`."""
    hold: holds.Hold
    """Why the window is unusable, if it is."""
    failing: tuple[str, ...] = ()
    """The channels that make it unusable. None is named if all do."""


class Windows:
    """Turns blocks of any size into windows that end on multiples of the hop.

    Every sum is taken in the same order whatever the blocks were. The window adds no delay;
    cluster sizes lag by their wavelets' half-lengths.
    """

    def __init__(
        self, settings: WindowSettings, sfreq: float, channels: tuple[str, ...], start: int = 0
    ) -> None:
        n_channels = len(channels)
        n_bands = len(settings.bands_hz)
        self._settings = settings
        self._channels = channels
        self._hops = HopFilter(settings.bands_hz, settings.hop, sfreq, n_channels, start)
        self.hops_to_recover = settings.n_hops_to_settle(sfreq)
        """The good hops that it takes to settle and fill a window, after any interruption."""

        self._chain: ClusterChain | None = None
        if settings.clustering:
            self._chain = ClusterChain(settings.clustering, sfreq, n_channels)
            longest_wavelet = 2 * int(self._chain.delays.max())
            for_wavelets = settings.n_hops + math.ceil(longest_wavelet / settings.hop)
            self.hops_to_recover = max(self.hops_to_recover, for_wavelets)

        self._products = WindowSum(settings.n_hops, (n_bands, n_channels, n_channels))
        self._sizes = np.zeros((settings.n_hops, settings.n_cluster_sizes(n_channels)))  # A ring.
        self.restart()

    def process(self, data: Signal) -> list[Window]:
        """Take the next block, (channels, samples), and return the windows that it completes."""
        hops = self._hops.process(data)
        if hops is None:
            return []
        is_bad = np.isnan(hops.bands[0]).any(axis=2)  # Shaped (channels, hops).
        return [self._add_hop(hops, index, is_bad[:, index]) for index in range(len(hops.numbers))]

    def skip(self, n_samples: int) -> None:
        """Pass over a gap. No window ends inside it."""
        if n_samples > 0:
            self._interrupt(holds.GAP, n_samples)

    def restart(self) -> None:
        """Forget the signal so far, and warm up again."""
        self._interrupt(holds.WARMING_UP, n_lost=0)

    def _interrupt(self, reason: Message, n_lost: int) -> None:
        self._begin_hold(reason, failing=())
        self._hops.interrupt(n_lost)
        self._products.forget()
        if self._chain:
            self._chain.skip(self.hops_to_recover * self._settings.hop)

    def _begin_hold(self, reason: Message, failing: tuple[str, ...]) -> None:
        self._hold = reason
        self._failing = failing
        self._hops_to_wait = self.hops_to_recover

    def _add_hop(self, hops: Hops, index: int, is_bad: Flags) -> Window:
        """Measure a hop in place of the oldest, and return the window that ends with it."""
        settings = self._settings
        number = hops.numbers[index]
        raw = hops.raw[:, index]
        if not is_bad.any():
            self._hops_to_wait = max(self._hops_to_wait - 1, 0)
        elif number >= self._hops.first_whole_hop:
            self._hold_for_channels(raw, is_bad)

        bands = hops.bands[:, :, index].astype(np.float64)
        covariances = self._products.add(bands @ (bands / settings.n_samples).mT)
        return Window(
            sample=(number + 1) * settings.hop - 1,
            covariances=covariances,
            cluster_sizes=self._add_cluster_sizes(raw, number),
            hold=self._hold if self._hops_to_wait else "",
            failing=self._failing if self._hops_to_wait else (),
        )

    def _add_cluster_sizes(self, raw: Signal, number: int) -> Floats:
        """Cluster a hop in place of the oldest, and return the window's mean cluster sizes."""
        if self._chain is None:
            return _NO_SIZES
        _, clusters = self._chain.process(raw)
        sizes_by_frequency = [comembership(row).mean(axis=1) for row in clusters]
        self._sizes[number % len(self._sizes)] = np.concatenate(sizes_by_frequency)
        return np.asarray(self._sizes.mean(axis=0))

    def _hold_for_channels(self, raw: Signal, is_bad: Flags) -> None:
        """Begin a hold for the channels that screening has left out of a hop."""
        if is_bad.all():
            self._begin_hold(holds.NO_SIGNAL_AT_ALL, failing=())
            return
        failing = tuple(compress(self._channels, is_bad))
        if np.isfinite(raw[is_bad]).all():
            self._begin_hold(holds.flat_signal_on(failing), failing)
        else:
            self._begin_hold(holds.no_signal_on(failing), failing)
