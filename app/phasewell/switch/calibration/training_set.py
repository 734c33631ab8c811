"""From recordings and the names of events to the set of runs that a switch is trained on."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from phasewell.arrays import Signal
from phasewell.dsp.mcps import check_channel_count
from phasewell.errors import UserError, about, listing
from phasewell.messages import Message, plural
from phasewell.recording.base import PRACTICE, Recording, Seconds
from phasewell.recording.bids.reading import channels_to_use
from phasewell.recording.event_names import ClassEvent, all_events_named
from phasewell.recording.marks import for_switch, is_discarded, stretches, touches
from phasewell.recording.sameness import overlaps
from phasewell.recording.sameness.counting import count_once
from phasewell.recording.sameness.sketch import sketch_of
from phasewell.recording.scales import scale_warnings
from phasewell.recording.statuses import DISCARDED_LABEL
from phasewell.setting_names import named
from phasewell.stream import Event
from phasewell.stream.channels.numbering import check_not_numbered
from phasewell.stream.info import have_one_rate, surest_rate
from phasewell.switch.calibration.answers import answers_in, is_recorded_use
from phasewell.switch.calibration.brain_only import FEWEST_CHANNELS, central_channels
from phasewell.switch.calibration.examples import MIN_TRIALS, TrainingRun
from phasewell.switch.calibration.failing_channels import failing_channels
from phasewell.switch.calibration.recorded_use import answered_stretches
from phasewell.switch.calibration.training import TrainingSet

MIN_TRIAL_S = 0.5
"""The shortest that a trial may be."""

_WARM_UP_S = 2.5
"""In a recording that is all task, the first trial begins after this, once the switch can score."""

_CUT_TRIAL_S = 4.0
"""The length of the trials into which a recording that is all task is cut."""

_CHUNK_S = 4
"""The signal is read in short pieces, since each becomes a list of windows with covariances."""


@dataclass(frozen=True)
class _Excerpt:
    """The part of a recording that is used, with its trials. `TrainingRun` explains the fields."""

    recording: Recording
    span: range
    trials: tuple[Event, ...] = ()
    all_task: bool = False
    cues: tuple[int, ...] = ()
    answers: tuple[Event, ...] = ()


def training_set(
    recordings: Sequence[Recording],
    active: Sequence[str],
    idle: Sequence[Recording] = (),
    channels: Sequence[str] | None = None,
    crop_s: Seconds | None = None,
    epoch_s: Seconds | None = None,
    all_task: Sequence[Recording] = (),
    ignored: Sequence[str] = (),
) -> TrainingSet:
    """Find the trials and the usable channels in some recordings, ready for `train_switch`.

    In `recordings`, the events that `active` names are the trials, and all else is rest. The
    recordings in `idle` are rest throughout, and those in `all_task` are the task throughout.
    Practice trials, discarded trials and the events that `ignored` names are neither. Of any of
    `recordings` that is the use of a switch, only the prompts that were answered are taken.
    """
    _check_one_rate([*recordings, *idle, *all_task])
    counted = count_once([recordings, all_task, idle], crop_s)
    recordings, all_task, idle = counted.sides
    everything = [*recordings, *idle, *all_task]
    channel_names = channels_to_use(everything, channels)
    check_channel_count(len(channel_names))

    with about("active"):
        task_events = all_events_named(active, recordings)
    task_labels = tuple(dict.fromkeys(event.label for event in task_events))

    # Discard what the review has marked as bad.
    recordings = [for_switch(recording, task_labels) for recording in recordings]
    idle = [for_switch(recording, task_labels) for recording in idle]
    all_task = [for_switch(recording, task_labels) for recording in all_task]
    with about("ignore"):
        ignored_events = all_events_named(ignored, [*recordings, *idle, *all_task])
    unused_labels = {event.label for event in ignored_events}
    unused_labels.add(DISCARDED_LABEL)
    unused_labels.update(PRACTICE + label for label in task_labels)

    with_events: list[_Excerpt] = []
    of_use: list[_Excerpt] = []
    for excerpt in _cropped(recordings, crop_s):
        if is_recorded_use(excerpt.recording, task_labels):
            of_use.append(excerpt)
        else:
            with_events.append(excerpt)
    of_rest = _cropped(idle, crop_s)
    of_task = _cropped(all_task, crop_s)
    excerpts = [_with_marked_trials(excerpt, task_events, epoch_s) for excerpt in with_events]
    warnings = [*counted.warnings, *scale_warnings([everything])]
    warnings += [_no_trial(excerpt.recording) for excerpt in excerpts if not excerpt.trials]
    excerpts += of_rest
    excerpts += [_cut_into_trials(excerpt) for excerpt in of_task]
    for excerpt in of_use:
        answered = _answered_part(excerpt, channel_names, unused_labels)
        if answered:
            excerpts.append(answered)
        else:
            warnings.append(_nothing_answered(excerpt.recording))
    _check_enough_trials(excerpts, task_labels, bool(of_use))

    failing: set[str] = set()
    for excerpt in excerpts:
        chunks = _chunks(excerpt, channel_names, unused_labels)
        failing.update(failing_channels(chunks, excerpt.recording.info.sfreq, channel_names))
    kept = tuple(name for name in channel_names if name not in failing)
    if not kept:
        raise UserError(
            Message("Every channel is flat or NaN in one of the recordings. Check them.")
        )

    return TrainingSet(
        runs=tuple(_as_run(excerpt, kept, unused_labels) for excerpt in excerpts),
        sfreq=surest_rate([recording.info for recording in everything]),
        channels=kept,
        active=task_labels,
        left_out=tuple(name for name in channel_names if name in failing),
        simulated=any(recording.info.simulated for recording in everything),
        epoch_s=epoch_s,
        warnings=tuple(warnings),
        montage=everything[0].info.names,
        trained_on=sketch_of(
            [overlaps.Excerpt(recording, recording.span(crop_s)) for recording in everything], kept
        ),
    )


def trials_in(
    recording: Recording, labels: Sequence[str], span: range, epoch_s: Seconds | None
) -> tuple[Event, ...]:
    """Return the trials with these labels that reach into a span, but for discarded ones.

    A trial lasts as long as its event does, unless `epoch_s` gives its start and end from that.
    """
    sfreq = recording.info.sfreq
    trials = [
        event for event in recording.events if event.label in labels and not is_discarded(event)
    ]
    if epoch_s:
        _check_epoch(epoch_s)
        start, stop = (round(seconds * sfreq) for seconds in epoch_s)
        trials = [Event(trial.sample + start, stop - start, trial.label) for trial in trials]
    elif trials and np.median([trial.n_samples for trial in trials]) < MIN_TRIAL_S * sfreq:
        raise UserError(
            Message(
                "The events {labels} in {recording} last under {seconds:g} s. "
                "Say how long the task lasts after each, as in {example}.",
                labels=listing(labels),
                recording=recording.info.name,
                seconds=MIN_TRIAL_S,
                example=named("epoch", (0, 4)),
            ),
            setting="epoch",
        )
    return tuple(
        trial
        for trial in trials
        if trial.n_samples > 0 and trial.stop > span.start and trial.sample < span.stop
    )


def brain_only(data: TrainingSet) -> TrainingSet:
    """Return the same set with its central channels alone. Raise if it has too few of those."""
    names = central_channels(data.channels)
    check_not_numbered(data.montage, names or data.channels, "brain_only")
    if len(names) < FEWEST_CHANNELS:
        raise UserError(
            Message(
                "{option} needs {fewest} or more channels of the rows FC, C and CP, such as C3 "
                "and C4, and there are: {channels}.",
                option=named("brain_only"),
                fewest=FEWEST_CHANNELS,
                channels=listing(data.channels, 12),
            ),
            setting="brain_only",
        )
    rows = [data.channels.index(name) for name in names]
    runs = tuple(replace(run, chunks=partial(_chunks_of_rows, run, rows)) for run in data.runs)
    return replace(data, runs=runs, channels=tuple(names), brain_only=True)


def _check_one_rate(recordings: Sequence[Recording]) -> None:
    first = recordings[0].info
    for recording in recordings:
        if not have_one_rate(recording.info, first):
            raise UserError(
                Message(
                    "{recording} is sampled at {rate:g} Hz and {first} at {first_rate:g} Hz. "
                    "Train on recordings of one rate.",
                    recording=recording.info.name,
                    rate=recording.info.sfreq,
                    first=first.name,
                    first_rate=first.sfreq,
                )
            )


def _check_epoch(epoch_s: Seconds) -> None:
    start_s, stop_s = epoch_s
    if not MIN_TRIAL_S <= stop_s - start_s < np.inf:
        raise UserError(
            Message(
                "{option} must span at least {seconds:g} s.",
                option=named("epoch"),
                seconds=MIN_TRIAL_S,
            ),
            setting="epoch",
        )


def _check_enough_trials(
    excerpts: Sequence[_Excerpt], task_labels: Sequence[str], has_recorded_use: bool
) -> None:
    n_trials = sum(len(excerpt.trials) for excerpt in excerpts)
    if n_trials >= MIN_TRIALS:
        return
    if has_recorded_use:
        raise UserError(
            Message(
                "Too few trials: a switch needs at least {fewest}, and these recordings have "
                "{n_trials}. In recorded use, only the guard's prompts that led to an activation "
                "or a choice count. Add the recordings of a calibration, and name their events "
                "with {active}.",
                fewest=MIN_TRIALS,
                n_trials=n_trials,
                active=named("active"),
            )
        )
    least_all_task_s = _WARM_UP_S + MIN_TRIALS * _CUT_TRIAL_S
    if task_labels:
        raise UserError(
            plural(
                "Too few trials: there is {n} of {labels}, and a switch needs at least {fewest}, "
                "or {seconds:g} s of {option}. Add recordings, or name more events.",
                "Too few trials: there are {n} of {labels}, and a switch needs at least {fewest}, "
                "or {seconds:g} s of {option}. Add recordings, or name more events.",
                n_trials,
                labels=listing(task_labels),
                fewest=MIN_TRIALS,
                seconds=least_all_task_s,
                option=named("active_file"),
            )
        )
    raise UserError(
        plural(
            "Too few trials: there is {n} of the task, and a switch needs at least {fewest}, "
            "or {seconds:g} s of {option}. Add recordings, or name more events.",
            "Too few trials: there are {n} of the task, and a switch needs at least {fewest}, "
            "or {seconds:g} s of {option}. Add recordings, or name more events.",
            n_trials,
            fewest=MIN_TRIALS,
            seconds=least_all_task_s,
            option=named("active_file"),
        )
    )


def _cropped(recordings: Sequence[Recording], crop_s: Seconds | None) -> list[_Excerpt]:
    return [_Excerpt(recording, recording.span(crop_s)) for recording in recordings]


def _with_marked_trials(
    excerpt: _Excerpt, task_events: Sequence[ClassEvent], epoch_s: Seconds | None
) -> _Excerpt:
    """Add the trials and the cues that the recording's own events mark."""
    recording = excerpt.recording
    labels = [event.label for event in task_events if event.holds_in(recording.path.name)]
    return replace(
        excerpt,
        trials=trials_in(recording, labels, excerpt.span, epoch_s),
        cues=tuple(event.sample for event in recording.events if event.sample in excerpt.span),
    )


