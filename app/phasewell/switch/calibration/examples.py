"""Calibration data: each recording's windows, labelled as task or rest and dealt into folds."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from phasewell.arrays import Flags, Floats, Ints, Signal
from phasewell.stream import Event
from phasewell.switch.calibration.window_file import CovarianceFile
from phasewell.switch.deciding.artefacts import band_powers
from phasewell.switch.deciding.windows import Windows, WindowSettings

MIN_TRIALS = 6
"""The fewest trials from which a switch is made."""

_MAX_FOLDS = 5

_REACTION_S = 0.3
"""The time from a cue to any change in the EEG."""

_TASK_ABOVE = 0.8
"""A window is an example of the task if trials fill more than this share of it."""

_REST_BELOW = 0.2
"""A window is an example of rest if trials fill less than this share of it."""

_FILTER_MEMORY_S = 1.0
"""How far filters and wavelets reach back beyond a window."""


@dataclass(frozen=True)
class TrainingRun:
    """A stretch of one recording to calibrate on. All of it but its `trials` counts as rest."""

    name: str
    start: int
    n_samples: int
    chunks: Callable[[], Iterable[Signal]]
    """Reads the signal from its start, a piece at a time."""
    trials: tuple[Event, ...]
    all_task: bool = False
    """Whether it is the task throughout. It is then cut into trials only so that hits count."""
    cues: tuple[int, ...] = ()
    """The samples at which events began. Rest that has one in it is not free rest."""
    answers: tuple[Event, ...] = ()
    """For recorded use, the spans that answer a prompt. No other window of it has a label."""


@dataclass(frozen=True)
class Examples:
    """The windows of one run. Each array has a row for each window."""

    run: TrainingRun
    settings: WindowSettings
    sfreq: float
    samples: Ints
    """The last sample of each window."""
    usable: Flags
    """False where the switch would have held."""
    covariances: CovarianceFile
    powers: NDArray[np.float32]
    """Shaped (windows, bands, channels)."""

    @cached_property
    def task_share(self) -> Floats:
        """The share of each window that trials fill, allowing for the time to react.

        For a trial that is shorter than a window, it is the share of the trial that is inside.
        """
        length = self.settings.n_samples
        stops = self.samples + 1 - round(_REACTION_S * self.sfreq)
        starts = stops - length
        share = np.zeros(len(stops))
        for trial in self.run.trials:
            overlap = np.minimum(stops, trial.stop) - np.maximum(starts, trial.sample)
            share += np.maximum(overlap, 0) / min(length, trial.n_samples)
        return share

    @property
    def is_task(self) -> Flags:
        return (self.task_share > _TASK_ABOVE) | self.run.all_task

    @property
    def is_rest(self) -> Flags:
        return (self.task_share < _REST_BELOW) & ~self.is_task

    @property
    def labelled(self) -> Flags:
        """Which windows are usable, and clearly either task or rest."""
        return self.usable & (self.is_task | self.is_rest) & self._may_have_label

    @cached_property
    def _may_have_label(self) -> Flags:
        """In recorded use, which windows lie wholly within an answer. Otherwise, all of them."""
        if not self.run.answers:
            return np.ones(len(self.samples), dtype=bool)
        stops = self.samples + 1
        starts = stops - self.settings.n_samples
        within = np.zeros(len(stops), dtype=bool)
        for answer in self.run.answers:
            within |= (starts >= answer.sample) & (stops <= answer.stop)
        return within

    @property
    def usable_trials(self) -> list[Event]:
        """The trials that have at least one usable window of the task."""
        task_ends = self.samples[self.usable & self.is_task]
        length = self.settings.n_samples
        return [
            trial
            for trial in self.run.trials
            if ((task_ends > trial.sample) & (task_ends < trial.stop + length)).any()
        ]

    def clear_of(self, tested: Flags) -> Flags:
        """Tell which windows share no sample with the tested ones, which must be one stretch."""
        if not tested.any():
            return ~tested
        reach = self.settings.n_samples + round(_FILTER_MEMORY_S * self.sfreq)
        first, last = self.samples[tested][[0, -1]]
        return np.asarray((self.samples < first - reach) | (self.samples > last + reach))


def extract(
    run: TrainingRun,
    settings: WindowSettings,
    sfreq: float,
    channels: tuple[str, ...],
    chunks: Iterable[Signal],
) -> Examples:
    """Measure the windows in a run's `chunks`, with the very stage that the live switch uses."""
    first_hop = run.start // settings.hop
    n_windows = (run.start + run.n_samples) // settings.hop - first_hop
    hops = first_hop + np.arange(n_windows, dtype=np.int64)
    n_bands = len(settings.bands_hz)
    examples = Examples(
        run=run,
        settings=settings,
        sfreq=sfreq,
        samples=(hops + 1) * settings.hop - 1,
        usable=np.zeros(n_windows, dtype=bool),
        covariances=CovarianceFile(n_bands, len(channels)),
        powers=np.zeros((n_windows, n_bands, len(channels)), np.float32),
    )
    stage = Windows(settings, sfreq, channels, run.start)
    for chunk in chunks:
        for window in stage.process(chunk):
            if window.hold:
                continue
            row = window.sample // settings.hop - first_hop
            examples.usable[row] = True
            examples.covariances.write(row, window.covariances)
            examples.powers[row] = band_powers(window.covariances)
    return examples


def deal_folds(runs: Sequence[Examples]) -> tuple[list[Ints], str]:
    """Return the fold of each window of each run, and the scheme in words.

    Whole runs are held out where several have trials, since scores drift between runs and the
    threshold has to allow for that. Otherwise the trials are split in time, never cutting one.
    A run that is all rest or all task is cut into equal stretches, one for each fold.
    """
    trials_by_run = [[] if examples.run.all_task else examples.usable_trials for examples in runs]
    counts = [len(trials) for trials in trials_by_run if trials]
    n_trials = sum(counts)
    # When the largest run is held out, the others must still have some trials to fit to.
    by_run = len(counts) > 1 and n_trials - max(counts) >= MIN_TRIALS // 2
    if by_run:
        n_folds = min(len(counts), _MAX_FOLDS)
    elif n_trials > 1:
        n_folds = min(n_trials, _MAX_FOLDS)
    else:
        n_folds = _MAX_FOLDS

    folds = []
    n_runs_dealt = 0
    n_trials_dealt = 0
    for examples, trials in zip(runs, trials_by_run, strict=True):
        rows = np.arange(len(examples.samples), dtype=np.int64)
        if not trials:
            folds.append(rows * n_folds // max(len(rows), 1))
            continue
        if by_run:
            folds.append(np.full_like(rows, n_runs_dealt % n_folds))
        else:
            # Each trial takes with it the rest that follows it, up to the next onset.
            later_onsets = [trial.sample for trial in trials[1:]]
            trial_in_run = np.searchsorted(later_onsets, examples.samples, side="right")
            folds.append((n_trials_dealt + trial_in_run) * n_folds // n_trials)
        n_runs_dealt += 1
        n_trials_dealt += len(trials)

    held_out = "whole runs" if by_run else "successive stretches"
    return folds, f"{n_folds} folds of {held_out}"
