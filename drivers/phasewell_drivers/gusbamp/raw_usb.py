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

from phasewell.stream import Message, SettingError, UserError, joined, listing, plural
from phasewell_drivers.gusbamp.coefficients import bandpass_payload, notch_payload
from phasewell_drivers.gusbamp.settings import (
    N_INPUTS,
    AmplifierSettings,
    SignalGenerator,
    tied_groups,
)
from phasewell_drivers.gusbamp.unit import BYTES_PER_VALUE, SLAVE_READY_S, FirstReads, Inbox, Lineup
from phasewell_drivers.gusbamp.wording import CHECK_CABLE, CLOSE_OTHER_PROGRAMS

_VENDOR_IDS = (0x153C, 0x15C3)
"""The first is g.tec's. mushu also accepts the second."""
_PRODUCT_ID = 0x0001

# The types of a vendor's own control requests, in either direction.
_VENDOR_WRITE = 0x40
_VENDOR_READ = 0xC0

_INTERFACE = 0
_STREAMING_SETTING = 1
"""The interface's alternate setting, which has to be chosen before streaming."""
_DATA_ENDPOINT = 0x86
_READ_BYTES = 17 * 1024
"""Whole scans, and whole packets of any size, so that a full read cuts neither."""
_READ_TIMEOUT_MS = 500
_IDENTITY_BYTES = 256

_ELECTRODES_MODE = 1
_GENERATOR_MODE = 2

_LIBUSB_CURES = {
    "win32": Message("Put libusb-1.0.dll on PATH."),
    "darwin": Message("Install it: brew install libusb"),
}
_LIBUSB_CURE_ON_LINUX = Message("On Debian and Ubuntu, install libusb-1.0-0.")
_CURES: dict[int | None, Message] = {
    errno.EBUSY: CLOSE_OTHER_PROGRAMS,
    errno.EACCES: Message("Add a udev rule that gives you access to USB vendor 153c."),
}


class _Command(enum.IntEnum):
    """The numbers of the unit's control requests."""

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
    """The back end that needs only libusb, and none of g.tec's libraries."""

    description = Message("raw USB")

    def serials(self) -> list[str]:
        return list(_devices_by_serial())

    def open(self, lineup: Lineup, settings: AmplifierSettings) -> Iterator["UsbUnit"]:
        if settings.impedances:
            raise SettingError(
                "impedances",
                Message("the g.USBamp measures them only through g.tec's library, not raw USB."),
            )
        devices = _devices_by_serial()
        for serial in lineup.serials:
            if serial not in devices:
                raise UserError(
                    Message(
                        "The g.USBamp {serial} was not found on USB. Switch it on and plug it in, "
                        "or correct its serial number. Found: {serials}.",
                        serial=serial,
                        serials=listing(devices),
                    )
                )
            yield UsbUnit(devices[serial], serial, lineup.n_inputs[serial], settings)


def _devices_by_serial() -> dict[str, Any]:
    try:
        devices = list(usb.core.find(find_all=True, idProduct=_PRODUCT_ID))
    except usb.core.NoBackendError as error:
        problem = Message("Raw USB for the g.USBamp needs libusb 1.0.")
        cure = _LIBUSB_CURES.get(sys.platform, _LIBUSB_CURE_ON_LINUX)
        raise UserError(joined([problem, cure])) from error
    return {_serial_of(device): device for device in devices if device.idVendor in _VENDOR_IDS}


def _serial_of(device: Any) -> str:
    """Ask a unit for its serial number. One that gives none is named after its place on the bus."""
    place = f"usb-{device.bus}-{device.address}"
    try:
        with _usb_errors_explained(place):
            identity = device.ctrl_transfer(_VENDOR_READ, _Command.IDENTITY, 0, 0, _IDENTITY_BYTES)
    finally:
        usb.util.dispose_resources(device)
    match = re.search(rb"SN:\s*([A-Z]{2}-[\d.]*\d)", bytes(identity))
    return match[1].decode() if match else place


@contextmanager
def _usb_errors_explained(serial: str) -> Iterator[None]:
    """Turn a failure of USB into a UserError that names the unit and the cure."""
    try:
        yield
    except usb.core.USBError as error:
        problem = Message(
            "USB failed for the g.USBamp {serial} ({error}).", serial=serial, error=error
        )
        raise UserError(joined([problem, _CURES.get(error.errno, CHECK_CABLE)])) from error
    except NotImplementedError as error:
        raise UserError(
            Message(
                "libusb cannot reach the g.USBamp {serial}. On Windows, its driver has to be "
                "WinUSB.",
                serial=serial,
            )
        ) from error


