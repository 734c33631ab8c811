"""A recording that is split over several files: their names, and making one recording of them.

MNE calls the parts of a FIF file `a_raw.fif`, `a_raw-1.fif` and so on. BIDS counts from 1 in the
entity `split`, as in `sub-01_task-a_split-02_eeg.fif`.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from phasewell.arrays import Signal
from phasewell.errors import UserError
from phasewell.messages import Message
from phasewell.recording.base import Recording, merged, warned
from phasewell.recording.readers.fif_tags import fif_contents, is_named_fif
from phasewell.stream import Gap

_BIDS_PART = re.compile(r"(?P<before>.*_split-)(?P<number>\d{1,6})(?P<after>_[^_]+)")
_MNE_PART = re.compile(r"(?P<stem>.+)-(?P<number>\d{1,6})(?P<suffix>\.fif|\.gz)", re.IGNORECASE)


def first_part(path: Path) -> Path:
    """Return the first part of the recording that a file belongs to, which may be missing.

    A file that is no later part is returned as it is.
    """
    bids = _BIDS_PART.fullmatch(path.name)
    numbered = _MNE_PART.fullmatch(path.name)
    if is_named_fif(path):
        if not ((bids or numbered) and fif_contents(path).is_later_part):
            return path
    elif has_own_events(path):
        return path
    if bids and int(bids["number"]) > 1:
        return _bids_part(path, 1)
    if numbered:
        return path.with_name(numbered["stem"] + numbered["suffix"])
    return path


def is_after_first_part(path: Path) -> bool:
    """Tell whether a file is a later part of a recording whose first part is there."""
    first = first_part(path)
    return first != path and first.is_file()


def has_own_events(path: Path) -> bool:
    """A part whose events are timed from its own start, in a table of its own, stands alone."""
    bids = _BIDS_PART.fullmatch(path.name)
    if bids is None:
        return False
    return path.with_name(f"{bids['before']}{bids['number']}_events.tsv").is_file()


def later_part(first: Path, n_before: int) -> Path:
    """Return the name that a later part of this recording has, given how many come before it."""
    if bids := _BIDS_PART.fullmatch(first.name):
        return _bids_part(first, int(bids["number"]) + n_before)
    return first.with_stem(f"{first.stem}-{n_before}")


def first_part_missing(path: Path, first: Path) -> UserError:
    return UserError(
        Message(
            "{path} is a later part of a split recording, whose first part is missing. Put "
            "{first} beside it.",
            path=path,
            first=first.name,
        )
    )


def part_missing(recording: Recording, missing: Path) -> Message:
    return Message(
        "{name} is split into parts, and {missing} is missing. It opens up to there, at "
        "{seconds:.1f} s.",
        name=recording.info.name,
        missing=missing.name,
        seconds=recording.duration_s,
    )


def with_later_parts(first: Recording, open_part: Callable[[Path], Recording]) -> Recording:
    """Append the parts that follow one which BIDS names as split. A FIF has them already."""
    path = first.path
    if is_named_fif(path) or not _BIDS_PART.fullmatch(path.name) or has_own_events(path):
        return first
    parts = [first]
    while (next_path := later_part(path, len(parts))).is_file():
        parts.append(open_part(next_path))
    whole = _end_to_end(parts)
    if any(_is_part_of(path, other, after=len(parts)) for other in path.parent.iterdir()):
        return warned(whole, part_missing(whole, next_path))
    return whole


def _bids_part(path: Path, number: int) -> Path:
    bids = _BIDS_PART.fullmatch(path.name)
    assert bids
    return path.with_name(f"{bids['before']}{number:0{len(bids['number'])}}{bids['after']}")


def _is_part_of(first: Path, other: Path, after: int) -> bool:
    """Tell whether another file is a part of this recording with a number above `after`."""
    bids = _BIDS_PART.fullmatch(other.name)
    return bids is not None and int(bids["number"]) > after and _bids_part(other, 1) == first


def _end_to_end(parts: Sequence[Recording]) -> Recording:
    """Make one recording of parts that follow on from each other with no break."""
    first = parts[0]
    events = []
    gaps = []
    joins = []
    starts = []
    n_samples = 0
    for part in parts:
        _check_alike(first, part)
        events += [replace(event, sample=event.sample + n_samples) for event in part.events]
        gaps += [Gap(gap.start + n_samples, gap.stop + n_samples) for gap in part.gaps]
        joins += [join + n_samples for join in part.joins]
        starts.append(n_samples)
        n_samples += part.n_samples

    def load(start: int, stop: int) -> Signal:
        pieces = [
            part.read(max(start - part_start, 0), stop - part_start)
            for part, part_start in zip(parts, starts, strict=True)
        ]
        return np.concatenate(pieces, axis=1)

    whole = replace(
        first,
        n_samples=n_samples,
        events=tuple(events),
        gaps=merged(gaps),
        joins=tuple(joins),
        _load=load,
    )
    return warned(whole, *(warning for part in parts[1:] for warning in part.info.warnings))


def _check_alike(first: Recording, part: Recording) -> None:
    if (part.info.sfreq, part.info.names) != (first.info.sfreq, first.info.names):
        raise UserError(
            Message(
                "{path} is named as a part of {first}, but has other channels or another rate. "
                "Name it as a run of its own.",
                path=part.path,
                first=first.path.name,
            )
        )
