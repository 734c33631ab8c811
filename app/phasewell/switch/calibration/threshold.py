"""Setting the threshold from out-of-fold scores, to meet a budget of false activations.

The trigger is run over the scores at each of many levels, and its false activations are counted.
The threshold is then the highest of these lower bounds:

- a least distance from rest, and a share of the task's mean score;
- the lowest level whose count, averaged over the levels nearby, is within the budget, plus a margin
  for the luck of that count;
- the same for the runs of free rest, taken alone;
- if the budget allows less than one activation in the rest at hand, which no count can show, a
  level that is extrapolated from the highest peaks.

Scores and levels are in standard deviations above rest.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from phasewell.arrays import Flags, Floats, Ints
from phasewell.stream import Event
from phasewell.switch.deciding.trigger import LONGEST_BUILD_UP_S, Trigger, trigger_at
from phasewell.switch.performance.tally import Tally, hit_spans, tally

_LOWEST = 0.3
"""The lowest threshold. Any closer to rest, and the switch would seldom be released."""

_SHARE_OF_TASK = 0.6
"""The threshold is at least this share of the task's mean score, or else `_CLEAR_OF_REST`."""

_CLEAR_OF_REST = 4.0
"""A threshold this high has margin enough, however high the task scores."""

_REACH_OF_REST = 1.2
"""A new run's rest often reaches this high, however quiet calibration's was. The threshold is at
least this, or else `_SHARE_OF_WEAK_TASK` of the task's mean score. Both were chosen as
`_MARGIN_FOR_ONE` was."""

_SHARE_OF_WEAK_TASK = 0.9

_LEVEL_STEP = 0.025
"""About how far apart the levels are that are tried, unless that would make too many."""

_MOST_LEVELS = 240

_BLUR = 0.25
"""The standard deviation of the Gaussian that averages counts over nearby levels."""

_MARGIN_FOR_ONE = 0.25
"""The margin on a level that rests on a single false activation. It was chosen on public
recordings of 24 people, by testing each run with a switch from the two others."""

_TAIL_QUANTILE = 0.8
"""A peak is a stretch of idle scores above this quantile of them all."""

_FEWEST_PEAKS = 30
"""The tail is fitted to the highest tenth of the peaks, but to at least this many if there are."""

_AFTERGLOW_S = 2.5
"""How long after its end a trial may still show in the scores."""


@dataclass(frozen=True)
class ScoredRun:
    """The decisions of one recording, on which the trigger can be tried at any threshold."""

    samples: Ints
    scores: Floats
    """NaN stands for a hold."""
    is_task: Flags
    trials: tuple[Event, ...]
    sfreq: float
    hop: int
    all_task: bool = False
    """In a run that is all task, the switch meets each trial afresh, as it would after rest."""
    build_up_s: float = LONGEST_BUILD_UP_S
    """The time constant of the trigger's evidence."""

    @cached_property
    def idle(self) -> Flags:
        """Which decisions could have been false. Time on hold proves nothing, and is left out."""
        if self.all_task:
            return np.zeros(len(self.scores), dtype=bool)
        idle: Flags = np.isfinite(self.scores)
        for first, last in hit_spans(self.trials, self.sfreq):
            idle &= (self.samples < first) | (self.samples > last)
        return idle

    @property
    def settled(self) -> Flags:
        """Which decisions are idle, and hold nothing of a trial that has just ended."""
        settled = self.idle.copy()
        for trial in self.trials:
            since_end = self.samples - trial.stop
            settled &= (since_end < 0) | (since_end > _AFTERGLOW_S * self.sfreq)
        return settled

    def tally(self, threshold: float) -> Tally:
        """Count the hits and the false activations that this threshold would give."""
        if self.all_task:
            return sum((self._tally_alone(trial, threshold) for trial in self.trials), Tally())
        can_fire = threshold < self._highest_evidence
        activations = self._activations(threshold, slice(None)) if can_fire else []
        idle_minutes = int(self.idle.sum()) * self.hop / self.sfreq / 60
        return tally(activations, self.trials, self.sfreq, idle_minutes)

    @cached_property
    def _highest_evidence(self) -> float:
        """The most evidence that a trigger gathers if it never fires."""
        trigger = Trigger(trigger_at(math.inf, self.build_up_s), self.sfreq, self.hop)
        highest = 0.0
        for sample, score in zip(self.samples.tolist(), self.scores.tolist(), strict=True):
            trigger.update(sample, score)
            highest = max(highest, trigger.evidence)
        return highest

    def _tally_alone(self, trial: Event, threshold: float) -> Tally:
        is_inside = (self.samples >= trial.sample) & (self.samples < trial.stop)
        return tally(self._activations(threshold, is_inside), [trial], self.sfreq, idle_minutes=0.0)

    def _activations(self, threshold: float, rows: Flags | slice) -> list[int]:
        """Run a new trigger over these decisions, and return the samples at which it fires."""
        trigger = Trigger(trigger_at(threshold, self.build_up_s), self.sfreq, self.hop)
        decisions = zip(self.samples[rows].tolist(), self.scores[rows].tolist(), strict=True)
        return [sample for sample, score in decisions if trigger.update(sample, score)]


@dataclass(frozen=True)
class ThresholdChoice:
    """The threshold that was chosen, and how the switch does at that one and at others."""

    threshold: float
    tally: Tally
    extrapolated: bool
    """Whether the budget allows less than one false activation in all the rest at hand."""
    curve: tuple[tuple[float, Tally], ...]
    """Each level that was tried, with its tally, from the top down."""


