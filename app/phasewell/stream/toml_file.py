"""A TOML file that a person wrote: reading it, pointing at a mistake, and saving it again."""

import re
import tomllib
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from phasewell.encodings import is_unicode, read_text
from phasewell.errors import RunError, UserError
from phasewell.files import keep_aside, write_text
from phasewell.stream.settings import Key, SettingError, folded_key

MAX_BYTES = 1 << 20

_HINTS = (
    ("^```", "Remove the fence lines that came with a copied example."),
    ("[“”‘’]", "Use straight quotes, not a word processor's curly ones."),  # noqa: RUF001
    (r'"[^"]*\\', "In a path, write / in place of \\, or put the path in single quotes."),
    (r"=\s*\d+,\d+\s*(#|$)", "Write decimals with a point, as in 0.5."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in small letters."),
    (r"=\s*\[?\s*(?!true|false)([^\W\d]|/)", "Put text in quotes."),
    (r"^[\w-]+\s*:", "Write = between a key and its value."),
)


@dataclass(frozen=True)
class TomlFile:
    path: Path
    text: str
    tables: dict[str, Any]
    warnings: tuple[str, ...] = ()

    @classmethod
    def read(cls, path: Path, what: str, newest_version: int) -> "TomlFile":
        try:
            if path.stat().st_size > MAX_BYTES:
                raise UserError(f"{path} is not a {what}: one holds at most {MAX_BYTES >> 20} MB.")
            # Word processors and web pages leave spaces that do not break.
            text = read_text(path).replace("\xa0", " ")
            certain = is_unicode(path)
        except OSError as error:
            raise UserError(f"Cannot read the {what} {path}: {error.strerror}.") from error
        guess = f"{path} is not Unicode, so it was read as Windows-1252. Save it as UTF-8."
        return cls.parse(path, text, what, newest_version, () if certain else (guess,))

    @classmethod
    def parse(
        cls, path: Path, text: str, what: str, newest_version: int, warnings: tuple[str, ...] = ()
    ) -> "TomlFile":
        try:
            tables = tomllib.loads(text)
        except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
            # In a Japanese or Chinese code page, half a letter can pass for a backslash.
            raise UserError(" ".join([_syntax_mistake(path, text, error), *warnings])) from error
        version = {folded_key(key): value for key, value in tables.items()}.get("format_version")
        if isinstance(version, int) and version > newest_version:
            raise UserError(
                f"{path} is a {what} of format {version}, and this Phasewell reads up to "
                f"{newest_version}. Upgrade Phasewell."
            )
        return cls(path, text, tables, warnings)

    @contextmanager
    def blamed(self, *outer: str | int) -> Iterator[None]:
        """Give a `SettingError` from within this file's name, and its line."""
        try:
            yield
        except SettingError as error:
            located = error.under(*outer)
            line = self.line_of(located.key)
            raise UserError(f"{self.path}{f', line {line}' if line else ''}: {located}") from None

    def line_of(self, key: Key) -> int | None:
        """The first line by which the file holds as much of the key as it ever does."""
        lines, key = self.text.split("\n"), _as_written(self.tables, key)
        depth = len(key)
        if depth == 0 or len(lines) > 2000:
            return None
        counts = range(len(lines))
        return bisect_left(counts, depth, 1, key=lambda n: _depth(_read_so_far(lines, n), key))


def _read_so_far(lines: list[str], count: int) -> dict[str, Any]:
    """The first lines, with any open list closed, or else up to where the open value ends."""
    for stop in range(count, len(lines) + 1):
        for ending in ("", "\n]", "\n]}]"):
            try:
                return tomllib.loads("\n".join(lines[:stop]) + ending)
            except tomllib.TOMLDecodeError:
                continue
    return {}


def _as_written(tables: Any, key: Key) -> Key:
    """As much of a key as the file holds, in the file's own spelling."""
    for depth, part in enumerate(key):
        if isinstance(tables, dict) and part not in tables:
            part = next((own for own in tables if folded_key(own) == folded_key(part)), part)
        if _depth(tables, (part,)) == 0:
            return key[:depth]
        key, tables = (*key[:depth], part, *key[depth + 1 :]), tables[part]
    return key


def _depth(tables: Any, key: Key) -> int:
    for depth, part in enumerate(key):
        try:
            tables = tables[part]
        except (KeyError, IndexError, TypeError):
            return depth
    return len(key)


def _syntax_mistake(path: Path, text: str, error: Exception) -> str:
    match = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error))
    if not match:
        return f"{path} is not valid TOML: {str(error)[:200]}. Is a quote or a bracket left open?"
    line = text.split("\n")[int(match[2]) - 1].strip()
    hint = next((hint for pattern, hint in _HINTS if re.search(pattern, line)), "Correct it.")
    if re.search("overwrite|twice", match[1]):
        hint = "It is given above already. Keep one of the two."
    return f"{path}, line {match[2]}: {line[:80]!r} is not valid TOML ({match[1]}). {hint}"


def save_edited(path: Path, text: str, as_opened: bytes) -> None:
    """A file that saving would spoil is kept beside it: one in a code page, or changed since."""
    try:
        if path.exists() and (path.read_bytes() != as_opened or not is_unicode(path)):
            keep_aside(path)
    except OSError as error:
        raise RunError(f"Writing {path} failed: {error.strerror}.") from error
    write_text(path, text)
