"""What a live job changes about its process while it runs, and puts back afterwards."""

import ctypes
import gc
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from threadpoolctl import threadpool_limits

from phasewell.jobs.interface.front import Front
from phasewell.jobs.live.windows_timers import fine_timers

_ENDING_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
"""SIGHUP comes when a terminal is closed, and SIGBREAK is its like on Windows."""


@contextmanager
def signals_caught(front: Front) -> Iterator[None]:
    """Let Ctrl-C, or a request to terminate, end the run in good order. A second is not caught."""

    def ask_to_stop(number: int, frame: object) -> None:
        front.was_terminated = number != signal.SIGINT
        front.stopping.set()
        signal.signal(number, signal.SIG_DFL if front.owns_process else signal.default_int_handler)

    earlier_handlers = {number: signal.getsignal(number) for number in _signals_to_catch(front)}
    for number in earlier_handlers:
        signal.signal(number, ask_to_stop)
    try:
        yield
    finally:
        for number, handler in earlier_handlers.items():
            signal.signal(number, handler)


def _signals_to_catch(front: Front) -> Iterator[signal.Signals]:
    if threading.current_thread() is not threading.main_thread():
        return  # Only the main thread may set a handler.
    wanted = _ENDING_SIGNALS if front.owns_process else ("SIGINT",)
    for number in signal.Signals:
        # Under nohup, a run is meant to outlast its terminal.
        under_nohup = number.name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN
        if number.name in wanted and not under_nohup:
            yield number


@contextmanager
def prompt_threads() -> Iterator[None]:
    """Make threads wake on time, which cues and decisions need."""
    with ExitStack() as stack:
        stack.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(0.001)  # By default a thread waits 5 ms for the interpreter lock.
        stack.callback(gc.unfreeze)
        gc.freeze()  # Searching all that is loaded for garbage would stop every thread for 0.1 s.
        # Small matrices take several times as long when BLAS shares them out between threads.
        stack.enter_context(threadpool_limits(1, "blas"))
        if sys.platform == "win32":
            stack.enter_context(fine_timers(ctypes.windll))
        yield
