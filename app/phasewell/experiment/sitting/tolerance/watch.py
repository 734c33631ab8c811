"""Following each cue from its hand-over until it is certain whether it kept to its tolerance."""

import math
from collections import deque
from typing import Protocol

from phasewell.engine.session.clock import SampleClock
from phasewell.experiment.protocol.schema import TimingTable
from phasewell.experiment.protocol.timeline import Cue
from phasewell.experiment.sitting.run_log import TrialRecord
from phasewell.experiment.sitting.timekeeper import Timekeeper
from phasewell.experiment.sitting.tolerance import checks
from phasewell.experiment.sitting.tolerance.checks import GivenCue
from phasewell.experiment.sitting.tolerance.gaps import GapWatch, NeededEeg
from phasewell.experiment.sitting.tolerance.standstills import Pulse, Sleeps, touching
from phasewell.experiment.sitting.tolerance.watched import is_stimulus, needs_eeg
from phasewell.experiment.sound.speaker import Speaker
from phasewell.messages import Message

_MOST_PRESSES = 64
"""How many key presses are remembered."""


class Mishaps(Protocol):
    """Whoever is to be told of what went wrong."""

    def spoiled(self, record: TrialRecord, reason: Message) -> None:
        """Hear that a trial is no good. This comes at most once for each."""

    def delayed(self, planned_s: float, at_s: float) -> None:
        """Hear that a deadline was moved, and all later ones with it."""


