"""The names by which a protocol may know a key that was pressed."""

import sys

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

_NAMES = {
    Qt.Key.Key_Space: "space",
    Qt.Key.Key_Left: "left",
    Qt.Key.Key_Right: "right",
    Qt.Key.Key_Up: "up",
    Qt.Key.Key_Down: "down",
}
_ARROWS = {"left": "←", "right": "→", "up": "↑", "down": "↓"}

_KEYPAD_DIGITS = {
    Qt.Key.Key_Insert: "0",
    Qt.Key.Key_End: "1",
    Qt.Key.Key_Down: "2",
    Qt.Key.Key_PageDown: "3",
    Qt.Key.Key_Left: "4",
    Qt.Key.Key_Clear: "5",
    Qt.Key.Key_Right: "6",
    Qt.Key.Key_Home: "7",
    Qt.Key.Key_Up: "8",
    Qt.Key.Key_PageUp: "9",
}
"""What each digit of a keypad gives while Num Lock is off."""

_ROWS = ("1234567890", "qwertyuiop", "asdfghjkl", "zxcvbnm")
"""The digits and letters of a US keyboard."""
_FIRST_SCAN_CODES = (2, 16, 30, 44)
"""The PC scan code of each row's first key. The others of its row count on from there."""
_X11_OFFSET = 8
"""X11 and Wayland add this to a scan code."""
_MAC_CODES = (
    (18, 19, 20, 21, 23, 22, 26, 28, 25, 29),
    (12, 13, 14, 15, 17, 16, 32, 34, 31, 35),
    (0, 1, 2, 3, 5, 4, 38, 40, 37),
    (6, 7, 8, 9, 11, 45, 46),
)
"""Apple's virtual key codes for the same rows."""
_LAST_LATIN_LETTER = "\u024f"


def key_names(event: QKeyEvent) -> list[str]:
    """Return what a key types, and then anything else that is marked on it.

    The key marked 1 types & on a French keyboard, and is End on a keypad without Num Lock. A Greek
    or Russian keyboard has the US letters marked beside its own.
    """
    key = Qt.Key(event.key())
    names = [_NAMES.get(key, event.text())]
    # A Mac has no Num Lock, and counts its arrow keys as part of the keypad.
    is_on_keypad = event.modifiers() & Qt.KeyboardModifier.KeypadModifier
    if is_on_keypad and key in _KEYPAD_DIGITS and sys.platform != "darwin":
        names.append(_KEYPAD_DIGITS[key])
    us_mark = _mark_on_us_keyboard(event)
    types_other_script = event.text() > _LAST_LATIN_LETTER
    if us_mark and (us_mark.isdigit() or types_other_script):
        names.append(us_mark)
    return names


def key_cap(name: str) -> str:
    """Return what is marked on the key of this name."""
    return _ARROWS.get(name, name.upper())


def _mark_on_us_keyboard(event: QKeyEvent) -> str | None:
    """Return the digit or the letter that a US keyboard has in the place of this key."""
    for row, first_code, mac_codes in zip(_ROWS, _FIRST_SCAN_CODES, _MAC_CODES, strict=True):
        for index, mark in enumerate(row):
            if sys.platform == "darwin":
                is_there = event.nativeVirtualKey() == mac_codes[index]
            elif sys.platform == "win32":
                is_there = event.nativeScanCode() == first_code + index
            else:
                is_there = event.nativeScanCode() == first_code + index + _X11_OFFSET
            if is_there:
                return mark
    return None
