"""The files that all runs of a data set share. What a lab has put there stays."""

from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path

from filelock import FileLock

from phasewell.errors import RunError, system_reason
from phasewell.files import write_text
from phasewell.messages import Message
from phasewell.recording.bids.layout import DERIVATIVES, Destination
from phasewell.recording.bids.participants import TABLE, add_participant
from phasewell.recording.bids.sidecars import json_text

_BIDS_VERSION = "1.10.0"
_LOCK_WAIT_S = 10
"""How long to wait while another Phasewell changes the shared files."""
_README = """\
EEG recorded with Phasewell, in BrainVision format: float32, microvolts, unfiltered by software.
Samples that were lost are zeros under a BAD_ACQ_SKIP event. The settings of each run, and the
scores and activations of a brain switch, are under derivatives/phasewell.
"""


def prepare_dataset(destination: Destination) -> None:
    """Make the data set's folders, descriptions and README, wherever they are missing."""
    root = destination.root
    (root / DERIVATIVES).mkdir(parents=True, exist_ok=True)
    if not _missing_files(root):  # Then another program's lock cannot keep a run from beginning.
        return
    with _lock(root):
        for path, text in _missing_files(root).items():
            write_text(path, text)


def list_participant(destination: Destination, details: Mapping[str, str]) -> Message | None:
    """Add the subject to the table of participants, with those `details` that it lacks.

    Returns a warning if that could not be done.
    """
    root = destination.root
    code = f"sub-{destination.subject}"
    try:
        with _lock(root):
            return add_participant(root, code, details)
    except (OSError, RunError) as error:
        cells = [code, *(f"{column} {value}" for column, value in details.items())]
        return Message(
            "{path} could not be updated ({reason}). Add this row by hand: {row}.",
            path=root / TABLE,
            reason=_reason(error),
            row=", ".join(cells),
        )


def _missing_files(root: Path) -> dict[Path, str]:
    """Return the text for each of the shared files that the data set lacks."""
    texts = {}
    for folder, dataset_type in ((root, "raw"), (root / DERIVATIVES, "derivative")):
        path = folder / "dataset_description.json"
        if not path.exists():
            texts[path] = _description(root, dataset_type)
    if not any(root.glob("README*")):
        texts[root / "README"] = _README
    return texts


def _description(root: Path, dataset_type: str) -> str:
    fields = {
        "Name": root.resolve().name or "EEG",
        "BIDSVersion": _BIDS_VERSION,
        "DatasetType": dataset_type,
        "GeneratedBy": [{"Name": "Phasewell", "Version": version("phasewell")}],
    }
    return json_text(fields)


def _reason(error: Exception) -> Message:
    """Return the system's reason for a failure. A lock that stayed taken gives none."""
    cause = error.__cause__ or error
    if isinstance(cause, OSError) and cause.strerror:
        return system_reason(cause)
    return Message("it is in use")


def _lock(root: Path) -> FileLock:
    return FileLock(root / ".phasewell.lock", timeout=_LOCK_WAIT_S)
