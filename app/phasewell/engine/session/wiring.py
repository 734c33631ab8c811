"""What the parts of a session share: the source, its threads, and what they have reported."""

import json
import math
from collections import deque
from collections.abc import Callable
from dataclasses import asdict
from typing import NamedTuple

from phasewell.engine.devices.supervisor import Supervisor
from phasewell.engine.session.pipeline import Pipeline
from phasewell.engine.session.plan import Plan
from phasewell.engine.threads.decider import News
from phasewell.engine.threads.outputs import Outputs
from phasewell.engine.threads.recorder import Recorder
from phasewell.engine.threads.worker import Consumer
from phasewell.errors import RunError
from phasewell.recording.base import Recording
from phasewell.recording.bids.switch_log import CHOSEN, FINDING, GUARD, PROMPT
from phasewell.recording.player import Player
from phasewell.signals.predictor import Prediction
from phasewell.signals.stage import Reading
from phasewell.stream import Clock, Event, Source
from phasewell.stream.source import Seekable, Steerable
from phasewell.switch.brain_switch import Decision
from phasewell.switch.guard.check import Response
from phasewell.switch.guard.wager import GuardSettings

_DELAYS_KEPT = 1 << 14
"""For how many of the latest decisions, or readings, the delay is kept."""


class SampleCounts(NamedTuple):
    """How many samples were played, and how many of those were lost."""

    n_samples: int = 0
    lost_samples: int = 0


