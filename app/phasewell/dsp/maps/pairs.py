"""Which pairs of channels spend more time in one cluster in one class: a permutation test.

The test takes units, which are epochs or whole subjects. An arrangement of the labels gives each
unit u a sign s[u]. For one pair at one frequency, x[u] is what the unit adds to the difference
between the classes, so that this difference is the mean of s x. Then:

    length   = sqrt((sum(x²) + its median over all pairs) / 2)
    z        = sum(s x) / length                           for each pair
    distance = sqrt(sum of z² over the channel's pairs)    for each channel
    score    = (distance - its mean) / its standard deviation, over the arrangements

Among thousands of pairs, some vary little by chance. The median keeps those from coming first.

Nobody knows where an effect will lie, and then the most powerful test averages the likelihood ratio
over all the places, in place of taking the best. For a value v that an effect shifts by e standard
deviations, that ratio is exp(e v - e² / 2). An arrangement's evidence is the mean of this over the
scores of all channels and frequencies, with e = 2, which finds many pairs that change a little. To
that is added the share of the strongest pair in the like mean over all |z|, with e = 4, which finds
a single pair that changes much.

The p of the contrast is the share of the arrangements whose evidence reaches the true one's. That
of a pair is the share whose greatest |z| anywhere reaches its own. Both hold for the whole search.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phasewell.arrays import Clusters, Floats, Signal
from phasewell.dsp.kernels.simd import (
    LANES,
    greater,
    kernel,
    load,
    multiply_add,
    select,
    splat,
    store,
)
from phasewell.dsp.maps.tft import pair_counts

_CHANNEL_EFFECT = 2.0
"""The shift of a channel's score that is looked for: about what one test alone would find."""
_PAIR_EFFECT = 4.0
"""The shift of a pair's z that is looked for: about what it takes to stand out among thousands."""
_LEAST_SPREAD = 0.1  # Keeps a channel in which hardly anything ever differs from scoring high.
_LEAST_LENGTH = 1e-4  # Of x. Below it, a pair is the same in every unit but for rounding.
_ROUNDING = 1e-4  # Values of z, or scores, that differ by less than this are equal.


class TimeTogether:
    """Adds up, for each epoch, the time that each pair of channels spends in one cluster."""

    def __init__(self, n_epochs: int, n_channels: int) -> None:
        self._together = np.zeros((n_epochs, n_channels, n_channels), dtype=np.float32)
        self._usable = np.zeros_like(self._together)

    def add(self, clusters: Clusters, counts: NDArray[np.integer] | None = None) -> None:
        """Add clusters (epochs, samples, channels). `counts` spares counting their pairs again."""
        self._together += pair_counts(clusters) if counts is None else counts
        if clusters.min() >= 0:
            self._usable += clusters.shape[1]
        else:
            has_cluster = (clusters >= 0).astype(np.float32)
            self._usable += has_cluster.swapaxes(1, 2) @ has_cluster

    @property
    def shares(self) -> Signal:
        """The share of the time in which both were usable, (epochs, channels, channels), or NaN."""
        with np.errstate(invalid="ignore"):
            return self._together / self._usable


@dataclass(frozen=True)
class PairScores:
    """The outcome of the test. The arrays are symmetric, (frequencies, channels, channels)."""

    p_value: float
    """The p of the contrast as a whole."""
    z: Floats
    """It is above 0 where the pair is together more in the first class."""
    p: Floats
    """The p of each pair, allowing for the whole search. It is never below `p_value`."""
    margin: Floats
    """Half the width of an interval around the difference.

    The intervals hold for all pairs at once, so choosing the strongest does not flatter them. That
    of a pair leaves out zero only if the pair passes. With too few arrangements, they are infinite.
    """

    def strongest(self, count: int) -> list[tuple[int, int, int]]:
        """List the strongest pairs, each once, as the indices of a frequency and two channels.

        A pair that is the same in both classes at every frequency is never listed.
        """
        first, second = np.triu_indices(self.z.shape[1], 1)
        sizes = np.abs(self.z[:, first, second])
        greatest = sizes.max(axis=0)
        order = np.argsort(-greatest, kind="stable")[:count]
        return [
            (int(sizes[:, pair].argmax()), int(first[pair]), int(second[pair]))
            for pair in order
            if greatest[pair] > _ROUNDING
        ]


