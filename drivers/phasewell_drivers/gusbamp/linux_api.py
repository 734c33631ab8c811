"""g.tec's C API for Linux, which calls back from a thread of its own when data is ready.

Compared with g.tec's `gAPI.h` of 2011, eegdev and OpenViBE. Not confirmed: that later libraries
keep the configuration's layout, and that impedances are in ohms and need no set-up first.
"""

import ctypes
import time
from collections.abc import Iterator, Sequence
from ctypes import (
    POINTER,
    c_char_p,
    c_float,
    c_int,
    c_short,
    c_ubyte,
    c_uint,
    c_ulong,
    c_ushort,
    c_void_p,
)
from typing import Any, Literal

from phasewell.stream import Message, UserError, joined, listing
from phasewell_drivers.gusbamp.filters import ListedFilter, filter_number
from phasewell_drivers.gusbamp.settings import (
    N_INPUTS,
    AmplifierSettings,
    Band,
    SignalGenerator,
    tied_groups,
)
from phasewell_drivers.gusbamp.unit import (
    BYTES_PER_VALUE,
    SLAVE_READY_S,
    Inbox,
    Lineup,
    impedance_in_kohm,
)
from phasewell_drivers.gusbamp.wording import CHECK_CABLE

LIBRARIES: Sequence[str] = (
    "libgusbampapi.so",
    "libgusbampapi.so.1.14",
    "libgusbampapi.so.1.11",
    "libgusbampapi.so.1.10",
    "libgUSBampAPIso.so",
    "libgUSBampAPIso.so.1.16.01",
    "libgUSBAmpAPIso.so",
)
"""The names under which the library is known to be installed, in the order that they are tried."""

_AUTOMATIC_SCANS = -1
_NONE = -2
"""The library's number for no filter, and for no bipolar partner."""
_NORMAL_MODE = 0
_GENERATOR_MODE = 2
_MOST_SCANS_PER_READ = 2048


class _FilterSpec(ctypes.Structure):
    """One entry of a table of filters. The order of its fields is not that of the Windows API."""

    _fields_ = (
        ("high", c_float),
        ("low", c_float),
        ("sfreq", c_float),
        ("order", c_float),
        ("family", c_float),
        ("number", c_ulong),
    )


class _Generator(ctypes.Structure):
    """The settings of the test signal."""

    _fields_ = (
        ("shape", c_int),
        ("offset", c_short),
        ("frequency_hz", c_short),
        ("amplitude_mv", c_short),
    )


class _Configuration(ctypes.Structure):
    """All of one unit's settings."""

    _fields_ = (
        ("sfreq", c_ushort),
        ("scans", c_int),
        ("trigger_line", c_uint),
        ("slave", c_uint),
        ("short_cut", c_uint),
        ("ground", c_uint * 4),
        ("reference", c_uint * 4),
        ("mode", c_int),
        ("digital_column", c_uint),  # It adds the trigger to each scan.
        ("version", c_float),
        ("bandpass", c_int * N_INPUTS),
        ("notch", c_int * N_INPUTS),
        ("bipolar", c_int * N_INPUTS),
        ("inputs", c_ubyte * N_INPUTS),
        ("n_inputs", c_ulong),
        ("generator", POINTER(_Generator)),
    )


_DataReadyCallback = ctypes.CFUNCTYPE(None, c_void_p)

_SIGNATURES: dict[str, Sequence[Any]] = {
    "GT_UpdateDevices": (c_uint,),
    "GT_GetDeviceListSize": (c_ulong,),
    "GT_GetDeviceList": (POINTER(c_char_p),),
    "GT_FreeDeviceList": (c_uint, POINTER(c_char_p), c_ulong),
    "GT_OpenDevice": (c_uint, c_char_p),
    "GT_CloseDevice": (c_uint, c_char_p),
    "GT_GetBandpassFilterListSize": (c_ulong, c_char_p, c_ulong),
    "GT_GetNotchFilterListSize": (c_ulong, c_char_p, c_ulong),
    "GT_GetBandpassFilterList": (c_uint, c_char_p, c_ulong, POINTER(_FilterSpec), c_ulong),
    "GT_GetNotchFilterList": (c_uint, c_char_p, c_ulong, POINTER(_FilterSpec), c_ulong),
    "GT_GetImpedance": (c_uint, c_char_p, c_ulong, POINTER(c_int)),
    "GT_SetConfiguration": (c_uint, c_char_p, POINTER(_Configuration)),
    "GT_SetDataReadyCallBack": (c_uint, c_char_p, _DataReadyCallback, c_void_p),
    "GT_StartAcquisition": (c_uint, c_char_p),
    "GT_StopAcquisition": (c_uint, c_char_p),
    "GT_GetSamplesAvailable": (c_int, c_char_p),
    "GT_GetData": (c_int, c_char_p, c_void_p, c_ulong),
}
"""The type of each function's result, and then those of its arguments."""

