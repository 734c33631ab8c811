"""A sitting's progress, kept on disk so that an interrupted one can go on."""

import re
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from phasewell.errors import UserError
from phasewell.experiment.protocol.file import Choices
from phasewell.experiment.protocol.timeline import RunSlot
from phasewell.files import replacing
from phasewell.recording.bids.layout import DERIVATIVES, Destination

FORMAT_VERSION = 1


@dataclass
class RunRecord:
    """`trials` has the condition and status of each one that was finished, practice aside."""

    serial: int
    header: str
    complete: bool = False
    trials: list[tuple[str, str]] = field(default_factory=list)


@dataclass
class SittingState:
    """`between` holds the answers and notes that came while no run was being recorded.

    `skipped` has the serials of the runs that the operator passed over.
    """

    choices: Choices
    slots: list[RunSlot]
    runs: list[RunRecord] = field(default_factory=list)
    between: list[dict[str, str]] = field(default_factory=list)
    format_version: int = FORMAT_VERSION
    skipped: list[int] = field(default_factory=list)

    @property
    def next_position(self) -> int:
        """The place after the last run that was completed or skipped."""
        done = {run.serial for run in self.runs if run.complete} | {*self.skipped}
        return 1 + max(
            (at for at, slot in enumerate(self.slots) if slot.serial in done), default=-1
        )


_ADAPTER = TypeAdapter(SittingState)


class Sitting:
    def __init__(
        self, destination: Destination, state: SittingState, path: Path | None = None
    ) -> None:
        self.destination, self.state, self.path = destination, state, path
        self._saving = threading.Lock()

    @classmethod
    def latest(cls, destination: Destination) -> "Sitting | None":
        found = _folder(destination).glob(f"{destination.prefix}_sitting-*.json")
        numbered = {int(m[1]): p for p in found if (m := re.search(r"-(\d+)\.json$", p.name))}
        return cls.read(destination, numbered[max(numbered)]) if numbered else None

    @classmethod
    def read(cls, destination: Destination, path: Path) -> "Sitting":
        try:
            state = _ADAPTER.validate_json(path.read_bytes())
        except (OSError, ValidationError) as error:
            raise UserError(f"The record of a sitting, {path}, cannot be read.") from error
        if state.format_version > FORMAT_VERSION:
            raise UserError(f"{path} was written by a newer Phasewell. Upgrade Phasewell.")
        return cls(destination, state, path)

    def save(self) -> None:
        with self._saving:
            self.path = self.path or self._claim()
            with replacing(self.path) as file:
                file.write(_ADAPTER.dump_json(self.state, indent=1))

    def _claim(self) -> Path:
        _folder(self.destination).mkdir(parents=True, exist_ok=True)
        for number in count(1):
            path = _folder(self.destination) / f"{self.destination.prefix}_sitting-{number:02}.json"
            with suppress(FileExistsError):
                path.touch(exist_ok=False)
                break
        return path


def _folder(destination: Destination) -> Path:
    return destination.root / DERIVATIVES / destination.folder
