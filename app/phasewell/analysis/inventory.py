"""What a data folder holds: subjects, sittings, runs and models. No signal is opened."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Literal

from phasewell.errors import UserError
from phasewell.experiment.protocol.schema import FORMAT_VERSION, ProtocolTables, Text
from phasewell.experiment.sitting.recorded_runs import RecordedRun, find_moved_runs
from phasewell.experiment.sitting.records import Records, records_under
from phasewell.experiment.sitting.state import RunRecord, Sitting
from phasewell.messages import as_message
from phasewell.model_file import model_kind
from phasewell.recording.bids.finding import recordings_under
from phasewell.recording.bids.layout import DERIVATIVES, derived_beside
from phasewell.recording.bids.origin import entity_in
from phasewell.recording.bids.renaming import folder_warnings, label_of
from phasewell.stream.toml_file import TomlFile

RunState = Literal["complete", "cut short", "skipped"]

_MODEL_KEPT_WITH_A_RUN = re.compile(r".*_run-\d+_(switch|decoder).*\.model")
"""A run keeps a copy of the model that it used. Such copies are not listed."""
_CODE_WIDTH = 40
"""Subjects' codes are padded with zeros to this width for sorting, so that 2 comes before 10."""

_TaskKey = tuple[str, str, str]
"""A subject's code, a session and a task."""


@dataclass(frozen=True)
class ListedRun:
    """One recording, as far as its name and the small files beside it tell."""

    path: Path
    number: str
    state: RunState
    started: datetime | None
    duration_s: float | None
    statuses: Counter[str]
    """How many trials have each status. Practice trials and one that was cut off do not count."""
    practice: bool
    simulated: bool


@dataclass
class RunGroup:
    """The runs of a sitting, or else the runs of one task that were recorded outside any."""

    task: str
    session: str
    runs: list[ListedRun] = field(default_factory=list)
    sitting: Sitting | None = None
    can_resume: bool = False
    """Whether it is unfinished, and the one that resuming its subject, session and task takes."""
    title: Text = ""
    """The title of its protocol, if it had one."""

    @property
    def is_unfinished(self) -> bool:
        """Whether it is a sitting that stopped before its last run was done, or has lost one."""
        return self.sitting is not None and self.sitting.state.is_unfinished


@dataclass(frozen=True)
class ListedModel:
    """A model file among the folder's derivatives."""

    path: Path
    kind: str
    """`switch` or `decoder`."""
    detail: str
    """A switch's verdict, or a decoder's name."""
    made: datetime
    """When the file was last written."""


@dataclass
class ListedSubject:
    """All that belongs to one subject."""

    groups: list[RunGroup] = field(default_factory=list)
    models: list[ListedModel] = field(default_factory=list)


@dataclass(frozen=True)
class Inventory:
    """The contents of a data folder."""

    root: Path
    subjects: dict[str, ListedSubject]
    """By their codes, in order. Models of no one subject come last, under the empty code."""
    faults: list[str]
    """What is wrong in it: files that could not be read, and folders that were renamed."""


def take_inventory(root: Path) -> Inventory:
    """List what a data folder holds. A sitting or model that cannot be read becomes a fault."""
    subjects: dict[str, ListedSubject] = defaultdict(ListedSubject)
    faults: list[str] = []
    runs = {header: RecordedRun(header) for header in recordings_under(root)}
    all_records = records_under(root, Path(), list(runs.values()))
    other_runs = _runs_of_no_sitting(runs, all_records)
    for records in all_records:
        faults += records.faults.values()
        for sitting in records.sittings:
            code, group = _group_of(sitting, runs)
            group.can_resume = _can_resume(sitting, records)
            subjects[code].groups.append(group)
    for code, group in _group_by_task(other_runs, all_records):
        subjects[code].groups.append(group)
    faults += dict.fromkeys(warning for header in runs for warning in folder_warnings(header))
    for path in sorted((root / DERIVATIVES).rglob("[!.]*.model")):  # macOS leaves `._` files.
        if _MODEL_KEPT_WITH_A_RUN.fullmatch(path.name):
            continue
        subject = subjects[entity_in(path.relative_to(root).as_posix(), "sub")]
        try:
            subject.models.append(_listed_model(path))
        except (UserError, OSError) as error:
            faults.append(as_message(error))
    for subject in subjects.values():
        subject.groups.sort(key=_start_of_group)
    codes = sorted(subjects, key=lambda code: (not code, code.casefold().zfill(_CODE_WIDTH)))
    return Inventory(root, {code: subjects[code] for code in codes}, faults)


