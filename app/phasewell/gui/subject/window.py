"""The subject's window, which shows cues and nothing else, and says when each one went up."""

import math
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QObject, QRect, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import (
    QCloseEvent,
    QColor,
    QGuiApplication,
    QKeyEvent,
    QPaintDeviceWindow,
    QPainter,
    QScreen,
    QTransform,
)

from phasewell.errors import UserError
from phasewell.experiment.motion import FrameLog, Glide, Motion
from phasewell.experiment.protocol.timeline import Screen
from phasewell.experiment.sitting.flip_timing import FlipTiming
from phasewell.experiment.sitting.tolerance.standstills import BEAT_S
from phasewell.gui.subject.flips import time_flips
from phasewell.gui.subject.rendered_screen import RenderedScreen
from phasewell.gui.subject.surfaces import FlushedWindow, SwappedWindow, has_graphics_card
from phasewell.messages import Message

PATCH_PIXELS = 64
"""The side of the photodiode's square, in the bottom left corner."""

_TITLE_BAR_PIXELS = 40
_USUAL_REFRESH_HZ = 60
"""Assumed for a monitor that does not give its rate."""
_LONGEST_OPENING_S = 3.0
"""How long the window is given to appear, before its flips are timed."""
_WAKE_EARLY_S = 0.002
"""The timer wakes this much ahead of a cue, and the rest is waited out in a loop."""
_TIMER_STEP_S = 0.001
"""Qt's timers count in milliseconds."""
_KEEP_CLEAR_S = 0.03
"""Nothing else is drawn this close to a cue."""
_FRAMES_BEFORE_CUE = 1.5
"""A gauge stands still this close to a cue, or its frame could take the cue's own refresh."""
_CONSOLE_FRAME_S = 0.006
"""The usual time for one of the console's frames. None begins this shortly before a gauge's."""


@dataclass
class _TimedScreen:
    """A screen that is to go up at `at_s`, on the clock of `time.perf_counter`."""

    screen: Screen
    at_s: float
    report_shown: Callable[[float], None]
    """Is called with the time at which it did go up."""
    motion: Motion | None = None
    rendered: RenderedScreen | None = None
    """The screen, once it has been drawn ahead of time."""


