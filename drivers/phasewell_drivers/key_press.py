"""A key press, for the scanning keyboards and switch-access software that people already use."""

from collections.abc import Mapping
from typing import Any

from phasewell.stream import Output, Settings, StreamInfo, UserError
from phasewell_drivers.installing import pip_install


class KeyPress(Output):
    """The key is down for as long as the switch is on, in whichever window has the focus."""

    name = "The key press"
    types_keys = True

    def __init__(self, key: str) -> None:
        self._name = key
        self._keyboard: Any = None
        self._key: Any = None
        self._down = False

    def start(self, info: StreamInfo) -> None:
        try:
            from pynput import keyboard
        except ModuleNotFoundError as error:
            raise UserError(
                f"Key presses need pynput. Install it with: {pip_install('pynput')}"
            ) from error
        except ImportError as error:
            raise UserError("Key presses need a desktop, and pynput finds none.") from error
        named = keyboard.Key.__members__
        if len(self._name) != 1 and self._name.casefold() not in named:
            raise UserError(
                f"There is no key {self._name}. Give one character, or one of: {', '.join(named)}."
            )
        self._key = self._name if len(self._name) == 1 else named[self._name.casefold()]
        self._keyboard = keyboard.Controller()

    def state(self, on: bool, time_s: float) -> None:
        if on != self._down:
            self._down = on
            self._keyboard.touch(self._key, on)

    def close(self) -> None:
        self.state(False, 0.0)  # A key left down would go on typing.


def open_output(address: str, settings: Mapping[str, object]) -> KeyPress:
    Settings.parse(settings)
    return KeyPress(address or "space")
