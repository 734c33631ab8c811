"""The permutation test of a contrast, over every threshold, frequency, window and channel.

A cell is one threshold, frequency and window. There, x[u] is the time that a pair of channels spent
in one cluster in unit u, less its mean over the units. An arrangement of the labels gives each unit
a sign s[u], which is 1 in the first class and -1 in the second. Then:

    z        = sum(s x) / sqrt(sum(x²))                    for each pair
    distance = sqrt(sum of z² over the channel's pairs)    for each channel: a graded TFL
    score    = (distance - its mean) / its standard deviation

That mean and deviation are over all the arrangements, the true one among them. Each arrangement
keeps its greatest score anywhere, and a cell's p is the share of those that reach its own. So p
holds for the whole search.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phasewell.analysis.significance import ALPHA
from phasewell.arrays import Floats, Ints, Signal
from phasewell.dsp.kernels.simd import (
    LANES,
    aligned_zeros,
    as_floats,
    inlined,
    kernel,
    load,
    multiply_add,
    splat,
    store,
)

_LEAST_SPREAD = 0.1  # Keeps a cell in which hardly anything ever differs from scoring high.
_LEAST_SQUARES = 0.25  # Keeps a pair that is the same in every unit from dividing by zero.
_ROUNDING = 1e-4  # Scores that differ by less than this are equal.
_GROUP = 5  # Units whose signed sums are tabled together. More would not fit the nearest cache.


@dataclass(frozen=True)
class ContrastScores:
    """The outcome of the permutation test."""

    scores: Floats
    """The scores of the true labels, shaped (thresholds, frequencies, windows, channels)."""
    p: Floats
    """The p of each score, allowing for the whole search."""
    maxima: Floats
    """The greatest score of each arrangement, the true one first."""

    @property
    def best_by_level(self) -> Floats:
        """The greatest score at each threshold."""
        return np.asarray(self.scores.max(axis=(1, 2, 3)))

    @property
    def chosen_level(self) -> int:
        """The number of the threshold at which the classes differ most."""
        return int(self.best_by_level.argmax())

    @property
    def p_value(self) -> float:
        """The p of the contrast as a whole."""
        return float(self.p.min())

    @property
    def critical_score(self) -> float:
        """The score that a cell must exceed to be significant."""
        n_above = int(ALPHA * len(self.maxima))
        return float(np.sort(self.maxima)[-1 - n_above])

    def best_by_channel(self, level: int) -> Floats:
        """Return each channel's greatest score at one threshold."""
        return np.asarray(self.scores[level].max(axis=(0, 1)))

    def ranking(self, level: int) -> Ints:
        """Order the channels by their greatest score at one threshold, the highest first."""
        return np.argsort(-self.best_by_channel(level), kind="stable")


