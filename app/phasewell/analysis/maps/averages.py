"""Means and rank tests that pass over missing values.

The ranks and the false-discovery control equal SciPy's. They are written out here because importing
`scipy.stats` would add a twelfth to the time of a report.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from phasewell.arrays import Floats, Ints


@dataclass(frozen=True)
class RankSum:
    """The outcome of Wilcoxon's rank-sum test in each cell."""

    z: Floats
    """Above 0 where the first class is higher, and NaN where a class has no value."""
    q: Floats
    """The two-sided p, after false-discovery control."""


def finite_mean(values: NDArray[Any], axis: int) -> NDArray[Any]:
    """Average the finite values along an axis. Where there is none, give NaN and no warning."""
    finite = np.isfinite(values)
    with np.errstate(invalid="ignore"):
        return np.asarray(values.sum(axis, where=finite) / finite.sum(axis, dtype=np.float32))


def decibels(power: NDArray[Any], against: NDArray[Any]) -> Floats:
    """Return one power against another in decibels. Where either is 0, that is not finite."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(10 * np.log10(power / against, dtype=np.float64))


def rank_sum(first: NDArray[Any], second: NDArray[Any]) -> RankSum:
    """Do Wilcoxon's test along axis 0, with Benjamini and Hochberg's control over all the cells."""
    z = np.stack([_rank_sum_z(first[:, row], second[:, row]) for row in range(first.shape[1])])
    tested = np.isfinite(z)
    q = np.ones_like(z)
    if tested.any():
        p = 2 * ndtr(-np.abs(z[tested]))
        q[tested] = _benjamini_hochberg(p)
    return RankSum(z, q)


def _rank_sum_z(first: NDArray[Any], second: NDArray[Any]) -> Floats:
    """Return Wilcoxon's z along axis 0, over the finite values.

    With m values in the first class, n in the second, and W the sum of the first's ranks:

        z = (W - m (m + n + 1) / 2) / sqrt(m n (m + n + 1) / 12)
    """
    both = np.concatenate([first, second]).astype(np.float64)
    finite = np.isfinite(both)
    # Missing values rank last, where they change no other value's rank.
    ranks = _ranks(np.where(finite, both, np.inf))
    n_first = len(first)
    first_rank_sum = ranks[:n_first].sum(axis=0, where=finite[:n_first])
    m = finite[:n_first].sum(axis=0)
    n = finite[n_first:].sum(axis=0)
    with np.errstate(invalid="ignore"):
        excess = first_rank_sum - m * (m + n + 1) / 2
        return np.asarray(excess / np.sqrt(m * n * (m + n + 1) / 12))


def _ranks(values: Floats) -> Floats:
    """Rank the values along axis 0, from 1 up. Equal values share the mean of their ranks."""

    def places(rows: Floats) -> Ints:
        return np.argsort(np.argsort(rows, axis=0, kind="stable"), axis=0)

    # A stable sort keeps equal values in their order, so reversing the rows mirrors their places.
    return np.asarray(1 + (places(values) + places(values[::-1])[::-1]) / 2)


def _benjamini_hochberg(p: Floats) -> Floats:
    """Return for each p the least of n p / rank, over it and all greater ones."""
    order = np.argsort(p)
    scaled = p[order] * len(p) / np.arange(1, len(p) + 1)
    q = np.empty_like(p)
    q[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return q


class RunningMean:
    """The mean of arrays that come one at a time, and its standard error, over finite values."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._count = np.zeros(shape)
        self._sum = np.zeros(shape)
        self._squares = np.zeros(shape)

    def add(self, values: NDArray[Any]) -> None:
        finite = np.isfinite(values)
        known = np.where(finite, values, 0).astype(np.float64)
        self._count += finite
        self._sum += known
        self._squares += known**2

    @property
    def mean(self) -> Floats:
        """The mean, which is NaN where there was no value."""
        return np.asarray(self._sum / np.where(self._count > 0, self._count, np.nan))

    @property
    def error(self) -> Floats:
        """The standard error of the mean, which is NaN where there were fewer than two values."""
        squared_deviations = np.maximum(self._squares - self._sum * self.mean, 0)
        divisor = np.where(self._count > 1, self._count * (self._count - 1), np.nan)
        return np.asarray(np.sqrt(squared_deviations / divisor))
