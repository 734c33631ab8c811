"""A t-test of each pair's windows, for an effect so strong that two trials of a class show it.

With z the difference of two classes' mean shares in standard errors, f the degrees of freedom, n
the effective number of windows and e the size of effect that the test bets on:

    g = 1 + n e²
    factor = ((1 + z² / f) / (1 + z² / (f g))) ^ ((f + 1) / 2) / sqrt(g)

With no difference that Bayes factor is a martingale, so it passes 1 / p at any time with a chance
of p at most (Ville's inequality).
"""

import numpy as np

from phasewell.arrays import Floats
from phasewell.dsp.maps.running.shares import TrialShares

_LEAST_TRIALS = 2  # Of each class, before a pair is tested.
_EFFECT = 1.0  # The spread of the differences that the test bets on, in standard deviations.
_LEAST_SD = 0.1  # Of a share. Pairs that are nearly always together, or never, have no bell curve.
_TINY = 1e-9  # Keeps a divisor above 0.


class ClassSums:
    """Sums over the trials of one class. Each array is shaped (frequencies, pairs)."""

    def __init__(self, shape: tuple[int, int]) -> None:
        self.n_trials = np.zeros(shape)
        self.n_windows = np.zeros(shape)
        self._total = np.zeros(shape)
        self._squares_of_means = np.zeros(shape)  # Each trial's, weighed by its windows.
        self._within_trials = np.zeros(shape)  # The squared deviations from each trial's mean.

    def add(self, trial: TrialShares) -> None:
        mean = trial.mean.astype(np.float64)
        is_usable = ~np.isnan(mean)
        mean = np.where(is_usable, mean, 0)
        variance = np.where(is_usable, trial.variance.astype(np.float64), 0)
        self.n_trials += is_usable
        self.n_windows += trial.n_windows * is_usable
        self._total += trial.n_windows * mean
        self._squares_of_means += trial.n_windows * mean**2
        self._within_trials += trial.n_windows * variance

    @property
    def mean(self) -> Floats:
        """The mean share over all windows, which is 0 where there are none."""
        return np.asarray(self._total / np.maximum(self.n_windows, 1))

    @property
    def trial_deviations(self) -> Floats:
        """The sum of the squared deviations of the trials' means, each weighed by its windows."""
        return np.maximum(self._squares_of_means - self.mean * self._total, 0)

    @property
    def window_deviations(self) -> Floats:
        """The sum of the squared deviations of the windows from the mean."""
        return self.trial_deviations + self._within_trials


def compare(a: ClassSums, b: ClassSums) -> tuple[Floats, Floats]:
    """Return the difference of two classes in standard errors, and the log of its Bayes factor.

    The factor takes independent, normal windows, which EEG does not give. So the variance of
    windows is raised by as much as trials vary more than it explains, over all pairs; and it is
    never less than that between the pair's own trials.
    """
    n_a = np.maximum(a.n_windows, 2)
    n_b = np.maximum(b.n_windows, 2)
    n = n_a * n_b / (n_a + n_b)
    freedom = n_a + n_b - 2

    # Three estimates of the variance of one window.
    deviations_a = a.window_deviations
    deviations_b = b.window_deviations
    pooled = (deviations_a + deviations_b) / freedom
    welch = n * (deviations_a / (n_a - 1) / n_a + deviations_b / (n_b - 1) / n_b)
    trial_freedom = np.maximum(a.n_trials + b.n_trials - 2, 1)
    between = (a.trial_deviations + b.trial_deviations) / trial_freedom

    excess_in_row = between.sum(axis=1, keepdims=True) / (pooled.sum(axis=1, keepdims=True) + _TINY)
    excess_overall = between.sum() / (pooled.sum() + _TINY)
    excess = np.maximum(excess_in_row, max(excess_overall, 1))
    variance = np.maximum(excess * np.maximum(pooled, welch), between).clip(_LEAST_SD**2)

    n_trials = np.minimum(a.n_trials, b.n_trials)
    z = np.where(n_trials > 0, (a.mean - b.mean) * np.sqrt(n / variance), 0.0)
    g = 1 + n / excess * _EFFECT**2
    ratio = z**2 / freedom
    log_factor = ((freedom + 1) * np.log((1 + ratio) / (1 + ratio / g)) - np.log(g)) / 2
    return z, np.where(n_trials >= _LEAST_TRIALS, log_factor, -np.inf)
