"""Screening: finding channels that are flat or not finite, sample by sample."""

import enum

import numpy as np
from numpy.typing import NDArray

from phasewell.arrays import Ints, Signal
from phasewell.dsp.blocks import as_signal
from phasewell.dsp.kernels.simd import (
    ALL_LANES,
    LANES,
    count,
    greater,
    inlined,
    kernel,
    load,
    splat,
    store,
)

FLAT_S = 0.125
"""A channel is flat once it has held one value for this long."""

# However low the rate: a quiet channel, coarsely digitised, does repeat a value a dozen times.
_FLAT_MIN_SAMPLES = 16
# A channel that has never moved is doubted sooner: before the shortest wavelet can fit in it.
_NEVER_MOVED_SAMPLES = 8
# Nothing measures a megavolt, and squares of larger values overflow float32.
_LARGEST_UV = 1e12


class Condition(enum.IntEnum):
    """Whether a channel's sample is usable, and if not, why."""

    GOOD = 0
    FLAT = 1
    NOT_FINITE = 2


# The same as plain integers, for the kernel.
_GOOD = Condition.GOOD.value
_FLAT = Condition.FLAT.value
_NOT_FINITE = Condition.NOT_FINITE.value


class ChannelScreening:
    """Turns unusable samples into NaN, which every later stage leaves out. It has no delay.

    A channel is flat once it has held one value for an eighth of a second, and until it moves.
    Screening comes before the reference, which would make a flat channel look alive.
    """

    def __init__(self, sfreq: float, n_channels: int) -> None:
        self._flat_samples = max(_FLAT_MIN_SAMPLES, round(FLAT_S * sfreq))
        self._previous = np.full(n_channels, np.nan, dtype=np.float32)
        self._n_held = np.zeros(n_channels, dtype=np.int64)
        self.conditions: NDArray[np.uint8] = np.zeros(n_channels, dtype=np.uint8)
        """Each channel's `Condition` at the latest sample."""
        self.n_left_out: Ints = np.zeros(n_channels, dtype=np.int64)
        """How many of each channel's samples were unusable, gaps aside."""

    def process(self, data: Signal) -> Signal:
        """Return a copy of a block shaped (channels, samples), with NaN where it is unusable."""
        signal = as_signal(data, len(self._previous))
        out = np.empty_like(signal)
        _screen(
            signal,
            self._flat_samples,
            self._previous,
            self._n_held,
            self.conditions,
            self.n_left_out,
            out,
        )
        return out

    def skip(self) -> None:
        """Pass over a gap, after which each channel counts as one that has never moved."""
        self._previous[:] = np.nan


@kernel
def _screen(
    signal: Signal,
    flat_samples: int,
    previous: Signal,
    n_held: Ints,
    conditions: NDArray[np.uint8],
    n_left_out: Ints,
    out: Signal,
) -> None:
    """Screen `signal` into `out`, and bring the arrays between them up to date.

    `previous` is each channel's latest value, and `n_held` counts the samples that it has lasted.
    """
    for channel in range(len(signal)):
        before = previous[channel]
        held = n_held[channel]
        condition = conditions[channel]
        t = 0
        while t < signal.shape[1]:
            at = channel * signal.shape[1] + t
            # Most stretches are finite and lively throughout, and pass a vector at a time.
            could_pass = 0 < t <= signal.shape[1] - LANES and condition == _GOOD and held == 1
            if could_pass and _is_lively(signal, at):
                store(out, at, load(signal, at))
                t += LANES
                before = signal[channel, t - 1]
                continue
            value = signal[channel, t]
            if not abs(value) < _LARGEST_UV:  # Written so, it is true of NaN too.
                value = np.float32(np.nan)
                condition = _NOT_FINITE
            else:
                # A channel's first value gets a head start, so that it is found flat sooner.
                held_if_new = flat_samples - _NEVER_MOVED_SAMPLES + 1 if np.isnan(before) else 1
                held = held + 1 if value == before else held_if_new
                condition = _FLAT if held >= flat_samples else _GOOD
            out[channel, t] = np.nan if condition else value
            n_left_out[channel] += condition > _GOOD
            before = value
            t += 1
        previous[channel] = before
        n_held[channel] = held
        conditions[channel] = condition


@inlined
def _is_lively(signal: Signal, at: int) -> bool:
    """Tell whether the 32 samples from flat index `at` are all good, given that the one before is.

    They are if they are finite, too few repeat a value to make the channel flat, and the last does
    not repeat one.
    """
    values = load(signal, at)
    before = load(signal, at - 1)
    limit = np.float32(_LARGEST_UV / 2)  # Well short of it, so that rounding cannot matter.
    finite = greater(splat(limit), values) & greater(values, splat(-limit))
    moved = greater(values, before) | greater(before, values)
    few_repeat = LANES - count(moved) < _FLAT_MIN_SAMPLES - 1
    last_moved = moved >> (LANES - 1) == 1
    return bool(finite == ALL_LANES and few_repeat and last_moved)
