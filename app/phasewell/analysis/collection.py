"""Many recordings: finding them, opening them, and telling whose they are."""

import re
from collections.abc import Sequence
from pathlib import Path

from phasewell.analysis.batch import Failure, run_each
from phasewell.errors import UserError
from phasewell.messages import Message
from phasewell.recording.base import Recording
from phasewell.recording.bids.finding import recordings_under
from phasewell.recording.bids.reading import run_settings
from phasewell.recording.opening import Input, main_file_of, open_analysed, path_of, sibling
from phasewell.recording.speech_database import database_files

UNNAMED = "unnamed"
"""The one subject of all the files whose names tell of none."""

_SUBJECT_PATTERNS = (
    re.compile(r"(?:^|_)sub-([a-z0-9]+)", re.IGNORECASE),  # BIDS.
    re.compile(r"^(.+?)S\d{3}R\d{2}"),  # BCI2000: a name, a session and a run.
    re.compile(r"^((?:subject|s|p)_?\d+)", re.IGNORECASE),
)


def find_recordings(paths: Sequence[Input]) -> list[Input]:
    """Return the recordings that some files and folders stand for, each one once.

    A BIDS folder or a speech database stands for its runs, but for those that were practice. Of
    several files that make up one recording, the first that is given stands for it.
    """
    by_real_path: dict[Path, Input] = {}
    for path in paths:
        is_folder = not isinstance(path, Recording) and path_of(path).is_dir()
        files = _runs_in_folder(path) if is_folder else [path]
        for file in files:
            by_real_path.setdefault(main_file_of(file).resolve(), file)
    if not by_real_path:
        raise UserError(Message("No recording was named. Give files, or a BIDS folder."))
    return list(by_real_path.values())


def _runs_in_folder(folder: Input) -> list[Input]:
    files = recordings_under(path_of(folder)) or database_files(path_of(folder))
    runs = [sibling(folder, file) for file in files if not run_settings(file).get("practice")]
    if not runs:
        raise UserError(
            Message(
                "{folder} is a folder with no BIDS recording or speech database in it, practice "
                "runs aside. Give the recordings' files.",
                folder=folder,
            )
        )
    return runs


def subject_of(path: Input) -> str:
    """Return the subject in a file's name, such as sub-01_…, S001R04, Subject00_1 or P_3_MW."""
    stem = path_of(path).stem
    for pattern in _SUBJECT_PATTERNS:
        if match := pattern.search(stem):
            return match[1]
    return UNNAMED


def open_each(
    paths: Sequence[Input], sfreq: float | None
) -> tuple[list[Recording], list[Failure[Input]]]:
    """Open recordings. One that cannot be read is a failure to report, unless no other is left."""
    recordings, failures = run_each(lambda path, _: open_analysed(path, sfreq), paths)
    if failures and not recordings:
        raise failures[0].error()
    return recordings, failures
