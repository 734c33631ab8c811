"""Comparing the size of the EEG between recordings, to notice a wrong gain or unit."""

from collections.abc import Sequence
from contextlib import suppress
from statistics import median_low
from typing import NamedTuple

import numpy as np

from phasewell.errors import UserError, listing
from phasewell.messages import Message
from phasewell.recording.base import Recording

_RATIO_OF_DAYS = 4.0
"""One person's sizes this far apart are remarked on. Closing the eyes may double the size."""
_RATIO_OF_PEOPLE = 8.0
"""The same for two people. The extremes of 25 in PhysioNet's motor data differ by nearly that."""
_BAND_HZ = (6.0, 30.0)
"""Where the size is measured: above drift and blinks, and below the mains."""
_EXCERPT_S = 2.0
_N_EXCERPTS = 7
_MOST_NAMED = 4


class _Size(NamedTuple):
    uv: float
    file: str


def size_uv(recording: Recording, channels: Sequence[str] | None = None) -> float | None:
    """Return the usual root mean square of the EEG, or of these channels, from 6 to 30 Hz.

    It is the median over the channels and a few excerpts, so neither some bad electrodes nor some
    bad seconds move it. It is None if nothing varies.
    """
    info = recording.info
    found = (info.find(name) for name in channels or info.signal_names)
    rows = [row for row in found if row is not None and info.channels[row].unit == "µV"]
    length = min(round(_EXCERPT_S * info.sfreq), recording.n_samples)
    if not rows or length < 2:
        return None
    window = np.hanning(length + 2)[1:-1]
    freqs_hz = np.fft.rfftfreq(length, 1 / info.sfreq)
    in_band = (freqs_hz >= _BAND_HZ[0]) & (freqs_hz <= _BAND_HZ[1])
    starts = np.linspace(0, recording.n_samples - length, _N_EXCERPTS + 2)[1:-1]
    sizes: list[float] = []
    for start in starts.astype(int).tolist():
        with suppress(UserError):  # Damage is for the job to report, if it needs those samples.
            signal = recording.read(start, start + length)[rows].astype(np.float64)
            signal = signal[np.isfinite(signal).all(axis=1)]
            signal = signal[np.ptp(signal, axis=1) > 0]
            signal -= signal.mean(axis=1, keepdims=True)
            power = np.abs(np.fft.rfft(signal * window)[:, in_band]) ** 2
            sizes += np.sqrt(2 * power.sum(axis=1) / (length * (window**2).sum())).tolist()
    return float(np.median(sizes)) if any(sizes) else None


def are_unlike(first_uv: float, second_uv: float, ratio: float = _RATIO_OF_DAYS) -> bool:
    """Tell whether two sizes are too far apart, by default for one person on two days."""
    return max(first_uv, second_uv) >= ratio * min(first_uv, second_uv)


def scale_warnings(subjects: Sequence[Sequence[Recording]]) -> list[Message]:
    """Warn of each subject's recordings whose EEG is far larger or smaller than their others'."""
    warnings = []
    for recordings in subjects:
        if len(recordings) > 1:
            warnings += _unlike_warnings(_sizes(recordings), _RATIO_OF_DAYS)
    return warnings


def subject_scale_warnings(subjects: Sequence[Sequence[Recording]]) -> list[Message]:
    """Warn of the subjects whose EEG is far larger or smaller than the other subjects'."""
    if len(subjects) < 2:
        return []
    usual_sizes = [median_low(sizes) for sizes in map(_sizes, subjects) if sizes]
    return _unlike_warnings(usual_sizes, _RATIO_OF_PEOPLE)


def _sizes(recordings: Sequence[Recording]) -> list[_Size]:
    measured = ((size_uv(recording), recording.info.name) for recording in recordings)
    return [_Size(size, name) for size, name in measured if size]


def _unlike_warnings(sizes: Sequence[_Size], ratio: float) -> list[Message]:
    if not sizes:
        return []
    usual = median_low(sizes)
    unlike = [
        Message("{file} ({size:.3g} µV)", file=size.file, size=size.uv)
        for size in sizes
        if are_unlike(size.uv, usual.uv, ratio)
    ]
    if not unlike:
        return []
    warning = Message(
        "The recordings differ in scale. The EEG's amplitude is {size:.3g} µV in {file}, and far "
        "from that in: {files}. Check the gain and the unit that each was saved with, since a "
        "model does not carry over from one scale to another.",
        size=usual.uv,
        file=usual.file,
        files=listing(unlike, _MOST_NAMED),
    )
    return [warning]
