"""The study's page: a data folder, its rows, and the buttons that act on one."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QShortcut, QShowEvent
from PySide6.QtWidgets import QFileDialog, QMenu, QPushButton, QWidget

from phasewell.gui import theme
from phasewell.gui.language import retold, tr
from phasewell.gui.memory import Memory
from phasewell.gui.start.forms.background import Lookup
from phasewell.gui.start.forms.editors import Dropdown
from phasewell.gui.start.forms.fields import Answers, first
from phasewell.gui.start.steps import Step
from phasewell.gui.start.study.tree import StudyTree
from phasewell.gui.widgets.layouts import FLUSH, column, row
from phasewell.messages import Message
from phasewell.recording.bids.layout import data_set_of

if TYPE_CHECKING:
    from phasewell.analysis.inventory import Inventory

# The controls under the rows, each by the name of the step that it takes in `offers.py`.
_BUTTONS = {
    "resume": Message("Resume"),
    "review": Message("Review"),
    "replay": Message("Replay"),
    "use": Message("Use"),
}
_MENUS = {
    Message("Analyse"): {
        "describe": Message("Describe"),
        "maps": Message("Maps"),
        "score": Message("Score decoders"),
        "train": Message("Train a decoder"),
        "calibrate": Message("Calibrate a switch"),
    },
    Message("Export"): {"convert": Message("Convert this run"), "export": Message("Export speech")},
    Message("More"): {
        "new": Message("New sitting"),
        "report": Message("Open the report"),
        "folder": Message("Show the folder"),
    },
}
_MOST_FAULTS_SHOWN = 3


class StudyPage(QWidget):
    """The page that lists a data folder, and leads from any row of it to a job."""

    chosen = Signal(object)
    """Sent with a `Step`."""

    def __init__(self, memory: Memory) -> None:
        super().__init__()
        self._memory = memory
        self._run_to_pick: Path | None = None
        self._steps: dict[str, Step] = {}
        self._faults: list[str] = []
        self.tree = StudyTree()
        self.note = theme.paragraph(style="muted")
        self.folder = Dropdown()
        self.folder.setAccessibleName(tr("Data folder"))
        self.folder.view().setTextElideMode(Qt.TextElideMode.ElideLeft)
        self.folder.activated.connect(lambda: self._open(self.folder.currentData()))
        self.browse = theme.button(tr("Browse…"), self._browse)
        self.offers: dict[str, QPushButton | QAction] = {}
        self.menus: list[QPushButton] = []
        self.lookup = Lookup(self, _take_inventory, self._show, self._refuse)
        self.tree.currentItemChanged.connect(self._offer)
        QShortcut("F5", self, self._refresh)
        top = row(theme.label(tr("Data folder")), (self.folder, 1), self.browse)
        column(
            top, (self.tree, 1), self.note, row(*self._buttons(), "space"), on=self, margins=FLUSH
        )
        self._offer()

    def answers(self) -> Answers:
        return {}

    def fill(self, answers: Answers) -> None:
        """Read the folder again. Given a `run`, show that run's folder and pick its sitting."""
        run = first(answers, "run")
        root = data_set_of(Path(run)) if run else None
        if root:
            self._run_to_pick = Path(run).resolve()
            self._memory.add("studies", [str(root)])
        self._refresh()

    def focus_first(self) -> None:
        self.tree.setFocus()

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self._refresh()

    def _buttons(self) -> list[QPushButton]:
        buttons = {
            key: theme.button(retold(text), partial(self._take, key))
            for key, text in _BUTTONS.items()
        }
        self.offers |= buttons
        for title, entries in _MENUS.items():
            button = QPushButton(retold(title), autoDefault=True)
            menu = QMenu(button)
            button.setMenu(menu)
            self.menus.append(button)
            for key, text in entries.items():
                self.offers[key] = menu.addAction(retold(text), partial(self._take, key))
        return [*buttons.values(), *self.menus]

    def _browse(self) -> None:
        where = str(self._memory.study_folder)
        if name := QFileDialog.getExistingDirectory(self, tr("Data folder"), where):
            self._open(str(data_set_of(Path(name)) or Path(name)))

    def _open(self, folder: str) -> None:
        self._memory.add("studies", [folder])
        self._refresh()

    def _refresh(self) -> None:
        chosen = str(self._memory.study_folder)
        folders = chosen, *self._memory.recent("studies")
        self.folder.offer({folder: folder for folder in folders}, chosen)
        self.lookup.forget()
        self.lookup.ask(Path(chosen))
        self._say(tr("Reading the folder…"))

    def _show(self, study: "Inventory") -> None:
        self._faults = list(study.faults)
        self.tree.show_study(study, self._run_to_pick)
        self._run_to_pick = None
        self._offer()

    def _refuse(self, reason: str) -> None:
        self._faults = [reason]
        self.tree.rows = {}
        self.tree.clear()
        self._offer()

    def _offer(self) -> None:
        """Enable the controls that apply to the picked row, and say what is to be known of it."""
        self._steps = {}
        if picked := self.tree.picked:
            from phasewell.gui.start.study.offers import steps_for

            self._steps = steps_for(picked, self._memory)
        for key, offer in self.offers.items():
            offer.setEnabled(key in self._steps)
        for button in self.menus:
            button.setEnabled(any(action.isEnabled() for action in button.menu().actions()))
        if self._faults:
            lines = [*map(retold, self._faults[:_MOST_FAULTS_SHOWN]), self._about_picked_sitting()]
            self._say("\n".join(filter(None, lines)), "warning")
        elif not self.tree.rows:
            empty = tr(
                "Nothing has been recorded here yet. Run an experiment, or choose another folder."
            )
            self._say(empty)
        else:
            self._say(self._about_picked_sitting())

    def _about_picked_sitting(self) -> str:
        """Say which of its runs are missing, and what the operator wrote down between them."""
        picked = self.tree.picked
        if not (picked and picked.group and picked.group.sitting):
            return ""
        state = picked.group.sitting.state
        lines = []
        if state.missing_numbers:
            numbers = ", ".join(map(str, state.missing_numbers))
            text = tr(
                "Runs of the protocol that were recorded, and whose files are gone: {numbers}.",
                numbers=numbers,
            )
            lines.append(text)
        if notes := [entry["note"] for entry in state.between if "note" in entry]:
            lines.append(tr("Notes: {notes}", notes=" · ".join(notes)))
        return "\n".join(lines)

    def _say(self, text: str, style: str = "muted") -> None:
        self.note.setText(text)
        theme.restyle(self.note, style)

    def _take(self, key: str) -> None:
        self.chosen.emit(self._steps[key])


def _take_inventory(root: Path) -> "Inventory":
    from phasewell.analysis.inventory import take_inventory

    return take_inventory(root.resolve())
