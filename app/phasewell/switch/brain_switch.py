"""The running brain switch. It sees samples only: no events and no clock.

Each decision passes through these steps, which are in `deciding`:

    samples -> window -> score -> drift correction -> trigger -> latch

With a guard, the guard's challenge takes the place of the trigger in saying that an effort was
made. See `docs/switch.md` and `docs/guard.md`.
"""

import math
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from phasewell.arrays import Signal
from phasewell.dsp.blocks import as_signal
from phasewell.errors import UserError
from phasewell.messages import Message
from phasewell.recording.bids.switch_log import PromptedTrial
from phasewell.switch.controls import Controls, Latch, check_n_choices
from phasewell.switch.deciding import holds
from phasewell.switch.deciding.drift import DriftCorrection
from phasewell.switch.deciding.pair_classifier import DrivingPair
from phasewell.switch.deciding.relaxing import RestSpell
from phasewell.switch.deciding.scorer import ScoredWindow, Scorer
from phasewell.switch.deciding.trigger import Trigger
from phasewell.switch.guard.check import Response
from phasewell.switch.guard.first.challenger import FirstGuard
from phasewell.switch.guard.prompter import Guard
from phasewell.switch.guard.state import GuardState
from phasewell.switch.guard.wager import FIRST_VERSION, GuardSettings, secret_seed
from phasewell.switch.model import Model
from phasewell.switch.model_file import load_model

_FAILED_FOR_GOOD_S = 10.0
"""After this long without a score, the electrodes that are to blame are reported as failed."""


@dataclass(frozen=True, slots=True)
class Decision:
    """What the switch made of the signal up to one sample."""

    sample: int
    """The last sample that the decision used."""
    score: float
    """The evidence so far, in standard deviations above rest. It is NaN while the switch holds."""
    fired: bool
    hold: str
    """Why there is no score, as a `Message`. It is empty when there is a score."""
    on: bool = False
    """The state of the switch: on for a moment after it fires, or until next time if it toggles."""
    asking: bool = False
    """Whether it waits for a second effort, to confirm the first."""
    prompt: str = ""
    """What a guard asks of its user now: "go", "wait", "choose", or nothing."""
    prompted_at: int = 0
    """The sample at which the prompt began, which tells two equal prompts in a row apart."""
    nearness: float = 0.0
    """How near it is to firing, from 0 to 1. For a guard that is not prompting, how near it is
    to its first prompt, and during questions, how near it is to a choice."""
    ready: bool = False
    """Whether an effort made now would count."""
    relax_left_s: float = 0.0
    """What remains of the spell of rest that sets the day's level."""
    finding: str = ""
    """What a spell of rest or a check showed, as a `Message`. Only its last decision has one."""
    failed: tuple[str, ...] = ()
    """The electrodes that have kept the switch on hold for a long time."""
    offered: tuple[int, ...] = ()
    """While the prompt is "choose", the choices for which the user is to do the task."""
    chosen: int | None = None
    """The choice that was made. Only the decision that ends the questions can have one."""
    checking: bool = False
    """Whether the prompt is one of a check, which the user is to ignore."""
    response: Response | None = None
    """What a check measured. Only the decision that ends it can have one."""
    trials: tuple[PromptedTrial, ...] = ()
    """What a series of prompts scored. Only the decision that ends the series has any."""


