"""How much the live path takes, and how many threads its maps get."""

import math
import os

from phasewell.dsp.chain import MapSettings
from phasewell.errors import UserError
from phasewell.stream import StreamInfo

MAX_SFREQ = 50_000
MAX_VALUES_PER_S = 1 << 20
"""Channels times rate. The buffers hold some tens of seconds of that."""
MAX_WAVELET_VALUES = 1 << 22
"""Channels times the longest wavelet's samples."""
MAX_WINDOW_VALUES = 1 << 26
"""Channels times frequencies times a window's samples."""

_COEFFICIENTS_PER_THREAD_S = 1 << 22  # A fraction of what one core gets through.
_COEFFICIENTS_PER_THREAD_BLOCK = 1 << 14  # With fewer, handing them over costs what it saves.
_MOST_THREADS = 4  # Beyond this they mostly wait for the interpreter lock.


def check_source(info: StreamInfo) -> None:
    if info.sfreq > MAX_SFREQ or len(info.channels) * info.sfreq > MAX_VALUES_PER_S:
        raise UserError(
            f"{info.name} has {len(info.channels)} channels at {info.sfreq:g} Hz. The live path "
            f"takes up to {MAX_SFREQ} Hz and {MAX_VALUES_PER_S} values a second, such as 256 "
            "channels at 4096 Hz. Have the source send less. Such a file can still be described, "
            "or converted with fewer channels."
        )


def check_maps(settings: MapSettings, sfreq: float, n_channels: int) -> None:
    """Refuse maps that do not fit the signal, or would need gigabytes."""
    settings.check(n_channels)
    length = 2 * int(settings.delays(sfreq).max())
    if n_channels * length > MAX_WAVELET_VALUES:
        raise UserError(
            f"At {settings.low_hz:g} Hz a wavelet spans {length} samples. With {n_channels} "
            f"channels, the live maps take up to {MAX_WAVELET_VALUES // n_channels}. Raise the "
            "band, or take fewer cycles or channels."
        )
    most = MAX_WINDOW_VALUES // (n_channels * settings.n_freqs)
    if settings.window_samples(sfreq) > most:
        raise UserError(
            f"With {n_channels} channels and {settings.n_freqs} frequencies, a live map's window "
            f"can be up to {most / sfreq:.3g} s, not {settings.window_s:g} s."
        )


def map_threads(coefficients_per_sample: int, samples_per_s: float, block: int) -> int:
    """As many as the load calls for. Unless at full speed, a core is left to the rest."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    wanted = min(
        (cores or 1) - math.isfinite(samples_per_s),
        coefficients_per_sample * samples_per_s / _COEFFICIENTS_PER_THREAD_S,
        coefficients_per_sample * block / _COEFFICIENTS_PER_THREAD_BLOCK,
        _MOST_THREADS,
    )
    return max(math.ceil(wanted), 1)
