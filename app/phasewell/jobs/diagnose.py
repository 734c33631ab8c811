"""Checking this computer."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from phasewell.jobs.interface.front import Front
from phasewell.jobs.interface.request import Request, Wording
from phasewell.jobs.interface.results import NotInJson, Result, Text
from phasewell.messages import Message

if TYPE_CHECKING:
    from phasewell.engine.devices.diagnosis import Section

_SECTIONS_OF_SHORT_ITEMS = ("versions", "libraries")
"""A terminal shows these several to a line."""
_LINE_WIDTH = 96


class DiagnoseRequest(Request):
    lsl: Annotated[
        bool, Wording(Message("Network"), Message("Search the network for LSL streams too."))
    ] = False


class Diagnosed(Result):
    problems: list[Text]
    """The part of `advice` that most labs must act on."""
    advice: list[Text]
    """What to install or do. The fields that follow have what each check found."""
    versions: list[Text] = []
    libraries: list[Text] = []
    desktop: list[Text] = []
    sound_devices: list[Text] = []
    serial_ports: list[Text] = []
    usb_devices: list[Text] = []
    drivers: list[Text] = []
    lsl_streams: list[Text] | None = None
    """It is None unless the network was searched."""
    by_driver: Annotated[list[tuple[str, Text]], NotInJson] = []
    """The lines of `drivers`, each as the driver's name and its sentence."""


def diagnose(request: DiagnoseRequest, front: Front) -> Diagnosed:
    """Check this computer: libraries, sound, ports and amplifiers."""
    from phasewell.engine.devices.diagnosis import examine

    sections = examine(search_lsl=request.lsl)
    problems = [problem for section in sections for problem in section.problems]
    if problems:
        lines = ["This computer needs attention:", *(f"  -> {problem}" for problem in problems)]
    else:
        lines = ["All is well."]
    for section in sections:
        lines += _section_lines(section)
    return Diagnosed.of(
        lines=lines,
        problems=problems,
        advice=[advice for section in sections for advice in section.advice],
        by_driver=[pair for section in sections for pair in section.by_driver],
        **{section.key: section.found for section in sections},
    )


def _section_lines(section: "Section") -> list[str]:
    items: Sequence[str] = section.found
    if section.key in _SECTIONS_OF_SHORT_ITEMS:
        items = _run_together(items)
    body = [*(items or ["None found."]), *(f"-> {advice}" for advice in section.advice)]
    return [section.title, *(f"  {line}" for line in body)]


def _run_together(items: Sequence[str]) -> list[str]:
    """Fill lines with items, and break them only between items."""
    unbreakable = "; ".join(item.replace(" ", "\0") for item in items)
    wrapped = textwrap.wrap(unbreakable, _LINE_WIDTH, break_on_hyphens=False)
    return [line.replace("\0", " ") for line in wrapped]
