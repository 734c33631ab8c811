"""The keys of a protocol file. `docs/protocols.md` explains each.

Where a number may also be text, the text is a `{name}` to be filled in when the timeline is made.
"""

from typing import Annotated, Literal

from pydantic import Field

from phasewell.stream import Settings

FORMAT_VERSION = 1

Language = Literal["en", "es"]


class Translated(Settings):
    en: str | None = None
    es: str | None = None

    def into(self, language: str) -> str:
        own, other = (self.es, self.en) if language == "es" else (self.en, self.es)
        return own if own is not None else other or ""


Text = Translated | str
Value = bool | int | float | str | Translated
Number = float | str
Count = int | str
Order = Literal["listed", "shuffled"]


def in_language(text: Text, language: str) -> str:
    return text if isinstance(text, str) else text.into(language)


class Mark(Settings):
    """A sound or an event within a phase."""

    at: Number = 0.0
    every: Number | None = None
    sound: str | None = None
    volume: float = Field(default=1.0, gt=0, le=1)
    event: str | None = None
    duration: Number = 0.0
    code: Count | None = None
    when: str | None = None


class Phase(Settings):
    name: str
    duration: Number | tuple[Number, Number] | None = None
    text: Text | None = None
    picture: str | None = None
    sound: str | None = None
    marks: tuple[Mark, ...] = ()
    question: str | None = None
    speller: Literal["show", "flash"] | None = None
    feedback: Literal["mark", "item", "bars", "alert", "spell", "switch"] | None = None
    until: Literal["fired", "on"] | None = None
    watch: str = ""
    event: str | None = None
    code: Count | None = None
    main: bool = False
    simulate: str = ""
    when: str | None = None


Phases = Annotated[tuple[Phase, ...], Field(min_length=1)]


class TrialTable(Settings):
    phases: Phases


class BlockTable(Settings):
    phases: Phases | None = None
    trial: str | None = None
    list_name: str | None = Field(default=None, alias="list")
    items: tuple[str, ...] | None = None
    counts: dict[str, Count] | None = None
    letters: Text | None = None
    repeat: Count = 1
    order: Order = "listed"
    seed: int | None = Field(default=None, ge=0)
    break_every: int | None = Field(default=None, ge=1)
    break_trial: str | None = None
    practice: bool = False
    when: str | None = None


class RunTable(Settings):
    like: str | None = None
    values: dict[str, Value] = Field(default_factory=dict)
    intro: tuple[Phase, ...] | None = None
    blocks: tuple[BlockTable, ...] | None = None
    microphone: bool | None = None
    practice: bool | None = None


class SittingStep(Settings):
    runs: tuple[str, ...] | None = None
    counts: dict[str, Count] | None = None
    order: Order = "listed"
    break_every: int | None = Field(default=None, ge=1)
    break_trial: str | None = None
    when: str | None = None


class AnswerTable(Settings):
    key: str | int
    text: Text = ""
    event: str | None = None
    code: int | None = None
    labels: str | None = None


class LabelledEpoch(Settings):
    """The stretch that an answer speaks of, in seconds from the onset of a phase of its trial."""

    phase: str
    start: float
    end: float


class QuestionTable(Settings):
    text: Text
    answers: Annotated[tuple[AnswerTable, ...], Field(min_length=1, max_length=12)]
    epoch: LabelledEpoch | None = None


class Advice(Settings):
    """Shown to the operator, with a pause, when the latest answers are these."""

    answers: dict[str, str | int]
    text: Text


class SpellerTable(Settings):
    rows: Annotated[tuple[str, ...], Field(min_length=2, max_length=12)]
    on: Number = 0.125
    off: Number = 0.125
    sequences: Count = 10


class Equipment(Settings):
    """What the protocol was made for. The simulator adopts it; another source may differ."""

    channels: Annotated[tuple[str, ...], Field(min_length=1, max_length=256)] | None = None
    sfreq: float | None = Field(default=None, ge=128, le=4096)
    mains_hz: Literal[50, 60] | None = None


class Analysis(Settings):
    classes: tuple[str, ...] = ()
    epoch: tuple[float, float] | None = None
    suggest_blinks: bool = False
    train_switch: tuple[str, ...] = ()
    train_when: str | None = None
    ignore: tuple[str, ...] = ()
    task: Text = ""
    false_per_minute: Number = 1.0
    score_switch: tuple[str, ...] = ()


class ProtocolTables(Settings):
    format_version: int = FORMAT_VERSION
    name: str | None = None
    title: Text = ""
    description: Text = ""
    source: str = ""
    language: Language = "en"
    equipment: Equipment = Equipment()
    analysis: Analysis = Analysis()
    options: dict[str, Value] = Field(default_factory=dict)
    labels: dict[str, Text] = Field(default_factory=dict)
    by_session: tuple[dict[str, Value], ...] = ()
    lists: dict[str, tuple[dict[str, Value], ...]] = Field(default_factory=dict)
    trials: dict[str, TrialTable] = Field(default_factory=dict)
    questions: dict[str, QuestionTable] = Field(default_factory=dict)
    advice: tuple[Advice, ...] = ()
    speller: SpellerTable | None = None
    runs: Annotated[dict[str, RunTable], Field(min_length=1)]
    sitting: tuple[SittingStep, ...] | None = None
