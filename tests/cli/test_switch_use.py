import json
import math
import shutil

import pytest

from phasewell import run_switch
from tests.commands import finish, phasewell, start
from tests.gui.driving import until
from tests.models import FIXTURE

FAST = ("--headless", "--speed", "max")


def test_the_two_minute_check_of_a_new_rig(data, tmp_path):
    """Eyes closed against eyes open: trained on the first halves, tried on the second."""
    opened = data / "motor" / "S001R01.edf"
    closed = tmp_path / "closed & co.edf"
    shutil.copy(data / "motor" / "S001R02.edf", closed)
    options = ("--active-file", closed, "--idle", opened, "--crop", 0, 30, "--false-per-hour", 90)
    trained = phasewell("train", *options, "-o", tmp_path / "eyes.model", "--json").json
    assert (trained["verdict"], trained["budget_per_minute"]) == ("unproven", 1.5)
    alpha = dict(zip(trained["channels"], trained["reliance"][2], strict=True))
    assert alpha["O1"] > 0.8
    page = (tmp_path / "eyes.model.html").read_text("utf-8")
    assert "closed &amp; co.edf" in page
    assert page.count("data:image/png") == 2
    assert "recorded apart" in page
    tried = ("--model", trained["model"], "--crop", 30, 60, *FAST, "--json")
    assert phasewell("replay", closed, *tried).json["activations"][0] < 35
    assert phasewell("replay", opened, *tried).json["activations"] == []


def test_json_lines_carry_each_activation_and_state_and_only_when_asked():
    options = ("switch", "synthetic", "--model", FIXTURE, "--duration", 45, *FAST)
    n_fired = len(phasewell(*options, "--json").json["activations"])
    lines = phasewell(*options, "--send", "json", "--mode", "toggle").succeeded().out.splitlines()
    states = [json.loads(line)["event"] for line in lines]
    assert states.count("activation") == n_fired >= 2
    assert states[:4] == ["activation", "on", "activation", "off"]


def test_a_python_callback_gets_every_activation_even_if_it_fails(caplog):
    calls = []
    fired = run_switch(
        "synthetic", FIXTURE, lambda: calls.append(1) or 1 / 0, duration_s=45, speed=math.inf
    )
    assert len(calls) == len(fired) >= 2
    assert "ZeroDivisionError" in caplog.text


@pytest.mark.skipif(not shutil.which("Xvfb"), reason="it would type on the real desktop")
def test_the_key_press_types_into_another_programs_window(qtbot, screen):
    from PySide6.QtWidgets import QLineEdit

    qtbot.addWidget(editor := QLineEdit())
    with qtbot.waitExposed(editor):
        editor.show()
    until(qtbot, lambda: editor.isActiveWindow() or editor.activateWindow())
    options = ("switch", "synthetic", "--model", FIXTURE, "--headless", "--json", "--speed", 8)
    process = start(*options, "--duration", 30, "--send", "key:x", screen=screen)
    until(qtbot, lambda: process.poll() is not None)
    n_fired = len(finish(process).json["activations"])
    until(qtbot, lambda: len(editor.text()) >= n_fired)
    assert editor.text() == "x" * n_fired != ""
    phasewell(*options, "--send", "key:spaec", screen=screen).refused("no key spaec", "space")


@pytest.mark.skipif(not shutil.which("Xvfb"), reason="it would click on the real desktop")
def test_any_key_or_a_click_is_down_while_the_switch_is_on(qtbot, screen, monkeypatch):
    from PySide6.QtCore import Qt
    from PySide6.QtGui import QCursor
    from PySide6.QtWidgets import QWidget

    from phasewell_drivers.key_press import open_output

    seen = []

    class Other(QWidget):
        def keyPressEvent(self, event):
            seen.append((event.key(), event.modifiers()))

        def mousePressEvent(self, event):
            seen.append(event.button())

        def mouseReleaseEvent(self, event):
            seen.append("up")

    monkeypatch.setenv("DISPLAY", screen["DISPLAY"])
    qtbot.addWidget(other := Other())
    with qtbot.waitExposed(other):
        other.show()
    until(qtbot, lambda: other.isActiveWindow() or other.activateWindow())
    QCursor.setPos(other.mapToGlobal(other.rect().center()))
    qtbot.wait(100)
    for address, expected in [
        ("Right-Click", Qt.MouseButton.RightButton),
        ("ctrl+enter", (Qt.Key.Key_Return, Qt.KeyboardModifier.ControlModifier)),
        ("+", (Qt.Key.Key_Plus, Qt.KeyboardModifier.ShiftModifier)),
        ("ñ", (Qt.Key.Key_Ntilde, Qt.KeyboardModifier.NoModifier)),
    ]:
        output = open_output(address, {})
        output.start(None)
        output.state(True, 0.0)
        until(qtbot, lambda expected=expected: expected in seen)
        output.close()
    assert seen[:2] == [Qt.MouseButton.RightButton, "up"]
