"""Samples, events and gaps, each placed on the time line by absolute sample index."""

from dataclasses import dataclass, field

from phasewell.arrays import Signal


@dataclass(frozen=True, order=True, slots=True)
class Event:
    """Something that began at `sample` and lasted `n_samples`, which is 0 for an instant.

    `details` are further columns for the table of events, as pairs of name and text. `fraction`
    is how far the true onset lies from `sample`, where that is known.
    """

    sample: int
    n_samples: int
    label: str
    details: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    fraction: float = field(default=0.0, compare=False)

    @property
    def stop(self) -> int:
        return self.sample + self.n_samples


@dataclass(frozen=True, slots=True)
class Block:
    """Successive samples of every channel, and the events that became known with them.

    `stamp_s` is when the last sample was taken, by the host's clock, if the source knows better
    than the time of arrival.
    """

    start: int
    data: Signal
    events: tuple[Event, ...] = ()
    stamp_s: float | None = None

    @property
    def stop(self) -> int:
        return self.start + int(self.data.shape[1])


@dataclass(frozen=True, slots=True)
class Gap:
    """Samples from `start` up to `stop` that are missing, and keep their place on the time line.

    `overrun` is set when the source did deliver them, but this reader came too late. `error_s` is
    how far off its length may be, if only a clock could measure it.
    """

    start: int
    stop: int
    events: tuple[Event, ...] = ()
    overrun: bool = False
    error_s: float = field(default=0.0, compare=False)

    @property
    def n_samples(self) -> int:
        return self.stop - self.start
