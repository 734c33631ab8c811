"""A head that was clicked: large, with its electrodes' names, and in words."""

from collections.abc import Sequence

from PySide6.QtWidgets import QDialog, QLabel, QWidget

from phasewell.analysis.scalp_regions import Head, groups_in_words
from phasewell.dsp.maps.running.contrast import Link
from phasewell.engine.threads.contrast.stage import ContrastFrame
from phasewell.engine.threads.contrast.wording import verdict
from phasewell.gui import theme
from phasewell.gui.console.contrast.words import link_in_full
from phasewell.gui.console.maps.heads import HeadPainter
from phasewell.gui.language import retold, tr
from phasewell.gui.widgets.layouts import column, row
from phasewell.gui.widgets.pair_head import PairHeadPicture
from phasewell.stream.channels.pair_layout import Arc

_HEAD_PIXELS = 440
_MOST_DRAWN_LINKS = 60
_MOST_LISTED_LINKS = 200


def arcs_of(links: Sequence[Link], channels: Sequence[str]) -> list[Arc]:
    return [
        Arc(tuple(channels[channel] for channel in link.channels), link.more, link.passes)
        for link in links
    ]


class EnlargedHead(QDialog):
    """A window with whichever head was clicked last. It stands still while the console goes on."""

    def __init__(self, parent: QWidget, channels: Sequence[str]) -> None:
        super().__init__(parent)
        self._channels = channels
        self._painter: HeadPainter | None = None
        self.title = theme.paragraph(style="title")
        self.picture = QLabel()
        self.pairs = PairHeadPicture(channels)
        self.pairs.setFixedSize(_HEAD_PIXELS, _HEAD_PIXELS)
        self.words = theme.text_box(tr("The head in words"))
        self.words.setMinimumWidth(320)
        column(self.title, row(self.picture, self.pairs, (self.words, 1)), on=self)

    def show_groups(self, head: Head) -> None:
        """Show a map, with the electrodes of each of its groups."""
        words = "\n\n".join(map(retold, groups_in_words(head, self._channels)))
        painter = self._head_painter()
        self.picture.setPixmap(painter.named(painter.groups(head)))
        self._open(head.title, words, shows_pairs=False)

    def show_pairs(self, title: str, frame: ContrastFrame, row: int | None = None) -> None:
        """Show a contrast's links and its strongest pairs, at one frequency or at all."""
        links = frame.findings.named(row)
        self.pairs.show_arcs(arcs_of(links[:_MOST_DRAWN_LINKS], self._channels))
        lines = [link_in_full(link, frame, self._channels) for link in links[:_MOST_LISTED_LINKS]]
        if not lines and row is not None:
            lines = [tr("None of the strongest pairs lies at this frequency.")]
        self._open(title, "\n\n".join([retold(verdict(frame)), *lines]), shows_pairs=True)

    def _head_painter(self) -> HeadPainter:
        """Return the painter, which is made only once a head is wanted."""
        if self._painter is None:
            self._painter = HeadPainter(self._channels, _HEAD_PIXELS, self.devicePixelRatioF())
        return self._painter

    def _open(self, title: str, words: str, shows_pairs: bool) -> None:
        self.setWindowTitle(title)
        self.title.setText(title)
        self.picture.setVisible(not shows_pairs)
        self.pairs.setVisible(shows_pairs)
        self.words.setPlainText(words)
        self.show()
        self.raise_()
