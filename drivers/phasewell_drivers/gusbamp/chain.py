"""Units on one clock: choosing them and their master, and joining their scans side by side.

Not confirmed: that units whose first transfers are short by the same amount are in step.
"""

import numpy as np

from phasewell.stream import SettingError, Signal, UserError
from phasewell_drivers.gusbamp.settings import N_INPUTS, AmplifierSettings
from phasewell_drivers.gusbamp.unit import Backend, Lineup, Unit

_MOST_LEAD_S = 1.0
_HIGHEST_CODE = 255


def choose_lineup(backend: Backend, settings: AmplifierSettings) -> Lineup:
    serials = settings.serials or _discovered(backend, settings)
    # A unit of hardware 2.0, whose serial starts with UA, leads only if there is no other.
    master = settings.master or min(serials, key=lambda serial: serial.startswith("UA"))
    if master not in serials:
        raise SettingError(
            "master", f"the g.USBamp {master} is not in use. Choose from: {', '.join(serials)}."
        )
    return Lineup(serials, master)


def _discovered(backend: Backend, settings: AmplifierSettings) -> tuple[str, ...]:
    found, wanted = tuple(sorted(backend.serials())), settings.n_units
    cure = "Switch each unit on, plug in its USB cable, and close any other program that uses it."
    if not found:
        raise UserError(f"No g.USBamp was found by {backend.description}. {cure}")
    if wanted not in (None, len(found)):
        if wanted and wanted < len(found):
            cure = "Name the ones to use in `serials`."
        raise SettingError(
            "n_channels",
            f"{settings.n_channels} channels take {wanted} g.USBamp, but this computer has "
            f"{len(found)}: {', '.join(found)}. {cure}",
        )
    return found


class Chain:
    """One connection to all the units, from opening to closing."""

    def __init__(self, backend: Backend, lineup: Lineup, settings: AmplifierSettings) -> None:
        self._master, self._settings = lineup.master, settings
        self._units: list[Unit] = []
        self._running: list[Unit] = []
        self._waiting = {serial: bytearray() for serial in lineup.serials}
        try:
            for unit in backend.open(lineup, settings):
                self._units.append(unit)
        except BaseException:
            self.close()
            raise

    @property
    def n_scans(self) -> int:
        """How many have come from every unit, and are yet to be taken."""
        return min(map(self._n_waiting, self._units))

    @property
    def in_step(self) -> bool:
        return len({unit.skipped_bytes for unit in self._units}) == 1

    def impedances_kohm(self, n_channels: int) -> list[float | None]:
        places = (divmod(row, N_INPUTS) for row in range(n_channels))
        return [self._units[unit].impedance_kohm(number + 1) for unit, number in places]

    def configure(self) -> None:
        for unit in self._units:
            unit.configure(slave=unit.serial != self._master)

    def start(self) -> None:
        """Slaves wait for the master's clock, so that all take their first scan together."""
        for unit in sorted(self._units, key=lambda unit: unit.serial == self._master):
            self._running.append(unit)
            unit.start()

    def collect(self, wait_s: float) -> None:
        for unit in self._units:
            share_s = 0 if self._n_waiting(unit) else wait_s / len(self._units)
            self._waiting[unit.serial] += unit.take(share_s)
        lead = max(map(self._n_waiting, self._units)) - self.n_scans
        if lead > _MOST_LEAD_S * self._settings.sfreq:
            for unit in self._units:  # The lead may only mean that this thread was held up.
                self._waiting[unit.serial] += unit.take(0 if self._n_waiting(unit) else wait_s)
            if not self.n_scans:
                raise self.silence()

    def take(self, n_scans: int) -> tuple[Signal, Signal]:
        """Microvolts, (16 x units, scans), and trigger codes, (units or 0, scans)."""
        inputs, codes = [], []
        for unit in self._units:
            waiting, n_bytes = self._waiting[unit.serial], 4 * unit.width * n_scans
            scans = np.frombuffer(waiting[:n_bytes], "<f4").reshape(n_scans, unit.width).T
            del waiting[:n_bytes]
            inputs.append(scans[:N_INPUTS] * np.float32(unit.uv_per_count))
            codes.append(scans[N_INPUTS : N_INPUTS + self._settings.triggers])
        levels = np.rint(np.nan_to_num(np.vstack(codes)))
        levels[levels > _HIGHEST_CODE] = 1  # Hardware 2.0 sends 250000 for its one line.
        return np.vstack(inputs), levels

    def silence(self) -> UserError:
        silent = " and ".join(unit.serial for unit in self._units if not self._n_waiting(unit))
        if any(self._n_waiting(unit) for unit in self._units if unit.serial == self._master):
            return UserError(
                f"The g.USBamp {silent} sends nothing, though its master does. Join SYNC OUT of "
                f"{self._master} to its SYNC IN, or set `master` to the unit that has that end."
            )
        cable = f" Check the cable from SYNC OUT of {self._master}." * (len(self._units) > 1)
        return UserError(f"The g.USBamp {silent} sends nothing. Switch it off and on again.{cable}")

    def close(self) -> None:
        running, units, self._running, self._units = self._running, self._units, [], []
        for unit in running:  # Slaves first again: they cannot stop without the master's clock.
            unit.stop()
        for unit in units:
            unit.close()

    def _n_waiting(self, unit: Unit) -> int:
        return len(self._waiting[unit.serial]) // (4 * unit.width)
