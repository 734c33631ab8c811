"""One source, wired through the ring buffer to its workers, each on a thread of its own."""

import logging
import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from phasewell.dsp.chain import MapSettings
from phasewell.dsp.conditioning import laplacian
from phasewell.dsp.maps.running import contrast
from phasewell.engine.session.in_step import InStep
from phasewell.engine.session.limits import map_threads
from phasewell.engine.session.plan import Plan
from phasewell.engine.threads.acquisition import Acquisition
from phasewell.engine.threads.decider import Decider, News
from phasewell.engine.threads.mapper import Mapper
from phasewell.engine.threads.pacer import Pacer
from phasewell.engine.threads.signal_worker import SignalWorker
from phasewell.engine.threads.switch_scores import SwitchScores
from phasewell.engine.threads.worker import Consumer, Worker
from phasewell.errors import RunError, UserError
from phasewell.messages import Message, as_message
from phasewell.signals.predictor import Prediction
from phasewell.signals.stage import Reading
from phasewell.stream import Block, Clock, Source, StreamInfo
from phasewell.stream.ring import RingBuffer
from phasewell.stream.source import Seekable, Steerable
from phasewell.switch.guard.wager import GuardSettings

_log = logging.getLogger(__name__)

_RING_S = 30.0
"""How much of the latest signal the ring holds."""
_PATIENCE_S = 2.0
"""A worker that may skip does so when it is further behind than this."""
_RIGHT_OF_WAY_S = 0.005
"""How long the workers that are in no hurry stand back for a value of the live signals."""
_BLOCKS_PER_S = 64
"""How often a file or the simulator is read, when it is paced."""

# These are no powers of two, since rows that lay so far apart would compete for the same places in
# the cache.
_LARGE_BLOCK = 8160
"""The samples that are read at a time at full speed."""
_DEVICE_BLOCK = 2016
"""The most samples that a device is asked for at a time."""

_SWITCH = "switch"
"""The name of the switch's worker and of its thread."""
_SIGNALS = "signal worker"


