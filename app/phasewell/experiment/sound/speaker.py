"""Sound output: one stream that stays open, with each sound starting at an exact frame."""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phasewell.errors import UserError
from phasewell.experiment.motion import Motion
from phasewell.experiment.protocol.timeline import ToneStyle
from phasewell.experiment.sound.sound_files import load_sound
from phasewell.experiment.sound.tone import FADE_S, Tone, TonePhase
from phasewell.messages import Message
from phasewell.stream.clock_fit import ClockFit
from phasewell.stream.sound.cards import Card, sounddevice
from phasewell.stream.sound.stamps import Slips, SteadyStamps

_log = logging.getLogger(__name__)

_STOPPED_AFTER_S = 1.0
"""A card that has asked for no frames for this long is taken to have stopped."""
_MOST_STAMPS = 1 << 14
"""How many time stamps may wait for `poll`. Beyond that, the oldest are dropped."""
_MOST_DROPOUTS = 256
"""How many of the latest dropouts are remembered."""

_Stamp = tuple[int, int, float, bool]
"""A block's first frame, its length, when it leaves the card, and whether a gap came before it."""


@dataclass(eq=False)
class _Playback:
    """One playing of one sound."""

    samples: NDArray[np.float32]
    first_frame: int
    heard: Callable[[float], None]
    """To be told when the first frame left the card."""
    begun: bool = False


