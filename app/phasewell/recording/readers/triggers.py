"""Events from what holds codes: a trigger channel, a BCI2000 state or a MATLAB variable."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from phasewell.arrays import Signal
from phasewell.errors import UserError, about, listing, suggestion
from phasewell.messages import Message
from phasewell.recording.base import Recording, chunk_samples, cut, warned
from phasewell.recording.readers.stretches import StretchFinder
from phasewell.recording.readers.timeline import Load
from phasewell.setting_names import named
from phasewell.stream import Channel, Event, StreamInfo
from phasewell.stream.rules.pulses import (
    Change,
    Levels,
    Stretch,
    noise_warning,
    pulse_key,
    pulses_among,
)

_BCI2000_BOOKKEEPING_STATES = ("SourceTime", "StimulusTime", "Running", "Recording")
"""States that change in any BCI2000 file, and say nothing about the experiment."""


def with_trigger_events(
    recording: Recording, rows: Sequence[int] | None = None, load_rows: Load | None = None
) -> Recording:
    """Add an event `<channel>/<code>` for each pulse in the trigger channels, or in `rows`.

    `load_rows` reads just those channels, for a format in which that is quicker than reading all.
    """
    if rows is None:
        rows = _trigger_rows(recording.info)
    pulses, warnings = find_pulses(recording, rows, load_rows)
    events = (*recording.events, *_new_pulse_events(recording, pulses))
    new_warnings = [warning for warning in warnings if warning not in recording.info.warnings]
    return warned(replace(recording, events=events, _pulses_unread=False), *new_warnings)


def find_pulses(
    recording: Recording, rows: Sequence[int], load_rows: Load | None = None
) -> tuple[dict[int, list[Stretch]], list[str]]:
    """Return the pulses of each of these channels, and a warning for each that is noisy."""
    if not rows:
        return {}, []

    def pick_rows(start: int, stop: int) -> Signal:
        return recording.read(start, stop)[list(rows)]

    load = load_rows or pick_rows
    levels = [Levels() for _ in rows]
    changes: list[list[Change]] = [[] for _ in rows]
    for start, stop in _chunks_between_gaps(recording):
        with np.errstate(all="ignore"):  # A file may hold any bits.
            data = load(start, stop)
            for row_levels, row_changes, values in zip(levels, changes, data, strict=True):
                row_changes.extend(row_levels.add(start, values))

    pulses = {}
    warnings: list[str] = []
    for row, row_levels, row_changes in zip(rows, levels, changes, strict=True):
        row_changes.extend(row_levels.add(0, np.empty(0), last=True))
        pulses[row], is_noisy = pulses_among(row_changes, row_levels)
        if is_noisy:
            warnings.append(noise_warning(recording.info.name, recording.info.names[row]))
    return pulses, warnings


@about("events_from")
def with_triggers(info: StreamInfo, names: Sequence[str]) -> StreamInfo:
    """Make the named channels trigger channels, whatever kind they were said to be."""
    channels = list(info.channels)
    for row in info.pick(names):
        channels[row] = Channel(channels[row].name, "trigger", "n/a")
    return replace(info, channels=tuple(channels))


def with_named_events(recording: Recording, names: Sequence[str]) -> Recording:
    """Add the codes of the named channels, BCI2000 states or MATLAB variables as events.

    A name may also be that of a column in the table of events.
    """
    variables = {
        variable.casefold(): variable
        for variable in (*recording.state_names, *recording._other_events)
    }
    columns = {
        column.casefold(): column for event in recording.events for column, _ in event.details
    }
    for name in names:
        if variable := variables.get(name.casefold()):
            recording = _with_events_of_variable(recording, variable)
        elif (row := recording.info.find(name)) is not None:
            info = with_triggers(recording.info, [name])
            recording = with_trigger_events(replace(recording, info=info), [row])
        elif column := columns.get("_".join(name.casefold().split())):
            recording = _with_events_of_column(recording, column)
        else:
            choices = [*variables.values(), *columns.values(), *recording.info.names]
            raise UserError(
                Message(
                    "{file} has no channel, state or variable {name}.{hint} Choose from: "
                    "{choices}.",
                    file=recording.info.name,
                    name=name,
                    hint=suggestion(name, choices),
                    choices=listing(choices),
                ),
                setting="events_from",
            )
    return recording


def with_unread_events_told(recording: Recording) -> Recording:
    """Add a warning if the recording holds codes that were not read as events.

    Pulses in trigger channels always count. States and variables count only if the recording has
    no events at all.
    """
    names = []
    if recording._pulses_unread:
        names += _channels_with_unread_pulses(recording)
    if not recording.events:
        names += recording._other_events
        names += _changing_states(recording)
    if not names:
        return recording
    warning = Message(
        "{file} has codes that are not read as events, in {names}. To read them, add {setting}.",
        file=recording.info.name,
        names=listing(names, 12),
        setting=named("events_from", names[:1]),
    )
    return warned(recording, warning)


def _trigger_rows(info: StreamInfo) -> list[int]:
    return [row for row, channel in enumerate(info.channels) if channel.kind == "trigger"]


def _chunks_between_gaps(recording: Recording) -> Iterator[tuple[int, int]]:
    """Yield the start and stop of chunks that cover every sample outside the gaps."""
    starts = [0, *(gap.stop for gap in recording.gaps)]
    stops = [*(gap.start for gap in recording.gaps), recording.n_samples]
    for start, stop in zip(starts, stops, strict=True):
        yield from cut(range(start, stop), chunk_samples(recording))


def _new_pulse_events(
    recording: Recording, pulses: Mapping[int, Sequence[Stretch]]
) -> Iterator[Event]:
    """Yield an event for each pulse that has none yet.

    A file may hold each trigger twice: in its channel, and as an annotation that is labelled with
    the code or with the channel's name.
    """
    annotated = set(map(pulse_key, recording.events))
    for row, row_pulses in pulses.items():
        name = recording.info.names[row]
        for pulse in row_pulses:
            if annotated.isdisjoint([(pulse.start, str(pulse.code)), (pulse.start, name)]):
                yield pulse.event(f"{name}/{pulse.code}")


def _with_events_of_variable(recording: Recording, name: str) -> Recording:
    """Add the events of a MATLAB variable or a BCI2000 state, but for those already there."""
    events = _events_of_variable(recording, name)
    if not events:
        warning = Message("{file}: {name} is 0 throughout.", file=recording.info.name, name=name)
        return warned(recording, warning)
    known = set(recording.events)
    new_events = [event for event in events if event not in known]
    return replace(recording, events=(*recording.events, *new_events))


def _with_events_of_column(recording: Recording, column: str) -> Recording:
    """Add an event `<column>/<cell>` beside each that has a cell there, with the same details."""
    added = {
        replace(event, label=f"{column}/{cell}")
        for event in recording.events
        if (cell := dict(event.details).get(column)) and not event.label.startswith("BAD_")
    }
    return replace(recording, events=(*recording.events, *added.difference(recording.events)))


def _events_of_variable(recording: Recording, name: str) -> Sequence[Event]:
    if name in recording._other_events:
        return recording._other_events[name]
    finder = StretchFinder()
    for start, stop in cut(recording.span(), chunk_samples(recording)):
        finder.add(recording.read_states(start, stop)[name])
    return finder.events(name)


def _channels_with_unread_pulses(recording: Recording) -> list[str]:
    """Name the trigger channels that have a pulse, after sample 0, at which no event begins."""
    onsets = {event.sample for event in recording.events}
    pulses, _ = find_pulses(recording, _trigger_rows(recording.info))
    return [
        recording.info.names[row]
        for row, row_pulses in pulses.items()
        if any(pulse.start != 0 and pulse.start not in onsets for pulse in row_pulses)
    ]


def _changing_states(recording: Recording) -> list[str]:
    """Name the BCI2000 states that take more than one value, other than its bookkeeping."""
    names = [name for name in recording.state_names if name not in _BCI2000_BOOKKEEPING_STATES]
    if not names:
        return []
    extremes: dict[str, set[int]] = {name: set() for name in names}
    for start, stop in cut(recording.span(), chunk_samples(recording)):
        states = recording.read_states(start, stop)
        for name in names:
            extremes[name].add(int(states[name].min()))
            extremes[name].add(int(states[name].max()))
    return [name for name in names if len(extremes[name]) > 1]
