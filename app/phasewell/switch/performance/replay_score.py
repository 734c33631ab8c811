"""A switch on a replayed recording: how its activations match the recording's trials."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np

from phasewell.errors import UserError
from phasewell.recording.base import Recording
from phasewell.recording.label_spelling import spelt_as_in
from phasewell.recording.marks import for_switch
from phasewell.recording.sameness.sketch import holds_sketched
from phasewell.recording.statuses import DISCARDED_LABEL
from phasewell.stream import Event
from phasewell.switch.calibration.training_set import trials_in
from phasewell.switch.guard.check import CHECK_LABEL
from phasewell.switch.model import Model
from phasewell.switch.performance.tally import Span, Tally, hit_spans, outside, tally


@dataclass(frozen=True)
class ReplayTally(Tally):
    """The tally of a replay, and whether the switch had seen that recording in calibration."""

    trained_on_this_file: bool = False
    """Whether it had a file of that name, or else these samples."""
    trained_on_these_samples: bool = False


def score_replay(
    model: Model, recording: Recording, played: range, activations: Sequence[int]
) -> ReplayTally | None:
    """Score a replay against the events that the model was trained on.

    Return None if the samples that were `played` have no such trial.
    """
    calibration = model.calibration
    labels = list(spelt_as_in(recording, calibration.active).values())
    recording = for_switch(recording, labels)
    try:
        trials = trials_in(recording, labels, played, calibration.epoch_s)
    except UserError:  # Its events are too brief to be trials.
        return None
    if not trials or not played:
        return None
    counted = tally_within(recording, trials, played, activations)
    has_its_name = recording.info.name in calibration.files
    is_a_copy = not has_its_name and holds_sketched(model.trained_on, recording, played)
    return ReplayTally(
        **asdict(counted),
        trained_on_this_file=has_its_name or is_a_copy,
        trained_on_these_samples=is_a_copy,
    )


def discarded_spans(recording: Recording) -> list[Span]:
    """Return the spans that count for nothing: discarded trials, and a guard's checks."""
    labels = (DISCARDED_LABEL, CHECK_LABEL)
    discarded = [event for event in recording.events if event.label in labels]
    return hit_spans(discarded, recording.info.sfreq)


def tally_within(
    recording: Recording, trials: Sequence[Event], played: range, activations: Sequence[int]
) -> Tally:
    """Score the activations among the samples that were `played`.

    Gaps and discarded trials are not idle time, and an activation in one is not counted.
    """
    sfreq = recording.info.sfreq
    gap_spans = [(gap.start, gap.stop - 1) for gap in recording.gaps]
    void_spans = discarded_spans(recording) + gap_spans

    is_idle = np.ones(len(played), dtype=bool)
    for first, last in hit_spans(trials, sfreq) + void_spans:
        start = max(first - played.start, 0)
        stop = max(last + 1 - played.start, 0)
        is_idle[start:stop] = False
    idle_minutes = int(is_idle.sum()) / sfreq / 60

    counted = outside(void_spans, [sample for sample in activations if sample in played])
    return tally(counted, trials, sfreq, idle_minutes)


def tally_fields(score: ReplayTally) -> dict[str, object]:
    """Return a replay's score as fields of a job's result."""
    return {
        "n_trials": score.n_trials,
        "n_hits": score.n_hits,
        "n_false": score.n_false,
        "false_per_minute": score.false_per_minute if score.idle_minutes else None,
        "median_latency_s": score.median_latency_s,
        "trained_on_this_file": score.trained_on_this_file,
    }


def tally_lines(score: ReplayTally) -> list[str]:
    """Return a replay's score as lines for a terminal."""
    hits = f"Hits: {score.n_hits} of {score.n_trials} ({score.n_hits / score.n_trials:.0%})"
    if score.median_latency_s is not None:
        hits += f", median latency {score.median_latency_s:.1f} s"
    lines = [f"{hits}."]
    if score.idle_minutes:
        lines.append(
            f"False: {score.n_false} in {score.idle_minutes:.1f} idle minutes, "
            f"{score.false_per_minute:.1f} a minute. Firing at random at that rate would hit "
            f"{score.chance_hit_rate:.0%}."
        )
    if score.trained_on_these_samples:
        lines.append("The switch was trained on some or all of these samples, so this is no test.")
    elif score.trained_on_this_file:
        lines.append("The switch was trained on a file of this name, so this is no test.")
    return lines