class Speaker:
    """Plays sounds at given times of the host's clock, and reports when each really began.

    The stream never stops, so its running count of frames is a time line. A fit of that count to
    the host's clock turns a time into a frame, and a frame back into a time.

    The card's callback only mixes, and notes a time stamp for each block. The fitting happens in
    `poll`, which one other thread must keep calling.
    """

    def __init__(self, device: str | None, latency_s: float, sounds: Iterable[Path]) -> None:
        self._card = Card(device, "output", self._is_idle, self._resume)
        described = self._card.described
        self.name = str(described["name"])
        self.sfreq = int(described["default_samplerate"])
        self.underflows = 0
        """How many times the card has run dry."""
        self.dropouts: deque[tuple[float, float]] = deque(maxlen=_MOST_DROPOUTS)
        """The times between which each of the latest of those happened."""
        self._sounds = {path: load_sound(path, self.sfreq) for path in sounds}

        # These belong to the thread that polls.
        self._fit = ClockFit(self.sfreq)
        self._fit_is_stale = True
        self._steady = SteadyStamps(self.sfreq)
        self._slips = Slips(self._card.api, self.sfreq)
        self._unreported: list[_Playback] = []

        # These belong to the callback.
        self._playing: list[_Playback] = []
        self._next_frame = 0
        self._silent_from_frame = 0
        self._last_callback_s = time.perf_counter()

        # These pass between the two.
        self._requests: deque[_Playback] = deque()
        self._tone = Tone(self.sfreq)
        self._stamps: deque[_Stamp] = deque(maxlen=_MOST_STAMPS)
        self._must_hush = False
        self._was_reopened = False

        n_channels = min(int(described["max_output_channels"]), 2)
        try:
            self._card.open(self.sfreq, n_channels, latency_s, self._fill)
        except sounddevice().PortAudioError as error:
            raise UserError(
                Message(
                    "The sound device {device} cannot be opened ({reason}). Close other "
                    "programs that use it, or name another in the rig file's [speaker].",
                    device=self.name,
                    reason=error.args[0],
                )
            ) from error
        self.latency_s = self._card.latency_s

    @property
    def stamped(self) -> bool:
        """False if the system gives no usable time stamps, and its stated latency stands in."""
        return self._card.delays.rule == "stamps"

    @property
    def has_begun(self) -> bool:
        """Whether the card has asked for any frames yet."""
        return self._next_frame > 0

    @property
    def alarm(self) -> Message | None:
        if not self._has_stopped():
            return None
        return Message("The sound device {device} has stopped. Check its cable.", device=self.name)

    def play(self, path: Path, at_s: float, volume: float, heard: Callable[[float], None]) -> None:
        """Start a sound at the frame that leaves the card at `at_s`.

        A later `poll` calls `heard` with the time at which the sound really left.
        """
        self.play_samples(self._sounds[path] * np.float32(volume), at_s, heard)

    def play_samples(
        self, samples: NDArray[np.floating[Any]], at_s: float, heard: Callable[[float], None]
    ) -> None:
        """Start a sound as `play` does. It is shaped (frames,), and has the speaker's rate."""
        self.poll()
        first_frame = round(self._fit.sample_at(at_s)) if self._fit.ready else 0
        playback = _Playback(samples.astype(np.float32, copy=False), first_frame, heard)
        self._unreported.append(playback)
        self._requests.append(playback)

    def play_tone(self, motion: Motion, style: ToneStyle, at_s: float, duration_s: float) -> None:
        """Sound a tone that follows a level, from `at_s` on."""
        self.poll()
        first_frame = round(self._fit.sample_at(at_s)) if self._fit.ready else self._next_frame
        stop_frame = first_frame + round(duration_s * self.sfreq)
        self._tone.add(TonePhase(motion, style, first_frame, stop_frame))

    def hush(self) -> None:
        """Fade out what is playing over the next block, and drop what is waiting to."""
        self._must_hush = True

    def poll(self) -> None:
        """Bring the clock fit up to date, and report the sounds that have begun."""
        while self._stamps:
            self._take_stamp(*self._stamps.popleft())
        self._report_onsets()

    def close(self) -> None:
        """Close the stream. A tone is faded out first, since cutting it off would click."""
        if not (self._tone.is_idle or self._has_stopped()):
            self.hush()
            time.sleep(self.latency_s + FADE_S)
        self._card.close()

    def _take_stamp(self, frame: int, n_frames: int, leaves_s: float, ran_dry: bool) -> None:
        if ran_dry and frame > 0:
            self._steady = SteadyStamps(self.sfreq)
            self._slips = Slips(self._card.api, self.sfreq)
            self._note_slip(frame, leaves_s)
        elif slip := self._slips.check(frame, leaves_s):
            # By now, the steady stamps have followed it.
            self._note_slip(slip.frame, leaves_s - (frame - slip.frame) / self.sfreq)

        steady_s = self._steady.time_of(frame, n_frames, leaves_s)
        # Until the stamps are steady, the latest one alone is the best guess. So the fit starts
        # afresh with each of them, and once more with the first steady one.
        if steady_s is None or self._fit_is_stale:
            self._fit = ClockFit(self.sfreq)
            self._fit_is_stale = steady_s is None
        self._fit.observe(frame, leaves_s if steady_s is None else steady_s)

    def _note_slip(self, frame: int, leaves_s: float) -> None:
        """Count a dropout, of which this frame and the time that it leaves are the first sign.

        Silence was played in it, so the frames have slipped against time.
        """
        was_due_s = self._fit.time_of(frame) if self._fit.ready else leaves_s
        # It may have struck anywhere in what the card's buffer held.
        self.dropouts.append((min(was_due_s, leaves_s) - self.latency_s, leaves_s))
        self.underflows += 1
        self._fit_is_stale = True
        if self.underflows.bit_count() == 1:  # At 1, 2, 4, 8 and so on, or the log would flood.
            _log.warning("The sound output has run dry %d times.", self.underflows)

    def _report_onsets(self) -> None:
        """Report each sound that has left the card, unless a dropout may yet change its time."""
        now_s = time.perf_counter()
        due = [
            playback
            for playback in self._unreported
            if playback.begun
            and playback.first_frame < self._slips.doubted_from
            and self._fit.time_of(playback.first_frame) <= now_s
        ]
        for playback in due:
            self._unreported.remove(playback)
            playback.heard(self._fit.time_of(playback.first_frame))

    def _has_stopped(self) -> bool:
        return time.perf_counter() - self._last_callback_s > _STOPPED_AFTER_S

    def _is_idle(self) -> bool:
        """Whether the stream may be broken off. The last sound must have left the card's buffer."""
        n_silent = self._next_frame - self._silent_from_frame
        is_drained = n_silent >= self._card.latency_s * self.sfreq
        has_work = self._requests or self._playing or not self._tone.is_idle
        return self._has_stopped() or (is_drained and not has_work)

    def _resume(self) -> None:
        """Get ready for the stream to start again, after it was broken off."""
        self._was_reopened = True
        if self._has_stopped():  # What was asked of a dead card is long overdue.
            self._requests.clear()
            self._tone.hush()
            self._playing = []

    def _fill(self, out: NDArray[np.float32], n_frames: int, times: Any, status: Any) -> None:
        """Give the card its next block, shaped (frames, channels). This is PortAudio's callback."""
        now_s = time.perf_counter()
        self._last_callback_s = now_s
        start = self._next_frame
        stop = start + n_frames
        self._next_frame = stop

        leaves_s = now_s + self._card.delays.until_played_s(times)
        ran_dry = bool(status.output_underflow) or self._was_reopened
        self._was_reopened = False
        self._stamps.append((start, n_frames, leaves_s, ran_dry))

        while self._requests:
            playback = self._requests.popleft()
            # A late sound is played whole, and logged late.
            playback.first_frame = max(playback.first_frame, start)
            self._playing.append(playback)
        mixed = self._mix(start, stop)
        if self._must_hush:
            mixed *= np.linspace(1, 0, n_frames, dtype=np.float32)
            self._playing = []
            self._tone.hush()
            self._must_hush = False
        if not self._tone.is_idle:  # It fades by itself, since a block can be too short for that.
            mixed += self._tone.block(start, stop, now_s)
            self._silent_from_frame = stop
        self._playing = [
            playback
            for playback in self._playing
            if playback.first_frame + len(playback.samples) > stop
        ]
        out[:] = np.clip(mixed, -1, 1)[:, np.newaxis]

    def _mix(self, start: int, stop: int) -> NDArray[np.float32]:
        """Add up the parts of the playing sounds that lie between two frames."""
        mixed = np.zeros(stop - start, dtype=np.float32)
        for playback in self._playing:
            onset = playback.first_frame
            part = playback.samples[max(start - onset, 0) : max(stop - onset, 0)]
            offset = max(onset - start, 0)
            mixed[offset : offset + len(part)] += part
            if onset < stop:
                playback.begun = True
            self._silent_from_frame = stop
        return mixed
