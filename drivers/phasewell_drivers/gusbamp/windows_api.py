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
from pathlib import Path
from typing import Literal

from phasewell.stream import Message, UserError, joined, listing, plural
from phasewell_drivers import win32
from phasewell_drivers.gusbamp.filters import ListedFilter, filter_number
from phasewell_drivers.gusbamp.overlapped import Overlapped, Transfer, bind_kernel
from phasewell_drivers.gusbamp.settings import N_INPUTS, AmplifierSettings, Band, tied_groups
from phasewell_drivers.gusbamp.unit import BYTES_PER_VALUE, FirstReads, Lineup, impedance_in_kohm
from phasewell_drivers.gusbamp.wording import CHECK_CABLE

_LEAST_SIGNED_OHMS = 100
"""This library may give a true impedance a minus sign, which OpenViBE drops too. No electrode on
skin has less than this, so a negative value nearer to zero is taken for an error code."""
_HEADER_BYTES = 38
"""What comes before the scans in each transfer."""
_PORTS = range(17)
"""Where to look for units. Clients disagree on whether the 16 ports count from 0 or from 1."""
_SERIAL_BYTES = 16
_NORMAL_MODE = 0
_GENERATOR_MODE = 2
_NO_FILTER = -1
_CANCELLING_S = 0.2
"""How long Windows gets to give back a queued read once its unit is closed."""


class _Groups(ctypes.Structure):
    """g.tec's GND and REF: whether each of the groups A to D is tied to the common line."""

    _fields_ = (("tied", c_int32 * 4),)


class _BipolarPartners(ctypes.Structure):
    """g.tec's CHANNEL: for each input, the number of its partner, or 0 for none."""

    _fields_ = (("inputs", c_uint8 * N_INPUTS),)


class _Dac(ctypes.Structure):
    """g.tec's DAC: the settings of the test signal."""

    _fields_ = (
        ("shape", c_uint8),
        ("amplitude", c_uint16),
        ("frequency", c_uint16),
        ("offset", c_uint16),
    )


class _FilterSpec(ctypes.Structure):
    """g.tec's FILT: one entry of a table of filters."""

    _fields_ = (
        ("low", c_float),
        ("high", c_float),
        ("sfreq", c_float),
        ("family", c_float),
        ("order", c_float),
    )


# A result of type c_int32 is 0 on failure. A first argument of type c_void_p is a unit's handle.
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
    "GT_SetBipolar": (c_int32, c_void_p, _BipolarPartners),
    "GT_SetDAC": (c_int32, c_void_p, _Dac),
    "GT_SetBandPass": (c_int32, c_void_p, c_uint8, c_int32),
    "GT_SetNotch": (c_int32, c_void_p, c_uint8, c_int32),
    "GT_ResetTransfer": (c_int32, c_void_p),
    "GT_Start": (c_int32, c_void_p),
    "GT_Stop": (c_int32, c_void_p),
    "GT_GetData": (c_int32, c_void_p, c_void_p, c_uint32, POINTER(Overlapped)),
}

_abandoned: list[Transfer] = []
"""Reads that Windows never gave back. They are kept, since it may yet write to them."""


