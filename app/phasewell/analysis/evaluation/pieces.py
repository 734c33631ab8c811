"""One piece of an evaluation, which any process can do: a decoder on some files and folds."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from phasewell.analysis.batch import Failure
from phasewell.analysis.collection import subject_of
from phasewell.analysis.evaluation.choosing import best_of
from phasewell.analysis.evaluation.folds import BY_BLOCKS, Fold, Scheme, make_folds
from phasewell.analysis.evaluation.permuting import permuted_labels
from phasewell.analysis.evaluation.scores import Metric, Predictions, credit
from phasewell.analysis.trials import (
    Selection,
    Trials,
    blank_decoder,
    confound_warnings,
    cut_trials,
)
from phasewell.arrays import Ints
from phasewell.decoders.decoder import Decoder
from phasewell.decoders.learner import Learner
from phasewell.errors import UserError, listing
from phasewell.progress import Share, part, unwatched
from phasewell.recording.base import Recording
from phasewell.recording.event_names import ClassEvent
from phasewell.recording.opening import Input, open_analysed, path_of

TEST_FILES = "the test files"

_CUTTING = 0.2  # About its share of a job's time.


@dataclass(frozen=True)
class Job:
    """It takes every `n_shares`-th fold from `share` on. With `tests` there is one fold.

    If it has `candidates`, each fold chooses among them, and `decoder` is only a name.
    """

    decoder: str
    choice: Selection
    events: tuple[ClassEvent, ...]
    paths: tuple[Input, ...]
    tests: tuple[Input, ...] = ()
    scheme: Scheme = "within"
    n_refits: int = 0
    share: int = 0
    n_shares: int = 1
    n_folds: int | None = None
    n_repeats: int = 1
    candidates: tuple[str, ...] = ()
    metric: Metric = "accuracy"

    def __str__(self) -> str:
        subjects = dict.fromkeys(map(subject_of, self.paths))
        return f"{self.decoder} on {listing(subjects, 3)}"


@dataclass(frozen=True)
class Outcome:
    """`repeats` has the predictions of each fold that was done.

    `chosen` has the decoder of each, and `n_eyes` the components that its ICA removed.
    """

    decoder: str
    repeats: tuple[tuple[Predictions, ...], ...]
    chosen: tuple[str, ...]
    n_eyes: tuple[int, ...]
    held_out: str
    epoch_s: tuple[float, float]
    left_out: dict[str, str]
    warnings: tuple[str, ...]
    failures: tuple[Failure[Path], ...]


def run_job(job: Job, progress: Share = unwatched) -> Outcome:
    training = [open_analysed(path, job.choice.sfreq) for path in job.paths]
    testing = [open_analysed(path, job.choice.sfreq) for path in job.tests]
    first = _commonest_first(training)
    blanks = [
        blank_decoder(first, n, job.choice, job.events) for n in job.candidates or [job.decoder]
    ]
    recordings, failures = _fitting([*training, *testing], blanks)
    trials, learners = _learners(recordings, blanks, job.choice, lambda s: progress(_CUTTING * s))
    repeats, held_out, notes = _repeats(trials, job)

    def fit(train: Ints, labels: Ints, shown: Share) -> tuple[Learner, Decoder]:
        learner = best_of(learners, replace(trials, labels=labels), train, job.scheme, job.metric)
        return learner, learner.fit(train, labels[train], shown)

    shuffles = _shuffled_labels(trials, repeats[0], job.n_refits)
    due = [(r, n) for r, folds in enumerate(repeats) for n in range(len(folds))]
    due = due[job.share :: job.n_shares]
    parts: list[list[Predictions]] = [[] for _ in repeats]
    n_eyes: list[int] = []
    chosen, left_out = [], dict(blanks[0].left_out)
    for done, (repeat, number) in enumerate(due):
        in_fold = part(lambda s: progress(_CUTTING + (1 - _CUTTING) * s), done, len(due))
        refits = shuffles[:0] if repeat else shuffles
        decoder, held = _held_out(fit, trials, repeats[repeat][number], number, refits, in_fold)
        parts[repeat].append(held)
        chosen.append(decoder.name)
        n_eyes += map(int, decoder.arrays.get("eyes.removed", ()))
        left_out |= decoder.left_out
    start_s, stop_s = (sample / blanks[0].sfreq for sample in blanks[0].epoch)
    return Outcome(
        job.decoder,
        tuple(map(tuple, parts)),
        tuple(chosen),
        tuple(n_eyes),
        held_out,
        (start_s, stop_s),
        left_out,
        tuple(notes),
        failures,
    )


def _learners(
    recordings: Sequence[Recording], blanks: Sequence[Decoder], choice: Selection, progress: Share
) -> tuple[Trials, list[Learner]]:
    """Decoders that filter alike share their epochs."""
    cut: dict[object, Trials] = {}
    learners = []
    for done, blank in enumerate(blanks):
        key = blank.channels, blank.recipe.band, blank.recipe.filter, blank.recipe.order
        if key not in cut:
            cut[key] = cut_trials(recordings, blank, choice, part(progress, done, len(blanks)))
        learners.append(Learner(blank, cut[key].epochs))
    return next(iter(cut.values())), learners


def _repeats(trials: Trials, job: Job) -> tuple[list[list[Fold]], str, list[str]]:
    """Each one's folds, what they are made of, and all the warnings."""
    made = [
        _split(trials, job)
        if job.tests
        else make_folds(trials, job.scheme, job.n_folds, (repeat, job.n_repeats))
        for repeat in range(job.n_repeats)
    ]
    notes, held_out = [*trials.warnings, *confound_warnings(trials)], made[0][1]
    if held_out == BY_BLOCKS and len(set(trials.runs)) > len(set(trials.subjects)):
        notes.append("A class has too few runs to hold runs out whole, so folds are blocks.")
    ways = {frozenset(fold.test.tobytes() for fold in folds) for folds, _ in made}
    if len(ways) < job.n_repeats:
        notes.append(
            f"Some repeats have the same folds, and add nothing: {len(ways)} of {job.n_repeats} "
            f"are distinct, in folds of {held_out}."
        )
    return [folds for folds, _ in made], held_out, notes


