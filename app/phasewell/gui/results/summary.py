"""A result in the words of the windows, ready to be drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Tone = Literal["good", "doubtful", "bad", "plain"]
Pairs = Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Bar:
    """`interval` is drawn over it, and `chance` as a mark across it."""

    name: str
    value: float
    text: str
    interval: tuple[float, float] | None = None
    chance: float | None = None


@dataclass(frozen=True)
class Chart:
    """With no `top`, the longest bar fills the width."""

    title: str
    bars: Sequence[Bar]
    top: float | None = None


@dataclass(frozen=True)
class Summary:
    """`figures` are the few numbers that matter most, each with what it is, and `facts` the rest.

    `remarks` and `cautions` are messages from below, and so may still be in English.
    """

    verdict: str
    tone: Tone = "plain"
    figures: Pairs = ()
    chart: Chart | None = None
    remarks: Sequence[str] = ()
    cautions: Sequence[str] = ()
    facts: Pairs = ()
    simulated: bool = False
