"""g.NEEDaccess's C API, GDSClientAPI.dll, as its headers of 2012 and 2015 declare it.

Not confirmed: that later versions keep the configuration's layout, and the older call for
impedances. If they do not, the settings are refused or the test signal is wrong, or a warning says
that there are no impedances.
"""

import atexit
import ctypes
import os
from contextlib import suppress
from ctypes import (
    POINTER,
    c_char,
    c_char_p,
    c_double,
    c_int32,
    c_size_t,
    c_uint8,
    c_uint16,
    c_uint32,
    c_uint64,
    c_void_p,
)
from pathlib import Path

from phasewell_drivers import win32
from phasewell_drivers.gusbamp.settings import N_INPUTS

NAME = "GDSClientAPI.dll"
GUSBAMP = 1

Serial = c_char * 32


class Result(ctypes.Structure):
    _fields_ = (("code", c_uint32), ("text", c_char * 1024))


class Endpoint(ctypes.Structure):
    _fields_ = (("address", c_char * 16), ("port", c_uint16))


class Device(ctypes.Structure):
    _fields_ = (("serial", Serial), ("kind", c_int32))


class Group(ctypes.Structure):
    _fields_ = (("in_use", c_int32), ("count", c_size_t), ("devices", POINTER(Device)))


class FilterInfo(ctypes.Structure):
    _fields_ = (
        ("family", c_int32),
        ("order", c_uint32),
        *((name, c_double) for name in ("sfreq", "low", "high")),
    )


class Configuration(ctypes.Structure):
    _fields_ = (
        ("sfreq", c_uint32),
        ("scans", c_size_t),
        *((name, c_int32) for name in ("short_cut", "counter", "trigger", "generator")),
        ("wave", c_int32 * 4),  # Shape, hertz, amplitude and offset in millivolts.
        ("ground", c_int32 * 4),
        ("reference", c_int32 * 4),
        ("inputs", c_int32 * 4 * N_INPUTS),  # In use, bipolar partner, band-pass, notch.
    )


class Entry(ctypes.Structure):
    _fields_ = (("device", Device), ("configuration", POINTER(Configuration)))


ENDPOINTS = Endpoint(b"127.0.0.1", 50223), Endpoint(b"127.0.0.1", 50224)
"""The service's, and our own."""

_Count = POINTER(c_size_t)
_FILTERS = Result, c_uint64, c_char_p, POINTER(FilterInfo), _Count
_SIGNATURES: win32.Signatures = {
    "GDS_GetConnectedDevices": (Result, Endpoint, Endpoint, POINTER(POINTER(Group)), _Count),
    "GDS_FreeConnectedDevicesList": (Result, POINTER(POINTER(Group)), c_size_t),
    "GDS_Connect": (
        *(Result, Endpoint, Endpoint, POINTER(Serial), c_size_t),
        *(c_int32, POINTER(c_uint64), POINTER(c_int32)),
    ),
    "GDS_Disconnect": (Result, POINTER(c_uint64)),
    "GDS_GUSBAMP_GetBandpassFilters": _FILTERS,
    "GDS_GUSBAMP_GetNotchFilters": _FILTERS,
    "GDS_SetConfiguration": (Result, c_uint64, POINTER(Entry), c_size_t),
    "GDS_GetConfiguration": (Result, c_uint64, POINTER(POINTER(Entry)), _Count),
    "GDS_FreeConfigurationList": (Result, POINTER(POINTER(Entry)), c_size_t),
    "GDS_GetDataInfo": (Result, c_uint64, _Count, _Count, _Count, _Count),
    "GDS_StartAcquisition": (Result, c_uint64),
    "GDS_StartStreaming": (Result, c_uint64),
    "GDS_GetData": (Result, c_uint64, _Count, c_void_p, c_size_t),
    "GDS_StopStreaming": (Result, c_uint64),
    "GDS_StopAcquisition": (Result, c_uint64),
}
_IN_SOME_VERSIONS: tuple[win32.Signatures, ...] = (
    {"GDS_Initialize": (None,), "GDS_Uninitialize": (None,)},
    {"GDS_GUSBAMP_GetImpedance": (Result, c_uint64, c_char_p, c_uint8, POINTER(c_double))},
)

_ever_connected: dict[int | None, bool] = {}  # For each library that has been initialised.


class Library:
    """Raises OSError if it does not load."""

    def __init__(self, given: str | None) -> None:
        self.name = win32.locate(given or NAME, _folders())
        self.functions = win32.bind(self.name, _SIGNATURES)
        for signatures in _IN_SOME_VERSIONS:
            with suppress(OSError):
                self.functions |= win32.bind(self.name, signatures)
        self._identity = ctypes.cast(self.functions["GDS_Connect"], c_void_p).value

    def initialise(self) -> None:
        if self._identity not in _ever_connected and "GDS_Initialize" in self.functions:
            self.functions["GDS_Initialize"]()
            _ever_connected[self._identity] = False
            atexit.register(self.finish)

    def note_connection(self) -> None:
        _ever_connected[self._identity] = True

    def finish(self) -> None:
        """This call is said to block after a connection, and the exit to hang without either."""
        if not _ever_connected.pop(self._identity, True):
            self.functions["GDS_Uninitialize"]()


def _folders() -> list[Path]:
    documents = Path(os.environ.get("USERPROFILE", "/"), "Documents", "gtec")
    clients = [
        *(folder / "gtec" / "gNEEDaccess Client API" for folder in win32.program_folders()),
        documents / "gNEEDaccessClientAPI",
    ]
    return [
        *(folder / "gtec" / "gNEEDaccess" for folder in win32.program_folders()),
        *(client / "C" / build for client in clients for build in ("x64", "win32")),
    ]
