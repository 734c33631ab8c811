"""The latest seconds of the EEG, from which each measure takes its window."""

import math
from collections.abc import Callable, Collection, Sequence

import numpy as np

from phasewell.arrays import Flags, Signal
from phasewell.dsp.conditioning.laplacian import has_position, laplacian_matrix
from phasewell.dsp.conditioning.reference import ReferenceKind, check_reference, is_laplacian
from phasewell.dsp.conditioning.screening import ChannelScreening
from phasewell.dsp.history import History
from phasewell.errors import UserError, listing
from phasewell.messages import Message
from phasewell.stream import Channel, StreamInfo
from phasewell.stream.channels.numbering import check_not_numbered

SwitchScore = Callable[[int], float]
"""Gives the switch's score as of a sample of the session."""


def no_switch(sample: int) -> float:
    return math.nan


def check_signal_reference(reference: ReferenceKind, info: StreamInfo, rows: Sequence[int]) -> None:
    """Raise unless a signal of these rows of a source can have this reference."""
    channels = _eeg_channels(info)
    if reference == "laplacian" and not is_laplacian(channels):
        measured = [info.channels[row] for row in rows]
        check_not_numbered(info.names, [channel.name for channel in measured], "reference")
        if others := [channel.name for channel in measured if channel.kind != "eeg"]:
            raise UserError(
                Message(
                    "The Laplacian is made of EEG channels only, and not of {channels}.",
                    channels=listing(others),
                )
            )
        # The signal's own channels must have positions. Any others without one are left out.
        is_placed = has_position(info.signal_names)
        channels = [
            channel
            for channel, placed in zip(channels, is_placed, strict=True)
            if placed or channel in measured or not is_placed.any()
        ]
    check_reference(reference, channels)


def _eeg_channels(info: StreamInfo) -> list[Channel]:
    return [channel for channel in info.channels if channel.kind == "eeg"]


class LatestEEG:
    """Keeps the last `length` samples, of which the first to come is number `start`.

    Windows are shaped (channels, samples), and end with the latest sample. They are NaN in a gap,
    before the start, and for a channel that the operator has marked as bad.
    """

    def __init__(
        self, info: StreamInfo, length: int, start: int, switch_score: SwitchScore = no_switch
    ) -> None:
        n_channels = len(info.channels)
        self.stop = start
        """The next sample to come."""
        self._names = info.names
        self._switch_score = switch_score
        self._is_eeg = np.array([channel.kind == "eeg" for channel in info.channels])
        self._has_position = has_position(info.names)
        self._is_laplacian = is_laplacian(_eeg_channels(info))
        self._is_marked = np.zeros(n_channels, dtype=bool)
        self._screening = ChannelScreening(info.sfreq, n_channels)
        self._raw = History(n_channels, length)
        self._screened = History(n_channels, length)

    def append(self, data: Signal) -> None:
        self._raw.append(data)
        self._screened.append(self._screening.process(data))
        self.stop += data.shape[1]

    def skip(self, n_samples: int) -> None:
        self._raw.skip(n_samples)
        self._screened.skip(n_samples)
        self._screening.skip()
        self.stop += n_samples

    def mark(self, bad_channels: Collection[str]) -> None:
        self._is_marked = np.array([name in bad_channels for name in self._names])

    def raw(self, rows: Sequence[int], n_samples: int) -> Signal:
        """Return a window as it was recorded, for a decoder, which does its own screening."""
        return self._raw.latest(n_samples)[list(rows)]

    def usable(
        self, rows: Sequence[int], n_samples: int, reference: ReferenceKind
    ) -> Signal | None:
        """Return a window less its reference, or None if any of it is missing, flat or marked.

        The reference is made of the EEG channels that are usable throughout the window. The
        Laplacian also leaves out those whose positions are unknown.
        """
        screened = self._screened.latest(n_samples)
        window = screened[list(rows)]
        if np.isnan(window).any() or self._is_marked[list(rows)].any():
            return None
        if reference == "recorded":
            return window
        is_usable = self._is_eeg & ~self._is_marked & ~np.isnan(screened).any(axis=1)
        if reference == "laplacian":
            return self._laplacian(screened, rows, is_usable)
        if is_usable.sum() < 2:
            return None
        others = screened[is_usable].astype(np.float64)
        centre = others.mean(axis=0) if reference == "average" else np.median(others, axis=0)
        return np.asarray(window - centre, dtype=np.float32)

    def _laplacian(self, screened: Signal, rows: Sequence[int], is_usable: Flags) -> Signal | None:
        """Return the Laplacian at some rows of a window, or None if too few channels are usable."""
        if self._is_laplacian:
            return screened[list(rows)]
        is_usable = is_usable & self._has_position
        if not is_usable[list(rows)].all():
            return None
        names = [self._names[row] for row in np.flatnonzero(is_usable)]
        weights = laplacian_matrix(names)[np.cumsum(is_usable)[list(rows)] - 1]
        window = np.asarray(weights @ screened[is_usable], dtype=np.float32)
        return None if np.isnan(window).any() else window

    def switch_score(self) -> float:
        return self._switch_score(self.stop - 1)
