"""Pause, seek and speed for a recording, and the task button for the simulated subject."""

import math

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QPushButton, QSlider, QStyle, QWidget

from phasewell.engine.session.session import Session
from phasewell.gui import theme
from phasewell.gui.language import tr
from phasewell.gui.terms import clock_text

_STEPS_PER_S = 10
_SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0)


class _Bar(QSlider):
    """The handle goes to wherever the bar is clicked, and can be dragged on from there."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(event.button() == Qt.MouseButton.LeftButton)
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.isSliderDown():
            handle = self.style().pixelMetric(QStyle.PixelMetric.PM_SliderLength)
            along = round(event.position().x()) - handle // 2, self.width() - handle
            self.setSliderPosition(
                QStyle.sliderValueFromPosition(self.minimum(), self.maximum(), *along)
            )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(False)


class Transport(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._step = session.info.sfreq / _STEPS_PER_S
        self.pause = QPushButton(tr("Pause"))
        self.pause.setMinimumWidth(84)
        self.pause.clicked.connect(self.toggle)
        self.slider = _Bar(Qt.Orientation.Horizontal)
        self.speed = QComboBox()
        self.task = QPushButton(tr("Hold Space: the subject performs the task"))
        self._time = theme.label()
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(10)
        if session.steering.pausable:
            row.addWidget(self.pause)
        if session.steering.seekable:
            self.slider.setAccessibleName(tr("Position"))
            self.slider.setRange(
                round(session.clock.first / self._step), round(session.clock.stop / self._step)
            )
            self.slider.setSingleStep(_STEPS_PER_S)
            self.slider.setPageStep(10 * _STEPS_PER_S)
            self.slider.setTracking(False)
            self.slider.valueChanged.connect(
                lambda step: session.steering.seek(round(step * self._step))
            )
            row.addWidget(self.slider)
            if math.isfinite(speed := session.view.plan.speed):
                speeds = sorted({*_SPEEDS, speed})
                self.speed.addItems([tr("%1× speed", f"{own:g}") for own in speeds])
                self.speed.setCurrentIndex(speeds.index(speed))
                self.speed.setAccessibleName(tr("Speed"))
                self.speed.currentIndexChanged.connect(
                    lambda n: session.steering.set_speed(speeds[n])
                )
                row.addWidget(self.speed)
        elif session.steering.steerable:
            self.task.setMinimumWidth(300)
            self.task.pressed.connect(lambda: self.perform(True))
            self.task.released.connect(lambda: self.perform(False))
            row.addWidget(self.task)
            row.addWidget(theme.Caption(tr("It also does so by itself now and then."), "muted"))
        if not session.steering.seekable:
            row.addStretch()
        row.addWidget(self._time)

    def toggle(self) -> None:
        session = self._session
        if session.view.finished and session.steering.seekable:
            session.steering.set_paused(False)
            session.steering.seek(session.clock.first)
        else:
            session.steering.set_paused(not session.steering.paused)

    def perform(self, on: bool) -> None:
        self.task.setDown(on)
        self._session.steering.perform(on)

    def show_position(self, position: int) -> None:
        session = self._session
        if self.slider.isSliderDown():
            position = round(self.slider.sliderPosition() * self._step)
        else:
            self.slider.blockSignals(True)
            self.slider.setValue(round(position / self._step))
            self.slider.blockSignals(False)
        text = clock_text(position / session.info.sfreq)
        if session.steering.seekable:
            text += f" / {clock_text(session.clock.stop / session.info.sfreq)}"
        self._time.setText(text)
        again = session.view.finished and session.steering.seekable
        self.pause.setText(
            tr("Play again") if again else tr("Play") if session.steering.paused else tr("Pause")
        )
        self.slider.setEnabled(session.recorders.current is None)
        self.pause.setEnabled(again or not session.view.finished)
