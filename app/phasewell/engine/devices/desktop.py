"""What this computer's desktop withholds from a program without telling it."""

import ctypes
import os
import sys

from phasewell.messages import Message

_APPLICATION_SERVICES = (
    "/System/Library/Frameworks/ApplicationServices.framework/ApplicationServices"
)


def is_wayland() -> bool:
    """Whether this is a Wayland session, even if our own windows go through its X11 server."""
    if sys.platform in ("win32", "darwin"):
        return False
    return bool(os.environ.get("WAYLAND_DISPLAY")) or (
        os.environ.get("XDG_SESSION_TYPE") == "wayland"
    )


def key_output_warning() -> Message | None:
    """Say why the keys and clicks that we send would not arrive, if there is a reason."""
    if is_wayland():
        return Message(
            "This desktop runs on Wayland, where keys and clicks from the switch reach only the "
            "few programs that use X11. Log in to an X11 (Xorg) session instead."
        )
    if sys.platform == "darwin" and not _has_accessibility_permission():
        return Message(
            "macOS drops the switch's keys and clicks, because this program lacks the "
            "Accessibility permission. Give it to your terminal or to Python in System Settings, "
            "under Privacy & Security, and start again."
        )
    return None


def staying_on_top_warning() -> Message | None:
    """Say why the subject's or the user's window may be covered, if there is a reason."""
    if is_wayland():
        return Message(
            "This desktop runs on Wayland, where a window cannot keep itself on top, so another "
            "may cover the cues or the switch unnoticed. Choose Always on Top in the window's "
            "menu, or log in to an X11 (Xorg) session."
        )
    return None


def _has_accessibility_permission() -> bool:
    is_trusted = ctypes.CDLL(_APPLICATION_SERVICES).AXIsProcessTrusted
    is_trusted.restype = ctypes.c_bool
    return bool(is_trusted())
