"""Score the decoders on public recordings. Prints every figure of `docs/decoders.md`.

Run it with the environment's Python, as in `.venv/bin/python -m tools.benchmarks.decoders`.
"""

import argparse
import time
import timeit
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from phasewell import open_recording
from phasewell.analysis.evaluation import report
from phasewell.analysis.evaluation.pieces import Piece, run_piece
from phasewell.analysis.evaluation.predictions import Predictions, balanced_accuracy
from phasewell.analysis.evaluation.results import Evaluation, EvaluationPlan, evaluate
from phasewell.analysis.evaluation.scores import score
from phasewell.analysis.evaluation.sweep import Entrant
from phasewell.analysis.spelling import speller_in
from phasewell.analysis.trials import Selection, class_events, fit_decoder, raw_epoch
from phasewell.decoders import Decoder
from phasewell.recording.base import Recording
from phasewell.stream import Event
from tools.benchmarks.parts.material import data_folder
from tools.benchmarks.parts.plain_riemann import plain_riemann
from tools.benchmarks.switch import LATER_SUBJECTS

HANDS = Selection(("T1", "T2"))
FLASHES = Selection(("target", "nontarget"))
FISTS = Selection(("left=T1@R04+R08+R12", "right=T2@R04+R08+R12", "both=T1@R06+R10+R14"))
RECIPES = ("riemann", "mcps", "mfcc-svm", "wavelet-forest", "mind-wandering", "tss", "erp")

_FLASHES_PER_SEQUENCE = 12  # Each row and each column of the speller's grid flashes once.
_N_PERMUTATIONS = 100  # For each subject in `null`.
_SLIDING_S = 1.0  # The usual window of continuous feedback.
_SLIDES_PER_WINDOW = 4


def motor(subject: str = "*", runs: tuple[int, ...] = (4, 8, 12)) -> tuple[Path, ...]:
    """The files of PhysioNet's motor data. By default, everyone's imagery of left and right."""
    folder = data_folder() / "motor"
    paths = [path for run in runs for path in folder.glob(f"S{subject}R{run:02}.edf")]
    return tuple(sorted(paths))


def evaluate_and_print(plan: EvaluationPlan) -> Evaluation:
    evaluation = evaluate(plan)
    lines: list[str] = [report.heading(evaluation)]
    lines += report.aligned(report.score_table(evaluation))
    if evaluation.comparison:
        lines.append(report.comparison_sentence(evaluation.comparison))
        lines += report.aligned(report.pair_table(evaluation.comparison))
    for result in evaluation.results:
        lines += report.remarks(result, evaluation.classes)
    print(*lines, *evaluation.warnings, *evaluation.failures, "", sep="\n", flush=True)
    return evaluation


def speller(jobs: int) -> None:
    """Train on one P300 run and test on another. Then spell that from fewer flashes too."""
    training = data_folder() / "bci2000" / "eeg3_1.dat"
    test = data_folder() / "bci2000" / "eeg3_2.dat"
    decoders = ("erp", "erp+xdawn+logistic")
    evaluate_and_print(EvaluationPlan((training,), decoders, FLASHES, tests=(test,), jobs=jobs))

    decoder = fit_decoder([training], "erp", FLASHES)[0]
    recording = open_recording(test)
    rows = decoder.rows_in(recording.info)
    grid = speller_in(recording)
    assert grid
    evidence = {}  # For the onset of each flash, the log odds that it was a target.
    for flashes in grid.letters:
        for onset, _ in flashes:
            probabilities = decoder.predict(raw_epoch(recording, decoder, rows, onset))
            log_target, log_nontarget = np.log(probabilities)
            evidence[onset] = log_target - log_nontarget

    for n_sequences in (1, 2, 3, 15):
        n_flashes = _FLASHES_PER_SEQUENCE * n_sequences
        shortened = replace(grid, letters=tuple(flashes[:n_flashes] for flashes in grid.letters))
        print(f"From {n_sequences} sequences: {shortened.spell(evidence)}")


