"""The one function that exports a subject's runs: all of the files appear, or none."""

import os
import re
import shutil
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from phasewell.analysis.speech_export import database
from phasewell.analysis.speech_export.counts import TrialCounts
from phasewell.analysis.speech_export.dat_files import draft_run
from phasewell.analysis.speech_export.runs import SUGGESTED_EYES, SpeechRun, find_runs
from phasewell.errors import RunError, UserError, system_reason
from phasewell.files import check_destination
from phasewell.messages import Message
from phasewell.progress import Progress, unwatched
from phasewell.recording.export.output import Draft, check_unused, publish

FORMS = ("mat", "dat")
"""The database of trials for MATLAB, and the whole runs as BCI2000 files."""


@dataclass(frozen=True)
class SpeechExport:
    """What an export wrote."""

    subject: str
    folder: Path
    paths: tuple[Path, ...]
    n_runs: int
    counts: TrialCounts | None
    """The trials of the `.mat` files, if those were written."""
    n_unreviewed: int
    """How many trials have a suggested blink that nobody has reviewed, practice aside."""
    simulated: bool
    warnings: tuple[str, ...]


def export_speech(
    study: Path,
    out: Path,
    subject: str | None = None,
    session: str | None = None,
    forms: Collection[str] = FORMS,
    progress: Progress = unwatched,
) -> SpeechExport:
    """Write the subject's imagined-speech runs into the folder `Sxx` of `out`."""
    subject, runs, finding_warnings = find_runs(study, subject, session, progress)
    folder = out / _database_name(subject)

    # Whatever can be refused is refused before the slow work of filtering the trials.
    drafts = [draft_run(run, folder, progress) for run in runs] if "dat" in forms else []
    paths = [file.path for draft in drafts for file in draft.files]
    n_bytes = sum(file.n_bytes for draft in drafts for file in draft.files)
    if "mat" in forms:
        database.check_channels(runs)
        paths = database.database_paths(folder) + paths
        n_bytes += 2 * database.database_bytes(runs)  # The rows wait in temporary files.
    for path in paths:
        check_unused(path)

    counts = None
    with _writing_into(folder, n_bytes), ExitStack() as stack:

        def scratch() -> IO[bytes]:
            return stack.enter_context(TemporaryFile(dir=folder))

        if "mat" in forms:
            database_draft, counts = database.draft_database(runs, folder, scratch, progress)
            drafts.insert(0, database_draft)
        files = [file for draft in drafts for file in draft.files]
        writing = Message("Writing {path}", path=folder)
        publish(files, lambda _, share: progress(writing, share))
    return SpeechExport(
        subject=subject,
        folder=folder,
        paths=tuple(file.path for file in files),
        n_runs=len(runs),
        counts=counts,
        n_unreviewed=_count_unreviewed(runs),
        simulated=any(run.recording.info.simulated for run in runs),
        warnings=(*finding_warnings, *_warnings(runs, drafts)),
    )


def _database_name(subject: str) -> str:
    """Name a subject as the database does: `7` and `s7` become `S07`, and `ana` becomes `Sana`."""
    numbered = re.fullmatch(r"[Ss]?([0-9]+)", subject)
    if numbered:
        return f"S{numbered[1].zfill(2)}"
    return f"S{subject}"


@contextmanager
def _writing_into(folder: Path, n_bytes: int) -> Iterator[None]:
    """Make the folder, and on a failure take away as much of its path as was new."""
    new_folders = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    try:
        _make_folder(folder, n_bytes)
        yield
    except BaseException as error:
        for path in new_folders:
            with suppress(OSError):
                path.rmdir()
        if isinstance(error, OSError):
            raise RunError(
                Message(
                    "Writing {path} failed: {reason}. Nothing was kept.",
                    path=folder,
                    reason=system_reason(error),
                )
            ) from error
        raise


def _make_folder(folder: Path, n_bytes: int) -> None:
    """Make the folder, and raise unless it can take this many bytes."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        free_bytes = shutil.disk_usage(folder).free
    except OSError as error:
        raise UserError(
            Message(
                "Cannot make {folder}: {reason}. Choose another place.",
                folder=folder,
                reason=system_reason(error),
            )
        ) from error
    check_destination(folder / folder.name)
    if n_bytes > free_bytes:
        raise UserError(
            Message(
                "{folder} needs {needed_mb:,.1f} MB while it is written, and its disk has "
                "{free_mb:,.1f} MB free. Make room, or choose another disk.",
                folder=folder,
                needed_mb=n_bytes / 1e6,
                free_mb=free_bytes / 1e6,
            )
        )


def _count_unreviewed(runs: Sequence[SpeechRun]) -> int:
    trials = [trial for run in runs for trial in run.trials if not trial.practice]
    return sum(trial.status == SUGGESTED_EYES for trial in trials)


def _warnings(runs: Sequence[SpeechRun], drafts: Sequence[Draft]) -> tuple[str, ...]:
    """Gather the warnings of reading and of writing, each only once."""
    of_reading = [warning for run in runs for warning in run.recording.info.warnings]
    of_writing = [warning for draft in drafts for warning in draft.warnings]
    return tuple(dict.fromkeys([*of_reading, *of_writing]))
