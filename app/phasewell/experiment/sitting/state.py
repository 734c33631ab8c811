"""A sitting's progress, kept on disk so that an interrupted one can go on.

The record is a JSON file among the data set's derivatives, whose keys are these classes' fields.
"""

import threading
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from phasewell.errors import UserError, system_reason
from phasewell.experiment.protocol.file import Choices
from phasewell.experiment.protocol.timeline import RunSlot
from phasewell.files import latest_version
from phasewell.messages import Message
from phasewell.recording.bids.layout import DERIVATIVES, Destination
from phasewell.updated_file import UpdatedFiles

FORMAT_VERSION = 1


@dataclass
class SpoiledRecord:
    """A trial that the program discarded, because a cue or the EEG went wrong."""

    trial: int
    """Its number within the run."""
    condition: str
    reason: str
    repeated: bool = False
    """Whether it was presented again."""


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
    spoiled: list[SpoiledRecord] = field(default_factory=list)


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
    gone: list[RunRecord] = field(default_factory=list)
    """The runs whose recordings can no longer be found. They count for nothing."""
    bad_channels: list[str] | None = None
    """The channels that the operator had marked as bad at the last. Older records do not say."""

    @property
    def next_position(self) -> int:
        """The place in `slots` after the last run that was completed or skipped."""
        done = self._done_serials
        positions = [position for position, slot in enumerate(self.slots) if slot.serial in done]
        return positions[-1] + 1 if positions else 0

    @property
    def missing_numbers(self) -> list[int]:
        """The places in `slots`, from 1, of the runs that were completed and have since gone."""
        missing = {run.serial for run in self.gone if run.complete} - self._done_serials
        return [number for number, slot in enumerate(self.slots, 1) if slot.serial in missing]

    @property
    def is_unfinished(self) -> bool:
        """Whether it stopped before its last run was done, or has lost a run since."""
        return self.next_position < len(self.slots) or bool(self.missing_numbers)

    def line_up_missing_runs(self) -> None:
        """Move each missing run that the sitting has already passed, so that it comes next."""
        position = self.next_position
        passed = [self.slots[number - 1] for number in self.missing_numbers if number <= position]
        earlier = [slot for slot in self.slots[:position] if slot not in passed]
        self.slots[:position] = earlier + passed

    @property
    def _done_serials(self) -> set[int]:
        return {run.serial for run in self.runs if run.complete} | set(self.skipped)


class DamagedRecordError(UserError):
    """A sitting's record is empty, or cut off, or was never one."""

    def __init__(self, path: Path, is_empty: bool) -> None:
        super().__init__(Message("The record of a sitting, {path}, cannot be read.", path=path))
        self.is_empty = is_empty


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

    @property
    def headers(self) -> list[Path]:
        """The recordings of its runs so far, in order, whether they are whole or not."""
        return [self.destination.root / run.header for run in self.state.runs]

    @classmethod
    def read(cls, destination: Destination, path: Path) -> "Sitting":
        """Read one file. `records.py` finds the right one, and the runs that it speaks of."""
        try:
            content = latest_version(path).read_bytes()
        except OSError as error:
            raise UserError(
                Message("Cannot read {path}: {reason}.", path=path, reason=system_reason(error))
            ) from error
        try:
            state = _ADAPTER.validate_json(content)
        except ValidationError as error:
            raise DamagedRecordError(path, is_empty=not content.strip(b"\0 \r\n")) from error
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
        folder = records_folder(self.destination)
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


def records_folder(destination: Destination) -> Path:
    """Return the folder that has the records of a subject's sittings in one session."""
    return destination.root / DERIVATIVES / destination.folder
