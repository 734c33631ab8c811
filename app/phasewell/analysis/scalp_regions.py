"""Scalp maps as pictures, the same in the console and in reports: groups are bordered regions.

Colours are 0xRRGGBB.
"""

import textwrap
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from phasewell.arrays import Clusters, Flags, Floats
from phasewell.dsp.mcps import cluster_label
from phasewell.messages import Message, joined
from phasewell.stream.channels.montage import Layout

Pixels = NDArray[np.uint32]

PALETTE = (0x56B4E9, 0xE69F00, 0x009E73, 0xF0E442, 0x0072B2, 0xD55E00, 0xCC79A7)
"""The colours of groups. They are Okabe and Ito's, which stay apart for colour-blind eyes."""
ALL_CHANNELS = 0xFFFFFF
"""A group of every electrode that has data."""
ALONE = 0x4A5462
"""A group of one electrode."""
NO_GROUP = 0x0D1117
NO_DATA = 0x9A6A6A
"""It is drawn as stripes."""

KEY = {
    ALL_CHANNELS: Message("All channels"),
    ALONE: Message("Alone"),
    NO_GROUP: Message("No lasting group"),
    NO_DATA: Message("No data"),
}
"""What the colours outside the palette mean, for a legend."""
HOW_TO_READ = Message("Electrodes of one colour were in phase. A colour means nothing else.")

_BORDER = 0x0D1117
_OUTLINE = 0x5B6B80
_BARE_SCALP = 0x232C38
_FEWEST_TO_FILL = 16
"""With fewer electrodes, regions that filled the head would be slices of a pie."""
_DISC_RADIUS = 0.24
"""How far the region of one of so few reaches, in head radii. Neighbours of the 10-20 touch."""
_OPAQUE = np.uint32(0xFF000000)
_UNIT_SHARE = 0.45
"""One unit of a layout, which reaches from -1 to 1, takes this share of the picture's width."""
_CHANNEL_BITS = 8
"""A channel's index fits in one byte, so it can be packed below another number."""
_NOT_GROUPED = -1
_LABEL_WRAP = 16
"""A cluster's label is broken by a space after this many characters."""


@dataclass(frozen=True)
class Head:
    """All that is needed to draw one scalp map. Each array has an entry for each electrode."""

    title: str
    groups: Clusters
    """The electrode's group, or -1 for none."""
    lost: Flags
    """Whether the electrode had no data."""
    colours: Pixels


