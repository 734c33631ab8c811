"""A table that a review edits line by line, so that a change costs little however long it is."""

import csv
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from phasewell.recording.bids.sidecars import spelt
from phasewell.recording.bids.tables import Row, Table
from phasewell.recording.readers.brainvision.writing import marker_fields
from phasewell.stream import Event

_EMPTY = "\tn/a"


@dataclass(frozen=True, slots=True, eq=False)
class Line:
    """One line of a table. Two lines that say the same are still told apart, by identity."""

    text: str
    """Its cells as they are written, between tabs, but for the empty ones at its end."""
    n_cells: int
    event: Event | None
    """What it stands for, if it is in a table of events and has an onset."""
    marker: str
    """That event as a BrainVision marker."""

    @classmethod
    def of(cls, spelt_cells: Sequence[str], event: Event | None) -> "Line":
        n_cells = len(spelt_cells)
        while n_cells > 1 and spelt_cells[n_cells - 1] == "n/a":
            n_cells -= 1
        marker = marker_fields(event) if event else ""
        return cls("\t".join(spelt_cells[:n_cells]), n_cells, event, marker)


class Swap(NamedTuple):
    """One line for another, at an index. With no `old` it is added, and with no `new` removed."""

    index_in_table: int
    old: Line | None
    new: Line | None


@dataclass
class Lines:
    """A table's heading and lines, and the swaps that were made in it since it was copied."""

    heading: list[str]
    lines: list[Line]
    n_columns_read: int
    """Any further columns were added here, and are written only while a line uses them."""
    swaps: list[Swap] = field(default_factory=list)

    @classmethod
    def of(cls, table: Table, events: Iterable[Event | None]) -> "Lines":
        """Take a table with the event of each line, less any column with no name and no value."""
        table = table.trimmed()
        lines = [
            Line.of([spelt(cell) for cell in cells], event)
            for cells, event in zip(table.lines, events, strict=True)
        ]
        return cls(table.heading, lines, len(table.heading))

    def copy(self) -> "Lines":
        return replace(self, heading=list(self.heading), lines=list(self.lines), swaps=[])

    @property
    def columns(self) -> list[str]:
        return Table(self.heading, []).columns

    def row(self, line: Line) -> Row:
        """Return a line's filled cells, by their columns."""
        return Table(self.heading, list(csv.reader([line.text], delimiter="\t"))).rows()[0]

    def put(self, line: Line, cells: Row, event: Event | None = None) -> None:
        """Write cells into a line, which then stands for `event`. A missing column is added."""
        new_line = self._with_cells(line.text.split("\t"), cells, event)
        if new_line.text != line.text:
            self._make(Swap(self.lines.index(line), line, new_line))

    def add(self, cells: Row, event: Event) -> None:
        """Add a line for an event, in order of onset."""
        self._make(Swap(self._index_for(event), None, self._with_cells([], cells, event)))

    def remove(self, line: Line) -> None:
        self._make(Swap(self.lines.index(line), line, None))

    def take_back(self, swaps: Sequence[Swap], heading: Sequence[str]) -> bool:
        """Reverse swaps that were made under `heading`. Return False if a line has changed since.

        Another reviewer may have moved the lines meanwhile, so they are found by their text.
        """
        if self.heading[: len(heading)] != heading[: len(self.heading)]:
            return False
        self.heading += heading[len(self.heading) :]
        for index, old, new in reversed(swaps):
            if new:
                found = self._index_of_text(new.text, index)
                if found is None:
                    return False
                self._make(Swap(found, self.lines[found], old))
            elif old and old.event:
                if not self._is_in_order_at(index, old.event):
                    index = self._index_for(old.event)
                self._make(Swap(index, None, old))
        return True

    def text(self) -> str:
        """Return the table as BIDS wants it."""
        width = max(self.n_columns_read, max((line.n_cells for line in self.lines), default=0))
        endings = [_EMPTY * (width - n_cells) + "\n" for n_cells in range(width + 1)]
        heading = "\t".join(map(spelt, self.heading[:width])) + "\n"
        return heading + "".join([line.text + endings[line.n_cells] for line in self.lines])

    def _make(self, swap: Swap) -> None:
        index, old, new = swap
        stop = index + 1 if old else index
        self.lines[index:stop] = [new] if new else []
        self.swaps.append(swap)

    def _with_cells(self, spelt_cells: list[str], cells: Row, event: Event | None) -> Line:
        self.heading += [column for column in cells if column not in self.columns]
        spelt_cells += ["n/a"] * (len(self.heading) - len(spelt_cells))
        columns = self.columns
        for column, text in cells.items():
            spelt_cells[columns.index(column)] = spelt(text)
        return Line.of(spelt_cells, event)

    def _index_for(self, event: Event) -> int:
        """Return the place after the last line whose event begins no later than this one."""
        return bisect_right(self.lines, float(event.sample), key=_onset)

    def _is_in_order_at(self, index: int, event: Event) -> bool:
        before = self.lines[max(index - 1, 0) : index]
        after = self.lines[index : index + 1]
        onsets = [*map(_onset, before), event.sample, *map(_onset, after)]
        return index <= len(self.lines) and onsets == sorted(onsets)

    def _index_of_text(self, text: str, likely_index: int) -> int | None:
        if likely_index < len(self.lines) and self.lines[likely_index].text == text:
            return likely_index
        return next((index for index, line in enumerate(self.lines) if line.text == text), None)


def _onset(line: Line) -> float:
    return line.event.sample if line.event else float("inf")
