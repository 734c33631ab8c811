"""The runs of a sitting under way: those to come, and what became of those that were begun."""

from collections import Counter
from pathlib import Path

from phasewell.experiment.protocol.description import sitting_s
from phasewell.experiment.protocol.file import Protocol
from phasewell.experiment.protocol.timeline import RunPlan
from phasewell.experiment.sitting.run_log import RunLog, TrialRecord
from phasewell.experiment.sitting.state import RunRecord, Sitting
from phasewell.recording.marks import GOOD
from phasewell.recording.review import counted_statuses


class Agenda:
    """Keeps the sitting's record in step. `position` is the place of the present run in `plans`."""

    def __init__(self, protocol: Protocol, sitting: Sitting, position: int) -> None:
        self.sitting, self._state, self.position = sitting, sitting.state, position
        self.plans = [protocol.plan(slot) for slot in sitting.state.slots]
        self.last_trial: TrialRecord | None = None
        """The last counted one to be finished."""
        self._runs: dict[RunLog, tuple[RunRecord, list[TrialRecord]]] = {}
        for run in sitting.state.runs:  # They may have been reviewed since.
            marks = counted_statuses(sitting.destination.root / run.header)
            run.trials[: len(marks)] = [
                (c, s) for (c, _), s in zip(run.trials, marks, strict=False)
            ]

    @property
    def later_s(self) -> float:
        """The length of the runs after the present one."""
        return sitting_s(self.plans[self.position + 1 :])

    @property
    def next_serial(self) -> int:
        return 1 + max(slot.serial for slot in self._state.slots)

    @property
    def good_trials(self) -> dict[str, int]:
        trials = [trial for run in self._state.runs for trial in run.trials]
        good = Counter(condition for condition, status in trials if status in GOOD)
        return {condition: good[condition] for condition in sorted(dict(trials))}

    @property
    def whole_recordings(self) -> list[Path]:
        root = self.sitting.destination.root
        return [root / run.header for run in self._state.runs if run.complete]

    def add_run(self, plan: RunPlan) -> None:
        """After the present one."""
        self._state.slots.insert(self.position + 1, plan.slot)
        self.plans.insert(self.position + 1, plan)
        self.save()

    def add_between(self, entry: dict[str, str]) -> None:
        """Answers or a note that came while no run was being recorded."""
        self._state.between.append({"before_run": str(self.position + 1), **entry})
        self.save()

    def begin_run(self, log: RunLog) -> None:
        header = log.recorder.files.header.relative_to(self.sitting.destination.root)
        run = RunRecord(self.plans[self.position].slot.serial, header.as_posix())
        self._runs[log] = run, []
        self._state.runs.append(run)
        self.save()

    def finish_trial(self, record: TrialRecord) -> None:
        self.last_trial = record
        if not record.trial.practice:
            self._runs[record.log][1].append(record)
            self._recount()

    def finish_run(self, log: RunLog) -> None:
        self._runs[log][0].complete = True
        self.save()

    def skip_run(self) -> None:
        self._state.skipped.append(self.plans[self.position].slot.serial)
        self.save()

    def save(self) -> None:
        self._recount()
        if self._state.runs or self._state.between:
            self.sitting.save()

    def _recount(self) -> None:
        """The operator may mark a trial long after it ended."""
        for run, finished in list(self._runs.values()):
            run.trials = [(record.trial.condition, record.status) for record in finished]
