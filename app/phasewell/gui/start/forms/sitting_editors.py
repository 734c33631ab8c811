"""A protocol's options, and going on with an unfinished sitting."""

from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QWidget

from phasewell.gui import theme
from phasewell.gui.language import language, tr
from phasewell.gui.start.forms import fields, lookups
from phasewell.gui.start.forms.background import Lookup
from phasewell.gui.start.forms.editors import ChoiceEditor, Editor
from phasewell.gui.start.forms.fields import Answer, Answers, first


class OptionsEditor(Editor[fields.ProtocolOptions]):
    """A control for each option of the chosen protocol. Only those that were changed count."""

    def build(self) -> None:
        self.controls: dict[str, QCheckBox | QLineEdit] = {}
        self._usual: dict[str, bool | str] = {}
        self._protocol = ""
        self._panel = QWidget()
        self.row.addWidget(self._panel)
        self._lookup = Lookup(self, lookups.protocol_options, self._offer, self.warn)

    def follow(self, answers: Answers) -> None:
        protocol = self.field.protocol or first(answers, "protocol")
        if protocol != self._protocol:
            self._protocol = protocol
            self._offer({})
        if not protocol:
            self._lookup.forget()
            self.say(tr("They appear here once a protocol is chosen."))
        elif self._lookup.ask(protocol, first(answers, "language")):
            self.say(tr("Reading them…"))

    def answer(self) -> Answer:
        given = {
            name: control.isChecked() if isinstance(control, QCheckBox) else control.text().strip()
            for name, control in self.controls.items()
        }
        return tuple(
            f"{name}={str(value).lower() if isinstance(value, bool) else value}"
            for name, value in given.items()
            if value not in ("", self._usual[name])
        )

    def set_answer(self, answer: Answer) -> None:
        for name, _, value in (setting.partition("=") for setting in answer):
            if isinstance(control := self.controls.get(name), QCheckBox):
                control.setChecked(value == "true")
            elif control:
                control.setText(value)

    def _offer(self, options: dict[str, tuple[str, bool | str]]) -> None:
        changed = self.answer()
        self._usual = {n: v for n, (_, v) in options.items() if n not in self.field.asked_apart}
        self._panel.hide()
        self._panel.deleteLater()
        self._panel, self.controls = QWidget(), {}
        grid = QGridLayout(self._panel)
        grid.setContentsMargins(0, 0, 0, 0)
        for number, (name, value) in enumerate(self._usual.items()):
            control: QCheckBox | QLineEdit
            if isinstance(value, bool):
                control = QCheckBox()
                control.setChecked(value)
                control.toggled.connect(self.changed)
            else:
                control = QLineEdit(placeholderText=value)
                control.textChanged.connect(self.changed)
            control.setAccessibleName(label := options[name][0])
            row, pair = divmod(number, 2)
            grid.addWidget(theme.paragraph(label, "muted"), row, 2 * pair)
            grid.setColumnStretch(2 * pair, 5)
            grid.setColumnStretch(2 * pair + 1, 2)
            grid.addWidget(control, row, 2 * pair + 1)
            self.controls[name] = control
        self.row.addWidget(self._panel)
        self.set_answer(changed)
        self.say("" if self.controls else tr("None."))


class LanguageEditor(ChoiceEditor):
    def build(self) -> None:
        super().build()
        self.set_answer((language(),) * (language() != "en"))


class ResumeEditor(Editor[fields.Resume]):
    def build(self) -> None:
        self.applies = False
        self.box = QCheckBox()
        self.add_main(self.box)
        self._lookup = Lookup(self, lookups.unfinished_sitting, self._offer, self.warn)

    def arrive(self) -> None:
        self._lookup.forget()

    def follow(self, answers: Answers) -> None:
        protocol = self.field.protocol or first(answers, "protocol")
        self._lookup.ask(protocol, *(first(answers, key) for key in ("out", "subject", "session")))

    def answer(self) -> Answer:
        return fields.YES if self.box.isChecked() else ()

    def set_answer(self, answer: Answer) -> None:
        self.box.setChecked(bool(answer))

    def _offer(self, words: str) -> None:
        self.applies = bool(words)
        self.box.setText(words)
        self.box.setChecked(self.applies and self.box.isChecked())
        self.changed.emit()
