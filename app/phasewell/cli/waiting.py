"""Getting ready for the console, which takes long only on the first start."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack
from functools import cache
from typing import TypeVar

from phasewell.cli import terminal
from phasewell.cli.display import on_screen, start_qt
from phasewell.cli.options import RunOptions
from phasewell.dsp import compiling
from phasewell.gui.start import link

_T = TypeVar("_T")
_Show = Callable[[str, float | None], None]


def get_ready(run: RunOptions, work: Callable[[_Show], _T]) -> _T:
    """Do `work`. If it reports a step or has to compile, say so, in a window too if there is a
    screen. It runs on a thread of its own, so that the window and Ctrl-C go on working.
    """
    outcome: Future[_T] = Future()
    steps: list[tuple[str, float | None]] = []
    compiling.begun.clear()

    def attempt() -> None:
        try:
            outcome.set_result(work(lambda step, share: steps.append((step, share))))
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=attempt, name="getting ready", daemon=True)
    thread.start()
    with ExitStack() as stack:
        show, window, told = None, None, False
        while thread.is_alive():
            thread.join(0.05)
            if compiling.begun.is_set() and not told:
                _say_compiling()
                told = True
            if not (steps or told):
                continue
            step = steps[-1] if steps else ("Getting ready", None)
            show = show or stack.enter_context(terminal.progress())
            show(*step)
            if window is None and on_screen(run) and not link.is_open():  # A job has its page.
                start_qt(run)
                from phasewell.gui.waiting_window import WaitingWindow

                window = WaitingWindow()
                stack.callback(window.close)
            if window and not window.refresh(compiling.NOTICE if told else "", *step):
                raise KeyboardInterrupt
    return outcome.result()


@cache  # Once is enough, though the demo gets ready twice.
def _say_compiling() -> None:
    terminal.say(compiling.NOTICE)
