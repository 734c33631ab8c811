"""The g.tec g.USBamp, alone or chained, through one of g.tec's libraries or through raw USB."""

import sys
from collections.abc import Callable, Mapping
from contextlib import suppress

from phasewell.stream import Source, UserError
from phasewell_drivers import win32
from phasewell_drivers.gusbamp.amplifier import Amplifier
from phasewell_drivers.gusbamp.linux_api import LinuxApi
from phasewell_drivers.gusbamp.needaccess import NeedAccess
from phasewell_drivers.gusbamp.settings import AmplifierSettings, with_address
from phasewell_drivers.gusbamp.unit import Backend
from phasewell_drivers.gusbamp.windows_api import WindowsApi

_ON_WINDOWS: dict[str, tuple[str, Callable[[str | None], Backend]]] = {
    "windows": ("gUSBamp.dll", WindowsApi),
    "needaccess": ("g.NEEDaccess", NeedAccess),
}


def open_source(address: str, settings: Mapping[str, object]) -> Source:
    """The address lists serial numbers, and words such as `usb`, `test` and `impedances`."""
    chosen = AmplifierSettings.parse(with_address(address, settings))
    return Amplifier(_with_units(_installed(chosen)[0]), chosen)


def diagnose() -> list[str]:
    """Which of g.tec's libraries are installed. No unit is opened."""
    try:
        backends, failures = _installed(AmplifierSettings())
    except UserError as error:
        return [str(error)]
    found = " and ".join(backend.description for backend in backends)
    choice = " The first that sees a unit is used." * (len(backends) > 1)
    return [f"g.USBamp: found {found}.{choice}", *failures]


def _installed(settings: AmplifierSettings) -> tuple[list[Backend], list[str]]:
    """One back end or more, and why the others of this system did not load."""
    name = settings.backend
    if name == "usb":
        from phasewell_drivers.gusbamp.raw_usb import RawUsb

        return [RawUsb()], []
    if name in _ON_WINDOWS or (name is None and win32.AVAILABLE):
        return _on_windows([name] if name else list(_ON_WINDOWS), settings.library)
    if (name or sys.platform) == "linux":
        return [LinuxApi(settings.library)], []
    raise UserError(
        "g.tec's library for the g.USBamp runs on Windows and Linux only. Acquire there and read "
        "the signal here through LSL, or try gusbamp:usb, which is uncalibrated."
    )


def _on_windows(names: list[str], library: str | None) -> tuple[list[Backend], list[str]]:
    backends, failures = [], []
    for title, load in map(_ON_WINDOWS.__getitem__, names):
        try:
            backends.append(load(library))
        except OSError as error:
            failures.append(f"{title} did not load ({error}).")
    if not backends:
        raise UserError(
            f"The g.USBamp needs a library of g.tec's. {' '.join(failures)} Install g.tec's driver "
            f"and its {win32.BITS}-bit C API, or set `library` in a rig file."
        )
    return backends, failures


def _with_units(backends: list[Backend]) -> Backend:
    """The older library can outlast its driver, so that it loads and sees nothing."""
    answering = []
    for backend in backends if len(backends) > 1 else ():
        with suppress(UserError):
            if backend.serials():
                return backend
            answering.append(backend)
    return (answering or backends)[0]
