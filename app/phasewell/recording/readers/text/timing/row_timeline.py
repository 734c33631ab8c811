"""Placing the rows of a table on the time line, with gaps where samples were lost."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from phasewell.arrays import Floats
from phasewell.messages import Message, joined
from phasewell.recording.readers.text.columns.layout import TableLayout, TimeColumn
from phasewell.recording.readers.text.timing import stamp_repair
from phasewell.recording.readers.text.timing.breaks import (
    Break,
    breaks_by_counter,
    breaks_by_stamps,
)
from phasewell.recording.readers.text.timing.period_fit import PeriodFit, fit_period
from phasewell.recording.readers.text.timing.sampling_rate import (
    certain_unit_s,
    choose_sfreq,
    likely_unit_s,
)
from phasewell.recording.readers.text.timing.stamp_rhythm import StampRhythm, find_rhythm
from phasewell.recording.readers.timeline import Loss, Piece, pieces_of
from phasewell.stream.rules.counters import CounterSkips
from phasewell.stream.rules.rates import COMMON_RATES, sawtooth_size, sawtooth_warnings
from phasewell.stream.rules.stamps import clock_steps, joining_steps

_MOST_REFITS = 3


@dataclass(frozen=True)
class RowTimeline:
    """A table's rate, and where its rows lie. The pieces' stored samples are the rows."""

    sfreq: float
    pieces: Sequence[Piece]
    warnings: tuple[str, ...] = ()
    joins: tuple[int, ...] = ()
    """The samples before which time may be broken, though no gap can be measured."""
    stamp_unit_s: float | None = None
    fitted_hz: float | None = None
    """The rate of the stamps between the losses, as it is. It is None if they show none."""
    sfreq_error_hz: float = 0.0

    def sample_of(self, row: int) -> int:
        n_begun = bisect_right(self.pieces, row, key=lambda piece: piece.first_stored)
        piece = self.pieces[n_begun - 1]
        return piece.start + row - piece.first_stored


@dataclass(frozen=True)
class _StampFindings:
    """What the stamps show. With no `fit`, there are none or they show nothing."""

    fit: PeriodFit | None = None
    breaks: list[Break] = field(default_factory=list)
    sawtooth: float = 0
    """Steps of up to this many samples only put drifting stamps right. It is 0 if none does."""


def place_rows(
    path: Path,
    layout: TableLayout,
    n_rows: int,
    stamps: Floats,
    skips: CounterSkips | None,
    given_sfreq: float | None,
    ignored_size: float = 0,
) -> RowTimeline:
    """Find the rate and the losses. `stamps` are repaired in place.

    `stamps` have a value for each row, or are empty if the table has no such column. Steps in
    them of up to `ignored_size` samples are no breaks, unless a counter confirms them.
    """
    findings = _examine_stamps(layout, stamps, skips, given_sfreq or layout.sfreq, ignored_size)
    has_stamps = findings.fit is not None
    breaks = breaks_by_counter(skips) if skips and not has_stamps else findings.breaks

    sfreq, warnings = choose_sfreq(path, layout, stamps, findings.fit, given_sfreq)
    warnings += sawtooth_warnings(path.name, findings.sawtooth / sfreq)
    breaks = _without_incredible_losses(breaks, sfreq, has_stamps)
    losses = [
        Loss(jump.row, jump.n_samples)
        for jump in breaks
        if jump.cause == "loss" and jump.n_samples > 0
    ]
    timeline = RowTimeline(sfreq, pieces_of(n_rows, losses))
    warnings += _jump_warnings(path, timeline, breaks)
    joins = map(timeline.sample_of, _join_rows(breaks, sfreq, skips))
    timeline = replace(timeline, warnings=tuple(warnings), joins=tuple(joins))
    if findings.fit is None or layout.time is None:
        return timeline
    return _with_fit(timeline, findings.fit, layout.time, stamps, given_sfreq or layout.sfreq)


def _with_fit(
    timeline: RowTimeline, fit: PeriodFit, time: TimeColumn, stamps: Floats, known: float | None
) -> RowTimeline:
    """Note what the stamps show of the rate, and how sure that is if it is the one in use."""
    unit_s = certain_unit_s(time, stamps, fit.period) or likely_unit_s(fit.period, known)
    fitted_hz = 1 / (fit.period * unit_s)
    error_hz = 0.0 if timeline.sfreq == known else fitted_hz * fit.uncertainty / fit.period
    return replace(timeline, stamp_unit_s=unit_s, fitted_hz=fitted_hz, sfreq_error_hz=error_hz)


def _examine_stamps(
    layout: TableLayout,
    stamps: Floats,
    skips: CounterSkips | None,
    known_sfreq: float | None,
    ignored_size: float,
) -> _StampFindings:
    if layout.time is None:
        return _StampFindings()
    stamp_repair.fill_missing(stamps)
    stamp_repair.replace_wild(stamps)
    if layout.time.is_clock:
        stamp_repair.unwrap_midnight(stamps)
    rhythm = find_rhythm(stamps)
    if rhythm is None:
        return _StampFindings()
    fit, breaks = _fit_around_breaks(stamps, rhythm, skips, 0 if skips else ignored_size)
    if fit is None or skips or ignored_size:
        return _StampFindings(fit, breaks)

    # With no counter to confirm them, small breaks may be no losses. They may be a sawtooth, in
    # which the sender puts its drifting stamps right again and again.
    unit_s = certain_unit_s(layout.time, stamps, fit.period)
    if unit_s is None:
        unit_s = likely_unit_s(fit.period, known_sfreq)
    between_breaks_hz = 1 / (fit.period * unit_s)
    expected_rates = [known_sfreq] if known_sfreq else layout.device_rates or COMMON_RATES
    steps = [float(stamps[jump.row] - stamps[jump.row - 1]) / fit.period - 1 for jump in breaks]
    sawtooth = sawtooth_size(steps, len(stamps), between_breaks_hz, expected_rates)
    if sawtooth:
        drift = sum(step for step in steps if abs(step) <= sawtooth) / len(stamps)
        rhythm = replace(rhythm, period=fit.period * (1 + drift))

    # Nor can a device lose much less than one of its packets.
    ignored_size = max(sawtooth, layout.packet_rows * 2 // 3)
    if sawtooth or any(_is_ignored(jump, ignored_size) for jump in breaks):
        fit, breaks = _fit_around_breaks(stamps, rhythm, skips, ignored_size)
    return _StampFindings(fit, breaks, sawtooth)


def _fit_around_breaks(
    stamps: Floats, rhythm: StampRhythm, skips: CounterSkips | None, ignored_size: float
) -> tuple[PeriodFit | None, list[Break]]:
    """Find the breaks and the period in turn, since each shows the other better.

    Steps of up to `ignored_size` samples are no breaks.
    """
    fit = None
    breaks: list[Break] = []
    for _ in range(_MOST_REFITS):
        candidates = breaks_by_stamps(stamps, rhythm, skips)
        breaks = [jump for jump in candidates if not _is_ignored(jump, ignored_size)]
        fit = fit_period(stamps, rhythm, [jump.row for jump in breaks if jump.cause != "counter"])
        if fit is None:
            return None, []
        if abs(fit.period / rhythm.period - 1) < 1e-9:
            break
        rhythm = replace(rhythm, period=fit.period)
    return fit, breaks


def _is_ignored(jump: Break, ignored_size: float) -> bool:
    return ignored_size != 0 and abs(jump.n_samples) <= ignored_size


def _without_incredible_losses(breaks: list[Break], sfreq: float, has_stamps: bool) -> list[Break]:
    """Blame the clock, or else the counter, for a loss that is negative, huge or undone at once."""
    incredible = clock_steps([jump.n_samples / sfreq for jump in breaks])
    revised = []
    for index, jump in enumerate(breaks):
        if jump.cause == "loss" and index in incredible:
            jump = replace(jump, cause="clock" if has_stamps else "counter")
        revised.append(jump)
    return revised


def _join_rows(breaks: Sequence[Break], sfreq: float, skips: CounterSkips | None) -> Iterator[int]:
    """Yield the rows at which the counter jumps, or the clock does and may not be to blame."""
    joining = joining_steps([jump.n_samples / sfreq for jump in breaks])
    for index, jump in enumerate(breaks):
        is_counted_on = skips is not None and skips.cycle and jump.row not in skips.skipped
        if jump.cause == "counter" or (index in joining and not is_counted_on):
            yield jump.row


def _jump_warnings(path: Path, timeline: RowTimeline, breaks: Sequence[Break]) -> Iterator[Message]:
    """Yield one warning for each kind of break that leaves no gap."""
    clock_back = [jump for jump in breaks if jump.cause == "clock" and jump.n_samples < 0]
    clock_ahead = [jump for jump in breaks if jump.cause == "clock" and jump.n_samples >= 0]
    counter_jumps = [jump for jump in breaks if jump.cause == "counter"]
    consequence = Message(
        "The rows are kept in order with no gap, though samples may be missing there."
    )
    for jumps in (clock_back, clock_ahead, counter_jumps):
        if not jumps:
            continue
        first_jump = _describe_jump(jumps[0], timeline)
        if len(jumps) == 1:
            finding = Message("{file}: {jump}.", file=path.name, jump=first_jump)
        else:
            finding = Message(
                "{file}: {jump}, the first of {count} such places.",
                file=path.name,
                jump=first_jump,
                count=len(jumps),
            )
        yield joined([finding, consequence])


def _describe_jump(jump: Break, timeline: RowTimeline) -> Message:
    time_s = timeline.sample_of(jump.row) / timeline.sfreq
    if jump.cause == "counter":
        return Message("the sample numbers jump at {time:.3f} s", time=time_s)
    size_s = abs(jump.n_samples) / timeline.sfreq
    if jump.n_samples < 0:
        return Message(
            "the time stamps jump back by {size:.4g} s at {time:.3f} s", size=size_s, time=time_s
        )
    return Message(
        "the time stamps jump ahead by {size:.4g} s at {time:.3f} s", size=size_s, time=time_s
    )
