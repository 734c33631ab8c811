"""Messages and questions. Their text is never taken for HTML, and none holds up the event loop."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget


def message(
    parent: QWidget, title: str, text: str, icon: QMessageBox.Icon = QMessageBox.Icon.Warning
) -> QMessageBox:
    """It is not yet open, so that buttons can be added."""
    box = QMessageBox(icon, title, "", parent=parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setText(text)
    return box


def confirm(
    parent: QWidget, title: str, text: str, yes: str, action: Callable[[], object], no: str
) -> QMessageBox:
    """Enter and Escape both mean no, so that a stray key does no harm."""
    box = message(parent, title, text, QMessageBox.Icon.Question)
    box.addButton(yes, QMessageBox.ButtonRole.YesRole).clicked.connect(lambda: action())
    declined = box.addButton(no, QMessageBox.ButtonRole.NoRole)
    box.setDefaultButton(declined)
    box.setEscapeButton(declined)
    box.open()
    return box
