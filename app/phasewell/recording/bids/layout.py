"""Where a run's files lie, and how a run gets a number that nobody else has."""

import re
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path

from phasewell.errors import UserError, system_reason
from phasewell.files import discard
from phasewell.messages import Message
from phasewell.recording.bids.origin import (
    entity_in,
    present_stem,
    recorded_stem,
    start_in_markers,
    start_in_settings,
)

DERIVATIVES = Path("derivatives", "phasewell")
"""Where, under the root of a data set, Phasewell keeps what BIDS has no raw file for."""

_SOURCE_DATA = Path("sourcedata")
_AUDIO_ENDING = "_audio.wav"
_SETTINGS_ENDING = "_run.json"
_LABEL = re.compile(r"[A-Za-z0-9]{1,32}")


@dataclass(frozen=True)
class Destination:
    """A data set, and whose runs of which task go into it."""

    root: Path
    subject: str
    task: str
    session: str | None = None

    @classmethod
    def checked(cls, root: Path, subject: str, task: str, session: str | None) -> "Destination":
        """Make a destination from what the user typed, with labels that BIDS allows."""
        subject = _subject_label(subject)
        if session is not None:
            session = _session_label(session)
        try:
            subject = _known_spelling(root, "sub-", subject)
            if session:
                session = _known_spelling(root / f"sub-{subject}", "ses-", session)
        except OSError as error:
            raise UserError(
                Message(
                    "Cannot record into {folder}: {reason}.",
                    folder=root,
                    reason=system_reason(error),
                )
            ) from error
        task = re.sub(r"[^A-Za-z0-9]", "", task) or "task"
        return cls(root, subject, task, session)

    @property
    def folder(self) -> Path:
        """The runs' folder, relative to the root of the data set or its derivatives or sources."""
        return Path(*self._entities, "eeg")

    @property
    def prefix(self) -> str:
        """What the names of the runs' files begin with, such as `sub-01_task-rest`."""
        return "_".join([*self._entities, f"task-{self.task}"])

    @property
    def _entities(self) -> list[str]:
        entities = [f"sub-{self.subject}"]
        if self.session:
            entities.append(f"ses-{self.session}")
        return entities


@dataclass(frozen=True)
class RunFiles:
    """The paths of one run's files, each asked for by its suffix, such as `events.tsv`."""

    destination: Destination
    number: int

    @property
    def stem(self) -> str:
        return f"{self.destination.prefix}_run-{self.number:02}"

    @property
    def header(self) -> Path:
        return self.raw("eeg.vhdr")

    @property
    def claim(self) -> Path:
        """The file that holds the run's number until the first samples come.

        BIDS ignores names that begin with a dot.
        """
        return self.destination.root / f".{self.stem}.claim"

    def release(self) -> None:
        """Remove the claim. One that is left behind does no harm."""
        discard([self.claim])

    def raw(self, suffix: str) -> Path:
        return self._under(Path(), suffix)

    def derived(self, suffix: str) -> Path:
        return self._under(DERIVATIVES, suffix)

    def source(self, suffix: str) -> Path:
        return self._under(_SOURCE_DATA, suffix)

    def _under(self, part: Path, suffix: str) -> Path:
        return self.destination.root / part / self.destination.folder / f"{self.stem}_{suffix}"


def claim_run(destination: Destination) -> RunFiles:
    """Reserve the number of the next run.

    It is done by creating a file, the one step that two programs cannot both succeed in.
    """
    number = _last_run(destination)
    while True:
        number += 1
        files = RunFiles(destination, number)
        try:
            files.claim.touch(exist_ok=False)
        except FileExistsError:
            continue
        if _last_run(destination) < number:  # A rival may have come and gone since we looked.
            return files
        files.release()


def derived_beside(header: Path, suffix: str) -> Path | None:
    """Return a file under `derivatives` of the run whose `.vhdr` this is, if it exists."""
    return _file_of_run(header, DERIVATIVES, suffix)


def is_our_run(header: Path) -> bool:
    """Tell whether a file is the `.vhdr` of a run that Phasewell recorded."""
    return derived_beside(header, "run.json") is not None


def source_beside(header: Path, suffix: str) -> Path | None:
    """Return a file under `sourcedata` of the run whose `.vhdr` this is, if it exists."""
    return _file_of_run(header, _SOURCE_DATA, suffix)


def data_set_of(path: Path) -> Path | None:
    """Return the root of the data set that a recording or a folder lies in, if there is one."""
    path = path.resolve()
    for folder in (path, *path.parents[:4]):
        if (folder / "dataset_description.json").is_file():
            return folder
    return None


def _file_of_run(header: Path, part: Path, suffix: str) -> Path | None:
    header = header.resolve()
    for root in header.parents[2:4]:  # Without a folder for the session, and with one.
        kept_name = _kept_name(header, root)
        if part == _SOURCE_DATA:
            kept_name = _name_left_in_sources(header, root) or kept_name
        if kept_name is None:
            continue
        path = root / part / f"{kept_name}_{suffix}"
        if path.is_file():
            return path
    return None


