"""The start window: the menu of jobs, beside the chosen job's form or the job under way."""

import logging
import signal
import sys
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QCloseEvent, QDesktopServices, QShortcut
from PySide6.QtWidgets import (
    QApplication,
    QListWidget,
    QMessageBox,
    QPushButton,
    QStackedWidget,
    QTabBar,
    QWidget,
)

from phasewell.errors import RunError
from phasewell.gui import dialogs, theme
from phasewell.gui.layouts import column, row
from phasewell.gui.memory import Memory
from phasewell.gui.start.forms.fields import Answers
from phasewell.gui.start.forms.form import Form
from phasewell.gui.start.job_page import JobPage
from phasewell.gui.start.link import as_label
from phasewell.gui.start.menu import MENU
from phasewell.gui.start.menu_item import MenuItem
from phasewell.gui.start.next_steps import ToFile, ToForm, next_steps, remember_results
from phasewell.gui.start.text_dialogs import LogDialog
from phasewell.setting_names import named_by

_log = logging.getLogger(__name__)

_SIZE = QSize(980, 660)
_MENU_PIXELS = 190
_GROUPS = list(MENU.values())


class StartWindow(QWidget):
    """One job runs at a time, so that none can starve a recording."""

    def __init__(self, memory: Memory, log_file: Path | None) -> None:
        super().__init__()
        self.setWindowTitle("Phasewell")
        self._memory, self._log_file = memory, log_file
        self._forms: dict[MenuItem, Form] = {}
        self._leaving = False
        self.page: JobPage | None = None
        self.menu = QListWidget()
        self.menu.setObjectName("menu")
        self.menu.setAccessibleName("Jobs")
        self.menu.addItems(list(MENU))
        self.log = QPushButton("Open the &log", autoDefault=True)
        self.heading, self.stack = theme.label(style="banner"), QStackedWidget()
        self.tabs = QTabBar(expanding=False, drawBase=False, usesScrollButtons=False)
        self.tabs.setAccessibleName("Kind of job")
        self._arrange()
        self.menu.currentRowChanged.connect(self._show_group)
        self.menu.itemClicked.connect(lambda: self._show_tab(self.tabs.currentIndex()))
        self.tabs.currentChanged.connect(self._show_tab)
        self.log.clicked.connect(self._open_log)
        for at in range(len(MENU)):
            QShortcut(f"Ctrl+{at + 1}", self, partial(self._jump, at))
            self.menu.item(at).setToolTip(f"Ctrl+{at + 1}")
        for key in ("Return", "Enter"):
            enter = QShortcut(key, self.menu, lambda: self._jump(self.menu.currentRow()))
            enter.setContext(Qt.ShortcutContext.WidgetShortcut)
        QShortcut("Ctrl+Q", self, self.close)
        self.menu.setCurrentRow(0)
        self.menu.setFocus()

    @property
    def form(self) -> Form:
        """The chosen job's. It is made when it is first needed, and then keeps its answers."""
        item = _GROUPS[self.menu.currentRow()][self.tabs.currentIndex()]
        if item not in self._forms:
            self._forms[item] = Form(item, self._memory)
            self._forms[item].submitted.connect(self._begin)
            self.stack.addWidget(self._forms[item])
        return self._forms[item]

    @property
    def busy(self) -> bool:
        return self.page is not None and self.page.child.ending is None

    def open_form(self, item: MenuItem, answers: Answers) -> None:
        row = next(row for row, group in enumerate(_GROUPS) if item in group)
        self.menu.setCurrentRow(row)
        self.tabs.setCurrentIndex(_GROUPS[row].index(item))
        self._show_tab(self.tabs.currentIndex())
        self.form.fill(answers)
        self.form.focus_first()

    def show_error(self, title: str, text: str) -> None:
        box = dialogs.message(self, title, text)
        box.setEscapeButton(ok := box.addButton(QMessageBox.StandardButton.Ok))
        box.setDefaultButton(ok)
        log = box.addButton(self.log.text(), QMessageBox.ButtonRole.ActionRole)
        log.clicked.connect(self._open_log, Qt.ConnectionType.QueuedConnection)
        box.open()

    def focusNextPrevChild(self, forward: bool) -> bool:
        """Qt's order is that of creation, and forms and their rows are made as they are needed."""
        stops = [
            widget
            for widget in self.findChildren(QWidget)
            if widget.focusPolicy().value & Qt.FocusPolicy.TabFocus.value
            and widget.window() is self
            and widget.isVisible()
            and widget.isEnabled()
            and not widget.focusProxy()
        ]
        stops.sort(key=lambda widget: widget is self.log)
        at = next((at for at, widget in enumerate(stops) if widget.hasFocus()), -1)
        reason = Qt.FocusReason.TabFocusReason if forward else Qt.FocusReason.BacktabFocusReason
        stops[(at + (1 if forward else -1)) % len(stops)].setFocus(reason)
        return True

    def closeEvent(self, event: QCloseEvent) -> None:
        """A console lives on. Other work would end unseen, so it is cancelled, on consent."""
        if not (self.page and self.busy):
            return
        child = self.page.child
        if self.page.item.is_live or child.asked_to_stop or child.result is not None:
            child.let_go()
            return
        event.ignore()
        text = "A job is under way. Cancel it, and close Phasewell?"
        dialogs.confirm(self, "Close", text, "&Cancel the job", self._leave, "&Go on with it")

    def _leave(self) -> None:
        self._leaving = True
        if self.page and self.busy:
            self.page.stop()
        else:
            self.close()

    def _jump(self, row: int) -> None:
        if not self.busy:
            self.open_form(
                _GROUPS[row][self.tabs.currentIndex() * (row == self.menu.currentRow())], {}
            )
            if self.tabs.isVisible():
                self.tabs.setFocus()

    def _show_group(self, row: int) -> None:
        self.heading.setText(list(MENU)[row])
        self.tabs.blockSignals(True)
        while self.tabs.count():
            self.tabs.removeTab(0)
        for item in _GROUPS[row]:
            self.tabs.addTab(item.title)
        self.tabs.blockSignals(False)
        self.tabs.setVisible(self.tabs.count() > 1)
        self._show_tab(0)

    def _show_tab(self, index: int) -> None:
        self.stack.setCurrentWidget(self.form)
        if self.page:
            self.page.deleteLater()
            self.page = None

    def _begin(self) -> None:
        item, answers = self.form.item, self.form.answers()
        request = item.request(answers)
        item.prepare(answers, self._memory)
        try:
            self.page = page = JobPage(item, request)
        except RunError as error:
            _log.exception("A job did not start.")
            self.show_error("It failed", str(error))
            return
        page.ended.connect(partial(self._end, page, answers))
        page.chosen.connect(self._take_step)
        self.stack.addWidget(page)
        self.stack.setCurrentWidget(page)
        page.text.setFocus()  # Not on Cancel, where a second press of Enter would land.
        self._allow_choice(False)

    def _end(self, page: JobPage, answers: Answers) -> None:
        item, child = page.item, page.child
        self._allow_choice(True)
        steps: list[ToForm | ToFile] = []
        if child.result is not None:
            remember_results(answers, child.result, self._memory)
            steps += next_steps(item, answers, child.result)
        page.offer([*steps, back := ToForm("&Back", item, {})])
        if self._leaving:
            self.close()
            return
        QApplication.alert(self)
        if child.ending == "failed":
            _log.error(
                "The job failed. Its last words: %s", "\n".join((child.lines + child.stray)[-20:])
            )
            self.show_error("It failed", child.error)
        elif child.ending == "refused":
            self._take_step(back)
            self.form.point_at(child.setting)
            self.show_error("It could not be done", child.error)

    def _allow_choice(self, allowed: bool) -> None:
        self.menu.setEnabled(allowed)
        self.tabs.setEnabled(allowed)

    def _take_step(self, step: ToForm | ToFile) -> None:
        if isinstance(step, ToForm):
            self.open_form(step.item, step.answers)
        elif not QDesktopServices.openUrl(QUrl.fromLocalFile(step.path)):
            dialogs.message(self, step.text, f"No program is set to open {step.path}").open()

    def _open_log(self) -> None:
        if self._log_file is None:
            dialogs.message(self, "Log", "There is no log: its folder cannot be written.").open()
            return
        try:
            LogDialog(self, self._log_file).open()
        except OSError as error:
            dialogs.message(self, "Log", f"Cannot read {self._log_file}: {error.strerror}.").open()

    def _arrange(self) -> None:
        self.menu.setFixedWidth(_MENU_PIXELS)
        right = column(self.heading, self.tabs, (self.stack, 1), spacing=8)
        left = column((self.menu, 1), self.log)
        row(left, (right, 1), on=self, margins=(12, 12, 16, 12), spacing=20)


def run_start_window(log_file: Path | None) -> None:
    """Returns once it is closed. Qt must have been started."""
    window = StartWindow(Memory(), log_file)

    def report(kind: type[BaseException], error: BaseException, trace: object) -> None:
        _log.error("The start window failed.", exc_info=error)
        if QApplication.activeModalWidget() is None:  # A timer would pile them up.
            window.show_error("It failed", f"Phasewell failed unexpectedly: {error!r}.")

    sys.excepthook = report
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python never sees Ctrl-C while Qt waits.
    theme.show_fitted(window, _SIZE)
    # The forms look files up, and a message about one may name a setting.
    labels = {
        key: label for group in _GROUPS for item in group for key, label in item.labels.items()
    }
    with named_by(partial(as_label, labels)):
        QApplication.exec()
