"""Reading sound files, and bringing every sound to one loudness with soft edges.

The measure is the K-weighted level of the loudest 400 ms, which pauses and dying tails do not
change. A shorter sound gets the energy of a longer one, so a click has a higher peak than a note.
"""

import logging
import math
import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from phasewell.arrays import Floats
from phasewell.errors import UserError

LOUDNESS_LUFS = -26.0
"""Low enough for a click, whose energy comes in a few milliseconds, to reach it unclipped."""
HIGHEST_PEAK = 0.89
"""1 dB under full scale, which leaves room for peaks between samples."""
FADE_IN_S = 0.002
FADE_OUT_S = 0.010
LONGEST_S = 600

_WINDOW_S = 0.4
_SILENT_PEAK = 10 ** (-70 / 20)
# Programs that write a WAV as a stream put about this, or more, in place of its size.
_UNKNOWN_SIZE = 0x7FFF0000

_log = logging.getLogger(__name__)


def load_sound(path: Path, sfreq: int) -> NDArray[np.float32]:
    """A file as it is played: mono, at `sfreq`, at the standard loudness, with soft edges.

    Nothing is trimmed or delayed, so frame 0 is the start of the file.
    """
    from scipy.signal import resample_poly

    sound, file_sfreq = _read(path)
    # Edges first: a hard one would ring in the resampler.
    sound = soften_edges(_without_offset(sound), file_sfreq)
    sound = equalise(resample_poly(sound, sfreq, file_sfreq), sfreq)
    if (short_db := LOUDNESS_LUFS - loudness_lufs(sound, sfreq)) > 1:
        _log.warning(
            "%s plays %.0f dB quieter than other sounds, or it would clip.", path, short_db
        )
    return sound.astype(np.float32)


def sound_length_s(path: Path) -> float:
    """How long a file plays. It is decoded whole, so that damage is found before a sitting."""
    sound, sfreq = _read(path)
    return len(sound) / sfreq


def loudness_lufs(sound: Floats, sfreq: int) -> float:
    """The maximum momentary loudness: the K-weighted level (ITU-R BS.1770) of the loudest 400 ms.

    Unlike a mean over the file, it exists for a click, and pauses and tails do not lower it.
    """
    from scipy.signal import sosfilt

    window = round(_WINDOW_S * sfreq)
    energy = np.cumsum(sosfilt(_k_weighting(sfreq), np.pad(sound, window)) ** 2)
    return -0.691 + 10 * math.log10(np.max(energy[window:] - energy[:-window]) / window)


def equalise(sound: Floats, sfreq: int) -> Floats:
    """The sound at the standard loudness, or as near as its peak allows."""
    gain: float = 10 ** ((LOUDNESS_LUFS - loudness_lufs(sound, sfreq)) / 20)
    return sound * min(gain, HIGHEST_PEAK / _peak(sound))


