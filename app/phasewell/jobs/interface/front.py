"""What a job is handed by whoever runs it: somewhere to report, a way to stop it, and windows."""

import logging
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Protocol

from phasewell.progress import Progress, unwatched

if TYPE_CHECKING:
    from phasewell.analysis.maps.results import Maps
    from phasewell.dsp.chain import Summary
    from phasewell.engine.devices.rig import SpeakerTable
    from phasewell.engine.session.session import Session
    from phasewell.experiment.sitting.presenter import Display
    from phasewell.experiment.sitting.provenance import ShownCues
    from phasewell.experiment.sitting.scheduler import Scheduler
    from phasewell.recording.bids.writer import RunDetails
    from phasewell.recording.reviews import Reviews

_log = logging.getLogger("phasewell")


Urgency = Literal["Warning", "Alarm"]


@dataclass(frozen=True)
class SwitchUser:
    """The person who works a switch, and what their own window is to offer."""

    speaker: "SpeakerTable"
    person: str = ""
    """Their code, under which their phrases are kept."""
    task: str = ""
    """What they do to fire the switch, in words."""
    operates: str | None = None
    """`bell`, `board`, `talk`, or None for a plain lamp."""
    alone: bool = False
    """Whether their window is shown with no console beside it."""
    alarm_after_s: float | None = None
    """How long they may have no working switch before the alarm rings. With 0 it rings only for a
    job that has died. With None, as in the demo, there is no alarm and no log."""
    volume: int | None = None
    """That of prompts and speech, in percent. With None, it is the one that they last had."""
    bell_volume: int | None = None

    @property
    def is_cared_for(self) -> bool:
        """Whether somebody may rely on this switch, so that it must not end unnoticed."""
        return self.alarm_after_s is not None


@dataclass(frozen=True)
class Panels:
    """What a console has beside its maps. Each part that is None is left out."""

    recording: "tuple[str, RunDetails] | None" = None
    """For its Record button, the name of the task and the details to store with the run."""
    cues: "ShownCues | None" = None
    """In a replay, what the subject was shown."""
    user: SwitchUser | None = None
    scheduler: "Scheduler | None" = None
    """In an experiment, the scheduler that the operator's controls steer."""


class Windows(Protocol):
    """The windows that a job may ask for, without importing Qt. `gui/windows.py` makes them."""

    def has_display(self) -> bool:
        """Whether a person could see a window."""

    def start(self, on_screen: bool) -> None:
        """Start Qt, before any window is opened. Raises `UserError` if none can be drawn."""

    def show_waiting(self, notice: str, step: str, share: float | None) -> bool:
        """Show that the job is getting ready. Returns False once the user has cancelled."""

    def end_waiting(self) -> None:
        """Close the window of `show_waiting`, if it is open."""

    def prepare_pictures(self, paths: Iterable[Path]) -> Sequence[str]:
        """Read the subject's pictures ahead of their cues, and return any warnings about them."""

    def open_subject(self, number: int | None, photodiode: bool, windowed: bool) -> "Display":
        """Open the subject's screen on the monitor with this number."""

    def open_console(self, session: "Session", summary: "Summary", panels: Panels) -> None:
        """Make the console of a session, for `run_console` or `save_console`."""

    def run_console(
        self, start: Callable[[], None], should_close: Callable[[], bool], picture: Path | None
    ) -> float:
        """Show the console, call `start`, and wait until it closes. Returns its frames a second."""

    def end_watch(self, was_meant: bool) -> None:
        """Say whether a switch's end was meant. Unless it is told so, its watchdog rings."""

    def save_console(self, picture: Path) -> None:
        """Save a picture of a console that was never shown."""

    def open_maps(self, maps: "Maps", name: str, picture: Path | None, stay: bool) -> None:
        """Open a subject's maps in a window, which with `stay` outlasts the job."""

    def review(self, reviews: "Reviews", opened: Callable[[], None]) -> None:
        """Open the review's window, call `opened`, and wait until the window is closed."""

    def linger(self) -> None:
        """Wait until any window that outlasts the job is closed. A front calls this last."""


class Front:
    """Whoever runs a job: a terminal, the start window or a Python program.

    This base class is Python's front. It logs what it is told, and shows no progress.

    Setting `stopping` cancels the job. A live job then ends in good order with its result, and any
    other ends as it would on Ctrl-C.
    """

    scripted = False
    """Whether a program reads standard output, so that nobody is there to press Start."""
    owns_process = False
    """Whether the process is the job's alone. If it is not, a program waits for the result: the
    console closes at the end, and Ctrl-C is the only signal that is caught.
    """
    step_every_s = 0.0
    """The least time between two wordings of a live job's step."""

    def __init__(self, windows: Windows) -> None:
        self.windows = windows
        self.stopping = threading.Event()
        self.was_terminated = False
        """Whether `stopping` was set by another program or a closed terminal, and not by Ctrl-C."""

    def say(self, text: str) -> None:
        """Report something that is going as it should, such as where a recording is written."""
        _log.info("%s", text)

    def tell(self, kind: Urgency, text: str) -> None:
        """Report a warning or an alarm."""
        _log.warning("%s: %s", kind, text)

    def warn(self, sentences: Iterable[str | None]) -> None:
        """Report each sentence as a warning, passing over those that are None or empty."""
        for sentence in sentences:
            if sentence:
                self.tell("Warning", sentence)

    def console_is_open(self, recording: bool) -> None:
        """Hear that the job's own window is open. This is called again and again while it is."""

    def steps(self) -> AbstractContextManager[Progress]:
        """Return a context in which progress is shown. A front overrides this."""
        return nullcontext(unwatched)

    @contextmanager
    def progress(self) -> Iterator[Progress]:
        """Show progress as `steps` does, and cancel the work at a report once `stopping` is set."""
        with self.steps() as show:

            def report(step: str, share: float | None) -> None:
                if self.stopping.is_set():
                    raise KeyboardInterrupt
                show(step, share)

            yield report
