"""The map worker: traces and TFT maps of the latest seconds, and the running contrast."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from phasewell.arrays import Clusters, Flags, Ints, Signal
from phasewell.dsp.chain import MapSettings, Summary
from phasewell.dsp.conditioning.reference import Electrodes, Reference, is_laplacian
from phasewell.dsp.conditioning.screening import ChannelScreening, Condition
from phasewell.dsp.history import History
from phasewell.engine.threads.cluster_feed import ClusterFeed, ClusterListener
from phasewell.engine.threads.contrast.past import Past, RunCounter, nothing_before
from phasewell.engine.threads.contrast.stage import ContrastStage
from phasewell.engine.threads.contrast.trials import Trials
from phasewell.engine.threads.map_stages import COLUMNS, TRACE_S, MapStages
from phasewell.engine.threads.trace_stage import TraceSettings, TraceStage
from phasewell.recording.statuses import status_of
from phasewell.stream import Block, Channel, Event, Gap

HISTORY_S = 15.0
"""How much of the latest signal is kept, to be processed again when a setting changes."""

_MOST_DRAWN = 400
"""How many of the latest events are kept for drawing, and how many gaps."""


@dataclass(frozen=True)
class MapFrame:
    """All that the console draws of the signal, up to sample `stop`. Nothing in it changes."""

    stop: int
    traces: Signal
    """Shaped (channels, points), with one point every `trace_step` samples from `trace_start`."""
    trace_start: int
    trace_step: int
    trace_settings: TraceSettings
    trace_source: object
    """While this stays the same object, earlier points of the traces keep their values."""
    events: tuple[Event, ...]
    gaps: tuple[Gap, ...]
    conditions: tuple[Condition, ...]
    """For each channel, whether it is flat or not finite."""
    settings: MapSettings
    delays: Ints
    """For each frequency, by how many samples its maps lag behind the signal."""
    window: int
    """The samples that one map sums up."""
    pitch: int
    """The samples from one column to the next: the window, or n times it if every nth is shown."""
    starts: Ints
    """Shaped (frequencies, `COLUMNS`): the first sample of the window that each cell holds."""
    groups: dict[Summary, Clusters]
    """For each summary, the maps shaped (frequencies, `COLUMNS`, channels).

    The columns are a ring: the window from sample s lies in column s // `pitch` % `COLUMNS`.
    """

    def cell(self, row: int, start: int, summary: Summary) -> Clusters | None:
        """Return the groups of the window from sample `start`, if this frame has it.

        A row's newest window may be unfinished.
        """
        column = start // self.pitch % COLUMNS
        if self.starts[row, column] != start:
            return None
        groups: Clusters = self.groups[summary][row, column]
        return groups


class Mapper:
    """Consumes the signal's `rows`, and publishes their traces and maps as `frame`.

    `classes` names the events to contrast, and `past` the runs that the contrast starts with. Any
    thread may read `frame`, call `show`, and replace `wanted`, `wanted_traces` or `marked`. Such a
    change takes effect with the next item. `channels` describes the rows, which only the Laplacian
    and the past need.
    """

    def __init__(
        self,
        settings: MapSettings,
        sfreq: float,
        rows: list[int],
        start: int,
        n_threads: int = 1,
        classes: tuple[str, ...] = (),
        channels: Sequence[Channel] = (),
        past: Past = nothing_before,
    ) -> None:
        n_channels = len(rows)
        self.wanted = settings
        self.wanted_traces = TraceSettings()
        self.marked: Flags = np.zeros(n_channels, dtype=bool)
        """For each channel, whether the operator has marked it as bad."""
        self._marked_when_mapped = self.marked  # As it was for the latest samples.

        self._sfreq = sfreq
        self._rows = np.array(rows)
        self._channels: Electrodes = channels or n_channels
        self._n_threads = n_threads
        self._start = start
        self._stop = start
        self._trials = Trials(classes) if classes else None
        self._past = past
        contrast = self._new_contrast(settings, start)
        self._maps = MapStages(settings, sfreq, self._channels, start, n_threads, contrast)
        self._for_traces = self._new_trace_reference()
        self._feed: ClusterFeed | None = None
        self._raw = History(n_channels, math.ceil(HISTORY_S * sfreq))
        self._referenced = History(n_channels, math.ceil(HISTORY_S * sfreq))
        self._traces = self._new_traces()

        self._events: deque[Event] = deque(maxlen=_MOST_DRAWN)
        self._gaps: deque[Gap] = deque(maxlen=_MOST_DRAWN)
        self._events_from_show: deque[tuple[Event, bool]] = deque()  # With whether each is drawn.
        self._has_changed = False  # Whether a new frame is due, even with no new samples.
        # What to add to the present stages' count, for earlier stages and for marked channels.
        self._left_out_correction = np.zeros(n_channels, dtype=np.int64)
        self.frame = self._new_frame()

    @property
    def n_left_out(self) -> Ints:
        """For each channel, how many samples were flat or not finite."""
        return self._left_out_correction + self._maps.screen.n_left_out

    @property
    def contrast(self) -> ContrastStage | None:
        """The running contrast of the present settings, if there is one."""
        return self._maps.contrast

    def show(self, event: Event, *, drawn: bool = True) -> None:
        """Add an event that did not come with the signal. Unless `drawn`, it is only contrasted.

        One with the same sample and label as an earlier one replaces that.
        """
        self._events_from_show.append((event, drawn))

    def send_clusters_to(self, listener: ClusterListener | None) -> None:
        """Have a listener given the clusters of every sample. Call it before the first item."""
        if listener:
            self._feed = ClusterFeed(listener, self._rows.tolist(), self._sfreq, self._start)
            self._feed.begin(self._maps.settings)

    def take(self, item: Block | Gap) -> None:
        self._follow_changes()
        for event in item.events:
            self._add_event(event, drawn=True)
        self._stop = item.stop
        if isinstance(item, Block):
            self._process(item.data[self._rows])
        else:
            self._pass_over(item)

    def publish(self) -> None:
        if self.frame.stop != self._stop or self._has_changed:
            self.frame = self._new_frame()
            self._has_changed = False
        if self.contrast:
            self.contrast.renew(self.marked)

    def finish(self) -> None:
        """Wait for the contrast's final findings, once the signal has ended."""
        while self._events_from_show:
            self._take_shown_event()
        if self.contrast:
            self.contrast.finish(self.marked)

    def _follow_changes(self) -> None:
        """Take up what other threads have set or shown since the last item."""
        if self.wanted is not self._maps.settings:
            self._renew_maps(self.wanted)
        traces = self._traces
        if self.wanted_traces is not traces.settings or self.marked is not traces.marked:
            self._renew_traces()
        while self._events_from_show:
            self._take_shown_event()

    def _take_shown_event(self) -> None:
        event, drawn = self._events_from_show.popleft()
        for earlier in tuple(self._events):
            if drawn and (earlier.sample, earlier.label) == (event.sample, event.label):
                self._events.remove(earlier)
                is_marked_anew = status_of(earlier) != status_of(event)
                if is_marked_anew and self.contrast and event.stop <= self.contrast.past_ends_at:
                    self._renew_maps(self._maps.settings)  # Its run has to be counted again.
        self._add_event(event, drawn)

    def _add_event(self, event: Event, drawn: bool) -> None:
        if drawn:
            self._events.append(event)
            self._has_changed = True
        if self._trials:
            self._trials.add(event)

    def _process(self, data: Signal) -> None:
        self._raw.append(data)
        referenced = self._map(data)
        self._traces.process(data, referenced)

    def _pass_over(self, gap: Gap) -> None:
        self._raw.skip(gap.n_samples)
        self._referenced.skip(gap.n_samples)
        self._traces.skip(gap.n_samples)
        self._maps.skip(gap.n_samples)
        self._for_traces = self._new_trace_reference()
        if self._feed:
            self._feed.skip_to(gap.stop)
        if self._gaps and self._gaps[-1].stop == gap.start:  # It goes on from the last one.
            gap = Gap(self._gaps.pop().start, gap.stop)
        self._gaps.append(gap)

    def _map(self, data: Signal) -> Signal:
        """Map samples, and return them referenced for the traces.

        A marked channel goes in as NaN, which leaves it out of the reference and the maps.
        """
        if data.size:
            self._marked_when_mapped = self.marked
        marked = self._marked_when_mapped
        if marked.any():
            data = np.where(marked[:, np.newaxis], np.float32(np.nan), data)
            self._left_out_correction[marked] -= data.shape[1]  # This NaN must not be counted.
        referenced = self._maps.process(data, self._feed)
        if self._for_traces:
            screening, reference = self._for_traces
            referenced = reference.process(screening.process(data))
        self._referenced.append(referenced)
        return referenced

    def _renew_maps(self, settings: MapSettings) -> None:
        """Map the latest seconds again, so that a change shows at once and on the same signal."""
        recent = self._raw.latest(self._stop - self._start)
        n_left_out = self.n_left_out
        start = self._stop - recent.shape[1]
        began_again = False
        if self.contrast:
            self.contrast.stop_counting()
            began_again = self.contrast.has_trials or self.contrast.frame.began_again
        self._maps = MapStages(
            settings,
            self._sfreq,
            channels=self._channels,
            start=start,
            n_threads=self._n_threads,
            contrast=self._new_contrast(settings, start, began_again),
        )
        if self._feed:
            self._feed.begin(settings)
        self._for_traces = self._new_trace_reference()
        self._map(recent)
        self._renew_traces()
        self._left_out_correction = n_left_out - self._maps.screen.n_left_out

    def _new_contrast(
        self, settings: MapSettings, start: int, began_again: bool = False
    ) -> ContrastStage | None:
        if self._trials is None:
            return None
        counter = RunCounter(self._trials.names, settings, self._channels)
        past = self._past(self._stop)
        return ContrastStage(
            self._trials, counter, past, self._sfreq, start, self._stop, began_again
        )

    def _new_trace_reference(self) -> tuple[ChannelScreening, Reference] | None:
        """Make the stages that reference the traces, unless they can share the maps' reference.

        Traces are in microvolts, which the Laplacian is not. With it they get the average.
        """
        if self._maps.settings.reference != "laplacian" or is_laplacian(self._channels):
            return None
        n_channels = len(self._rows)
        return ChannelScreening(self._sfreq, n_channels), Reference("average", n_channels)

    def _renew_traces(self) -> None:
        self._traces = self._new_traces()
        self._has_changed = True

    def _new_traces(self) -> TraceStage:
        """Make the wanted traces, and fill them with the latest seconds."""
        length = math.ceil(TRACE_S * self._sfreq)
        traces = TraceStage(self.wanted_traces, self._sfreq, self.marked, length)
        if n_seen := self._stop - self._start:
            traces.process(self._raw.latest(n_seen), self._referenced.latest(n_seen))
        return traces

    def _new_frame(self) -> MapFrame:
        maps = self._maps
        maps.keep_unfinished()
        history = self._traces.history
        step = self._traces.step
        # Round up to a multiple of the step, or the traces would shimmer as they scroll.
        first = (self._stop - history.length + step - 1) // step * step
        return MapFrame(
            stop=self._stop,
            traces=history.latest(self._stop - first)[:, ::step].copy(),
            trace_start=first,
            trace_step=step,
            trace_settings=self._traces.settings,
            trace_source=self._traces,
            events=tuple(event for event in self._events if event.stop >= first),
            gaps=tuple(gap for gap in self._gaps if gap.stop >= first),
            conditions=self._conditions(),
            settings=maps.settings,
            delays=maps.delays,
            window=maps.window,
            pitch=maps.pitch,
            starts=maps.starts.copy(),
            groups={"mode": maps.modes.copy(), "consensus": maps.consensus.copy()},
        )

    def _conditions(self) -> tuple[Condition, ...]:
        """Return each channel's condition. A marked one is not blamed for the NaN put in for it."""
        codes = np.where(self._marked_when_mapped, Condition.GOOD, self._maps.screen.conditions)
        return _conditions_of(tuple(codes.tolist()))


@lru_cache(maxsize=1)
def _conditions_of(codes: tuple[int, ...]) -> tuple[Condition, ...]:
    """Name the codes, which are nearly always those of the frame before."""
    return tuple(map(Condition, codes))
