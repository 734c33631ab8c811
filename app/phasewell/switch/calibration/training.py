"""Calibrating a switch: cross-validate, choose the features, set the threshold, and fit."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from phasewell.arrays import Floats, Signal
from phasewell.errors import UserError
from phasewell.messages import Message, plural
from phasewell.progress import Progress, unwatched, within
from phasewell.recording.sameness.sketch import Sketch
from phasewell.setting_names import named
from phasewell.switch.calibration import measures
from phasewell.switch.calibration.brain_only import brain_bands
from phasewell.switch.calibration.cross_validation import BOTH, MCPS
from phasewell.switch.calibration.examples import (
    MIN_TRIALS,
    Examples,
    TrainingRun,
    extract,
)
from phasewell.switch.calibration.feature_choice import Validation, fit_and_validate
from phasewell.switch.calibration.threshold import ScoredRun, ThresholdChoice, choose_threshold
from phasewell.switch.calibration.window_file import row_bytes
from phasewell.switch.deciding import artefacts
from phasewell.switch.deciding.drift import BOTH_WAYS, DriftCorrection, DriftSettings
from phasewell.switch.deciding.trigger import build_up_for, trigger_at
from phasewell.switch.deciding.windows import WindowSettings
from phasewell.switch.model import Calibration, Model

MIN_REST_S = 10.0
"""The least rest from which a switch is made."""

MAX_BYTES = 4 << 30
"""The most room that the windows' covariances may take, in temporary files."""

_MOST_CURVE_POINTS = 60
"""The most thresholds whose results a model stores."""

# About what share of the time each long step takes, for telling of progress.
_READING_SHARE = 0.3
_SHARE_BEFORE_THRESHOLD = 0.9


@dataclass(frozen=True)
class TrainingSet:
    """The runs that a switch is trained on, and what its model will say of them.

    `Calibration` explains the fields that it shares with this.
    """

    runs: tuple[TrainingRun, ...]
    sfreq: float
    channels: tuple[str, ...]
    active: tuple[str, ...]
    left_out: tuple[str, ...] = ()
    simulated: bool = False
    epoch_s: tuple[float, float] | None = None
    brain_only: bool = False
    task: str = ""
    warnings: tuple[Message, ...] = ()
    """What was given and could not be used."""
    trained_on: Sketch | None = None
    montage: tuple[str, ...] = ()
    """The names of all the first recording's channels, which show whether its cap is numbered."""


def train_switch(
    data: TrainingSet,
    false_per_minute: float,
    progress: Progress = unwatched,
    features: str | None = None,
) -> Model:
    """Calibrate a switch that keeps to a budget of false activations.

    Cross-validation chooses the kind of features, unless `features` names one.
    """
    check_budget(false_per_minute)
    if features in (MCPS, BOTH):
        _check_has_pairs(data)
    settings = WindowSettings.default(data.sfreq)
    if data.brain_only:
        settings = replace(settings, bands_hz=brain_bands(settings.bands_hz))
    _check_size(data, settings)

    all_runs = _read(data, settings, progress)
    runs, untested = _tested_and_untested(all_runs)
    _check_enough_trials(runs)
    _check_enough_rest(runs)
    powers = np.concatenate([run.powers[run.usable] for run in all_runs])
    power_limits = artefacts.fit_limits(powers)
    _mark_artefacts_unusable(all_runs, power_limits)

    on_fitting = within(progress, _READING_SHARE, _SHARE_BEFORE_THRESHOLD)
    fit = fit_and_validate(runs, untested, features, on_fitting)
    validation = fit.validation

    # From here on, scores are in standard deviations above rest.
    progress(Message("Setting the threshold"), _SHARE_BEFORE_THRESHOLD)
    rest_mean, rest_spread = measures.rest_mean_and_spread(runs, validation.scores)
    drift = _drift_settings(runs)
    build_up_s = build_up_for(_median_trial_s(runs))
    scored_runs = [
        _as_in_use(run, (scores - rest_mean) / rest_spread, drift, build_up_s)
        for run, scores in zip(runs, validation.scores, strict=True)
    ]
    choice = choose_threshold(scored_runs, false_per_minute)

    calibration = _describe(data, runs, validation, choice, false_per_minute)
    return Model(
        sfreq=data.sfreq,
        channels=data.channels,
        windows=settings,
        classifier=fit.classifier.rescaled(rest_mean, rest_spread),
        power_limits=power_limits,
        drift=drift,
        trigger=trigger_at(choice.threshold, build_up_s),
        calibration=replace(calibration, clusters_only=features == MCPS),
        usual_powers=np.median(powers, axis=0).astype(np.float64),
        pairs=fit.pairs.scaled(1 / rest_spread) if fit.pairs else None,
        trained_on=data.trained_on,
    )


