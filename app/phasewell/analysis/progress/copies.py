"""Opening the runs of a history so that a copy of a run, as in a backup, is not a second one."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from phasewell.analysis.progress.reading import started_at
from phasewell.errors import UserError
from phasewell.messages import Message
from phasewell.recording.base import Recording
from phasewell.recording.bids.finding import recordings_under
from phasewell.recording.opening import open_analysed
from phasewell.recording.sameness.counting import count_once
from phasewell.recording.sameness.overlaps import Excerpt, find_overlaps

_FIRST_LOOK_S = 30.0
"""A stored run is copied whole. So only runs that begin alike need to be read to their ends."""


def open_once(
    headers: Sequence[Path], root: Path
) -> tuple[dict[Path, Recording | None], list[Message]]:
    """Open runs for an analysis, and return them by their headers, with any cautions.

    A copy of an earlier run is None, and that run has its marks. An unreadable run is missing.
    Backups elsewhere in the data set at `root` give their marks too, though no sitting lists them.
    """
    names = {header.name for header in headers}
    backups = [header for header in recordings_under(root) if header.name in names]
    opened: dict[Path, Recording | None] = {}
    # The simulator repeats its signal for one seed, and only their times tell such runs apart.
    comparable: dict[datetime | None, list[Recording]] = defaultdict(list)
    for header in dict.fromkeys([*headers, *backups]):
        with suppress(UserError, ValueError):  # The second is for an impossible path.
            recording = open_analysed(header)
            comparable[started_at(header) if recording.info.simulated else None].append(recording)
            opened[header] = recording
    cautions = []
    for recordings in comparable.values():
        alike = _beginning_alike(recordings)
        counted = count_once([[recording] for recording in alike], refusing=False)
        cautions += counted.warnings
        for recording, kept in zip(alike, counted.sides, strict=True):
            opened[recording.path] = kept[0] if kept else None
    return opened, cautions


def _beginning_alike(recordings: Sequence[Recording]) -> list[Recording]:
    if len(recordings) < 2:
        return []
    beginnings = [Excerpt(each, each.span((0, _FIRST_LOOK_S))) for each in recordings]
    overlaps = find_overlaps(beginnings)
    numbers = {number for overlap in overlaps for number in (overlap.original, overlap.copy)}
    return [recordings[number] for number in sorted(numbers)]
