"""Heads with few electrodes, which are drawn as discs."""

import numpy as np
import pytest

from phasewell.analysis.scalp_regions import ALL_CHANNELS, Regions
from phasewell.stream.channels.montage import layout
from phasewell_drivers.synthetic.subject import CHANNELS

SIZE = 100


@pytest.mark.parametrize(
    ("names", "least", "most"),
    [(("F3", "F4", "C3", "C4", "P3", "P4"), 0.25, 0.4), (CHANNELS, 0.95, 1.01)],
    ids=["six", "thirty-two"],
)
def test_only_many_electrodes_fill_the_head(names, least, most):
    regions = Regions(layout(names), SIZE)
    head = regions.head("", np.zeros(len(names), np.int16), np.zeros(len(names), bool))
    n_coloured = (regions.picture(head) == 0xFF000000 | ALL_CHANNELS).sum()
    assert least < n_coloured / (np.pi * (0.45 * SIZE) ** 2) < most
