"""Drawing a grid of scalp maps: a row for each frequency and a column for each window."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import EllipseCollection, LineCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from numpy.typing import NDArray

from phasewell.analysis.maps.figures.panels import FREQUENCY, TITLE_IN, add_axes, bare_axes
from phasewell.analysis.maps.figures.region_image import RegionImage, draw_key
from phasewell.arrays import Flags, Floats
from phasewell.stream.channels.montage import Layout, head_outline, usual_spacing

_LAYOUT_SCALE = 0.44  # From a layout's coordinates to those of the grid, whose cells are 1 wide.

# The figure's measures, in inches.
_GRID_IN = 3.6  # The longer side of the grid, as far as the size of a cell allows.
_LEAST_CELL_IN = 0.5
_MOST_CELL_IN = 1.2
_LEFT_IN = 0.7
_BOTTOM_IN = 0.55
_KEY_WIDTH_IN = 1.45
_KEY_HEIGHT_IN = 2.2
_LEAST_WIDTH_IN = 6.0
_TICK_IN = 0.05
_EDGE_IN = 0.08  # From the figure's edge to the name of an axis.
_ROOMY_CELL_IN = 0.7  # With smaller cells, only every second one has its time written.

_HEAD_FILL = "#dde1e6"
_HEAD_EDGE = "#aab1bb"


class HeadGrid:
    """A figure with a head for each frequency and window, and a key to its right.

    Frequencies rise upward, and each nose points up. `edges_s` bound the windows. Fill it once,
    with `show_labels` or with `show_values`.
    """

    def __init__(self, layout: Layout, freqs: Floats, edges_s: Floats, time_label: str) -> None:
        self._layout = layout
        self._freqs = freqs
        self._edges_s = edges_s
        n_rows = len(freqs)
        n_columns = len(edges_s) - 1

        cell_in = min(max(_GRID_IN / max(n_rows, n_columns), _LEAST_CELL_IN), _MOST_CELL_IN)
        width_in = cell_in * n_columns
        height_in = cell_in * n_rows
        self._right_in = _LEFT_IN + width_in
        self._top_in = _BOTTOM_IN + max(height_in, _KEY_HEIGHT_IN)
        figure_width_in = max(self._right_in + _KEY_WIDTH_IN, _LEAST_WIDTH_IN)
        self.figure = Figure(figsize=(figure_width_in, self._top_in + TITLE_IN))
        self._axes = bare_axes(self.figure, _LEFT_IN, self._top_in - height_in, width_in, height_in)
        self._label_axes(time_label, cell_in)

        corners = np.stack(np.meshgrid(np.arange(n_columns), np.arange(n_rows)), axis=-1)
        self._centres = corners + 0.5  # (rows, columns, 2)
        self._dot_diameter = _dot_diameter(layout)

    def show_labels(self, labels: Flags, lost: Flags) -> None:
        """Draw clusters as regions, from labels (frequencies, windows, channels, members).

        `lost` is (frequencies, windows, channels), and marks the electrodes that had no data.
        """
        key = self._add_key_axes(gap_in=0.15, width_in=1.25)
        image = RegionImage(self._axes, self._layout, self._freqs, self._edges_s, labels, lost)
        self._axes.add_artist(image)
        draw_key(key)

    def show_values(
        self,
        values: NDArray[Any],
        colour_map: str,
        limits: tuple[float, float],
        label: str,
        ringed: Flags | None = None,
    ) -> None:
        """Draw a coloured dot for each of the values (frequencies, windows, channels).

        A dot with no value is left out. If `ringed` is given, the dots without a ring shrink.
        """
        self._draw_heads()
        scale = ScalarMappable(Normalize(*limits), colour_map)
        colours = scale.to_rgba(values.ravel())
        if ringed is None:
            self._draw_dots(1.0, facecolors=colours, linewidths=0)
        else:
            ring_widths = np.where(ringed.ravel(), 4 * self._dot_diameter, 0)
            sizes = np.where(ringed.ravel(), 1.0, 0.7)
            self._draw_dots(sizes, facecolors=colours, edgecolors="black", linewidths=ring_widths)
        key = self._add_key_axes(gap_in=0.2, width_in=0.14)
        bar = self.figure.colorbar(scale, cax=key, label=label)
        if values.dtype.kind == "i":  # Counts get whole numbers for ticks.
            most = limits[1]
            bar.set_ticks(range(0, int(most) + 1, math.ceil(most / 6)))

    def _label_axes(self, time_label: str, cell_in: float) -> None:
        """Write the ticks and names of the axes. Matplotlib's own ticks take half a grid's time."""
        axes = self._axes
        n_rows = len(self._freqs)
        n_columns = len(self._edges_s) - 1
        axes.set(xlim=(0, n_columns), ylim=(0, n_rows))
        tick = _TICK_IN / cell_in
        marks = []
        for row, freq_hz in enumerate(self._freqs):
            marks.append([(-tick, row + 0.5), (0, row + 0.5)])
            axes.text(-2 * tick, row + 0.5, f"{freq_hz:.3g}", ha="right", va="center_baseline")
        for column in range(0, n_columns + 1, 1 if cell_in > _ROOMY_CELL_IN else 2):
            marks.append([(column, -tick), (column, 0)])
            edge_s = round(self._edges_s[column], 3) + 0  # Adding 0 makes a negative zero plain.
            axes.text(column, -2 * tick, f"{edge_s:.7g}", ha="center", va="top")
        lines = LineCollection(marks, colors="black", linewidths=0.8, clip_on=False)
        axes.add_collection(lines, autolim=False)
        left = (_EDGE_IN - _LEFT_IN) / cell_in
        axes.text(left, n_rows / 2, FREQUENCY, rotation=90, ha="left", va="center")
        axes.text(
            n_columns / 2, (_EDGE_IN - _BOTTOM_IN) / cell_in, time_label, ha="center", va="bottom"
        )

    def _add_key_axes(self, gap_in: float, width_in: float) -> Axes:
        left_in = self._right_in + gap_in
        return add_axes(
            self.figure, left_in, self._top_in - _KEY_HEIGHT_IN, width_in, _KEY_HEIGHT_IN
        )

    def _draw_heads(self) -> None:
        outlines = list(
            self._centres.reshape(-1, 1, 2) + _LAYOUT_SCALE * head_outline(self._layout)
        )
        heads = PolyCollection(
            outlines, facecolors=_HEAD_FILL, edgecolors=_HEAD_EDGE, linewidths=0.4
        )
        heads.set_clip_on(False)
        self._axes.add_collection(heads, autolim=False)

    def _draw_dots(self, sizes: Floats | float, **style: Any) -> None:
        """Draw every electrode of every head. `sizes` are shares of the full diameter."""
        places = self._centres[:, :, np.newaxis] + _LAYOUT_SCALE * self._layout.xy
        diameters = sizes * self._dot_diameter
        dots = EllipseCollection(
            widths=diameters,
            heights=diameters,
            angles=0,
            units="xy",
            offsets=places.reshape(-1, 2),
            offset_transform=self._axes.transData,
            **style,
        )
        self._axes.add_collection(dots, autolim=False)


def _dot_diameter(layout: Layout) -> float:
    """Size the dots so that the usual electrode's just misses that of its nearest neighbour."""
    return _LAYOUT_SCALE * min(0.98 * usual_spacing(layout), 0.37)
