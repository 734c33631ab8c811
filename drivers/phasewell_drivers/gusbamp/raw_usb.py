"""The g.USBamp's own USB requests, as far as the mushu project worked them out from captures.

Not confirmed:

- That slaves start 0.2 s before the master, as eegdev has it. A silent slave is reported.
- The scale, and that the 17th value is the trigger.
- Requests 0xD3, 0xCA and 0xC8, which are sent as captured. One may enable the SC socket.
- That "no filter" is b0 = a0 = 1. mushu sends a0 = 0.
- Chaining, and that a transfer holds whole scans. A cut scan is reported.
"""

import enum
import errno
import re
import struct
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import usb.core
import usb.util

from phasewell.stream import SettingError, UserError
from phasewell_drivers.gusbamp.coefficients import bandpass_payload, notch_payload
from phasewell_drivers.gusbamp.settings import N_INPUTS, AmplifierSettings, Generator, tied
from phasewell_drivers.gusbamp.unit import SLAVE_READY_S, FirstReads, Inbox, Lineup

_VENDORS, _PRODUCT = (0x153C, 0x15C3), 0x0001
_WRITE, _READ = 0x40, 0xC0
_ENDPOINT = 0x86
_READ_BYTES = 17 * 1024  # Whole scans, and whole packets of any size, so a full read cuts neither.
_READ_MS = 500

_LIBUSB = {"win32": "Put libusb-1.0.dll on PATH.", "darwin": "Install it: brew install libusb"}
_CURES: dict[int | None, str] = {
    errno.EBUSY: "Close any other program that uses it.",
    errno.EACCES: "Add a udev rule that gives you access to USB vendor 153c.",
}


class _Request(enum.IntEnum):
    SCANS = 0xB5
    RATE = 0xB6
    STOP = 0xB8
    INPUTS = 0xB9
    GROUND = 0xBE
    REFERENCE = 0xBF
    ELECTRODES = 0xC0
    GENERATOR = 0xC1
    MODE = 0xC2
    BANDPASS = 0xC6
    NOTCH = 0xC7
    BIPOLAR = 0xC8
    SWITCH_CA = 0xCA  # This and 0xD3 are sent as captured. One of them enables the trigger line.
    WAVE = 0xCB
    SLAVE = 0xCD
    IDENTITY = 0xD2
    SWITCH_D3 = 0xD3
    START = 0xF7


class RawUsb:
    description = "raw USB"

    def serials(self) -> list[str]:
        return list(_devices())

    def open(self, lineup: Lineup, settings: AmplifierSettings) -> Iterator["UsbUnit"]:
        if settings.impedances:
            raise SettingError(
                "impedances",
                "the g.USBamp measures them only through g.tec's library, not raw USB.",
            )
        found = _devices()
        for serial in lineup.serials:
            if serial not in found:
                raise UserError(
                    f"The g.USBamp {serial} was not found on USB. Switch it on and plug it in, or "
                    f"correct its serial number. Found: {', '.join(found) or 'none'}."
                )
            yield UsbUnit(found[serial], serial, settings)


def _devices() -> dict[str, Any]:
    try:
        devices = list(usb.core.find(find_all=True, idProduct=_PRODUCT))
    except usb.core.NoBackendError as error:
        cure = _LIBUSB.get(sys.platform, "On Debian and Ubuntu, install libusb-1.0-0.")
        raise UserError(f"Raw USB for the g.USBamp needs libusb 1.0. {cure}") from error
    return {_serial(device): device for device in devices if device.idVendor in _VENDORS}


def _serial(device: Any) -> str:
    place = f"usb-{device.bus}-{device.address}"
    try:
        with _explained(place):
            text = bytes(device.ctrl_transfer(_READ, _Request.IDENTITY, 0, 0, 256))
    finally:
        usb.util.dispose_resources(device)
    match = re.search(rb"SN:\s*([A-Z]{2}-[\d.]*\d)", text)
    return match[1].decode() if match else place


