"""The windows' language, and translating messages into it.

Each language but English has a gettext catalogue in `translations/`, which
`python -m tools.translate` keeps up to date. A catalogue is all that a new language needs.

A window's own words go through `tr`. A message that was made elsewhere goes through `retold`.
"""

import gettext
import os
from functools import cache, partial
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QLibraryInfo, QLocale, QTranslator

from phasewell.gui.memory import Memory
from phasewell.messages import Message, Template, as_message, in_context

FOLDER = Path(__file__).with_name("translations")
SOURCE_LANGUAGE = "en"
"""The language of the templates, which needs no catalogue."""

# Translators: give the name of your language in that language, such as Español.
_LANGUAGE_NAME = in_context("the name of this catalogue's language", "English")
_MEMORY_KEY = "window language"
_ENVIRONMENT_KEY = "PHASEWELL_LANGUAGE"

_spoken = SOURCE_LANGUAGE
_qt_translator: QTranslator | None = None
"""It translates Qt's own words, such as those on the buttons of its dialogs."""


def languages() -> dict[str, str]:
    """Return the code of each language that the windows can have, with its name in itself."""
    codes = [SOURCE_LANGUAGE, *sorted(path.stem for path in FOLDER.glob("[!.]*.mo"))]
    names = {}
    for code in codes:
        name = _LANGUAGE_NAME.reworded(partial(_look_up, code))
        is_unnamed = code != SOURCE_LANGUAGE and name == _LANGUAGE_NAME
        names[code] = code if is_unnamed else name
    return names


def wanted_language(memory: Memory) -> str:
    """Return the environment's language, or else the one that was chosen, or else the system's."""
    wishes = [os.environ.get(_ENVIRONMENT_KEY, ""), *memory.answer(_MEMORY_KEY)]
    wishes += QLocale.system().uiLanguages()
    available = {path.stem.casefold(): path.stem for path in FOLDER.glob("[!.]*.mo")}
    available[SOURCE_LANGUAGE] = SOURCE_LANGUAGE
    for wish in wishes:
        with_region = wish.replace("-", "_").casefold()  # As in pt_br.
        without_region, _, _region = with_region.partition("_")
        for code in (with_region, without_region):
            if code in available:
                return available[code]
    return SOURCE_LANGUAGE


def choose_language(code: str, memory: Memory) -> None:
    """Use a language from now on, in this process and in all later ones."""
    memory.keep({_MEMORY_KEY: (code,)})
    os.environ.pop(_ENVIRONMENT_KEY, None)
    speak(code)


def speak(code: str) -> None:
    """Have the windows that are made from now on use this language."""
    global _spoken, _qt_translator
    _spoken = code
    if _qt_translator is not None:
        QCoreApplication.removeTranslator(_qt_translator)
        _qt_translator = None
    translator = QTranslator()
    folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
    if code != SOURCE_LANGUAGE and translator.load(f"qtbase_{code}", folder):
        QCoreApplication.installTranslator(translator)
        _qt_translator = translator


def language() -> str:
    """Return the code of the windows' language, such as `es`."""
    return _spoken


def tr(template: str, /, **values: object) -> str:
    """Translate a template and fill it in, as in `tr("Saved {path}.", path=path)`.

    The template must be a literal, as that of any `Message` must.
    """
    return retold(Message(template, **values))


def retold(text: str | BaseException) -> str:
    """Return a message, or an error's message, in the windows' language.

    Any other text is returned as it is. So is a template that the catalogue lacks.
    """
    if not isinstance(text, Message | BaseException):
        return text
    return as_message(text).reworded(partial(_look_up, _spoken))


def _look_up(code: str, template: Template) -> str:
    if not template.text:
        return ""  # To gettext, the empty text stands for the catalogue's header.
    catalogue = _catalogue(code)
    if template.plural_text is not None:
        return catalogue.ngettext(template.text, template.plural_text, template.count)
    if template.context is not None:
        return catalogue.pgettext(template.context, template.text)
    return catalogue.gettext(template.text)


@cache
def _catalogue(code: str) -> gettext.NullTranslations:
    """Read a compiled catalogue. Where there is none, every template stays in English."""
    path = FOLDER / f"{code}.mo"
    if not path.exists():
        return gettext.NullTranslations()
    with path.open("rb") as file:
        return gettext.GNUTranslations(file)