class UsbUnit:
    """One unit on raw USB.

    A thread keeps a read under way, since libusb holds nothing back between reads.
    """

    def __init__(
        self, device: Any, serial: str, n_inputs: int, settings: AmplifierSettings
    ) -> None:
        self.serial = serial
        self.n_inputs = n_inputs
        self._n_sent = int(settings.inputs_per_unit)
        """All that the unit has, since no capture shows how one is asked for fewer."""
        self.values_per_scan = self._n_sent + 1  # The trigger is always sent.
        self.uv_per_count = settings.usb_uv_per_count
        self._device = device
        self._settings = settings
        self._inbox = Inbox()
        self._stopping = threading.Event()
        self._first_reads = FirstReads()
        self._slave = False
        self._reader = threading.Thread(
            target=self._keep_reading, name=f"g.USBamp {serial}", daemon=True
        )

    @property
    def skipped_bytes(self) -> int:
        return self._first_reads.skipped_bytes

    def impedance_kohm(self, number: int) -> None:
        """Measure nothing, since the scale of impedances over raw USB is not known."""

    def configure(self, slave: bool) -> None:
        """Send the settings, in the order of mushu's captures."""
        settings = self._settings
        self._slave = slave
        bandpass = bandpass_payload(settings.bandpass_hz, settings.sfreq)
        notch = notch_payload(settings.notch_hz, settings.sfreq)
        with _usb_errors_explained(self.serial):
            self._device.set_configuration()
            usb.util.claim_interface(self._device, _INTERFACE)
        if settings.test_signal:
            self._send(_Command.GENERATOR)
            self._send(_Command.MODE, _GENERATOR_MODE)
        else:
            self._send(_Command.ELECTRODES)
            self._send(_Command.MODE, _ELECTRODES_MODE)
        self._send(_Command.RATE, settings.sfreq)
        self._send(_Command.SCANS, settings.scans)
        self._send(_Command.INPUTS, payload=bytes(range(1, self._n_sent + 1)))
        self._send(_Command.SLAVE, slave)
        self._send(_Command.SWITCH_D3, 1)
        self._send(_Command.SWITCH_CA, 1)
        self._send(_Command.BIPOLAR, payload=bytes(N_INPUTS))
        self._send(_Command.REFERENCE, _group_bits(settings.common_reference))
        self._send(_Command.GROUND, _group_bits(settings.common_ground))
        wave = settings.test_signal or SignalGenerator()
        self._send(_Command.WAVE, payload=struct.pack("<BHHH", *wave.codes))
        for number in range(1, self._n_sent + 1):
            self._send(_Command.BANDPASS, number, bandpass)
            self._send(_Command.NOTCH, number, notch)
        with _usb_errors_explained(self.serial):
            self._device.set_interface_altsetting(_INTERFACE, _STREAMING_SETTING)

    def start(self) -> None:
        self._send(_Command.SCANS, self._settings.scans)
        self._send(_Command.START)
        self._reader.start()
        if self._slave:
            time.sleep(SLAVE_READY_S)

    def take(self, wait_s: float) -> bytes:
        return self._inbox.take(wait_s)

    def stop(self) -> None:
        self._stopping.set()
        with suppress(UserError):
            self._send(_Command.STOP)

    def close(self) -> None:
        if self._reader.is_alive():
            self._reader.join()
        with suppress(usb.core.USBError):
            usb.util.dispose_resources(self._device)

    def _keep_reading(self) -> None:
        try:
            while not self._stopping.is_set():
                with _usb_errors_explained(self.serial), suppress(usb.core.USBTimeoutError):
                    chunk = self._device.read(_DATA_ENDPOINT, _READ_BYTES, _READ_TIMEOUT_MS)
                    self._accept(bytes(chunk))
        except Exception as error:
            self._inbox.failure = error

    def _accept(self, chunk: bytes) -> None:
        """Pass on whole scans. After a cut one, no header would show where the next begins."""
        has_cut_scan = len(chunk) % (BYTES_PER_VALUE * self.values_per_scan) != 0
        if not has_cut_scan:
            if chunk:
                self._first_reads.note_whole()
            self._inbox.put(chunk)
        elif not self._first_reads.try_to_skip(len(chunk)):
            raise UserError(
                plural(
                    "The g.USBamp {serial} sent {n} byte, which is not a whole number of scans. "
                    "Try another USB cable or port.",
                    "The g.USBamp {serial} sent {n} bytes, which is not a whole number of scans. "
                    "Try another USB cable or port.",
                    len(chunk),
                    serial=self.serial,
                )
            )

    def _send(self, command: _Command, value: int = 0, payload: bytes = b"") -> None:
        with _usb_errors_explained(self.serial):
            self._device.ctrl_transfer(_VENDOR_WRITE, int(command), int(value), 0, payload)


def _group_bits(groups: str) -> int:
    """Return a number whose bits 0 to 3 are set for those of the groups A to D that are named."""
    return sum(1 << bit for bit, is_tied in enumerate(tied_groups(groups)) if is_tied)
