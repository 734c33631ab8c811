"""Sound whose timing does not matter: playing something once, and metering a microphone.

The windows use these for trying a device, previewing a cue and listening to a recorded trial.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phasewell.engine.devices.silence import SilenceWatch
from phasewell.engine.session.microphone import CLIPPING
from phasewell.errors import UserError
from phasewell.experiment.sound.sound_files import equalise, soften_edges
from phasewell.messages import Message
from phasewell.stream.sound.cards import Card, find_device, sounddevice

Sound = NDArray[np.float32]

_TONE_HZ = 440
_LATENCY_S = 0.1


class Loudspeaker:
    """Plays one sound at a time, without waiting for it. Timed cues need a `Speaker` instead."""

    def __init__(self) -> None:
        self._card: Card | None = None
        self._unplayed: Sound = np.zeros(0, dtype=np.float32)

    @property
    def playing(self) -> bool:
        return len(self._unplayed) > 0

    def play(self, render: Callable[[int], Sound], device: str | None = None) -> None:
        """Stop any other sound, and play the one that `render` makes for the card's rate."""
        self.stop()
        _, described = find_device(device, "output")
        rate = int(described["default_samplerate"])
        n_channels = min(described["max_output_channels"], 2)
        self._unplayed = render(rate)
        try:
            self._card = _opened(Card(device, "output"), rate, n_channels, self._fill)
        except BaseException:
            self.stop()
            raise

    def stop(self) -> None:
        if self._card:
            self._card.close()
        self._card = None
        self._unplayed = self._unplayed[:0]

    def _fill(self, out: Sound, n_frames: int, times: Any, status: Any) -> None:
        """Give the card its next block, shaped (frames, channels). This is PortAudio's callback."""
        block = self._unplayed[:n_frames]
        self._unplayed = self._unplayed[n_frames:]
        out[:] = np.pad(block, (0, n_frames - len(block)))[:, np.newaxis]


class LevelMeter:
    """Follows the peak level of one channel of a microphone. `channel` counts from 1."""

    def __init__(self, device: str | None, sfreq: int, channel: int) -> None:
        self._peak = 0.0
        self._channel = channel
        self.silence = SilenceWatch(sfreq)
        self._card = _opened(Card(device, "input"), sfreq, channel, self._hear)

    def take_level(self) -> tuple[float, bool]:
        """Return the latest peak as a share of full scale, and whether that is clipping.

        Each call halves the peak that is held, so that a meter falls back gradually.
        """
        peak = self._peak
        self._peak = peak / 2
        return peak, peak >= CLIPPING

    def close(self) -> None:
        self._card.close()

    def _hear(self, frames: Sound, n_frames: int, times: Any, status: Any) -> None:
        """Take a block, shaped (frames, channels). This is PortAudio's callback."""
        audio = frames[:, self._channel - 1]
        self.silence.hear(audio)
        block_peak = float(np.abs(audio).max(initial=0))
        self._peak = max(self._peak, block_peak)


def tone(rate: int) -> Sound:
    """Return one second of a test tone, as loud as every cue."""
    wave = np.sin(2 * np.pi * _TONE_HZ * np.arange(rate) / rate)
    return equalise(soften_edges(wave, rate), rate).astype(np.float32)


def _opened(card: Card, rate: int, n_channels: int, callback: Callable[..., None]) -> Card:
    try:
        card.open(rate, n_channels, _LATENCY_S, callback)
    except sounddevice().PortAudioError as error:
        raise UserError(
            Message(
                "{device} cannot be opened with these settings ({reason}). "
                "Check them, and close other programs that use it.",
                device=card.described["name"],
                reason=error.args[0],
            )
        ) from error
    return card
