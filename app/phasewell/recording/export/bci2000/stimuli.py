"""Showing a recording's events in the states StimulusCode, StimulusBegin and StimulusType."""

import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from phasewell.arrays import Ints
from phasewell.recording.base import GAP_LABEL, JOIN_LABELS, States
from phasewell.recording.export.bci2000.states import StateSet
from phasewell.stream import Event

_NUMBERED_LABEL = re.compile(r"(?:StimulusCode/)?0*([1-9][0-9]{0,8})(?:\.0+)?")
"""A label that is a code already, such as `7`, `7.0` or `StimulusCode/7`."""
_TYPE_LABELS = ("target", "nontarget")
"""The labels that StimulusType shows."""
_FEWEST_CODE_BITS = 16


@dataclass(frozen=True)
class Stimuli:
    """A recording's events as BCI2000 states."""

    states: StateSet
    codes: Mapping[str, int]
    """The value of StimulusCode for each label."""
    n_hidden: int
    """How many events cannot be seen in StimulusCode, as it cannot show two at once."""


@dataclass(frozen=True)
class _Pulses:
    """The stretches in which a state is not zero, in order of time and with no overlap."""

    starts: Ints
    stops: Ints
    values: Ints

    def read(self, start: int, stop: int) -> Ints:
        """Return the state's value at each sample from `start` up to `stop`."""
        state = np.zeros(stop - start, dtype=np.int64)
        first = np.searchsorted(self.stops, start, "right")
        last = np.searchsorted(self.starts, stop)
        for pulse_start, pulse_stop, value in zip(
            self.starts[first:last].tolist(),
            self.stops[first:last].tolist(),
            self.values[first:last].tolist(),
            strict=True,
        ):
            state[max(pulse_start - start, 0) : pulse_stop - start] = value
        return state

    def n_merged(self) -> int:
        """Count the pulses that follow straight on from one of the same value, and so look one."""
        touch = self.starts[1:] == self.stops[:-1]
        are_alike = self.values[1:] == self.values[:-1]
        return int((touch & are_alike).sum())


def stimuli(events: Sequence[Event], n_samples: int) -> Stimuli:
    """Turn events into states. StimulusType is there only if there are targets or nontargets."""
    events = [event for event in events if event.label not in (GAP_LABEL, *JOIN_LABELS)]
    coded = _events_to_code(events)
    codes = _codes(sorted({event.label for event in coded}))
    # Of events that start together, the last is shown: one with a number of its own, if any.
    ranked = sorted(coded, key=lambda event: bool(_NUMBERED_LABEL.fullmatch(event.label)))
    shown = sorted(_last_at_each_sample(event for event in ranked if event.sample < n_samples))

    code_pulses = _pulses(shown, [codes[event.label] for event in shown])
    onsets = code_pulses.starts
    pulses = {
        "StimulusCode": code_pulses,
        "StimulusBegin": _Pulses(onsets, onsets + 1, np.ones_like(onsets)),
    }
    code_bits = max(max(codes.values(), default=0).bit_length(), _FEWEST_CODE_BITS)
    bits = {"StimulusCode": code_bits, "StimulusBegin": 1}
    if any(event.label in _TYPE_LABELS for event in events):
        targets = _last_at_each_sample(event for event in events if event.label == "target")
        pulses["StimulusType"] = _pulses(targets, [1] * len(targets))
        bits["StimulusType"] = 1

    def read(start: int, stop: int) -> States:
        return {name: state.read(start, stop) for name, state in pulses.items()}

    n_hidden = len(coded) - len(shown) + code_pulses.n_merged()
    return Stimuli(StateSet(bits, read), codes, n_hidden)


def _events_to_code(events: Sequence[Event]) -> list[Event]:
    """Leave out each target or nontarget that only gives the type of an event at its sample."""
    stimulus_onsets = {event.sample for event in events if event.label not in _TYPE_LABELS}
    return [
        event
        for event in events
        if event.label not in _TYPE_LABELS or event.sample not in stimulus_onsets
    ]


def _codes(labels: Sequence[str]) -> dict[str, int]:
    """Give each label a code. One that is a number keeps it, and others take the free numbers."""
    numbered = {}
    for label in labels:
        if match := _NUMBERED_LABEL.fullmatch(label):
            numbered[label] = int(match[1])
    used = set(numbered.values())
    free = (code for code in itertools.count(1) if code not in used)
    return {label: numbered[label] if label in numbered else next(free) for label in labels}


def _last_at_each_sample(events: Iterable[Event]) -> list[Event]:
    return list({event.sample: event for event in events}.values())


def _pulses(events: Sequence[Event], values: Sequence[int]) -> _Pulses:
    """Make a pulse of each event, whose onsets must rise.

    A pulse lasts at least a sample, and ends by the time that the next one starts.
    """
    starts = np.array([event.sample for event in events], dtype=np.int64)
    stops = np.array([max(event.stop, event.sample + 1) for event in events], dtype=np.int64)
    levels = np.array(values, dtype=np.int64)
    # A zero between two pulses of one value keeps them two events.
    latest_stops = np.where(levels[1:] == levels[:-1], starts[1:] - 1, starts[1:])
    stops[:-1] = np.maximum(np.minimum(stops[:-1], latest_stops), starts[:-1] + 1)
    return _Pulses(starts, stops, levels)
