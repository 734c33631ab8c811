"""Shuffling so that no item comes too many times in a row.

Shuffling again until an order fits would never end for an oddball's 30 deviants among 200 tones.
Choosing one trial after another would crowd the rare ones towards the end. So an order that fits is
built, and is then mixed by reversing random stretches of it, for as long as it still fits. A
reversal is as likely as the one that undoes it, so the mixing favours no order over another.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import cycle
from random import Random

import numpy as np

from phasewell.experiment.protocol.schema import Count
from phasewell.experiment.protocol.scope import Scope, entry_named
from phasewell.messages import Message
from phasewell.stream import SettingError
from phasewell.stream.settings import Key

_REVERSALS_PER_TRIAL = 20
"""How long an order is mixed. The tests compare the outcome with an exact count of the orders."""
_LONGEST_WALKED = 30
"""A streak that may be longer than this is measured faster by NumPy than trial by trial."""


def streak_limits(
    written: Count | Mapping[str, Count], known: Sequence[str], scope: Scope, key: Key
) -> dict[str, int]:
    """Read a block's `most_in_a_row` as a limit for each item that has one."""
    if not isinstance(written, Mapping):
        return dict.fromkeys(known, scope.count(written, key, least=1))
    limits = {}
    for name, limit in written.items():
        entry_named(dict.fromkeys(known), name, "item", (*key, name))
        limits[name] = scope.count(limit, (*key, name), least=1)
    return limits


def limited_shuffle(
    names: Sequence[str], limits: Mapping[str, int], rng: Random, key: Key
) -> list[str]:
    """Return the names in a random order, in which none has a streak beyond its limit."""
    if not names:
        return []
    shuffled = rng.sample(names, len(names))
    order = _mixed(_fitting_order(Counter(shuffled), limits, key), limits, rng)
    if rng.random() < 0.5:  # In a strict alternation, hardly any other reversal fits.
        order.reverse()
    return order


def _fitting_order(counts: Mapping[str, int], limits: Mapping[str, int], key: Key) -> list[str]:
    """Return one order within the limits, or refuse limits that no order meets.

    The item that needs the most streaks begins that many groups. The others are dealt out over the
    groups, with at most one streak of an item in each. That works whenever there are enough other
    trials to part the groups, and otherwise nothing does.
    """
    fewest_streaks = {
        name: math.ceil(count / limits.get(name, count)) for name, count in counts.items()
    }
    crowded = max(counts, key=lambda name: fewest_streaks[name])
    n_groups = fewest_streaks[crowded]
    n_others = sum(counts.values()) - counts[crowded]
    if n_others < n_groups - 1:
        raise SettingError(
            key,
            Message(
                "no order can meet this. With {count} trials of {item} and at most {most} in a "
                "row, the number of other trials must be at least {needed}, but is {others}.",
                count=counts[crowded],
                item=crowded,
                most=limits[crowded],
                needed=n_groups - 1,
                others=n_others,
            ),
        )

    groups = _streaks(crowded, counts[crowded], n_groups)
    next_group = cycle(groups)
    for name, count in counts.items():
        if name != crowded:
            for streak in _streaks(name, count, min(count, n_groups)):
                next(next_group).extend(streak)
    return [name for group in groups for name in group]


def _streaks(name: str, count: int, n_streaks: int) -> list[list[str]]:
    """Divide an item's trials into streaks whose lengths differ by at most one."""
    return [[name] * len(range(first, count, n_streaks)) for first in range(n_streaks)]


def _mixed(order: Sequence[str], limits: Mapping[str, int], rng: Random) -> list[str]:
    """Reverse random stretches of an order, each only if the order still fits afterwards.

    A reversal makes two new pairs of neighbours, and only there can a streak grow. So it is judged
    before it is made, and then made in an array, where even a long one takes microseconds.
    """
    names = list(dict.fromkeys(order))
    code_of = {name: code for code, name in enumerate(names, 1)}
    # The code 0 stands before and after the order, so that every trial has two neighbours.
    array = np.array([0, *(code_of[name] for name in order), 0], np.min_scalar_type(len(names)))
    codes = array.data  # The same memory, from which single items are read faster.
    limit_of = [0, *(limits.get(name, 0) for name in names)]  # 0 is no limit.
    n_trials = len(order)

    def streak(position: int, step: int) -> int:
        """Count the trials of one limited item from a position on, forwards or backwards."""
        code = codes[position]
        if limit_of[code] > _LONGEST_WALKED:
            return int((array[position::step][: limit_of[code] + 1] != code).argmax())
        length = 1
        while codes[position + length * step] == code:
            length += 1
        return length

    for _ in range(_REVERSALS_PER_TRIAL * n_trials):
        first = 1 + int(rng.random() * n_trials)
        last = 1 + int(rng.random() * n_trials)
        if first > last:
            first, last = last, first
        limit = limit_of[codes[last]]
        joins_before = limit and codes[first - 1] == codes[last]
        if joins_before and streak(first - 1, -1) + streak(last, -1) > limit:
            continue
        limit = limit_of[codes[first]]
        joins_after = limit and codes[last + 1] == codes[first]
        if joins_after and streak(first, 1) + streak(last + 1, 1) > limit:
            continue
        array[first : last + 1] = array[last : first - 1 : -1]
    return [names[code - 1] for code in array[1:-1].tolist()]
