"""A key answers to what is marked on it, whatever it types."""

import sys

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent

from phasewell.gui.subject.keys import key_names

Key = Qt.Key
PLAIN = Qt.KeyboardModifier.NoModifier
KEYPAD = Qt.KeyboardModifier.KeypadModifier


@pytest.mark.parametrize(
    ("platform", "key", "modifiers", "code", "text", "names"),
    [
        ("linux", Key.Key_End, KEYPAD, 87, "", ["", "1"]),
        ("win32", Key.Key_Clear, KEYPAD, 76, "", ["", "5"]),
        ("win32", Key.Key_Left, KEYPAD, 75, "", ["left", "4"]),
        ("linux", Key.Key_End, PLAIN, 115, "", [""]),
        ("darwin", Key.Key_Left, KEYPAD, 123, "", ["left"]),
        ("linux", Key.Key_Ampersand, PLAIN, 10, "&", ["&", "1"]),
        ("win32", Key.Key_Agrave, PLAIN, 11, "à", ["à", "0"]),
        ("darwin", Key.Key_ParenLeft, PLAIN, 23, "(", ["(", "5"]),
        ("linux", Key.Key_A, PLAIN, 24, "a", ["a"]),  # It lies where a US keyboard has Q.
        ("win32", Key.Key_unknown, PLAIN, 33, "ф", ["ф", "f"]),
        ("linux", Key.Key_Space, PLAIN, 65, " ", ["space"]),
    ],
)
def test_a_key_has_the_names_that_are_marked_on_it(
    qapp, monkeypatch, platform, key, modifiers, code, text, names
):
    event = QKeyEvent(QEvent.Type.KeyPress, key, modifiers, code, code, 0, text)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        assert key_names(event) == names
