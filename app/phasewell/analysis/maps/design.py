"""Designing a subject's study from the recordings and the plan, before any map is computed.

What cannot be mapped is refused here, and a design that could mislead gets its warnings.
"""

from collections.abc import Sequence

import numpy as np

from phasewell.analysis.confounds import follows_run, run_accuracy
from phasewell.analysis.epochs import no_epoch_warnings
from phasewell.analysis.maps.cuts import (
    MAX_EPOCH_SAMPLES,
    Cut,
    FoundEpochs,
    MappedRun,
    find_epochs,
    reject_epochs,
    runs_to_map,
)
from phasewell.analysis.maps.exchange import Exchange, balanced
from phasewell.analysis.maps.plan import THRESHOLDS, MapPlan
from phasewell.analysis.maps.study import Study
from phasewell.analysis.significance import ALPHA
from phasewell.dsp import tss
from phasewell.dsp.chain import MapSettings, default_summary
from phasewell.dsp.conditioning.reference import check_reference, is_laplacian
from phasewell.engine.session.plan import band_warning
from phasewell.errors import UserError, about, listing
from phasewell.messages import Message, joined, plural
from phasewell.recording.base import Recording
from phasewell.setting_names import named
from phasewell.stream import StreamInfo
from phasewell.stream.channels.montage import layout
from phasewell.stream.channels.numbering import check_not_numbered, numbered_cap_note

MAX_CLASSES = 12
MAX_WINDOWS = 64
"""The most windows that an epoch may hold."""
MAX_WINDOW_VALUES = 1 << 24
"""The most coefficients, or pair counts, that one window of all the epochs may take."""
MAX_POWER_VALUES = 1 << 25
"""The most values that the power of every epoch in every cell may take."""
MAX_MAP_VALUES = 1 << 27
"""The most flags that the labels of all the maps may take."""

_BLOCK_S = 5.0  # Epochs that must be permuted in blocks go in blocks of about this length.
_NOTABLE_LENGTH_RATIO = 1.25  # The user is told if the longest event outlasts the shortest so.


def plan_study(
    recordings: Sequence[Recording],
    against: Sequence[Recording],
    plan: MapPlan,
    earlier_warnings: Sequence[str] = (),
) -> Study:
    """Choose a subject's channels and epochs, and design the test if there are two classes.

    `against` are whole files of the second class. `earlier_warnings` go before the study's own.
    """
    runs = runs_to_map([*recordings, *against], plan)
    chosen = _chosen_channels(runs[0])
    settings = plan.settings(chosen.channels)
    if settings.reference == "laplacian":
        check_not_numbered(runs[0].recording.info.names, chosen.names, "reference")
    with about("reference"):
        check_reference(settings.reference, chosen.channels)
        _check_alike(runs, settings)
    settings.check(chosen.channels)
    reach = int(settings.delays(chosen.sfreq).max())

    epochs = find_epochs(runs, len(recordings), plan, reach)
    epochs, rejection_warnings = reject_epochs(epochs, runs, plan.cutting.reject_uv)
    _check_classes(epochs)
    cuts = tuple(sorted(epochs.cuts, key=lambda cut: cut.kind))
    accuracy_of_run = _accuracy_of_run_alone(cuts)

    exchange = None
    if len(epochs.classes) == 2:
        block_samples = max(_BLOCK_S * chosen.sfreq, 2 * reach)
        exchange = balanced(cuts, block_samples, np.random.default_rng(plan.seed))
        _check_comparable(exchange, epochs)
        if plan.must_contrast or against:
            cuts = tuple(cut for unit in exchange.units for cut in unit)

    warnings = [
        *earlier_warnings,
        *_recording_warnings(runs, settings),
        *rejection_warnings,
        *no_epoch_warnings([*recordings, *against], {cut.run for cut in epochs.cuts}),
        *_test_warnings(exchange),
        *_run_warnings(accuracy_of_run, exchange),
        *_length_warnings(epochs, chosen.sfreq),
    ]
    with about("by_channel"):
        by_channel = chosen.pick(plan.by_channel) if plan.by_channel else []
    searches_r = not plan.fixed_r and (exchange is not None or plan.every_r)
    study = Study(
        plan=plan,
        runs=runs,
        channels=chosen.names,
        group=chosen.pick(plan.group or chosen.names),
        by_channel=by_channel,
        settings=settings,
        summary=plan.summary or default_summary(len(chosen.names)),
        summary_is_named=plan.summary is not None,
        thresholds=THRESHOLDS if searches_r else (settings.threshold,),
        reach=reach,
        classes=epochs.classes,
        n_found=epochs.counts(),
        cuts=cuts,
        start_s=epochs.start_s,
        n_samples=min(epochs.lengths),
        exchange=exchange,
        run_accuracy=accuracy_of_run,
        warnings=tuple(dict.fromkeys(warnings)),
    )
    _check_epoch_length(study)
    _check_memory(study)
    _check_trial(study)
    return study


