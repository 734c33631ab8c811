"""The doctor's checks: what this computer has, what it lacks, and what to do about that.

A check that fails is reported in its own section, and the others go on.
"""

import ctypes.util
import platform
import sys
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module, metadata
from pathlib import Path

from packaging.requirements import Requirement

from phasewell.engine.devices import desktop
from phasewell.engine.devices.sources import drivers
from phasewell.engine.devices.usb_devices import known_usb_devices
from phasewell.errors import UserError
from phasewell.messages import Message, as_message, joined
from phasewell.stream.sound.cards import sounddevice

_LIBRARIES_FILE = Path(__file__).with_name("system_libraries.toml")
_RAW_USB_LIBRARIES = {"usb-1.0": "libusb-1.0-0"}
"""What the g.USBamp's raw USB back end needs, with its Debian package. Few labs use it."""


@dataclass(frozen=True)
class Section:
    """The outcome of one check. `key` names it in JSON, and `title` in a terminal."""

    key: str
    title: str
    found: tuple[str, ...] = ()
    """A line for each thing that is there."""
    problems: tuple[Message, ...] = ()
    """What to install or do, because most labs need it."""
    optional_advice: tuple[Message, ...] = ()
    """What to do only if one needs it.

    An amplifier may be unplugged, and a lab may have no use for a driver or a microphone.
    """
    by_driver: tuple[tuple[str, Message], ...] = ()
    """For the section of drivers, each line of `found` as a driver's name and its sentence."""

    @property
    def advice(self) -> tuple[Message, ...]:
        """All that there is to install or do."""
        return self.problems + self.optional_advice


@dataclass
class _Findings:
    """The fields of a `Section`, while its check collects them."""

    found: list[str] = field(default_factory=list)
    problems: list[Message] = field(default_factory=list)
    optional_advice: list[Message] = field(default_factory=list)
    by_driver: list[tuple[str, Message]] = field(default_factory=list)


_Check = Callable[[], _Findings]


def examine(search_lsl: bool = False) -> list[Section]:
    """Run every check. Only `search_lsl` touches the network."""
    sections = [
        _section("versions", "Versions", _versions, essential=True),
        _section("libraries", "System libraries", _libraries, essential=True),
        _section("desktop", "Desktop", _desktop),
        _section("sound_devices", "Sound devices", _sound_devices, essential=True),
        _section("serial_ports", "Serial ports", _serial_ports),
        _section("usb_devices", "Amplifiers and other known devices on USB", _usb_devices),
        _section("drivers", "Drivers", _drivers),
    ]
    if search_lsl:
        sections.append(_section("lsl_streams", "LSL streams", _lsl_streams))
    return sections


def _section(key: str, title: str, check: _Check, *, essential: bool = False) -> Section:
    findings = _guarded(check, essential=essential)
    return Section(
        key=key,
        title=title,
        found=tuple(findings.found),
        problems=tuple(findings.problems),
        optional_advice=tuple(findings.optional_advice),
        by_driver=tuple(findings.by_driver),
    )


def _guarded(check: _Check, *, essential: bool) -> _Findings:
    """Run a check, and turn its failure into advice. That of an essential one is a problem."""
    try:
        return check()
    except UserError as error:
        advice = as_message(error)
    except Exception as error:  # A broken installation is what this is for.
        advice = Message(
            "This check failed with {error!r}. Reinstall the package that it names.", error=error
        )
    if essential:
        return _Findings(problems=[advice])
    return _Findings(optional_advice=[advice])


def _versions() -> _Findings:
    bits = 64 if sys.maxsize > 2**32 else 32
    python = Message("Python {version}, {bits}-bit", version=platform.python_version(), bits=bits)
    findings = _Findings(
        [f"Phasewell {metadata.version('phasewell')}", python, platform.platform()]
    )
    for name in _required_packages():
        try:
            findings.found.append(f"{name} {metadata.version(name)}")
        except metadata.PackageNotFoundError:
            findings.problems.append(
                Message("{name} is missing. Install it with: pip install {name}", name=name)
            )
    return findings


def _required_packages() -> list[str]:
    """Return the names of the packages that Phasewell needs on this system, with no extras."""
    requirements = map(Requirement, metadata.requires("phasewell") or ())
    return [
        requirement.name
        for requirement in requirements
        if not requirement.marker or requirement.marker.evaluate({"extra": ""})
    ]


