"""A row of coloured stretches, each as wide as it is long, of which one can be picked."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from phasewell.gui import theme

_TOO_FEW_LETTERS = 3
"""A text that is cut down to this many characters, counting the ellipsis, is not drawn."""


@dataclass(frozen=True)
class Part:
    """One stretch of a strip. Its `length` is in any unit that all the parts share."""

    text: str
    length: float
    colour: QColor


class Strip(QWidget):
    """Draws parts side by side, with a frame around the `current` one.

    `name` is what a screen reader calls it.
    """

    clicked = Signal(int)
    """Carries the index of the part."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.parts: Sequence[Part] = ()
        self.current = -1
        self.setFixedHeight(26)
        self.setAccessibleName(name)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def show_parts(self, parts: Sequence[Part], current: int = -1) -> None:
        self.parts = parts
        self.current = current
        self.update()

    def places(self) -> list[QRectF]:
        """Return the rectangle of each part."""
        return self._places_of(self.parts)

    def _places_of(self, parts: Sequence[Part]) -> list[QRectF]:
        edges = [0, *accumulate(part.length for part in parts)]
        pixels_per_unit = self.width() / (edges[-1] or 1)
        return [
            QRectF(start * pixels_per_unit, 0, (stop - start) * pixels_per_unit, self.height())
            for start, stop in pairwise(edges)
        ]

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for index, place in enumerate(self.places()):
            if place.left() <= event.position().x() < place.right():
                self.clicked.emit(index)

    def paintEvent(self, event: QPaintEvent) -> None:
        parts = self.parts
        if len(parts) > self.width():  # They cannot be told apart, and would be slow to draw.
            parts = _joined_by_colour(parts)
        with QPainter(self) as painter:
            for part, place in zip(parts, self._places_of(parts), strict=True):
                self._draw_part(painter, part, place)
            if 0 <= self.current < len(self.parts):
                painter.setPen(QPen(QColor(theme.TEXT), 2))
                painter.drawRect(self._place_of_current().adjusted(1, 1, -1, -1))

    def _place_of_current(self) -> QRectF:
        lengths = [part.length for part in self.parts]
        before = Part("", sum(lengths[: self.current]), QColor())
        after = Part("", sum(lengths[self.current + 1 :]), QColor())
        return self._places_of([before, self.parts[self.current], after])[1]

    def _draw_part(self, painter: QPainter, part: Part, place: QRectF) -> None:
        gap = 1 if place.width() > 3 else 0  # A very narrow part has no pixel to spare.
        painter.fillRect(place.adjusted(0, 3, -gap, -3), part.colour)
        room = int(place.width()) - 3
        if room <= 0:
            return
        text = self.fontMetrics().elidedText(part.text, Qt.TextElideMode.ElideRight, room)
        if text == part.text or len(text) > _TOO_FEW_LETTERS:
            is_dark = part.colour.lightness() < 128
            painter.setPen(QColor(theme.TEXT if is_dark else theme.WINDOW))
            painter.drawText(place, Qt.AlignmentFlag.AlignCenter, text)


def _joined_by_colour(parts: Sequence[Part]) -> list[Part]:
    """Make one part, with no text, of each row of neighbours that have the same colour."""
    rows = groupby(parts, key=lambda part: part.colour)
    return [Part("", sum(part.length for part in row), colour) for colour, row in rows]
