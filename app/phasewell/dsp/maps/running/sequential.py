"""The test of pairs over whole epochs, made fit for looking again as trials come.

Neighbouring trials of the two classes are matched. If the classes do not differ, the two of a match
could as well be swapped. So an arrangement gives each match a random sign, once and for all, and
`PairTest` gives its evidence at every look. The true labels are one arrangement more.

By the look at n matches, this share of the arrangements may have been picked out:

    alpha n² / (n² + h²)

Each look picks those that have the most evidence, as far as that allows. The classes differ once
the true arrangement is picked. With no difference it is like any other, so the chance that it is
ever picked is below alpha, however long the looking goes on. This is Lan and DeMets' spending of
alpha, with permutations in place of their normal theory.

The arrangements' greatest |z| is followed in the same way. A pair passes once its own |z| has been
above the bar that this sets, provided that the classes differ.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phasewell.arrays import Flags, Floats
from phasewell.dsp.maps.pairs import PairTest
from phasewell.dsp.maps.running.shares import TrialShares, pair_numbers, pairs_of

Match = tuple[TrialShares, TrialShares]
"""A trial of the first class, and one of the second."""

_HALF_SPENT_AT = 15
"""The h above. A usual sitting has 20 to 50 trials of each class, and gets most of alpha."""
_FIRST_LOOK = 6  # With fewer matches, the signs have too few arrangements.
_LOOK_GROWTH = 1.05  # The next look waits for this many times the matches, rounded down.
_ROUNDING = 1e-4  # Evidence, or values of z, that differ by less than this are equal.


@dataclass(frozen=True)
class Look:
    """How the test stands after its look at this many matches."""

    n_matches: int
    picked_by_evidence: Flags
    """For each arrangement, whether it has been picked. The true one is first."""
    picked_by_z: Flags
    passed_signs: NDArray[np.int8]
    """Shaped (frequencies, pairs): the sign of a z that has been above the bar, and else 0."""

    @property
    def classes_differ(self) -> bool:
        return bool(self.picked_by_evidence[0])


def matches_of(trials: Sequence[TrialShares], first: int, second: int) -> list[Match]:
    """Match each trial of two classes with the one just before, if that is free and of the other.

    A trial that is passed over is never taken up later. Such matches would share the drift between
    their trials, and so their signs would not be independent.
    """
    free: TrialShares | None = None
    matches = []
    for trial in trials:
        if trial.kind not in (first, second):
            continue
        if free is None or free.kind == trial.kind:
            free = trial
        else:
            matches.append((trial, free) if trial.kind == first else (free, trial))
            free = None
    return matches


class SequentialTest:
    """Tests two classes. Its outcome depends on the matches alone, and not on earlier calls."""

    def __init__(self, n_freqs: int, n_channels: int, alpha: float, n_arrangements: int) -> None:
        self._n_freqs = n_freqs
        self._n_channels = n_channels
        self._alpha = alpha
        self._n_arrangements = n_arrangements
        self._matches: list[Match] = []
        nobody = np.zeros(n_arrangements, dtype=bool)
        no_pair = np.zeros((n_freqs, len(pairs_of(n_channels)[0])), dtype=np.int8)
        self._looks = [Look(0, nobody, nobody, no_pair)]

    def latest_look(self, matches: list[Match]) -> Look:
        """Make the looks that are due. Any that saw a match which is now gone are made again."""
        self._looks = [
            look
            for look in self._looks
            if matches[: look.n_matches] == self._matches[: look.n_matches]
        ]
        self._matches = matches
        while (n_matches := _next_look(self._looks[-1].n_matches)) <= len(matches):
            self._looks.append(self._look(matches[:n_matches], before=self._looks[-1]))
        return self._looks[-1]

    def _look(self, matches: Sequence[Match], before: Look) -> Look:
        n_matches = len(matches)
        test = PairTest(_signs(self._n_arrangements, n_matches))
        for row in range(self._n_freqs):
            differences = np.array([one.mean[row] - other.mean[row] for one, other in matches])
            usable = np.nan_to_num(differences.astype(np.float32))
            test.add(usable[:, pair_numbers(self._n_channels)])

        spent = self._alpha * n_matches**2 / (n_matches**2 + _HALF_SPENT_AT**2)
        most_picked = math.floor(spent * self._n_arrangements)
        evidence = test.log_evidence
        evidence_bar = _bar(evidence, before.picked_by_evidence, most_picked)
        z_bar = _bar(test.greatest_z, before.picked_by_z, most_picked)
        first, second = pairs_of(self._n_channels)
        z = test.z[:, first, second]
        is_above = (np.abs(z) > z_bar) & (first != second)
        return Look(
            n_matches=n_matches,
            picked_by_evidence=before.picked_by_evidence | (evidence > evidence_bar),
            picked_by_z=before.picked_by_z | (test.greatest_z > z_bar),
            passed_signs=np.where(is_above, np.sign(z), before.passed_signs).astype(np.int8),
        )


def _next_look(n_matches: int) -> int:
    """Return the matches at the next look: one more up to 40, and then a twentieth more."""
    return max(math.floor(n_matches * _LOOK_GROWTH), n_matches + 1, _FIRST_LOOK)


def _signs(n_arrangements: int, n_matches: int) -> NDArray[np.int64]:
    """Return signs shaped (arrangements, matches). More matches only add columns."""
    by_match = np.random.default_rng(0).choice((-1, 1), (n_matches, n_arrangements))
    by_match[:, 0] = 1
    return by_match.T


def _bar(values: Floats, picked: Flags, most_picked: int) -> float:
    """Return the value above which arrangements are picked, to make `most_picked` in all."""
    n_more = most_picked - int(picked.sum())
    return float(np.sort(values[~picked])[-1 - n_more]) + _ROUNDING
