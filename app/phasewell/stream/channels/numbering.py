"""Telling a cap whose electrodes are numbered, as A1 to D32, from one with 10-20 names.

Some of its names look like 10-20 places, such as C3, and lie somewhere else altogether.
"""

import re
from collections import defaultdict
from collections.abc import Sequence

from phasewell.errors import UserError, listing
from phasewell.messages import Message, joined
from phasewell.setting_names import named
from phasewell.stream.channels.names import electrode, name_key

_BANK_AND_NUMBER = re.compile(r"(?P<bank>[a-z]+)[\s_-]?(?P<number>\d{1,4})")
_HIGHEST_IN_ROW = {"a": 2, "m": 2, "c": 6}
"""The highest number in those rows of 10-10 that end early."""
_HIGHEST = 12
"""The same for any other row. Some caps add a ring below 10-10, with such names as FT11."""


def numbered_like_places(names: Sequence[str]) -> set[str]:
    """Return the names of a montage that look like 10-20 places, and are only numbers on its cap.

    A bank, which is the letters before a number, is numbered if it counts on past the end of its
    row in 10-10 and has no midline electrode. All banks of one letter are if most of the montage
    is a letter and a number that 10-10 lacks, and no electrode is named as only 10-10 does.
    """
    numbers_by_bank: dict[str, dict[str, int]] = defaultdict(dict)
    keys = set()
    for name in names:
        keys.add(name_key(name))
        if match := _BANK_AND_NUMBER.fullmatch(name_key(name)):
            numbers_by_bank[match["bank"]][name] = int(match["number"])
    numbered = {
        bank
        for bank, numbers in numbers_by_bank.items()
        if max(numbers.values()) > _HIGHEST_IN_ROW.get(bank, _HIGHEST)
        and len(numbers) > 2
        and f"{bank}z" not in keys
    }
    lettered = {bank: numbers for bank, numbers in numbers_by_bank.items() if len(bank) == 1}
    in_lettered = {name for numbers in lettered.values() for name in numbers}
    places = {name for name in names if electrode(name)}
    if len(in_lettered - places) > len(places) and len(places - in_lettered) < 2:
        numbered.update(lettered)
    return {
        name
        for bank in numbered
        for name, number in numbers_by_bank[bank].items()
        if name in places and number <= _HIGHEST_IN_ROW.get(bank, _HIGHEST)
    }


def numbered_cap_note(names: Sequence[str], chosen: Sequence[str]) -> Message | None:
    """Say which of the channels chosen from a montage are not the 10-20 places that they seem."""
    numbered = numbered_like_places(names)
    mistakable = [name for name in chosen if name in numbered]
    if not mistakable:
        return None
    return Message(
        "The cap's electrodes are numbered, so these are not the 10-20 places of those names: "
        "{channels}.",
        channels=listing(mistakable, 8),
    )


def check_not_numbered(names: Sequence[str], chosen: Sequence[str], setting: str) -> None:
    """Refuse a setting that needs the places of the chosen channels, if their names mislead."""
    if note := numbered_cap_note(names, chosen):
        cure = Message(
            "{setting} needs to know where they lie. Give them their 10-20 names, or do without.",
            setting=named(setting),
        )
        raise UserError(joined([note, cure]), setting=setting)
