"""Calibrating a switch from recordings."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from phasewell.errors import UserError, about, listing
from phasewell.jobs.interface.front import Front
from phasewell.jobs.interface.request import Input, Names, Several, Wording
from phasewell.jobs.interface.results import Record, Result
from phasewell.jobs.settings.epochs import Epoch
from phasewell.jobs.settings.files import Files, ModelOutput
from phasewell.jobs.settings.reading import AnalysisSettings, Channels
from phasewell.messages import Message
from phasewell.progress import Progress, within
from phasewell.setting_names import named

if TYPE_CHECKING:
    from phasewell.recording.base import Recording
    from phasewell.switch.calibration.training import TrainingSet
    from phasewell.switch.model import Model

_USUAL_FALSE_PER_MINUTE = 2.0

# How the progress bar is shared between the two trainings. The rest is for the report.
_TRAINING_SHARE = 0.6
_COMPARISON_SHARE = 0.35


class CalibrateRequest(AnalysisSettings):
    files: Files = []
    output: ModelOutput
    active: Annotated[
        Names,
        Wording(
            Message("Task events"),
            "The events that mark the task. Recorded use of the guard needs none.",
            "A,B",
        ),
    ] = ()
    idle: Annotated[
        Several[Input],
        Wording(
            Message("Rest only"),
            Message("A recording that is all rest. It helps the budget to hold."),
            "FILE",
        ),
    ] = []
    active_file: Annotated[
        Several[Input],
        Wording(Message("Task only"), Message("A recording that is all task."), "FILE"),
    ] = []
    false_per_minute: Annotated[
        float | None,
        Wording(
            Message("False activations"),
            Message("The budget: how many false activations a minute are allowed."),
            "X",
            default=f"{_USUAL_FALSE_PER_MINUTE:g}",
        ),
    ] = None
    false_per_hour: Annotated[
        float | None,
        Wording(
            Message("False an hour"), Message("The same budget, given by the hour instead."), "X"
        ),
    ] = None
    ignore: Annotated[
        Names, Wording(Message("Ignore"), Message("Events that are neither task nor rest."), "A,B")
    ] = ()
    brain_only: Annotated[
        bool,
        Wording(Message("Brain only"), Message("Keep the eyes and muscles out, as far as can be.")),
    ] = False
    clusters_only: Annotated[
        bool,
        Wording(
            Message("Phase clusters only"),
            Message("Score by which electrodes are in phase (mCPS), and never by their power."),
        ),
    ] = False
    task: Annotated[
        str,
        Wording(
            Message("Their task"),
            Message("What the user does, in words for their window to show."),
            "TEXT",
        ),
    ] = ""
    epoch: Epoch = None
    channels: Channels = None

    def budget_per_minute(self) -> float:
        """Return the false activations that are allowed, whichever way they were given."""
        if self.false_per_minute is not None and self.false_per_hour is not None:
            raise UserError(
                Message(
                    "Give the budget once: {per_minute} or {per_hour}.",
                    per_minute=named("false_per_minute"),
                    per_hour=named("false_per_hour"),
                )
            )
        if self.false_per_hour is not None:
            return self.false_per_hour / 60
        if self.false_per_minute is not None:
            return self.false_per_minute
        return _USUAL_FALSE_PER_MINUTE


class ComparedSwitch(Record):
    """How the other kind of switch did: brain only if this one is not, and the reverse."""

    verdict: str
    brain_only: bool
    n_trials: int
    n_hits: int
    n_false: int
    idle_minutes: float


class SwitchPair(Record):
    """A pair of electrodes, with the shares of the time that it spent in one cluster."""

    channels: tuple[str, str]
    freq_hz: float
    task_share: float
    rest_share: float


class Calibrated(Result):
    """A switch that has been made. From `n_trials` on, the fields are those of the `Calibration`
    in its model, which `switch/model.py` explains.
    """

    model: Path
    report: Path
    verdict: str
    threshold: float
    sfreq: float
    channels: tuple[str, ...]
    compared: ComparedSwitch | None
    pairs: tuple[SwitchPair, ...]
    """The pairs that add most to the score of the task. It is empty if no clusters are used."""
    n_trials: int
    n_hits: int
    n_false: int
    files: tuple[str, ...]
    active: tuple[str, ...]
    epoch_s: tuple[float, float] | None
    task_in_own_files: bool
    simulated: bool
    left_out: tuple[str, ...]
    folds: str
    auc_by_features: dict[str, float]
    features: str
    budget_per_minute: float
    extrapolated: bool
    idle_minutes: float
    false_per_minute_bound: float
    median_latency_s: float | None
    chance_hit_rate: float
    free_rest_minutes: float
    trial_s: float
    latencies_s: tuple[float, ...]
    curve: tuple[tuple[float, float, float], ...]
    reliance: tuple[tuple[float, ...], ...]
    brain_only: bool
    task: str
    n_prompts: int
    tested_on_use: bool
    clusters_only: bool


def calibrate_switch(request: CalibrateRequest, front: Front) -> Calibrated:
    """Calibrate a switch on a task and rest, and write its model and its report."""
    from phasewell.analysis.maps.garbage import collecting_later

    with collecting_later():
        return _calibrate(request, front)


def _calibrate(request: CalibrateRequest, front: Front) -> Calibrated:
    from phasewell.model_file import check_model_destination
    from phasewell.switch.calibration.report_page import save_page
    from phasewell.switch.calibration.training import check_budget
    from phasewell.switch.calibration.verdict import judge, remarks, report_lines
    from phasewell.switch.model_file import save_model

    with about("false_per_minute"):
        budget = request.budget_per_minute()
        check_budget(budget)
    check_model_destination(request.output)
    data = _gather_training_set(request, front)
    with front.progress() as show:
        model, other = _train_both_kinds(data, budget, request, show)
        show(Message("Drawing the report"), _TRAINING_SHARE + _COMPARISON_SHARE)
        page = save_page(model, request.output, other)  # It is slow, so Ctrl-C leaves neither file.
    save_model(model, request.output)
    return Calibrated.of(
        lines=[*report_lines(model, other), f"Saved {request.output} and {page}."],
        remarks=remarks(model),
        model=request.output,
        report=page,
        verdict=judge(model.calibration),
        sfreq=model.sfreq,
        channels=model.channels,
        threshold=model.trigger.threshold,
        compared=_compared(other) if other else None,
        pairs=_strongest_pairs(model),
        **asdict(model.calibration),
    )


def _gather_training_set(request: CalibrateRequest, front: Front) -> "TrainingSet":
    """Open the three kinds of recording, and mark what is task and what is rest in them."""
    from phasewell.switch.calibration.answers import is_recorded_use
    from phasewell.switch.calibration.training_set import training_set

    with about("files"):
        runs = [run for given in request.files for run in _runs_in(given, request)]
        cued = _open_all(runs, request.sfreq)
    has_task = request.active or all(is_recorded_use(recording, ()) for recording in cued)
    if not (cued and has_task) and not request.active_file:
        text = Message(
            "Give recordings and name the task's events, as in {active}. Or give {active_file} "
            "and {idle}.",
            active=named("active", ["T1", "T2"]),
            active_file=named("active_file"),
            idle=named("idle"),
        )
        raise UserError(text, setting="active")
    with about("idle"):
        idle = _open_all(request.idle, request.sfreq)
    with about("active_file"):
        all_task = _open_all(request.active_file, request.sfreq)
    data = training_set(
        cued,
        request.active,
        idle=idle,
        channels=request.channels,
        crop_s=request.crop,
        epoch_s=request.epoch,
        all_task=all_task,
        ignored=request.ignore,
    )
    recordings = [*cued, *idle, *all_task]
    front.warn(dict.fromkeys(note for recording in recordings for note in recording.info.warnings))
    front.warn(data.warnings)
    return replace(data, task=request.task)


def _open_all(inputs: Sequence[Input], sfreq: float | None) -> list["Recording"]:
    from phasewell.recording.opening import open_analysed

    return [open_analysed(recording, sfreq) for recording in inputs]


def _runs_in(given: Input, request: CalibrateRequest) -> list[Input]:
    """Return a recording as it is, and for a data set the runs of the tasks that have the events.

    The runs in which a guard's prompts were answered are taken too. A data set's other runs will
    not do as rest, since the task may have been done in them with no event to mark it.
    """
    from phasewell.analysis.collection import find_recordings, subject_of
    from phasewell.recording.event_names import events_named, whole_names
    from phasewell.recording.opening import open_input, path_of, with_options
    from phasewell.switch.calibration.answers import answers_in, is_recorded_use

    folder = path_of(given)
    if not (folder.is_dir() and any(folder.rglob("sub-*"))):
        return [given]
    runs = [open_input(run, request.sfreq) for run in find_recordings([given])]
    of_use = [run for run in runs if is_recorded_use(run, ())]
    labels: set[str] = set()
    for name in whole_names(request.active, runs):
        try:
            with about("active"):
                labels.update(event.label for event in events_named(name, runs))
        except UserError:
            if not of_use:  # Otherwise the events may be in the other recordings that were given.
                raise
    cued_tasks = {_task_of(run) for run in runs if labels & run.event_counts.keys()}
    kept = [run for run in runs if _task_of(run) in cued_tasks or answers_in(run, ())]
    kept = kept or of_use  # Calibration then says why they are of no use.
    subjects = sorted({subject_of(run) for run in kept})
    if len(subjects) > 1:
        raise UserError(
            Message(
                "A switch is one person's, and {folder} has the subjects {subjects}. Give one's "
                "folder, as in {example}.",
                folder=given,
                subjects=listing(subjects, 8),
                example=folder / f"sub-{subjects[0]}",
            )
        )
    return [with_options(run, (), request.keep_eyes, request.reject_annotated) for run in kept]


def _task_of(run: "Recording") -> str:
    """Return a run's name without its number, which all runs of one task and session share."""
    return re.sub(r"_run-\d+", "", run.path.stem)


