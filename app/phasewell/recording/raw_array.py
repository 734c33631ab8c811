"""Building an MNE-Python `RawArray` from samples and events, for `Recording.to_mne`.

MNE is slow to import, so each function here imports it only when it is called.
"""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phasewell.arrays import Signal
from phasewell.recording.statuses import missing_covers
from phasewell.stream import Channel, Event, StreamInfo
from phasewell.stream.channels.units import LAPLACIAN_UNIT, LAPLACIAN_UNITS_PER_SI

_MNE_TYPES = {"trigger": "stim", "aux": "misc"}
"""The kinds of channel that MNE has another name for."""
_SI_FACTORS = {"µV": 1e-6, LAPLACIAN_UNIT: 1 / LAPLACIAN_UNITS_PER_SI}
"""What takes a value in each of these units to MNE's unit for it."""
_RESERVED_DETAILS = ("onset", "duration", "description", "ch_names")
"""An annotation's own fields, which cannot be among its extras."""


def build_raw_array(
    info: StreamInfo,
    *,
    n_samples: int,
    chunks: Iterable[Signal],
    events: Sequence[Event],
    bad_channels: Iterable[str],
    started: datetime | None,
    description: str | None,
    path: Path,
) -> Any:
    """Return an `mne.io.RawArray` of `chunks`, each shaped (channels, samples).

    Microvolts become volts, and a start with no time zone is taken for UTC. Each marked trial gets
    a cover, if it has none, so that MNE leaves it out.
    """
    import mne

    mne_info = _mne_info(info, bad_channels, description)
    raw = mne.io.RawArray(_in_mne_units(info, n_samples, chunks), mne_info, verbose="error")
    if started:
        in_utc = started.astimezone(UTC) if started.tzinfo else started.replace(tzinfo=UTC)
        raw.set_meas_date(in_utc)
    if path.is_file():
        raw.filenames = [path.resolve()]
    with_covers = sorted([*events, *missing_covers(events)])
    return raw.set_annotations(_annotations(with_covers, info.sfreq), verbose="error")


def _mne_info(info: StreamInfo, bad_channels: Iterable[str], description: str | None) -> Any:
    import mne
    from mne.io.constants import FIFF

    types = [_mne_type(channel) for channel in info.channels]
    mne_info = mne.create_info(list(info.names), info.sfreq, types, verbose="error")
    units = {"µV": FIFF.FIFF_UNIT_V, LAPLACIAN_UNIT: FIFF.FIFF_UNIT_V_M2}
    for mne_channel, channel in zip(mne_info["chs"], info.channels, strict=True):
        mne_channel["unit"] = units.get(channel.unit, FIFF.FIFF_UNIT_NONE)
    bad_rows = {info.find(name) for name in bad_channels}
    mne_info["bads"] = [name for row, name in enumerate(info.names) if row in bad_rows]
    mne_info["line_freq"] = info.mains_hz
    mne_info["description"] = description
    return mne_info


def _mne_type(channel: Channel) -> str:
    if channel.unit == LAPLACIAN_UNIT:
        return "csd"
    return _MNE_TYPES.get(channel.kind, channel.kind)


def _in_mne_units(
    info: StreamInfo, n_samples: int, chunks: Iterable[Signal]
) -> NDArray[np.float64]:
    """Gather the chunks into one array, with voltages in volts."""
    data = np.empty((len(info.channels), n_samples))
    start = 0
    for chunk in chunks:
        stop = start + chunk.shape[1]
        data[:, start:stop] = chunk
        start = stop
    data *= np.array([[_SI_FACTORS.get(channel.unit, 1.0)] for channel in info.channels])
    return data


def _annotations(events: Sequence[Event], sfreq: float) -> Any:
    import mne

    extras = [
        {name: value for name, value in event.details if name not in _RESERVED_DETAILS}
        for event in events
    ]
    return mne.Annotations(
        onset=[event.sample / sfreq for event in events],
        duration=[event.n_samples / sfreq for event in events],
        description=[event.label for event in events],
        extras=extras,
    )
