"""What a microphone hears of the simulated subject: room noise, and a hum when it speaks."""

import zlib
from collections import deque

import numpy as np

from phasewell.stream import Block, Channel, Clock, StreamInfo

_NOISE, _LOUDNESS = 0.002, 0.2
_REACTION_S, _EDGE_S = 0.3, 0.05


class Voice:
    live = False

    def __init__(self, sfreq: int) -> None:
        channels = (Channel("Audio", "aux", "n/a"),)
        self.info = StreamInfo("the simulated microphone", sfreq, channels, simulated=True)
        self._room = np.random.default_rng(0).normal(0, _NOISE, sfreq).astype(np.float32)
        self._utterances: deque[tuple[float, float, str]] = deque()
        self._next = 0

    def say(self, start_s: float, stop_s: float, word: str) -> None:
        self._utterances.append((start_s + _REACTION_S, stop_s - _REACTION_S, word))

    def start(self, clock: Clock) -> None:
        """There is nothing to connect to."""

    def read(self, max_samples: int) -> Block:
        start, self._next, sfreq = self._next, self._next + max_samples, self.info.sfreq
        data = self._room[np.arange(start, self._next) % len(self._room)]
        while self._utterances and self._utterances[0][1] * sfreq < start:
            self._utterances.popleft()
        for start_s, stop_s, word in list(self._utterances):
            if start_s * sfreq < self._next:
                times_s = np.arange(start, self._next) / sfreq
                edges = np.clip(np.minimum(times_s - start_s, stop_s - times_s) / _EDGE_S, 0, 1)
                phase = 2 * np.pi * (110 + zlib.crc32(word.encode()) % 110) * times_s
                data += _LOUDNESS * edges * (np.sin(phase) + 0.5 * np.sin(3 * phase))
        return Block(start, data[np.newaxis])

    def close(self) -> None:
        """There is nothing to release."""
