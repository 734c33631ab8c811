"""Fitting names and labels to a format, and telling the user what had to change."""

import re
import unicodedata
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import replace

from phasewell.errors import listing
from phasewell.messages import Message, joined
from phasewell.stream import Channel, Event, StreamInfo
from phasewell.stream.channels.units import channel_in
from phasewell.stream.rules.eeg_channels import with_judged_montage

NO_UNIT = ("", "n/a")
"""The units of a channel that has none."""
NO_LABEL = "(no label)"
"""What is written for an empty label, in a format that cannot hold one."""
MOST_LISTED = 8
"""How many channels or labels a warning names before it counts the rest."""

_PLAIN_SPELLING = str.maketrans({"µ": "u", "μ": "u", "°": "deg", "Ω": "Ohm", "ß": "ss", "–": "-"})


def one_line(text: str) -> str:
    """Put a space for each line break, and for each control character but the tab."""
    return re.sub(r"\r\n|[\x00-\x08\x0a-\x1f\x85\u2028\u2029]", " ", text)


def in_ascii(text: str) -> str:
    """Spell text in printable ASCII: without accents, and with `_` for what has no such form."""
    decomposed = unicodedata.normalize("NFKD", text.translate(_PLAIN_SPELLING))
    unaccented = "".join(letter for letter in decomposed if not unicodedata.combining(letter))
    return re.sub(r"[^ -~]", "_", unaccented)


def short_names(names: Sequence[str], width: int, reserved: Iterable[str] = ()) -> list[str]:
    """Return distinct ASCII names of at most `width` characters, none of them `reserved`.

    A name that fits already is kept, and no other is shortened to it.
    """
    fitting = {name for name in names if name == in_ascii(name)[:width]}.difference(reserved)
    taken = {*fitting, *reserved}
    shortened = []
    for name in names:
        if name in fitting:
            fitting.remove(name)  # A second channel of the same name must get another.
            short_name = name
        else:
            short_name = _free_name(in_ascii(name), width, taken)
            taken.add(short_name)
        shortened.append(short_name)
    return shortened


def change_warnings(rule: Message, before: Iterable[str], after: Iterable[str]) -> list[Message]:
    """Warn of the texts that had to change, if any did. `rule` is a sentence that says why."""
    pairs = dict.fromkeys(zip(before, after, strict=True))
    changes = [
        Message("{old!r} is written as {new!r}", old=old, new=new)
        for old, new in pairs
        if old != new
    ]
    if not changes:
        return []
    return [joined([rule, " ", listing(changes, MOST_LISTED), "."], separator="")]


def relabelled(
    events: Sequence[Event], fit: Callable[[str], str], rule: Message
) -> tuple[list[Event], list[Message]]:
    """Return the events with labels that `fit` has fitted, and a warning if any had to change."""
    old_labels = dict.fromkeys(event.label for event in events)
    new_labels = {label: fit(label) for label in old_labels}
    fitted = [replace(event, label=new_labels[event.label]) for event in events]
    return fitted, change_warnings(rule, old_labels, new_labels.values())


def lost_kind_warnings(format_name: str, channels: Iterable[Channel]) -> list[Message]:
    """For a format that stores no kinds, warn of channels whose name and unit suggest another."""
    channels = tuple(channels)
    by_name = tuple(channel_in(channel.unit, channel.name)[0] for channel in channels)
    read_back = with_judged_montage(StreamInfo(format_name, 1.0, by_name)).channels
    misleading = []
    for channel, as_read_back in zip(channels, read_back, strict=True):
        if as_read_back.kind != channel.kind:
            misleading.append(f"{channel.name} ({channel.kind})")
    if not misleading:
        return []
    warning = Message(
        "{format} does not store channel kinds, and the names do not tell those of {channels}. "
        "FIF, EDF, BDF and BCI2000 files keep them.",
        format=format_name,
        channels=listing(misleading, MOST_LISTED),
    )
    return [warning]


def _free_name(name: str, width: int, taken: Container[str]) -> str:
    """Cut a name to `width`, and if that is taken, end it in `~2`, `~3` and so on."""
    candidate = name[:width].strip()
    number = 1
    while candidate in taken:
        number += 1
        ending = f"~{number}"
        candidate = name[: width - len(ending)] + ending
    return candidate
