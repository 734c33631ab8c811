"""Finding the recordings in a data set, and the sidecars that apply to one."""

import os
import re
from collections.abc import Iterator, Sequence
from itertools import combinations
from pathlib import Path

from phasewell.errors import UserError, listing
from phasewell.messages import Message
from phasewell.recording.bids.pairing import stem_of_tables
from phasewell.recording.readers.parts import has_own_events, is_after_first_part
from phasewell.recording.speech_database import database_files

_RECORDING = re.compile(
    r"(?P<stem>(?P<run>sub-.+?)(_split-\d+)?)_(?P<kind>i?eeg|meg)\.(vhdr|edf|bdf|set|fif)",
    re.IGNORECASE,
)
_SIDECAR = re.compile(r"(?P<stem>sub-.+)_(events\.tsv|channels\.tsv|i?eeg\.json)", re.IGNORECASE)
_NOT_RAW = ("derivatives", "sourcedata", "code", "stimuli")
"""The folders of a data set that hold no raw recordings."""
_MAX_DEPTH = 3
"""How many folders below the root a recording may lie: a subject, a session and a kind of data."""
_TABLES = ("events.tsv", "events.json", "channels.tsv")
"""The sidecars that stay behind when the files `*_eeg.*` of a run are renamed."""
_MOST_ENTITIES_TRIED = 7
"""With more entities than this, listing a folder is quicker than trying every choice of them."""


def recordings_under(folder: Path) -> list[Path]:
    """Return the raw BIDS recordings in a data set, or in any folder of one."""
    recordings = []
    for parent, subfolders, files in os.walk(folder):
        if len(Path(parent).relative_to(folder).parts) >= _MAX_DEPTH:
            subfolders.clear()
        subfolders[:] = [name for name in subfolders if _may_hold_recordings(name)]
        recordings += [Path(parent, name) for name in files if _RECORDING.fullmatch(name)]
    return sorted(path for path in recordings if not is_after_first_part(path))


def recording_in(folder: Path) -> Path:
    """Return the only recording in a folder. Raises `UserError` if it has none, or several."""
    recordings = recordings_under(folder) or database_files(folder)
    if not recordings:
        raise UserError(
            Message(
                "{folder} is a folder with no BIDS recording (sub-…_eeg.vhdr, .edf, .bdf or .set) "
                "in it. Give a recording's file.",
                folder=folder,
            )
        )
    if len(recordings) > 1:
        raise UserError(
            Message(
                "{folder} holds {count} recordings. Give one of them: {names}.",
                folder=folder,
                count=len(recordings),
                names=listing((path.relative_to(folder).as_posix() for path in recordings), 20),
            )
        )
    return recordings[0]


def run_stem(path: Path) -> str | None:
    """Return what a recording's own sidecars begin with, or None if it has no BIDS name."""
    match = _RECORDING.fullmatch(path.name)
    if match is None:
        return None
    return match["stem"] if has_own_events(path) else match["run"]


def recording_described_by(path: Path) -> Path | None:
    """Return the recording beside one of its own sidecars, or None for any other file."""
    sidecar = _SIDECAR.fullmatch(path.name)
    if sidecar is None:
        return None
    usual = path.with_name(f"{sidecar['stem']}_eeg.vhdr")
    if usual.is_file():
        return usual
    for other in sorted(path.parent.iterdir()):
        if run_stem(other) == sidecar["stem"]:
            return other
    return None


def sidecars_of(path: Path, ending: str) -> list[Path]:
    """Return all sidecars with this ending that apply to a recording, the most specific last.

    By the inheritance principle of BIDS, they may lie in any folder up to the root, and their names
    may leave out any of the recording's entities, such as `run-01`. A file that is not named as
    BIDS names a recording has none. In `ending`, `{kind}` stands for the last word of its name,
    such as `eeg`.
    """
    match = _RECORDING.fullmatch(path.name)
    if match is None:
        return []
    ending = ending.format(kind=match["kind"].lower())
    entities = match["stem"].split("_")
    sidecars = [
        sidecar
        for folder in _folders_from_root(path)
        for sidecar in _sidecars_in(folder, entities, ending)
    ]
    namesake = f"{run_stem(path)}_{ending}"
    paired = own_sidecar(path, ending)
    if paired is not None and paired.name == namesake:
        return sidecars
    # Files were renamed, so the sidecar with this recording's name is not its own.
    inherited = [sidecar for sidecar in sidecars if sidecar.name != namesake]
    return [*inherited, paired] if paired else inherited


def own_sidecar(path: Path, ending: str) -> Path | None:
    """Return where the sidecar is, or would be, that belongs to this recording alone.

    It has the recording's name, unless one of the two was renamed without the other. None means
    that the file of that name is another run's, and that the recording has none.
    """
    namesake = path.with_name(f"{run_stem(path) or path.stem}_{ending}")
    if ending not in _TABLES or not path.name.endswith("_eeg.vhdr"):
        return namesake
    stem = stem_of_tables(path)
    if stem is None:
        return None if ending == "events.tsv" else namesake
    paired = path.with_name(f"{stem}_{ending}")
    return paired if paired.is_file() else namesake


def nearest_sidecar(path: Path, ending: str) -> Path | None:
    """Return the most specific of `sidecars_of`, which for a table is the only one that counts."""
    sidecars = sidecars_of(path, ending)
    return sidecars[-1] if sidecars else None


def _sidecars_in(folder: Path, entities: Sequence[str], ending: str) -> list[Path]:
    """Return a folder's files that have this ending and some of these entities, the fewest first.

    Each possible name is tried, since listing a folder for each of its runs takes quadratic time.
    """
    if len(entities) > _MOST_ENTITIES_TRIED:
        names = _listed_names(folder, entities, ending)
    else:
        names = _possible_names(entities, ending)
    found = [name for name in names if os.path.lexists(f"{folder}{os.sep}{name}")]
    return [folder / name for name in sorted(found, key=lambda name: (name.count("_"), name))]


def _possible_names(entities: Sequence[str], ending: str) -> Iterator[str]:
    for n_chosen in range(len(entities) + 1):
        for chosen in combinations(entities, n_chosen):
            yield "_".join([*chosen, ending])


def _listed_names(folder: Path, entities: Sequence[str], ending: str) -> Iterator[str]:
    for path in folder.iterdir():
        *its_entities, its_ending = path.name.split("_")
        if its_ending == ending and set(entities).issuperset(its_entities):
            yield path.name


def _may_hold_recordings(folder_name: str) -> bool:
    return folder_name not in _NOT_RAW and not folder_name.startswith(".")


def _folders_from_root(path: Path) -> list[Path]:
    """Return the folders from the root of the data set down to the file's own.

    Outside a data set there is only the file's own.
    """
    parents = list(Path(os.path.normpath(path.absolute())).parents)
    for depth, folder in enumerate(parents[: _MAX_DEPTH + 1]):
        if (folder / "dataset_description.json").is_file():
            return parents[depth::-1]
    return parents[:1]
