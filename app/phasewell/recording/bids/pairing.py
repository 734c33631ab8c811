"""Pairing a run with its table of events, when one of the two was renamed without the other.

Phasewell writes the same events into a run's marker file and into its `events.tsv`. If the two
differ, the table was either edited or is another run's. It is taken for another run's only on exact
evidence, so an edited table always stays with its name.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path

from phasewell.recording.bids.origin import marker_file, present_stem
from phasewell.recording.readers.brainvision.sections import split_fields

_TABLE_ENDING = "_events.tsv"
_HEADER_ENDING = "_eeg.vhdr"
_MOST_COMPARED = 200
"""How many of a run's first events are compared. More would only slow a long run's opening."""

_Events = frozenset[tuple[int, str]]
"""The sample and the label of a run's first events. It is empty if they cannot be read."""


@dataclass(frozen=True)
class _Strays:
    """The runs and tables of a folder that do not agree with what has their name."""

    events_of_runs: frozenset[_Events]
    stems_of_tables: dict[_Events, str]


def stem_of_tables(header: Path) -> str | None:
    """Return the stem under which a run's tables of events and of channels lie.

    That is nearly always its own. None means that the table of its name is another run's, and that
    its own is gone.
    """
    stem = present_stem(header)
    if header.suffix != ".vhdr":
        return stem
    folder = header.parent
    in_markers = _events_in_markers(header)
    in_table = _events_in_table(folder / f"{stem}{_TABLE_ENDING}")
    if not in_markers or in_markers == in_table:
        return stem
    strays = _strays_in(folder.absolute(), folder.stat().st_mtime_ns)
    other_stem = strays.stems_of_tables.get(in_markers)
    if other_stem and _events_in_table(folder / f"{other_stem}{_TABLE_ENDING}") == in_markers:
        return other_stem
    return None if in_table in strays.events_of_runs else stem


@lru_cache(maxsize=16)
def _strays_in(folder: Path, changed_ns: int) -> _Strays:
    """Read a whole folder, once for all its runs. `changed_ns` makes a renaming read it again."""
    runs: dict[str, _Events] = {}
    tables: dict[str, _Events] = {}
    for path in sorted(folder.glob("sub-*")):
        if path.name.endswith(_HEADER_ENDING):
            runs[present_stem(path)] = _events_in_markers(path)
        elif path.name.endswith(_TABLE_ENDING):
            tables[path.name.removesuffix(_TABLE_ENDING)] = _events_in_table(path)
    stray_runs = [events for stem, events in runs.items() if events != tables.get(stem)]
    stray_tables = {events: stem for stem, events in tables.items() if events != runs.get(stem)}
    return _Strays(frozenset(filter(None, stray_runs)), stray_tables)


def _events_in_markers(header: Path) -> _Events:
    def events(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
        for line in lines:
            if line.startswith("Mk") and not line.startswith("Mk1=New Segment"):
                kind, description, position = split_fields(line.partition("=")[2], 3)
                label = f"{kind}/{description}".removeprefix("Comment/").removesuffix("/")
                yield int(position) - 1, label

    return _first(events(_lines_of(marker_file(header))))


def _events_in_table(path: Path) -> _Events:
    def events(lines: Iterator[str]) -> Iterator[tuple[int, str]]:
        columns = next(lines, "").split("\t")
        for line in filter(None, lines):
            row = dict(zip(columns, line.split("\t"), strict=False))
            yield int(row["sample"]), row["trial_type"]

    return _first(events(_lines_of(path)))


def _lines_of(path: Path) -> Iterator[str]:
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        for line in file:
            yield line.rstrip("\n")


def _first(events: Iterable[tuple[int, str]]) -> _Events:
    """Take the first events, less the marks of bad data, which each file spells in its own way."""
    with suppress(OSError, ValueError, KeyError):
        unmarked = (event for event in events if "BAD_" not in event[1])
        return frozenset(islice(unmarked, _MOST_COMPARED))
    return frozenset()
