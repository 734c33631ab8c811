"""The subject's window, which shows cues and nothing else, and says when each one went up."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QEvent, QObject, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import (
    QCloseEvent,
    QColor,
    QGuiApplication,
    QImage,
    QKeyEvent,
    QOffscreenSurface,
    QOpenGLContext,
    QPaintDeviceWindow,
    QPainter,
    QPaintEvent,
    QRasterWindow,
    QScreen,
)
from PySide6.QtOpenGL import QOpenGLWindow

from phasewell.errors import UserError
from phasewell.experiment.protocol.timeline import Screen
from phasewell.gui.language import tr
from phasewell.gui.subject.screen_painter import load_picture, paint_screen

PATCH_PIXELS = 64

_GL_RENDERER = 0x1F01
_SOFTWARE = ("llvmpipe", "softpipe", "swrast", "software", "basic render")
_BAR_PIXELS = 40
_EARLY_S = 0.002  # A timer wakes this much ahead, and the rest is waited out.
_CLEAR_S = 0.03  # Nothing else is drawn this close to a cue.


class _FlushedWindow(QRasterWindow):
    """With no graphics card, the best that is known is when the picture went to the system."""

    draw: Callable[[QPaintDeviceWindow], None]

    def paintEvent(self, event: QPaintEvent) -> None:
        self.draw(self)

    def present(self) -> None:
        self.update()
        QCoreApplication.sendEvent(self, QEvent(QEvent.Type.UpdateRequest))


class _SwappedWindow(QOpenGLWindow):
    draw: Callable[[QPaintDeviceWindow], None]

    def paintGL(self) -> None:
        self.draw(self)

    def present(self) -> None:
        """Returns once the buffers have been swapped, which waits for the screen's refresh."""
        self.update()
        QCoreApplication.sendEvent(self, QEvent(QEvent.Type.UpdateRequest))
        if self.isValid():
            self.makeCurrent()
            self.context().functions().glFinish()


@dataclass
class _Due:
    screen: Screen
    at_s: float
    shown: Callable[[float], None]
    image: QImage | None = None


def monitor_by_number(number: int | None) -> QScreen:
    """By default the last, which is the second where there are two."""
    monitors = QGuiApplication.screens()
    if number is not None and not 1 <= number <= len(monitors):
        there = ", ".join(f"{n} ({monitor.name()})" for n, monitor in enumerate(monitors, 1))
        raise UserError(tr("There is no screen %1. There are: %2.", number, there))
    return monitors[-1 if number is None else number - 1]


def has_graphics_card() -> bool:
    context, surface = QOpenGLContext(), QOffscreenSurface()
    surface.create()
    if not (context.create() and context.makeCurrent(surface)):
        return False
    renderer = str(context.functions().glGetString(_GL_RENDERER)).casefold()
    context.doneCurrent()
    return not any(name in renderer for name in _SOFTWARE)


