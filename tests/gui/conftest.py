import shutil

import pytest

from phasewell.gui.language import speak
from phasewell.gui.memory import Memory
from phasewell.gui.start.window import StartWindow
from tests.gui.driving import until
from tests.studies import make_study


@pytest.fixture
def memory(tmp_path):
    made = Memory(tmp_path / "memory.json")
    made.add("studies", [str(tmp_path / "study")])
    made.add("results", [str(tmp_path / "results")])
    made.add("rigs", [str(tmp_path / "gone.toml")])  # New rigs and protocols go beside it.
    return made


@pytest.fixture(scope="session")
def recorded(tmp_path_factory):
    return make_study(tmp_path_factory.mktemp("recorded"))


@pytest.fixture
def study(recorded, tmp_path, memory):
    """A copy, in the folder that `memory` has."""
    memory.add("protocols", [shutil.copy(recorded.with_name("protocol.toml"), tmp_path)])
    return shutil.copytree(recorded, memory.study_folder)


@pytest.fixture
def spanish(qapp, monkeypatch):
    """Ask for it before `window`."""
    monkeypatch.setenv("PHASEWELL_LANGUAGE", "es")
    speak("es")
    yield
    speak("en")


@pytest.fixture
def window(qtbot, screen, memory, log_folder, monkeypatch):
    """The start window, whose jobs open on the same screen."""
    for name in screen.keys() & {"DISPLAY", "QT_QPA_PLATFORM"}:
        monkeypatch.setenv(name, screen[name])
    monkeypatch.setenv("PULSE_SERVER", "unix:/nonexistent")
    made = StartWindow(memory, log_folder / "phasewell.log")
    qtbot.addWidget(made)
    with qtbot.waitActive(made):
        made.show()
        made.activateWindow()
    yield made
    if made.busy:
        made.page.child.kill()
        until(qtbot, lambda: not made.busy)
