"""A running contrast: which pairs of channels share a cluster more in one class than in another.

Two tests share `ALPHA`, and both allow for the many pairs and frequencies, and for looking again.
That of `sequential.py` has the power for real EEG, but needs about eight trials of each class. That
of `bayes_factor.py` needs two, and finds only a very strong effect. A pair may pass either.
"""

import math
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from phasewell.arrays import Clusters, Flags, Floats
from phasewell.dsp.maps.pairs import PairTest
from phasewell.dsp.maps.running.bayes_factor import ClassSums, compare
from phasewell.dsp.maps.running.sequential import SequentialTest, matches_of
from phasewell.dsp.maps.running.shares import TrialShares, pair_numbers, pairs_of
from phasewell.dsp.maps.tft import consensus_groups, pair_counts

ALPHA = 0.05
"""The chance that classes which do not differ are ever said to, or ever show a link."""
N_STRONGEST = 10
"""How many pairs are named whether they pass or not, as in a report of maps."""

_BAYES_ALPHA = 0.01  # The part of `ALPHA` that goes to the Bayes factor.
_ARRANGEMENTS = 1024  # For each comparison of two classes, since they divide alpha among them.
_MOST_ARRANGEMENTS = 4096
_LONG_STREAK = 4
"""Classes come in blocks if their streaks have more trials than this. At random they have two."""
_SHARE_STEPS = 1 << 14  # The consensus takes int16 counts, so a share is counted out of this many.


@dataclass(frozen=True)
class Link:
    """At frequency `row`, two channels are together more in class `more` than in class `less`."""

    row: int
    channels: tuple[int, int]
    more: int
    less: int
    z: float
    """The size of the difference, in standard errors."""
    shares: tuple[float, ...]
    """For each class, the share of its time that they spent in one cluster."""
    passes: bool


@dataclass(frozen=True)
class Findings:
    """What the trials so far show."""

    n_trials: tuple[int, ...]
    """How many each class has had."""
    seconds: tuple[float, ...]
    groups: Clusters
    """Each class's consensus, shaped (classes, frequencies, channels)."""
    classes_differ: bool
    """They can differ while no pair passes, if the difference is spread over many."""
    links: tuple[Link, ...]
    """Every pair at every frequency that passes, the strongest first."""
    strongest: tuple[Link, ...]
    """The strongest pairs, each at one frequency. Those that pass come first."""
    in_blocks: bool
    """Whether the classes come in such long streaks that drift could explain a difference."""

    def named(self, row: int | None = None) -> list[Link]:
        """Return the links and then the rest of the strongest, at one frequency or at all."""
        not_passing = [link for link in self.strongest if not link.passes]
        return [link for link in (*self.links, *not_passing) if row in (None, link.row)]


@dataclass(frozen=True)
class _Comparison:
    """Two classes, with arrays shaped (frequencies, pairs). A z above 0 favours the first."""

    kinds: tuple[int, int]
    z: Floats
    passes: Flags
    classes_differ: bool
    in_blocks: bool


