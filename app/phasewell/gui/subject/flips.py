"""Timing some flips of the subject's window, to learn whether they wait for the monitor."""

import statistics
import time
from collections.abc import Callable, Sequence
from itertools import cycle, islice, pairwise

from phasewell.experiment.sitting.flip_timing import FlipTiming

_N_WARMING_UP = 8
"""The first flips are not timed, since they fill the driver's buffers and load its textures."""
_N_TIMED = 30
_PAUSE_SHARES = (0.0, 0.25, 0.5, 0.125, 0.375)
"""The pauses before the flips, in turn, as shares of a frame."""
_ON_REFRESH_SHARE = 0.1
"""An interval is on the refresh if it is within this share of a frame of whole frames."""
_LONGEST_S = 2.0
"""On a very slow display, the warming up and the timing each end after this long."""


def time_flips(
    flip: Callable[[], None], frame_s: float, now: Callable[[], float] = time.perf_counter
) -> FlipTiming:
    """Flip a window several times, and measure when each flip returned.

    Flips that wait for the refresh come whole frames apart, whenever they are asked for. The pauses
    between them vary, so that drawing which happens to take a frame cannot pass for that.
    """
    _flip_times_s(_N_WARMING_UP, flip, frame_s, now)
    flipped_s = _flip_times_s(_N_TIMED + 1, flip, frame_s, now)
    return _summary([later - earlier for earlier, later in pairwise(flipped_s)], frame_s)


def _flip_times_s(
    n_flips: int, flip: Callable[[], None], frame_s: float, now: Callable[[], float]
) -> list[float]:
    give_up_s = now() + _LONGEST_S
    flipped_s: list[float] = []
    for share in islice(cycle(_PAUSE_SHARES), n_flips):
        ask_s = now() + frame_s * share
        while now() < ask_s:
            pass
        flip()
        flipped_s.append(now())
        if flipped_s[-1] > give_up_s:
            break
    return flipped_s


def _summary(intervals_s: Sequence[float], frame_s: float) -> FlipTiming:
    if not intervals_s:
        return FlipTiming()
    n_on_refresh = 0
    for interval_s in intervals_s:
        n_frames = interval_s / frame_s
        if abs(n_frames - max(round(n_frames), 1)) <= _ON_REFRESH_SHARE:
            n_on_refresh += 1
    return FlipTiming(len(intervals_s), n_on_refresh, statistics.median(intervals_s))
