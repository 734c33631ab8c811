"""What the chain asks of a back end and of each unit that it opens, and what back ends share."""

import queue
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import isfinite
from typing import Protocol

from phasewell.stream import UserError
from phasewell_drivers.gusbamp.settings import AmplifierSettings

BYTES_PER_VALUE = 4
"""A unit sends little-endian float32 values."""

SLAVE_READY_S = 0.2
"""On Linux, a slave that has been started may take this long to heed the master's clock."""

_MOST_SHORT_FIRST_READS = 8


@dataclass(frozen=True)
class Lineup:
    """The units to use, by their serial numbers."""

    n_inputs: Mapping[str, int]
    """How many inputs each is asked for, from its first on. It is in the order of the channels."""
    master: str
    """The one that gives the others, its slaves, their clock."""

    @property
    def serials(self) -> tuple[str, ...]:
        return tuple(self.n_inputs)

    @property
    def n_channels(self) -> int:
        return sum(self.n_inputs.values())


def impedance_in_kohm(ohms: float) -> float | None:
    """Return an impedance in kilohms, or None for what is no measurement, as an error code is."""
    if not isfinite(ohms) or ohms < 0:
        return None
    return ohms / 1e3


class Overflow(UserError):
    """A loss after which acquisition goes on. All the units have lost the same scans."""


class SettingsRefused(UserError):
    """The units were opened, but did not take their settings."""


class Unit(Protocol):
    """One open amplifier. A failure is a UserError that names it.

    No back end binds a function that writes the stored calibration, or that resets it.
    """

    serial: str
    n_inputs: int
    """How many of its inputs are in use."""
    values_per_scan: int
    """Those inputs come first, and the trigger, if it is sent, comes last."""
    uv_per_count: float

    @property
    def skipped_bytes(self) -> int:
        """How much was thrown away before its first whole scan."""

    def impedance_kohm(self, number: int) -> float | None:
        """Measure the input of this number, counted from 1. A failure gives None.

        It disturbs the settings, so `configure` has to follow.
        """

    def configure(self, slave: bool) -> None:
        """Send it the settings."""

    def start(self) -> None:
        """Begin to acquire. A slave sends nothing until its master has been started too."""

    def take(self, wait_s: float) -> bytes:
        """Return the float32 values that have come, which may end in the middle of a scan."""

    def stop(self) -> None:
        """Stop acquiring. It raises nothing, so that the other units are stopped too."""

    def close(self) -> None:
        """Release the unit. It raises nothing."""


class Backend(Protocol):
    """One way of reaching units: one of g.tec's libraries, or raw USB."""

    @property
    def description(self) -> str:
        """What messages call it."""

    def serials(self) -> list[str]:
        """Return the serial numbers of the units that can be seen. This may take 2 s."""

    def open(self, lineup: Lineup, settings: AmplifierSettings) -> Iterator[Unit]:
        """Open the units one by one, in the order of the channels.

        After a failure, the caller closes those that it has got.
        """


class FirstReads:
    """Allows for the few short reads with which a unit may begin.

    Once a whole read has come, any short one is a loss.
    """

    def __init__(self) -> None:
        self.skipped_bytes = 0
        self._n_allowed = _MOST_SHORT_FIRST_READS

    def note_whole(self) -> None:
        self._n_allowed = 0

    def try_to_skip(self, n_bytes: int) -> bool:
        """Count a short read, and return whether it may be passed over."""
        self._n_allowed -= 1
        self.skipped_bytes += n_bytes
        return self._n_allowed >= 0


class Inbox:
    """Bytes on their way from another thread. A failure follows the bytes that came before it."""

    def __init__(self) -> None:
        self._chunks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self.failure: Exception | None = None

    def put(self, chunk: bytes) -> None:
        self._chunks.put(chunk)

    def take(self, wait_s: float) -> bytes:
        """Wait for bytes and return all that have come. If none are left, raise any failure."""
        failure = self.failure  # Read before the queue, so that no byte from before it is missed.
        try:
            chunks = [self._chunks.get(timeout=0 if failure else wait_s)]
        except queue.Empty:
            if failure:
                raise failure from None
            return b""
        for _ in range(self._chunks.qsize()):
            chunks.append(self._chunks.get())
        return b"".join(chunks)
