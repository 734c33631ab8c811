"""Finding the recordings in a data set, and the sidecars that apply to one."""

import os
import re
from pathlib import Path

from phasewell.errors import UserError, listing
from phasewell.recording.speech_database import database_files

_RECORDING = re.compile(r"(sub-.+)_(i?eeg|meg)\.(vhdr|edf|bdf|set|fif)", re.IGNORECASE)
_SIDECAR = re.compile(r"(sub-.+)_(events\.tsv|channels\.tsv|i?eeg\.json)", re.IGNORECASE)
_NOT_RAW = ("derivatives", "sourcedata", "code", "stimuli")
_MAX_DEPTH = 3  # From the root: a subject, a session and a kind of data.


def recordings_under(folder: Path) -> list[Path]:
    found = []
    for parent, folders, files in os.walk(folder):
        is_deep = len(Path(parent).relative_to(folder).parts) >= _MAX_DEPTH
        folders[:] = [f for f in folders if not (is_deep or f in _NOT_RAW or f.startswith("."))]
        found += [Path(parent, name) for name in files if _RECORDING.fullmatch(name)]
    return sorted(found)


def recording_in(folder: Path) -> Path:
    found = recordings_under(folder) or database_files(folder)
    if not found:
        raise UserError(
            f"{folder} is a folder with no BIDS recording (sub-…_eeg.vhdr, .edf, .bdf or .set) "
            "in it. Give a recording's file."
        )
    if len(found) > 1:
        names = listing((path.relative_to(folder).as_posix() for path in found), 20)
        raise UserError(f"{folder} holds {len(found)} recordings. Give one of them: {names}.")
    return found[0]


def run_stem(path: Path) -> str | None:
    """What a recording's own sidecars begin with. None unless it is named as BIDS names one."""
    return match[1] if (match := _RECORDING.fullmatch(path.name)) else None


def recording_described_by(path: Path) -> Path | None:
    """The recording beside one of its own sidecars."""
    if sidecar := _SIDECAR.fullmatch(path.name):
        for other in sorted(path.parent.iterdir()):
            if (match := _RECORDING.fullmatch(other.name)) and match[1] == sidecar[1]:
                return other
    return None


def sidecars_of(path: Path, ending: str) -> list[Path]:
    """All that apply, the most specific last. They may lie in any folder up to the root.

    A file that is not named as BIDS names a recording has none. In `ending`, `{kind}` stands for
    the last word of its name, such as `eeg`.
    """
    match = _RECORDING.fullmatch(path.name)
    if match is None:
        return []
    entities, ending = set(match[1].split("_")), ending.format(kind=match[2].lower())
    folders = list(Path(os.path.normpath(path.absolute())).parents)[: _MAX_DEPTH + 1]
    roots = (i for i, f in enumerate(folders) if (f / "dataset_description.json").is_file())
    found = []
    for folder in reversed(folders[: next(roots, 0) + 1]):
        named = ((other.name.split("_"), other) for other in sorted(folder.iterdir()))
        fitting = [(len(n), p) for n, p in named if n[-1] == ending and entities >= set(n[:-1])]
        found += [other for _, other in sorted(fitting)]
    return found
