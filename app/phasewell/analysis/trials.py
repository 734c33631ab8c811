"""Cutting the epochs that a decoder is trained or scored on, and training one on all of them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from phasewell.analysis.collection import subject_of, used_together
from phasewell.analysis.confounds import follows_run, run_accuracy
from phasewell.analysis.cutting import Rejection
from phasewell.analysis.epochs import Epoch, epochs_of, no_epoch_warnings
from phasewell.analysis.selection import Selection, blank_decoder, class_events, usual_decoder
from phasewell.arrays import Flags, Ints, Signal
from phasewell.decoders.decoder import Decoder
from phasewell.decoders.estimators import Estimator
from phasewell.decoders.learner import Learner
from phasewell.decoders.methods import method_of
from phasewell.errors import UserError, listing
from phasewell.messages import Message
from phasewell.progress import Share, part, unwatched
from phasewell.recording.base import Recording, marked_bad, read_around
from phasewell.recording.event_names import classes_in
from phasewell.recording.opening import Input, open_analysed
from phasewell.recording.sameness.overlaps import Excerpt
from phasewell.recording.sameness.sketch import sketch_of
from phasewell.setting_names import named
from phasewell.stream import Event

__all__ = [
    "Selection",
    "Trials",
    "blank_decoder",
    "class_events",
    "confound_warnings",
    "cut_trials",
    "fit_decoder",
    "raw_epoch",
]

_MIN_FOR_A_BLOCK = 5
"""A class with fewer epochs than this is not said to come in blocks."""


@dataclass(frozen=True)
class Trials:
    """The filtered epochs of some recordings, in order of run and time.

    `labels`, `runs`, `starts` and `events` each have a number for every epoch.
    """

    classes: tuple[str, ...]
    paths: tuple[Path, ...]
    epochs: list[Signal]
    labels: Ints
    """Indices of `classes`."""
    runs: Ints
    """Indices of `paths`."""
    starts: Ints
    """The epoch's first sample within its run."""
    events: Ints
    """A number for the event that the epoch was cut from, which the tiles of one event share."""
    warnings: tuple[str, ...]

    @property
    def counts(self) -> dict[str, int]:
        """The number of epochs in each class."""
        counts = np.bincount(self.labels, minlength=len(self.classes)).tolist()
        return dict(zip(self.classes, counts, strict=True))

    @property
    def subjects(self) -> Ints:
        """A number for each epoch's subject: the index of that subject's first run."""
        names = [subject_of(path) for path in self.paths]
        subject_of_run = np.array([names.index(name) for name in names], dtype=np.int64)
        return subject_of_run[self.runs]

    def indices_by_subject(self) -> list[Ints]:
        """Return the indices of each subject's epochs."""
        subjects = self.subjects
        return [np.flatnonzero(subjects == subject) for subject in np.unique(subjects)]

    def subset(self, indices: Ints) -> "Trials":
        return replace(
            self,
            epochs=[self.epochs[index] for index in indices],
            labels=self.labels[indices],
            runs=self.runs[indices],
            starts=self.starts[indices],
            events=self.events[indices],
        )


