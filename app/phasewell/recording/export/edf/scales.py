"""The integers that stand for each channel's values in EDF and BDF, and what they lose.

NaN, gaps and padding become zero, unless reaching zero would coarsen a channel with a large offset;
they then get its nearest value. In a unit other than µV, a step is too coarse if it exceeds the
channel's median change between samples.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phasewell.arrays import Flags, Signal
from phasewell.errors import listing
from phasewell.progress import Progress
from phasewell.recording.base import Recording, chunk_samples, cut
from phasewell.recording.export.gaps import in_gap
from phasewell.stream import Channel, StreamInfo

_FIELD_WIDTH = 8
_COARSE_UV = 0.1  # About the step of a research amplifier, and well under its noise.
_CELLS = 250


@dataclass(frozen=True)
class Scale:
    """The header's straight line from integers to values. `low` and `high` are its very text."""

    low: str
    high: str
    digital_low: int
    digital_high: int
    exact: bool = False
    wraps: bool = False

    @property
    def step(self) -> float:
        return (float(self.high) - float(self.low)) / (self.digital_high - self.digital_low)


@dataclass
class Survey:
    """What one channel holds outside the gaps. `detail` is its usual change between samples."""

    channel: Channel
    low: float = math.inf
    high: float = -math.inf
    low_at: int = 0
    high_at: int = 0
    whole_numbers: bool = True
    n_missing: int = 0
    first_missing: int = 0
    detail: float = math.inf

    @property
    def coarse_step(self) -> float:
        """A step above this loses something that matters."""
        return _COARSE_UV if self.channel.unit == "µV" else self.detail

    def take(self, start: int, values: Signal, lost: Flags) -> None:
        finite = np.isfinite(values)
        lows = highs = kept = values
        if not finite.all():
            missing = np.flatnonzero(~finite & ~lost)
            if missing.size and not self.n_missing:
                self.first_missing = start + int(missing[0])
            self.n_missing += missing.size
            lows, highs = np.where(finite, values, np.inf), np.where(finite, values, -np.inf)
            kept = values[finite]
        lowest, highest = int(lows.argmin()), int(highs.argmax())
        if float(lows[lowest]) < self.low:
            self.low, self.low_at = float(lows[lowest]), start + lowest
        if float(highs[highest]) > self.high:
            self.high, self.high_at = float(highs[highest]), start + highest
        self.whole_numbers = self.whole_numbers and bool((kept == np.rint(kept)).all())
        if self.channel.unit != "µV" and kept.size > 1:
            change = float(np.median(np.abs(np.diff(kept.astype(np.float64)))))
            self.detail = min(self.detail, change or math.inf)


def survey(recording: Recording, progress: Progress) -> list[Survey]:
    surveys = [Survey(channel) for channel in recording.info.channels]
    for start, stop in cut(recording.span(), chunk_samples(recording)):
        lost = in_gap(recording, start, stop)
        for found, values in zip(surveys, recording.read(start, stop), strict=True):
            found.take(start, values, lost)
        progress("Finding each channel's range", stop / recording.n_samples)
    return surveys


def choose_scale(found: Survey, bits: int, has_gaps: bool) -> Scale:
    """The finest scale that clips nothing. It reaches zero, for gaps, if that costs little."""
    low, high = (found.low, found.high) if found.low <= found.high else (0.0, 0.0)
    if found.whole_numbers:
        if scale := _counting(int(low), int(high), bits):
            return scale
        if found.channel.kind == "trigger":
            half = 1 << bits - 1
            return Scale("0", str(2 * half - 1), -half, half - 1, exact=True, wraps=True)
    tight = _spanning(low, high, bits)
    if has_gaps or found.n_missing:
        wide = _spanning(min(low, 0), max(high, 0), bits)
        if wide.step <= max(found.coarse_step, tight.step):
            return wide
    return tight


