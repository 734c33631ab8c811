"""The console during an experiment, tied to the subject's window."""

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
from phasewell.gui.subject.window import SubjectWindow, key_name


class ExperimentConsole(Console):
    """Two windows share one keyboard, so an answer counts whichever of them has the focus."""

    def __init__(
        self, scheduler: Scheduler, summary: Summary, subject: SubjectWindow | None
    ) -> None:
        self.scheduler, self.subject = scheduler, subject
        self.buttons = OperatorControls(scheduler)
        self.panel = OperatorPanel(scheduler, self.buttons)
        self.report: SummaryDialog | None = None
        self._was_shown = False
        super().__init__(scheduler.stage.session, summary, side=self.panel, footer=self.buttons)
        self.electrodes_button.setChecked(not scheduler.begun)
        self.buttons.going_on.connect(self._go_on)
        if subject:
            subject.key_pressed.connect(scheduler.presenter.press)
            subject.escaped.connect(self._step_back)
            subject.vanished.connect(scheduler.lose_sight)
            if len(QGuiApplication.screens()) > 1:
                subject.open()

    def showEvent(self, event: QShowEvent) -> None:
        """With one screen, the subject's window has to open after this one to lie over it."""
        super().showEvent(event)
        first, self._was_shown = not self._was_shown, True
        if first and self.scheduler.begun and len(QGuiApplication.screens()) == 1:
            QTimer.singleShot(0, self, self._go_on)

    def under_way(self) -> str:
        going = self.scheduler.begun and not self.scheduler.over
        return tr("Closing the console stops the sitting. What was recorded is kept.") * going

    def wind_up(self) -> None:
        super().wind_up()
        self.scheduler.stop()
        if self.subject:
            self.subject.close()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or isinstance(watched, QLineEdit | QAbstractSpinBox):
            return False
        wanted = key_name(event).casefold() in dict(self.scheduler.presenter.screen.choices)
        if event.modifiers() & (
            Qt.KeyboardModifier.AltModifier | Qt.KeyboardModifier.ControlModifier
        ):
            return False
        if wanted and event.type() == QEvent.Type.KeyPress and not event.isAutoRepeat():
            self.scheduler.presenter.press(key_name(event))
        # Space is the subject's, and must never press the button that the operator used last.
        return wanted or event.key() == Qt.Key.Key_Space

    def may_draw(self) -> bool:
        return super().may_draw() and not (self.subject and self.subject.cue_is_near)

    def alarms(self) -> list[str]:
        return super().alarms() + self.scheduler.alarms

    def show_status(self) -> None:
        super().show_status()
        if self.scheduler.over or self.scheduler.progress.state == "finished":
            self._uncover()
        if self.scheduler.over and (outcome := self.scheduler.outcome) and self.report is None:
            self.report = SummaryDialog(self, of_training(outcome))
            self.report.show()

    def _go_on(self) -> None:
        if not self.scheduler.begun:
            self.electrodes_button.setChecked(False)
        if self.subject:
            self.subject.open()

    def _step_back(self) -> None:
        """Escape pauses, and with one screen gives it back to the operator."""
        self.scheduler.set_paused(self.scheduler.begun)
        self._uncover()
        self.activateWindow()

    def _uncover(self) -> None:
        if self.subject and len(QGuiApplication.screens()) == 1:
            self.subject.window.hide()
