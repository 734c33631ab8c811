"""Finding the stretches that recordings share: proposed by equal keys, and proved by samples."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from phasewell.arrays import Flags, Floats, Ints
from phasewell.progress import Share, part, unwatched
from phasewell.recording.base import Recording, chunk_samples
from phasewell.recording.sameness.fingerprint import (
    Fingerprint,
    compared_rows,
    fingerprint,
    reach_at,
    slopes,
    stored_samples,
)
from phasewell.recording.statuses import is_mark

_FEWEST_KEYS = 4
"""How many equal keys at one shift have the samples compared. Fewer may come by chance."""
_MOST_FAILED_PROOFS = 3
"""After this many places at which the samples differ, the other keys at a shift are let be."""
_PROOF_REACHES = 32
"""The length over which channels are matched, which is about two seconds."""
_BLOCK_REACHES = 4
"""The length of the blocks by which an overlap is followed to its ends."""
_MOST_MISFIT = 0.25
"""Twins differ by no more than this share of their size, even if one is coarsely rounded."""
_OWN_MISFIT_RATIO = 3.0
"""A twin fits a channel at least this much better than any shift of that channel itself does."""
_ROUNDING_MARGIN = 3.0
"""A block may differ this many times as much as the twins did where they were matched."""
_LEAST_TOLERANCE = 0.01
"""A block may always differ by this share of its size, as numbers with few digits do."""
_MOST_TWINS_FOLLOWED = 8
_PAST_VALUES = 15
"""So many earlier values foretell seven sines and an offset exactly."""
_SURPRISE_RATIO = 2.0
"""Twins differ by at least this much less than their own past leaves open."""
_LEAST_SURPRISE = 1e-3
"""The least share of a recorded signal that its past does not foretell, even under strong mains."""


@dataclass(frozen=True)
class Excerpt:
    """The samples of a recording that a job uses."""

    recording: Recording
    span: range


@dataclass(frozen=True)
class Overlap:
    """Says that the samples `span` of the excerpt `copy` are in the excerpt `original` too.

    Both are indices, and they are equal for a recording that repeats itself.
    """

    original: int
    copy: int
    span: range
    shift: int
    """What is added to a sample of the copy to give that of the original."""

    def reversed(self) -> "Overlap":
        """Return the same overlap as the original sees it."""
        span = range(self.span.start + self.shift, self.span.stop + self.shift)
        return Overlap(original=self.copy, copy=self.original, span=span, shift=-self.shift)


@dataclass(frozen=True)
class _Twins:
    """The channels that two recordings have in common, with a value for each."""

    copy_rows: Ints
    original_rows: Ints
    gains: Floats
    """What the original is multiplied by to give the copy."""
    rounding: Floats
    """The root mean square of what is then left between their slopes."""


def find_overlaps(excerpts: Sequence[Excerpt], progress: Share = unwatched) -> list[Overlap]:
    """Return every stretch of an excerpt that came before, in an earlier one or in itself.

    Each excerpt is read once and all keys are sorted together, so the cost is about linear.
    """
    prints = []
    for number, excerpt in enumerate(excerpts):
        rows = compared_rows(excerpt.recording)
        reading = part(progress, number, len(excerpts))
        prints.append(fingerprint(excerpt.recording, excerpt.span, rows, reading))
    overlaps = []
    for original, copy, shift, samples in _proposals(prints):
        pair = _Alignment(excerpts[original], excerpts[copy], shift)
        overlaps += [Overlap(original, copy, span, shift) for span in pair.shared_spans(samples)]
    return overlaps


def _proposals(prints: Sequence[Fingerprint]) -> Iterator[tuple[int, int, int, list[int]]]:
    """Yield an original, a copy, a shift, and the copy's samples whose keys speak for those.

    A key is paired only with its first occurrence, so many copies do not make many more pairs.
    """
    if not prints:
        return
    keys = np.concatenate([each.keys for each in prints])
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    repeats = np.flatnonzero(keys[1:] == keys[:-1]) + 1
    later = order[repeats]
    earliest = order[np.searchsorted(keys, keys[repeats])]

    stops = np.cumsum([len(each.keys) for each in prints])
    samples = np.concatenate([each.samples for each in prints])
    originals = np.searchsorted(stops, earliest, side="right")
    copies = np.searchsorted(stops, later, side="right")
    shifts = samples[earliest] - samples[later]
    votes = np.column_stack([originals, copies, shifts, samples[later]])
    votes = votes[np.lexsort(votes.T[::-1])]
    changes = np.flatnonzero(np.diff(votes[:, :3], axis=0).any(axis=1)) + 1
    for start, stop in pairwise([0, *changes.tolist(), len(votes)]):
        if stop - start >= _FEWEST_KEYS:
            original, copy, shift, _ = votes[start].tolist()
            yield original, copy, shift, votes[start:stop, 3].tolist()


class _Alignment:
    """Two excerpts laid side by side at one shift. Samples are counted as in the copy."""

    def __init__(self, original: Excerpt, copy: Excerpt, shift: int) -> None:
        self._original = original.recording
        self._copy = copy.recording
        self._shift = shift
        self._reach = reach_at(copy.recording.info.sfreq)
        self._block = _BLOCK_REACHES * self._reach
        self._both = range(
            max(copy.span.start, original.span.start - shift),
            min(copy.span.stop, original.span.stop - shift),
        )

    def shared_spans(self, proposed: Sequence[int]) -> list[range]:
        """Return the stretches in which the two agree, looking from the proposed samples."""
        spans: list[range] = []
        n_failed = 0
        looked_until = self._both.start
        for sample in proposed:
            if sample < looked_until or n_failed == _MOST_FAILED_PROOFS:
                continue
            looked_until = min(sample + _PROOF_REACHES * self._reach, self._both.stop)
            start = max(looked_until - _PROOF_REACHES * self._reach, self._both.start)
            twins = self._twins(start, looked_until)
            if twins is None:
                n_failed += 1
                continue
            start = self._edge(twins, start, self._both.start)
            looked_until = self._edge(twins, looked_until, self._both.stop)
            if spans and start <= spans[-1].stop:
                start = spans.pop().start
            spans.append(range(start, looked_until))
        return [] if self._is_noise_of_one_seed(spans) else spans

    def _twins(self, start: int, stop: int) -> _Twins | None:
        """Match the channels by their samples. Return None unless half of them have a twin.

        That is half of those in the recording with fewer, or of those whose names both have.
        """
        copy_rows, copy = self._varying(self._copy, start, stop)
        shifted = (start + self._shift, stop + self._shift)
        original_rows, original = self._varying(self._original, *shifted)
        if not len(copy_rows) or not len(original_rows):
            return None
        powers = (original**2).sum(axis=1)
        products = copy @ original.T
        nearest = (products**2 / powers).argmax(axis=1)
        gains = products[np.arange(len(copy)), nearest] / powers[nearest]
        rounding = _rms(copy - gains[:, np.newaxis] * original[nearest])
        misfit = rounding / _rms(copy)
        is_twin = (misfit < _MOST_MISFIT) & (_OWN_MISFIT_RATIO * misfit < self._own_misfit(copy))

        names = {self._copy.info.names[row] for row in copy_rows}
        names &= {self._original.info.names[row] for row in original_rows}
        n_possible = len(names) or min(len(copy_rows), len(original_rows))
        if 2 * is_twin.sum() < n_possible:
            return None
        best = np.flatnonzero(is_twin)[np.argsort(misfit[is_twin])][:_MOST_TWINS_FOLLOWED]
        surprise = np.array([_surprise(slope, self._reach) for slope in copy[best]])
        best = best[surprise > np.maximum(_SURPRISE_RATIO * misfit[best], _LEAST_SURPRISE)]
        if not len(best):
            return None
        return _Twins(copy_rows[best], original_rows[nearest[best]], gains[best], rounding[best])

    def _varying(self, recording: Recording, start: int, stop: int) -> tuple[Ints, Floats]:
        """Return the rows that are neither flat nor missing in a stretch, and their slopes."""
        rows = np.array(compared_rows(recording))
        slope = slopes(stored_samples(recording, start, stop)[rows], self._reach)
        varies = np.isfinite(slope).all(axis=1) & slope.any(axis=1)
        return rows[varies], slope[varies].astype(np.float64)

    def _own_misfit(self, slope: Floats) -> Floats:
        """Return for each channel how closely a shift of itself fits it, as sqrt(1 - r²).

        It is small for a periodic test signal, which looks alike in different recordings too.
        """
        length = slope.shape[1]
        spectrum = np.fft.rfft(slope, 2 * length)
        lags = np.arange(self._reach, length // 2)
        products = np.fft.irfft(np.abs(spectrum) ** 2)[:, lags]
        energy = np.cumsum(slope**2, axis=1)
        energies = energy[:, length - 1 - lags] * (energy[:, -1:] - energy[:, lags - 1])
        fits = np.divide(products**2, energies, out=np.zeros_like(products), where=energies > 0)
        return np.asarray(np.sqrt(1 - fits.max(axis=1, initial=0).clip(max=1)))

    def _edge(self, twins: _Twins, sample: int, limit: int) -> int:
        """Follow an overlap from a sample towards a limit, and return where it ends.

        The block in which it ends is taken whole, so that no shared sample is left over. Where the
        original is blank, the overlap goes on only if the two agree again afterwards.
        """
        step = self._block if limit > sample else -self._block
        edge = sample
        n_blocks = 8  # Most overlaps are long, so each look reads twice as much as the last.
        while n_read := min(n_blocks, (limit - sample) // step):
            start, stop = sorted((sample, sample + n_read * step))
            agrees, differs = self._compare(twins, start, stop)
            for index in range(n_read) if step > 0 else reversed(range(n_read)):
                if differs[index]:
                    return edge + step
                sample += step
                if agrees[index]:
                    edge = sample
            n_blocks = min(2 * n_blocks, max(chunk_samples(self._original) // self._block, 1))
        return limit if edge == sample else edge + step

    def _compare(self, twins: _Twins, start: int, stop: int) -> tuple[Flags, Flags]:
        """Tell for each block whether the copy has nothing new in it, and whether it differs.

        Neither holds where only the original is flat or missing.
        """
        copy = self._block_slopes(self._copy, twins.copy_rows, start, stop)
        shifted = (start + self._shift, stop + self._shift)
        original = self._block_slopes(self._original, twins.original_rows, *shifted)
        expected = twins.gains[:, np.newaxis, np.newaxis] * original
        is_compared = (copy != 0) & (original != 0)  # A lost sample is stored as zero, or clips.
        tolerance = _ROUNDING_MARGIN * twins.rounding[:, np.newaxis] + _LEAST_TOLERANCE * _rms(copy)
        is_close = _rms(np.where(is_compared, copy - expected, 0)) <= tolerance
        can_tell = is_compared.mean(axis=2) > 0.25
        matches = (is_close & can_tell).any(axis=0)
        copy_is_blank = ((copy != 0).mean(axis=2) <= 0.25).all(axis=0)
        return matches | copy_is_blank, can_tell.any(axis=0) & ~matches

    def _block_slopes(self, recording: Recording, rows: Ints, start: int, stop: int) -> Floats:
        """Return slopes shaped (rows, blocks, samples), with zeros where a sample is missing."""
        signal = stored_samples(recording, start, stop)[rows]
        signal[signal == 0] = np.nan
        slope = slopes(signal.reshape(-1, self._block), self._reach)
        finite = np.nan_to_num(slope.astype(np.float64), posinf=0, neginf=0)
        return finite.reshape(len(rows), (stop - start) // self._block, -1)

    def _is_noise_of_one_seed(self, spans: Sequence[range]) -> bool:
        """Tell whether these are two runs of a generator, which draws the same noise each time.

        Such runs agree until their cues make them differ, and again between cues. A copy agrees
        wherever both have samples, and there the events of one are among those of the other.
        """
        is_simulated = self._copy.info.simulated and self._original.info.simulated
        if not is_simulated and len(spans) < 2:
            return False
        of_copy = self._cues(self._copy, 0)
        of_original = self._cues(self._original, self._shift)
        cues_agree = of_copy <= of_original or of_original <= of_copy
        if not is_simulated or not cues_agree:
            return not cues_agree
        shortest = min(self._copy.n_samples, self._original.n_samples)
        is_telling = bool(of_copy and of_original) or 2 * len(self._both) > shortest
        return not is_telling or list(spans) != [self._both]

    def _cues(self, recording: Recording, shift: int) -> set[tuple[int, str]]:
        """Return the onset and the last word of each event that begins where both have samples."""
        return {
            (event.sample - shift, event.label.rpartition("/")[2].casefold())
            for event in recording.events
            if event.sample - shift in self._both[1:] and not is_mark(event)
        }


def _surprise(values: Floats, stride: int) -> float:
    """Return the share of a signal's size that does not follow from its own past.

    Each value is fitted by least squares to earlier ones, which lie `stride` samples apart. Mains
    hum and generated sines leave nothing, so agreeing in those proves nothing.
    """
    n_past = min(_PAST_VALUES, len(values) // (2 * stride))
    windows = sliding_window_view(values, n_past * stride + 1)[:, ::stride]
    past, present = windows[:, :-1], windows[:, -1]
    weights, *_ = np.linalg.lstsq(past, present)
    return float(_rms(present - past @ weights) / _rms(values))


def _rms(values: Floats) -> Floats:
    return np.asarray(np.sqrt((values**2).mean(axis=-1)))
