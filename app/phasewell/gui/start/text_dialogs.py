"""Reading the log and editing a rig file, for which a computer may have no program set."""

from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from phasewell.encodings import read_text
from phasewell.errors import RunError, UserError
from phasewell.files import write_text
from phasewell.gui import theme

_Button = QDialogButtonBox.StandardButton


class _TextDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, path: Path, buttons: _Button) -> None:
        """Raises `OSError` if the file cannot be read."""
        content = read_text(path)
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.text, self.note = theme.text_box(path.name), theme.paragraph(str(path), "muted")
        self.text.setPlainText(content)
        self.buttons = QDialogButtonBox(buttons)
        self.buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        for widget in (self.text, self.note, self.buttons):
            column.addWidget(widget)
        self.resize(QSize(900, 560).boundedTo(self.screen().availableSize() * 0.9))


class LogDialog(_TextDialog):
    def __init__(self, parent: QWidget, path: Path) -> None:
        super().__init__(parent, "Log", path, _Button.Close)
        self.text.moveCursor(QTextCursor.MoveOperation.End)


class RigDialog(_TextDialog):
    """It stays open, with the reason, for as long as what was saved is no rig file."""

    def __init__(self, parent: QWidget, path: Path) -> None:
        super().__init__(parent, "Edit the rig file", path, _Button.Save | _Button.Cancel)
        self._path = path
        self.text.setReadOnly(False)
        self.buttons.button(_Button.Save).setShortcut("Ctrl+S")
        self.buttons.accepted.connect(self._save)

    def _save(self) -> None:
        from phasewell.engine.rig import Rig

        try:
            write_text(self._path, self.text.toPlainText())
            Rig.read(self._path)
        except (UserError, RunError) as error:
            self.note.setText(
                f"Saved, but: {error}" if isinstance(error, UserError) else str(error)
            )
            theme.restyle(self.note, "warning")
        else:
            self.accept()
