"""Gathering a subject's sittings of one protocol, from every session of a data set."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from phasewell.analysis.progress.copies import open_once
from phasewell.analysis.progress.reading import (
    Attempt,
    FeedbackRun,
    has_feedback,
    read_run,
    started_at,
)
from phasewell.analysis.progress.results import (
    Measure,
    RunScore,
    SittingScore,
    TaskProgress,
    Trend,
)
from phasewell.analysis.progress.scores import (
    kendall_trend,
    measure_for,
    score_runs,
    share_on_target,
)
from phasewell.errors import UserError
from phasewell.experiment.sitting.recorded_runs import RecordedRun
from phasewell.experiment.sitting.records import records_under
from phasewell.experiment.sitting.state import Sitting
from phasewell.messages import Message, plural
from phasewell.recording.base import Recording
from phasewell.recording.bids.finding import recordings_under

MOST_OTHER_SITTINGS = 19
"""Only the latest are read, so that the page comes promptly and its chart stays legible."""

_UNKNOWN_TIME = datetime(2000, 1, 1).astimezone()
"""Where a sitting is sorted if none of its runs says when it began."""

_Task = tuple[str, str]
"""A kind of feedback, and the signal that it follows."""


@dataclass(frozen=True)
class History:
    """The progress at each task of a sitting, and what a reader should know about it."""

    tasks: list[TaskProgress]
    cautions: list[Message]


@dataclass(frozen=True)
class _Run:
    number: int
    header: Path
    complete: bool
    stored: FeedbackRun

    def attempts_at(self, task: _Task) -> list[Attempt]:
        return [attempt for attempt in self.stored.attempts if _task_of(attempt) == task]


@dataclass(frozen=True)
class _ReadSitting:
    """A sitting with those of its runs that gave feedback and could be read."""

    sitting: Sitting
    started: datetime
    runs: Sequence[_Run]

    def runs_at(self, task: _Task) -> list[_Run]:
        return [run for run in self.runs if run.attempts_at(task)]

    def measure_of(self, task: _Task) -> Measure | None:
        """Return how its attempts at a task are scored, or None if it has none."""
        runs = self.runs_at(task)
        if not runs:
            return None
        attempts = [attempt for run in runs for attempt in run.attempts_at(task)]
        return measure_for(
            attempts,
            has_baseline=bool(self.settings_of(task).get("baseline")),
            may_be_sham=self.is_blinded or self.is_openly_sham,
        )

    def settings_of(self, task: _Task) -> dict[str, object]:
        _, signal = task
        return dict(self.runs_at(task)[-1].stored.signal_settings.get(signal, {}))

    @property
    def is_simulated(self) -> bool:
        return any(run.stored.is_simulated for run in self.runs)

    @property
    def is_blinded(self) -> bool:
        return any(run.stored.is_blinded for run in self.runs)

    @property
    def is_openly_sham(self) -> bool:
        """Whether it had sham that is no secret."""
        attempts = (attempt for run in self.runs for attempt in run.stored.attempts)
        return not self.is_blinded and any(attempt.is_sham for attempt in attempts)


def history_of(sitting: Sitting) -> History:
    """Score a sitting's feedback, beside the subject's other sittings of that protocol.

    With no bar, cursor or tone there are no tasks. Whatever cannot be read is left out, with a
    caution.
    """
    cautions: list[Message] = []
    if not _feedback_headers(sitting):
        return History([], cautions)
    other_sittings = _other_sittings(sitting, cautions)
    headers = [header for each in (sitting, *other_sittings) for header in _feedback_headers(each)]
    unread, of_copies = open_once(headers, sitting.destination.root)
    cautions += of_copies
    current = _read(sitting, unread, cautions)
    attempts = (attempt for run in current.runs for attempt in run.stored.attempts)
    tasks = list(dict.fromkeys(map(_task_of, attempts)))
    if not tasks:
        return History([], cautions)
    others = [_read(other, unread, cautions) for other in other_sittings]
    progress = [_progress(task, current, others, cautions) for task in tasks]
    return History(progress, list(dict.fromkeys(cautions)))


def _other_sittings(sitting: Sitting, cautions: list[Message]) -> list[Sitting]:
    destination = sitting.destination
    folder = Path(f"sub-{destination.subject}")
    runs = [RecordedRun(header) for header in recordings_under(destination.root / folder)]
    others = []
    for records in records_under(destination.root, folder, runs):
        if records.destination.task == destination.task:
            others += [other for other in records.sittings if other.path != sitting.path]
            cautions += map(_left_out, records.faults)
    if len(others) > MOST_OTHER_SITTINGS:
        text = Message(
            "Only the latest {count} other sittings are read.", count=MOST_OTHER_SITTINGS
        )
        cautions.append(text)
    return sorted(others, key=_start_of)[-MOST_OTHER_SITTINGS:]


def _feedback_headers(sitting: Sitting) -> list[Path]:
    headers = []
    for record in sitting.state.runs:
        header = sitting.destination.root / record.header
        with suppress(OSError, ValueError):  # `_read` tells of these.
            if has_feedback(header):
                headers.append(header)
    return headers


def _read(
    sitting: Sitting, unread: dict[Path, Recording | None], cautions: list[Message]
) -> _ReadSitting:
    """Read a sitting's runs, and strike them from those `unread` so that no other has them too."""
    numbers = {slot.serial: number for number, slot in enumerate(sitting.state.slots, 1)}
    runs: list[_Run] = []
    for record in sitting.state.runs:
        header = sitting.destination.root / record.header
        try:
            if has_feedback(header) and (recording := unread[header]):
                unread[header] = None
                number = numbers.get(record.serial, len(runs) + 1)
                runs.append(_Run(number, header, record.complete, read_run(recording)))
        except (KeyError, UserError, OSError, ValueError):  # The last is for an impossible path.
            cautions.append(_left_out(header))
    return _ReadSitting(sitting, _start_of(sitting), runs)


