"""The copy that each run keeps of the lists that its protocol took from spreadsheets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from phasewell.errors import UserError
from phasewell.experiment.protocol.lists.sheet import Sheet
from phasewell.messages import Message
from phasewell.recording.bids.layout import derived_beside

SUFFIX = "lists.json"
FORMAT_VERSION = 1


@dataclass(frozen=True)
class _KeptLists:
    """The content of the file, whose keys are these fields."""

    format_version: int
    lists: dict[str, Sheet]


_ADAPTER = TypeAdapter(_KeptLists)


def attachments_for(sheets: Mapping[str, Sheet]) -> dict[str, bytes]:
    """Return the file to store with a run, by its suffix. With no sheets there is none."""
    if not sheets:
        return {}
    return {SUFFIX: _ADAPTER.dump_json(_KeptLists(FORMAT_VERSION, dict(sheets)))}


def lists_kept_by(headers: Sequence[Path]) -> dict[str, Sheet]:
    """Return the lists that a sitting was begun with, from the first of its runs with a copy."""
    damaged = None
    for header in headers:
        path = derived_beside(header, SUFFIX)
        if path is None:
            continue
        try:
            kept = _ADAPTER.validate_json(path.read_bytes())
        except (OSError, ValidationError):
            damaged = path
            continue
        if kept.format_version > FORMAT_VERSION:
            raise UserError(
                Message("{path} was written by a newer Phasewell. Upgrade Phasewell.", path=path)
            )
        return kept.lists
    if damaged:
        raise UserError(
            Message(
                "The sitting's copy of its lists, {path}, cannot be read. "
                "Remove it to go on with the lists as they are now.",
                path=damaged,
            )
        )
    return {}
