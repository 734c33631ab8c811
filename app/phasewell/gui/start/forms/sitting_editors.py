"""A protocol's options, and going on with an unfinished sitting."""

from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QWidget

from phasewell.gui import theme
from phasewell.gui.language import SOURCE_LANGUAGE, language, retold, tr
from phasewell.gui.start.forms import fields, lookups
from phasewell.gui.start.forms.background import Lookup
from phasewell.gui.start.forms.editors import ChoiceEditor, Editor, GrowingEditor
from phasewell.gui.start.forms.fields import Answer, Answers, first
from phasewell.messages import in_context


class OptionsEditor(GrowingEditor[fields.ProtocolOptions]):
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
        self.applies = not answers.get("resume")  # A resumed sitting keeps its own options.
        if protocol != self._protocol:
            self._protocol = protocol
            self._offer({})
        if not protocol:
            self._lookup.forget()
            self.say(tr("They appear here once a protocol is chosen."))
        elif self.applies and self._lookup.ask(protocol, first(answers, "language")):
            self.say(tr("Reading them…"))

    def answer(self) -> Answer:
        return self._changed_options() if self.applies else ()

    def set_answer(self, answer: Answer) -> None:
        for option in answer:
            name, _, value = option.partition("=")
            control = self.controls.get(name)
            if isinstance(control, QCheckBox):
                control.setChecked(value == "true")
            elif control:
                control.setText(value)

    def _changed_options(self) -> Answer:
        changed = []
        for name, control in self.controls.items():
            usual = self._usual[name]
            if isinstance(control, QCheckBox):
                if control.isChecked() != usual:
                    changed.append(f"{name}={str(control.isChecked()).lower()}")
            elif control.text().strip() not in ("", usual):
                changed.append(f"{name}={control.text().strip()}")
        return tuple(changed)

    def _offer(self, options: dict[str, tuple[str, bool | str]]) -> None:
        """Make the controls anew, in two columns, from each option's label and usual value."""
        changed = self._changed_options()
        self._panel.hide()
        self._panel.deleteLater()
        self._panel = QWidget()
        self.controls = {}
        self._usual = {}
        grid = QGridLayout(self._panel)
        grid.setContentsMargins(0, 0, 0, 0)
        n_cells = 0
        for name, (label, usual) in options.items():
            if name in self.field.asked_apart:
                continue
            control = self._control_for(usual)
            control.setAccessibleName(label)
            takes_whole_row = usual == ""  # It may be a path, and so needs room.
            if takes_whole_row:
                n_cells += n_cells % 2
            row, side = divmod(n_cells, 2)
            n_cells += 2 if takes_whole_row else 1
            label_column = 2 * side
            grid.addWidget(theme.paragraph(label, "muted"), row, label_column)
            grid.addWidget(control, row, label_column + 1, 1, 3 if takes_whole_row else 1)
            grid.setColumnStretch(label_column, 5)
            grid.setColumnStretch(label_column + 1, 2)
            self.controls[name] = control
            self._usual[name] = usual
        self.row.addWidget(self._panel)
        self.set_answer(changed)
        self.say("" if self.controls else retold(in_context("a protocol's options", "None.")))

    def _control_for(self, usual: bool | str) -> QCheckBox | QLineEdit:
        if isinstance(usual, bool):
            box = QCheckBox()
            box.setChecked(usual)
            box.toggled.connect(self.changed)
            return box
        line = QLineEdit(placeholderText=usual)
        line.textChanged.connect(self.changed)
        return line


class LanguageEditor(ChoiceEditor):
    """The subject's language, which begins as that of the windows if that is not English."""

    def build(self) -> None:
        super().build()
        if language() != SOURCE_LANGUAGE and language() in self.offers():
            self.set_answer((language(),))


class ResumeEditor(Editor[fields.Resume]):
    """A box that appears when the form's subject has a sitting to go on with."""

    def build(self) -> None:
        self.applies = False
        self.box = QCheckBox()
        self.box.toggled.connect(self.changed)
        self.add_main(self.box)
        self._lookup = Lookup(self, lookups.unfinished_sitting, self._offer, self.warn)

    def arrive(self) -> None:
        self._lookup.forget()

    def follow(self, answers: Answers) -> None:
        protocol = self.field.protocol or first(answers, "protocol")
        folder = first(answers, "out")
        self._lookup.ask(protocol, folder, first(answers, "subject"), first(answers, "session"))

    def answer(self) -> Answer:
        return fields.YES if self.box.isChecked() else ()

    def set_answer(self, answer: Answer) -> None:
        self.box.setChecked(bool(answer))

    def _offer(self, words: str) -> None:
        self.applies = bool(words)
        self.box.setText(retold(words))
        self.box.setChecked(self.applies and self.box.isChecked())
        self.changed.emit()
