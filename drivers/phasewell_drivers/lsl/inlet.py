"""An LSL stream, with its markers, as a live source."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, field_validator

from phasewell.stream import (
    Block,
    Clock,
    Floats,
    Message,
    Settings,
    UserError,
    listing,
)
from phasewell.stream.rules import LiveStamps, Marker
from phasewell_drivers.counting import empty_block
from phasewell_drivers.lsl.description import read_description
from phasewell_drivers.lsl.finding import Wanted, find_signal, title
from phasewell_drivers.lsl.library import lsl_lead_s, pylsl
from phasewell_drivers.lsl.markers import MarkerStreams
from phasewell_drivers.lsl.measuring import Heard, listen, with_chosen_rate
from phasewell_drivers.lsl.numbering import ShortLosses

_CONNECT_S = 5.0
"""How long a sender may take over each step of connecting."""
_READ_S = 0.1
"""How long a read waits for samples before it returns an empty block."""
_BUFFER_S = 60
"""How much signal liblsl keeps until it is read."""
_BUNCHED_PERIODS = 0.1
"""Stamps that are closer than this share of a sample's period belong to a bunch."""
_REST_OF_BUNCH_S = 0.003
"""How long to wait for the rest of a bunch."""


class _Piece(NamedTuple):
    """An unbroken stretch of samples, shaped (samples, channels)."""

    n_lost_before: int
    values: Floats
    last_s: float
    """The LSL time of its last sample."""


class InletSettings(Settings):
    """The keys of a rig file's [source] table for LSL. The first three narrow the search."""

    host: str | None = None
    type: str = ""
    source_id: str = ""
    sfreq: float | None = Field(default=None, gt=0, le=1e7)
    unit: Literal["V", "mV", "uV", "µV", "nV"] | None = None
    markers: bool | tuple[str, ...] = True
    """True for all marker streams, False for none, or the names of those to take."""
    wait_s: float = Field(default=5.0, ge=0, le=600)
    """How long to look for the stream."""

    @field_validator("markers", mode="before")
    @classmethod
    def _one_name_is_a_list(cls, markers: object) -> object:
        return [markers] if isinstance(markers, str) else markers


