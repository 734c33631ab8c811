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
from typing import Any

from phasewell.stream import UserError
from phasewell_drivers.gusbamp.filters import Filter, filter_number
from phasewell_drivers.gusbamp.settings import N_INPUTS, AmplifierSettings, Band, Generator, tied
from phasewell_drivers.gusbamp.unit import SLAVE_READY_S, Inbox, Lineup

LIBRARIES: Sequence[str] = (
    *(f"libgusbampapi.so{version}" for version in ("", ".1.14", ".1.11", ".1.10")),
    "libgUSBampAPIso.so",
    "libgUSBampAPIso.so.1.16.01",
    "libgUSBAmpAPIso.so",
)

_AUTOMATIC, _NONE = -1, -2
_NORMAL, _GENERATOR = 0, 2
_CHUNK_SCANS = 2048


class _FilterSpec(ctypes.Structure):
    _fields_ = (
        *((name, c_float) for name in ("high", "low", "sfreq", "order", "family")),
        ("number", c_ulong),
    )


class _Generator(ctypes.Structure):
    _fields_ = (
        ("shape", c_int),
        ("offset", c_short),
        ("frequency_hz", c_short),
        ("amplitude_mv", c_short),
    )


class _Configuration(ctypes.Structure):
    _fields_ = (
        ("sfreq", c_ushort),
        ("scans", c_int),
        ("trigger_line", c_uint),
        ("slave", c_uint),
        ("short_cut", c_uint),
        ("ground", c_uint * 4),
        ("reference", c_uint * 4),
        ("mode", c_int),
        ("digital_column", c_uint),
        ("version", c_float),
        ("bandpass", c_int * N_INPUTS),
        ("notch", c_int * N_INPUTS),
        ("bipolar", c_int * N_INPUTS),
        ("inputs", c_ubyte * N_INPUTS),
        ("n_inputs", c_ulong),
        ("generator", POINTER(_Generator)),
    )


_Ready = ctypes.CFUNCTYPE(None, c_void_p)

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
    "GT_SetDataReadyCallBack": (c_uint, c_char_p, _Ready, c_void_p),
    "GT_StartAcquisition": (c_uint, c_char_p),
    "GT_StopAcquisition": (c_uint, c_char_p),
    "GT_GetSamplesAvailable": (c_int, c_char_p),
    "GT_GetData": (c_int, c_char_p, c_void_p, c_ulong),
}

# The library keeps pointers into each unit, even once it is closed.
_latest: dict[str, "LinuxUnit"] = {}


class LinuxApi:
    def __init__(self, library: str | None) -> None:
        reasons = []
        for name in [library] if library else LIBRARIES:
            try:
                self.functions, self.description = _bind(name), name
                return
            except (OSError, AttributeError) as error:
                reasons.append(str(error))
        # A library that is there, but lacks one that it needs, has the more useful reason.
        telling = (why for name, why in zip(LIBRARIES, reasons, strict=False) if name not in why)
        raise UserError(
            "The g.USBamp needs g.tec's C API for Linux, which did not load "
            f"({next(telling, reasons[0])}). Get it from g.tec and install it, or set `library` "
            "in a rig file. Without it there is gusbamp:usb, which is uncalibrated."
        )

    def serials(self) -> list[str]:
        self.functions["GT_UpdateDevices"]()
        count = self.functions["GT_GetDeviceListSize"]()
        if not (names := self.functions["GT_GetDeviceList"]()):
            return []
        found = [name.decode("latin-1") for name in names[:count]]
        self.functions["GT_FreeDeviceList"](names, count)
        return found

    def open(self, lineup: Lineup, settings: AmplifierSettings) -> Iterator["LinuxUnit"]:
        found = self.serials()  # No client renews the list while a unit is open.
        for serial in lineup.serials:
            if serial not in found:
                raise UserError(
                    f"The g.USBamp {serial} was not found. Switch it on and plug it in, or correct "
                    f"its serial number. Found: {', '.join(found) or 'none'}."
                )
            unit = _latest[serial] = LinuxUnit(self.functions, serial, settings)
            yield unit


