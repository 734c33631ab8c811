"""Score the switch on public recordings, and on eight simulated hours. See `docs/switch.md`.

Run it with the environment's Python, as in `.venv/bin/python -m tools.benchmarks.switch`.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace

from phasewell import open_recording
from phasewell.engine.threads.decider import Decider, News
from phasewell.recording.base import Recording
from phasewell.stream import Block
from phasewell.switch.brain_switch import Decision, Switch
from phasewell.switch.calibration.cross_validation import BOTH, COVARIANCES, MCPS
from phasewell.switch.calibration.training import train_switch
from phasewell.switch.calibration.training_set import training_set
from phasewell.switch.calibration.verdict import judge
from phasewell.switch.model import Model
from phasewell.switch.performance.replay_score import score_replay
from phasewell.switch.performance.tally import Tally
from tools.benchmarks.parts.calibration_memory import calibration_memory
from tools.benchmarks.parts.material import data_folder
from tools.benchmarks.parts.plain_switch import plain_activations
from tools.benchmarks.parts.simulated_day import simulated_day

# In PhysioNet's motor data, run R01 is rest with the eyes open and R02 with them closed. In R04,
# R08 and R12 the subject imagines moving the left fist (T1) or the right (T2), or rests (T0).
ACTIVE = ("T1", "T2")
BUDGET = 2.0  # False activations a minute.

LATER_SUBJECTS = {f"S{number:03}" for number in range(24, 36)}
"""Those who played no part in developing the classifier, or the switch of clusters."""

LOOSE = "C3"
"""The electrode that is made to fail. It lies over a hand's area, so it is a bad one to lose."""

LOOSE_S = (30, 90)
"""When it goes flat, and when it mends."""


def subjects(needing: str) -> Iterator[tuple[str, dict[str, Recording]]]:
    """Each subject who has the run `needing`, as "S001", with all their runs by name, as "R04"."""
    folder = data_folder() / "motor"
    for path in sorted(folder.glob(f"S*{needing}.edf")):
        subject = path.stem.removesuffix(needing)
        run_paths = sorted(folder.glob(f"{subject}R*.edf"))
        yield subject, {run.stem.removeprefix(subject): open_recording(run) for run in run_paths}


def activations(model: Model, recording: Recording, start: int = 0) -> list[int]:
    """The samples at which the switch fires, when it is fed the recording from `start` on."""
    signal = recording.read(start)[model.rows_in(recording.info)]
    return [decision.sample for decision in Switch(model, start).process(signal) if decision.fired]


def activations_with_loose_electrode(model: Model, recording: Recording) -> list[int]:
    """The samples at which a live switch fires, if an electrode is flat for part of the time."""
    signal = recording.read()
    start, stop = (round(seconds * model.sfreq) for seconds in LOOSE_S)
    signal[recording.info.pick([LOOSE]), start:stop] = 0
    news: list[News] = []
    rows = model.rows_in(recording.info)
    Decider(model, rows, 0, news.append, watch_electrodes=True).take(Block(0, signal))
    return [entry.sample for entry in news if isinstance(entry, Decision) and entry.fired]


def scored(model: Model, test: Recording, fired: list[int] | None = None) -> Tally:
    """Count hits and false activations among `fired`, which by default are the model's own."""
    if fired is None:
        fired = activations(model, test)
    return score_replay(model, test, test.span(), fired) or Tally()


def cell(tally: Tally) -> str:
    """The hit rate and the false activations a minute, as "80% at 1.5"."""
    return f"{tally.n_hits / tally.n_trials:.0%} at {tally.false_per_minute:.1f}"


