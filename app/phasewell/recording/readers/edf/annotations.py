"""The annotation signals of EDF+ and BDF+, which hold events and say when each record begins."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from phasewell.recording.readers import limits
from phasewell.recording.readers.disk import decoded, opened
from phasewell.recording.readers.edf.header import EdfHeader
from phasewell.recording.readers.timeline import Loss, event_at
from phasewell.stream import Event

_ONSET_AND_DURATION = re.compile(rb"([+-]\d{1,20}(?:\.\d*)?)(?:\x15(\d{1,20}(?:\.\d*)?|\.\d+)?)?")
_END_OF_TEXT = b"\x14"
_END_OF_LIST = b"\0"

_LEAST_LOSS = 0.75
"""A record that begins more than this many samples late follows a loss."""


@dataclass(frozen=True)
class Annotations:
    """All that a file's annotation signals say."""

    events: list[Event]
    losses: list[Loss]
    first_record_s: float
    """How long after the header's start time the first record begins."""
    overlaps: list[int]
    """The first sample of each record that begins before the previous one has ended."""


class _AnnotationList(NamedTuple):
    """Texts that share an onset and a duration. EDF+ calls it a time-stamped annotation list."""

    onset_s: float
    duration_s: float
    texts: list[str]


def read_annotations(
    path: Path, header: EdfHeader, n_records: int, samples_per_record: int, sfreq: float
) -> Annotations:
    """Read the annotations of the first `n_records`. Samples are counted at the rate `sfreq`."""
    events = []
    losses = []
    first_record_s = 0.0
    n_lost = 0
    overlaps = []
    was_early_by = 0.0
    for record, annotation_lists in enumerate(_lists_by_record(path, header, n_records)):
        record_start_s = _record_start_s(annotation_lists)
        if record_start_s is not None and record == 0:
            first_record_s = record_start_s
        elif record_start_s is not None and header.is_discontinuous:
            elapsed_s = record_start_s - first_record_s
            limits.check_duration(path, elapsed_s)
            first_stored = record * samples_per_record
            samples_late = elapsed_s * sfreq - first_stored - n_lost
            if samples_late < -1 and abs(samples_late + was_early_by) > 1:
                overlaps.append(first_stored + n_lost)
            was_early_by = max(-samples_late, 0.0)
            if samples_late > _LEAST_LOSS:
                losses.append(Loss(first_stored, round(samples_late)))
                n_lost += round(samples_late)

        for onset_s, duration_s, texts in annotation_lists:
            for text in texts:
                if text:
                    events.append(event_at(onset_s - first_record_s, duration_s, text, sfreq))
    return Annotations(events, losses, first_record_s, overlaps)


def _record_start_s(annotation_lists: list[_AnnotationList]) -> float | None:
    """Return when a record begins. Its first list says so, if that list's first text is empty."""
    if annotation_lists and annotation_lists[0].texts[:1] == [""]:
        return annotation_lists[0].onset_s
    return None


def _lists_by_record(
    path: Path, header: EdfHeader, n_records: int
) -> Iterator[list[_AnnotationList]]:
    signals = [signal for signal in header.signals if signal.is_annotations]
    if not signals:
        return
    with opened(path) as file:
        for record in range(n_records):
            annotation_lists: list[_AnnotationList] = []
            for signal in signals:
                file.seek(header.n_bytes + record * header.record_bytes + signal.offset)
                n_bytes = signal.samples_per_record * header.sample_bytes
                annotation_lists += _parse_lists(file.read(min(n_bytes, limits.MAX_HEADER_BYTES)))
            yield annotation_lists


def _parse_lists(content: bytes) -> Iterator[_AnnotationList]:
    """Parse one signal's part of a record. A list that is malformed is skipped."""
    for entry in content.rstrip(_END_OF_LIST).split(_END_OF_LIST):
        timing, *texts = entry.split(_END_OF_TEXT)
        if texts and (match := _ONSET_AND_DURATION.fullmatch(timing)):
            onset_s = float(match[1])
            duration_s = float(match[2] or 0)
            ended_texts = [decoded(text) for text in texts[:-1]]
            yield _AnnotationList(onset_s, duration_s, ended_texts)