def _train_both_kinds(
    data: "TrainingSet", budget: float, request: CalibrateRequest, show: Progress
) -> tuple["Model", "Model | None"]:
    """Train the switch that was asked for, and for comparison the other kind, if it can be."""
    from phasewell.switch.calibration.cross_validation import MCPS
    from phasewell.switch.calibration.training import train_switch
    from phasewell.switch.calibration.training_set import brain_only

    show_training = within(show, 0, _TRAINING_SHARE)

    def show_comparison(step: str, share: float | None) -> None:
        words = Message("For comparison: {step}", step=step)
        show(words, _TRAINING_SHARE + _COMPARISON_SHARE * (share or 0))

    features = MCPS if request.clusters_only else None
    asked_for = brain_only(data) if request.brain_only else data
    model = train_switch(asked_for, budget, show_training, features)
    other = None
    with suppress(UserError):
        compared = data if request.brain_only else brain_only(data)
        other = train_switch(compared, budget, show_comparison, features)
    return model, other


def _compared(model: "Model") -> ComparedSwitch:
    from phasewell.switch.calibration.verdict import judge

    calibration = model.calibration
    return ComparedSwitch(
        verdict=judge(calibration),
        brain_only=calibration.brain_only,
        n_trials=calibration.n_trials,
        n_hits=calibration.n_hits,
        n_false=calibration.n_false,
        idle_minutes=calibration.idle_minutes,
    )


def _strongest_pairs(model: "Model") -> tuple[SwitchPair, ...]:
    return tuple(
        SwitchPair(
            channels=pair.channels,
            freq_hz=pair.freq_hz,
            task_share=pair.share,
            rest_share=pair.rest_share,
        )
        for pair in model.strongest_pairs()
    )
