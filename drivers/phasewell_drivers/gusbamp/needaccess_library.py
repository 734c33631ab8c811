"""g.NEEDaccess's C API, GDSClientAPI.dll, as its headers of 2012 and 2015 declare it.

Not confirmed: that later versions keep the configuration's layout. If they do not, the settings are
refused or the test signal is wrong. The newer call for impedances is bound as g.tec's `pygds` calls
it.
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
"""The kind of device that a g.USBamp is."""

Handle = c_uint64
"""Stands for one connection, which covers all the units of a chain."""
Serial = c_char * 32


class Status(ctypes.Structure):
    """What nearly every function returns, by value. The code for success is 0."""

    _fields_ = (("code", c_uint32), ("text", c_char * 1024))


class Endpoint(ctypes.Structure):
    """One end of the link between the library and the service."""

    _fields_ = (("address", c_char * 16), ("port", c_uint16))


class Device(ctypes.Structure):
    """One amplifier of any of g.tec's kinds."""

    _fields_ = (("serial", Serial), ("kind", c_int32))


class DeviceGroup(ctypes.Structure):
    """Devices that the service lists together."""

    _fields_ = (("in_use", c_int32), ("count", c_size_t), ("devices", POINTER(Device)))


class FilterInfo(ctypes.Structure):
    """One entry of a table of filters."""

    _fields_ = (
        ("family", c_int32),
        ("order", c_uint32),
        ("sfreq", c_double),
        ("low", c_double),
        ("high", c_double),
    )


class Configuration(ctypes.Structure):
    """All of one unit's settings."""

    _fields_ = (
        ("sfreq", c_uint32),
        ("scans", c_size_t),
        ("short_cut", c_int32),
        ("counter", c_int32),
        ("trigger", c_int32),
        ("generator", c_int32),
        ("wave", c_int32 * 4),  # Shape, hertz, amplitude and offset in millivolts.
        ("ground", c_int32 * 4),
        ("reference", c_int32 * 4),
        ("inputs", c_int32 * 4 * N_INPUTS),  # In use, bipolar partner, band-pass, notch.
    )


class ConfiguredDevice(ctypes.Structure):
    """A device with a pointer to its settings."""

    _fields_ = (("device", Device), ("configuration", POINTER(Configuration)))


SERVICE = Endpoint(b"127.0.0.1", 50223)
CLIENT = Endpoint(b"127.0.0.1", 50224)

_Count = POINTER(c_size_t)
_SIGNATURES: win32.Signatures = {
    "GDS_GetConnectedDevices": (Status, Endpoint, Endpoint, POINTER(POINTER(DeviceGroup)), _Count),
    "GDS_FreeConnectedDevicesList": (Status, POINTER(POINTER(DeviceGroup)), c_size_t),
    "GDS_Connect": (
        Status,
        Endpoint,  # The service.
        Endpoint,  # This client.
        POINTER(Serial),  # The units, with the master first.
        c_size_t,  # How many there are.
        c_int32,  # Whether to have them to ourselves.
        POINTER(Handle),  # Receives the connection.
        POINTER(c_int32),  # Receives whether this client created it.
    ),
    "GDS_Disconnect": (Status, POINTER(Handle)),
    "GDS_GUSBAMP_GetBandpassFilters": (Status, Handle, c_char_p, POINTER(FilterInfo), _Count),
    "GDS_GUSBAMP_GetNotchFilters": (Status, Handle, c_char_p, POINTER(FilterInfo), _Count),
    "GDS_SetConfiguration": (Status, Handle, POINTER(ConfiguredDevice), c_size_t),
    "GDS_GetConfiguration": (Status, Handle, POINTER(POINTER(ConfiguredDevice)), _Count),
    "GDS_FreeConfigurationList": (Status, POINTER(POINTER(ConfiguredDevice)), c_size_t),
    "GDS_GetDataInfo": (Status, Handle, _Count, _Count, _Count, _Count),
    "GDS_StartAcquisition": (Status, Handle),
    "GDS_StartStreaming": (Status, Handle),
    "GDS_GetData": (Status, Handle, _Count, c_void_p, c_size_t),
    "GDS_StopStreaming": (Status, Handle),
    "GDS_StopAcquisition": (Status, Handle),
}
IMPEDANCE_FUNCTIONS = ("GDS_GUSBAMP_GetImpedanceEx", "GDS_GUSBAMP_GetImpedance")
"""The current call, and the one that it replaces. Both give ohms, or a negative error code."""
_IMPEDANCE_SIGNATURE = (Status, Handle, c_char_p, c_uint8, POINTER(c_double))
_OPTIONAL_SIGNATURES: tuple[win32.Signatures, ...] = (
    {"GDS_Initialize": (None,), "GDS_Uninitialize": (None,)},
    *({name: _IMPEDANCE_SIGNATURE} for name in IMPEDANCE_FUNCTIONS),
)
"""Sets of functions that only some versions have."""

_ever_connected: dict[int | None, bool] = {}
"""For each library that has been initialised, whether it has made a connection."""


class Library:
    """GDSClientAPI.dll with its functions bound. Raises OSError if it does not load."""

    def __init__(self, path: str | None) -> None:
        self.name = win32.locate(path or NAME, _usual_folders())
        self.functions = win32.bind(self.name, _SIGNATURES)
        for signatures in _OPTIONAL_SIGNATURES:
            with suppress(OSError):
                self.functions |= win32.bind(self.name, signatures)
        # A function's address is the same for all objects that have loaded one library.
        self._identity = ctypes.cast(self.functions["GDS_Connect"], c_void_p).value

    def initialise(self) -> None:
        """Initialise the library, once for the whole process, if its version needs that."""
        if self._identity not in _ever_connected and "GDS_Initialize" in self.functions:
            self.functions["GDS_Initialize"]()
            _ever_connected[self._identity] = False
            atexit.register(self.finish)

    def note_connection(self) -> None:
        _ever_connected[self._identity] = True

    def finish(self) -> None:
        """Uninitialise the library, but only if it has never made a connection.

        That call is said to block after a connection. With neither a connection nor that call,
        the program's exit is said to hang.
        """
        if not _ever_connected.pop(self._identity, True):
            self.functions["GDS_Uninitialize"]()


def _usual_folders() -> list[Path]:
    """Return the folders in which g.tec's installers put the library."""
    gtec_folders = [folder / "gtec" for folder in win32.program_folders()]
    documents = Path(os.environ.get("USERPROFILE", "/"), "Documents")
    client_kits = [folder / "gNEEDaccess Client API" for folder in gtec_folders]
    client_kits.append(documents / "gtec" / "gNEEDaccessClientAPI")
    folders = [folder / "gNEEDaccess" for folder in gtec_folders]
    for kit in client_kits:
        folders += [kit / "C" / "x64", kit / "C" / "win32"]
    return folders
