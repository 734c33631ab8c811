"""g.NEEDaccess, whose service runs all the units of a chain through one connection."""

import ctypes
import time
from collections.abc import Iterator
from ctypes import POINTER, c_double, c_int32, c_size_t
from typing import Literal

import numpy as np

from phasewell.stream import Message, UserError, in_context, joined, listing
from phasewell_drivers.gusbamp import needaccess_library as gds
from phasewell_drivers.gusbamp.filters import ListedFilter, filter_number
from phasewell_drivers.gusbamp.settings import (
    N_INPUTS,
    AmplifierSettings,
    Band,
    SignalGenerator,
    tied_groups,
)
from phasewell_drivers.gusbamp.unit import Lineup, Overflow, impedance_in_kohm
from phasewell_drivers.gusbamp.wording import CHECK_CABLE, CLOSE_OTHER_PROGRAMS, joined_by_and

_NO_FILTER = -1
_NO_BIPOLAR_PARTNER = 0
_UNUSED_INPUT = (False, _NO_BIPOLAR_PARTNER, _NO_FILTER, _NO_FILTER)
_POLL_S = 0.003
"""The pause between requests for data, since the library does not wait for any."""
_BUFFER_S = 4
"""How much signal one request can bring."""
_ROOM_FOR_CONFIGURATIONS = 4
"""Each is followed by zeros, so that a later version with a longer one reads no other memory."""

_CONNECT_EACH_UNIT = Message("Switch each unit on and plug it in, or correct its serial number.")
_CHECK_SETTINGS = Message("Check the rig's rate and filters against this model.")
_START_SERVICE = Message(
    "Start the Windows service GDS, and let it through the firewall on this computer."
)
_CURES = {
    8: _CONNECT_EACH_UNIT,  # Cannot open.
    9: CLOSE_OTHER_PROGRAMS,  # In use.
    10: _CHECK_SETTINGS,  # Bad configuration.
    11: _CHECK_SETTINGS,
    20: _START_SERVICE,  # No server.
    22: _START_SERVICE,  # Time-out.
}
"""What to do about each of the library's error codes."""
_OVERFLOW_CODES = (16, 17)


class NeedAccess:
    """The back end for g.NEEDaccess. Raises OSError if its library does not load."""

    def __init__(self, library: str | None) -> None:
        self._library = gds.Library(library)
        self.description = f"g.NEEDaccess ({self._library.name})"

    def serials(self) -> list[str]:
        self._library.initialise()
        functions = self._library.functions
        groups = POINTER(gds.DeviceGroup)()
        n_groups = c_size_t()
        status = functions["GDS_GetConnectedDevices"](gds.SERVICE, gds.CLIENT, groups, n_groups)
        if status.code:
            raise _error(status, Message("g.NEEDaccess did not list the g.USBamp units"))
        serials = []
        for group in groups[: n_groups.value]:
            for device in group.devices[: group.count]:
                if device.kind == gds.GUSBAMP:
                    serials.append(device.serial.decode("latin-1"))
        functions["GDS_FreeConnectedDevicesList"](groups, n_groups)
        return serials

    def open(self, lineup: Lineup, settings: AmplifierSettings) -> Iterator["NeedAccessUnit"]:
        self._library.initialise()
        try:
            connection = _ServiceConnection(self._library, lineup, settings)
        except UserError:
            self._check_present(lineup)  # The service itself does not say which unit is missing.
            raise
        for serial in lineup.serials:
            n_inputs = lineup.n_inputs[serial]
            yield NeedAccessUnit(connection, serial, n_inputs, serial == lineup.serials[0])

    def _check_present(self, lineup: Lineup) -> None:
        present = self.serials()
        if absent := [serial for serial in lineup.serials if serial not in present]:
            raise UserError(
                Message(
                    "The g.USBamp {serial} was not found by g.NEEDaccess. {cure} Found: {serials}.",
                    serial=joined_by_and(absent),
                    cure=_CONNECT_EACH_UNIT,
                    serials=listing(present),
                )
            )


