"""Units on one clock: choosing them and their master, and joining their scans side by side.

Not confirmed: that units whose first transfers are short by the same amount are in step.
"""

from functools import cached_property

import numpy as np

from phasewell.stream import Message, SettingError, Signal, UserError, as_message, joined, plural
from phasewell_drivers.gusbamp.settings import AmplifierSettings
from phasewell_drivers.gusbamp.unit import BYTES_PER_VALUE, Backend, Lineup, SettingsRefused, Unit
from phasewell_drivers.gusbamp.wording import joined_by_and

_MOST_LEAD_S = 1.0
"""How far one unit may be ahead of another that sends nothing, before that is a failure."""
_HIGHEST_CODE = 255
"""Hardware 3.0 sends its eight trigger inputs as one number."""

_CONNECT_EACH_UNIT = Message(
    "Switch each unit on, plug in its USB cable, and close any other program that uses it."
)


class Found:
    """A back end, and the units that it sees. They are searched for once, when first wanted."""

    def __init__(self, backend: Backend) -> None:
        self.backend = backend

    @cached_property
    def serials(self) -> list[str]:
        return self.backend.serials()


def choose_lineup(found: Found, settings: AmplifierSettings) -> Lineup:
    """Decide which units to use and which is master, where the settings leave that open."""
    serials = settings.serials or _discover_units(found, settings)
    # A unit of hardware 2.0, whose serial starts with UA, leads only if there is no other.
    master = settings.master or min(serials, key=lambda serial: serial.startswith("UA"))
    if master not in serials:
        raise SettingError(
            "master",
            Message(
                "the g.USBamp {serial} is not in use. Choose from: {serials}.",
                serial=master,
                serials=", ".join(serials),
            ),
        )
    n_inputs = dict.fromkeys(serials, int(settings.inputs_per_unit))
    if settings.n_channels:
        n_spare = sum(n_inputs.values()) - settings.n_channels
        n_inputs[serials[-1]] -= n_spare
    return Lineup(n_inputs, master)


def _discover_units(found: Found, settings: AmplifierSettings) -> tuple[str, ...]:
    """Return the serial numbers of all the units there are, if they suit `n_channels`."""
    serials = tuple(sorted(found.serials))
    if not serials:
        problem = Message("No g.USBamp was found by {library}.", library=found.backend.description)
        raise UserError(joined([problem, _CONNECT_EACH_UNIT]))
    n_wanted = settings.n_units
    if settings.n_channels is None or n_wanted is None or n_wanted == len(serials):
        return serials
    problem = plural(
        "{n} channel takes {n_units} g.USBamp, but this computer has {n_present}: {serials}.",
        "{n} channels take {n_units} g.USBamp, but this computer has {n_present}: {serials}.",
        settings.n_channels,
        n_units=n_wanted,
        n_present=len(serials),
        serials=", ".join(serials),
    )
    if n_wanted < len(serials):
        cure = Message(
            "Name the ones to use in `serials`, or set `inputs_per_unit` if each has only eight."
        )
    else:
        cure = _CONNECT_EACH_UNIT
    raise SettingError("n_channels", joined([problem, cure]))


