"""Many recordings: finding them, telling whose they are, and working on them in parallel."""

import logging
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from phasewell.analysis.epochs import is_practice_file
from phasewell.errors import RunError, UserError
from phasewell.recording.bids.finding import recordings_under

_log = logging.getLogger(__name__)

Item = TypeVar("Item")
Result = TypeVar("Result")
Progress = Callable[[str, float | None], None]

UNNAMED = "unnamed"

_SUBJECTS = (
    re.compile(r"(?:^|_)sub-([a-z0-9]+)", re.IGNORECASE),
    re.compile(r"^(.+?)S\d{3}R\d{2}"),  # BCI2000: a name, a session and a run.
    re.compile(r"^((?:subject|s|p)_?\d+)", re.IGNORECASE),
)


@dataclass(frozen=True)
class Failure(Generic[Item]):
    item: Item
    message: str

    def __str__(self) -> str:
        return f"{self.item} is left out. {self.message}"


def find_recordings(paths: Sequence[Path]) -> list[Path]:
    """Files as given, and the runs in BIDS folders but for practice. Each comes once."""
    found: dict[Path, Path] = {}
    for path in paths:
        own = [path]
        if path.is_dir():
            own = [file for file in recordings_under(path) if not is_practice_file(file)]
        if not own:
            raise UserError(
                f"{path} is a folder with no BIDS recording in it, practice runs aside. "
                "Give the recordings' files."
            )
        for file in own:
            found.setdefault(file.resolve(), file)
    if not found:
        raise UserError("No recording was named. Give files, or a BIDS folder.")
    return list(found.values())


def subject_of(path: Path) -> str:
    """From names such as sub-01_…, S001R04, Subject00_1 and P_3_MW. All others share one."""
    matches = (pattern.search(path.stem) for pattern in _SUBJECTS)
    return next((match[1] for match in matches if match), UNNAMED)


def run_each(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    jobs: int = 1,
    progress: Progress | None = None,
    step: str = "Working",
) -> tuple[list[Result], list[Failure[Item]]]:
    """The results of the items that worked, in order, and what went wrong with the others.

    `jobs` is the number of processes, or -1 for one on each core.
    """
    from joblib import Parallel, delayed

    if jobs < 1 and jobs != -1:
        raise UserError(f"--jobs takes a number from 1 up, or -1 for every core, not {jobs}.")
    show = progress or (lambda step, share: None)
    show(step, 0.0)
    n_jobs = max(min(jobs if jobs > 0 else os.cpu_count() or 1, len(items)), 1)
    attempts = (delayed(_attempt)(function, item) for item in items)
    results, failures = [], []
    for done, outcome in enumerate(Parallel(n_jobs, return_as="generator")(attempts), 1):
        if isinstance(outcome, Failure):
            failures.append(outcome)
        else:
            results.append(outcome)
        show(step, done / len(items))
    return results, failures


def _attempt(function: Callable[[Item], Result], item: Item) -> Result | Failure[Item]:
    try:
        return function(item)
    except (UserError, RunError) as error:
        return Failure(item, str(error))
    except Exception as error:
        _log.exception("Work on %s failed.", item)
        return Failure(item, f"It failed unexpectedly: {error!r}.")
