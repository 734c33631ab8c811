"""Telling a user how to install what a driver lacks."""

import sys


def pip_install(arguments: str) -> str:
    """A command for this very environment: a plain `pip` would miss the launcher's."""
    python = sys.executable.replace("pythonw.exe", "python.exe")  # That one prints nothing.
    quoted = f'"{python}"' if " " in python else python
    return f"{quoted} -m pip install {arguments}"
