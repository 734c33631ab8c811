"""The time axis that the traces, the maps and the score share, with its events and gaps."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetrics, QImage, QPainter

from phasewell.engine.threads.mapper import MapFrame
from phasewell.gui import theme
from phasewell.gui.language import retold
from phasewell.messages import in_context
from phasewell.stream import Event, Gap

HEIGHT = 19
"""The pixels below a plot that its ticks and their times take."""
NAMES_WIDTH = 88
"""The pixels left of a plot for the names of its rows. All plots share it, so that they line up."""
NAME_PIXELS = 11
"""The size of the font of those names."""

_TICKS_PER_SPAN = 5
_STRIP_MARGIN = 50
"""The pixels beside the outer ticks, for half of their texts."""
_AXIS_COLOUR = QColor(theme.LINE)
_LONGEST_EVENT_NAME = 60
"""In characters. An operator's note may be much longer."""
_EVENT_ROW_PIXELS = 12
_EVENT_NAME_MARGIN = 4
_BEHIND_NAMES = QColor(theme.PANEL)
_BEHIND_NAMES.setAlpha(200)

_SKIPPED = in_context("a gap in the signal", "skipped")
_LOST = in_context("a gap in the signal", "lost")


def event_colour(label: str) -> QColor:
    """Return an event's colour, which is the same in every panel and every run."""
    checksum = sum(map(ord, label))
    return QColor(theme.EVENT_COLOURS[checksum % len(theme.EVENT_COLOURS)])


@dataclass(frozen=True)
class Scene:
    """As much of a frame as the axis needs, for a stretch that is not live."""

    stop: int
    events: tuple[Event, ...]
    gaps: tuple[Gap, ...]


class _Shading(NamedTuple):
    """How an event or a gap is drawn: filled from `start` to `stop`, with a line and a name."""

    start: int
    stop: int
    name: str
    colour: QColor
    fill: QBrush


@dataclass(frozen=True)
class TimeAxis:
    """Places samples in `area`, which spans `span_s` seconds and ends where the frame does."""

    area: QRectF
    frame: MapFrame | Scene
    sfreq: float
    span_s: float

    def x(self, sample: float) -> float:
        before_end_s = (self.frame.stop - sample) / self.sfreq
        return self.area.right() - before_end_s / self.span_s * self.area.width()

    def draw_ticks(self, painter: QPainter) -> None:
        """Draw the line under the area, with ticks at round numbers of seconds."""
        left = self.area.left()
        right = self.area.right()
        bottom = self.area.bottom()
        step_s = self.span_s / _TICKS_PER_SPAN
        end_s = self.frame.stop / self.sfreq
        first_tick = max(math.ceil((end_s - self.span_s) / step_s), 0)
        last_tick = math.floor(end_s / step_s)
        ticks = range(first_tick, last_tick + 1)
        font = painter.font()
        step = (right - left) / _TICKS_PER_SPAN
        first_x = self.x(first_tick * step_s * self.sfreq)
        texts = []
        for tick in ticks:
            text = f"{round(tick * step_s, 2):.10g} s"
            x = first_x + (tick - first_tick) * step
            half_width = _text_width(text, font) / 2
            texts.append(text if left <= x - half_width and x + half_width <= right else "")
        strip = _strip_of_ticks(tuple(texts), step, font, painter.device().devicePixelRatioF())
        painter.fillRect(QRectF(left, bottom, right - left, 1), _AXIS_COLOUR)
        painter.drawImage(round(first_x) - _STRIP_MARGIN, round(bottom), strip)

    def draw_events(self, painter: QPainter, name_rows: int, more: tuple[Event, ...] = ()) -> None:
        """Shade and name the frame's events and gaps, and any `more` events.

        A name goes in the first of `name_rows` rows that has room, or is left out.
        """
        area = self.area
        shadings = [_shading_of_event(event) for event in sorted([*self.frame.events, *more])]
        shadings += [_shading_of_gap(gap) for gap in self.frame.gaps]
        if not shadings:
            return
        rows_taken_to = [-math.inf] * name_rows
        painter.save()
        painter.setClipRect(area)
        for shading in shadings:
            left = self.x(shading.start)
            right = min(self.x(shading.stop), area.right())
            if right < area.left():
                continue
            shaded = QRectF(left, area.top(), right - left, area.height())
            painter.fillRect(shaded.intersected(area), shading.fill)
            painter.setPen(shading.colour)
            painter.drawLine(QPointF(left, area.top()), QPointF(left, area.bottom()))
            if name_rows:
                self._draw_name(painter, shading.name, left, right, rows_taken_to)
        painter.restore()

    def _draw_name(
        self, painter: QPainter, name: str, left: float, right: float, rows_taken_to: list[float]
    ) -> None:
        """Name what lies from `left` to `right`, and note in `rows_taken_to` how far that reaches.

        Once the start has scrolled out, the name waits at the edge for as long as its event lasts.
        """
        width = _text_width(name, painter.font())
        at_start = left + _EVENT_NAME_MARGIN
        at_edge = self.area.left() + _EVENT_NAME_MARGIN
        at_end = right - width - _EVENT_NAME_MARGIN
        x = max(at_start, min(at_edge, at_end))
        for row, taken_to in enumerate(rows_taken_to):
            if x >= taken_to:
                rows_taken_to[row] = x + width + _EVENT_NAME_MARGIN
                top = self.area.top() + _EVENT_ROW_PIXELS * row
                painter.fillRect(QRectF(x - 1, top + 2, width + 2, 13), _BEHIND_NAMES)
                painter.drawText(QPointF(x, top + _EVENT_ROW_PIXELS), name)
                return


@lru_cache(maxsize=256)
def _text_width(text: str, font: QFont) -> int:
    return QFontMetrics(font).horizontalAdvance(text)


@lru_cache(maxsize=8)
def _strip_of_ticks(texts: tuple[str, ...], step: float, font: QFont, ratio: float) -> QImage:
    """Draw ticks `step` pixels apart, with their texts. The picture serves for many frames."""
    width = step * max(len(texts) - 1, 0) + 2 * _STRIP_MARGIN
    size = QSizeF(width, HEIGHT) * ratio
    strip = QImage(size.toSize(), QImage.Format.Format_ARGB32_Premultiplied)
    strip.setDevicePixelRatio(ratio)
    strip.fill(Qt.GlobalColor.transparent)
    with QPainter(strip) as painter:
        painter.setFont(font)
        painter.setPen(QColor(theme.MUTED))
        for number, text in enumerate(texts):
            x = _STRIP_MARGIN + number * step
            painter.drawLine(QPointF(x, 0), QPointF(x, 4))
            painter.drawText(QPointF(x - _text_width(text, font) / 2, 16), text)
    return strip


@lru_cache(maxsize=256)
def _shading_of_event(event: Event) -> _Shading:
    colour = event_colour(event.label)
    tint = QColor(colour)
    tint.setAlpha(40)
    name = dict(event.details).get("note") or event.label
    return _Shading(event.sample, event.stop, name[:_LONGEST_EVENT_NAME], colour, QBrush(tint))


def _shading_of_gap(gap: Gap) -> _Shading:
    colour = QColor(theme.WARNING)
    name = retold(_SKIPPED if gap.overrun else _LOST)
    return _Shading(gap.start, gap.stop, name, colour, QBrush(colour, Qt.BrushStyle.BDiagPattern))