class WindowsApi:
    """The back end for gUSBamp.dll. Raises OSError if the library does not load."""

    def __init__(self, library: str | None) -> None:
        name = win32.locate(library or "gUSBamp.dll", _usual_folders())
        self.functions = win32.bind(name, _SIGNATURES)
        version = self.functions["GT_GetDriverVersion"]()
        self.description = f"{name} {version:.2f}"

    def serials(self) -> list[str]:
        serials = []
        for port in _PORTS:
            if handle := self.functions["GT_OpenDevice"](port):
                # The spare room ends the text with a zero, even if the library fills its share.
                text = ctypes.create_string_buffer(2 * _SERIAL_BYTES)
                if self.functions["GT_GetSerial"](handle, text, _SERIAL_BYTES):
                    serials.append(text.value.decode("latin-1"))
                self.functions["GT_CloseDevice"](c_void_p(handle))
        return list(dict.fromkeys(serials))

    def open(self, lineup: Lineup, settings: AmplifierSettings) -> Iterator["WindowsUnit"]:
        for serial in lineup.serials:
            yield self._open_unit(serial, lineup.n_inputs[serial], settings)

    def last_error(self) -> Message:
        """Return the code and the library's own words for its latest failure."""
        code = c_uint16()
        buffer = ctypes.create_string_buffer(4096)
        self.functions["GT_GetLastError"](code, buffer)
        text = " ".join(buffer.value.decode("latin-1").split())
        return Message("error {code}: {text}", code=code.value, text=text)

    def _open_unit(self, serial: str, n_inputs: int, settings: AmplifierSettings) -> "WindowsUnit":
        sfreq = settings.sfreq
        bandpass = self._filter_number("Filter", settings.bandpass_hz, sfreq, key="bandpass_hz")
        notch = self._filter_number("Notch", settings.notch_hz, sfreq, key="notch_hz")
        handle = self.functions["GT_OpenDeviceEx"](serial.encode("latin-1"))
        if not handle:
            reason = self.last_error()  # Before the search for free units, which replaces it.
            raise UserError(
                Message(
                    "Cannot open the g.USBamp {serial} with {library} ({reason}). Switch it on, "
                    "plug it in, and close any other program that uses it. A UB unit needs version "
                    "3 of g.tec's driver, and a UA unit version 2. Free units: {serials}.",
                    serial=serial,
                    library=self.description,
                    reason=reason,
                    serials=listing(self.serials()),
                )
            )
        return WindowsUnit(self, handle, serial, n_inputs, settings, bandpass=bandpass, notch=notch)

    def _filter_number(
        self, kind: Literal["Filter", "Notch"], band: Band, sfreq: int, key: str
    ) -> int:
        count = c_int32()
        counted = self.functions[f"GT_GetNumberOf{kind}"](count)
        specs = (_FilterSpec * max(count.value, 0))()
        if not counted or not self.functions[f"GT_Get{kind}Spec"](specs):
            raise UserError(
                Message(
                    "{library} did not list the g.USBamp's filters ({reason}). Install g.tec's "
                    "driver again.",
                    library=self.description,
                    reason=self.last_error(),
                )
            )
        table = [
            ListedFilter(number, spec.sfreq, (spec.low, spec.high), spec.order, spec.family)
            for number, spec in enumerate(specs)
        ]
        return filter_number(table, band, sfreq, key=key, no_filter=_NO_FILTER)


