"""The end of a sitting: training or scoring a switch, scoring the feedback, and the result."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from phasewell.engine.session.session import Session
from phasewell.errors import RunError, UserError
from phasewell.experiment.protocol.file import Protocol
from phasewell.experiment.sitting.response_counts import count_responses
from phasewell.experiment.sitting.scheduler import Scheduler
from phasewell.jobs.calibrate import Calibrated, CalibrateRequest, calibrate_switch
from phasewell.jobs.interface.front import Front
from phasewell.jobs.live.report import delay_fields
from phasewell.jobs.live.results import Conducted, EarlierRuns, KeyResponses, Watched
from phasewell.jobs.live.sitting.bad_channels import MarkKeeper, unstored_marks_warning
from phasewell.messages import Message, as_message
from phasewell.recording.base import Recording
from phasewell.recording.bids.layout import DERIVATIVES, Destination
from phasewell.recording.bids.switch_log import read_switch_log
from phasewell.recording.marks import is_discarded
from phasewell.recording.opening import open_recording
from phasewell.setting_names import named
from phasewell.switch.performance.replay_score import (
    ReplayTally,
    tally_fields,
    tally_lines,
    tally_within,
)
from phasewell.switch.performance.tally import Tally


def train_on_sitting(
    protocol: Protocol, destination: Destination, front: Front, headers: list[Path]
) -> Calibrated | Message:
    """Calibrate a switch on a sitting's runs. Returns the result, or else why there is none."""
    if not headers:
        return Message("No switch could be trained. Every run was skipped.")
    name = headers[-1].name.replace("eeg.vhdr", "desc-trained_switch.model")
    request = CalibrateRequest(
        files=[*headers],
        active=protocol.trains_on,
        task=protocol.task,
        false_per_minute=protocol.false_per_minute,
        output=destination.root / DERIVATIVES / destination.folder / name,
    )
    request = request.changed(ignore=_events_to_ignore(protocol))  # It may be empty.
    own_front = Front(front.windows)  # Closing the console must not cancel the training.
    try:
        return calibrate_switch(request, own_front)
    except UserError as error:
        return Message("No switch could be trained. {error}", error=error)


def _events_to_ignore(protocol: Protocol) -> tuple[str, ...]:
    """Return the protocol's `ignore`, less any phase that an option has left out of the sitting."""
    labels = {cue.label for plan in protocol.plans for cue in plan.cues}
    phases = {label.partition("/")[0] for label in labels}
    return tuple(name for name in protocol.tables.analysis.ignore if name in labels | phases)


def sitting_result(watched: Watched, scheduler: Scheduler, decoder_model: Path | None) -> Conducted:
    """Add what the scheduler knows, and any decoder that was trained, to a session's result."""
    session = scheduler.stage.session
    speaker = scheduler.stage.speaker
    complete = scheduler.progress.state == "finished"
    spelled = scheduler.feedback.spelled
    training = scheduler.outcome
    trained = training if isinstance(training, Calibrated) else None

    MarkKeeper(session, scheduler.sitting).save()  # One may have come after the last samples.
    unstored_marks = unstored_marks_warning(session)

    remarks = list(watched.remarks)
    if unstored_marks:
        remarks.append(unstored_marks)
    if training and not trained:
        remarks.append(as_message(training))
    fields: dict[str, object] = {
        "remarks": remarks,
        "lost_samples": sum(recorder.lost_samples for recorder in session.recorders.all),
        "complete": complete,
        "seed": scheduler.protocol.choices.seed,
        "good_trials": scheduler.good_trials,
        "sound_underflows": speaker.underflows if speaker else 0,
        "spelled": spelled,
        "skipped_runs": scheduler.n_skipped,
        "model": trained.model if trained else None,
        "trained": trained,
    }
    display = scheduler.stage.display
    if display and scheduler.stage.keeper.real and display.frames.frames_per_s:
        fields |= delay_fields(screen_ms=display.frames.delays_s)
        fields["motion_frames_per_s"] = display.frames.frames_per_s

    lines = []
    earlier_runs = _opened(
        [header for header in scheduler.sitting.headers if header not in watched.recordings]
    )
    if earlier_runs:
        fields["earlier"] = _summed_up(earlier_runs)
        n_runs = len(earlier_runs) + len(watched.recordings)
        n_good = sum(scheduler.good_trials.values())
        lines.append(f"Recordings of the whole sitting: {n_runs}. Good trials: {n_good}.")
    if any(plan.response_keys for plan in scheduler.protocol.possible):
        runs = earlier_runs + _opened(watched.recordings)
        if counts := count_responses(event for run in runs for event in run.events):
            responses = KeyResponses.of(**asdict(counts))
            fields["responses"] = responses
            lines.append(_responses_line(responses))
    if unstored_marks:
        lines.append(unstored_marks)
    if decoder_model:
        fields["decoder_model"] = decoder_model
        lines.append(f"Saved the decoder that was trained as {decoder_model}.")
    if spelled:
        lines.append(f"Spelled: {spelled}")
    if scheduler.n_skipped:
        lines.append(f"Runs skipped: {scheduler.n_skipped}.")
    if not complete:
        resume = named("resume")
        lines.append(f"The sitting is not complete. The same again with {resume} goes on with it.")
    elif training:
        lines.append(str(training))

    scored_labels = scheduler.protocol.tables.analysis.score_switch
    tally = _score_switch(session, earlier_runs, scored_labels) if scored_labels else None
    if tally:
        fields |= tally_fields(tally)
        lines += tally_lines(tally)
    result = watched.extended(Conducted, lines, fields)
    has_feedback = any(cue.following for plan in scheduler.protocol.possible for cue in plan.cues)
    return _with_progress(result, scheduler) if has_feedback else result


