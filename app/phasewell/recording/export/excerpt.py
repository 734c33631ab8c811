"""Some of a recording's channels and samples, as a recording of its own."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np

from phasewell.arrays import Signal
from phasewell.recording.base import Recording, States
from phasewell.stream import Event, Gap


def excerpt(whole: Recording, rows: Sequence[int] | None, span: range) -> Recording:
    """`span` starts at sample 0 of the result. Events and gaps that cross its edges are cut."""
    if rows is None and span == whole.span():
        return whole
    kept = list(range(len(whole.info.channels)) if rows is None else rows)

    def load(start: int, stop: int) -> Signal:
        # A piece of a few channels is long, and would be large with all of them.
        pieces = whole.chunks(span.start + start, span.start + stop)
        return np.concatenate([piece[kept] for piece in pieces], axis=1)

    def load_states(start: int, stop: int) -> States:
        return whole.read_states(span.start + start, span.start + stop)

    skipped = timedelta(seconds=span.start / whole.info.sfreq)
    return replace(
        whole,
        info=replace(whole.info, channels=tuple(whole.info.channels[row] for row in kept)),
        n_samples=len(span),
        events=whole.events if span == whole.span() else _events(whole.events, span),
        gaps=tuple(
            Gap(*_within(gap.start, gap.stop, span))
            for gap in whole.gaps
            if gap.start < span.stop and gap.stop > span.start
        ),
        started=whole.started and whole.started + skipped,
        _load=load,
        _load_states=load_states,
    )


def _events(events: Sequence[Event], span: range) -> tuple[Event, ...]:
    kept = []
    for event in events:
        if event.sample in span or event.sample < span.start < event.stop:
            start, stop = _within(event.sample, event.stop, span)
            kept.append(replace(event, sample=start, n_samples=stop - start, fraction=0.0))
    return tuple(sorted(kept))


def _within(start: int, stop: int, span: range) -> tuple[int, int]:
    return max(start - span.start, 0), min(stop, span.stop) - span.start
