"""Reading a table of a data set, which may have been through a spreadsheet."""

import csv
import io
from pathlib import Path

from phasewell.errors import UserError
from phasewell.recording.disk import read_text

Row = dict[str, str]


def read_table(path: Path, required: str) -> list[Row]:
    """Rows without their empty cells. Spreadsheets may have added a title or changed the tabs."""
    text = read_text(path).replace("\0", "")
    if not text.strip():
        return []
    for delimiter in "\t;,":
        try:
            lines = list(
                csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True)
            )
        except csv.Error:  # A stray quotation mark, which then stands for itself.
            lines = [line.split(delimiter) for line in text.split("\n")]
        for at, line in enumerate(lines[:20]):
            if required in (columns := ["_".join(cell.casefold().split()) for cell in line]):
                rows = (_row(columns, cells) for cells in lines[at + 1 :])
                return [row for row in rows if row]
    raise UserError(f"{path} has no column {required}. Name the columns in its first row.")


def _row(columns: list[str], cells: list[str]) -> Row:
    pairs = zip(columns, cells, strict=False)
    return {column: cell for column, cell in pairs if cell.strip().casefold() not in ("", "n/a")}
