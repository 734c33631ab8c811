"""Causal IIR filters for the traces and the decoders. The maps take the unfiltered signal.

SciPy has the same design, but importing `scipy.signal` would take a quarter of a start-up.

A filter is an array of second-order sections in SciPy's layout, shaped (sections, 6). A row is
b0, b1, b2, 1, a1, a2, and stands for (b0 + b1 / z + b2 / z²) / (1 + a1 / z + a2 / z²).
"""

import cmath
import math
from typing import Literal

import numpy as np

from phasewell.arrays import Floats, Signal
from phasewell.dsp.blocks import as_signal
from phasewell.dsp.kernels.simd import (
    ALL_LANES,
    LANES,
    aligned_zeros,
    greater,
    kernel,
    load,
    narrowed,
    select,
    splat,
    store,
    widened,
)
from phasewell.dsp.kernels.transposing import transpose
from phasewell.errors import UserError
from phasewell.messages import Message

_TILE_SAMPLES = 64  # So many are transposed at a time, which fit the fastest cache.


def band_pass(low_hz: float, high_hz: float, sfreq: float, order: Literal[2, 4] = 2) -> Floats:
    """Design a Butterworth band-pass with `order` poles at each edge, as second-order sections.

    Each pole q of the analogue low-pass prototype gives two poles of the band-pass, the roots of
    s² - q (high - low) s + low high. The bilinear transform, s = (z - 1) / (z + 1), then makes a
    digital section of each pole and its conjugate.
    """
    if not 0 < low_hz < high_hz < sfreq / 2:
        raise UserError(
            Message(
                "A filter of {low_hz:g}-{high_hz:g} Hz does not fit between 0 Hz and the Nyquist "
                "frequency, {nyquist_hz:g} Hz.",
                low_hz=low_hz,
                high_hz=high_hz,
                nyquist_hz=sfreq / 2,
            )
        )
    # The edges are warped, so that the bilinear transform puts them where they were asked for.
    low = math.tan(math.pi * low_hz / sfreq)
    high = math.tan(math.pi * high_hz / sfreq)
    width = high - low
    rows = []
    for k in range(order // 2):
        middle = cmath.rect(width / 2, math.pi * (order + 1 + 2 * k) / (2 * order))
        spread = cmath.sqrt(middle**2 - low * high)
        for pole in (middle + spread, middle - spread):
            # Before the bilinear transform, the section is width s / (s² + c1 s + c0).
            c1 = -2 * pole.real
            c0 = abs(pole) ** 2
            rows.append([width, 0, -width, 1 + c1 + c0, 2 * (c0 - 1), 1 - c1 + c0])
    sections = np.array(rows)
    return np.asarray(sections / sections[:, 3:4])


class CausalFilter:
    """Runs second-order sections forward over a signal that arrives in blocks, in float64.

    The delay is the sections' group delay. A channel starts, and starts again after NaN, as if it
    had always held its first value, so an electrode offset causes no transient.
    """

    def __init__(self, sections: Floats, n_channels: int) -> None:
        self._sections = np.ascontiguousarray(sections, dtype=np.float64)
        self._at_rest = _state_at_rest(self._sections)
        self._n_channels = n_channels
        # Two delayed values for each section and channel. NaN means that a channel must start.
        shape = (math.ceil(n_channels / LANES), len(sections), 2, LANES)
        self._state = aligned_zeros(math.prod(shape), np.float64).reshape(shape)
        self.skip()

    def process(self, data: Signal) -> Signal:
        """Filter a block shaped (channels, samples)."""
        signal = as_signal(data, self._n_channels)
        out = np.empty_like(signal)
        _apply_sections(signal, self._sections, self._at_rest, self._state, out)
        return out

    def skip(self) -> None:
        """Pass over a gap, after which every channel starts again."""
        self._state[:] = np.nan


def _state_at_rest(sections: Floats) -> Floats:
    """Return the state, shaped (sections, 2), after an input that has always been 1."""
    gains_at_0_hz = sections[:, :3].sum(axis=1) / sections[:, 3:].sum(axis=1)
    outputs = np.cumprod(gains_at_0_hz)
    inputs = np.concatenate([[1], outputs[:-1]])
    b0, _, b2, _, _, a2 = sections.T
    return np.column_stack([outputs - b0 * inputs, b2 * inputs - a2 * outputs])


@kernel
def _apply_sections(
    signal: Signal, sections: Floats, at_rest: Floats, state: Floats, out: Signal
) -> None:
    """Filter `signal` into `out` in transposed direct form II, and bring `state` up to date.

    The lanes are 32 channels, since those do not wait on each other. `state` is shaped (groups of
    32 channels, sections, 2, lanes), and `tile` is flat (samples, lanes).
    """
    n_channels, n_samples = signal.shape
    flat_signal = signal.ravel()
    flat_out = out.ravel()
    tile = aligned_zeros(_TILE_SAMPLES * LANES, np.float32)
    for group in range(len(state)):
        n_lanes = min(n_channels - group * LANES, LANES)
        tile[:] = 0  # The spare lanes filter zeros.
        for first in range(0, n_samples, _TILE_SAMPLES):
            length = min(n_samples - first, _TILE_SAMPLES)
            corner = group * LANES * n_samples + first
            transpose(flat_signal[corner:], n_samples, tile, LANES, n_lanes, length)
            _filter_tile(tile[: length * LANES], sections, at_rest, state[group])
            transpose(tile, LANES, flat_out[corner:], n_samples, length, n_lanes)


@kernel
def _filter_tile(tile: Signal, sections: Floats, at_rest: Floats, state: Floats) -> None:
    """Filter flat (samples, lanes) in place. `state` is shaped (sections, 2, lanes)."""
    for at in range(0, len(tile), LANES):
        x = widened(load(tile, at))
        delayed = load(state, 0)
        running = greater(delayed, splat(-np.inf)) & greater(splat(np.inf), delayed)
        if running != ALL_LANES:
            # The filter is linear, so its state at rest scales with the value that is held.
            for row in range(2 * len(sections)):
                held = splat(at_rest[row // 2, row % 2]) * x
                store(state, row * LANES, select(running, load(state, row * LANES), held))
        for section in range(len(sections)):
            b0 = splat(sections[section, 0])
            b1 = splat(sections[section, 1])
            b2 = splat(sections[section, 2])
            a1 = splat(sections[section, 4])
            a2 = splat(sections[section, 5])
            first = 2 * section * LANES
            second = first + LANES
            y = b0 * x + load(state, first)
            store(state, first, b1 * x - a1 * y + load(state, second))
            store(state, second, b2 * x - a2 * y)
            x = y
        store(tile, at, narrowed(x))
