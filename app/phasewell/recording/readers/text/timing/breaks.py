"""Finding where rows do not follow on from each other, by the stamps, the counter, or both."""

from bisect import bisect_right
from dataclasses import dataclass
from typing import Literal

from phasewell.arrays import Floats
from phasewell.recording.readers.text.timing.stamp_rhythm import (
    StampRhythm,
    lasting_shift,
    unusual_rows,
)
from phasewell.stream.rules.counters import CounterSkips


@dataclass(frozen=True)
class Break:
    """Just before `row`, `n_samples` were lost, or the clock or the counter jumped by as many."""

    row: int
    n_samples: int
    cause: Literal["loss", "clock", "counter"]


def breaks_by_counter(skips: CounterSkips) -> list[Break]:
    """Find the breaks of a table that has a counter and no usable stamps.

    With nothing to rule out whole turns or a restart, only a short skip is surely a loss. A short
    one is up to an eighth of a turn.
    """
    breaks = []
    for row, n_skipped in skips.skipped.items():
        is_short = not skips.cycle or 8 * n_skipped <= skips.cycle
        is_loss = n_skipped > 0 and is_short and row not in skips.restarts
        breaks.append(Break(row, n_skipped, "loss" if is_loss else "counter"))
    return breaks


def breaks_by_stamps(
    stamps: Floats, rhythm: StampRhythm, skips: CounterSkips | None
) -> list[Break]:
    """Find the breaks of a table that has stamps. A counter helps only if it wraps."""
    counter_check = None
    rows_with_skips: list[int] = []
    if skips and skips.cycle:
        counter_check = _CounterCheck(skips.skipped, skips.cycle, rhythm)
        rows_with_skips = list(skips.skipped)
    unusual = unusual_rows(stamps, rhythm)
    setbacks = _clock_setbacks(stamps, rhythm, unusual)
    # A shift is never judged across a setback of the clock, or across the break before it.
    horizons = [*setbacks, len(stamps)]
    # Bunched stamps cannot be judged within two bunches of either end.
    margin = 2 * rhythm.bunch_rows if rhythm.bunch_rows > 1 else 0

    breaks: list[Break] = []
    for row in sorted({*unusual, *rows_with_skips}):
        if row in setbacks:
            breaks.append(Break(row, setbacks[row], "clock"))
            continue
        since = breaks[-1].row if breaks else 0
        until = horizons[bisect_right(horizons, row)]
        samples_late = lasting_shift(stamps, rhythm, row, since, until) / rhythm.period
        is_clear_of_ends = margin <= row <= len(stamps) - margin
        has_leapt = samples_late * rhythm.period > rhythm.scatter and is_clear_of_ends
        if counter_check is None:
            if has_leapt:
                breaks.append(Break(row, round(samples_late), "loss"))
        elif confirmed := counter_check.break_at(row, samples_late, has_leapt):
            breaks.append(confirmed)
    return breaks


class _CounterCheck:
    """Holds what the stamps show against a counter that wraps every `cycle` samples.

    The counter gives the exact size of a loss, and the stamps give its whole turns.
    """

    def __init__(self, skipped: dict[int, int], cycle: int, rhythm: StampRhythm) -> None:
        self._skipped = skipped
        self._rows_with_skips = list(skipped)
        self._cycle = cycle
        self._window_rows = rhythm.window_rows
        # By how many samples the stamps may differ from the counter, and still agree with it.
        self._leeway = max(2 * rhythm.scatter / rhythm.period, 4) if rhythm.bunch_rows > 1 else 1

    def break_at(self, row: int, samples_late: float, has_leapt: bool) -> Break | None:
        """Judge a row from which the stamps stay `samples_late`.

        `has_leapt` says whether that stands out from their scatter.
        """
        n_skipped = self._skipped.get(row, 0)
        n_turns = max(round((samples_late - n_skipped) / self._cycle), 0)
        n_counted = n_skipped + self._cycle * n_turns
        do_agree = abs(samples_late - n_counted) <= self._leeway + 0.01 * n_counted

        if row in self._skipped:
            if do_agree:
                return Break(row, n_counted, "loss")
            if has_leapt:
                return Break(row, round(samples_late), "loss")
            return Break(row, n_counted, "counter")

        # The counter goes straight on. Either whole turns were lost, or the clock jumped.
        if not has_leapt or row <= 1 or self._is_near_a_skip(row):
            return None
        if do_agree and n_counted > 0:
            return Break(row, n_counted, "loss")
        if samples_late > max(self._leeway, self._cycle / 4):
            return Break(row, round(samples_late), "clock")
        return None

    def _is_near_a_skip(self, row: int) -> bool:
        rows = self._rows_with_skips
        first_in_reach = bisect_right(rows, row - self._window_rows)
        return first_in_reach < len(rows) and rows[first_in_reach] < row + self._window_rows


def _clock_setbacks(stamps: Floats, rhythm: StampRhythm, unusual: list[int]) -> dict[int, int]:
    """Return the rows at which the clock is set back, each with a negative count of samples."""
    setbacks: dict[int, int] = {}
    since = 0  # The last setback or long leap, before which stamps are no guide.
    for row in unusual:
        step = stamps[row] - stamps[row - 1]
        if step < 0:
            shift = lasting_shift(stamps, rhythm, row, since, until=len(stamps))
            if shift < -max(2 * rhythm.scatter, -step / 2):
                setbacks[row] = round(shift / rhythm.period)
                since = row
        elif step > rhythm.window_rows * rhythm.period:
            since = row
    return setbacks
