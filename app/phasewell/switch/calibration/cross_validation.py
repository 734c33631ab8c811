"""Fitting classifiers to chosen windows, and scoring each window by one that never saw it."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from phasewell.arrays import Flags, Floats, Ints
from phasewell.errors import UserError
from phasewell.messages import Message
from phasewell.switch.calibration.examples import Examples
from phasewell.switch.deciding.classifier import Classifier, SpatialFilters, fit_classifier
from phasewell.switch.deciding.hops import Bands

# The kinds of features that a switch can use, by the names that a model file stores.
COVARIANCES = "covariances"
BOTH = "covariances and mCPS"
MCPS = "mCPS"

_LEAST_STRIDE = 2
"""Neighbouring windows are nearly the same, so fitting takes at most every other one."""

# About the most windows of each class to fit to. More only cost time and memory.
_MOST_REST_WINDOWS = 4000
_MOST_TASK_WINDOWS = 2000

_BATCH_WINDOWS = 32
"""How many windows are worked on at a time. More would no longer fit the processor's cache."""

_UNIT_WEIGHT_HZ = 10.0
"""A band with this centre has a weight of 1."""

_MOST_BAND_WEIGHT = 1.2

Selection = list[tuple[Examples, Flags]]
"""Runs, each with a flag for every window that tells whether it is taken."""


@dataclass(frozen=True)
class Fold:
    """One round of a cross-validation. Each list has flags for the windows of each run."""

    fitted: list[Flags]
    """For the tested runs, and then for those that are only fitted to."""
    tested: list[Flags]


def make_folds(
    runs: Sequence[Examples], fold_numbers: list[Ints], untested: Sequence[Examples] = ()
) -> list[Fold]:
    """Hold out each fold's usable windows in turn. Every fold is fitted to `untested` as well."""
    n_folds = 1 + max(int(numbers.max(initial=0)) for numbers in fold_numbers)
    folds = []
    for number in range(n_folds):
        held_out = [
            (run, numbers == number) for run, numbers in zip(runs, fold_numbers, strict=True)
        ]
        fitted = [run.labelled & run.clear_of(is_held) for run, is_held in held_out]
        fitted += [run.labelled for run in untested]
        folds.append(Fold(fitted, tested=[is_held & run.usable for run, is_held in held_out]))
    return folds


def out_of_fold_scores(
    runs: Sequence[Examples], folds: Sequence[Fold], on_fold: Callable[[int], None]
) -> list[Floats]:
    """Score the covariances of every window with a classifier that was fitted to the other folds.

    `on_fold` is told each fold's index as it begins. The result has an array for each tested run,
    with NaN for the windows that are not usable.
    """
    scores = [np.full(len(tested), np.nan) for tested in folds[0].tested]
    for number, fold in enumerate(folds):
        on_fold(number)
        selection = fitting_selection(runs, fold.fitted)
        classifier = fit_to_covariances(selection, fit_filters(selection))
        for index, tested in enumerate(fold.tested):
            for rows in batches_of(tested):
                scores[index][rows] = classifier.score_many(runs[index].covariances.read(rows))
    return scores


def fitting_selection(runs: Sequence[Examples], chosen: list[Flags]) -> Selection:
    """Thin out the `chosen` windows of each run. Raise unless both classes are left."""
    selection = _thinned(list(zip(runs, chosen, strict=True)))
    is_task = _is_task(selection)
    if is_task.all() or not is_task.any():
        raise UserError(
            Message(
                "The trials and the rest lie too close together in time to test one part on "
                "another. Record more trials, with a few seconds of rest between them."
            )
        )
    return selection


def fit_filters(selection: Selection) -> SpatialFilters:
    """Fit the spatial filters to the selected windows, whatever their labels."""
    sums = np.zeros(())
    for run, taken in selection:
        for rows in batches_of(taken):
            sums = sums + run.covariances.sums(rows)
    mean, mean_at_unit_trace = sums / len(_is_task(selection))
    return SpatialFilters.fit(mean, mean_at_unit_trace)


def fit_to_covariances(selection: Selection, filters: SpatialFilters) -> Classifier:
    """Fit a classifier to the covariances of the selected windows."""
    features = [
        filters.features_of_many(run.covariances.read(rows))
        for run, taken in selection
        for rows in batches_of(taken)
    ]
    first_run, _ = selection[0]
    band_weights = _band_weights(first_run.settings.bands_hz)
    return fit_classifier(filters, np.vstack(features), _is_task(selection), band_weights)


def batches_of(taken: Flags) -> Iterator[Ints]:
    """Yield the rows of the windows that are taken, a batch at a time."""
    rows = np.flatnonzero(taken)
    for start in range(0, len(rows), _BATCH_WINDOWS):
        yield rows[start : start + _BATCH_WINDOWS]


def _is_task(selection: Selection) -> Flags:
    return np.concatenate([run.is_task[taken] for run, taken in selection])


def _thinned(selection: Selection) -> Selection:
    """Keep evenly spaced windows of each class, as few as it takes to stay within its limit."""
    n_rest = sum(int((taken & ~run.is_task).sum()) for run, taken in selection)
    n_task = sum(int((taken & run.is_task).sum()) for run, taken in selection)
    rest_stride = max(n_rest // _MOST_REST_WINDOWS + 1, _LEAST_STRIDE)
    task_stride = max(n_task // _MOST_TASK_WINDOWS + 1, _LEAST_STRIDE)
    thinned = []
    for run, taken in selection:
        strides = np.where(run.is_task, task_stride, rest_stride)
        is_on_stride = np.arange(len(taken)) % strides == 0
        thinned.append((run, taken & is_on_stride))
    return thinned


def _band_weights(bands_hz: Bands) -> list[float]:
    """Weigh each band by the square root of its centre frequency, up to a limit.

    Slow waves change most with the eyes and from run to run, so they count for less.
    """
    centres_hz = [(low + high) / 2 for low, high in bands_hz]
    return [min(math.sqrt(centre / _UNIT_WEIGHT_HZ), _MOST_BAND_WEIGHT) for centre in centres_hz]
