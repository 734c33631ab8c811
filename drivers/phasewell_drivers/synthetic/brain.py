"""The simulated EEG, a second at a time: at rest, with the parts that a task changes.

The background is dipoles of 1/f noise in a spherical head, referenced to both ears, so neighbours
are correlated as by volume conduction. The head is the same for all seeds.
"""

from collections.abc import Sequence

import numpy as np

from phasewell.stream import Floats
from phasewell_drivers.synthetic.filtering import Filter, band, one_over_f
from phasewell_drivers.synthetic.head import Head

_ANATOMY_SEED = 2018  # One head for all seeds, so that a model carries over between runs.
_N_DIPOLES = 96
_BACKGROUND_UV = 14.0
_SENSOR_UV = 0.8
_ALPHA_UV, _MU_UV, _BETA_UV, _NETWORK_UV = 12.0, 8.0, 4.0, 5.0
_BLINK_UV, _BLINK_S, _BLINKS_PER_S = 110.0, 0.35, 0.2

Part = tuple[Floats, Floats]
"""Gains (channels, sources), and the sources' waves (sources, samples)."""


class Noise:
    """Independent streams of filtered noise with unit variance."""

    def __init__(self, sections: Floats, n_streams: int, rng: np.random.Generator) -> None:
        self._filter, self._n_streams, self._rng = Filter(sections, n_streams), n_streams, rng
        self._gain = 1 / np.linalg.norm(Filter(sections, 1).process(np.eye(1, 1 << 14)))

    def draw(self, n_samples: int) -> Floats:
        white = self._rng.standard_normal((self._n_streams, n_samples))
        return np.asarray(self._filter.process(white) * self._gain)


def rhythm(low_hz: float, high_hz: float, sfreq: float, rng: np.random.Generator) -> Noise:
    """Two independent rhythms in one band."""
    return Noise(band(low_hz, high_hz, sfreq), 2, rng)


class Brain:
    """Adding the part `locking` puts a 16 Hz rhythm at Pz in phase with one at Fz."""

    def __init__(
        self, channels: Sequence[str], sfreq: float, mains_hz: float, rng: np.random.Generator
    ) -> None:
        anatomy, head = np.random.default_rng(_ANATOMY_SEED), Head(channels)
        self._sfreq, self._rng, self._length = sfreq, rng, round(sfreq)
        self.head, self._mains_hz = head, mains_hz
        n_dipoles = min(_N_DIPOLES, 4 * len(channels) + 8)
        self._cortex = _BACKGROUND_UV * head.cortex(n_dipoles, anatomy)
        self._visual, self._hands = head.under("PO3", "PO4"), head.under("C3", "C4")
        self._network, self._eyes = head.under("Fz", "Pz"), head.eyes()
        self._offsets_uv = anatomy.normal(0, 3000, (len(channels), 1))
        self._hum_uv = anatomy.uniform(1, 5, (len(channels), 1))
        self._background = Noise(one_over_f(sfreq), n_dipoles, rng)
        self._alpha, self._mu = rhythm(9, 11, sfreq, rng), rhythm(10, 12.5, sfreq, rng)
        self._beta, self._coupled = rhythm(19, 25, sfreq, rng), rhythm(14.5, 17.5, sfreq, rng)
        self._next = -2 * self._length
        for _ in range(2):  # Let the noise filters settle.
            self.next_second()

    def next_second(self) -> tuple[Floats, dict[str, Part]]:
        """The EEG at rest, (channels, samples), and the parts of it that a state can change."""
        length = self._length
        times_s = (self._next + np.arange(length)) / self._sfreq
        self._next += length
        motor = _MU_UV * self._mu.draw(length) + _BETA_UV * self._beta.draw(length)
        network = _NETWORK_UV * self._coupled.draw(length)
        background = self._background.draw(length)
        parts = {
            "left-motor": (self._hands[:, :1], motor[:1]),
            "right-motor": (self._hands[:, 1:], motor[1:]),
            "alpha": (self._visual, _ALPHA_UV * self._alpha.draw(length)),
            "blinks": (self._eyes, self._blink(length)[np.newaxis]),
        }
        rest = (
            self._cortex @ background
            + sum(gains @ waves for gains, waves in parts.values())
            + self._network @ network
            + self._hum_uv * np.sin(2 * np.pi * self._mains_hz * times_s)
            + self._rng.normal(0, _SENSOR_UV, (len(self._cortex), length))
            + self._offsets_uv
        )
        return rest, parts | {"locking": (self._network[:, 1:], network[:1] - network[1:])}

    def _blink(self, length: int) -> Floats:
        wave = np.zeros(length)
        if self._rng.random() < _BLINKS_PER_S:
            closing = np.linspace(0, 1, round(_BLINK_S * self._sfreq))
            at = self._rng.integers(length - len(closing))
            # The lids close faster than they open.
            shape = np.sin(np.pi * closing**0.7) ** 2
            wave[at : at + len(shape)] = self._rng.uniform(0.6, 1.3) * _BLINK_UV * shape
        return wave
