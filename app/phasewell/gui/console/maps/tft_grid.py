"""The time-frequency-topography (TFT) grid: a scalp map for each frequency and window of time."""

import html
import math
import textwrap
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QToolTip, QWidget

from phasewell.analysis.scalp_regions import NO_DATA, NO_GROUP, Head
from phasewell.arrays import Clusters, Flags
from phasewell.dsp.chain import Summary
from phasewell.dsp.mcps import cluster_label
from phasewell.engine.threads.map_stages import TRACE_S
from phasewell.engine.threads.mapper import MapFrame
from phasewell.gui import theme
from phasewell.gui.console import time_axis
from phasewell.gui.console.maps.heads import HeadPainter
from phasewell.gui.console.time_axis import TimeAxis
from phasewell.gui.language import tr

# The margins around the heads, in logical pixels.
_LEFT = 34  # For the frequencies.
_RIGHT = 50  # For the delays.
_TOP = 16  # For the names of events.

# Sizes of a head, in logical pixels.
_LOWEST_ROW = 30  # With less room than this, the grid scrolls.
_LEGIBLE_HEAD = 40  # Windows are left out until a head can be this wide.
_TALLEST_ROW = 150

_BACKGROUND = QColor(theme.PANEL)
_REDRAW_S = 0.125
"""How often a map that is still filling is drawn anew."""
_TOOLTIP_LETTERS = 48
"""The longest line of a tooltip."""
_RIGHT_ALIGNED = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


@dataclass
class _Column:
    """The heads of one window of time, by row, and one picture of them all."""

    heads: dict[int, Head]
    picture: QPixmap
    drawn_at: float = -math.inf
    """The sample that the signal had reached when it was last drawn."""
    finished: bool = False
    """Whether every row has all of its window. From then on it never changes."""


