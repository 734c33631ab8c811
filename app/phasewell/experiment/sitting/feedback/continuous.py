"""Phases that follow a signal all the time: a bar, a cursor, a tone, or the three live bars."""

import json
import math
from dataclasses import replace

from phasewell.experiment.protocol.timeline import OUTCOME_S, Cue, Following, Screen
from phasewell.experiment.sitting.closed_loop import ClosedLoop
from phasewell.experiment.sitting.feedback.follower import CursorFollower, Follower
from phasewell.experiment.sitting.feedback.normaliser import Normaliser
from phasewell.experiment.sitting.presenter import Presenter, Stage
from phasewell.experiment.sitting.run_log import TrialRecord
from phasewell.signals.kinds.phase import PAIR_SIGNALS
from phasewell.signals.predictor import Prediction
from phasewell.signals.stage import Reading
from phasewell.stream import Event

NORMALISER = "normaliser"
"""The label of a note with the offset and the spread that a cursor's trial was run with."""

_STEP_S = 0.125
"""How often the cue thread renews the three bars, or tells a simulated subject to go on."""
_LONGEST_LATENESS_S = 2.0
"""How long after its end a cursor's trial waits for the samples that settle it."""


class ContinuousPhases:
    """Plays those phases. Each method is told when its cue is due, and returns when the next is.

    The cue thread only begins and ends a bar, a cursor or a tone. The signal worker moves its
    level, and the screen or the sound card fetches that at its own rate.
    """

    def __init__(self, presenter: Presenter, stage: Stage, loop: ClosedLoop) -> None:
        self._presenter = presenter
        self._keeper = stage.keeper
        self._speaker = stage.speaker
        self._sfreq = stage.session.info.sfreq
        self._signals = stage.session.signals
        self._loop = loop
        self._followers: tuple[Follower, ...] = ()  # It is one value, to be replaced whole.
        self._normalisers: dict[str, Normaliser] = {}
        self._signals.listen(self._hear)

    def play(self, cue: Cue, following: Following, at_s: float, record: TrialRecord) -> float:
        at_s = self._presenter.wait_for_turn(at_s)
        self._presenter.let_workers_catch_up()
        if cue.feedback == "cursor":
            return self._play_cursor(cue, following, at_s, record)

        samples = self._samples(at_s, cue.duration_s)
        follower = Follower(
            cue.feedback, following, samples, record, self._loop.sham_for(following)
        )
        self._start(follower)
        if cue.feedback == "bar":
            screen = replace(cue.screen, gauge=following.gauge("bar"))
            return self._presenter.play(replace(cue, screen=screen), at_s, record, follower.motion)
        if self._speaker:
            self._speaker.play_tone(follower.motion, following.tone, at_s, cue.duration_s)
        return self._presenter.play(cue, at_s, record)

    def play_pair_bars(self, cue: Cue, at_s: float, record: TrialRecord) -> float:
        """Show a live bar for each pair of channels, whose height is how much it is in phase."""
        presenter = self._presenter
        at_s = presenter.wait_for_turn(at_s)
        presenter.play(replace(cue, screen=self._with_pair_bars(cue.screen)), at_s, record)
        for step in range(1, int((cue.duration_s - presenter.lead_s) / _STEP_S)):
            due_s = at_s + step * _STEP_S
            presenter.wait_until(due_s)
            if self._keeper.now() < due_s + _STEP_S:  # The steps that were missed are left out.
                presenter.show(self._with_pair_bars(cue.screen), due_s, record)
        return at_s + cue.duration_s

    def _with_pair_bars(self, screen: Screen) -> Screen:
        self._presenter.let_workers_catch_up()
        latest = self._signals.latest
        now = self._keeper.sample_at(self._keeper.now())
        is_fresh = latest is not None and now - latest.sample < _LONGEST_LATENESS_S * self._sfreq
        bars = []
        for name in PAIR_SIGNALS:
            value = self._signals.value(name) if is_fresh else math.nan
            bars.append((name.replace("-", "–"), None if math.isnan(value) else round(value, 3)))
        return replace(screen, bars=tuple(bars))

    def _play_cursor(
        self, cue: Cue, following: Following, at_s: float, record: TrialRecord
    ) -> float:
        """Let the cursor run until it reaches a side or the time is up, and show how it ended."""
        normaliser = self._normaliser_for(following)
        samples = self._samples(at_s, cue.duration_s)
        settings = {"signal": following.signal, "offset": normaliser.offset, "sd": normaliser.sd}
        record.log.recorder.note(Event(samples.start, 0, NORMALISER), json.dumps(settings))
        follower = CursorFollower(
            following,
            samples,
            record,
            self._loop.sham_for(following),
            normaliser=normaliser,
            sfreq=self._sfreq,
            settled=self._presenter.wake.set,
        )
        self._start(follower)

        gauge = following.gauge("cursor")
        running = replace(cue, screen=replace(cue.screen, gauge=gauge), simulate="")
        end_s = self._presenter.play(running, at_s, record, follower.motion)
        self._wait_for_outcome(follower, cue, at_s, end_s)
        outcome = follower.finish()
        normaliser.learn(following.target, follower.shown_values)

        ended = replace(gauge, level=follower.position, outcome=outcome)
        result = Cue(cue.phase, OUTCOME_S, replace(cue.screen, gauge=ended), f"feedback/{outcome}")
        result_s = self._presenter.soonest_after(self._keeper.now())
        record.log.end_at(record, cue, result_s)
        record.is_in_watched_part = False  # How long the outcome is shown does not matter.
        return self._presenter.play(result, result_s, record)

    def _wait_for_outcome(
        self, follower: CursorFollower, cue: Cue, at_s: float, end_s: float
    ) -> None:
        """Wait in steps, so that a simulated subject does its task only while the trial lasts."""
        presenter = self._presenter
        effort = Cue(cue.phase, _STEP_S, simulate=cue.simulate)
        step_s = at_s
        while not follower.outcome and self._keeper.now() < end_s + _LONGEST_LATENESS_S:
            if step_s < end_s:
                presenter.simulate(effort, step_s)
            step_s += _STEP_S
            # In simulated time, an outcome must not cut a step short by how fast the worker is.
            presenter.wait_until(
                step_s - presenter.lead_s,
                or_until=lambda: self._keeper.real and bool(follower.outcome),
            )
            presenter.let_workers_catch_up()

    def _normaliser_for(self, following: Following) -> Normaliser:
        name = following.signal
        if name not in self._normalisers:
            sham = self._loop.sham_for(following)
            own_values = [reading.values.get(name, math.nan) for reading in self._signals.recent]
            self._normalisers[name] = Normaliser(
                following.range, sham.values if sham else own_values
            )
        return self._normalisers[name]

    def _samples(self, at_s: float, duration_s: float) -> range:
        start = round(self._keeper.sample_at(at_s))
        return range(start, round(self._keeper.sample_at(at_s + duration_s)))

    def _start(self, follower: Follower) -> None:
        follower.begin_at(self._signals.latest)
        self._followers = (*(other for other in self._followers if not other.is_over), follower)

    def _hear(self, news: Reading | Prediction) -> None:
        if isinstance(news, Reading):
            for follower in self._followers:
                follower.hear(news)