def _start_of(sitting: Sitting) -> datetime:
    for record in sitting.state.runs:
        with suppress(UserError):
            return started_at(sitting.destination.root / record.header)
    return _UNKNOWN_TIME


def _progress(
    task: _Task, current: _ReadSitting, others: Sequence[_ReadSitting], cautions: list[Message]
) -> TaskProgress:
    measure = current.measure_of(task)
    assert measure  # The task is one of the current sitting's.
    alike = [
        other
        for other in others
        if other.measure_of(task) == measure and other.is_simulated == current.is_simulated
    ]
    n_unlike = sum(bool(other.runs) for other in others) - len(alike)
    cautions += _cautions_on_comparing(task, current, alike, n_unlike)

    in_order = sorted([*alike, current], key=lambda read: read.started)
    sittings = [_sitting_score(read, task, measure, read is current) for read in in_order]
    feedback, signal = task
    return TaskProgress(
        feedback=feedback,
        signal=signal,
        measure=measure,
        sittings=sittings,
        trend=_trend(sittings),
    )


def _cautions_on_comparing(
    task: _Task, current: _ReadSitting, alike: Sequence[_ReadSitting], n_unlike: int
) -> Iterator[Message]:
    if n_unlike:
        yield plural(
            "{n} other sitting is not shown, since its feedback or source was of another kind.",
            "{n} other sittings are not shown, since their feedback or source was of another kind.",
            n_unlike,
        )
    if any(other.settings_of(task) != current.settings_of(task) for other in alike):
        yield Message("The signal's settings were not the same in all these sittings.")
    if current.is_blinded:
        yield Message(
            "This sitting is blinded. Comparing these scores with the feedback that was seen could "
            "give the group away, so keep them from the subject."
        )
    if current.is_openly_sham:
        yield Message("The feedback was sham. The scores are those of the subject's own signal.")
    elif any(other.is_openly_sham for other in alike):
        yield Message("Some of the other sittings had sham feedback.")


def _sitting_score(
    read: _ReadSitting, task: _Task, measure: Measure, is_current: bool
) -> SittingScore:
    runs = read.runs_at(task)
    session_folder = runs[0].header.parents[1].name
    return SittingScore(
        started=f"{read.started:%Y-%m-%d %H:%M}",
        session=session_folder.removeprefix("ses-") if session_folder.startswith("ses-") else None,
        is_current=is_current,
        runs=[
            RunScore(
                number=run.number,
                recording=run.header,
                complete=run.complete,
                **_tally_fields([run.attempts_at(task)], measure),
            )
            for run in runs
        ],
        **_tally_fields([run.attempts_at(task) for run in runs], measure),
    )


def _tally_fields(runs: Sequence[Sequence[Attempt]], measure: Measure) -> dict[str, Any]:
    attempts = [attempt for run in runs for attempt in run]
    return {
        **asdict(score_runs(runs, measure)),
        "n_trials": len(attempts),
        "on_target": share_on_target(attempts),
        "feedback_s": sum(attempt.usable_s + attempt.lost_s for attempt in attempts),
        "no_signal_s": sum(attempt.lost_s for attempt in attempts),
    }


def _trend(sittings: Sequence[SittingScore]) -> Trend | None:
    """Test the sittings' scores, or with too few of those, the runs of the current one.

    Runs of several sittings are never pooled, since those of one day share that day's luck.
    """
    scores = [sitting.score for sitting in sittings if sitting.score is not None]
    if found := kendall_trend(scores):
        tau, p_value = found
        return Trend(over="sittings", count=len(scores), tau=tau, p_value=p_value)
    (current,) = (sitting for sitting in sittings if sitting.is_current)
    scores = [run.score for run in current.runs if run.score is not None]
    if found := kendall_trend(scores):
        tau, p_value = found
        return Trend(over="runs", count=len(scores), tau=tau, p_value=p_value)
    return None


def _task_of(attempt: Attempt) -> _Task:
    return attempt.feedback, attempt.signal


def _left_out(path: Path) -> Message:
    return Message("{name} cannot be read, and is left out of the scores.", name=path.name)
