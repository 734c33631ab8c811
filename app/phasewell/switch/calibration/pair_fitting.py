"""Fitting the part of a switch that weighs phase clusters, and scoring it out of fold."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from phasewell.arrays import Flags, Floats, Ints, Signal
from phasewell.dsp.wavelets.morlet import morlet
from phasewell.switch.calibration.cross_validation import (
    Fold,
    Selection,
    batches_of,
    fitting_selection,
)
from phasewell.switch.calibration.examples import Examples
from phasewell.switch.calibration.window_file import WindowFile
from phasewell.switch.deciding.classifier import inverse_square_roots
from phasewell.switch.deciding.hops import Bands
from phasewell.switch.deciding.pair_classifier import PairClassifier
from phasewell.switch.deciding.pair_windows import USUAL_PAIRS, PairWindows

_SHARPENING_FLOOR = 0.05
"""The share of the mean eigenvalue that is added to each, before sharpening divides by it. With
less, the noise of single electrodes scatters the clusters. It was chosen as `USUAL_PAIRS` was."""

_LEVELS = 255
"""A share is kept in a byte, as this many steps. A step is far less than a share's spread."""

_LEAST_SPREAD = 1e-3
"""Keeps a share that never varies from being divided by zero."""


def pair_sharpening(mean_covariances: Floats, bands_hz: Bands, sfreq: float) -> Floats:
    """Return the spatial filter of each wavelet, shaped (frequencies, channels, channels).

    It is the inverse square root of the covariance that the wavelet sees: that of each band within
    its filter, times the wavelet's gain in power at the middle of that band. It knows no labels.
    """
    lowest_hz, highest_hz = USUAL_PAIRS.band_hz
    is_within = [lowest_hz <= low and high <= highest_hz for low, high in bands_hz]
    middles_hz = np.mean(bands_hz, axis=1)[is_within]
    gains = []
    for freq_hz in USUAL_PAIRS.freqs_hz:
        wavelet = morlet(freq_hz, USUAL_PAIRS.cycles, sfreq)
        waves = np.exp(-2j * np.pi * np.outer(middles_hz, np.arange(len(wavelet))) / sfreq)
        gains.append(np.abs(waves @ wavelet) ** 2)
    seen = np.tensordot(gains, mean_covariances[is_within], axes=1)
    return inverse_square_roots(seen, _SHARPENING_FLOOR)


def measure_shares(examples: Examples, sharpening: Floats, chunks: Iterable[Signal]) -> WindowFile:
    """Keep the shares of a run's usable windows, from the very stage that the live switch uses."""
    stage = PairWindows(
        USUAL_PAIRS, sharpening, examples.settings, examples.sfreq, examples.run.start
    )
    n_freqs, n_channels, _ = sharpening.shape
    file = WindowFile((n_freqs, n_channels * (n_channels - 1) // 2), np.uint8)
    row = 0
    for chunk in chunks:
        for shares in stage.process(chunk):
            if examples.usable[row]:
                file.write(row, shares * _LEVELS + 0.5)
            row += 1
    return file


@dataclass(frozen=True)
class PairExamples:
    """The pairs' shares of some runs, and the sharpening with which they were measured."""

    runs: Sequence[Examples]
    shares: Sequence[WindowFile]
    """A file for each run."""
    sharpening: Floats

    def fit(self, chosen: list[Flags]) -> PairClassifier:
        """Fit a classifier to the `chosen` windows of each run. It scores rest 0 and the task 1.

        With d the difference of a share's means in the task and at rest, and s its standard
        deviation, its weight goes as d |d| / s. There are far more pairs than windows, and most are
        noise. So this does better than a ridge discriminant, and each weight has the sign of d.
        """
        selection = fitting_selection(self.runs, chosen)
        rest_mean, rest_variance = self._moments(selection, of_task=False)
        task_mean, task_variance = self._moments(selection, of_task=True)
        difference = task_mean - rest_mean
        variance = (rest_variance + task_variance) / 2 + difference**2 / 4
        weights = difference * np.abs(difference) / np.sqrt(variance + _LEAST_SPREAD**2)
        separation = float(np.vdot(weights, difference))
        if separation:
            weights /= separation
        return PairClassifier(USUAL_PAIRS, self.sharpening, weights, rest_mean, task_mean)

    def out_of_fold_scores(self, folds: Sequence[Fold]) -> list[Floats]:
        """Score each window of the tested runs with a classifier fitted to the other folds."""
        scores = [np.full(len(tested), np.nan) for tested in folds[0].tested]
        for fold in folds:
            classifier = self.fit(fold.fitted)
            for index, tested in enumerate(fold.tested):
                for rows in batches_of(tested):
                    scores[index][rows] = classifier.score(self._read(index, rows))
        return scores

    def _moments(self, selection: Selection, of_task: bool) -> tuple[Floats, Floats]:
        """Return each share's mean and variance, in the selected windows of one class."""
        total = np.zeros(self.shares[0].shape)
        total_of_squares = np.zeros_like(total)
        n_windows = 0
        for index, (run, taken) in enumerate(selection):
            for rows in batches_of(taken & (run.is_task == of_task)):
                shares = self._read(index, rows)
                total += shares.sum(axis=0)
                total_of_squares += np.square(shares).sum(axis=0)
                n_windows += len(rows)
        mean = total / n_windows
        return mean, np.maximum(total_of_squares / n_windows - mean**2, 0)

    def _read(self, index: int, rows: Ints) -> Signal:
        return np.asarray(np.divide(self.shares[index].read(rows), _LEVELS, dtype=np.float32))
