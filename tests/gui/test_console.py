"""The real window, on a virtual screen, driven by key presses and mouse moves."""

import math
import re
import time
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, QSize, Qt
from PySide6.QtGui import QCloseEvent, QColor, QHelpEvent, QResizeEvent, QTextDocument
from PySide6.QtWidgets import QApplication, QLabel, QToolTip

from phasewell import cluster_label, open_recording
from phasewell.analysis.scalp_regions import PALETTE
from phasewell.dsp.chain import MapSettings
from phasewell.engine.devices.sources import open_source
from phasewell.engine.session.plan import Plan
from phasewell.engine.session.session import Session
from phasewell.gui import theme
from phasewell.gui.application import run_console
from phasewell.gui.console.window import Console
from phasewell.recording.bids.layout import Destination
from phasewell.recording.bids.reading import channels_to_use
from phasewell.recording.bids.writer import RunDetails
from phasewell.recording.player import Player
from phasewell.stream import Event, Gap
from phasewell.switch.model_file import load_model
from phasewell_drivers.synthetic.subject import CHANNELS, SimulatedSubject
from tests.gui.driving import click, until
from tests.models import CLUSTERS_FIXTURE
from tests.signals import in_memory, noise, simulated

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def open_console(qtbot):
    sessions = []

    def open_console(source, **plan):
        sessions.append(
            session := Session(source, Plan(maps=MapSettings(reference="average"), **plan))
        )
        console = Console(session, "consensus", ("monitor", RunDetails()))
        qtbot.addWidget(console)
        console.resize(1366, 700)
        with qtbot.waitExposed(console):
            console.show()
        session.prepare()
        session.start()
        if math.isinf(session.view.plan.speed):
            until(qtbot, lambda: session.view.finished)
            console.refresh()
        return console

    yield open_console
    for session in sessions:
        session.close()


def type_into(qtbot, box, text):
    box.selectAll()
    qtbot.keyClicks(box, text)
    qtbot.keyClick(box, Qt.Key.Key_Return)


