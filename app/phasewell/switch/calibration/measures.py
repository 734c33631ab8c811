"""What calibration measures from its runs and their out-of-fold scores.

Wherever `scores` is given, it has an array for each run, with a score for each window.
"""

from collections.abc import Sequence

import numpy as np

from phasewell.arrays import Flags, Floats
from phasewell.switch.calibration.examples import Examples


def window_auc(
    runs: Sequence[Examples], scores: list[Floats], among: list[Flags] | None = None
) -> float:
    """Return the share of pairs in which a window of the task scores above one of rest.

    `among` flags the windows of each run that count, if not all do. If those lack the task or
    rest, the result is that of chance.

    A tie counts half. This is the Mann-Whitney U over the number of pairs. It does not come from
    `scipy.stats`, which is slow to import: the demo calibrates on its way to the console.
    """
    all_scores = np.concatenate(scores)
    labelled = np.concatenate([run.labelled for run in runs])
    if among:
        labelled &= np.concatenate(among)
    is_task = np.concatenate([run.is_task for run in runs])
    task = all_scores[labelled & is_task]
    rest = np.sort(all_scores[labelled & ~is_task])
    if len(task) == 0 or len(rest) == 0:
        return 0.5
    n_below = int(np.searchsorted(rest, task, side="left").sum())
    n_below_or_tied = int(np.searchsorted(rest, task, side="right").sum())
    return (n_below + n_below_or_tied) / 2 / (len(task) * len(rest))


def rest_mean_and_spread(runs: Sequence[Examples], scores: list[Floats]) -> tuple[float, float]:
    """Return the mean and the standard deviation of the scores at rest. The latter is never 0."""
    is_rest = np.concatenate([run.labelled & ~run.is_task for run in runs])
    rest = np.concatenate(scores)[is_rest]
    return float(rest.mean()), max(float(rest.std()), 1e-9)


def reliance(runs: Sequence[Examples], scores: list[Floats]) -> tuple[tuple[float, ...], ...]:
    """Return, for each band and channel, the correlation of its log power with the score.

    The classifier's weights cannot be read as such a map, since they also cancel noise (Haufe and
    others, 2014).
    """
    powers = np.concatenate([run.powers[run.usable] for run in runs])
    log_powers = np.log(powers, dtype=np.float64)
    usable_scores = np.concatenate(scores)[np.concatenate([run.usable for run in runs])]

    centred_scores = usable_scores - usable_scores.mean()
    centred_powers = log_powers - log_powers.mean(axis=0)
    covariance = np.tensordot(centred_scores, centred_powers, axes=1) / len(usable_scores)
    correlation = covariance / np.maximum(usable_scores.std() * log_powers.std(axis=0), 1e-12)
    return tuple(tuple(band) for band in correlation.round(3).tolist())


def longest_free_rest_s(examples: Examples) -> float:
    """Return the most usable signal in any stretch of a run that has no trial and no other cue."""
    if not examples.usable.any():
        return 0.0
    run = examples.run
    edge_samples = [run.start, run.start + run.n_samples, *run.cues]
    for trial in run.trials:
        edge_samples += [trial.sample, trial.stop]
    edges = np.unique(edge_samples)

    # The windows that are lost in warming up are not counted against the first stretch.
    has_warmed_up = np.cumsum(examples.usable) > 0
    lost_samples = examples.samples[~examples.usable & has_warmed_up]
    n_lost_windows = np.diff(np.searchsorted(lost_samples, edges))
    lengths = np.diff(edges) - examples.settings.hop * n_lost_windows

    starts = edges[:-1]
    for trial in run.trials:
        lengths[(starts >= trial.sample) & (starts < trial.stop)] = 0
    return int(lengths.max()) / examples.sfreq