class Regions:
    """Colours and draws heads that are `size` pixels wide, with lines of `line` pixels.

    An electrode's region is all that is nearer to it than to any other. With few electrodes it is
    no more than a disc. The geometry is worked out once, so that drawing a head takes only a few
    look-ups. Sets of pixels are kept as indices into the flattened picture.
    """

    def __init__(self, layout: Layout, size: int, line: int = 1) -> None:
        self.centres: Floats = size / 2 + _UNIT_SHARE * size * layout.xy * (1, -1)
        """Each electrode's place in pixels, across and down."""
        # The middle of each column of pixels, as the layout's x. Negated, it is each row's y.
        axis = ((np.arange(size, dtype=np.int32) + 0.5) / size - 0.5) / _UNIT_SHARE
        drawn, outline = _head_shape(layout, axis, -axis[:, np.newaxis], line / size / _UNIT_SHARE)
        cells = _cells_off_head(layout, axis)
        for cell in cells.values():
            drawn[cell] = True
        if cells:  # They need an outline too, or a white group would be lost on white paper.
            shifted = [np.roll(drawn, step, way) for step in (-line, line) for way in (0, 1)]
            outline |= np.any(shifted, axis=0) & ~drawn
        self._alpha = np.where(drawn | outline, _OPAQUE, np.uint32(0))
        self._outline = np.flatnonzero(outline)

        self._nearest, squared_distances = _nearest_electrodes(layout, self.centres, cells, size)
        dot_radius = max(size / 90, 0.5 * line)
        self._dots = np.flatnonzero(squared_distances < dot_radius**2)
        self._bare = _bare_scalp(layout, squared_distances, self._nearest)
        self._stripes = _diagonal_stripes(size, line)
        self._edges, self._sides = _edges_of_regions(self._nearest, drawn, line)
        self._touching = _touching_pairs(self._sides)

    def head(self, title: str, groups: Clusters, lost: Flags, before: Head | None = None) -> Head:
        """Choose the colours of a head's groups.

        A group keeps the colour that most of its members had `before`. Otherwise it takes one that
        is not on the head, or at least not beside it.
        """
        labels: list[int] = groups.tolist()
        sizes = Counter(labels)
        sizes.pop(_NOT_GROUPED, None)
        n_present = len(labels) - int(lost.sum())
        colour_of = {_NOT_GROUPED: NO_GROUP}
        for label, size in sizes.items():
            if size == 1:
                colour_of[label] = ALONE
            elif size == n_present:
                colour_of[label] = ALL_CHANNELS
        if before:
            n_members_with = Counter(zip(labels, before.colours.tolist(), strict=False))
            for (label, colour), n_members in n_members_with.most_common():
                is_free = colour in PALETTE and colour not in colour_of.values()
                if label not in colour_of and is_free and 2 * n_members > sizes[label]:
                    colour_of[label] = colour
        for label, _ in sizes.most_common():
            if label not in colour_of:
                colour_of[label] = self._new_colour(label, labels, colour_of)
        colours = np.where(lost, NO_DATA, [colour_of[label] for label in labels]).astype(np.uint32)
        return Head(title, groups, lost, colours)

    def picture(self, head: Head) -> Pixels:
        """Draw a head, as pixels of 0xAARRGGBB shaped (size, size)."""
        pixels = head.colours.take(self._nearest.ravel())
        if head.lost.any():
            pixels[(pixels == NO_DATA) & self._stripes] = NO_GROUP
        groups_at_edges = head.groups.take(self._sides)
        is_between_groups = (groups_at_edges[1:] != groups_at_edges[0]).any(axis=0)
        pixels[self._edges[is_between_groups]] = _BORDER
        pixels[self._bare] = _BARE_SCALP
        pixels[self._dots] = np.where(pixels[self._dots] == NO_GROUP, _OUTLINE, _BORDER)
        pixels[self._outline] = _OUTLINE
        return np.asarray(pixels.reshape(self._nearest.shape) | self._alpha)

    def _new_colour(self, label: int, labels: list[int], colour_of: dict[int, int]) -> int:
        """Return an unused colour, or else the least used one that is not beside this group."""
        n_uses = Counter(colour_of.values())
        for colour in PALETTE:
            if colour not in n_uses:
                return colour
        beside = set()
        for first, second in self._touching:
            if labels[first] == label:
                beside.add(colour_of.get(labels[second]))
            elif labels[second] == label:
                beside.add(colour_of.get(labels[first]))
        return min(PALETTE, key=lambda colour: (colour in beside, n_uses[colour]))


_Cell = tuple[NDArray[np.intp], ...]
"""The rows and the columns of a rectangle of pixels, as `np.ix_` gives them."""


def _head_shape(layout: Layout, x: Floats, y: Floats, line: float) -> tuple[Flags, Flags]:
    """Flag the points inside the head, and those on its outline or nose. Units are the layout's."""
    radius = layout.head_radius
    up = y - layout.head_y
    squared = x**2 + up**2
    inside = squared < radius**2
    within_line = squared < (radius + line) ** 2
    nose = (np.abs(x) < 1.11 * radius - up) & (up > 0.9 * radius)
    outline = (within_line | nose) & ~inside & (radius > 0)
    return inside, outline


def _cells_off_head(layout: Layout, axis: Floats) -> dict[int, _Cell]:
    """Return the square of each channel that has no place on the head, and so lies in a grid."""
    half_cell = 1 + layout.xy[~layout.on_head, 0].min(initial=0)  # The grid begins at -1.
    cells = {}
    for channel in np.flatnonzero(~layout.on_head).tolist():
        x, y = layout.xy[channel]
        cells[channel] = np.ix_(abs(axis + y) <= half_cell, abs(axis - x) <= half_cell)
    return cells


