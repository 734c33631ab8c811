"""Cutting long events into tiles, and rejecting epochs by their amplitude.

Tiles are successive epochs within one event, such as a minute of rest.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from phasewell.errors import UserError, about, listing
from phasewell.messages import Message, joined
from phasewell.recording.base import Recording
from phasewell.recording.event_names import events_named, whole_names
from phasewell.setting_names import named
from phasewell.stream import Event

MAX_TILES = 10_000
"""The most tiles that one event may give."""

_N_WORST_CHANNELS = 3
"""A warning names this many of the channels that most often had an epoch rejected."""


@dataclass(frozen=True)
class Cutting:
    """The user's choice of which events to tile, and which epochs to reject."""

    tile: tuple[str, ...] = ()
    """The events to tile, named as classes are."""
    overlap: float = 0.0
    """The share of a tile that the next one also covers."""
    reject_uv: float | None = None
    """An epoch is rejected if a channel spans more than this. None rejects nothing."""

    def tiled(self, recordings: Sequence[Recording]) -> set[str]:
        """Return the labels of the events to tile."""
        names = whole_names(self.tile, recordings)
        return {label for name in names for label in _labels_named(name, recordings)}

    def check(self, recordings: Sequence[Recording], labels: Collection[str]) -> None:
        """Refuse to tile events that are in no class. `labels` are those of the classes."""
        for name in whole_names(self.tile, recordings):
            if _labels_named(name, recordings).isdisjoint(labels):
                raise UserError(
                    Message(
                        "{setting} names {event}, which is in no class. Add it to the classes.",
                        setting=named("tile"),
                        event=name,
                    ),
                    setting="tile",
                )

    def starts(self, event: Event, length: int) -> range:
        """Return the first samples of the tiles of this length that lie whole within an event."""
        hop = max(round(length * (1 - self.overlap)), 1)
        starts = range(event.sample, event.stop - length + 1, hop)
        if len(starts) > MAX_TILES:
            raise UserError(
                Message(
                    "{event} would give {count} tiles, and an event may give {most}. "
                    "Lengthen {epoch}, or lower {overlap}.",
                    event=event.label,
                    count=len(starts),
                    most=MAX_TILES,
                    epoch=named("epoch"),
                    overlap=named("overlap"),
                ),
                setting="tile",
            )
        return starts

    def sentences(self) -> list[str]:
        """Describe the tiling and the rejection, for the methods of a report."""
        sentences = []
        if self.tile:
            sentences.append(
                f"The events {listing(self.tile)} were cut into successive epochs that overlap by "
                f"{self.overlap:.0%}."
            )
        if self.reject_uv:
            sentences.append(
                "Epochs were rejected if a channel, less its straight-line trend, spanned more "
                f"than {self.reject_uv:g} µV."
            )
        return sentences


@about("tile")
def _labels_named(name: str, recordings: Sequence[Recording]) -> set[str]:
    return {event.label for event in events_named(name, recordings)}


def no_tile_length() -> UserError:
    """Return the error for when no epoch is given, and no class has events to take one from."""
    return UserError(
        Message(
            "Every class is tiled, so nothing gives a tile's length. Add {example}, for example.",
            example=named("epoch", (0, 2)),
        ),
        setting="epoch",
    )


class Rejection:
    """Rejects epochs that span too many microvolts, and keeps count of them for a warning.

    The span is that of the raw samples, less each channel's straight-line trend.
    """

    def __init__(self, limit_uv: float | None) -> None:
        self._limit_uv = limit_uv
        self._seen_by_class: Counter[str] = Counter()
        self._rejected_by_class: Counter[str] = Counter()
        self._rejected_by_channel: Counter[str] = Counter()

    def keeps(self, recording: Recording, rows: Sequence[int], span: range, name: str) -> bool:
        """Judge an epoch of the class `name`. A channel with a missing sample has no say."""
        if self._limit_uv is None:
            return True
        from scipy.signal import detrend

        data = recording.read(span.start, span.stop)[list(rows)].astype(np.float64)
        data[~np.isfinite(data).all(axis=1)] = 0
        spans_uv = np.ptp(detrend(data), axis=1)
        self._seen_by_class[name] += 1
        if spans_uv.max() <= self._limit_uv:
            return True
        worst_channel = recording.info.names[rows[spans_uv.argmax()]]
        self._rejected_by_class[name] += 1
        self._rejected_by_channel[worst_channel] += 1
        return False

    def notes(self) -> list[str]:
        """Return a warning of any rejected epochs. Raise if a class has no epoch left."""
        rejected = self._rejected_by_class
        if not rejected:
            return []
        counts = (
            Message("{name} ({count} of {total})", name=name, count=rejected[name], total=n_seen)
            for name, n_seen in self._seen_by_class.items()
        )
        worst = self._rejected_by_channel.most_common(_N_WORST_CHANNELS)
        note = Message(
            "Rejected beyond {limit:g} µV: {counts}, most often for {channels}.",
            limit=self._limit_uv,
            counts=listing(counts),
            channels=listing(channel for channel, _ in worst),
        )
        if any(rejected[name] == n_seen for name, n_seen in self._seen_by_class.items()):
            cure = Message(
                "A class has no epoch left. Raise {reject}, or leave those out with {channels}.",
                reject=named("reject"),
                channels=named("channels"),
            )
            raise UserError(joined([note, cure]), setting="reject")
        return [note]