_kept_alive: dict[str, "LinuxUnit"] = {}
"""The latest unit of each serial number. The library keeps pointers into it, even once closed."""


class LinuxApi:
    """The back end for g.tec's library on Linux. Raises UserError if that does not load."""

    def __init__(self, library: str | None) -> None:
        self.description, self._functions = _load_first([library] if library else LIBRARIES)
        self._just_listed: list[str] = []
        """The units of a search that no opening has used yet."""

    def serials(self) -> list[str]:
        self._functions["GT_UpdateDevices"]()
        count = self._functions["GT_GetDeviceListSize"]()
        names = self._functions["GT_GetDeviceList"]()
        if not names:
            return []
        serials = [name.decode("latin-1") for name in names[:count]]
        self._functions["GT_FreeDeviceList"](names, count)
        self._just_listed = serials
        return serials

    def open(self, lineup: Lineup, settings: AmplifierSettings) -> Iterator["LinuxUnit"]:
        # The library opens only what it has listed. No other client lists while a unit is open.
        present = self._just_listed or self.serials()
        self._just_listed = []
        for serial in lineup.serials:
            if serial not in present:
                raise UserError(
                    Message(
                        "The g.USBamp {serial} was not found. Switch it on and plug it in, or "
                        "correct its serial number. Found: {serials}.",
                        serial=serial,
                        serials=listing(present),
                    )
                )
            unit = LinuxUnit(self._functions, serial, lineup.n_inputs[serial], settings)
            _kept_alive[serial] = unit
            yield unit


def _load_first(names: Sequence[str]) -> tuple[str, dict[str, Any]]:
    """Return the name and the functions of the first of these libraries that loads."""
    reasons = {}
    for name in names:
        try:
            return name, _bind(name)
        except (OSError, AttributeError) as error:
            reasons[name] = str(error)
    # A reason that does not name its library is about another, which that one needs. So the
    # library is installed, and its reason is the most useful.
    of_installed = [reason for name, reason in reasons.items() if name not in reason]
    raise UserError(
        Message(
            "The g.USBamp needs g.tec's C API for Linux, which did not load ({reason}). Get it "
            "from g.tec and install it, or set `library` in a rig file. Without it there is "
            "gusbamp:usb, which is uncalibrated.",
            reason=of_installed[0] if of_installed else reasons[names[0]],
        )
    )


def _bind(name: str) -> dict[str, Any]:
    library = ctypes.CDLL(name)
    functions = {}
    for symbol, (result_type, *argument_types) in _SIGNATURES.items():
        function = getattr(library, symbol)
        function.restype = result_type
        function.argtypes = argument_types
        functions[symbol] = function
    return functions


