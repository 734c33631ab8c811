"""Finding the losses that a stream's stamps hide, and the rate that it truly has."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from phasewell.arrays import Floats, Ints, Signal
from phasewell.stream.rules.counters import CounterSkips
from phasewell.stream.rules.losses import packets
from phasewell.stream.rules.losses.mains import rate_by_mains
from phasewell.stream.rules.rates import COMMON_RATES, rates_agree

Losses = Mapping[int, int]
"""For each row that follows a loss, how many samples were lost."""
Evidence = Literal["counter", "beat", "mains", "wander"]

MOST_ROWS = 20_000_000
"""A longer stream is not searched, since that takes some 60 bytes of memory for each row."""
LEAST_PAUSE_S = 0.9 * packets.LEAP_S
"""A finding has all the losses that are shorter than this. Longer ones show by themselves."""

_FEWEST_LOSSES = 4
"""Fewer losses than this cannot pass for another rate."""
_CLOCK_ERROR = 2e-3
"""A rate that is off by more than this share is not put down to a device's clock unchecked."""
_LARGEST_GUESS = 0.15
"""A usual rate is offered for one that is at most this share below it."""
_STRAYS_OF_ERROR = 4
"""A fitted line may be off, from end to end, by this many standard deviations of its stamps."""
_N_EXCERPTS = 4
_EXCERPT_S = 20.0


@dataclass(frozen=True)
class Stream:
    """A stream's rows as they are stored, and what was made of them at first."""

    stamps_s: Floats
    read_eeg: Callable[[int, int], Signal]
    """Reads the EEG of some rows, shaped (channels, rows)."""
    apparent_hz: float
    """The rate of the rows, between the losses that are `known`."""
    stated_hz: Sequence[float]
    """The rate that the user or the source gives, or those that the device has. It may be empty."""
    known: Losses = field(default_factory=dict)
    skips: CounterSkips | None = None

    @property
    def usual_hz(self) -> Sequence[float]:
        return self.stated_hz or COMMON_RATES


@dataclass(frozen=True)
class Finding:
    """A stream's true rate, and its losses. These are empty if nothing shows where they were."""

    sfreq: float
    evidence: Evidence
    losses: Losses

    def tells_of_loss(self, stream: Stream) -> bool:
        """Whether it does more than confirm the stream's apparent rate."""
        return bool(self.losses) or self.sfreq != stream.apparent_hz

    @property
    def is_exact(self) -> bool:
        """Whether the losses have their very places, and the rate can be fitted around them."""
        return self.evidence in ("counter", "beat")


def is_explained(samples: Floats, times_s: Floats, stated_hz: Sequence[float]) -> bool:
    """Tell from a few points on a time line whether a usual rate fits them all, so none is lost."""
    if len(samples) < 3 or not np.isfinite(times_s).all():
        return True
    period_s, offset_s = np.polyfit(samples, times_s - times_s[0], 1)
    errors_s = times_s - times_s[0] - offset_s - period_s * samples
    is_usual = any(abs(rate * period_s - 1) < _CLOCK_ERROR for rate in stated_hz or COMMON_RATES)
    return is_usual and bool(np.ptp(errors_s) < period_s)


def find_losses(stream: Stream) -> Finding | None:
    """Weigh the evidence, the best first. Return None if there is none, either way."""
    stretches = packets.stretches_of(stream.stamps_s)
    longest = max(stretches, key=len)
    if len(longest) <= _FEWEST_LOSSES:
        return None
    return (
        _by_counter(stream, stretches, longest)
        or _by_beat(stream, stretches, longest)
        or _by_mains_or_wander(stream, stretches, longest)
    )


def likely_rate(stream: Stream) -> float | None:
    """Return the faster rate that a stream would have if it hid losses, unless it cannot."""
    if any(rates_agree(stream.apparent_hz, rate) for rate in stream.usual_hz):
        return None
    longest = max(packets.stretches_of(stream.stamps_s), key=len)
    stamps_s = stream.stamps_s[longest.start : longest.stop]
    if len(longest) <= _FEWEST_LOSSES or packets.would_show_losses(
        stamps_s, 1 / stream.apparent_hz
    ):
        return None
    near_hz = [rate for rate in _faster(stream) if stream.apparent_hz > (1 - _LARGEST_GUESS) * rate]
    return min(near_hz, default=None)


