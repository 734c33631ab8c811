"""The plot of a switch's score over the latest seconds, with events and gaps."""

import math
from collections.abc import Sequence
from itertools import groupby

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from phasewell.engine.threads.map_stages import TRACE_S
from phasewell.engine.threads.mapper import MapFrame
from phasewell.gui import theme
from phasewell.gui.console import time_axis
from phasewell.gui.console.time_axis import NAME_PIXELS, NAMES_WIDTH, TimeAxis
from phasewell.gui.language import retold, tr
from phasewell.messages import in_context
from phasewell.switch.brain_switch import Decision

_MARGIN_PIXELS = 6  # Above the highest score and below the lowest, so that a dot there is whole.
_DOT_RADIUS = 5.5
_BACKGROUND = QColor(theme.PANEL)
_CURVE_PEN = QPen(QColor(theme.ACCENT), 2)
_RIGHT_ALIGNED = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class ScorePlot(QWidget):
    """The score as a curve on the console's time axis, with a dot for each activation.

    Its scale is fixed by the `calibrated_threshold`. A score beyond it runs along its edge.
    """

    def __init__(self, sfreq: float, calibrated_threshold: float) -> None:
        super().__init__()
        self._sfreq = sfreq
        self._lowest = -max(calibrated_threshold / 2, 2.0)
        self._highest = max(2 * calibrated_threshold, calibrated_threshold + 2.5)
        self._threshold = calibrated_threshold
        self._span_s = TRACE_S
        self._frame: MapFrame | None = None
        self._decisions: Sequence[Decision] = ()
        self._rest_text = retold(in_context("the level of a switch's score", "rest"))
        self._threshold_text = tr("threshold")
        self.setMinimumSize(NAMES_WIDTH + 60, time_axis.HEIGHT + 50)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def set_span(self, span_s: float) -> None:
        if span_s != self._span_s:
            self._span_s = span_s
            self.update()

    def show_scores(self, frame: MapFrame, decisions: Sequence[Decision], threshold: float) -> None:
        self._frame = frame
        self._decisions = decisions
        self._threshold = threshold
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        area = QRectF(self.rect()).adjusted(NAMES_WIDTH, 0, 0, -time_axis.HEIGHT)
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), _BACKGROUND)
            if self._frame is None:
                return
            axis = TimeAxis(area, self._frame, self._sfreq, self._span_s)
            axis.draw_ticks(painter)
            axis.draw_events(painter, name_rows=0)
            self._draw_levels(painter, area)
            painter.setClipRect(area)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._draw_scores(painter, axis)

    def _draw_levels(self, painter: QPainter, area: QRectF) -> None:
        """Draw the lines of rest and of the threshold, with their names in the margin."""
        font = self.font()
        font.setPixelSize(NAME_PIXELS)
        painter.setFont(font)
        dashed = QPen(QColor(theme.WARNING), 1, Qt.PenStyle.DashLine)
        for score, text, pen, text_colour in (
            (0.0, self._rest_text, QPen(QColor(theme.LINE)), theme.MUTED),
            (self._threshold, self._threshold_text, dashed, theme.WARNING),
        ):
            y = self._y(score, area.height())
            painter.setPen(pen)
            painter.drawLine(QPointF(area.left(), y), QPointF(area.right(), y))
            painter.setPen(QColor(text_colour))
            painter.drawText(QRectF(0, y - 8, NAMES_WIDTH - 5, 16), _RIGHT_ALIGNED, text)

    def _draw_scores(self, painter: QPainter, axis: TimeAxis) -> None:
        height = axis.area.height()
        origin_x = axis.x(0)
        per_sample = axis.x(1) - origin_x

        def point_of(decision: Decision) -> QPointF:
            return QPointF(origin_x + per_sample * decision.sample, self._y(decision.score, height))

        painter.setPen(_CURVE_PEN)
        for is_held, stretch in groupby(self._decisions, lambda made: math.isnan(made.score)):
            if not is_held:  # A hold leaves a gap.
                painter.drawPolyline([point_of(decision) for decision in stretch])
        painter.setPen(QColor(theme.WINDOW))
        painter.setBrush(QColor(theme.ON))
        for decision in self._decisions:
            if decision.fired and not math.isnan(decision.score):
                painter.drawEllipse(point_of(decision), _DOT_RADIUS, _DOT_RADIUS)

    def _y(self, score: float, height: float) -> float:
        share_from_top = (self._highest - score) / (self._highest - self._lowest)
        return _MARGIN_PIXELS + min(max(share_from_top, 0), 1) * (height - 2 * _MARGIN_PIXELS)
