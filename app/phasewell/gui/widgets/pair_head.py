"""A head with labelled electrodes, and pairs of them joined by arcs."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from phasewell.analysis.scalp_regions import PALETTE
from phasewell.arrays import Floats
from phasewell.gui import theme
from phasewell.stream.channels.pair_layout import CENTRE_Y, NAME_SHARE, REACH, Arc, PairLayout

_SMALLEST_HEAD_PIXELS = 110
_SMALLEST_NAME_PIXELS = 9
_LEAST_NAMED_PIXELS = 18  # A smaller disc has its name only if it is the end of a pair.
_LONGEST_NAME = 8  # An electrode's name is cut to this many characters.
_THICK_LINE_PIXELS = 3.5
_THIN_LINE_PIXELS = 1.3


def class_colour(kind: int) -> QColor:
    """Return the colour of class number `kind`. The first two are sky blue and orange."""
    return QColor(PALETTE[kind % len(PALETTE)])


def arc_pen(colour: QColor, passes: bool) -> QPen:
    """Return the pen of an arc: thick if its pair passes, and else thin and dashed."""
    if passes:
        return QPen(colour, _THICK_LINE_PIXELS)
    return QPen(colour, _THIN_LINE_PIXELS, Qt.PenStyle.DashLine)


class PairHeadPicture(QWidget):
    """Draws the head as large as fits, in the middle. A screen reader gets the pairs' names."""

    def __init__(self, channels: Sequence[str], arcs: Sequence[Arc] = ()) -> None:
        super().__init__()
        self._layout = PairLayout(channels)
        self.arcs: tuple[Arc, ...] = ()
        self.setMinimumSize(_SMALLEST_HEAD_PIXELS, _SMALLEST_HEAD_PIXELS)
        self.show_arcs(arcs)

    def show_arcs(self, arcs: Sequence[Arc]) -> None:
        """Show these arcs, the strongest first. The same ones again cost no drawing."""
        if tuple(arcs) != self.arcs:
            self.arcs = tuple(arcs)
            self.setAccessibleDescription("; ".join("–".join(arc.channels) for arc in arcs))
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        layout = self._layout
        ends = {name for arc in self.arcs for name in arc.channels}
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(theme.MUTED), 1))
            painter.drawPolygon(self._polygon(layout.outline))
            # The arcs run over the other electrodes and under their own ends.
            others = [name for name in layout.places if name not in ends]
            self._paint_electrodes(painter, others, are_ends=False)
            for arc in reversed(self.arcs):  # The strongest lies on top.
                painter.setPen(arc_pen(class_colour(arc.kind), arc.passes))
                painter.drawPolyline(self._polygon(layout.curve(arc.channels)))
            self._paint_electrodes(painter, sorted(ends), are_ends=True)

    def _paint_electrodes(self, painter: QPainter, names: list[str], are_ends: bool) -> None:
        """Paint discs, and then their names. The ends of pairs stand out."""
        disc = self._scale() * self._layout.disc
        places = [self._point(self._layout.places[name]) for name in names]
        is_named_within = disc >= _LEAST_NAMED_PIXELS
        painter.setBrush(QColor(theme.RAISED))
        painter.setPen(QColor(theme.MUTED if are_ends and is_named_within else theme.RAISED))
        for place in places:
            painter.drawEllipse(place, disc / 2, disc / 2)
        if not (are_ends or is_named_within):
            return
        font = self.font()
        font.setPixelSize(max(round(NAME_SHARE * disc), _SMALLEST_NAME_PIXELS))
        font.setBold(are_ends and is_named_within)
        painter.setFont(font)
        painter.setPen(QColor(theme.TEXT if are_ends else theme.MUTED))
        room = QRectF(self.rect())
        for name, place in zip(names, places, strict=True):
            room.moveCenter(place)
            if not is_named_within:  # The name is wider than its disc, and arcs run behind it.
                behind = QFontMetricsF(font).tightBoundingRect(name[:_LONGEST_NAME])
                behind.moveCenter(place)
                painter.fillRect(behind.adjusted(-1, -1, 1, 1), QColor(theme.RAISED))
            painter.drawText(room, Qt.AlignmentFlag.AlignCenter, name[:_LONGEST_NAME])

    def _scale(self) -> float:
        """Return the pixels in one unit of the layout."""
        return min(self.width(), self.height()) / (2 * REACH)

    def _point(self, place: Floats) -> QPointF:
        x, y = place.tolist()
        return QRectF(self.rect()).center() + QPointF(x, CENTRE_Y - y) * self._scale()

    def _polygon(self, places: Floats) -> QPolygonF:
        return QPolygonF([self._point(place) for place in places])
