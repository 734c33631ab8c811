"""A plot of curves over the latest seconds, with events and gaps."""

from dataclasses import dataclass

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPixmap

from phasewell.engine.threads.map_stages import TRACE_S
from phasewell.engine.threads.mapper import MapFrame
from phasewell.gui import theme
from phasewell.gui.console import time_axis
from phasewell.gui.console.time_axis import NAME_PIXELS, NAMES_WIDTH


@dataclass(frozen=True)
class Name:
    """A label at the left edge, at a height in the plot's own units."""

    y: float
    text: str
    colour: str = theme.MUTED


class TimePlot(pg.PlotWidget):  # type: ignore[misc]
    """Curves go in with x in seconds before the frame's end, so the view itself never moves.

    The axes are painted here. pyqtgraph's own lay themselves out again whenever they scroll,
    which paints each frame twice, and they drop labels that crowd.
    """

    def __init__(self, sfreq: float, *, names_events: bool) -> None:
        super().__init__(background=theme.PANEL, enableMenu=False)
        self.sfreq = sfreq
        self.frame: MapFrame | None = None
        self.names: list[Name] = []
        self._names_events = names_events
        self._span_s = 0.0
        self._names_picture = QPixmap()
        self._names_drawn: tuple[object, ...] = ()
        for side in ("left", "bottom"):
            self.hideAxis(side)
        self.getPlotItem().layout.setContentsMargins(NAMES_WIDTH, 0, 0, time_axis.HEIGHT)
        self.setMouseEnabled(x=False, y=False)
        self.disableAutoRange()
        self.set_span(TRACE_S)
        self.hideButtons()
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.setCacheMode(self.CacheModeFlag.CacheNone)

    def set_span(self, span_s: float) -> None:
        if span_s != self._span_s:
            self._span_s = span_s
            self.setXRange(-span_s, 0, padding=0)

    def drawBackground(self, painter: QPainter, exposed: QRectF) -> None:
        super().drawBackground(painter, exposed)
        if self.frame is None:
            return
        area = self.getViewBox().sceneBoundingRect()
        painter.save()
        self._draw_names(painter, area)
        axis = time_axis.TimeAxis(area, self.frame, self.sfreq, self._span_s)
        axis.draw_ticks(painter)
        axis.draw_events(painter, int(self._names_events))
        painter.restore()

    def _draw_names(self, painter: QPainter, area: QRectF) -> None:
        low, high = self.getViewBox().viewRange()[1]
        ratio = self.devicePixelRatioF()
        wanted = (*self.names, area.height(), low, high, ratio)
        if wanted != self._names_drawn:
            self._names_drawn = wanted
            self._names_picture = QPixmap(round(NAMES_WIDTH * ratio), round(self.height() * ratio))
            self._names_picture.setDevicePixelRatio(ratio)
            self._names_picture.fill(QColor(theme.PANEL))
            font = self.font()
            font.setPixelSize(NAME_PIXELS)
            with QPainter(self._names_picture) as own:
                own.setFont(font)
                for name in self.names:
                    y = area.top() + (high - name.y) / (high - low) * area.height()
                    own.setPen(QColor(name.colour))
                    own.drawText(
                        QRectF(0, y - 8, NAMES_WIDTH - 5, 16),
                        Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter,
                        own.fontMetrics().elidedText(
                            name.text, Qt.TextElideMode.ElideMiddle, NAMES_WIDTH - 5
                        ),
                    )
        painter.drawPixmap(0, 0, self._names_picture)
