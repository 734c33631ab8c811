"""The mains line as a clock: where it lies among the samples shows the rate that took them."""

import cmath
import math
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from phasewell.arrays import Floats, Signal

_MAINS_HZ = (50, 60)
_TOLERANCE = 0.004
"""How far the line may be from its place, as a share. A grid keeps within 0.2% nearly always."""
_SHARES_OF_SHIFT = (0, 0.33, 0.67, 1, 1.33)
"""An excerpt may have lost less than the whole stream, or a little more."""
_SEGMENT_S = 2.0
_PADDING = 8
"""A segment is padded to this many times its length, so that a peak can be placed finely."""
_LEAST_PROMINENCE = 6.0
"""A line has this many times the median power of the band around it."""
_MOST_CHANNELS = 8


def rate_by_mains(
    excerpts: Sequence[Signal], apparent_hz: float, faster_hz: Sequence[float], packet_size: int
) -> float | None:
    """Return the one rate that puts the mains line where it is, or None if the line cannot tell.

    `excerpts` are EEG as it is stored, each shaped (channels, samples). The samples come at
    `apparent_hz`. That is the true rate, or else one of `faster_hz` is, with packets lost.
    """
    places = {apparent_hz: [mains_hz / apparent_hz for mains_hz in _MAINS_HZ]}
    for rate_hz in faster_hz:
        lost_share = 1 - apparent_hz / rate_hz
        places[rate_hz] = [
            place
            for mains_hz in _MAINS_HZ
            for place in _places_with_loss(mains_hz / rate_hz, lost_share, packet_size)
        ]
    all_places = [_aliased(place) for of_rate in places.values() for place in of_rate]
    length = round(_SEGMENT_S * apparent_hz)
    line = _line(excerpts, length, 0.9 * min(all_places), 1.1 * max(all_places))
    if line is None:
        return None

    def error(rate_hz: float) -> float:
        return min(abs(_aliased(place) - line) / place for place in places[rate_hz])

    best_hz, *others_hz = sorted(places, key=error)
    has_rival = bool(others_hz) and error(others_hz[0]) < max(2 * error(best_hz), _TOLERANCE / 2)
    return best_hz if error(best_hz) < _TOLERANCE and not has_rival else None


def _places_with_loss(cycles: float, lost_share: float, packet_size: int) -> list[float]:
    """Return where a line of `cycles` a sample may lie once the lost packets are closed up.

    Each loss makes its phase jump by a packet's angle a, which moves the line. With a share p lost
    by chance it moves by -arg(1 - p exp(i a)) a packet, and with even losses by a p / (1 - p).
    """
    angle = math.remainder(2 * math.pi * cycles * packet_size, 2 * math.pi)
    by_chance = -cmath.phase(1 - lost_share * cmath.exp(1j * angle))
    shifts = [by_chance * share for share in _SHARES_OF_SHIFT]
    if cycles * packet_size > 0.5:  # Or else even losses look just like a slower rate.
        shifts.append(angle * lost_share / (1 - lost_share))
    return [cycles + shift / (2 * math.pi * packet_size) for shift in shifts]


def _aliased(cycles: float) -> float:
    return abs(math.remainder(cycles, 1))


def _line(excerpts: Sequence[Signal], length: int, low: float, high: float) -> float | None:
    """Return the cycles a sample of the highest peak from `low` to `high`, if it stands out."""
    powers = [_power(excerpt, length) for excerpt in excerpts if excerpt.shape[1] > length > 0]
    if not powers:
        return None
    cycles = np.fft.rfftfreq(_PADDING * length)
    in_band = (cycles >= low) & (cycles <= high)
    by_channel = np.sum(powers, axis=0)[:, in_band]
    if not by_channel.size:
        return None
    medians = np.median(by_channel, axis=1, keepdims=True)
    is_live = medians[:, 0] > 0
    if not is_live.any():
        return None
    prominence = (by_channel[is_live] / medians[is_live]).mean(axis=0)
    if prominence.max() < _LEAST_PROMINENCE:
        return None
    # Losses broaden the line, so its middle is a better guide than its top.
    top = int(prominence.argmax())
    near = slice(max(top - 2 * _PADDING, 0), top + 2 * _PADDING + 1)
    return float(np.average(cycles[in_band][near], weights=prominence[near] ** 2))


def _power(excerpt: Signal, length: int) -> Floats:
    """Return Welch's spectrum of an excerpt's differences, shaped (channels, frequencies)."""
    signal = np.nan_to_num(excerpt[:_MOST_CHANNELS].astype(np.float64), posinf=0, neginf=0)
    segments = sliding_window_view(np.diff(signal), length, axis=1)[:, :: max(length // 2, 1)]
    spectra = np.fft.rfft(segments * np.hanning(length), _PADDING * length)
    return np.asarray((np.abs(spectra) ** 2).sum(axis=1))
