"""What the traces, the maps and the score share: the latest seconds, with events and gaps."""

import math
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter

from phasewell.engine.threads.mapper import MapFrame
from phasewell.gui import theme
from phasewell.gui.language import tr
from phasewell.stream import Event, Gap

HEIGHT = 19
NAME_PIXELS, NAMES_WIDTH = 11, 88
"""Of the names to the left of a plot, so that all plots line up."""

_LONGEST_NAME = 60


def event_colour(label: str) -> QColor:
    """It depends on the label alone, so it is the same in every panel and every run."""
    return QColor(theme.EVENT_COLOURS[sum(map(ord, label)) % len(theme.EVENT_COLOURS)])


@dataclass(frozen=True)
class Scene:
    """As much of a frame as the axis needs, for a stretch that is not live."""

    stop: int
    events: tuple[Event, ...]
    gaps: tuple[Gap, ...]


@dataclass(frozen=True)
class TimeAxis:
    """`area` spans `span_s` seconds, and its right edge is the frame's end."""

    area: QRectF
    frame: MapFrame | Scene
    sfreq: float
    span_s: float

    def x(self, sample: float) -> float:
        seconds = (self.frame.stop - sample) / self.sfreq
        return self.area.right() - seconds / self.span_s * self.area.width()

    def draw_ticks(self, painter: QPainter) -> None:
        area, step_s, now_s = self.area, self.span_s / 5, self.frame.stop / self.sfreq
        painter.setPen(QColor(theme.LINE))
        painter.drawLine(area.bottomLeft(), area.bottomRight())
        painter.setPen(QColor(theme.MUTED))
        first = max(math.ceil((now_s - self.span_s) / step_s), 0)
        for tick in range(first, math.floor(now_s / step_s) + 1):
            x, text = self.x(tick * step_s * self.sfreq), f"{round(tick * step_s, 2):.10g} s"
            painter.drawLine(QPointF(x, area.bottom()), QPointF(x, area.bottom() + 4))
            half = painter.fontMetrics().horizontalAdvance(text) / 2
            if area.left() <= x - half and x + half <= area.right():
                painter.drawText(QPointF(x - half, area.bottom() + 16), text)

    def draw_events(self, painter: QPainter, name_rows: int, more: tuple[Event, ...] = ()) -> None:
        """Names go in the first of `name_rows` with room, and stay as long as their events."""
        spans = []
        for event in sorted((*self.frame.events, *more)):
            tint = QColor(colour := event_colour(event.label))
            tint.setAlpha(40)
            note = dict(event.details).get("note")
            spans.append((event.sample, event.stop, note or event.label, colour, QBrush(tint)))
        for gap in self.frame.gaps:
            hatch = QBrush(warning := QColor(theme.WARNING), Qt.BrushStyle.BDiagPattern)
            spans.append(
                (gap.start, gap.stop, tr("skipped" if gap.overrun else "lost"), warning, hatch)
            )
        area, taken_to = self.area, [-math.inf] * name_rows
        (behind := QColor(theme.PANEL)).setAlpha(200)
        painter.save()
        painter.setClipRect(area)
        for start, stop, text, colour, fill in spans:
            left, right = self.x(start), min(self.x(stop), area.right())
            if right < area.left():
                continue
            painter.fillRect(QRectF(left, area.top(), right - left, area.height()) & area, fill)
            painter.setPen(colour)
            painter.drawLine(QPointF(left, area.top()), QPointF(left, area.bottom()))
            width = painter.fontMetrics().horizontalAdvance(name := text[:_LONGEST_NAME])
            x = max(left + 4, min(area.left() + 4, right - width - 4))
            if (row := next((n for n, to in enumerate(taken_to) if x >= to), None)) is not None:
                taken_to[row] = x + width + 4
                painter.fillRect(QRectF(x - 1, area.top() + 12 * row + 2, width + 2, 13), behind)
                painter.drawText(QPointF(x, area.top() + 12 * (row + 1)), name)
        painter.restore()
