"""Starting Qt, with or without a screen, and running the console in it."""

import logging
import os
import signal
import sys
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import (
    QBuffer,
    QEventLoop,
    QMessageLogContext,
    QSize,
    QTimer,
    QtMsgType,
    qInstallMessageHandler,
)
from PySide6.QtGui import QFont, QFontDatabase, QFontMetrics
from PySide6.QtWidgets import QApplication, QWidget

from phasewell.errors import RunError
from phasewell.files import replacing
from phasewell.gui import theme
from phasewell.gui.advice import qt_advice
from phasewell.gui.language import speak, wanted_language
from phasewell.gui.memory import Memory

if TYPE_CHECKING:  # Its plots are slow to import, and other windows need none.
    from phasewell.engine.session.session import Session
    from phasewell.gui.console.window import Console

_log = logging.getLogger(__name__)

SIZE = QSize(1366, 768)


def application(*, on_screen: bool) -> QApplication:
    existing = QApplication.instance()
    if isinstance(existing, QApplication):
        return existing
    qInstallMessageHandler(_refuse_to_abort)
    made = QApplication(["phasewell"] if on_screen else ["phasewell", "-platform", "offscreen"])
    qInstallMessageHandler(lambda kind, context, message: _log.info("Qt: %s", message))
    if not QFontMetrics(made.font()).inFont("a"):  # With no screen, Qt on Windows finds no font.
        _use_spare_font(made)
    theme.apply(made)
    speak(wanted_language(Memory()))
    return made


def run_console(
    console: "Console",
    start: Callable[[], None],
    should_close: Callable[[], bool],
    screenshot: Path | None,
) -> float:
    """Show it, call `start`, and go on until it should close. Returns the mean frames a second."""
    app = application(on_screen=True)
    theme.show_fitted(console, console.usual_size(SIZE))
    app.processEvents()
    elapsed_s = run_until(console, console.session, start, should_close)
    frames_per_s = console.n_frames / elapsed_s
    if screenshot:
        console.refresh()
        save_screenshot(console, screenshot)
    console.close()
    return frames_per_s


def run_until(
    window: QWidget, session: "Session", start: Callable[[], None], should_close: Callable[[], bool]
) -> float:
    """Call `start`, and go on until the window is closed or should be. Returns the seconds."""

    def report(kind: type[BaseException], error: BaseException, trace: object) -> None:
        """Qt would print an error in a slot and go on, with exit code 0."""
        if session.failure is None:
            _log.error("The console failed.", exc_info=error)
        session.fail(RunError(f"The console failed: {error!r}"))

    watch, loop = QTimer(window, interval=50), QEventLoop()

    def close_if_due() -> None:
        if should_close() or not window.isVisible():
            loop.quit()

    watch.timeout.connect(close_if_due)
    watch.start()
    start()
    usual_hook, sys.excepthook = sys.excepthook, report
    started_s = time.perf_counter()
    try:
        loop.exec()
    finally:
        sys.excepthook = usual_hook
    watch.stop()
    return time.perf_counter() - started_s


def wait_until_closed(window: QWidget) -> None:
    """Ctrl-C closes it."""
    usual = signal.signal(signal.SIGINT, lambda number, frame: window.close())
    watch, loop = QTimer(window, interval=100), QEventLoop()  # Python sees no Ctrl-C in between.
    watch.timeout.connect(lambda: None if window.isVisible() else loop.quit())
    watch.start()
    loop.exec()
    watch.stop()
    signal.signal(signal.SIGINT, usual)


def save_picture(console: "Console", path: Path) -> None:
    """Draw the console once, as it would look now, with no screen."""
    app = application(on_screen=False)
    console.resize(SIZE)
    console.show()
    for _ in range(2):  # The first pass decides whether the traces need a scroll bar.
        app.processEvents()
        console.refresh()
    save_screenshot(console, path)
    console.close()


def save_screenshot(window: QWidget, path: Path) -> None:
    window.grab().save(buffer := QBuffer(), "PNG")
    with replacing(path) as file:
        file.write(buffer.data().data())


def _use_spare_font(app: QApplication) -> None:
    """matplotlib brings one along, and need not be imported for it."""
    package = find_spec("matplotlib")
    assert package
    fonts = Path(str(package.origin)).with_name("mpl-data") / "fonts" / "ttf"
    for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf"):
        QFontDatabase.addApplicationFont(str(fonts / name))
    app.setFont(QFont("DejaVu Sans"))


def _refuse_to_abort(kind: QtMsgType, context: QMessageLogContext, message: str) -> None:
    """Qt aborts the process when it cannot reach a screen. Leave with a message instead."""
    _log.info("Qt: %s", message)
    if kind == QtMsgType.QtFatalMsg:
        print(
            f"Error: No window can open on this display. {qt_advice()} Or run with --headless.",
            file=sys.stderr,
            flush=True,
        )
        os._exit(2)
