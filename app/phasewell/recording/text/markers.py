"""Events from a column of markers."""

import math
import unicodedata
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from phasewell.errors import UserError
from phasewell.recording.text.cells import is_missing, is_number, number, unguarded
from phasewell.recording.text.layout import MarkerColumn
from phasewell.recording.text.placing import Timeline
from phasewell.recording.text.rows import Rows
from phasewell.stream import Event

MAX_EVENTS = 1_000_000
_JOINER = " | "


class MarkerRuns:
    """Gathers a column's runs of equal labels as the rows go by."""

    def __init__(self, path: Path, column: MarkerColumn) -> None:
        self._path = path
        self._column = column
        self._runs: list[tuple[int, int, str, str]] = []
        self._n_rows = 0

    def add(self, rows: Rows) -> None:
        column, cells = self._column, rows.texts[self._column.at]
        starts = np.flatnonzero(np.append(True, cells[1:] != cells[:-1])).tolist()
        for start, stop in zip(starts, [*starts[1:], len(cells)], strict=True):
            if not (label := self._label(cells[start].strip().rstrip("\0"))):
                continue
            if column.held:
                self._hold(self._n_rows + start, self._n_rows + stop, label)
                continue
            for at in range(start, stop):
                lasts = "" if column.durations_at is None else rows.texts[column.durations_at][at]
                self._runs.append((self._n_rows + at, self._n_rows + at + 1, label, lasts))
        self._n_rows += len(cells)
        if len(self._runs) > MAX_EVENTS:
            raise UserError(
                f"{self._path} has more than {MAX_EVENTS:,} events in column {column.at + 1}. If "
                "that column is a signal, give it a channel's name and a unit, as in 'Aux (µV)'."
            )

    def events(self, timeline: Timeline) -> Iterator[Event]:
        column = self._column
        for start, stop, label, lasts in self._runs:
            if column.guessed and stop - start == self._n_rows:
                return
            sample = timeline.sample_of(start)
            held = timeline.sample_of(stop - 1) + 1 - sample if stop - start > 1 else 0
            labels = list(map(unguarded, label.split(_JOINER))) if column.literal else [label]
            durations = lasts.split(_JOINER.strip()) + [""] * len(labels)
            for one, duration in zip(labels, durations, strict=False):
                stated = _seconds(duration.strip()) * timeline.sfreq
                yield Event(sample, round(stated) or held, column.prefix + one)

    def _hold(self, start: int, stop: int, label: str) -> None:
        if self._runs and self._runs[-1][1:3] == (start, label):
            start = self._runs.pop()[0]
        self._runs.append((start, stop, label, ""))

    def _label(self, cell: str) -> str:
        """Empty for no event. `2`, `2.0` and `2,000000` are one label."""
        if self._column.literal:
            return cell
        if is_number(cell):
            value = number(cell, "either")
            return f"{value:.15g}" if value else ""
        if is_missing(cell) or cell.lower() == "false":
            return ""
        return unicodedata.normalize("NFC", cell)  # As a label is typed. macOS may part accents.


def _seconds(cell: str) -> float:
    value = number(cell, "either") if is_number(cell) else math.nan
    return value if 0 < value < 1e9 else 0.0