class Chain:
    """One connection to all the units, from opening to closing."""

    def __init__(self, backend: Backend, lineup: Lineup, settings: AmplifierSettings) -> None:
        self._master = lineup.master
        self._settings = settings
        self._units: list[Unit] = []
        self._started_units: list[Unit] = []
        self._waiting = {serial: bytearray() for serial in lineup.serials}
        try:
            for unit in backend.open(lineup, settings):
                self._units.append(unit)
        except BaseException:
            self.close()
            raise

    @property
    def n_scans(self) -> int:
        """How many scans have come from every unit, and are yet to be taken."""
        return min(map(self._n_waiting, self._units))

    @property
    def in_step(self) -> bool:
        """Whether all the units threw away as much before their first whole scan."""
        return len({unit.skipped_bytes for unit in self._units}) == 1

    def impedances_kohm(self) -> list[float | None]:
        """Measure each input that is in use. `configure` has to follow."""
        return [
            unit.impedance_kohm(number)
            for unit in self._units
            for number in range(1, unit.n_inputs + 1)
        ]

    def configure(self) -> None:
        try:
            for unit in self._units:
                unit.configure(slave=unit.serial != self._master)
        except SettingError:
            raise
        except UserError as error:
            raise SettingsRefused(as_message(error)) from error

    def start(self) -> None:
        """Start the master last. The slaves wait for its clock, so all begin with the same scan."""
        for unit in sorted(self._units, key=lambda unit: unit.serial == self._master):
            self._started_units.append(unit)
            unit.start()

    def collect(self, wait_s: float) -> None:
        """Gather what the units have sent. Raises if one has fallen silent while another sends."""
        self._take_from_each(wait_s / len(self._units))
        lead_scans = max(map(self._n_waiting, self._units)) - self.n_scans
        if lead_scans > _MOST_LEAD_S * self._settings.sfreq:
            self._take_from_each(wait_s)  # The lead may only mean that this thread was held up.
            if not self.n_scans:
                raise self.silence_error()

    def take(self, n_scans: int) -> tuple[Signal, Signal]:
        """Remove the oldest scans, and return their microvolts and their trigger codes.

        The microvolts are shaped (inputs, scans). The codes are shaped (units, scans), or
        (0, scans) if triggers are not recorded.
        """
        microvolts = []
        triggers = []
        for unit in self._units:
            scans = self._take_scans(unit, n_scans)
            microvolts.append(scans[: unit.n_inputs] * np.float32(unit.uv_per_count))
            triggers.append(scans[-1:] if self._settings.triggers else scans[:0])
        codes = np.rint(np.nan_to_num(np.vstack(triggers)))
        codes[codes > _HIGHEST_CODE] = 1  # Hardware 2.0 sends 250000 for its one line.
        return np.vstack(microvolts), codes

    def silence_error(self) -> UserError:
        """Make the error that names the units which have sent nothing, with the likely cure."""
        silent = [unit.serial for unit in self._units if not self._n_waiting(unit)]
        if self._master not in silent:
            return UserError(
                Message(
                    "The g.USBamp {serial} sends nothing, though its master does. Join SYNC OUT of "
                    "{master} to its SYNC IN, or set `master` to the unit that has that end.",
                    serial=joined_by_and(silent),
                    master=self._master,
                )
            )
        sentences = [
            Message(
                "The g.USBamp {serial} sends nothing. Switch it off and on again.",
                serial=joined_by_and(silent),
            )
        ]
        if len(self._units) > 1:
            sentences.append(
                Message("Check the cable from SYNC OUT of {master}.", master=self._master)
            )
        return UserError(joined(sentences))

    def close(self) -> None:
        started_units = self._started_units
        units = self._units
        self._started_units = []
        self._units = []
        for unit in started_units:  # Slaves first: they cannot stop without the master's clock.
            unit.stop()
        for unit in units:
            unit.close()

    def _take_from_each(self, wait_s: float) -> None:
        """Take each unit's new bytes, waiting this long on each that has no whole scan yet."""
        for unit in self._units:
            self._waiting[unit.serial] += unit.take(0 if self._n_waiting(unit) else wait_s)

    def _take_scans(self, unit: Unit, n_scans: int) -> Signal:
        """Remove one unit's oldest scans, and return them shaped (values, scans)."""
        waiting = self._waiting[unit.serial]
        n_bytes = BYTES_PER_VALUE * unit.values_per_scan * n_scans
        values = np.frombuffer(waiting[:n_bytes], "<f4")
        del waiting[:n_bytes]
        return values.reshape(n_scans, unit.values_per_scan).T

    def _n_waiting(self, unit: Unit) -> int:
        return len(self._waiting[unit.serial]) // (BYTES_PER_VALUE * unit.values_per_scan)
