"""Many recordings: finding them, opening them, and telling whose they are."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from phasewell.analysis.batch import Failure, run_each
from phasewell.errors import UserError
from phasewell.messages import Message
from phasewell.progress import Share, unwatched
from phasewell.recording.base import Recording, Seconds
from phasewell.recording.bids.finding import recordings_under, run_stem
from phasewell.recording.bids.reading import run_settings
from phasewell.recording.bids.renaming import label_of
from phasewell.recording.opening import Input, main_file_of, open_analysed, path_of, sibling
from phasewell.recording.sameness.counting import Counted, check_owners_apart, count_once
from phasewell.recording.scales import scale_warnings, subject_scale_warnings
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
    found = list(by_real_path.values())
    # macOS leaves a `._` file beside each that it copies, and wildcards may match those.
    return [file for file in found if not path_of(file).name.startswith("._")] or found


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
    if run_stem(path_of(path)) and (label := label_of(path_of(path), "sub")):
        return label  # Its folder may have been renamed.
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


def used_together(
    sides: Sequence[Sequence[Recording]], crop_s: Seconds | None, progress: Share = unwatched
) -> Counted:
    """Prepare a job's recordings to be pooled or compared, as `count_once` does for `sides`.

    The warnings also tell of recordings that differ in scale.
    """
    counted = count_once(sides, crop_s, _named_subject, progress)
    subjects = _by_subject(recording for side in counted.sides for recording in side)
    warnings = [*counted.warnings, *scale_warnings(subjects), *subject_scale_warnings(subjects)]
    return replace(counted, warnings=warnings)


def compare_subjects(
    files: Sequence[Input], sfreq: float | None, crop_s: Seconds | None, progress: Share
) -> list[Message]:
    """Refuse the same samples under two subjects, and warn of subjects that differ in scale.

    This is for a job that then works on each subject alone, and reports unreadable files there.
    """
    recordings, _ = run_each(lambda file, _: open_analysed(file, sfreq), files)
    check_owners_apart(recordings, crop_s, subject_of, progress)
    return subject_scale_warnings(_by_subject(recordings))


def _by_subject(recordings: Iterable[Recording]) -> list[list[Recording]]:
    by_subject = defaultdict(list)
    for recording in recordings:
        by_subject[subject_of(recording)].append(recording)
    return list(by_subject.values())


def _named_subject(recording: Recording) -> str | None:
    subject = subject_of(recording)
    return None if subject == UNNAMED else subject
