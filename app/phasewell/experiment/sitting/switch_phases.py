"""Phases in which the subject works a brain switch, and sees and hears how it responds."""

import time
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from phasewell.experiment.protocol.timeline import Cue, Moment, Screen
from phasewell.experiment.sitting.presenter import Presenter, Stage
from phasewell.experiment.sitting.run_log import TrialRecord
from phasewell.experiment.sitting.tolerance.screen_queue import Reported
from phasewell.switch.brain_switch import Decision
from phasewell.switch.sounds import SWITCH_SOUNDS

_POLL_S = 0.025
"""How often the switch is looked at, in real time."""
_SIMULATED_POLL_S = 0.125
"""How often it is looked at in simulated time."""
_AFTER_FIRING_S = 1.5
"""How long a phase that waits for the switch goes on after it has fired."""
_NEARNESS_STEPS = 20
"""The bar moves in this many steps, since each change is a new screen to show and log."""


class _Audible(NamedTuple):
    """Those facts about the switch whose every change gets a sound."""

    n_activations: int
    prompt: str = ""
    prompted_at: int = 0
    """Tells a new prompt from the same one again. It is 0 while there is no prompt."""


class SwitchPhases:
    """Plays the phases that show the switch's bar, or that wait for the switch.

    A guard prompts in these phases alone, and none runs out of time while it does. As far as
    `until = "on"` is concerned, the switch starts off, and each activation turns it on or off. The
    guard is told when each prompt was really seen and heard.
    """

    def __init__(self, presenter: Presenter, stage: Stage) -> None:
        self._presenter = presenter
        self._session = stage.session
        self._keeper = stage.keeper
        self._is_simulated = stage.subject is not None
        self._view = stage.session.view

    def play(self, cue: Cue, at_s: float, record: TrialRecord) -> float:
        """Play a phase from `at_s`, and return when the next cue is due."""
        at_s = self._presenter.wait_for_turn(at_s)
        n_activations = len(self._view.activations)
        is_on = n_activations % 2 == 1
        if cue.until == "on" and is_on:
            return at_s

        self._allow_prompts(True)
        planned_end_s = self._presenter.play(cue, at_s, record)
        self._presenter.wait_until(at_s)
        if cue.until == "checked":
            self._begin_check()
        end_s = self._follow_switch(cue, at_s, planned_end_s, n_activations, record)
        if cue.until or end_s > at_s + cue.duration_s:
            record.log.end_at(record, cue, end_s)
        return end_s

    def stop_prompts(self) -> None:
        """Keep a guard from prompting. Call it before a cue in which the switch has no part."""
        self._allow_prompts(False)

    def _follow_switch(
        self, cue: Cue, at_s: float, end_s: float, n_earlier_activations: int, record: TrialRecord
    ) -> float:
        """Show and sound what the switch does, and return when the phase turns out to end."""
        presenter = self._presenter
        poll_s = _POLL_S if self._keeper.real else _SIMULATED_POLL_S
        n_earlier_findings = len(self._view.findings)
        sounded = _Audible(n_earlier_activations)
        shown = cue.screen
        now_s = at_s
        while True:
            decision = self._decision_at(now_s)
            given = self._reporter_if_new(decision, sounded)
            sounded = self._sound_any_change(sounded, decision, cue, record, given)
            screen = _screen_for(cue, decision)
            if screen != shown or given:
                presenter.show(screen, self._keeper.now(), record, seen=given)
                shown = screen

            has_fired = len(self._view.activations) > n_earlier_activations
            is_checked = cue.until == "checked" and len(self._view.findings) > n_earlier_findings
            if (cue.until and has_fired) or is_checked:
                end_s = now_s + _AFTER_FIRING_S
                break
            if now_s >= end_s - presenter.lead_s and not decision.prompt:
                if cue.until != "on":
                    break
                # The switch is still off, so the phase goes on. A simulated subject tries again.
                presenter.simulate(cue, end_s)
                end_s += cue.duration_s
            now_s = self._keeper.now() + poll_s
        return max(end_s, now_s + presenter.lead_s)

    def _allow_prompts(self, allowed: bool) -> None:
        if not self._view.plan.guard:
            return
        if allowed and self._keeper.real and not self._is_simulated:
            self._session.steering.expect_prompt_reports()
        unseen = not allowed
        if self._view.controls.unseen != unseen:
            self._session.steering.set_controls(replace(self._view.controls, unseen=unseen))

    def _begin_check(self) -> None:
        controls = self._view.controls
        self._session.steering.set_controls(replace(controls, check=controls.check + 1))

    def _reporter_if_new(self, decision: Decision, sounded: _Audible) -> Reported | None:
        """Return what to tell when the decision's prompt is given, if it has yet to be."""
        if (
            not (self._keeper.real and decision.prompt)
            or decision.prompted_at == sounded.prompted_at
        ):
            return None
        return partial(self._session.steering.prompt_given, decision.prompted_at)

    def _decision_at(self, time_s: float) -> Decision:
        """Wait until a time, and return the switch's latest decision."""
        self._presenter.wait_until(time_s)
        if not self._keeper.real:  # Simulated time must not run ahead of the switch.
            clock = self._session.clock
            while not clock.is_decided(clock.position):
                time.sleep(0.0005)
        return self._view.latest

    def _sound_any_change(
        self,
        sounded: _Audible,
        decision: Decision,
        cue: Cue,
        record: TrialRecord,
        heard: Reported | None,
    ) -> _Audible:
        """Sound an activation, a prompt or the end of the prompts, and return the new facts."""
        prompted_at = decision.prompted_at if decision.prompt else 0
        present = _Audible(len(self._view.activations), decision.prompt, prompted_at)
        if present != sounded:
            if present.n_activations > sounded.n_activations:
                name = "fired"
            else:
                name = decision.prompt or "end"
            moment = Moment(0.0, "", sound=SWITCH_SOUNDS[name])
            self._presenter.sound(moment, self._keeper.now(), record, cue, heard)
        return present


def _screen_for(cue: Cue, decision: Decision) -> Screen:
    """Return the cue's screen, with the switch's bar and prompt if either is to be shown."""
    if not (decision.prompt or cue.feedback):
        return cue.screen
    nearness = round(decision.nearness * _NEARNESS_STEPS) / _NEARNESS_STEPS
    return replace(cue.screen, prompt=decision.prompt, nearness=nearness)
