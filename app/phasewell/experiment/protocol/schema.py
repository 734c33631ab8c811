"""The tables and keys of a protocol file. `docs/protocols.md` leads to each key's meaning.

Where a number may also be text, the text is a `{name}` to be filled in when the timeline is made.
A `when` is a condition, as `Scope.holds` reads it. Times are in seconds.
"""

from typing import Annotated, Any, Literal

from pydantic import Field

from phasewell.stream import Settings

FORMAT_VERSION = 1

Language = Literal["en", "es"]


class Translated(Settings):
    """A text that the protocol gives in English, in Spanish or in both."""

    en: str | None = None
    es: str | None = None

    def into(self, language: str) -> str:
        """Return the text in this language, or in the other one if it has only that."""
        wanted = self.es if language == "es" else self.en
        fallback = self.en if language == "es" else self.es
        if wanted is not None:
            return wanted
        return fallback or ""


Text = Translated | str
Value = bool | int | float | str | Translated
"""What a `{name}` may stand for: an option, one of a run's values, or a field of an item."""
Number = float | str
Count = int | str
Order = Literal["listed", "shuffled"]
FeedbackKind = Literal["mark", "item", "bars", "alert", "spell", "switch", "bar", "cursor", "tone"]


def in_language(text: Text, language: str) -> str:
    return text if isinstance(text, str) else text.into(language)


class Mark(Settings):
    """A sound or an event within a phase. It comes `at` a time, and may repeat `every` so often."""

    at: Number = 0.0
    every: Number | None = None
    sound: str | None = None
    volume: float = Field(default=1.0, gt=0, le=1)
    event: str | None = None
    duration: Number = 0.0
    code: Count | None = None
    when: str | None = None


class Phase(Settings):
    """One step of a trial: what is shown and played, for how long, and the event that it logs."""

    name: str
    duration: Number | tuple[Number, Number] | None = None
    """A pair is the range of a random time. With none, the phase lasts as long as its sound."""
    text: Text | None = None
    picture: str | None = None
    sound: str | None = None
    marks: tuple[Mark, ...] = ()
    question: str | None = None
    speller: Literal["show", "flash"] | None = None
    feedback: FeedbackKind | None = None
    until: Literal["fired", "on", "checked"] | None = None
    """Ends the phase when the switch fires, or holds it for as long as the switch is off.

    With `checked`, a guard gives prompts that are to be ignored, and the phase ends with them.
    """
    watch: str = ""
    """The decoder's class that sets off an alert."""
    event: str | None = None
    """The event's label, which is the phase's name by default. An empty label logs no event."""
    code: Count | None = None
    main: bool = False
    """Whether this phase is what the trial is for."""
    simulate: str = ""
    """The states that a simulated subject takes on, with spaces between them."""
    when: str | None = None

    # Where the picture and the text are. `timeline.Place` explains these.
    picture_size: Number | None = None
    picture_position: tuple[Number, Number] | None = None
    text_size: Number | None = None
    text_position: tuple[Number, Number] | None = None

    # A response while the cues go on. `timeline.Response` explains these.
    keys: Annotated[tuple[str | int, ...], Field(min_length=1, max_length=12)] | None = None
    correct_key: str | int | None = None
    response_window: tuple[Number, Number] | None = None

    # The keys of a bar, a cursor or a tone. `timeline.Following` explains them.
    signal: str | None = None
    range: tuple[Number, Number] | None = None
    goal: Number | None = None
    target: str | None = None
    sideways: bool | None = None
    reach: Number = 2.0
    tone: str = "pitch"
    sham: str | None = None


Phases = Annotated[tuple[Phase, ...], Field(min_length=1)]


class TrialTable(Settings):
    """A kind of trial, under `[trials]`."""

    phases: Phases


class BlockTable(Settings):
    """A stretch of a run, which repeats one kind of trial over the items of a list.

    A block may have `phases` of its own in place of a `trial`. Those count as no trial.
    """

    phases: Phases | None = None
    trial: str | None = None
    list_name: str | None = Field(default=None, alias="list")
    items: tuple[str, ...] | None = None
    counts: dict[str, Count] | None = None
    letters: Text | None = None
    """A word, each letter of which is an item."""
    repeat: Count = 1
    order: Order = "listed"
    most_in_a_row: Count | dict[str, Count] | None = None
    """The longest streak of one item in a shuffle: one limit for all, or limits by their names."""
    seed: int | None = Field(default=None, ge=0)
    """Gives every subject the same shuffled order, whatever the seed of the sitting."""
    break_every: int | None = Field(default=None, ge=1)
    break_trial: str | None = None
    practice: bool = False
    when: str | None = None


