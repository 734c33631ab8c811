"""Choosing a protocol, and making one's own from a copy or from BCI2000's parameters."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMenu

from phasewell.errors import RunError, UserError
from phasewell.files import free_name, write_new
from phasewell.gui.language import tr
from phasewell.gui.start.forms import fields, lookups
from phasewell.gui.start.forms.background import Lookup
from phasewell.gui.start.forms.editors import Dropdown, Editor
from phasewell.gui.start.forms.fields import Answer
from phasewell.gui.start.forms.file_editors import choose_file, choose_new_file
from phasewell.gui.start.forms.lookups import Offers
from phasewell.gui.start.text_dialogs import FileDialog


class ProtocolEditor(Editor[fields.Protocol]):
    def build(self) -> None:
        self._chosen = ""
        self.box = Dropdown()
        self.box.setPlaceholderText(tr("Choose one"))
        self.box.activated.connect(lambda: self._take(self.box.currentData()))
        self.add_main(self.box)
        self.row.addWidget(own := self.button(tr("Your own")))
        own.setMenu(menu := QMenu(own))
        menu.addAction(tr("&Open…"), self._browse)
        self.copy = menu.addAction(tr("&Copy this one…"), lambda: self._attempt(self._copy))
        self.edit = menu.addAction(tr("&Edit this one…"), lambda: self._attempt(self._edit))
        self.imported = menu.addAction(
            tr("&Import from BCI2000…"), lambda: self._attempt(self._import)
        )
        self._lookup = Lookup(self, lookups.protocols, self._offer, self.warn)
        self.set_answer(())

    def arrive(self) -> None:
        super().arrive()
        self._look_again()

    def answer(self) -> Answer:
        return (self._chosen,)

    def set_answer(self, answer: Answer) -> None:
        self._chosen = "".join(answer[:1])
        self.box.setCurrentIndex(self.box.findData(self._chosen))
        self.copy.setEnabled(bool(self._chosen))
        self.edit.setEnabled(Path(self._chosen).is_absolute())
        self.changed.emit()

    def _look_again(self) -> None:
        self._lookup.forget()
        self._lookup.ask(tuple(sorted(self.memory.recent("protocols"))))

    def _offer(self, offers: Offers) -> None:
        self.box.offer(offers, self._chosen)
        self.set_answer((self._chosen if self._chosen in offers else "",))

    def _take(self, name: str) -> None:
        self.say()
        self.set_answer((name,))
        self.field.remember(self.answer(), self.memory)

    def _attempt(self, action: Callable[[], None]) -> None:
        try:
            action()
        except (UserError, RunError, OSError) as error:
            self.warn(str(error))

    def _browse(self) -> None:
        if name := choose_file(self, tr("Open a protocol"), "protocols", self.memory):
            self._take(str(Path(name)))
            self._look_again()

    def _copy(self) -> None:
        from phasewell.experiment.protocol.file import find_protocol

        original = find_protocol(self._chosen)
        folder = original.parent if self.edit.isEnabled() else None  # Its stimuli may be there.
        if self._save_new(original.stem, original.read_bytes(), folder):
            self._edit()

    def _import(self) -> None:
        from phasewell.experiment.protocol.prm_import import protocol_from_prm

        title, kind = tr("Import from BCI2000"), tr("ImaginedSpeech parameters (*.prm)")
        if name := QFileDialog.getOpenFileName(self, title, str(Path.home()), kind)[0]:
            text, warnings = protocol_from_prm(Path(name))
            if self._save_new(Path(name).stem, text.encode(), None):
                self.warn("\n".join(warnings))

    def _save_new(self, stem: str, content: bytes, folder: Path | None) -> bool:
        (folder := folder or self.memory.set_up_folder).mkdir(parents=True, exist_ok=True)
        usual, kind = free_name(folder, stem, ".toml"), tr("Protocols (*.toml)")
        if path := choose_new_file(self, tr("Save the new protocol"), usual, kind):
            write_new(path, content)
            self._take(str(path))
            self._look_again()
        return path is not None

    def _edit(self) -> None:
        dialog = FileDialog(self, Path(self._chosen), _check)
        dialog.finished.connect(self._look_again)
        dialog.open()


def _check(path: Path, text: str) -> None:
    from phasewell.experiment.protocol.file import Choices, Protocol

    Protocol(path, Choices(0), text)
