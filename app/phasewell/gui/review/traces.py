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
from phasewell.recording.review import Review
from phasewell.recording.statuses import is_mark

# All of these are in logical pixels.
_HEADROOM = 36
"""Above the first trace, for the names of events."""
_LEAST_PITCH = 12
"""From one trace to the next. With less room than this, the window scrolls."""
_VOICE_HEIGHT = 64
_LEAST_DRAG = 4
"""A shorter drag is taken for a click, and marks nothing."""

_ROWS_OF_EVENT_NAMES = 3
_QUIETEST_PEAK = 0.05
"""The voice is scaled to its peak, or to this share of full scale if it is quieter."""
_RIGHT_ALIGNED = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class ReviewTraces(QWidget):
    """Draws a stretch of a run with its events and marks, and reports what the mouse does to it."""

    name_clicked = Signal(int)
    """Carries the channel's row."""
    dragged = Signal(int, int)
    """Carries the samples at the two ends, the earlier first."""
    right_clicked = Signal(int)
    """Carries the sample."""

    def __init__(self) -> None:
        super().__init__()
        self.picked: int | None = None
        """The row of the channel that the keyboard is on."""
        self.heard: float | None = None
        """The sample whose sound is being played."""
        self._review: Review | None = None
        self._view: InView | None = None
        self._voice: arrays.Signal | None = None
        self._scale_uv = 1.0
        self._picture = QImage()
        """The traces as pixels. They are kept until the view or the size changes."""
        self._drag: tuple[float, float] | None = None
        """The x at which a drag began, and the x that it has reached."""
        self.setAccessibleName(tr("Traces"))

    def show_view(
        self, review: Review, view: InView, scale_uv: float, voice: arrays.Signal | None
    ) -> None:
        """Show traces `scale_uv` apart. `voice` is the microphone over that time, at any rate."""
        self._review = review
        self._view = view
        self._scale_uv = scale_uv
        self._voice = voice
        self._picture = QImage()
        margins = _HEADROOM + time_axis.HEIGHT + self._voice_height()
        self.setMinimumHeight(margins + _LEAST_PITCH * len(view.traces))
        self.update()

    def clear(self) -> None:
        self._review = None
        self._view = None
        self.update()

    def middle(self, row: int) -> QPointF:
        """Return the middle of a channel's name."""
        return QPointF(NAMES_WIDTH / 2, _HEADROOM + (row + 0.5) * self._pitch())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._view is None:
            return
        x = event.position().x()
        row = int((event.position().y() - _HEADROOM) // self._pitch())
        if event.button() == Qt.MouseButton.RightButton:
            self.right_clicked.emit(self._sample_at(x))
        elif x >= NAMES_WIDTH:
            self._drag = (x, x)
        elif 0 <= row < len(self._view.traces):
            self.name_clicked.emit(row)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            began_at, _ = self._drag
            reached = min(max(event.position().x(), NAMES_WIDTH), self.width())
            self._drag = (began_at, reached)
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            left, right = sorted(self._drag)
            self._drag = None
            if right - left >= _LEAST_DRAG:
                self.dragged.emit(self._sample_at(left), self._sample_at(right))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.PANEL))
            if self._review is None or self._view is None:
                return
            axis = self._axis(self._review, self._view.span)
            painter.drawImage(axis.area.topLeft(), self._traces_picture(self._review, self._view))
            axis.draw_events(painter, _ROWS_OF_EVENT_NAMES)
            axis.draw_ticks(painter)
            self._draw_names(painter, self._review)
            self._draw_bad_stretches(painter, axis, self._review)
            if self.heard is not None:
                line = QRectF(axis.x(self.heard), 0, 2, axis.area.height())
                painter.fillRect(line, QColor(theme.TEXT))

    def _area(self) -> QRectF:
        """Return the place of the traces, right of the names and above the time axis."""
        return QRectF(NAMES_WIDTH, 0, self.width() - NAMES_WIDTH, self.height() - time_axis.HEIGHT)

    def _voice_height(self) -> int:
        return 0 if self._voice is None else _VOICE_HEIGHT

    def _pitch(self) -> float:
        """Return the pixels from one trace to the next."""
        if self._view is None:
            return 1.0
        room = self._area().height() - _HEADROOM - self._voice_height()
        return room / len(self._view.traces)

    def _sample_at(self, x: float) -> int:
        assert self._view
        span = self._view.span
        return span.start + round((x - NAMES_WIDTH) / self._area().width() * len(span))

    def _axis(self, review: Review, span: range) -> TimeAxis:
        events = tuple(
            event
            for event in review.events
            if event.sample < span.stop and event.stop >= span.start and not is_mark(event)
        )
        scene = Scene(span.stop, events, review.recording.gaps)
        sfreq = review.recording.info.sfreq
        return TimeAxis(self._area(), scene, sfreq, span_s=len(span) / sfreq)

    def _traces_picture(self, review: Review, view: InView) -> QImage:
        ratio = self.devicePixelRatioF()
        area = self._area()
        height = round(area.height() * ratio)
        width = max(round(area.width() * ratio), 1)
        if (self._picture.height(), self._picture.width()) == (height, width):
            return self._picture
        pixels = np.full((height, width), QColor(theme.PANEL).rgb(), np.uint32)

        def draw(rows: arrays.Signal, colours: list[str], first_y: float, pitch: float) -> None:
            inks = np.array([QColor(colour).rgb() for colour in colours], np.uint32)
            across = np.array([0, width / rows.shape[1]])
            down = np.array([first_y, pitch]) * ratio
            draw_traces(pixels, rows, inks, across, down)

        bad_channels = review.bad_channels
        names = review.recording.info.names
        colours = [theme.HANDLE if name in bad_channels else theme.TRACE for name in names]
        pitch = self._pitch()
        draw(view.traces / np.float32(self._scale_uv), colours, _HEADROOM + pitch / 2, pitch)
        if self._voice is not None:
            peak = max(float(np.abs(self._voice).max()), _QUIETEST_PEAK)
            middle_y = area.height() - _VOICE_HEIGHT / 2
            draw(self._voice / peak, [theme.ON], middle_y, _VOICE_HEIGHT / 2.2)

        # The copy owns its pixels, which would otherwise go with the array.
        self._picture = QImage(pixels.data, width, height, QImage.Format.Format_RGB32).copy()
        self._picture.setDevicePixelRatio(ratio)
        return self._picture

    def _draw_names(self, painter: QPainter, review: Review) -> None:
        width = NAMES_WIDTH - 5
        for row, name in enumerate(review.recording.info.names):
            place = QRectF(0, self.middle(row).y() - 7, width, 14)
            if row == self.picked:
                painter.fillRect(place, QColor(theme.LINE))
            is_bad = name in review.bad_channels
            text = f"{name} {term('bad')}" if is_bad else name
            elided = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, width)
            painter.setPen(QColor(theme.WARNING if is_bad else theme.MUTED))
            painter.drawText(place, _RIGHT_ALIGNED, elided)
        if self._voice is not None:
            place = QRectF(0, self._area().height() - _VOICE_HEIGHT, width, _VOICE_HEIGHT)
            painter.setPen(QColor(theme.ON))
            painter.drawText(place, _RIGHT_ALIGNED, tr("Microphone"))

    def _draw_bad_stretches(self, painter: QPainter, axis: TimeAxis, review: Review) -> None:
        """Hatch the stretches that are marked bad, and any that is being dragged out."""
        edges = [(axis.x(stretch.sample), axis.x(stretch.stop)) for stretch in review.stretches]
        if self._drag:
            edges.append((min(self._drag), max(self._drag)))
        hatch = QBrush(QColor(theme.ALARM), Qt.BrushStyle.BDiagPattern)
        for left, right in edges:
            place = QRectF(left, 0, max(right - left, 1), axis.area.height())
            painter.fillRect(place.intersected(axis.area), hatch)
