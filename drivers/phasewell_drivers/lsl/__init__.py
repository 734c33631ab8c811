"""Lab Streaming Layer, in and out. Importing this, or diagnosing it, touches no network."""

from collections.abc import Mapping

from phasewell.stream import Output, Source
from phasewell_drivers.lsl import finding
from phasewell_drivers.lsl.inlet import InletSettings, LslSource
from phasewell_drivers.lsl.library import pylsl
from phasewell_drivers.lsl.outlets import LslOutput, OutletSettings

_SEARCH_S = 2.0


def open_source(address: str, settings: Mapping[str, object]) -> Source:
    """The address is the stream's name. With none, there has to be just one EEG stream."""
    return LslSource(address.strip(), InletSettings.parse(settings))


def open_output(address: str, settings: Mapping[str, object]) -> Output:
    """The address is the name of the signal's stream, and begins the names of the others."""
    return LslOutput(address.strip() or "Phasewell", OutletSettings.parse(settings))


def diagnose() -> list[str]:
    version = ".".join(map(str, divmod(pylsl().library_version(), 100)))
    return [f"liblsl {version} is installed. The network is searched only on request."]


def search() -> list[str]:
    return [finding.title(stream) for stream in finding.search(_SEARCH_S)]