class BrainSwitch:
    """Turns a stream of samples into decisions, at least 8 a second.

    The decisions are the same however the stream is cut into blocks. `start` is the index of the
    first sample that it will be given.

    `load_switch` returns this class, so every member without an underscore is public for good.
    """

    def __init__(
        self,
        model: Model,
        start: int = 0,
        guard: GuardSettings | None = None,
        weights: tuple[float, ...] = (),
    ) -> None:
        self.sfreq = model.sfreq
        self.channels = model.channels
        self._model = model
        self._controls = Controls(weights=weights)
        self._next_sample = start
        self._last_scored_at = start

        hop = model.windows.hop
        self._scorer = Scorer(model, start)
        self._drift = DriftCorrection(model.drift, model.sfreq, hop)
        self._trigger = Trigger(model.trigger, model.sfreq, hop)
        self._latch = Latch(model.sfreq)

        self._rest_spell: RestSpell | None = None
        self._rest_level = 0.0  # The day's score at rest, once a spell of rest has measured it.

        # A guard scores each of its steps from the latest samples alone, with its own scorer.
        self._guard: Guard | FirstGuard | None = None
        self._step_scorer = Scorer(model)
        self._step_is_without: tuple[str, ...] = ()
        n_latest = 0
        if guard:
            kind = FirstGuard if guard.version == FIRST_VERSION else Guard
            self._guard = kind(guard, model, self._score_step)
            n_latest = self._guard.n_scored
        self._latest = np.full((len(self.channels), n_latest), np.nan, dtype=np.float32)

    @property
    def threshold(self) -> float:
        """The evidence at which it fires, in standard deviations above rest."""
        return self._controls.threshold(self._model.trigger.threshold)

    def process(self, data: Signal) -> list[Decision]:
        """Take the next block of signal, and return the decisions that it completes.

        `data` is microvolts shaped (channels, samples), with rows in the order of `channels`.
        """
        signal = as_signal(data, len(self.channels))
        hop = self._model.windows.hop
        decisions: list[Decision] = []
        # A hop at a time, so that a long block never has all its windows in memory.
        n_done = 0
        while n_done < signal.shape[1]:
            n_to_end_of_hop = hop - self._next_sample % hop
            piece = signal[:, n_done : n_done + n_to_end_of_hop]
            n_done += n_to_end_of_hop
            self._advance(piece.shape[1], piece)
            for window in self._scorer.process(piece):
                decisions.append(self._decide(window))
        return decisions

    def skip(self, n_samples: int) -> None:
        """Pass over lost samples. The switch holds until its window is whole again."""
        self._advance(max(n_samples, 0), np.nan)
        self._scorer.skip(n_samples)

    def prompt_given(self, prompted_at: int, sample: int) -> bool:
        """Report the sample at which the user saw or heard the prompt that began at `prompted_at`.

        The guard's blind time then runs from there, and otherwise from `prompted_at`. Of several
        reports, the latest time counts. Returns False if that prompt is already over.
        """
        return self._guard is not None and self._guard.prompt_given(prompted_at, sample)

    def _advance(self, n_samples: int, values: Signal | float) -> None:
        """Count the samples, and keep the latest of them for the guard."""
        self._next_sample += n_samples
        if self._guard and n_samples:
            self._latest = np.roll(self._latest, -n_samples, axis=1)
            self._latest[:, -n_samples:] = values

    def _score_step(self) -> float:
        """Score the guard's step that has just ended."""
        return self._step_scorer.score_alone(self._latest) - self._rest_level

    def _decide(self, window: ScoredWindow) -> Decision:
        sample = window.sample
        controls = self._controls
        finding = None if controls.paused else self._continue_rest_spell(window)
        hold = self._hold_for(window, controls)
        score = math.nan if hold else window.score - self._rest_level

        self._trigger.threshold = self.threshold
        effort = self._trigger.update(sample, self._drift.correct(score))
        evidence = math.nan if hold else self._trigger.evidence

        guard = self._update_guard(sample, score)
        if self._guard:
            effort = guard.won
            nearness = guard.nearness
            ready = not hold
        elif hold:
            nearness = 0.0
            ready = False
        else:
            nearness = min(max(evidence / self.threshold, 0.0), 1.0)
            ready = self._trigger.is_ready(sample)

        if not window.hold:
            self._last_scored_at = sample
        held_for_long = sample - self._last_scored_at > _FAILED_FOR_GOOD_S * self.sfreq

        fired = self._latch.update(
            sample, effort, controls, confirmed=isinstance(self._guard, Guard)
        )
        return Decision(
            sample=sample,
            score=evidence,
            fired=fired,
            hold=hold,
            on=self._latch.on,
            asking=self._latch.asking or guard.asking,
            prompt=guard.prompt,
            prompted_at=guard.prompted_at,
            nearness=nearness,
            ready=ready,
            relax_left_s=self._rest_spell.left_s if self._rest_spell else 0.0,
            finding=finding or guard.finding,
            failed=window.failing if held_for_long else (),
            offered=guard.offered,
            chosen=guard.chosen,
            checking=guard.checking,
            response=guard.response,
            trials=guard.trials,
        )

    def _update_guard(self, sample: int, score: float) -> GuardState:
        if self._guard is None:
            return GuardState()
        controls = self._controls
        may_prompt = not (controls.paused or controls.unseen or self._rest_spell)
        state = self._guard.update(sample, score, controls, may_prompt)
        # An electrode may be dropped because of a prompt, so a step keeps those that it began with.
        if state.prompted_at == sample:
            self._score_steps_without(controls.without)
        return state

    def _score_steps_without(self, electrodes: tuple[str, ...]) -> None:
        if electrodes != self._step_is_without:
            self._step_scorer.go_without(electrodes)
            self._step_is_without = electrodes

    def _hold_for(self, window: ScoredWindow, controls: Controls) -> holds.Hold:
        if controls.paused:
            return holds.PAUSED
        if window.hold:
            return window.hold
        if self._rest_spell:
            return holds.SETTING_THE_LEVEL
        return ""

    def _continue_rest_spell(self, window: ScoredWindow) -> Message | None:
        """Add a window to any spell of rest that is under way. At its end, return its finding."""
        spell = self._rest_spell
        if spell is None:
            return None
        spell.add(window)
        if spell.left_s:
            return None
        self._rest_level = spell.level
        self._rest_spell = None
        self._drift.forget()
        return spell.finding()


