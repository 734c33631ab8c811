"""A protocol with every choice made: what is shown and played, and for how long.

A sitting is a series of `RunPlan`s. A run is a series of `Trial`s, and a trial is a series of
`Cue`s. Each cue has one `Screen`, and may have `Moment`s within it.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from phasewell.stream.settings import Key
from phasewell.switch.sounds import SWITCH_SOUNDS

RUN_GAP_S = 1.5
"""The blank time before and after each run, in which its files are opened and closed."""

DECIDING_S = 0.7
"""The time from the end of an epoch to the feedback on it."""

ANSWER_S = 2.0
"""How long an answer is taken to last, when the length of a sitting is estimated."""

OUTCOME_S = 1.0
"""How long a cursor stays on the screen after its hit, its miss or its time-out."""

ToneStyle = Literal["pitch", "loudness"]


@dataclass(frozen=True)
class Gauge:
    """A bar or a cursor on a screen. A level runs from 0, at the left or the bottom, to 1."""

    kind: str
    """Either `bar` or `cursor`."""
    sideways: bool = False
    """Whether it moves left and right. Such a bar grows from the middle."""
    target: int = 0
    """The end to aim for: -1 for the left or the bottom, 1 for the other, and 0 for neither."""
    goal: float | None = None
    """The level of the line that a bar is to pass."""
    level: float | None = None
    """Where it stands, unless a `Motion` moves it. None is drawn greyed, as a lost signal."""
    outcome: str = ""
    """How a cursor's trial has ended: `hit`, `miss` or `timeout`."""


@dataclass(frozen=True)
class Following:
    """How a phase follows a signal, with a bar, a cursor or a tone."""

    signal: str
    range: tuple[float, float]
    """The values at the levels 0 and 1. The first may be the greater."""
    goal: float | None = None
    """The value that the subject is to pass."""
    target: int = 0
    """As for a `Gauge`."""
    sideways: bool = False
    reach_s: float = 2.0
    """The time in which a signal of one standard deviation takes a cursor to a side."""
    tone: ToneStyle = "pitch"
    sham: str = ""
    """The file of a run whose values are shown in place of the subject's own."""
    key: Key = field(default=(), compare=False)
    """Where the phase is written, for an error to point at."""

    @property
    def side(self) -> str:
        """The target in a word, or an empty text if there is none."""
        if not self.target:
            return ""
        low_side, high_side = ("left", "right") if self.sideways else ("down", "up")
        return high_side if self.target > 0 else low_side

    def gauge(self, kind: str) -> Gauge:
        """Return the phase's `bar` or `cursor`, which has no level yet."""
        goal = None if self.goal is None else self.level_of(self.goal)
        return Gauge(kind, sideways=self.sideways, target=self.target, goal=goal)

    def level_of(self, value: float) -> float:
        """Return a value's place in the range, kept within 0 to 1. NaN stays NaN."""
        if math.isnan(value):
            return value
        low, high = self.range
        return min(max((value - low) / (high - low), 0.0), 1.0)


@dataclass(frozen=True)
class Place:
    """How large a picture or a text is, and where. What is None stays as it usually is."""

    size: float | None = None
    """The height of the picture or of the font, as a share of the screen's height."""
    position: tuple[float, float] | None = None
    """How far its centre lies right of the screen's and above it, as shares of width and height."""


@dataclass(frozen=True)
class Screen:
    """What the subject sees. A run's log stores each screen under these field names."""

    text: str = ""
    picture: Path | None = None
    choices: tuple[tuple[str, str], ...] = ()
    """The key and the words of each answer to a question."""
    grid: tuple[str, ...] = ()
    """The rows of the speller. Its cells are counted from 0, row by row."""
    lit: tuple[int, ...] = ()
    """The cells that are flashing."""
    target: int | None = None
    """The cell that is marked."""
    bars: tuple[tuple[str, float | None], ...] = ()
    """The name and the height of each of the live bars. It is None with no usable signal."""
    gauge: Gauge | None = None
    prompt: str = ""
    """What a guard asks of the subject, `go` or `wait`. It is shown in place of all else."""
    nearness: float | None = None
    """How near the switch is to firing, from 0 to 1."""
    picture_place: Place | None = None
    text_place: Place | None = None


@dataclass(frozen=True)
class Response:
    """The key press that a cue takes, for which the next cue does not wait."""

    keys: tuple[str, ...]
    correct_key: str | None
    """It is empty if it is right to press none, and None if the response is not scored."""
    start_s: float
    end_s: float
    """A press counts between these times from the cue's onset, even once the cue has ended."""


@dataclass(frozen=True)
class Moment:
    """A sound or an event that comes `at_s` after its cue begins. An empty label logs no event."""

    at_s: float
    label: str
    duration_s: float = 0.0
    code: int | None = None
    sound: Path | None = None
    volume: float = 1.0


@dataclass(frozen=True)
class Answer:
    """One possible answer to a question: its key, and the event that a press of it logs."""

    key: str
    label: str
    code: int | None
    epoch_label: str | None
    """The label that this answer gives to the question's epoch."""


@dataclass(frozen=True)
class Question:
    """A question that the subject answers with a key."""

    name: str
    answers: tuple[Answer, ...]
    epoch: tuple[str, float, float] | None = None
    """The stretch that an answer applies to: a phase, and two times from that phase's onset."""