def filled_stamps(stamps: Floats, losses: Losses, period: float) -> Floats:
    """Return the stamps with one more for each lost sample, as if it had come on time."""
    n_with_lost = np.ones(len(stamps), dtype=np.int64)
    n_with_lost[np.array(list(losses), dtype=np.int64) - 1] += _counts(losses)
    spacing = np.minimum(np.diff(stamps, append=stamps[-1]) / n_with_lost, period)
    firsts = np.cumsum(n_with_lost) - n_with_lost
    rows = np.repeat(np.arange(len(stamps)), n_with_lost)
    return np.asarray(stamps[rows] + spacing[rows] * (np.arange(len(rows)) - firsts[rows]))


def with_further(losses: Losses, further: Iterable[tuple[int, int]]) -> dict[int, int]:
    """Add the losses that were found among `filled_stamps`, whose rows count the lost ones too."""
    rows = np.array(list(losses), dtype=np.int64)
    n_lost = np.cumsum(_counts(losses))
    combined = dict(losses)
    for filled_row, count in further:
        n_passed = int(np.searchsorted(rows + n_lost, filled_row, side="right"))
        row = filled_row - int(n_lost[n_passed - 1]) if n_passed else filled_row
        if n_passed < len(rows):
            row = min(row, int(rows[n_passed]))  # It may lie among those filled in.
        combined[row] = combined.get(row, 0) + count
    return {row: count for row, count in sorted(combined.items()) if count}


def _counts(losses: Losses) -> Ints:
    return np.array(list(losses.values()), dtype=np.int64)


def _faster(stream: Stream) -> list[float]:
    """Return the usual rates that losses could bring down to the apparent one."""
    return [
        rate
        for rate in stream.usual_hz
        if (1 - packets.MOST_LOST) * rate < stream.apparent_hz < rate
        and not rates_agree(stream.apparent_hz, rate)
    ]


def _samples(losses: Losses, stretch: range) -> Floats:
    """Return the places of a stretch's rows on a time line with these losses."""
    steps = np.ones(len(stretch))
    for row, count in losses.items():
        if row in stretch:
            steps[row - stretch.start] += count
    return np.cumsum(steps)


def _fit(stream: Stream, losses: Losses, stretch: range) -> tuple[float, float]:
    """Return the rate that a stretch has with these losses, and how far its stamps then stray."""
    samples = _samples(losses, stretch)
    times_s = stream.stamps_s[stretch.start : stretch.stop] - stream.stamps_s[stretch.start]
    period_s, offset_s = np.polyfit(samples, times_s, 1)
    rate_hz = 1 / period_s if period_s > 0 else 0.0
    return float(rate_hz), float(np.std(times_s - offset_s - period_s * samples))


def _off(rate_hz: float, usual_hz: Sequence[float]) -> float:
    """Return the share by which a rate is off the nearest usual one."""
    return min(abs(rate_hz / usual - 1) for usual in usual_hz)


def _by_counter(stream: Stream, stretches: Sequence[range], longest: range) -> Finding | None:
    """Believe a counter's many skips, if the stamps are straighter or the rate usual with them."""
    skips = stream.skips
    if skips is None:
        return None
    starts = {stretch.start for stretch in stretches}
    most = skips.cycle // 2 if skips.cycle else stream.apparent_hz
    losses = {row: n for row, n in skips.skipped.items() if 0 < n <= most and row not in starts}
    if len(losses) < _FEWEST_LOSSES:
        return None
    rate_hz, stray_s = _fit(stream, losses, longest)
    rate_without_hz, stray_without_s = _fit(stream, {}, longest)
    is_more_usual = _off(rate_hz, stream.usual_hz) < _off(rate_without_hz, stream.usual_hz)
    if rate_hz and (stray_s < 0.8 * stray_without_s or is_more_usual):
        # Over a few seconds of jittered stamps, the fit may not tell its rate from a stated one.
        error = _STRAYS_OF_ERROR * stray_s * rate_hz / len(longest)
        stated_hz = [rate for rate in stream.stated_hz if abs(rate_hz / rate - 1) < error]
        return Finding(stated_hz[0] if stated_hz else rate_hz, "counter", losses)
    return None


