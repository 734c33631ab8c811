"""Beginning a new sitting, or going on with the last one as it was begun."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from phasewell.errors import RunError, UserError, listing
from phasewell.experiment.protocol.file import Protocol
from phasewell.experiment.sitting.kept_protocol import (
    change_warnings,
    check_same_stimuli,
    kept_protocol,
    task_of,
)
from phasewell.experiment.sitting.rebuilding import add_runs, add_unsaved_trials, choices_of
from phasewell.experiment.sitting.recorded_runs import RecordedRun, find_moved_runs
from phasewell.experiment.sitting.records import Records, records_of
from phasewell.experiment.sitting.run_log import stored_name
from phasewell.experiment.sitting.state import Sitting, SittingState
from phasewell.files import keep_aside
from phasewell.jobs.live.sitting.differences import check_same_models, kept_choice_warnings
from phasewell.jobs.live.sitting.participant import fact_warnings
from phasewell.jobs.settings.sitting import SittingRequest
from phasewell.messages import Message, plural
from phasewell.recording.bids.finding import recordings_under
from phasewell.recording.bids.layout import Destination
from phasewell.setting_names import named


@dataclass(frozen=True)
class StartingPoint:
    """The sitting to conduct, its protocol as planned, and the index of the run to begin with."""

    protocol: Protocol
    sitting: Sitting
    position: int
    warnings: list[Message]
    """What the operator should know before the first cue."""


def starting_point(
    protocol: Protocol, destination: Destination, request: SittingRequest
) -> StartingPoint:
    """Find where to begin.

    A resumed sitting keeps its own protocol, lists, seed and options, and its language unless
    another is given. So it is planned again from those.
    """
    stored_name.cache_clear()  # A stimulus may have changed since this process last ran a sitting.
    records = records_of(destination)
    if request.resume:
        sitting, protocol, warnings = _resumed(records, protocol, request)
    else:
        warnings = _unfinished_warnings(records)
        sitting = _new_sitting(destination, protocol)
    position = request.from_run - 1 if request.from_run else sitting.state.next_position
    n_runs = len(sitting.state.slots)
    if position >= n_runs:
        raise UserError(
            plural(
                "This sitting has {n} run, so there is no run {number} to go on with.",
                "This sitting has {n} runs, so there is no run {number} to go on with.",
                n_runs,
                number=position + 1,
            )
        )
    warnings += fact_warnings(request, destination)
    return StartingPoint(protocol, sitting, position, warnings)


def runs_to_resume(path: Path, request: SittingRequest) -> list[Path]:
    """Return the recordings of the sitting to be resumed, if the request is for one.

    With the copies that they keep, its protocol can be opened whatever has become of the files.
    """
    if not (request.resume and request.out):
        return []
    # Whether a real source lacks its subject is checked once the source is known.
    destination = request.destination(task_of(path), simulated=True)
    return records_of(destination).headers_to_resume if destination else []


def _new_sitting(destination: Destination, protocol: Protocol, path: Path | None = None) -> Sitting:
    return Sitting(destination, SittingState(protocol.choices, list(protocol.slots)), path)


def _resumed(
    records: Records, asked: Protocol, request: SittingRequest
) -> tuple[Sitting, Protocol, list[Message]]:
    """Return the sitting to go on with, its own protocol, and any warnings.

    `asked` is the protocol with the request's choices.
    """
    if records.refusal:
        raise UserError(records.refusal)
    sitting = records.continued
    if sitting is None and not records.unrecorded_runs:
        warning = Message(
            "The last sitting ended before it had recorded a run, so it begins again."
        )
        return _begun_again(records, asked), asked, [warning]

    path = asked.file.path
    headers = records.headers_to_resume
    if sitting:
        _check_not_moved(sitting)
        check_same_models(sitting.state.choices, asked.choices)
        choices = sitting.state.choices
    else:
        usual = kept_protocol(path, replace(asked.choices, options=()), headers)
        choices = choices_of(records.unrecorded_runs[-1], usual)
    protocol = kept_protocol(
        path, replace(choices, language=request.language or choices.language), headers
    )
    check_same_stimuli(protocol, headers)

    sitting = sitting or _new_sitting(records.destination, protocol, records.damaged)
    sitting.state.choices = protocol.choices
    add_runs(sitting, records.unrecorded_runs, protocol)
    add_unsaved_trials(sitting, protocol)
    if records.damaged and records.damaged == sitting.path:
        _keep_damaged(records.damaged)
    if records.unrecorded_runs and not sitting.state.is_unfinished:
        sitting.save()  # No run is left whose start would save it.
    warnings = [
        *_record_warnings(records, sitting),
        *change_warnings(protocol),
        *kept_choice_warnings(protocol, asked, request),
    ]
    if sitting.state.missing_numbers and not request.from_run:
        warnings.append(_missing_runs_warning(sitting.state.missing_numbers))
        sitting.state.line_up_missing_runs()
    return sitting, protocol, warnings


def _begun_again(records: Records, protocol: Protocol) -> Sitting:
    """Begin anew a sitting that was killed before it recorded anything, or else refuse."""
    destination = records.destination
    if records.damaged is None:
        text = Message(
            "{folder} has no sitting of {name} to resume. Check {subject}, {session} and {out}.",
            folder=destination.root,
            name=destination.prefix,
            subject=named("subject"),
            session=named("session"),
            out=named("out"),
        )
        raise UserError(text, setting="subject")
    _keep_damaged(records.damaged)
    return _new_sitting(destination, protocol, records.damaged)


def _keep_damaged(path: Path) -> None:
    """Copy what is left of a record before it is replaced, since it may hold notes."""
    with suppress(OSError, RunError):
        if path.stat().st_size:
            keep_aside(path)


def _check_not_moved(sitting: Sitting) -> None:
    """Refuse a sitting whose runs are all in another folder, as when its subject's was renamed."""
    if sitting.state.runs or not sitting.state.gone:
        return
    destination = sitting.destination
    find_moved_runs([sitting], [RecordedRun(path) for path in recordings_under(destination.root)])
    if sitting.headers:
        text = Message(
            "This sitting's runs are now in {found}, and new ones would go into {usual}. Give "
            "that folder its old name again, or begin a new sitting.",
            found=sitting.headers[0].parent,
            usual=destination.root / destination.folder,
        )
        raise UserError(text, setting="subject")