def _chosen_channels(run: MappedRun) -> StreamInfo:
    """Describe the mapped channels as a stream, so that names can be looked up among them."""
    info = run.recording.info
    # Translators: this stands where a file's name would, as in "... has no channel Oz."
    name = Message("The choice of channels")
    return StreamInfo(name, info.sfreq, tuple(info.channels[row] for row in run.rows))


def _check_alike(runs: Sequence[MappedRun], settings: MapSettings) -> None:
    """Raise if only some runs hold a Laplacian, and the others are not to get one."""
    transformed = [run.recording.info.name for run in runs if is_laplacian(run.channels)]
    if 0 < len(transformed) < len(runs) and settings.reference != "laplacian":
        raise UserError(
            Message(
                "Only some of the recordings hold a surface Laplacian: {files}. "
                "Map them apart, or choose the Laplacian for all.",
                files=listing(transformed),
            )
        )


def _accuracy_of_run_alone(cuts: Sequence[Cut]) -> float | None:
    """Return what knowing the run alone would score, or None if class does not go with run."""
    kinds = np.array([cut.kind for cut in cuts])
    runs = np.array([cut.run for cut in cuts])
    return run_accuracy(kinds, runs) if follows_run(kinds, runs) else None


def _recording_warnings(runs: Sequence[MappedRun], settings: MapSettings) -> list[str]:
    warnings: list[str] = [warning for run in runs for warning in run.recording.info.warnings]
    of_band = band_warning(settings, runs[0].recording.info)
    if of_band:
        warnings.append(of_band)
    mapped = [channel.name for channel in runs[0].channels]
    if layout(mapped).head_radius:  # A few channels of a numbered cap can pass for a 10-20 montage.
        warnings += filter(None, [numbered_cap_note(runs[0].recording.info.names, mapped)])
    return warnings


def _test_warnings(exchange: Exchange | None) -> list[Message]:
    """Say why the test's result may mean less than it seems to."""
    if exchange is None:
        return []
    warnings = []
    if exchange.separate_runs:
        warnings.append(
            Message(
                "The classes come from separate runs, so drift alone can tell them apart. "
                "A significant result shows that these differ, and not why."
            )
        )
    elif exchange.streaky:
        warnings.append(
            Message(
                "The classes come from separate stretches of time, so drift alone can tell them "
                "apart. A significant result shows that these differ, and not why."
            )
        )
    if exchange.smallest_p > ALPHA:
        warnings.append(
            Message("There are too few epochs for any result to reach p = {alpha:g}.", alpha=ALPHA)
        )
    return warnings


def _run_warnings(accuracy: float | None, exchange: Exchange | None) -> list[Message]:
    """Warn that class goes with run, unless the warning of separate runs has said more."""
    if not accuracy or (exchange and exchange.separate_runs):
        return []
    sentences = [
        Message(
            "Class goes with run: knowing the run alone would score {accuracy:.1%}.",
            accuracy=accuracy,
        )
    ]
    if exchange:
        sentences.append(Message("The test compares epochs only within runs that hold both."))
    return [joined(sentences)]


def _length_warnings(epochs: FoundEpochs, sfreq: float) -> list[Message]:
    shortest = min(epochs.lengths)
    if max(epochs.lengths) <= _NOTABLE_LENGTH_RATIO * shortest:
        return []
    return [
        Message(
            "The events differ in length, and all are cut to the shortest, {shortest_s:.3g} s. "
            "{setting} sets another length.",
            shortest_s=shortest / sfreq,
            setting=named("epoch"),
        )
    ]


