"""A job's request: the one statement of its settings, with their types, bounds and wording.

A setting is a field such as this one, from which each front makes its own way of asking for it:

    repeats: Annotated[
        int,
        Field(ge=1, le=100),
        Wording(Message("Repeats"), Message("How often the folds are dealt anew."), "N"),
    ] = 1
"""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from types import NoneType, UnionType
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    Literal,
    Self,
    TypeVar,
    Union,
    cast,
    get_args,
    get_origin,
)

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError
from pydantic.fields import FieldInfo

from phasewell.errors import UserError
from phasewell.jobs.interface.results import Result
from phasewell.messages import Message, as_message
from phasewell.name_lists import split_names
from phasewell.setting_names import named
from phasewell.validation import complaint

_MOST_QUOTED = 60
"""How many characters of a refused value are shown."""


@dataclass(frozen=True)
class Wording:
    """How a setting is put to a user. A text that a form shows is a `Message`."""

    label: str
    """Its name in a form."""
    help: str = ""
    """One sentence on what it means, for `--help`, the form and Python's `help`."""
    metavar: str = ""
    """How its value is written in a terminal, such as `A,B`."""
    _: KW_ONLY
    default: str = ""
    """What leaving it out comes to, where the field's own default does not say."""
    choices: Mapping[str, str] = field(default_factory=dict)
    """A form's words for each value. The key `""` has those for leaving the setting out."""
    suggested: str = ""
    """The choice that a form begins with, if not the default, which must stay for scripts."""
    unit: str = ""
    """What a form writes after a pair of numbers."""
    suffix: str = ""
    """For a file that the job writes, the ending that its name must have."""
    positional: bool = False
    """Whether a terminal takes it by its place, with no option's name."""


@dataclass(frozen=True)
class Setting:
    """One field of a request, taken apart for the fronts."""

    name: str
    kind: Any
    """The type of its value, such as `int` or `list[Path]`, with no None and no annotations."""
    required: bool
    default: Any
    wording: Wording
    least: float | None
    """Its lower bound, if it has one that is itself allowed."""
    most: float | None

    @property
    def is_list(self) -> bool:
        return get_origin(self.kind) is list

    @property
    def values(self) -> tuple[str, ...]:
        """The values that it allows, if it allows only a few."""
        return get_args(self.kind) if get_origin(self.kind) is Literal else ()

    @property
    def default_text(self) -> str:
        """What leaving it out comes to, in words. It is empty if there is nothing to say."""
        if self.wording.default:
            return self.wording.default
        if isinstance(self.default, bool) or not isinstance(self.default, str | int | float):
            return ""
        return str(self.default)


class Request(BaseModel):
    """The settings of one job. A field's name is also the option's and the keyword's."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def of(cls, **settings: object) -> Self:
        """Make a request from values as they were typed. A value of None leaves a setting out."""
        stated = {name: value for name, value in settings.items() if value is not None}
        try:
            return cls.model_validate(stated)
        except ValidationError as error:
            raise _refusal(error, settings) from None

    @classmethod
    def settings(cls) -> dict[str, Setting]:
        """Describe every setting: first the request's own, then those of each group in it."""
        names = (name for group in cls.__mro__ for name in inspect.get_annotations(group))
        fields = cls.model_fields
        return {name: _describe(name, fields[name]) for name in names if name in fields}

    def changed(self, **settings: object) -> Self:
        """Return a copy with other values, which are not checked."""
        return self.model_copy(update=settings)

    def files_to_write(self) -> dict[str, tuple[Path | None, str]]:
        """Return the path and the suffix of each setting that names a file to write."""
        return {
            name: (getattr(self, name), setting.wording.suffix)
            for name, setting in self.settings().items()
            if setting.wording.suffix
        }


Job = Callable[[Any, Any], Result]
"""A job takes its request and a `Front`, and returns its result."""


def request_kind(job: Callable[..., object]) -> type[Request]:
    """Return the class of request that a job takes."""
    return cast(type[Request], job.__annotations__["request"])


def result_kind(job: Job) -> type[Result]:
    """Return the class of result that a job gives."""
    return cast(type[Result], job.__annotations__["return"])


def plain_type(annotation: Any) -> Any:
    """Strip a type of its annotations, and of the None that makes it optional."""
    origin = get_origin(annotation)
    if origin is Annotated:
        return plain_type(get_args(annotation)[0])
    if origin in (Union, UnionType):
        (other,) = (part for part in get_args(annotation) if part is not NoneType)
        return plain_type(other)
    return annotation


def _describe(name: str, info: FieldInfo) -> Setting:
    (wording,) = (note for note in info.metadata if isinstance(note, Wording))
    return Setting(
        name=name,
        kind=plain_type(info.annotation),
        required=info.is_required(),
        default=None if info.is_required() else info.default,
        wording=wording,
        least=next((note.ge for note in info.metadata if hasattr(note, "ge")), None),
        most=next((note.le for note in info.metadata if hasattr(note, "le")), None),
    )


def _refusal(error: ValidationError, settings: Mapping[str, object]) -> UserError:
    """Word the first of pydantic's complaints for the user."""
    first = error.errors()[0]
    setting = str(first["loc"][0])
    raised_by_us = first.get("ctx", {}).get("error")
    text = Message(
        "{setting} cannot be {value}. {reason}.",
        setting=named(setting),
        value=repr(settings.get(setting))[:_MOST_QUOTED],
        reason=as_message(raised_by_us) if raised_by_us else complaint(first),
    )
    return UserError(text, setting=setting)


def _as_list(value: Any) -> list[Any]:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return list(value)
    return [value]


def _split_names(value: Any) -> list[Any]:
    if isinstance(value, str):
        value = split_names(value)
    names = [name for name in _as_list(value) if name != ""]
    if not names:
        raise ValueError(Message("It needs at least one name. Separate several with commas"))
    return names


def _in_small_letters(value: Any) -> str:
    return str(value).strip().casefold()


def _as_path(value: Any) -> Any:
    return Path(value) if isinstance(value, str) else value


_Value = TypeVar("_Value")

Several = Annotated[list[_Value], BeforeValidator(_as_list)]
"""A list, for which a single value may stand."""
Names = Annotated[tuple[str, ...], BeforeValidator(_split_names)]
"""Names, given as a list or as one text with commas."""
AnyCase = Annotated[_Value, BeforeValidator(_in_small_letters)]
"""One of a few words, in any letter case."""
Pair = tuple[float, float]

if TYPE_CHECKING:
    from phasewell.recording.opening import Input as Input

    Source = str | Input
else:  # An input is a path or an open `Recording`, whose class is too slow to import here.
    Input = Annotated[Any, BeforeValidator(_as_path)]
    Source = Any
