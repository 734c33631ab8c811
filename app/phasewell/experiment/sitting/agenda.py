"""The runs of a sitting under way: those to come, and what became of those that were begun."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from phasewell.experiment.protocol.description import sitting_s
from phasewell.experiment.protocol.file import Protocol
from phasewell.experiment.protocol.timeline import RunPlan
from phasewell.experiment.sitting.run_log import RunLog, TrialRecord
from phasewell.experiment.sitting.state import RunRecord, Sitting, SpoiledRecord
from phasewell.recording.marks import GOOD
from phasewell.recording.review import counted_statuses


@dataclass(frozen=True)
class _BegunRun:
    """A run that was begun since the sitting started or resumed."""

    stored: RunRecord
    finished_trials: list[TrialRecord] = field(default_factory=list)


class Agenda:
    """Holds the plans of a sitting's runs, and keeps the sitting's record in step with them."""

    def __init__(self, protocol: Protocol, sitting: Sitting, position: int) -> None:
        self.sitting = sitting
        self._state = sitting.state
        self.plans = [protocol.plan(slot) for slot in sitting.state.slots]
        self.position = position
        """The place of the present run in `plans`."""
        self.last_trial: TrialRecord | None = None
        """The last counted trial to be finished."""
        self._begun: dict[RunLog, _BegunRun] = {}
        for run in sitting.state.runs:
            _take_reviewed_statuses(run, sitting.destination.root)

    @property
    def later_s(self) -> float:
        """The length of the runs after the present one."""
        return sitting_s(self.plans[self.position + 1 :])

    @property
    def next_serial(self) -> int:
        """A serial that no run of the sitting has yet."""
        return 1 + max(slot.serial for slot in self._state.slots)

    @property
    def good_trials(self) -> dict[str, int]:
        """The number of good trials of each condition that has come up, even if that is 0."""
        trials = [trial for run in self._state.runs for trial in run.trials]
        conditions = sorted({condition for condition, _ in trials})
        n_good = Counter(condition for condition, status in trials if status in GOOD)
        return {condition: n_good[condition] for condition in conditions}

    @property
    def whole_recordings(self) -> list[Path]:
        """The headers of the runs that were recorded to their end."""
        root = self.sitting.destination.root
        return [root / run.header for run in self._state.runs if run.complete]

    def recordings_before(self, step: int) -> list[Path]:
        """Return the whole recordings from before the step of the sitting that trains a decoder."""
        root = self.sitting.destination.root
        earlier = {
            slot.serial
            for slot in self._state.slots
            if slot.training is None or slot.training < step
        }
        runs = [run for run in self._state.runs if run.complete and run.serial in earlier]
        return [root / run.header for run in runs]

    def add_run(self, plan: RunPlan) -> None:
        """Put a run after the present one."""
        self._state.slots.insert(self.position + 1, plan.slot)
        self.plans.insert(self.position + 1, plan)
        self.save()

    def add_between(self, entry: dict[str, str]) -> None:
        """Keep answers or a note that came while no run was being recorded."""
        self._state.between.append({"before_run": str(self.position + 1), **entry})
        self.save()

    def begin_run(self, log: RunLog) -> None:
        header = log.recorder.files.header.relative_to(self.sitting.destination.root)
        run = RunRecord(self.plans[self.position].slot.serial, header.as_posix())
        self._begun[log] = _BegunRun(run)
        self._state.runs.append(run)
        self.save()

    def finish_trial(self, record: TrialRecord) -> None:
        self.last_trial = record
        if not record.trial.practice:
            self._begun[record.log].finished_trials.append(record)
            self._copy_statuses()

    def add_spoiled(self, log: RunLog, spoiled: SpoiledRecord) -> None:
        self._begun[log].stored.spoiled.append(spoiled)
        self._copy_statuses()

    def finish_run(self, log: RunLog) -> None:
        self._begun[log].stored.complete = True
        self.save()

    def skip_run(self) -> None:
        self._state.skipped.append(self.plans[self.position].slot.serial)
        self.save()

    def save(self) -> None:
        """Write the sitting's record. A sitting in which nothing has happened gets no file."""
        self._copy_statuses()
        if self._state.runs or self._state.between:
            self.sitting.save()

    def _copy_statuses(self) -> None:
        """Copy every trial's status into the record, since the operator may mark one late."""
        for run in list(self._begun.values()):  # The cue thread may begin another meanwhile.
            run.stored.trials = [
                (record.trial.condition, record.status) for record in run.finished_trials
            ]


def _take_reviewed_statuses(run: RunRecord, root: Path) -> None:
    """Update an earlier run's trials from its own files, as it may have been reviewed since."""
    statuses = counted_statuses(root / run.header)
    for number, status in enumerate(statuses[: len(run.trials)]):
        condition, _ = run.trials[number]
        run.trials[number] = (condition, status)