def _cut_into_trials(excerpt: _Excerpt) -> _Excerpt:
    """Cut an excerpt that is all task into trials, leaving out those that touch a bad stretch."""
    sfreq = excerpt.recording.info.sfreq
    length = round(_CUT_TRIAL_S * sfreq)
    first_start = excerpt.span.start + round(_WARM_UP_S * sfreq)
    bad_stretches = stretches(excerpt.recording)
    trials = tuple(
        Event(start, length, "task")
        for start in range(first_start, excerpt.span.stop - length + 1, length)
        if not touches(bad_stretches, start, start + length)
    )
    return replace(excerpt, trials=trials, all_task=True)


def _answered_part(
    excerpt: _Excerpt, channels: Sequence[str], unused_labels: Set[str]
) -> _Excerpt | None:
    """Return the answered prompts of recorded use as one excerpt, or None if there are none."""
    recording = excerpt.recording
    unused_events = [event for event in recording.events if event.label in unused_labels]
    answers = [
        answer
        for answer in answers_in(recording, channels)
        if excerpt.span.start <= answer.start
        and answer.stop <= excerpt.span.stop
        and not touches(unused_events, answer.start, answer.stop)
    ]
    if not answers:
        return None
    joined = answered_stretches(recording, answers)
    return _Excerpt(
        joined.recording,
        joined.recording.span(),
        trials=joined.trials,
        cues=tuple(answer.sample for answer in joined.answers),
        answers=joined.answers,
    )