class _ServiceConnection:
    """The one connection through which the service sets up, starts and reads all the units."""

    def __init__(self, library: gds.Library, lineup: Lineup, settings: AmplifierSettings) -> None:
        self._functions = library.functions
        self._settings = settings
        # The service takes the first for the master, and gives its columns first.
        self._serials = sorted(lineup.serials, key=lambda serial: serial != lineup.master)
        self._title = " + ".join(lineup.serials)
        self._handle = gds.Handle()
        self._stop_functions: list[str] = []  # What undoes each start that has been made.
        self._n_inputs = lineup.n_inputs
        self.values_per_scan = {
            serial: settings.values_per_scan(lineup.n_inputs[serial]) for serial in self._serials
        }
        shape = (_BUFFER_S * settings.sfreq, sum(self.values_per_scan.values()))
        self._buffer = np.empty(shape, "<f4")
        self._fetched: dict[str, bytes] = {}
        self._connect()
        library.note_connection()

    def impedance_kohm(self, serial: str, number: int) -> float | None:
        offered = [name for name in gds.IMPEDANCE_FUNCTIONS if name in self._functions]
        if not offered:
            return None
        ohms = c_double()
        status = self._functions[offered[0]](self._handle, _padded_name(serial), number, ohms)
        return None if status.code else impedance_in_kohm(ohms.value)

    def configure(self) -> None:
        """Send every unit its settings, and check that the service has kept them.

        No header of a recent version is public, so all that is set is read back.
        """
        configurations = [self._configuration_for(serial) for serial in self._serials]
        self._send_configurations(configurations)
        if changed := self._changed_settings(configurations):
            raise UserError(
                Message(
                    "g.NEEDaccess did not keep the settings of the g.USBamp {serial}: it changed "
                    "the {settings}. This version may lay them out otherwise. Use g.tec's LSL "
                    "connector, with the source lsl.",
                    serial=self._title,
                    settings=listing(sorted(changed)),
                )
            )

    def start(self) -> None:
        self._call("GDS_StartAcquisition")
        self._stop_functions.append("GDS_StopAcquisition")
        self._call("GDS_StartStreaming")
        self._stop_functions.append("GDS_StopStreaming")

    def fetch(self, wait_s: float) -> None:
        """Wait for new scans of all the units, and keep each one's for `take_fetched`."""
        deadline_s = time.perf_counter() + wait_s
        while True:
            n_scans = c_size_t(0)  # Asked for 0, the library gives all that it has.
            self._call("GDS_GetData", n_scans, self._buffer.ctypes.data, self._buffer.size)
            if n_scans.value or time.perf_counter() >= deadline_s:
                break
            time.sleep(_POLL_S)
        start = 0
        for serial, n_values in self.values_per_scan.items():
            stop = start + n_values
            self._fetched[serial] = self._buffer[: n_scans.value, start:stop].tobytes()
            start = stop

    def take_fetched(self, serial: str) -> bytes:
        return self._fetched.pop(serial, b"")

    def stop(self) -> None:
        while self._stop_functions:
            self._functions[self._stop_functions.pop()](self._handle)

    def close(self) -> None:
        self._functions["GDS_Disconnect"](self._handle)

    def _connect(self) -> None:
        names = (gds.Serial * len(self._serials))()
        for name, serial in zip(names, self._serials, strict=True):
            name.value = serial.encode("latin-1")
        exclusive = True
        is_creator = c_int32()
        status = self._functions["GDS_Connect"](
            gds.SERVICE, gds.CLIENT, names, len(names), exclusive, self._handle, is_creator
        )
        if status.code:
            failure = Message(
                "Cannot open the g.USBamp {serial} with g.NEEDaccess", serial=self._title
            )
            raise _error(status, failure)

    def _configuration_for(self, serial: str) -> gds.Configuration:
        settings = self._settings
        wave = settings.test_signal or SignalGenerator()
        bandpass = self._filter_number(serial, "Bandpass", settings.bandpass_hz, key="bandpass_hz")
        notch = self._filter_number(serial, "Notch", settings.notch_hz, key="notch_hz")
        in_use = (True, _NO_BIPOLAR_PARTNER, bandpass, notch)
        n_inputs = self._n_inputs[serial]
        return gds.Configuration(
            sfreq=settings.sfreq,
            scans=settings.scans,
            trigger=settings.triggers,
            generator=bool(settings.test_signal),
            wave=(wave.shape_from_0, wave.frequency_hz, wave.amplitude_mv, 0),
            ground=tied_groups(settings.common_ground),
            reference=tied_groups(settings.common_reference),
            inputs=(in_use,) * n_inputs + (_UNUSED_INPUT,) * (N_INPUTS - n_inputs),
        )

    def _send_configurations(self, configurations: list[gds.Configuration]) -> None:
        entries = []
        for serial, configuration in zip(self._serials, configurations, strict=True):
            device = gds.Device(serial.encode("latin-1"), gds.GUSBAMP)
            padded = (gds.Configuration * _ROOM_FOR_CONFIGURATIONS)(configuration)
            entries.append(gds.ConfiguredDevice(device, padded))
        array = (gds.ConfiguredDevice * len(entries))(*entries)
        self._call("GDS_SetConfiguration", array, len(entries))

    def _changed_settings(self, configurations: list[gds.Configuration]) -> set[Message]:
        """Return the names of the settings that the service holds otherwise than they were sent."""
        sent = [_comparable(configuration) for configuration in configurations]
        held = self._held_settings()
        widths = self._held_values_per_scan()
        changed = set()
        for sent_settings, held_settings in zip(sent, held, strict=False):
            for name, value in sent_settings.items():
                if held_settings[name] != value:
                    changed.add(name)
        if len(held) != len(sent) or widths != list(self.values_per_scan.values()):
            changed.add(in_context("a setting of the g.USBamp", "channels"))
        return changed

    def _held_settings(self) -> list[dict[Message, object]]:
        entries = POINTER(gds.ConfiguredDevice)()
        count = c_size_t()
        self._call("GDS_GetConfiguration", entries, count)
        held = [_comparable(entry.configuration[0]) for entry in entries[: count.value]]
        self._functions["GDS_FreeConfigurationList"](entries, count)
        return held

    def _held_values_per_scan(self) -> list[int]:
        """Ask how many values the service will give for one scan of each unit."""
        n_scans = c_size_t(1)
        values_by_unit = (c_size_t * len(self._serials))()
        n_units = c_size_t(len(self._serials))
        n_values = c_size_t()
        self._call("GDS_GetDataInfo", n_scans, values_by_unit, n_units, n_values)
        return list(values_by_unit)

    def _filter_number(
        self, serial: str, kind: Literal["Bandpass", "Notch"], band: Band, key: str
    ) -> int:
        function = f"GDS_GUSBAMP_Get{kind}Filters"
        count = c_size_t()
        self._call(function, _padded_name(serial), None, count)  # With no array, it only counts.
        infos = (gds.FilterInfo * count.value)()
        self._call(function, _padded_name(serial), infos, count)
        table = [
            ListedFilter(number, info.sfreq, (info.low, info.high), info.order, info.family)
            for number, info in enumerate(infos)
        ]
        return filter_number(table, band, self._settings.sfreq, key=key, no_filter=_NO_FILTER)

    def _call(self, function: str, *arguments: object) -> None:
        """Call a function for this connection, and raise if it fails."""
        status = self._functions[function](self._handle, *arguments)
        if status.code:
            failure = Message(
                "The g.USBamp {serial} refused {function}", serial=self._title, function=function
            )
            raise _error(status, failure)


