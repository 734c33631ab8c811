"""Opening a BrainVision recording, even one of ours that was killed or is still being written."""

import re
from pathlib import Path

import numpy as np

from phasewell.arrays import Floats
from phasewell.errors import UserError
from phasewell.messages import Message, plural
from phasewell.recording.base import SIMULATED_NOTE, Recording, warned
from phasewell.recording.readers import limits
from phasewell.recording.readers.brainvision.markers import with_markers
from phasewell.recording.readers.brainvision.samples import binary_samples, find_data_file
from phasewell.recording.readers.brainvision.sections import (
    Sections,
    as_renamed,
    parse_count,
    read_sections,
    split_fields,
)
from phasewell.recording.readers.disk import number
from phasewell.recording.readers.through_mne.reader import open_through_mne
from phasewell.stream import Channel, StreamInfo
from phasewell.stream.channels.names import tidy_names
from phasewell.stream.channels.units import channel_in

SIGNATURE = re.compile(rb"(\xef\xbb\xbf)?\s*Brain ?Vision [\w -]{0,40}Header File")

_FILTER_ROW = re.compile(r"^\d+ .{1,80}? [µμun]?V +(?:DC|[\d.]+) +([\d.]+) +(\w+)", re.MULTILINE)
"""A row of the amplifier's table in the comment, which ends in low cut-off, high cut-off and notch.

The last two are captured.
"""

_FEWEST_ROUNDED_DIGITS = 6
"""A sampling interval with fewer digits than this is taken to be exact."""


def open_brainvision(path: Path) -> Recording:
    as_written = read_sections(path)
    header = as_renamed(path, as_written)
    info, gains = _describe(path, header)
    data_path = find_data_file(path, header)
    if header.common("DataFormat").upper() == "ASCII":
        if header != as_written:  # MNE would read the file that is named, which may be another's.
            raise UserError(
                Message("{path} was renamed. Correct DataFile and MarkerFile in it.", path=path)
            )
        through_mne = open_through_mne(path)
        recording = Recording(path, info, through_mne.n_samples, events=(), _load=through_mne.read)
    else:
        samples = binary_samples(path, header, data_path, gains)
        recording = Recording(path, info, samples.n_samples, events=(), _load=samples.load)
        if samples.is_cut_short:
            duration_s = samples.n_samples / info.sfreq
            recording = warned(recording, limits.cut_short(data_path, duration_s))
    # The samples were counted first, so a run under way has a marker for every gap among them.
    return with_markers(recording, header)


def _describe(path: Path, header: Sections) -> tuple[StreamInfo, Floats]:
    """Return the description of the recording, and the gain of each channel."""
    if header.common("DataType").upper() not in ("", "TIMEDOMAIN"):
        raise UserError(
            Message("{path} holds spectra. Export the signal in the time domain.", path=path)
        )
    n_channels = parse_count(path, "NumberOfChannels", header.common("NumberOfChannels"))
    limits.check_channel_count(path, n_channels)
    sfreq = _sfreq(path, header.common("SamplingInterval"))
    channels, gains, reference = _parse_channels(path, header, n_channels)

    filters = _FILTER_ROW.findall(header.comment)
    cutoffs_hz = [number(high_cutoff) for high_cutoff, _ in filters]
    notches_hz = [float(notch) for _, notch in filters if notch in ("50", "60")]
    info = StreamInfo(
        path.name,
        sfreq,
        channels,
        simulated=SIMULATED_NOTE in header.comment,
        lowpass_hz=limits.lowest_cutoff(cutoffs_hz, sfreq),
        mains_hz=notches_hz[0] if notches_hz else None,
        reference=reference,
    )
    return info, gains


def _sfreq(path: Path, interval_text: str) -> float:
    """Return the simplest rate that gives this interval in µs: 600 Hz, not 599.9999999999999."""
    interval_us = number(interval_text)
    if not interval_us:
        cause = Message("its SamplingInterval is {text!r}, not a duration", text=interval_text[:40])
        raise limits.damaged(path, cause)
    sfreq = 1e6 / interval_us
    limits.check_sfreq(path, sfreq)

    # The writer may have rounded the interval of a whole rate, as in 1666.67 for 600 Hz.
    digits = re.fullmatch(r"(\d+)[.,](\d+)", interval_text)
    if digits and len(digits[1] + digits[2]) >= _FEWEST_ROUNDED_DIGITS:
        whole_rate = round(sfreq)
        n_decimals = len(digits[2])
        if whole_rate and round(1e6 / whole_rate, n_decimals) == interval_us:
            return float(whole_rate)

    for n_decimals in range(16):
        rate = round(sfreq, n_decimals)
        if rate and 1e6 / rate == interval_us:
            return rate
    return sfreq


def _parse_channels(
    path: Path, header: Sections, n_channels: int
) -> tuple[tuple[Channel, ...], Floats, str | None]:
    """Return the channels, their gains, and the reference if all EEG channels name the same one.

    A channel's line is `Ch<number>=<name>,<reference>,<resolution>,<unit>`.
    """
    n_listed = len(header.section("Channel Infos"))
    if n_listed and n_listed != n_channels:
        cause = plural(
            "it claims {n} channel and lists {listed}",
            "it claims {n} channels and lists {listed}",
            n_channels,
            listed=n_listed,
        )
        raise limits.damaged(path, cause)
    lines = [
        split_fields(header.get("Channel Infos", f"Ch{row + 1}"), 4) for row in range(n_channels)
    ]
    names = tidy_names([fields[0] for fields in lines])

    channels = []
    gains = []
    eeg_references = set()
    for name, (_, reference, resolution, unit) in zip(names, lines, strict=True):
        gain = number(resolution.strip() or "1")
        if gain is None:
            cause = Message(
                "the resolution of {channel} is {text!r}", channel=name, text=resolution[:40]
            )
            raise limits.damaged(path, cause)
        channel, unit_factor = channel_in(unit.strip() or "µV", name)
        channels.append(channel)
        gains.append(gain * unit_factor)
        if channel.kind == "eeg":
            eeg_references.add(reference.strip())
    shared_reference = eeg_references.pop() if len(eeg_references) == 1 else ""
    return tuple(channels), np.array(gains), shared_reference or None
