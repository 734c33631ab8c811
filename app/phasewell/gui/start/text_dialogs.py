"""Reading the log and editing a rig or a protocol, for which a computer may have no program set.

Both raise `OSError` if the file cannot be read.
"""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QDialogButtonBox, QWidget

from phasewell.encodings import read_text
from phasewell.errors import RunError, UserError
from phasewell.gui import theme
from phasewell.gui.language import retold, tr
from phasewell.gui.widgets.dialogs import TextDialog
from phasewell.gui.widgets.numbered_text import LineNumbers
from phasewell.messages import Message, as_message

_Button = QDialogButtonBox.StandardButton


class LogDialog(TextDialog):
    """The log, scrolled to its end."""

    def __init__(self, parent: QWidget, path: Path) -> None:
        super().__init__(parent, tr("Log"), read_text(path), str(path))
        self.text.moveCursor(QTextCursor.MoveOperation.End)


class FileDialog(TextDialog):
    """An editor for a text file.

    While `check` refuses the text, it saves nothing, and stays open with the reason and the
    cursor on the line that it cites.
    """

    def __init__(self, parent: QWidget, path: Path, check: Callable[[Path, str], object]) -> None:
        super().__init__(parent, path.name, read_text(path), str(path))
        self._path = path
        self._as_opened = path.read_bytes()
        self._check = check
        self.text.setReadOnly(False)
        self.line_numbers = LineNumbers(self.text)
        self._point_at_any_mistake()
        self.buttons.setStandardButtons(_Button.Save | _Button.Cancel)
        self.buttons.button(_Button.Save).setShortcut("Ctrl+S")
        self.buttons.accepted.connect(self._save)

    def _save(self) -> None:
        from phasewell.stream.toml_file import save_edited

        text = self.text.toPlainText()
        try:
            self._check(self._path, text)
            save_edited(self._path, text, self._as_opened)
        except (UserError, RunError) as error:
            self._refuse(tr("Not saved. {error}", error=error), error)
        else:
            self.accept()

    def _point_at_any_mistake(self) -> None:
        """Show what is wrong with the file as it was opened, since that is often why it was."""
        try:
            self._check(self._path, self.text.toPlainText())
        except UserError as error:
            self._refuse(retold(error), error)

    def _refuse(self, words: str, error: Exception) -> None:
        self.note.setText(words)
        theme.restyle(self.note, "warning")
        if line := _cited_line(as_message(error), self._path):
            self.line_numbers.point_at(line)


def _cited_line(message: Message, path: Path) -> int | None:
    """Return the line of this file that a message cites, in itself or in one of its parts."""
    line = message.values.get("line", "")
    if line.isdecimal() and message.values.get("path") == str(path):
        return int(line)
    parts = (value for value in message.values.values() if isinstance(value, Message))
    return next(filter(None, (_cited_line(part, path) for part in parts)), None)
