"""What the form's protocol does: its description and its runs, to preview or to rehearse."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from phasewell.gui import theme
from phasewell.gui.language import language, tr
from phasewell.gui.start.forms import fields, lookups
from phasewell.gui.start.forms.background import Lookup
from phasewell.gui.start.forms.editors import GrowingEditor
from phasewell.gui.start.forms.fields import Answer, Answers, first
from phasewell.gui.start.menu import REHEARSAL
from phasewell.gui.start.steps import ToJob
from phasewell.gui.widgets.layouts import row
from phasewell.gui.widgets.strip import Strip

if TYPE_CHECKING:
    from phasewell.experiment.protocol.file import Protocol


class OverviewEditor(GrowingEditor[fields.Overview]):
    """Shows the protocol as the form's answers would plan it. It has no answer of its own."""

    def build(self) -> None:
        self._protocol: Protocol | None = None
        self._answers: Answers = {}
        self.description = theme.paragraph()
        self.size_of = theme.Caption(style="muted")
        self.signals = theme.paragraph(style="muted")
        self.runs = Strip(tr("Runs"))
        self.runs.clicked.connect(self._preview)
        self.preview = self.button(tr("Preview…"), lambda: self._preview(0))
        self.rehearse = self.button(tr("Rehearse"), self._rehearse)
        self.rehearse.setToolTip(tr("Run it with the simulated subject. Nothing is kept."))
        self.row.addWidget(self.description)
        self.column.addWidget(self.signals)
        self.column.addWidget(self.runs)
        self.column.addLayout(row((self.size_of, 1), self.preview, self.rehearse))
        self._lookup = Lookup(self, _opened, self._show, self._refuse)
        self._show(None)

    def follow(self, answers: Answers) -> None:
        name = self.field.protocol or first(answers, "protocol")
        options = (*answers["set"], *answers.get("task", ()))
        self._answers = {**answers, "protocol": (name,), "set": options}
        self.applies = bool(name)
        changed_ns = 0
        with suppress(OSError):
            changed_ns = Path(name).stat().st_mtime_ns
        if name:
            asked = name, first(answers, "language"), options, first(answers, "session")
            has_models = bool(first(answers, "model")), bool(first(answers, "switch"))
            resumed = None
            if answers.get("resume"):
                resumed = first(answers, "out"), first(answers, "subject")
            self._lookup.ask(asked, has_models, resumed, changed_ns)

    def answer(self) -> Answer:
        return ()

    def set_answer(self, answer: Answer) -> None:
        """Do nothing, since it has no answer."""

    def _show(self, protocol: "Protocol | None") -> None:
        self._protocol = protocol
        for widget in (self.description, self.runs, self.size_of, self.preview, self.rehearse):
            widget.setVisible(protocol is not None)
        self.signals.setVisible(bool(protocol and protocol.signals))
        self.say()
        if protocol:
            from phasewell.experiment.protocol.schema import in_language
            from phasewell.gui.start.protocol.preview import run_parts, signals_text, size_text

            described = in_language(protocol.tables.description, language())
            self.description.setText(described or protocol.title)
            self.signals.setText(signals_text(protocol))
            self.runs.show_parts(run_parts(protocol))
            self.size_of.setText(size_text(protocol))

    def _refuse(self, reason: str) -> None:
        self._show(None)
        self.warn(reason)

    def _preview(self, run: int) -> None:
        from phasewell.gui.start.protocol.preview import Preview

        if self._protocol:
            Preview(self, self._protocol, run, first(self._answers, "speaker") or None).open()

    def _rehearse(self) -> None:
        self.leads.emit(ToJob("", REHEARSAL, self._answers))


def _opened(
    asked: tuple[str, str, tuple[str, ...], str],
    has_models: tuple[bool, bool],
    resumed: tuple[str, str] | None,
    changed_ns: int,
) -> "Protocol":
    """Plan the protocol. `resumed` is the data folder and the subject of a sitting to go on with.

    The file's time is only part of the question, so that an edit is seen.
    """
    name, spoken, _options, session = asked
    if resumed and (protocol := lookups.resumed_protocol(name, spoken, *resumed, session)):
        return protocol
    has_decoder, has_switch = has_models
    return lookups.opened_protocol(*asked, has_decoder=has_decoder, has_switch=has_switch)