def _bind(name: str) -> dict[str, Any]:
    library = ctypes.CDLL(name)
    functions = {symbol: getattr(library, symbol) for symbol in _SIGNATURES}
    for symbol, (result, *arguments) in _SIGNATURES.items():
        functions[symbol].restype, functions[symbol].argtypes = result, arguments
    return functions


class LinuxUnit:
    uv_per_count, skipped_bytes = 1.0, 0

    def __init__(self, functions: dict[str, Any], serial: str, settings: AmplifierSettings) -> None:
        self.serial, self.width = serial, N_INPUTS + settings.triggers
        self._functions, self._settings = functions, settings
        self._name = serial.encode("latin-1")
        self._inbox, self._ready = Inbox(), _Ready(self._fetch)
        self._buffer = ctypes.create_string_buffer(4 * self.width * _CHUNK_SCANS)
        self._configuration = _Configuration()
        if not self._ask("GT_OpenDevice"):
            raise UserError(
                f"Cannot open the g.USBamp {serial}. Close any other program that uses it, and "
                "check that g.tec's udev rule gives you access to it."
            )

    def impedance_kohm(self, number: int) -> float | None:
        value = c_int()
        if not self._ask("GT_GetImpedance", number, value):
            return None
        return abs(value.value) / (1e3 if self._settings.linux_impedance_unit == "ohm" else 1)

    def configure(self, slave: bool) -> None:
        settings = self._settings
        signal = settings.test_signal or Generator()
        amplitude_mv = signal.amplitude_mv if settings.test_signal else 0
        generator = _Generator(signal.shape_from_0, 0, signal.frequency_hz, amplitude_mv)
        self._configuration = _Configuration(
            sfreq=settings.sfreq,
            scans=settings.buffer_scans or _AUTOMATIC,
            trigger_line=settings.triggers,
            slave=slave,
            ground=tuple(tied(settings.common_ground)),
            reference=tuple(tied(settings.common_reference)),
            mode=_GENERATOR if settings.test_signal else _NORMAL,
            digital_column=settings.triggers,
            bandpass=(self._filter("Bandpass", settings.bandpass_hz),) * N_INPUTS,
            notch=(self._filter("Notch", settings.notch_hz),) * N_INPUTS,
            bipolar=(_NONE,) * N_INPUTS,
            inputs=tuple(range(1, N_INPUTS + 1)),
            n_inputs=N_INPUTS,
            generator=ctypes.pointer(generator),
        )
        self._call("GT_SetConfiguration", self._configuration)

    def start(self) -> None:
        self._ask("GT_SetDataReadyCallBack", self._ready, None)  # No client heeds its result.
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
        """Runs on the library's thread. Both counts are in bytes, whatever their names say."""
        while not self._inbox.failure and (count := self._ask("GT_GetSamplesAvailable")):
            if count > 0:
                count = self._ask("GT_GetData", self._buffer, min(count, len(self._buffer)))
            if not count:
                return
            if count < 0:
                self._inbox.failure = UserError(
                    f"A read from the g.USBamp {self.serial} failed (code {count}). It was "
                    "unplugged, or its buffer overran."
                )
            else:
                self._inbox.put(ctypes.string_at(self._buffer, count))

    def _filter(self, kind: str, band: Band) -> int:
        sfreq = self._settings.sfreq
        specs = (_FilterSpec * self._ask(f"GT_Get{kind}FilterListSize", sfreq))()
        if len(specs):
            self._call(f"GT_Get{kind}FilterList", sfreq, specs, ctypes.sizeof(specs))
        table = [Filter(s.number, sfreq, (s.low, s.high), s.order, s.family) for s in specs]
        return filter_number(table, f"{kind.lower()}_hz", band, sfreq, _NONE)

    def _ask(self, name: str, *arguments: object) -> int:
        return int(self._functions[name](self._name, *arguments))

    def _call(self, name: str, *arguments: object) -> None:
        if not self._ask(name, *arguments):
            raise UserError(
                f"The g.USBamp {self.serial} refused {name}. Check its USB cable, and switch it "
                "off and on again."
            )
