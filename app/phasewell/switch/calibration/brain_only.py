"""Keeping the eyes and the muscles out of a switch, as far as a choice of signal can."""

from collections.abc import Sequence

from phasewell.stream.channels.montage import head_positions
from phasewell.switch.deciding.hops import Bands

FEWEST_CHANNELS = 2
"""The fewest central channels from which a brain-only switch is made."""

_LOWEST_HZ = 8.0
"""Blinks and eye movements lie below this."""

# How far a central channel may lie from the top of a head of radius 1, seen from above.
_MOST_SIDEWAYS = 0.85
_MOST_FORWARD_OR_BACK = 0.42


def central_channels(channels: Sequence[str]) -> list[str]:
    """Return the channels of the rows FC, C and CP.

    They are clear of the forehead, the temples, the neck and the visual cortex.
    """
    positions = head_positions(channels)
    return [
        name
        for name, (sideways, forward, _) in zip(channels, positions, strict=True)
        if abs(sideways) < _MOST_SIDEWAYS and abs(forward) < _MOST_FORWARD_OR_BACK
    ]


def brain_bands(bands_hz: Bands) -> Bands:
    """Return the bands that lie above the signals of the eyes."""
    return tuple((low, high) for low, high in bands_hz if low >= _LOWEST_HZ)