class WindowsUnit:
    """One unit, open through gUSBamp.dll. `bandpass` and `notch` are the numbers of its filters.

    While it runs, a ring of reads stays queued. Each is queued again as soon as it is copied out.
    """

    uv_per_count = 1.0

    def __init__(
        self,
        api: WindowsApi,
        handle: int,
        serial: str,
        n_inputs: int,
        settings: AmplifierSettings,
        *,
        bandpass: int,
        notch: int,
    ) -> None:
        self.serial = serial
        self.n_inputs = n_inputs
        self.values_per_scan = settings.values_per_scan(n_inputs)
        self._api = api
        self._handle = handle
        self._settings = settings
        self._bandpass = bandpass
        self._notch = notch
        scan_bytes = BYTES_PER_VALUE * self.values_per_scan
        self._transfer_bytes = _HEADER_BYTES + scan_bytes * settings.scans
        self._transfers: deque[Transfer] = deque()  # The oldest read comes first.
        self._first_reads = FirstReads()

    @property
    def skipped_bytes(self) -> int:
        return self._first_reads.skipped_bytes

    def impedance_kohm(self, number: int) -> float | None:
        self._call("GT_SetGround", _groups("ABCD"))  # It is measured against all grounds together.
        ohms = c_double()
        measured = self._api.functions["GT_GetImpedance"](self._handle, number, ohms)
        if not measured:
            return None
        if ohms.value <= -_LEAST_SIGNED_OHMS:
            return impedance_in_kohm(-ohms.value)
        return impedance_in_kohm(ohms.value)

    def configure(self, slave: bool) -> None:
        """Write every setting, since a unit keeps what the last program set."""
        settings = self._settings
        input_numbers = range(1, self.n_inputs + 1)
        self._call("GT_SetMode", _GENERATOR_MODE if settings.test_signal else _NORMAL_MODE)
        self._call("GT_SetChannels", (c_uint8 * N_INPUTS)(*input_numbers), self.n_inputs)
        self._call("GT_SetBufferSize", settings.scans)
        self._call("GT_SetSlave", slave)
        if settings.test_signal:
            self._call("GT_SetDAC", _Dac(*settings.test_signal.codes))
        else:
            self._call("GT_SetGround", _groups(settings.common_ground))
            self._call("GT_SetReference", _groups(settings.common_reference))
        self._call("GT_SetSampleRate", settings.sfreq)
        self._call("GT_EnableTriggerLine", settings.triggers)
        self._call("GT_EnableSC", False)  # The SC socket could disconnect the electrodes.
        self._call("GT_SetBipolar", _BipolarPartners())
        for number in input_numbers:
            self._call("GT_SetBandPass", number, self._bandpass)
            self._call("GT_SetNotch", number, self._notch)
        self._call("GT_ResetTransfer")

    def start(self) -> None:
        kernel = bind_kernel()
        for _ in range(self._settings.queued_reads):
            self._transfers.append(Transfer(kernel, self._transfer_bytes))
        self._call("GT_Start")
        for transfer in self._transfers:
            self._queue(transfer)

    def take(self, wait_s: float) -> bytes:
        chunks: list[bytes] = []
        while self._transfers[0].wait(0 if chunks else wait_s):
            oldest = self._transfers[0]
            newest = self._transfers[-1]
            chunks.append(self._scans_of(oldest))
            self._queue(oldest)
            self._transfers.rotate(-1)
            # With no read queued a unit drops scans, and nothing in its data shows that.
            if not newest.pending:
                raise UserError(
                    Message(
                        "The g.USBamp {serial} overran its {count} buffers. Close other programs, "
                        "or raise `queued_reads`.",
                        serial=self.serial,
                        count=len(self._transfers),
                    )
                )
        return b"".join(chunks)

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
                    wait_s = 0  # Once one has not come back, no other is waited for.
            if transfer.pending:
                _abandoned.append(transfer)
            else:
                transfer.close()

    def _scans_of(self, transfer: Transfer) -> bytes:
        """Return the scans of a read that has ended. A short first read has none."""
        received = transfer.result(self._handle)
        if received is None:
            raise UserError(
                Message(
                    "A read from the g.USBamp {serial} failed. Is it plugged in?",
                    serial=self.serial,
                )
            )
        scans = received[_HEADER_BYTES:]
        if len(received) == self._transfer_bytes:
            self._first_reads.note_whole()
            return scans
        if self._first_reads.try_to_skip(len(scans)):
            return b""
        raise UserError(  # The units would be out of step from here on.
            plural(
                "The g.USBamp {serial} sent {n} byte in place of {expected}. Try another USB cable "
                "or port.",
                "The g.USBamp {serial} sent {n} bytes in place of {expected}. Try another USB "
                "cable or port.",
                len(received),
                serial=self.serial,
                expected=self._transfer_bytes,
            )
        )

    def _queue(self, transfer: Transfer) -> None:
        transfer.clear()
        self._call("GT_GetData", transfer.buffer, self._transfer_bytes, transfer.overlapped)

    def _call(self, function: str, *arguments: object) -> None:
        """Call a function for this unit, and raise if it fails."""
        if not self._api.functions[function](self._handle, *arguments):
            problem = Message(
                "The g.USBamp {serial} refused {function} ({reason}).",
                serial=self.serial,
                function=function,
                reason=self._api.last_error(),
            )
            raise UserError(joined([problem, CHECK_CABLE]))


def _groups(letters: str) -> _Groups:
    return _Groups(tied_groups(letters))


def _usual_folders() -> list[Path]:
    """Return the folders in which g.tec's installer puts the library."""
    folders = []
    for program_folder in win32.program_folders():
        kit = program_folder / "gtec" / "gUSBampCAPI" / "API"
        folders += [kit, kit / "x64", kit / "Win32"]
    return folders