class RunTable(Settings):
    """A kind of run, under `[runs]`. What it leaves out comes from the run that it is `like`."""

    like: str | None = None
    values: dict[str, Value] = Field(default_factory=dict)
    intro: tuple[Phase, ...] | None = None
    """Phases that come before the recording starts."""
    blocks: tuple[BlockTable, ...] | None = None
    microphone: bool | None = None
    practice: bool | None = None


class SittingStep(Settings):
    """One `[[sitting]]` table: some runs, either listed or counted, and the breaks between them."""

    runs: tuple[str, ...] | None = None
    counts: dict[str, Count] | None = None
    total: Count | None = None
    """How many runs there are in all. Those of `runs` are taken in turn until there are so many."""
    order: Order = "listed"
    break_every: int | None = Field(default=None, ge=1)
    break_trial: str | None = None
    when: str | None = None
    train: str | None = None
    """A decoder that is trained on the earlier runs before these begin, unless one was given."""


class AnswerTable(Settings):
    """One possible answer to a question, and the key that gives it."""

    key: str | int
    text: Text = ""
    event: str | None = None
    code: int | None = None
    labels: str | None = None
    """The label that this answer gives to the question's epoch."""


class LabelledEpoch(Settings):
    """The stretch that an answer speaks of, in seconds from the onset of a phase of its trial."""

    phase: str
    start: float
    end: float


class QuestionTable(Settings):
    """A question that the subject answers with a key, under `[questions]`."""

    text: Text
    answers: Annotated[tuple[AnswerTable, ...], Field(min_length=1, max_length=12)]
    epoch: LabelledEpoch | None = None


class Advice(Settings):
    """A text that the operator is shown, with a pause, when the latest answers are these."""

    answers: dict[str, str | int]
    text: Text


class SpellerTable(Settings):
    """The speller's grid, and how it flashes. In a sequence, each row and column flashes once."""

    rows: Annotated[tuple[str, ...], Field(min_length=2, max_length=12)]
    on: Number = 0.125
    off: Number = 0.125
    sequences: Count = 10


class Equipment(Settings):
    """The equipment that the protocol was made for.

    The simulator adopts it. Another source may differ from it.
    """

    channels: Annotated[tuple[str, ...], Field(min_length=1, max_length=256)] | None = None
    sfreq: float | None = Field(default=None, ge=128, le=4096)
    mains_hz: Literal[50, 60] | None = None


class Analysis(Settings):
    """How the recordings are analysed by default, and what is done with them at a sitting's end."""

    classes: tuple[str, ...] = ()
    epoch: tuple[float, float] | None = None
    suggest_blinks: bool = False
    train_switch: tuple[str, ...] = ()
    """The labels of the events on which a switch is trained, provided that `train_when` holds."""
    train_when: str | None = None
    ignore: tuple[str, ...] = ()
    """The labels of events that count as neither the task nor rest in that training."""
    task: Text = ""
    """What the user of the switch does to work it."""
    false_per_minute: Number = 1.0
    score_switch: tuple[str, ...] = ()
    """The labels of the events during which the switch is meant to fire."""


class TimingTable(Settings):
    """How far a trial may depart from its plan before it is discarded, and how often it returns."""

    tolerance: float = Field(default=0.1, ge=0.02, le=86_400)
    """How late a cue may come, and by how much its length may be wrong."""
    least_share: float = Field(default=0.5, ge=0, le=1)
    """The share of its length for which even a brief cue must be shown."""
    lost_eeg: float = Field(default=0.0, ge=0, le=86_400)
    """How much of the EEG of a main phase may be lost."""
    repeats: int = Field(default=2, ge=0, le=10)
    """How often one trial is repeated at most."""


class ProtocolTables(Settings):
    """A whole protocol file."""

    format_version: int = FORMAT_VERSION
    name: str | None = None
    title: Text = ""
    description: Text = ""
    source: str = ""
    """Whose work the protocol follows."""
    language: Language = "en"
    equipment: Equipment = Equipment()
    analysis: Analysis = Analysis()
    timing: TimingTable = TimingTable()
    options: dict[str, Value] = Field(default_factory=dict)
    labels: dict[str, Text] = Field(default_factory=dict)
    """What a form calls each option."""
    by_session: tuple[dict[str, Value], ...] = ()
    """More options, with a table for each session."""
    lists: dict[str, tuple[dict[str, Value], ...] | str] = Field(default_factory=dict)
    """Each list has either its items, or the name of a spreadsheet that holds them."""
    trials: dict[str, TrialTable] = Field(default_factory=dict)
    questions: dict[str, QuestionTable] = Field(default_factory=dict)
    advice: tuple[Advice, ...] = ()
    speller: SpellerTable | None = None
    signals: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """Each kind of signal checks its own keys."""
    allocation: str | None = None
    """A table that says which subjects get the sham of the phases that have one."""
    runs: Annotated[dict[str, RunTable], Field(min_length=1)]
    sitting: tuple[SittingStep, ...] | None = None
