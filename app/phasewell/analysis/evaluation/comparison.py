"""Whether decoders differ: an omnibus test of ranks, and pairs with Holm's correction."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from phasewell.analysis.evaluation.scores import Predictions, balanced_accuracy
from phasewell.arrays import Floats

_LEAST_UNITS = 3


@dataclass(frozen=True)
class Pair:
    """`difference` is the first one's mean balanced accuracy less the second's."""

    first: str
    second: str
    difference: float
    p_value: float
    p_holm: float


@dataclass(frozen=True)
class Comparison:
    test: str
    pair_test: str
    over: str
    p_value: float
    pairs: tuple[Pair, ...]


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    stepped = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return [min(float(p), 1.0) for p in stepped[np.argsort(order)]]


def compare(held: Mapping[str, Predictions], unpaired: bool = False) -> Comparison | None:
    """Over subjects, or over folds where there are under three. None if there are too few."""
    if len(held) < 2:
        return None
    by_subjects = min(len(set(own.subjects)) for own in held.values()) >= _LEAST_UNITS
    units = {name: _accuracies(own, by_subjects) for name, own in held.items()}
    if min(map(len, units.values())) < _LEAST_UNITS:
        return None
    paired = not unpaired and len({tuple(own) for own in units.values()}) == 1
    samples = {name: np.round(list(own.values()), 9) for name, own in units.items()}
    return compare_samples(samples, paired, "subjects" if by_subjects else "folds")


def compare_samples(samples: Mapping[str, Floats], paired: bool, over: str) -> Comparison:
    from scipy import stats

    names, values = list(combinations(samples, 2)), list(samples.values())
    raw = [_pair_p_value(samples[a], samples[b], paired) for a, b in names]
    pairs = tuple(
        Pair(a, b, float(samples[a].mean() - samples[b].mean()), p, corrected)
        for (a, b), p, corrected in zip(names, raw, holm(raw), strict=True)
    )
    if not paired:
        p = float(stats.kruskal(*values).pvalue) if np.ptp(np.concatenate(values)) else 1.0
        return Comparison("Kruskal-Wallis", "Mann-Whitney", over, p, pairs)
    if len(values) == 2:
        return Comparison("Wilcoxon", "Wilcoxon", over, raw[0], pairs)
    p = float(stats.friedmanchisquare(*values).pvalue) if np.ptp(values, axis=0).any() else 1.0
    return Comparison("Friedman", "Wilcoxon", over, p, pairs)


def _pair_p_value(first: Floats, second: Floats, paired: bool) -> float:
    from scipy import stats

    if not paired:
        differ = np.ptp(np.concatenate([first, second]))
        return float(stats.mannwhitneyu(first, second).pvalue) if differ else 1.0
    differences = np.round(first - second, 8)
    return float(stats.wilcoxon(differences).pvalue) if differences.any() else 1.0


def _accuracies(held: Predictions, by_subjects: bool) -> dict[tuple[str, int], float]:
    return {
        (subject, int(fold)): balanced_accuracy(own.where((own.folds == fold) | by_subjects))
        for subject, own in held.by_subject().items()
        for fold in ([0] if by_subjects else np.unique(own.folds))
    }
