"""A decoder on a replayed recording: what it predicted at each event, and how often rightly."""

from dataclasses import replace

import numpy as np

from phasewell.analysis.evaluation.predictions import balanced_accuracy, choices, credit
from phasewell.analysis.spelling import Speller, speller_in
from phasewell.arrays import Floats
from phasewell.decoders import Decoder
from phasewell.errors import UserError, listing
from phasewell.messages import Message
from phasewell.recording.base import Recording
from phasewell.recording.event_names import classes_in
from phasewell.recording.label_spelling import spelt_as_in
from phasewell.recording.marks import is_discarded, stretches, touches
from phasewell.recording.sameness.sketch import holds_sketched
from phasewell.signals.predictor import Prediction
from phasewell.signals.speller import TARGET, target_log_odds
from phasewell.signals.stage import Reading

_MAX_LISTED = 100
"""With more predictions than this, the terminal gets only their summary."""


class DecoderReplay:
    """Gathers a decoder's predictions while a recording is replayed, and scores them afterwards.

    It raises at once if the decoder does not fit the recording's rate or channels. An event is
    known here by the sample of its onset.
    """

    def __init__(self, decoder: Decoder, recording: Recording) -> None:
        decoder.rows_in(recording.info)
        self.decoder = decoder
        self._recording = recording
        spelt = spelt_as_in(recording, [event.label for event in decoder.events])
        events = [replace(event, label=spelt[event.label]) for event in decoder.events]
        classes = classes_in(recording, events)
        self._speller = speller_in(recording) if TARGET in decoder.classes else None
        self._true_classes = _events_to_predict(decoder, recording, classes, self._speller)
        self._predictions: dict[int, Prediction] = {}

    @property
    def onsets(self) -> tuple[int, ...]:
        """The samples of the events to predict at."""
        return tuple(sorted(self._true_classes))

    def check_events(self) -> None:
        """Refuse a recording that has none of the events to predict at."""
        if not self._true_classes:
            raise UserError(
                Message(
                    "The decoder predicts at the events {wanted}, and {recording} has: {present}. "
                    "Replay a recording of the same task.",
                    wanted=listing(event.label for event in self.decoder.events),
                    recording=self._recording.info.name,
                    present=listing(self._recording.event_counts),
                )
            )

    def hear(self, news: Reading | Prediction) -> None:
        """Keep a prediction of the signal worker's.

        After a seek an epoch may come again, and then a usable prediction of it stands.
        """
        if isinstance(news, Prediction):
            earlier = self._predictions.get(news.onset)
            if earlier is None or not earlier.is_usable:
                self._predictions[news.onset] = news

    def result(self) -> tuple[dict[str, object], list[str]]:
        """Return the predictions and their scores, as fields for JSON and lines for a terminal."""
        decoder = self.decoder
        self._predict_before_joins()
        onsets = sorted(self._predictions)
        usable = self._usable()
        n_unusable = len(onsets) - len(usable)
        n_undecided = sum(not self._predicted_class(onset) for onset in usable)
        accuracy, balanced = self._accuracies(usable)
        no_test = self._why_no_test(onsets)
        fields: dict[str, object] = {
            "decoder": decoder.name,
            "classes": decoder.classes,
            "predictions": [self._prediction_fields(onset) for onset in onsets],
            "accuracy": accuracy,
            "balanced_accuracy": balanced,
            "n_undecided": n_undecided,
        }

        lines = []
        if len(onsets) <= _MAX_LISTED:
            lines += [self._prediction_line(onset) for onset in onsets]
        lines.append(
            f"Predictions by {decoder.name}: {len(onsets)}, {n_unusable} of them unusable."
        )
        if n_undecided:
            lines.append(f"It made no choice in {n_undecided}, which count as misses.")
        if accuracy is not None:
            chance = 1 / len(decoder.classes)
            lines.append(f"Accuracy {accuracy:.1%}; balanced {balanced:.1%}, chance {chance:.1%}.")
            scored = {self._true_classes[onset] for onset in usable}
            unscored = [name for name in decoder.classes if name not in scored]
            if unscored:
                lines.append(f"No epoch of {listing(unscored)} was scored, so that proves little.")
        if no_test:
            lines.append(no_test)
        if self._speller:
            text = self._speller.spell(self._target_log_odds())
            fields["text"] = text
            lines.append(f"Spelled: {text}")
        fields["trained_on_this_file"] = bool(no_test)
        return fields, lines

    def _predict_before_joins(self) -> None:
        """Predict the epochs that end just at a join, whose last sample a replay makes a gap."""
        from phasewell.analysis.trials import raw_epoch

        decoder = self.decoder
        rows = decoder.rows_in(self._recording.info)
        for join in self._recording.joins:
            onset = join - decoder.epoch[1]
            if onset in self._predictions:
                probabilities = decoder.predict(raw_epoch(self._recording, decoder, rows, onset))
                self._predictions[onset] = Prediction(onset, decoder.classes, probabilities)

    def _usable(self) -> dict[int, Floats]:
        return {
            onset: prediction.probabilities
            for onset, prediction in self._predictions.items()
            if prediction.is_usable
        }

    def _why_no_test(self, onsets: list[int]) -> str:
        """Say so if the decoder was trained on the epochs at these onsets, as far as is known."""
        if self._recording.path.name in self.decoder.files:
            return "The decoder was trained on a file of this name, so this is no test."
        if not onsets:
            return ""
        start, stop = self.decoder.epoch
        played = range(max(onsets[0] + start, 0), min(onsets[-1] + stop, self._recording.n_samples))
        if holds_sketched(self.decoder.trained_on, self._recording, played):
            return "The decoder was trained on some or all of these samples, so this is no test."
        return ""

    def _predicted_class(self, onset: int) -> str | None:
        """Return the likeliest class, or None for a tie or an unusable epoch."""
        (chosen,) = choices(self._predictions[onset].probabilities[np.newaxis])
        if not chosen.any():
            return None
        return self.decoder.classes[int(chosen.argmax())]

    def _prediction_fields(self, onset: int) -> dict[str, object]:
        prediction = self._predictions[onset]
        return {
            "onset_s": onset / self._recording.info.sfreq,
            "class": self._true_classes[onset],
            "predicted": self._predicted_class(onset),
            "probabilities": prediction.probabilities.tolist() if prediction.is_usable else None,
        }

    def _prediction_line(self, onset: int) -> str:
        onset_s = onset / self._recording.info.sfreq
        true_class = self._true_classes[onset] or "flash"
        predicted = self._predicted_class(onset) or "none"
        line = f"{onset_s:8.2f} s  {true_class} -> {predicted}"
        prediction = self._predictions[onset]
        if prediction.is_usable:
            line += f" ({prediction.probabilities.max():.2f})"
        return line

    def _accuracies(self, usable: dict[int, Floats]) -> tuple[float, float] | tuple[None, None]:
        """Return the plain and the balanced accuracy over the events whose class is known."""
        known_labels = []
        rows = []
        for onset, row in usable.items():
            true_class = self._true_classes[onset]
            if true_class:
                known_labels.append(self.decoder.classes.index(true_class))
                rows.append(row)
        if not rows:
            return None, None
        labels = np.array(known_labels)
        probabilities = np.array(rows)
        accuracy = float(credit(probabilities, labels).mean())
        return accuracy, balanced_accuracy(labels, probabilities)

    def _target_log_odds(self) -> dict[int, float]:
        return {onset: target_log_odds(found) for onset, found in self._predictions.items()}


def _events_to_predict(
    decoder: Decoder, recording: Recording, classes: dict[str, str], speller: Speller | None
) -> dict[int, str | None]:
    """Return the true class at each onset. The flashes of a free speller have none.

    Discarded trials are left out, and so are epochs that touch a stretch that is marked as bad.
    """
    true_classes: dict[int, str | None] = {}
    if speller:
        for flashes in speller.letters:
            for onset, _ in flashes:
                true_classes[onset] = None
    for event in recording.events:
        if event.label in classes and not is_discarded(event):
            true_classes[event.sample] = classes[event.label]
    bad_stretches = stretches(recording)
    start, stop = decoder.epoch
    return {
        onset: true_class
        for onset, true_class in true_classes.items()
        if not touches(bad_stretches, onset + start, onset + stop)
    }