def fit_decoder(
    paths: Sequence[Input],
    given: str | Estimator | None,
    choice: Selection,
    progress: Share = unwatched,
) -> tuple[Decoder, Trials]:
    """Train a decoder on all the epochs of some files, from its name or from an estimator.

    With neither it is the usual one. The trials that it was trained on are returned too, with every
    warning for the user.
    """
    given_recordings = [open_analysed(path, choice.sfreq) for path in paths]
    counted = used_together([given_recordings], choice.crop_s, lambda _: progress(0))
    (recordings,) = counted.sides
    events = class_events(recordings, choice.classes)
    choice.cutting.check(recordings, {event.label for event in events})
    if given is None:
        given = usual_decoder(events)
    blank = blank_decoder(recordings, method_of(given, choice.window_s), choice, events)
    trials = cut_trials(recordings, blank, choice, part(progress, 0, 2))
    every_epoch = np.arange(len(trials.labels))
    decoder = Learner(blank, trials.epochs).fit(every_epoch, trials.labels, part(progress, 1, 2))
    runs = [recordings[run] for run in np.unique(trials.runs)]
    excerpts = [Excerpt(recording, recording.span(choice.crop_s)) for recording in runs]
    decoder = replace(decoder, trained_on=sketch_of(excerpts, decoder.channels))

    warnings: list[str] = [text for recording in recordings for text in recording.info.warnings]
    warnings += counted.warnings
    warnings += trials.warnings
    warnings += confound_warnings(trials)
    warnings += _learned_runs_warnings(trials)
    n_subjects = len({subject_of(recording) for recording in recordings})
    if n_subjects > 1:
        warnings.append(
            Message("The decoder is trained on {count} subjects together.", count=n_subjects)
        )
    return decoder, replace(trials, warnings=tuple(dict.fromkeys(warnings)))


def raw_epoch(recording: Recording, decoder: Decoder, rows: Sequence[int], onset: int) -> Signal:
    """Read what `Decoder.predict` takes for an event, with NaN before a join or the start."""
    stop = onset + decoder.epoch[1]
    start = stop - decoder.n_samples
    data = read_around(recording, max(start, 0), stop, sample=stop - 1)[list(rows)]
    n_before_start = max(-start, 0)
    return np.pad(data, ((0, 0), (n_before_start, 0)), constant_values=np.nan)


def cut_trials(
    recordings: Sequence[Recording],
    decoder: Decoder,
    choice: Selection | None = None,
    progress: Share = unwatched,
) -> Trials:
    """Cut the epochs of a decoder's classes from recordings, and filter them as it does.

    Which epochs are rejected depends on the chosen channels, and not on the decoder.
    """
    choice = choice or Selection()
    tiled = choice.cutting.tiled(recordings)
    rejection = Rejection(choice.cutting.reject_uv)
    signals = []
    kept: list[tuple[int, Epoch]] = []
    warnings: list[str] = []
    for run, recording in enumerate(recordings):
        rows = decoder.rows_in(recording.info)
        crop = recording.span(choice.crop_s)
        sfreq = recording.info.sfreq
        epoch_s = (decoder.epoch[0] / sfreq, decoder.epoch[1] / sfreq)
        classes = classes_in(recording, decoder.events)
        epochs = epochs_of(recording, classes, epoch_s, tiled, choice.cutting)
        warnings += _lost_event_warnings(recording, classes, epochs, tiled)
        judged_rows = _rows_for_rejection(recording, choice) if choice.cutting.reject_uv else rows
        for epoch in epochs:
            if epoch.start < crop.start or epoch.stop > crop.stop:
                continue
            progress((run + epoch.stop / recording.n_samples) / len(recordings))
            if rejection.keeps(recording, judged_rows, range(epoch.start, epoch.stop), epoch.label):
                raw = raw_epoch(recording, decoder, rows, onset=epoch.stop - decoder.epoch[1])
                signals.append(decoder.filtered(raw))
                kept.append((run, epoch))
    warnings += rejection.notes()
    if not kept:
        raise _no_epochs_error(recordings, decoder)
    warnings += no_epoch_warnings(recordings, {run for run, _ in kept})
    return Trials(
        classes=decoder.classes,
        paths=tuple(recording.path for recording in recordings),
        epochs=signals,
        labels=np.array([decoder.classes.index(epoch.label) for _, epoch in kept], dtype=np.int64),
        runs=np.array([run for run, _ in kept], dtype=np.int64),
        starts=np.array([epoch.start for _, epoch in kept], dtype=np.int64),
        events=_event_numbers(kept),
        warnings=tuple(warnings),
    )


def _event_numbers(runs_and_epochs: Sequence[tuple[int, Epoch]]) -> Ints:
    """Number the events in the order in which they first come, and give each epoch its event's."""
    numbers: dict[tuple[int, Event], int] = {}
    for run, epoch in runs_and_epochs:
        numbers.setdefault((run, epoch.event), len(numbers))
    return np.array([numbers[run, epoch.event] for run, epoch in runs_and_epochs], dtype=np.int64)


