"""Checking a recording against what the simulator sent. None of Phasewell's readers takes part."""

import csv
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import mne
import numpy as np
from numpy.typing import NDArray

from phasewell.stream import Block
from phasewell_drivers.synthetic import open_source
from tools.soak.findings import Finding
from tools.soak.script import DRIFT_PPM, SEED, SFREQ, TRIAL_S, Loss, Script

Bits = NDArray[np.uint32]
"""Samples of float32 as their bits, so that even NaN compares. Shaped (samples, channels)."""
Span = tuple[int, int]
"""A start and a stop, in samples."""

_GAP_LABEL = "BAD_ACQ_SKIP"
_CHUNK = 60 * SFREQ  # So many samples are made, or compared, at a time.
_LATEST_START = 15 * SFREQ  # The file must begin within so many of the simulator's first samples.
_REOPENING = 2 * SFREQ  # An outage may last this much longer, until the device is reopened.


class SentSignal:
    """What the simulator sent, made again with no losses. It can only be read forwards."""

    def __init__(self, script: Script) -> None:
        self._source = open_source(script.lossless_address, {"seed": SEED})
        self.n_channels = len(self._source.info.channels)
        self.task_onsets: list[int] = []  # Of all that has been made so far.
        self._kept = np.empty((0, self.n_channels), dtype=np.uint32)  # The latest three chunks.
        self._kept_from = 0  # The number of the first sample in `_kept`.

    def read(self, start: int, stop: int) -> Bits:
        while self._kept_from + len(self._kept) < stop:
            self._make_chunk()
        return self._kept[start - self._kept_from : stop - self._kept_from]

    def find(self, frame: Bits, start: int, stop: int) -> int | None:
        """The first sample from `start` to `stop` that equals `frame` on every channel."""
        start = max(start, self._kept_from)
        matches = np.flatnonzero((self.read(start, stop) == frame).all(axis=1))
        return start + int(matches[0]) if len(matches) else None

    def _make_chunk(self) -> None:
        block = self._source.read(_CHUNK)
        assert isinstance(block, Block)
        self.task_onsets += [event.sample for event in block.events]
        still_kept = self._kept[-2 * _CHUNK :]
        self._kept_from += len(self._kept) - len(still_kept)
        self._kept = np.vstack([still_kept, block.data.T.view(np.uint32)])


@dataclass(frozen=True)
class Comparison:
    """How a file's samples compare with those that were sent."""

    first: int
    """The sent sample that the file begins with."""
    shifts: list[int]
    """For each stretch between gaps, what to add to a sample's number to get its number as sent."""
    n_compared: int
    n_wrong: int

    @property
    def length_errors(self) -> list[int]:
        """By how many samples each gap is too long or too short."""
        return [abs(after - before) for before, after in pairwise(self.shifts)]

    def as_sent(self, sample: int, gaps: list[Span]) -> int:
        """Return the number that a sample of the file had when it was sent."""
        return sample + self.shifts[sum(stop <= sample for _, stop in gaps)]


def check_eeg(header: Path, script: Script, n_lost: int) -> list[Finding]:
    """Check a recording's length, samples, gaps and markers against the script.

    `n_lost` is what the command reported. A gap may be as far off as the recording says that it
    may be, and one that has no stated error must be exact.
    """
    raw = mne.io.read_raw_brainvision(header, verbose="error")
    n_samples = int(raw.n_times)
    sent = SentSignal(script)
    gaps = _spans(header, _GAP_LABEL)
    comparison = _compare(header.with_suffix(".eeg"), n_samples, gaps, sent)
    # The same gaps, in the simulator's count of samples.
    sent_gaps = [
        (comparison.as_sent(start, gaps), comparison.as_sent(stop, gaps)) for start, stop in gaps
    ]
    stated = _stated_errors(header)
    errors = comparison.length_errors
    are_as_sure = all(error <= bound for error, bound in zip(errors, stated, strict=True))

    n_due = script.duration_s * SFREQ
    n_marked = sum(stop - start for start, stop in gaps)
    n_matched = sum(_is_marked(loss, sent_gaps) for loss in script.losses)
    losses_pair_off = n_matched == len(gaps) == len(script.losses)
    both_lists_agree = _gaps_in_marker_file(raw.annotations) == gaps
    return [
        Finding(
            "The run has its length",
            passed=abs(n_samples - n_due) <= 2 + 2e-6 * DRIFT_PPM * n_due + sum(errors),
            measured=f"{n_samples} samples, for {n_due}",
        ),
        Finding(
            "The file equals what was sent",
            passed=comparison.n_wrong == 0,
            measured=f"{comparison.n_wrong} of {comparison.n_compared} samples differ in a bit",
        ),
        Finding(
            "No sample is missing unmarked",
            passed=are_as_sure,
            measured=(
                f"no gap is over {max(errors, default=0)} samples off, and the largest stated "
                f"error is {max(stated, default=0):.1f}"
            ),
        ),
        Finding(
            "The marks are the injected losses",
            passed=losses_pair_off and both_lists_agree and n_marked == n_lost,
            measured=(
                f"{n_matched} of {len(script.losses)} losses among {len(gaps)} marks; "
                f"{n_marked} samples marked, {n_lost} reported"
            ),
        ),
        _check_markers(header, sent, comparison, gaps, sent_gaps),
    ]