class PermutationTest:
    """Runs the test on cells that come one at a time. Each threshold may have its own thread.

    `signs` is (arrangements, units), the true one first, and each has as many of one sign as of
    the other. `shape` is that of the scores.
    """

    def __init__(self, signs: Signal, shape: tuple[int, int, int, int]) -> None:
        self._n_arrangements, self._n_units = signs.shape
        self._table_places = _table_places(signs)
        self._scores = np.zeros(shape)
        # A row for each threshold, so that no two threads write to the same place.
        self._maxima = np.full((shape[0], self._n_arrangements), -np.inf)

    def add(self, cell: tuple[int, int, int], counts: NDArray[np.int16]) -> None:
        """Score a cell from its pair counts (epochs, channels, channels), in order of unit."""
        n_channels = counts.shape[1]
        n_blocks = math.ceil(n_channels / LANES)
        squares = np.zeros((n_blocks, self._n_arrangements, LANES), np.float32)
        _add_squares(self._by_unit(counts, n_blocks * LANES), self._table_places, squares)
        level = cell[0]
        _standardise(np.sqrt(squares, out=squares), self._scores[cell], self._maxima[level])

    def result(self) -> ContrastScores:
        """Give the scores and their p, once every cell has been added."""
        maxima = self._maxima.max(axis=0)
        n_below = np.searchsorted(np.sort(maxima), self._scores - _ROUNDING)
        p = (len(maxima) - n_below) / len(maxima)
        return ContrastScores(self._scores, p, maxima)

    def _by_unit(self, counts: NDArray[np.int16], n_padded: int) -> NDArray[np.integer]:
        """Add up the epochs of each unit, giving (units, channels, padded channels).

        The kernel is about twice as fast in int16, so that is used if any class's sum fits it.
        """
        n_epochs, n_channels, _ = counts.shape
        fits = int(counts.max()) * (n_epochs // 2) <= np.iinfo(np.int16).max
        units = np.zeros((self._n_units, n_channels, n_padded), np.int16 if fits else np.int32)
        by_unit = counts.reshape(self._n_units, -1, n_channels, n_channels)
        for epoch in range(by_unit.shape[1]):
            units[..., :n_channels] += by_unit[:, epoch]
        return units


def _table_places(signs: Signal) -> NDArray[np.int32]:
    """Find where the kernel's table holds the sum for each arrangement and group of units.

    The table is flat (groups, patterns, lanes). Bit k of a pattern is set if the group's unit k is
    positive. The last group may be short.
    """
    n_arrangements, n_units = signs.shape
    positive = np.pad(signs > 0, ((0, 0), (0, -n_units % _GROUP)))
    bit_values = 1 << np.arange(_GROUP)
    patterns = positive.reshape(n_arrangements, -1, _GROUP) @ bit_values
    group_starts = np.arange(patterns.shape[1]) << _GROUP
    return np.asarray((group_starts + patterns) * LANES, dtype=np.int32)


@kernel
def _standardise(distances: Signal, true_scores: Floats, maxima: Floats) -> None:
    """Turn distances (blocks, arrangements, lanes) into scores, and keep what the test needs.

    That is each channel's score for the true labels, and each arrangement's greatest so far.
    """
    n_blocks, n_arrangements, _ = distances.shape
    for block in range(n_blocks):
        sums = np.zeros(LANES)
        sums_of_squares = np.zeros(LANES)
        for arrangement in range(n_arrangements):
            for lane in range(LANES):
                distance = np.float64(distances[block, arrangement, lane])
                sums[lane] += distance
                sums_of_squares[lane] += distance * distance
        means = sums / n_arrangements
        variances = sums_of_squares / n_arrangements - means * means
        scales = 1 / np.sqrt(np.maximum(variances, _LEAST_SPREAD**2))
        for lane in range(min(LANES, len(true_scores) - block * LANES)):
            mean = means[lane]
            scale = scales[lane]
            true_scores[block * LANES + lane] = (distances[block, 0, lane] - mean) * scale
            for arrangement in range(n_arrangements):
                score = (distances[block, arrangement, lane] - mean) * scale
                maxima[arrangement] = max(maxima[arrangement], score)


@kernel
def _add_squares(
    units: NDArray[np.integer], table_places: NDArray[np.int32], squares: Signal
) -> None:
    """Sum each channel's pairs' z squared into `squares`, which is (blocks, arrangements, lanes).

    `units` has the counts, shaped (units, channels, padded channels). The lanes are a block of 32
    channels, which meet each partner together.

    The signs add up to 0, so sum(s x) is the same whether or not the mean was taken off, and can be
    found exactly in integers. A group of units has few patterns of signs, so their sums are tabled,
    and `table_places` (arrangements, groups) says which to add up.
    """
    n_channels, n_padded = units.shape[1:]
    n_groups = table_places.shape[1]
    table = aligned_zeros((n_groups << _GROUP) * LANES, units.dtype)
    scale = aligned_zeros(LANES, np.float32)
    for block in range(len(squares)):
        totals = squares[block]
        for partner in range(n_channels):
            first = partner * n_padded + block * LANES
            _fill_table(units, first, table)
            store(scale, 0, _sum_of_squares(units, first))
            for lane in range(LANES):
                is_partner = block * LANES + lane == partner  # No channel pairs with itself.
                scale[lane] = 0 if is_partner else 1 / max(scale[lane], _LEAST_SQUARES)
            weights = load(scale, 0)
            # Unsigned indices need no check for wrapping.
            for arrangement in range(np.uint64(len(table_places))):
                total = load(table, np.int64(table_places[arrangement, 0]))
                for group in range(np.uint64(1), np.uint64(n_groups)):
                    total = total + load(table, np.int64(table_places[arrangement, group]))
                signed = as_floats(total)
                place = np.int64(arrangement) * LANES
                store(totals, place, multiply_add(signed * weights, signed, load(totals, place)))


@inlined
def _sum_of_squares(units: NDArray[np.integer], first: int) -> Any:
    """Return sum(x²) for the 32 pairs whose counts begin at flat index `first` of each unit."""
    unit_size = units.size // len(units)
    total = splat(np.float32(0))
    for at in range(first, units.size, unit_size):
        total = total + as_floats(load(units, at))
    minus_mean = total / splat(np.float32(-len(units)))
    sum_of_squares = splat(np.float32(0))
    for at in range(first, units.size, unit_size):
        x = as_floats(load(units, at)) + minus_mean
        sum_of_squares = multiply_add(x, x, sum_of_squares)
    return sum_of_squares


@inlined
def _fill_table(units: NDArray[np.integer], first: int, table: NDArray[np.integer]) -> None:
    """Table those pairs' signed sums, for each group of units and each pattern of its signs.

    Each unit doubles its group's entries: with it taken away, and then with it added.
    """
    unit_size = units.size // len(units)
    for unit in range(len(units)):
        group, bit = divmod(unit, _GROUP)
        start = (group << _GROUP) * LANES
        if bit == 0:
            table[start : start + LANES] = 0
        counts = load(units, unit * unit_size + first)
        for at in range(start, start + (LANES << bit), LANES):
            store(table, at + (LANES << bit), load(table, at) + counts)
            store(table, at, load(table, at) - counts)