class Switch(BrainSwitch):
    """A brain switch with controls that its user may change while it runs."""

    @property
    def controls(self) -> Controls:
        return self._controls

    @controls.setter
    def controls(self, wanted: Controls) -> None:
        if wanted.relax != self._controls.relax:
            self._rest_spell = RestSpell(self._model) if wanted.relax else None
        if wanted.without != self._controls.without:
            self._scorer.go_without(wanted.without)
            if isinstance(self._guard, FirstGuard):
                self._score_steps_without(wanted.without)
        self._controls = wanted

    def driving_pairs(self) -> tuple[DrivingPair, ...]:
        """List the pairs that raise the score most just now, if it uses any. Any thread may ask."""
        pairs = self._scorer.pairs
        return pairs.driving_pairs() if pairs else ()

    @property
    def credit(self) -> float:
        """The guard's credit, or 0 with no guard. What is at stake is left out, as if lost."""
        return self._guard.wager.credit if self._guard else 0.0


def load_switch(
    path: str | os.PathLike[str],
    guard_per_hour: float | None = None,
    seed: int | None = None,
    choices: int | None = None,
) -> BrainSwitch:
    """Load a switch from a model file that `phasewell train` wrote. It is ready for sample 0.

    With `guard_per_hour`, a guard keeps it to that many false activations an hour. `seed` fixes
    the guard's coins, which are otherwise secret. With `choices`, each activation is followed by
    questions that find which of that many equally likely choices the user wants.
    """
    guard = None
    if guard_per_hour is not None:
        guard = GuardSettings(guard_per_hour, secret_seed() if seed is None else seed)
    weights: tuple[float, ...] = ()
    if choices is not None:
        check_n_choices(choices)
        if guard is None:
            raise UserError(Message("Only a guarded switch has choices. Give guard_per_hour too."))
        weights = (1.0,) * choices
    return BrainSwitch(load_model(Path(path)), guard=guard, weights=weights)
