"""A protocol file, opened with its options and checked whole."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from phasewell.errors import UserError, listing, suggestion
from phasewell.experiment.protocol.planner import MAX_CUES, Planner
from phasewell.experiment.protocol.schema import FORMAT_VERSION, ProtocolTables, Value
from phasewell.experiment.protocol.scope import Scope, entry_named
from phasewell.experiment.protocol.stimulus_files import StimulusFiles
from phasewell.experiment.protocol.timeline import RunPlan, RunSlot
from phasewell.setting_names import named
from phasewell.stream import SettingError
from phasewell.stream.toml_file import TomlFile

FOLDER = Path(str(files("phasewell_protocols")))

_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True)
class Choices:
    """What makes one sitting differ from another. `options` are as the user typed them."""

    seed: int
    language: str | None = None
    options: tuple[tuple[str, str], ...] = ()
    session: str | None = None
    model: bool = False
    """Whether there is a decoder."""
    switch: bool = False
    guard: bool = False


class Protocol:
    def __init__(self, path: Path, choices: Choices, text: str | None = None) -> None:
        """With `text`, as if the file held that."""
        kind, self.choices = ("protocol", FORMAT_VERSION), choices
        self.file = (
            TomlFile.read(path, *kind) if text is None else TomlFile.parse(path, text, *kind)
        )
        with self.file.blamed():
            self.tables = tables = ProtocolTables.parse(self.file.tables)
            self.name = tables.name or path.stem
            self.language = choices.language or tables.language
            number = self._session_number()
            by_session = tables.by_session[number - 1] if tables.by_session else {}
            options = {**tables.options, **by_session}
            self.options = options | _typed(dict(choices.options), options, self.name)
            given = {
                "switch": choices.switch,
                "guard": choices.guard,
            }  # Unless an option is so named.
            self.scope = Scope(self.language, {**given, **self.options, "model": choices.model})
            self.title = self.scope.text(tables.title, ("title",)) or self.name
            for name in tables.labels:
                entry_named(options, name, "option", ("labels", name))
            self._planner = Planner(
                tables, StimulusFiles(path.parent), self.scope, choices.seed, number
            )
            self.slots = self._planner.slots()
            self.advice = self._advice()
            wanted = self.scope.holds(tables.analysis.train_when, ("analysis", "train_when"))
            self.trains_on = tables.analysis.train_switch if wanted else ()
            self.false_per_minute = self.scope.seconds(
                tables.analysis.false_per_minute, ("analysis", "false_per_minute"), 1e-4
            )
        self.plans: list[RunPlan] = []
        n_cues = 0
        for slot in self.slots:
            self.plans.append(plan := self.plan(slot))
            if (n_cues := n_cues + sum(len(trial.cues) for trial in plan.trials)) > MAX_CUES:
                raise UserError(f"{path}: a sitting holds at most {MAX_CUES} cues. Split it.")
        # The operator may add a run of any kind, so those are checked now too.
        unused = [kind for kind in tables.runs if kind not in {slot.kind for slot in self.slots}]
        self.possible = self.plans + [self.plan(RunSlot(kind, 0)) for kind in unused]

    @property
    def asks(self) -> bool:
        """Whether the subject has a question to answer."""
        return any(cue.question for plan in self.plans for cue in plan.cues)

    @property
    def needs_switch(self) -> bool:
        listens = any(cue.listens for plan in self.plans for cue in plan.cues)
        return listens or bool(self.tables.analysis.score_switch)

    @property
    def task(self) -> str:
        """What a switch's user does, filled in from the item of the first trial."""
        first = next((t.item for plan in self.plans for t in plan.trials if t.counted), None)
        items = (own for every in self.tables.lists.values() for own in every)
        scope = self.scope.with_values(next((own for own in items if own.get("name") == first), {}))
        with self.file.blamed():
            return scope.text(self.tables.analysis.task, ("analysis", "task"))

    def plan(self, slot: RunSlot) -> RunPlan:
        with self.file.blamed():
            return self._planner.plan(slot)

    def _session_number(self) -> int:
        given, n_sessions = self.choices.session, len(self.tables.by_session)
        if not n_sessions or given is None:
            return 1
        if not (given.isdecimal() and 1 <= int(given) <= n_sessions):
            raise UserError(
                f"{self.name} has a plan for each of {n_sessions} sittings, so {named('session')} "
                f"must be a number from 1 to {n_sessions}, not {given}.",
                setting="session",
            )
        return int(given)

    def _advice(self) -> list[tuple[dict[str, str], str]]:
        advice = []
        for number, table in enumerate(self.tables.advice):
            key = ("advice", number)
            for name, pressed in table.answers.items():
                question = entry_named(
                    self.tables.questions, name, "question", (*key, "answers", name)
                )
                if str(pressed) not in [str(answer.key) for answer in question.answers]:
                    raise SettingError((*key, "answers", name), f"no answer has the key {pressed}.")
            answers = {name: str(pressed).casefold() for name, pressed in table.answers.items()}
            advice.append((answers, self.scope.text(table.text, (*key, "text"))))
        return advice


def bundled_protocols() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("*.toml"))}


def find_protocol(name: str) -> Path:
    """A bundled protocol's name, or the path of a file."""
    bundled = bundled_protocols()
    if name.casefold() in bundled:
        return bundled[name.casefold()]
    if not Path(name).is_file():
        # Notepad adds .txt to a name, and Windows hides it.
        near = [
            *bundled,
            *(str(p) for p in (Path(f"{name}.toml"), Path(f"{name}.txt")) if p.is_file()),
        ]
        raise UserError(
            f"There is no protocol {name}.{suggestion(name, near)} Give the path of a TOML file, "
            f"or one of: {listing(bundled)}."
        )
    return Path(name)


def parse_options(settings: Sequence[str]) -> tuple[tuple[str, str], ...]:
    """From `name=value` as typed after --set."""
    if wrong := [setting for setting in settings if "=" not in setting]:
        raise UserError(
            f"{named('set')} takes an option and its value, as in metronome=true, not {wrong[0]}.",
            setting="set",
        )
    parts = (setting.partition("=") for setting in settings)
    return tuple((name.strip(), value.strip()) for name, _, value in parts)


def _typed(given: Mapping[str, str], usual: Mapping[str, Value], protocol: str) -> dict[str, Value]:
    typed: dict[str, Value] = {}
    for name, text in given.items():
        if name not in usual:
            raise UserError(
                f"{protocol} has no option {name}.{suggestion(name, usual)} "
                f"It has: {listing(usual)}."
            )
        if isinstance(usual[name], bool) and text.casefold() not in _TRUTH:
            raise UserError(f"The option {name} is true or false, not {text}.")
        typed[name] = _TRUTH[text.casefold()] if isinstance(usual[name], bool) else text
    return typed
