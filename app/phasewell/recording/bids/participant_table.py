"""Editing a table of participants, which is the lab's own: no cell of theirs changes by a byte."""

import codecs
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from phasewell.encodings import detect_encoding
from phasewell.messages import Message

_ID_COLUMN = "participant_id"
_BLANK = ("", "n/a", "na")
"""What a cell may hold that can be filled in."""
_MOST_TITLE_ROWS = 20
"""How far down the heading is looked for."""
_LINE_END = r"\r\n|\n|\r"
_ID_HEADING = re.compile(
    r'(?:^|(?P<before>[\t;,]))[ "]*participant[_ ]id[ "]*(?:(?P<after>[\t;,])|$)', re.IGNORECASE
)
"""The heading of the codes, with the separators on either side of it."""
_SWALLOWED_ROW = re.compile(r"[\r\n]sub-\w+[\t;,]")
"""The start of another subject's row within a cell, as stray quotation marks would leave it."""

Subjects = dict[str, dict[str, str]]
"""For each subject's code, its details by column."""


class UnsafeEditError(Exception):
    """The table cannot be changed safely. The message completes "It is left alone, because"."""


@dataclass
class _Row:
    """The cells of a row as they are written, with any quotes, and its line end."""

    cells: list[str]
    end: str

    def text(self, column: int) -> str:
        """Return what a cell says, without its quotes. One that the row lacks says nothing."""
        if column >= len(self.cells):
            return ""
        cell = self.cells[column].strip(" ")
        if cell.startswith('"'):
            return cell[1:-1].replace('""', '"').strip(" ")
        return cell

    def is_blank(self, column: int) -> bool:
        return self.text(column).casefold() in _BLANK

    def has_text_from(self, first_column: int) -> bool:
        return any(self.text(column) for column in range(first_column, len(self.cells)))

    def column_names(self) -> list[str]:
        """Read the row as a heading: in small letters, with `_` for spaces."""
        return ["_".join(self.text(column).casefold().split()) for column in range(len(self.cells))]


class ParticipantTable:
    """A table of participants that can be added to. `bytes(table)` gives the file's new content.

    It keeps the file's encoding, separator, quotes, line ends and order of columns. Where it is not
    sure what the file means, it raises `UnsafeEditError`.
    """

    def __init__(self, content: bytes) -> None:
        self._byte_order_mark, self._encoding = _codec(content)
        try:
            text = content[len(self._byte_order_mark) :].decode(self._encoding)
        except UnicodeError:
            raise UnsafeEditError(Message("its text is damaged")) from None
        self._separator = _find_separator(text)
        self._rows = _split_rows(text, self._separator)
        heading_index = _find_heading(self._rows)
        self._heading = self._rows[heading_index]
        self._id_column = self._heading.column_names().index(_ID_COLUMN)
        self._body = [row for row in self._rows[heading_index + 1 :] if row.has_text_from(0)]
        for row in self._body:
            self._check_row(row)

    @classmethod
    def read(cls, path: Path) -> "ParticipantTable":
        """Read a table. A file that is missing or empty gives one that lists nobody."""
        content = path.read_bytes() if path.exists() else b""
        if not content.strip(codecs.BOM_UTF8 + b" \r\n"):
            content = f"{_ID_COLUMN}\n".encode()
        return cls(content)

    def __bytes__(self) -> bytes:
        text = "".join(self._separator.join(row.cells) + row.end for row in self._rows)
        return self._byte_order_mark + text.encode(self._encoding, "replace")

    def subjects(self) -> Subjects:
        """Return everyone in the table, with the details that are filled in."""
        names = self._heading.column_names()
        subjects = {}
        for row in self._body:
            subjects[self._code(row)] = {
                name: row.text(column)
                for column, name in enumerate(names)
                if column != self._id_column and not row.is_blank(column)
            }
        return subjects

    def cell(self, code: str, name: str) -> str:
        """Return what a subject's cell in a column says. It is empty if that is not filled in."""
        names = self._heading.column_names()
        if name not in names:
            return ""
        column = names.index(name)
        filled = (row.text(column) for row in self._rows_of(code) if not row.is_blank(column))
        return next(filled, "")

    def add(self, code: str, details: Mapping[str, str]) -> None:
        """Add a subject's row if there is none, and fill in those of its cells that are blank."""
        rows = self._rows_of(code) or [self._add_row(code)]
        for name, value in details.items():
            if name not in self._heading.column_names():
                self._add_column(name)
            column = self._heading.column_names().index(name)
            for row in rows:
                if row.is_blank(column):
                    self._pad(row)
                    row.cells[column] = value

    @property
    def _n_columns(self) -> int:
        return len(self._heading.cells)

    def _code(self, row: _Row) -> str:
        return row.text(self._id_column)

    def _check_row(self, row: _Row) -> None:
        if row.has_text_from(self._n_columns):
            raise UnsafeEditError(Message("a row has more cells than there are columns"))
        is_short = len(row.cells) < self._n_columns
        is_fragment = is_short and self._code(row)[:4].lower() != "sub-"
        if is_fragment or any(_SWALLOWED_ROW.search(cell) for cell in row.cells):
            raise UnsafeEditError(Message("it is not clear where each row ends"))

    def _rows_of(self, code: str) -> list[_Row]:
        """Return a subject's rows, whatever the letter case and with or without `sub-`."""
        label = _label(code)
        rows = [row for row in self._body if _label(self._code(row)) == label]
        if rows:
            return rows
        # A spreadsheet turns the code 01 into the number 1.
        for other in map(self._code, self._body):
            if other.isdecimal() and other.lstrip("0") == label.lstrip("0"):
                raise UnsafeEditError(
                    Message(
                        "its participant {other} may or may not be {code}", other=other, code=code
                    )
                )
        return []

    def _add_row(self, code: str) -> _Row:
        """Add a row after the last subject's, and so before any empty rows at the end."""
        line_end = self._heading.end or "\n"
        row = _Row(["n/a"] * self._n_columns, line_end)
        row.cells[self._id_column] = code
        last = self._body[-1] if self._body else self._heading
        last.end = last.end or line_end
        last_index = next(index for index, other in enumerate(self._rows) if other is last)
        self._rows.insert(last_index + 1, row)
        self._body.append(row)
        return row

    def _add_column(self, name: str) -> None:
        for row in self._body:
            self._pad(row)
            row.cells.insert(self._n_columns, "n/a")
        self._heading.cells.append(name)

    def _pad(self, row: _Row) -> None:
        row.cells += ["n/a"] * (self._n_columns - len(row.cells))


