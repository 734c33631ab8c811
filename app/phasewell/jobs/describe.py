"""Describing a recording."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from phasewell.errors import about, listing
from phasewell.jobs.interface.front import Front
from phasewell.jobs.interface.results import Result, Text
from phasewell.jobs.settings.files import File
from phasewell.jobs.settings.reading import OpeningSettings

if TYPE_CHECKING:
    from phasewell.recording.base import Recording

MOST_CHANNELS_LISTED = 300
MOST_JOINS_LISTED = 8


class DescribeRequest(OpeningSettings):
    file: File


class Described(Result):
    sfreq: float
    channels: tuple[str, ...]
    """The EEG channels."""
    n_samples: int
    events: dict[str, int]
    duration_s: float
    other_channels: dict[str, str]
    """The kind of each channel that is not EEG."""
    lost_samples: int
    joins_s: list[float]
    """The times at which the recording was paused or cut."""
    lowpass_hz: float | None
    simulated: bool
    mains_hz: int | float | None
    reference: Text | None
    started: str | None
    """The time of the first sample, in ISO 8601."""
    n_parameters: int
    """This and the next two are those of a BCI2000 file."""
    n_states: int
    states: tuple[str, ...]
    warnings: list[Text]


def describe(request: DescribeRequest, front: Front) -> Described:
    """Describe a recording: its rate, length, channels and events."""
    from phasewell.recording.opening import open_input

    with about("file"):
        recording = open_input(request.file, request.sfreq)
    info = recording.info
    front.warn(info.warnings)
    return Described(
        lines=[f"{heading:<9} {text}" for heading, text in _rows(recording)],
        sfreq=info.sfreq,
        channels=info.signal_names,
        n_samples=recording.n_samples,
        events=recording.event_counts,
        duration_s=recording.duration_s,
        other_channels=_other_channels(recording),
        lost_samples=_n_lost(recording),
        joins_s=_joins_s(recording),
        lowpass_hz=info.lowpass_hz,
        simulated=info.simulated,
        mains_hz=info.mains_hz,
        reference=info.reference,
        started=recording.started.isoformat() if recording.started else None,
        n_parameters=len(recording.parameters),
        n_states=len(recording.state_names),
        states=tuple(recording.state_names),
        warnings=list(info.warnings),
    )


def _rows(recording: "Recording") -> Iterator[tuple[str, str]]:
    """Yield the heading and the text of each row that applies, for a terminal."""
    info = recording.info
    yield "File", f"{info.name} (simulated)" if info.simulated else info.name
    if recording.started:
        yield "Started", recording.started.isoformat(" ", "seconds")
    yield "Rate", f"{info.sfreq:g} Hz"
    yield "Length", f"{recording.duration_s:.1f} s, {recording.n_samples} samples"
    if n_lost := _n_lost(recording):
        yield "Lost", f"{n_lost} samples in {len(recording.gaps)} gaps"
    if errors_s := [gap.error_s for gap in recording.gaps if gap.error_s]:
        error_ms = round(1000 * max(errors_s))
        yield "", f"{len(errors_s)} of them measured by the clock alone, to within {error_ms} ms"
    if joins_s := _joins_s(recording):
        times = listing((f"{time_s:.1f}" for time_s in joins_s), MOST_JOINS_LISTED)
        yield "Joins", f"{len(joins_s)}, which no epoch crosses, at {times} s"
    if info.lowpass_hz:
        yield "Low-pass", f"{info.lowpass_hz:g} Hz"
    if info.mains_hz:
        yield "Mains", f"{info.mains_hz:g} Hz"
    if info.reference:
        yield "Reference", info.reference
    eeg = info.signal_names
    yield "EEG", f"{len(eeg)} channels: {listing(eeg, MOST_CHANNELS_LISTED)}"
    if others := _other_channels(recording):
        yield "Other", listing(f"{name} ({kind})" for name, kind in others.items())
    counts = recording.event_counts
    yield "Events", listing(f"{label} ({count})" for label, count in counts.items())
    states = recording.state_names
    if recording.parameters:
        yield "BCI2000", f"{len(recording.parameters)} parameters, {len(states)} states"
    if states:
        yield "States", listing(states)


def _other_channels(recording: "Recording") -> dict[str, str]:
    channels = recording.info.channels
    return {channel.name: channel.kind for channel in channels if channel.kind != "eeg"}


def _joins_s(recording: "Recording") -> list[float]:
    return [join / recording.info.sfreq for join in recording.joins]


def _n_lost(recording: "Recording") -> int:
    return sum(gap.n_samples for gap in recording.gaps)
