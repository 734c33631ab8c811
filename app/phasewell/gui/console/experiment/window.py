"""The console during an experiment, tied to the subject's window."""

import time

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QGuiApplication, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QAbstractSpinBox, QLineEdit

from phasewell.dsp.chain import Summary
from phasewell.experiment.sitting.scheduler import Scheduler
from phasewell.gui.console.experiment.operator_controls import OperatorControls
from phasewell.gui.console.experiment.operator_panel import OperatorPanel
from phasewell.gui.console.window import Console
from phasewell.gui.language import tr
from phasewell.gui.results.of_models import of_training
from phasewell.gui.results.view import SummaryDialog
from phasewell.gui.subject.keys import key_names
from phasewell.gui.subject.window import SubjectWindow

_SHORTCUT_MODIFIERS = Qt.KeyboardModifier.AltModifier | Qt.KeyboardModifier.ControlModifier
_FRAME_BESIDE_GAUGE_MS = 61
"""While the subject's bar or cursor moves, the console draws about once for each of its values."""
_LONGEST_YIELD_S = 0.075
"""This long after its last frame, the console no longer gives way to a gauge's, lest it starve."""


class ExperimentConsole(Console):
    """The console with the operator's panel and buttons. It opens and closes the subject's window.

    The two windows share one keyboard, so an answer counts whichever of them has the focus. They
    may also share one monitor, where the subject's covers the console while the sitting runs.
    """

    def __init__(
        self, scheduler: Scheduler, summary: Summary, subject: SubjectWindow | None
    ) -> None:
        # These come first: the console's own set-up lays them out, and may call the methods below.
        self.scheduler = scheduler
        self.subject = subject
        self.buttons = OperatorControls(scheduler)
        self.panel = OperatorPanel(scheduler, self.buttons)
        self.report: SummaryDialog | None = None
        self._was_shown = False
        self._allowed_to_draw_s = 0.0
        super().__init__(scheduler.stage.session, summary, side=self.panel, footer=self.buttons)
        self.electrodes_button.setChecked(not scheduler.begun)
        self.buttons.going_on.connect(self._turn_to_subject)
        if subject:
            subject.key_pressed.connect(self._press)
            subject.escaped.connect(self._turn_to_operator)
            subject.vanished.connect(scheduler.lose_sight)
            if len(QGuiApplication.screens()) > 1:
                subject.open()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        is_first_time = not self._was_shown
        self._was_shown = True
        if is_first_time and self.scheduler.begun and _has_one_monitor():
            # The subject's window has to open after this one, to lie over it.
            QTimer.singleShot(0, self, self._turn_to_subject)

    def closing_warning(self) -> str:
        if not self.scheduler.begun or self.scheduler.over:
            return ""
        return tr("Closing the console stops the sitting. What was recorded is kept.")

    def wind_up(self) -> None:
        super().wind_up()
        self.scheduler.stop()
        if self.subject:
            self.subject.close()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Pass on the subject's answers and responses, unless the operator is typing."""
        if not isinstance(event, QKeyEvent) or isinstance(watched, QLineEdit | QAbstractSpinBox):
            return False
        if event.modifiers() & _SHORTCUT_MODIFIERS:
            return False
        is_answer = any(map(self.scheduler.presenter.takes, key_names(event)))
        if is_answer and event.type() == QEvent.Type.KeyPress and not event.isAutoRepeat():
            self._press(event)
        # Space is the subject's, and must never press the button that the operator used last.
        return is_answer or event.key() == Qt.Key.Key_Space

    def may_draw(self) -> bool:
        """Keep clear of the subject's cues and frames, as well as of the switch's decisions."""
        now_s = time.perf_counter()
        subject = self.subject
        if not super().may_draw() or (subject and subject.cue_is_near):
            return False
        if subject and subject.frame_is_near and now_s - self._allowed_to_draw_s < _LONGEST_YIELD_S:
            return False
        self._allowed_to_draw_s = now_s
        return True

    def frame_ms(self) -> int:
        """Draw less often beside a moving gauge, which needs the processor more."""
        if self.subject and self.subject.gauge_is_moving:
            return _FRAME_BESIDE_GAUGE_MS
        return super().frame_ms()

    def alarms(self) -> list[str]:
        return [*super().alarms(), *self.scheduler.alarms]

    def show_status(self) -> None:
        """At the end of the sitting, also come back into view and show any model's report."""
        super().show_status()
        scheduler = self.scheduler
        if scheduler.over or scheduler.progress.state == "finished":
            self._uncover()
        if scheduler.over and scheduler.outcome and self.report is None:
            self.report = SummaryDialog(self, of_training(scheduler.outcome))
            self.report.show()

    def _press(self, event: QKeyEvent) -> None:
        """Give a key to the sitting, under the first of its names that the protocol has."""
        presenter = self.scheduler.presenter
        names = key_names(event)
        presenter.press(next(filter(presenter.takes, names), names[0]))

    def _turn_to_subject(self) -> None:
        if not self.scheduler.begun:
            self.electrodes_button.setChecked(False)
        if self.subject:
            self.subject.open()

    def _turn_to_operator(self) -> None:
        """Answer Escape: pause, and with one monitor give it back to the operator."""
        self.scheduler.set_paused(self.scheduler.begun)
        self._uncover()
        self.activateWindow()

    def _uncover(self) -> None:
        if self.subject and _has_one_monitor():
            self.subject.window.hide()


def _has_one_monitor() -> bool:
    return len(QGuiApplication.screens()) == 1