class LinuxUnit:
    """One unit, open through the library for Linux, which knows it by its serial number."""

    uv_per_count = 1.0
    skipped_bytes = 0

    def __init__(
        self, functions: dict[str, Any], serial: str, n_inputs: int, settings: AmplifierSettings
    ) -> None:
        self.serial = serial
        self.n_inputs = n_inputs
        self.values_per_scan = settings.values_per_scan(n_inputs)
        self._functions = functions
        self._settings = settings
        self._name = serial.encode("latin-1")
        self._inbox = Inbox()
        self._callback = _DataReadyCallback(self._fetch)
        n_bytes = BYTES_PER_VALUE * self.values_per_scan * _MOST_SCANS_PER_READ
        self._buffer = ctypes.create_string_buffer(n_bytes)
        self._configuration = _Configuration()
        if not self._ask("GT_OpenDevice"):
            raise UserError(
                Message(
                    "Cannot open the g.USBamp {serial}. Close any other program that uses it, and "
                    "check that g.tec's udev rule gives you access to it.",
                    serial=serial,
                )
            )

    def impedance_kohm(self, number: int) -> float | None:
        impedance = c_int()
        if not self._ask("GT_GetImpedance", number, impedance):
            return None
        ohms_per_unit = 1.0 if self._settings.linux_impedance_unit == "ohm" else 1e3
        return impedance_in_kohm(impedance.value * ohms_per_unit)

    def configure(self, slave: bool) -> None:
        settings = self._settings
        bandpass = self._filter_number("Bandpass", settings.bandpass_hz, key="bandpass_hz")
        notch = self._filter_number("Notch", settings.notch_hz, key="notch_hz")
        self._configuration = _Configuration(
            sfreq=settings.sfreq,
            scans=settings.buffer_scans or _AUTOMATIC_SCANS,
            trigger_line=settings.triggers,
            slave=slave,
            ground=tied_groups(settings.common_ground),
            reference=tied_groups(settings.common_reference),
            mode=_GENERATOR_MODE if settings.test_signal else _NORMAL_MODE,
            digital_column=settings.triggers,
            bandpass=(bandpass,) * N_INPUTS,
            notch=(notch,) * N_INPUTS,
            bipolar=(_NONE,) * N_INPUTS,
            inputs=tuple(range(1, self.n_inputs + 1)),
            n_inputs=self.n_inputs,
            generator=ctypes.pointer(_generator_for(settings.test_signal)),
        )
        self._call("GT_SetConfiguration", self._configuration)

    def start(self) -> None:
        self._ask("GT_SetDataReadyCallBack", self._callback, None)  # No client heeds its result.
        self._call("GT_StartAcquisition")
        if self._configuration.slave:
            time.sleep(SLAVE_READY_S)

    def take(self, wait_s: float) -> bytes:
        return self._inbox.take(wait_s)

    def stop(self) -> None:
        self._ask("GT_StopAcquisition")

    def close(self) -> None:
        self._ask("GT_CloseDevice")

    def _fetch(self, _: int | None) -> None:
        """Move all the data that is ready into the inbox. This runs on the library's thread.

        Both functions count in bytes, whatever their names say, and are negative on failure.
        """
        while not self._inbox.failure:
            n_bytes = self._ask("GT_GetSamplesAvailable")
            if n_bytes > 0:
                n_bytes = self._ask("GT_GetData", self._buffer, min(n_bytes, len(self._buffer)))
            if n_bytes == 0:
                return
            if n_bytes > 0:
                self._inbox.put(ctypes.string_at(self._buffer, n_bytes))
            else:
                self._inbox.failure = UserError(
                    Message(
                        "A read from the g.USBamp {serial} failed (code {code}). It was unplugged, "
                        "or its buffer overran.",
                        serial=self.serial,
                        code=n_bytes,
                    )
                )

    def _filter_number(self, kind: Literal["Bandpass", "Notch"], band: Band, key: str) -> int:
        sfreq = self._settings.sfreq
        count = self._ask(f"GT_Get{kind}FilterListSize", sfreq)
        specs = (_FilterSpec * count)()
        if count:
            self._call(f"GT_Get{kind}FilterList", sfreq, specs, ctypes.sizeof(specs))
        table = [
            ListedFilter(spec.number, sfreq, (spec.low, spec.high), spec.order, spec.family)
            for spec in specs
        ]
        return filter_number(table, band, sfreq, key=key, no_filter=_NONE)

    def _ask(self, function: str, *arguments: object) -> int:
        """Call a function for this unit, and return its result."""
        return int(self._functions[function](self._name, *arguments))

    def _call(self, function: str, *arguments: object) -> None:
        """Call a function for this unit, and raise if it fails."""
        if not self._ask(function, *arguments):
            problem = Message(
                "The g.USBamp {serial} refused {function}.", serial=self.serial, function=function
            )
            raise UserError(joined([problem, CHECK_CABLE]))


def _generator_for(test_signal: SignalGenerator | None) -> _Generator:
    """Return the generator's settings, which are always given. With no test signal it is silent."""
    wave = test_signal or SignalGenerator()
    return _Generator(
        shape=wave.shape_from_0,
        offset=0,
        frequency_hz=wave.frequency_hz,
        amplitude_mv=wave.amplitude_mv if test_signal else 0,
    )