def _no_trial(recording: Recording) -> Message:
    return Message(
        "{recording} gives no trial of the task, and so is taken as rest. Its events are: "
        "{events}.",
        recording=recording.info.name,
        events=listing(recording.event_counts, 8),
    )


def _nothing_answered(recording: Recording) -> Message:
    return Message(
        "{recording} is left out: a switch was in use, and no prompt in it is known to have been "
        "followed. If it is all rest, give it with {idle}.",
        recording=recording.info.name,
        idle=named("idle"),
    )


def _as_run(excerpt: _Excerpt, channels: Sequence[str], unused_labels: Set[str]) -> TrainingRun:
    return TrainingRun(
        name=excerpt.recording.info.name,
        start=excerpt.span.start,
        n_samples=len(excerpt.span),
        chunks=partial(_chunks, excerpt, channels, unused_labels),
        trials=excerpt.trials,
        all_task=excerpt.all_task,
        cues=excerpt.cues,
        answers=excerpt.answers,
    )


def _chunks(
    excerpt: _Excerpt, channels: Sequence[str], unused_labels: Set[str]
) -> Iterator[Signal]:
    """Read an excerpt's signal in short pieces.

    Events with `unused_labels` are neither task nor rest, so they are made NaN, as gaps are.
    """
    recording = excerpt.recording
    rows = recording.info.pick(channels)
    unused_events = [event for event in recording.events if event.label in unused_labels]
    piece_length = round(_CHUNK_S * recording.info.sfreq)
    chunk_start = excerpt.span.start
    for chunk in recording.chunks(excerpt.span.start, excerpt.span.stop):
        for event in unused_events:
            start = max(event.sample - chunk_start, 0)
            stop = max(event.stop - chunk_start, 0)
            chunk[:, start:stop] = np.nan
        chunk_start += chunk.shape[1]
        for start in range(0, chunk.shape[1], piece_length):
            yield chunk[rows, start : start + piece_length]


def _chunks_of_rows(run: TrainingRun, rows: list[int]) -> Iterator[Signal]:
    return (chunk[rows] for chunk in run.chunks())
