"""The pairs of electrodes that drive a switch's score just now: on a head, and by name."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from phasewell.analysis.pair_layout import Arc
from phasewell.gui import theme
from phasewell.gui.language import tr
from phasewell.gui.widgets.layouts import FLUSH, column, row
from phasewell.gui.widgets.pair_head import PairHeadPicture, class_colour
from phasewell.switch.deciding.pair_classifier import DrivingPair

_N_NAMED = 5
"""How many of the strongest pairs are named, and drawn thick."""

_HEAD_PIXELS = 170
_NAMES_PIXELS = 165

# The colours of a pair, as the numbers of two classes.
_MORE_TOGETHER = 1
_LESS_TOGETHER = 0


class DrivingPairsView(QWidget):
    """Shows each pair in the colour of how it differs from rest."""

    def __init__(self, channels: Sequence[str]) -> None:
        super().__init__()
        self.head = PairHeadPicture(channels)
        self.head.setFixedWidth(_HEAD_PIXELS)
        self.lines = [theme.Caption() for _ in range(_N_NAMED)]
        title = theme.Caption(tr("Pairs that raise the score"), "muted")
        more = theme.Caption(tr("▲ together more"))
        less = theme.Caption(tr("▼ together less"))
        _colour(more, _MORE_TOGETHER)
        _colour(less, _LESS_TOGETHER)
        names = QWidget()
        names.setFixedWidth(_NAMES_PIXELS)
        column(title, *self.lines, "space", more, less, on=names, margins=FLUSH, spacing=0)
        row(self.head, names, on=self, margins=FLUSH)
        self.setToolTip(
            tr(
                "The pairs of electrodes that add most to the score now. Each spends more, or "
                "less, of its time in one phase cluster than it did at rest in calibration."
            )
        )

    def show_pairs(self, pairs: Sequence[DrivingPair]) -> None:
        """Show these pairs, the strongest first."""
        arcs = [
            Arc(pair.channels, _kind(pair), passes=rank < _N_NAMED)
            for rank, pair in enumerate(pairs)
        ]
        self.head.show_arcs(arcs)
        for line, pair in zip(self.lines, pairs, strict=False):
            mark = "▲" if pair.is_together_more else "▼"
            line.setText(f"{mark} {'–'.join(pair.channels)}, {pair.freq_hz:g} Hz")
        for line in self.lines[len(pairs) :]:
            line.setText("")


def _kind(pair: DrivingPair) -> int:
    return _MORE_TOGETHER if pair.is_together_more else _LESS_TOGETHER


def _colour(label: QWidget, kind: int) -> None:
    label.setStyleSheet(f"color: {class_colour(kind).name()}")