def _kept_name(header: Path, root: Path) -> Path | None:
    """Return the folder and the stem of a run's files within `derivatives` and `sourcedata`.

    A run may have been renamed without those. They are then known by the moment at which it began.
    None means that the files of its name are another run's, and that its own are gone.
    """
    folder = header.parent.relative_to(root)
    stem = present_stem(header)
    derivatives = root / DERIVATIVES
    started = start_in_markers(header) if derivatives.is_dir() else None
    if started is None:
        return folder / stem
    stated = start_in_settings(derivatives / folder / f"{stem}{_SETTINGS_ENDING}")
    if stated == started:
        return folder / stem

    recorded = recorded_stem(header)
    for other_folder in dict.fromkeys([folder, _folder_for(stem), _folder_for(recorded)]):
        other_stem = _stem_started_at(derivatives / other_folder, started)
        if other_stem:
            return other_folder / other_stem
    if stated and recorded != stem:
        return None
    return folder / stem  # Somebody may have changed a date, so as not to single a person out.


def _name_left_in_sources(header: Path, root: Path) -> Path | None:
    """Return a renamed run's old folder and stem, if `sourcedata` was not renamed with the runs.

    Audio does not say when it began. But a file that still has a name which the runs have given up
    shows that its folder was left as it was.
    """
    recorded = recorded_stem(header)
    if recorded == present_stem(header):
        return None
    sources = root / _SOURCE_DATA / _folder_for(recorded)
    given_up = _stems_given_up(header.parent, header.parent.stat().st_mtime_ns)
    was_left = any((sources / f"{stem}{_AUDIO_ENDING}").is_file() for stem in given_up)
    return _folder_for(recorded) / recorded if was_left else None


@lru_cache(maxsize=16)
def _stems_given_up(folder: Path, changed_ns: int) -> set[str]:
    """Return the stems that a folder's runs were recorded under, and that none of them has now."""
    headers = list(folder.glob("sub-*_eeg.vhdr"))
    return set(map(recorded_stem, headers)) - set(map(present_stem, headers))


def _folder_for(stem: str) -> Path:
    """Return the folder, from the root, in which BIDS has the run of this name."""
    names = [f"{key}-{entity_in(stem, key)}" for key in ("sub", "ses") if entity_in(stem, key)]
    return Path(*names, "eeg")


def _stem_started_at(folder: Path, started: datetime) -> str | None:
    """Return the stem of the `run.json` in a folder that has this start, if one has."""
    if not folder.is_dir():
        return None
    path = _settings_by_start(folder, folder.stat().st_mtime_ns).get(started)
    if path is None or start_in_settings(path) != started:
        return None
    return path.name.removesuffix(_SETTINGS_ENDING)


@lru_cache(maxsize=16)
def _settings_by_start(folder: Path, changed_ns: int) -> dict[datetime | None, Path]:
    """Read a whole folder, once for all its runs. `changed_ns` makes a renaming read it again."""
    return {start_in_settings(path): path for path in folder.glob(f"sub-*{_SETTINGS_ENDING}")}


def _last_run(destination: Destination) -> int:
    """Return the highest number that a raw, derived or source file has, or 0 if there is none."""
    pattern = re.compile(rf"{destination.prefix}_run-(\d+)_", re.IGNORECASE)
    last = 0
    for part in (Path(), DERIVATIVES, _SOURCE_DATA):
        for name in _names_in(destination.root / part / destination.folder):
            if match := pattern.match(name):
                last = max(last, int(match[1]))
    return last


def _subject_label(text: str) -> str:
    label = text.strip().removeprefix("sub-")
    if not _LABEL.fullmatch(label):
        raise UserError(
            Message(
                "The subject {text!r} cannot be used: BIDS takes 1 to 32 plain letters and digits. "
                "Give a code such as 01, and never a person's name.",
                text=text,
            )
        )
    return label


def _session_label(text: str) -> str:
    label = text.strip().removeprefix("ses-")
    if not _LABEL.fullmatch(label):
        raise UserError(
            Message(
                "The session {text!r} cannot be used: BIDS takes 1 to 32 plain letters and digits. "
                "Give a code such as 01, and never a person's name.",
                text=text,
            )
        )
    return label


def _known_spelling(folder: Path, prefix: str, label: str) -> str:
    """Return the label in the letter case of its subfolder, if that exists already.

    On Windows and macOS `sub-a` and `sub-A` would be one folder, which BIDS would take for two.
    """
    wanted = prefix + label
    alike = [name for name in _names_in(folder) if name.casefold() == wanted.casefold()]
    if not alike or wanted in alike:
        return label
    return alike[0][len(prefix) :]


def _names_in(folder: Path) -> list[str]:
    return [path.name for path in folder.iterdir()] if folder.is_dir() else []
