"""Running a session to its end: in the console, or with no window and its progress in words."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

from phasewell.dsp.chain import Summary
from phasewell.engine.devices.awake import kept_awake
from phasewell.engine.devices.desktop import staying_on_top_warning
from phasewell.engine.devices.gap_errors import gap_error_warning
from phasewell.engine.session.plan import amplitude_warning, band_warning, lag_warning
from phasewell.engine.session.session import Session
from phasewell.jobs.interface.front import Front, Panels
from phasewell.jobs.live.getting_ready import get_ready, on_screen
from phasewell.jobs.live.process_state import prompt_threads, signals_caught
from phasewell.jobs.live.report import session_result
from phasewell.jobs.live.results import Watched
from phasewell.jobs.settings.live import LiveSettings
from phasewell.messages import Message

_USUAL_SUMMARY: Summary = "consensus"
"""The other summary, the mode, is blank for most EEG."""
_LOOK_EVERY_S = 0.1
"""How often a run with no window looks for news."""


class LiveWork:
    """What `drive` runs: here a session alone. A sitting adds its scheduler in a subclass."""

    def __init__(self, session: Session) -> None:
        self.session = session

    def start(self) -> None:
        self.session.start()

    def stop(self) -> None:
        self.session.close()

    def is_over(self) -> bool:
        return self.session.view.finished

    def alarms(self) -> Sequence[str]:
        return self.session.view.alarms

    def step(self) -> tuple[str, float | None]:
        """Say how far it has come, for a terminal: in words, and as a share if it has an end."""
        info = self.session.info
        clock = self.session.clock
        position = clock.position
        where = f"{info.name}: {position / info.sfreq:.0f} s"
        if math.isinf(clock.stop):
            return f"{where}; Ctrl-C stops it", None
        share = (position - clock.first) / max(clock.stop - clock.first, 1)
        return f"{where} of {clock.stop / info.sfreq:.0f} s", share


def is_scripted(request: LiveSettings, front: Front) -> bool:
    """Whether the job is meant to begin and end by itself, with nobody at the console."""
    return bool(request.duration or request.screenshot or front.scripted)


def drive(work: LiveWork, request: LiveSettings, front: Front, panels: Panels) -> Watched:
    """Get ready, run the work until it ends or is stopped, and report on it."""
    session = work.session
    is_shown = on_screen(request, front)
    get_ready(request, front, lambda show: session.prepare())
    if is_shown or request.screenshot:
        front.windows.start(on_screen=is_shown)
    _warn_at_start(session, request, front, is_shown)
    if is_shown and (panels.user or panels.scheduler):
        front.warn([staying_on_top_warning()])
    if panels.user and panels.user.operates and not is_shown:
        front.warn([Message("With no window there is no bell, no board and no alarm.")])

    frames_per_s = None
    started_s = time.perf_counter()
    with signals_caught(front), prompt_threads(), kept_awake():
        try:
            if is_shown:
                frames_per_s = _run_in_console(work, request, front, panels)
            else:
                _run_unseen(work, front)
        finally:
            work.stop()
    elapsed_s = time.perf_counter() - started_s

    if request.screenshot and not is_shown:
        summary = request.summary or _USUAL_SUMMARY
        front.windows.open_console(session, summary, replace(panels, user=None))
        front.windows.save_console(request.screenshot)
    _warn_at_end(session, front)
    return session_result(session, request.screenshot, elapsed_s, frames_per_s)


def _warn_at_start(session: Session, request: LiveSettings, front: Front, is_shown: bool) -> None:
    plan = session.view.plan
    front.warn([*session.info.warnings, band_warning(plan.maps, session.info)])
    if not is_shown and not request.headless:
        front.say("There is no display, so this runs without the console.")
    has_live_person = not session.info.simulated and not session.steering.seekable
    if plan.guard and has_live_person and not is_shown:
        warning = Message(
            "With no window nobody is prompted, so the guarded switch cannot be worked."
        )
        front.warn([warning])


def _warn_at_end(session: Session, front: Front) -> None:
    warnings = (warning for recorder in session.recorders.all for warning in recorder.warnings)
    front.warn(dict.fromkeys(warnings))
    if gap_error_s := session.view.status.gap_error_s:
        front.warn([gap_error_warning(gap_error_s)])
    # A file's scale was judged when it was opened, and unfiltered traces may hold an offset.
    if not session.steering.seekable and session.view.frame.trace_settings.band_hz:
        front.warn([amplitude_warning(session.view.frame.traces)])


def _run_in_console(work: LiveWork, request: LiveSettings, front: Front, panels: Panels) -> float:
    """Run the work until the console closes. Returns the console's frames a second."""
    session = work.session
    closes_at_end = is_scripted(request, front) or not front.owns_process

    def should_close() -> bool:
        front.console_is_open(recording=session.recorders.current is not None)
        return front.stopping.is_set() or (closes_at_end and work.is_over())

    front.windows.open_console(session, request.summary or _USUAL_SUMMARY, panels)
    frames_per_s = front.windows.run_console(work.start, should_close, request.screenshot)
    closed_by_failure = closes_at_end and session.failure and not front.stopping.is_set()
    front.windows.end_watch(was_meant=not (closed_by_failure or front.was_terminated))
    return frames_per_s


def _run_unseen(work: LiveWork, front: Front) -> None:
    """Run the work with no window, and tell the front what a console would have shown."""
    session = work.session
    narrator = _Narrator(work, front)
    work.start()
    with front.steps() as show:
        while True:
            if session.wait(_LOOK_EVERY_S):
                time.sleep(0.01)  # A scheduler ends just after its source.
            has_ended = work.is_over() or front.stopping.is_set()
            narrator.tell_events()
            recording_failed = session.recorders.failure and not session.recorders.current
            if has_ended or recording_failed:
                return
            narrator.tell_state()
            show(*narrator.step())


class _Narrator:
    """Tells a front each piece of news once, when there is no console to show it."""

    def __init__(self, work: LiveWork, front: Front) -> None:
        self._work = work
        self._view = work.session.view
        self._front = front
        self._n_activations_told = 0
        self._n_findings_told = len(self._view.findings)
        self._alarms: set[str] = set()
        self._alarm_just_ended = False
        self._has_lagged = False
        self._step = ""
        self._renew_step_at_s = 0.0

    def tell_events(self) -> None:
        """Tell the activations, findings and alarms that are new since the last call."""
        sfreq = self._work.session.info.sfreq
        for sample in self._view.activations[self._n_activations_told :]:
            self._front.say(f"Switch fired at {sample / sfreq:.2f} s")
            self._n_activations_told += 1
        for finding in self._view.findings[self._n_findings_told :]:
            self._front.say(finding)
            self._n_findings_told += 1
        alarms = set(self._work.alarms())
        for alarm in alarms - self._alarms:
            self._front.tell("Alarm", alarm)
        self._alarm_just_ended = bool(self._alarms) and not alarms
        self._alarms = alarms

    def tell_state(self) -> None:
        """Tell what matters only while the run goes on: an alarm's end, and falling behind."""
        if self._alarm_just_ended:
            self._front.say("The alarm is over.")
        if not self._has_lagged:
            warning = lag_warning(self._view.status.skipped_samples)
            self._front.warn([warning])
            self._has_lagged = bool(warning)

    def step(self) -> tuple[str, float | None]:
        """Return the work's step, whose words change no more often than the front wants."""
        words, share = self._work.step()
        if time.monotonic() >= self._renew_step_at_s:
            self._step = words
            self._renew_step_at_s = time.monotonic() + self._front.step_every_s
        return self._step, share