def choose_threshold(runs: Sequence[ScoredRun], false_per_minute: float) -> ThresholdChoice:
    """Find the lowest threshold that keeps the budget, both overall and in free rest alone."""
    levels = _levels_to_try(runs)
    tallies_by_run = [[run.tally(level) for level in levels.tolist()] for run in runs]
    totals = _totals_by_level(tallies_by_run)
    bounds = [
        _LOWEST,
        _bound_from_task(runs),
        _lowest_within_budget(levels, totals, false_per_minute),
    ]

    free_rest = [
        tallies for run, tallies in zip(runs, tallies_by_run, strict=True) if not run.trials
    ]
    if free_rest:
        bounds.append(_lowest_within_budget(levels, _totals_by_level(free_rest), false_per_minute))

    n_allowed = false_per_minute * totals[0].idle_minutes
    extrapolated = n_allowed < 1
    if extrapolated:
        bounds.append(_bound_from_tail(runs, n_allowed))

    threshold = max(bounds)
    return ThresholdChoice(
        threshold=threshold,
        tally=sum((run.tally(threshold) for run in runs), Tally()),
        extrapolated=extrapolated,
        curve=tuple(zip(levels.tolist(), totals, strict=True)),
    )


def _levels_to_try(runs: Sequence[ScoredRun]) -> Floats:
    """Return evenly spaced levels, from so high that not even the blur reaches a score, down."""
    highest_score = float(np.nanmax(np.concatenate([run.scores for run in runs])))
    top = max(highest_score, _LOWEST) + 4 * _BLUR
    n_levels = min(math.ceil((top - _LOWEST) / _LEVEL_STEP), _MOST_LEVELS)
    return np.linspace(top, _LOWEST, n_levels)


def _totals_by_level(tallies_by_run: Sequence[Sequence[Tally]]) -> list[Tally]:
    return [sum(at_level, Tally()) for at_level in zip(*tallies_by_run, strict=True)]


def _bound_from_task(runs: Sequence[ScoredRun]) -> float:
    """Return the level below which a threshold gains nothing.

    Nearly every trial peaks above the task's mean. A threshold far below that gains no hits, and
    leaves no margin for the drift that a few minutes of calibration cannot show. A strong task
    gets a lower share than a weak one, since it can afford to, and may be weaker on another day.
    """
    task_mean = float(np.concatenate([run.scores[run.is_task] for run in runs]).mean())
    if_strong = min(_SHARE_OF_TASK * task_mean, _CLEAR_OF_REST)
    if_weak = min(_SHARE_OF_WEAK_TASK * task_mean, _REACH_OF_REST)
    return max(if_strong, if_weak)


def _lowest_within_budget(
    levels: Floats, tallies: Sequence[Tally], false_per_minute: float
) -> float:
    """Return a level safely above the lowest whose false activations are within the budget, or 1.

    A few events make a rough count, so it is averaged over the levels nearby. The count is never
    taken to fall as the level does. Where it seems to, that is only because a switch that is never
    released cannot fire.

    The error of a level that n events pass goes as 1 / sqrt(n). The lowest level that seems to do
    is most often one that was lucky, and an error downwards adds more activations than one upwards
    saves. So a margin of `_MARGIN_FOR_ONE` / sqrt(n) is added to it.
    """
    n_allowed = max(false_per_minute * tallies[0].idle_minutes, 1)
    counts = np.maximum.accumulate([float(at_level.n_false) for at_level in tallies])
    level_step = levels[0] - levels[1]
    expected = _blurred(counts, _BLUR / level_step)
    lowest = float(levels[expected <= n_allowed].min(initial=levels[0]))
    return lowest + _MARGIN_FOR_ONE / math.sqrt(n_allowed)


def _blurred(values: Floats, sigma: float) -> Floats:
    """Average values with Gaussian weights, out to 4 sigma, and as if those at the ends went on.

    `scipy.ndimage` does the same, but importing it would take a twentieth of a calibration.
    """
    reach = int(4 * sigma + 0.5)
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    return np.convolve(np.pad(values, reach, mode="edge"), weights / weights.sum(), mode="valid")


def _bound_from_tail(runs: Sequence[ScoredRun], n_allowed: float) -> float:
    """Return the level that `n_allowed` idle peaks would pass, going by those that were seen.

    The heights of the n peaks above a base are taken to fall off exponentially, with a mean excess
    m. Then n exp(-(level - base) / m) of them pass a level, so

        level = base + m ln(n / n_allowed)
    """
    idle = np.concatenate([run.scores[run.settled] for run in runs])
    if len(idle) == 0:
        return _LOWEST
    base = float(np.quantile(idle, _TAIL_QUANTILE))
    is_above = idle > base
    peak_starts = np.flatnonzero(np.diff(is_above, prepend=False) & is_above)
    if len(peak_starts) == 0:
        return base
    peaks = np.sort(np.maximum.reduceat(idle, peak_starts))

    # The fall steepens with height, so with peaks to spare only the highest are fitted.
    n_fitted = max(len(peaks) // 10, _FEWEST_PEAKS)
    if n_fitted < len(peaks):
        base = float(peaks[-n_fitted - 1])
        peaks = peaks[-n_fitted:]
    mean_excess = float((peaks - base).mean())
    return base + mean_excess * math.log(len(peaks) / n_allowed)
