"""A run's table of feedback, read into attempts: its trials, each summed up."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from phasewell.encodings import read_text
from phasewell.errors import UserError
from phasewell.experiment.protocol.schema import FORMAT_VERSION, ProtocolTables
from phasewell.experiment.protocol.scope import Scope
from phasewell.experiment.sitting.feedback.stored import FEEDBACK
from phasewell.messages import Message
from phasewell.recording.base import PRACTICE, Recording
from phasewell.recording.bids.layout import derived_beside
from phasewell.recording.bids.tables import Row, Table, read_cells
from phasewell.recording.marks import is_discarded, stretches, touches
from phasewell.signals.baseline import Baseline
from phasewell.signals.setup import hop_at
from phasewell.signals.stored import StoredSignals, number_in, stored_signals
from phasewell.stream import Event
from phasewell.stream.toml_file import TomlFile

_SIDES = {"left": -1, "down": -1, "right": 1, "up": 1}
_OUTCOMES = {"feedback/hit": "hit", "feedback/miss": "miss", "feedback/timeout": "timeout"}
_DAMAGE = (OSError, ValueError, TypeError, KeyError, AttributeError)


@dataclass(frozen=True)
class Attempt:
    """One trial's feedback. Outside any trial, it is one unbroken stretch of feedback."""

    feedback: str
    """It is `bar`, `cursor` or `tone`."""
    signal: str
    side: int
    """The side to aim for: -1 for the left or the bottom, 1 for the other, and 0 for neither."""
    usable_s: float
    lost_s: float
    """The time with no usable signal."""
    on_target_s: float | None
    """The time for which the subject's own value was on target, if there was a goal or a side."""
    mean: float
    """The mean of their own values, or NaN if none was usable."""
    outcome: str = ""
    """How a cursor's trial ended: `hit`, `miss` or `timeout`."""
    baseline: Baseline | None = None
    """The one that the values are counted from."""
    is_sham: bool = False


@dataclass(frozen=True)
class FeedbackRun:
    """What one recording holds of continuous feedback."""

    attempts: Sequence[Attempt]
    """Those that count. Practice and discarded trials are not among them."""
    signal_settings: Mapping[str, Mapping[str, object]]
    is_simulated: bool
    is_blinded: bool
    """Whether an allocation decided if it was sham."""


def started_at(header: Path) -> datetime:
    """Return when a run began. Raises a `UserError` if that is not stored."""
    try:
        return datetime.fromisoformat(_details(header)["started"]).astimezone()
    except _DAMAGE as error:
        raise _unreadable(header, error) from error


def has_feedback(header: Path) -> bool:
    return derived_beside(header, FEEDBACK) is not None


def read_run(recording: Recording) -> FeedbackRun:
    """Read a run that `has_feedback`. Raises a `UserError` if it is damaged."""
    header = recording.path
    try:
        signals = stored_signals(header) or StoredSignals(tables={}, every={}, script={})
        details = _details(header)
        rows = [] if details["practice"] else _rows_that_count(header, recording)
        step = hop_at(recording.info.sfreq)
        attempts = [_attempt(group, recording, signals) for group in _by_attempt(rows, step)]
        return FeedbackRun(
            attempts=[attempt for attempt in attempts if _is_settled(attempt)],
            signal_settings=signals.tables,
            is_simulated=recording.info.simulated,
            is_blinded=_had_allocation(header, details),
        )
    except _DAMAGE as error:
        raise _unreadable(header, error) from error


def _details(header: Path) -> dict[str, Any]:
    return dict(json.loads(read_text(_stored_file(header, "run.json"))))


def _had_allocation(header: Path, details: Mapping[str, Any]) -> bool:
    """Look the allocation up in the run's own copy of its protocol, with the run's options."""
    file = TomlFile.read(_stored_file(header, "protocol.toml"), "protocol", FORMAT_VERSION)
    written = ProtocolTables.parse(file.tables).allocation
    scope = Scope(details["language"], details["options"])
    return bool(scope.text(written, ("allocation",)).strip())


