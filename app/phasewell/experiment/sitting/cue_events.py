"""The events that a cue logs: its own, those of its moments, and the answer to its question."""

from typing import Literal

from phasewell.experiment.protocol.timeline import Answer, Cue, Moment
from phasewell.experiment.sitting.run_log import EventKey, TrialRecord


def onset_of(cue: Cue) -> Moment:
    """Return a cue's own event and sound, as a moment at its start."""
    return Moment(0.0, cue.label, cue.duration_s, cue.code, cue.sound)


def log_moment(
    moment: Moment,
    record: TrialRecord | None,
    *,
    phase: str,
    planned_s: float,
    onset_s: float,
    timed_by: Literal["screen", "sound", "plan"],
    is_main: bool,
) -> EventKey | None:
    """Log a moment's event, if it has one and there is a trial to log it under."""
    if record is None or not moment.label:
        return None
    key = record.log.event(
        record,
        moment.label,
        onset_s,
        moment.duration_s,
        planned_s,
        timed_by=timed_by,
        code=moment.code,
        phase=phase,
    )
    if is_main:
        record.main_key = key
    record.on_event(record.events[key], is_main)
    return key


def log_answer(
    answer: Answer, record: TrialRecord, *, phase: str, asked_s: float, pressed_s: float
) -> None:
    record.log.event(
        record,
        answer.label,
        pressed_s,
        0.0,
        phase=phase,
        timed_by="key",
        code=answer.code,
        response_time=f"{pressed_s - asked_s:.3f}",
    )
