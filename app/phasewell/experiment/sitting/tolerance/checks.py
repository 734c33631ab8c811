"""Comparing a cue as it really came with its plan. Each check returns what was wrong, or None."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from phasewell.experiment.protocol.schema import TimingTable
from phasewell.experiment.protocol.timeline import Cue
from phasewell.experiment.sitting.tolerance.standstills import Span, longest_s, touching
from phasewell.messages import Message

SOUND_REPORT_S = 1.0
"""How long after its time a sound, or a dropout in it, has been reported at the latest."""
KEY_REPORT_S = 0.1
"""How long after a standstill the window has taken the key presses that waited for it."""
_LONGEST_FROZEN_FEEDBACK_S = 0.5
"""Feedback may stand still for this long, or for the tolerance if that is longer."""


@dataclass
class GivenSound:
    """A sound that was handed to the speaker."""

    due_s: float
    heard_s: float | None = None

    def hear(self, onset_s: float) -> None:
        self.heard_s = onset_s


@dataclass(eq=False)
class GivenCue:
    """A cue that was handed over. The devices fill in what they report, from their own threads."""

    cue: Cue
    due_s: float
    may_be_late: bool = False
    """True for a mere lead-in, such as a fixation cross, whose lateness only lengthens a rest."""
    shown_s: float | None = None
    end_s: float = math.inf
    """When the next cue was due, before any delay. It is infinite until that is known."""
    following: "GivenCue | None" = None
    sounds: list[GivenSound] = field(default_factory=list)

    def await_sound(self, due_s: float) -> Callable[[float], None]:
        """Add a sound, and return the function that is to be told when it began."""
        sound = GivenSound(due_s)
        self.sounds.append(sound)
        return sound.hear

    @property
    def stays_s(self) -> float:
        """How long its screen is sure to stay, by the plan."""
        return 0.0 if self.cue.is_open_ended else self.cue.duration_s

    @property
    def gone_s(self) -> float | None:
        """When the next screen really took its place."""
        return self.following.shown_s if self.following else None

    @property
    def is_audible(self) -> bool:
        return bool(self.sounds) or self.cue.feedback == "tone"

    @property
    def response_span(self) -> Span | None:
        """When a key press counts for it."""
        response = self.cue.response
        if response is None or self.shown_s is None:
            return None
        return Span(self.shown_s + response.start_s, self.shown_s + response.end_s)


def check_awake(given: GivenCue, sleeps: Iterable[Span]) -> Message | None:
    if not touching(sleeps, given.due_s, given.end_s):
        return None
    return Message(
        "The computer slept, or its clock was set forward, in the phase {phase}.",
        phase=given.cue.phase,
    )


def check_onset(given: GivenCue, timing: TimingTable) -> Message | None:
    if given.shown_s is None or given.may_be_late:
        return None
    late_s = given.shown_s - given.due_s
    if late_s <= timing.tolerance:
        return None
    return Message(
        "The phase {phase} came {seconds:.2f} s late.", phase=given.cue.phase, seconds=late_s
    )


def check_length(given: GivenCue, gone_s: float | None, timing: TimingTable) -> Message | None:
    """Check how long a cue stayed, if the next screen takes its place at `gone_s`."""
    if given.shown_s is None or gone_s is None or math.isinf(given.end_s):
        return None
    planned_s = given.end_s - given.due_s
    lasted_s = gone_s - given.shown_s
    least_s = max(planned_s - timing.tolerance, planned_s * timing.least_share)
    if least_s <= lasted_s <= planned_s + timing.tolerance:
        return None
    return Message(
        "The phase {phase} lasted {lasted:.2f} s in place of {planned:.2f} s.",
        phase=given.cue.phase,
        lasted=lasted_s,
        planned=planned_s,
    )


def check_sounds(
    given: GivenCue, dropouts: Iterable[tuple[float, float]], now_s: float, timing: TimingTable
) -> Message | None:
    """Check that a cue's sounds came on time, and that the output did not run dry during it."""
    phase = given.cue.phase
    if given.is_audible and touching(dropouts, given.due_s, given.end_s):
        return Message("The sound output ran dry in the phase {phase}.", phase=phase)
    for sound in given.sounds:
        heard_s = now_s - SOUND_REPORT_S if sound.heard_s is None else sound.heard_s
        if heard_s - sound.due_s > timing.tolerance:
            return Message("A sound of the phase {phase} was not played on time.", phase=phase)
    return None


def check_keys(
    given: GivenCue, standstills: Iterable[Span], presses_s: Sequence[float], timing: TimingTable
) -> Message | None:
    """Check that no key press for a cue had to wait for the window, which gives it its time."""
    if given.response_span is None:
        return None
    with_a_press = [
        standstill
        for standstill in touching(standstills, *given.response_span)
        if any(standstill.start_s <= at_s <= standstill.stop_s + KEY_REPORT_S for at_s in presses_s)
    ]
    still_s = longest_s(with_a_press)
    if still_s <= timing.tolerance:
        return None
    return Message(
        "A key press for the phase {phase} could not be timed, since the program stood still "
        "for {seconds:.2f} s.",
        phase=given.cue.phase,
        seconds=still_s,
    )


def check_feedback(
    given: GivenCue, standstills: Iterable[Span], timing: TimingTable
) -> Message | None:
    """Check that feedback which follows the signal kept moving."""
    if not given.cue.moves:
        return None
    still_s = longest_s(touching(standstills, given.due_s, given.end_s))
    if still_s <= max(timing.tolerance, _LONGEST_FROZEN_FEEDBACK_S):
        return None
    return Message(
        "The feedback of the phase {phase} stood still for {seconds:.2f} s.",
        phase=given.cue.phase,
        seconds=still_s,
    )
