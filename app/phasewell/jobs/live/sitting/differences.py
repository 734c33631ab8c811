"""What a resumed sitting may not change: its models, its source, its seed and its options."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from phasewell.errors import UserError, listing
from phasewell.experiment.protocol.file import Choices, Protocol
from phasewell.jobs.settings.sitting import SittingRequest
from phasewell.messages import Message, joined
from phasewell.recording.opening import open_recording
from phasewell.setting_names import named
from phasewell.stream import StreamInfo
from phasewell.stream.rules.rates import rates_agree

_MOST_CHANNELS_NAMED = 8


def check_same_source(headers: Sequence[Path], now: StreamInfo) -> None:
    """Refuse a source that differs from that of the latest of these runs that can be opened."""
    before = _latest_info(headers)
    if before is None:
        return
    if before.simulated != now.simulated:
        raise UserError(
            Message("A sitting cannot be partly simulated. Resume it with the source that it had."),
            setting="source",
        )
    differences = [*_of_rate(before, now), *_of_montage(before, now)]
    if differences:
        advice = Message("Resume it with the source that it had, or begin a new sitting.")
        raise UserError(joined([*differences, advice]), setting="source")


def kept_choice_warnings(kept: Protocol, asked: Protocol, request: SittingRequest) -> list[Message]:
    """Warn of a seed or an option that was given, and that gives way to the sitting's own."""
    overruled = []
    if request.seed is not None and request.seed != kept.choices.seed:
        overruled.append(f"seed={kept.choices.seed}")
    for name, _ in asked.choices.options:
        kept_value = kept.scope.text(kept.options[name], ())
        if kept_value != asked.scope.text(asked.options[name], ()):
            overruled.append(f"{name}={kept_value}")
    if not overruled:
        return []
    warning = Message(
        "A resumed sitting keeps its own seed and options, so it goes on with {settings}. To "
        "change them, begin a new sitting.",
        settings=listing(overruled),
    )
    return [warning]


def check_same_models(begun: Choices, now: Choices) -> None:
    """Refuse to resume with a decoder, a switch or a guard added or taken away."""
    if begun.model != now.model:
        raise _differs("model", had_it=begun.model)
    if begun.switch != now.switch:
        raise _differs("model", had_it=begun.switch, is_switch=True)
    if begun.guard != now.guard:
        raise _differs("guard", had_it=begun.guard)


def _differs(setting: str, had_it: bool, is_switch: bool = False) -> UserError:
    name = named(setting)
    if is_switch and had_it:
        fact = Message("That sitting had {setting} with a switch.", setting=name)
    elif is_switch:
        fact = Message("That sitting had no {setting} with a switch.", setting=name)
    elif had_it:
        fact = Message("That sitting had {setting}.", setting=name)
    else:
        fact = Message("That sitting had no {setting}.", setting=name)
    return UserError(joined([fact, Message("Resume it as it was begun.")]), setting=setting)


def _latest_info(headers: Sequence[Path]) -> StreamInfo | None:
    for header in reversed(headers):
        with suppress(UserError):
            return open_recording(header).info
    return None


def _of_rate(before: StreamInfo, now: StreamInfo) -> list[Message]:
    if rates_agree(before.sfreq, now.sfreq):
        return []
    difference = Message(
        "That sitting was recorded at {before:g} Hz, and this source gives {now:g} Hz.",
        before=before.sfreq,
        now=now.sfreq,
    )
    return [difference]


def _of_montage(before: StreamInfo, now: StreamInfo) -> list[Message]:
    """Say how the channels and the reference differ."""
    differences = []
    rows_now = [now.find(name) for name in before.names]
    lacking = [name for name, row in zip(before.names, rows_now, strict=True) if row is None]
    added = [name for row, name in enumerate(now.names) if row not in rows_now]
    if lacking:
        difference = Message(
            "This source lacks channels that the sitting had: {channels}.",
            channels=listing(lacking, _MOST_CHANNELS_NAMED),
        )
        differences.append(difference)
    if added:
        difference = Message(
            "This source has channels that the sitting did not have: {channels}.",
            channels=listing(added, _MOST_CHANNELS_NAMED),
        )
        differences.append(difference)
    moved = [name for row, name in enumerate(before.names) if rows_now[row] != row]
    if moved and not differences:
        difference = Message(
            "This source has these channels on other inputs than the sitting had: {channels}.",
            channels=listing(moved, _MOST_CHANNELS_NAMED),
        )
        differences.append(difference)
    are_both_stated = before.reference and now.reference
    if are_both_stated and str(before.reference).casefold() != str(now.reference).casefold():
        difference = Message(
            "That sitting's reference was {before}, and this source's is {now}.",
            before=before.reference,
            now=now.reference,
        )
        differences.append(difference)
    return differences
