"""A run's microphone audio: a WAV file that is whole at every moment, and its tie to the EEG."""

import struct

import numpy as np

from phasewell.arrays import Signal
from phasewell.recording.bids.appending import AppendOnly, sync_handle
from phasewell.recording.bids.layout import RunFiles
from phasewell.recording.bids.sidecars import tsv_text

AUDIO, CLOCK, GAPS = "audio.wav", "audioclock.tsv", "audiogaps.tsv"
FRAME_BYTES = 2

_HEADER_BYTES = 80
_UNSTATED = (1 << 32) - 1
_MOST_RIFF_BYTES = _UNSTATED - _HEADER_BYTES


class AudioWriter:
    """16-bit mono. The header's lengths are brought up to date after every block.

    At 4 GB, which is all that they can state, the file turns into RF64.
    """

    def __init__(self, files: RunFiles, sfreq: int) -> None:
        self._files, self._sfreq, self._n_bytes = files, sfreq, 0
        self._gaps: AppendOnly | None = None
        self._clock = AppendOnly(files.source(CLOCK))
        self._clock.append(tsv_text([("audio_frame", "eeg_sample")]).encode())
        self._file = files.source(AUDIO).open("xb", buffering=0)
        self._file.write(self._header())

    def append(self, samples: Signal) -> None:
        counts = np.clip(np.round(samples * 32768), -32768, 32767).astype("<i2")
        content = memoryview(counts.tobytes())
        self._file.seek(_HEADER_BYTES + self._n_bytes)
        while content:
            content = content[self._file.write(content) :]
        self._n_bytes += counts.nbytes
        self._file.seek(0)
        self._file.write(self._header())

    def append_gap(self, n_frames: int) -> None:
        """Silence, so that a frame's index still tells its time. The mark goes to disk first."""
        if self._gaps is None:
            self._gaps = AppendOnly(self._files.source(GAPS))
            self._gaps.append(tsv_text([("audio_frame", "n_frames")]).encode())
        self._gaps.append(tsv_text([(self._n_bytes // FRAME_BYTES, n_frames)]).encode())
        self._gaps.sync()
        for done in range(0, n_frames, self._sfreq):
            self.append(np.zeros(min(n_frames - done, self._sfreq), dtype=np.float32))

    def tie(self, audio_frame: float, eeg_sample: float) -> None:
        """Note that these were the same moment."""
        self._clock.append(tsv_text([(f"{audio_frame:.2f}", f"{eeg_sample:.4f}")]).encode())

    def sync(self) -> None:
        sync_handle(self._file.fileno())
        self._clock.sync()

    def close(self) -> None:
        self._file.close()
        self._clock.close()
        if self._gaps:
            self._gaps.close()

    def _header(self) -> bytes:
        """A JUNK chunk keeps the place of RF64's long lengths."""
        n_data, n_riff, sfreq = self._n_bytes, _HEADER_BYTES - 8 + self._n_bytes, self._sfreq
        kind, lengths = b"RIFF", struct.pack("<4sI28x", b"JUNK", 28)
        if n_data > _MOST_RIFF_BYTES:
            lengths = struct.pack("<4sIQQQI", b"ds64", 28, n_riff, n_data, n_data // FRAME_BYTES, 0)
            kind, n_data, n_riff = b"RF64", _UNSTATED, _UNSTATED
        return (
            struct.pack("<4sI4s", kind, n_riff, b"WAVE")
            + lengths
            + struct.pack("<4sIHHII", b"fmt ", 16, 1, 1, sfreq, FRAME_BYTES * sfreq)
            + struct.pack("<HH4sI", FRAME_BYTES, 8 * FRAME_BYTES, b"data", n_data)
        )
