"""Where electrodes lie on the head, and where to draw them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from phasewell.arrays import Flags, Floats
from phasewell.stream.channels.names import electrode, modern
from phasewell.stream.channels.numbering import numbered_like_places

_MONTAGE = "spherical_1005"
_EARS = {
    "A1": (-0.98, 0.0, -0.2),
    "A2": (0.98, 0.0, -0.2),
    "M1": (-0.88, -0.43, -0.2),
    "M2": (0.88, -0.43, -0.2),
}
"""MNE's spherical montage leaves out ears and mastoids. These are our own rough places for them."""

_OUTERMOST_RADIUS = 0.88
"""How far out the lowest electrode is drawn, as a share of the head's radius."""
_LEAST_OUTERMOST_ANGLE = math.radians(72)
"""Electrodes that are all nearer to the vertex than this are not spread out to the outline."""
_LEAST_COLUMNS_BELOW_HEAD = 8
_NOSE_ANGLE = 0.17  # The nose leaves the outline this many radians either side of the top,
_NOSE_TIP = (0, 1.12)  # and ends here, on a head of radius 1.


@dataclass(frozen=True)
class Layout:
    """Where to draw each channel: on a head seen from above, or else in a grid."""

    xy: Floats
    """Shaped (channels, 2), within -1..1: x to the right ear and y to the nose."""
    on_head: Flags
    """For each channel, whether it lies on the head. The others lie in the grid."""
    head_radius: float
    """It is 0 when no head is to be drawn."""
    head_y: float = 0.0
    """The height of the head's centre."""


def head_positions(names: Sequence[str]) -> Floats:
    """Return unit vectors shaped (channels, 3): x right, y front, z up.

    Unknown names get NaN, and so do those that the others show to be numbers on a cap.
    """
    numbered = numbered_like_places(names)
    known = _standard_positions()
    unknown = (math.nan, math.nan, math.nan)
    sites = [None if name in numbered else electrode(name) for name in names]
    places = [known.get(modern(site or ""), unknown) for site in sites]
    positions = np.array(places, dtype=np.float64).reshape(len(names), 3)
    return np.asarray(positions / np.linalg.norm(positions, axis=1, keepdims=True))


def layout(names: Sequence[str]) -> Layout:
    """Lay channels out on a head seen from above, with those of unknown place in a grid below."""
    positions = head_positions(names)
    on_head = np.isfinite(positions[:, 0])
    if 2 * on_head.sum() < len(names):
        return _grid_alone(len(names))
    xy = np.zeros((len(names), 2))
    xy[on_head] = _from_above(positions[on_head])
    if on_head.all():
        return Layout(xy, on_head, head_radius=1.0)
    return _with_grid_below(xy, on_head)


def usual_spacing(layout: Layout) -> float:
    """Return the median distance from an electrode to its nearest neighbour."""
    distances = np.linalg.norm(layout.xy[:, np.newaxis] - layout.xy, axis=2)
    np.fill_diagonal(distances, 2)  # No electrode is its own neighbour.
    return float(np.median(distances.min(axis=1)))


def head_outline(layout: Layout) -> Floats:
    """Return the corners of a head with its nose, or of a square if the layout has no head."""
    if not layout.head_radius:
        return np.asarray(1.05 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]))
    angles = np.linspace(_NOSE_ANGLE, 2 * math.pi - _NOSE_ANGLE, 48)
    circle = np.column_stack([np.sin(angles), np.cos(angles)])
    with_nose = np.vstack([circle, _NOSE_TIP])
    return np.asarray(1.04 * layout.head_radius * with_nose + (0, layout.head_y))


def _grid_alone(n_channels: int) -> Layout:
    n_columns = math.ceil(math.sqrt(n_channels))
    on_head = np.zeros(n_channels, dtype=bool)
    return Layout(_grid(n_channels, n_columns), on_head, head_radius=0.0)


def _with_grid_below(xy: Floats, on_head: Flags) -> Layout:
    """Shrink the head and move it up, to make room for a grid of the other channels."""
    n_others = int((~on_head).sum())
    n_columns = max(_LEAST_COLUMNS_BELOW_HEAD, math.ceil(2 * math.sqrt(n_others)))
    n_rows = math.ceil(n_others / n_columns)
    grid_height = 2 * n_rows / n_columns
    head_radius = 1 - grid_height / 2
    head_y = grid_height / 2
    xy = xy * head_radius + (0.0, head_y)
    xy[~on_head] = _grid(n_others, n_columns) - (0.0, 2 - grid_height)
    return Layout(xy, on_head, head_radius, head_y)


def _from_above(positions: Floats) -> Floats:
    """Project unit vectors onto a plane, with the lowest electrode just inside the outline.

    This is the azimuthal equidistant projection: the radius grows with the angle from the vertex.
    """
    polar = np.arccos(np.clip(positions[:, 2], -1, 1))
    azimuth = np.arctan2(positions[:, 1], positions[:, 0])
    outermost_angle = max(float(polar.max(initial=0)), _LEAST_OUTERMOST_ANGLE)
    radius = _OUTERMOST_RADIUS * polar / outermost_angle
    return np.column_stack([radius * np.cos(azimuth), radius * np.sin(azimuth)])


def _grid(n_cells: int, n_columns: int) -> Floats:
    """Return the centres of square cells that fill the width -1..1, row by row from the top."""
    row, column = np.divmod(np.arange(n_cells), n_columns)
    x = (2 * column + 1) / n_columns - 1
    y = 1 - (2 * row + 1) / n_columns
    return np.column_stack([x, y])


@cache
def _standard_positions() -> dict[str, tuple[float, ...]]:
    """Return the places of MNE's spherical 10-5 montage, and of the ears.

    Importing MNE is slow, so its table is read from its file, if that lies where it is known to.
    """
    try:
        places = _read_mne_table()
    except (OSError, ValueError):
        import mne

        montage = mne.channels.make_standard_montage(_MONTAGE).get_positions()
        places = {name: tuple(place) for name, place in montage["ch_pos"].items()}
        places["Nz"] = tuple(montage["nasion"])
    return places | _EARS


def _read_mne_table() -> dict[str, tuple[float, ...]]:
    """Read the montage's file, whose rows after the first are a name, x, y and z."""
    spec = find_spec("mne")
    if spec is None or spec.origin is None:
        raise FileNotFoundError("mne")
    table = Path(spec.origin).parent / "channels" / "data" / "montages" / f"{_MONTAGE}.tsv"
    rows = (line.split("\t") for line in table.read_text(encoding="utf-8").splitlines()[1:])
    return {name: (float(x), float(y), float(z)) for name, x, y, z in rows}
