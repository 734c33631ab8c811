"""Placing a table's rows again, if they lose samples more often than their stamps can show."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from phasewell.arrays import Floats, Signal
from phasewell.recording.readers.text.columns.layout import TableLayout
from phasewell.recording.readers.text.timing.row_timeline import RowTimeline, place_rows
from phasewell.recording.readers.timeline import Loss, losses_between, pieces_of
from phasewell.stream.rules.counters import CounterSkips
from phasewell.stream.rules.losses import wording
from phasewell.stream.rules.losses.finding import (
    LEAST_PAUSE_S,
    MOST_ROWS,
    Finding,
    Losses,
    Stream,
    filled_stamps,
    find_losses,
    is_explained,
    with_further,
)

_N_PROBES = 200
_PROBE_ROWS = 256
"""The stamps of this many rows are averaged at each probe, so that their jitter goes."""


def place_lossy_rows(
    path: Path,
    layout: TableLayout,
    stamps: Floats,
    skips: CounterSkips | None,
    given_sfreq: float | None,
    first: RowTimeline,
    read_eeg: Callable[[int, int], Signal],
) -> RowTimeline:
    """Return the timeline `first`, or a better one if that leaves the stamps unexplained."""
    stated = given_sfreq or layout.sfreq
    stated_hz = [stated] if stated else layout.device_rates
    if first.stamp_unit_s is None or first.fitted_hz is None or len(stamps) > MOST_ROWS:
        return first
    samples, times = _probes(stamps, first)
    if is_explained(samples, times * first.stamp_unit_s, stated_hz):
        return first

    stream = Stream(
        stamps_s=(stamps - stamps[0]) * first.stamp_unit_s,
        read_eeg=read_eeg,
        apparent_hz=first.fitted_hz,
        stated_hz=stated_hz,
        known=dict(losses_between(first.pieces)),
        skips=skips,
    )
    finding = find_losses(stream)
    if finding is None:
        return _with_any_doubt(path, first, stream)
    if not finding.tells_of_loss(stream):
        return first
    if finding.losses:
        period = 1 / (finding.sfreq * first.stamp_unit_s)
        second = _place_filled(path, layout, stamps, period, skips, given_sfreq, finding)
        if (second.sfreq, second.pieces[-1].stop) == (first.sfreq, first.pieces[-1].stop):
            return first
    else:
        second = replace(first, sfreq=finding.sfreq, sfreq_error_hz=0.0, warnings=())
    return _told(path, second, finding, stream)


def _probes(stamps: Floats, timeline: RowTimeline) -> tuple[Floats, Floats]:
    """Return the mean sample and the mean stamp of the rows at each of a few places."""
    n_rows = min(_PROBE_ROWS, len(stamps) // 8 + 1)
    starts = np.unique(np.linspace(0, len(stamps) - n_rows, _N_PROBES).astype(np.int64))
    rows = starts[:, np.newaxis] + np.arange(n_rows)
    firsts = [piece.first_stored for piece in timeline.pieces]
    shifts = np.array([piece.start - piece.first_stored for piece in timeline.pieces])
    samples = rows + shifts[np.searchsorted(firsts, rows, side="right") - 1]
    return samples.mean(axis=1), (stamps[rows] - stamps[0]).mean(axis=1)


def _place_filled(
    path: Path,
    layout: TableLayout,
    stamps: Floats,
    period: float,
    skips: CounterSkips | None,
    given_sfreq: float | None,
    finding: Finding,
) -> RowTimeline:
    """Fill in the lost rows, so that the rate, the pauses and the clock's jumps can be found."""
    filled = filled_stamps(stamps, finding.losses, period)
    sfreq = given_sfreq if finding.is_exact else finding.sfreq
    if skips:
        skips = _skips_left(skips, finding.losses)
    ignored_size = LEAST_PAUSE_S * finding.sfreq
    timeline = place_rows(path, layout, len(filled), filled, skips, sfreq, ignored_size)
    losses = with_further(finding.losses, losses_between(timeline.pieces))
    return replace(timeline, pieces=pieces_of(len(stamps), map(Loss._make, losses.items())))


def _skips_left(skips: CounterSkips, losses: Losses) -> CounterSkips:
    """Return the skips that are not among the losses, at their rows once those are filled in."""
    filled_rows = {}
    n_filled = 0
    for row in sorted({*skips.skipped, *losses}):
        if row not in losses:
            filled_rows[row] = row + n_filled
        n_filled += losses.get(row, 0)
    return replace(
        skips,
        skipped={filled: skips.skipped[row] for row, filled in filled_rows.items()},
        restarts=frozenset(filled_rows[row] for row in skips.restarts if row in filled_rows),
    )


def _told(path: Path, timeline: RowTimeline, finding: Finding, stream: Stream) -> RowTimeline:
    warning = wording.file_warning(path.name, finding, stream, timeline.sfreq)
    return replace(timeline, warnings=(*timeline.warnings, warning))


def _with_any_doubt(path: Path, timeline: RowTimeline, stream: Stream) -> RowTimeline:
    doubts = wording.doubt_warnings(path.name, stream, timeline.sfreq)
    return replace(timeline, warnings=(*timeline.warnings, *doubts))
