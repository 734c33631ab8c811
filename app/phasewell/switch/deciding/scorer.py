"""From samples to the classifier's score of each window, or the reason that there is none."""

import math
from dataclasses import dataclass, replace

import numpy as np

from phasewell.arrays import Floats, Signal
from phasewell.errors import UserError, listing
from phasewell.messages import Message, plural
from phasewell.stream import Channel, StreamInfo
from phasewell.switch.deciding.artefacts import Artefact, band_powers, find_artefact
from phasewell.switch.deciding.classifier import covariances_behind
from phasewell.switch.deciding.holds import Hold
from phasewell.switch.deciding.pair_classifier import DrivingPair, PairClassifier
from phasewell.switch.deciding.pair_windows import PairWindows
from phasewell.switch.deciding.windows import Window, Windows
from phasewell.switch.model import Model

_AFTER_ARTEFACT_S = 1.0
"""How long a hold outlasts an artefact. One that is leaving the window is under its limit, but
is not gone."""


@dataclass(frozen=True, slots=True)
class ScoredWindow:
    """The score of the window that ends with `sample`. If there is a `hold`, the score is NaN."""

    sample: int
    score: float
    hold: Hold
    failing: tuple[str, ...]
    """The electrodes that are to blame for the hold, if any are."""
    powers: Floats
    """Shaped (bands, channels), in square microvolts."""


class Scorer:
    """Cuts a stream of samples into windows, and scores those that can be trusted."""

    def __init__(self, model: Model, start: int = 0) -> None:
        self._model = model
        self._windows = Windows(model.windows, model.sfreq, model.channels, start)
        self.pairs = PairScorer(model, model.pairs, start) if model.pairs else None
        self._limits = model.day_limits()
        self._stand_ins: StandIns | None = None
        self._last_artefact: Artefact | None = None
        self._artefact_until = -math.inf

    def go_without(self, lost: tuple[str, ...]) -> None:
        """From now on, let the other electrodes stand in for these.

        If that takes an electrode back, the windows start afresh. Otherwise the step from the
        offset of its stand-in to its own would ring in the filters for seconds.
        """
        rows_before = self._stand_ins.lost_rows if self._stand_ins else []
        self._stand_ins = StandIns(self._model, lost) if lost else None
        rows_now = self._stand_ins.lost_rows if self._stand_ins else []
        if self.pairs:
            self.pairs.go_without(rows_now)
        if not set(rows_before) <= set(rows_now):
            self._windows.restart()
            if self.pairs:
                self.pairs.windows.interrupt()

    def process(self, data: Signal) -> list[ScoredWindow]:
        """Take the next block, (channels, samples), and score the windows that it completes."""
        signal = self._stand_ins.mend_signal(data) if self._stand_ins else data
        scored = [self._score(window) for window in self._windows.process(signal)]
        return self.pairs.add_to(scored, signal) if self.pairs else scored

    def skip(self, n_samples: int) -> None:
        """Pass over a gap."""
        self._windows.skip(n_samples)
        if self.pairs and n_samples > 0:
            self.pairs.windows.interrupt(n_samples)

    def score_alone(self, stretch: Signal) -> float:
        """Return the mean score of a stretch of whole hops, or NaN if any of it is unusable.

        No sample outside the stretch has any bearing on the result. The scorer forgets all that
        came before, and its filters settle on the stretch's own beginning, mirrored.
        """
        settings = self._model.windows
        self.skip(settings.hop)
        self._limits.forget()
        self._artefact_until = -math.inf

        hops_to_recover = self._windows.hops_to_recover
        n_lead_in = (hops_to_recover - settings.n_hops) * settings.hop
        windows = self.process(np.pad(stretch, ((0, 0), (n_lead_in, 0)), mode="reflect"))
        within_stretch = windows[hops_to_recover - 1 :]
        return float(np.mean([window.score for window in within_stretch]))

    def _score(self, window: Window) -> ScoredWindow:
        covariances = window.covariances
        if window.hold:
            powers = band_powers(covariances)
            return ScoredWindow(window.sample, math.nan, window.hold, window.failing, powers)

        if self._stand_ins:
            covariances = self._stand_ins.mend_covariances(covariances)
        powers = band_powers(covariances)
        artefact = self._artefact_at(window.sample, powers)
        if artefact:
            return ScoredWindow(window.sample, math.nan, artefact.reason, artefact.failing, powers)

        score = self._model.classifier.score(covariances, window.cluster_sizes)
        return ScoredWindow(window.sample, score, hold="", failing=(), powers=powers)

    def _artefact_at(self, sample: int, powers: Floats) -> Artefact | None:
        """Return the artefact that is in this window, or that was in one very lately."""
        model = self._model
        artefact = find_artefact(powers, self._limits.update(powers), model.channels)
        if artefact:
            self._last_artefact = artefact
            self._artefact_until = sample + _AFTER_ARTEFACT_S * model.sfreq
        return self._last_artefact if sample <= self._artefact_until else None


