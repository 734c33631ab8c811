"""Fitting the time from row to row to a column of stamps, by least squares."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from phasewell.arrays import Floats
from phasewell.recording.readers.text.timing.stamp_rhythm import StampRhythm
from phasewell.stream.rules.long_columns import BLOCK_ROWS


@dataclass(frozen=True)
class PeriodFit:
    """The time from row to row, in the stamps' own unit."""

    period: float
    uncertainty: float
    """How far from `period` the stamps would allow the truth to be."""


def fit_period(stamps: Floats, rhythm: StampRhythm, break_rows: Sequence[int]) -> PeriodFit | None:
    """Fit one slope to all the stamps, with an offset of its own for each unbroken stretch.

    Let x be a row's number, and y its stamp less `rhythm.period * x`. Let Sxx, Sxy and Syy be the
    sums of their products, with x and y centred within each stretch. Over n rows,

        period      = rhythm.period + Sxy / Sxx
        scatter     = sqrt(12 * (Syy - Sxy² / Sxx) / n) + the stamps' precision as floats
        uncertainty = scatter / sqrt(12 * Sxx / n)

    The root of 12 turns a standard deviation into the width of a uniform spread, so the last
    divisor is about the length of a stretch. Two periods look alike if, over a stretch, they part
    by less than the stamps scatter.

    Return None if no stretch has two rows to fit, or if the period is not positive.
    """
    pooled = np.zeros(4)
    for start, stop in pairwise([0, *break_rows, len(stamps)]):
        n, sum_x, sum_y, sum_xx, sum_xy, sum_yy = _sums(stamps, rhythm, start, stop)
        if n > 1:
            sxx = sum_xx - sum_x * sum_x / n
            sxy = sum_xy - sum_x * sum_y / n
            syy = sum_yy - sum_y * sum_y / n
            pooled += (n, sxx, sxy, syy)

    n, sxx, sxy, syy = pooled.tolist()
    if not sxx > 0:
        return None
    period = rhythm.period + sxy / sxx
    if not period > 0:
        return None
    squared_residuals = max(syy - sxy * sxy / sxx, 0)
    precision = float(np.spacing(abs(stamps[-1])))
    scatter = (12 * squared_residuals / n) ** 0.5 + precision
    stretch_rows = (12 * sxx / n) ** 0.5
    return PeriodFit(period, uncertainty=scatter / stretch_rows)


def _sums(stamps: Floats, rhythm: StampRhythm, start: int, stop: int) -> list[float]:
    """Return n and the sums of x, y, xx, xy and yy, over the rows from `start` up to `stop`."""
    sums = np.zeros(6)
    for first_row in range(start, stop, BLOCK_ROWS):
        block = stamps[first_row : min(first_row + BLOCK_ROWS, stop)]
        if rhythm.bunch_rows > 1:
            # Of a bunch, only the last row was stamped when it was sampled.
            used_rows = np.flatnonzero(np.diff(block) > rhythm.period / 2)
        else:
            used_rows = np.arange(len(block))
        x = used_rows + float(first_row - start)
        y = block[used_rows] - stamps[start] - rhythm.period * x
        sums += np.array([len(x), x.sum(), y.sum(), x @ x, x @ y, y @ y])
    return list(sums.tolist())
