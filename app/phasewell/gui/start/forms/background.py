"""Looking something up without freezing the window."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QObject, QTimer

from phasewell.errors import RunError, UserError
from phasewell.gui.language import tr

_log = logging.getLogger(__name__)

Found = TypeVar("Found")

_POLL_MS = 30
_one_at_a_time = threading.Lock()  # Two threads that import the same libraries can deadlock.


class Lookup(Generic[Found]):
    """Only the answer to the latest question is passed on, and in the window's own thread."""

    def __init__(
        self,
        owner: QObject,
        find: Callable[..., Found],
        show: Callable[[Found], object],
        refuse: Callable[[str], object],
    ) -> None:
        self._find, self._show, self._refuse = find, show, refuse
        self._asked: tuple[object, ...] | None = None
        self._answer: Future[Found] = Future()
        self._timer = QTimer(owner, interval=_POLL_MS)
        self._timer.timeout.connect(self._collect)

    @property
    def pending(self) -> bool:
        return self._timer.isActive()

    def ask(self, *question: object) -> bool:
        """Returns whether the question is a new one. The same one is not looked up again."""
        if question == self._asked:
            return False
        self._answer.cancel()
        self._asked, self._answer = question, Future()
        # A daemon, so that a slow disk cannot keep a closed window's process alive.
        work = self._answer, self._find, question
        threading.Thread(target=_look, args=work, name="lookup", daemon=True).start()
        self._timer.start()
        return True

    def forget(self) -> None:
        self._timer.stop()
        self._asked = None

    def _collect(self) -> None:
        if not self._answer.done():
            return
        self._timer.stop()
        if error := self._answer.exception():
            self._refuse(str(error))
        else:
            self._show(self._answer.result())


def _look(answer: "Future[Any]", find: Callable[..., object], question: tuple[object]) -> None:
    with _one_at_a_time:
        if not answer.set_running_or_notify_cancel():
            return
        try:
            answer.set_result(find(*question))
        except (UserError, RunError) as error:
            answer.set_exception(error)
        except Exception as error:
            _log.exception("A look-up failed.")
            answer.set_exception(RunError(tr("This could not be read: %1.", f"{error!r}")))