class LslSource:
    """One stream's signal, and the markers of other streams, as a live source.

    liblsl's own recovery of a lost stream is off, because it is silent: a loss is to raise the
    alarm.
    """

    live = True

    def __init__(self, name: str, settings: InletSettings) -> None:
        self._settings = settings
        wanted = Wanted(name, settings.type, settings.source_id, settings.host or "")
        stream, seen = find_signal(wanted, settings.wait_s)
        # The first start uses this search. Later ones look for the same stream again.
        self._first_search: tuple[Any, list[Any]] | None = (stream, seen)
        self._wanted = Wanted(stream.name(), stream.type(), settings.source_id, stream.hostname())
        self._source_id = stream.source_id()
        inlet, described_stream = _connect(stream)
        self._description = read_description(described_stream, settings.unit)
        declared = self._description.info
        heard = _listen(inlet, stream, settings.sfreq or declared.sfreq)
        info = with_chosen_rate(declared, heard, settings.sfreq)
        self.info = replace(info, warnings=(*info.warnings, *_absent_markers(settings, seen)))
        self._factors = np.array(self._description.factors)[:, np.newaxis]
        self._inlet: Any = None
        self._clock: Clock | None = None
        self._markers: MarkerStreams | None = None
        self._stamps = LiveStamps(info.name, info.sfreq)
        self._short_losses = ShortLosses(info)
        self._pieces: deque[_Piece] = deque()
        self._next_sample = 0
        # Samples come in bunches if only the last of several has a true stamp. That is so for a
        # wrong rate, since liblsl spaces the stamps of a chunk by the declared one.
        self._is_bunched = info.sfreq != declared.sfreq

    def start(self, clock: Clock) -> None:
        first_search = self._first_search
        self._first_search = None
        stream, seen = first_search or find_signal(self._wanted, 0.0, self._source_id)
        inlet, described_stream = _connect(stream)
        if read_description(described_stream, self._settings.unit) != self._description:
            raise UserError(
                Message(
                    "{source} has come back with other channels, units or rate. Restore the "
                    "sender's settings, or start again.",
                    source=self.info.name,
                )
            )
        try:
            # The first correction takes time, and no sample is to wait on it.
            inlet.time_correction(_CONNECT_S)
            inlet.open_stream(_CONNECT_S)
        except RuntimeError as error:
            raise _unreachable(stream) from error
        # Only now, since a script that waits for a listener must not send before the first sample.
        if self._settings.markers and not self._markers:
            self._markers = MarkerStreams(self._settings.markers, seen)
        self._inlet = inlet
        self._clock = clock
        self._next_sample = 0
        self._stamps.restart()
        self._short_losses = ShortLosses(self.info)
        self._pieces.clear()

    def read(self, max_samples: int) -> Block:
        assert self._clock
        if not self._pieces:
            self._pull_pieces(max_samples)
        if not self._pieces:
            return empty_block(self._next_sample, len(self._factors))
        n_lost_before, values, lsl_s = self._pieces.popleft()
        self._next_sample += n_lost_before
        data = np.ascontiguousarray(values.T * self._factors, dtype=np.float32)
        block = Block(self._next_sample, data, stamp_s=lsl_s - lsl_lead_s(self._clock.now))
        self._next_sample = block.stop
        return block

    def markers(self) -> list[Marker]:
        """Return the markers that have come since the last call, timed by the source's clock."""
        if not self._markers or not self._clock:
            return []
        arrivals = self._markers.take()
        if not arrivals:
            return []
        lead_s = lsl_lead_s(self._clock.now)
        markers = []
        for heard in arrivals:
            marker = self._stamps.timed(heard.marker, heard.arrived_s, heard.stream)
            markers.append(replace(marker, time_s=marker.time_s - lead_s))
        return markers

    def notices(self) -> Sequence[str]:
        """Return sentences for the operator about time stamps that cannot be trusted."""
        return self._stamps.notices

    def disconnect(self) -> None:
        """Let go of the signal, and go on listening for markers."""
        self._inlet = None  # pylsl disconnects what is no longer referred to.

    def close(self) -> None:
        self.disconnect()
        markers = self._markers
        self._markers = None
        if markers:
            markers.close()

    def _pull_pieces(self, max_samples: int) -> None:
        """Pull what has come, and cut it where the stamps jump.

        A loss that the clock then finds falls between two pieces, and so gets its exact place.
        """
        values, stamps_s = self._inlet.pull_chunk(_READ_S, max_samples, min_samples=1)
        if not len(stamps_s):
            return
        now_s = pylsl().local_clock()
        if np.any(np.abs(np.diff(stamps_s)) < _BUNCHED_PERIODS / self.info.sfreq):
            self._is_bunched = True
        room = max_samples - len(stamps_s)
        if self._is_bunched and room:  # Only a bunch's last stamp is right, so wait for that one.
            more_values, more_stamps_s = self._inlet.pull_chunk(_REST_OF_BUNCH_S, room)
            if len(more_stamps_s):
                values = np.vstack([values, more_values])
                stamps_s = np.append(stamps_s, more_stamps_s)
        local_stamps_s = stamps_s + self._inlet.time_correction(_READ_S)
        n_lost = self._short_losses.before_each(values, stamps_s)
        start = 0
        for stop, last_s in self._stamps.pieces(local_stamps_s, now_s):
            self._add_pieces(values[start:stop], n_lost[start:stop], last_s)
            start = stop

    def _add_pieces(self, values: Floats, n_lost: NDArray[np.int64], last_s: float) -> None:
        """Cut samples at their short losses. `last_s` is the time of the very last."""
        numbers = np.cumsum(n_lost + 1)
        starts = np.union1d(0, np.flatnonzero(n_lost)).tolist()
        for start, stop in pairwise([*starts, len(values)]):
            piece_s = last_s - (numbers[-1] - numbers[stop - 1]) / self.info.sfreq
            self._pieces.append(_Piece(int(n_lost[start]), values[start:stop], float(piece_s)))


def _connect(stream: Any) -> tuple[Any, Any]:
    """Return an inlet that has not subscribed yet, and the stream with all of its metadata."""
    inlet = pylsl().StreamInlet(stream, _BUFFER_S, recover=False, as_numpy=True)
    try:
        return inlet, inlet.info(_CONNECT_S)
    except RuntimeError as error:
        raise _unreachable(stream) from error


def _listen(inlet: Any, stream: Any, expected: float) -> Heard:
    """Subscribe for as long as it takes to measure the rate."""
    try:
        inlet.open_stream(_CONNECT_S)
        heard = listen(inlet, expected)
        inlet.close_stream()
    except RuntimeError as error:
        raise _unreachable(stream) from error
    return heard


def _absent_markers(settings: InletSettings, seen: list[Any]) -> list[Message]:
    """Return a warning if the settings name marker streams that were not seen."""
    if isinstance(settings.markers, bool):
        return []
    seen_names = {stream.name().casefold() for stream in seen}
    absent = [name for name in settings.markers if name.casefold() not in seen_names]
    if not absent:
        return []
    return [
        Message(
            "No LSL marker stream is called {names} yet. It is taken once it appears.",
            names=listing(absent),
        )
    ]


def _unreachable(stream: Any) -> UserError:
    return UserError(
        Message(
            "The LSL stream {stream} was found, but does not answer. Check that its sender still "
            "runs, and that the firewall lets TCP and UDP ports 16572 to 16604 through.",
            stream=title(stream),
        )
    )
