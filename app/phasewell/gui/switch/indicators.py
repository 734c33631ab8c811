"""The switch's lamp and bar."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QRadialGradient
from PySide6.QtWidgets import QWidget

from phasewell.gui import theme
from phasewell.gui.language import tr
from phasewell.gui.switch.prompt_sign import paint_prompt
from phasewell.gui.terms import term
from phasewell.switch.brain_switch import Decision
from phasewell.switch.controls import Controls

_MARK = 0.7  # Where the threshold lies along the bar.
_COLOURS = {"ON": theme.ON, "READY": theme.TEXT, "RELAX": theme.MUTED, "HOLD": theme.WARNING}
_LIT_S = 1.0


def lamp_state(decisions: Sequence[Decision], sfreq: float, controls: Controls) -> str:
    """A momentary press is too brief to see, so the lamp stays lit for longer."""
    if not decisions:
        return "HOLD"
    latest = decisions[-1]
    if latest.prompt:
        return latest.prompt
    recent = any(d.fired and latest.sample - d.sample < _LIT_S * sfreq for d in decisions)
    if latest.on or (recent and controls.mode == "momentary"):
        return "ON"
    if latest.hold and not latest.relax_left_s:
        return "HOLD"
    return "READY" if latest.ready else "RELAX"


class Lamp(QWidget):
    """Shows ON, READY, RELAX or HOLD, in words as well as in colour, or else a prompt."""

    def __init__(self) -> None:
        super().__init__()
        self.state = "HOLD"
        self.setMinimumWidth(140)
        self.setAccessibleName(tr("Switch lamp"))

    def show_state(self, state: str) -> None:
        if state != self.state:
            self.state = state
            self.setAccessibleDescription(term(state))
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        lit = self.state == "ON"
        colour = QColor(_COLOURS.get(self.state, theme.ACCENT))
        centre, reach = QRectF(self.rect()).center(), min(self.width(), self.height()) / 2
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.state not in _COLOURS:
                paint_prompt(painter, QRectF(self.rect()), self.state)
                return
            if lit:
                glow = QRadialGradient(centre, reach)
                glow.setColorAt(0.6, colour)
                glow.setColorAt(1.0, QColor(theme.PANEL))
                painter.fillRect(
                    QRectF(centre - QPointF(reach, reach), centre + QPointF(reach, reach)), glow
                )
            painter.setPen(QPen(colour.lighter(125) if lit else colour, 2))
            painter.setBrush(colour if lit else QColor(theme.WINDOW))
            painter.drawEllipse(centre, 0.82 * reach, 0.82 * reach)
            font = painter.font()
            word = term(self.state)
            font.setPixelSize(max(round(reach * min(0.55 if lit else 0.3, 1.9 / len(word))), 1))
            font.setBold(True)
            painter.setFont(font)
            painter.setPen(QColor(theme.WINDOW) if lit else colour)
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, word)


class Bar(QWidget):
    """Fills towards a mark as evidence builds up."""

    def __init__(self) -> None:
        super().__init__()
        self.share = 0.0
        self.setMinimumSize(260, 70)
        self.setAccessibleName(tr("Evidence"))

    def show_share(self, share: float) -> None:
        """1 is the threshold."""
        if share != self.share:
            self.share = share
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        height = min(self.height() - 16, self.width() / 3)
        track = QRectF(2, (self.height() - height) / 2, self.width() - 4, height)
        filled = QRectF(track)
        filled.setWidth(track.width() * min(max(self.share * _MARK, 0), 1))
        mark_x = track.left() + _MARK * track.width()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            for part, colour in (
                (track, theme.RAISED),
                (filled, theme.ON if self.share > 1 else theme.ACCENT),
            ):
                painter.setBrush(QColor(colour))
                painter.drawRoundedRect(part, 8, 8)
            painter.setPen(QPen(QColor(theme.WARNING), 3))
            painter.drawLine(QPointF(mark_x, track.top() - 7), QPointF(mark_x, track.bottom() + 7))
