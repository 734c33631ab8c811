"""Finding and reading the records of sittings, among the copies that other programs leave.

A record has exactly the name `sub-01_task-rest_sitting-01.json`. Any other JSON file whose name
holds that stem is a copy of it, such as a cloud client makes of a conflict. A copy is never written
to. But either of the two may be the later version, so the one that knows most is read.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from phasewell.errors import UserError
from phasewell.experiment.sitting.recorded_runs import RecordedRun, find_runs
from phasewell.experiment.sitting.state import DamagedRecordError, Sitting, records_folder
from phasewell.messages import Message, as_message
from phasewell.recording.bids.finding import recordings_under
from phasewell.recording.bids.layout import DERIVATIVES, Destination
from phasewell.recording.bids.origin import entity_in

_RECORD_NAME = re.compile(
    r"(?P<stem>sub-(?P<subject>[^\W_]+)(?:_ses-(?P<session>[^\W_]+))?"
    r"_task-(?P<task>[^\W_]+)_sitting-(?P<number>\d+)).*\.json$"
)


@dataclass
class Records:
    """The sittings of one subject, session and task, in step with the runs that are there."""

    destination: Destination
    sittings: list[Sitting] = field(default_factory=list)
    """Those that can be read, the oldest first."""
    faults: dict[Path, Message] = field(default_factory=dict)
    """Why the others cannot be read. An empty record is no fault, since it tells of nothing."""
    damaged: Path | None = None
    """The newest record, if it is empty or cut off."""
    refusal: Message | None = None
    """Why the newest record cannot be used, if it is whole."""
    read_from_copy: Path | None = None
    """The copy that was read in place of the latest sitting's record, if one was."""
    unrecorded_runs: list[RecordedRun] = field(default_factory=list)
    """The runs of the latest sitting that no record has, as when its own was damaged."""

    @property
    def latest(self) -> Sitting | None:
        return self.sittings[-1] if self.sittings else None

    @property
    def continued(self) -> Sitting | None:
        """The sitting that a resume goes on with, if its record can be read."""
        latest = self.latest
        if latest is None or self.refusal:
            return None
        state = latest.state
        if not self.unrecorded_runs:
            return None if self.damaged and not state.is_unfinished else latest
        first = self.unrecorded_runs[0]
        is_its_next_run = first.seed == state.choices.seed and any(
            slot.serial == first.serial for slot in state.slots[state.next_position :]
        )
        return latest if is_its_next_run and not self.damaged else None

    @property
    def headers_to_resume(self) -> list[Path]:
        """The recordings that the sitting to be resumed has so far."""
        in_record = self.continued.headers if self.continued else []
        return in_record + [run.header for run in self.unrecorded_runs]


def records_of(destination: Destination) -> Records:
    """Read the sittings of one subject, session and task."""
    paths = records_folder(destination).glob(f"*{destination.prefix}_sitting-*")
    versions = _by_destination(destination.root, paths).get(destination, {})
    folder = destination.root / destination.folder
    runs = [
        RecordedRun(header)
        for header in recordings_under(folder)
        if header.parent == folder and entity_in(header.name, "task") == destination.task
    ]
    return _read(destination, versions, runs)


def records_under(root: Path, folder: Path, runs: Sequence[RecordedRun]) -> list[Records]:
    """Read all sittings in a folder of a data set's derivatives, given the data set's runs."""
    by_place = defaultdict(list)
    for run in runs:
        by_place[run.header.parent, entity_in(run.header.name, "task")].append(run)
    paths = (root / DERIVATIVES / folder).rglob("*_sitting-*")
    return [
        _read(destination, versions, by_place[root / destination.folder, destination.task])
        for destination, versions in _by_destination(root, sorted(paths)).items()
    ]


def _by_destination(root: Path, paths: Iterable[Path]) -> dict[Destination, dict[int, list[Path]]]:
    """Group the files of records, and their copies, by whose they are and by their number."""
    versions: dict[Destination, dict[int, list[Path]]] = defaultdict(lambda: defaultdict(list))
    for path in paths:
        name = _RECORD_NAME.search(path.name)
        if name is None or path.name.startswith("."):
            continue
        destination = Destination(root, name["subject"], name["task"], name["session"])
        versions[destination][int(name["number"])].append(path)
    return versions


def _read(
    destination: Destination, versions: dict[int, list[Path]], runs: Sequence[RecordedRun]
) -> Records:
    records = Records(destination)
    for number in sorted(versions):
        path = records_folder(destination) / f"{destination.prefix}_sitting-{number:02}.json"
        records.damaged = None
        records.refusal = None
        try:
            sitting = _fullest(destination, path, versions[number])
        except DamagedRecordError as error:
            records.damaged = path
            if not error.is_empty:
                records.faults[path] = as_message(error)
        except UserError as error:
            records.refusal = as_message(error)
            records.faults[path] = records.refusal
        else:
            records.read_from_copy = None if sitting.path == path else sitting.path
            sitting.path = path
            records.sittings.append(sitting)
    runs = [run for run in runs if run.has_samples]
    other_runs = find_runs(records.sittings, runs)
    records.unrecorded_runs = _last_sitting_among(other_runs, runs)
    return records


def _fullest(destination: Destination, path: Path, versions: Sequence[Path]) -> Sitting:
    """Read the version of a record that has got furthest. Of equals, it is the record itself."""
    readable = []
    damage = None
    for version in sorted(versions, key=lambda version: (version != path, version)):
        try:
            readable.append(Sitting.read(destination, version))
        except DamagedRecordError as error:
            damage = damage or error
        except UserError:
            if version == path:
                raise
    if not readable:
        raise damage or DamagedRecordError(path, is_empty=True)
    seed = readable[0].state.choices.seed  # A copy may be left from a sitting that was deleted.
    return max((sitting for sitting in readable if sitting.state.choices.seed == seed), key=_extent)


def _extent(sitting: Sitting) -> tuple[int, ...]:
    """Measure how far a version of a record has got, by what only ever grows in one."""
    state = sitting.state
    runs = [*state.gone, *state.runs]
    n_done = sum(run.complete for run in runs) + len(state.skipped)
    n_trials = sum(len(run.trials) for run in runs)
    return len(runs), n_done, n_trials, len(state.slots), len(state.between)


def _last_sitting_among(
    unclaimed: Sequence[RecordedRun], runs: Sequence[RecordedRun]
) -> list[RecordedRun]:
    """Return the newest runs, for as far back as they are of one sitting and in no record."""
    in_no_record = set(unclaimed)
    recorded_starts = {run.started for run in runs if run not in in_no_record}  # Copies share one.
    of_sittings = sorted(
        (run for run in runs if run.serial is not None), key=lambda run: run.started
    )
    newest_first: list[RecordedRun] = []
    for run in reversed(of_sittings):
        if run.started in recorded_starts or run.seed != of_sittings[-1].seed:
            break
        if newest_first and newest_first[-1].serial == 0 and run.serial != 0:
            break
        newest_first.append(run)
    return newest_first[::-1]