class TFTGrid(QWidget):
    """Scrolls with the signal. Frequencies rise upward, and the right edge is the latest sample.

    A row is the index of a frequency, and a window is known by `start`, its first sample. The grid
    spans the same seconds as the traces, so where heads would be too small it shows every nth.
    """

    clicked = Signal(Head)

    def __init__(self, channels: tuple[str, ...], sfreq: float) -> None:
        super().__init__()
        self._channels = channels
        self._sfreq = sfreq
        self._span_s = TRACE_S
        self._frame: MapFrame | None = None
        self._summary: Summary = "consensus"
        self._head_painter = HeadPainter(channels, _LOWEST_ROW, 1.0)
        self._columns: dict[int, _Column] = {}
        """The columns in view, by the start of their windows."""
        self._columns_geometry: tuple[object, ...] = ()
        """The sizes that the columns were drawn for. With any others, they are all drawn anew."""
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName(tr("Time-frequency-topography maps"))

    def show_frame(self, frame: MapFrame, summary: Summary, span_s: float) -> None:
        previous = self._frame
        if frame is previous and summary == self._summary and span_s == self._span_s:
            return
        is_drawn_alike = summary == self._summary and span_s == self._span_s
        self._frame = frame
        self._summary = summary
        self._span_s = span_s
        has_moved_on = (
            previous and previous.settings is frame.settings and previous.stop < frame.stop
        )
        if is_drawn_alike and has_moved_on:
            # Time has only moved on, so the margins and the drawn columns can stay.
            self.update(_LEFT, 0, self._inner_width(), self.height())
            return
        self._columns_geometry = ()
        self.setMinimumHeight(_TOP + time_axis.HEIGHT + _LOWEST_ROW * frame.settings.n_freqs)
        self.update()

    def pitch(self, frame: MapFrame) -> int:
        """Return the number of samples from one column to the next."""
        wanted_width = min(_LEGIBLE_HEAD, self._row_height(frame))
        return frame.pitch * math.ceil(wanted_width / self._width_of(frame.pitch))

    def electrode_point(self, row: int, start: int, channel: int) -> QPointF:
        """Return where a channel is drawn, in the map of a row's window from sample `start`."""
        assert self._frame
        return self._corner(self._frame, row, start) + self._head_painter.places[channel]

    def paintEvent(self, event: QPaintEvent) -> None:
        frame = self._frame
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), _BACKGROUND)
            if frame is None:
                return
            axis = self._axis(frame)
            if event.rect().left() < _LEFT or event.rect().right() >= axis.area.right():
                self._draw_margins(painter, frame)
            painter.setClipRect(QRectF(_LEFT, 0, axis.area.width(), self.height()))
            axis.draw_events(painter, name_rows=1)
            axis.draw_ticks(painter)
            self._renew_columns(frame)
            origin_x = axis.x(frame.window / 2) - self._head_painter.size / 2
            per_sample = axis.x(1) - axis.x(0)
            for start, column in self._columns.items():
                painter.drawPixmap(round(origin_x + start * per_sample), _TOP, column.picture)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if pointed := self._pointed_at(event.position()):
            head, _ = pointed
            self.clicked.emit(head)

    def event(self, event: QEvent) -> bool:
        """Describe the electrode under the pointer when a tooltip is due."""
        if not isinstance(event, QHelpEvent) or event.type() != QEvent.Type.ToolTip:
            return super().event(event)
        tooltip = ""
        if pointed := self._pointed_at(QPointF(event.pos())):
            head, channel = pointed
            tooltip = _tooltip(head, channel, self._channels)
        QToolTip.showText(event.globalPos(), tooltip, self)
        return True

    # Where things lie

    def _inner_width(self) -> int:
        return self.width() - _LEFT - _RIGHT

    def _width_of(self, n_samples: int) -> float:
        return max(self._inner_width(), 1) * n_samples / self._sfreq / self._span_s

    def _row_height(self, frame: MapFrame) -> int:
        fitting = (self.height() - _TOP - time_axis.HEIGHT) // frame.settings.n_freqs
        return min(max(fitting, _LOWEST_ROW), _TALLEST_ROW)

    def _row_top(self, frame: MapFrame, row: int) -> int:
        n_rows_above = frame.settings.n_freqs - 1 - row
        return _TOP + n_rows_above * self._row_height(frame)

    def _axis(self, frame: MapFrame) -> TimeAxis:
        height = _TOP + self._row_height(frame) * frame.settings.n_freqs
        area = QRectF(_LEFT, 0, self._inner_width(), height)
        return TimeAxis(area, frame, self._sfreq, self._span_s)

    def _corner(self, frame: MapFrame, row: int, start: int) -> QPointF:
        """Return the top left corner of a head, which is centred on its window and in its row."""
        size = self._head_painter.size
        x = self._axis(frame).x(start + frame.window / 2) - size / 2
        y = self._row_top(frame, row) + (self._row_height(frame) - size) // 2
        return QPointF(x, y)

    def _pointed_at(self, point: QPointF) -> tuple[Head, int] | None:
        """Return the head that is nearest to a point in its row, and the nearest channel."""
        frame = self._frame
        if frame is None or not self._axis(frame).area.contains(point):
            return None
        n_rows_above = int((point.y() - _TOP) // self._row_height(frame))
        row = frame.settings.n_freqs - 1 - n_rows_above
        starts = [start for start, column in self._columns.items() if row in column.heads]
        if not starts:
            return None
        left_if_centred = point.x() - self._head_painter.size / 2
        nearest = min(
            starts, key=lambda start: abs(self._corner(frame, row, start).x() - left_if_centred)
        )
        channel = self._head_painter.nearest(point - self._corner(frame, row, nearest))
        return self._columns[nearest].heads[row], channel

    # Drawing

    def _renew_columns(self, frame: MapFrame) -> None:
        """Drop the columns that have scrolled out, add new ones, and draw any that are due."""
        pitch = self.pitch(frame)
        row_height = self._row_height(frame)
        self._fit_heads(pitch, row_height)
        first_start = max(int(frame.stop - self._span_s * self._sfreq) // pitch, 0) * pitch
        longest_delay = max(frame.delays.tolist())
        kept = self._columns
        self._columns = {}
        for start in range(first_start, frame.stop, pitch):
            column = kept.get(start) or self._blank_column(row_height * len(frame.delays))
            self._columns[start] = column
            if column.finished:
                continue
            is_complete = frame.stop >= start + frame.window + longest_delay
            is_stale = frame.stop >= column.drawn_at + _REDRAW_S * self._sfreq
            if is_complete or is_stale:
                self._draw_column(frame, start, column, earlier=self._columns.get(start - pitch))
                column.drawn_at = frame.stop
                column.finished = is_complete

    def _fit_heads(self, pitch: int, row_height: int) -> None:
        """Size the heads to their cells, and forget any columns that were drawn otherwise."""
        ratio = self.devicePixelRatioF()
        size = min(row_height, int(self._width_of(pitch)))
        geometry = (pitch, row_height, size, ratio)
        if geometry != self._columns_geometry:
            self._columns_geometry = geometry
            self._columns = {}
        if (size, ratio) != (self._head_painter.size, self._head_painter.ratio):
            self._head_painter = HeadPainter(self._channels, size, ratio)

    def _blank_column(self, height: int) -> _Column:
        ratio = self._head_painter.ratio
        picture = QPixmap(round(self._head_painter.size * ratio), round(height * ratio))
        picture.setDevicePixelRatio(ratio)
        picture.fill(Qt.GlobalColor.transparent)
        return _Column({}, picture)

    def _draw_column(
        self, frame: MapFrame, start: int, column: _Column, earlier: _Column | None
    ) -> None:
        """Draw the heads that have changed. Their colours follow those of the `earlier` column."""
        stop = start + frame.window
        times = f"{start / self._sfreq:.2f}–{stop / self._sfreq:.2f} s"
        in_gap = any(gap.start < stop and start < gap.stop for gap in frame.gaps)
        lowest_top = round(self._corner(frame, 0, start).y()) - _TOP
        row_height = self._row_height(frame)
        with QPainter(column.picture) as painter:
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Source)
            for row, freq_hz in enumerate(frame.settings.freqs):
                cell = self._cell(frame, row, start, in_gap)
                if cell is None:
                    continue
                groups, lost = cell
                drawn = column.heads.get(row)
                if drawn and (drawn.groups == groups).all() and (drawn.lost == lost).all():
                    continue
                colours_from = earlier.heads.get(row) if earlier else None
                title = f"{freq_hz:.1f} Hz, {times}"
                head = self._head_painter.regions.head(title, groups, lost, colours_from)
                column.heads[row] = head
                top = lowest_top - row * row_height
                painter.drawPixmap(0, top, self._head_painter.groups(head))

    def _cell(
        self, frame: MapFrame, row: int, start: int, in_gap: bool
    ) -> tuple[Clusters, Flags] | None:
        """Return a map's groups and which channels had no data, or None if there is no map."""
        if frame.stop - frame.delays[row] <= start:
            return None  # This frequency runs behind, and has not yet reached the window.
        groups = frame.cell(row, start, self._summary)
        consensus = frame.cell(row, start, "consensus")
        if groups is None and not in_gap:
            return None
        if groups is None or consensus is None:
            n_channels = len(self._channels)
            return np.full(n_channels, -1, dtype=np.int16), np.ones(n_channels, dtype=bool)
        return groups, consensus < 0  # A channel with any data at all has a group by consensus.

    def _draw_margins(self, painter: QPainter, frame: MapFrame) -> None:
        """Write each row's frequency on the left, and on the right how far it runs behind."""
        delays_left = self.width() - _RIGHT
        height = self._row_height(frame)
        painter.setPen(QColor(theme.MUTED))
        painter.drawText(QRectF(0, 0, _LEFT - 5, _TOP), _RIGHT_ALIGNED, "Hz")
        painter.drawText(QRectF(delays_left, 0, _RIGHT - 1, _TOP), _RIGHT_ALIGNED, tr("Delay"))
        for row, freq_hz in enumerate(frame.settings.freqs):
            top = self._row_top(frame, row)
            delay = _delay_text(frame.delays[row] / self._sfreq)
            painter.setPen(QColor(theme.TEXT))
            painter.drawText(QRectF(0, top, _LEFT - 5, height), _RIGHT_ALIGNED, _freq_text(freq_hz))
            painter.setPen(QColor(theme.MUTED))
            painter.drawText(QRectF(delays_left, top, _RIGHT - 1, height), _RIGHT_ALIGNED, delay)


def _freq_text(freq_hz: float) -> str:
    """Write a frequency with one decimal, or with none if it rounds to 100 or more."""
    return f"{freq_hz:.1f}" if freq_hz < 99.95 else f"{freq_hz:.0f}"


def _delay_text(delay_s: float) -> str:
    return f"{1000 * delay_s:.0f} ms" if delay_s < 1 else f"{delay_s:.2f} s"


def _tooltip(head: Head, channel: int, names: tuple[str, ...]) -> str:
    """Say in HTML which cluster a channel is in, and what else is in it."""
    lines = [f"{names[channel]}: {head.title}"]
    if head.colours[channel] == NO_DATA:
        lines.append(tr("No data"))
    elif head.colours[channel] == NO_GROUP:
        lines.append(tr("In no cluster for more than half of the window"))
    else:
        members = np.flatnonzero(head.groups == head.groups[channel]).tolist()
        cluster = tr("Cluster {label}", label=cluster_label(members, len(names)))
        lines += textwrap.wrap(cluster, _TOOLTIP_LETTERS)
        lines += textwrap.wrap(", ".join(names[member] for member in members), _TOOLTIP_LETTERS)
    escaped = "<br>".join(map(html.escape, lines))
    return f"<p style='white-space:pre'>{escaped}</p>"
