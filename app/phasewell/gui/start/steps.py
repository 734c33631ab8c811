"""Where a button of the start window can lead."""

from dataclasses import dataclass
from pathlib import Path

from phasewell.gui.start.forms.fields import Answers
from phasewell.gui.start.menu_item import MenuItem, Place


@dataclass(frozen=True)
class ToForm:
    text: str
    item: MenuItem | Place
    answers: Answers


@dataclass(frozen=True)
class ToJob:
    """It begins at once, with no form."""

    text: str
    item: MenuItem
    answers: Answers


@dataclass(frozen=True)
class ToFile:
    """A report or a folder, for the system to open."""

    text: str
    path: Path


Step = ToForm | ToJob | ToFile
