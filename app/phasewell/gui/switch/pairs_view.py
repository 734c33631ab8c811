"""The pairs of electrodes that drive a switch's score just now: on a head, and by name."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from phasewell.gui import theme
from phasewell.gui.language import tr
from phasewell.gui.widgets.layouts import FLUSH, column, row
from phasewell.gui.widgets.pair_head import PairHeadPicture, class_colour
from phasewell.stream.channels.pair_layout import Arc
from phasewell.switch.deciding.pair_classifier import DrivingPair

_N_NAMED = 5
"""How many of the strongest pairs are named, and drawn thick. The others are thin and dashed."""

# The colours of a pair, as the numbers of two classes.
_MORE_TOGETHER = 1
_LESS_TOGETHER = 0


class DrivingPairsView(QWidget):
    """Shows each pair in the colour of how it differs from rest."""

    def __init__(self, channels: Sequence[str]) -> None:
        super().__init__()
        self.head = PairHeadPicture(channels)
        self.lines = [theme.Caption() for _ in range(_N_NAMED)]
        more = theme.Caption(tr("▲ Together more than at rest"))
        less = theme.Caption(tr("▼ Together less than at rest"))
        _colour(more, _MORE_TOGETHER)
        _colour(less, _LESS_TOGETHER)
        note = theme.Caption(tr("While the score is low, they change by chance."), "muted")
        words = column(*self.lines, "space", more, less, note, spacing=2)
        row((self.head, 1), (words, 1), on=self, margins=FLUSH)

    def show_pairs(self, pairs: Sequence[DrivingPair]) -> None:
        """Show these pairs, the strongest first."""
        arcs = [
            Arc(pair.channels, _kind(pair), passes=rank < _N_NAMED)
            for rank, pair in enumerate(pairs)
        ]
        self.head.show_arcs(arcs)
        for line, pair in zip(self.lines, pairs, strict=False):
            line.setText(_in_words(pair))
        for line in self.lines[len(pairs) :]:
            line.setText("")


def _in_words(pair: DrivingPair) -> str:
    mark = "▲" if pair.is_together_more else "▼"
    return tr(
        "{pair}, {freq:g} Hz: {share:.0%}, at rest {rest_share:.0%}",
        pair=f"{mark} {'–'.join(pair.channels)}",
        freq=pair.freq_hz,
        share=pair.share,
        rest_share=pair.rest_share,
    )


def _kind(pair: DrivingPair) -> int:
    return _MORE_TOGETHER if pair.is_together_more else _LESS_TOGETHER


def _colour(label: QWidget, kind: int) -> None:
    label.setStyleSheet(f"color: {class_colour(kind).name()}")
