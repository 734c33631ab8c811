import os
import subprocess
import sys

import pytest
from PySide6.QtCore import QEvent, QObject

from phasewell.gui.advice import qt_advice
from phasewell.gui.console.experiment.window import ExperimentConsole
from phasewell.gui.subject.window import open_subject_window
from tests.gui.driving import until
from tests.sittings import scheduled

LETTERS = """
from PySide6.QtGui import QFontMetrics
from phasewell.gui.application import application

metrics = QFontMetrics(application(on_screen=False).font())
print(0 < 2 * metrics.horizontalAdvance("i") < metrics.horizontalAdvance("W"))
"""


def test_with_no_screen_and_no_font_of_the_systems_letters_are_not_boxes(tmp_path):
    (tmp_path / "fonts.conf").write_text("<fontconfig/>")
    bare = os.environ | {"FONTCONFIG_FILE": str(tmp_path / "fonts.conf")}
    done = subprocess.run([sys.executable, "-c", LETTERS], env=bare, capture_output=True, text=True)
    assert done.stdout.strip() == "True", done.stderr


def test_on_one_screen_a_sitting_that_has_begun_opens_the_subjects_window_last(qtbot, tmp_path):
    shown = []

    class Watcher(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Type.Show:
                shown.append(watched)
            return False

    subject, watcher = open_subject_window(None, photodiode=False, windowed=False), Watcher()
    subject.window.installEventFilter(watcher)
    with scheduled(tmp_path, speed=1, display=subject) as scheduler:
        scheduler.begin()
        qtbot.addWidget(console := ExperimentConsole(scheduler, "mode", subject))
        console.installEventFilter(watcher)
        console.show()
        until(qtbot, lambda: len(shown) == 2)
        scheduler.stop()
        console.close()
    assert shown == [console, subject.window]


@pytest.mark.parametrize("system", ["linux", "win32", "darwin"])
def test_debians_advice_is_given_on_linux_alone(monkeypatch, system):
    monkeypatch.setattr(sys, "platform", system)
    assert ("Debian" in qt_advice()) == ("libegl1" in qt_advice()) == (system == "linux")
