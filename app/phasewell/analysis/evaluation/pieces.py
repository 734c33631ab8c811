"""The pieces of an evaluation, which any process can do: one decoder on some files and folds."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from phasewell.analysis.batch import Failure, n_processes
from phasewell.analysis.collection import subject_of
from phasewell.analysis.evaluation.cross_validation import FoldTester, deal_repeats
from phasewell.analysis.evaluation.folds import N_FOLDS
from phasewell.analysis.evaluation.plan import EvaluationPlan
from phasewell.analysis.evaluation.predictions import Predictions
from phasewell.analysis.evaluation.sweep import Entrant
from phasewell.analysis.selection import Selection, blank_decoder
from phasewell.analysis.trials import Trials, confound_warnings, cut_trials
from phasewell.decoders.decoder import Decoder
from phasewell.decoders.learner import Learner
from phasewell.errors import UserError, listing
from phasewell.messages import Message, as_message
from phasewell.progress import Share, part, unwatched
from phasewell.recording.base import Recording
from phasewell.recording.event_names import ClassEvent
from phasewell.recording.opening import Input, open_analysed
from phasewell.stream.info import StreamInfo, have_one_rate

_CUTTING_SHARE = 0.2
"""About how much of a piece's time goes into cutting and filtering its epochs."""


@dataclass(frozen=True)
class Piece:
    """The work of one process at a time: an entrant on some files, in some or all of the folds."""

    plan: EvaluationPlan
    """The evaluation's own plan, with only this piece's files as its `paths` and `tests`."""
    entrant: Entrant
    events: tuple[ClassEvent, ...]
    """The events of the classes to tell apart."""
    share: int = 0
    n_shares: int = 1
    """The piece does every `n_shares`-th fold, from the one numbered `share` on."""

    @property
    def name(self) -> Message:
        """What a user is told has failed, if this piece does."""
        subjects = dict.fromkeys(subject_of(path) for path in self.plan.paths)
        return Message(
            "{decoder} on {subjects}", decoder=self.entrant.name, subjects=listing(subjects, 3)
        )

    def __str__(self) -> str:
        return str(self.name)


@dataclass(frozen=True)
class PieceResult:
    """The predictions of one piece, and what else it learned on the way."""

    entrant_name: str
    repeats: tuple[tuple[Predictions, ...], ...]
    """For each repeat, the predictions of each fold that the piece did."""
    chosen: tuple[str, ...]
    """The name of the decoder that each fold chose."""
    n_eyes: tuple[int, ...]
    """The number of components that ICA removed in each fold. It is empty without ICA."""
    held_out: str
    """What the folds are made of."""
    epoch_s: tuple[float, float]
    left_out: dict[str, str]
    """The channels that any fold left out, and why."""
    warnings: tuple[str, ...]
    failures: tuple[Failure[Path], ...]
    """The files that did not fit the decoder."""


def pieces_of(
    plan: EvaluationPlan, entrant: Entrant, events: tuple[ClassEvent, ...]
) -> list[Piece]:
    """Split the scoring of one entrant into pieces. The plan must name files, and no folders.

    There is a piece for each subject, if each has a decoder to itself. Otherwise each process gets
    a share of the folds.
    """
    subjects = dict.fromkeys(subject_of(path) for path in plan.paths)
    tested_subjects = dict.fromkeys(subject_of(path) for path in plan.tests)
    if plan.scheme == "leave-subject-out" and len(subjects) < 2:
        raise UserError(
            Message(
                "Leaving a subject out needs two subjects or more, and all files are of one. "
                "Subjects are told by names such as sub-01_… or S001R04."
            )
        )
    if plan.scheme == "within" and tested_subjects.keys() <= subjects.keys():
        return [
            Piece(_for_subject(plan, subject), entrant, events)
            for subject in tested_subjects or subjects
        ]
    if plan.tests:
        n_folds = 1
    elif plan.scheme == "leave-subject-out":
        n_folds = len(subjects)
    else:
        n_folds = plan.n_folds or N_FOLDS
    n_shares = min(n_processes(plan.jobs), n_folds)
    return [Piece(plan, entrant, events, share, n_shares) for share in range(n_shares)]


def _for_subject(plan: EvaluationPlan, subject: str) -> EvaluationPlan:
    return replace(
        plan,
        paths=tuple(path for path in plan.paths if subject_of(path) == subject),
        tests=tuple(path for path in plan.tests if subject_of(path) == subject),
    )


