import math

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from phasewell import UserError
from phasewell.engine.devices.sources import open_player
from phasewell.engine.session.plan import Plan
from phasewell.engine.session.session import Session
from phasewell.experiment.protocol.timeline import Screen
from phasewell.experiment.sitting.provenance import ShownCues
from phasewell.gui.console.electrode_view import ElectrodeView
from phasewell.gui.console.experiment.window import ExperimentConsole
from phasewell.gui.console.window import Console
from phasewell.gui.subject.window import SubjectWindow, monitor_by_number, open_subject_window
from phasewell.gui.widgets.cue_view import ReplayedCues
from phasewell.messages import Message
from phasewell.recording.player import Player
from tests.gui.driving import click, until
from tests.signals import in_memory, simulated
from tests.sittings import events_of, scheduled

ASKING = """\
[questions.mood]
text = "<b>How</b> are you?"
answers = [{ key = 1, text = "Well" }, { key = "B", text = "Badly", code = 7 }]

[trials.ask]
phases = [{ name = "wait", duration = 0.3 }, { name = "mood", question = "mood" }]

[runs.main]
blocks = [{ trial = "ask", repeat = 9 }]
"""


def test_a_sitting_is_started_answered_by_keys_marked_and_stopped_in_the_real_windows(
    qtbot, tmp_path
):
    signal = simulated(200).data
    signal[3] = 0
    subject = open_subject_window(None, photodiode=True, windowed=False)
    with scheduled(tmp_path, ASKING, Player(in_memory(signal)), 1, subject) as scheduler:
        scheduler.opening_warnings.append(Message("With no window, the subject sees no cues."))
        console = ExperimentConsole(scheduler, "mode", subject)
        qtbot.addWidget(console)
        console.show()
        until(qtbot, lambda: console.electrodes.summary == "31 good, 1 flat")
        until(qtbot, lambda: "sees no cues" in console.panel.notice.text())
        assert console.electrodes.isVisible()
        assert not scheduler.stage.session.recorders.all
        qtbot.mouseClick(console.buttons.start, Qt.MouseButton.LeftButton)
        assert "(flat)" in console.buttons.dialog.text()
        assert not scheduler.begun
        click(console.buttons.dialog, "Start anyway")

        def asked(trial):
            until(
                qtbot,
                lambda: scheduler.progress.trial == trial and scheduler.presenter.screen.choices,
            )

        asked(1)
        assert subject.window.size() == subject.window.screen().size()
        qtbot.mouseClick(console.buttons.marks["eyes"], Qt.MouseButton.LeftButton)
        qtbot.keyClick(subject.window, Qt.Key.Key_9)
        qtbot.keyClick(subject.window, Qt.Key.Key_B)
        until(qtbot, lambda: not scheduler.presenter.screen.choices)
        asked(2)
        console.buttons.note.setFocus()
        qtbot.keyClicks(console.buttons.note, "1 sneeze")
        qtbot.keyClick(console.buttons.note, Qt.Key.Key_Return)
        assert console.focusWidget() is console  # And no field that would take an answer's key.
        until(qtbot, lambda: "1 sneeze" in str(console.session.view.frame.events))
        qtbot.keyClick(subject.window, Qt.Key.Key_Escape)
        assert scheduler.latest.status == "discarded"  # At once, in case of a crash.
        # The keyboard is shared. This is the keypad's 1, without Num Lock.
        qtbot.keyClick(console, Qt.Key.Key_End, Qt.KeyboardModifier.KeypadModifier)
        until(qtbot, lambda: scheduler.presenter.screen.text == "Pause")
        qtbot.mouseClick(console.buttons.start, Qt.MouseButton.LeftButton)
        asked(3)
        assert scheduler.progress.n_trials == 10  # The one that was hidden comes again.
        console.buttons.add.click()
        adding = console.buttons.dialog
        adding.kind.setCurrentText("main")
        qtbot.keyClick(adding.items, Qt.Key.Key_Return)
        assert (scheduler.n_runs, adding.isVisible()) == (2, False)
        qtbot.mouseClick(console.buttons.stop, Qt.MouseButton.LeftButton)
        click(console.buttons.dialog, "Stop it")
        until(qtbot, lambda: "stopped" in console.panel.place.text())
        console.close()
    events = events_of(scheduler.stage.session.recorders.headers[0])
    answers = events.query("timed_by == 'key'")
    assert answers.trial_type.tolist() == ["mood/b", "mood/1"]
    assert (answers.code.iloc[0], answers.trial_status.tolist()) == (7, ["eyes", "discarded"])
    assert (answers.response_time > 0).all()
    assert events.note.dropna().tolist() == ["1 sneeze"]
    assert "pause" in events.trial_type.tolist()


@pytest.mark.parametrize("swapped", [False, True])
def test_the_window_shows_each_screen_and_flips_the_photodiodes_patch(qtbot, swapped):
    subject = SubjectWindow(monitor_by_number(1), photodiode=True, windowed=True, swapped=swapped)
    subject.open()
    until(qtbot, subject.window.isExposed)
    if swapped and not subject.window.isValid():
        pytest.skip("this display has no OpenGL")
    seen = []
    for screen in (Screen("█"), Screen()):
        shown = []
        subject.show(screen, -math.inf, shown.append)
        until(qtbot, lambda shown=shown: shown)
        picture = subject.window.screen().grabWindow(subject.window.winId()).toImage()
        places = picture.rect().center(), picture.rect().bottomLeft()
        seen.append([picture.pixelColor(at).lightness() > 128 for at in places])
        assert picture.pixelColor(5, 5) == QColor("black")
    subject.close()
    assert seen == [[True, True], [False, False]]


def test_a_missing_screen_is_refused(qapp):
    with pytest.raises(UserError, match="no screen 9"):
        open_subject_window(9, False, False)


def test_a_replay_shows_the_cues_again(qtbot, tmp_path):
    with scheduled(tmp_path) as scheduler:
        scheduler.begin()
        until(qtbot, lambda: scheduler.over)
    (header,) = scheduler.stage.session.recorders.headers
    session = Session(open_player(header), Plan(speed=math.inf, duration_s=5))
    console = Console(session, "mode", side=ReplayedCues(session.view, ShownCues.of(header)))
    qtbot.addWidget(console)
    console.show()
    session.start()
    until(qtbot, lambda: console.side.shown[0].text == "no")
    session.close()


def test_measured_impedances_are_drawn_on_the_electrodes(qtbot):
    def picture(**described):
        session = Session(
            Player(in_memory(simulated(3).data[:2], **described)), Plan(speed=math.inf)
        )
        session.start()
        assert session.wait(60)
        qtbot.addWidget(view := ElectrodeView(session.view))
        view.refresh()
        return view.grab().toImage()

    assert (
        picture() == picture(impedances_kohm=(None, None)) != picture(impedances_kohm=(5.0, None))
    )
