"""g.tec's C API for Windows, gUSBamp.dll, which delivers through overlapped reads.

Compared with g.tec's `gUSBamp.h`, BCI2000's source module and OpenViBE's impedance code. Not
confirmed: that a transfer's 38 header bytes hold nothing needed, and what the error codes mean.
"""

import ctypes
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from ctypes import (
    POINTER,
    c_char_p,
    c_double,
    c_float,
    c_int32,
    c_uint8,
    c_uint16,
    c_uint32,
    c_void_p,
)
from math import isfinite

from phasewell.stream import UserError
from phasewell_drivers import win32
from phasewell_drivers.gusbamp.filters import Filter, filter_number
from phasewell_drivers.gusbamp.settings import N_INPUTS, AmplifierSettings, Band, tied
from phasewell_drivers.gusbamp.unit import FirstReads, Lineup

_HEADER_BYTES = 38
_PORTS = range(17)  # Clients disagree on whether they count from 0 or from 1.
_NORMAL, _GENERATOR = 0, 2
_NO_FILTER = -1
_CANCELLING_S = 0.2


class _Groups(ctypes.Structure):
    _fields_ = (("tied", c_int32 * 4),)


class _Partners(ctypes.Structure):
    _fields_ = (("inputs", c_uint8 * N_INPUTS),)


class _Dac(ctypes.Structure):
    _fields_ = (
        ("shape", c_uint8),
        ("amplitude", c_uint16),
        ("frequency", c_uint16),
        ("offset", c_uint16),
    )


class _FilterSpec(ctypes.Structure):
    _fields_ = tuple((name, c_float) for name in ("low", "high", "sfreq", "family", "order"))


_SIGNATURES: win32.Signatures = {
    "GT_GetDriverVersion": (c_float,),
    "GT_GetLastError": (c_int32, POINTER(c_uint16), c_char_p),
    "GT_OpenDevice": (c_void_p, c_int32),
    "GT_OpenDeviceEx": (c_void_p, c_char_p),
    "GT_CloseDevice": (c_int32, POINTER(c_void_p)),
    "GT_GetSerial": (c_int32, c_void_p, c_char_p, c_uint32),
    "GT_GetNumberOfFilter": (c_int32, POINTER(c_int32)),
    "GT_GetNumberOfNotch": (c_int32, POINTER(c_int32)),
    "GT_GetFilterSpec": (c_int32, POINTER(_FilterSpec)),
    "GT_GetNotchSpec": (c_int32, POINTER(_FilterSpec)),
    "GT_GetImpedance": (c_int32, c_void_p, c_uint8, POINTER(c_double)),
    "GT_SetMode": (c_int32, c_void_p, c_uint8),
    "GT_SetChannels": (c_int32, c_void_p, POINTER(c_uint8), c_uint8),
    "GT_SetBufferSize": (c_int32, c_void_p, c_uint16),
    "GT_SetSlave": (c_int32, c_void_p, c_int32),
    "GT_SetGround": (c_int32, c_void_p, _Groups),
    "GT_SetReference": (c_int32, c_void_p, _Groups),
    "GT_SetSampleRate": (c_int32, c_void_p, c_uint16),
    "GT_EnableTriggerLine": (c_int32, c_void_p, c_int32),
    "GT_EnableSC": (c_int32, c_void_p, c_int32),
    "GT_SetBipolar": (c_int32, c_void_p, _Partners),
    "GT_SetDAC": (c_int32, c_void_p, _Dac),
    "GT_SetBandPass": (c_int32, c_void_p, c_uint8, c_int32),
    "GT_SetNotch": (c_int32, c_void_p, c_uint8, c_int32),
    "GT_ResetTransfer": (c_int32, c_void_p),
    "GT_Start": (c_int32, c_void_p),
    "GT_Stop": (c_int32, c_void_p),
    "GT_GetData": (c_int32, c_void_p, c_void_p, c_uint32, POINTER(win32.Overlapped)),
}