def _rows_for_rejection(recording: Recording, choice: Selection) -> list[int]:
    """Return the rows that can have an epoch rejected: the chosen channels, less the bad ones."""
    info = recording.info
    marked = marked_bad(recording) if choice.channels is None else []
    bad_rows = {info.find(name) for name in (*marked, *choice.bad)}
    return [row for row in info.pick(choice.channels) if row not in bad_rows]


def _lost_event_warnings(
    recording: Recording, labels: Collection[str], epochs: Sequence[Epoch], tiled: Collection[str]
) -> list[Message]:
    """Return a warning if any of the events with these labels gave no epoch."""
    wanted = {event for event in recording.events if event.label in labels}
    lost = wanted - {epoch.event for epoch in epochs}
    if not lost:
        return []
    if recording.joins:
        warning = Message(
            "{recording}: epochs left out as crossing a join, where it was paused or cut, or as "
            "discarded, or as reaching into a gap or past an end: {count}.",
            recording=recording.info.name,
            count=len(lost),
        )
    elif any(event.label in tiled for event in lost):
        warning = Message(
            "{recording}: epochs left out as discarded, or as reaching into a gap or past an end, "
            "or as shorter than a tile: {count}.",
            recording=recording.info.name,
            count=len(lost),
        )
    else:
        warning = Message(
            "{recording}: epochs left out as discarded, or as reaching into a gap or past an end: "
            "{count}.",
            recording=recording.info.name,
            count=len(lost),
        )
    return [warning]


def _no_epochs_error(recordings: Sequence[Recording], decoder: Decoder) -> UserError:
    return UserError(
        Message(
            "No epoch of {classes} lies whole within {recordings}. Check {epoch} and {crop}.",
            classes=listing(decoder.classes),
            recordings=listing((recording.info.name for recording in recordings), 4),
            epoch=named("epoch"),
            crop=named("crop"),
        ),
        setting="epoch",
    )


def confound_warnings(trials: Trials) -> list[Message]:
    """Return a warning for each class that, in some subject, is not interleaved with the others."""
    warnings = []
    for indices in trials.indices_by_subject():
        labels = trials.labels[indices]
        for label in np.unique(labels):
            warning = _apart_warning(trials.classes[label], labels == label, trials.runs[indices])
            if warning:
                warnings.append(warning)
    return list(dict.fromkeys(warnings))


def _apart_warning(name: str, in_class: Flags, runs: Ints) -> Message | None:
    """Say how a class lies apart from the rest of one subject's epochs, if it does."""
    if in_class.all():
        return Message(
            "The class {name} comes from subjects of its own, so drift alone can tell it from the "
            "others. Mix the classes within a run.",
            name=name,
        )
    runs_of_class = set(runs[in_class])
    if runs_of_class.isdisjoint(runs[~in_class]):
        return Message(
            "The class {name} comes from runs of its own, so drift alone can tell it from the "
            "others. Mix the classes within a run.",
            name=name,
        )
    begins_block = np.diff(in_class, prepend=False) & in_class
    if in_class.sum() >= _MIN_FOR_A_BLOCK and begins_block.sum() <= len(runs_of_class):
        return Message(
            "The class {name} comes from blocks of its own, so drift alone can tell it from the "
            "others. Mix the classes within a run.",
            name=name,
        )
    return None


def _learned_runs_warnings(trials: Trials) -> list[Message]:
    """Return a warning for each subject in whom class goes with run."""
    warnings = []
    for indices in trials.indices_by_subject():
        labels = trials.labels[indices]
        runs = trials.runs[indices]
        if follows_run(labels, runs):
            warnings.append(
                Message(
                    "Class goes with run, so the decoder may have learned the runs: knowing the "
                    "run alone scores {accuracy:.1%}.",
                    accuracy=run_accuracy(labels, runs),
                )
            )
    return warnings
