"""A bar that shows a microphone's level."""

import math

from PySide6.QtWidgets import QProgressBar

from phasewell.gui import theme
from phasewell.gui.language import tr

_QUIETEST_DB = -60
"""The left end of the bar. Its right end is full scale, at 0 dB."""
_SILENCE = 1e-9
"""Stands in for a level of 0, which has no logarithm."""
_CLIPPING_STYLE = f"QProgressBar::chunk {{ background: {theme.ALARM}; }}"


class LevelBar(QProgressBar):
    """Gives the level in decibels, and turns red with a warning while the microphone clips."""

    def __init__(self) -> None:
        super().__init__(minimum=_QUIETEST_DB, maximum=0)
        self.setAccessibleName(tr("Microphone"))
        self.show_nothing()

    def show_nothing(self) -> None:
        """Stand empty and without words, as when no microphone is being listened to."""
        self.setValue(_QUIETEST_DB)
        self.setFormat("")

    def show_level(self, level: float, clipping: bool) -> None:
        """Show `level`, which is a share of full scale."""
        level_db = round(max(20 * math.log10(level or _SILENCE), _QUIETEST_DB))
        self.setValue(min(level_db, 0))
        if clipping:
            self.setFormat(tr("CLIPPING: lower the gain"))
        else:
            self.setFormat(tr("Microphone {level} dB", level=level_db))
        style = _CLIPPING_STYLE if clipping else ""
        if style != self.styleSheet():
            self.setStyleSheet(style)