def _label(code: str) -> str:
    return code.casefold().removeprefix("sub-")


def _codec(content: bytes) -> tuple[bytes, str]:
    """Return the file's byte-order mark, if it has one, and a codec that gives every byte back.

    In UTF-8 and in every code page, separators and quotes are the bytes that they are in Latin-1.
    """
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        mark = "\ufeff".encode(encoding)
        if content.startswith(mark):
            return mark, encoding
    encoding = detect_encoding(content)
    if encoding.startswith("utf-16"):
        return b"", encoding
    if content.startswith(codecs.BOM_UTF8):
        return codecs.BOM_UTF8, "latin-1"
    return b"", "latin-1"


def _find_separator(text: str) -> str:
    """Return the separator next to the heading of the codes, or a tab if that stands alone."""
    for line in re.split(_LINE_END, text)[:_MOST_TITLE_ROWS]:
        if match := _ID_HEADING.search(line):
            return match["after"] or match["before"] or "\t"
    raise UnsafeEditError(Message("it has no column {column}", column=_ID_COLUMN))


def _find_heading(rows: list[_Row]) -> int:
    """Return the index of the first row that names the column of codes."""
    for index, row in enumerate(rows):
        n_id_columns = row.column_names().count(_ID_COLUMN)
        if n_id_columns == 1:
            return index
        if n_id_columns > 1:
            break
    raise UnsafeEditError(
        Message("it does not have exactly one column {column}", column=_ID_COLUMN)
    )


def _split_rows(text: str, separator: str) -> list[_Row]:
    """Cut the text into rows and cells, so that joining them gives exactly that text again."""
    quoted_cell = r' *"(?:[^"]|"")*+" *'
    bare_cell = rf'(?! *")[^{separator}\r\n]*'
    pattern = re.compile(rf"(?P<cell>{quoted_cell}|{bare_cell})(?P<end>{separator}|{_LINE_END}|\Z)")
    rows = []
    cells: list[str] = []
    position = 0
    while position < len(text) or cells:  # A separator at the very end has an empty cell after it.
        match = pattern.match(text, position)
        if match is None:
            raise UnsafeEditError(
                Message(
                    "a quotation mark in line {line} does not enclose a whole cell",
                    line=len(re.findall(_LINE_END, text[:position])) + 1,
                )
            )
        cells.append(match["cell"])
        position = match.end()
        if match["end"] != separator:
            rows.append(_Row(cells, match["end"]))
            cells = []
    return rows
