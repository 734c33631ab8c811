"""From held-out predictions to scores, an interval and a permutation test."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from phasewell.arrays import Flags, Floats, Ints

ALPHA = 0.05
N_PERMUTATIONS = 1999

# In cross-validation two epochs meet twice, each trained on while the other is tested. For a
# linear classifier that makes the score's variance up to twice that of independent trials.
_CROSS_VALIDATION_VARIANCE = 2.0
_Z = 1.959964
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Predictions:
    """A row for each held-out epoch. `probabilities` are NaN where it was unusable.

    `refit_labels` and `refit_credit` are (epochs, refits): its label in each repeat of the whole
    analysis on permuted labels, and whether that was predicted.
    """

    subjects: NDArray[np.str_]
    files: NDArray[np.str_]
    starts_s: Floats
    folds: Ints
    labels: Ints
    probabilities: Floats
    refit_labels: Ints
    refit_credit: Floats

    @classmethod
    def joined(cls, parts: Sequence["Predictions"]) -> "Predictions":
        names = (field.name for field in fields(cls))
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))

    @property
    def usable(self) -> Flags:
        return np.isfinite(self.probabilities[:, 0])

    def where(self, wanted: Flags) -> "Predictions":
        return Predictions(*(getattr(self, field.name)[wanted] for field in fields(self)))

    def by_subject(self) -> dict[str, "Predictions"]:
        return {str(name): self.where(self.subjects == name) for name in np.unique(self.subjects)}


@dataclass(frozen=True)
class Score:
    """With several subjects, the mean of theirs. `confusion` has a row for each true class."""

    balanced_accuracy: float
    interval: tuple[float, float]
    chance: float
    p_value: float
    above_chance: bool
    weighted_f1: float
    auc: float | None
    confusion: tuple[tuple[int, ...], ...]
    n_epochs: int
    n_undecided: int


def choices(probabilities: Floats) -> Floats:
    """A 1 for each epoch's likeliest class. A tie is shared, as a fair guess would be."""
    best = probabilities == probabilities.max(axis=1, keepdims=True)
    return np.asarray(best / np.maximum(best.sum(axis=1, keepdims=True), 1))


def credit(probabilities: Floats, labels: Ints) -> Floats:
    return choices(probabilities)[np.arange(len(labels)), labels]


def balanced_accuracy(held: Predictions) -> float:
    return float(_weights(held.subjects, held.labels) @ credit(held.probabilities, held.labels))


def score(held: Predictions, cross_validated: bool) -> Score:
    """Of usable epochs, of which there must be some."""
    n_classes, subjects = held.probabilities.shape[1], list(held.by_subject().values())
    variance = _CROSS_VALIDATION_VARIANCE if cross_validated else 1.0
    accuracy, chosen = balanced_accuracy(held), choices(held.probabilities)
    null = _refitted(held) if held.refit_labels.size else _permuted(held, variance)
    p_value = float((1 + np.count_nonzero(null >= accuracy - _ROUNDING)) / (1 + len(null)))
    n_effective = 1 / float((_weights(held.subjects, held.labels) ** 2).sum()) / variance
    aucs = [auc for own in subjects if (auc := _auc(own)) is not None]
    confusion = np.eye(n_classes, dtype=np.int64)[held.labels].T @ (chosen == 1)
    return Score(
        balanced_accuracy=accuracy,
        interval=_interval(accuracy, n_effective, [balanced_accuracy(own) for own in subjects]),
        chance=1 / n_classes,
        p_value=p_value,
        above_chance=p_value <= ALPHA and accuracy > 1 / n_classes,
        weighted_f1=float(np.mean([_weighted_f1(own) for own in subjects])),
        auc=float(np.mean(aucs)) if aucs else None,
        confusion=tuple(map(tuple, confusion.tolist())),
        n_epochs=len(held.labels),
        n_undecided=len(held.labels) - int(confusion.sum()),
    )


def _weights(subjects: NDArray[np.str_], labels: Ints) -> Floats:
    """Every subject counts the same, and so does every class within a subject."""
    weights, names = np.empty(len(labels)), np.unique(subjects)
    for name in names:
        counts = np.bincount(own := labels[subjects == name])
        weights[subjects == name] = 1 / (counts[own] * np.count_nonzero(counts) * len(names))
    return weights


def _permuted(held: Predictions, variance: float) -> Floats:
    """Scores with the labels shuffled against the predictions, within each subject's folds."""
    rng, null = np.random.default_rng(0), np.zeros(N_PERMUTATIONS)
    weights, chosen = _weights(held.subjects, held.labels), choices(held.probabilities)
    for subject, fold in sorted(set(zip(held.subjects, held.folds, strict=True))):
        own = np.flatnonzero((held.subjects == subject) & (held.folds == fold))
        orders = rng.permuted(np.tile(own, (N_PERMUTATIONS, 1)), axis=1)
        null += chosen[orders, held.labels[own]] @ weights[own]
    return np.asarray(null.mean() + math.sqrt(variance) * (null - null.mean()))


def _refitted(held: Predictions) -> Floats:
    repeats = zip(held.refit_labels.T, held.refit_credit.T, strict=True)
    return np.array([_weights(held.subjects, labels) @ right for labels, right in repeats])


def _interval(accuracy: float, n: float, by_subject: Sequence[float]) -> tuple[float, float]:
    """Wilson's at 95%, widened to Student's over subjects where there are three or more."""
    from scipy.stats import t

    pull = _Z**2 / n
    centre = (accuracy + pull / 2) / (1 + pull)
    half = math.sqrt(pull * max(accuracy * (1 - accuracy), 0) + pull**2 / 4) / (1 + pull)
    spread = 0.0
    if (count := len(by_subject)) >= 3:
        spread = float(t.ppf(0.975, count - 1) * np.std(by_subject, ddof=1)) / math.sqrt(count)
    low, high = min(centre - half, accuracy - spread), max(centre + half, accuracy + spread)
    return max(low, 0.0), min(high, 1.0)


def _weighted_f1(held: Predictions) -> float:
    chosen = choices(held.probabilities)
    confusion = np.eye(chosen.shape[1])[held.labels].T @ chosen
    true, predicted = confusion.sum(axis=1), confusion.sum(axis=0)
    return float(true @ (2 * np.diag(confusion) / (true + predicted + _ROUNDING)) / true.sum())


def _auc(held: Predictions) -> float | None:
    """With more than two classes, the mean over each class against the rest."""
    from sklearn.metrics import roc_auc_score

    present = np.unique(held.labels)
    if len(present) < 2:
        return None
    return float(
        np.mean([roc_auc_score(held.labels == c, held.probabilities[:, c]) for c in present])
    )