def _by_beat(stream: Stream, stretches: Sequence[range], longest: range) -> Finding | None:
    if stream.skips and stream.skips.cycle:  # It would have told of them.
        return None
    stamps_s = stream.stamps_s[longest.start : longest.stop]
    size = packets.packet_size(stamps_s, 1 / stream.apparent_hz)
    ends = packets.packet_ends(stamps_s, size)
    beat_s = packets.beat_s(stamps_s[ends.start :: ends.step])
    if beat_s is None:
        return None
    losses = _losses(stream, stretches, size / beat_s, size, packets.empty_beats)
    beats = _samples(losses, longest)[ends.start :: size] / size
    if len(losses) < _FEWEST_LOSSES or not packets.keep_step(
        stamps_s[ends.start :: size], beats, beat_s
    ):
        return None

    rate_hz, _ = _fit(stream, losses, longest)
    overall_hz, _ = _fit(stream, {}, longest)
    off = _off(rate_hz, stream.usual_hz)
    overall_off = _off(overall_hz, stream.usual_hz)
    is_usual = off < min(_CLOCK_ERROR, overall_off)
    if overall_off < _CLOCK_ERROR < off:
        return None  # The stamps drift, and are put right again and again.
    if packets.is_a_timers(beat_s) and not (is_usual and packets.wanders(stamps_s, 1 / rate_hz)):
        return None
    if rate_hz and (is_usual or packets.are_uneven(list(losses))):
        return Finding(rate_hz, "beat", losses)
    return None


def _by_mains_or_wander(
    stream: Stream, stretches: Sequence[range], longest: range
) -> Finding | None:
    is_usual = any(rates_agree(stream.apparent_hz, rate) for rate in stream.stated_hz)
    if is_usual or not _faster(stream):
        return None
    period_s = 1 / stream.apparent_hz
    stamps_s = stream.stamps_s[longest.start : longest.stop]
    packet_size = packets.packet_size(stamps_s, period_s)
    overall_hz, _ = _fit(stream, {}, longest)
    if not overall_hz:
        return None
    by_mains_hz = rate_by_mains(_excerpts(stream), overall_hz, _faster(stream), packet_size)
    if by_mains_hz == overall_hz:
        is_whole = rates_agree(overall_hz, stream.apparent_hz)
        return Finding(stream.apparent_hz, "mains", {}) if is_whole else None

    n_known = _samples(stream.known, longest) - np.arange(len(longest))
    wanders = packets.wanders(stamps_s - period_s * n_known, period_s)
    rate_hz = by_mains_hz or (likely_rate(stream) if wanders else None)
    if rate_hz is None:
        return None
    losses = {}
    if wanders:
        losses = _losses(stream, stretches, rate_hz, packet_size, packets.lasting_delays)
    return Finding(rate_hz, "mains" if by_mains_hz else "wander", losses)


def _losses(
    stream: Stream,
    stretches: Sequence[range],
    sfreq: float,
    packet_size: int,
    count_lost: Callable[[Floats, float], Ints],
) -> dict[int, int]:
    """Find the losses in each stretch. `count_lost` takes its packets' times and their period."""
    losses = {}
    for stretch in stretches:
        if len(stretch) <= _FEWEST_LOSSES:
            continue
        stamps_s = stream.stamps_s[stretch.start : stretch.stop]
        ends = packets.packet_ends(stamps_s, packet_size)
        if len(ends) <= _FEWEST_LOSSES:
            continue
        n_lost = np.diff(count_lost(stamps_s[ends.start :: ends.step], ends.step / sfreq))
        for packet in np.flatnonzero(n_lost).tolist():
            losses[stretch.start + ends[packet] + 1] = int(n_lost[packet]) * ends.step
    return losses


def _excerpts(stream: Stream) -> list[Signal]:
    """Read a few excerpts of the EEG, spread over the stream."""
    n_rows = len(stream.stamps_s)
    length = min(round(_EXCERPT_S * stream.apparent_hz), n_rows)
    starts = np.linspace(0, n_rows - length, min(n_rows // max(length, 1), _N_EXCERPTS))
    with np.errstate(all="ignore"):  # A file may hold any bits.
        return [stream.read_eeg(start, start + length) for start in starts.astype(int).tolist()]
