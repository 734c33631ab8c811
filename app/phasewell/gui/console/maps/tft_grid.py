"""The TFT grid: a scalp map per frequency and window, scrolling with the signal."""

import html
import math
import textwrap
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QToolTip, QWidget

from phasewell.analysis.scalp_regions import NO_DATA, NO_GROUP, Head
from phasewell.dsp.chain import Summary
from phasewell.dsp.mcps import cluster_label
from phasewell.engine.threads.map_stages import TRACE_S
from phasewell.engine.threads.mapper import MapFrame
from phasewell.gui import theme
from phasewell.gui.console import time_axis
from phasewell.gui.console.maps.heads import HeadPainter
from phasewell.gui.console.time_axis import TimeAxis
from phasewell.gui.language import tr

_LEFT, _RIGHT, _TOP = 34, 50, 16
_SMALLEST, _LEGIBLE, _LARGEST = 30, 40, 150
_RENEW_S = 0.125  # How often a map that is still filling is drawn anew.
_Align = Qt.AlignmentFlag


@dataclass
class _Column:
    """The heads of one window by row, and their picture. Once `finished` it never changes."""

    heads: dict[int, Head]
    picture: QPixmap
    drawn_at: float = -math.inf
    finished: bool = False


class TFTGrid(QWidget):
    """Frequencies rise upward and time runs to the right, where the edge is the latest sample.

    It spans the same seconds as the traces, so where heads would be too small it shows every nth.
    """

    clicked = Signal(Head)

    def __init__(self, channels: tuple[str, ...], sfreq: float) -> None:
        super().__init__()
        self._channels, self._sfreq, self._span_s = channels, sfreq, TRACE_S
        self._frame: MapFrame | None = None
        self._summary: Summary = "consensus"
        self._painter = HeadPainter(channels, _SMALLEST, 1.0)
        self._columns: dict[int, _Column] = {}
        self._drawn_as: tuple[object, ...] = ()
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName(tr("Time-frequency-topography maps"))

    def show_frame(self, frame: MapFrame, summary: Summary, span_s: float) -> None:
        if frame is self._frame and (summary, span_s) == (self._summary, self._span_s):
            return
        before, self._frame, self._summary, self._span_s = self._frame, frame, summary, span_s
        if before and before.settings is frame.settings and before.stop < frame.stop:
            self.update(_LEFT, 0, self.width() - _LEFT - _RIGHT, self.height())
            return
        self._drawn_as = ()
        self.setMinimumHeight(_TOP + time_axis.HEIGHT + _SMALLEST * frame.settings.n_freqs)
        self.update()

    def pitch(self, frame: MapFrame) -> int:
        """The samples from one column to the next."""
        width = self._width(frame.pitch)
        return frame.pitch * math.ceil(min(_LEGIBLE, self._row_height(frame)) / width)

    def electrode_point(self, row: int, start: int, channel: int) -> QPointF:
        """Where a channel is drawn, in the map of a row's window from sample `start`."""
        assert self._frame
        return self._corner(self._frame, row, start) + self._painter.places[channel]

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), QColor(theme.PANEL))
            if (frame := self._frame) is None:
                return
            axis = self._axis(frame)
            if event.rect().left() < _LEFT or event.rect().right() >= axis.area.right():
                self._draw_rows(painter, frame)
            painter.setClipRect(QRectF(_LEFT, 0, axis.area.width(), self.height()))
            axis.draw_events(painter, 1)
            axis.draw_ticks(painter)
            self._renew(frame)
            for start, column in self._columns.items():
                left = self._corner(frame, 0, start).x()
                painter.drawPixmap(QPoint(round(left), _TOP), column.picture)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if pointed := self._pointed(event.position()):
            self.clicked.emit(pointed[0])

    def event(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent) or event.type() != QEvent.Type.ToolTip:
            return super().event(event)
        pointed = self._pointed(QPointF(event.pos()))
        QToolTip.showText(event.globalPos(), self._describe(*pointed) if pointed else "", self)
        return True

    def _width(self, n_samples: int) -> float:
        return max(self.width() - _LEFT - _RIGHT, 1) * n_samples / self._sfreq / self._span_s

    def _row_height(self, frame: MapFrame) -> int:
        fitting = (self.height() - _TOP - time_axis.HEIGHT) // frame.settings.n_freqs
        return min(max(fitting, _SMALLEST), _LARGEST)

    def _axis(self, frame: MapFrame) -> TimeAxis:
        height = _TOP + self._row_height(frame) * frame.settings.n_freqs
        area = QRectF(_LEFT, 0, self.width() - _LEFT - _RIGHT, height)
        return TimeAxis(area, frame, self._sfreq, self._span_s)

    def _top(self, frame: MapFrame, row: int) -> int:
        return _TOP + (frame.settings.n_freqs - 1 - row) * self._row_height(frame)

    def _corner(self, frame: MapFrame, row: int, start: int) -> QPointF:
        """A head is centred on its window."""
        x = self._axis(frame).x(start + frame.window / 2) - self._painter.size / 2
        return QPointF(
            x, self._top(frame, row) + (self._row_height(frame) - self._painter.size) // 2
        )

    def _renew(self, frame: MapFrame) -> None:
        pitch, height, ratio = self.pitch(frame), self._row_height(frame), self.devicePixelRatioF()
        size = min(height, int(self._width(pitch)))
        if (wanted := (pitch, height, size, ratio)) != self._drawn_as:
            self._drawn_as, self._columns = wanted, {}
        if (size, ratio) != (self._painter.size, self._painter.ratio):
            self._painter = HeadPainter(self._channels, size, ratio)
        first = max(int(frame.stop - self._span_s * self._sfreq) // pitch, 0) * pitch
        before, self._columns = self._columns, {}
        for start in range(first, frame.stop, pitch):
            if (column := before.get(start)) is None:
                picture = QPixmap(round(size * ratio), round(height * len(frame.delays) * ratio))
                picture.setDevicePixelRatio(ratio)
                picture.fill(Qt.GlobalColor.transparent)
                column = _Column({}, picture)
            self._columns[start] = column
            due = frame.stop >= start + frame.window + frame.delays.max()
            if not column.finished and (
                due or frame.stop >= column.drawn_at + _RENEW_S * self._sfreq
            ):
                self._draw_column(frame, start, column, self._columns.get(start - pitch))
                column.drawn_at, column.finished = frame.stop, bool(due)

    def _draw_column(
        self, frame: MapFrame, start: int, column: _Column, earlier: _Column | None
    ) -> None:
        times = f"{start / self._sfreq:.2f}–{(start + frame.window) / self._sfreq:.2f} s"
        in_gap = any(gap.start < start + frame.window and start < gap.stop for gap in frame.gaps)
        none = np.full(len(self._channels), -1, dtype=np.int16)
        with QPainter(column.picture) as painter:
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Source)
            for row, freq_hz in enumerate(frame.settings.freqs):
                groups, present = (frame.cell(row, start, s) for s in (self._summary, "consensus"))
                if frame.stop - frame.delays[row] <= start or (groups is None and not in_gap):
                    continue
                if groups is None or present is None:
                    groups = present = none
                lost, old = present < 0, column.heads.get(row)  # Any data gives a consensus.
                if old and (old.groups == groups).all() and (old.lost == lost).all():
                    continue
                last = earlier.heads.get(row) if earlier else None
                title = f"{freq_hz:.1f} Hz, {times}"
                column.heads[row] = head = self._painter.regions.head(title, groups, lost, last)
                top = round(self._corner(frame, row, start).y()) - _TOP
                painter.drawPixmap(0, top, self._painter.groups(head))

    def _draw_rows(self, painter: QPainter, frame: MapFrame) -> None:
        left, height = self.width() - _RIGHT, self._row_height(frame)
        right = _Align.AlignRight | _Align.AlignVCenter
        painter.setPen(QColor(theme.MUTED))
        painter.drawText(QRectF(0, 0, _LEFT - 5, _TOP), right, "Hz")
        painter.drawText(QRectF(left, 0, _RIGHT - 1, _TOP), right, tr("Delay"))
        for row, (freq, delay) in enumerate(zip(frame.settings.freqs, frame.delays, strict=True)):
            y, delay_s = self._top(frame, row), delay / self._sfreq
            delay_text = f"{1000 * delay_s:.0f} ms" if delay_s < 1 else f"{delay_s:.2f} s"
            painter.setPen(QColor(theme.TEXT))
            painter.drawText(
                QRectF(0, y, _LEFT - 5, height), right, f"{freq:.{int(freq < 99.95)}f}"
            )
            painter.setPen(QColor(theme.MUTED))
            painter.drawText(QRectF(left, y, _RIGHT - 1, height), right, delay_text)

    def _pointed(self, point: QPointF) -> tuple[Head, int] | None:
        """The head nearest to the pointer, and the channel."""
        if (frame := self._frame) is None or not self._axis(frame).area.contains(point):
            return None
        row = frame.settings.n_freqs - 1 - int((point.y() - _TOP) // self._row_height(frame))
        there = {start: own.heads[row] for start, own in self._columns.items() if row in own.heads}
        if not there:
            return None
        middle = point.x() - self._painter.size / 2
        start = min(there, key=lambda start: abs(self._corner(frame, row, start).x() - middle))
        return there[start], self._painter.nearest(point - self._corner(frame, row, start))

    def _describe(self, head: Head, channel: int) -> str:
        lines = [f"{self._channels[channel]}: {head.title}"]
        members = np.flatnonzero(head.groups == head.groups[channel]).tolist()
        if head.colours[channel] == NO_DATA:
            lines.append(tr("No data"))
        elif head.colours[channel] == NO_GROUP:
            lines.append(tr("In no cluster for more than half of the window"))
        else:
            lines += textwrap.wrap(
                tr("Cluster %1", cluster_label(members, len(self._channels))), 48
            )
            lines += textwrap.wrap(", ".join(self._channels[member] for member in members), 48)
        return f"<p style='white-space:pre'>{'<br>'.join(map(html.escape, lines))}</p>"
