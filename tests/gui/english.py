"""Finding English in a window that should be in Spanish."""

import re
from functools import cache

from phasewell.gui.language import FOLDER, LANGUAGES
from tests.gui.driving import texts_of
from tools.translate import catalogue

_COMMON = re.compile(
    r"(?<![\w/.=:-])(the|and|of|is|are|with|to|for|it|that|from|not|was|or|in|at|on|by)(?![\w/=-])",
    re.IGNORECASE,
)


def english_in(window):
    """Texts with a common English word, and those of the catalogue that were not looked up."""
    return sorted(text for text in texts_of(window) if _COMMON.search(text) or text in _sources())


@cache
def _sources():
    known = catalogue.read(FOLDER / "es.ts")
    return {source for (_, source), text in known.items() if text != source} - {
        *known.values(),
        *LANGUAGES.values(),
    }
