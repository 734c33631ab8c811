"""An LSL stream, with its markers, as a source."""

from collections import deque
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from pydantic import Field, field_validator

from phasewell.stream import Block, Clock, Floats, Settings, UserError, listing
from phasewell_drivers.counting import empty_block
from phasewell_drivers.lsl.description import read_description
from phasewell_drivers.lsl.finding import find_signal, title
from phasewell_drivers.lsl.library import lsl_lead_s, pylsl
from phasewell_drivers.lsl.markers import MarkerStreams
from phasewell_drivers.lsl.timeline import Timeline

_CONNECT_S = 5.0
_READ_S = 0.1
_BUFFER_S = 60
_JUMP_S = 0.05


class InletSettings(Settings):
    """`markers` is true for all streams of type Markers, or has the names of those to take."""

    host: str | None = None
    unit: Literal["V", "mV", "uV", "µV", "nV"] | None = None
    markers: bool | tuple[str, ...] = True
    wait_s: float = Field(default=5.0, ge=0, le=600)

    @field_validator("markers", mode="before")
    @classmethod
    def _one_name_is_a_list(cls, given: object) -> object:
        return [given] if isinstance(given, str) else given


class LslSource:
    """liblsl's own recovery is off, because it is silent: a loss is to raise the alarm."""

    live = True

    def __init__(self, name: str, settings: InletSettings) -> None:
        self._settings = settings
        self._found: tuple[Any, list[Any]] | None = find_signal(
            name, settings.host, settings.wait_s
        )
        stream, seen = self._found
        self._name, self._host = stream.name(), stream.hostname()
        self._description = read_description(_connect(stream)[1], settings.unit)
        info = self._description.info
        self.info = replace(info, warnings=(*info.warnings, *_absent_markers(settings, seen)))
        self._factors = np.array(self._description.factors)[:, np.newaxis]
        self._inlet: Any = None
        self._clock: Clock | None = None
        self._markers: MarkerStreams | None = None
        self._timeline = Timeline(info.sfreq)
        self._pieces: deque[tuple[Floats, Floats]] = deque()
        self._next = 0

    def start(self, clock: Clock) -> None:
        found, self._found = self._found, None
        stream, seen = found or find_signal(self._name, self._host, 0.0)
        inlet, whole = _connect(stream)
        if read_description(whole, self._settings.unit) != self._description:
            raise UserError(
                f"{self.info.name} has come back with other channels, units or rate. "
                "Restore the sender's settings, or start again."
            )
        if self._settings.markers:
            self._markers = MarkerStreams(self._settings.markers, seen)
        try:
            # The first correction takes time, and no sample is to wait on it.
            inlet.time_correction(_CONNECT_S)
            inlet.open_stream(_CONNECT_S)
        except RuntimeError as error:
            raise UserError(_unreachable(stream)) from error
        self._inlet, self._clock, self._next = inlet, clock, 0
        self._timeline = Timeline(self.info.sfreq)
        self._pieces.clear()

    def read(self, max_samples: int) -> Block:
        assert self._clock
        if not self._pieces:
            self._pull(max_samples)
        block = empty_block(self._next, len(self._factors))
        if self._pieces:
            values, stamps_s = self._pieces.popleft()
            self._timeline.extend(self._next, stamps_s)
            data = np.ascontiguousarray(values.T * self._factors, dtype=np.float32)
            stamp_s = float(stamps_s[-1]) - lsl_lead_s(self._clock.now)
            block = Block(self._next, data, stamp_s=stamp_s)
            self._next = block.stop
        markers = self._markers.take() if self._markers else ()
        return replace(block, events=self._timeline.place(markers))

    def close(self) -> None:
        self._inlet = self._markers = None  # pylsl disconnects what is no longer referred to.

    def _pull(self, max_samples: int) -> None:
        """Cut where the stamps jump, so that a loss which the clock finds gets its exact place."""
        values, stamps_s = self._inlet.pull_chunk(_READ_S, max_samples, min_samples=1)
        if len(stamps_s):
            stamps_s = stamps_s + self._inlet.time_correction(_READ_S)
            cuts = np.flatnonzero(np.diff(stamps_s) > 1 / self.info.sfreq + _JUMP_S) + 1
            self._pieces += zip(np.split(values, cuts), np.split(stamps_s, cuts), strict=True)


def _connect(stream: Any) -> tuple[Any, Any]:
    """An inlet that has not subscribed yet, and the whole description."""
    inlet = pylsl().StreamInlet(stream, _BUFFER_S, recover=False, as_numpy=True)
    try:
        return inlet, inlet.info(_CONNECT_S)
    except RuntimeError as error:
        raise UserError(_unreachable(stream)) from error


def _unreachable(stream: Any) -> str:
    return (
        f"The LSL stream {title(stream)} was found, but does not answer. Check that its sender "
        "still runs, and that the firewall lets TCP and UDP ports 16572 to 16604 through."
    )


def _absent_markers(settings: InletSettings, seen: list[Any]) -> list[str]:
    there = {stream.name().casefold() for stream in seen}
    named = () if isinstance(settings.markers, bool) else settings.markers
    absent = [name for name in named if name.casefold() not in there]
    sentence = f"No LSL marker stream is called {listing(absent)} yet. It is taken once it appears."
    return [sentence] if absent else []
