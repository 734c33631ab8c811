"""Changing some settings in a rig file's text. All else stays, and every comment."""

import re
import tomllib
from collections import Counter
from collections.abc import Mapping
from difflib import SequenceMatcher
from typing import Any

import tomlkit

from phasewell.stream.settings import folded_key

NEW_RIG = 'format_version = 1\n\n[source]\ndriver = "synthetic"\n'

_STRING_OR_COMMENT = re.compile(
    r'"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:\\.|[^"\\])*"|\'[^\']*\'|(#[^\n]*)', re.DOTALL
)


def value_in(tables: Any, key: str) -> Any:
    """A key is as in `source.sfreq`, or `outputs.serial.box` for an output. None if unset."""
    for part in key.split("."):
        if (place := _place(tables, part)) is None:
            return None
        tables = tables[place]
    return tables


def edited(text: str, changes: Mapping[str, object]) -> str:
    """None takes a setting out, and `{}` makes a table that has none."""
    document = tomlkit.parse(text)
    for key, value in changes.items():
        *outer, last = key.split(".")
        if value is None:
            table = value_in(document, ".".join(outer)) if outer else document
            if (place := _place(table, last)) is not None:
                del table[place]
        elif value == {}:
            _table(document, [*outer, last])
        else:
            table = _table(document, outer)
            table[_place(table, last) or last] = value
    return _with_comments(text, tomlkit.dumps(document))


def _place(tables: Any, part: str) -> Any:
    """A key in the file's own spelling, or the index of the first output with this driver."""
    if isinstance(tables, list):
        drivers = (folded_key(value_in(own, "driver")) for own in tables)
        return next((at for at, driver in enumerate(drivers) if driver == part), None)
    keys = tables if isinstance(tables, dict) else ()
    return next((key for key in keys if folded_key(key) == part), None)


def _table(table: Any, parts: list[str]) -> Any:
    for part in parts:
        if _place(table, part) is None and isinstance(table, list):
            table.append({"driver": part})
        elif _place(table, part) is None:
            table[part] = tomlkit.aot() if part == "outputs" else {}
        table = table[_place(table, part)]
    return table


def _with_comments(old: str, new: str) -> str:
    """One that went with a value comes back on a line of its own, near where it was."""
    kept, lines = Counter(comment for _, comment in _comments(new)), new.split("\n")
    blocks = SequenceMatcher(None, old.split("\n"), lines, autojunk=False).get_opcodes()
    lost = []
    for number, comment in _comments(old):
        kind, _, _, at, _ = next(block for block in blocks if block[1] <= number < block[2])
        kept[comment] -= 1
        if kind != "equal" and kept[comment] < 0:
            lost.append((at, comment))
    for at, comment in reversed(lost):
        lines.insert(at, comment)
    if tomllib.loads(mended := "\n".join(lines)) == tomllib.loads(new):
        return mended
    return "\n".join([new, *(comment for _, comment in lost), ""])  # They fell within a string.


def _comments(text: str) -> list[tuple[int, str]]:
    found = (match for match in _STRING_OR_COMMENT.finditer(text) if match[1])
    return [(text.count("\n", 0, match.start()), match[1]) for match in found]
