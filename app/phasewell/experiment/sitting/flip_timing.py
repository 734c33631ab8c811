"""What the timing of some flips showed about the subject's screen."""

from dataclasses import asdict, dataclass

from phasewell.messages import Message

_FEWEST_TIMED = 10
"""Nothing is concluded from fewer flips."""
_LOCKED_SHARE = 0.8
"""So many of the flips must be on the refresh. By chance, about a fifth are."""


@dataclass(frozen=True)
class FlipTiming:
    """The intervals between flips, as they were measured when the window opened."""

    n_timed: int = 0
    n_on_refresh: int = 0
    """How many of them were a whole number of frames."""
    median_interval_s: float | None = None

    @property
    def is_locked(self) -> bool:
        """Whether a flip waits for the monitor's refresh, so that its end is a picture's onset."""
        return self.n_timed >= _FEWEST_TIMED and self.n_on_refresh >= _LOCKED_SHARE * self.n_timed

    @property
    def warning(self) -> Message | None:
        if self.is_locked:
            return None
        return Message(
            "The subject's screen is not locked to its monitor's refresh ({on} of {total} flips "
            "were on it), so pictures may appear a frame or more after their logged onsets. Turn "
            "on vertical sync in the graphics driver, or time them with a photodiode.",
            on=self.n_on_refresh,
            total=self.n_timed,
        )

    def as_stored(self) -> dict[str, object]:
        return {"locked": self.is_locked, **asdict(self)}