def _commonest_first(recordings: Sequence[Recording]) -> list[Recording]:
    """The first sets the rate and the channels, and one odd file should not."""
    counts = Counter((r.info.sfreq, r.info.signal_names) for r in recordings)
    return sorted(recordings, key=lambda r: -counts[r.info.sfreq, r.info.signal_names])


def _fitting(
    recordings: Sequence[Recording], blanks: Sequence[Decoder]
) -> tuple[list[Recording], tuple[Failure[Path], ...]]:
    kept, failures = [], []
    for recording in recordings:
        try:
            for blank in blanks:
                blank.rows_in(recording.info)
            kept.append(recording)
        except UserError as error:
            failures.append(Failure(recording.path, str(error)))
    return kept, tuple(failures)


def _split(trials: Trials, job: Job) -> tuple[list[Fold], str]:
    is_test = np.array([path in map(path_of, job.tests) for path in trials.paths])[trials.runs]
    for own, paths in ((is_test, job.tests), (~is_test, job.paths)):
        if not own.any():
            raise UserError(
                f"No epoch of {listing(trials.classes)} can be used in "
                f"{listing((path_of(path).name for path in paths), 4)}. Training and test files "
                "need the same events, rate and channels."
            )
    return [Fold(np.flatnonzero(~is_test), np.flatnonzero(is_test))], TEST_FILES


def _shuffled_labels(trials: Trials, folds: Sequence[Fold], count: int) -> Ints:
    """Shaped (count, epochs)."""
    rng = np.random.default_rng([len(trials.labels), *trials.paths[0].name.encode()])
    shuffles, numbers = np.tile(trials.labels, (count, 1)), np.zeros_like(trials.labels)
    for number, fold in enumerate(folds):
        numbers[fold.test] = number
    for subject in np.unique(trials.subjects):
        own = np.flatnonzero(trials.subjects == subject)
        places = trials.labels[own], trials.runs[own], numbers[own], trials.events[own]
        for some, labels in permuted_labels(*places, count, rng):
            shuffles[:, own[some]] = labels
    return shuffles


def _held_out(
    fit: Callable[[Ints, Ints, Share], tuple[Learner, Decoder]],
    trials: Trials,
    fold: Fold,
    number: int,
    shuffles: Ints,
    progress: Share,
) -> tuple[Decoder, Predictions]:
    learner, decoder = fit(fold.train, trials.labels, part(progress, 0, 1 + len(shuffles)))
    probabilities = learner.predict(decoder, fold.test)
    refit_credit = np.empty((len(fold.test), len(shuffles)))
    for column, labels in enumerate(shuffles):
        progress((1 + column) / (1 + len(shuffles)))
        learner, refitted = fit(fold.train, labels, unwatched)
        refit_credit[:, column] = credit(learner.predict(refitted, fold.test), labels[fold.test])
    runs, names = trials.runs[fold.test], Counter(path.name for path in trials.paths)
    return decoder, Predictions(
        subjects=np.array([subject_of(path) for path in trials.paths])[runs],
        files=np.array([p.name if names[p.name] == 1 else str(p) for p in trials.paths])[runs],
        starts_s=trials.starts[fold.test] / decoder.sfreq,
        folds=np.full(len(runs), number),
        labels=trials.labels[fold.test],
        probabilities=probabilities,
        refit_labels=shuffles[:, fold.test].T,
        refit_credit=refit_credit,
        events=trials.events[fold.test],
    )
