"""Re-referencing to the average, the median or the surface Laplacian of the usable channels."""

from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np

from phasewell.arrays import Flags, Floats, Signal
from phasewell.dsp.blocks import as_signal
from phasewell.dsp.conditioning.laplacian import Laplacian, check_laplacian
from phasewell.dsp.kernels.simd import inlined, kernel
from phasewell.errors import UserError
from phasewell.messages import Message
from phasewell.stream import Channel
from phasewell.stream.channels.units import LAPLACIAN_UNIT

ReferenceKind = Literal["recorded", "average", "median", "laplacian"]
REFERENCE_KINDS: tuple[ReferenceKind, ...] = get_args(ReferenceKind)

Electrodes = Sequence[Channel] | int
"""The channels of a signal. For every reference but the Laplacian, their number will do."""


def count_of(channels: Electrodes) -> int:
    """Return how many channels there are."""
    return channels if isinstance(channels, int) else len(channels)


def is_laplacian(channels: Electrodes) -> bool:
    """Tell whether the channels hold a Laplacian already, as those that MNE has transformed do."""
    if isinstance(channels, int) or not channels:
        return False
    return all(channel.unit == LAPLACIAN_UNIT for channel in channels)


class Reference:
    """Subtracts a reference from each sample, with no delay.

        out[channel, t] = signal[channel, t] - (centre[t] + shift)

    The centre is the mean or the median over the channels. Those that are NaN take no part, and
    stay NaN. When a channel leaves or joins, its electrode offset would put a step into every
    other channel. So the shift changes at that moment, by as much as keeps the reference
    continuous.

    The Laplacian is left to `Laplacian`. Channels that hold one already pass through as they are.
    """

    def __init__(self, kind: ReferenceKind, channels: Electrodes) -> None:
        check_reference(kind, channels)
        if kind == "laplacian" and is_laplacian(channels):
            kind = "recorded"
        self._kind = kind
        self._laplacian = Laplacian(_names(channels)) if kind == "laplacian" else None
        self._previous = np.full(count_of(channels), np.nan, dtype=np.float32)
        self._shift = np.zeros(1)  # An array, so that the kernel can change it.

    def process(self, data: Signal) -> Signal:
        """Re-reference a block shaped (channels, samples)."""
        if self._laplacian:
            return self._laplacian.process(data)
        signal = as_signal(data, len(self._previous))
        if self._kind == "recorded":
            return signal
        out = np.empty_like(signal)
        _subtract(signal, self._kind == "median", self._previous, self._shift, out)
        return out

    def skip(self) -> None:
        """Pass over a gap, across which the reference need not be continuous."""
        self._previous[:] = np.nan
        if self._laplacian:
            self._laplacian.skip()


def check_reference(kind: ReferenceKind, channels: Electrodes) -> None:
    """Raise unless there is such a reference, and it can be made of these channels."""
    n_channels = count_of(channels)
    if kind not in REFERENCE_KINDS:
        raise UserError(
            Message(
                "There is no reference {kind}. Choose {choices}.",
                kind=kind,
                choices=", ".join(REFERENCE_KINDS),
            )
        )
    if kind == "average" and n_channels < 2:
        raise UserError(
            Message(
                "The average reference of a single channel leaves nothing. "
                "Add channels, or use the recorded reference."
            )
        )
    if kind == "median" and n_channels < 2:
        raise UserError(
            Message(
                "The median reference of a single channel leaves nothing. "
                "Add channels, or use the recorded reference."
            )
        )
    if kind == "laplacian" and not is_laplacian(channels):
        check_laplacian(_names(channels))


def _names(channels: Electrodes) -> list[str]:
    """Return the channels' names. Those that are only counted go by their numbers."""
    if isinstance(channels, int):
        return [str(row + 1) for row in range(channels)]
    return [channel.name for channel in channels]


@kernel
def _subtract(signal: Signal, median: bool, previous: Signal, shift: Floats, out: Signal) -> None:
    """Re-reference `signal` into `out`. `previous` holds each channel's latest raw sample.

    Wherever it can be, the innermost loop is along a channel, of which the compiler makes vectors.
    """
    n_channels, n_samples = signal.shape
    if n_samples == 0:
        return
    scratch = np.empty(n_channels)
    centres = _medians(signal, scratch) if median else _means(signal)
    left_or_joined = _changes_of_channels(signal, previous)
    reference = np.empty(n_samples)
    for t in range(n_samples):
        if left_or_joined[t]:
            # Let the reference move only as the channels present at both samples moved.
            now = signal[:, t]
            before = signal[:, t - 1] if t else previous
            moved = _centre(now, before, median, scratch) - _centre(before, now, median, scratch)
            shift[0] += _centre(before, before, median, scratch) + moved - centres[t]
            if np.isnan(shift[0]):  # No channel was present at both.
                shift[0] = 0.0
        reference[t] = centres[t] + shift[0]
    for channel in range(n_channels):
        for t in range(n_samples):
            out[channel, t] = signal[channel, t] - reference[t]
        previous[channel] = signal[channel, n_samples - 1]


@inlined
def _means(signal: Signal) -> Floats:
    """Return each sample's mean over the channels that are not NaN."""
    totals = np.zeros(signal.shape[1])
    n_used = np.zeros(signal.shape[1])
    for channel in range(len(signal)):
        for t in range(signal.shape[1]):
            value = signal[channel, t]
            totals[t] += 0.0 if np.isnan(value) else value
            n_used[t] += 0.0 if np.isnan(value) else 1.0
    for t in range(signal.shape[1]):
        totals[t] = totals[t] / n_used[t] if n_used[t] else np.nan
    return totals


@inlined
def _medians(signal: Signal, scratch: Floats) -> Floats:
    """Return each sample's median over the channels that are not NaN."""
    medians = np.empty(signal.shape[1])
    for t in range(signal.shape[1]):
        sample = signal[:, t]
        medians[t] = _centre(sample, sample, True, scratch)
    return medians


@inlined
def _changes_of_channels(signal: Signal, previous: Signal) -> Flags:
    """Tell for each sample whether a channel has become NaN at it, or has ceased to be."""
    changes = np.zeros(signal.shape[1], dtype=np.bool_)
    for channel in range(len(signal)):
        changes[0] |= np.isnan(signal[channel, 0]) != np.isnan(previous[channel])
        for t in range(signal.shape[1] - 1):
            changes[t + 1] |= np.isnan(signal[channel, t + 1]) != np.isnan(signal[channel, t])
    return changes


@kernel
def _centre(values: Signal, others: Signal, median: bool, scratch: Floats) -> float:
    """Return the mean or median of `values`, over the channels that are NaN in neither array."""
    n_used = 0
    total = 0.0
    for channel in range(len(values)):
        value = np.float64(values[channel])
        if np.isnan(value + others[channel]):
            continue
        total += value
        # For the median, an insertion sort keeps the values in order in `scratch`.
        at = n_used
        while median and at > 0 and scratch[at - 1] > value:
            scratch[at] = scratch[at - 1]
            at -= 1
        scratch[at] = value
        n_used += 1
    if n_used == 0:
        return np.nan
    if median:
        return float(scratch[n_used // 2] + scratch[(n_used - 1) // 2]) / 2
    return total / n_used
