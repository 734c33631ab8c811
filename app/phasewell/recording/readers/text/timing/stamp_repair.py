"""Repairing a column of time stamps in place: missing ones, wild ones, and midnight."""

import numpy as np

from phasewell.arrays import Floats
from phasewell.recording.readers.text.parsing.cell_values import DAY_S
from phasewell.stream.rules.long_columns import overlapping_blocks

_WILD_FACTOR = 20
"""A stamp is wild if it is this many times farther from both neighbours than they are apart."""


def fill_missing(stamps: Floats) -> None:
    """Interpolate the stamps that are NaN, and extrapolate those at either end.

    If fewer than two are known, all become 0.
    """
    is_known = ~np.isnan(stamps)
    if is_known.all():
        return
    first_known = int(is_known.argmax())
    last_known = len(stamps) - 1 - int(is_known[::-1].argmax())
    if first_known == last_known or not is_known.any():
        stamps[:] = 0
        return
    period = (stamps[last_known] - stamps[first_known]) / (last_known - first_known)

    # A block is interpolated between its own known rows, and the nearest one on either side.
    known_before = first_known
    for first_row, block in overlapping_blocks(stamps):
        rows = np.arange(first_row, first_row + len(block))
        search_from = min(int(rows[-1]), last_known)
        known_after = search_from + int(is_known[search_from:].argmax())
        anchors = np.unique(np.concatenate([[known_before], rows[is_known[rows]], [known_after]]))
        rows_beyond_ends = rows - rows.clip(first_known, last_known)
        block[:] = np.interp(rows, anchors, stamps[anchors]) + period * rows_beyond_ends
        known_before = int(anchors[anchors <= max(rows[-1], first_known)][-1])


def replace_wild(stamps: Floats) -> None:
    """Put each lone wild stamp midway between its neighbours."""
    for _, block in overlapping_blocks(stamps):
        steps = np.diff(block)
        rises = steps[steps > 0]
        if len(rises) <= 4:
            continue
        steps_in, steps_out = steps[:-1], steps[1:]
        # A usual step is added, since the neighbours in a bunch may not be apart at all.
        between_neighbours = np.abs(steps_in + steps_out) + np.median(rises)
        to_nearer_neighbour = np.minimum(abs(steps_in), abs(steps_out))
        wild = 1 + np.flatnonzero(to_nearer_neighbour > _WILD_FACTOR * between_neighbours)
        block[wild] = (block[wild - 1] + block[wild + 1]) / 2


def unwrap_midnight(stamps_s: Floats) -> None:
    """Add a day wherever a time of day falls by more than half a day, and at most a whole one."""
    days_before = 0
    previous_s = stamps_s[0]  # As it was before any days were added.
    for _, block in overlapping_blocks(stamps_s):
        steps_s = np.diff(block[1:], prepend=previous_s)
        previous_s = block[-1]
        midnights = np.cumsum((steps_s < -DAY_S / 2) & (steps_s >= -DAY_S))
        block[1:] += DAY_S * (days_before + midnights)
        if len(midnights):
            days_before += int(midnights[-1])
