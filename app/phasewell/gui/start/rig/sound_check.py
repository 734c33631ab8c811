"""Trying a rig's speaker and microphone."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QWidget

from phasewell.errors import UserError
from phasewell.gui import theme
from phasewell.gui.language import retold, tr
from phasewell.gui.widgets.layouts import FLUSH, column, row
from phasewell.gui.widgets.level_bar import LevelBar

if TYPE_CHECKING:
    from phasewell.engine.devices.rig import RigTables
    from phasewell.experiment.sound.trying import LevelMeter, Loudspeaker


class SoundCheck(QWidget):
    """Buttons for a test tone and a level meter.

    It holds a sound device only while it is in view, so that a job finds them free.
    """

    def __init__(self, rig: Callable[[], "RigTables"]) -> None:
        super().__init__()
        self._rig = rig
        self._speaker: Loudspeaker | None = None
        self._meter: LevelMeter | None = None
        self._shown_alarm: str | None = None
        self.tone = theme.button(tr("Play a test tone"), lambda: self._attempt(self._play))
        self.listen = theme.button(tr("Show the level"), lambda: self._attempt(self._listen))
        self.listen.setCheckable(True)
        self.level = LevelBar()
        self.note = theme.paragraph(style="warning")
        self._timer = QTimer(self, interval=80)
        self._timer.timeout.connect(self._refresh)
        column(row(self.tone, self.listen, (self.level, 1)), self.note, on=self, margins=FLUSH)

    def stop(self) -> None:
        self._timer.stop()
        if self._speaker:
            self._speaker.stop()
        if self._meter:
            self._meter.close()
        self._speaker = None
        self._meter = None
        self.listen.setChecked(False)
        self.level.show_nothing()

    def hideEvent(self, event: QHideEvent) -> None:
        self.stop()

    def _attempt(self, action: Callable[[], None]) -> None:
        self.note.clear()
        self._shown_alarm = None
        try:
            action()
        except UserError as error:
            self.note.setText(retold(error))
        self.listen.setChecked(self._meter is not None)
        self._timer.start()

    def _play(self) -> None:
        from phasewell.experiment.sound.trying import Loudspeaker, tone

        self._speaker = self._speaker or Loudspeaker()
        self._speaker.play(tone, self._rig().speaker.device)

    def _listen(self) -> None:
        """Start the meter, or stop it if it is running."""
        from phasewell.experiment.sound.trying import LevelMeter

        if self._meter:
            self.stop()
        else:
            microphone = self._rig().microphone
            self._meter = LevelMeter(microphone.device, microphone.sfreq, microphone.channel)

    def _refresh(self) -> None:
        if self._meter is None:
            return
        self.level.show_level(*self._meter.take_level())
        alarm = self._meter.silence.alarm
        if alarm != self._shown_alarm:
            self._shown_alarm = alarm
            self.note.setText(retold(alarm or ""))