def _runs_of_no_sitting(
    runs: Mapping[Path, RecordedRun], all_records: Sequence[Records]
) -> list[RecordedRun]:
    """Return the runs that are left, once each sitting has looked in renamed folders too."""
    sittings = [sitting for records in all_records for sitting in records.sittings]
    claimed = {header for sitting in sittings for header in sitting.headers}
    emptied = [sitting for sitting in sittings if not sitting.headers]
    unclaimed = [run for header, run in runs.items() if header not in claimed]
    without_samples = [run for run in unclaimed if not run.has_samples]
    return without_samples + find_moved_runs(emptied, [run for run in unclaimed if run.has_samples])


def _group_of(sitting: Sitting, runs: Mapping[Path, RecordedRun]) -> tuple[str, RunGroup]:
    """Return a sitting's subject and its group. Both go by where its runs are now."""
    destination = sitting.destination
    state = sitting.state
    if not sitting.headers:
        group = RunGroup(destination.task, destination.session or "", sitting=sitting)
        return destination.subject, group
    first = sitting.headers[0]
    group = RunGroup(
        destination.task, label_of(first, "ses"), sitting=sitting, title=_protocol_title(first)
    )
    for header, record in zip(sitting.headers, state.runs, strict=True):
        group.runs.append(_listed_run(runs[header], record, record.serial in state.skipped))
    return label_of(first, "sub"), group


def _can_resume(sitting: Sitting, records: Records) -> bool:
    folder = sitting.destination.root / sitting.destination.folder
    is_in_place = all(header.parent == folder for header in sitting.headers)
    return sitting is records.continued and sitting.state.is_unfinished and is_in_place


def _group_by_task(
    runs: Sequence[RecordedRun], all_records: Sequence[Records]
) -> list[tuple[str, RunGroup]]:
    """Group runs of no sitting by subject, session and task. Each group comes with its subject."""
    of_damaged_records = {
        run for records in all_records if records.damaged for run in records.unrecorded_runs
    }
    groups: dict[_TaskKey, RunGroup] = {}
    for run in sorted(runs, key=lambda run: run.header):
        code = label_of(run.header, "sub")
        session = label_of(run.header, "ses")
        task = entity_in(run.header.name, "task")
        group = groups.setdefault((code, session, task), RunGroup(task, session))
        group.runs.append(_listed_run(run, None, skipped=False))
        if run in of_damaged_records:
            group.can_resume = True
    return [(code, group) for (code, _, _), group in groups.items()]


def _start_of_group(group: RunGroup) -> str:
    """Return a key that sorts groups by when they began. Those with no runs come first."""
    return str(group.runs[0].started) if group.runs else ""


def _listed_run(run: RecordedRun, record: RunRecord | None, skipped: bool) -> ListedRun:
    """Describe a run. `record` is what its sitting noted of it, if it had a sitting."""
    settings = run.settings
    statuses = run.statuses
    was_never_closed = bool(settings) and run.duration_s is None
    is_complete = record.complete if record else not was_never_closed

    state: RunState
    if is_complete:
        state = "complete"
    elif skipped:
        state = "skipped"
    else:
        state = "cut short"
    if record and state == "cut short":
        # The last trial was cut off, unless the sitting noted it as done.
        statuses = statuses[: max(len(statuses) - 1, len(record.trials))]
    return ListedRun(
        path=run.header,
        number=entity_in(run.header.name, "run"),
        state=state,
        started=_local_time(run.started),
        duration_s=run.duration_s,
        statuses=Counter(statuses),
        practice=bool(settings.get("practice")),
        simulated=bool(settings.get("simulated")),
    )


def _local_time(text: str) -> datetime | None:
    try:
        return datetime.fromisoformat(text).astimezone()
    except (ValueError, OverflowError, OSError):
        return None


def _protocol_title(run: Path) -> Text:
    """Return the title in the protocol that is kept with a run, or "" if none can be read."""
    try:
        path = derived_beside(run, "protocol.toml")
        if not path:
            return ""
        protocol = TomlFile.read(path, "protocol", FORMAT_VERSION)
        return ProtocolTables.parse(protocol.tables).title
    except UserError:
        return ""


def _listed_model(path: Path) -> ListedModel:
    written = datetime.fromtimestamp(path.stat().st_mtime)
    if model_kind(path) == "decoder":
        from phasewell.decoders import load_decoder

        return ListedModel(path, "decoder", load_decoder(path).name, written)
    from phasewell.switch.calibration.verdict import judge
    from phasewell.switch.model_file import load_model

    return ListedModel(path, "switch", judge(load_model(path).calibration), written)
