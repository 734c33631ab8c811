"""Adding a subject to `participants.tsv`, or to a waiting list if that cannot be done safely."""

import math
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from phasewell.errors import RunError
from phasewell.files import held_by_spreadsheet, replacing
from phasewell.messages import Message, as_message
from phasewell.recording.bids.participant_table import (
    ParticipantTable,
    Subjects,
    UnsafeEditError,
)
from phasewell.recording.readers.disk import number

TABLE = "participants.tsv"
WAITING = "participants-to-add.tsv"
"""The table of the subjects who have yet to be added."""

_OWNER_MAY_WRITE = 0o200


def add_participant(root: Path, code: str, details: Mapping[str, str]) -> Message | None:
    """Add the subject, and any who had to wait. Returns a warning if the table was left alone."""
    path = root / TABLE
    waiting_path = root / WAITING
    try:
        waiting = ParticipantTable.read(waiting_path)
        waiting.add(code, details)
    except UnsafeEditError as error:
        return Message(
            "{code} is not added to {path}: {waiting} must be put right first, as {reason}.",
            code=code,
            path=path,
            waiting=WAITING,
            reason=error,
        )
    try:
        _update(path, waiting.subjects())
    except UnsafeEditError as error:
        reason = as_message(error)
    except (OSError, RunError):
        reason = Message("another program has it open, or it cannot be written")
    else:
        with suppress(OSError):  # Adding them a second time changes nothing.
            if not held_by_spreadsheet(waiting_path):
                waiting_path.unlink(missing_ok=True)
        return None
    with replacing(waiting_path) as file:
        file.write(bytes(waiting))
    return Message(
        "{path} is left alone, because {reason}. The row of {code} waits in {waiting}, and is "
        "added by the next run that can.",
        path=path,
        reason=reason,
        code=code,
        waiting=WAITING,
    )


def contradictions(root: Path, code: str, details: Mapping[str, str]) -> list[Message]:
    """Warn of each detail that will not be stored, because the subject's cell says otherwise."""
    warnings = []
    for column, given in details.items():
        path, stored = _stored_cell(root, code, column)
        if stored and not _mean_the_same(stored, given):
            warning = Message(
                "{path} gives {stored} as the {column} of {code}, so {given} is not stored. If "
                "{given} is right, correct that cell: Phasewell never changes one that is filled.",
                path=path,
                stored=stored[:40],
                column=column,
                code=code,
                given=given,
            )
            warnings.append(warning)
    return warnings


def _stored_cell(root: Path, code: str, column: str) -> tuple[Path, str]:
    """Return a subject's cell and its file, which is the waiting list if the table has none."""
    for path in (root / TABLE, root / WAITING):
        with suppress(OSError, UnsafeEditError):  # Adding the subject will tell of that.
            if text := ParticipantTable.read(path).cell(code, column):
                return path, text
    return root / TABLE, ""


def _mean_the_same(stored: str, given: str) -> bool:
    """Whether a lab's cell says what was given: `25.5` is an age of 25, and `F` is female."""
    stored_number = number(stored)
    if stored_number is not None:
        return str(math.floor(stored_number)) == given
    return given.startswith(stored.casefold())


def _update(path: Path, subjects: Subjects) -> None:
    """Add subjects to the table. One that lists nobody also gets all who have a folder."""
    table = ParticipantTable.read(path)
    before = bytes(table)
    if not table.subjects():
        with_folders: Subjects = {folder.name: {} for folder in sorted(path.parent.glob("sub-*/"))}
        subjects = with_folders | subjects
    for code, details in subjects.items():
        table.add(code, details)
    if bytes(table) == before:
        return
    if held_by_spreadsheet(path):
        raise UnsafeEditError(Message("a spreadsheet has it open"))
    if os.path.lexists(path) and (path.is_symlink() or not path.stat().st_mode & _OWNER_MAY_WRITE):
        raise UnsafeEditError(Message("it is a link, or is read-only"))
    with replacing(path) as file:
        file.write(bytes(table))
