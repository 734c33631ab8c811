"""The traces under review, with the microphone below them. A drag picks a stretch."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QImage, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from phasewell import arrays
from phasewell.gui import theme
from phasewell.gui.console import time_axis
from phasewell.gui.console.signal.raster import draw_traces
from phasewell.gui.console.time_axis import NAMES_WIDTH, Scene, TimeAxis
from phasewell.gui.language import tr
from phasewell.gui.review.stretch import InView
from phasewell.gui.terms import term
from phasewell.recording.marks import is_mark
from phasewell.recording.review import Review

_HEADROOM, _LEAST_PITCH, _VOICE_PIXELS, _LEAST_DRAG = 36, 12, 64, 4


class ReviewTraces(QWidget):
    """`picked` is the row that the keyboard is on, and `heard` the sample being played."""

    name_clicked = Signal(int)
    dragged = Signal(int, int)
    right_clicked = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self._shown: tuple[Review, InView] | None = None
        self._voice: arrays.Signal | None = None
        self._scale_uv, self._picture = 1.0, QImage()
        self._drag: list[float] = []
        self.picked: int | None = None
        self.heard: float | None = None
        self.setAccessibleName(tr("Traces"))

    def show_view(
        self, review: Review, view: InView, scale_uv: float, voice: arrays.Signal | None
    ) -> None:
        """`voice` is the microphone over the same time, at any rate."""
        self._shown, self._scale_uv, self._voice = (review, view), scale_uv, voice
        self._picture = QImage()
        rest = _HEADROOM + time_axis.HEIGHT + _VOICE_PIXELS * (voice is not None)
        self.setMinimumHeight(rest + _LEAST_PITCH * len(view.traces))
        self.update()

    def clear(self) -> None:
        self._shown = None
        self.update()

    def middle(self, row: int) -> QPointF:
        """Of a channel's name."""
        return QPointF(NAMES_WIDTH / 2, _HEADROOM + (row + 0.5) * self._pitch())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._shown is None:
            return
        x, row = event.position().x(), int((event.position().y() - _HEADROOM) // self._pitch())
        if event.button() == Qt.MouseButton.RightButton:
            self.right_clicked.emit(self._sample(x))
        elif x >= NAMES_WIDTH:
            self._drag = [x, x]
        elif 0 <= row < len(self._shown[1].traces):
            self.name_clicked.emit(row)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            self._drag[1] = min(max(event.position().x(), NAMES_WIDTH), self.width())
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        ends, self._drag = sorted(self._drag), []
        if ends and ends[1] - ends[0] >= _LEAST_DRAG:
            self.dragged.emit(*map(self._sample, ends))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.PANEL))
            if self._shown is None:
                return
            (review, view), area = self._shown, self._area()
            run, span = review.recording, view.span
            near = (e for e in review.events if e.sample < span.stop and e.stop >= span.start)
            scene = Scene(span.stop, tuple(e for e in near if not is_mark(e)), run.gaps)
            axis = TimeAxis(area, scene, run.info.sfreq, len(span) / run.info.sfreq)
            painter.drawImage(area.topLeft(), self._drawn(review, view))
            axis.draw_events(painter, 3)
            axis.draw_ticks(painter)
            self._draw_names(painter, review)
            hatch = QBrush(QColor(theme.ALARM), Qt.BrushStyle.BDiagPattern)
            stretches = [[axis.x(own.sample), axis.x(own.stop)] for own in review.stretches]
            for left, right in [*stretches, *([sorted(self._drag)] if self._drag else [])]:
                painter.fillRect(QRectF(left, 0, max(right - left, 1), area.height()) & area, hatch)
            if self.heard is not None:
                painter.fillRect(
                    QRectF(axis.x(self.heard), 0, 2, area.height()), QColor(theme.TEXT)
                )

    def _area(self) -> QRectF:
        return QRectF(NAMES_WIDTH, 0, self.width() - NAMES_WIDTH, self.height() - time_axis.HEIGHT)

    def _pitch(self) -> float:
        room = self._area().height() - _HEADROOM - _VOICE_PIXELS * (self._voice is not None)
        return room / len(self._shown[1].traces) if self._shown else 1.0

    def _sample(self, x: float) -> int:
        assert self._shown
        span = self._shown[1].span
        return span.start + round((x - NAMES_WIDTH) / self._area().width() * len(span))

    def _drawn(self, review: Review, view: InView) -> QImage:
        ratio, area, pitch = self.devicePixelRatioF(), self._area(), self._pitch()
        height, width = round(area.height() * ratio), max(round(area.width() * ratio), 1)
        if (self._picture.height(), self._picture.width()) == (height, width):
            return self._picture
        pixels = np.full((height, width), QColor(theme.PANEL).rgb(), np.uint32)

        def draw(rows: arrays.Signal, colours: list[str], first_y: float, apart: float) -> None:
            inks = np.array([QColor(colour).rgb() for colour in colours], np.uint32)
            across, down = np.array([0, width / rows.shape[1]]), np.array([first_y, apart]) * ratio
            draw_traces(pixels, rows, inks, across, down)

        names, bad = review.recording.info.names, review.bad_channels
        colours = [theme.HANDLE if name in bad else theme.TRACE for name in names]
        draw(view.traces / np.float32(self._scale_uv), colours, _HEADROOM + pitch / 2, pitch)
        if self._voice is not None:
            loudest = max(float(np.abs(self._voice).max()), 0.05)
            draw(
                self._voice / loudest,
                [theme.ON],
                area.height() - _VOICE_PIXELS / 2,
                _VOICE_PIXELS / 2.2,
            )
        self._picture = QImage(pixels.data, width, height, QImage.Format.Format_RGB32).copy()
        self._picture.setDevicePixelRatio(ratio)
        return self._picture

    def _draw_names(self, painter: QPainter, review: Review) -> None:
        right, width = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, NAMES_WIDTH - 5
        for row, name in enumerate(review.recording.info.names):
            place, is_bad = (
                QRectF(0, self.middle(row).y() - 7, width, 14),
                name in review.bad_channels,
            )
            if row == self.picked:
                painter.fillRect(place, QColor(theme.LINE))
            painter.setPen(QColor(theme.WARNING if is_bad else theme.MUTED))
            text = f"{name} {term('bad')}" if is_bad else name
            elided = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, width)
            painter.drawText(place, right, elided)
        if self._voice is not None:
            painter.setPen(QColor(theme.ON))
            place = QRectF(0, self._area().height() - _VOICE_PIXELS, width, _VOICE_PIXELS)
            painter.drawText(place, right, tr("Microphone"))
