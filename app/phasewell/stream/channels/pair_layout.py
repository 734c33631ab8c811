"""Where everything lies on a head with pairs of electrodes joined, in a window or in a report.

Lengths are in the units of a montage's `Layout`: x runs to the right ear, and y to the nose.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phasewell.arrays import Floats
from phasewell.stream.channels.montage import head_outline, layout, usual_spacing

REACH = 1.14
"""How far the picture reaches from its centre, which leaves room for the head's outline."""
CENTRE_Y = 0.06
"""The height of the picture's centre. It lies above the head's, because of the nose."""
NAME_SHARE = 0.38
"""The height of an electrode's name, as a share of its disc's width. Four letters then fit."""

_DISC_SHARE = 0.78  # The width of a disc, as a share of the way to its nearest neighbour.
_WIDEST_DISC = 0.2  # With few electrodes, wider discs would hide the arcs.
_BEND = 0.3  # How far an arc's control point lies to its side, as a share of its length.
_POINTS_IN_ARC = 24


@dataclass(frozen=True)
class Arc:
    """Two channels that are joined on a head, in the colour of class number `kind`."""

    channels: Sequence[str]
    kind: int
    passes: bool
    """If not, it is drawn thin and dashed."""


class PairLayout:
    """The outline of a head, a disc for each electrode, and arcs between the discs."""

    def __init__(self, channels: Sequence[str]) -> None:
        self.scalp = layout(channels)
        self.outline = head_outline(self.scalp)
        """Its corners, shaped (corners, 2)."""
        self.places: dict[str, Floats] = dict(zip(channels, self.scalp.xy, strict=True))
        self.disc = min(_DISC_SHARE * usual_spacing(self.scalp), _WIDEST_DISC)
        """The width of an electrode's disc."""

    def curve(self, pair: Sequence[str]) -> Floats:
        """Return points along the arc between two channels, shaped (points, 2).

        It is a quadratic Bézier curve. A straight line would run through the electrodes of a row.
        """
        start, end = (self.places[name] for name in pair)
        along_x, along_y = end - start
        control = (start + end) / 2 + _BEND * np.array([along_y, -along_x])
        t = np.linspace(0, 1, _POINTS_IN_ARC)[:, np.newaxis]
        return np.asarray((1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end)
