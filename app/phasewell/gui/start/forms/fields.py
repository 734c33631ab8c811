"""The questions that a form can ask, and how each answer becomes a setting of a request."""

import math
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, replace
from pathlib import Path
from typing import ClassVar, Self

from phasewell.errors import UserError
from phasewell.files import free_name
from phasewell.gui.language import tr
from phasewell.gui.memory import Memory, Shelf
from phasewell.recording.bids.layout import DERIVATIVES, Destination, data_set_of

Answer = tuple[str, ...]
"""Empty if the question was left open."""
Answers = Mapping[str, Answer]

YES: Answer = ("yes",)


def first(answers: Answers, key: str) -> str:
    return next(iter(answers.get(key, ())), "")


@dataclass(frozen=True)
class Field:
    """A line of text. `key` is the setting's name, unless `setting` gives another."""

    TEXTS: ClassVar[tuple[str, ...]] = "label", "hint", "needed", "usual"

    key: str
    label: str
    hint: str = ""
    _: KW_ONLY
    setting: str = ""
    many: bool = False
    """Whether the setting is a list."""
    needed: str = ""
    """What to say if it is left open. With nothing to say, it may be."""
    usual: str = ""
    """What an open answer comes to, shown in its place."""
    more: bool = False
    """Whether it is put away under More options."""
    kept: bool = False
    """Whether the next form to ask this begins with the same answer."""

    def translated(self) -> Self:
        """The tables of fields are in English. This is the one to show."""
        texts = {name: tr(getattr(self, name)) for name in self.TEXTS}
        return replace(self, **texts)  # type: ignore[arg-type]

    def cleaned(self, answer: Answer) -> Answer:
        return tuple(text.strip() for text in answer if text.strip())

    def value(self, answer: Answer) -> object:
        return list(answer) if self.many else answer[0]

    def remember(self, answer: Answer, memory: Memory) -> None:
        if self.kept:
            memory.keep({self.key: answer})


@dataclass(frozen=True)
class Code(Field):
    """A subject's or a sitting's."""

    def value(self, answer: Answer) -> object:
        try:
            Destination.checked(Path(os.devnull), answer[0], "task", None)
        except UserError:
            raise UserError(
                tr("%1: use plain letters and digits, such as 01, and never a name.", self.label)
            ) from None
        return super().value(answer)


@dataclass(frozen=True, kw_only=True)
class Number(Field):
    whole: range | None = None

    def value(self, answer: Answer) -> object:
        if self.whole is None:
            return _number(self.label, answer[0])
        if answer[0] not in map(str, self.whole):
            least, most = self.whole[0], self.whole[-1]
            raise UserError(tr("%1: give a whole number from %2 to %3.", self.label, least, most))
        return super().value(answer)


@dataclass(frozen=True, kw_only=True)
class Span(Field):
    """From one number to another."""

    TEXTS = *Field.TEXTS, "unit"

    unit: str

    def value(self, answer: Answer) -> object:
        if len(answer) != 2:
            raise UserError(tr("%1: give both numbers, or neither.", self.label))
        return [_number(self.label, text) for text in answer]


@dataclass(frozen=True)
class Flag(Field):
    """Its hint is written beside the box."""

    def value(self, answer: Answer) -> object:
        return True


@dataclass(frozen=True, kw_only=True)
class Resume(Flag):
    """Asked only if the subject has an unfinished sitting of this protocol, or the form's."""

    protocol: str = ""


@dataclass(frozen=True, kw_only=True)
class Choice(Field):
    """From each value to its words. The value "" leaves the setting out."""

    choices: tuple[tuple[str, str], ...]

    def translated(self) -> Self:
        choices = tuple((value, tr(words)) for value, words in self.choices)
        return replace(super().translated(), choices=choices)


@dataclass(frozen=True, kw_only=True)
class Language(Choice):
    """The subject's. In windows that are not in English, it begins as theirs."""


@dataclass(frozen=True, kw_only=True)
class Choices(Choice):
    """Any number of them."""

    many: bool = True


@dataclass(frozen=True, kw_only=True)
class Events(Field):
    """Labels, from among those in the form's recordings."""

    contrast: bool = False
    """Two lists, each of which is pooled into one class."""

    def value(self, answer: Answer) -> object:
        if self.contrast and len(answer) != 2:
            raise UserError(tr("%1: tick at least one event on each side.", self.label))
        return answer