def _record_warnings(records: Records, sitting: Sitting) -> list[Message]:
    """Say where the sitting's state came from, if not from its record alone."""
    warnings = []
    if records.unrecorded_runs:
        warning = Message(
            "The sitting's record is damaged or out of date, and was made up from its runs: "
            "{runs}. Any notes from between those runs are not in it.",
            runs=listing((run.header.name for run in records.unrecorded_runs), 3),
        )
        warnings.append(warning)
    elif records.damaged:
        warning = Message(
            "{name} is of a sitting that recorded no run, so the one before it goes on.",
            name=records.damaged.name,
        )
        warnings.append(warning)
    if records.read_from_copy and sitting is records.latest:
        warning = Message(
            "The copy {name} is ahead of the sitting's record, so the sitting goes on from there. "
            "The copy is left as it is.",
            name=records.read_from_copy.name,
        )
        warnings.append(warning)
    return warnings


def _missing_runs_warning(numbers: Sequence[int]) -> Message:
    return plural(
        "The recording of run {numbers} is gone, so that run is recorded again first. To do "
        "without it, skip it, or give {from_run}.",
        "The recordings of runs {numbers} are gone, so those runs are recorded again first. To do "
        "without them, skip them, or give {from_run}.",
        len(numbers),
        numbers=listing(map(str, numbers)),
        from_run=named("from_run"),
    )


def _unfinished_warnings(records: Records) -> list[Message]:
    last = records.latest
    if not (last and last.state.runs and last.state.is_unfinished):
        return []
    warning = Message(
        "The last sitting is not complete. This is a new one; {resume} continues.",
        resume=named("resume"),
    )
    return [warning]
