"""The microphone's thread: its level, and its audio for the length of a run.

Audio is counted in frames, and EEG in samples.
"""

import logging
import math
import threading
import time
from collections import deque
from contextlib import suppress

import numpy as np

from phasewell.engine.devices.silence import SilenceWatch
from phasewell.engine.devices.supervisor import Supervisor
from phasewell.engine.session.clock import SampleClock
from phasewell.engine.threads.recorder import SYNC_S, Recorder
from phasewell.messages import Message
from phasewell.recording.bids.audio import FRAME_BYTES, AudioWriter
from phasewell.stream import Block, Gap, Source
from phasewell.stream.clocks import HostClock

_log = logging.getLogger(__name__)

CLIPPING = 0.99
"""The share of full scale from which audio counts as clipping."""

_CLIP_SHOWN_S = 2.0
"""How long `clipping` stays set after a peak."""
_LEVEL_LEFT_AFTER_1_S = 0.1
"""The share of a peak to which `level` falls back in a second."""
_TIE_EVERY_S = 0.5
"""How often a frame of the audio is tied to its sample of the EEG."""
_BLOCK_FRAMES = 1 << 15
"""The most that is read at a time."""
_CLOSING_S = 10.0
"""How long closing waits for the thread."""


class _CardMicrophone:
    """A microphone on a sound card. It has its own clock, tied to the EEG's through the host's."""

    def __init__(self, source: Source, clock: SampleClock) -> None:
        self.source = Supervisor(source)
        self._clock = clock

    @property
    def alarm(self) -> Message | None:
        return self.source.alarm

    @property
    def ready(self) -> bool:
        return self.source.fit.ready

    def frame_at(self, eeg_sample: float) -> float:
        return self.source.fit.sample_at(self._clock.time_of(eeg_sample))

    def sample_near(self, frame: int) -> float:
        """Return an EEG sample from about the time of a frame that has just come."""
        return self._clock.position

    def read(self, frame: int, closing: threading.Event) -> Block | Gap | None:
        """Return the audio from `frame` on, or None at the end."""
        if closing.is_set():
            return None
        return self.source.read(_BLOCK_FRAMES)


class _SimulatedVoice:
    """The simulated subject's voice. It has no clock, and keeps step with the EEG."""

    alarm = None
    ready = True

    def __init__(self, source: Source, clock: SampleClock) -> None:
        self.source = source
        self._clock = clock
        self._frames_per_sample = source.info.sfreq / clock.sfreq

    def frame_at(self, eeg_sample: float) -> float:
        return eeg_sample * self._frames_per_sample

    def sample_near(self, frame: int) -> float:
        return frame / self._frames_per_sample

    def read(self, frame: int, closing: threading.Event) -> Block | Gap | None:
        """Wait until the EEG is past `frame`, and return the audio from there on.

        At the close, it catches up with the EEG before it returns None.
        """
        is_closing = False
        while True:
            n_due = self.frame_at(self._clock.position) - frame
            if n_due >= 1:
                return self.source.read(int(min(n_due, _BLOCK_FRAMES)))
            if is_closing:
                return None
            is_closing = closing.wait(0.005)


_Microphone = _CardMicrophone | _SimulatedVoice


class _RunAudio:
    """Writes the audio of one run. Its files appear with its first frame."""

    def __init__(self, recorder: Recorder, microphone: _Microphone) -> None:
        self._recorder = recorder
        self._microphone = microphone
        self._sfreq = round(microphone.source.info.sfreq)
        self.first_frame = round(microphone.frame_at(recorder.first))
        self._next_frame = self.first_frame
        self._stop_frame: float = math.inf  # It is known once the run's end is.
        self._writer: AudioWriter | None = None
        self._tied_frame = -math.inf
        self._synced_at_s = -math.inf
        recorder.expect_audio(FRAME_BYTES * self._sfreq)

    @property
    def is_complete(self) -> bool:
        return self._next_frame >= self._stop_frame

    def add(self, item: Block | Gap) -> None:
        """Write the part of the microphone's next item that lies within the run."""
        if math.isinf(self._stop_frame) and self._recorder.stop < math.inf:
            self._stop_frame = round(self._microphone.frame_at(self._recorder.stop))
        stop = int(min(item.stop, self._stop_frame))
        if stop <= self._next_frame:
            return
        if self._writer is None:
            self._writer = AudioWriter(self._recorder.files, self._sfreq)
        self._write(self._writer, item, stop)
        if stop - self._tied_frame >= _TIE_EVERY_S * self._sfreq:
            self._tie(self._writer, stop)
        if time.perf_counter() - self._synced_at_s > SYNC_S:
            self._writer.sync()
            self._synced_at_s = time.perf_counter()

    def close(self) -> None:
        writer = self._writer
        self._writer = None
        if writer:
            try:
                writer.sync()
            finally:
                writer.close()

    def _write(self, writer: AudioWriter, item: Block | Gap, stop: int) -> None:
        """Write the frames up to `stop`. Those for which the item has no audio are a gap."""
        if isinstance(item, Block):
            start = min(max(item.start, self._next_frame), stop)
            if start > self._next_frame:
                writer.append_gap(start - self._next_frame)
            if stop > start:
                writer.append(item.data[0, start - item.start : stop - item.start])
        else:
            writer.append_gap(stop - self._next_frame)
        self._next_frame = stop

    def _tie(self, writer: AudioWriter, near_frame: int) -> None:
        """Store a frame and an EEG sample that are of the same moment."""
        self._tied_frame = near_frame
        sample = self._microphone.sample_near(near_frame)
        frame = self._microphone.frame_at(sample)
        writer.tie(frame - self.first_frame, sample - self._recorder.first)


