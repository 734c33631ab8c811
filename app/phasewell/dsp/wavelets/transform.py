"""The streaming Morlet wavelet transform.

For a signal x and a wavelet w of half-length h, the coefficient of sample s is

    sum of w[k] x[s - k], for k from -h to h

which is known h samples after s. `morlet.py` defines w, and rewrites that sum as a few taps on the
steps between samples.

The recent steps are kept at several levels. Level 0 holds the steps themselves, and each further
level holds them smoothed for the wavelets whose nodes have one spacing. A level is flat, in the
order (samples, channels).
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from phasewell.arrays import Floats, Ints, Phasors, Signal
from phasewell.dsp.blocks import as_signal
from phasewell.dsp.kernels.simd import (
    LANES,
    aligned_empty,
    aligned_zeros,
    butterfly,
    inlined,
    kernel,
    load,
    multiply_add,
    splat,
    store,
    store_pairs,
)
from phasewell.dsp.kernels.transposing import transpose
from phasewell.dsp.wavelets.morlet import fewest_taps, half_length, interpolator, morlet
from phasewell.errors import UserError
from phasewell.messages import Message

MAX_DELAY_SAMPLES = 1 << 16
"""The greatest half-length that a wavelet may have."""

_LEAST_ROOM = 1024  # Room for new samples, so that the old ones seldom have to be moved back.


class StreamingCWT:
    """Morlet coefficients of a signal that arrives in blocks of any size.

    Each sample in gives one coefficient out per frequency and channel. Row k runs `delays[k]`
    samples behind the input, so no row waits for a slower one. A coefficient is NaN where its
    wavelet reaches before the start, into a gap or over a sample that is not finite.
    """

    def __init__(
        self, sfreq: float, n_channels: int, freqs: Sequence[float] | Floats, cycles: float = 7.0
    ) -> None:
        self.freqs: Floats = np.array(freqs, dtype=np.float64)
        if n_channels < 1 or self.freqs.ndim != 1 or len(self.freqs) == 0:
            raise UserError(
                Message("The wavelet transform needs at least one channel and one frequency.")
            )
        self.delays = wavelet_delays(self.freqs, cycles, sfreq)
        self._n_channels = n_channels

        row_taps = [fewest_taps(morlet(freq_hz, cycles, sfreq)) for freq_hz in self.freqs]
        level_spacings = sorted({1, *(taps.spacing for taps in row_taps)})
        smoothers = [interpolator(spacing) for spacing in level_spacings]
        self._smoothers = _stacked(smoothers, np.float32)
        self._smoother_lengths = _lengths(smoothers)
        nodes_then_edge = [np.concatenate([taps.nodes, taps.edge]) for taps in row_taps]
        self._taps = _stacked(nodes_then_edge, np.complex64)
        self._tap_layout = np.array(
            [
                (level_spacings.index(taps.spacing), taps.spacing, len(taps.nodes), len(taps.edge))
                for taps in row_taps
            ]
        )

        self._n_kept = 2 * int(self.delays.max())  # The past steps that the longest wavelet spans.
        self._previous = np.full(n_channels, np.nan, dtype=np.float32)
        self._steps = self._levels_with_room_for(max(self._n_kept, _LEAST_ROOM))
        self._n_filled = self._n_kept  # What came before the start is NaN.

    def process(self, data: ArrayLike) -> Phasors:
        """Take (channels, samples); give complex64 (frequencies, channels, samples).

        If the block starts at sample s, entry [k, :, t] belongs to sample s + t - delays[k].
        """
        signal = as_signal(data, self._n_channels)
        n_samples = signal.shape[1]
        shape = (len(self.freqs), n_samples, self._n_channels)
        size = math.prod(shape)
        self._append(signal)
        out = _convolve(
            self._steps,
            self._n_filled,
            self._smoother_lengths,
            self._taps,
            self._tap_layout,
            self.delays,
            n_samples,
            self._n_channels,
        )
        # Channels stay adjacent in memory, which is how the next stage wants them.
        return out.view(np.complex64)[:size].reshape(shape).transpose(0, 2, 1)

    def skip(self, n_samples: int) -> None:
        """Pass over a gap. None of the `n_samples` coefficients of any row would have existed."""
        n_within_reach = min(n_samples, self._n_kept)
        self._append(np.full((self._n_channels, n_within_reach), np.nan, np.float32))

    def _append(self, signal: Signal) -> None:
        """Add a block's steps to every level, which grows first if the block would not fit."""
        n_samples = signal.shape[1]
        if (self._n_kept + n_samples) * self._n_channels + LANES > self._steps.shape[1]:
            outgrown = self._steps
            self._steps = self._levels_with_room_for(n_samples)
            self._steps[:, : outgrown.shape[1]] = outgrown
        self._n_filled = _append_steps(
            signal,
            self._previous,
            self._steps,
            self._n_filled,
            self._n_kept,
            self._smoothers,
            self._smoother_lengths,
        )

    def _levels_with_room_for(self, n_samples: int) -> Signal:
        """Make the levels, full of NaN. Each is whole vectors long, with one more for slack."""
        n_vectors = math.ceil((self._n_kept + n_samples) * self._n_channels / LANES) + 1
        level_size = n_vectors * LANES
        n_levels = len(self._smoother_lengths)
        steps: Signal = aligned_zeros(n_levels * level_size, np.float32).reshape(-1, level_size)
        steps[:] = np.nan
        return steps


