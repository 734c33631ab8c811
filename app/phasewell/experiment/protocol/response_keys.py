"""Reading the keys of a phase that takes a response while the cues go on."""

from phasewell.errors import listing
from phasewell.experiment.protocol.schema import Phase
from phasewell.experiment.protocol.scope import Scope
from phasewell.experiment.protocol.timeline import Cue, Response
from phasewell.messages import Message
from phasewell.stream import SettingError
from phasewell.stream.settings import Key

_NAMED_KEYS = ("space", "left", "right", "up", "down")
"""The keys that are not written as one character."""


def is_one_key(name: str) -> bool:
    return name in _NAMED_KEYS or len(name) == 1


def response_of(phase: Phase, cue: Cue, scope: Scope, key: Key) -> Response | None:
    """Return the response that a phase takes, if it has `keys`."""
    if phase.keys is None:
        if phase.correct_key is not None or phase.response_window is not None:
            raise SettingError(key, Message("correct_key and response_window need keys."))
        return None
    if not cue.label or phase.question or phase.speller or phase.feedback or phase.until:
        raise SettingError(
            (*key, "keys"),
            Message("a phase with keys has an event, and no question, speller, feedback or until."),
        )
    keys = tuple(scope.text(written, (*key, "keys")).casefold() for written in phase.keys)
    if not all(map(is_one_key, keys)):
        raise SettingError(
            (*key, "keys"),
            Message("give each key as one character, or as space, left, right, up or down."),
        )
    start_s, end_s = _window_s(phase, cue, scope, (*key, "response_window"))
    correct_key = _correct_key(phase, keys, scope, (*key, "correct_key"))
    return Response(keys, correct_key, start_s, end_s)


def _window_s(phase: Phase, cue: Cue, scope: Scope, key: Key) -> tuple[float, float]:
    if phase.response_window is None:
        return 0.0, cue.duration_s
    start_s, end_s = (scope.number(written, key) for written in phase.response_window)
    if start_s >= end_s:
        raise SettingError(key, Message("its start must lie before its end."))
    return start_s, end_s


def _correct_key(phase: Phase, keys: tuple[str, ...], scope: Scope, key: Key) -> str | None:
    if phase.correct_key is None:
        return None
    correct_key = scope.text(phase.correct_key, key).casefold()
    if correct_key and correct_key not in keys:
        raise SettingError(
            key,
            Message(
                "{key!r} is not among the keys, which are: {keys}. "
                "Leave it empty where it is right to press none.",
                key=correct_key,
                keys=listing(keys),
            ),
        )
    return correct_key