_abandoned: list[win32.Transfer] = []  # Reads that Windows never gave back, and may yet write to.


class WindowsApi:
    """Raises OSError if the library does not load."""

    def __init__(self, library: str | None) -> None:
        kits = [folder / "gtec" / "gUSBampCAPI" / "API" for folder in win32.program_folders()]
        folders = [kit / build for kit in kits for build in ("", "x64", "Win32")]
        name = win32.locate(library or "gUSBamp.dll", folders)
        self.functions = win32.bind(name, _SIGNATURES)
        self.description = f"{name} {self.functions['GT_GetDriverVersion']():.2f}"

    def serials(self) -> list[str]:
        found = []
        for port in _PORTS:
            if handle := self.functions["GT_OpenDevice"](port):
                text = ctypes.create_string_buffer(32)
                if self.functions["GT_GetSerial"](handle, text, 16):
                    found.append(text.value.decode("latin-1"))
                self.functions["GT_CloseDevice"](c_void_p(handle))
        return list(dict.fromkeys(found))

    def open(self, lineup: Lineup, settings: AmplifierSettings) -> Iterator["WindowsUnit"]:
        return (self._open(serial, settings) for serial in lineup.serials)

    def _open(self, serial: str, settings: AmplifierSettings) -> "WindowsUnit":
        filters = (
            self._filter("Filter", "bandpass_hz", settings.bandpass_hz, settings.sfreq),
            self._filter("Notch", "notch_hz", settings.notch_hz, settings.sfreq),
        )
        if handle := self.functions["GT_OpenDeviceEx"](serial.encode("latin-1")):
            return WindowsUnit(self, handle, serial, settings, filters)
        reason = self.last_error()
        raise UserError(
            f"Cannot open the g.USBamp {serial} with {self.description} ({reason}). Switch it on, "
            "plug it in, and close any other program that uses it. A UB unit needs version 3 of "
            "g.tec's driver, and a UA unit version 2. "
            f"Free units: {', '.join(self.serials()) or 'none'}."
        )

    def last_error(self) -> str:
        code, text = c_uint16(), ctypes.create_string_buffer(4096)
        self.functions["GT_GetLastError"](code, text)
        return f"error {code.value}: {' '.join(text.value.decode('latin-1').split())}"

    def _filter(self, kind: str, key: str, band: Band, sfreq: int) -> int:
        count = c_int32()
        counted = self.functions[f"GT_GetNumberOf{kind}"](count)
        specs = (_FilterSpec * max(count.value, 0))()
        if not counted or not self.functions[f"GT_Get{kind}Spec"](specs):
            raise UserError(
                f"{self.description} did not list the g.USBamp's filters ({self.last_error()}). "
                "Install g.tec's driver again."
            )
        table = [
            Filter(number, spec.sfreq, (spec.low, spec.high), spec.order, spec.family)
            for number, spec in enumerate(specs)
        ]
        return filter_number(table, key, band, sfreq, _NO_FILTER)


