"""A decoder on a replayed recording: what it predicted at each event, and how often rightly."""

import math

import numpy as np

from phasewell.analysis.evaluation.scores import choices, credit
from phasewell.analysis.spelling import TARGET, speller_in
from phasewell.arrays import Floats
from phasewell.decoders import Decoder
from phasewell.engine.threads.event_classifier import EventClassifier
from phasewell.errors import UserError, listing
from phasewell.recording.base import Recording
from phasewell.recording.event_names import classes_in
from phasewell.recording.marks import is_discarded, stretches, touches
from phasewell.stream import Event

_MOST_LISTED = 100


class DecoderReplay:
    """Raises at once if the decoder does not fit the recording."""

    def __init__(self, decoder: Decoder, recording: Recording) -> None:
        self._decoder, self._recording = decoder, recording
        self._rows = decoder.rows_in(recording.info)
        classes = classes_in(recording, decoder.events)
        self._speller = speller_in(recording) if TARGET in decoder.classes else None
        letters = self._speller.letters if self._speller else ()
        # A free speller's flashes have no class.
        self._wanted: dict[int, str | None] = {at: None for own in letters for at, _ in own}
        labelled = (e for e in recording.events if e.label in classes and not is_discarded(e))
        self._wanted |= {event.sample: classes[event.label] for event in labelled}
        bad, (start, stop) = stretches(recording), decoder.epoch
        self._wanted = {
            at: name for at, name in self._wanted.items() if not touches(bad, at + start, at + stop)
        }
        if not self._wanted:
            raise UserError(
                f"The decoder predicts at the events {listing(e.label for e in decoder.events)}, "
                f"and {recording.info.name} has: {listing(recording.event_counts)}. "
                "Replay a recording of the same task."
            )
        self._found: dict[int, Floats] = {}

    def consumer(self) -> EventClassifier:
        """One for each unbroken pass. After a seek, what is known is not predicted again."""
        return EventClassifier(self._decoder, self._rows, self._is_wanted, self._keep)

    def result(self) -> tuple[dict[str, object], list[str]]:
        """Fields for JSON, and lines for the terminal."""
        decoder, sfreq = self._decoder, self._recording.info.sfreq
        found = sorted(self._found.items())
        rows = [
            {
                "onset_s": at / sfreq,
                "class": self._wanted[at],
                "predicted": self._choice(own),
                "probabilities": None if np.isnan(own[0]) else own.tolist(),
            }
            for at, own in found
        ]
        n_unusable = sum(row["probabilities"] is None for row in rows)
        accuracy, balanced = self._accuracies()
        fields = {"decoder": decoder.name, "classes": decoder.classes, "predictions": rows}
        scores: dict[str, object] = {"accuracy": accuracy, "balanced_accuracy": balanced}
        scores["n_undecided"] = n_undecided = sum(not row["predicted"] for row in rows) - n_unusable
        lines = [
            f"{at / sfreq:8.2f} s  {self._wanted[at] or 'flash'} -> {self._choice(own) or 'none'}"
            + ("" if np.isnan(own[0]) else f" ({own.max():.2f})")
            for at, own in (found if len(found) <= _MOST_LISTED else ())
        ]
        lines.append(f"Predictions by {decoder.name}: {len(rows)}, {n_unusable} of them unusable.")
        if n_undecided:
            lines.append(f"It made no choice in {n_undecided}, which count as misses.")
        if accuracy is not None:
            chance = 1 / len(decoder.classes)
            lines.append(f"Accuracy {accuracy:.1%}; balanced {balanced:.1%}, chance {chance:.1%}.")
            scored = {self._wanted[at] for at in self._usable()}
            if missing := [name for name in decoder.classes if name not in scored]:
                lines.append(f"No epoch of {listing(missing)} was scored, so that proves little.")
        if trained_on := self._recording.path.name in decoder.files:
            lines.append("The decoder was trained on a file of this name, so this is no test.")
        if self._speller:
            scores["text"] = self._speller.spell(self._evidence())
            lines.append(f"Spelled: {scores['text']}")
        return {**fields, **scores, "trained_on_this_file": trained_on}, lines

    def _is_wanted(self, event: Event) -> bool:
        known = self._found.get(event.sample)
        return event.sample in self._wanted and (known is None or bool(np.isnan(known[0])))

    def _keep(self, event: Event, probabilities: Floats) -> None:
        self._found[event.sample] = probabilities

    def _choice(self, probabilities: Floats) -> str | None:
        (shares,) = choices(probabilities[np.newaxis])
        return self._decoder.classes[int(shares.argmax())] if shares.max() == 1 else None

    def _usable(self) -> dict[int, Floats]:
        return {at: own for at, own in self._found.items() if not np.isnan(own[0])}

    def _accuracies(self) -> tuple[float, float] | tuple[None, None]:
        known = [(name, own) for at, own in self._usable().items() if (name := self._wanted[at])]
        if not known:
            return None, None
        labels = np.array([self._decoder.classes.index(name) for name, _ in known])
        right = credit(np.array([own for _, own in known]), labels)
        recalls = [right[labels == label].mean() for label in np.unique(labels)]
        return float(right.mean()), float(np.mean(recalls))

    def _evidence(self) -> dict[int, float]:
        target = self._decoder.classes.index(TARGET)
        return {
            at: math.log(own[target] / np.delete(own, target).sum())
            for at, own in self._usable().items()
        }
