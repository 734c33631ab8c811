"""Parsing the text of a BrainVision header or marker file, and finding the files that it names."""

from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath

from phasewell.messages import Message
from phasewell.recording.readers import limits
from phasewell.recording.readers.disk import beside, read_text

ESCAPED_COMMA = r"\1"
"""What stands for a comma within a field."""

_LONGEST_COUNT = 18
"""The digits of the longest number that is sure to fit 64 bits."""


@dataclass(frozen=True)
class Sections:
    """A header or marker file: lines of `key=value` under titles in square brackets."""

    entries: dict[str, dict[str, str]]
    """The values by section and key, both of which are in lower case."""
    comment: str
    """The free text after `[Comment]`."""

    def section(self, title: str) -> dict[str, str]:
        return self.entries.get(title.lower(), {})

    def get(self, title: str, key: str) -> str:
        """Return a value, or an empty text if there is none."""
        return self.section(title).get(key.lower(), "").strip()

    def common(self, key: str) -> str:
        return self.get("Common Infos", key)

    def binary(self, key: str) -> str:
        return self.get("Binary Infos", key)


def read_sections(path: Path) -> Sections:
    entries: dict[str, dict[str, str]] = {}
    section: dict[str, str] = {}  # Entries before the first title go here, and are dropped.
    lines = iter(read_text(path).split("\n"))
    for line in lines:
        folded = line.strip().lower()
        if folded == "[comment]":
            break
        if folded.startswith("["):
            section = entries.setdefault(folded.strip("[]"), {})
        elif "=" in line and not folded.startswith(";"):
            key, _, value = line.partition("=")
            section[key.strip().lower()] = value
    return Sections(entries, comment="\n".join(lines))


def split_fields(value: str, count: int) -> list[str]:
    """Split a value at its commas into exactly `count` fields. Missing ones are empty."""
    padded = value.split(",") + [""] * count
    return [field.replace(ESCAPED_COMMA, ",") for field in padded[:count]]


def parse_count(path: Path, key: str, text: str) -> int:
    """Parse `text`, the value of `key` in the header at `path`, as a whole number."""
    if not text:
        raise limits.damaged(path, Message("it has no {key}", key=key))
    if not text.isdecimal() or len(text) > _LONGEST_COUNT:
        cause = Message("its {key} is {text!r}, not a count", key=key, text=text[:40])
        raise limits.damaged(path, cause)
    return int(text)


def as_renamed(header_path: Path, header: Sections) -> Sections:
    """Return a header that names the files of its own stem, if all three were renamed together.

    The names that it had may be another recording's by now, as when runs were renumbered. A header
    whose two files differ in their stems was made so on purpose, and stays as it is.
    """
    data_file = PureWindowsPath(header.common("DataFile"))
    marker_file = PureWindowsPath(header.common("MarkerFile"))
    if data_file.stem in ("", "$b", header_path.stem):
        return header
    if marker_file.stem not in ("", data_file.stem):
        return header
    own_data = beside(header_path, header_path.stem + data_file.suffix)
    if own_data is None:
        return header
    names = {"datafile": own_data.name}
    if own_markers := beside(header_path, header_path.stem + marker_file.suffix):
        names["markerfile"] = own_markers.name
    elif beside(header_path, data_file.stem + header_path.suffix):  # The old name has a new owner.
        names["markerfile"] = f"{header_path.stem}.vmrk"
    common = header.section("Common Infos") | names
    return replace(header, entries=header.entries | {"common infos": common})


def find_companion(header_path: Path, stated_name: str, suffixes: tuple[str, ...]) -> Path | None:
    """Find the file of samples or of markers that a header names, in the header's folder.

    People rename all three files and leave the header's text as it was. So a file with the
    header's own stem and one of the `suffixes` is taken if the named one is not there.
    """
    stem = header_path.stem
    name = PureWindowsPath(stated_name.replace("$b", stem)).name  # `$b` stands for the stem.
    for candidate in (name, *(stem + suffix for suffix in suffixes)):
        if companion := beside(header_path, candidate):
            return companion
    return None
