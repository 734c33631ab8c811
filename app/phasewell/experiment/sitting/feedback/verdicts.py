"""What a decoder found: a mark for right or wrong, the recognised item, or an alert."""

import math
from concurrent.futures import Future
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from phasewell.arrays import Floats
from phasewell.experiment.protocol.timeline import DECIDING_S, Cue, Moment
from phasewell.experiment.sitting.feedback.asking import Asking
from phasewell.experiment.sitting.presenter import Presenter, Stage
from phasewell.experiment.sitting.run_log import TrialRecord
from phasewell.signals.predictor import Prediction, item_of_class

if TYPE_CHECKING:
    from phasewell.decoders import Decoder

_ALERT_EVERY_S = 1.0
"""How often the decoder is asked about the watched class."""
_ALERT_PROBABILITY = 0.7
"""Above this, the watched class counts as likely."""
_ALERT_TIMES_RUNNING = 2
"""How many times running the class must be likely to set off the alert."""
_ALERT_QUIET_S = 15.0
"""The least time between two alerts."""
_ALERT_VOLUME = 0.5


class Verdicts:
    """Plays the phases that show one prediction at a time.

    Each method is told when its cue is due, and returns when the next one is. A late prediction
    puts off what follows, and is never taken for a missing one.
    """

    def __init__(self, presenter: Presenter, stage: Stage, asking: Asking) -> None:
        self._presenter = presenter
        self._keeper = stage.keeper
        self._asking = asking
        self._quiet_until_s = -math.inf

    def play_verdict(self, decoder: "Decoder", cue: Cue, at_s: float, record: TrialRecord) -> float:
        """Wait behind a blank screen for the main phase to be decoded, and show the verdict."""
        at_s = self._presenter.wait_for_turn(at_s)
        self._presenter.play(Cue(cue.phase, DECIDING_S), at_s, record)
        self._asking.wait_for_samples(at_s)
        probabilities = np.full(len(decoder.classes), np.nan)
        if record.main_event and record.main_prediction:
            # The decoder's epoch may reach beyond this moment, and then the verdict is put off.
            n_to_come = record.main_event.sample + decoder.epoch[1] - self._keeper.sample_at(at_s)
            at_s += max(round(n_to_come), 0) / decoder.sfreq
            probabilities = self._probabilities(decoder, record.main_prediction, at_s)
        verdict = _verdict_cue(cue, decoder.classes, probabilities, true_item=record.trial.item)
        return self._presenter.play(verdict, self._presenter.not_before(at_s + DECIDING_S), record)

    def play_alert(self, decoder: "Decoder", cue: Cue, at_s: float, record: TrialRecord) -> float:
        """Sound an alert when the watched class has been likely twice running, then keep quiet."""
        watched = decoder.classes.index(cue.watch)
        n_running = 0
        at_s = self._presenter.wait_for_turn(at_s)
        end_s = self._presenter.play(replace(cue, sound=None), at_s, record)
        for step in range(1, int(cue.duration_s / _ALERT_EVERY_S)):
            due_s = at_s + step * _ALERT_EVERY_S
            onset = round(self._keeper.sample_at(due_s)) - decoder.epoch[1]  # The epoch ends then.
            probabilities = self._probabilities(decoder, self._asking.ask(onset), due_s)
            n_running = n_running + 1 if probabilities[watched] > _ALERT_PROBABILITY else 0
            if n_running >= _ALERT_TIMES_RUNNING and due_s >= self._quiet_until_s:
                # After a standstill, the alerts that were missed must not come all at once.
                since_s = max(due_s, self._keeper.now() - _ALERT_EVERY_S)
                self._quiet_until_s = since_s + _ALERT_QUIET_S
                alert = Moment(0.0, f"feedback/{cue.watch}", sound=cue.sound, volume=_ALERT_VOLUME)
                alert_s = self._presenter.not_before(due_s + DECIDING_S)
                self._presenter.sound(alert, alert_s, record, cue)
        return self._presenter.not_before(end_s)

    def _probabilities(
        self, decoder: "Decoder", answer: Future[Prediction], epoch_ends_s: float
    ) -> Floats:
        self._asking.wait_for_samples(epoch_ends_s)
        self._asking.wait_for([answer])
        if not answer.done():  # The worker has failed, which is an alarm of its own.
            return np.full(len(decoder.classes), np.nan)
        return answer.result().probabilities


def _verdict_cue(cue: Cue, classes: tuple[str, ...], probabilities: Floats, true_item: str) -> Cue:
    """Choose the part of a cue to show: the recognised item, or a mark for right or wrong."""
    parts = dict(cue.parts)
    items = [item_of_class(label) for label in classes]
    if cue.feedback == "item":  # A run of vowels is not answered with a command.
        probabilities = np.where([item in parts for item in items], probabilities, np.nan)
    best = _likeliest(probabilities)
    if best is None:
        return Cue(cue.phase, cue.duration_s, label="feedback/none")

    if cue.feedback == "item":
        outcome = items[best]
    elif items[best] == true_item:
        outcome = "yes"
    else:
        outcome = "no"
    return replace(parts[outcome], label=f"feedback/{classes[best]}")


def _likeliest(probabilities: Floats) -> int | None:
    """Return the place of the highest probability. A tie is no choice, and nor is NaN."""
    known = np.nan_to_num(probabilities, nan=-1)
    highest = np.flatnonzero(known == known.max())
    if len(highest) == 1 and known.max() > 0:
        return int(highest[0])
    return None