def row(*cells: object) -> None:
    """Print a row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def imagery() -> None:
    """Calibrate four kinds of switch on runs 4 and 8, and score them on run 12.

    A star marks a subject for whom calibration chose mCPS.
    """
    contestants = (
        "Phasewell",
        f"{LOOSE} loose",
        "Clusters only",
        f"The same, {LOOSE} loose",
        "Always both",
        "Plain pyRiemann",
    )
    row("Subject", *contestants, "At random", "Latency", "Of the clusters", "Verdict")
    totals = {group: [Tally() for _ in contestants] for group in ("First 12", "Later 12", "All")}
    for subject, runs in subjects("R12"):
        training = [runs["R04"], runs["R08"]]
        test = runs["R12"]
        data = training_set(training, ACTIVE)
        usual = train_switch(data, BUDGET)
        clusters_only = train_switch(data, BUDGET, features=MCPS)
        tallies = [
            scored(usual, test),
            scored(usual, test, activations_with_loose_electrode(usual, test)),
            scored(clusters_only, test),
            scored(clusters_only, test, activations_with_loose_electrode(clusters_only, test)),
            scored(train_switch(data, BUDGET, features=BOTH), test),
            scored(usual, test, plain_activations(training, test, ACTIVE, BUDGET)),
        ]
        for group in ("Later 12" if subject in LATER_SUBJECTS else "First 12", "All"):
            pairs = zip(totals[group], tallies, strict=True)
            totals[group] = [total + tally for total, tally in pairs]
        chose_mcps = usual.calibration.features != COVARIANCES
        title = f"{subject}*" if chose_mcps else subject
        row(title, *_imagery_cells(tallies), judge(usual.calibration))
    for group, tallies in totals.items():
        row(group, *_imagery_cells(tallies), "")


def _imagery_cells(tallies: list[Tally]) -> list[str]:
    """A cell for each contestant, the usual switch's chance and latency, and the clusters'."""
    ours, _, clusters_only, *_ = tallies
    return [
        *map(cell, tallies),
        f"{ours.chance_hit_rate:.0%}",
        f"{ours.median_latency_s or 0:.1f} s",
        f"{clusters_only.median_latency_s or 0:.1f} s",
    ]


def free_rest() -> None:
    """Count false activations in the second half of a rest, with and without its first half
    in the calibration.
    """
    row("Subject", "False in the second half, without --idle", "With it", "R12 with it")
    total_without = 0
    total_with = 0
    total_cued = Tally()
    minutes = 0.0
    for subject, runs in subjects("R01"):
        cued = [runs["R04"], runs["R08"]]
        rest = runs["R01"]
        half = rest.n_samples // 2
        first_half = replace(rest, n_samples=half)
        without_idle = train_switch(training_set(cued, ACTIVE), BUDGET)
        with_idle = train_switch(training_set(cued, ACTIVE, [first_half]), BUDGET)

        n_without = len(activations(without_idle, rest, half))
        n_with = len(activations(with_idle, rest, half))
        tally = scored(with_idle, runs["R12"])
        row(subject, n_without, n_with, cell(tally))

        total_without += n_without
        total_with += n_with
        total_cued += tally
        minutes += half / rest.info.sfreq / 60
    row(
        "All",
        f"{total_without / minutes:.1f} a minute",
        f"{total_with / minutes:.1f} a minute",
        cell(total_cued),
    )


def eyes_closed() -> None:
    """Calibrate a switch for closing the eyes on the first halves of two rests, and try it on
    the second halves.
    """
    row("Subject", "Window AUC", "Eyes closed: first activation", "Eyes open: activations")
    for subject, runs in subjects("R02"):
        opened = runs["R01"]
        closed = runs["R02"]
        half = opened.n_samples // 2
        idle = [replace(opened, n_samples=half)]
        task = [replace(closed, n_samples=half)]
        model = train_switch(training_set([], (), idle, all_task=task), BUDGET)

        auc = model.calibration.auc_by_features[model.calibration.features]
        fired = activations(model, closed, half)
        first = f"{(fired[0] - half) / model.sfreq:.1f} s" if fired else "never"
        row(subject, f"{auc:.2f}", first, len(activations(model, opened, half)))


PARTS = {
    "imagery": imagery,
    "rest": free_rest,
    "eyes": eyes_closed,
    "simulated": simulated_day,
    "memory": calibration_memory,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(PARTS), action="append")
    for name in parser.parse_args().only or PARTS:
        print(f"\n{name}")
        PARTS[name]()


if __name__ == "__main__":
    main()
