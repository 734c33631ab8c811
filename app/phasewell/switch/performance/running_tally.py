"""The score of a switch on a recording that is still being replayed."""

from collections.abc import Sequence
from dataclasses import dataclass

from phasewell.errors import UserError
from phasewell.recording.base import Recording
from phasewell.recording.label_spelling import spelt_as_in
from phasewell.recording.marks import for_switch
from phasewell.stream import Event
from phasewell.switch.calibration.training_set import trials_in
from phasewell.switch.model import Model
from phasewell.switch.performance.replay_score import discarded_spans
from phasewell.switch.performance.tally import hit_spans, outside


@dataclass(frozen=True)
class TallySoFar:
    """A switch's hits and false activations in the part of a recording that has been played."""

    marks: tuple[Event, ...]
    """An event labelled "hit" for each hit, and one labelled "false" for each false activation."""
    n_hits: int
    n_trials: int
    n_false: int


class RunningTally:
    """Scores a replay as it goes, against the events that the model was trained on.

    `spans` has the span in which each trial can be hit. It is empty if there are no such trials.
    """

    def __init__(self, model: Model, recording: Recording) -> None:
        calibration = model.calibration
        labels = list(spelt_as_in(recording, calibration.active).values())
        recording = for_switch(recording, labels)
        try:
            trials = trials_in(recording, labels, recording.span(), calibration.epoch_s)
        except UserError:  # Its events are too brief to be trials.
            trials = ()
        self.spans = hit_spans(trials, recording.info.sfreq)
        self._void_spans = discarded_spans(recording)

    def within(self, played: range, activations: Sequence[int]) -> TallySoFar:
        """Score the activations among the samples that were `played`.

        A trial counts once it is hit or over. One that began before `played` does not count.
        """
        counted = outside(self._void_spans, [sample for sample in activations if sample in played])
        false_activations = outside(self.spans, counted)

        hits = []
        n_missed = 0
        for first, last in self.spans:
            if first not in played:
                continue
            in_trial = [sample for sample in counted if first <= sample <= last]
            if in_trial:
                hits.append(in_trial[0])
            elif last < played.stop:
                n_missed += 1

        marks = [Event(sample, 0, "hit") for sample in hits]
        marks += [Event(sample, 0, "false") for sample in false_activations]
        return TallySoFar(
            marks=tuple(marks),
            n_hits=len(hits),
            n_trials=len(hits) + n_missed,
            n_false=len(false_activations),
        )
