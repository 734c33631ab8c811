"""Real jobs, begun from the real start window."""

import subprocess
import sys

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from phasewell import open_recording
from phasewell.gui.start import job_page, menu
from phasewell.gui.start.steps import ToJob
from phasewell.gui.start.text_dialogs import LogDialog
from phasewell.stream import Event
from tests.gui.driving import click, dialog, ended, press, shown_text, until
from tests.signals import noise, write_edf
from tests.sittings import SMALL, written

Key = Qt.Key
NAMES = ("C3", "Cz", "C4", "Pz")

ORPHANING = """
import os, sys, time
from phasewell.gui.start.child import Child
from phasewell.jobs.monitor import MonitorRequest, monitor

asked = MonitorRequest(source="synthetic", duration=3, out=sys.argv[1], screenshot=sys.argv[2])
child = Child(monitor, asked, {})
while not (child.recording or child.ending):
    child.poll()
    time.sleep(0.05)
os._exit(child.recording and 9)
"""


@pytest.fixture
def recording(tmp_path):
    events = [Event(256 * at_s, 256, "<b>go" if at_s % 4 else "stop") for at_s in range(2, 20, 2)]
    write_edf(path := tmp_path / "-a b.edf", noise(4, 256 * 22), names=NAMES, events=events)
    return str(path)


def test_a_recording_is_converted_by_keyboard_alone(qtbot, window, recording, tmp_path, memory):
    press(qtbot, *[Key.Key_Down] * 9, Key.Key_Return, *[Key.Key_Right] * 4, Key.Key_Tab)
    assert window.form.item is menu.CONVERT
    press(qtbot, Key.Key_Return)
    assert window.form.problem.text() == "Choose a recording."
    qtbot.keyClicks(QApplication.focusWidget(), recording)
    press(qtbot, Key.Key_Tab, Key.Key_Tab, Key.Key_Down, Key.Key_Down, Key.Key_Tab, Key.Key_Return)
    assert ended(qtbot, window) == "done"
    saved = tmp_path / "results" / "-a b.bdf"
    assert open_recording(saved).event_counts == {"<b>go": 5, "stop": 4}
    assert window.page.view.verdict.text() == "Saved as BDF."
    assert str(saved) in shown_text(window)
    assert memory.recent("recordings") == (str(saved), recording)
    press(qtbot, Key.Key_Escape)
    assert window.form.answers()["output"] == (str(saved.with_stem("-a b-2")),)


def test_every_form_fits_a_small_screen_and_tab_reaches_all_of_it(qtbot, window):
    for job in menu.JOBS:
        window.open_form(job, {})
        window.form.more.setChecked(True)
        window.menu.setFocus()
        reached = []
        while not reached or reached[-1] is not window.menu:
            press(qtbot, Key.Key_Tab)
            reached.append(QApplication.focusWidget())
            assert len(reached) < 100
        shown = [e for e in window.form.editors.values() if e.isVisible() and e.focusProxy()]
        usable = [editor.focusProxy() for editor in shown if editor.focusProxy().isEnabled()]
        assert {*usable, window.form.start, window.log} <= set(reached)
        assert window.minimumSizeHint().width() <= 900
        assert window.minimumSizeHint().height() <= 480


def test_an_error_is_a_plain_dialog_and_is_in_the_log(qtbot, window, tmp_path):
    window.open_form(menu.DESCRIBE, {"files": (str(tmp_path / "<b>gone.edf"),)})
    window.form.start.click()
    box = dialog(qtbot)
    assert box.text().startswith(f"There is no file {tmp_path / '<b>gone.edf'}")
    assert box.textFormat() == Qt.TextFormat.PlainText
    assert window.form.isVisible()
    click(box, "Open the log")
    log = dialog(qtbot, LogDialog)
    assert "<b>gone.edf" in log.text.toPlainText()
    log.reject()


def test_an_error_calls_a_field_by_its_label_and_points_at_it(qtbot, window, tmp_path):
    events = [Event(256 * at_s, 256 * 4, "go") for at_s in range(1, 60, 4)]
    write_edf(path := tmp_path / "a.edf", noise(4, 256 * 62), names=NAMES, events=events)
    window.open_form(menu.TRAIN_SWITCH, {"files": (str(path),), "active": ("go",)})
    rest = window.form.editors["idle"]
    assert not rest.isVisible()
    window.form.start.click()
    box = dialog(qtbot)
    assert "“Rest only”" in box.text()
    assert "--" not in box.text()
    click(box, "OK")
    assert rest.isVisible()
    assert window.focusWidget() is rest.add


def test_picking_a_person_fills_in_their_switch_and_no_other_gets_it(qtbot, window, memory):
    theirs = {"model": ("/a.model",), "guard": ("yes",), "use": ("board",), "key": ("f5",)}
    menu.SWITCH.prepare({"person": ("07",), "source": ("lsl:Amp",), **theirs}, memory)
    window.open_form(menu.SWITCH, {})
    box = window.form.editors["person"].box
    qtbot.keyClick(box, Key.Key_Down)
    request = menu.SWITCH.request(window.form.answers())
    assert (request.person, request.source, request.model.name) == ("07", "lsl:Amp", "a.model")
    assert (request.guard, request.use, request.send) == (True, "board", ["key:f5"])
    qtbot.keyClicks(box, "8")
    assert not any(window.form.answers()[key] for key in theirs)


