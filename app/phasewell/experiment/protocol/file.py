"""Finding a protocol file, opening it with its options, and checking all of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path

from phasewell.errors import UserError, listing, suggestion
from phasewell.experiment.protocol.lists.items import Lists
from phasewell.experiment.protocol.lists.sheet import Sheet
from phasewell.experiment.protocol.planner import MAX_CUES, Planner
from phasewell.experiment.protocol.schema import FORMAT_VERSION, ProtocolTables, Value
from phasewell.experiment.protocol.scope import Scope, entry_named
from phasewell.experiment.protocol.signal_tables import SignalTables
from phasewell.experiment.protocol.stimulus_files import StimulusFiles
from phasewell.experiment.protocol.timeline import RunPlan, RunSlot
from phasewell.messages import Message, plural
from phasewell.setting_names import named
from phasewell.stream import SettingError
from phasewell.stream.toml_file import TomlFile

FOLDER = Path(str(files("phasewell_protocols")))
"""Where the bundled protocols are."""

_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
"""The words that a user may type for an option that is true or false."""

_FEWEST_FALSE_PER_MINUTE = 1e-4


@dataclass(frozen=True)
class Choices:
    """What makes one sitting of a protocol differ from another. It is stored with the sitting."""

    seed: int
    language: str | None = None
    """The subject's language. None means the protocol's default."""
    options: tuple[tuple[str, str], ...] = ()
    """Names and values, as the user typed them."""
    session: str | None = None
    model: bool = False
    """Whether there is a decoder."""
    switch: bool = False
    """Whether there is a brain switch."""
    guard: bool = False
    """Whether that switch has a guard."""


class Protocol:
    """A protocol file, with the timeline that it gives for one set of choices.

    Every run is planned as the file is opened, so that any mistake in it is found before a sitting
    begins. Given `text`, the file is not read, and is taken to hold that text. Likewise, any of
    the `kept_lists` takes the place of its spreadsheet.
    """

    def __init__(
        self,
        path: Path,
        choices: Choices,
        text: str | None = None,
        kept_lists: Mapping[str, Sheet] | None = None,
    ) -> None:
        self.choices = choices
        if text is None:
            self.file = TomlFile.read(path, "protocol", FORMAT_VERSION)
        else:
            self.file = TomlFile.parse(path, text, "protocol", FORMAT_VERSION)

        with self.file.blamed():
            self.tables = ProtocolTables.parse(self.file.tables)
            self.name = self.tables.name or path.stem
            self.language = choices.language or self.tables.language
            session_number = self._session_number()
            self.options = self._chosen_options(session_number)
            self.scope = self._outermost_scope()
            self.title = self.scope.text(self.tables.title, ("title",)) or self.name
            for option in self.tables.labels:
                entry_named(self.options, option, "option", ("labels", option))

            stimuli = StimulusFiles(path.parent)
            self.lists = Lists(self.tables, self.file.text, stimuli, self.scope, kept_lists or {})
            self.file = replace(self.file, warnings=(*self.file.warnings, *self.lists.warnings))
            signal_tables = SignalTables(self.tables.signals, self.scope)
            self.signals = signal_tables.active
            self.allocation = self.scope.text(self.tables.allocation, ("allocation",)).strip()
            self._planner = Planner(
                tables=self.tables,
                lists=self.lists.items,
                files=stimuli,
                signals=signal_tables,
                scope=self.scope,
                seed=choices.seed,
                session_number=session_number,
            )
            self.slots = self._planner.slots()
            self.trainings = self._trainings()
            self.advice = self._advice()
            self.trains_on = self._labels_to_train_on()
            self.false_per_minute = self._false_per_minute()

        self.plans = self._plan_sitting()
        """The runs of the sitting, in order."""
        self.possible = self.plans + self._plan_unused_runs()
        """Those, and one run of every other kind, since the operator may add a run of any kind."""
        with self.file.blamed():
            signal_tables.check(self.plans, self.possible)

    @property
    def asks(self) -> bool:
        """Whether the subject has a question to answer."""
        return any(cue.question for plan in self.plans for cue in plan.cues)

    @property
    def needs_switch(self) -> bool:
        listens = any(cue.listens for plan in self.plans for cue in plan.cues)
        is_signal = any(signal.needs == "switch" for signal in self.signals.values())
        return listens or is_signal or bool(self.tables.analysis.score_switch)

    @property
    def task(self) -> str:
        """What a switch's user does, filled in from the item of the first trial."""
        scope = self.scope.with_values(self._first_item())
        with self.file.blamed():
            return scope.text(self.tables.analysis.task, ("analysis", "task"))

    def plan(self, slot: RunSlot) -> RunPlan:
        """Plan one run. The same slot always gives the same plan."""
        with self.file.blamed():
            return self._planner.plan(slot)

    def _session_number(self) -> int:
        """Return which table of `by_session` applies, counting from 1."""
        session = self.choices.session
        n_sessions = len(self.tables.by_session)
        if not n_sessions or session is None:
            return 1
        if not (session.isdecimal() and 1 <= int(session) <= n_sessions):
            raise UserError(
                plural(
                    "{protocol} has a plan for {n} sitting, so {setting} "
                    "must be a number from 1 to {n}, not {session}.",
                    "{protocol} has a plan for each of {n} sittings, so {setting} "
                    "must be a number from 1 to {n}, not {session}.",
                    n_sessions,
                    protocol=self.name,
                    setting=named("session"),
                    session=session,
                ),
                setting="session",
            )
        return int(session)

    def _chosen_options(self, session_number: int) -> dict[str, Value]:
        """Return the file's options, overridden by the session's and then by the user's."""
        options = dict(self.tables.options)
        if self.tables.by_session:
            options |= self.tables.by_session[session_number - 1]
        return options | _converted_options(dict(self.choices.options), options, self.name)

    def _outermost_scope(self) -> Scope:
        """An option called `switch` or `guard` hides that choice, but nothing hides `model`."""
        values = {
            "switch": self.choices.switch,
            "guard": self.choices.guard,
            **self.options,
            "model": self.choices.model,
        }
        return Scope(self.language, values)

    def _advice(self) -> list[tuple[dict[str, str], str]]:
        """Return each piece of advice as the answers that call for it, and its text."""
        advice = []
        for number, table in enumerate(self.tables.advice):
            for name, pressed in table.answers.items():
                key = ("advice", number, "answers", name)
                question = entry_named(self.tables.questions, name, "question", key)
                if str(pressed) not in [str(answer.key) for answer in question.answers]:
                    raise SettingError(key, Message("no answer has the key {key}.", key=pressed))
            answers = {name: str(pressed).casefold() for name, pressed in table.answers.items()}
            text = self.scope.text(table.text, ("advice", number, "text"))
            advice.append((answers, text))
        return advice

    def _trainings(self) -> dict[int, str]:
        """Return the name of the decoder that each step of the sitting trains, if it trains one."""
        steps = self.tables.sitting or ()
        return {
            slot.training: self.scope.text(
                steps[slot.training].train, ("sitting", slot.training, "train")
            )
            for slot in self.slots
            if slot.training is not None
        }

    def _labels_to_train_on(self) -> tuple[str, ...]:
        """Return no labels if the sitting does not end by training a switch."""
        analysis = self.tables.analysis
        if self.scope.holds(analysis.train_when, ("analysis", "train_when")):
            return analysis.train_switch
        return ()

    def _false_per_minute(self) -> float:
        return self.scope.number(
            self.tables.analysis.false_per_minute,
            ("analysis", "false_per_minute"),
            least=_FEWEST_FALSE_PER_MINUTE,
        )

    def _plan_sitting(self) -> list[RunPlan]:
        plans = []
        n_cues = 0
        for slot in self.slots:
            plan = self.plan(slot)
            plans.append(plan)
            n_cues += sum(len(trial.cues) for trial in plan.trials)
            if n_cues > MAX_CUES:
                raise UserError(
                    Message(
                        "{path}: a sitting holds at most {most} cues. Split it.",
                        path=self.file.path,
                        most=MAX_CUES,
                    )
                )
        return plans

    def _plan_unused_runs(self) -> list[RunPlan]:
        used = {slot.kind for slot in self.slots}
        return [self.plan(RunSlot(kind, 0)) for kind in self.tables.runs if kind not in used]

    def _first_item(self) -> Mapping[str, Value]:
        """Return the fields of the item that the first counted trial has, if a list has it."""
        counted = (trial for plan in self.plans for trial in plan.trials if trial.counted)
        name = next((trial.item for trial in counted), None)
        for items in self.lists.items.values():
            for item in items:
                if item.fields.get("name") == name:
                    return item.fields
        return {}


