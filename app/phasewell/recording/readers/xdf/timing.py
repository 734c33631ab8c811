"""From a regular stream's stamps: its rate, where it lost samples, and the sample at a given time.

A sample's delay is its stamp less its number times the period. A jump in the stamps is a step only
if the delay stays changed after it. Late stamps that catch up were merely held up. A step is lost
samples, unless it looks like a clock that was set, or like a tooth of a sawtooth, in which a sender
puts its drifting stamps right again and again.
"""

from dataclasses import dataclass

import numpy as np

from phasewell.arrays import Floats, Ints
from phasewell.recording.readers.timeline import FARTHEST_SAMPLE, Loss, Piece, pieces_of
from phasewell.recording.readers.xdf.stamp_runs import LEAST_LOSS, SURE_JUMP_S, Runs, StampRuns
from phasewell.stream.rules.rates import COMMON_RATES, sawtooth_size
from phasewell.stream.rules.stamps import clock_steps, joining_steps

_FEWEST_WINDOWS_FOR_A_RATE = 5


@dataclass(frozen=True)
class StreamTiming:
    """How a stream's samples lie on the time line, and how the recorder's clock maps onto it."""

    pieces: list[Piece]
    knot_times_s: Floats
    knot_samples: Floats
    """The place on the time line of each of `knot_times_s`. Between them, time is interpolated."""
    period_s: float
    """The time from sample to sample by the recorder's clock, which need not be `1 / sfreq`."""
    sfreq: float
    clock_shifts_s: list[float]
    """How far the stamps were from the recorder's clock: 0, then after each time it was set."""
    sawtooth_s: float
    """Steps up to this size were taken for a sawtooth. It is 0 if there is none."""
    joins: list[int]
    """The samples at which the stamps begin anew, as they do when a sender is started again."""

    @property
    def n_samples(self) -> int:
        return self.pieces[-1].stop

    def samples_at(self, times_s: Floats) -> Ints:
        """Return the nearest sample to each time, even if that lies outside the recording."""
        clipped_s = np.clip(times_s, self.knot_times_s[0], self.knot_times_s[-1])
        inside = np.interp(clipped_s, self.knot_times_s, self.knot_samples)
        samples = inside + (times_s - clipped_s) / self.period_s
        return np.rint(np.clip(samples, -FARTHEST_SAMPLE, FARTHEST_SAMPLE)).astype(np.int64)


def measured_sfreq(stamps: StampRuns) -> float | None:
    """Return the rate that the stamps show, or None if they do not tell it."""
    runs = stamps.runs()
    if not len(runs) or stamps.is_lossy:
        return None
    period_s, _ = _period_and_sawtooth_s(stamps, runs, _window_starts(runs, stamps.window))
    return 1 / period_s


def fit_timing(stamps: StampRuns, sfreq: float, ignored_s: float = 0.0) -> StreamTiming:
    """Place the samples on a time line of rate `sfreq`. Steps up to `ignored_s` are no losses."""
    runs = stamps.runs()
    window_starts = _window_starts(runs, stamps.window)
    period_s, sawtooth_s = _period_and_sawtooth_s(stamps, runs, window_starts)
    all_steps_s = _lasting_steps_s(runs, window_starts, stamps.window, period_s)
    least_step_s = max(sawtooth_s, ignored_s)
    steps_s = {run: step_s for run, step_s in all_steps_s.items() if abs(step_s) > least_step_s}

    # Just before each run: the samples that were lost, or the time by which the clock was set.
    n_missing = np.zeros(len(runs), dtype=np.int64)
    set_by_s = np.zeros(len(runs))
    clock_settings = clock_steps(list(steps_s.values()))
    for index, (run, step_s) in enumerate(steps_s.items()):
        if index in clock_settings:
            set_by_s[run] = step_s
        else:
            n_missing[run] = round(step_s * sfreq)
    losses = [Loss(int(runs["first"][run]), int(n_missing[run])) for run in steps_s]

    shifts_s = np.cumsum(set_by_s)
    runs["mean_s"] -= shifts_s
    knot_times_s, knot_samples = _knots(
        runs,
        n_lost_before=np.cumsum(n_missing),
        window_starts=window_starts,
        piece_starts=[0, *steps_s],
        period_s=period_s,
    )
    pieces = pieces_of(stamps.n_samples, losses)
    return StreamTiming(
        pieces=pieces,
        knot_times_s=knot_times_s,
        knot_samples=knot_samples,
        period_s=period_s,
        sfreq=sfreq,
        clock_shifts_s=[0.0, *shifts_s[set_by_s != 0].tolist()],
        sawtooth_s=sawtooth_s,
        joins=[pieces[index + 1].start for index in joining_steps(list(steps_s.values()))],
    )


