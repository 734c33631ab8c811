"""What a BrainVision run's own files say about which run it is, whatever they are called now.

People renumber runs and rename subjects by hand. The header still has the name that the run was
recorded under, and the marker file has the moment at which it began. `run.json` has that moment
too, so the two can be paired again.
"""

import json
import re
from datetime import UTC, datetime
from pathlib import Path, PureWindowsPath

from phasewell.errors import UserError
from phasewell.recording.readers.brainvision.sections import read_sections
from phasewell.recording.readers.disk import read_text

_FIRST_MARKER = re.compile(rb"^Mk1=New Segment,[^,]*,[01],\d*,\d*,(\d{20})", re.MULTILINE)
"""The marker of a recording's start. Its date is captured."""
_OPENING_BYTES = 2048
"""How much of a marker file is read to find that."""


def present_stem(header: Path) -> str:
    """Return what the names of a run's files begin with, such as `sub-01_task-rest_run-02`."""
    return header.stem.removesuffix("_eeg")


def recorded_stem(header: Path) -> str:
    """Return the stem that a run had when it was recorded. If nothing tells, it is today's."""
    if header.suffix.lower() != ".vhdr":
        return present_stem(header)
    try:
        data_file = read_sections(header).common("DataFile")
    except (OSError, UserError):
        return present_stem(header)
    if not data_file or "$b" in data_file:  # `$b` stands for the header's own stem.
        return present_stem(header)
    return PureWindowsPath(data_file).stem.removesuffix("_eeg")


def marker_file(header: Path) -> Path:
    """Return where a run's markers are, even if only its header was renamed."""
    beside = header.with_suffix(".vmrk")
    if beside.is_file():
        return beside
    return header.parent / f"{recorded_stem(header)}_eeg.vmrk"


def start_in_markers(header: Path) -> datetime | None:
    """Return when a run began, going by its marker file."""
    try:
        with marker_file(header).open("rb") as file:
            marker = _FIRST_MARKER.search(file.read(_OPENING_BYTES))
        if marker is None:
            return None
        return datetime.strptime(marker[1].decode(), "%Y%m%d%H%M%S%f").replace(tzinfo=UTC)
    except (OSError, ValueError):
        return None


def start_in_settings(path: Path) -> datetime | None:
    """Return when a run began, going by the `run.json` at this path."""
    try:
        return datetime.fromisoformat(json.loads(read_text(path))["started"])
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return None


def entity_in(name: str, key: str) -> str:
    """Return the value of a BIDS entity in a name or a path, such as `01` for the key `sub`.

    It is empty if there is none.
    """
    match = re.search(rf"(?:^|[_/]){key}-([^\W_]+)", name)
    return match[1] if match else ""