def test_after_a_calibration_the_switchs_form_has_that_person_however_it_is_reached(
    qtbot, window, memory, tmp_path
):
    menu.SWITCH.prepare({"person": ("07",), "model": ("/a.model",), "guard": ("yes",)}, memory)
    window.open_form(menu.SWITCH, {"person": ("07",)})
    brief = {"set": ("trials=6", "free_rest_s=10"), "speed": ("max",), "out": (str(tmp_path),)}
    window.open_form(menu.CALIBRATION, {"subject": ("08",), "source": ("synthetic",)})
    window.form.chosen.emit(ToJob("", menu.CALIBRATION, window.form.answers() | brief))
    until(qtbot, lambda: any(tmp_path.rglob("*.model.html")))
    window.page.stop()
    until(qtbot, lambda: not window.busy)
    window.open_form(menu.SWITCH, {})
    request = menu.SWITCH.request(window.form.answers())
    assert (request.person, request.model.name[:6], request.guard) == ("08", "sub-08", False)


def test_the_events_of_a_recording_are_offered_and_a_decoder_is_trained_on_them(
    qtbot, window, tmp_path
):
    events = [Event(256 * at_s, 256, "<b>go" if at_s % 4 else "stop") for at_s in range(2, 62, 2)]
    write_edf(path := tmp_path / "a.edf", noise(4, 256 * 64), names=NAMES, events=events)
    window.open_form(menu.TRAIN_DECODER, {"files": (str(path),)})
    (ticks,) = window.form.editors["classes"].lists
    until(qtbot, ticks.count)
    for row in range(ticks.count()):
        middle = ticks.visualItemRect(ticks.item(row)).center()
        qtbot.mouseClick(ticks.viewport(), Qt.MouseButton.LeftButton, pos=middle)
    window.form.start.click()
    assert ended(qtbot, window) == "done"
    assert "<b>go: 15; stop: 15" in shown_text(window)
    window.page.steps[0].click()
    assert window.form.item is menu.EXPERIMENT
    assert window.form.answers()["model"] == (str(tmp_path / "results" / "a-decoder.model"),)
    assert window.form.editors["model"].isVisible()


def test_closing_the_window_asks_and_then_cancels_leaving_no_file(qtbot, window, tmp_path):
    events = [Event(256 * at_s, 1024, "a" if at_s % 10 else "b") for at_s in range(5, 300, 5)]
    write_edf(path := tmp_path / "a.edf", noise(32, 256 * 310), events=events)
    window.open_form(menu.MAPS, {"files": (str(path),), "contrast": ("a", "b")})
    window.form.start.click()
    until(qtbot, lambda: window.page.child.step)
    assert not window.close()
    click(dialog(qtbot), "Cancel the job")
    assert ended(qtbot, window) == "cancelled"
    assert not window.isVisible()
    assert not list((tmp_path / "results").iterdir())


def test_a_job_that_is_cancelled_at_once_says_nothing_and_one_that_dies_is_reported(qtbot, window):
    window.open_form(menu.DEMO, {})
    press(qtbot, Key.Key_Return)
    press(qtbot, Key.Key_Escape)
    assert (ended(qtbot, window), window.page.child.warnings) == ("cancelled", [])
    press(qtbot, Key.Key_Return, Key.Key_Return)
    window.page.child._process.kill()
    box = dialog(qtbot)
    assert "ended without a word" in box.text()
    box.close()


def test_a_job_that_does_not_stop_can_be_forced_to(qtbot, window, monkeypatch):
    monkeypatch.setattr(job_page, "_PATIENCE_S", -1)
    window.open_form(menu.DEMO, {})
    window.form.start.click()
    monkeypatch.setattr(window.page.child, "stop", lambda: None)
    press(qtbot, Key.Key_Escape, Key.Key_Escape)
    click(dialog(qtbot), "Force it")
    assert ended(qtbot, window) == "cancelled"


def test_a_sitting_is_stopped_only_on_consent_and_can_then_be_resumed(qtbot, window, memory):
    protocol = str(written(memory.path.parent, SMALL.replace("repeat = 2", "repeat = 99")))
    memory.add("protocols", [protocol])
    window.open_form(menu.EXPERIMENT, {"protocol": (protocol,), "subject": ("7",)})
    with pytest.MonkeyPatch.context() as patch:
        # Nobody is at the job's console to press Start.
        patch.setitem(menu.EXPERIMENT.fixed, "start", True)
        patch.setitem(menu.EXPERIMENT.fixed, "windowed", True)
        window.form.start.click()
    until(qtbot, lambda: any(p.stat().st_size for p in memory.study_folder.rglob("*.eeg")))
    until(qtbot, lambda: "Recording" in window.page.state.text())
    window.page.cancel.click()
    click(dialog(qtbot), "Go on")
    assert not window.page.child.asked_to_stop
    window.page.cancel.click()
    click(dialog(qtbot), "Stop it")
    assert ended(qtbot, window) == "done"
    assert open_recording(memory.recent("recordings")[0]).n_samples
    window.page.steps[0].click()
    until(qtbot, window.form.editors["resume"].isVisible)
    assert menu.EXPERIMENT.request(window.form.answers()).resume
    window.form.fill({"subject": ("8",)})
    until(qtbot, lambda: not window.form.answers()["resume"])


def test_a_recording_outlives_a_start_window_that_dies(window, qtbot, tmp_path):
    picture = tmp_path / "end.png"  # It is saved only if the job comes to its own end.
    job = tmp_path / "s", picture
    assert subprocess.run([sys.executable, "-c", ORPHANING, *job], timeout=120).returncode == 9
    until(qtbot, picture.exists)
    assert open_recording(tmp_path / "s").n_samples == 3 * 256
