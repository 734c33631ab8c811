"""A labelled head with pairs of electrodes joined by arcs, and its key, for a result's page."""

from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from phasewell.gui import theme
from phasewell.gui.results.summary import PairHead
from phasewell.gui.widgets.layouts import FLUSH, column, row
from phasewell.gui.widgets.pair_head import PairHeadPicture, arc_pen, class_colour

_HEIGHT_PIXELS = 420
_KEY_LINE_PIXELS = 28


class PairHeadView(QWidget):
    """The head on the left, and its key on the right."""

    def __init__(self, head: PairHead) -> None:
        super().__init__()
        picture = PairHeadPicture(head.channels, head.arcs)
        picture.setAccessibleName(head.title)
        picture.setMaximumWidth(_HEIGHT_PIXELS)
        key = [
            (arc_pen(class_colour(kind), passes=True), meaning)
            for kind, meaning in enumerate(head.class_meanings)
        ]
        key.append((arc_pen(QColor(theme.TEXT), passes=False), head.dashed_meaning))
        key_rows = [row(_LineSample(pen), (theme.paragraph(meaning), 1)) for pen, meaning in key]
        key_column = column("space", *key_rows, "space", spacing=16)
        row((picture, 7), (key_column, 3), on=self, margins=FLUSH)
        self.setFixedHeight(_HEIGHT_PIXELS)


class _LineSample(QWidget):
    """A short line that shows a pen."""

    def __init__(self, pen: QPen) -> None:
        super().__init__()
        self._pen = pen
        self.setFixedWidth(_KEY_LINE_PIXELS)

    def paintEvent(self, event: QPaintEvent) -> None:
        middle = self.height() / 2
        with QPainter(self) as painter:
            painter.setPen(self._pen)
            painter.drawLine(QPointF(0, middle), QPointF(self.width(), middle))