def _libraries() -> _Findings:
    if platform.system() != "Linux":
        return _Findings([Message("On this system they come with the Python packages.")])
    findings = _Findings()
    for purpose, libraries in tomllib.loads(_LIBRARIES_FILE.read_text(encoding="utf-8")).items():
        files, missing = _look_for(libraries)
        findings.found += files
        if missing:
            findings.problems.append(_install_advice(purpose, " ".join(missing)))
    files, missing = _look_for(_RAW_USB_LIBRARIES)
    findings.found += files
    if missing:
        findings.optional_advice.append(_install_advice("raw USB", " ".join(missing)))
    return findings


def _look_for(package_by_library: dict[str, str]) -> tuple[list[str], list[str]]:
    """Return the files of the libraries that are there, and the packages of those that are not."""
    files = []
    missing_packages = []
    for library, package in package_by_library.items():
        if file := ctypes.util.find_library(library):
            files.append(file)
        else:
            missing_packages.append(package)
    return files, missing_packages


def _install_advice(purpose: str, packages: str) -> Message:
    """`purpose` is "raw USB", or the name of a table in `system_libraries.toml`."""
    command = f"sudo apt-get install {packages}"
    match purpose:
        case "sound":
            return Message("For sound, on Debian and Ubuntu: {command}", command=command)
        case "the console":
            return Message("For the console, on Debian and Ubuntu: {command}", command=command)
        case "raw USB":
            return Message(
                "For the g.USBamp's raw USB back end, on Debian and Ubuntu: {command}",
                command=command,
            )
    raise ValueError(f"There is no sentence for the libraries of {purpose}.")


def _desktop() -> _Findings:
    findings = _Findings(["Wayland" if desktop.is_wayland() else platform.system()])
    if warning := desktop.staying_on_top_warning():
        findings.problems.append(warning)
    if warning := desktop.key_output_warning():
        findings.optional_advice.append(warning)
    return findings


def _sound_devices() -> _Findings:
    library = sounddevice()
    apis = library.query_hostapis()
    devices = library.query_devices()
    findings = _Findings()
    for device in devices:
        findings.found.append(
            Message(
                "{name}, {api} ({n_inputs} in, {n_outputs} out, {rate:g} Hz)",
                name=device["name"],
                api=apis[device["hostapi"]]["name"],
                n_inputs=device["max_input_channels"],
                n_outputs=device["max_output_channels"],
                rate=device["default_samplerate"],
            )
        )
    if not any(device["max_output_channels"] for device in devices):
        findings.problems.append(Message("To play sounds, plug in a sound card."))
    if not any(device["max_input_channels"] for device in devices):
        findings.optional_advice.append(Message("To record speech, plug in a microphone."))
    return findings


def _serial_ports() -> _Findings:
    from serial.tools.list_ports import comports

    return _Findings([f"{port.device} ({port.description})" for port in sorted(comports())])


def _usb_devices() -> _Findings:
    if devices := known_usb_devices():
        return _Findings(list(devices))
    advice = Message("To use an amplifier, plug it in and switch it on.")
    return _Findings(optional_advice=[advice])


def _drivers() -> _Findings:
    """Ask each source's driver about itself. One that is broken hides no other."""
    findings = _Findings()
    for name, entry_point in sorted(drivers("sources").items()):
        of_driver = _guarded(partial(_ask_driver, entry_point.module), essential=False)
        for sentence in map(as_message, of_driver.found):
            findings.by_driver.append((name, sentence))
            findings.found.append(_after_name(name, sentence))
        for advice in of_driver.optional_advice:
            findings.optional_advice.append(_after_name(name, advice))
    return findings


def _ask_driver(module: str) -> _Findings:
    diagnose = getattr(import_module(module), "diagnose", None)
    if not diagnose:
        return _Findings([Message("It is installed.")])
    return _Findings(list(diagnose()))


def _after_name(driver: str, sentence: Message) -> Message:
    return joined([driver, sentence], ": ", keep_empty=True)


def _lsl_streams() -> _Findings:
    lsl_driver = import_module(drivers("sources")["lsl"].module)
    if streams := lsl_driver.search():
        return _Findings(streams)
    advice = Message(
        "Start the sending program, on the same network, and let both through the firewall."
    )
    return _Findings(optional_advice=[advice])