def digitise(data: Signal, scales: Sequence[Scale]) -> NDArray[np.int32]:
    """Both shaped (channels, samples). What is not finite becomes the value nearest to zero."""
    digital = np.empty(data.shape, dtype="<i4")
    for out, row, scale in zip(digital, data, scales, strict=True):
        values = np.where(np.isfinite(row), row, 0).astype(np.float64)
        if scale.wraps:
            values %= float(scale.high) + 1
        steps = np.rint((values - float(scale.low)) / scale.step)
        out[:] = np.clip(steps + scale.digital_low, scale.digital_low, scale.digital_high)
    return digital


def losses(
    info: StreamInfo, surveys: Sequence[Survey], scales: Sequence[Scale], bits: int, has_gaps: bool
) -> list[str]:
    """Warnings that say in which channels, and when, the file differs from the recording."""
    coarse, missing, wrapped, offset = [], [], [], []
    for found, scale in sorted(zip(surveys, scales, strict=True), key=lambda pair: -pair[1].step):
        name = found.channel.name
        if not scale.exact and scale.step > found.coarse_step:
            coarse.append(_coarseness(found, scale, info.sfreq))
        if found.n_missing:
            missing.append(
                f"{name} ({found.n_missing} from {found.first_missing / info.sfreq:g} s)"
            )
        if scale.wraps:
            wrapped.append(name)
        if (has_gaps or found.n_missing) and not float(scale.low) <= 0 <= float(scale.high):
            offset.append(name)
    finer = "BDF or BrainVision" if bits < 24 else "BrainVision"
    sentences = (
        (coarse, f"Precision is lost in {bits} bits: {{}}. Convert to {finer} to keep it."),
        (missing, "NaN or infinite samples are written as zeros: {}. BrainVision keeps them."),
        (wrapped, f"Only the low {bits} bits of the codes in {{}} fit. {finer} keeps them all."),
        (offset, "Zero is far outside the range of {}, so the nearest value stands in for it."),
    )
    return [sentence.format(listing(names, most=8)) for names, sentence in sentences if names]


def _coarseness(found: Survey, scale: Scale, sfreq: float) -> str:
    unit = " µV" if found.channel.unit == "µV" else ""
    return (
        f"{found.channel.name} has steps of {scale.step:.2g}{unit} (it spans {found.low:g} at "
        f"{found.low_at / sfreq:g} s to {found.high:g} at {found.high_at / sfreq:g} s)"
    )


def _counting(low: int, high: int, bits: int) -> Scale | None:
    """Steps of exactly one, unshifted if possible: some readers take trigger codes unscaled."""
    half = 1 << bits - 1
    for first in (-half, 0, low):
        texts = str(first), str(first + 2 * half - 1)
        if first <= low and high < first + 2 * half and max(map(len, texts)) <= _FIELD_WIDTH:
            return Scale(*texts, -half, half - 1, exact=True)
    return None


def _spanning(low: float, high: float, bits: int) -> Scale:
    """Limits that print exactly and are whole numbers of steps from zero, so zero is exact too."""
    size = max(abs(low), abs(high))
    with_exponent = not 1e-3 <= size < 9e6
    exponent = math.floor(math.log10(size)) - _FIELD_WIDTH
    while True:
        first, last = math.floor(low / 10.0**exponent), math.ceil(high / 10.0**exponent)
        cell = max(-((first - last) // _CELLS), 1)
        first, last = first // cell, max(-(-last // cell), first // cell + 1)
        texts = [_decimal(edge * cell, exponent, with_exponent) for edge in (first, last)]
        if max(map(len, texts)) <= _FIELD_WIDTH:
            half, n_cells = 1 << bits - 1, last - first
            return Scale(texts[0], texts[1], -half, (2 * half - 1) // n_cells * n_cells - half)
        exponent += 1


def _decimal(digits: int, exponent: int, with_exponent: bool) -> str:
    if with_exponent:
        return f"{digits}E{exponent:+d}"
    return f"{digits * 10.0**exponent:.{max(-exponent, 0)}f}"
