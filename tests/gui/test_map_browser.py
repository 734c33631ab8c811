import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QFileDialog, QLabel

from phasewell.analysis.scalp_regions import ALONE, PALETTE
from phasewell.gui.map_browser import MapBrowser, browse
from tests.planted import maps_of, planted


@pytest.fixture(scope="module")
def maps():
    return maps_of([planted(("<i>task", "rest"))], classes=("<i>task", "rest"))


@pytest.fixture
def window(qapp, qtbot, maps):
    made = MapBrowser(maps, "planted")
    qtbot.addWidget(made)
    made.resize(1366, 768)
    made.show()
    (itft,) = made.figures.findItems("iTFT: <i>task", Qt.MatchFlag.MatchExactly)
    made.figures.setCurrentItem(itft)
    qtbot.waitUntil(made.summary.isEnabled)
    return made


def pixels(window):
    image = window.picture.pixmap().toImage().convertToFormat(QImage.Format.Format_RGB32)
    return np.frombuffer(image.constBits(), np.uint32) & 0xFFFFFF


def test_the_slider_changes_r_and_a_stricter_one_leaves_more_channels_alone(window, qtbot):
    assert "the choice of the test" in window.r.text()
    assert PALETTE[0] in pixels(window)
    window.summary.setCurrentText("Mode")
    qtbot.keyClick(window.slider, Qt.Key.Key_Home)
    qtbot.waitUntil(lambda: window.r.text() == "0.75")
    loose = pixels(window)
    qtbot.keyClick(window.slider, Qt.Key.Key_End)
    qtbot.waitUntil(lambda: window.r.text().startswith("0.99"))
    assert (pixels(window) == ALONE).sum() > (loose == ALONE).sum()


def test_a_click_on_a_head_tells_its_groups(window, qtbot):
    qtbot.mouseClick(window.picture, Qt.MouseButton.LeftButton)
    assert " Hz, " in window.enlarged.title.text()
    assert all(name in window.enlarged.words.toPlainText() for name in ("C3", "C4"))
    window.figures.setCurrentRow(0)
    qtbot.waitUntil(window.enlarged.isHidden)


def test_it_opens_on_the_pairs_whose_r_is_not_the_sliders(qapp, qtbot, maps):
    window = MapBrowser(maps, "planted")
    qtbot.addWidget(window)
    assert window.figures.currentItem().text().startswith("Strongest pairs")
    assert not window.slider.isEnabled()
    assert window.r.text() == ""


def test_choosing_a_figure_shows_it_and_it_can_be_saved(window, qtbot, tmp_path, monkeypatch):
    (item,) = window.figures.findItems("TFL: <i>task against rest", Qt.MatchFlag.MatchExactly)
    middle = window.figures.visualItemRect(item).center()
    qtbot.mouseClick(window.figures.viewport(), Qt.MouseButton.LeftButton, pos=middle)
    qtbot.waitUntil(lambda: "labels differ" in window.caption.text())
    for name in ("run.edf", "a"):
        answer = str(tmp_path / name), "SVG (*.svg)"
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, a=answer: a)
        qtbot.mouseClick(window.save, Qt.MouseButton.LeftButton)
    assert [path.name for path in tmp_path.iterdir()] == ["a.svg"]
    assert "SIMULATED DATA" in (tmp_path / "a.svg").read_text("utf-8")
    named = [label for label in window.findChildren(QLabel) if "<i>" in label.text()]
    assert {label.textFormat() for label in named} == {Qt.TextFormat.PlainText}


def test_a_figure_is_fitted_to_a_small_window(window, qtbot):
    window.resize(900, 300)
    qtbot.waitUntil(lambda: window.picture.pixmap().height() < 300)
    window.zoom.setCurrentText("200%")
    qtbot.waitUntil(lambda: window.picture.pixmap().height() > 300)


def test_a_screenshot_shows_the_whole_window(qapp, maps, tmp_path):
    browse(maps, "planted", tmp_path / "a.png", stay=False)
    assert QImage(str(tmp_path / "a.png")).size().toTuple() == (1366, 768)