class Listener:
    """Reads a microphone on a thread of its own, measures its level, and records runs' audio.

    A source that is not live is taken for the simulated subject's voice.
    """

    def __init__(self, source: Source, clock: SampleClock) -> None:
        self.info = source.info
        self.failure: Message | None = None
        self.level = 0.0
        """The recent peak, as a share of full scale."""
        self._source = source
        self._microphone: _Microphone = (
            _CardMicrophone(source, clock) if source.live else _SimulatedVoice(source, clock)
        )
        self._runs: deque[_RunAudio] = deque()  # Those whose audio is not complete yet.
        self._clipped_at_s = -math.inf
        self._silence = SilenceWatch(source.info.sfreq)
        self._n_silent_frames = 0  # Those that went into a run while the alarm was up.
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._listen, name="microphone", daemon=True)

    @property
    def clipping(self) -> bool:
        """Whether the audio has clipped just now."""
        return time.perf_counter() - self._clipped_at_s < _CLIP_SHOWN_S

    @property
    def alarm(self) -> Message | None:
        return self.failure or self._microphone.alarm or self._silence.alarm

    @property
    def silence_warning(self) -> Message | None:
        """How much of the recorded audio is exact silence, if any is."""
        if not self._n_silent_frames:
            return None
        return Message(
            "The microphone gave exact silence for at least {seconds} s of the recording. Listen "
            "to the trials in the review before you rely on their audio.",
            seconds=math.ceil(self._n_silent_frames / self.info.sfreq),
        )

    @property
    def ready(self) -> bool:
        """Whether its frames can be tied to the EEG yet."""
        return self._microphone.ready

    @property
    def timing(self) -> dict[str, str] | None:
        """A sound card's name, its host API, and the rule by which its audio is placed."""
        return getattr(self._source, "timing", None)

    @property
    def busy(self) -> bool:
        """Whether a run's audio is still being written."""
        return bool(self._runs) and self._thread.is_alive()

    def start(self) -> None:
        self._microphone.source.start(HostClock())
        self._thread.start()

    def frame_at(self, eeg_sample: float) -> float:
        """Return the frame that is of the same moment as a sample of the EEG."""
        return self._microphone.frame_at(eeg_sample)

    def record(self, recorder: Recorder) -> int:
        """Keep the audio of a run that has yet to begin. Return its first frame."""
        run = _RunAudio(recorder, self._microphone)
        self._runs.append(run)
        return run.first_frame

    def close(self) -> None:
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join(_CLOSING_S)
        self._microphone.source.close()

    def _listen(self) -> None:
        frame = 0
        try:
            while item := self._microphone.read(frame, self._closing):
                frame = max(item.stop, frame)
                self._measure(item)
                self._keep(item)
        except Exception as error:
            _log.exception("Recording the microphone failed.")
            self.failure = Message(
                "The microphone's audio is no longer recorded: {error}", error=error
            )
            self._microphone.source.close()  # Or its blocks would pile up, with none to read them.
        finally:
            for run in list(self._runs):
                with suppress(OSError):
                    run.close()

    def _measure(self, item: Block | Gap) -> None:
        if isinstance(item, Block) and item.stop > item.start:
            peak = float(np.abs(item.data).max())
            duration_s = item.data.shape[1] / self.info.sfreq
            self.level = max(peak, self.level * _LEVEL_LEFT_AFTER_1_S**duration_s)
            if peak >= CLIPPING:
                self._clipped_at_s = time.perf_counter()
            if self._source.live:  # The simulated voice has no noise between its words.
                self._silence.hear(item.data[0])
            if self._runs and self._silence.alarm:
                self._n_silent_frames += item.stop - item.start

    def _keep(self, item: Block | Gap) -> None:
        """Give an item to the oldest run, and to the next as well if it completes that one."""
        while self._runs:
            run = self._runs[0]
            run.add(item)
            if not run.is_complete:
                break
            run.close()
            self._runs.popleft()  # Only now, since `busy` is to last until the files are closed.
