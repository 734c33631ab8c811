"""From a protocol's tables to the order of a sitting's runs, and of each run's trials."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import cycle, islice
from random import Random

from phasewell.experiment.protocol.lists.items import Item
from phasewell.experiment.protocol.schema import (
    BlockTable,
    ProtocolTables,
    RunTable,
    SittingStep,
)
from phasewell.experiment.protocol.scope import MAX_COUNT, Scope, entry_named
from phasewell.experiment.protocol.signal_tables import SignalTables
from phasewell.experiment.protocol.stimulus_files import StimulusFiles
from phasewell.experiment.protocol.streaks import limited_shuffle, streak_limits
from phasewell.experiment.protocol.timeline import Block, Cue, RunPlan, RunSlot, Trial
from phasewell.experiment.protocol.trial_cues import CueMaker
from phasewell.messages import Message
from phasewell.stream import SettingError
from phasewell.stream.settings import Key

MAX_RUNS = 500
"""The most runs in a sitting."""
MAX_CUES = 200_000
"""The most cues in a run, and also in a whole sitting."""


@dataclass(frozen=True)
class Planner:
    """Puts runs and trials in order. The same seed and session number always give the same plans.

    Each run draws from a random generator of its own, so adding or skipping one changes no other.
    """

    tables: ProtocolTables
    lists: Mapping[str, tuple[Item, ...]]
    files: StimulusFiles
    signals: SignalTables
    scope: Scope
    seed: int
    session_number: int

    def slots(self) -> list[RunSlot]:
        """Return the sitting's runs. With no `[[sitting]]`, each comes once, as in the file."""
        steps = self.tables.sitting or (SittingStep(runs=tuple(self.tables.runs)),)
        slots: list[RunSlot] = []
        training = None
        for number, step in enumerate(steps):
            key = ("sitting", number)
            if not self.scope.holds(step.when, (*key, "when")):
                continue
            kinds = self._kinds_of_run(step, key)
            if step.order == "shuffled":
                Random(f"{self.seed} sitting {number}").shuffle(kinds)
            self._check_break(step, key)
            if step.train and not self.scope.holds("model", key):
                self._check_training(slots, (*key, "train"))
                training = number
            for position, kind in enumerate(kinds):
                interlude = _break_before(position, step)
                slots.append(RunSlot(kind, len(slots), interlude, training=training))
        if not 0 < len(slots) <= MAX_RUNS:
            raise SettingError(
                ("sitting",),
                Message(
                    "a sitting has 1 to {most} runs, not {count}.", most=MAX_RUNS, count=len(slots)
                ),
            )
        return slots

    def plan(self, slot: RunSlot) -> RunPlan:
        """Make every choice for one run.

        The trials draw their random numbers first, then the interlude, and then the intro.
        """
        run = self._with_inherited_keys(slot.kind)
        scope = self.scope.with_values(run.values)
        if slot.training is not None:
            scope = scope.with_values({"model": True})
        rng = Random(f"{self.seed} run {slot.serial}")
        maker = CueMaker(self.tables, self.files, self.signals, rng)

        trials = self._run_trials(run, slot, scope, maker)
        interlude: tuple[Cue, ...] = ()
        if slot.interlude:
            interlude = self._trial_cues(slot.interlude, scope, maker, ("sitting",))
        intro = maker.cues(run.intro or (), scope, self._key_in_file(slot.kind, "intro"))
        if any(cue.response for cue in interlude + intro):
            raise SettingError(
                ("runs", slot.kind),
                Message("an intro or a break between runs is not recorded, so it takes no keys."),
            )
        return RunPlan(
            slot=slot,
            interlude=interlude,
            intro=intro,
            trials=trials,
            microphone=bool(run.microphone),
            practice=bool(run.practice),
        )

    def _kinds_of_run(self, step: SittingStep, key: Key) -> list[str]:
        """Return the runs of one step of the sitting, before any shuffle."""
        counts = step.counts or {}
        kinds = list(step.runs or ())
        for kind, count in counts.items():
            kinds += [kind] * self.scope.count(count, (*key, "counts", kind), most=MAX_RUNS)
        names_key = (*key, "runs" if step.runs else "counts")
        for kind in [*kinds, *counts]:  # Even a run that is counted 0 times must exist.
            entry_named(self.tables.runs, kind, "run", names_key)
        if step.total is None:
            return kinds
        if counts or not kinds:
            raise SettingError(
                (*key, "total"), Message("this goes with runs, and not with counts.")
            )
        total = self.scope.count(step.total, (*key, "total"), least=1, most=MAX_RUNS)
        return list(islice(cycle(kinds), total))

    def _with_inherited_keys(self, kind: str) -> RunTable:
        """Return a run's table, completed from the run that it is `like`."""
        run = entry_named(self.tables.runs, kind, "run", ("runs",))
        if run.like is None:
            return run
        like_key = ("runs", kind, "like")
        base = entry_named(self.tables.runs, run.like, "run", like_key)
        if base.like:
            raise SettingError(
                like_key,
                Message("name {base}, which {run} is like.", base=base.like, run=run.like),
            )
        overrides = {name: getattr(run, name) for name in run.model_fields_set}
        overrides["values"] = {**base.values, **run.values}
        return base.model_copy(update=overrides)

    def _key_in_file(self, kind: str, field: str) -> Key:
        """Return where a run's blocks or intro are written, which may be in a run it is like."""
        run = self.tables.runs[kind]
        if run.like is not None and field not in run.model_fields_set:
            return ("runs", run.like, field)
        return ("runs", kind, field)

    def _run_trials(
        self, run: RunTable, slot: RunSlot, scope: Scope, maker: CueMaker
    ) -> tuple[Trial, ...]:
        """Return the trials of all of a run's blocks, less any whose phases are all left out."""
        trials: list[Trial] = []
        n_cues = 0
        for number, block in enumerate(run.blocks or ()):
            key = (*self._key_in_file(slot.kind, "blocks"), number)
            if slot.items and block.list_name:
                block = block.model_copy(
                    update={
                        "items": slot.items,
                        "counts": None,
                        "repeat": 1,
                        "order": "listed",
                        "most_in_a_row": None,
                    }
                )
            is_practice = bool(run.practice) or block.practice
            for trial in self._block_trials(block, number, slot, scope, maker, key):
                if trial.cues:
                    trials.append(replace(trial, practice=is_practice))
                n_cues += sum(1 + len(cue.moments) for cue in trial.cues)
                if n_cues > MAX_CUES:
                    raise SettingError(
                        key, Message("a run holds at most {most} cues.", most=MAX_CUES)
                    )
        if not trials:
            raise SettingError(
                ("runs", slot.kind, "blocks"), Message("this run has nothing in it.")
            )
        return tuple(trials)

    def _block_trials(
        self, block: BlockTable, number: int, slot: RunSlot, scope: Scope, maker: CueMaker, key: Key
    ) -> Iterator[Trial]:
        """Yield a trial for each of a block's items, and the breaks between them."""
        if not scope.holds(block.when, (*key, "when")):
            return
        self._check_block(block, key)
        items = self._items(block, scope, key)
        if block.list_name:
            list_name = scope.text(block.list_name, (*key, "list"))
            maker = replace(maker, recognisable=self.lists[list_name])
        limits: dict[str, int] = {}
        if block.order == "shuffled":
            rng = maker.rng
            if block.seed is not None:
                rng = Random(f"{block.seed} {self.session_number} {slot.kind}")
            items, limits = self._shuffled(items, block, scope, rng, key)
        planned = Block(number, block.order == "shuffled", tuple(limits.items()))

        for position, item in enumerate(items):
            break_trial = _break_before(position, block)
            if break_trial:
                cues = self._trial_cues(break_trial, scope, maker, (*key, "break_trial"))
                yield Trial(cues, block=planned)
            with item.blamed():
                trial = self._item_trial(block, item, scope.with_values(item.fields), maker, key)
            yield replace(trial, block=planned)

    def _shuffled(
        self, items: list[Item], block: BlockTable, scope: Scope, rng: Random, key: Key
    ) -> tuple[list[Item], dict[str, int]]:
        """Return a block's items in a random order, and the limits in a row that it keeps to."""
        if block.most_in_a_row is None:
            shuffled = list(items)
            rng.shuffle(shuffled)
            return shuffled, {}
        names = [scope.text(item.fields.get("name", block.trial), key) for item in items]
        by_name = dict(zip(names, items, strict=True))
        if block.list_name:  # A limit may name an item that an option has left out.
            by_name = self._list_by_name(scope.text(block.list_name, key), scope, key)
        limits_key = (*key, "most_in_a_row")
        limits = streak_limits(block.most_in_a_row, list(by_name), scope, limits_key)
        order = limited_shuffle(names, limits, rng, limits_key)
        return [by_name[name] for name in order], limits

    def _item_trial(
        self, block: BlockTable, item: Item, scope: Scope, maker: CueMaker, key: Key
    ) -> Trial:
        if block.phases:
            cues = maker.cues(block.phases, scope, (*key, "phases"))
        else:
            kind = scope.text(item.fields.get("trial", block.trial), (*key, "trial"))
            cues = self._trial_cues(kind, scope, maker, (*key, "trial"))
        item_name = scope.text(item.fields.get("name", block.trial), key)
        columns = tuple((name, scope.meaning(item.fields[name], key)) for name in item.columns)
        return Trial(cues, item_name, counted=block.trial is not None, columns=columns)

    def _items(self, block: BlockTable, scope: Scope, key: Key) -> list[Item]:
        """Return a block's items with their repeats, before any shuffle."""
        items: list[Item]
        if block.letters is not None:
            word = scope.text(block.letters, (*key, "letters"))
            items = [Item({"name": letter, "letter": letter, "word": word}) for letter in word]
        elif block.list_name is not None:
            items = self._items_from_list(block, scope, key)
        elif block.items or block.counts:
            raise SettingError(
                (*key, "list"), Message("this is missing. Name the list that has the items.")
            )
        else:
            items = [Item()]  # One trial, with no values of its own.

        n_repeats = scope.count(block.repeat, (*key, "repeat"))
        if len(items) * n_repeats > MAX_COUNT:
            raise SettingError(
                (*key, "repeat"), Message("a block holds at most {most} trials.", most=MAX_COUNT)
            )
        return items * n_repeats

    def _items_from_list(self, block: BlockTable, scope: Scope, key: Key) -> list[Item]:
        """Return the items that a block names and counts, or else each item of its list once."""
        list_name = scope.text(block.list_name, (*key, "list"))
        by_name = self._list_by_name(list_name, scope, (*key, "list"))
        if block.items is None and block.counts is None:
            return list(by_name.values())

        names = [scope.text(name, (*key, "items")) for name in block.items or ()]
        items = [entry_named(by_name, name, "item", (*key, "items")) for name in names]
        for name, count in (block.counts or {}).items():
            count_key = (*key, "counts", name)
            item = entry_named(by_name, name, "item", count_key)
            items += [item] * scope.count(count, count_key)
        return items

    def _list_by_name(self, list_name: str, scope: Scope, key: Key) -> dict[str, Item]:
        by_name: dict[str, Item] = {}
        for number, item in enumerate(entry_named(self.lists, list_name, "list", key)):
            name_key: Key = ("lists", list_name, number, "name")
            if item.file:
                name_key = ("lists", list_name)
            with item.blamed():
                name = scope.text(item.fields.get("name"), name_key)
                if not name or name in by_name:
                    raise SettingError(name_key, Message("each item needs a name of its own."))
            by_name[name] = item
        return by_name

    def _trial_cues(self, kind: str, scope: Scope, maker: CueMaker, key: Key) -> tuple[Cue, ...]:
        table = entry_named(self.tables.trials, kind, "trial", key)
        return maker.cues(table.phases, scope, ("trials", kind, "phases"))

    def _check_training(self, earlier_slots: list[RunSlot], key: Key) -> None:
        if not earlier_slots:
            raise SettingError(key, Message("no run comes before this, to train on."))
        if not self.tables.analysis.classes:
            raise SettingError(key, Message("training needs the classes under [analysis]."))

    def _check_block(self, block: BlockTable, key: Key) -> None:
        if (block.phases is None) == (block.trial is None):
            raise SettingError(key, Message("a block has either a trial or phases of its own."))
        if block.letters is not None and block.list_name is not None:
            raise SettingError(key, Message("a block has either a list or letters."))
        if block.most_in_a_row is not None and block.order != "shuffled":
            raise SettingError((*key, "most_in_a_row"), Message('this needs order = "shuffled".'))
        self._check_break(block, key)

    def _check_break(self, table: BlockTable | SittingStep, key: Key) -> None:
        if (table.break_every is None) != (table.break_trial is None):
            raise SettingError(key, Message("break_every and break_trial go together. Give both."))
        if table.break_trial:
            entry_named(self.tables.trials, table.break_trial, "trial", (*key, "break_trial"))


def _break_before(position: int, table: BlockTable | SittingStep) -> str | None:
    """Name the break that is due before a trial or run, counted from 0, if one is due."""
    if table.break_every and position > 0 and position % table.break_every == 0:
        return table.break_trial
    return None
