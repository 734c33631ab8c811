"""The status line: rate, lost samples and processing delay, and anything that is wrong."""

import math

from PySide6.QtWidgets import QWidget

from phasewell.engine.devices.awake import sleep_warning
from phasewell.engine.session.plan import amplitude_warning, band_warning, lag_warning
from phasewell.engine.session.session import Session
from phasewell.engine.session.view import Status
from phasewell.gui import theme
from phasewell.gui.language import retold, tr
from phasewell.gui.terms import with_verdicts
from phasewell.gui.widgets.layouts import row
from phasewell.messages import Message, plural


class StatusLine(QWidget):
    """The session's figures on the left, and its warnings on the right."""

    def __init__(self) -> None:
        super().__init__()
        self.figures = theme.label(style="muted")
        self.problems = theme.paragraph(style="warning")
        row(self.figures, (self.problems, 1), on=self, margins=(2, 0, 2, 0), spacing=20)

    def show_state(self, session: Session, frames_per_s: float, refusal: str) -> None:
        """Renew the line. `refusal` is a message to show before the warnings, and may be empty."""
        status = session.view.status
        self.figures.setText("   ·   ".join(_figures(session, status, frames_per_s)))
        problems = [refusal, *_warnings(session, status)]
        self.problems.setText("  ".join(retold(problem) for problem in problems if problem))


def _figures(session: Session, status: Status, frames_per_s: float) -> list[str]:
    figures = [
        _rate_text(session, status),
        retold(plural("{n} channel", "{n} channels", len(session.view.channels))),
        _lost_text(session, status),
        tr("Processing delay: {delay:.1f} ms", delay=1000 * status.delay_s),
    ]
    if not (session.steering.paused or session.view.finished):
        figures.append(retold(plural("{n} frame/s", "{n} frames/s", round(frames_per_s))))
    return figures


def _lost_text(session: Session, status: Status) -> str:
    if not status.gap_error_s:
        return tr("Lost samples: {count}", count=status.lost_samples)
    error = math.ceil(status.gap_error_s * session.info.sfreq)
    return tr("Lost samples: {count} (±{error} a gap)", count=status.lost_samples, error=error)


def _rate_text(session: Session, status: Status) -> str:
    rate = session.info.sfreq
    speed = session.view.plan.speed
    if status.measured_sfreq:
        return tr(
            "{rate:g} Hz (measured {measured:.2f})", rate=rate, measured=status.measured_sfreq
        )
    if math.isinf(speed):
        return tr("{rate:g} Hz at full speed", rate=rate)
    if speed != 1:
        return tr("{rate:g} Hz at {speed:g}× speed", rate=rate, speed=speed)
    return f"{rate:g} Hz"


def _warnings(session: Session, status: Status) -> list[str | None]:
    """Return the message of each check. A check that finds nothing wrong gives none."""
    view = session.view
    warnings: list[str | None] = []
    left_out = [
        (electrode.name, electrode.verdict) for electrode in view.electrodes if electrode.left_out
    ]
    if left_out:
        electrodes = with_verdicts(left_out, most=6)
        warnings.append(Message("Left out: {electrodes}.", electrodes=electrodes))
    warnings.append(lag_warning(status.skipped_samples))
    warnings.append(band_warning(view.plan.maps, session.info))
    if view.frame.trace_settings.band_hz:  # Raw traces have offsets, which are no amplitude.
        warnings.append(amplitude_warning(view.frame.traces))
    warnings.append(sleep_warning())
    return warnings