def bundled_protocols() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("[!.]*.toml"))}


def find_protocol(name: str) -> Path:
    """Return the file of a protocol, given the name of a bundled one or the path of any other."""
    bundled = bundled_protocols()
    if name.casefold() in bundled:
        return bundled[name.casefold()]
    if Path(name).is_file():
        return Path(name)

    # Notepad adds .txt to a name, and Windows hides it.
    with_suffix = [Path(f"{name}.toml"), Path(f"{name}.txt")]
    candidates = [*bundled, *(str(path) for path in with_suffix if path.is_file())]
    raise UserError(
        Message(
            "There is no protocol {name}.{hint} Give the path of a TOML file, "
            "or one of: {bundled}.",
            name=name,
            hint=suggestion(name, candidates),
            bundled=listing(bundled),
        )
    )


def parse_options(settings: Sequence[str]) -> tuple[tuple[str, str], ...]:
    """Split each `name=value`, as it is typed after --set, into the name and the value."""
    options = []
    for setting in settings:
        name, equals_sign, value = setting.partition("=")
        if not equals_sign:
            raise UserError(
                Message(
                    "{setting} takes an option and its value, as in metronome=true, not {typed}.",
                    setting=named("set"),
                    typed=setting,
                ),
                setting="set",
            )
        options.append((name.strip(), value.strip()))
    return tuple(options)


def _converted_options(
    typed: Mapping[str, str], defaults: Mapping[str, Value], protocol_name: str
) -> dict[str, Value]:
    """Check the options that a user typed, and convert those that are true or false.

    Any other stays text, and is checked where the protocol uses it.
    """
    options: dict[str, Value] = {}
    for name, text in typed.items():
        if name not in defaults:
            raise UserError(
                Message(
                    "{protocol} has no option {name}.{hint} It has: {options}.",
                    protocol=protocol_name,
                    name=name,
                    hint=suggestion(name, defaults),
                    options=listing(defaults),
                )
            )
        if not isinstance(defaults[name], bool):
            options[name] = text
        elif text.casefold() in _TRUTH:
            options[name] = _TRUTH[text.casefold()]
        else:
            raise UserError(
                Message("The option {name} is true or false, not {typed}.", name=name, typed=text)
            )
    return options