def _stored_file(header: Path, suffix: str) -> Path:
    path = derived_beside(header, suffix)
    if path is None:
        raise FileNotFoundError(suffix)
    return path


def _rows_that_count(header: Path, recording: Recording) -> list[Row]:
    """Return the table's rows, less those of practice, of discarded trials and of bad stretches."""
    table = read_cells(_stored_file(header, FEEDBACK), "sample")
    # A kill may have cut the last line short.
    whole_lines = [line for line in table.lines if len(line) >= len(table.heading)]
    unwanted = [
        event
        for event in recording.events
        if is_discarded(event) or event.label.startswith(PRACTICE)
    ]
    unwanted_trials = {_trial_of(event) for event in unwanted} - {None}
    spans = stretches(recording) + [event for event in unwanted if _trial_of(event) is None]
    return [
        row
        for row in Table(table.heading, whole_lines).rows()
        if _trial_in(row) not in unwanted_trials
        and not touches(spans, int(row["sample"]), int(row["sample"]))
    ]


def _by_attempt(rows: Sequence[Row], step: int) -> list[list[Row]]:
    """Group the rows, which lie `step` samples apart while feedback goes on."""
    groups: dict[tuple[object, ...], list[Row]] = {}
    stretch = 0
    last_sample = 0
    for row in rows:
        if int(row["sample"]) > last_sample + step:
            stretch += 1
        last_sample = int(row["sample"])
        key = (row.get("trial", stretch), row["feedback"], row["signal"], row.get("target"))
        groups.setdefault(key, []).append(row)
    return list(groups.values())


def _attempt(rows: Sequence[Row], recording: Recording, signals: StoredSignals) -> Attempt:
    first = rows[0]
    sfreq = recording.info.sfreq
    row_s = hop_at(sfreq) / sfreq
    numbers = (number_in(row.get("value", "")) for row in rows)
    values = [number for number in numbers if not math.isnan(number)]
    on_target_s = None
    if "target" in first or "goal" in first:
        on_target_s = row_s * sum(number_in(row.get("on_target", "")) == 1 for row in rows)
    return Attempt(
        feedback=first["feedback"],
        signal=first["signal"],
        side=_SIDES.get(first.get("target", ""), 0),
        usable_s=row_s * len(values),
        lost_s=row_s * (len(rows) - len(values)),
        on_target_s=on_target_s,
        mean=math.fsum(values) / len(values) if values else math.nan,
        outcome=_outcome(first, recording.events) if first["feedback"] == "cursor" else "",
        baseline=_baseline_at(int(rows[-1]["sample"]), first["signal"], signals),
        is_sham=any(number_in(row.get("sham", "")) == 1 for row in rows),
    )


def _outcome(first_row: Row, events: Sequence[Event]) -> str:
    """Return how the cursor's trial that begins with this row ended, if it got to its end."""
    for event in events:
        is_of_trial = _trial_of(event) == _trial_in(first_row)
        if event.label in _OUTCOMES and is_of_trial and event.sample >= int(first_row["sample"]):
            return _OUTCOMES[event.label]
    return ""


def _is_settled(attempt: Attempt) -> bool:
    """A cursor that was stopped on its way is neither a hit nor a failure."""
    return attempt.feedback != "cursor" or bool(attempt.outcome)


def _baseline_at(sample: int, signal: str, signals: StoredSignals) -> Baseline | None:
    changes = [changed_at for changed_at in signals.script if changed_at <= sample]
    return signals.script[max(changes)].baselines.get(signal) if changes else None


def _trial_of(event: Event) -> int | None:
    return _trial_in(dict(event.details))


def _trial_in(row: Row) -> int | None:
    """Read a trial's number, which another program may have saved again as `4.0`."""
    number = number_in(row.get("trial", ""))
    return None if math.isnan(number) else int(number)


def _unreadable(header: Path, error: Exception) -> UserError:
    return UserError(Message("Cannot read {path}: {reason}.", path=header, reason=repr(error)))
