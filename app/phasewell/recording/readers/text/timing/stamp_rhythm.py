"""How time stamps usually advance, and where they depart from that.

Computers write stamps that are rounded, bunched by packet, and sometimes late. Every time here is
in the stamps' own unit, which may not be known yet.
"""

from dataclasses import dataclass

import numpy as np

from phasewell.arrays import Floats
from phasewell.stream.rules.long_columns import BLOCK_ROWS, overlapping_blocks

_SHORTEST_WINDOW_ROWS = 256
_LONGEST_CATCH_UP_ROWS = 1 << 14
_LEAP = 1.55
"""Among even stamps, a step of more than this many usual ones is a leap."""


@dataclass(frozen=True)
class StampRhythm:
    """How a table's stamps usually advance."""

    period: float
    """The time from row to row, on average."""
    bunch_rows: int
    """How many rows are stamped at nearly the same time. It is 1 for even stamps."""
    longest_step: float
    """No step from row to row exceeds this without a reason."""
    scatter: float
    """How far stamps stray from an even course."""

    @property
    def window_rows(self) -> int:
        """How many rows on either side of a jump it takes to judge that jump."""
        return max(_SHORTEST_WINDOW_ROWS, 4 * self.bunch_rows)


def find_rhythm(stamps: Floats) -> StampRhythm | None:
    """Find the rhythm of the first block of stamps. Return None if they do not advance."""
    stamps = stamps[:BLOCK_ROWS]
    steps = np.diff(stamps)
    if not np.any(steps > 0):
        return None
    # Over many rows, bunches make no difference to the period.
    lag = min(max(len(steps) // 4, 1), 4096)
    rough_period = float(np.median(stamps[lag:] - stamps[:-lag])) / lag
    usual_step = float(np.sort(steps)[(len(steps) - 1) // 2])  # The lower median.
    if _are_even(steps, usual_step, rough_period):
        return _even_rhythm(steps, usual_step)
    return _bunched_rhythm(stamps, steps, max(rough_period, 0))


def unusual_rows(stamps: Floats, rhythm: StampRhythm) -> list[int]:
    """Return the rows whose stamp leaps ahead of the one before, or falls behind it."""
    shortest_step = min(rhythm.period - rhythm.scatter, 0)
    rows: list[int] = []
    for first_row, block in overlapping_blocks(stamps):
        steps = np.diff(block)
        is_unusual = (steps > rhythm.longest_step) | (steps < shortest_step)
        rows += (first_row + 1 + np.flatnonzero(is_unusual)).tolist()
    return rows


def lasting_shift(stamps: Floats, rhythm: StampRhythm, row: int, since: int, until: int) -> float:
    """Return how much later than due the stamps stay from `row` on.

    A stamp can be late but never early, so the earliest on each side shows the device's clock.
    After a stall the stamps catch up, and after a loss they do not. Only the rows from `since` up
    to `until` are looked at.
    """
    step = max(stamps[row] - stamps[row - 1], 0)
    stalled_rows = min(step / rhythm.period, _LONGEST_CATCH_UP_ROWS)
    start = max(since, row - rhythm.window_rows)
    stop = min(until, row + rhythm.window_rows + round(2 * stalled_rows))
    lateness = stamps[start:stop] - stamps[row] - rhythm.period * np.arange(stop - start)

    sorted_before = np.sort(lateness[: row - start])
    if rhythm.bunch_rows == 1 and len(sorted_before) > 2:
        # Among even stamps, one that repeats the last looks early, and must not set the level.
        level_before = sorted_before[1]
    else:
        level_before = sorted_before[0]
    return float(lateness[row - start :].min() - level_before)


def _are_even(steps: Floats, usual_step: float, rough_period: float) -> bool:
    """Tell whether each row has a stamp of its own, about one usual step after the last."""
    if not usual_step > 0:
        return False
    # The usual step must account for most of the time, unless a few large leaps take the rest.
    n_leaps = np.count_nonzero(steps > _LEAP * usual_step)
    has_few_leaps = n_leaps < 4 and usual_step > rough_period / 20
    if not (usual_step > rough_period / 2 or has_few_leaps):
        return False
    share_near_usual = np.mean(abs(steps - usual_step) < 0.55 * usual_step)
    is_steady = bool(share_near_usual > 0.8) or len(steps) < 16
    return is_steady and not _skips_by_rounding(steps, usual_step)


def _skips_by_rounding(steps: Floats, usual_step: float) -> bool:
    """Tell whether double steps come only from rounding the stamps to their last digit.

    At 990 Hz, stamps in milliseconds skip one at even intervals, and nothing was lost.
    """
    double_steps = np.flatnonzero(abs(steps - 2 * usual_step) < 0.1 * usual_step)
    intervals = np.diff(double_steps)
    exponent = np.log10(usual_step)
    is_power_of_ten = abs(exponent - np.round(exponent)) < 0.01
    if not is_power_of_ten or len(intervals) < 2:
        return False
    return bool(np.mean(abs(np.diff(intervals)) <= 1) > 0.8)


def _even_rhythm(steps: Floats, usual_step: float) -> StampRhythm:
    ordinary_steps = steps[(steps > -0.5 * usual_step) & (steps < _LEAP * usual_step)]
    period = float(ordinary_steps.mean())
    scatter = 2 * float(np.quantile(abs(ordinary_steps - period), 0.9))
    return StampRhythm(
        period=period, bunch_rows=1, longest_step=1.5 * period, scatter=max(scatter, 0.6 * period)
    )


def _bunched_rhythm(stamps: Floats, steps: Floats, rough_period: float) -> StampRhythm | None:
    # The period is measured between the last rows of bunches that lie some way apart.
    bunch_ends = np.flatnonzero(steps > rough_period / 2)
    if len(bunch_ends) < 2:
        return None
    lag = min(max(len(bunch_ends) // 8, 1), 64)
    earlier, later = bunch_ends[:-lag], bunch_ends[lag:]
    period = float(np.median((stamps[later] - stamps[earlier]) / (later - earlier)))
    if not period > 0:
        return None
    step_between_bunches = max(float(np.median(steps[bunch_ends])), period)
    bunch_rows = min(max(round(step_between_bunches / period), 2), len(stamps))

    # The scatter comes from the range of lateness within groups of a few bunches.
    group_rows = min(max(4 * bunch_rows, 32), len(stamps))
    groups = stamps[: len(stamps) // group_rows * group_rows].reshape(-1, group_rows)
    lateness = groups - period * np.arange(group_rows)
    usual_range = float(np.median(np.ptp(lateness, axis=1)))
    return StampRhythm(
        period=period,
        bunch_rows=bunch_rows,
        longest_step=1.5 * max(step_between_bunches, 1.5 * period),
        scatter=max(0.6 * usual_range, period),
    )
