"""A banner across the window for what the operator must act on."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLabel

from phasewell.gui.language import retold


class AlarmBanner(QLabel):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("alarm")
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.hide()

    def show_alarms(self, alarms: list[str]) -> None:
        if alarms and not self.text():
            QApplication.beep()
            QApplication.alert(self.window())
        self.setText("\n".join(map(retold, alarms)))
        self.setVisible(bool(alarms))
