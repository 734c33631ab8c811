"""A catalogue as Qt Linguist keeps it: a `.ts` file, and the `.qm` file compiled from that."""

import shutil
import subprocess
import sysconfig
from pathlib import Path
from xml.etree import ElementTree

from phasewell.gui.language import MESSAGES, WINDOWS
from tools.translate.message_texts import message_texts
from tools.translate.window_texts import window_texts

Catalogue = dict[tuple[str, str], str]
"""From a context and an English text to its translation, which is empty until there is one."""


def wanted() -> list[tuple[str, str]]:
    found = {WINDOWS: window_texts(), MESSAGES: message_texts()}
    return sorted({(context, text) for context, texts in found.items() for text in texts})


def read(path: Path) -> Catalogue:
    return {
        (context.findtext("name", ""), own.findtext("source", "")): own.findtext("translation", "")
        for context in ElementTree.parse(path).iterfind("context")
        for own in context.iterfind("message")
    }


def write(path: Path, catalogue: Catalogue) -> None:
    """A message to a line, so that a change is easy to read."""
    root = ElementTree.Element("TS", version="2.1", language=path.stem, sourcelanguage="en")
    contexts: dict[str, ElementTree.Element] = {}
    for (name, source), translation in catalogue.items():
        if name not in contexts:
            contexts[name] = ElementTree.SubElement(root, "context")
            ElementTree.SubElement(contexts[name], "name").text = name
        message = ElementTree.SubElement(contexts[name], "message")
        ElementTree.SubElement(message, "source").text = source
        state = {} if translation else {"type": "unfinished"}
        ElementTree.SubElement(message, "translation", state).text = translation
    text = ElementTree.tostring(root, "unicode").replace("<message>", "\n<message>")
    head = '<?xml version="1.0" encoding="utf-8"?>\n<!DOCTYPE TS>\n'
    path.write_bytes(f"{head}{text.replace('</context>', chr(10) + '</context>')}\n".encode())


def compile_beside(path: Path) -> None:
    program = shutil.which("pyside6-lrelease", path=sysconfig.get_path("scripts"))
    assert program
    subprocess.run([program, "-silent", str(path), "-qm", str(path.with_suffix(".qm"))], check=True)
