"""A thread that owns the board, since a window's messages reach only the thread that made it."""

import atexit
import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack
from dataclasses import dataclass
from typing import TypeVar

from phasewell.stream import UserError
from phasewell_drivers.dt9816.board import Board, Codes, Converter
from phasewell_drivers.dt9816.open_layers import OpenLayers
from phasewell_drivers.dt9816.settings import BoardSettings

_TURN_S = 0.002
_PATIENCE_S = 20.0

_T = TypeVar("_T")


@dataclass(frozen=True)
class Delivery:
    codes: Codes
    arrived_s: float


class Connection:
    """It is started once. Any thread may call it."""

    def __init__(self, api: OpenLayers, settings: BoardSettings) -> None:
        self._opened: Future[Converter] = Future()
        self._started: Future[None] = Future()
        self._go: queue.SimpleQueue[Callable[[], float] | None] = queue.SimpleQueue()
        self._deliveries: queue.SimpleQueue[Delivery | Exception] = queue.SimpleQueue()
        self._closing = threading.Event()
        self._thread = threading.Thread(
            target=self._run, args=(api, settings), name="DT9816", daemon=True
        )
        self._thread.start()
        atexit.register(self.close)  # A board that was not released stays "in use".
        self.converter = self._awaited(self._opened)

    def start(self, now: Callable[[], float]) -> None:
        self._go.put(now)
        self._awaited(self._started)

    def take(self, wait_s: float) -> Delivery | None:
        try:
            item = self._deliveries.get(timeout=wait_s)
        except queue.Empty:
            return None
        if isinstance(item, Exception):
            self._deliveries.put(item)
            raise item
        return item

    def close(self) -> None:
        atexit.unregister(self.close)
        self._closing.set()
        self._go.put(None)
        self._thread.join(_PATIENCE_S)

    def _awaited(self, step: "Future[_T]") -> _T:
        try:
            return step.result(_PATIENCE_S)
        except BaseException as error:
            self.close()
            if isinstance(error, OSError):
                reason = str(error) or "its driver does not answer"
                raise UserError(
                    f"Cannot use the DT9816: {reason}. Unplug it and plug it in again."
                ) from error
            raise

    def _run(self, api: OpenLayers, settings: BoardSettings) -> None:
        with ExitStack() as undo:
            try:
                board = Board(api, settings, undo)
                self._opened.set_result(board.converter)
                if now := self._go.get():
                    board.start()
                    self._started.set_result(None)
                    self._pump(board, now)
            except Exception as error:
                self._deliveries.put(error)
                for step in (self._opened, self._started):
                    if not step.done():
                        step.set_exception(error)

    def _pump(self, board: Board, now: Callable[[], float]) -> None:
        while not self._closing.is_set():
            time.sleep(_TURN_S)  # On Windows, waiting on the event would take 16 ms a turn.
            if (codes := board.take()).size:
                self._deliveries.put(Delivery(codes, now()))