class Pipeline:
    """The threads of one unbroken pass over a source, from sample `start` up to `stop`.

    Up to sample `first` it runs at once, and from there on in time. A thread that fails is reported
    through `failed`, and the others go on. `report` and `guard_begun` are as for a `Decider`.
    """

    def __init__(
        self,
        source: Source,
        plan: Plan,
        clock: Clock,
        *,
        start: int,
        first: int,
        stop: float,
        report: Callable[[News], None],
        report_signals: Callable[[Reading | Prediction], None],
        failed: Callable[[RunError], None],
        guard_begun: Callable[[int, GuardSettings], None],
    ) -> None:
        self.start_sample = start
        self._clock = clock
        self._failed = failed
        self._is_real_time = plan.speed == 1
        self._threads: dict[str, threading.Thread] = {}
        info = source.info
        samples_per_s = info.sfreq * plan.speed

        block = _read_block(source, plan)
        capacity = max(round(_RING_S * info.sfreq), 4 * block)
        self.ring = RingBuffer(len(info.channels), capacity, start)
        self.pacer = Pacer(samples_per_s, first, clock)
        waits_for_readers = isinstance(source, Seekable) or plan.speed > 1
        self.acquisition = Acquisition(
            source=self._in_step_with_guard(source, plan),
            ring=self.ring,
            pacer=self.pacer,
            clock=clock,
            block=block,
            first=first,
            stop=stop,
            waits_for_readers=waits_for_readers,
        )

        self.workers: list[Worker] = []
        # A worker that is behind takes more at a time, but still shows its progress.
        self._worker_block = plan.block or min(8 * _paced_block(samples_per_s), _LARGE_BLOCK)

        rows = info.pick(plan.channels)
        self._mapped_names = [info.names[row] for row in rows]
        n_threads = map_threads(len(rows) * plan.maps.n_freqs, samples_per_s, self._worker_block)
        if plan.mapped:
            channels = info.picked(plan.channels)
            self.mapper = Mapper(
                plan.maps, info.sfreq, rows, start, n_threads, plan.contrast, channels, plan.past
            )
            may_skip = math.isfinite(plan.speed)
            worker = self.add_worker("map worker", self.mapper, may_skip=may_skip, gives_way=True)
            worker.finish = self.mapper.finish
        else:
            self.mapper = _idle_mapper(info.sfreq, rows, start)

        self.decider: Decider | None = None
        if plan.model:
            self.decider = Decider(
                plan.model,
                rows=plan.model.rows_in(info),
                start=start,
                report=report,
                controls=plan.controls,
                script=plan.script,
                guard=plan.guard,
                guard_begun=guard_begun,
                watch_electrodes=plan.watch_electrodes,
            )
            # A replay waits for the switch instead, so that it is exact.
            self.add_worker(_SWITCH, self.decider, may_skip=not waits_for_readers)

        self.switch_scores: SwitchScores | None = None
        self.signal_worker: SignalWorker | None = None
        if plan.signals:
            if plan.model:
                self.switch_scores = SwitchScores(plan.model.windows.hop, self._switch_has_passed)
            self.signal_worker = SignalWorker(
                plan.signals,
                start,
                report_signals,
                lateness_s=lambda: 0.0 if waits_for_readers else self.signal_delay_s,
                switch_scores=self.switch_scores,
            )
            self.add_worker(_SIGNALS, self.signal_worker)
        self.show_as(plan)

    @property
    def started(self) -> bool:
        return bool(self._threads)

    @property
    def switch_input_arrived_s(self) -> float:
        """When the samples came that the switch is working on."""
        return self._input_arrived_s(_SWITCH)

    @property
    def signal_delay_s(self) -> float:
        """How long ago the samples came that the signal worker is working on."""
        return self._clock.now() - self._input_arrived_s(_SIGNALS)

    @property
    def signals_are_running(self) -> bool:
        return self._is_running(_SIGNALS)

    def add_worker(
        self, name: str, consumer: Consumer, *, may_skip: bool = False, gives_way: bool = False
    ) -> Worker:
        """Add a worker, before the start. With `may_skip`, it skips ahead when it is far behind.

        One that may not skip still loses what a live source overwrites before it gets there. One
        that `gives_way` is in no hurry, and stands back while a value of the live signals is made.
        """
        worker = Worker(
            name=name,
            reader=self.ring.reader(),
            consumer=consumer,
            block=self._worker_block,
            clock=self._clock,
            patience_s=_PATIENCE_S if may_skip else math.inf,
        )
        if gives_way and self._is_real_time:
            worker.give_way = self._give_way_to_signals
        self.workers.append(worker)
        return worker

    def show_as(self, plan: Plan) -> None:
        """Have the workers use a plan's maps, traces and marked channels from now on."""
        self.mapper.wanted = plan.maps
        self.mapper.wanted_traces = plan.traces
        self.mapper.marked = np.array([name in plan.marked for name in self._mapped_names])
        if self.signal_worker:
            self.signal_worker.marked = plan.marked

    def stop_counting_past(self) -> None:
        """Have the contrast give up any earlier runs that it is still reading, so as to end."""
        if self.mapper.contrast:
            self.mapper.contrast.stop_counting()

    def set_pace(self, samples_per_s: float) -> None:
        self.pacer.set_rate(samples_per_s)
        self.acquisition.block = min(_paced_block(samples_per_s), self.ring.capacity // 4)

    def is_decided(self, sample: int) -> bool:
        """Tell whether the switch and the signals have nothing more to say before this sample."""
        worker = self.signal_worker
        if worker and self.signals_are_running and worker.done < sample:
            return False
        return self._switch_has_passed(sample)

    def start(self) -> None:
        jobs = {worker.name: worker.run for worker in self.workers}
        jobs["acquisition"] = self.acquisition.run
        self._threads = {
            name: threading.Thread(target=self._run, args=(name, job), name=name, daemon=True)
            for name, job in jobs.items()
        }
        for thread in self._threads.values():
            thread.start()

    def wait(self, timeout_s: float | None = None) -> bool:
        """Wait for the threads to end, up to `timeout_s` for each. Return whether all have."""
        for thread in self._threads.values():
            thread.join(timeout_s)
            if thread.is_alive():
                return False
        return True

    def _give_way_to_signals(self, stop: int) -> None:
        """Wait a moment if the samples before `stop` complete a value that is not made yet.

        Threads that run together take turns with the interpreter lock, which would delay it.
        """
        if self.signal_worker and self.signal_worker.next_sample < stop:
            time.sleep(_RIGHT_OF_WAY_S)

    def _switch_has_passed(self, sample: int) -> bool:
        if self.decider is None or not self._is_running(_SWITCH):
            return True
        return self.decider.done >= sample

    def _is_running(self, name: str) -> bool:
        thread = self._threads.get(name)
        return thread is not None and thread.is_alive()

    def _input_arrived_s(self, name: str) -> float:
        return next(worker.reader.arrived_s for worker in self.workers if worker.name == name)

    def _in_step_with_guard(self, source: Source, plan: Plan) -> Source:
        """Hold a simulated subject back if a guard will prompt it. Leave any other source be."""
        if plan.model and plan.guard and isinstance(source, Steerable) and not source.live:
            return InStep(source, plan.model.windows.hop, self.is_decided)
        return source

    def _run(self, name: str, job: Callable[[], None]) -> None:
        """Do the work of one thread, and report its failure."""
        try:
            job()
        except Exception as error:
            _log.exception("The %s failed.", name)
            self._failed(RunError(_thread_failure(name, error)))


def warm_up(info: StreamInfo, plan: Plan) -> None:
    """Pass a block of zeros through throwaway workers, so that their kernels are ready."""
    model = plan.model
    rows = info.pick(plan.channels)
    n_samples = model.windows.hop if model else 1
    block = Block(0, np.zeros((len(info.channels), n_samples), np.float32))
    if plan.mapped:
        # With a reference if there can be one, since it may be turned on while running.
        settings = replace(plan.maps, reference="average" if len(rows) > 1 else "recorded")
        Mapper(settings, info.sfreq, rows, start=0).take(block)
        if len(rows) >= laplacian.FEWEST_ELECTRODES:
            laplacian.load_kernel()
    if plan.contrast:
        contrast.load_kernels()
    if model:
        Decider(model, model.rows_in(info), start=0, report=lambda news: None).take(block)


def _idle_mapper(sfreq: float, rows: list[int], start: int) -> Mapper:
    """Return a mapper that is never fed, with one frequency that any source has."""
    return Mapper(MapSettings(sfreq / 4, sfreq / 4, n_freqs=1), sfreq, rows, start)


def _read_block(source: Source, plan: Plan) -> int:
    """Return how many samples to ask of the source at a time.

    That can be more than `plan.block`. The workers still take them in pieces of that size.
    """
    block = plan.block or _paced_block(source.info.sfreq * plan.speed)
    if source.live:
        return max(block, _DEVICE_BLOCK)
    if math.isinf(plan.speed):
        return max(block, _LARGE_BLOCK)
    return block


def _paced_block(samples_per_s: float) -> int:
    """Return how many samples to read at a time, to play at this pace."""
    return max(round(min(samples_per_s / _BLOCKS_PER_S, _LARGE_BLOCK)), 1)


def _thread_failure(name: str, error: Exception) -> Message:
    """Say that the thread of this name failed, in a sentence of its own for each known one."""
    cause = as_message(error) if isinstance(error, UserError | RunError) else repr(error)
    match name:
        case "acquisition":
            return Message("The acquisition failed: {cause}", cause=cause)
        case "electrode check":
            return Message("The electrode check failed: {cause}", cause=cause)
        case "map worker":
            return Message("The map worker failed: {cause}", cause=cause)
        case "outputs":
            return Message("The outputs failed: {cause}", cause=cause)
        case "signal worker":
            return Message("The signal worker failed: {cause}", cause=cause)
        case "switch":
            return Message("The switch failed: {cause}", cause=cause)
        case _:
            return Message("The {thread} failed: {cause}", thread=name, cause=cause)