def wavelet_delays(freqs: Floats, cycles: float, sfreq: float) -> Ints:
    """Return each wavelet's half-length in samples. Raises if one of them does not fit."""
    if not all(0 < value < math.inf for value in (sfreq, cycles, *freqs)):
        raise UserError(
            Message("The sampling rate, the frequencies and the cycles must be above 0.")
        )
    if freqs.max() >= sfreq / 2:
        raise UserError(
            Message(
                "The band reaches {high_hz:g} Hz, but the Nyquist frequency of a signal sampled "
                "at {sfreq:g} Hz is {nyquist_hz:g} Hz. "
                "Choose a band that ends below {nyquist_hz:g} Hz.",
                high_hz=freqs.max(),
                sfreq=sfreq,
                nyquist_hz=sfreq / 2,
            )
        )
    longest_delay = 4 * cycles / (2 * math.pi * freqs.min()) * sfreq  # It may be infinite.
    if longest_delay > MAX_DELAY_SAMPLES:
        raise UserError(
            Message(
                "A wavelet of {cycles:g} cycles at {low_hz:g} Hz would reach more than "
                "{most} samples each way. Raise the band or take fewer cycles.",
                cycles=cycles,
                low_hz=freqs.min(),
                most=MAX_DELAY_SAMPLES,
            )
        )
    return np.array([half_length(freq_hz, cycles, sfreq) for freq_hz in freqs], dtype=np.int64)


def _lengths(rows: Sequence[NDArray[Any]]) -> Ints:
    return np.array([len(row) for row in rows], dtype=np.int64)


def _stacked(rows: Sequence[NDArray[Any]], dtype: DTypeLike) -> NDArray[Any]:
    """Put rows of different lengths into one array for a kernel, padding them with zeros."""
    longest = _lengths(rows).max()
    return np.array([np.pad(row, (0, longest - len(row))) for row in rows], dtype=dtype)


@kernel
def _append_steps(
    signal: Signal,
    previous: Signal,
    steps: Signal,
    n_filled: int,
    n_kept: int,
    smoothers: Signal,
    smoother_lengths: Ints,
) -> int:
    """Add each sample's difference from the one before to level 0, and smooth the other levels.

    A smoothed level runs half of its smoother's length behind. Returns the new `n_filled`, which
    counts the samples that a level holds.
    """
    n_channels, n_samples = signal.shape
    if (n_filled + n_samples) * n_channels + LANES > steps.shape[1]:
        # The levels are full, so move the steps that are still needed to the front.
        dropped = (n_filled - n_kept) * n_channels
        for level in range(len(steps)):
            for at in range(n_kept * n_channels):
                steps[level, at] = steps[level, dropped + at]
        n_filled = n_kept
    newest = steps[0, n_filled * n_channels :]
    transpose(signal.ravel(), n_samples, newest, n_channels, n_channels, n_samples)
    for t in range(n_samples):
        for channel in range(n_channels):
            place = np.uint64(t * n_channels + channel)  # Unsigned, which allows vector code.
            value = newest[place] if np.isfinite(newest[place]) else np.float32(np.nan)
            newest[place] = value - previous[channel]
            previous[channel] = value
    for level in range(1, len(steps)):
        for at in range(n_filled * n_channels, (n_filled + n_samples) * n_channels, LANES):
            smooth = splat(np.float32(0))
            for tap in range(smoother_lengths[level]):
                step = load(steps, at - tap * n_channels)
                smooth = multiply_add(splat(smoothers[level, tap]), step, smooth)
            store(steps, level * steps.shape[1] + at, smooth)
    return int(n_filled + n_samples)


@kernel
def _convolve(
    steps: Signal,
    n_filled: int,
    smoother_lengths: Ints,
    taps: Phasors,
    tap_layout: Ints,
    delays: Ints,
    n_samples: int,
    n_channels: int,
) -> Signal:
    """Return the newest samples' coefficients, flat (frequencies, samples, channels, 2).

    Vectors run along the flat index, so no lane is idle whatever the number of channels. A
    row's last vector spills into the next row, which overwrites it. Each coefficient is summed
    in one fixed order, so block sizes cannot change a single bit.
    """
    row_size = n_samples * n_channels
    out: Signal = aligned_empty(2 * (len(delays) * row_size + LANES), np.float32)  # With slack.
    zero = splat(np.float32(0))
    for row in range(len(delays)):
        level, spacing, n_nodes, n_edge = tap_layout[row]
        nodes = taps[row, :n_nodes]
        edge = taps[row, n_nodes : n_nodes + n_edge]
        # Where the row's first new coefficient is centred: in level 0, and in its smoothed level.
        centre = (n_filled - n_samples - delays[row]) * n_channels
        smoothed = level * steps.shape[1] + centre + smoother_lengths[level] // 2 * n_channels
        for at in range(0, row_size, LANES):
            sums = (zero, zero)
            sums = _add_taps(sums, steps, centre + at, n_channels, edge, delays[row] - n_edge, 1)
            sums = _add_taps(sums, steps, smoothed + at, n_channels, nodes, spacing // 2, spacing)
            store_pairs(out, 2 * (row * row_size + at), sums)
    return out


@inlined
def _add_taps(
    sums: Any, steps: Signal, centre: int, n_channels: int, taps: Phasors, first: int, spacing: int
) -> Any:
    """Add the taps that lie `first`, `first + spacing`, ... samples either side of `centre`.

    `sums` is a vector of real parts and one of imaginary parts.
    """
    for tap in range(len(taps)):
        distance = (first + tap * spacing) * n_channels
        later = centre + n_channels + distance
        earlier = centre - distance
        # The real part is odd and the imaginary part even: one pair of loads serves both.
        sums = butterfly(sums, steps, (later, earlier, taps[tap].real, taps[tap].imag))
    return sums
