"""Listening to marker streams, which may come and go while the signal runs."""

import time
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from phasewell_drivers.lsl.finding import is_own
from phasewell_drivers.lsl.library import pylsl

_LOOK_EVERY_S = 0.25
_ECHO_S = 0.02
_REMEMBERED = 512
_MARKER_TYPES = ("marker", "markers")


@dataclass(frozen=True)
class Marker:
    """`time_s` is by this computer's LSL clock."""

    time_s: float
    label: str


def _is_wanted(stream: Any, names: bool | tuple[str, ...]) -> bool:
    if isinstance(names, bool):
        return names and stream.type().casefold() in _MARKER_TYPES
    return stream.name().casefold() in {name.casefold() for name in names}


class MarkerStreams:
    """Nothing here waits, so the thread that reads the signal can ask between two blocks."""

    def __init__(self, names: bool | tuple[str, ...], seen: Iterable[Any]) -> None:
        self._names = names
        self._resolver = pylsl().ContinuousResolver(forget_after=2.0)
        self._inlets: dict[str, tuple[Any, bool]] = {}
        self._recent: deque[tuple[str, Marker]] = deque(maxlen=_REMEMBERED)
        self._look_at_s = 0.0
        self._subscribe(seen)

    def take(self) -> list[Marker]:
        """The markers that have come, less this program's own cues and any echoes."""
        if time.perf_counter() >= self._look_at_s:
            self._look_at_s = time.perf_counter() + _LOOK_EVERY_S
            self._subscribe(self._resolver.results())
        markers = []
        for uid, (inlet, own) in sorted(self._inlets.items(), key=lambda item: not item[1][1]):
            try:
                news = [marker for marker in _pull(inlet) if not self._is_echo(uid, marker)]
            except pylsl().util.LostError:
                del self._inlets[uid]
                continue
            self._recent += [(uid, marker) for marker in news]
            markers += [] if own else news
        return markers

    def _subscribe(self, streams: Iterable[Any]) -> None:
        for stream in streams:
            if stream.uid() not in self._inlets and _is_wanted(stream, self._names):
                inlet = pylsl().StreamInlet(stream, recover=False, as_numpy=True)
                try:
                    inlet.open_stream(0.0)
                except pylsl().util.TimeoutError:
                    pass  # It goes on connecting in the background.
                except pylsl().util.LostError:
                    continue
                self._inlets[stream.uid()] = (inlet, is_own(stream))

    def _is_echo(self, uid: str, marker: Marker) -> bool:
        """Two Phasewells that hear each other would otherwise pass a marker round for ever."""
        return any(
            other != uid and old.label == marker.label and abs(old.time_s - marker.time_s) < _ECHO_S
            for other, old in self._recent
        )


def _pull(inlet: Any) -> list[Marker]:
    try:
        correction_s = inlet.time_correction(0.0)
    except pylsl().util.TimeoutError:
        return []  # The markers wait in the inlet until the sender's clock has been measured.
    rows, stamps_s = inlet.pull_chunk(0.0, 64)
    return [
        Marker(float(stamp_s) + correction_s, label)
        for row, stamp_s in zip(rows, stamps_s, strict=True)
        if (label := "/".join(filter(None, map(_text, row))))
    ]


def _text(value: object) -> str:
    if not isinstance(value, bytes):
        return str(value).removesuffix(".0")
    try:
        return " ".join(value.decode().split())
    except UnicodeDecodeError:
        return " ".join(value.decode("cp1252", "replace").split())