def check_budget(false_per_minute: float) -> None:
    """Raise a `UserError` unless a threshold could keep this budget."""
    if not 0 < false_per_minute < math.inf:
        raise UserError(
            Message(
                "The budget of false activations must be above 0, not {budget:g}. "
                "No threshold can promise none at all.",
                budget=false_per_minute,
            )
        )


def _check_has_pairs(data: TrainingSet) -> None:
    if len(data.channels) < 2:
        raise UserError(
            Message(
                "Phase clusters need two channels or more, and only {channel} is usable. "
                "Add channels, or leave out {option}.",
                channel=data.channels[0],
                option=named("clusters_only"),
            ),
            setting="clusters_only",
        )


def _check_size(data: TrainingSet, settings: WindowSettings) -> None:
    n_samples = sum(run.n_samples for run in data.runs)
    n_windows = n_samples // settings.hop
    needed_bytes = n_windows * row_bytes(len(settings.bands_hz), len(data.channels))
    if needed_bytes <= MAX_BYTES:
        return
    minutes = n_samples / data.sfreq / 60
    raise UserError(
        plural(
            "With {n} channel, calibration takes up to {most_minutes:.0f} minutes of signal, and "
            "there are {minutes:.0f}. Choose fewer channels with {channels_option}, or less time "
            "with {crop_option}.",
            "With {n} channels, calibration takes up to {most_minutes:.0f} minutes of signal, and "
            "there are {minutes:.0f}. Choose fewer channels with {channels_option}, or less time "
            "with {crop_option}.",
            len(data.channels),
            most_minutes=minutes * MAX_BYTES / needed_bytes,
            minutes=minutes,
            channels_option=named("channels"),
            crop_option=named("crop"),
        ),
        setting="channels",
    )


def _read(data: TrainingSet, settings: WindowSettings, progress: Progress) -> list[Examples]:
    """Measure the windows of every run, telling of progress as the signal is read."""
    n_total = sum(run.n_samples for run in data.runs)
    n_read = 0

    def chunks_with_progress(run: TrainingRun) -> Iterator[Signal]:
        nonlocal n_read
        step = Message("Reading {name}", name=run.name)
        for chunk in run.chunks():
            progress(step, _READING_SHARE * n_read / n_total)
            n_read += chunk.shape[1]
            yield chunk

    return [
        extract(run, settings, data.sfreq, data.channels, chunks_with_progress(run))
        for run in data.runs
    ]


def _tested_and_untested(runs: list[Examples]) -> tuple[list[Examples], list[Examples]]:
    """Part the runs that set the threshold and the figures from those that are only fitted to.

    Recorded use has labels only where a switch got them right, so a test on it flatters. It is
    therefore tested only if the other runs have too few trials.
    """
    cued = [examples for examples in runs if not examples.run.answers]
    if sum(len(examples.usable_trials) for examples in cued) < MIN_TRIALS:
        return runs, []
    return cued, [examples for examples in runs if examples.run.answers]


def _check_enough_trials(runs: Sequence[Examples]) -> None:
    n_usable = sum(len(examples.usable_trials) for examples in runs)
    if n_usable < MIN_TRIALS:
        raise UserError(
            plural(
                "Too few trials: only {n} of {n_trials} has a usable signal, and a switch "
                "needs at least {fewest}. Add recordings, or leave out failing channels.",
                "Too few trials: only {n} of {n_trials} have a usable signal, and a switch "
                "needs at least {fewest}. Add recordings, or leave out failing channels.",
                n_usable,
                n_trials=sum(len(examples.run.trials) for examples in runs),
                fewest=MIN_TRIALS,
            )
        )