class SubjectWindow(QObject):
    """Puts each screen up at its time. The photodiode's patch flips with every screen.

    While a screen has a motion, its gauge is drawn anew for every refresh of the monitor. Those
    frames leave the patch as it is, and give way to the next screen.

    With `swapped` it is timed by the graphics card, and with `windowed` it takes only a corner of
    its monitor. `show` may be called from any thread.
    """

    key_pressed = Signal(QKeyEvent)
    escaped = Signal()
    """Somebody pressed Escape, or tried to close the window."""
    vanished = Signal()
    """The window stays on top, but was hidden all the same, as by being minimised."""
    _screen_queued = Signal()

    def __init__(
        self, monitor: QScreen, *, photodiode: bool, windowed: bool, swapped: bool
    ) -> None:
        super().__init__()
        self.window = SwappedWindow() if swapped else FlushedWindow()
        self.timed_by = "swap" if swapped else "flush"
        self.frame_s = 1 / (monitor.refreshRate() or _USUAL_REFRESH_HZ)
        self.frames = FrameLog()
        self.flips = FlipTiming()
        self.heartbeat: Callable[[float], None] = lambda now_s: None
        self._swap_lead_s = self.frame_s / 2 if swapped else 0.0
        """A swap comes at the next refresh, so asking half a frame early lands on the nearest."""
        self._next_frame_s = math.inf
        """When the gauge's next frame is to be asked for."""
        self._monitor = monitor
        self._photodiode = photodiode
        self._windowed = windowed
        self._queue: deque[_TimedScreen] = deque()
        self._current = _TimedScreen(Screen(), 0.0, lambda _: None)
        self._patch_is_white = False

        self.window.draw = self._draw
        self.window.setTitle("Phasewell")
        self.window.setFlag(Qt.WindowType.WindowStaysOnTopHint)
        self.window.installEventFilter(self)
        if windowed:
            self._move_to_corner()

        self._timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._advance)
        self._frame_timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._frame_timer.timeout.connect(self._draw_frame)
        self._screen_queued.connect(self._advance, Qt.ConnectionType.QueuedConnection)
        self._beat_timer = QTimer(self, timerType=Qt.TimerType.PreciseTimer)
        self._beat_timer.timeout.connect(self._beat)
        self._beat_timer.start(round(1000 * BEAT_S))

    @property
    def cue_is_near(self) -> bool:
        """Whether the next screen is so close in time that nothing else should be drawn."""
        if not self._queue:
            return False
        return abs(self._queue[0].at_s - time.perf_counter()) < _KEEP_CLEAR_S

    @property
    def gauge_is_moving(self) -> bool:
        return math.isfinite(self._next_frame_s)

    @property
    def frame_is_near(self) -> bool:
        """Whether a gauge's next frame is so close that other drawing had better follow it."""
        return self._next_frame_s - time.perf_counter() < min(_CONSOLE_FRAME_S, self.frame_s / 2)

    def open(self) -> None:
        """Show the window. If it is `windowed`, it comes back where the operator left it."""
        if self._windowed:
            self.window.showNormal()
        else:
            self.window.setScreen(self._monitor)
            self.window.setGeometry(self._monitor.geometry())
            self.window.setCursor(Qt.CursorShape.BlankCursor)
            self.window.showFullScreen()
        self.window.raise_()
        self.window.requestActivate()

    def measure_flips(self) -> None:
        """Put the blank window up for a moment, and time some flips as it will be used."""
        self.open()
        give_up_s = time.perf_counter() + _LONGEST_OPENING_S
        while not self.window.isExposed() and time.perf_counter() < give_up_s:
            QGuiApplication.processEvents()
            time.sleep(_TIMER_STEP_S)
        if self.window.isExposed():
            self.flips = time_flips(self._flip, self.frame_s)
        self.window.hide()
        QGuiApplication.processEvents()

    def close(self) -> None:
        self._beat_timer.stop()
        self._timer.stop()
        self._frame_timer.stop()
        self._next_frame_s = math.inf
        self.window.removeEventFilter(self)
        self.window.destroy()

    def show(
        self,
        screen: Screen,
        at_s: float,
        shown: Callable[[float], None],
        motion: Motion | None = None,
    ) -> None:
        """Queue a screen to go up at `at_s`. `shown` is then called with the time that it did."""
        self._queue.append(_TimedScreen(screen, at_s, shown, motion))
        self._screen_queued.emit()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QCloseEvent):
            event.ignore()
            self.escaped.emit()
            return True
        if self._hides_the_window(event):
            self.vanished.emit()
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            if event.key() == Qt.Key.Key_Escape:
                self.escaped.emit()
            elif not event.isAutoRepeat():
                self.key_pressed.emit(event)
        return False

    def _hides_the_window(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.WindowStateChange:
            return bool(self.window.windowStates() & Qt.WindowState.WindowMinimized)
        return event.type() == QEvent.Type.Hide

    def _move_to_corner(self) -> None:
        """Go to the top right, clear of the console's buttons if they share the monitor."""
        room = self._monitor.availableGeometry()
        width = room.width() * 2 // 5
        height = room.width() * 9 // 40  # That makes 16:9.
        self.window.setScreen(self._monitor)
        self.window.setGeometry(room.right() - width, room.top() + _TITLE_BAR_PIXELS, width, height)

    def _flip(self) -> None:
        QGuiApplication.processEvents()  # The window manager may still be placing the window.
        self.window.present()

    def _beat(self) -> None:
        self.heartbeat(time.perf_counter())

    def _advance(self) -> None:
        """Draw the next screen ahead of time. Put it up if it is due, or set the timer for it."""
        while len(self._queue) > 1 and math.isinf(self._queue[0].at_s):
            self._queue.popleft()  # Faster than real time, only the newest matters.
        if not self._queue:
            return
        upcoming = self._queue[0]
        rendered = self._rendered(upcoming)
        present_at_s = upcoming.at_s - self._swap_lead_s
        wait_s = present_at_s - time.perf_counter()
        if wait_s > _WAKE_EARLY_S + _TIMER_STEP_S:
            self._timer.start(int(1000 * (wait_s - _WAKE_EARLY_S)))
            return
        if upcoming.motion:
            rendered.move_gauge(upcoming.motion.glide.gauge_level_at(time.perf_counter()))
        while time.perf_counter() < present_at_s:
            pass

        self._current = self._queue.popleft()
        self._patch_is_white = not self._patch_is_white
        self.window.present()
        shown_s = time.perf_counter()
        upcoming.report_shown(shown_s)
        self._timer.start(0)
        self.frames.pause()
        self._next_frame_s = shown_s - self._swap_lead_s
        self._await_frame(shown_s)

    def _await_frame(self, after_s: float) -> None:
        """Set the timer for the first refresh after a time, if the screen has a motion."""
        if self._current.motion is None:
            self._frame_timer.stop()
            self._next_frame_s = math.inf
            return
        n_frames = max(math.floor((after_s - self._next_frame_s) / self.frame_s) + 1, 1)
        self._next_frame_s += n_frames * self.frame_s
        self._frame_timer.start(max(round(1000 * (self._next_frame_s - time.perf_counter())), 0))

    def _draw_frame(self) -> None:
        """Move the gauge, unless nobody can see it or the next screen is about to go up."""
        began_s = time.perf_counter()
        motion = self._current.motion
        next_screen_s = self._queue[0].at_s if self._queue else math.inf
        is_free = next_screen_s - began_s > _FRAMES_BEFORE_CUE * self.frame_s
        if motion and is_free and self.window.isExposed():
            self._present_gauge(motion.glide, began_s)
        else:
            self.frames.pause()
        # A frame that took long, as when swaps have queued up, is followed by a rest as long.
        # So the queue drains, and the console always gets its turn.
        ended_s = time.perf_counter()
        self._await_frame(ended_s + min(ended_s - began_s, self.frame_s))

    def _present_gauge(self, glide: Glide, now_s: float) -> None:
        changed = self._rendered(self._current).move_gauge(glide.gauge_level_at(now_s))
        self.window.present_part(self._from_pixels().mapRect(QRectF(changed)).toAlignedRect())
        refresh_s = self._next_frame_s + self._swap_lead_s
        self.frames.add(glide, max(time.perf_counter(), refresh_s))

    def _from_pixels(self) -> QTransform:
        """Return the scaling from the device's pixels to the window's own units."""
        scale = 1 / self.window.devicePixelRatio()
        return QTransform.fromScale(scale, scale)

    def _rendered(self, timed: _TimedScreen) -> RenderedScreen:
        """Return a screen's pixels, which are drawn once for each size that the window takes."""
        size = self.window.size().expandedTo(QSize(1, 1)) * self.window.devicePixelRatio()
        if timed.rendered is None or timed.rendered.size != size:
            timed.rendered = RenderedScreen(timed.screen, size)
            if timed.motion:
                timed.rendered.move_gauge(timed.motion.glide.gauge_level_at(time.perf_counter()))
        return timed.rendered

    def _draw(self, window: QPaintDeviceWindow, part: QRect) -> None:
        from_pixels = self._from_pixels()
        to_pixels, _ = from_pixels.inverted()
        with QPainter(window) as painter:
            painter.setTransform(from_pixels)
            rendered = self._rendered(self._current)
            rendered.draw(painter, to_pixels.mapRect(QRectF(part)).toAlignedRect())
            if self._photodiode:
                painter.resetTransform()
                patch = QRectF(0, window.height() - PATCH_PIXELS, PATCH_PIXELS, PATCH_PIXELS)
                painter.fillRect(patch, QColor("white" if self._patch_is_white else "black"))


def monitor_by_number(number: int | None) -> QScreen:
    """Return a monitor, counting from 1. The default is the last: of two, the second."""
    monitors = QGuiApplication.screens()
    if number is None:
        return monitors[-1]
    if not 1 <= number <= len(monitors):
        names = ", ".join(f"{n} ({monitor.name()})" for n, monitor in enumerate(monitors, 1))
        raise UserError(
            Message("There is no screen {number}. There are: {names}.", number=number, names=names)
        )
    return monitors[number - 1]


def open_subject_window(number: int | None, photodiode: bool, windowed: bool) -> SubjectWindow:
    """Make the subject's window for the monitor of this number."""
    monitor = monitor_by_number(number)
    swapped = has_graphics_card()
    window = SubjectWindow(monitor, photodiode=photodiode, windowed=windowed, swapped=swapped)
    window.measure_flips()
    return window