class CueWatch:
    """Finds the trials that a cue or a gap has spoiled, and tells `mishaps` of each.

    All methods are the cue thread's. In simulated time no cue can be late, so only gaps count.
    """

    def __init__(
        self,
        clock: SampleClock,
        keeper: Timekeeper,
        speaker: Speaker | None,
        timing: TimingTable,
        mishaps: Mishaps,
    ) -> None:
        self._keeper = keeper
        self._speaker = speaker
        self._timing = timing
        self._mishaps = mishaps
        self.window_pulse = Pulse()
        """The subject's window beats this, from its own thread."""
        self.presses_s: deque[float] = deque(maxlen=_MOST_PRESSES)
        """When the window took the latest key presses. It adds to these too."""
        self.sleeps = Sleeps(keeper)
        self._own_pulse = Pulse()
        self._gaps = GapWatch(clock, keeper, timing.lost_eeg)
        self._latest: GivenCue | None = None
        self._latest_stretch: NeededEeg | None = None
        """The stretch of EEG that the latest cue is part of, if it is needed."""
        self._open: dict[GivenCue, TrialRecord] = {}
        """The cues that may yet spoil their trials."""

    @property
    def is_settled(self) -> bool:
        """Whether nothing more can be found about the cues so far."""
        return not self._open and not self._gaps.stretches

    def expect_next(self, at_s: float) -> None:
        """Take note of when the latest cue is meant to end. A later deadline changes nothing."""
        if self._latest and math.isinf(self._latest.end_s):
            self._latest.end_s = at_s
            if self._latest_stretch:
                self._latest_stretch.stop_s = at_s

    def put_off(self, planned_s: float, at_s: float) -> None:
        """Take note that a deadline is moved to `at_s`, so that the latest cue stays until then."""
        self._mishaps.delayed(planned_s, at_s)
        self._check_stay_until(at_s)

    def stop(self) -> None:
        """Take note that the sitting is stopped, perhaps while the latest cue is overdue to go."""
        now_s = self._keeper.now()
        if self._latest and now_s > self._latest.end_s:
            self._check_stay_until(now_s)

    def _check_stay_until(self, at_s: float) -> None:
        latest = self._latest
        if latest in self._open and (reason := checks.check_length(latest, at_s, self._timing)):
            self._found(self._open[latest], reason)

    def begin(self, cue: Cue, at_s: float, record: TrialRecord | None) -> GivenCue:
        """Follow a cue that is being handed over. The caller fills in the devices' reports."""
        given = GivenCue(cue, at_s)
        before = self._latest
        if before:
            before.following = given
        self._latest = given
        if record is None or not record.is_in_watched_part or record.is_let_go:
            self._latest_stretch = None
            return given

        if self._keeper.real:
            is_first = before is None or self._open.get(before) is not record
            given.may_be_late = is_first and not is_stimulus(cue, record.trial)
            self._open[given] = record
        self._follow_eeg(cue, at_s, record)
        return given

    def need_eeg(self, record: TrialRecord, start_s: float, stop_s: float) -> None:
        """Have a trial spoiled by a gap in the stretch that an answer has labelled."""
        if record.trial.is_analysed and not record.is_let_go:
            reason = Message("The EEG has a gap in the stretch that the question was about.")
            self._gaps.stretches.append(NeededEeg(record, reason, start_s, stop_s))

    def let_go(self, record: TrialRecord) -> None:
        """Stop watching a trial, whatever is still to come of it."""
        record.is_let_go = True
        self._open = {given: other for given, other in self._open.items() if other is not record}
        stretches = self._gaps.stretches
        stretches[:] = [stretch for stretch in stretches if stretch.record is not record]

    def end_run(self) -> None:
        """Take a last look at a run whose samples have all come, and forget its cues."""
        self.poll()
        self._open.clear()
        self._gaps.stretches.clear()

    def poll(self) -> None:
        """Look at all that has been reported since the last call."""
        if self._keeper.real:
            self._check_cues()
        for record, reason in self._gaps.look():
            self._found(record, reason)

    def _follow_eeg(self, cue: Cue, at_s: float, record: TrialRecord) -> None:
        """Begin a stretch of needed EEG, or go on with it in a phase of many cues."""
        stretch = self._latest_stretch
        self._latest_stretch = None
        if not needs_eeg(cue, record.trial):
            return
        reason = Message("The EEG has a gap in the phase {phase}.", phase=cue.phase)
        if (
            stretch in self._gaps.stretches
            and stretch.record is record
            and stretch.reason == reason
        ):
            stretch.stop_s = math.inf
        else:
            stretch = NeededEeg(record, reason, at_s)
            self._gaps.stretches.append(stretch)
        self._latest_stretch = stretch

    def _check_cues(self) -> None:
        # Whether a cue is over is asked first, so that no report can slip in after its checks.
        now_s = self._keeper.now()
        self._own_pulse.beat(now_s)
        self.sleeps.look()
        for given, record in list(self._open.items()):
            is_over = self._is_over(given, now_s)
            if reason := self._fault_of(given, now_s):
                self._found(record, reason)
            elif is_over:
                self._open.pop(given, None)

    def _fault_of(self, given: GivenCue, now_s: float) -> Message | None:
        timing = self._timing
        standstills = [*self._own_pulse.standstills, *self.window_pulse.standstills]
        dropouts = self._speaker.dropouts if self._speaker else ()
        return (
            checks.check_awake(given, self.sleeps.spans)
            or checks.check_onset(given, timing)
            or checks.check_length(given, given.gone_s, timing)
            or checks.check_keys(given, self.window_pulse.standstills, list(self.presses_s), timing)
            or checks.check_feedback(given, standstills, timing)
            or checks.check_sounds(given, dropouts, now_s, timing)
        )

    def _is_over(self, given: GivenCue, now_s: float) -> bool:
        """Whether the cue has gone, and all that happened during it has been reported."""
        if given.gone_s is None or any(sound.heard_s is None for sound in given.sounds):
            return False
        reported_until_s = min(now_s, self.window_pulse.last_beat_s)
        last_s = given.end_s
        if span := given.response_span:
            ends_s = [still.stop_s for still in touching(self.window_pulse.standstills, *span)]
            last_s = max(last_s, max([span.stop_s, *ends_s]) + checks.KEY_REPORT_S)
        if self._speaker and given.is_audible:
            last_s = max(last_s, given.end_s + checks.SOUND_REPORT_S)
        return reported_until_s >= last_s

    def _found(self, record: TrialRecord, reason: Message) -> None:
        if not record.is_let_go:
            self.let_go(record)
            self._mishaps.spoiled(record, reason)
