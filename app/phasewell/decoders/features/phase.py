"""Features of phase: mCPS clusters, phase locking, and TSS. Windows are (channels, samples)."""

import math
from functools import cache, lru_cache
from itertools import product

import numpy as np

from phasewell import citations
from phasewell.arrays import Flags, Floats, Ints
from phasewell.decoders.parts import TINY, Arrays, Feature, Traits
from phasewell.decoders.settings import Recipe
from phasewell.dsp import tss
from phasewell.dsp.chain import ClusterChain, MapSettings
from phasewell.dsp.maps.tft import comembership
from phasewell.errors import UserError
from phasewell.messages import Message
from phasewell.setting_names import named
from phasewell.stream.channels.montage import head_positions

_N_FREQS = 12
"""The frequencies within the band at which mCPS clusters the channels."""
_N_SUB_BANDS = 3
"""Co-membership is averaged over each third of those frequencies."""

# The settings of the feature `pairs`, as chosen on public recordings of twelve people.
_N_PAIR_FREQS = 6
_PAIR_CYCLES = 3.0
"""Short wavelets lose less of an epoch to its edges, and give more independent clusterings."""
_N_NEIGHBOURS = 10
"""A channel is paired with this many of the nearest. After the Laplacian, far pairs add noise."""
_SAME_DISTANCE = 1e-6
"""Electrodes whose distances differ by less, on a head of radius 1, are equally near."""

_LESS_MEDIAN = (True, False)
_SMOOTHINGS_HZ = (0.0, 1.0, 2.0, 4.0)
_TOLERANCES = (math.pi / 32, math.pi / 16, math.pi / 8, math.pi / 4)
_WIDTHS_HZ = (0.5, 1.0, 2.0, 4.0)
TSS_SETTINGS = tuple(product(_LESS_MEDIAN, _SMOOTHINGS_HZ, _TOLERANCES, _WIDTHS_HZ))
"""The settings of TSS that training chooses from.

Model files hold an index into this, so its order must stay.
"""


def clusters(signal: Floats, sfreq: float, recipe: Recipe) -> Floats:
    """Describe a window's mCPS clusters in one vector.

    First comes each channel's mean cluster size at each frequency. Then, for each third of the
    band, comes the share of the time that each pair of channels spent in one cluster.
    """
    shares = _time_together(signal, sfreq, MapSettings(*recipe.band, _N_FREQS, threshold=recipe.r))
    sizes = shares.sum(axis=2)
    return np.concatenate([sizes.ravel(), _by_sub_band(shares).ravel()])


def pairs_together(signal: Floats, sfreq: float, recipe: Recipe) -> Floats:
    """Return each pair's share of the time in one cluster, shaped (thirds of the band, pairs)."""
    settings = MapSettings(*recipe.band, _N_PAIR_FREQS, _PAIR_CYCLES, recipe.r)
    return _by_sub_band(_time_together(signal, sfreq, settings))


@lru_cache(maxsize=8)
def near_pairs(channels: tuple[str, ...]) -> Flags:
    """Tell for each pair whether one of the two is among the other's nearest neighbours.

    A channel whose place is unknown is paired with all the others.
    """
    positions = head_positions(channels)
    distances = np.linalg.norm(positions[:, np.newaxis] - positions, axis=2)
    # The first in order is the channel itself, and NaN comes last. NaN is never too far.
    reach = np.sort(distances, axis=1)[:, min(_N_NEIGHBOURS, len(channels) - 1), np.newaxis]
    is_too_far = distances > reach + _SAME_DISTANCE
    return np.asarray(~(is_too_far & is_too_far.T)[np.triu_indices(len(channels), 1)])


def _by_sub_band(shares: Floats) -> Floats:
    """Average shares (freqs, channels, channels) over each third of the band, as (3, pairs)."""
    first, second = np.triu_indices(shares.shape[1], 1)
    return np.asarray(shares[:, first, second].reshape(_N_SUB_BANDS, -1, len(first)).mean(axis=1))


