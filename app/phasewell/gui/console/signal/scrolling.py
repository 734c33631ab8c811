"""The picture of the live traces, which is moved along and drawn only where it is new."""

import math
from dataclasses import dataclass

import numpy as np

from phasewell.analysis.scalp_regions import Pixels
from phasewell.engine.threads.mapper import MapFrame
from phasewell.gui.console.signal.offsets import channel_means
from phasewell.gui.console.signal.raster import draw_traces


@dataclass(frozen=True)
class TraceStyle:
    """All but the signal that the picture depends on. Lengths are in the screen's own pixels."""

    height: int
    width: int
    samples_across: float
    first_row_y: float
    row_pitch: float
    scale_uv: float
    """The microvolts from one row to the next."""
    channels: tuple[int, ...]
    colours: tuple[int, ...]
    """Each channel's, as 0xAARRGGBB."""
    background: int


class ScrollingTraces:
    """Keeps the picture of the latest frame.

    Columns of pixels lie on the absolute sample index, so a later frame's picture is an earlier
    one's moved by a whole number of them.
    """

    def __init__(self) -> None:
        self._pixels = np.empty((0, 0), np.uint32)
        self._frame: MapFrame | None = None
        self._style: TraceStyle | None = None
        # Drawing nothing loads the compiled kernel now, and not with the first frame.
        no_traces = np.empty((0, 0), np.float32)
        draw_traces(self._pixels, no_traces, np.empty(0, np.uint32), np.ones(2), np.ones(2))

    def picture(self, frame: MapFrame, style: TraceStyle) -> Pixels:
        """Return a frame's picture, shaped (height, width). The next call overwrites it."""
        per_sample = style.width / style.samples_across
        right = round(frame.stop * per_sample)
        n_new = style.width
        earlier = self._frame
        if earlier and style == self._style and _only_goes_on(earlier, frame):
            # The line that follows the earlier frame's last point is new too.
            last_point = earlier.stop - earlier.trace_step
            n_new = min(right - math.floor(last_point * per_sample), style.width)
            self._move_left(min(right - round(earlier.stop * per_sample), style.width))
        elif self._pixels.shape != (style.height, style.width):
            self._pixels = np.empty((style.height, style.width), np.uint32)
        self._pixels[:, style.width - n_new :] = _columns(frame, style, range(right - n_new, right))
        self._frame = frame
        self._style = style
        return self._pixels

    def _move_left(self, n_columns: int) -> None:
        """Move the picture. What wraps round to the right edge is drawn over afterwards."""
        flat = self._pixels.ravel()
        flat[: len(flat) - n_columns] = flat[n_columns:]


def _only_goes_on(earlier: MapFrame, later: MapFrame) -> bool:
    """Tell whether the later traces are the earlier ones with more at their end.

    Raw ones never are, since their mean is taken off.
    """
    is_filtered = later.trace_settings.band_hz is not None
    return is_filtered and later.trace_source is earlier.trace_source and later.stop >= earlier.stop


def _columns(frame: MapFrame, style: TraceStyle, columns: range) -> Pixels:
    """Draw these columns, which count from sample 0."""
    per_sample = style.width / style.samples_across
    step = frame.trace_step
    first_point = max(math.floor((columns.start / per_sample - frame.trace_start) / step) - 1, 0)
    traces = frame.traces[:, first_point:].take(style.channels, axis=0)
    if frame.trace_settings.band_hz is None:  # Offsets would put raw traces out of sight.
        traces -= channel_means(traces)
    traces /= style.scale_uv

    first_x = (frame.trace_start + first_point * step) * per_sample - columns.start
    across = np.array([first_x, step * per_sample])
    down = np.array([style.first_row_y, style.row_pitch])
    pixels = np.full((style.height, len(columns)), style.background, np.uint32)
    draw_traces(pixels, traces, np.array(style.colours, np.uint32), across, down)
    return pixels
