"""Lists of names as a user types them, with commas between."""

import re

_NAME = re.compile(r'\s*(?:"(?P<quoted>(?:[^"]|"")*)"\s*|(?P<plain>[^,]*))(?:,|\Z)')


def split_names(text: str) -> list[str]:
    """Split a text at its commas. As in CSV, a name in double quotes may hold commas itself."""
    names = []
    for match in _NAME.finditer(text):
        if match["quoted"] is None:
            names.append(match["plain"].strip())
        else:
            names.append(match["quoted"].replace('""', '"'))
    return [name for name in names if name]
