"""Reading the cells of an Excel workbook's visible sheets, with openpyxl.

Nothing is calculated: a formula gives the value that the spreadsheet saved with it.
"""

import io
import warnings
import zlib
from dataclasses import dataclass, field
from datetime import date, time
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from phasewell.errors import UserError
from phasewell.experiment.protocol.scope import Cell
from phasewell.messages import Message

_MAX_UNPACKED_BYTES = 50 << 20
"""The most that a workbook's sheets and texts may hold when they are unpacked."""
_MAX_COLUMNS = 1000
"""A value further to the right than this is refused."""
_USUAL_NAMESPACES = {
    b"purl.oclc.org/ooxml/spreadsheetml/": b"schemas.openxmlformats.org/spreadsheetml/2006/",
    b"purl.oclc.org/ooxml/officeDocument/": b"schemas.openxmlformats.org/officeDocument/2006/",
}
"""What stands for each namespace of Excel's "Strict Open XML", which openpyxl does not know."""
_DAMAGE = (
    *(BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError),  # Of the archive.
    *(SyntaxError, LookupError, ValueError, TypeError, OverflowError, OSError),  # Of its parts.
)


@dataclass
class Worksheet:
    """The cells of one sheet. A number or a truth value is a `Cell`."""

    rows: dict[int, list[str]] = field(default_factory=dict)
    """The rows by their numbers, from 1."""
    problem: Message | None = None
    """What is wrong with the first cell that cannot be read, in case this sheet is the list."""


def read_worksheets(path: Path) -> list[Worksheet]:
    """Return the visible sheets in their order. There is at least one."""
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about features that a list does not need.
            archive = _in_usual_namespaces(path)
            values = load_workbook(archive, read_only=True, data_only=True)
            formulas = load_workbook(archive, read_only=True)
            worksheets = [
                _worksheet(path, sheet, formulas[sheet.title])
                for sheet in values.worksheets
                if sheet.sheet_state == "visible"
            ]
    except UserError:
        raise
    except _DAMAGE as error:
        raise not_a_workbook(path) from error
    if not worksheets:
        raise not_a_workbook(path)
    return worksheets


def not_a_workbook(path: Path) -> UserError:
    return UserError(
        Message(
            "{file} is damaged, has a password or is in another format. Save it as xlsx or CSV.",
            file=path.name,
        )
    )


def _in_usual_namespaces(path: Path) -> io.BytesIO:
    """Return a copy of a workbook that openpyxl can read, unless it is too large."""
    copied = io.BytesIO()
    with ZipFile(path) as archive, ZipFile(copied, "w") as copy:
        if sum(part.file_size for part in archive.infolist()) > _MAX_UNPACKED_BYTES:
            raise UserError(_too_large(path))
        for name in archive.namelist():
            content = archive.read(name)
            for strict, usual in _USUAL_NAMESPACES.items():
                content = content.replace(strict, usual)
            copy.writestr(name, content)
    return copied


def _worksheet(path: Path, values: Any, formulas: Any) -> Worksheet:
    """Read one sheet from openpyxl's two views of it. Only the second shows what is a formula."""
    worksheet = Worksheet()
    for view in (values, formulas):
        view.reset_dimensions()  # Some programs store a wrong size.
    for number, (value_row, formula_row) in enumerate(zip(values, formulas, strict=True), 1):
        cells = [_text_of(cell.value) for cell in value_row]
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > _MAX_COLUMNS:
            worksheet.problem = worksheet.problem or _too_large(path)
        elif column := _column_without_value(value_row, formula_row):
            worksheet.problem = worksheet.problem or Message(
                "{file}, row {row}: the formula in column {column} has no value. Open the "
                "file in a spreadsheet, correct any error and save it.",
                file=path.name,
                row=number,
                column=column,
            )
        elif cells:
            worksheet.rows[number] = cells
    return worksheet


def _column_without_value(value_row: Any, formula_row: Any) -> int | None:
    """Return the first column whose formula failed or was never calculated, counting from 1."""
    for column, (cell, formula) in enumerate(zip(value_row, formula_row, strict=True), 1):
        gives_empty_text = cell.data_type == "str"
        is_uncalculated = formula.data_type == "f" and cell.value is None and not gives_empty_text
        if cell.data_type == "e" or is_uncalculated:
            return column
    return None


def _text_of(value: object) -> str:
    from openpyxl.utils.escape import unescape

    if value is None:
        return ""
    if isinstance(value, bool):
        return Cell("TRUE", "true") if value else Cell("FALSE", "false")
    if isinstance(value, int | float):
        number = f"{value:.15g}"  # Spreadsheets show 15 digits, and store 17.
        return Cell(number, number)
    if isinstance(value, date | time):
        return value.isoformat().removesuffix("T00:00:00")
    return unescape(str(value))


def _too_large(path: Path) -> Message:
    return Message(
        "{file} is too large for a list. Copy the list alone into a new file.", file=path.name
    )