def _check_classes(epochs: FoundEpochs) -> None:
    if len(epochs.classes) > MAX_CLASSES:
        raise UserError(
            Message(
                "Maps take up to {most} classes, not {n_classes}. Name fewer.",
                most=MAX_CLASSES,
                n_classes=len(epochs.classes),
            )
        )
    for name, count in zip(epochs.classes, epochs.counts(), strict=True):
        if count < 2:
            fault = plural(
                "The class {name} has {n} usable epoch, and maps need 2 or more.",
                "The class {name} has {n} usable epochs, and maps need 2 or more.",
                count,
                name=name,
            )
            cure = Message(
                "An epoch must lie within the recording and clear of gaps; for events that have no "
                "duration, give {setting}.",
                setting=named("epoch", "START END"),
            )
            raise UserError(joined([fault, cure]), setting="epoch")


def _check_comparable(exchange: Exchange, epochs: FoundEpochs) -> None:
    if exchange.units:
        return
    n_first, n_second = epochs.counts()
    raise UserError(
        Message(
            "No recording has enough epochs of both {first} ({n_first}) and {second} ({n_second}) "
            "to compare. Add recordings, or shorten {setting}.",
            first=epochs.classes[0],
            n_first=n_first,
            second=epochs.classes[1],
            n_second=n_second,
            setting=named("epoch"),
        ),
        setting="epoch",
    )


def _check_epoch_length(study: Study) -> None:
    if 1 <= study.n_windows <= MAX_WINDOWS and study.n_samples <= MAX_EPOCH_SAMPLES:
        return
    fault = plural(
        "An epoch of {length_s:.3g} s holds {n} window of {window_s:g} s.",
        "An epoch of {length_s:.3g} s holds {n} windows of {window_s:g} s.",
        study.n_windows,
        length_s=study.n_samples / study.sfreq,
        window_s=study.settings.window_s,
    )
    cure = Message(
        "A map takes 1 to {most_windows} windows and up to {most_samples} samples. "
        "Change {epoch} or {window}.",
        most_windows=MAX_WINDOWS,
        most_samples=MAX_EPOCH_SAMPLES,
        epoch=named("epoch"),
        window=named("window"),
    )
    raise UserError(joined([fault, cure]), setting="epoch")


def _check_memory(study: Study) -> None:
    n_epochs = len(study.cuts)
    n_channels = len(study.channels)
    n_cells = study.settings.n_freqs * study.n_windows
    n_maps = len(study.classes) * len(study.thresholds) * n_cells
    if (
        n_epochs * n_channels * max(study.window, n_channels) <= MAX_WINDOW_VALUES
        and n_epochs * n_channels * n_cells <= MAX_POWER_VALUES
        and n_maps * n_channels**2 <= MAX_MAP_VALUES
    ):
        return
    fault = plural(
        "{n_epochs} epochs of {n_channels} channels in {n} map would take too much memory.",
        "{n_epochs} epochs of {n_channels} channels in {n} maps would take too much memory.",
        n_maps,
        n_epochs=n_epochs,
        n_channels=n_channels,
    )
    cure = Message(
        "Use {channels}, {freqs}, {crop} or {threshold} to ask for less.",
        channels=named("channels"),
        freqs=named("freqs"),
        crop=named("crop"),
        threshold=named("threshold"),
    )
    raise UserError(joined([fault, cure]), setting="channels")


def _check_trial(study: Study) -> None:
    """Raise unless the TSS curve of the plan's trial, if it names one, can be drawn."""
    trial = study.plan.trial
    if trial is None:
        return
    if not study.has_tss_channels:
        raise UserError(
            Message(
                "{setting} draws TSS, which needs {channels}.",
                setting=named("trial"),
                channels=listing(tss.CHANNELS),
            ),
            setting="trial",
        )
    if trial > len(study.cuts):
        raise UserError(
            Message(
                "{setting} takes 1 to {n_epochs}, the epochs mapped, not {trial}.",
                setting=named("trial"),
                n_epochs=len(study.cuts),
                trial=trial,
            ),
            setting="trial",
        )
