"""The switch in the console: its score against the threshold, and a large lamp."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from phasewell.engine.threads.mapper import MapFrame
from phasewell.gui import theme
from phasewell.gui.language import retold, tr
from phasewell.gui.switch.indicators import Lamp, lamp_state
from phasewell.gui.switch.score_plot import ScorePlot
from phasewell.gui.terms import term
from phasewell.gui.widgets.layouts import FLUSH, row
from phasewell.messages import plural
from phasewell.switch.brain_switch import Decision
from phasewell.switch.controls import Controls


class SwitchPanel(QWidget):
    """Plots the score, in standard deviations above rest, with a dot for each activation.

    `threshold` is the calibrated one, which the user's sensitivity may move. The console places
    the labels `caption` and `count` beside the panel's heading.
    """

    def __init__(self, sfreq: float, threshold: float) -> None:
        super().__init__()
        self._calibrated_threshold = threshold
        self._sfreq = sfreq
        self.plot = ScorePlot(sfreq, threshold)
        self.lamp = Lamp()
        self.lamp.setFixedWidth(140)
        self.caption = theme.Caption(style="muted")
        self.count = theme.label()
        row((self.plot, 1), self.lamp, on=self, margins=FLUSH)

    def show_frame(
        self, frame: MapFrame, decisions: Sequence[Decision], n_fired: int, controls: Controls
    ) -> None:
        """Show the recent decisions. `n_fired` counts the activations of the whole session."""
        threshold = controls.threshold(self._calibrated_threshold)
        self.plot.show_scores(frame, decisions, threshold)
        self.count.setText(retold(plural("{n} activation", "{n} activations", n_fired)))
        self.lamp.show_state(lamp_state(decisions, self._sfreq, controls))
        self.caption.setText(_caption(decisions, threshold))

    def show_hold(self, reason: str) -> None:
        """Replace the caption with a reason for which the switch holds."""
        self.caption.setText(_holding(reason))


def _caption(decisions: Sequence[Decision], threshold: float) -> str:
    if not decisions:
        return tr("Holding: warming up")
    latest = decisions[-1]
    if latest.prompt:
        return tr(
            "Prompt: {prompt}; {share:.0%} of the way to firing",
            prompt=term(latest.prompt),
            share=latest.nearness,
        )
    if latest.hold:
        return _holding(latest.hold)
    return tr(
        "Score {score:+.1f}, threshold {threshold:.1f} SD", score=latest.score, threshold=threshold
    )


def _holding(reason: str) -> str:
    return tr("Holding: {reason}", reason=reason)
