"""Finding a filter in g.tec's tables by its edges, since the numbering varies between versions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from phasewell.stream import SettingError
from phasewell_drivers.gusbamp.settings import Band

_BUTTERWORTH = 1
_TOLERANCE_HZ = 1e-4  # The edges are stored as float32.


@dataclass(frozen=True)
class Filter:
    number: int
    sfreq: float
    band: Band
    order: float
    family: float


def filter_number(table: Sequence[Filter], key: str, band: Band, sfreq: int, off: int) -> int:
    """Of several with these edges, the steepest Butterworth. `off` is the number for no filter."""
    if not any(band):
        return off
    offered = [entry for entry in table if entry.sfreq == sfreq]
    fitting = [entry for entry in offered if math.dist(entry.band, band) < _TOLERANCE_HZ]
    if not fitting:
        bands = ", ".join(dict.fromkeys(band_text(entry.band) for entry in offered))
        raise SettingError(
            key,
            f"the g.USBamp has no filter {band_text(band)} at {sfreq} Hz. "
            f"Choose from: {f'{bands}, or ' if bands else ''}[0, 0] for none.",
        )
    return max(fitting, key=lambda entry: (entry.family == _BUTTERWORTH, entry.order)).number


def band_text(band: Band) -> str:
    return f"[{band[0]:g}, {band[1]:g}]"
