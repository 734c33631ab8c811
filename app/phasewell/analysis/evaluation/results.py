"""Scoring several decoders on many recordings, and gathering what came out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from pickle import PicklingError

from phasewell.analysis.batch import Failure, run_each
from phasewell.analysis.collection import find_recordings, open_each, used_together
from phasewell.analysis.evaluation.comparison import Comparison, compare, holm
from phasewell.analysis.evaluation.decoder_result import DecoderResult, gather
from phasewell.analysis.evaluation.pieces import Piece, PieceResult, pieces_of, run_piece
from phasewell.analysis.evaluation.plan import EvaluationPlan
from phasewell.analysis.evaluation.sweep import Entrant, class_pairs, entrants, word_lists
from phasewell.analysis.selection import class_events, class_names, usual_decoder
from phasewell.errors import UserError
from phasewell.messages import Message, as_message
from phasewell.progress import Share, part, unwatched
from phasewell.recording.base import Recording
from phasewell.recording.event_names import ClassEvent
from phasewell.recording.opening import path_of
from phasewell.setting_names import named

__all__ = ["ALL_CLASSES", "DecoderResult", "Evaluation", "EvaluationPlan", "evaluate"]

ALL_CLASSES = "all"
"""The title of the evaluation of all the classes, beside those of lists and pairs."""

_NOTHING_USABLE = Message("No held-out epoch was usable.")


@dataclass(frozen=True)
class Evaluation:
    """The scores of some decoders on one set of classes.

    That of all the classes also holds the evaluations of any subsets, and their warnings and
    failures.
    """

    plan: EvaluationPlan
    classes: tuple[str, ...]
    files: tuple[Path, ...]
    results: tuple[DecoderResult, ...]
    comparison: Comparison | None
    warnings: tuple[str, ...]
    failures: tuple[Failure[object], ...]
    simulated: bool
    by_list: dict[str, "Evaluation"] = field(default_factory=dict)
    """The evaluation of each list of imagined speech alone, by its title."""
    by_pair: dict[str, "Evaluation"] = field(default_factory=dict)
    """The evaluation of each pair of classes alone, by its title."""

    @property
    def sections(self) -> dict[str, "Evaluation"]:
        """The evaluations of the subsets and then this one, by title, as a report has them."""
        return {**self.by_list, **self.by_pair, ALL_CLASSES: self}

    def is_pair(self, section: "Evaluation") -> bool:
        """Whether one of the sections is that of a pair of classes."""
        return any(section is pair for pair in self.by_pair.values())


@dataclass(frozen=True)
class _OpenedFiles:
    """The files of a plan, once they have been found and opened."""

    plan: EvaluationPlan
    """The plan, with only the files that could be read as its `paths` and `tests`."""
    recordings: list[Recording]
    """Those to train on, and then those to test on."""
    failures: list[Failure[object]]
    warnings: list[Message]
    """What there is to say of the recordings together."""


def evaluate(plan: EvaluationPlan, progress: Share = unwatched) -> Evaluation:
    """Score decoders on epochs that they were not fitted to.

    A file, subject or decoder that fails is reported. It is an error only if nothing is left.
    """
    plan.check()
    opened = _open_files(plan, lambda _: progress(0))
    events = class_events(opened.recordings, plan.choice.classes)
    plan.choice.cutting.check(opened.recordings, {event.label for event in events})
    decoders = plan.decoders or (usual_decoder(events),)
    rows = entrants(decoders, plan.sweep, plan.choice.window_s)
    lists = word_lists(events)
    pairs = {} if plan.pairs is None else class_pairs(events, plan.pairs)
    subsets = lists | pairs

    n_parts = 1 + len(subsets)
    whole = _evaluate_classes(opened, events, rows, part(progress, 0, n_parts))
    failures = list(whole.failures)
    of_subsets = {}
    for number, (title, subset) in enumerate(subsets.items(), 1):
        try:
            subset_progress = part(progress, number, n_parts)
            of_subsets[title] = _evaluate_classes(opened, subset, rows, subset_progress)
        except UserError as error:
            failures.append(Failure(title, as_message(error)))

    warnings = list(whole.warnings)
    for evaluation in of_subsets.values():
        warnings += evaluation.warnings
        failures += evaluation.failures
    (whole,) = _with_holm([whole])
    return replace(
        whole,
        warnings=tuple(dict.fromkeys(warnings)),
        failures=tuple({failure.text: failure for failure in failures}.values()),
        by_list=_family(of_subsets, lists),
        by_pair=_family(of_subsets, pairs),
    )


def _open_files(plan: EvaluationPlan, progress: Share) -> _OpenedFiles:
    training_inputs = find_recordings(plan.paths)
    test_inputs = find_recordings(plan.tests) if plan.tests else []
    training, unread_training = open_each(training_inputs, plan.choice.sfreq)
    testing, unread_tests = open_each(test_inputs, plan.choice.sfreq)
    class_events([*training, *testing], plan.choice.classes)  # Refuses before the slow comparison.
    counted = used_together([training, testing], plan.choice.crop_s, progress)
    training, testing = counted.sides

    # Each piece opens its files for itself, so it gets them as they were given. That keeps their
    # options, and a recording that came already open may have no file.
    input_at = {path_of(source): source for source in (*training_inputs, *test_inputs)}
    readable = replace(
        plan,
        paths=tuple(input_at.get(recording.path, recording.path) for recording in training),
        tests=tuple(input_at.get(recording.path, recording.path) for recording in testing),
        amendments=counted.amendments,
    )
    unread: list[Failure[object]] = [*unread_training, *unread_tests]
    return _OpenedFiles(readable, [*training, *testing], unread, counted.warnings)


def _evaluate_classes(
    opened: _OpenedFiles, events: tuple[ClassEvent, ...], rows: Sequence[Entrant], progress: Share
) -> Evaluation:
    """Score every entrant on the classes of these events, and compare them."""
    plan = opened.plan
    pieces = [piece for row in rows for piece in pieces_of(plan, row, events)]
    try:
        finished, failed = run_each(run_piece, pieces, plan.jobs, progress)
    except PicklingError as error:
        text = (
            "An estimator holds something that cannot be sent to another process, such as an open "
            f"file or a lock. Leave out {named('jobs')}."
        )
        raise UserError(as_message(text), setting="jobs") from error
    results = _gather_results(plan, rows, finished, failed)
    if not results:
        raise failed[0].error() if failed else UserError(_NOTHING_USABLE)

    warnings: list[str] = [
        warning for recording in opened.recordings for warning in recording.info.warnings
    ]
    warnings += opened.warnings
    failures = list(opened.failures)
    for piece in finished:
        warnings += piece.warnings
        failures += piece.failures
    failures += [
        Failure(failure.item.name, failure.message, failure.trace, failure.setting)
        for failure in failed
    ]
    accounted_for = {result.decoder for result in results}
    accounted_for |= {failure.item.entrant.name for failure in failed}
    failures += [
        Failure(row.name, _NOTHING_USABLE) for row in rows if row.name not in accounted_for
    ]

    # A row that chooses among the others is no rival of theirs.
    rivals = {result.decoder: result.repeats for result in results if not result.entrant.nested}
    return Evaluation(
        plan=plan,
        classes=class_names(events),
        files=tuple(recording.path for recording in opened.recordings),
        results=tuple(results),
        comparison=compare(rivals, plan),
        warnings=tuple(warnings),
        failures=tuple(failures),
        simulated=any(recording.info.simulated for recording in opened.recordings),
    )


def _gather_results(
    plan: EvaluationPlan,
    rows: Sequence[Entrant],
    finished: Sequence[PieceResult],
    failed: Sequence[Failure[Piece]],
) -> list[DecoderResult]:
    """Return the result of each entrant that has one. It may lack subjects, but not folds."""
    # A decoder that lost some of its folds would be scored on the easier ones.
    lost_folds = {failure.item.entrant.name for failure in failed if failure.item.n_shares > 1}
    results = []
    for row in rows:
        if row.name in lost_folds:
            continue
        pieces = [piece for piece in finished if piece.entrant_name == row.name]
        result = gather(row, pieces, cross_validated=not plan.tests)
        if result:
            results.append(result)
    return results


def _family(evaluations: dict[str, Evaluation], titles: Iterable[str]) -> dict[str, Evaluation]:
    """Pick the evaluations that have these titles, and correct their p-values together."""
    present = [title for title in titles if title in evaluations]
    corrected = _with_holm([evaluations[title] for title in present])
    return dict(zip(present, corrected, strict=True))


def _with_holm(family: Sequence[Evaluation]) -> list[Evaluation]:
    """Fill in `p_holm`, by Holm's correction over all the rows of these evaluations."""
    p_values = [result.score.p_value for evaluation in family for result in evaluation.results]
    p_holm = iter(holm(p_values))
    corrected = []
    for evaluation in family:
        results = tuple(replace(result, p_holm=next(p_holm)) for result in evaluation.results)
        corrected.append(replace(evaluation, results=results))
    return corrected
