"""Choosing what a switch scores by: covariances, phase clusters, or both. And fitting that."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from phasewell.arrays import Floats, Signal
from phasewell.messages import Message
from phasewell.progress import Progress, within
from phasewell.switch.calibration import measures
from phasewell.switch.calibration.cross_validation import (
    BOTH,
    COVARIANCES,
    MCPS,
    Fold,
    fit_filters,
    fit_to_covariances,
    fitting_selection,
    make_folds,
    out_of_fold_scores,
)
from phasewell.switch.calibration.examples import Examples, deal_folds
from phasewell.switch.calibration.pair_fitting import PairExamples, measure_shares, pair_sharpening
from phasewell.switch.deciding.classifier import Classifier, SpatialFilters
from phasewell.switch.deciding.pair_classifier import PairClassifier

_MCPS_MUST_ADD = 0.05
"""The gain in AUC for which phase clusters are brought in. Less is within the noise."""

# About what share of the time each step takes, for telling of progress.
_COVARIANCES_SHARE = 0.6
_SHARE_BEFORE_FITTING = 0.8


@dataclass(frozen=True)
class Validation:
    """What cross-validation found, and the kind of features that it chose."""

    scheme: str
    auc_by_features: dict[str, float]
    features: str
    scores: list[Floats]
    """For each tested run, the out-of-fold score of each window, with the chosen features."""


@dataclass(frozen=True)
class Fit:
    """The two parts of a switch's score, fitted to all windows, on the scale of the validation."""

    classifier: Classifier
    pairs: PairClassifier | None
    validation: Validation


def fit_and_validate(
    runs: Sequence[Examples], untested: Sequence[Examples], features: str | None, progress: Progress
) -> Fit:
    """Cross-validate on `runs`, and fit to those and the `untested` ones.

    Unless `features` names a kind, it is covariances, or whichever kind does clearly better.
    """
    fold_numbers, scheme = deal_folds(runs)
    folds = make_folds(runs, fold_numbers, untested)
    all_runs = [*runs, *untested]
    labelled = [run.labelled for run in all_runs]
    selection = fitting_selection(all_runs, labelled)
    filters = fit_filters(selection)

    scores: dict[str, list[Floats]] = {}
    if features != MCPS:
        scores[COVARIANCES] = _covariance_scores(all_runs, folds, progress)
        progress(Message("Comparing the features"), _COVARIANCES_SHARE)

    pair_examples = None
    if features in (MCPS, BOTH) or (not features and _may_gain(runs, scores[COVARIANCES])):
        done = _COVARIANCES_SHARE if scores else 0.0
        pair_examples = _cluster(all_runs, filters, within(progress, done, _SHARE_BEFORE_FITTING))
        scores[MCPS] = pair_examples.out_of_fold_scores(folds)

    # Together, the two parts are given the same spread at rest.
    pair_weight = 1.0
    if len(scores) == 2:
        _, covariance_spread = measures.rest_mean_and_spread(runs, scores[COVARIANCES])
        _, pair_spread = measures.rest_mean_and_spread(runs, scores[MCPS])
        pair_weight = covariance_spread / pair_spread
        parts = zip(scores[COVARIANCES], scores[MCPS], strict=True)
        scores[BOTH] = [first + pair_weight * second for first, second in parts]

    aucs = {kind: measures.window_auc(runs, of_kind) for kind, of_kind in scores.items()}
    kind = features or _best_kind(runs, folds, scores, aucs)

    progress(Message("Fitting the switch"), _SHARE_BEFORE_FITTING)
    classifier = Classifier.blind(filters)
    if kind != MCPS:
        classifier = fit_to_covariances(selection, filters)
    pairs = None
    if pair_examples and kind != COVARIANCES:
        pairs = pair_examples.fit(labelled).scaled(pair_weight if kind == BOTH else 1.0)
    return Fit(classifier, pairs, Validation(scheme, aucs, kind, scores[kind]))


def _covariance_scores(
    runs: Sequence[Examples], folds: Sequence[Fold], progress: Progress
) -> list[Floats]:
    def on_fold(fold: int) -> None:
        n_folds = len(folds)
        step = Message("Cross-validating, fold {fold} of {n_folds}", fold=fold + 1, n_folds=n_folds)
        progress(step, _COVARIANCES_SHARE * fold / n_folds)

    return out_of_fold_scores(runs, folds, on_fold)


def _may_gain(runs: Sequence[Examples], covariance_scores: list[Floats]) -> bool:
    """Tell whether there are any pairs, and the covariances leave them room to add enough."""
    n_channels = runs[0].powers.shape[2]
    return n_channels > 1 and measures.window_auc(runs, covariance_scores) < 1 - _MCPS_MUST_ADD


def _cluster(runs: Sequence[Examples], filters: SpatialFilters, progress: Progress) -> PairExamples:
    """Read the runs again, to cluster them. Their covariances had to be known first."""
    first = runs[0]
    sharpening = pair_sharpening(filters.mean_covariances, first.settings.bands_hz, first.sfreq)
    n_total = sum(examples.run.n_samples for examples in runs)
    n_read = 0

    def chunks_with_progress(examples: Examples) -> Iterator[Signal]:
        nonlocal n_read
        step = Message("Clustering the phases of {name}", name=examples.run.name)
        for chunk in examples.run.chunks():
            progress(step, n_read / n_total)
            n_read += chunk.shape[1]
            yield chunk

    files = [measure_shares(run, sharpening, chunks_with_progress(run)) for run in runs]
    return PairExamples(runs, files, sharpening)


def _best_kind(
    runs: Sequence[Examples],
    folds: Sequence[Fold],
    scores: dict[str, list[Floats]],
    aucs: dict[str, float],
) -> str:
    """Choose the covariances, unless another kind adds enough even without any one of the folds.

    So the other folds' scores would have brought it in for each fold, and no fold's figures are
    those of a kind that was chosen for its luck there.
    """
    others_by_fold = [[~tested for tested in fold.tested] for fold in folds]

    def always_gains(kind: str) -> bool:
        return all(
            measures.window_auc(runs, scores[kind], others)
            >= measures.window_auc(runs, scores[COVARIANCES], others) + _MCPS_MUST_ADD
            for others in others_by_fold
        )

    gaining = [kind for kind in scores if kind != COVARIANCES and always_gains(kind)]
    return max(gaining, key=lambda kind: aucs[kind], default=COVARIANCES)
