"""Cues that depend on the signal: a mark, the recognised item, live bars, an alert, spelling."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from phasewell.arrays import Floats, Signal
from phasewell.experiment.protocol.timeline import DECIDING_S, Cue, Moment, Screen
from phasewell.experiment.sitting.presenter import Presenter, Stage
from phasewell.experiment.sitting.run_log import TrialRecord
from phasewell.experiment.sitting.switch_phases import SwitchPhases

if TYPE_CHECKING:
    from phasewell.decoders import Decoder

PAIR_CHANNELS = ("C3", "FCz", "C4")

_PAIRS = ("C3–FCz", "C4–FCz", "C3–C4")
_BARS_EVERY_S, _BARS_WINDOW_S = 0.125, 2.0
_ALERT_EVERY_S, _ALERT_SURE, _ALERT_RUNNING, _ALERT_QUIET_S = 1.0, 0.7, 2, 15.0
_SPELLING_SURE, _FEWEST_SEQUENCES, _LETTER_SHOWN_S = 0.99, 2, 2.0
_SAMPLES_LATE_S = 0.2


def _choice(chances: Floats) -> int | None:
    """A tie is no choice, and nor is NaN."""
    known = np.nan_to_num(chances, nan=-1)
    best = np.flatnonzero(known == known.max())
    return int(best[0]) if len(best) == 1 and known.max() > 0 else None


class Feedback:
    """Predictions are made on the very samples that are recorded, as they would be offline."""

    def __init__(self, presenter: Presenter, stage: Stage, decoder: "Decoder | None") -> None:
        self._presenter, self._keeper, self._session = presenter, stage.keeper, stage.session
        self._decoder, self._switch = decoder, SwitchPhases(presenter, stage)
        self._rows = decoder.rows_in(stage.session.info) if decoder else []
        self._quiet_until_s = -np.inf
        self.spelled = ""

    def pass_by(self) -> None:
        """Whatever comes next, the switch has no part in it."""
        self._switch.pass_by()

    def play(self, cue: Cue, at_s: float, record: TrialRecord) -> float:
        """Any cue. Returns when the next is due."""
        if cue.listens:
            return self._switch.play(cue, at_s, record)
        self._switch.pass_by()
        if cue.feedback == "bars":
            return self._bars(cue, at_s, record)
        if not (cue.feedback and self._decoder):
            return self._presenter.play(cue, at_s, record)
        job = {"alert": self._alert, "spell": self._spell}.get(cue.feedback, self._verdict)
        return job(self._decoder, cue, at_s, record)

    def _verdict(self, decoder: "Decoder", cue: Cue, at_s: float, record: TrialRecord) -> float:
        """A mark for whether the trial was recognised, or the item that was."""
        self._presenter.play(Cue(cue.phase, DECIDING_S), at_s, record)
        self._presenter.wait_until(at_s)
        variants, main = dict(cue.parts), record.events.get(record.main)
        chances = np.full(len(decoder.classes), np.nan)
        if main:
            missing = main.sample + decoder.epoch[1] - self._keeper.sample_at(at_s)
            at_s += max(round(missing), 0) / self._session.info.sfreq
            self._presenter.wait_until(at_s + _SAMPLES_LATE_S)
            chances = self._predict(decoder, main.sample, record)
        items = [label.rpartition("/")[2] for label in decoder.classes]
        if cue.feedback == "item":  # A run of vowels is not answered with a command.
            chances = np.where([item in variants for item in items], chances, np.nan)
        shown = Cue(cue.phase, cue.duration_s, label="feedback/none")
        if (best := _choice(chances)) is not None:
            right = "yes" if items[best] == record.trial.item else "no"
            variant = variants[items[best] if cue.feedback == "item" else right]
            shown = replace(variant, label=f"feedback/{decoder.classes[best]}")
        return self._presenter.play(shown, at_s + DECIDING_S, record)

    def _bars(self, cue: Cue, at_s: float, record: TrialRecord) -> float:
        from phasewell.dsp.tss import pair_agreement

        info, end_s = self._session.info, at_s + cue.duration_s
        rows = info.pick(PAIR_CHANNELS)
        self._presenter.play(replace(cue, screen=Screen(cue.screen.text)), at_s, record)
        for step in range(1, int((cue.duration_s - self._presenter.lead_s) / _BARS_EVERY_S)):
            self._presenter.wait_until(due_s := at_s + step * _BARS_EVERY_S)
            stop = (
                self._session.clock.position
                if self._keeper.real
                else round(self._keeper.sample_at(due_s))
            )
            window = self._window(stop - round(_BARS_WINDOW_S * info.sfreq), stop)[rows]
            heights = (
                pair_agreement(window, info.sfreq) if np.isfinite(window).all() else np.zeros(3)
            )
            bars = tuple(zip(_PAIRS, np.nan_to_num(heights).round(3).tolist(), strict=True))
            self._presenter.show(
                Screen(cue.screen.text, bars=bars), due_s, record, keeps_event=True
            )
        return end_s

    def _alert(self, decoder: "Decoder", cue: Cue, at_s: float, record: TrialRecord) -> float:
        """A sound when the watched class has been likely twice running, and then a quiet spell."""
        watched, n_running = decoder.classes.index(cue.watch), 0
        end_s = self._presenter.play(replace(cue, sound=None), at_s, record)
        for step in range(1, int(cue.duration_s / _ALERT_EVERY_S)):
            self._presenter.wait_until((due_s := at_s + step * _ALERT_EVERY_S) + _SAMPLES_LATE_S)
            onset = round(self._keeper.sample_at(due_s)) - decoder.epoch[1]
            likely = self._predict(decoder, onset, record)[watched] > _ALERT_SURE
            n_running = n_running + 1 if likely else 0
            if n_running >= _ALERT_RUNNING and due_s >= self._quiet_until_s:
                self._quiet_until_s = due_s + _ALERT_QUIET_S
                sound = Moment(0.0, f"feedback/{cue.watch}", sound=cue.sound, volume=0.5)
                self._presenter.sound(sound, due_s + DECIDING_S, record, cue)
        return end_s

    def _spell(self, decoder: "Decoder", cue: Cue, at_s: float, record: TrialRecord) -> float:
        """Flashes go on while earlier ones are scored, and stop at the end of a sequence."""
        grid, sfreq = cue.screen.grid, self._session.info.sfreq
        per_sequence = 2 * (len(grid) + len(grid[0]))  # Each flash is followed by a dark screen.
        evidence, waiting = np.zeros(len("".join(grid))), list[tuple[int, tuple[int, ...]]]()

        def weigh(until_s: float) -> Floats:
            """Add the log odds of each flash whose epoch has come. Returns each sign's chance."""
            while waiting and waiting[0][0] + decoder.epoch[1] <= self._keeper.sample_at(until_s):
                onset, lit = waiting.pop(0)
                target = self._predict(decoder, onset, record)[decoder.classes.index("target")]
                target = np.clip(np.nan_to_num(target, nan=1 / len(grid)), 1e-4, 1 - 1e-4)
                evidence[list(lit)] += np.log(target / (1 - target))
            chances = np.exp(evidence - evidence.max())
            return np.asarray(chances / chances.sum())

        for number, (_, part) in enumerate(cue.parts):
            sure = weigh(self._keeper.now() - _SAMPLES_LATE_S).max() >= _SPELLING_SURE
            if sure and number % per_sequence == 0 and number >= _FEWEST_SEQUENCES * per_sequence:
                break
            if part.screen.lit:
                waiting.append((round(self._keeper.sample_at(at_s)), part.screen.lit))
            screen = replace(part.screen, text=self.spelled)
            at_s = self._presenter.play(replace(part, screen=screen), at_s, record)
        self._presenter.wait_until((at_s := at_s + decoder.epoch[1] / sfreq) + _SAMPLES_LATE_S)
        best = _choice(weigh(at_s))
        self.spelled += (sign := "" if best is None else "".join(grid)[best])
        found = Cue(
            cue.phase,
            _LETTER_SHOWN_S,
            Screen(self.spelled, grid=grid, target=best),
            f"feedback/{sign or 'none'}",
        )
        return self._presenter.play(found, at_s + DECIDING_S, record)

    def _predict(self, decoder: "Decoder", onset: int, record: TrialRecord) -> Floats:
        start = onset + decoder.epoch[0] - decoder.lead_in
        window = self._window(start, onset + decoder.epoch[1])[self._rows]
        window[:, : max(record.log.recorder.first - start, 0)] = np.nan
        return decoder.predict(window)

    def _window(self, start: int, stop: int) -> Signal:
        """With NaN for what has not come, or has gone."""
        block = self._session.view.recent(start, stop)
        window = np.full((len(block.data), stop - start), np.nan, dtype=np.float32)
        if block.stop > block.start:
            window[:, block.start - start : block.stop - start] = block.data
        return window
