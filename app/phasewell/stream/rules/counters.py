"""A column or a channel that counts samples, and the places at which it skips some."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phasewell.arrays import Floats
from phasewell.stream.info import Channel
from phasewell.stream.rules.long_columns import BLOCK_ROWS, overlapping_blocks

_INCREMENTS = (1, 2)
"""What a counter may add from row to row. That of an OpenBCI board with a Daisy counts in twos."""
_LEAST_REGULAR_SHARE = 0.8
_FEWEST_FOR_A_HABIT = 4
"""How often a counter must skip from one count for that to be its way, and no chance."""
_COUNTER_NAME = re.compile(
    r"COUNTER|^(SAMPLE|PACKET|PACKAGE)[\s_]?(INDEX|NUM|COUNT|ID|$)", re.IGNORECASE
)


@dataclass(frozen=True)
class CounterSkips:
    """Where a sample counter skips."""

    skipped: dict[int, int]
    """For each row at which it skips, the samples skipped. Whole turns of it do not show."""
    cycle: int | None
    """The samples in one turn of the counter. It is None if the counter never wraps."""
    restarts: frozenset[int]
    """The rows at which it skips to its lowest value, as it also does when a stream restarts."""


def counter_rows(channels: Sequence[Channel]) -> list[int]:
    """Return the rows of the channels that are named as counters of samples or packets."""
    return [row for row, channel in enumerate(channels) if _COUNTER_NAME.search(channel.name)]


def find_skips(counter: Floats, modulus: int | None) -> CounterSkips | None:
    """Find the skips of a counter that wraps at `modulus`, or else wherever it is seen to.

    Return None unless it advances by the same increment every row, which the Ganglion's does not.
    """
    first_block = counter[: BLOCK_ROWS + 1]
    steps = np.diff(first_block)
    if not (len(steps) > 2 and np.isfinite(steps).all()):
        return None
    increment = float(np.median(steps))
    if increment not in _INCREMENTS or np.mean(steps == increment) < _LEAST_REGULAR_SHARE:
        return None

    if modulus is None or first_block.max() >= modulus:
        falls = steps[steps < 0]
        modulus = round(increment - np.median(falls)) if len(falls) else None
    if modulus and np.ptp(first_block) >= modulus:
        return None
    cycle = round(modulus / increment) if modulus else None

    skipped = _skipped_by_row(counter, increment, cycle)
    skipped.pop(1, None)  # The first row is often left over from an earlier stream.
    _drop_garbled_counts(skipped, cycle)
    _drop_habits(skipped, counter)
    lowest = first_block.min()
    restarts = frozenset(row for row in skipped if counter[row] <= lowest)
    return CounterSkips(skipped, cycle, restarts)


def _skipped_by_row(counter: Floats, increment: float, cycle: int | None) -> dict[int, int]:
    skipped = {}
    for first_row, block in overlapping_blocks(counter):
        n_skipped = np.nan_to_num(np.diff(block) / increment - 1)
        if cycle:
            n_skipped = n_skipped % cycle
        n_skipped = np.round(n_skipped)
        for step in np.flatnonzero(n_skipped).tolist():
            skipped[first_row + 1 + step] = int(n_skipped[step])
    return skipped


def _drop_garbled_counts(skipped: dict[int, int], cycle: int | None) -> None:
    """Remove successive skips that cancel out. They are one garbled count, and no loss."""
    for row in list(skipped):
        if row in skipped and row + 1 in skipped:
            net = skipped[row] + skipped[row + 1]
            if cycle:
                net %= cycle
            if net == 0:
                del skipped[row]
                del skipped[row + 1]


def _drop_habits(skipped: dict[int, int], counter: Floats) -> None:
    """Remove the skips from a count that is mostly followed by one. They are the counter's way.

    An Emotiv's has the battery's level in place of one count in each turn.
    """
    n_skips = Counter(float(counter[row - 1]) for row in skipped)
    repeated = [count for count, n_times in n_skips.items() if n_times >= _FEWEST_FOR_A_HABIT]
    if not repeated:
        return
    counts, n_times_seen = np.unique(counter[np.isin(counter, repeated)], return_counts=True)
    is_habit = [2 * n_skips[count] > n for count, n in zip(counts, n_times_seen, strict=True)]
    habits = set(counts[is_habit].tolist())
    habitual = [row for row in skipped if counter[row - 1] in habits]
    n_turns = np.count_nonzero(counter[1:] < counter[:-1]) + 1
    if len(habitual) <= 2 * n_turns:  # More than that are losses at even intervals.
        for row in habitual:
            del skipped[row]
