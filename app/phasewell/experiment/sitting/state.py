"""A sitting's progress, kept on disk so that an interrupted one can go on.

The record is a JSON file among the data set's derivatives, whose keys are these classes' fields.
"""

import re
import threading
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from phasewell.errors import UserError
from phasewell.experiment.protocol.file import Choices
from phasewell.experiment.protocol.timeline import RunSlot
from phasewell.files import latest_version
from phasewell.messages import Message
from phasewell.recording.bids.layout import DERIVATIVES, Destination
from phasewell.updated_file import UpdatedFiles

FORMAT_VERSION = 1


@dataclass
class RunRecord:
    """What became of a run whose recording was begun."""

    serial: int
    """That of its `RunSlot`."""
    header: str
    """The path of its recording, from the root of the data set."""
    complete: bool = False
    trials: list[tuple[str, str]] = field(default_factory=list)
    """The condition and the status of each trial that was finished, practice aside."""


@dataclass
class SittingState:
    """All that is needed to plan a sitting again, and to tell where it had got to."""

    choices: Choices
    slots: list[RunSlot]
    """Its runs in order, with any that the operator added."""
    runs: list[RunRecord] = field(default_factory=list)
    between: list[dict[str, str]] = field(default_factory=list)
    """The answers and notes that came while no run was being recorded."""
    format_version: int = FORMAT_VERSION
    skipped: list[int] = field(default_factory=list)
    """The serials of the runs that the operator passed over."""

    @property
    def next_position(self) -> int:
        """The place in `slots` after the last run that was completed or skipped."""
        done = {run.serial for run in self.runs if run.complete} | set(self.skipped)
        positions = [position for position, slot in enumerate(self.slots) if slot.serial in done]
        return positions[-1] + 1 if positions else 0


_ADAPTER = TypeAdapter(SittingState)


class Sitting:
    """A sitting's state and the file that keeps it. A new one gets its file when first saved."""

    def __init__(
        self, destination: Destination, state: SittingState, path: Path | None = None
    ) -> None:
        self.destination = destination
        self.state = state
        self.path = path
        self._saving = threading.Lock()
        self._file = UpdatedFiles(keeps_edits=False)

    @classmethod
    def latest(cls, destination: Destination) -> "Sitting | None":
        """Read the last sitting of this subject, session and task, if there has been one."""
        by_number: dict[int, Path] = {}
        for path in _folder(destination).glob(f"{destination.prefix}_sitting-*.json"):
            ending = re.search(r"-(\d+)\.json$", path.name)
            if ending:
                by_number[int(ending[1])] = path
        if not by_number:
            return None
        return cls.read(destination, by_number[max(by_number)])

    @classmethod
    def read(cls, destination: Destination, path: Path) -> "Sitting":
        try:
            state = _ADAPTER.validate_json(latest_version(path).read_bytes())
        except (OSError, ValidationError) as error:
            raise UserError(
                Message("The record of a sitting, {path}, cannot be read.", path=path)
            ) from error
        if state.format_version > FORMAT_VERSION:
            raise UserError(
                Message("{path} was written by a newer Phasewell. Upgrade Phasewell.", path=path)
            )
        return cls(destination, state, path)

    def save(self) -> None:
        """Write the state. Any thread may call this, and none waits for a held file."""
        with self._saving:
            if self.path is None:
                self.path = self._claim_file()
            self._file.write(self.path, _ADAPTER.dump_json(self.state, indent=1))

    def finish(self) -> None:
        """See the state onto the disk: beside its file, if another program still holds that."""
        self._file.finish()

    def _claim_file(self) -> Path:
        """Create an empty file with the first free number, so that no other sitting takes it."""
        folder = _folder(self.destination)
        folder.mkdir(parents=True, exist_ok=True)
        number = 1
        while True:
            path = folder / f"{self.destination.prefix}_sitting-{number:02}.json"
            try:
                path.touch(exist_ok=False)
            except FileExistsError:
                number += 1
            else:
                return path


def _folder(destination: Destination) -> Path:
    return destination.root / DERIVATIVES / destination.folder
