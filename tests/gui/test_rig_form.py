"""Making a rig in its form, and what the drivers then make of the file."""

from pathlib import Path
from typing import get_args

import numpy as np
import pytest

from phasewell.engine.devices.rig import Rig, bundled_rigs
from phasewell.engine.devices.sources import open_outputs, open_source
from phasewell.gui.start import menu
from phasewell.gui.start.forms import fields
from phasewell.gui.start.rig import settings
from phasewell.gui.start.text_dialogs import FileDialog
from phasewell_drivers.brainflow_board.board import BrainFlowSettings
from phasewell_drivers.cyton.settings import CytonSettings
from phasewell_drivers.dt9816.settings import Dt9816Settings
from phasewell_drivers.gusbamp.settings import AmplifierSettings
from phasewell_drivers.lsl.inlet import InletSettings
from phasewell_drivers.lsl.outlets import News, OutletSettings
from tests.gui.driving import LEFT, click, dialog, until
from tests.portaudio import PortAudio

CHECKED_BY = {
    "gusbamp": AmplifierSettings,
    "dt9816": Dt9816Settings,
    "cyton": CytonSettings,
    "lsl": InletSettings,
    "brainflow": BrainFlowSettings,
}


def opened(qtbot, window, source="synthetic"):
    window.open_form(menu.RIG, {"source": (str(source),)})
    until(qtbot, lambda: not window.form.lookup.pending)
    return window.form


def saved(qtbot, page):
    qtbot.mouseClick(page.save, LEFT)
    until(qtbot, lambda: not page.lookup.pending)
    return Path(page.answers()["source"][0])


def test_electrodes_clicked_on_the_head_are_the_sources_channels_in_that_order(
    qtbot, window, memory
):
    page = opened(qtbot, window)
    qtbot.keyClicks(page.tabs.editors["title"].line, "Booth <2>/b")
    page.tabs.setCurrentIndex(1)
    until(qtbot, lambda: page.tabs.head.sites)
    for site in ("C4", "Cz", "Fp1", "C3", "Cz", "O2"):
        qtbot.mouseClick(head := page.tabs.head, LEFT, pos=head.place_of(site).toPoint())
    assert head.place_of("C3").x() < head.place_of("C4").x()
    assert head.place_of("Fp1").y() < head.place_of("O2").y()
    path = saved(qtbot, page)
    assert (path.name, memory.answer("source")) == ("booth-2-b.toml", (str(path),))
    assert open_source(str(path)).info.names == ("C4", "Fp1", "C3", "O2")
    qtbot.mouseClick(page.timing, LEFT)
    assert menu.TIMING.request(window.form.answers()).source == str(path)
    box = window.form.editors["source"].box
    until(qtbot, lambda: box.currentText() == "Rig file booth-2-b.toml: Booth <2>/b")
    path.unlink()
    window.open_form(menu.MONITOR, {})
    until(qtbot, lambda: window.form.editors["source"].box.currentText().startswith("Missing"))
    assert window.form.answers()["source"] == (str(path),)


@pytest.mark.parametrize("driver", CHECKED_BY)
def test_every_answer_for_every_amplifier_is_one_that_its_driver_takes(qtbot, window, driver):
    tabs = opened(qtbot, window, "speech-rig" if driver == "cyton" else "cyton-rig").tabs
    tabs.driver.setCurrentIndex(tabs.driver.findData(driver))
    for editor in tabs.editors.values():
        field = editor.field
        editor.set_answer((field.choices[-1][0] if isinstance(field, fields.Choice) else "2",))
    count = 16 if driver == "cyton" else 4
    tabs.editors["montage.channels"].set_answer(("; ".join(f"E{n}" for n in range(count)),))
    rig = Rig.read(saved(qtbot, window.form))
    taken = CHECKED_BY[driver].parse(rig.tables.source.settings).model_dump(exclude_unset=True)
    asked = {own.field.key.split(".")[1] for own in settings.OF_DRIVER[driver]} - {"address"}
    derived = {
        "gusbamp": {"n_channels": 4},
        "dt9816": {"inputs": (0, 1, 2, 3)},
        "cyton": {"daisy": True},
    }
    assert {key: own for key, own in taken.items() if key not in asked} == derived.get(driver, {})
    assert (asked <= taken.keys(), len(rig.tables.montage.channels)) == (True, count)
    assert [own.driver for own in rig.tables.outputs] == ["serial", "lsl"]
    assert len(open_outputs(rig)) == 2
    assert (rig.tables.screen.number, rig.tables.microphone.channel) == (2, 2)


