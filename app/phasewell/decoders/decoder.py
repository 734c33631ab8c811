"""What every decoder is and does, and the one way from raw samples to class probabilities."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from phasewell.arrays import Floats, Ints, Signal
from phasewell.decoders.parts import Arrays
from phasewell.decoders.windowing import Windowing
from phasewell.errors import UserError
from phasewell.messages import Message
from phasewell.recording.event_names import ClassEvent
from phasewell.recording.sameness.sketch import Sketch
from phasewell.stream import StreamInfo
from phasewell.stream.info import rows_of

Measures = tuple[Floats, ...]
"""What a decoder takes from some windows before it has learned: arrays with a row for each."""

MAX_LOG_ODDS = 30.0
"""How far a class may trail the best. No probability is then 0, so log odds stay finite."""


@dataclass(frozen=True, kw_only=True)
class DecoderSetup:
    """What a decoder is to tell apart, and from which samples."""

    name: str
    """The text that named it, or for a lab's estimator, the names of its steps."""
    classes: tuple[str, ...]
    sfreq: float
    channels: tuple[str, ...]
    epoch: tuple[int, int]
    """The start and stop, in samples from an event's onset."""
    events: tuple[ClassEvent, ...] = ()
    """The events that make up the classes."""
    left_out: dict[str, str] = field(default_factory=dict)
    """The bad channels, each with the reason why it was left out."""
    files: tuple[str, ...] = ()
    """The names of the recordings that it was trained on."""
    simulated: bool = False
    trained_on: Sketch | None = field(default=None, repr=False)
    """By this a replay knows those recordings under another name."""


@dataclass(frozen=True, kw_only=True)
class Decoder(DecoderSetup, ABC):
    """Tells which class an epoch of signal belongs to.

    `predict` does it all, by the steps `filtered`, `measure` and `probabilities`. Training takes
    those steps one by one, and learns in `prepared` and `fitted`, which each give a new decoder.
    """

    arrays: Arrays = field(default_factory=dict, repr=False, compare=False)
    """What a model file holds of all that it has learned.

    Each name begins with its part's, as in `classifier.bias`.
    """

    @property
    @abstractmethod
    def version(self) -> str:
        """The version of the package whose code makes the predictions."""

    @property
    @abstractmethod
    def is_foreign(self) -> bool:
        """Whether `predict` runs code that is not Phasewell's, and so has to be watched."""

    @property
    @abstractmethod
    def lead_in(self) -> int:
        """The number of raw samples that the filter wants before the epoch. They may be NaN."""

    @property
    @abstractmethod
    def windowing(self) -> Windowing:
        """How it cuts an epoch into windows."""

    @property
    @abstractmethod
    def filter_settings(self) -> Hashable:
        """A value that is equal for two decoders whose `filtered` gives the same."""

    @property
    def n_samples(self) -> int:
        """The number of samples that `predict` takes: the lead-in and then the epoch."""
        start, stop = self.epoch
        return self.lead_in + stop - start

    @property
    def window_samples(self) -> int:
        """The length of the stretches that it learned from: its windows, or else whole epochs."""
        start, stop = self.epoch
        return self.windowing.length(stop - start, self.sfreq)

    def over(self, n_samples: int) -> Self:
        """Return the same decoder for a sliding window: the `n_samples` that end at an onset."""
        return replace(self, epoch=(-n_samples, 0))

    def rows_in(self, info: StreamInfo) -> list[int]:
        """Find the decoder's channels in a stream. Raise if one is missing or the rate differs."""
        return rows_of(self.channels, self.sfreq, info)

    def predict(self, data: ArrayLike) -> Floats:
        """Return each class's probability, from raw microvolts shaped (channels, `n_samples`).

        All are NaN if a channel is flat, missing or clipping within the epoch.
        """
        with np.errstate(over="ignore"):
            raw = np.ascontiguousarray(data, dtype=np.float32)
        expected = (len(self.channels), self.n_samples)
        if raw.shape != expected:
            raise UserError(
                Message(
                    "The decoder takes samples shaped {expected}, and got {shape}.",
                    expected=expected,
                    shape=raw.shape,
                )
            )
        return self.probabilities(self.measure(self.filtered(raw)))

    def probabilities(self, measures: Measures | None) -> Floats:
        """Return each class's probability from an epoch's measures, or NaN if it has none."""
        if measures is None:
            return np.full(len(self.classes), np.nan)
        scores = self._scores(measures)
        odds = np.exp(np.maximum(scores - scores.max(), -MAX_LOG_ODDS))
        return np.asarray(odds / odds.sum())

    @abstractmethod
    def filtered(self, raw: Signal) -> Signal:
        """Return the epoch of some raw samples, without its lead-in. A faulty channel is NaN."""

    @abstractmethod
    def measure(self, epoch: Signal) -> Measures | None:
        """Measure the windows of a filtered epoch. Return None if it is unusable.

        What `prepared` has learned has a say in this step, and what `fitted` has learned has none.
        """

    @abstractmethod
    def prepared(self, epochs: Sequence[Signal]) -> Self:
        """Learn what needs no labels from filtered epochs: the bad channels, and any cleaning."""

    @abstractmethod
    def fitted(self, measures: Measures, labels: Ints) -> Self:
        """Learn the classes from the measures of many windows. `labels` index the classes."""

    @abstractmethod
    def _scores(self, measures: Measures) -> Floats:
        """Return each class's log probability for one epoch, up to a constant."""

    def _without(self, bad: Mapping[str, str]) -> Self:
        """Return the decoder without some channels, each of which comes with a reason."""
        kept = tuple(name for name in self.channels if name not in bad)
        return replace(self, channels=kept, left_out={**self.left_out, **bad})
