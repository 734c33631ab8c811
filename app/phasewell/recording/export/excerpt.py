"""Some of a recording's channels and samples, as a recording of its own."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np

from phasewell.arrays import Signal
from phasewell.recording.base import Recording, States
from phasewell.stream import Event, Gap


def excerpt(whole: Recording, rows: Sequence[int] | None, span: range) -> Recording:
    """Return the channels in `rows`, or all of them, over the samples in `span`.

    The start of `span` becomes sample 0. Events and gaps that cross its edges are cut.
    """
    is_whole_span = span == whole.span()
    if rows is None and is_whole_span:
        return whole
    kept_rows = list(range(len(whole.info.channels)) if rows is None else rows)

    def load(start: int, stop: int) -> Signal:
        # A piece of a few channels is long, and would be large with all of them.
        chunks = whole.chunks(span.start + start, span.start + stop)
        return np.concatenate([chunk[kept_rows] for chunk in chunks], axis=1)

    def load_states(start: int, stop: int) -> States:
        return whole.read_states(span.start + start, span.start + stop)

    started = whole.started
    if started is not None:
        started += timedelta(seconds=span.start / whole.info.sfreq)
    return replace(
        whole,
        info=replace(whole.info, channels=tuple(whole.info.channels[row] for row in kept_rows)),
        n_samples=len(span),
        events=whole.events if is_whole_span else _events_in(span, whole.events),
        gaps=_gaps_in(span, whole.gaps),
        joins=tuple(join - span.start for join in whole.joins if span.start < join < span.stop),
        started=started,
        _load=load,
        _load_states=load_states,
    )


def _events_in(span: range, events: Sequence[Event]) -> tuple[Event, ...]:
    kept = []
    for event in events:
        if event.sample in span or event.sample < span.start < event.stop:
            start, stop = _cut_to(span, event.sample, event.stop)
            kept.append(replace(event, sample=start, n_samples=stop - start, fraction=0.0))
    return tuple(sorted(kept))


def _gaps_in(span: range, gaps: Sequence[Gap]) -> tuple[Gap, ...]:
    kept = []
    for gap in gaps:
        if gap.start < span.stop and gap.stop > span.start:
            start, stop = _cut_to(span, gap.start, gap.stop)
            kept.append(Gap(start, stop))
    return tuple(kept)


def _cut_to(span: range, start: int, stop: int) -> tuple[int, int]:
    """Return the part of a stretch that lies in `span`, counted from the start of `span`."""
    return max(start - span.start, 0), min(stop, span.stop) - span.start
