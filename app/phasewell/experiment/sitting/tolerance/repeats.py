"""Giving a spoiled trial another place in its run."""

from collections import Counter, deque
from collections.abc import Iterable, Sequence
from itertools import takewhile
from random import Random

from phasewell.experiment.protocol.timeline import Trial
from phasewell.messages import Message

_MOST_GROWTH = 0.5
"""Repeats add at most this share to a run's trials, so that a bad computer cannot triple it."""
_ALWAYS_ALLOWED = 4
"""So many repeats are allowed in even the shortest run."""


class Repeats:
    """Puts trials back into the `queue` of one run, each at most `most_of_one` times.

    In a listed block a repeat comes next, which keeps the order. In a shuffled block it takes a
    random later place, so that the subject cannot foresee it. `rng` serves for nothing else, so the
    other trials keep their order and their times.
    """

    def __init__(self, queue: deque[Trial], most_of_one: int, rng: Random) -> None:
        self._queue = queue
        self._most_of_one = most_of_one
        self._rng = rng
        n_trials = sum(trial.is_analysed for trial in queue)
        self._n_left = max(int(n_trials * _MOST_GROWTH), _ALWAYS_ALLOWED)
        self._n_by_trial = Counter[int]()  # By identity, since two planned trials can be equal.
        self._presented: list[Trial] = []
        self._is_closed = False

    @property
    def are_possible(self) -> bool:
        return self._most_of_one > 0 and self._n_left > 0

    def take_next(self) -> Trial:
        """Take the trial to present now from the queue."""
        trial = self._queue.popleft()
        self._presented.append(trial)
        return trial

    def close(self) -> None:
        """Take note that the run's recording is ending."""
        self._is_closed = True

    def refusal(self, trial: Trial) -> Message | None:
        """Say why a trial cannot be repeated, or return None if it can."""
        if self._most_of_one == 0:
            return Message("It is not repeated, since the protocol allows no repeats.")
        if self._is_closed or self._has_new_instructions(trial):
            return Message("It is not repeated, since its part of the run is over.")
        if self._n_by_trial[id(trial)] >= self._most_of_one:
            return Message("It has failed too often to be repeated again.")
        if self._n_left == 0:
            return Message("It is not repeated, since this run has had too many repeats.")
        return None

    def add(self, trial: Trial) -> None:
        self._n_by_trial[id(trial)] += 1
        self._n_left -= 1
        self._queue.insert(self._place_for(trial), trial)

    def _has_new_instructions(self, trial: Trial) -> bool:
        """Whether the subject has been told something since this trial's block ended."""
        since = takewhile(lambda other: other.block != trial.block, reversed(self._presented))
        cues = [cue for other in since if not other.counted for cue in other.cues]
        return any(cue.screen.text or cue.sound for cue in cues)

    def _place_for(self, trial: Trial) -> int:
        """Return a place in the queue. If none keeps to `most_in_a_row`, it is the block's end."""
        if not trial.block.is_shuffled:
            return 0
        waiting = list(self._queue)
        ends = [place + 1 for place, other in enumerate(waiting) if other.block == trial.block]
        block_end = max(ends, default=0)
        later_places = self._rng.sample(range(1, block_end + 1), block_end)
        order = self._presented + waiting[:block_end]
        for place in [*later_places, 0]:
            if _keeps_to_limit(trial, order, len(self._presented) + place):
                return place
        return block_end


def _keeps_to_limit(trial: Trial, order: Sequence[Trial], place: int) -> bool:
    """Tell whether a trial may be put into an order of trials at this place."""
    limit = dict(trial.block.most_in_a_row).get(trial.item)
    if limit is None:
        return True
    before = (order[earlier] for earlier in reversed(range(place)))
    after = (order[later] for later in range(place, len(order)))
    return _n_alike(trial, before) + 1 + _n_alike(trial, after) <= limit


def _n_alike(trial: Trial, neighbours: Iterable[Trial]) -> int:
    """Count the neighbours up to the first with another item. A break does not end a streak."""
    counted = (other for other in neighbours if other.counted)
    return sum(1 for _ in takewhile(lambda other: other.item == trial.item, counted))
