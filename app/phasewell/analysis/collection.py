"""Many recordings: finding them, opening them, and telling whose they are."""

import re
from collections.abc import Sequence
from pathlib import Path

from phasewell.analysis.batch import Failure, run_each
from phasewell.errors import UserError
from phasewell.recording.base import Recording
from phasewell.recording.bids.finding import recordings_under
from phasewell.recording.bids.reading import run_settings
from phasewell.recording.opening import Input, open_analysed, path_of, sibling
from phasewell.recording.speech_database import database_files

UNNAMED = "unnamed"

_SUBJECTS = (
    re.compile(r"(?:^|_)sub-([a-z0-9]+)", re.IGNORECASE),
    re.compile(r"^(.+?)S\d{3}R\d{2}"),  # BCI2000: a name, a session and a run.
    re.compile(r"^((?:subject|s|p)_?\d+)", re.IGNORECASE),
)


def find_recordings(paths: Sequence[Input]) -> list[Input]:
    """Files as given, and the runs in BIDS folders or speech databases, but for practice."""
    found: dict[Path, Input] = {}
    for path in paths:
        own = [path]
        if not isinstance(path, Recording) and (folder := path_of(path)).is_dir():
            files = recordings_under(folder) or database_files(folder)
            own = [sibling(path, file) for file in files if not run_settings(file).get("practice")]
        if not own:
            raise UserError(
                f"{path} is a folder with no BIDS recording or speech database in it, practice "
                "runs aside. Give the recordings' files."
            )
        for file in own:
            found.setdefault(path_of(file).resolve(), file)
    if not found:
        raise UserError("No recording was named. Give files, or a BIDS folder.")
    return list(found.values())


def subject_of(path: Input) -> str:
    """From names such as sub-01_…, S001R04, Subject00_1 and P_3_MW. All others share one."""
    matches = (pattern.search(path_of(path).stem) for pattern in _SUBJECTS)
    return next((match[1] for match in matches if match), UNNAMED)


def open_each(
    paths: Sequence[Input], sfreq: float | None
) -> tuple[list[Recording], list[Failure[Input]]]:
    """A file that cannot be read is a failure to report, unless no other is left."""
    recordings, failures = run_each(lambda path, _: open_analysed(path, sfreq), paths)
    if failures and not recordings:
        raise failures[0].error()
    return recordings, failures