@contextmanager
def _explained(serial: str) -> Iterator[None]:
    try:
        yield
    except usb.core.USBError as error:
        cure = _CURES.get(error.errno, "Check its USB cable, and switch it off and on again.")
        raise UserError(f"USB failed for the g.USBamp {serial} ({error}). {cure}") from error
    except NotImplementedError as error:
        raise UserError(
            f"libusb cannot reach the g.USBamp {serial}. On Windows, its driver has to be WinUSB."
        ) from error


class UsbUnit:
    """A thread keeps a read under way, since libusb holds nothing back between reads."""

    width = N_INPUTS + 1

    def __init__(self, device: Any, serial: str, settings: AmplifierSettings) -> None:
        self.serial, self.uv_per_count = serial, settings.usb_uv_per_count
        self._device, self._settings = device, settings
        self._inbox, self._stopping = Inbox(), threading.Event()
        self._first_reads, self._slave = FirstReads(), False
        self._reader = threading.Thread(target=self._read, name=f"g.USBamp {serial}", daemon=True)

    @property
    def skipped_bytes(self) -> int:
        return self._first_reads.skipped_bytes

    def impedance_kohm(self, number: int) -> None:
        """Their scale over raw USB is not known."""

    def configure(self, slave: bool) -> None:
        settings, self._slave = self._settings, slave
        bandpass = bandpass_payload(settings.bandpass_hz, settings.sfreq)
        notch = notch_payload(settings.notch_hz, settings.sfreq)
        with _explained(self.serial):
            self._device.set_configuration()
            usb.util.claim_interface(self._device, 0)
        self._send(_Request.GENERATOR if settings.test_signal else _Request.ELECTRODES)
        self._send(_Request.MODE, 2 if settings.test_signal else 1)
        self._send(_Request.RATE, settings.sfreq)
        self._send(_Request.SCANS, settings.scans)
        self._send(_Request.INPUTS, 0, bytes(range(1, N_INPUTS + 1)))
        self._send(_Request.SLAVE, slave)
        self._send(_Request.SWITCH_D3, 1)
        self._send(_Request.SWITCH_CA, 1)
        self._send(_Request.BIPOLAR, 0, bytes(N_INPUTS))
        self._send(_Request.REFERENCE, _bits(settings.common_reference))
        self._send(_Request.GROUND, _bits(settings.common_ground))
        wave = settings.test_signal or Generator()
        self._send(_Request.WAVE, 0, struct.pack("<BHHH", *wave.codes))
        for number in range(1, N_INPUTS + 1):
            self._send(_Request.BANDPASS, number, bandpass)
            self._send(_Request.NOTCH, number, notch)
        with _explained(self.serial):
            self._device.set_interface_altsetting(0, 1)

    def start(self) -> None:
        self._send(_Request.SCANS, self._settings.scans)
        self._send(_Request.START)
        self._reader.start()
        if self._slave:
            time.sleep(SLAVE_READY_S)

    def take(self, wait_s: float) -> bytes:
        return self._inbox.take(wait_s)

    def stop(self) -> None:
        self._stopping.set()
        with suppress(UserError):
            self._send(_Request.STOP)

    def close(self) -> None:
        if self._reader.is_alive():
            self._reader.join()
        with suppress(usb.core.USBError):
            usb.util.dispose_resources(self._device)

    def _read(self) -> None:
        try:
            while not self._stopping.is_set():
                with _explained(self.serial), suppress(usb.core.USBTimeoutError):
                    self._accept(bytes(self._device.read(_ENDPOINT, _READ_BYTES, _READ_MS)))
        except Exception as error:
            self._inbox.failure = error

    def _accept(self, chunk: bytes) -> None:
        if not len(chunk) % (4 * self.width):
            if chunk:
                self._first_reads.note_whole()
            self._inbox.put(chunk)
        elif not self._first_reads.skip(len(chunk)):  # No header would show the next scan.
            raise UserError(
                f"The g.USBamp {self.serial} sent {len(chunk)} bytes, which is not a whole number "
                "of scans. Try another USB cable or port."
            )

    def _send(self, request: _Request, value: int = 0, payload: bytes = b"") -> None:
        with _explained(self.serial):
            self._device.ctrl_transfer(_WRITE, int(request), int(value), 0, payload)


def _bits(groups: str) -> int:
    return sum(on << group for group, on in enumerate(tied(groups)))
