"""The sound of what is in view."""

import time
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QObject, QTimer

from phasewell.arrays import Signal
from phasewell.experiment.sound.soundtrack import Soundtrack, Voice
from phasewell.experiment.sound.trying import Loudspeaker, Sound
from phasewell.recording.base import Recording

_DRAWN_HZ = 4000


def voice_in(recording: Recording, span: range) -> Signal | None:
    """The microphone as one row, finely enough to draw. None if there was none."""
    if not (voice := Voice(recording.path, recording.info.sfreq)).was_recorded:
        return None
    samples = np.arange(span.start, span.stop, recording.info.sfreq / _DRAWN_HZ, dtype=np.float64)
    return voice.at(samples).astype(np.float32)[np.newaxis]


class Playback:
    """`follow` is told the sample that is being heard, and None at the end."""

    def __init__(self, owner: QObject, follow: Callable[[float | None], None]) -> None:
        self._speaker, self._follow, self._timer = Loudspeaker(), follow, QTimer(owner, interval=40)
        self._timer.timeout.connect(self._advance)
        self._first, self._sfreq, self._began_s = 0, 1.0, 0.0

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    def play(self, recording: Recording, span: range) -> None:
        """The microphone, mixed with the cues' sounds."""
        self._first, self._sfreq = span.start, recording.info.sfreq

        def render(rate: int) -> Sound:
            frames = (round(n / self._sfreq * rate) for n in (span.start, len(span)))
            return Soundtrack(recording.path, self._sfreq, rate).render(*frames)

        self._speaker.play(render)
        self._began_s = time.monotonic()
        self._timer.start()

    def stop(self) -> None:
        self._timer.stop()
        self._speaker.stop()
        self._follow(None)

    def _advance(self) -> None:
        if self._speaker.playing:
            self._follow(self._first + (time.monotonic() - self._began_s) * self._sfreq)
        else:
            self.stop()