class RunningContrast:
    """Tells which pairs differ between classes. It keeps only what spares it work the next time."""

    def __init__(self, n_classes: int, n_freqs: int, n_channels: int) -> None:
        self._n_classes = n_classes
        self._n_channels = n_channels
        self._shape = (n_freqs, len(pairs_of(n_channels)[0]))
        n_comparisons = math.comb(n_classes, 2)
        n_tests = n_comparisons * n_freqs * max(math.comb(n_channels, 2), 1)
        self._least_log_factor = math.log(n_tests / _BAYES_ALPHA)
        alpha = (ALPHA - _BAYES_ALPHA) / n_comparisons
        n_arrangements = min(_ARRANGEMENTS * n_comparisons, _MOST_ARRANGEMENTS)
        self._tests = {
            kinds: SequentialTest(n_freqs, n_channels, alpha, n_arrangements)
            for kinds in combinations(range(n_classes), 2)
        }
        self._summed: list[TrialShares] = []
        self._sums = self._no_sums()

    def findings(
        self,
        trials: list[TrialShares],
        under_way: TrialShares | None = None,
        hidden: Flags | None = None,
    ) -> Findings:
        """Test these trials, which are in order of time.

        One `under_way` counts in all but the sequential test. No pair of a `hidden` channel is
        named.
        """
        every_trial = [*trials, under_way] if under_way else trials
        sums = self._sums_of(trials, under_way)
        comparisons = [self._compare(kinds, sums, trials) for kinds in self._tests]
        means = np.array([of_class.mean for of_class in sums])
        links, strongest = self._links(comparisons, means, hidden)
        by_class = [
            [trial for trial in every_trial if trial.kind == kind]
            for kind in range(self._n_classes)
        ]
        return Findings(
            n_trials=tuple(map(len, by_class)),
            seconds=tuple(math.fsum(trial.seconds for trial in of_class) for of_class in by_class),
            groups=self._groups(means),
            classes_differ=any(comparison.classes_differ for comparison in comparisons),
            links=links,
            strongest=strongest,
            in_blocks=any(comparison.in_blocks for comparison in comparisons),
        )

    def _no_sums(self) -> list[ClassSums]:
        return [ClassSums(self._shape) for _ in range(self._n_classes)]

    def _sums_of(self, trials: list[TrialShares], under_way: TrialShares | None) -> list[ClassSums]:
        """Return each class's sums. They are made anew only if an earlier trial has gone."""
        if trials[: len(self._summed)] != self._summed:
            self._summed = []
            self._sums = self._no_sums()
        for trial in trials[len(self._summed) :]:
            self._sums[trial.kind].add(trial)
        self._summed = list(trials)
        sums = list(self._sums)
        if under_way:
            sums[under_way.kind] = deepcopy(sums[under_way.kind])
            sums[under_way.kind].add(under_way)
        return sums

    def _compare(
        self, kinds: tuple[int, int], sums: list[ClassSums], trials: list[TrialShares]
    ) -> _Comparison:
        first, second = kinds
        z, log_factor = compare(sums[first], sums[second])
        passes = log_factor > self._least_log_factor
        has_pairs = self._n_channels > 1
        matches = matches_of(trials, first, second) if has_pairs else []
        look = self._tests[kinds].latest_look(matches)
        if look.classes_differ:
            passes |= look.passed_signs * z > 0
        order = [trial.kind for trial in trials if trial.kind in kinds]
        n_streaks = 1 + sum(one != following for one, following in pairwise(order))
        return _Comparison(
            kinds=kinds,
            z=z,
            passes=passes,
            classes_differ=look.classes_differ or bool(passes.any()),
            in_blocks=2 * min(map(order.count, kinds)) > _LONG_STREAK * n_streaks,
        )

    def _links(
        self, comparisons: Sequence[_Comparison], means: Floats, hidden: Flags | None
    ) -> tuple[tuple[Link, ...], tuple[Link, ...]]:
        """Return the links that pass, and the strongest pairs."""
        first, second = pairs_of(self._n_channels)
        is_named = first != second
        if hidden is not None:
            is_named &= ~(hidden[first] | hidden[second])
        # A cell is a comparison, a frequency and a pair.
        z = np.where(is_named, [comparison.z for comparison in comparisons], 0)
        passes = np.array([comparison.passes for comparison in comparisons]) & is_named

        def link_at(number: int, row: int, pair: int) -> Link:
            kinds = comparisons[number].kinds
            more, less = kinds if z[number, row, pair] > 0 else reversed(kinds)
            return Link(
                row=row,
                channels=(int(first[pair]), int(second[pair])),
                more=more,
                less=less,
                z=abs(float(z[number, row, pair])),
                shares=tuple(means[:, row, pair].tolist()),
                passes=bool(passes[number, row, pair]),
            )

        links = [link_at(*cell) for cell in np.argwhere(passes).tolist()]
        links.sort(key=lambda link: -link.z)

        strength = np.abs(z) + np.where(passes, np.abs(z).max(), 0)
        by_pair = strength.reshape(-1, len(first))
        greatest = by_pair.max(axis=0)
        strongest = []
        for pair in np.argsort(-greatest, kind="stable")[:N_STRONGEST].tolist():
            if greatest[pair] > 0:
                number, row = divmod(int(by_pair[:, pair].argmax()), z.shape[1])
                strongest.append(link_at(number, row, pair))
        return tuple(links), tuple(strongest)

    def _groups(self, means: Floats) -> Clusters:
        """Return the consensus of mean shares that are shaped (classes, frequencies, pairs)."""
        counts = np.round(means * _SHARE_STEPS).astype(np.int16)
        squares = counts.take(pair_numbers(self._n_channels), axis=2)
        return np.array([[consensus_groups(row, _SHARE_STEPS) for row in rows] for rows in squares])


def no_findings(n_classes: int, n_freqs: int, n_channels: int) -> Findings:
    """Return the findings before the first trial."""
    return Findings(
        n_trials=(0,) * n_classes,
        seconds=(0.0,) * n_classes,
        groups=np.full((n_classes, n_freqs, n_channels), -1, dtype=np.int16),
        classes_differ=False,
        links=(),
        strongest=(),
        in_blocks=False,
    )


def load_kernels() -> None:
    """Load or compile the contrast's kernels now, so that its first trials do not wait."""
    counts = pair_counts(np.zeros((1, 1, 1), dtype=np.int16))
    consensus_groups(counts[0], 1)
    PairTest(np.ones((1, 1))).add(np.ones((1, 2, 2), dtype=np.float32))
