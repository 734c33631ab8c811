"""Bindings for DT-Open Layers, whose functions return 0 on success and otherwise a code.

The constants were compared with Data Translation's `OLDADEFS.h`, and the message window with
dtollib's. The DT9816's manual was not available, so its inputs, coding, ranges, gains and rates are
read back from the board, as is whether it samples all inputs at once.
"""

import ctypes
from ctypes import POINTER, c_char_p, c_double, c_int32, c_ssize_t, c_uint32, c_void_p
from pathlib import Path
from typing import Any

from phasewell.stream import UserError
from phasewell_drivers import win32

_IN_USE, _NO_BOARDS = 20, 78
_GAINS = 102

_BoardFound = win32.callback_type(c_int32, c_char_p, c_char_p, c_ssize_t)
_ValueFound = win32.callback_type(c_int32, c_uint32, c_double, c_double, c_ssize_t)

_SETTERS = ("DataFlow", "WrapMode", "Trigger", "ClockSource", "DmaUsage", "ChannelListSize")
_ACTIONS = ("Config", "Start", "Abort", "FlushBuffers", "ReleaseDASS", "Terminate")

_ACQUISITION: win32.Signatures = {
    **{f"olDaSet{name}": (c_uint32, c_void_p, c_uint32) for name in _SETTERS},
    **{f"olDa{name}": (c_uint32, c_void_p) for name in _ACTIONS},
    "olDaEnumBoards": (c_uint32, _BoardFound, c_ssize_t),
    "olDaInitialize": (c_uint32, c_char_p, POINTER(c_void_p)),
    "olDaGetDASS": (c_uint32, c_void_p, c_int32, c_uint32, POINTER(c_void_p)),
    "olDaGetSSCaps": (c_uint32, c_void_p, c_int32, POINTER(c_uint32)),
    "olDaGetSSCapsEx": (c_uint32, c_void_p, c_int32, POINTER(c_double)),
    "olDaEnumSSCaps": (c_uint32, c_void_p, c_uint32, _ValueFound, c_ssize_t),
    "olDaSetChannelListEntry": (c_uint32, c_void_p, c_uint32, c_uint32),
    "olDaSetGainListEntry": (c_uint32, c_void_p, c_uint32, c_double),
    "olDaSetClockFrequency": (c_uint32, c_void_p, c_double),
    "olDaGetClockFrequency": (c_uint32, c_void_p, POINTER(c_double)),
    "olDaGetRange": (c_uint32, c_void_p, POINTER(c_double), POINTER(c_double)),
    "olDaGetEncoding": (c_uint32, c_void_p, POINTER(c_uint32)),
    "olDaGetResolution": (c_uint32, c_void_p, POINTER(c_uint32)),
    "olDaSetWndHandle": (c_uint32, c_void_p, c_void_p, c_ssize_t),
    "olDaPutBuffer": (c_uint32, c_void_p, c_void_p),
    "olDaGetBuffer": (c_uint32, c_void_p, POINTER(c_void_p)),
    "olDaGetErrorString": (c_void_p, c_uint32, c_char_p, c_uint32),
}
_MEMORY: win32.Signatures = {
    "olDmCallocBuffer": (c_uint32, c_uint32, c_uint32, c_uint32, c_uint32, POINTER(c_void_p)),
    "olDmGetBufferPtr": (c_uint32, c_void_p, POINTER(c_void_p)),
    "olDmGetValidSamples": (c_uint32, c_void_p, POINTER(c_uint32)),
    "olDmFreeBuffer": (c_uint32, c_void_p),
    "olDmGetErrorString": (c_void_p, c_uint32, c_char_p, c_uint32),
}


class OpenLayers:
    def __init__(self, folder: str | None) -> None:
        if not win32.AVAILABLE:
            raise UserError(
                "The DT9816 needs Windows, since Data Translation's driver runs nowhere else. To "
                "use it from here, bridge it by LSL: monitor it on a Windows computer with an LSL "
                "output, and take that stream as the source here."
            )
        self._functions: dict[str, Any] = {}
        for stem, signatures in (("olmem", _MEMORY), ("oldaapi", _ACQUISITION)):
            name = f"{stem}{win32.BITS}.dll"
            try:
                self._functions |= win32.bind(str(Path(folder or "", name)), signatures)
            except OSError as error:
                why = win32.misfit(f"{stem}32.dll", [Path(folder)] if folder else ()) or error
                raise UserError(
                    f"The DT9816 needs {name} of DT-Open Layers, which did not load ({why}). "
                    "Install Data Translation's Data Acquisition Omni software with the DT9816's "
                    "driver, or set `library_folder` in a rig file."
                ) from error

    def boards(self) -> list[str]:
        names = []

        def found(name: bytes, driver: bytes, _: int) -> bool:
            names.append(name.decode("latin-1"))
            return True

        if (code := self.attempt("olDaEnumBoards", _BoardFound(found), 0)) != _NO_BOARDS:
            self._check("olDaEnumBoards", code)
        return names

    def gains(self, subsystem: int) -> list[float]:
        gains = []

        def found(what: int, gain: float, unused: float, _: int) -> bool:
            gains.append(gain)
            return True

        self.call("olDaEnumSSCaps", subsystem, _GAINS, _ValueFound(found), 0)
        return gains

    def call(self, name: str, *arguments: object) -> None:
        self._check(name, self.attempt(name, *arguments))

    def get(self, name: str, *arguments: object) -> Any:
        """Call a function whose last argument receives a value, and return that."""
        value = self._functions[name].argtypes[-1]._type_()
        self.call(name, *arguments, value)
        return value.value

    def attempt(self, name: str, *arguments: object) -> int:
        return int(self._functions[name](*arguments))

    def _check(self, name: str, code: int) -> None:
        if code == _IN_USE:
            raise UserError(
                "The DT9816 is in use. Close the other program, or unplug the board and plug it in "
                "again if that program has crashed."
            )
        if code:
            text = ctypes.create_string_buffer(256)
            self._functions[f"{name[:4]}GetErrorString"](code, text, len(text))
            reason = " ".join(text.value.decode("latin-1").split())
            raise UserError(
                f"The DT9816 refused {name} (error {code}: {reason}). "
                "Unplug it and plug it in again."
            )
