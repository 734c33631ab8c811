"""Choosing a source: a device with its address, or a rig."""

from phasewell.gui.language import tr
from phasewell.gui.start.forms import fields, lookups
from phasewell.gui.start.forms.background import Lookup
from phasewell.gui.start.forms.device_editors import ListedEditor
from phasewell.gui.start.forms.devices import ADDRESSES
from phasewell.gui.start.forms.editors import Dropdown, Editor
from phasewell.gui.start.forms.fields import Answer
from phasewell.gui.start.forms.lookups import Offers
from phasewell.gui.start.menu import RIG
from phasewell.gui.start.steps import ToForm


class SourceEditor(Editor[fields.Source]):
    def build(self) -> None:
        self._driver = "synthetic"
        self.box = Dropdown()
        self.box.setPlaceholderText(tr("Searching…"))
        self.box.activated.connect(self._choose)
        self.add_main(self.box)
        self.set_up = self.button(tr("Set up a rig…"), self._set_up)
        self.row.addWidget(self.set_up)
        self.addresses = {name: ListedEditor(own, self.memory) for name, own in ADDRESSES.items()}
        for address in self.addresses.values():
            address.hide()
            address.changed.connect(self.changed)
            self.column.addWidget(address)
        self._sources = Lookup(self, lookups.sources, self._offer, self.warn)

    def arrive(self) -> None:
        super().arrive()
        self._sources.forget()
        self._sources.ask(self.memory.recent("rigs"))

    def answer(self) -> Answer:
        address = own.answer()[0].strip() if (own := self.addresses.get(self._driver)) else ""
        return (f"{self._driver}:{address}" if address else self._driver,)

    def set_answer(self, answer: Answer) -> None:
        driver, _, address = answer[0].partition(":")
        self._driver = driver if driver in ADDRESSES else answer[0]
        for name, own in self.addresses.items():
            own.set_answer((address,) * (name == self._driver))
            own.setVisible(name == self._driver)
        self.box.setCurrentIndex(self.box.findData(self._driver))
        self.changed.emit()

    def _offer(self, offers: Offers) -> None:
        """A rig file that has gone stays chosen: the simulator must not take a subject's place."""
        missing = {} if self._driver in offers else {self._driver: tr("Missing: %1", self._driver)}
        self.box.offer(missing | offers, self._driver)

    def _choose(self) -> None:
        if self.box.currentData() != self._driver:
            self.set_answer((self.box.currentData(),))
            self.field.remember(self.answer(), self.memory)

    def _set_up(self) -> None:
        self.leads.emit(ToForm("", RIG, {"source": self.answer()}))
