"""Noticing a microphone that gives exact silence."""

import math
import sys

from phasewell.arrays import Signal
from phasewell.messages import Message, joined

SILENT_S = 3.0
"""For how long audio may stay at one value. Even a quiet room moves it many times a second."""


class SilenceWatch:
    """Notices audio that stays at exactly one value, usually zero.

    That is what comes, with no error, from a microphone that is muted or that the system withholds.
    """

    def __init__(self, sfreq: float) -> None:
        self._most_frames = SILENT_S * sfreq
        self._value = math.nan
        self._n_frames_at_value = 0

    @property
    def alarm(self) -> Message | None:
        if self._n_frames_at_value < self._most_frames:
            return None
        problem = Message("The microphone gives exact silence, so no speech is being recorded.")
        return joined([problem, _cure()])

    def hear(self, audio: Signal) -> None:
        """Take the next frames of one channel."""
        if (audio == self._value).all():
            self._n_frames_at_value += audio.size
        else:
            self._value = float(audio[-1])
            self._n_frames_at_value = 0


def _cure() -> Message:
    if sys.platform in ("darwin", "win32"):
        return Message(
            "Unmute it, switch off any noise suppression, and allow this program to use it in the "
            "system's privacy settings."
        )
    return Message("Unmute it, and switch off any noise suppression.")