def _opened(headers: Sequence[Path]) -> list[Recording]:
    """Open runs, less any that cannot be, such as one that never got a sample."""
    runs = []
    for header in headers:
        with suppress(UserError):
            runs.append(open_recording(header))
    return runs


def _summed_up(runs: Sequence[Recording]) -> EarlierRuns:
    return EarlierRuns(
        recordings=[run.path for run in runs],
        duration_s=sum(run.n_samples / run.info.sfreq for run in runs),
        lost_samples=sum(gap.n_samples for run in runs for gap in run.gaps),
    )


def _responses_line(responses: KeyResponses) -> str:
    parts = []
    if responses.right or responses.wrong or responses.missed or responses.withheld:
        parts += [f"{responses.right} right, {responses.wrong} wrong, {responses.missed} missed"]
    if responses.withheld:
        parts.append(f"{responses.withheld} rightly withheld")
    if responses.unscored:
        parts.append(f"{responses.unscored} not scored")
    line = f"Key responses: {', '.join(parts)}."
    if responses.median_s is None:
        return line
    return f"{line} Median response time: {1000 * responses.median_s:.0f} ms."


def _with_progress(result: Conducted, scheduler: Scheduler) -> Conducted:
    """Add how the subject did with a bar, a cursor or a tone, and save the page of that."""
    from phasewell.analysis.progress.history import history_of
    from phasewell.analysis.progress.page import save_page
    from phasewell.analysis.progress.wording import progress_lines

    sitting = scheduler.sitting
    history = history_of(sitting)
    lines = [line for task in history.tasks for line in progress_lines(task)]
    cautions = list(history.cautions)
    page = None
    if history.tasks and sitting.path:
        path = sitting.path.with_name(f"{sitting.path.stem}_progress.html")
        title = f"Subject {sitting.destination.subject}: {scheduler.protocol.name}"
        try:
            save_page(history, title, result.simulated, path)
        except (UserError, RunError) as error:  # The recordings are safe, so this is no failure.
            cautions.append(as_message(error))
        else:
            page = path
            lines.append(f"Saved the page of these scores as {page}.")
    fields = {
        "progress": history.tasks,
        "progress_page": page,
        "remarks": [*result.remarks, *cautions],
    }
    return result.extended(Conducted, [*lines, *cautions], fields)


def _score_switch(
    session: Session, earlier_runs: Sequence[Recording], labels: Sequence[str]
) -> ReplayTally | None:
    """Score the switch from the recorded files, as a replay of each run would."""
    total = Tally()
    for run in earlier_runs:
        with suppress(UserError):  # With a damaged log, its activations are not known.
            notes = read_switch_log(run.path)
            activations = [event.sample for event, _ in notes if event.label == "activation"]
            total += _tally_of(run, labels, activations)
    for recorder in session.recorders.all:
        if recorder.n_samples:
            activations = [sample - recorder.first for sample in session.view.activations]
            total += _tally_of(open_recording(recorder.files.header), labels, activations)
    return ReplayTally(**asdict(total)) if total.n_trials else None


def _tally_of(run: Recording, labels: Sequence[str], activations: list[int]) -> Tally:
    """Score one run. If it was stopped within a trial, that is up to the start of that trial."""
    trials = [event for event in run.events if event.label in labels]
    trials = [trial for trial in trials if not is_discarded(trial)]
    starts_of_unfinished = [trial.sample for trial in trials if trial.stop >= run.n_samples]
    stop = min(starts_of_unfinished, default=run.n_samples)
    whole_trials = [trial for trial in trials if trial.sample < stop]
    return tally_within(run, whole_trials, range(stop), activations)