def _nearest_electrodes(
    layout: Layout, centres: Floats, cells: dict[int, _Cell], size: int
) -> tuple[NDArray[np.uint8], NDArray[np.int32]]:
    """Return each pixel's nearest electrode, and its squared distance. Both are (size, size).

    For speed the two are packed into one key, with the channel in the low byte. The least key then
    names the nearest. A channel off the head has the whole of its cell, and nothing else.
    """
    steps = np.arange(size, dtype=np.int32)
    offsets = steps - centres.T[..., np.newaxis].astype(np.int32)  # (2, channels, size)
    across, down = offsets**2 << _CHANNEL_BITS
    least = np.full((size, size), 1 << 30, dtype=np.int32)
    keys = np.empty_like(least)
    for channel in np.flatnonzero(layout.on_head).tolist():
        np.add(across[channel] + channel, down[channel, :, np.newaxis], out=keys)
        np.minimum(least, keys, out=least)
    for channel, (rows, columns) in cells.items():
        least[rows, columns] = across[channel][columns] + down[channel][rows] + channel
    return least.astype(np.uint8), least >> _CHANNEL_BITS


def _bare_scalp(
    layout: Layout, squared_distances: NDArray[np.int32], nearest: NDArray[np.uint8]
) -> NDArray[np.intp]:
    """Find the pixels of the head that lie beyond every region. With many electrodes, none do."""
    if layout.on_head.sum() >= _FEWEST_TO_FILL:
        return np.empty(0, dtype=np.intp)
    radius = _DISC_RADIUS * layout.head_radius * _UNIT_SHARE * len(nearest)
    return np.flatnonzero((squared_distances > radius**2) & layout.on_head[nearest])


def _diagonal_stripes(size: int, line: int) -> Flags:
    """Flag the pixels that are dark in a striped region: two diagonal bands in every three."""
    diagonals = np.arange(2 * size) // (1.5 * line) % 3 > 0
    return sliding_window_view(diagonals, size)[:size].ravel()


def _edges_of_regions(
    nearest: NDArray[np.uint8], drawn: Flags, line: int
) -> tuple[NDArray[np.intp], NDArray[np.uint8]]:
    """Find the pixels where two regions meet, and so where a border may be drawn.

    Also return five electrodes for each, shaped (5, pixels): its own, and those of the pixels half
    a line away on its four sides.
    """
    steps = (line // 2 - line, line // 2)
    shifted = [np.roll(nearest, step, way) for step in steps for way in (0, 1)]
    around = np.array([nearest, *shifted]).reshape(5, -1)
    edges = np.flatnonzero((around != around[0]).any(axis=0) & drawn.ravel())
    return edges, around[:, edges]


def _touching_pairs(sides: NDArray[np.uint8]) -> list[tuple[int, int]]:
    """Return the pairs of electrodes whose regions touch, from the electrodes around each edge."""
    packed = np.unique(sides[0].astype(int) << _CHANNEL_BITS | sides[1:])
    return [divmod(pair, 1 << _CHANNEL_BITS) for pair in packed.tolist()]


def groups_in_words(head: Head, names: Sequence[str]) -> list[Message]:
    """Describe a head: a line for each group, the largest first, and then the other electrodes."""

    def names_of(members: Flags) -> str:
        return ", ".join(names[channel] for channel in np.flatnonzero(members).tolist())

    groups = head.groups
    sizes = Counter(groups[groups >= 0].tolist())
    lines = []
    for label, size in sizes.most_common():
        if size > 1:
            members = groups == label
            lines.append(
                Message(
                    "In phase: {channels} (label {label})",
                    channels=names_of(members),
                    label=_wrapped_label(members),
                )
            )
    others = {
        ALONE: np.isin(groups, [label for label, size in sizes.items() if size == 1]),
        NO_GROUP: (groups < 0) & ~head.lost,
        NO_DATA: head.lost,
    }
    for colour, members in others.items():
        if members.any():
            lines.append(joined([KEY[colour], names_of(members)], ": ", keep_empty=True))
    return lines


def _wrapped_label(members: Flags) -> str:
    label = cluster_label(np.flatnonzero(members).tolist(), len(members))
    return " ".join(textwrap.wrap(label, _LABEL_WRAP))
