"""The questions that a form can ask, and how each answer becomes a setting of a request."""

import math
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from pathlib import Path

from phasewell.errors import UserError
from phasewell.files import free_name
from phasewell.gui.memory import Memory, Shelf
from phasewell.recording.bids.layout import Destination

Answer = tuple[str, ...]
"""Empty if the question was left open."""
Answers = Mapping[str, Answer]

YES: Answer = ("yes",)


def first(answers: Answers, key: str) -> str:
    return next(iter(answers.get(key, ())), "")


@dataclass(frozen=True)
class Field:
    """A line of text. `key` is the setting's name, unless `setting` gives another."""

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
                f"{self.label}: use plain letters and digits, such as 01, and never a name."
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
            raise UserError(f"{self.label}: give a whole number from {least} to {most}.")
        return super().value(answer)


@dataclass(frozen=True, kw_only=True)
class Span(Field):
    """From one number to another."""

    unit: str

    def value(self, answer: Answer) -> object:
        if len(answer) != 2:
            raise UserError(f"{self.label}: give both numbers, or neither.")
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
            raise UserError(f"{self.label}: tick at least one event on each side.")
        return answer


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
            raise UserError("Choose the serial port of the Cyton's dongle.")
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
        return free_name(folder, Path(recording).stem.removesuffix("_eeg") + self.ending, suffix)

    def value(self, answer: Answer) -> object:
        path, suffixes = Path(answer[0]), [suffix for suffix, _ in self.kinds]
        if path.suffix.lower() not in suffixes:
            raise UserError(f"{self.label}: end the name with {' or '.join(suffixes)}.")
        if os.path.lexists(path):
            raise UserError(f"{path.name} exists already, and is kept. Choose another name.")
        return super().value(answer)

    def remember(self, answer: Answer, memory: Memory) -> None:
        memory.add(self.shelf, [str(Path(text).parent) for text in answer])


def _number(label: str, text: str) -> str:
    """With a decimal comma too."""
    with suppress(ValueError):
        if math.isfinite(float(number := text.replace(",", "."))):
            return number
    raise UserError(f"{label}: {text} is not a number.")


def typed_path(text: str) -> Path:
    path = Path(text.strip().strip('"'))  # Windows puts quotes around a path that it copies.
    with suppress(RuntimeError):
        path = path.expanduser()
    return path.absolute()
