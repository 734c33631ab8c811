"""A job's result as the parts of its page, ready to be drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from phasewell.analysis.verdicts import Tone
from phasewell.stream.channels.pair_layout import Arc

Pairs = Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Bar:
    """One row of a chart: a name, a bar as long as `value`, and a text after it."""

    name: str
    value: float
    text: str
    interval: tuple[float, float] | None = None
    """It is drawn as a line over the bar."""
    chance: float | None = None
    """It is drawn as a mark across the bar."""


@dataclass(frozen=True)
class Chart:
    title: str
    bars: Sequence[Bar]
    top: float | None = None
    """The value that fills the width. With none, the longest bar does."""


@dataclass(frozen=True)
class RunDot:
    """One run's score, with its name below the chart and `text` above its dot."""

    name: str
    value: float | None
    """With none, the run's column has no dot."""
    text: str
    chance: float | None = None
    """It is drawn as a line across the column."""
    chance_limit: float | None = None
    """The column is shaded from `chance` to this."""


@dataclass(frozen=True)
class RunGroup:
    """The runs of one sitting."""

    name: str
    runs: Sequence[RunDot]
    is_current: bool


@dataclass(frozen=True)
class RunsChart:
    """Scores in order of time, run by run and sitting by sitting."""

    title: str
    groups: Sequence[RunGroup]
    ticks: Sequence[tuple[float, str]]
    """The values on the scale, from its bottom to its top, each with its text."""
    legend: str


@dataclass(frozen=True)
class PairHead:
    """A head with pairs of its channels joined, the strongest first, and the words of its key."""

    title: str
    channels: Sequence[str]
    arcs: Sequence[Arc]
    class_meanings: Sequence[str]
    dashed_meaning: str


@dataclass(frozen=True)
class Summary:
    """The page that a job ends on, from top to bottom.

    Its verdict, remarks and cautions may be messages, which the view translates. All other words
    are in the windows' language already.
    """

    verdict: str
    tone: Tone = "plain"
    figures: Pairs = ()
    """The few numbers that matter most, each with what it is."""
    chart: Chart | None = None
    remarks: Sequence[str] = ()
    cautions: Sequence[str] = ()
    facts: Pairs = ()
    """A table of the rest, each as its name and its text. Those with no text are left out."""
    simulated: bool = False
    runs_charts: Sequence[RunsChart] = ()
    """They stand below `chart`."""
    lead: str = ""
    """A sentence that follows the verdict at once. It may be a message."""
    head: PairHead | None = None
    """It stands above `chart`."""


def counts_chart(title: str, counts: Mapping[str, int]) -> Chart:
    """Return a chart with a bar for each count, under its name."""
    return Chart(title, [Bar(name, count, str(count)) for name, count in counts.items()])
