"""The simulator's filters. Importing `scipy.signal` would take a third of the demo's start-up."""

import cmath
import math
from contextlib import suppress

import numba
import numpy as np

from phasewell.stream import Floats


class Filter:
    """Sections (b0, b1, b2, a1, a2), run along each of `n_streams` rows, starting from rest."""

    def __init__(self, sections: Floats, n_streams: int) -> None:
        self._sections = np.array(sections, dtype=np.float64)
        self._state = np.zeros((len(sections), 2, n_streams))

    def process(self, streams: Floats) -> Floats:
        by_sample = np.array(streams.T, dtype=np.float64, order="C")
        _run(self._sections, self._state, by_sample)
        return by_sample.T


def band(low_hz: float, high_hz: float, sfreq: float) -> Floats:
    """A Butterworth band-pass with two poles at each edge, and any gain."""
    low, high = (math.tan(math.pi * edge_hz / sfreq) for edge_hz in (low_hz, high_hz))
    s = np.roots([1, cmath.rect(high - low, math.pi / 4), low * high])
    return np.array([[1, 0, -1, -2 * z.real, abs(z) ** 2] for z in (1 + s) / (1 - s)])


def one_over_f(sfreq: float) -> Floats:
    """Poles and zeros that alternate along the spectrum make power fall as about f ** -1.4."""
    poles_hz = 0.4 * 4.0 ** np.arange(4 + (sfreq > 400))
    zeros, poles = (np.exp(-2 * np.pi * hz / sfreq) for hz in (poles_hz * 4.0**0.7, poles_hz))
    return np.array([[1, -zero, 0, -pole, 0] for zero, pole in zip(zeros, poles, strict=True)])


def lag(time_s: float, sfreq: float) -> Floats:
    """An exponential approach to the input."""
    decay = math.exp(-1 / (time_s * sfreq))
    return np.array([[1 - decay, 0, 0, -decay, 0]])


@numba.njit(nogil=True)  # type: ignore[untyped-decorator]
def _run(sections: Floats, state: Floats, values: Floats) -> None:
    for section in range(len(sections)):
        b0, b1, b2, a1, a2 = sections[section]
        for t in range(len(values)):
            for stream in range(values.shape[1]):
                x = values[t, stream]
                y = values[t, stream] = b0 * x + state[section, 0, stream]
                state[section, 0, stream] = b1 * x - a1 * y + state[section, 1, stream]
                state[section, 1, stream] = b2 * x - a2 * y


with suppress(RuntimeError):  # There is no folder to write to.
    _run.enable_caching()
