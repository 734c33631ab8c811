"""Reading and editing a table of a data set, which may have been through a spreadsheet."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from phasewell.errors import UserError
from phasewell.files import latest_version
from phasewell.messages import Message
from phasewell.recording.readers.disk import read_text

Row = dict[str, str]
"""The cells of a line, by their columns."""

_DELIMITERS = "\t;,"
_MOST_TITLE_ROWS = 20
"""How far down the heading is looked for."""


@dataclass
class Table:
    """A table that keeps every cell as it is written."""

    heading: list[str]
    lines: list[list[str]]

    @property
    def columns(self) -> list[str]:
        """The names by which columns are asked for: in small letters, with `_` for spaces."""
        return ["_".join(cell.casefold().split()) for cell in self.heading]

    def rows(self) -> list[Row]:
        """Return a row for each line, without the cells that are empty or `n/a`."""
        columns = self.columns
        return [
            {column: cell for column, cell in zip(columns, line, strict=False) if _is_filled(cell)}
            for line in self.lines
        ]

    def put(self, line: list[str], cells: Row) -> list[str]:
        """Write cells into one of the lines, or into a new one, and return that line.

        A column that is missing is added.
        """
        self.heading += [column for column in cells if column not in self.columns]
        line += [""] * (len(self.heading) - len(line))
        for column, text in cells.items():
            line[self.columns.index(column)] = text
        return line

    def trimmed(self) -> "Table":
        """Return the table with lines of one length, less any column with no name and no value."""
        columns = zip_longest(self.heading, *self.lines, fillvalue="")
        used_columns = [cells for cells in columns if "".join(cells).strip()]
        heading, *lines = map(list, zip(*used_columns, strict=True))
        return Table(heading, lines)

    def beginning_with(self, first_columns: Sequence[str]) -> "Table":
        """Return the table with these columns before its others. A missing one is added."""
        table = self.trimmed()
        present = table.columns
        order = [*first_columns, *(column for column in present if column not in first_columns)]
        names = dict(zip(present, table.heading, strict=True))
        lines = [[row.get(column, "") for column in order] for row in table.rows()]
        return Table([names.get(column, column) for column in order], lines)


def read_table(path: Path, required: str) -> list[Row]:
    """Read the rows that hold anything, from a table that must have the column `required`."""
    return [row for row in read_cells(path, required).rows() if row]


def read_cells(path: Path, required: str) -> Table:
    """Read a table whose heading is the first line with the column `required`.

    A spreadsheet may have added a title or empty rows, or changed the tabs to another delimiter.
    If one held the table as its run ended, the version that was left beside it is read.
    """
    text = read_text(latest_version(path)).replace("\0", "")
    if not text.strip():
        return Table([required], [])
    for delimiter in _DELIMITERS:
        lines = _split(text, delimiter)
        for number, heading in enumerate(lines[:_MOST_TITLE_ROWS]):
            if required in Table(heading, []).columns:
                body = [line for line in lines[number + 1 :] if any(map(_is_filled, line))]
                return Table(heading, body)
    raise UserError(
        Message(
            "{path} has no column {column}. Name the columns in its first row.",
            path=path,
            column=required,
        )
    )


def _split(text: str, delimiter: str) -> list[list[str]]:
    try:
        return list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True))
    except csv.Error:  # A stray quotation mark, which then stands for itself.
        return [line.split(delimiter) for line in text.split("\n")]


def _is_filled(cell: str) -> bool:
    return cell.strip().casefold() not in ("", "n/a")