def _check_enough_rest(runs: Sequence[Examples]) -> None:
    n_rest_windows = sum(int((run.usable & run.is_rest).sum()) for run in runs)
    hop_s = runs[0].settings.hop / runs[0].sfreq
    rest_s = n_rest_windows * hop_s
    if rest_s < MIN_REST_S:
        raise UserError(
            Message(
                "Too little rest: {seconds:.0f} s lie clear of the trials, and a switch needs at "
                "least {least_seconds:.0f} s. Name only the task's events with {active_option}, "
                "or add {idle_option}.",
                seconds=rest_s,
                least_seconds=MIN_REST_S,
                active_option=named("active"),
                idle_option=named("idle", "FILE"),
            ),
            setting="idle",
        )


def _mark_artefacts_unusable(runs: Sequence[Examples], power_limits: Floats) -> None:
    for run in runs:
        has_artefact = artefacts.over_limits(run.powers, power_limits).any(axis=1)
        run.usable[has_artefact] = False


def _drift_settings(runs: Sequence[Examples]) -> DriftSettings:
    """Return how drift is to be taken out.

    A task that filled whole recordings, such as closed eyes, may be under way when the switch
    starts. Raised first scores are then not taken for drift.
    """
    if any(examples.run.all_task for examples in runs):
        return replace(BOTH_WAYS, sure_drift=0.0)
    return BOTH_WAYS


def _median_trial_s(runs: Sequence[Examples]) -> float:
    lengths = [trial.n_samples for examples in runs for trial in examples.run.trials]
    return float(np.median(lengths)) / runs[0].sfreq


def _as_in_use(
    examples: Examples, scores: Floats, drift: DriftSettings, build_up_s: float
) -> ScoredRun:
    """Return a run's scores as a running switch would give them to its trigger, without drift.

    A run that is all task is left as it is. In use a task is brief, and is not taken for drift.
    """
    run = examples.run
    hop = examples.settings.hop
    if not run.all_task:
        correction = DriftCorrection(drift, examples.sfreq, hop)
        scores = np.array([correction.correct(score) for score in scores.tolist()])
    return ScoredRun(
        samples=examples.samples,
        scores=scores,
        is_task=examples.usable & examples.is_task,
        trials=run.trials,
        sfreq=examples.sfreq,
        hop=hop,
        all_task=run.all_task,
        build_up_s=build_up_s,
    )


def _describe(
    data: TrainingSet,
    runs: Sequence[Examples],
    validation: Validation,
    choice: ThresholdChoice,
    false_per_minute: float,
) -> Calibration:
    """Gather what the model will say of its own calibration."""
    tally = choice.tally
    curve_stride = len(choice.curve) // _MOST_CURVE_POINTS + 1
    curve = tuple(
        (level, at_level.false_per_minute, at_level.n_hits / at_level.n_trials)
        for level, at_level in choice.curve[::curve_stride]
    )
    return Calibration(
        files=tuple(run.name for run in data.runs),
        active=data.active,
        epoch_s=data.epoch_s,
        task_in_own_files=all(run.all_task or not run.trials for run in data.runs),
        simulated=data.simulated,
        left_out=data.left_out,
        folds=validation.scheme,
        auc_by_features=validation.auc_by_features,
        features=validation.features,
        budget_per_minute=false_per_minute,
        extrapolated=choice.extrapolated,
        n_trials=tally.n_trials,
        n_hits=tally.n_hits,
        n_false=tally.n_false,
        idle_minutes=tally.idle_minutes,
        false_per_minute_bound=tally.false_per_minute_bound,
        median_latency_s=tally.median_latency_s,
        chance_hit_rate=tally.chance_hit_rate,
        free_rest_minutes=max(measures.longest_free_rest_s(run) for run in runs) / 60,
        trial_s=float(np.mean(tally.trial_spans_s)),
        latencies_s=tally.latencies_s,
        curve=curve,
        reliance=measures.reliance(runs, validation.scores),
        brain_only=data.brain_only,
        task=data.task,
        n_prompts=sum(len(run.answers) for run in data.runs),
        tested_on_use=any(examples.run.answers for examples in runs),
    )
