"""The running contrast's panel: the strongest pairs on a head and in words, or a table of maps."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent, QTextOption
from PySide6.QtWidgets import QFrame, QPushButton, QTextEdit, QWidget

from phasewell.engine.threads.contrast.stage import ContrastFrame
from phasewell.gui import theme
from phasewell.gui.console.contrast.table import MapTable
from phasewell.gui.console.contrast.words import findings_html, key_html
from phasewell.gui.console.maps.enlarged import EnlargedHead, arcs_of
from phasewell.gui.language import tr
from phasewell.gui.widgets.layouts import FLUSH, column
from phasewell.gui.widgets.pair_head import PairHeadPicture

_LEAST_WIDTH = 250  # In pixels. A row of the table of pairs fits in this.


class ContrastPanel(QWidget):
    """Shows the pairs, or while `maps_button` is down, each class's maps by frequency.

    The console places that button beside the panel's heading.
    """

    def __init__(self, channels: tuple[str, ...], enlarged: EnlargedHead) -> None:
        super().__init__()
        self._channels = channels
        self._enlarged = enlarged
        self._frame: ContrastFrame | None = None
        self.head = _ClickableHead(channels)
        self.head.setAccessibleName(tr("The strongest pairs, seen from above"))
        self.head.setToolTip(
            tr(
                "A pair has the colour of the class in which it is together more.\n"
                "It is dashed until it passes the test. Click to enlarge."
            )
        )
        self.head.clicked.connect(self._enlarge)
        self.table = MapTable(channels, enlarged)
        self.table.hide()
        self.words = _Words()
        self.words.setAccessibleName(tr("Running contrast"))
        self.maps_button = QPushButton(tr("By &frequency"))
        self.maps_button.setCheckable(True)
        self.maps_button.toggled.connect(self._turn)
        self.setMinimumWidth(_LEAST_WIDTH)
        column((self.head, 2), (self.table, 9), (self.words, 3), on=self, margins=FLUSH, spacing=2)

    def show_frame(self, frame: ContrastFrame) -> None:
        if frame is not self._frame:
            self._frame = frame
            self.head.show_arcs(arcs_of(frame.findings.strongest, self._channels))
            self.table.show_frame(frame)
            self._write()

    def _turn(self, to_maps: bool) -> None:
        self.head.setVisible(not to_maps)
        self.table.setVisible(to_maps)
        self._write()

    def _write(self) -> None:
        if self._frame is None:
            return
        if self.maps_button.isChecked():
            self.words.show_html(key_html(self._frame))
        else:
            self.words.show_html(findings_html(self._frame, self._channels))

    def _enlarge(self) -> None:
        if self._frame:
            self._enlarged.show_pairs(tr("All frequencies"), self._frame)


class _ClickableHead(PairHeadPicture):
    clicked = Signal()

    def __init__(self, channels: tuple[str, ...]) -> None:
        super().__init__(channels)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.clicked.emit()


class _Words(QTextEdit):
    """Text that is never cut short: it wraps, even within a long name, and scrolls if it must."""

    def __init__(self) -> None:
        super().__init__(readOnly=True, tabChangesFocus=True)
        self._html = ""
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setStyleSheet(f"QTextEdit {{ background: {theme.PANEL}; }}")
        self.setWordWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.NoTextInteraction)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.document().setDocumentMargin(0)

    def show_html(self, markup: str) -> None:
        """Replace the text, and keep the place that the user has scrolled to."""
        if markup != self._html:
            self._html = markup
            scrolled_to = self.verticalScrollBar().value()
            self.setHtml(markup)
            self.verticalScrollBar().setValue(scrolled_to)