class Wiring:
    """The state of a session, which only its own parts use.

    It also passes the news of the switch and the signals on to the recorders, the outputs and a
    simulated subject.
    """

    def __init__(self, source: Source, plan: Plan, clock: Clock) -> None:
        self.source = source
        self.info = source.info
        self.plan = plan
        self.clock = clock
        self.supervisor = Supervisor(source) if source.live else None
        self.feed = self.supervisor or source
        """What is read: the source itself, or for a live one its supervisor."""
        self.first, self.stop = _span_to_play(source, plan)
        self.paused = False
        self.counts_before_seek = SampleCounts()
        self.furthest_before_seek: int | None = None
        """The furthest that had been played before any seek. It is None if there was none."""
        self.checked: dict[str, str] = {}
        """Each electrode's verdict at the check before a sitting."""
        self.recorders: list[Recorder] = []
        self.failure: RunError | None = None

        # What the switch has reported. `View` explains these.
        self.activations: list[int] = []
        self.decision_delays_s: deque[float] = deque(maxlen=_DELAYS_KEPT)
        self.findings: list[str] = []
        self.response: Response | None = None
        self.n_decisions = 0
        self.n_prompted = 0
        self._prompt = ("", 0)  # The present one, and the sample at which it began.

        self.signal_setup = plan.signals.setup if plan.signals else None
        """The signals and the decoder that the next run is to have."""
        self.signal_listeners: tuple[Callable[[Reading | Prediction], None], ...] = ()
        self.reading_delays_s: deque[float] = deque(maxlen=_DELAYS_KEPT)

        self.outputs = Outputs(plan.outputs, self.info, self.time_of)
        if self.signal_setup:
            self.outputs.announce(self.signal_setup)
        self.extra_consumers: dict[str, Callable[[], Consumer]] = {}
        """How to make each consumer that the job has added, by its worker's name."""
        self.pipeline = self.new_pipeline(self.first, self.first)
        """The threads of the present pass. A seek replaces it."""

    @property
    def recorder(self) -> Recorder | None:
        """The recorder of the run that is under way, if there is one."""
        if self.recorders and self.recorders[-1].active:
            return self.recorders[-1]
        return None

    @property
    def finished(self) -> bool:
        return self.pipeline.started and self.wait(0)

    @property
    def statuses(self) -> dict[str, tuple[str, str]]:
        """The status and its description in `channels.tsv`, for each channel checked or marked."""
        at_check = {name: f"{verdict} at the check" for name, verdict in self.checked.items()}
        statuses = {name: ("good", description) for name, description in at_check.items()}
        for name in self.plan.marked:
            description = "marked by the operator"
            if name in at_check:
                description += f"; {at_check[name]}"
            statuses[name] = ("bad", description)
        return statuses

    def wait(self, timeout_s: float | None = None) -> bool:
        """Wait for the pipeline and every recorder to end. Return whether all have."""
        if not self.pipeline.wait(timeout_s):
            return False
        return all(recorder.wait(timeout_s) for recorder in self.recorders)

    def time_of(self, sample: float) -> float:
        """Return when a sample was taken or is due, by the host's clock."""
        if self.supervisor and self.supervisor.fit.ready and self.plan.speed == 1:
            return self.supervisor.fit.time_of(sample)
        return self.pipeline.pacer.time_of(sample)

    def fail(self, error: RunError) -> None:
        """Note a failure. It ends the session, unless that would end a recording."""
        if self.failure is None:
            self.failure = error
        if not self.recorder:
            self.pipeline.pacer.cancel()

    def new_pipeline(self, start: int, first: int) -> Pipeline:
        """Make a pipeline that reads from sample `start`, and is paced from `first` on."""
        pipeline = Pipeline(
            self.feed,
            self.plan,
            self.clock,
            start=start,
            first=first,
            stop=self.stop,
            report=self._hear_switch,
            report_signals=self._hear_signals,
            failed=self.fail,
            guard_begun=self._note_guard,
        )
        pipeline.mapper.send_clusters_to(self.outputs.cluster_listener)
        if isinstance(self.source, Player):
            for event in _events_under_way(self.source.recording, start):
                pipeline.mapper.show(event, drawn=False)
        if self.outputs:
            pipeline.add_worker("outputs", self.outputs)
        for name, make in self.extra_consumers.items():
            pipeline.add_worker(name, make(), gives_way=True)
        return pipeline

    def _hear_signals(self, news: Reading | Prediction) -> None:
        """Pass on what the signal worker reports, on its thread. Feedback hears of it first."""
        for listener in self.signal_listeners:
            listener(news)
        for recorder in self._latest_recorders():
            recorder.note_signals(news)
        if isinstance(news, Prediction):
            self.outputs.prediction(news)
        elif news.sample >= self.pipeline.acquisition.first:
            self.outputs.reading(news)
            self.reading_delays_s.append(self.pipeline.signal_delay_s)

    # The methods below are called from the switch's thread.

    def _hear_switch(self, news: News) -> None:
        for recorder in self._latest_recorders():
            recorder.note_switch(news)
        if isinstance(news, Decision) and self.pipeline.switch_scores:
            self.pipeline.switch_scores.add(news.sample, news.score)
        # Decisions from before `first` only fill the display after a seek.
        if isinstance(news, Decision) and news.sample >= self.pipeline.acquisition.first:
            self._hear_decision(news)

    def _hear_decision(self, decision: Decision) -> None:
        self.outputs.decision(decision.sample, decision.score, decision.fired, decision.on)
        self.decision_delays_s.append(self.clock.now() - self.pipeline.switch_input_arrived_s)
        if decision.fired:
            self.activations.append(decision.sample)
        self._hear_prompt(decision)
        if decision.finding:
            self.findings.append(decision.finding)
            self._note(decision.sample, FINDING, decision.finding)
        if decision.response:
            self.response = decision.response
        self.n_decisions += 1
        if decision.prompt:
            self.n_prompted += 1

    def _hear_prompt(self, decision: Decision) -> None:
        """Show a guard's prompt to a simulated subject, and log it and what came of it."""
        prompt = (decision.prompt, decision.prompted_at if decision.prompt else 0)
        has_changed = prompt != self._prompt
        self._prompt = prompt
        if isinstance(self.source, Steerable) and (decision.fired or has_changed):
            self.source.hear_switch(
                decision.sample + 1,
                decision.prompt,
                decision.fired,
                decision.offered,
                decision.chosen,
            )
        for trial in decision.trials:
            for recorder in self._latest_recorders():
                recorder.note(*trial.as_note())
        if decision.chosen is not None:
            self._note(decision.sample, CHOSEN, str(decision.chosen))
        if has_changed:
            self._note(decision.sample, PROMPT, decision.prompt or "end")

    def _note_guard(self, sample: int, guard: GuardSettings) -> None:
        self._note(sample, GUARD, json.dumps(asdict(guard)))

    def _note(self, sample: int, label: str, value: str) -> None:
        for recorder in self._latest_recorders():
            recorder.note(Event(sample, 0, label), value)

    def _latest_recorders(self) -> list[Recorder]:
        """Return the last two, since a worker may still be busy with the run that has ended.

        Each recorder keeps only what lies within its own run.
        """
        return self.recorders[-2:]


def _events_under_way(recording: Recording, sample: int) -> list[Event]:
    """Return the events that began before a sample and may hold there, which a player leaves out.

    For the contrast, an event with no length holds until the next one.
    """
    earlier = [event for event in recording.events if event.sample < sample]
    return [event for event in earlier if event.stop > sample or event.sample == earlier[-1].sample]


def _span_to_play(source: Source, plan: Plan) -> tuple[int, float]:
    """Return the first sample to play, and the one to stop before, which may be infinite."""
    first = 0
    stop = math.inf
    if isinstance(source, Seekable):
        first, stop = source.span.start, source.span.stop
    if plan.duration_s:
        stop = min(stop, first + round(plan.duration_s * source.info.sfreq))
    return first, stop
