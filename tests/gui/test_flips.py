"""Whether flips are locked to the refresh: on imitated monitors, and on OpenGL in software."""

import math
from itertools import count

import pytest
from PySide6.QtGui import QOpenGLFunctions

from phasewell.gui.subject import surfaces
from phasewell.gui.subject import window as window_module
from phasewell.gui.subject.flips import time_flips
from phasewell.gui.subject.window import open_subject_window
from tests.gui.driving import until

FRAME_S = 1 / 60


class Monitor:
    """A flip takes `draw_s`, and then waits for the refresh if there is a `frame_s`."""

    def __init__(self, draw_s, frame_s=None, every_nth_is_late=math.inf):
        self.now_s = 0.0
        self._draw_s = draw_s
        self._frame_s = frame_s
        self._every_nth_is_late = every_nth_is_late
        self._numbers = count(1)

    def now(self):
        self.now_s += 2e-5
        return self.now_s

    def flip(self):
        self.now_s += self._draw_s
        if self._frame_s:
            self.now_s = math.ceil(self.now_s / self._frame_s) * self._frame_s
        if next(self._numbers) % self._every_nth_is_late == 0:
            self.now_s += 0.004


@pytest.mark.parametrize(
    ("monitor", "is_locked"),
    [
        (Monitor(0.002, FRAME_S), True),
        (Monitor(0.002, 1 / 59.94), True),
        (Monitor(0.012, FRAME_S), True),  # Some flips miss a refresh.
        (Monitor(0.002, FRAME_S, every_nth_is_late=15), True),
        (Monitor(0.001), False),
        (Monitor(FRAME_S), False),  # Drawing takes just as long as a frame.
        (Monitor(0.002, 1 / 144), False),  # It follows another monitor.
        (Monitor(1.0, FRAME_S), False),  # Too few could be timed.
    ],
    ids=lambda value: str(value) if isinstance(value, bool) else "",
)
def test_only_flips_that_wait_for_the_refresh_count_as_locked(monitor, is_locked):
    timing = time_flips(monitor.flip, FRAME_S, monitor.now)
    assert timing.as_stored()["locked"] == is_locked
    assert (timing.warning is None) == is_locked
    assert monitor.now_s < 6.1


@pytest.mark.parametrize("swapped", [False, True])
def test_a_virtual_screen_is_found_not_to_be_locked(qtbot, monkeypatch, swapped):
    monkeypatch.setattr(window_module, "has_graphics_card", lambda: swapped)
    monkeypatch.setattr(window_module, "_LONGEST_OPENING_S", 60)
    subject = open_subject_window(None, photodiode=False, windowed=True)
    assert subject.flips.warning
    assert not subject.window.isVisible()
    subject.close()


def test_a_swap_is_followed_by_drawing_into_the_back_buffer_and_only_then_awaited(
    qtbot, monkeypatch
):
    monkeypatch.setattr(window_module, "has_graphics_card", lambda: True)
    subject = open_subject_window(None, photodiode=False, windowed=True)
    subject.open()
    until(qtbot, subject.window.isExposed)
    if not subject.window.isValid():
        pytest.skip("this display has no OpenGL")

    steps = []

    class Painter(surfaces.QPainter):
        def fillRect(self, *arguments):
            steps.append("draw" if self.isActive() else "no drawing")
            super().fillRect(*arguments)

    monkeypatch.setattr(surfaces, "QPainter", Painter)
    monkeypatch.setattr(QOpenGLFunctions, "glFinish", lambda self: steps.append("finish"))
    subject.window.frameSwapped.connect(lambda: steps.append("swap"))
    subject.window.present()
    subject.close()
    assert steps == ["swap", "draw", "finish"]
