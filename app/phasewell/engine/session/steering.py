"""Changing a session while it runs."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np

from phasewell.dsp.chain import MapSettings
from phasewell.engine.session.clock import SampleClock
from phasewell.engine.session.limits import check_maps
from phasewell.engine.session.verdicts import Electrode
from phasewell.engine.session.view import View
from phasewell.engine.session.wiring import SampleCounts, Wiring
from phasewell.engine.threads.mapper import HISTORY_S
from phasewell.engine.threads.trace_stage import TraceSettings
from phasewell.errors import UserError
from phasewell.messages import Message
from phasewell.stream import Block, Event
from phasewell.stream.source import Seekable, Steerable
from phasewell.switch.controls import Controls
from phasewell.switch.deciding.scorer import lost_rows

SIMULATED_TASK = "task"
"""The label of the events during which the simulated subject does its task."""

_UNTIL_FURTHER_NOTICE = 1 << 40
"""The length in samples of a task that has begun and not yet ended."""


class Steering:
    """The changes that an operator can make to a running session. Make them from one thread."""

    def __init__(self, wiring: Wiring, view: View) -> None:
        self._wiring = wiring
        self._view = view
        self.pausable = not wiring.source.live
        self.seekable = isinstance(wiring.source, Seekable)
        self.steerable = isinstance(wiring.source, Steerable)
        self._task_start: int | None = None  # Of the task that `perform` has begun.

    @property
    def paused(self) -> bool:
        return self._wiring.paused

    def set_maps(self, settings: MapSettings) -> None:
        """Change the maps, and never the switch. Bad settings raise, and change nothing."""
        wiring = self._wiring
        check_maps(settings, wiring.info.sfreq, wiring.info.picked(self._view.channels))
        wiring.plan = replace(wiring.plan, maps=settings)
        self._note("maps", json.dumps(asdict(settings)))
        self._show_plan()

    def set_traces(self, settings: TraceSettings) -> None:
        self._wiring.plan = replace(self._wiring.plan, traces=settings)
        self._show_plan()

    def mark(self, channel: str, bad: bool) -> None:
        """Mark a channel as bad, or as good again.

        From now on a bad channel is left out of the reference and the maps. It is still recorded.
        """
        wiring = self._wiring
        marked = wiring.plan.marked | {channel} if bad else wiring.plan.marked - {channel}
        wiring.plan = replace(wiring.plan, marked=marked)
        self._note("marked bad" if bad else "marked good", channel)
        self._store_statuses()
        self._show_plan()

    def keep_check(self, electrodes: Sequence[Electrode]) -> None:
        """Store the verdicts of an electrode check with this run and all later ones."""
        self._wiring.checked = {
            electrode.name: electrode.quality.verdict for electrode in electrodes
        }
        self._store_statuses()

    def set_speed(self, speed: float) -> None:
        wiring = self._wiring
        is_paced_replay = self.seekable and wiring.plan.speed < math.inf
        if not (is_paced_replay and 0 < speed < math.inf):
            raise UserError(
                Message("Only a replay that is paced can change its speed, to one above 0.")
            )
        wiring.plan = replace(wiring.plan, speed=speed)
        wiring.pipeline.set_pace(wiring.info.sfreq * speed)

    def set_controls(self, controls: Controls) -> None:
        """Adjust the switch. If it cannot spare the channels, this raises and changes nothing."""
        wiring = self._wiring
        if wiring.plan.model:
            lost_rows(wiring.plan.model, controls.without)
        wiring.plan = replace(wiring.plan, controls=controls)
        if decider := wiring.pipeline.decider:
            decider.wanted = controls

    def expect_prompt_reports(self) -> None:
        """Promise to call `prompt_given` for each of a guard's prompts. Any other is then lost.

        At full speed nobody could keep up with the prompts, and this does nothing.
        """
        if self._wiring.plan.guard and math.isfinite(self._wiring.plan.speed):
            self.set_controls(replace(self._view.controls, reports_prompts=True))

    def prompt_given(self, prompted_at: int, at_s: float | None = None) -> None:
        """Report when the user saw or heard the prompt that began at a sample. Any thread may.

        `at_s` is a time by the host's clock, by default now. Of several, the latest counts.
        """
        wiring = self._wiring
        decider = wiring.pipeline.decider
        if decider and math.isfinite(wiring.plan.speed):
            given_s = wiring.clock.now() if at_s is None else at_s
            decider.prompt_given(prompted_at, math.ceil(SampleClock(wiring).sample_at(given_s)))

    def set_paused(self, paused: bool) -> None:
        """Pause or resume a file or the simulator. A live source goes on."""
        self._wiring.paused = paused and self.pausable
        self._wiring.pipeline.pacer.set_paused(self.paused)
        self._note("source paused" if self.paused else "source resumed")

    def seek(self, sample: int) -> None:
        """Go on from another sample of a file, and forget the activations from there on.

        The seconds before it are passed through first, to fill the console and every window.
        """
        wiring = self._wiring
        if not isinstance(wiring.feed, Seekable) or wiring.recorder:
            raise UserError(Message("Only a replay can seek, and not while it is being recorded."))
        self._end_pass()

        first = int(min(max(sample, wiring.first), wiring.stop))
        n_back = round(HISTORY_S * wiring.info.sfreq)
        if wiring.signal_setup:
            n_back = max(n_back, wiring.signal_setup.n_back)
        start = max(first - n_back, wiring.first)
        # In place, since the view shares this list.
        wiring.activations[:] = [fired for fired in wiring.activations if fired < first]
        wiring.feed.seek(start)
        wiring.pipeline = wiring.new_pipeline(start, first)
        wiring.pipeline.pacer.set_paused(self.paused)
        wiring.pipeline.start()

    def perform(self, on: bool) -> None:
        """Have a simulated subject begin or end the task now. The contrast is told of it too."""
        wiring = self._wiring
        if not isinstance(wiring.source, Steerable):
            return
        now = wiring.pipeline.ring.stop
        wiring.source.perform(now, on)
        if on and self._task_start is None:
            self._contrast_task(now, _UNTIL_FURTHER_NOTICE)
            self._task_start = now
        elif not on and self._task_start is not None:
            self._contrast_task(self._task_start, max(now - self._task_start, 1))
            self._task_start = None

    def want(self, *choices: int) -> None:
        """Have a simulated subject wake the switch, and pick these choices, one in each round."""
        if isinstance(self._wiring.source, Steerable):
            self._wiring.source.want(*choices)

    def show_event(self, event: Event) -> None:
        """Put an event that did not come from the source on the traces. Any thread may.

        Showing it again revises it. So a trial that is discarded leaves the contrast.
        """
        self._wiring.pipeline.mapper.show(event)

    def _end_pass(self) -> None:
        """Stop the pipeline for a seek, and keep count of what it has played."""
        wiring = self._wiring
        wiring.pipeline.pacer.cancel()
        wiring.pipeline.stop_counting_past()
        wiring.wait()
        wiring.furthest_before_seek = max(
            wiring.furthest_before_seek or 0, wiring.pipeline.ring.stop
        )
        status = self._view.status
        wiring.counts_before_seek = SampleCounts(status.n_samples, status.lost_samples)

    def _contrast_task(self, start: int, n_samples: int) -> None:
        task = Event(start, n_samples, SIMULATED_TASK)
        self._wiring.pipeline.mapper.show(task, drawn=False)

    def _show_plan(self) -> None:
        """Have the maps and traces follow the plan as it now is."""
        wiring = self._wiring
        wiring.pipeline.show_as(wiring.plan)
        if wiring.finished:  # The map worker has ended, so this thread makes the new frame.
            mapper = wiring.pipeline.mapper
            no_samples = np.empty((len(wiring.info.channels), 0), dtype=np.float32)
            mapper.take(Block(mapper.frame.stop, no_samples))
            mapper.publish()

    def _store_statuses(self) -> None:
        if recorder := self._wiring.recorder:
            recorder.set_statuses(self._wiring.statuses)

    def _note(self, label: str, value: str | None = None) -> None:
        """Write what the operator has just done into the log of the run, if one is under way."""
        if recorder := self._wiring.recorder:
            recorder.note(Event(self._wiring.pipeline.ring.stop, 0, label), value)