def test_a_file_written_by_hand_changes_in_one_line_and_keeps_its_comments(qtbot, window, tmp_path):
    text = bundled_rigs()["music-rig"].read_text("utf-8").replace("58, 62]\n", "55, 65]\n")
    (path := tmp_path / "ours.toml").write_bytes(text.encode())
    page = opened(qtbot, window, path)
    assert not page.is_changed
    page.tabs.editors["montage.reference"].set_answer(("Cz",))
    page.which.setCurrentIndex(0)
    page.which.activated.emit(0)
    click(dialog(qtbot), "Keep editing")
    assert saved(qtbot, page) == path
    assert path.read_text("utf-8") == text.replace('"earlobes"', '"Cz"')


@pytest.mark.parametrize(
    ("key", "answer", "words"),
    [("montage.channels", "C3, C4", "has 8 inputs"), ("microphone.channel", "x", "not a number")],
)
def test_a_mistake_is_named_and_nothing_is_saved(qtbot, window, tmp_path, key, answer, words):
    page = opened(qtbot, window, "cyton-rig")
    page.tabs.editors[key].set_answer((answer,))
    saved(qtbot, page)
    assert words in page.note.text()
    until(qtbot, page.tabs.editors[key].isVisible)
    assert not list(tmp_path.glob("*.toml"))


def test_a_file_that_is_no_rig_is_mended_as_text(qtbot, window, tmp_path):
    (path := tmp_path / "ours.toml").write_text("[source\n")
    page = opened(qtbot, window, path)
    assert ("line 1" in page.note.text(), page.tabs.isEnabled()) == (True, False)
    saved(qtbot, page)
    assert path.read_text() == "[source\n"
    qtbot.mouseClick(page.as_text, LEFT)
    (editing := dialog(qtbot, FileDialog)).text.setPlainText('[source]\ndriver = "lsl"')
    editing.buttons.accepted.emit()
    until(qtbot, lambda: page.tabs.driver.currentData() == "lsl")


def test_the_tone_goes_to_the_chosen_card_and_the_meter_shows_what_it_hears(
    qtbot, window, monkeypatch
):
    system = PortAudio(monkeypatch)
    tabs = opened(qtbot, window).tabs
    tabs.setCurrentIndex(2)
    until(qtbot, (speakers := tabs.editors["speaker.device"].box).count)
    assert list(map(speakers.itemText, range(speakers.count()))) == ["MobilePre", "Onboard"]
    speakers.setCurrentIndex(1)
    assert tabs.sound.level.text() == ""
    for button in (tabs.sound.listen, tabs.sound.tone):
        qtbot.mouseClick(button, LEFT)
    assert [stream.device["name"] for stream in system.streams] == ["MobilePre", "Onboard"]
    system.run(10)
    assert np.ptp(system.played_s) == pytest.approx(1, abs=0.01)

    def level_while_listening():
        system.run(0.1)  # The meter falls back unless the microphone goes on.
        return tabs.sound.level.value()

    until(qtbot, lambda: level_while_listening() in range(-40, -19))  # It hears 0.1 by now.
    window.open_form(menu.DEMO, {})
    assert system.streams == []


def test_the_streams_of_lsl_are_chosen_only_once_it_is_on(qtbot, window):
    tabs = opened(qtbot, window).tabs
    streams = tabs.editors["outputs.lsl.send"]
    assert streams.answer() == OutletSettings().send
    assert [name for name, _ in streams.field.choices] == list(get_args(News))
    streams.set_answer(("signals", "clusters"))
    assert not tabs.rig().tables.outputs
    tabs.editors["outputs.lsl"].set_answer(fields.YES)
    (output,) = open_outputs(tabs.rig())
    assert (output.wants_signal, output.wants_values, output.wants_clusters) == (False, True, True)
