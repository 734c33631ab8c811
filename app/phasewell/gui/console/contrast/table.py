"""The running contrast by frequency: a small map for each class, and a head with the pairs."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QWidget

from phasewell.analysis.scalp_regions import Head
from phasewell.engine.threads.contrast.stage import ContrastFrame
from phasewell.gui import theme
from phasewell.gui.console.contrast.words import class_letter, class_name
from phasewell.gui.console.maps.enlarged import EnlargedHead
from phasewell.gui.console.maps.heads import HeadPainter
from phasewell.gui.language import tr
from phasewell.gui.widgets.pair_head import class_colour

# These four are in logical pixels.
_LINE_HEIGHT = 15
_FREQUENCY_WIDTH = 30
_SMALLEST_HEAD = 8
_LARGEST_HEAD = 120

_MOST_BLOCKS = 4
"""The table may be cut into this many blocks of frequencies, which stand side by side."""
_PAIRS_HEADING = "Δ"
"""It heads the column of the pairs that differ, where no word would fit."""


class _DrawnHead(NamedTuple):
    head: Head
    picture: QPixmap


class MapTable(QWidget):
    """A row for each frequency, with a head for each class and one for the pairs.

    A click enlarges any head.
    """

    def __init__(self, channels: tuple[str, ...], enlarged: EnlargedHead) -> None:
        super().__init__()
        self._channels = channels
        self._enlarged = enlarged
        self._frame: ContrastFrame | None = None
        self._painter: HeadPainter | None = None
        self._class_heads: dict[tuple[int, int], _DrawnHead] = {}
        """The table's heads by class and frequency. One is drawn anew only when it changes."""
        self.targets: list[tuple[QRect, Callable[[], None]]] = []
        """The place of each head as it was drawn, with what enlarges it."""
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName(tr("Each class's maps, by frequency"))
        self.setToolTip(tr("Each class's groups, and under Δ the pairs that differ. Click a head."))

    def show_frame(self, frame: ContrastFrame) -> None:
        self._frame = frame
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for place, enlarge in self.targets:
            if place.contains(event.position().toPoint()):
                enlarge()

    def paintEvent(self, event: QPaintEvent) -> None:
        """Draw the table, highest frequency first, in as many blocks as makes the heads largest."""
        frame = self._frame
        if frame is None:
            return
        n_freqs = len(frame.freqs)
        headings = [(class_letter(kind), class_colour(kind)) for kind in range(len(frame.classes))]
        headings.append((_PAIRS_HEADING, QColor(theme.MUTED)))

        def head_size(n_blocks: int) -> int:
            by_width = (self.width() // n_blocks - _FREQUENCY_WIDTH) // len(headings)
            by_height = (self.height() - _LINE_HEIGHT) // math.ceil(n_freqs / n_blocks)
            return max(min(by_width, by_height, _LARGEST_HEAD), _SMALLEST_HEAD)

        n_blocks = max(range(1, _MOST_BLOCKS + 1), key=head_size)
        lines_per_block = math.ceil(n_freqs / n_blocks)
        heads = self._head_painter(head_size(n_blocks))
        size = heads.size
        self.targets = []
        with QPainter(self) as painter:
            for position, row in enumerate(reversed(range(n_freqs))):
                block, line = divmod(position, lines_per_block)
                left = block * (self.width() // n_blocks) + _FREQUENCY_WIDTH
                top = _LINE_HEIGHT + line * size
                label_place = QRect(left - _FREQUENCY_WIDTH, top, _FREQUENCY_WIDTH, size)
                _write(painter, label_place, f"{frame.freqs[row]:.1f}", QColor(theme.MUTED))
                for index, (picture, enlarge) in enumerate(self._cells(heads, frame, row)):
                    place = QRect(left + index * size, top, size, size)
                    if line == 0:
                        _write(painter, QRect(place.left(), 0, size, top), *headings[index])
                    painter.drawPixmap(place.topLeft(), picture)
                    self.targets.append((place, enlarge))

    def _cells(
        self, heads: HeadPainter, frame: ContrastFrame, row: int
    ) -> list[tuple[QPixmap, Callable[[], None]]]:
        """Return the pictures for one frequency, each with what enlarges it."""
        title = f"{frame.freqs[row]:.1f} Hz"
        cells: list[tuple[QPixmap, Callable[[], None]]] = []
        for kind, name in enumerate(map(class_name, frame.classes)):
            drawn = self._class_head(heads, frame, kind, row, f"{name}, {title}")
            cells.append((drawn.picture, partial(self._enlarged.show_groups, drawn.head)))
        links = frame.findings.named(row)
        cells.append((heads.links(links), partial(self._enlarged.show_pairs, title, frame, row)))
        return cells

    def _class_head(
        self, heads: HeadPainter, frame: ContrastFrame, class_index: int, row: int, title: str
    ) -> _DrawnHead:
        """Return one class's head at one frequency.

        Later classes follow the colours of the first, so that what differs stands out.
        """
        groups = frame.findings.groups[class_index, row]
        of_first_class = self._class_heads.get((0, row))
        colours_from = of_first_class.head if of_first_class else None
        head = heads.regions.head(title, groups, groups < 0, colours_from)
        before = self._class_heads.get((class_index, row))
        if before and _look_alike(before.head, head):
            drawn = _DrawnHead(head, before.picture)
        else:
            drawn = _DrawnHead(head, heads.groups(head))
        self._class_heads[class_index, row] = drawn
        return drawn

    def _head_painter(self, size: int) -> HeadPainter:
        """Return the painter of the heads, which is kept while it fits."""
        ratio = self.devicePixelRatioF()
        if self._painter is None or (self._painter.size, self._painter.ratio) != (size, ratio):
            self._painter = HeadPainter(self._channels, size, ratio)
            self._class_heads = {}
        return self._painter


def _look_alike(first: Head, second: Head) -> bool:
    return bool((first.groups == second.groups).all() and (first.colours == second.colours).all())


def _write(painter: QPainter, box: QRect, text: str, colour: QColor) -> None:
    """Write text in the middle of a box, and beyond its edges if it must."""
    painter.setPen(colour)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, text)
