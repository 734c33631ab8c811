"""Finding the recordings that a sitting's record speaks of, among the files that are there now.

People delete runs and renumber the rest, and a deleted run's number is given out again. So a path
in the record is only a hint. What a run is follows from its own settings, which have its sitting's
seed and its serial.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

from phasewell.experiment.sitting.state import RunRecord, Sitting
from phasewell.recording.bids.layout import derived_beside
from phasewell.recording.bids.origin import present_stem, recorded_stem
from phasewell.recording.bids.reading import json_fields
from phasewell.recording.readers.disk import number
from phasewell.recording.review import counted_statuses


class RecordedRun:
    """A recording on disk. The small files beside it are read once, when they are needed."""

    def __init__(self, header: Path) -> None:
        self.header = header

    @cached_property
    def settings(self) -> dict[str, Any]:
        """The fields of its `run.json`. Only a run of Phasewell's has any."""
        return json_fields(self._settings_file) if self._settings_file else {}

    @cached_property
    def statuses(self) -> list[str]:
        """The status of each of its trials, practice aside."""
        return counted_statuses(self.header)

    @cached_property
    def duration_s(self) -> float | None:
        """Its length. A run that was killed states none."""
        sidecar = json_fields(self.header.with_suffix(".json"))
        return number(str(sidecar.get("RecordingDuration")))

    @cached_property
    def first_stem(self) -> str:
        """The name that it was recorded under, as far as its files still tell."""
        stem = recorded_stem(self.header)
        if stem == present_stem(self.header) and self._settings_file:
            return self._settings_file.name.removesuffix("_run.json")
        return stem

    @property
    def has_samples(self) -> bool:
        """Whether its signal is still there. Somebody may have deleted only that file."""
        if self.header.suffix != ".vhdr" or self.header.with_suffix(".eeg").is_file():
            return True
        return self.header.with_name(f"{recorded_stem(self.header)}_eeg.eeg").is_file()

    @property
    def started(self) -> str:
        """When it began, as a text that sorts by time. It is empty if that is not known."""
        return str(self.settings.get("started", ""))

    @property
    def seed(self) -> int | None:
        return self._whole_number("seed")

    @property
    def serial(self) -> int | None:
        """The serial of its `RunSlot`. A run of no sitting has none."""
        return self._whole_number("serial")

    @cached_property
    def _settings_file(self) -> Path | None:
        return derived_beside(self.header, "run.json")

    def _whole_number(self, setting: str) -> int | None:
        value = self.settings.get(setting)
        return value if isinstance(value, int) else None


@dataclass(frozen=True, eq=False)
class _Entry:
    """A run as a sitting's record has it."""

    sitting: Sitting
    record: RunRecord

    @property
    def stem(self) -> str:
        return PurePosixPath(self.record.header).stem.removesuffix("_eeg")

    @property
    def place(self) -> tuple[int, int]:
        return self.sitting.state.choices.seed, self.record.serial

    @property
    def n_trials(self) -> int | None:
        """How many trials its recording has. That is certain only for a whole run."""
        return len(self.record.trials) if self.record.complete else None


_Evidence = tuple[Callable[[_Entry], Hashable], Callable[[RecordedRun], Hashable]]
"""What must be equal in an entry and in a recording, for the two to be one run."""

_BY_NAME: list[_Evidence] = [
    (
        lambda entry: (entry.place, entry.stem, entry.n_trials),
        lambda run: ((run.seed, run.serial), run.first_stem, len(run.statuses)),
    ),
    (
        lambda entry: (entry.place, entry.stem),
        lambda run: ((run.seed, run.serial), run.first_stem),
    ),
    (  # A run whose settings are gone.
        lambda entry: entry.stem,
        lambda run: None if run.settings else run.first_stem,
    ),
]
_BY_LENGTH: _Evidence = (
    lambda entry: (entry.place, entry.n_trials),
    lambda run: ((run.seed, run.serial), len(run.statuses)),
)
_BY_PLACE: _Evidence = (lambda entry: entry.place, lambda run: (run.seed, run.serial))
_WITHIN_A_FOLDER = [_BY_NAME[0], _BY_LENGTH, *_BY_NAME[1:], _BY_PLACE]
"""The strongest evidence first. Length comes before a name alone, since a run that was repeated
may have been given the name of the broken one before it.
"""


def find_runs(sittings: Sequence[Sitting], runs: Sequence[RecordedRun]) -> list[RecordedRun]:
    """Bring the sittings of one folder and task in step with its runs. Returns the other runs.

    Each record's header becomes its run's present path. One with no run moves to `gone`, from where
    it comes back if its files do. Nothing is written.
    """
    return _pair(sittings, runs, _WITHIN_A_FOLDER)


def find_moved_runs(sittings: Sequence[Sitting], runs: Sequence[RecordedRun]) -> list[RecordedRun]:
    """Do as `find_runs` does with runs from any folder, of which only the names are evidence."""
    return _pair(sittings, runs, _BY_NAME)


def _pair(
    sittings: Sequence[Sitting], runs: Sequence[RecordedRun], evidence: Sequence[_Evidence]
) -> list[RecordedRun]:
    entries = [
        _Entry(sitting, record)
        for sitting in sittings
        for record in (*sitting.state.gone, *sitting.state.runs)
    ]
    found: dict[_Entry, RecordedRun] = {}
    unclaimed = dict.fromkeys(sorted(runs, key=_precedence))
    for key_of_entry, key_of_run in evidence:
        candidates = defaultdict(list)
        for run in unclaimed:
            candidates[key_of_run(run)].append(run)
        for entry in reversed(entries):  # Of two with one name, the earlier was deleted.
            if entry not in found and (alike := candidates.get(key_of_entry(entry))):
                found[entry] = alike.pop()
                del unclaimed[found[entry]]

    for sitting in sittings:
        sitting.state.runs = []
        sitting.state.gone = []
    for entry, run in sorted(found.items(), key=lambda pair: (pair[1].started, pair[1].header)):
        entry.record.header = run.header.relative_to(entry.sitting.destination.root).as_posix()
        entry.sitting.state.runs.append(entry.record)
    for entry in entries:
        if entry not in found:
            entry.sitting.state.gone.append(entry.record)
    return list(unclaimed)


def _precedence(run: RecordedRun) -> tuple[str, bool]:
    """Return a key by which a later run sorts last, and a run after any renamed copy of it."""
    return run.started, run.first_stem == present_stem(run.header)
