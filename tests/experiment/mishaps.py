"""Sittings that believe they run in real time, on a clock and devices that a test upsets.

The first cue of a sitting with no intro is due at `FIRST_CUE_S`. A test's times count from there.
"""

import math
import time
from dataclasses import dataclass, field, replace

from phasewell.experiment.motion import FrameLog
from phasewell.experiment.sitting.apparatus import Apparatus
from phasewell.experiment.sitting.timekeeper import POLL_S, SimulatedTime
from tests.engine.test_recorder import until
from tests.sittings import events_of, scheduled

BEGIN_S = 1.0
FIRST_CUE_S = 4.5
PACKET_S = 0.25
"""The samples come in packets of this length."""


@dataclass
class Trouble:
    """What goes wrong. Each span is a start and a length, in seconds."""

    frozen: list = field(default_factory=list)
    """The whole process is stopped."""
    window_stalls: list = field(default_factory=list)
    sleeps: list = field(default_factory=list)
    """The computer sleeps, and its clock does not count that time."""
    dropouts: list = field(default_factory=list)
    presses_s: list = field(default_factory=list)
    """When the subject presses the space bar."""
    every_screen_late_s: float = 0.0
    speaker_dies_at_s: float = math.inf


def _within(spans, time_s):
    return any(0 <= time_s - FIRST_CUE_S - start < length for start, length in spans)


class Computer(SimulatedTime):
    """A clock, a subject's window and a speaker, all driven by the cue thread's steps."""

    real = True
    alarm = None
    latency_s = 0.05
    name = "speaker"
    stamped = True
    underflows = 0
    frames = FrameLog()

    def __init__(self, clock, trouble):
        super().__init__(clock)
        self._now_s = BEGIN_S
        clock.allow_until(
            round(clock.sfreq)
        )  # In real time, a sitting waits for the first samples.
        self._trouble = trouble
        self._screens = []
        self._sounds = []
        self._presses_s = list(trouble.presses_s)
        self.seen = []
        """Each screen that went up, with its time."""
        self.heard_s = []
        self.dropouts = []

    def date_s(self):
        passed_s = self.now() - FIRST_CUE_S
        return self.now() + sum(length for at_s, length in self._trouble.sleeps if at_s < passed_s)

    def step_towards(self, time_s, wake):
        if math.isinf(time_s) and self.now() == BEGIN_S:  # The sitting has not begun.
            wake.wait(POLL_S)
            return
        target_s = min(time_s, self.now() + POLL_S)
        for start, length in self._trouble.frozen:
            if _within([(start, length)], target_s):
                target_s = FIRST_CUE_S + start + length + 1e-6
        before_s = self.now()
        self._now_s = target_s
        n_arrived = round(target_s // PACKET_S * PACKET_S * self._clock.sfreq)
        if n_arrived > self._clock.position:
            self._clock.allow_until(n_arrived)
            self._clock.wait_for(n_arrived, timeout_s=60)
            while not self._clock.is_decided(n_arrived):
                time.sleep(0.0005)
        was_frozen = target_s - before_s > 2 * POLL_S
        was_stalled = was_frozen or _within(self._trouble.window_stalls, before_s)
        self._run_window(ready_s=target_s if was_stalled else before_s)
        self._run_speaker(ready_s=target_s if was_frozen else before_s)

    def show(self, screen, at_s, shown, motion):
        self._screens.append((screen, at_s + self._trouble.every_screen_late_s, shown))

    def _run_window(self, ready_s):
        if _within(self._trouble.window_stalls, self.now()):
            return
        self.heartbeat(self.now())
        while self._presses_s and self._presses_s[0] + FIRST_CUE_S <= self.now():
            self._presses_s.pop(0)
            self.press("space")
        while self._screens and self._screens[0][1] <= self.now():
            screen, at_s, shown = self._screens.pop(0)
            self.seen.append((max(at_s, ready_s) - FIRST_CUE_S, screen))
            shown(max(at_s, ready_s))

    def play(self, path, at_s, volume, heard):
        self._sounds.append((at_s, heard))

    def poll(self):
        pass

    def hush(self):
        pass

    def _run_speaker(self, ready_s):
        spans = [(FIRST_CUE_S + at_s, FIRST_CUE_S + at_s + n) for at_s, n in self._trouble.dropouts]
        self.dropouts = [span for span in spans if span[1] + 0.3 < self.now()]  # As under WASAPI.
        if self.now() - FIRST_CUE_S > self._trouble.speaker_dies_at_s:
            return
        while self._sounds and self._sounds[0][0] <= self.now():
            at_s, heard = self._sounds.pop(0)
            self.heard_s.append(max(at_s, ready_s) - FIRST_CUE_S)
            heard(max(at_s, ready_s))


def run(folder, text, trouble, source="synthetic", has_devices=True):
    """Run a sitting through some trouble. Returns its scheduler, its events and the computer."""

    def restaged(stage):
        computer = Computer(stage.session.clock, trouble)
        if has_devices:
            return replace(stage, keeper=computer, display=computer, speaker=computer)
        computer.heartbeat = lambda now_s: None
        return replace(stage, keeper=computer)

    with scheduled(folder, text, source, restaged=restaged) as scheduler:
        scheduler.stage.keeper.press = scheduler.presenter.press
        scheduler.begin()
        until(lambda: scheduler.over)
    assert scheduler.progress.state == "finished"
    return (
        scheduler,
        events_of(scheduler.stage.session.recorders.headers[0]),
        scheduler.stage.keeper,
    )


def upset_every_sitting(monkeypatch, trouble):
    """Have the sittings that a job runs at full speed go through some trouble."""
    open_apparatus = Apparatus.open

    def open_upset(*arguments):
        stage, listener = open_apparatus(*arguments)
        computer = Computer(stage.session.clock, trouble)
        return replace(stage, keeper=computer, display=computer, speaker=computer), listener

    monkeypatch.setattr(Apparatus, "open", open_upset)