def hands(jobs: int) -> None:
    """Every recipe on left against right fist, and then `riemann` beside plain pyRiemann."""
    evaluation = evaluate_and_print(EvaluationPlan(motor(), RECIPES, HANDS, jobs=jobs))
    plain_accuracies = []
    for subject, ours in evaluation.results[0].by_subject.items():
        plain = plain_riemann(motor(subject.removeprefix("S")))
        plain_accuracies.append(plain)
        print(f"{subject}: riemann {ours.balanced_accuracy:.1%}, pyRiemann {plain:.1%}")
    print(f"pyRiemann's mean: {np.mean(plain_accuracies):.1%}")


def laplacian(jobs: int) -> None:
    """`mcps` on left against right fist: as it is, and with the Laplacian in two ways."""
    decoders = ("mcps", "mcps+clusters:reference=laplacian", "mcps:reference=laplacian")
    evaluation = evaluate_and_print(EvaluationPlan(motor(), decoders, HANDS, jobs=jobs))
    for name, result in zip(decoders, evaluation.results, strict=True):
        groups: dict[str, list[float]] = {"first twelve": [], "later twelve": []}
        for subject, scored in result.by_subject.items():
            group = "later twelve" if subject in LATER_SUBJECTS else "first twelve"
            groups[group].append(scored.balanced_accuracy)
        means = (f"{group} {np.mean(accuracies):.1%}" for group, accuracies in groups.items())
        print(f"{name}: {', '.join(means)}")


def subjects(jobs: int) -> None:
    """One decoder for all subjects: pooled, and with each subject left out."""
    plan = EvaluationPlan(motor(), ("riemann",), HANDS, jobs=jobs)
    evaluate_and_print(replace(plan, scheme="pooled"))
    evaluate_and_print(replace(plan, scheme="leave-subject-out"))


def fists(jobs: int) -> None:
    """Left, right and both fists. PLV and log power get the same three channels as TSS."""
    paths = motor("042", (4, 6, 8, 10, 12, 14))
    choice = replace(FISTS, channels=("C3", "FCz", "C4"))
    decoders = ("tss-published", "tss", "plv", "logvar")
    evaluate_and_print(EvaluationPlan(paths, decoders, choice, jobs=jobs))


def null(jobs: int) -> None:
    """How often the quick test calls permuted labels above chance. It should be 5% or less."""
    for name in ("logvar+lda", "tss"):
        verdicts = []
        for subject in ("001", "002", "004", "007"):
            paths = motor(subject)
            plan = EvaluationPlan(paths, choice=HANDS, n_refits=_N_PERMUTATIONS)
            recordings = [open_recording(path) for path in paths]
            verdicts += _verdicts_on_refits(_held_out_predictions(name, plan, recordings))
        print(f"{name}: {np.mean(verdicts):.1%} of {len(verdicts)} permutations above chance")


def _held_out_predictions(
    decoder: str, plan: EvaluationPlan, recordings: Sequence[Recording]
) -> Predictions:
    """Cross-validate one decoder, and return its predictions for the usable epochs."""
    events = class_events(recordings, plan.choice.classes)
    piece = Piece(plan, Entrant(decoder, decoder), events)
    predictions = Predictions.joined(run_piece(piece).repeats[0])
    return predictions.where(predictions.usable)


def _verdicts_on_refits(predictions: Predictions) -> list[bool]:
    """For each refit with permuted labels, whether the quick test calls it above chance.

    A refit keeps only whether each choice was right. With two classes that gives the choice.
    """
    without_refits = replace(predictions, refit_labels=predictions.refit_labels[:, :0])
    verdicts = []
    for labels, credit in zip(predictions.refit_labels.T, predictions.refit_credit.T, strict=True):
        chosen = np.where(credit > 0.5, labels, 1 - labels)
        refit = replace(without_refits, labels=labels, probabilities=np.eye(2)[chosen])
        verdicts.append(score(refit, cross_validated=True).above_chance)
    return verdicts


def runs(jobs: int) -> None:
    """Meaningless labels on real rest: 10 A in one run, and 4 A among 40 B in a later one."""
    verdicts = []
    for path, seed in product(sorted((data_folder() / "rest").glob("*_1.edf")), range(12)):
        rest = open_recording(path)
        mixed = np.random.default_rng(seed).permutation(["A"] * 4 + ["B"] * 40).tolist()
        pair = (
            _labelled(rest, "0.edf", ["A"] * 10, first_trial=2),
            _labelled(rest, "1.edf", mixed, first_trial=40),
        )
        plan = EvaluationPlan(pair, choice=Selection(("A", "B")))
        for name in ("riemann", "logvar+lda"):
            predictions = _held_out_predictions(name, plan, pair)
            verdicts.append(score(predictions, cross_validated=True).above_chance)
    print(f"{sum(verdicts)} of {len(verdicts)} tests above chance")


