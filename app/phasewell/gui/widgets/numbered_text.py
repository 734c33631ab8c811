"""A margin of line numbers for a box of plain text, with one line that can be pointed at."""

from PySide6.QtCore import QEvent, QObject, QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit, QWidget

from phasewell.gui import theme

_PADDING_PIXELS = 8
_HIGHLIGHT_ALPHA = 60
"""How strongly the line that is pointed at is tinted, of 255."""


class LineNumbers(QWidget):
    """The margin. It takes its place at the left of the box, and follows the box's scrolling."""

    def __init__(self, box: QPlainTextEdit) -> None:
        super().__init__(box)
        self._box = box
        self.setFont(box.font())
        box.installEventFilter(self)
        box.blockCountChanged.connect(self._fit)
        box.updateRequest.connect(lambda: self.update())
        box.textChanged.connect(lambda: box.setExtraSelections([]))
        self._fit()

    def point_at(self, line: int) -> None:
        """Put the cursor on a line, counted from 1, and tint that line until the text changes."""
        box = self._box
        block = box.document().findBlockByNumber(min(line, box.blockCount()) - 1)
        box.setTextCursor(QTextCursor(block))
        box.centerCursor()
        box.setFocus()

        tint = QColor(theme.WARNING)
        tint.setAlpha(_HIGHLIGHT_ALPHA)
        highlight = QTextEdit.ExtraSelection()
        highlight.cursor = box.textCursor()
        highlight.cursor.movePosition(
            QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor
        )
        highlight.format.setBackground(tint)
        box.setExtraSelections([highlight])

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._fit()
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        box = self._box
        present_line = box.textCursor().blockNumber()
        with QPainter(self) as painter:
            block = box.firstVisibleBlock()
            while block.isValid():
                top = box.blockBoundingGeometry(block).translated(box.contentOffset()).top()
                if top > self.height():
                    break
                is_present = block.blockNumber() == present_line
                painter.setPen(QColor(theme.TEXT if is_present else theme.MUTED))
                width = self.width() - _PADDING_PIXELS
                place = QRect(0, round(top), width, self.fontMetrics().height())
                painter.drawText(place, Qt.AlignmentFlag.AlignRight, str(block.blockNumber() + 1))
                block = block.next()

    def _fit(self) -> None:
        """Make room for the greatest number, over the whole height of the text."""
        box = self._box
        width = self.fontMetrics().horizontalAdvance(str(box.blockCount())) + 2 * _PADDING_PIXELS
        box.setViewportMargins(width, 0, 0, 0)
        inside = box.contentsRect()
        self.setGeometry(inside.left(), inside.top(), width, inside.height())
