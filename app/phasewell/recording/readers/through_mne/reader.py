"""Making a recording of what MNE-Python reads: FIF, EEGLAB, GDF, Neuroscan, EGI and others."""

import io
import warnings
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from phasewell.arrays import Signal
from phasewell.errors import UserError
from phasewell.recording.base import SIMULATED_NOTE, Recording, warned
from phasewell.recording.readers import limits
from phasewell.recording.readers.disk import opened
from phasewell.recording.readers.fif_tags import LAST_TAG
from phasewell.recording.readers.joins import marks_join
from phasewell.recording.readers.through_mne import fif
from phasewell.recording.readers.through_mne.breaks import with_breaks
from phasewell.recording.readers.through_mne.formats import read_raw, unreadable
from phasewell.recording.readers.timeline import Load, event_at
from phasewell.recording.readers.triggers import with_trigger_events
from phasewell.stream import Channel, Event, StreamInfo
from phasewell.stream.channels.kinds import kind_by_name, kind_by_type
from phasewell.stream.channels.names import tidy_names
from phasewell.stream.channels.units import LAPLACIAN_UNIT, LAPLACIAN_UNITS_PER_SI
from phasewell.stream.info import ChannelKind

_SUMMED_TRIGGERS = ("STI101", "STI 014")
"""Trigger channels that hold the single trigger lines beside them as their bits."""
_NEDF_RECORD_SAMPLES = 5
"""MNE reads a Neuroelectrics file only from the start of a record."""
_UNITS_BY_TYPE = {"mag": "T", "grad": "T/m", "gsr": "S", "temperature": "°C", "csd": LAPLACIAN_UNIT}
_FACTORS_BY_UNIT = {"µV": 1e6, LAPLACIAN_UNIT: LAPLACIAN_UNITS_PER_SI}
"""What takes a value of MNE's, which is in SI units, to each of our units that is not."""
_NO_VALUE = ("n/a", "nan", "None")
"""What MNE-BIDS and pandas put among an annotation's extras for an empty cell."""
_NYQUIST_SHARE = 0.4999
"""A low-pass from this share of the rate up is half the rate, which is MNE's word for none."""


def open_through_mne(path: Path) -> Recording:
    """Open any file of MNE's but a FIF."""
    with _remarks_silenced():
        with _errors_explained(path):
            raw, doubts = read_raw(path)
        return warned(recording_of(path, raw, is_fif=False), *doubts)


def open_fif(path: Path) -> Recording:
    """Open a FIF file, with its later parts and any file of events beside it."""
    fif.check_holds_recording(path)
    with _remarks_silenced():
        with _errors_explained(path):
            raw, missing_part = fif.read_fif(path)
        recording = fif.with_parts_told(recording_of(path, raw, is_fif=True), missing_part)
        return fif.with_events_beside(recording, raw.first_samp)


@contextmanager
def _remarks_silenced() -> Iterator[None]:
    """MNE's remarks are for programmers, and some go to standard output."""
    with warnings.catch_warnings(action="ignore"), redirect_stdout(io.StringIO()):
        yield


