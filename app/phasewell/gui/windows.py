"""The windows that a job is handed. Qt is imported only once one is wanted."""

import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from phasewell.errors import UserError
from phasewell.gui.advice import qt_advice
from phasewell.jobs.interface.front import Panels
from phasewell.messages import Message
from phasewell.setting_names import named

if TYPE_CHECKING:
    from phasewell.analysis.maps.results import Maps
    from phasewell.dsp.chain import Summary
    from phasewell.engine.session.session import Session
    from phasewell.gui.console.window import Console
    from phasewell.gui.map_browser import MapBrowser
    from phasewell.gui.subject.window import SubjectWindow
    from phasewell.gui.switch.user_window import UserWindow
    from phasewell.gui.waiting_window import WaitingWindow
    from phasewell.recording.reviews import Reviews


class QtWindows:
    """Opens and runs a job's windows. It implements `Windows` of `jobs.interface.front`.

    `from_form` is true for a job that the start window began. That window shows the job's
    progress itself, so no waiting window opens.
    """

    _console: "Console"
    _user: "UserWindow | None" = None
    _session_of_user_alone: "Session | None" = None
    """The session, when the window of a switch's user runs in place of a console."""
    _waiting: "WaitingWindow | None" = None
    _subject: "SubjectWindow | None" = None
    _browser: "MapBrowser | None" = None

    def __init__(self, from_form: bool = False) -> None:
        self._from_form = from_form

    def has_display(self) -> bool:
        """Return whether a person could see a window."""
        if platform := os.environ.get("QT_QPA_PLATFORM"):
            return not platform.startswith(("offscreen", "minimal"))
        if sys.platform in ("win32", "darwin"):
            return True
        return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))

    def start(self, on_screen: bool) -> None:
        """Start Qt. This comes before any window is opened."""
        try:
            from phasewell.gui.application import application
        except ImportError as error:
            raise UserError(
                Message(
                    "The console needs a library that is missing ({error}). {advice} "
                    "Or run with {headless} and no {screenshot}.",
                    error=error,
                    advice=qt_advice(),
                    headless=named("headless"),
                    screenshot=named("screenshot"),
                )
            ) from error
        application(on_screen=on_screen)

    def show_waiting(self, notice: str, step: str, share: float | None) -> bool:
        """Show how far the start has got. Returns False once the user has cancelled."""
        if self._from_form:
            return True
        if self._waiting is None:
            self.start(on_screen=True)
            from phasewell.gui.waiting_window import WaitingWindow

            self._waiting = WaitingWindow()
        return self._waiting.refresh(notice, step, share)

    def end_waiting(self) -> None:
        if self._waiting:
            self._waiting.close()
        self._waiting = None

    def prepare_pictures(self, paths: Iterable[Path]) -> list[Message]:
        from phasewell.gui.subject.pictures import prepare_pictures

        return prepare_pictures(paths)

    def open_subject(self, number: int | None, photodiode: bool, windowed: bool) -> "SubjectWindow":
        """Make the subject's window, for the monitor of this number."""
        from phasewell.gui.subject.window import open_subject_window

        self._subject = open_subject_window(number, photodiode, windowed)
        return self._subject

    def open_console(self, session: "Session", summary: "Summary", panels: Panels) -> None:
        """Make the console that `panels` asks for, or only the window of a switch's user."""
        from phasewell.gui.console.experiment.window import ExperimentConsole
        from phasewell.gui.console.window import Console
        from phasewell.gui.switch.user_window import UserWindow
        from phasewell.gui.widgets.cue_view import ReplayedCues

        if panels.scheduler:
            self._console = ExperimentConsole(panels.scheduler, summary, self._subject)
            return

        if panels.user:
            self._user = UserWindow(
                session.view, session.steering, panels.user, lambda: session.failure
            )
            if panels.user.alone:
                self._session_of_user_alone = session
                return

        cues = ReplayedCues(session.view, panels.cues) if panels.cues else None
        self._console = Console(session, summary, panels.recording, side=cues, user=self._user)
        if self._from_form and panels.recording:
            task, _ = panels.recording
            if task == "monitor":  # Its form is called Check electrodes.
                self._console.electrodes_button.setChecked(True)

    def run_console(
        self, start: Callable[[], None], should_close: Callable[[], bool], picture: Path | None
    ) -> float:
        """Run what `open_console` made until it closes. Returns its mean frames a second."""
        from phasewell.gui.application import run_console, run_until, save_screenshot

        window = self._user
        if window is None:
            return run_console(self._console, start, should_close, picture)

        def start_and_watch() -> None:
            start()
            window.alarm.begin_watch()

        if self._session_of_user_alone is None:
            return run_console(self._console, start_and_watch, should_close, picture)
        window.show()
        run_until(window, self._session_of_user_alone, start_and_watch, should_close)
        if picture:
            save_screenshot(window, picture)
        window.wind_up()
        return 0.0

    def end_watch(self, was_meant: bool) -> None:
        if self._user:
            self._user.alarm.end_watch(was_meant)

    def save_console(self, picture: Path) -> None:
        """Save a picture of the console, with no screen."""
        from phasewell.gui.application import save_picture

        save_picture(self._console, picture)

    def open_maps(self, maps: "Maps", name: str, picture: Path | None, stay: bool) -> None:
        from phasewell.gui.map_browser import browse

        self._browser = browse(maps, name, picture, stay=stay)

    def review(self, reviews: "Reviews", opened: Callable[[], None]) -> None:
        """Show the review window, call `opened`, and return once the window is closed."""
        from phasewell.gui import theme
        from phasewell.gui.application import SIZE, wait_until_closed
        from phasewell.gui.review.window import ReviewWindow

        window = ReviewWindow(reviews)
        theme.show_fitted(window, SIZE)
        opened()
        wait_until_closed(window)

    def linger(self) -> None:
        """Wait until the map browser is closed, if it was left open."""
        if self._browser and self._browser.isVisible():
            from phasewell.gui.application import wait_until_closed

            wait_until_closed(self._browser)
