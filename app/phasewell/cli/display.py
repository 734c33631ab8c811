"""Whether there is a screen, and starting Qt on it."""

import os
import sys

from phasewell.cli.options import RunOptions
from phasewell.errors import UserError


def has_display() -> bool:
    """Whether a person could see a window."""
    if platform := os.environ.get("QT_QPA_PLATFORM"):
        return not platform.startswith(("offscreen", "minimal"))
    on_desktop = sys.platform in ("win32", "darwin")
    return on_desktop or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def on_screen(run: RunOptions) -> bool:
    return not run.headless and has_display()


def start_qt(run: RunOptions) -> None:
    try:
        from phasewell.gui.application import application
    except ImportError as error:
        raise UserError(
            f"The console needs a library that is missing ({error}). On Debian and Ubuntu, "
            "install libegl1, libgl1, libxkbcommon0, libdbus-1-3 and libfontconfig1, as "
            "tools/run.py does. Or run with --headless and no --screenshot."
        ) from error
    application(on_screen=on_screen(run))
