"""The part of a switch's score that comes from phase clusters, and the pairs that drive it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phasewell.arrays import Floats, Ints, Signal
from phasewell.switch.deciding.pair_windows import PairSettings, pair_rows

N_SHOWN = 10
"""How many of the strongest pairs are listed."""

_LEAST_SHARE_OF_STRONGEST = 0.1
"""A pair that adds less than this beside the strongest is not worth listing."""


@dataclass(frozen=True, slots=True)
class DrivingPair:
    """A pair of electrodes that raises the score, at the frequency where it does so most."""

    channels: tuple[str, str]
    freq_hz: float
    share: float
    """The share of the time that the two spend in one cluster."""
    rest_share: float
    """The same at rest, in calibration."""
    push: float
    """What the difference adds to the score, in standard deviations of rest."""

    @property
    def is_together_more(self) -> bool:
        """Whether the two are together more than at rest."""
        return self.share > self.rest_share


@dataclass(frozen=True)
class PairClassifier:
    """Scores a window as the sum of weights * (shares - rest shares).

    A share is that of the window which a pair of channels spent in one cluster. All the arrays but
    `sharpening` are shaped (frequencies, pairs).
    """

    settings: PairSettings
    sharpening: Floats
    """Shaped (frequencies, channels, channels): the spatial filter that comes before mCPS."""
    weights: Floats
    rest_shares: Floats
    task_shares: Floats
    """The mean shares of the task in calibration. They only serve to describe the switch."""

    def score(self, shares: Signal | Floats) -> Floats:
        """Score any number of windows, from shares shaped (..., frequencies, pairs)."""
        from_rest = shares - self.rest_shares
        return np.asarray(from_rest.reshape(*shares.shape[:-2], -1) @ self.weights.ravel())

    def scaled(self, factor: float) -> "PairClassifier":
        """Return the classifier whose scores are this many times as large."""
        return replace(self, weights=factor * self.weights)

    def without(self, lost_rows: list[int], prediction: Floats) -> "PairClassifier":
        """Return the classifier for a signal that lacks some channels.

        `prediction`, shaped like `sharpening`, gives all channels from the others. The lost ones
        get no labels, and their pairs no weight.
        """
        sharpening = self.sharpening @ prediction
        sharpening[:, lost_rows] = 0
        has_lost = np.isin(pair_rows(sharpening.shape[1]), lost_rows).any(axis=0)
        return replace(self, sharpening=sharpening, weights=np.where(has_lost, 0, self.weights))

    def driving_pairs(self, shares: Floats, channels: Sequence[str]) -> tuple[DrivingPair, ...]:
        """List the pairs that raise the score of these shares most, each once, strongest first."""
        pushes = self.weights * (shares - self.rest_shares)
        greatest = pushes.max(axis=0)
        strongest: Ints = np.argsort(-greatest)[:N_SHOWN]
        least_push = _LEAST_SHARE_OF_STRONGEST * max(greatest.max(), 0)
        first, second = pair_rows(len(channels))
        driving = []
        for pair in strongest[greatest[strongest] > least_push]:
            freq = pushes[:, pair].argmax()
            driving.append(
                DrivingPair(
                    channels=(channels[first[pair]], channels[second[pair]]),
                    freq_hz=self.settings.freqs_hz[freq],
                    share=float(shares[freq, pair]),
                    rest_share=float(self.rest_shares[freq, pair]),
                    push=float(pushes[freq, pair]),
                )
            )
        return tuple(driving)
