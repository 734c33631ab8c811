"""The stretch of a recording that is in view, read and filtered for drawing."""

import math
from dataclasses import dataclass

import numpy as np

from phasewell.arrays import Signal
from phasewell.dsp.conditioning.filters import CausalFilter, band_pass
from phasewell.gui.console.signal.offsets import channel_means
from phasewell.recording.base import Recording, joins_as_gaps
from phasewell.stream import Event

PAGE_S = 10.0
"""How much is in view of a run that has no trials."""
BAND_HZ = (0.5, 40.0)
"""The band of the display filter."""

_HIGHEST_SHARE_OF_RATE = 0.45
"""The band ends no higher than this share of the sampling rate, to stay below Nyquist."""
_SETTLING_S = 4.0
"""Read on each side of the view, for the filter to settle in."""
_MARGIN_S = 0.25
"""The least that is shown on each side of a trial."""
_LENGTH_STEP_S = 2.5
"""The view of a trial lasts a multiple of this."""
_LONGEST_VIEW_S = 20.0


@dataclass(frozen=True)
class InView:
    """A span of samples and its traces, shaped (channels, samples). NaN stands for no signal."""

    span: range
    traces: Signal


def around(trial: Event, sfreq: float) -> range:
    """Return the samples to show for a trial: a round length of time, with the trial in the middle.

    Of a long trial, only the beginning is shown.
    """
    needed_s = trial.n_samples / sfreq + 2 * _MARGIN_S
    rounded_s = math.ceil(needed_s / _LENGTH_STEP_S) * _LENGTH_STEP_S
    length = round(min(rounded_s, _LONGEST_VIEW_S) * sfreq)
    n_before = max((length - trial.n_samples) // 2, round(_MARGIN_S * sfreq))
    start = max(trial.sample - n_before, 0)
    return range(start, start + length)


def read_view(recording: Recording, span: range, filtered: bool) -> InView:
    """Read a span of a recording, with each channel's mean taken off. It may run past the end."""
    sfreq = recording.info.sfreq
    n_settling = round(_SETTLING_S * sfreq)
    first = max(span.start - n_settling, 0)
    if filtered:
        recording = joins_as_gaps(recording)
    data = recording.read(first, span.stop + n_settling)
    if filtered:
        data = _filter_both_ways(data, sfreq)
    shown = data[:, span.start - first : span.stop - first]
    traces = np.full((len(data), len(span)), np.nan, dtype=np.float32)
    traces[:, : shown.shape[1]] = shown - channel_means(shown)
    return InView(span, traces)


def _filter_both_ways(data: Signal, sfreq: float) -> Signal:
    """Band-pass forward and then backward, so that nothing moves against the events."""
    low_hz, high_hz = BAND_HZ
    high_hz = min(high_hz, _HIGHEST_SHARE_OF_RATE * sfreq)
    if high_hz <= low_hz:
        return data
    for _ in range(2):
        band_filter = CausalFilter(band_pass(low_hz, high_hz, sfreq), len(data))
        data = band_filter.process(data)[:, ::-1]
    return data