@dataclass(frozen=True)
class Cue:
    """One screen, with what is played and logged while it is up.

    A phase of the protocol gives one cue, or many if it flashes the speller. `schema.Phase`
    explains the fields that are copied from it.
    """

    phase: str
    duration_s: float
    """For a question this is an estimate, since a question lasts until it is answered."""
    screen: Screen = Screen()
    label: str = ""
    """The label of its event, if it has one. That is timed by the sound, or else by the screen."""
    code: int | None = None
    sound: Path | None = None
    moments: tuple[Moment, ...] = ()
    question: Question | None = None
    main: bool = False
    simulate: str = ""
    feedback: str = ""
    parts: tuple[tuple[str, "Cue"], ...] = ()
    """For feedback, the cues that it may turn out to be, each with the name of its outcome.

    For spelling, they are the most flashes that a letter may take, and have no names.
    """
    watch: str = ""
    until: str = ""
    following: Following | None = None
    response: Response | None = None

    @property
    def listens(self) -> bool:
        """Whether the switch has a part in this cue."""
        return self.feedback == "switch" or bool(self.until)

    @property
    def moves(self) -> bool:
        """Whether what the subject gets keeps changing with their signal."""
        return bool(self.following) or self.feedback == "bars" or self.listens

    @property
    def is_open_ended(self) -> bool:
        """Whether it is the subject who ends it, so that its duration is only an estimate."""
        return bool(self.question or self.until) or self.feedback == "cursor"


@dataclass(frozen=True)
class Block:
    """The block that a trial belongs to, as far as a repeat of the trial has to respect it."""

    number: int = 0
    """Its place in the run, from 0."""
    is_shuffled: bool = False
    most_in_a_row: tuple[tuple[str, int], ...] = ()
    """The name and the limit of each item that has one."""


@dataclass(frozen=True)
class Trial:
    """A series of cues for one item, such as a word. The sitting pauses only between trials."""

    cues: tuple[Cue, ...]
    item: str = ""
    counted: bool = False
    """False for a break, and for a pause at the start or end of a run."""
    practice: bool = False
    columns: tuple[tuple[str, str], ...] = ()
    """The name and the value of each further column, if the item is a row of a spreadsheet."""
    block: Block = Block()

    @property
    def is_analysed(self) -> bool:
        """Whether it can be a good trial, being neither a break nor practice."""
        return self.counted and not self.practice

    @property
    def has_main_phase(self) -> bool:
        return any(cue.main for cue in self.cues)

    @property
    def duration_s(self) -> float:
        return total_s(self.cues)

    @property
    def condition(self) -> str:
        """What good trials are counted under: the label of the main cue, or else the item."""
        for cue in self.cues:
            if cue.main and cue.label:
                return cue.label
        return self.item


@dataclass(frozen=True)
class RunSlot:
    """A run's place in a sitting. It is stored, so that a resumed sitting has the same runs."""

    kind: str
    """The name of its table under `[runs]`."""
    serial: int
    """With the sitting's seed, this number fixes all that the run draws at random."""
    interlude: str | None = None
    """The name of a trial that comes before the run, such as a break."""
    items: tuple[str, ...] | None = None
    """Items that replace the run's own, in this order."""
    training: int | None = None
    """The step of the sitting, from 0, that trains the decoder which this run is to have."""


@dataclass(frozen=True)
class RunPlan:
    """The cues of one run. The `interlude` and the `intro` come first, and are not recorded."""

    slot: RunSlot
    interlude: tuple[Cue, ...]
    intro: tuple[Cue, ...]
    trials: tuple[Trial, ...]
    microphone: bool
    practice: bool

    @property
    def duration_s(self) -> float:
        """The length of the recording."""
        return sum(trial.duration_s for trial in self.trials)

    @property
    def before_s(self) -> float:
        """The length of the interlude and the intro."""
        return total_s(self.interlude + self.intro)

    @property
    def whole_s(self) -> float:
        """All the time that the run takes, with the gaps on either side of its recording."""
        return self.before_s + self.duration_s + 2 * RUN_GAP_S

    @property
    def cues(self) -> list[Cue]:
        """Every cue that the run may present, with those that its feedback may turn out to be."""
        planned = [*self.interlude, *self.intro]
        for trial in self.trials:
            planned += trial.cues
        return planned + [part for cue in planned for _, part in cue.parts]

    @property
    def sounds(self) -> set[Path]:
        """Every sound that the run may play."""
        sounds: set[Path] = set()
        for cue in self.cues:
            if cue.sound:
                sounds.add(cue.sound)
            if cue.listens:
                sounds.update(SWITCH_SOUNDS.values())
            sounds.update(moment.sound for moment in cue.moments if moment.sound)
        return sounds

    @property
    def response_keys(self) -> frozenset[str]:
        """Every key that a cue of the run takes as a response."""
        return frozenset(key for cue in self.cues if cue.response for key in cue.response.keys)

    @property
    def pictures(self) -> set[Path]:
        return {cue.screen.picture for cue in self.cues if cue.screen.picture}


def total_s(cues: Iterable[Cue]) -> float:
    """Return how long cues take at most, with the wait for a verdict and a cursor's outcome."""
    return sum(_time_taken_s(cue) for cue in cues)


def _time_taken_s(cue: Cue) -> float:
    if cue.feedback in ("mark", "item"):
        return cue.duration_s + DECIDING_S
    if cue.feedback == "cursor":
        return cue.duration_s + OUTCOME_S
    return cue.duration_s