def soften_edges(sound: Floats, sfreq: int) -> Floats:
    """Fade where the sound starts and stops. An edge that is soft already is left as it is."""
    softened = sound.copy()
    part = softened[sounding_part(sound)]
    for edge, fade_s in ((part, FADE_IN_S), (part[::-1], FADE_OUT_S)):
        n_frames = min(round(fade_s * sfreq), len(part) // 2)
        if _is_hard(edge[: n_frames // 2], _peak(sound)):
            edge[:n_frames] *= rise(n_frames)
    return softened


def sounding_part(sound: Floats, floor_db: float = -60) -> slice:
    """From the first frame to the last that is above a floor, which is relative to the peak."""
    above = np.abs(sound) > _peak(sound) * 10 ** (floor_db / 20)
    return slice(int(above.argmax()), len(sound) - int(above[::-1].argmax()))


def rise(n_frames: int) -> Floats:
    """Half a raised cosine, from 0 to 1."""
    return np.sin(np.pi / 2 * (np.arange(n_frames) + 0.5) / n_frames) ** 2


def _is_hard(edge: Floats, peak: float) -> bool:
    """Whether the frames outrun a straight line from near silence to the peak."""
    return bool(np.any(np.abs(edge) > peak * np.linspace(0.005, 1, len(edge))))


def _peak(sound: Floats) -> float:
    return float(max(sound.max(), -sound.min()))


def _without_offset(sound: Floats) -> Floats:
    """A small mean stays, since taking it away would put an offset into the silences."""
    offset = float(sound.mean())
    return sound - offset if abs(offset) > 0.01 * _peak(sound) else sound


def _k_weighting(sfreq: int) -> Floats:
    """A high shelf and a high-pass, as two sections. At 48 kHz they are the standard's own."""
    k, q = math.tan(math.pi * 1681.9745 / sfreq), 0.70717524
    high, middle = 1.58486470, 1.25872093
    shelf = [high + middle * k / q + k * k, 2 * (k * k - high), high - middle * k / q + k * k]
    shelf += _poles(k, q)
    poles = _poles(math.tan(math.pi * 38.135471 / sfreq), 0.50032704)
    return np.array([np.divide(shelf, shelf[3]), [1, -2, 1, *np.divide(poles, poles[0])]])


def _poles(k: float, q: float) -> list[float]:
    return [1 + k / q + k * k, 2 * (k * k - 1), 1 - k / q + k * k]


def _read(path: Path) -> tuple[Floats, int]:
    """The mean of a file's channels, and its rate."""
    sound, sfreq = _decode(path)
    if not len(sound):
        raise UserError(f"{path} is empty: it holds no sound. Export it again.")
    if not np.isfinite(sound).all():
        raise _damaged(path, "some samples are not numbers")
    if np.ptp(sound) / 2 < _SILENT_PEAK:
        raise UserError(
            f"{path} is silent: mixed to mono, it stays under -70 dB of full scale. "
            "Record it again, or export one channel if its channels cancel."
        )
    return sound, sfreq


def _decode(path: Path) -> tuple[Floats, int]:
    import soundfile

    try:
        if path.is_dir():
            raise UserError(f"{path} is a folder. Name a sound file inside it.")
        if not path.stat().st_size:
            raise UserError(f"{path} is empty: it has no bytes. Copy or export it again.")
        with path.open("rb") as stream, soundfile.SoundFile(stream) as file:
            _check_header(path, file.frames / file.samplerate, file.extra_info)
            blocks = [np.zeros(0)]
            while len(block := file.read(1 << 16, always_2d=True)):
                with np.errstate(invalid="ignore"):
                    blocks.append(block.mean(axis=1))
            return np.concatenate(blocks), file.samplerate
    except FileNotFoundError:
        raise UserError(f"{path} does not exist. Check the sound's name and folder.") from None
    except OSError as error:
        raise UserError(f"{path} cannot be read: {error.strerror}.") from error
    except soundfile.LibsndfileError as error:
        raise _damaged(path, error.error_string.rstrip(".")) from error


def _check_header(path: Path, length_s: float, report: str) -> None:
    # libsndfile reads what there is of a file that was cut short, and says so only in its report.
    sizes = re.search(r"^data : (\d+) \(should be (\d+)\)", report, re.MULTILINE)
    cut_wav = sizes and int(sizes[2]) < int(sizes[1]) < _UNKNOWN_SIZE
    if cut_wav or re.search("lacks an end-of-stream|Junk after the last page", report):
        raise _damaged(path, "it was cut short")
    if length_s > LONGEST_S:
        raise UserError(
            f"{path} is too long: it lasts {length_s:.0f} s, and the limit is "
            f"{LONGEST_S // 60} minutes. Cut it into parts."
        )


def _damaged(path: Path, cause: str) -> UserError:
    return UserError(
        f"{path} is damaged or is not a sound ({cause}). Export it again as WAV, FLAC or OGG."
    )
