"""A command's line to the start window that began it. For any other command it does nothing.

Messages go out among the ordinary output, each on a line that begins with `MARK`. A byte on
standard input is Ctrl-C, which Windows cannot send to a process that has no terminal.
"""

import _thread
import json
import os
import signal
import sys
import threading
import traceback
from contextlib import suppress
from types import FrameType
from typing import Literal

VARIABLE = "PHASEWELL_START_WINDOW"
MARK = "\x1e"

Kind = Literal["progress", "console", "result", "error"]

_opened, _sending = threading.Event(), threading.Lock()


def open_if_asked() -> None:
    if os.environ.pop(VARIABLE, None) is None:
        return
    # On Windows, loading a library can hang while a thread waits on standard input itself.
    requests = os.dup(0)
    _point_at_nothing(0)
    signal.signal(signal.SIGINT, _interrupt)
    sys.unraisablehook = _interrupt_again
    _opened.set()
    threading.Thread(target=_listen, args=[requests], name="start window", daemon=True).start()


def is_open() -> bool:
    return _opened.is_set()


def tell(kind: Kind, **content: object) -> None:
    if is_open():
        with _sending, suppress(OSError):  # The window may be gone, and the work goes on.
            sys.stdout.write(f"{MARK}{json.dumps({'kind': kind, **content}, default=str)}\n")
            sys.stdout.flush()


def _listen(requests: int) -> None:
    with suppress(OSError):
        while os.read(requests, 1):
            _thread.interrupt_main()
    # The window is gone. No later print, whoever makes it, may fail on its pipe.
    _point_at_nothing(1)
    _point_at_nothing(2)


def _point_at_nothing(descriptor: int) -> None:
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, descriptor)
    os.close(nothing)


def _interrupt(number: int, frame: FrameType | None) -> None:
    """It waits for an import to end, since Qt aborts the process if its own is cut short."""
    files = (own.f_code.co_filename for own, _ in traceback.walk_stack(frame))
    if "<frozen importlib._bootstrap>" not in files:
        raise KeyboardInterrupt
    _interrupt_soon()


def _interrupt_soon() -> None:
    threading.Timer(0.05, _thread.interrupt_main).start()


def _interrupt_again(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops an interruption that lands in a finaliser, or in a callback of the compiler."""
    if isinstance(lost.exc_value, KeyboardInterrupt):
        _interrupt_soon()
    else:
        sys.__unraisablehook__(lost)
