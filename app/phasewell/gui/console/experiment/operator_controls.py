"""The operator's buttons during a sitting, and the dialog that adds a run."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QDialog, QHBoxLayout, QLineEdit, QPushButton, QWidget

from phasewell.engine.session.verdicts import faults
from phasewell.errors import UserError, listing
from phasewell.experiment.sitting.scheduler import Scheduler
from phasewell.gui import theme
from phasewell.gui.language import retold, tr
from phasewell.gui.terms import with_verdicts
from phasewell.gui.widgets import dialogs
from phasewell.messages import Message, in_context
from phasewell.recording.statuses import Status
from phasewell.stream import Event

_MARK_BUTTONS: dict[Status, Message] = {
    "clean": in_context("a button that marks a trial", "&Clean"),
    "eyes": in_context("a button that marks a trial", "E&yes"),
    "discarded": in_context("a button that marks a trial", "&Discard"),
}


class AddRunDialog(dialogs.FormDialog):
    """Asks which kind of run to add after the present one, and with which of its items."""

    def __init__(self, parent: QWidget, scheduler: Scheduler) -> None:
        super().__init__(parent, tr("Add a run"))
        self._scheduler = scheduler
        self.kind = QComboBox()
        self.items = QLineEdit()
        self.items.setPlaceholderText(tr("Optional; with commas between them"))
        self.known_items = theme.Caption(style="muted")
        counts = good_trials_text(scheduler) or retold(in_context("good trials", "none yet"))
        self.rows.addRow(theme.label(tr("It comes straight after the present run.")))
        self.rows.addRow(tr("Good trials so far"), theme.paragraph(counts, "muted"))
        self.rows.addRow(tr("&Kind of run"), self.kind)
        self.rows.addRow(tr("Only these &items"), self.items)
        self.rows.addRow("", self.known_items)
        self.kind.currentTextChanged.connect(self._list_items)
        self.kind.addItems(list(scheduler.protocol.tables.runs))
        self.kind.setCurrentText(scheduler.progress.kind)
        self.add_buttons(tr("Add the run"))

    def act(self) -> None:
        items = tuple(name.strip() for name in self.items.text().split(",") if name.strip())
        self._scheduler.add_run(self.kind.currentText(), items or None)

    def _list_items(self, kind: str) -> None:
        plans = [plan for plan in self._scheduler.protocol.possible if plan.slot.kind == kind]
        items = sorted({trial.item for plan in plans for trial in plan.trials if trial.item})
        self.known_items.setText(tr("Its items: {items}", items=listing(items, most=24)))


class OperatorControls(QWidget):
    """The row of buttons with which the operator steers a sitting, and a field for notes."""

    going_on = Signal()
    """The sitting is about to start or resume, so the subject's window is needed."""

    def __init__(self, scheduler: Scheduler) -> None:
        super().__init__()
        self._scheduler = scheduler
        self.refusal = ""
        """Why the latest action was refused, in the windows' language. Empty if it was not."""
        self.dialog: QDialog | None = None

        self.start = self._button(tr("Start"), self._start_or_pause)
        self.start.setMinimumWidth(124)
        self.repeat = self._button(tr("Re&peat trial"), scheduler.repeat_trial)
        self.marks = {
            status: self._button(retold(text), partial(scheduler.mark_trial, status))
            for status, text in _MARK_BUTTONS.items()
        }
        self.note = QLineEdit(placeholderText=tr("Type a note, and press Enter"))
        self.note.setAccessibleName(tr("Note"))
        self.note.returnPressed.connect(lambda: self._attempt(self._keep_note))
        self.add = self._button(tr("&Add run…"), self._ask_to_add_run)
        self.skip = self._button(tr("S&kip run…"), self._ask_to_skip)
        self.stop = self._button(tr("St&op…"), self._ask_to_stop)
        self._arrange()

    def refresh(self) -> None:
        scheduler = self._scheduler
        self._label_start_button()
        for button in (self.start, self.add, self.stop):
            button.setEnabled(not scheduler.over)
        self.skip.setEnabled(scheduler.progress.state in ("running", "paused"))
        has_trial = scheduler.latest is not None
        self.repeat.setEnabled(has_trial and not scheduler.over)
        for button in self.marks.values():
            button.setEnabled(has_trial)

    def _button(self, text: str, action: Callable[[], object]) -> QPushButton:
        button = QPushButton(text)
        button.clicked.connect(lambda: self._attempt(action))
        return button

    def _arrange(self) -> None:
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.start)
        layout.addWidget(self.repeat)
        layout.addSpacing(12)
        layout.addWidget(theme.label(tr("Mark trial"), "muted"))
        for button in self.marks.values():
            layout.addWidget(button)
        layout.addSpacing(12)
        layout.addWidget(self.note, stretch=1)
        layout.addWidget(self.add)
        layout.addWidget(self.skip)
        layout.addWidget(self.stop)

    def _label_start_button(self) -> None:
        """Make it Start, Resume or Pause. It stands out while the sitting waits for it."""
        scheduler = self._scheduler
        if scheduler.progress.state == "waiting" and not scheduler.begun:
            text = tr("Start (F5)")
            style = "primary"
        elif scheduler.paused:
            text = tr("Resume (F5)")
            style = "primary"
        else:
            text = tr("Pause (F5)")
            style = ""
        if text != self.start.text():
            self.start.setText(text)
            self.start.setShortcut("F5")  # A new text clears it.
            theme.restyle(self.start, style)

    def _attempt(self, action: Callable[[], object]) -> None:
        """Do what the operator asked, or keep the reason that it is refused."""
        try:
            action()
            self.refusal = ""
        except UserError as error:
            self.refusal = retold(error)
        self.refresh()

    def _start_or_pause(self) -> None:
        """Start, pause or resume. Before a start with faulty electrodes, ask first."""
        scheduler = self._scheduler
        faulty = [] if scheduler.begun else faults(scheduler.stage.session.view.electrodes)
        if not faulty:
            self._toggle_running()
            return
        question = tr(
            "These electrodes are not good: {electrodes}.\nMend them, or mark them bad.",
            electrodes=with_verdicts(faulty),
        )
        self.dialog = dialogs.confirm(
            self,
            tr("Start the sitting"),
            question,
            yes=tr("&Start anyway"),
            action=self._toggle_running,
            no=tr("&Not yet"),
        )

    def _toggle_running(self) -> None:
        scheduler = self._scheduler
        if not scheduler.begun:
            session = scheduler.stage.session
            session.steering.keep_check(session.view.electrodes)
        pausing = scheduler.begun and not scheduler.paused
        if not pausing:
            self.going_on.emit()
        scheduler.set_paused(pausing)
        scheduler.begin()

    def _keep_note(self) -> None:
        """Record what was typed, and show it on the traces."""
        if text := self.note.text().strip():
            self._scheduler.note(text)
            session = self._scheduler.stage.session
            event = Event(session.clock.position, 0, "note", details=(("note", text),))
            session.steering.show_event(event)
        self.note.clear()
        self.window().setFocus()  # The number keys are the subject's again.

    def _ask_to_add_run(self) -> None:
        self.dialog = AddRunDialog(self, self._scheduler)
        self.dialog.open()

    def _ask_to_skip(self) -> None:
        # The run may end while the question is open, and the next must not go in its place.
        run = self._scheduler.progress.run
        skip_that_run = partial(self._scheduler.skip_run, run)
        self.dialog = dialogs.confirm(
            self,
            tr("Skip the run"),
            tr("Skip the rest of run {number}? Its finished trials are kept.", number=run),
            yes=tr("&Skip it"),
            action=lambda: self._attempt(skip_that_run),
            no=tr("&Go on"),
        )

    def _ask_to_stop(self) -> None:
        self.dialog = dialogs.confirm(
            self,
            tr("Stop the sitting"),
            tr("Stop now? What was recorded is kept. A resumed sitting begins this run again."),
            yes=tr("&Stop it"),
            action=self._scheduler.stop,
            no=tr("&Go on"),
        )


def good_trials_text(scheduler: Scheduler, most: int | None = None) -> str:
    """List the conditions with their numbers of good trials, fewest first: `yes 3, no 5`."""
    counts = scheduler.good_trials
    fewest_first = sorted(counts.items(), key=lambda entry: entry[1])
    return ", ".join(f"{condition} {count}" for condition, count in fewest_first[:most])
