"""Other libraries' wavelet transforms, timed on signals that are already in memory."""

import math
import time
from collections.abc import Callable

import numpy as np

from phasewell.arrays import Floats, Signal

_CYCLES = 7.0  # Of the Morlet wavelet, as in the replays that these are set against.
_PIECES_S = (10, 30, 60, 120)  # The lengths of piece that MNE is tried with.


def mne_speed(
    eeg: Signal, sfreq: int, freqs: Floats, clock: Callable[[], float] = time.perf_counter
) -> float:
    """MNE's speed in times real time, on pieces of the length that suits it best."""
    from mne.time_frequency import tfr_array_morlet

    def speed(signal: Signal, piece_s: int) -> float:
        started_s = clock()
        for start in range(0, signal.shape[1], piece_s * sfreq):
            piece = signal[np.newaxis, :, start : start + piece_s * sfreq]
            tfr_array_morlet(piece, sfreq, freqs, _CYCLES, verbose="error")
        took_s = clock() - started_s
        return float(signal.shape[1] / sfreq / took_s)

    excerpt = eeg[:, : max(_PIECES_S) * sfreq]
    speed(excerpt, max(_PIECES_S))  # The first call loads code and plans its FFTs.
    best_piece_s = max(_PIECES_S, key=lambda piece_s: speed(excerpt, piece_s))
    return speed(eeg, best_piece_s)


def ezmsg_speed(eeg: Signal, sfreq: int, freqs: Floats, block: int) -> float:
    """ezmsg's speed in times real time, with the complex Morlet wavelet that has our envelope."""
    from ezmsg.sigproc.wavelets import CWTSettings, CWTTransformer
    from ezmsg.util.messages.axisarray import AxisArray

    bandwidth = 2 * (_CYCLES / (2 * math.pi)) ** 2
    transform = CWTTransformer(CWTSettings(frequencies=freqs, wavelet=f"cmor{bandwidth:.3f}-1.0"))
    messages = [
        AxisArray(
            eeg[:, start : start + block].copy(),
            dims=["ch", "time"],
            axes={"time": AxisArray.TimeAxis(fs=sfreq, offset=start / sfreq)},
        )
        for start in range(0, eeg.shape[1], block)
    ]
    first = transform(messages[0])  # It is checked, and not timed.
    if first.data.shape != (len(eeg), len(freqs), block):
        raise SystemExit("ezmsg did not give a coefficient per channel, frequency and sample.")
    started_s = time.perf_counter()
    for message in messages[1:]:
        transform(message)
    took_s = time.perf_counter() - started_s
    return float((eeg.shape[1] - block) / sfreq / took_s)
