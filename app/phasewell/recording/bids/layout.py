"""Where a run's files lie, and how a run gets a number that nobody else has."""

import re
from dataclasses import dataclass
from pathlib import Path

from phasewell.errors import UserError
from phasewell.files import discard

DERIVATIVES = Path("derivatives", "phasewell")

_SOURCE_DATA = Path("sourcedata")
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
        subject = _label(subject, "subject", "sub-")
        session = None if session is None else _label(session, "session", "ses-")
        try:
            # On Windows and macOS these would be one folder, which BIDS would take for two.
            subject = _known_spelling(root, "sub-", subject)
            session = session and _known_spelling(root / f"sub-{subject}", "ses-", session)
        except OSError as error:
            raise UserError(f"Cannot record into {root}: {error.strerror}.") from error
        return cls(root, subject, re.sub(r"[^A-Za-z0-9]", "", task) or "task", session)

    @property
    def folder(self) -> Path:
        """Relative to the root of the data set, or of its derivatives or source data."""
        return Path(*self._entities, "eeg")

    @property
    def prefix(self) -> str:
        return "_".join([*self._entities, f"task-{self.task}"])

    @property
    def _entities(self) -> list[str]:
        return [f"sub-{self.subject}", *([f"ses-{self.session}"] if self.session else [])]


@dataclass(frozen=True)
class RunFiles:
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
        """Holds the number until the first samples come. BIDS ignores names with a dot."""
        return self.destination.root / f".{self.stem}.claim"

    def release(self) -> None:
        discard([self.claim])  # Left behind, it does no harm.

    def raw(self, suffix: str) -> Path:
        return self._under(Path(), suffix)

    def derived(self, suffix: str) -> Path:
        return self._under(DERIVATIVES, suffix)

    def source(self, suffix: str) -> Path:
        return self._under(_SOURCE_DATA, suffix)

    def _under(self, part: Path, suffix: str) -> Path:
        return self.destination.root / part / self.destination.folder / f"{self.stem}_{suffix}"


def claim_run(destination: Destination) -> RunFiles:
    """The next run. Creating a file is the one step that two programs cannot both succeed in."""
    number = _last_run(destination)
    while True:
        files = RunFiles(destination, number := number + 1)
        try:
            files.claim.touch(exist_ok=False)
        except FileExistsError:
            continue
        if _last_run(destination) < number:  # A rival may have come and gone since we looked.
            return files
        files.release()


def derived_beside(header: Path, suffix: str) -> Path | None:
    """A derived file of the run whose `.vhdr` this is, if there is one."""
    return _beside(header, DERIVATIVES, suffix)


def source_beside(header: Path, suffix: str) -> Path | None:
    return _beside(header, _SOURCE_DATA, suffix)


def data_set_of(path: Path) -> Path | None:
    """The root of the data set that a recording or a folder lies in."""
    folders = path.resolve(), *path.resolve().parents[:4]
    return next((own for own in folders if (own / "dataset_description.json").is_file()), None)


def _beside(header: Path, part: Path, suffix: str) -> Path | None:
    stem, folder = header.stem.removesuffix("_eeg"), header.resolve().parent
    for root in folder.parents[1:3]:
        path = root / part / folder.relative_to(root) / f"{stem}_{suffix}"
        if path.is_file():
            return path
    return None


def _last_run(destination: Destination) -> int:
    pattern = re.compile(rf"{destination.prefix}_run-(\d+)_", re.IGNORECASE)
    first = RunFiles(destination, 1)
    folders = (place("").parent for place in (first.raw, first.derived, first.source))
    found = (pattern.match(path.name) for f in folders if f.is_dir() for path in f.iterdir())
    return max((int(match[1]) for match in found if match), default=0)


def _label(text: str, what: str, prefix: str) -> str:
    label = text.strip().removeprefix(prefix)
    if not _LABEL.fullmatch(label):
        raise UserError(
            f"The {what} {text!r} cannot be used: BIDS takes 1 to 32 plain letters and digits. "
            "Give a code such as 01, and never a person's name."
        )
    return label


def _known_spelling(folder: Path, prefix: str, label: str) -> str:
    names = [path.name for path in folder.iterdir()] if folder.is_dir() else []
    alike = [name for name in names if name.casefold() == f"{prefix}{label}".casefold()]
    return label if not alike or prefix + label in alike else alike[0][len(prefix) :]
