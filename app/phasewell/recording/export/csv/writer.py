"""Writing a table with a row for each sample: its time, every channel, and the events it begins."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from phasewell.arrays import Ints
from phasewell.messages import Message
from phasewell.progress import Progress
from phasewell.recording.base import Recording, chunk_samples, cut, events_and_joins, in_gap
from phasewell.recording.bids.sidecars import FORMULA, seconds
from phasewell.recording.export.csv.numbers import number_rows
from phasewell.recording.export.output import Draft, NewFile
from phasewell.recording.export.wording import (
    NO_LABEL,
    NO_UNIT,
    change_warnings,
    lost_kind_warnings,
    one_line,
    relabelled,
)
from phasewell.stream import Channel, Event

_OUR_COLUMNS = ("time_s", "event", "event_duration_s", "simulated")
"""The columns that are not channels."""
_SEPARATOR = " | "
"""What stands between the events of one row."""
_LONE_BAR = re.compile(r"(?<![^ ])\|(?![^ ])")
"""A bar in a label that could be taken for the separator: one with only spaces beside it."""
_NEEDS_QUOTES = re.compile(r'[",;\t]|^ | $')
_NO_EVENT = b",,"
"""The two event cells of a row that has no event."""
_SAMPLED_ROWS = 256
"""How many rows in a stretch are spelt to guess the size of the file."""


def draft_csv(recording: Recording, path: Path, progress: Progress) -> Draft:
    """Draft a CSV file. A gap is rows with a time and no values."""
    info = recording.info
    events, warnings = _fitted_events(recording)
    headings = [_heading(channel) for channel in info.channels]
    safe_headings = [as_text(one_line(heading)) for heading in headings]
    heading_rule = Message("A heading must not pass for a formula.")
    warnings += change_warnings(heading_rule, headings, safe_headings)
    warnings += lost_kind_warnings("CSV", info.channels)

    columns = ["time_s", *safe_headings, "event", "event_duration_s"]
    if info.simulated:
        columns.append("simulated")
    header = (",".join(map(_quoted, columns)) + "\n").encode()
    event_cells = _event_cells(events, recording)
    n_bytes = len(header) + _guess_bytes(recording) + sum(map(len, event_cells.values()))
    file = NewFile(path, n_bytes, itertools.chain([header], _rows(recording, event_cells)))
    return Draft((file,), tuple(warnings))


def as_text(cell: str) -> str:
    """Put `'` before a cell that starts like a formula.

    A spreadsheet would run it otherwise, even in quotes.
    """
    return f"'{cell}" if FORMULA.match(cell) else cell


def _fitted_events(recording: Recording) -> tuple[list[Event], list[Message]]:
    """Return the events with labels that a cell can hold, and warnings of what changes."""
    rule = Message(
        "A label in CSV is one line, holds no {separator!r} and must not pass for a formula.",
        separator=_SEPARATOR,
    )
    events, warnings = relabelled(events_and_joins(recording), _fitted_label, rule)
    n_late = sum(event.sample >= recording.n_samples for event in events)
    if n_late:
        warnings.append(
            Message(
                "Events just after the last sample ({count}) are put on the last row.", count=n_late
            )
        )
    return events, warnings


def _fitted_label(label: str) -> str:
    return as_text(_LONE_BAR.sub("/", one_line(label))) or NO_LABEL


def _rows(recording: Recording, event_cells: Mapping[int, bytes]) -> Iterator[bytes]:
    """Yield the rows, many at a time. They are spelt with no events, which are then spliced in."""
    waiting = sorted(event_cells, reverse=True)
    for start, stop in cut(recording.span(), chunk_samples(recording)):
        text, tail_starts = _rows_without_events(recording, start, stop)
        parts = []
        copied_to = 0
        while waiting and waiting[-1] < stop:
            sample = waiting.pop()
            tail_start = int(tail_starts[sample - start])
            parts += [text[copied_to:tail_start], event_cells[sample]]
            copied_to = tail_start + len(_NO_EVENT)
        parts.append(text[copied_to:])
        yield b"".join(parts)


def _rows_without_events(recording: Recording, start: int, stop: int) -> tuple[bytes, Ints]:
    """Return the text of some rows, and where in it each row's empty event cells start."""
    times_s = np.arange(start, stop, dtype=np.float64) / recording.info.sfreq
    row_end = b",1\n" if recording.info.simulated else b"\n"
    data = recording.read(start, stop)
    return number_rows(times_s, data, in_gap(recording, start, stop), tail=_NO_EVENT + row_end)


def _guess_bytes(recording: Recording) -> int:
    """Guess the size of all rows from the longer of two stretches, at the start and the middle."""
    n_rows = min(_SAMPLED_ROWS, (recording.n_samples + 1) // 2)
    longest = 0
    for start in (0, recording.n_samples // 2):
        text, _ = _rows_without_events(recording, start, start + n_rows)
        longest = max(longest, len(text))
    return longest * recording.n_samples // n_rows


def _event_cells(events: Sequence[Event], recording: Recording) -> dict[int, bytes]:
    """Return for each row with events its two event cells, with the comma before each."""
    sfreq = recording.info.sfreq
    events_by_row = defaultdict(list)
    for event in events:
        events_by_row[min(event.sample, recording.n_samples - 1)].append(event)
    cells = {}
    for row, row_events in events_by_row.items():
        labels = as_text(_SEPARATOR.join(event.label for event in row_events))
        durations = _SEPARATOR.join(seconds(event.n_samples, sfreq) for event in row_events)
        cells[row] = f",{_quoted(labels)},{durations}".encode()
    return cells


def _heading(channel: Channel) -> str:
    """Return a channel's name and its unit in brackets.

    A channel with no unit gets `(n/a)` only if its name alone would be misread: as one of our
    columns, or as ending in a unit.
    """
    if channel.unit not in NO_UNIT:
        return f"{channel.name} ({channel.unit})"
    is_misleading = channel.name.casefold() in _OUR_COLUMNS or channel.name.endswith(")")
    return f"{channel.name} (n/a)" if is_misleading else channel.name


def _quoted(cell: str) -> str:
    if _NEEDS_QUOTES.search(cell):
        return '"' + cell.replace('"', '""') + '"'
    return cell