class NeedAccessUnit:
    """One unit of a connection.

    One of them acts for all, since the service starts and stops the units in its own order.
    """

    uv_per_count = 1.0
    skipped_bytes = 0

    def __init__(
        self, connection: _ServiceConnection, serial: str, n_inputs: int, acts_for_all: bool
    ) -> None:
        self.serial = serial
        self.n_inputs = n_inputs
        self.values_per_scan = connection.values_per_scan[serial]
        self._connection = connection
        self._acts_for_all = acts_for_all

    def impedance_kohm(self, number: int) -> float | None:
        return self._connection.impedance_kohm(self.serial, number)

    def configure(self, slave: bool) -> None:
        if self._acts_for_all:
            self._connection.configure()

    def start(self) -> None:
        if self._acts_for_all:
            self._connection.start()

    def take(self, wait_s: float) -> bytes:
        if self._acts_for_all:
            self._connection.fetch(wait_s)
        return self._connection.take_fetched(self.serial)

    def stop(self) -> None:
        self._connection.stop()

    def close(self) -> None:
        if self._acts_for_all:
            self._connection.close()


def _error(status: gds.Status, failure: Message) -> UserError:
    """Make the error for a call that failed: what failed, the library's words, and the cure."""
    text = " ".join(status.text.decode("latin-1").split())
    problem = Message(
        "{failure} (error {code}: {text}).", failure=failure, code=status.code, text=text
    )
    message = joined([problem, _CURES.get(status.code, CHECK_CABLE)])
    if status.code in _OVERFLOW_CODES:
        return Overflow(message)
    return UserError(message)


def _padded_name(serial: str) -> bytes:
    """Pad a serial number with zeros, since the library reads the whole array."""
    return serial.encode("latin-1").ljust(ctypes.sizeof(gds.Serial), b"\0")


def _comparable(configuration: gds.Configuration) -> dict[Message, object]:
    """Return what a configuration means, under the names that a message gives to its settings.

    Any number but 0 is true, and the settings of a generator or an input that is off do not matter.
    """
    mode = (bool(configuration.short_cut), bool(configuration.counter))
    wave = list(configuration.wave) if configuration.generator else None
    ground = [bool(tied) for tied in configuration.ground]
    reference = [bool(tied) for tied in configuration.reference]
    inputs = [others if in_use else None for in_use, *others in configuration.inputs]
    return {
        in_context("a setting of the g.USBamp", "rate"): configuration.sfreq,
        in_context("a setting of the g.USBamp", "buffer"): configuration.scans,
        in_context("a setting of the g.USBamp", "mode"): mode,
        in_context("a setting of the g.USBamp", "triggers"): bool(configuration.trigger),
        in_context("a setting of the g.USBamp", "test signal"): wave,
        in_context("a setting of the g.USBamp", "ground"): ground,
        in_context("a setting of the g.USBamp", "reference"): reference,
        in_context("a setting of the g.USBamp", "inputs and filters"): inputs,
    }