class SubjectWindow(QObject):
    """`show` may be called from any thread. The photodiode's patch flips with every screen.

    It stays on top, and says when it has `vanished` all the same, as by being minimised.
    """

    key_pressed = Signal(str)
    escaped = Signal()
    vanished = Signal()
    _requested = Signal()

    def __init__(
        self, monitor: QScreen, *, photodiode: bool, windowed: bool, swapped: bool
    ) -> None:
        super().__init__()
        self.window = _SwappedWindow() if swapped else _FlushedWindow()
        self.timed_by = "swap" if swapped else "flush"
        self.frame_s = 1 / (monitor.refreshRate() or 60)
        self._monitor, self._photodiode, self._windowed = monitor, photodiode, windowed
        self._due: deque[_Due] = deque()
        self._now = _Due(Screen(), 0.0, lambda _: None)
        self._white = False
        self.window.draw = self._draw
        self.window.setTitle("Phasewell")
        self.window.setFlag(Qt.WindowType.WindowStaysOnTopHint)
        self.window.installEventFilter(self)
        if windowed:  # Clear of the console's buttons, if they share the monitor.
            room = monitor.availableGeometry()
            width, height = room.width() * 2 // 5, room.width() * 9 // 40
            self.window.setScreen(monitor)
            self.window.setGeometry(room.right() - width, room.top() + _BAR_PIXELS, width, height)
        self._timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._advance)
        self._requested.connect(self._advance, Qt.ConnectionType.QueuedConnection)

    @property
    def cue_is_near(self) -> bool:
        return bool(self._due) and abs(self._due[0].at_s - time.perf_counter()) < _CLEAR_S

    def open(self) -> None:
        """In a window, it comes back where the operator left it."""
        if self._windowed:
            self.window.showNormal()
        else:
            self.window.setScreen(self._monitor)
            self.window.setGeometry(self._monitor.geometry())
            self.window.setCursor(Qt.CursorShape.BlankCursor)
            self.window.showFullScreen()
        self.window.raise_()
        self.window.requestActivate()

    def close(self) -> None:
        self._timer.stop()
        self.window.removeEventFilter(self)
        self.window.destroy()

    def show(self, screen: Screen, at_s: float, shown: Callable[[float], None]) -> None:
        self._due.append(_Due(screen, at_s, shown))
        self._requested.emit()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QCloseEvent):
            event.ignore()
            self.escaped.emit()
            return True
        if event.type() == QEvent.Type.Hide or (
            event.type() == QEvent.Type.WindowStateChange
            and self.window.windowStates() & Qt.WindowState.WindowMinimized
        ):
            self.vanished.emit()
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            if event.key() == Qt.Key.Key_Escape:
                self.escaped.emit()
            elif not event.isAutoRepeat():
                self.key_pressed.emit(key_name(event))
        return False

    def _advance(self) -> None:
        """Put up what is due, draw what comes next ahead of time, and set the timer for it."""
        while len(self._due) > 1 and math.isinf(self._due[0].at_s):
            self._due.popleft()  # Faster than real time, only the newest matters.
        if not self._due:
            return
        due = self._due[0]
        due.image = due.image or self._render(due.screen)
        # A swap comes at the next refresh, so asking half a frame early lands on the nearest.
        ask_at_s = due.at_s - self.frame_s / 2 * (self.timed_by == "swap")
        if (wait_s := ask_at_s - time.perf_counter()) > _EARLY_S + 0.001:
            self._timer.start(int(1000 * (wait_s - _EARLY_S)))
            return
        while time.perf_counter() < ask_at_s:
            pass
        self._now, self._white = self._due.popleft(), not self._white
        self.window.present()
        due.shown(time.perf_counter())
        self._timer.start(0)

    def _size(self) -> QSize:
        return self.window.size().expandedTo(QSize(1, 1)) * self.window.devicePixelRatio()

    def _render(self, screen: Screen) -> QImage:
        image = QImage(self._size(), QImage.Format.Format_RGB32)
        with QPainter(image) as painter:
            paint_screen(painter, QRectF(image.rect()), screen)
        return image

    def _draw(self, window: QPaintDeviceWindow) -> None:
        if self._now.image is None or self._now.image.size() != self._size():
            self._now.image = self._render(self._now.screen)
        with QPainter(window) as painter:
            painter.drawImage(QRectF(0, 0, window.width(), window.height()), self._now.image)
            if self._photodiode:
                patch = QRectF(0, window.height() - PATCH_PIXELS, PATCH_PIXELS, PATCH_PIXELS)
                painter.fillRect(patch, QColor("white" if self._white else "black"))


def open_subject_window(
    number: int | None, pictures: Iterable[Path], photodiode: bool, windowed: bool
) -> SubjectWindow:
    """Draws every picture once, so that a damaged one is found now and none is slow later."""
    monitor = monitor_by_number(number)
    for picture in pictures:
        if load_picture(picture, monitor.size() * monitor.devicePixelRatio()).isNull():
            raise UserError(tr("The picture %1 cannot be drawn. Save it again as PNG.", picture))
    swapped = has_graphics_card()
    return SubjectWindow(monitor, photodiode=photodiode, windowed=windowed, swapped=swapped)


def key_name(event: QKeyEvent) -> str:
    return "space" if event.key() == Qt.Key.Key_Space else event.text()
