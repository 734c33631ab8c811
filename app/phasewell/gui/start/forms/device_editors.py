"""Picking from what this computer has: sound devices, ports, streams and monitors."""

from PySide6.QtGui import QGuiApplication, QShowEvent

from phasewell.gui.language import tr
from phasewell.gui.start.forms import fields
from phasewell.gui.start.forms.background import Lookup
from phasewell.gui.start.forms.editors import ChoiceEditor, Dropdown, Editor
from phasewell.gui.start.forms.fields import Answer
from phasewell.gui.start.forms.lookups import Offers


class ListedEditor(Editor[fields.Listed]):
    """None is chosen for the user: the first port may be a modem."""

    def build(self) -> None:
        self.box, self._was_asked = Dropdown(editable=True), False
        self.box.set_placeholder(self.field.usual)
        self.box.editTextChanged.connect(self.changed)
        self.add_main(self.box)
        self.search = self.button(self.field.search or tr("Look again"), self._search)
        self.row.addWidget(self.search)
        self._lookup = Lookup(self, self.field.look, self._offer, self.warn)

    def showEvent(self, event: QShowEvent) -> None:
        if not self.field.search:
            self._lookup.ask()

    def answer(self) -> Answer:
        return (self.box.currentText(),)

    def set_answer(self, answer: Answer) -> None:
        self.box.setEditText("".join(answer[:1]))

    def _search(self) -> None:
        self._was_asked = True
        self._lookup.forget()
        self._lookup.ask()
        self.say(tr("Searching…"))

    def _offer(self, found: list[str]) -> None:
        self.box.suggest(found)
        self.say(*(() if found else (self.field.none_found or tr("None found."), "warning")))
        if found and self._was_asked and self.isVisible():
            self.box.setFocus()
            self.box.showPopup()


class MonitorEditor(ChoiceEditor):
    def arrive(self) -> None:
        self.set_answer(self.answer())
        super().arrive()

    def offers(self) -> Offers:
        monitors = enumerate(QGuiApplication.screens(), 1)
        return {"": self.field.usual} | {
            str(n): "{}: {}, {} × {}".format(n, own.name(), *own.size().toTuple())
            for n, own in monitors
        }