def _time_together(signal: Floats, sfreq: float, settings: MapSettings) -> Floats:
    """Return the share of the time that channels spent in one cluster, (freqs, channels, same)."""
    _check_two_channels(signal)
    chain = ClusterChain(settings, sfreq, len(signal))
    n_settling = 2 * int(max(chain.delays))
    if signal.shape[1] <= n_settling:
        raise UserError(
            Message(
                "mCPS from {low:g} Hz needs more than {seconds:.2f} s. "
                "Give a longer {epoch}, or a higher band.",
                low=settings.low_hz,
                seconds=n_settling / sfreq,
                epoch=named("epoch"),
            ),
            setting="epoch",
        )
    _, by_freq = chain.process(signal.astype(np.float32))
    # A wavelet is twice as long as its delay, and says nothing until the window has filled it.
    settled = (row[:, 2 * delay :] for row, delay in zip(by_freq, chain.delays, strict=True))
    return np.array([comembership(row) for row in settled])


def phase_locking(signal: Floats, sfreq: float, recipe: Recipe) -> Floats:
    """Return the phase-locking value of every pair of channels, |mean of exp(i (φ1 - φ2))|.

    The phases φ are those of the analytic signal.
    """
    from scipy.signal import hilbert

    _check_two_channels(signal)
    phasors = np.exp(1j * np.angle(hilbert(signal)))
    locking = np.abs(phasors @ phasors.conj().T) / signal.shape[1]
    return np.asarray(locking[np.triu_indices(len(signal), 1)])


def _check_two_channels(signal: Floats) -> None:
    if len(signal) < 2:
        raise UserError(
            Message("Phase is compared between channels, and only one is usable. Add more.")
        )


def published_stretch(signal: Floats, sfreq: float, recipe: Recipe) -> Floats:
    """Return, for each of TSS's three pairs, its longest stretch of the spectrum that is in phase.

    The length is in Hz. It is 0 for a pair whose stretch is too narrow for the pair to be on.
    """
    tolerance = recipe.tolerance or tss.TOLERANCE
    width_hz = recipe.width or tss.WIDTH_HZ
    longest_hz = tss.longest_stretches_hz(signal, sfreq, recipe.band, tolerance)
    is_on = longest_hz >= width_hz
    return np.asarray(longest_hz * is_on)


def _agreement_at_every_setting(signal: Floats, sfreq: float, recipe: Recipe) -> Floats:
    """Return how many Hz of the band each pair is in phase over, shaped (settings, pairs).

    Only stretches of at least the setting's width count. A tolerance or width that the recipe
    gives takes the place of each setting's own.
    """
    bin_hz = sfreq / signal.shape[1]

    @cache
    def differences(less_median: bool, smoothing_hz: float) -> Floats:
        _, radians = tss.phase_differences(signal, sfreq, smoothing_hz, recipe.band, less_median)
        return radians

    @cache
    def stretches_hz(less_median: bool, smoothing_hz: float, tolerance: float) -> list[Floats]:
        by_pair = tss.stretches(differences(less_median, smoothing_hz), tolerance)
        return [n_bins * bin_hz for n_bins in by_pair]

    agreements = []
    for less_median, smoothing_hz, tolerance, width_hz in TSS_SETTINGS:
        by_pair = stretches_hz(less_median, smoothing_hz, recipe.tolerance or tolerance)
        min_hz = recipe.width or width_hz
        agreements.append([lengths[lengths >= min_hz].sum() for lengths in by_pair])
    return np.array(agreements)


def _choose_setting(agreements: Floats, labels: Ints) -> Arrays:
    """Find the setting at which the class explains the most of the three pairs' variance."""
    class_means = np.array(
        [agreements[labels == label].mean(axis=0) for label in np.unique(labels)]
    )
    explained = class_means[labels].var(axis=0) / (agreements.var(axis=0) + TINY)
    best = explained.sum(axis=1).argmax()
    return {"setting": np.array([best], dtype=np.float64)}


def _agreement_at_chosen_setting(agreements: Floats, arrays: Arrays) -> Floats:
    return agreements[:, int(arrays["setting"][0])]


_OF_TSS = Traits(options=("tolerance", "width"), channels=tss.CHANNELS, works=(citations.TSS,))
_OF_MCPS = Traits(options=("r",), works=(citations.MCPS,))

CLUSTERS = Feature(clusters, traits=_OF_MCPS)
NEAR_PAIRS = Feature(pairs_together, kept=near_pairs, traits=_OF_MCPS)
PLV = Feature(phase_locking)
AGREEMENT = Feature(
    _agreement_at_every_setting, _choose_setting, _agreement_at_chosen_setting, traits=_OF_TSS
)
STRETCH = Feature(published_stretch, standardised=False, traits=_OF_TSS)
