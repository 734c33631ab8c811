"""The microphone's thread: its level, and its audio for the length of a run."""

import logging
import math
import threading
import time
from collections import deque
from contextlib import suppress

import numpy as np

from phasewell.engine.devices.supervisor import Supervisor
from phasewell.engine.session.clock import SampleClock
from phasewell.engine.threads.recorder import SYNC_S, Recorder
from phasewell.recording.bids.audio import FRAME_BYTES, AudioWriter
from phasewell.stream import Block, Gap, Source
from phasewell.stream.clocks import HostClock

_log = logging.getLogger(__name__)

CLIPPING = 0.99
_CLIP_SHOWN_S = 2.0
_TIE_EVERY_S = 0.5
_BLOCK = 1 << 15
_CLOSING_S = 10.0


class _Card:
    """A sound card. It has its own clock, and is tied to the EEG through the host's."""

    def __init__(self, source: Source, clock: SampleClock) -> None:
        self.source, self._clock = Supervisor(source), clock

    @property
    def alarm(self) -> str | None:
        return self.source.alarm

    @property
    def ready(self) -> bool:
        return self.source.fit.ready

    def frame_at(self, eeg_sample: float) -> float:
        return self.source.fit.sample_at(self._clock.time_of(eeg_sample))

    def sample_near(self, frame: int) -> float:
        """For a frame that has just come."""
        return self._clock.position

    def read(self, frame: int, closing: threading.Event) -> Block | Gap | None:
        return None if closing.is_set() else self.source.read(_BLOCK)


class _Voice:
    """The simulated subject's voice. It has no clock, and keeps step with the EEG."""

    alarm, ready = None, True

    def __init__(self, source: Source, clock: SampleClock) -> None:
        self.source, self._clock = source, clock
        self._frames_per_sample = source.info.sfreq / clock.sfreq

    def frame_at(self, eeg_sample: float) -> float:
        return eeg_sample * self._frames_per_sample

    def sample_near(self, frame: int) -> float:
        return frame / self._frames_per_sample

    def read(self, frame: int, closing: threading.Event) -> Block | Gap | None:
        """At the close, it first catches up with the EEG."""
        closed = False
        while (due := self.frame_at(self._clock.position) - frame) < 1:
            if closed:
                return None
            closed = closing.wait(0.005)
        return self.source.read(int(min(due, _BLOCK)))


class _Take:
    """The audio of one run. Its files appear with its first frame."""

    def __init__(self, recorder: Recorder, microphone: _Card | _Voice) -> None:
        self._recorder, self._microphone = recorder, microphone
        self._sfreq = round(microphone.source.info.sfreq)
        self.first = self._next = round(microphone.frame_at(recorder.first))
        self._stop: float = math.inf
        self._writer: AudioWriter | None = None
        self._tied = self._synced_s = -math.inf
        recorder.expect_audio(FRAME_BYTES * self._sfreq)

    @property
    def complete(self) -> bool:
        return self._next >= self._stop

    def add(self, item: Block | Gap) -> None:
        if math.isinf(self._stop) and self._recorder.stop < math.inf:
            self._stop = round(self._microphone.frame_at(self._recorder.stop))
        if (stop := int(min(item.stop, self._stop))) <= self._next:
            return
        self._writer = writer = self._writer or AudioWriter(self._recorder.files, self._sfreq)
        start = min(max(item.start, self._next), stop) if isinstance(item, Block) else stop
        if start > self._next:
            writer.append_gap(start - self._next)
        if isinstance(item, Block) and stop > start:
            writer.append(item.data[0, start - item.start : stop - item.start])
        self._next = stop
        if stop - self._tied >= _TIE_EVERY_S * self._sfreq:
            self._tied, sample = stop, self._microphone.sample_near(stop)
            frame = self._microphone.frame_at(sample)
            writer.tie(frame - self.first, sample - self._recorder.first)
        if time.perf_counter() - self._synced_s > SYNC_S:
            writer.sync()
            self._synced_s = time.perf_counter()

    def close(self) -> None:
        writer, self._writer = self._writer, None
        if writer:
            try:
                writer.sync()
            finally:
                writer.close()


class Listener:
    """A source that is not live is taken for the simulated subject's voice."""

    def __init__(self, source: Source, clock: SampleClock) -> None:
        self.info, self._source = source.info, source
        self._microphone = _Card(source, clock) if source.live else _Voice(source, clock)
        self._takes: deque[_Take] = deque()
        self._clipped_s = -math.inf
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="microphone", daemon=True)
        self.failure: str | None = None
        self.level = 0.0
        """The recent peak, as a share of full scale."""

    @property
    def clipping(self) -> bool:
        return time.perf_counter() - self._clipped_s < _CLIP_SHOWN_S

    @property
    def alarm(self) -> str | None:
        return self.failure or self._microphone.alarm

    @property
    def ready(self) -> bool:
        return self._microphone.ready

    @property
    def timing(self) -> dict[str, str] | None:
        """A sound card's name, its host API, and the rule by which its audio is placed."""
        return getattr(self._source, "timing", None)

    @property
    def busy(self) -> bool:
        return bool(self._takes) and self._thread.is_alive()

    def start(self) -> None:
        self._microphone.source.start(HostClock())
        self._thread.start()

    def frame_at(self, eeg_sample: float) -> float:
        return self._microphone.frame_at(eeg_sample)

    def record(self, recorder: Recorder) -> int:
        """Keep the audio of a run that has yet to begin. Returns its first frame."""
        self._takes.append(take := _Take(recorder, self._microphone))
        return take.first

    def close(self) -> None:
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join(_CLOSING_S)
        self._microphone.source.close()

    def _run(self) -> None:
        frame = 0
        try:
            while item := self._microphone.read(frame, self._closing):
                frame = max(item.stop, frame)
                self._measure(item)
                self._keep(item)
        except Exception as error:
            _log.exception("Recording the microphone failed.")
            self.failure = f"The microphone's audio is no longer recorded: {error}"
            self._microphone.source.close()  # Or its blocks would pile up, with none to read them.
        finally:
            for take in list(self._takes):
                with suppress(OSError):
                    take.close()

    def _measure(self, item: Block | Gap) -> None:
        if isinstance(item, Block) and item.stop > item.start:
            peak = float(np.abs(item.data).max())
            self.level = max(peak, self.level * 0.1 ** (item.data.shape[1] / self.info.sfreq))
            if peak >= CLIPPING:
                self._clipped_s = time.perf_counter()

    def _keep(self, item: Block | Gap) -> None:
        while self._takes:
            self._takes[0].add(item)
            if not self._takes[0].complete:
                break
            self._takes[0].close()
            self._takes.popleft()  # Only now, since `busy` is to last until the files are closed.
