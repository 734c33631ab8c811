"""How many trials the running contrast takes in real EEG, and how often it errs.

Each subject's three runs of imagining a fist make one sitting, and the contrast is looked at after
every trial. Its errors are counted with the fists' labels shuffled, and with events at random times
against all other time, where the two classes' trials differ in length.
"""

import argparse
import sys
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.stats import binomtest

from phasewell.dsp.chain import MapSettings
from phasewell.dsp.conditioning.reference import ReferenceKind
from phasewell.dsp.maps.running.contrast import ALPHA, RunningContrast
from phasewell.dsp.maps.running.shares import TrialShares
from phasewell.engine.threads.contrast.past import PastRun, RunCounter
from phasewell.recording.base import Recording
from phasewell.stream import Event
from tools.benchmarks.pairs import FIST_RUNS, FISTS, REFERENCES, run_of, subjects_with

REST = "T0"
N_CHANNELS = 64
RANDOM_LENGTH_S = 2
RANDOM_PAUSE_S = (4, 12)


@dataclass(frozen=True)
class Outcome:
    """After how many trials of both classes together something first showed, if it ever did."""

    differed_after: int | None
    linked_after: int | None
    n_trials: int


@dataclass
class Outcomes:
    """Those of one reference."""

    fists: list[Outcome] = field(default_factory=list)
    imagery: list[Outcome] = field(default_factory=list)
    imagery_in_one_run: list[Outcome] = field(default_factory=list)
    shuffled: list[Outcome] = field(default_factory=list)
    random_times: list[Outcome] = field(default_factory=list)


def trials_of(run: Recording, names: tuple[str, ...], settings: MapSettings) -> list[TrialShares]:
    counter = RunCounter(names, settings, run.info.channels)
    no_channel = np.zeros(N_CHANNELS, dtype=bool)
    return counter.trials_of(PastRun(run.path.name, lambda: run), no_channel, lambda: False)


def follow(trials: list[TrialShares], settings: MapSettings) -> Outcome:
    """Look at the contrast after every trial, until it has a link."""
    contrast = RunningContrast(2, settings.n_freqs, N_CHANNELS)
    differed_after = None
    for n_trials in range(1, len(trials) + 1):
        findings = contrast.findings(trials[:n_trials])
        if findings.classes_differ and differed_after is None:
            differed_after = n_trials
        if findings.links:
            return Outcome(differed_after, n_trials, len(trials))
    return Outcome(differed_after, None, len(trials))


def relabelled(trials: list[TrialShares], kinds: list[int]) -> list[TrialShares]:
    return [replace(trial, kind=kind) for trial, kind in zip(trials, kinds, strict=True)]


def with_random_events(run: Recording, rng: np.random.Generator) -> Recording:
    sfreq = run.info.sfreq
    steps_s = rng.uniform(*RANDOM_PAUSE_S, size=round(run.duration_s)) + RANDOM_LENGTH_S
    onsets = np.round(np.cumsum(steps_s) * sfreq).astype(int).tolist()
    length = round(RANDOM_LENGTH_S * sfreq)
    events = [Event(onset, length, "random") for onset in onsets if onset < run.n_samples]
    return replace(run, events=tuple(events))


def measure_subject(
    subject: str, reference: ReferenceKind, n_shuffles: int, outcomes: Outcomes
) -> None:
    settings = MapSettings(reference=reference)
    rng = np.random.default_rng([int(subject[1:]), REFERENCES.index(reference)])
    runs = [run_of(subject, run) for run in FIST_RUNS]
    rest = len(FISTS)  # The number of its class.
    by_run = [trials_of(run, (*FISTS, REST), settings) for run in runs]

    fists = [trial for trials in by_run for trial in trials if trial.kind != rest]
    outcomes.fists.append(follow(fists, settings))
    for _ in range(n_shuffles):
        kinds = rng.permutation([trial.kind for trial in fists]).tolist()
        outcomes.shuffled.append(follow(relabelled(fists, kinds), settings))

    imagery = [relabelled(trials, [int(t.kind == rest) for t in trials]) for trials in by_run]
    outcomes.imagery.append(follow([trial for trials in imagery for trial in trials], settings))
    outcomes.imagery_in_one_run += [follow(trials, settings) for trials in imagery]

    at_random = [trials_of(with_random_events(run, rng), ("random",), settings) for run in runs]
    every_trial = [trial for trials in at_random for trial in trials]
    outcomes.random_times.append(follow(every_trial, settings))


def described(outcomes: list[Outcome]) -> str:
    """Say how often the classes differed and a pair passed, and after how many trials."""

    def how_often(counts: list[int | None]) -> str:
        shown = sorted(count for count in counts if count)
        if not shown:
            return "0"
        return f"{len(shown)}, after {shown[0]} to {shown[-1]}, median {np.median(shown):g}"

    n_trials = np.median([outcome.n_trials for outcome in outcomes])
    differed = how_often([outcome.differed_after for outcome in outcomes])
    linked = how_often([outcome.linked_after for outcome in outcomes])
    return f"of {len(outcomes)} with {n_trials:g} trials, differ in {differed}; a link in {linked}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shuffles", type=int, default=3, help="of every subject's labels")
    options = parser.parse_args()

    subjects = subjects_with(FIST_RUNS[0])
    null_outcomes = []
    for reference in REFERENCES:
        outcomes = Outcomes()
        for subject in subjects:
            measure_subject(subject, reference, options.shuffles, outcomes)
        for name, measured in vars(outcomes).items():
            print(f"{reference}, {name.replace('_', ' ')}: {described(measured)}")
        each = zip(subjects, outcomes.fists, strict=True)
        after = ", ".join(f"{subject} {outcome.differed_after or '-'}" for subject, outcome in each)
        print(f"{reference}, the fists differ after: {after}", flush=True)
        null_outcomes += outcomes.shuffled + outcomes.random_times

    n_errors = sum(outcome.differed_after is not None for outcome in null_outcomes)
    errors = binomtest(n_errors, len(null_outcomes))
    low, high = errors.proportion_ci()
    print(f"Errors: {n_errors} of {errors.n}, {errors.statistic:.1%} ({low:.1%} to {high:.1%})")
    return 0 if low <= ALPHA else 1


if __name__ == "__main__":
    sys.exit(main())
