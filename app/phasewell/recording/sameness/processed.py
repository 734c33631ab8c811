"""Knowing a recording again after it was filtered, resampled or given another reference.

Its samples are then others, and so are its keys. But the phases of its spectrum stay, in the
difference between two channels. Only recordings that begin at the same instant are compared so.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from phasewell.errors import UserError
from phasewell.recording.base import Recording
from phasewell.recording.sameness.fingerprint import stored_samples
from phasewell.recording.sameness.overlaps import Excerpt
from phasewell.recording.statuses import is_mark

_SETTLING_S = 2.0
"""The first window begins after this, clear of a filter's edge."""
_WINDOW_S = 8.0
_BINS = slice(64, 200)
"""8 to 25 Hz in a window's spectrum, which most filters pass."""
_LOWEST_BIN = 32
_LEAST_FLATNESS = 1e-3
"""A spectrum whose median there is less than this share of its peak above 4 Hz is a few tones."""
_MOST_CHANNEL_PAIRS = 4
_LEAST_AGREEMENT = 0.8
"""The mean cosine of the differences in phase. Between different recordings it is 0 ± 0.1."""

_Phases = NDArray[np.complex64]


def processed_copies(excerpts: Sequence[Excerpt]) -> Iterator[tuple[int, int]]:
    """Yield the indices of each excerpt that is an earlier one in another form, the earlier first.

    They must agree at their start and in their middle. Simulated runs share their noise by design,
    and are not compared.
    """
    least_s = _SETTLING_S + _WINDOW_S
    numbers = [
        number
        for number, excerpt in enumerate(excerpts)
        if _length_s(excerpt) >= least_s and not excerpt.recording.info.simulated
    ]
    if len(numbers) < 2:
        return
    pairs = _channel_pairs([excerpts[number].recording for number in numbers])
    starts = np.array([_phases(excerpts[number], pairs, _SETTLING_S) for number in numbers])
    for place, later in enumerate(numbers):
        for earlier_place in np.flatnonzero(_agree(starts[:place], starts[place])).tolist():
            earlier = numbers[earlier_place]
            if _agree_further(excerpts[earlier], excerpts[later], pairs):
                yield earlier, later
                break


def _length_s(excerpt: Excerpt) -> float:
    return len(excerpt.span) / excerpt.recording.info.sfreq


def _channel_pairs(recordings: Sequence[Recording]) -> list[tuple[str, str]]:
    """Pair the names that most recordings have."""
    counts = Counter(name for recording in recordings for name in recording.info.signal_names)
    names = [name for name, _ in counts.most_common(2 * _MOST_CHANNEL_PAIRS)]
    return list(zip(names[::2], names[1::2], strict=False))


def _phases(excerpt: Excerpt, pairs: Sequence[tuple[str, str]], start_s: float) -> _Phases:
    """Return unit phasors shaped (pairs, bins) for a window, with zeros for an unusable pair."""
    info = excerpt.recording.info
    phases = np.zeros((len(pairs), _BINS.stop - _BINS.start), dtype=np.complex64)
    start = excerpt.span.start + round(start_s * info.sfreq)
    try:
        signal = stored_samples(excerpt.recording, start, start + round(_WINDOW_S * info.sfreq))
    except UserError:  # Damage is for the job to report, if it needs those samples.
        return phases
    if signal.shape[1] < 2 * _BINS.stop:
        return phases
    for number, pair in enumerate(pairs):
        rows = [row for row in map(info.find, pair) if row is not None]
        if len(rows) < 2 or not np.isfinite(signal[rows]).all():
            continue
        difference = np.subtract(*signal[rows].astype(np.float64))
        spectrum = np.fft.rfft((difference - difference.mean()) * np.hanning(len(difference)))
        sizes = np.abs(spectrum)
        if np.median(sizes[_BINS]) > _LEAST_FLATNESS * sizes[_LOWEST_BIN:].max():
            phases[number] = np.exp(1j * np.angle(spectrum[_BINS]))
    return phases


def _agree(others: _Phases, phases: _Phases) -> NDArray[np.bool_]:
    """Tell for each of `others` whether its phases are these, in the pairs that both have."""
    n_shared = ((others[:, :, 0] != 0) & (phases[:, 0] != 0)).sum(axis=1)
    sums = (others.reshape(len(others), phases.size) @ phases.conj().ravel()).real
    return np.asarray(sums > _LEAST_AGREEMENT * phases.shape[1] * np.maximum(n_shared, 1))


def _agree_further(first: Excerpt, second: Excerpt, pairs: Sequence[tuple[str, str]]) -> bool:
    """Tell whether two excerpts also agree in their middle, and in the order of their events."""
    middle_s = int(min(_length_s(first), _length_s(second)) - _WINDOW_S) // 2
    if not _agree(_phases(first, pairs, middle_s)[np.newaxis], _phases(second, pairs, middle_s))[0]:
        return False
    labels = zip(_labels(first.recording), _labels(second.recording), strict=False)
    return all(of_first == of_second for of_first, of_second in labels)


def _labels(recording: Recording) -> list[str]:
    """Return the last word of each event's label, which a change of format leaves as it is."""
    events = (event for event in recording.events if not is_mark(event))
    return [event.label.rpartition("/")[2].casefold() for event in events]