def test_holding_space_makes_the_subject_light_the_lamp(qtbot, open_console, simulated_model):
    console = open_console(SimulatedSubject(2), model=simulated_model, speed=3)
    session, lamp = console.session, console.switch.lamp
    qtbot.keyPress(console.controls.low, Qt.Key.Key_Space)  # Wherever the focus is.
    until(qtbot, lambda: lamp.state == "ON")
    picture = lamp.grab().toImage()
    assert picture.pixelColor(picture.width() // 2, picture.height() // 4) == QColor(theme.ON)
    assert session.view.activations[0] < 5 * 256  # Before the subject's first attempt of its own.
    qtbot.keyRelease(console.controls.low, Qt.Key.Key_Space)
    until(qtbot, lambda: "key up" in [event.label for event in session.view.frame.events])
    assert "SIMULATED" in [label.text() for label in console.findChildren(QLabel)]
    assert console.minimumSizeHint().width() <= 1280


def test_a_switch_of_clusters_shows_the_pair_that_the_subject_couples(qtbot, open_console):
    console = open_console(SimulatedSubject(2), model=load_model(CLUSTERS_FIXTURE), speed=3)
    pairs = console.switch_pairs
    qtbot.keyPress(console.controls.low, Qt.Key.Key_Space)
    until(qtbot, lambda: pairs.lines[0].text().startswith("▲ Fz–Pz"))
    assert pairs.head.arcs[0].channels == ("Fz", "Pz")
    assert console.minimumSizeHint().width() <= 1280
    assert console.minimumSizeHint().height() <= 700


def test_the_maps_and_traces_move_and_stand_still_when_paused(qtbot, open_console):
    console = open_console(Player(in_memory(simulated(600).data)), speed=4)
    session = console.session
    until(qtbot, lambda: session.view.frame.stop > 512)
    before = [console.grid.grab().toImage(), console.traces.grab().toImage()]
    stop = session.view.frame.stop
    until(qtbot, lambda: console.traces.plot.frame.stop > stop + 128)
    assert console.grid.grab().toImage() != before[0]
    assert console.traces.grab().toImage() != before[1]
    qtbot.keyClick(console, Qt.Key.Key_Space)
    until(qtbot, lambda: console.transport.pause.text() == "Play")
    target = console.transport.slider.value() + 100
    qtbot.keyClick(console.transport.slider, Qt.Key.Key_PageUp)
    until(qtbot, lambda: session.view.frame.stop == round(target * 25.6))
    qtbot.wait(200)
    assert session.clock.position == round(target * 25.6)


def test_the_controls_change_the_maps_and_never_the_switch(qtbot, open_console, simulated_model):
    recording = in_memory(simulated(40).data)
    alone = open_console(Player(recording), model=simulated_model, speed=math.inf).session
    console = open_console(Player(recording), model=simulated_model, speed=10)
    controls, session = console.controls, console.session
    type_into(qtbot, controls.low, "31")
    assert "Not applied" in console.status.problems.text()
    type_into(qtbot, controls.high, "56")
    type_into(qtbot, controls.threshold, "0.9")
    qtbot.keyClick(controls.reference, Qt.Key.Key_Down)
    until(qtbot, lambda: session.view.finished)
    console.refresh()
    assert session.view.frame.settings == MapSettings(31, 56, threshold=0.9, reference="median")
    assert console.status.problems.text() == ""
    assert session.view.activations == alone.view.activations != []
    consensus = console.grid.grab().toImage()
    qtbot.keyClick(controls.summary_choice, Qt.Key.Key_Up)
    console.refresh()
    assert console.grid.grab().toImage() != consensus
    assert console.pages.caption.text().startswith("Mode of 0.5 s windows, 1 in 2 shown · median")


def test_a_new_summary_redraws_finished_maps_while_time_moves_on(open_console):
    console = open_console(Player(in_memory(simulated(12).data)), speed=math.inf)
    grid, frame = console.grid, console.session.view.frame
    grid.show_frame(frame, "mode", 10.0)
    as_mode = grid.grab().toImage()
    grid.show_frame(replace(frame, stop=frame.stop - 1), "consensus", 10.0)
    assert grid.grab().toImage() != as_mode
    grid.show_frame(frame, "mode", 10.0)
    assert grid.grab().toImage() == as_mode


def test_a_group_is_one_colour_and_is_told_in_a_tooltip_and_when_clicked(qtbot, open_console):
    names = ["<b>x</b>", *CHANNELS[1:8]]
    signal = simulated(12).data[:8].copy()
    signal[[0, 4]] += 300 * np.sin(2 * np.pi * 14.6 * np.arange(3072) / 256, dtype=np.float32)
    console = open_console(Player(in_memory(signal, names=names)), speed=math.inf)
    groups = console.session.view.frame.cell(5, 2560, "consensus")
    assert np.flatnonzero(groups == 0).tolist() == [0, 4]
    console.grid.repaint()
    point, picture = console.grid.electrode_point(5, 2560, 4).toPoint(), console.grid.grab()
    assert picture.toImage().pixel(point + QPoint(0, -3)) & 0xFFFFFF in PALETTE
    where = console.grid.mapToGlobal(point)
    QApplication.sendEvent(console.grid, QHelpEvent(QEvent.Type.ToolTip, point, where))
    until(qtbot, QToolTip.text)
    shown = QTextDocument()
    shown.setHtml(QToolTip.text())
    assert shown.toPlainText().splitlines() == [
        "Fz: 14.6 Hz, 10.00–10.50 s",
        f"Cluster {cluster_label([0, 4], 8)}",
        "<b>x</b>, Fz",
    ]
    qtbot.mouseClick(console.grid, LEFT, pos=point)
    assert console.pages.enlarged.title.text() == "14.6 Hz, 10.00–10.50 s"
    assert "In phase: <b>x</b>, Fz (label 88)" in console.pages.enlarged.words.toPlainText()


def test_bad_channels_and_lost_samples_are_shown(qtbot, open_console, simulated_model):
    signal = simulated(12).data.copy()
    signal[CHANNELS.index("Cz")], signal[CHANNELS.index("O1")] = 0, np.nan
    signal[CHANNELS.index("F3")] = 187_500
    source = Player(in_memory(signal, gaps=[Gap(1000, 1077)], lowpass_hz=20))
    console = open_console(source, model=simulated_model, speed=math.inf)
    assert "Left out: F3 (clipping), Cz (flat), O1 (no signal)" in console.status.problems.text()
    assert "low-pass at 20 Hz" in console.status.problems.text()
    assert "Lost samples: 77" in console.status.figures.text()
    assert {("F3", "clipping"), ("Cz", "flat")} < set(console.traces.names.shown)
    assert console.switch.lamp.state == "HOLD"
    assert "F3 (clipping), Cz (flat), O1 (no signal)" in console.switch.caption.text()
    console.grid.repaint()
    qtbot.mouseClick(console.grid, LEFT, pos=console.grid.electrode_point(5, 1024, 4).toPoint())
    assert console.pages.enlarged.words.toPlainText().startswith("No data: Fp1, Fp2")
    console.electrodes_button.click()
    console.refresh()
    assert console.electrodes.summary == "29 good, 1 clipping, 1 flat, 1 no signal"


def test_a_clicked_channel_leaves_the_maps_is_still_recorded_and_a_replay_knows(
    qtbot, open_console, tmp_path
):
    console = open_console(SimulatedSubject(5), speed=4)
    session, names = console.session, console.traces.names
    recorder = session.recorders.begin(Destination(tmp_path, "07", "monitor"))
    until(qtbot, lambda: names.shown)
    for row in (4, 2, 2):
        qtbot.mouseClick(names, LEFT, pos=names.middle(row).toPoint())
    assert "subject 07 to sub-07_task-monitor_run-01_eeg.vhdr" in console.recording.text()
    start = (session.clock.position // 128 + 3) * 128
    until(qtbot, lambda: session.view.frame.stop > start + 512)
    assert np.flatnonzero(session.view.frame.cell(5, start, "consensus") < 0).tolist() == [4]
    assert np.isfinite(session.view.frame.traces[4, -100:]).all()
    assert session.view.electrodes[4].quality.verdict == "good"
    assert not session.view.left_out
    session.recorders.end()
    assert recorder.wait(60)
    run = open_recording(recorder.files.header)
    np.testing.assert_array_equal(
        run.read(), simulated(recorder.stop / 256).data[:, recorder.first :]
    )
    assert set(CHANNELS) - set(channels_to_use([run], None)) == {"Fz"}


def test_hum_shows_in_the_spectrum_and_in_wide_traces_until_the_notch_is_on(qtbot, open_console):
    signal = simulated(12).data[:3].copy()
    signal[1] += 200 * np.sin(2 * np.pi * 50 * np.arange(3072) / 256, dtype=np.float32)
    console = open_console(Player(in_memory(signal, names=CHANNELS[:3])), speed=math.inf)
    controls, view = console.signal, console.session.view
    controls.band.setCurrentText("1–100 Hz")
    assert view.frame.traces[1].std() > 80
    controls.notch.setCurrentText("Notch 50")
    assert view.frame.traces[1].std() < 20
    controls.band.setCurrentText("Raw")
    np.testing.assert_array_equal(view.frame.traces, signal[:, -2560:])
    controls.pick.click()
    controls.dialog.tick((1,))
    controls.dialog.act()
    console.spectrum_button.click()
    console.refresh()
    assert console.traces.names.shown == [("Fp2", "hum")]
    freqs, decibels = console.pages.spectrum.median.getData()
    assert freqs[decibels.argmax()] == 50


def test_a_click_on_the_bar_jumps_there_and_the_speed_can_change(qtbot, open_console):
    console = open_console(Player(in_memory(simulated(600).data[:4], names=CHANNELS[:4])))
    bar, session = console.transport.slider, console.session
    session.steering.set_paused(True)
    qtbot.mouseClick(bar, LEFT, pos=QPoint(bar.width() * 3 // 4, bar.height() // 2))
    assert session.view.unbroken.start / 256 == pytest.approx(450, abs=5)
    console.transport.speed.setCurrentText("8× speed")
    session.steering.set_paused(False)
    until(qtbot, lambda: len(session.view.unbroken) > 256)
    assert session.clock.time_of(2048) - session.clock.time_of(0) == pytest.approx(1)


def test_the_contrast_names_its_links_when_clicked(qtbot, open_console):
    console = open_console(SimulatedSubject(0), speed=math.inf, duration_s=30, contrast=("task",))
    panel = console.pages.contrast
    qtbot.mouseClick(panel.head, LEFT)
    verdict, first, *others = console.pages.enlarged.words.toPlainText().split("\n\n")
    assert verdict.startswith("The classes differ")
    assert re.fullmatch(
        r"Fz–Pz at 1.*together 6.% of the time in task, and 2.% in other time.", first
    )
    assert others[-1].endswith("It does not pass the test.")

    qtbot.mouseClick(panel.maps_button, LEFT)
    until(qtbot, lambda: panel.table.targets)
    place, _ = panel.table.targets[0]
    qtbot.mouseClick(panel.table, LEFT, pos=place.center())
    assert console.pages.enlarged.title.text() == "task, 30.0 Hz"


def test_pairs_that_do_not_pass_are_shown_as_such_under_whole_names(qtbot, open_console):
    names = ("<b>imagined/" + "long" * 15, "rest & relax")
    events = [Event(256 * 2 * n, 384, names[n % 2]) for n in range(6)]
    recording = in_memory(noise(6, 256 * 13), names=CHANNELS[:6], events=events)
    panel = open_console(Player(recording), speed=math.inf, contrast=names).pages.contrast
    words = panel.words.toPlainText()
    assert words.startswith("No difference is shown yet.")
    assert f"A: {names[0]} " in words
    assert f"B: {names[1]} " in words
    assert "places can mislead" in words
    assert words.count("not yet") == len(panel.head.arcs) == 10
    assert not any(arc.passes for arc in panel.head.arcs)
    until(qtbot, lambda: panel.words.document().size().width() <= panel.words.width())


def test_the_maps_say_that_the_average_can_mislead_until_it_is_changed(qtbot, open_console):
    console = open_console(SimulatedSubject(0), speed=math.inf, duration_s=2)
    caution = console.pages.reference_caution
    assert caution.isVisible()
    assert caution.text().endswith("places can mislead. The Laplacian shows them better.")
    console.controls.reference.setCurrentText("Laplacian")
    console.refresh()
    assert not caution.isVisible()


def test_the_window_remembers_the_size_that_the_user_gave_it(open_console, monkeypatch, tmp_path):
    monkeypatch.setenv("PHASEWELL_CONFIG_DIR", str(tmp_path))
    console, usual = open_console(SimulatedSubject(0)), QSize(1, 1)
    assert console.usual_size(usual) == usual
    console.resize(size := QSize(1200, 650))
    monkeypatch.setattr(QResizeEvent, "spontaneous", lambda event: True)
    console.resizeEvent(QResizeEvent(size, usual))
    console.close()
    assert console.usual_size(usual) == size


def test_the_record_button_asks_where_records_through_a_frozen_console_and_stops(
    qtbot, open_console, tmp_path
):
    console = open_console(SimulatedSubject(5))
    session, record = console.session, console.record
    session.steering.set_paused(True)
    qtbot.mouseClick(record.button, Qt.MouseButton.LeftButton)
    record.dialog.folder.setText(str(tmp_path))
    type_into(qtbot, record.dialog.subject, "Ana Ruiz")
    assert "never a person's name" in record.dialog.problem.text()
    type_into(qtbot, record.dialog.subject, "01")
    until(qtbot, lambda: session.recorders.current and session.recorders.current.n_samples)
    assert not record.dialog.isVisible()
    frozen_until = time.monotonic() + 5
    while time.monotonic() < frozen_until:  # Busy, so that it competes for the interpreter too.
        pass
    until(qtbot, lambda: session.recorders.current.n_samples > 5 * 256)
    assert record.state.text().startswith("● Recording ")
    assert record.state.text().endswith("sub-01_task-monitor_run-01")
    assert console.minimumSizeHint().width() <= 1024
    qtbot.mouseClick(record.button, Qt.MouseButton.LeftButton)
    (recorder,) = session.recorders.all
    assert recorder.wait(60)
    expected = simulated(recorder.stop / 256).data[:, recorder.first :]
    np.testing.assert_array_equal(open_recording(recorder.files.header).read(), expected)
    assert not session.view.finished


def test_a_stall_puts_up_the_alarm_banner_until_the_signal_is_back(qtbot, open_console):
    console = open_console(open_source("synthetic:stall=1+8"), speed=4)
    until(qtbot, lambda: console.alarm.isVisible())
    assert "No signal" in console.alarm.text()
    until(qtbot, lambda: not console.alarm.isVisible())
    assert console.session.view.status.lost_samples >= 7 * 256


def test_closing_the_window_ends_a_run_cleanly(qapp, tmp_path):
    session = Session(SimulatedSubject(5), Plan(speed=4))
    recorder = session.recorders.begin(Destination(tmp_path, "01", "test"))

    def close_when_recording():
        for window in qapp.topLevelWidgets() if recorder.n_samples > 256 else ():
            window.close()
        return False

    run_console(Console(session, "mode"), session.start, close_when_recording, None)
    session.close()
    assert open_recording(tmp_path).n_samples == session.view.status.n_samples


def test_closing_the_console_ends_a_recording_only_on_consent(open_console, tmp_path):
    console = open_console(SimulatedSubject(1))
    console.session.recorders.begin(Destination(tmp_path, "01", "monitor"))
    for answer, stays in (("Go on", True), ("Stop and close", False)):
        QApplication.sendEvent(console.windowHandle(), QCloseEvent())  # As its title bar does.
        click(QApplication.activeModalWidget(), answer)
        assert console.isVisible() == stays