@dataclass(frozen=True, kw_only=True)
class Listed(Field):
    """Typed, or picked from what `look` finds. With a `search` button, it looks only on request."""

    TEXTS = *Field.TEXTS, "search", "none_found"

    look: Callable[[], list[str]]
    search: str = ""
    none_found: str = ""


@dataclass(frozen=True)
class Monitor(Field):
    """By its number, from 1."""


@dataclass(frozen=True)
class Who(Code):
    """A switch's user, whose answers to the rest of the form are remembered."""


@dataclass(frozen=True)
class Key(Field):
    def value(self, answer: Answer) -> object:
        return [f"key:{answer[0]}"]


@dataclass(frozen=True)
class Source(Field):
    """A driver, with its address after a colon; a bundled rig; or a rig file."""

    def value(self, answer: Answer) -> object:
        if answer[0] == "cyton":
            raise UserError(tr("Choose the serial port of the Cyton's dongle."))
        return super().value(answer)

    def remember(self, answer: Answer, memory: Memory) -> None:
        super().remember(answer, memory)
        memory.add("rigs", filter(os.path.isabs, answer))


@dataclass(frozen=True)
class Protocol(Field):
    """A bundled name, or a file."""

    def remember(self, answer: Answer, memory: Memory) -> None:
        super().remember(answer, memory)
        memory.add("protocols", filter(os.path.isabs, answer))


@dataclass(frozen=True, kw_only=True)
class ProtocolOptions(Field):
    """Those of this protocol, or the form's, each as `name=value`."""

    protocol: str = ""
    asked_apart: tuple[str, ...] = ()
    many: bool = True


@dataclass(frozen=True, kw_only=True)
class Overview(Field):
    """It asks nothing, and shows this protocol, or the form's."""

    protocol: str = ""


@dataclass(frozen=True, kw_only=True)
class File(Field):
    """Paths are made absolute, so none can be taken for a device."""

    shelf: Shelf

    def cleaned(self, answer: Answer) -> Answer:
        return tuple(str(typed_path(text)) for text in super().cleaned(answer))

    def remember(self, answer: Answer, memory: Memory) -> None:
        memory.add(self.shelf, answer)


@dataclass(frozen=True, kw_only=True)
class Files(File):
    shelf: Shelf = "recordings"
    folders: bool = False
    many: bool = True


@dataclass(frozen=True, kw_only=True)
class Folder(File):
    shelf: Shelf = "studies"


@dataclass(frozen=True, kw_only=True)
class Output(File):
    """A new file. `kinds` gives each suffix its name, and `ending` follows the recording's stem."""

    shelf: Shelf = "results"
    kinds: tuple[tuple[str, str], ...]
    ending: str = ""

    def suggestion(self, recording: str, folder: Path, suffix: str) -> Path:
        """A model goes into the data set that it is made from, where the study lists it."""
        if suffix == ".model" and (root := data_set_of(Path(recording))):
            inside = Path(recording).resolve().relative_to(root).parts[:1]
            folder = root / DERIVATIVES / "".join(own for own in inside if own.startswith("sub-"))
        return free_name(folder, Path(recording).stem.removesuffix("_eeg") + self.ending, suffix)

    def value(self, answer: Answer) -> object:
        path, suffixes = Path(answer[0]), [suffix for suffix, _ in self.kinds]
        if path.suffix.lower() not in suffixes:
            raise UserError(tr("%1: end the name with %2.", self.label, ", ".join(suffixes)))
        if os.path.lexists(path):
            raise UserError(tr("%1 exists already, and is kept. Choose another name.", path.name))
        return super().value(answer)

    def remember(self, answer: Answer, memory: Memory) -> None:
        """A place in a data set is one subject's, and must not become that of all results."""
        folders = [Path(text).parent for text in answer]
        memory.add(self.shelf, [str(folder) for folder in folders if not data_set_of(folder)])


def _number(label: str, text: str) -> str:
    """With a decimal comma too."""
    with suppress(ValueError):
        if math.isfinite(float(number := text.replace(",", "."))):
            return number
    raise UserError(tr("%1: %2 is not a number.", label, text))


def typed_path(text: str) -> Path:
    path = Path(text.strip().strip('"'))  # Windows puts quotes around a path that it copies.
    with suppress(RuntimeError):
        path = path.expanduser()
    return path.absolute()
