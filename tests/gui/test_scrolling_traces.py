"""The picture of the traces, which is only added to, against one that is drawn whole."""

from dataclasses import replace

import numpy as np
import pytest

from phasewell.dsp.chain import MapSettings
from phasewell.engine.threads.mapper import Mapper
from phasewell.engine.threads.trace_stage import TraceSettings
from phasewell.gui.console.signal.scrolling import ScrollingTraces, TraceStyle
from phasewell.stream import Block, Gap
from tests.signals import noise

RATE = 256
WHITE = 0xFFFFFFFF
STYLE = TraceStyle(
    height=90,
    width=433,
    samples_across=5 * RATE,
    first_row_y=15,
    row_pitch=30,
    scale_uv=50,
    channels=(0, 2, 3),
    colours=(WHITE,) * 3,
    background=0xFF000000,
)


def changing_frames():
    """Yield frames over blocks of many lengths, a gap, a marked channel and other filters."""
    mapper = Mapper(MapSettings(n_freqs=2, reference="average"), RATE, [0, 1, 2, 3], 0)
    data = noise(4, 60 * RATE)
    start = 0
    for turn, length in enumerate([1, 4, 0, 8, 3, 50, 1500, 4, 7] * 5):
        if turn == 12:
            mapper.marked = np.array([False, True, False, False])
        if turn in (21, 31):
            mapper.wanted_traces = TraceSettings(None if turn == 21 else (8.0, 30.0))
        stop = start + length
        mapper.take(Gap(start, stop) if turn == 5 else Block(start, data[:, start:stop]))
        mapper.publish()
        start = stop
        yield mapper.frame


@pytest.mark.parametrize("span_s", [1, 5])
def test_a_picture_that_has_scrolled_is_the_one_that_would_be_drawn_whole(span_s):
    style = replace(STYLE, samples_across=span_s * RATE)
    scrolling = ScrollingTraces()
    for frame in changing_frames():
        whole = ScrollingTraces().picture(frame, style)
        n_different = (scrolling.picture(frame, style) != whole).sum()
        assert n_different <= 0.002 * (whole == WHITE).sum()  # Rounding moves a pixel now and then.
    assert (whole == WHITE).any(axis=0)[:-4].all()