def run_piece(piece: Piece, progress: Share = unwatched) -> PieceResult:
    """Open a piece's files, cut their epochs, and train and test the decoder in its folds."""
    plan = piece.plan

    def cutting_progress(share: float) -> None:
        progress(_CUTTING_SHARE * share)

    def testing_progress(share: float) -> None:
        progress(_CUTTING_SHARE + (1 - _CUTTING_SHARE) * share)

    training = [_open_amended(path, plan) for path in plan.paths]
    testing = [_open_amended(path, plan) for path in plan.tests]
    typical_first = _commonest_first(training)
    blanks = [
        blank_decoder(typical_first, method, plan.choice, piece.events)
        for method in piece.entrant.candidates(plan.choice.window_s)
    ]
    recordings, failures = _fitting_recordings([*training, *testing], blanks)
    trials, learners = _learners(recordings, blanks, plan.choice, cutting_progress)
    dealt = deal_repeats(trials, plan)
    tester = FoldTester(plan, trials, learners, dealt.repeats)

    due = tester.fold_numbers()[piece.share :: piece.n_shares]
    predictions: list[list[Predictions]] = [[] for _ in dealt.repeats]
    chosen = []
    n_eyes = []
    left_out = dict(blanks[0].left_out)
    for n_done, (repeat, number) in enumerate(due):
        decoder, held_out = tester.test(repeat, number, part(testing_progress, n_done, len(due)))
        predictions[repeat].append(held_out)
        chosen.append(decoder.name)
        n_eyes += [int(count) for count in decoder.arrays.get("eyes.removed", ())]
        left_out |= decoder.left_out

    start, stop = blanks[0].epoch
    return PieceResult(
        entrant_name=piece.entrant.name,
        repeats=tuple(tuple(folds) for folds in predictions),
        chosen=tuple(chosen),
        n_eyes=tuple(n_eyes),
        held_out=dealt.held_out,
        epoch_s=(start / blanks[0].sfreq, stop / blanks[0].sfreq),
        left_out=left_out,
        warnings=(*trials.warnings, *confound_warnings(trials), *dealt.warnings),
        failures=tuple(failures),
    )


def _open_amended(given: Input, plan: EvaluationPlan) -> Recording:
    recording = open_analysed(given, plan.choice.sfreq)
    amendment = plan.amendments.get(recording.path)
    return amendment.applied_to(recording) if amendment else recording


def _commonest_first(recordings: Sequence[Recording]) -> list[Recording]:
    """Sort recordings so that those with the commonest rate and channels come first.

    The first sets the rate and the channels of a decoder, and one odd file should not.
    """
    rates: list[StreamInfo] = []  # The first recording of each rate stands for all that agree.

    def form(recording: Recording) -> object:
        info = recording.info
        if not any(have_one_rate(info, other) for other in rates):
            rates.append(info)
        sfreq = next(other.sfreq for other in rates if have_one_rate(info, other))
        return sfreq, info.signal_names

    counts = Counter(form(recording) for recording in recordings)
    return sorted(recordings, key=lambda recording: -counts[form(recording)])


def _fitting_recordings(
    recordings: Sequence[Recording], blanks: Sequence[Decoder]
) -> tuple[list[Recording], list[Failure[Path]]]:
    """Keep the recordings with the rate and channels of every decoder. The others are failures."""
    fitting = []
    failures = []
    for recording in recordings:
        try:
            for blank in blanks:
                blank.rows_in(recording.info)
        except UserError as error:
            failures.append(Failure(recording.path, as_message(error)))
        else:
            fitting.append(recording)
    return fitting, failures


def _learners(
    recordings: Sequence[Recording], blanks: Sequence[Decoder], choice: Selection, progress: Share
) -> tuple[Trials, list[Learner]]:
    """Cut the epochs for each candidate, and return the first one's trials and all the learners.

    Candidates that filter alike share their epochs.
    """
    trials_by_filter: dict[object, Trials] = {}
    learners = []
    for n_done, blank in enumerate(blanks):
        filtering = (blank.channels, blank.filter_settings)
        if filtering not in trials_by_filter:
            cutting_progress = part(progress, n_done, len(blanks))
            trials_by_filter[filtering] = cut_trials(recordings, blank, choice, cutting_progress)
        learners.append(Learner(blank, trials_by_filter[filtering].epochs))
    return next(iter(trials_by_filter.values())), learners
