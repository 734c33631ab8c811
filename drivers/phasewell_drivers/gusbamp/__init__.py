"""The g.tec g.USBamp, alone or chained, through one of g.tec's libraries or through raw USB.

A unit is one amplifier of 16 inputs or of eight, and a scan is one sample of the inputs in use. A
back end is one way of reaching the units. `amplifier` makes a source of the units that `chain`
joins, and `unit` says what those two ask of a back end.
"""

import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

from phasewell.stream import Message, Source, UserError, as_message, joined
from phasewell_drivers import win32
from phasewell_drivers.gusbamp.amplifier import Amplifier
from phasewell_drivers.gusbamp.chain import Found
from phasewell_drivers.gusbamp.linux_api import LinuxApi
from phasewell_drivers.gusbamp.needaccess import NeedAccess
from phasewell_drivers.gusbamp.settings import (
    N_INPUTS_OF_SMALL_UNIT,
    AmplifierSettings,
    with_address,
)
from phasewell_drivers.gusbamp.unit import Backend, SettingsRefused
from phasewell_drivers.gusbamp.windows_api import WindowsApi
from phasewell_drivers.gusbamp.wording import joined_by_and

_WINDOWS_BACKENDS: dict[str, tuple[str, Callable[[str | None], Backend]]] = {
    "windows": ("gUSBamp.dll", WindowsApi),
    "needaccess": ("g.NEEDaccess", NeedAccess),
}
"""For each, what messages call its library and what loads it, in order of preference."""


@dataclass
class _Installed:
    """The back ends that loaded, and why the others of this system did not."""

    backends: list[Backend]
    failures: list[Message] = field(default_factory=list)


def open_source(address: str, settings: Mapping[str, object]) -> Source:
    """Open the units. The address lists serial numbers, and words such as `usb` and `test`."""
    amplifier_settings = AmplifierSettings.parse(with_address(address, settings))
    installed = _load_backends(amplifier_settings)
    found = _choose_backend(installed.backends)
    try:
        return Amplifier(found, amplifier_settings)
    except SettingsRefused:
        if not amplifier_settings.model_fields_set & {"n_channels", "inputs_per_unit"}:
            with suppress(UserError):  # The first refusal is the one to report.
                return _open_as_small_units(found, amplifier_settings)
        raise


def _open_as_small_units(found: Found, settings: AmplifierSettings) -> Source:
    """Ask each unit for eight inputs, and say so. No library tells how many a unit has."""
    small = settings.model_copy(update={"inputs_per_unit": N_INPUTS_OF_SMALL_UNIT})
    amplifier = Amplifier(found, small)
    warning = Message(
        "The g.USBamp refused to send 16 inputs, so it is taken for a model with eight. If that is "
        "right, set `inputs_per_unit = 8` in the rig."
    )
    amplifier.info = replace(amplifier.info, warnings=(*amplifier.info.warnings, warning))
    return amplifier


def diagnose() -> list[Message]:
    """Say which of g.tec's libraries are installed. No unit is opened."""
    try:
        installed = _load_backends(AmplifierSettings())
    except UserError as error:
        return [as_message(error)]
    libraries = joined_by_and([backend.description for backend in installed.backends])
    summary = Message("g.USBamp: found {libraries}.", libraries=libraries)
    if len(installed.backends) > 1:
        summary = joined([summary, Message("The first that sees a unit is used.")])
    return [summary, *installed.failures]


def _load_backends(settings: AmplifierSettings) -> _Installed:
    """Load the back end that the settings name, or else this system's. Raises if none loads."""
    name = settings.backend
    if name == "usb":
        from phasewell_drivers.gusbamp.raw_usb import RawUsb

        return _Installed([RawUsb()])
    if name is not None and name in _WINDOWS_BACKENDS:
        return _load_windows_backends([name], settings.library)
    if name is None and win32.AVAILABLE:
        return _load_windows_backends(list(_WINDOWS_BACKENDS), settings.library)
    if (name or sys.platform) == "linux":
        return _Installed([LinuxApi(settings.library)])
    raise UserError(
        Message(
            "g.tec's library for the g.USBamp runs on Windows and Linux only. Acquire there and "
            "read the signal here through LSL, or try gusbamp:usb, which is uncalibrated."
        )
    )


def _load_windows_backends(names: list[str], library: str | None) -> _Installed:
    installed = _Installed([])
    for name in names:
        title, load = _WINDOWS_BACKENDS[name]
        try:
            installed.backends.append(load(library))
        except OSError as error:
            installed.failures.append(
                Message("{library} did not load ({error}).", library=title, error=error)
            )
    if not installed.backends:
        raise UserError(
            Message(
                "The g.USBamp needs a library of g.tec's. {failures} Install g.tec's driver and "
                "its {bits}-bit C API, or set `library` in a rig file.",
                failures=joined(installed.failures),
                bits=win32.BITS,
            )
        )
    return installed


def _choose_backend(backends: list[Backend]) -> Found:
    """Return the first back end that sees a unit, or else the first that answers at all.

    The older library can outlast its driver, so that it loads and sees nothing.
    """
    candidates = [Found(backend) for backend in backends]
    if len(candidates) == 1:
        return candidates[0]
    answering = []
    for found in candidates:
        with suppress(UserError):
            if found.serials:
                return found
            answering.append(found)
    return answering[0] if answering else candidates[0]