class WindowsUnit:
    uv_per_count = 1.0

    def __init__(
        self,
        api: WindowsApi,
        handle: int,
        serial: str,
        settings: AmplifierSettings,
        filters: tuple[int, int],
    ) -> None:
        self.serial, self.width = serial, N_INPUTS + settings.triggers
        self._api, self._handle, self._settings, self._filters = api, handle, settings, filters
        self._n_bytes = _HEADER_BYTES + 4 * self.width * settings.scans
        self._transfers: deque[win32.Transfer] = deque()  # The oldest read comes first.
        self._first_reads = FirstReads()

    @property
    def skipped_bytes(self) -> int:
        return self._first_reads.skipped_bytes

    def impedance_kohm(self, number: int) -> float | None:
        self._call("GT_SetGround", _groups("ABCD"))
        ohms = c_double()
        measured = self._api.functions["GT_GetImpedance"](self._handle, number, ohms)
        return abs(ohms.value) / 1e3 if measured and isfinite(ohms.value) else None

    def configure(self, slave: bool) -> None:
        """Everything is written, since a unit keeps what the last program set."""
        settings, numbers = self._settings, range(1, N_INPUTS + 1)
        self._call("GT_SetMode", _GENERATOR if settings.test_signal else _NORMAL)
        self._call("GT_SetChannels", (c_uint8 * N_INPUTS)(*numbers), N_INPUTS)
        self._call("GT_SetBufferSize", settings.scans)
        self._call("GT_SetSlave", slave)
        if settings.test_signal:
            self._call("GT_SetDAC", _Dac(*settings.test_signal.codes))
        else:
            self._call("GT_SetGround", _groups(settings.common_ground))
            self._call("GT_SetReference", _groups(settings.common_reference))
        self._call("GT_SetSampleRate", settings.sfreq)
        self._call("GT_EnableTriggerLine", settings.triggers)
        self._call("GT_EnableSC", False)
        self._call("GT_SetBipolar", _Partners())
        for number in numbers:
            self._call("GT_SetBandPass", number, self._filters[0])
            self._call("GT_SetNotch", number, self._filters[1])
        self._call("GT_ResetTransfer")

    def start(self) -> None:
        kernel = win32.kernel()
        for _ in range(self._settings.queued_reads):
            self._transfers.append(win32.Transfer(kernel, self._n_bytes))
        self._call("GT_Start")
        for transfer in self._transfers:
            self._queue(transfer)

    def take(self, wait_s: float) -> bytes:
        blocks: list[bytes] = []
        while self._transfers[0].wait(0 if blocks else wait_s):
            oldest, newest = self._transfers[0], self._transfers[-1]
            blocks.append(self._block(oldest))
            self._queue(oldest)
            self._transfers.rotate(-1)
            # With no read queued a unit drops scans, and nothing in its data shows that.
            if not newest.pending:
                raise UserError(
                    f"The g.USBamp {self.serial} overran its {len(self._transfers)} buffers. "
                    "Close other programs, or raise `queued_reads`."
                )
        return b"".join(blocks)

    def stop(self) -> None:
        self._api.functions["GT_Stop"](self._handle)

    def close(self) -> None:
        self._api.functions["GT_ResetTransfer"](self._handle)
        self._api.functions["GT_CloseDevice"](c_void_p(self._handle))
        wait_s = _CANCELLING_S
        while self._transfers:
            transfer = self._transfers.popleft()
            with suppress(OSError):
                if transfer.pending and not transfer.wait(wait_s):
                    wait_s = 0
            if transfer.pending:
                _abandoned.append(transfer)
            else:
                transfer.close()

    def _block(self, transfer: win32.Transfer) -> bytes:
        block = transfer.result(self._handle)
        if block is None:
            raise UserError(f"A read from the g.USBamp {self.serial} failed. Is it plugged in?")
        if len(block) == self._n_bytes:
            self._first_reads.note_whole()
            return block[_HEADER_BYTES:]
        if self._first_reads.skip(len(block[_HEADER_BYTES:])):
            return b""
        raise UserError(  # The units would be out of step from here on.
            f"The g.USBamp {self.serial} sent {len(block)} bytes in place of {self._n_bytes}. "
            "Try another USB cable or port."
        )

    def _queue(self, transfer: win32.Transfer) -> None:
        transfer.clear()
        self._call("GT_GetData", transfer.buffer, self._n_bytes, transfer.overlapped)

    def _call(self, name: str, *arguments: object) -> None:
        if not self._api.functions[name](self._handle, *arguments):
            raise UserError(
                f"The g.USBamp {self.serial} refused {name} ({self._api.last_error()}). "
                "Check its USB cable, and switch it off and on again."
            )


def _groups(names: str) -> _Groups:
    return _Groups(tuple(tied(names)))