@contextmanager
def _errors_explained(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError:
        raise
    except Exception as error:  # MNE's readers raise every kind of error on a damaged file.
        raise UserError(unreadable(path, error)) from error


def recording_of(path: Path, raw: Any, is_fif: bool) -> Recording:
    """Return a recording that reads its samples from an `mne.io.Raw` as they are needed."""
    sfreq = _sfreq(raw, is_fif)
    limits.check_sfreq(path, sfreq)
    limits.check_channel_count(path, len(raw.ch_names))
    limits.check_duration(path, raw.n_times / sfreq)
    channels = _channels(raw)
    load = _loader(path, raw, channels)
    n_samples = _readable_samples(path, load, int(raw.n_times))
    is_cut_short = n_samples < raw.n_times or (is_fif and _lacks_last_tag(raw.filenames[-1]))
    lowpass_hz = float(raw.info["lowpass"] or 0)
    info = StreamInfo(
        path.name,
        sfreq,
        channels,
        simulated=SIMULATED_NOTE in (raw.info["description"] or ""),
        lowpass_hz=lowpass_hz if 0 < lowpass_hz < _NYQUIST_SHARE * sfreq else None,
        mains_hz=float(raw.info["line_freq"] or 0) or None,
        warnings=(limits.cut_short(path, n_samples / sfreq),) if is_cut_short else (),
    )
    events = _events(raw, sfreq)
    recording = Recording(path, info, n_samples, events, load, started=raw.info["meas_date"])
    bad_channels = [info.names[raw.ch_names.index(name)] for name in raw.info["bads"]]
    if bad_channels:
        recording = replace(recording, _load_bad_channels=lambda: bad_channels)
    recording = with_breaks(recording, raw)
    return with_trigger_events(recording, _summed_trigger_rows(info))


def _sfreq(raw: Any, is_fif: bool) -> float:
    if is_fif:
        # FIF stores the rate as a float32, whose shortest spelling is the rate that was meant.
        return float(str(np.float32(raw.info["sfreq"])))
    return float(raw.info["sfreq"])


def _loader(path: Path, raw: Any, channels: tuple[Channel, ...]) -> Load:
    """Return a function that reads samples from the Raw, with its volts as microvolts."""
    scale = np.array([[_FACTORS_BY_UNIT.get(channel.unit, 1.0)] for channel in channels])
    is_nedf = path.suffix.lower() == ".nedf"

    def load(start: int, stop: int) -> Signal:
        n_before = start % _NEDF_RECORD_SAMPLES if is_nedf else 0
        try:
            data = raw.get_data(start=start - n_before, stop=stop, verbose="error")
        except Exception as error:
            raise UserError(unreadable(path, error)) from error
        return np.asarray(data[:, n_before:] * scale, dtype=np.float32)

    return load


def _readable_samples(path: Path, load: Load, n_claimed: int) -> int:
    """Find out how many samples the file really has, by bisection if the last is missing.

    MNE believes the header, and fails only on reading past the end of a file cut short.
    """

    def is_missing(sample: int) -> bool:
        try:
            with np.errstate(all="ignore"):
                load(sample, sample + 1)
        except UserError:
            if sample == 0:
                raise
            return True
        return False

    if n_claimed <= 0:
        raise limits.no_samples(path)
    if not is_missing(n_claimed - 1):
        return n_claimed
    return bisect_left(range(n_claimed), True, key=is_missing)


def _lacks_last_tag(path: Path) -> bool:
    if path.suffix.lower() == ".gz":  # That would not have unpacked.
        return False
    with opened(path) as file:
        file.seek(-len(LAST_TAG), io.SEEK_END)
        return file.read() != LAST_TAG


def _channels(raw: Any) -> tuple[Channel, ...]:
    from mne.io.constants import FIFF

    channels = []
    described = zip(tidy_names(raw.ch_names), raw.get_channel_types(), raw.info["chs"], strict=True)
    for name, mne_type, mne_channel in described:
        is_voltage = mne_channel["unit"] == FIFF.FIFF_UNIT_V and mne_type != "stim"
        unit = "µV" if is_voltage else _UNITS_BY_TYPE.get(mne_type, "n/a")
        channels.append(Channel(name, _kind(name, mne_type), unit))
    return tuple(channels)


def _kind(name: str, mne_type: str) -> ChannelKind:
    # Where a format has no channel types MNE calls everything EEG, and the name has to tell.
    if mne_type == "eeg":
        return kind_by_name(name)
    kind = kind_by_type(mne_type)
    if kind == "aux" and kind_by_name(name) == "trigger":
        return "trigger"
    return kind


def _summed_trigger_rows(info: StreamInfo) -> list[int] | None:
    """Return the row of the one channel that sums up the triggers, or None to read them all."""
    for name in _SUMMED_TRIGGERS:
        if name in info.names:
            return [info.names.index(name)]
    return None


def _events(raw: Any, sfreq: float) -> tuple[Event, ...]:
    annotations = raw.annotations
    onsets_s = annotations.onset - raw.first_time
    durations_s = np.nan_to_num(annotations.duration)
    events = []
    for onset_s, duration_s, label, extras in zip(
        onsets_s, durations_s, annotations.description, annotations.extras, strict=True
    ):
        event = event_at(float(onset_s), float(duration_s), str(label), sfreq)
        texts = ((name, str(value)) for name, value in extras.items())
        details = tuple((name, text) for name, text in texts if text not in _NO_VALUE)
        event = replace(event, details=details)
        if marks_join(event):
            event = replace(event, fraction=float(onset_s) * sfreq - event.sample)
        events.append(event)
    return tuple(events)
