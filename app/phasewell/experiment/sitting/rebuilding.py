"""Making up a sitting's record from its runs, where a crash or another program left it short."""

from collections.abc import Sequence
from dataclasses import replace

from phasewell.errors import UserError
from phasewell.experiment.protocol.file import Choices, Protocol
from phasewell.experiment.protocol.timeline import RunPlan, RunSlot
from phasewell.experiment.sitting.recorded_runs import RecordedRun
from phasewell.experiment.sitting.state import RunRecord, Sitting
from phasewell.recording.base import PRACTICE
from phasewell.recording.bids.finding import nearest_sidecar
from phasewell.recording.bids.tables import Row, read_table

_ROUNDING_S = 0.05
"""By how much a whole run may seem shorter than its plan."""


def choices_of(run: RecordedRun, usual: Protocol) -> Choices:
    """Return the choices with which a run was recorded.

    `usual` is its protocol with no option set. A run stores every option as text, and only those
    that differ from the usual ones were chosen.
    """
    stored = run.settings.get("options")
    options = [
        (name, str(text))
        for name, text in (stored.items() if isinstance(stored, dict) else ())
        if name in usual.options and text != usual.scope.text(usual.options[name], ())
    ]
    language = run.settings.get("language")
    return replace(
        usual.choices,
        seed=run.seed or 0,
        language=language if language in ("en", "es") else None,
        options=tuple(options),
    )


def add_runs(sitting: Sitting, runs: Sequence[RecordedRun], protocol: Protocol) -> None:
    """Add runs to a sitting's record, each as far as its own files show that it came."""
    state = sitting.state
    for run in runs:
        assert run.serial is not None
        slot = next((slot for slot in state.slots if slot.serial == run.serial), None)
        if slot is None:  # The operator added it.
            slot = RunSlot(str(run.settings.get("run")), run.serial)
            state.slots.insert(state.next_position, slot)
        plan = protocol.plan(slot)
        is_whole = _is_whole(run, plan)
        record = RunRecord(
            serial=run.serial,
            header=run.header.relative_to(sitting.destination.root).as_posix(),
            complete=is_whole,
            trials=_finished_trials(run, plan, is_whole),
        )
        state.runs.append(record)


def add_unsaved_trials(sitting: Sitting, protocol: Protocol) -> None:
    """Add the trials of runs that were killed, since a record is saved only between runs."""
    slots = {slot.serial: slot for slot in sitting.state.slots}
    for record in sitting.state.runs:
        if not record.complete and record.serial in slots:
            run = RecordedRun(sitting.destination.root / record.header)
            finished = _finished_trials(run, protocol.plan(slots[record.serial]), is_whole=False)
            record.trials += finished[len(record.trials) :]


def _is_whole(run: RecordedRun, plan: RunPlan) -> bool:
    """Whether a run was closed with all its trials, and no sooner than planned."""
    n_planned = sum(trial.counted and not trial.practice for trial in plan.trials)
    if run.duration_s is None or len(run.statuses) < n_planned:
        return False
    return run.duration_s >= plan.duration_s - _ROUNDING_S


def _finished_trials(run: RecordedRun, plan: RunPlan, is_whole: bool) -> list[tuple[str, str]]:
    """Return the condition and the status of each trial, less one that may have been cut off."""
    conditions = {trial.condition for trial in plan.trials if trial.counted}
    trials = []
    for rows, status in zip(_rows_by_trial(run), run.statuses, strict=False):
        labels = [row["trial_type"] for row in rows if row.get("trial_type") in conditions]
        trials.append((labels[0] if labels else rows[0].get("item", ""), status))
    return trials if is_whole else trials[:-1]


def _rows_by_trial(run: RecordedRun) -> list[list[Row]]:
    """Read the rows of each of a run's trials, practice aside. A damaged table has none."""
    try:
        table = nearest_sidecar(run.header, "events.tsv")
        rows = read_table(table, "onset") if table else []
    except (OSError, UserError):
        return []
    by_number: dict[str, list[Row]] = {}
    for row in rows:
        if "trial" in row and not row.get("trial_type", "").startswith((PRACTICE, "BAD_")):
            by_number.setdefault(row["trial"], []).append(row)
    return list(by_number.values())
