"""The sounds of the user's window."""

import time
from pathlib import Path

from PySide6.QtWidgets import QApplication

from phasewell.engine.devices.rig import SpeakerTable
from phasewell.errors import UserError
from phasewell.experiment.sound.speaker import Speaker
from phasewell.gui.language import retold, tr
from phasewell.switch.sounds import BELL, SWITCH_SOUNDS

_NO_SOUND = "There is no sound device, so prompts can only be seen, and the bell is a beep."


class Sounder:
    def __init__(self, table: SpeakerTable) -> None:
        try:
            sounds = [BELL, *SWITCH_SOUNDS.values()]
            self._speaker: Speaker | None = Speaker(table.device, table.latency_s, sounds)
        except UserError:
            self._speaker = None

    def poll(self) -> str:
        """Call it often. Returns what is wrong with the sound, if anything."""
        if self._speaker is None:
            return tr(_NO_SOUND)
        self._speaker.poll()
        return retold(self._speaker.alarm or "")

    def play(self, sound: Path) -> None:
        if self._speaker:
            self._speaker.play(sound, time.perf_counter(), 1.0, lambda onset_s: None)
        elif sound in (BELL, SWITCH_SOUNDS["fired"]):  # One beep could not tell go from wait.
            QApplication.beep()

    def close(self) -> None:
        speaker, self._speaker = self._speaker, None
        if speaker:
            speaker.close()