def _window_starts(runs: Runs, window: int) -> Ints:
    """Return the index of the first run of each window."""
    return np.flatnonzero(np.diff(runs["first"] // window, prepend=-1))


def _period_and_sawtooth_s(
    stamps: StampRuns, runs: Runs, window_starts: Ints
) -> tuple[float, float]:
    """Return the period, and the size of any sawtooth. With one, the period is an expected one."""
    if stamps.is_lossy:
        period_s = 1 / stamps.rough_hz
    else:
        period_s = _median_period_s(runs, window_starts, stamps.rough_hz)

    expected_rates = [stamps.stated_hz] if stamps.stated_hz else COMMON_RATES
    rate_hz = stamps.between_jumps_hz
    jumps_s = runs["jump_s"][runs["jump_s"] != 0]
    jumps = (jumps_s * rate_hz).tolist()
    sawtooth_s = sawtooth_size(jumps, stamps.n_samples, rate_hz, expected_rates) / rate_hz
    if sawtooth_s:
        nearest_rate = min(expected_rates, key=lambda rate: abs(rate * period_s - 1))
        period_s = 1 / nearest_rate
    return period_s, sawtooth_s


def _median_period_s(runs: Runs, window_starts: Ints, rough_hz: float) -> float:
    """Return the true period, which a median from window to window finds in spite of losses."""
    if len(window_starts) < _FEWEST_WINDOWS_FOR_A_RATE:
        return 1 / rough_hz
    nothing_lost = np.zeros(len(runs), dtype=np.int64)
    times_s, samples = _group_means(runs, nothing_lost, window_starts)
    period_s = float(np.median(np.diff(times_s) / np.diff(samples)))
    is_credible = 0.01 < period_s * rough_hz < 100
    return period_s if is_credible else 1 / rough_hz


def _lasting_steps_s(
    runs: Runs, window_starts: Ints, window: int, period_s: float
) -> dict[int, float]:
    """Return the runs at which the stamps step and stay, with each step in seconds.

    A step is the least delay in the window after a jump, less the least in the window before it.
    """
    delays_s = runs["promptest_s"] - runs["promptest"] * period_s
    noise_s = _noise_s(delays_s, window_starts)
    threshold_s = max(LEAST_LOSS * period_s, min(noise_s, SURE_JUMP_S))
    firsts = runs["first"].copy()  # Otherwise each search below would make it contiguous anew.
    jumps_s = runs["jump_s"]

    steps_s = {}
    last_step = 0
    for run in np.flatnonzero(np.abs(jumps_s) > threshold_s).tolist():
        low, high = np.searchsorted(firsts, [firsts[run] - window, firsts[run] + window])
        # Each side has at least one run, and the earlier side stops at the last step.
        start = max(min(low, run - 1), last_step)
        stop = max(high, run + 1)
        step_s = float(delays_s[run:stop].min() - delays_s[start:run].min())
        jump_s = jumps_s[run]
        is_forward = jump_s > 0 and step_s > max(threshold_s, jump_s / 2)
        is_backward = max(step_s, jump_s) < -max(threshold_s, SURE_JUMP_S)
        if is_forward or is_backward:
            steps_s[run] = step_s
            last_step = run
    return steps_s


def _noise_s(delays_s: Floats, window_starts: Ints) -> float:
    """Estimate how far the delay moves when nothing is lost.

    It wanders slowly from window to window, and it jitters from run to run. Jitter is measured by
    its falls, since a loss only makes the delay rise.
    """
    wanderings_s = np.abs(np.diff(np.minimum.reduceat(delays_s, window_starts)))
    wander_s = np.median(wanderings_s) if len(wanderings_s) >= 4 else 0.0
    jitter_s = -np.quantile(np.diff(delays_s, prepend=delays_s[0]), 0.05, method="higher")
    return float(max(8 * wander_s, 3 * jitter_s))


def _group_means(runs: Runs, n_lost_before: Ints, group_starts: Ints) -> tuple[Floats, Floats]:
    """Return the mean time and the mean sample of each group of runs. Jitter averages out in it."""
    counts = runs["count"]
    group_counts = np.add.reduceat(counts, group_starts)
    origin_s = runs["mean_s"][0]
    time_sums_s = np.add.reduceat((runs["mean_s"] - origin_s) * counts, group_starts)
    centres = runs["first"] + n_lost_before + (counts - 1) / 2
    sample_sums = np.add.reduceat(centres * counts, group_starts)
    return time_sums_s / group_counts + origin_s, sample_sums / group_counts


def _knots(
    runs: Runs, n_lost_before: Ints, window_starts: Ints, piece_starts: list[int], period_s: float
) -> tuple[Floats, Floats]:
    """Pair times with samples: in each window, and at both ends of each unbroken piece.

    `window_starts` and `piece_starts` are indices of runs. In the result, time never goes back.
    """
    group_starts = np.union1d(window_starts, piece_starts)
    mean_times_s, mean_samples = _group_means(runs, n_lost_before, group_starts)

    # The first sample of every piece, and then the last sample of every piece.
    run_firsts = runs["first"] + n_lost_before
    run_lasts = run_firsts + runs["count"] - 1
    last_runs = np.append(piece_starts[1:], len(runs)).astype(np.int64) - 1
    end_samples = np.concatenate([run_firsts[piece_starts], run_lasts[last_runs]])

    # The time of each is extrapolated from the mean of the group that it lies in.
    first_groups = np.searchsorted(group_starts, piece_starts)
    last_groups = np.append(first_groups[1:], len(group_starts)) - 1
    end_groups = np.concatenate([first_groups, last_groups])
    end_times_s = mean_times_s[end_groups] + (end_samples - mean_samples[end_groups]) * period_s

    times_s = np.append(mean_times_s, end_times_s)
    samples = np.append(mean_samples, end_samples)
    order = np.argsort(samples)
    return np.maximum.accumulate(times_s[order]), samples[order]