class PairTest:
    """Runs the test on frequencies that come one at a time.

    `signs` is (arrangements, units), the true one first.
    """

    def __init__(self, signs: NDArray[np.floating | np.integer]) -> None:
        self._n_arrangements, self._n_units = signs.shape
        # The kernel takes blocks of 32 arrangements, as (blocks, units, lanes).
        padded = np.pad(signs, ((0, -len(signs) % LANES), (0, 0))).astype(np.float32)
        self._signs = padded.reshape(-1, LANES, self._n_units).swapaxes(1, 2).copy()
        self._true_signs = signs[0]
        self._greatest_z = np.zeros(self._n_arrangements)
        self._log_of_channels = np.full(self._n_arrangements, -np.inf)
        """The log of the sum of the channels' likelihood ratios."""
        self._z: list[Floats] = []
        self._lengths: list[Floats] = []

    def add(self, x: NDArray[np.floating]) -> None:
        """Take the next frequency's x, which is finite and shaped (units, channels, channels)."""
        n_channels = x.shape[1]
        sums_of_squares = np.square(x).sum(axis=0)
        usual = np.median(sums_of_squares[np.triu_indices(n_channels, 1)])
        lengths = np.sqrt((sums_of_squares + usual) / 2)
        scaled = np.where(lengths > _LEAST_LENGTH, x / np.maximum(lengths, _LEAST_LENGTH), 0)
        self._z.append(np.einsum("u,uij->ij", self._true_signs, scaled, dtype=np.float64))
        self._lengths.append(lengths)

        by_pair = np.ascontiguousarray(scaled.transpose(1, 2, 0), dtype=np.float32)
        squares = np.zeros((len(self._signs), n_channels, LANES), dtype=np.float32)
        greatest = np.zeros((len(self._signs), LANES), dtype=np.float32)
        _add_squares(by_pair, self._signs, squares, greatest)
        greatest_z = np.sqrt(greatest.ravel()[: self._n_arrangements])
        self._greatest_z = np.maximum(self._greatest_z, greatest_z)

        distances = np.sqrt(squares.swapaxes(1, 2).reshape(-1, n_channels)[: self._n_arrangements])
        spreads = np.maximum(distances.std(axis=0), _LEAST_SPREAD)
        scores = (distances - distances.mean(axis=0)) / spreads
        ratios = np.exp(_log_ratio(scores.astype(np.float64), _CHANNEL_EFFECT))
        self._log_of_channels = np.logaddexp(self._log_of_channels, np.log(ratios.sum(axis=1)))

    @property
    def z(self) -> Floats:
        """The z of the true arrangement, shaped (frequencies, channels, channels)."""
        return np.stack(self._z)

    @property
    def greatest_z(self) -> Floats:
        """For each arrangement, the greatest |z| of any pair at any frequency."""
        return self._greatest_z

    @property
    def log_evidence(self) -> Floats:
        """For each arrangement, the log of its evidence for a difference anywhere."""
        n_freqs = len(self._z)
        n_channels = len(self._z[0])
        of_channels = self._log_of_channels - math.log(n_freqs * n_channels)
        n_pairs = n_freqs * math.comb(n_channels, 2)
        of_pairs = _log_ratio(self._greatest_z, _PAIR_EFFECT) - math.log(n_pairs)
        return np.asarray(np.logaddexp(of_channels, of_pairs))

    def result(self, alpha: float) -> PairScores:
        """Give the outcome once every frequency is in, with intervals of confidence 1 - alpha."""
        z = self.z
        log_evidence = self.log_evidence
        p_value = float(_share_reaching(log_evidence, log_evidence[:1])[0])

        in_order = np.sort(self._greatest_z)
        critical_z = in_order[-1 - int(alpha * len(in_order))]
        none_can_pass = critical_z > in_order[-1] - _ROUNDING  # The arrangements are too few.
        if p_value > alpha:  # Then no pair passes, so no interval may leave out zero.
            critical_z = max(critical_z, np.abs(z).max() + _ROUNDING)
        margin = critical_z * np.stack(self._lengths) / self._n_units
        if none_can_pass:
            margin[:] = math.inf
        p = np.maximum(_share_reaching(self._greatest_z, np.abs(z)), p_value)
        return PairScores(p_value, z, p, margin)


def _log_ratio(values: Floats, effect: float) -> Floats:
    """Return the log of the likelihood ratio of standard normal values, for a shift by `effect`."""
    return effect * values - effect**2 / 2


def _share_reaching(by_arrangement: Floats, values: Floats) -> Floats:
    """Return, for each value, the share of the arrangements whose own value reaches it."""
    n_below = np.searchsorted(np.sort(by_arrangement), values - _ROUNDING)
    return np.asarray((len(by_arrangement) - n_below) / len(by_arrangement))


@kernel
def _add_squares(by_pair: Signal, signs: Signal, squares: Signal, greatest: Signal) -> None:
    """Find z² for every pair and arrangement. The lanes are a block of 32 arrangements.

    `by_pair` is x / length, shaped (channels, channels, units). Each z² is added to both its
    channels in `squares` (blocks, channels, lanes), and the greatest is kept in `greatest`.
    """
    n_channels, _, n_units = by_pair.shape
    for block in range(len(signs)):
        block_signs = signs[block]
        totals = squares[block]
        most = splat(np.float32(0))
        for i in range(n_channels):
            for j in range(i + 1, n_channels):
                z = splat(np.float32(0))
                for unit in range(n_units):
                    z = multiply_add(load(block_signs, unit * LANES), splat(by_pair[i, j, unit]), z)
                squared = z * z
                store(totals, i * LANES, load(totals, i * LANES) + squared)
                store(totals, j * LANES, load(totals, j * LANES) + squared)
                most = select(greater(squared, most), squared, most)
        store(greatest, block * LANES, most)
