"""What a sitting's result says of the trials that the program discarded."""

from phasewell.experiment.sitting.state import Sitting
from phasewell.jobs.live.results import Conducted, SpoiledTrial
from phasewell.messages import Message, plural

_MOST_REASONS = 3
"""So many of the trials are named in words. The JSON and the runs' events have them all."""


def with_spoiled_trials(result: Conducted, sitting: Sitting) -> Conducted:
    """Add the spoiled trials of the whole sitting, with those from before it was resumed."""
    run_numbers = {slot.serial: number for number, slot in enumerate(sitting.state.slots, 1)}
    trials = []
    reasons = []
    for run in sitting.state.runs:
        for spoiled in run.spoiled:
            trial = SpoiledTrial(
                recording=sitting.destination.root / run.header,
                trial=spoiled.trial,
                condition=spoiled.condition,
                reason=spoiled.reason,
                repeated=spoiled.repeated,
            )
            trials.append(trial)
            reason = Message(
                "Run {run}, trial {trial}: {reason}",
                run=run_numbers[run.serial],
                trial=spoiled.trial,
                reason=spoiled.reason,
            )
            reasons.append(reason)

    sentences = [*_counts(trials), *reasons[:_MOST_REASONS]]
    fields = {"spoiled_trials": trials, "remarks": [*sentences, *result.remarks]}
    return result.extended(Conducted, sentences, fields)


def _counts(trials: list[SpoiledTrial]) -> list[Message]:
    if not trials:
        return []
    text = plural(
        "{n} trial did not go as planned, and was discarded. Repeated: {n_repeated}.",
        "{n} trials did not go as planned, and were discarded. Repeated: {n_repeated}.",
        len(trials),
        n_repeated=sum(trial.repeated for trial in trials),
    )
    return [text]