def check_cues(header: Path, script: Script, drift_ppm: float) -> Finding:
    """Check that every trial is there, and is planned within a sample of its place.

    Trials follow the host's clock, so in the file they spread by the amplifier's drift.
    """
    rows = [row for row in _events(header) if row["trial_type"] == "word"]
    planned = np.array([float(row["planned_onset"]) for row in rows]) * SFREQ
    expected = np.arange(len(rows)) * TRIAL_S * SFREQ * (1 + 1e-6 * drift_ppm)
    offsets = planned - expected
    worst = float(np.abs(offsets - np.median(offsets)).max()) if rows else np.inf
    return Finding(
        "Cues keep their place",
        passed=len(rows) == script.n_trials and worst < 1,
        measured=f"{len(rows)} of {script.n_trials} trials, planned within {worst:.2f} samples",
    )


def _compare(path: Path, n_samples: int, gaps: list[Span], sent: SentSignal) -> Comparison:
    """Compare the samples of a `.eeg` file with those that were sent.

    Each stretch between gaps is looked for in what was sent, and has to go on as that does. Within
    a gap, every sample has to be zero.
    """

    def stored(start: int, stop: int) -> Bits:
        count = (stop - start) * sent.n_channels
        offset = 4 * start * sent.n_channels
        return np.fromfile(path, "<u4", count, offset=offset).reshape(-1, sent.n_channels)

    gaps = [(min(start, n_samples), min(stop, n_samples)) for start, stop in gaps]
    stretch_starts = [0, *(stop for _, stop in gaps)]
    stretch_stops = [*(start for start, _ in gaps), n_samples]

    first = sent.find(stored(0, 1)[0], 0, _LATEST_START) or 0
    shift = first  # What to add to a sample's number in the file to get its number as sent.
    shifts = []
    n_wrong = 0
    for start, stop in zip(stretch_starts, stretch_stops, strict=True):
        if stop <= start:
            shifts.append(shift)
            continue
        expected = start + shift
        place = sent.find(stored(start, start + 1)[0], expected - _REOPENING, expected + _REOPENING)
        if place is not None:
            shift = place - start
        shifts.append(shift)
        for chunk_start in range(start, stop, _CHUNK):
            chunk = stored(chunk_start, min(chunk_start + _CHUNK, stop))
            original = sent.read(chunk_start + shift, chunk_start + shift + len(chunk))
            n_wrong += int((chunk != original).any(axis=1).sum())
    for start, stop in gaps:
        n_wrong += int(stored(start, stop).any(axis=1).sum())
    return Comparison(first, shifts, n_samples, n_wrong)


def _is_marked(loss: Loss, gaps: list[Span]) -> bool:
    """Whether one of the gaps, in the simulator's count, has the start and length of the loss."""
    most_excess = _REOPENING if loss.reopened else 0
    for start, stop in gaps:
        excess = stop - start - loss.n_samples
        if start == loss.start and 0 <= excess <= most_excess:
            return True
    return False


def _check_markers(
    header: Path, sent: SentSignal, comparison: Comparison, gaps: list[Span], sent_gaps: list[Span]
) -> Finding:
    """Check the markers that the subject sends for each task.

    Only a marker that was sent during a loss may be missing.
    """

    def may_be_lost(onset: int) -> bool:
        # Markers are sent early, so one that belongs just after a gap was sent within it.
        return any(start <= onset < stop + SFREQ for start, stop in sent_gaps)

    onsets = [start for start, _ in _spans(header, "task") if start > 0]
    recorded = [comparison.as_sent(onset, gaps) for onset in onsets]
    end = comparison.n_compared + comparison.shifts[-1]
    due = [
        onset
        for onset in sent.task_onsets
        if comparison.first < onset < end and not may_be_lost(onset)
    ]
    n_found = sum(onset in recorded for onset in due)
    n_stray = sum(onset not in sent.task_onsets and not may_be_lost(onset) for onset in recorded)
    return Finding(
        "Early markers are on their samples",
        passed=n_found == len(due) and n_stray == 0,
        measured=f"{n_found} of {len(due)}, and {n_stray} stray",
    )


def _gaps_in_marker_file(annotations: mne.Annotations) -> list[Span]:
    """The gaps among the BrainVision markers, as MNE read them."""
    markers = zip(annotations.onset, annotations.duration, annotations.description, strict=True)
    return [
        (round(onset_s * SFREQ), round((onset_s + duration_s) * SFREQ))
        for onset_s, duration_s, label in markers
        if _GAP_LABEL in label
    ]


def _spans(header: Path, label: str) -> list[Span]:
    """Where the events with this label lie, by the BIDS table."""
    spans = []
    for row in _events(header):
        if row["trial_type"] == label:
            start = int(row["sample"])
            length = round(float(row["duration"]) * SFREQ)
            spans.append((start, start + length))
    return spans


def _stated_errors(header: Path) -> list[float]:
    """By how many samples each gap may be off, as the BIDS table says."""
    rows = [row for row in _events(header) if row["trial_type"] == _GAP_LABEL]
    cells = [row.get("duration_error") or "n/a" for row in rows]
    return [0.0 if cell == "n/a" else float(cell) * SFREQ for cell in cells]


def _events(header: Path) -> list[dict[str, str]]:
    """The rows of the BIDS table of events beside a recording."""
    path = header.with_name(header.name.replace("eeg.vhdr", "events.tsv"))
    return list(csv.DictReader(path.read_text("utf-8").splitlines(), delimiter="\t"))