class PairScorer:
    """Adds the part of the phase clusters to each score, and knows which pairs drive that part."""

    def __init__(self, model: Model, pairs: PairClassifier, start: int) -> None:
        self._channels = model.channels
        self._calibrated = pairs
        self._classifier = pairs
        self.windows = PairWindows(
            pairs.settings, pairs.sharpening, model.windows, model.sfreq, start
        )
        self._gain = 1 - math.exp(-model.windows.hop / model.sfreq / model.trigger.build_up_s)
        self._smoothed_shares = pairs.rest_shares
        """Smoothed as the trigger smooths the scores. It is replaced, and never changed."""

    def driving_pairs(self) -> tuple[DrivingPair, ...]:
        """List the pairs that raise the score most just now. Any thread may ask."""
        return self._classifier.driving_pairs(self._smoothed_shares, self._channels)

    def go_without(self, lost_rows: list[int]) -> None:
        """From now on, let the other electrodes stand in for those in these rows."""
        classifier = self._calibrated
        if lost_rows:
            mean = covariances_behind(classifier.sharpening)
            classifier = classifier.without(lost_rows, _prediction(mean, lost_rows))
        self._classifier = classifier
        self.windows.sharpen_with(classifier.sharpening)

    def add_to(self, scored: list[ScoredWindow], signal: Signal) -> list[ScoredWindow]:
        """Take the next block, with the windows that it completes, and add to their scores."""
        added = []
        for window, shares in zip(scored, self.windows.process(signal), strict=True):
            if window.hold:
                self._smoothed_shares = self._classifier.rest_shares
                added.append(window)
                continue
            smoothed = self._smoothed_shares
            self._smoothed_shares = smoothed + self._gain * (shares - smoothed)
            score = window.score + float(self._classifier.score(shares))
            added.append(replace(window, score=score))
        return added


class StandIns:
    """Replaces lost electrodes with what the others predict of them, going by the calibration.

    With M the calibration's mean covariance in a band, the least-squares prediction of all
    channels from the kept ones is A x, where A[:, kept] = M[:, kept] M[kept, kept]^-1 and the
    other columns of A are 0. A window's covariance C then becomes

        A C A' + (M - A M A')

    The second term is what the kept channels cannot explain, at its level in calibration.
    """

    def __init__(self, model: Model, lost: tuple[str, ...]) -> None:
        self.lost_rows = lost_rows(model, lost)
        kept = [row for row in range(len(model.channels)) if row not in self.lost_rows]
        mean = model.classifier.filters.mean_covariances

        self._prediction = _prediction(mean, self.lost_rows)
        self._unexplained = mean - self._prediction @ mean @ self._prediction.mT

        # For each lost channel, the kept one that correlated best with it in the highest band.
        highest_band = mean[-1]
        lost_with_kept = highest_band[self.lost_rows][:, kept]
        likeness = lost_with_kept / np.sqrt(highest_band.diagonal()[kept])
        self._most_alike_rows = np.array(kept)[likeness.argmax(axis=1)]

    def mend_signal(self, data: Signal) -> Signal:
        """Make each lost channel a copy of the one most like it, so that it causes no hold.

        The cluster sizes of an older model are taken from that copy.
        """
        mended = data.copy()
        mended[self.lost_rows] = data[self._most_alike_rows]
        return mended

    def mend_covariances(self, covariances: Floats) -> Floats:
        predicted = self._prediction @ covariances @ self._prediction.mT
        return np.asarray(predicted + self._unexplained)


def _prediction(mean: Floats, lost_rows: list[int]) -> Floats:
    """Return the A of `StandIns`, for mean covariances shaped (bands, channels, channels)."""
    kept = [row for row in range(mean.shape[1]) if row not in lost_rows]
    kept_with_all = mean[:, kept]
    kept_with_kept = kept_with_all[:, :, kept]
    prediction = np.zeros_like(mean)
    prediction[:, :, kept] = np.linalg.solve(kept_with_kept, kept_with_all).mT
    return prediction


def n_spare(model: Model) -> int:
    """Return how many channels a switch can do without: a quarter, to the nearest whole number."""
    return (len(model.channels) + 2) // 4


def lost_rows(model: Model, lost: tuple[str, ...]) -> list[int]:
    """Return the model's rows for the lost electrodes. Raise if it cannot go on without them."""
    channels = tuple(Channel(name) for name in model.channels)
    rows = StreamInfo(Message("The switch"), model.sfreq, channels).pick(lost)
    if len(rows) > n_spare(model):
        raise UserError(
            plural(
                "The switch cannot do without {lost}: it can spare {n_spare} of its "
                "{n} channel. Mend the electrodes, or calibrate without them.",
                "The switch cannot do without {lost}: it can spare {n_spare} of its "
                "{n} channels. Mend the electrodes, or calibrate without them.",
                len(channels),
                lost=listing(lost),
                n_spare=n_spare(model),
            )
        )
    return rows
