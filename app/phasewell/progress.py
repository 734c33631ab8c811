"""The callbacks by which long work reports its progress. Either may raise, to cancel the work."""

from collections.abc import Callable

Progress = Callable[[str, float | None], None]
"""Is told the step, as a `Message`, and the share of it that is finished if that is known."""
Share = Callable[[float], None]
"""Is told the share alone, for a step that its caller has named."""


def unwatched(*news: object) -> None:
    """Ignore a report. This is the `Progress` or `Share` of work that nobody follows."""


def part(progress: Share, number: int, count: int) -> Share:
    """Return the `Share` for one of `count` equal parts of the work, numbered from 0."""
    return lambda share: progress((number + share) / count)


def within(progress: Progress, start: float, stop: float) -> Progress:
    """Return the `Progress` for the part of the work that runs between two shares of the whole."""
    return lambda step, share: progress(step, start + (stop - start) * (share or 0))