def _labelled(rest: Recording, name: str, labels: Sequence[str], first_trial: int) -> Recording:
    """The rest as a run of its own. It is cut into trials of 2 s, and some in a row get labels."""
    length = round(2 * rest.info.sfreq)
    events = tuple(
        Event(trial * length, length, label) for trial, label in enumerate(labels, first_trial)
    )
    return replace(rest, path=Path(name), events=events)


def sliding(jobs: int) -> None:
    """How often one sliding second is right, after training on whole trials and on windows.

    Each subject's first two runs train `riemann`, and every trial of the third is tested.
    """
    for window_s in (None, _SLIDING_S):
        accuracies = []
        for test in motor(runs=(12,)):
            training = motor(test.name[1:4], (4, 8))
            decoder = fit_decoder(training, "riemann", replace(HANDS, window_s=window_s))[0]
            accuracies.append(_sliding_accuracy(decoder, open_recording(test)))
        trained_on = f"windows of {window_s:g} s" if window_s else "whole trials"
        by_subject = ", ".join(f"{accuracy:.0%}" for accuracy in accuracies)
        print(f"Trained on {trained_on}: {np.mean(accuracies):.1%} ({by_subject})")


def _sliding_accuracy(decoder: Decoder, recording: Recording) -> float:
    """Return the balanced accuracy over all the windows that lie within a trial."""
    length = round(_SLIDING_S * decoder.sfreq)
    decoder = decoder.over(length)
    rows = decoder.rows_in(recording.info)
    labels = []
    probabilities = []
    for event in recording.events:
        if event.label not in decoder.classes:
            continue
        for stop in range(event.sample + length, event.stop + 1, length // _SLIDES_PER_WINDOW):
            labels.append(decoder.classes.index(event.label))
            probabilities.append(decoder.predict(raw_epoch(recording, decoder, rows, stop)))
    return balanced_accuracy(np.array(labels), np.array(probabilities))


def speed(jobs: int) -> None:
    """The median time of one prediction, for every recipe."""
    paths = motor("015", (4,))
    recording = open_recording(paths[0])
    for name in RECIPES:
        decoder = fit_decoder(paths, name, HANDS)[0]
        epoch = raw_epoch(recording, decoder, decoder.rows_in(recording.info), 4000)
        times_s = timeit.repeat(partial(decoder.predict, epoch), number=1, repeat=21)
        print(f"{name}: {1000 * np.median(times_s):.1f} ms a prediction, on {epoch.shape}")


def sliding_speed(jobs: int) -> None:
    """The processor time of `riemann` on one sliding second, at 32 channels and 256 Hz."""
    recording = open_recording(motor("015", (4,))[0])
    # Taken to be at 256 Hz, its samples cost what any others would.
    recording = replace(recording, info=replace(recording.info, sfreq=256.0))
    channels = recording.info.names[:32]
    choice = replace(HANDS, channels=channels, window_s=_SLIDING_S)
    trained = fit_decoder([recording], "riemann", choice)[0]
    decoder = trained.over(trained.window_samples)
    window = np.random.default_rng(0).normal(0, 10, (len(channels), decoder.n_samples))
    predict = partial(decoder.predict, window)
    n_calls = 100  # Enough for the coarse clock of Windows.
    times_s = timeit.repeat(predict, timer=time.process_time, number=n_calls, repeat=11)
    each_ms = 1000 * np.median(times_s) / n_calls
    print(f"{each_ms:.2f} ms a prediction, on {window.shape} with its lead-in")


# Each is given the number of processes, whether or not it can use them.
PARTS = {
    part.__name__: part
    for part in (
        speller,
        hands,
        laplacian,
        subjects,
        fists,
        null,
        runs,
        sliding,
        speed,
        sliding_speed,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=PARTS)
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    for name in options.only or PARTS:
        print(f"\n## {name}", flush=True)
        PARTS[name](options.jobs)


if __name__ == "__main__":
    main()
