"""What a model keeps of the samples that it was trained on, so that a replay can tell them again.

It is about one key a second, from which the signal cannot be made again. It changes no decision.
"""

import base64
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from phasewell.messages import Message
from phasewell.recording.base import Recording
from phasewell.recording.sameness.fingerprint import fingerprint
from phasewell.recording.sameness.overlaps import Excerpt
from phasewell.recording.scales import are_unlike, size_uv

_MOST_CHANNELS = 8
_MOST_KEYS = 8192
"""Training data of more seconds than this get fewer keys than one a second."""
_FEWEST_MATCHES = 3
"""So many keys at one shift do not come by chance."""
_SHARE_OF_SIMULATED = 0.9
"""The simulator gives the same noise in each run, so a copy must match in nearly all its keys."""
_STORED = np.dtype("<u4")


@dataclass(frozen=True)
class Sketch:
    """The sketch of a model's training data. These fields are stored in model files."""

    channels: tuple[str, ...]
    """Those that the keys and the size are of."""
    keys: tuple[str, ...]
    """For each recording, in Base64, pairs of 32-bit numbers: a key's low bits and its sample."""
    size_uv: float | None


def sketch_of(excerpts: Sequence[Excerpt], channels: Sequence[str]) -> Sketch:
    """Sketch the training data of a model that uses these channels."""
    every = -(-len(channels) // _MOST_CHANNELS)
    names = tuple(channels[::every])
    total_s = sum(len(excerpt.span) / excerpt.recording.info.sfreq for excerpt in excerpts)
    every_s = max(1.0, total_s / _MOST_KEYS)
    sizes = [size for excerpt in excerpts if (size := size_uv(excerpt.recording, names))]
    return Sketch(
        channels=names,
        keys=tuple(_stored_keys(excerpt, names, every_s) for excerpt in excerpts),
        size_uv=float(f"{median(sizes):.3g}") if sizes else None,
    )


def holds_sketched(sketch: Sketch | None, recording: Recording, span: range) -> bool:
    """Tell whether a span of a recording holds some seconds of what was sketched."""
    if sketch is None:
        return False
    sample_of = dict(_keys_and_samples(Excerpt(recording, span), sketch.channels))
    for stored in sketch.keys:
        pairs = _read_keys(stored)
        shifts = Counter(sample_of[key] - sample for key, sample in pairs if key in sample_of)
        for shift, n_matches in shifts.most_common(1):
            n_possible = sum(sample + shift in span for _, sample in pairs)
            n_needed = _SHARE_OF_SIMULATED * n_possible if recording.info.simulated else 0
            if n_matches >= max(n_needed, _FEWEST_MATCHES):
                return True
    return False


def unlike_training_warnings(sketch: Sketch | None, recording: Recording) -> list[Message]:
    """Return a warning if a recording's EEG is far larger or smaller than what was sketched."""
    if sketch is None or not sketch.size_uv:
        return []
    size = size_uv(recording, sketch.channels)
    if not size or not are_unlike(size, sketch.size_uv):
        return []
    warning = Message(
        "{file} differs in scale from what the model was trained on: its EEG's amplitude is "
        "{size:.3g} µV, against {trained:.3g} µV. Check the gain and the unit.",
        file=recording.info.name,
        size=size,
        trained=sketch.size_uv,
    )
    return [warning]


def _keys_and_samples(excerpt: Excerpt, channels: Sequence[str]) -> list[tuple[int, int]]:
    """Return the low bits of each key of those channels that there are, with its sample."""
    found = (excerpt.recording.info.find(name) for name in channels)
    rows = [row for row in found if row is not None]
    made = fingerprint(excerpt.recording, excerpt.span, rows)
    return list(zip(made.keys.astype(_STORED).tolist(), made.samples.tolist(), strict=True))


def _stored_keys(excerpt: Excerpt, channels: Sequence[str], every_s: float) -> str:
    """Keep one key from each stretch of `every_s` seconds."""
    length = round(every_s * excerpt.recording.info.sfreq) or 1
    kept = {sample // length: (key, sample) for key, sample in _keys_and_samples(excerpt, channels)}
    pairs = np.array(list(kept.values()), dtype=np.int64).astype(_STORED)
    return base64.b64encode(pairs.tobytes()).decode("ascii")


def _read_keys(stored: str) -> list[tuple[int, int]]:
    try:
        pairs = np.frombuffer(base64.b64decode(stored), _STORED).reshape(-1, 2)
    except ValueError:  # The model works as well without them.
        return []
    return [(key, sample) for key, sample in pairs.tolist()]
