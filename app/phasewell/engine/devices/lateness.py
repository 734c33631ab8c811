"""Telling a backlog from a loss by how late a live source's blocks arrive, and how sure that is."""

import math
import statistics

_JITTER_S = 0.02
"""Lateness has fallen only if it is less than at its last fall by more than this."""
_UNEVEN_S = 0.05
"""Lateness that varies by this much is uneven."""
_STEADY_WAIT_S = 0.5
"""Lateness that has not fallen for this long is a loss."""
_UNSTEADY_WAIT_S = 2.0
"""The same, while arrivals are uneven. That may be this computer's doing, so they get longer."""
_PROMPT_S = 0.002
"""A block that is within this of the least lateness confirms it."""
_N_CONFIRMING = 4
"""The least lateness is the loss itself, with no delay on top, once this many blocks have it."""


class Lateness:
    """Follows how late successive blocks are.

    After a loss they are all equally late. In a backlog they are not, since they catch up. A busy
    computer delays them further, so the least lateness is the best measure of a loss.
    """

    def __init__(self) -> None:
        self.least_s = math.inf
        self._all_s: list[float] = []
        self._most_s = -math.inf
        self._fell_to_s = math.inf
        self._fell_at_s = -math.inf
        self._rose_at_s = -math.inf

    @property
    def is_even(self) -> bool:
        return self._most_s - self.least_s < _UNEVEN_S

    @property
    def lost_s(self) -> float:
        """How much signal is missing, if this is a loss: the lateness that no block made up."""
        return self.least_s if math.isfinite(self.least_s) else 0.0

    @property
    def error_s(self) -> float:
        """How much of `lost_s` may be delay, and no loss.

        Delays have a floor, which the least of many comes as near to as the next few come to it.
        If they do not confirm it, it may be as far off as the blocks are apart. With too few blocks
        to tell, all of it may be delay.
        """
        if len(self._all_s) < 2:
            return max(self.lost_s, 0.0)
        if self._spread_s() > _PROMPT_S:
            return statistics.median(self._all_s) - self.least_s + self._spread_s()
        return 2 * self._spread_s()

    def add(self, late_s: float, now_s: float) -> None:
        """Note that the block which arrived at `now_s` was `late_s` late."""
        if late_s < self._fell_to_s - _JITTER_S:
            self._fell_to_s = late_s
            self._fell_at_s = now_s
        elif late_s > self.least_s + _UNEVEN_S:
            self._rose_at_s = now_s
        self._all_s.append(late_s)
        self.least_s = min(late_s, self.least_s)
        self._most_s = max(late_s, self._most_s)

    def has_stayed(self, now_s: float) -> bool:
        """Tell whether the blocks have failed to catch up for so long that this is a loss."""
        waited_s = now_s - self._fell_at_s
        if waited_s <= _STEADY_WAIT_S:
            return False
        is_steady = now_s - self._rose_at_s > _STEADY_WAIT_S and self._spread_s() <= _PROMPT_S
        return is_steady or waited_s > _UNSTEADY_WAIT_S

    def _spread_s(self) -> float:
        """Return how far apart the few promptest blocks are."""
        return sorted(self._all_s)[:_N_CONFIRMING][-1] - self.least_s
