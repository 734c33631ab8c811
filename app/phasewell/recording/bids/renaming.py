"""Saying that a recording's files or folders were renamed, and how it is read all the same."""

import re
from pathlib import Path

from phasewell.messages import Message
from phasewell.recording.bids.finding import run_stem
from phasewell.recording.bids.layout import derived_beside
from phasewell.recording.bids.origin import entity_in, present_stem, recorded_stem
from phasewell.recording.bids.pairing import stem_of_tables
from phasewell.recording.readers.brainvision.sections import as_renamed, read_sections
from phasewell.recording.readers.disk import beside

_DATA_FOLDERS = ("eeg", "ieeg", "meg")
_SETTINGS_ENDING = "_run.json"


def label_of(path: Path, key: str) -> str:
    """Return a BIDS recording's subject, for the key `sub`, or its session, for `ses`.

    Where its name and its folder disagree, the one that was renamed is right, since somebody meant
    it. If nothing tells which that was, the name decides.
    """
    in_name = entity_in(present_stem(path), key)
    folder = re.fullmatch(rf"{key}-([A-Za-z0-9]+)", _folder_name(path, key))
    if folder is None or not in_name or folder[1].casefold() == in_name.casefold():
        return in_name
    keeps_its_name = path.suffix == ".vhdr" and entity_in(recorded_stem(path), key) == in_name
    return folder[1] if keeps_its_name else in_name


def rename_warnings(path: Path) -> list[Message]:
    """Say what of a recording was renamed by hand. Most recordings give nothing to say."""
    warnings = [_of_header(path)]
    if run_stem(path):
        warnings += [_of_tables(path), _of_kept_files(path), *folder_warnings(path)]
    return [warning for warning in warnings if warning]


def folder_warnings(path: Path) -> list[Message]:
    """Warn of a subject's or a session's folder that the names of its files contradict."""
    warnings = []
    for key in ("sub", "ses"):
        folder = _folder_name(path, key)
        in_name = f"{key}-{entity_in(present_stem(path), key)}"
        if folder and entity_in(in_name, key) and folder.casefold() != in_name.casefold():
            warning = Message(
                "The folder {folder} holds files that are named {name}. They count as {label}. "
                "Give the folder and its files the same name.",
                folder=folder,
                name=in_name,
                label=f"{key}-{label_of(path, key)}",
            )
            warnings.append(warning)
    return warnings


def _of_header(header: Path) -> Message | None:
    recorded = recorded_stem(header)
    if recorded.casefold() == present_stem(header).casefold():
        return None
    is_bids_run = run_stem(header) and recorded.startswith("sub-")
    if not (is_bids_run or _has_rival(header)):
        return None
    return Message(
        "{name} was recorded as {recorded}, and renamed. Phasewell reads its own signal, but "
        "other programs may read another run's: correct DataFile and MarkerFile in it.",
        name=header.name,
        recorded=recorded,
    )


def _has_rival(header: Path) -> bool:
    """Whether a header was renamed with its samples, and another file has taken their old name."""
    as_written = read_sections(header)
    was_renamed = as_renamed(header, as_written) != as_written
    return was_renamed and beside(header, as_written.common("DataFile")) is not None


def _of_tables(header: Path) -> Message | None:
    stem = stem_of_tables(header)
    if stem is None:
        return Message(
            "{table} holds another run's events, so {name} is read with its markers alone. "
            "Give that table the name of its own run.",
            table=f"{present_stem(header)}_events.tsv",
            name=header.name,
        )
    if stem == present_stem(header):
        return None
    return Message(
        "The events of {name} are in {table}, and are read from there. Give all of a run's files "
        "the same name.",
        name=header.name,
        table=f"{stem}_events.tsv",
    )


def _of_kept_files(header: Path) -> Message | None:
    settings = derived_beside(header, "run.json")
    if settings is None:
        return None
    stem = settings.name.removesuffix(_SETTINGS_ENDING)
    if stem == present_stem(header):
        return None
    return Message(
        "The settings and logs of {name} are named {stem} under derivatives. Those are used, with "
        "any audio of that name under sourcedata.",
        name=header.name,
        stem=stem,
    )


def _folder_name(path: Path, key: str) -> str:
    """Name the folder that stands where BIDS has a recording's subject or session.

    It is empty for a recording that does not lie in a data set as BIDS would have it.
    """
    parents = path.absolute().parents
    has_session = bool(entity_in(present_stem(path), "ses"))
    depth_of_root = 3 if has_session else 2
    if len(parents) <= depth_of_root or parents[0].name not in _DATA_FOLDERS:
        return ""
    if not (parents[depth_of_root] / "dataset_description.json").is_file():
        return ""
    if key == "sub":
        return parents[depth_of_root - 1].name
    return parents[1].name if has_session else ""
