"""The console window. On a timer it draws the session's newest state, and never an older one."""

import time
from collections import deque
from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QPoint, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QGuiApplication, QKeyEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QLabel, QPushButton, QSplitter, QWidget

from phasewell.dsp.chain import Summary
from phasewell.engine.session.session import Session
from phasewell.engine.threads.mapper import MapFrame
from phasewell.errors import UserError
from phasewell.gui import theme
from phasewell.gui.console.alarm_banner import AlarmBanner
from phasewell.gui.console.experiment.operator_panel import OperatorPanel
from phasewell.gui.console.maps.controls import MapControls
from phasewell.gui.console.pages import Pages
from phasewell.gui.console.record_button import RecordButton
from phasewell.gui.console.replay_score import ReplayScore
from phasewell.gui.console.signal.controls import SignalControls
from phasewell.gui.console.signal.live_signals import LiveSignalRows
from phasewell.gui.console.signal.traces import Traces
from phasewell.gui.console.status_line import StatusLine
from phasewell.gui.console.transport import Transport
from phasewell.gui.help.window import offer_help
from phasewell.gui.language import retold, tr
from phasewell.gui.memory import Memory
from phasewell.gui.switch.instruction import failing_electrodes
from phasewell.gui.switch.pairs_view import DrivingPairsView
from phasewell.gui.switch.panel import SwitchPanel
from phasewell.gui.switch.user_window import UserWindow
from phasewell.gui.widgets import dialogs
from phasewell.gui.widgets.cue_view import ReplayedCues
from phasewell.gui.widgets.layouts import FLUSH, Part, column, row
from phasewell.messages import Message
from phasewell.recording.bids.writer import RunDetails

_FRAME_MS = 24
_RETRY_MS = 3
"""How soon a frame that had to wait is tried again."""
_STATUS_MS = 250
"""How often the status line, the alarms and the other slow parts are renewed."""
_STATUS_RETRY_MS = 25
"""How long they wait if a decision is near. By then it has been made."""
_DRAWING_S = 0.018
"""The time allowed for drawing. No frame begins this shortly before a decision of the switch."""
_OVERDUE_S = 0.04
"""A decision that is later than this is no longer waited for."""
_RATE_SPAN_S = 2
"""The frame rate in the status line is the mean over this long."""

_SIZE_KEY = "console size"
_MOST_SIZE_DIGITS = 5
"""A remembered width or height with more digits is ignored."""

SidePanel = ReplayedCues | OperatorPanel


class Console(QWidget):
    """The operator's window: the signal and any switch on the left, and the maps on the right.

    With `recording`, the task and details of the runs to make, there is a Record button. `side`
    goes under the traces, and `footer` takes the place of pause and seek. The `user` of a switch
    has a window that opens and closes with this one.
    """

    def __init__(
        self,
        session: Session,
        summary: Summary,
        recording: tuple[str, RunDetails] | None = None,
        side: SidePanel | None = None,
        footer: QWidget | None = None,
        user: UserWindow | None = None,
    ) -> None:
        super().__init__()
        self.session = session
        self.side = side
        self.user = user
        self.n_frames = 0
        """How many different frames have been drawn."""
        self._drawn_frame: MapFrame | None = None
        self._drawn_at_s: deque[float] = deque(maxlen=256)
        self._drawn_switch_state: object = None
        self._slow_parts_are_due = True
        self._resized_by_user = False
        self._refusal = ""
        """Why the map settings in the boxes were not applied, if they were not."""

        self._source_name = retold(session.info.name)
        self.setWindowTitle(f"{self._source_name} – Phasewell")
        self._make_parts(summary, recording)
        self._arrange(footer or self.transport)
        offer_help(self, "console")
        self._connect()
        self._watch_the_keyboard()
        self._frame_timer = self._start_timer(_FRAME_MS, self._draw_if_free)
        self._status_timer = self._start_timer(_STATUS_MS, self._show_status_if_free)

    # Making the window

    def _make_parts(self, summary: Summary, recording: tuple[str, RunDetails] | None) -> None:
        view = self.session.view
        sfreq = self.session.info.sfreq
        model = view.plan.model
        self.controls = MapControls(view.plan.maps, summary, sfreq)
        self.signal = SignalControls(view.channels, sfreq)
        self.traces = Traces(view, self.signal)
        self.live_signals = LiveSignalRows(self.session.signals)
        self.pages = Pages(view)
        self.grid = self.pages.grid
        self.electrodes = self.pages.electrodes
        self.spectrum_button = self.pages.spectrum_button
        self.electrodes_button = self.pages.electrodes_button
        self.score = ReplayScore(view)
        self.recording = theme.Caption(style="heading")
        """The red line that says what is being recorded, and where to."""
        self.recording.setStyleSheet(f"color: {theme.ALARM}")
        self.recording.hide()
        self.switch = SwitchPanel(sfreq, model.trigger.threshold) if model else None
        self.switch_pairs = DrivingPairsView(model.channels) if model and model.pairs else None
        self.transport = Transport(self.session)
        self.record: RecordButton | None = None
        if recording:
            task, details = recording
            self.record = RecordButton(self.session, task, details)
        self.alarm = AlarmBanner()
        self.status = StatusLine()
        self.user_button: QPushButton | None = None
        if self.user:
            self.user_button = QPushButton(tr("User's &window"))
            self.user_button.clicked.connect(self.user.show)

    def _arrange(self, buttons: QWidget) -> None:
        title = theme.Caption(self._source_name, "title")
        header = row(title, self._simulated_badge(), "space", self.controls)

        middle = QSplitter(childrenCollapsible=False)
        middle.addWidget(self._left_half())
        middle.addWidget(self._right_half())
        middle.setSizes([4000, 6000] if self.pages.contrast else [4800, 5200])  # As proportions.

        footer = row((buttons, 1), self.user_button, self.record, spacing=16)
        rows: list[Part] = [header, self.recording, self.alarm, (middle, 1), footer, self.status]
        column(*rows, on=self, margins=(10, 8, 10, 6))

    def _simulated_badge(self) -> QLabel | None:
        model = self.session.view.plan.model
        if self.session.info.simulated:
            return theme.label(tr("SIMULATED"), "badge")
        if model and model.calibration.simulated:
            return theme.label(tr("SIMULATED MODEL"), "badge")
        return None

    def _left_half(self) -> QSplitter:
        half = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        plots = QWidget()
        column((self.traces, 1), self.live_signals, on=plots, margins=FLUSH, spacing=2)
        half.addWidget(theme.panel(tr("Signal"), [QWidget(), self.signal], plots))
        if self.switch:
            beside: list[QWidget] = [self.switch.caption, self.score.label, self.switch.count]
            half.addWidget(theme.panel(tr("Switch"), beside, self.switch))
        if self.side:
            half.addWidget(theme.panel(self.side.heading, [QWidget()], self.side))
        n_below_traces = half.count() - 1
        half.setSizes([730] + [270] * n_below_traces)
        return half

    def _right_half(self) -> QSplitter:
        if self.switch_pairs is None:
            return self.pages
        half = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        half.addWidget(self.pages)
        heading = tr("Pairs that raise the score")
        half.addWidget(theme.panel(heading, [QWidget()], self.switch_pairs))
        half.setSizes([5600, 4400])  # As proportions.
        return half

    def _connect(self) -> None:
        self.controls.changed.connect(self._apply_map_settings)
        self.signal.filter_changed.connect(self._apply_trace_settings)
        self.traces.names.clicked.connect(self._toggle_mark)
        self.electrodes.clicked.connect(self._toggle_mark)

    def _watch_the_keyboard(self) -> None:
        """Let `eventFilter` see the keys of every widget in this window that can have the focus."""
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setFocus()
        for widget in (self, *self.findChildren(QWidget)):
            if widget.focusPolicy() != Qt.FocusPolicy.NoFocus and widget.window() is self:
                widget.installEventFilter(self)

    def _start_timer(self, interval_ms: int, action: Callable[[], None]) -> QTimer:
        timer = QTimer(self, interval=interval_ms, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(action)
        timer.start()
        return timer

    # Opening and closing

    def usual_size(self, otherwise: QSize) -> QSize:
        """Return the size that the user last gave the console, if there is one."""
        numbers = [
            int(text)
            for text in Memory().answer(_SIZE_KEY)
            if text.isdecimal() and len(text) <= _MOST_SIZE_DIGITS
        ]
        if len(numbers) != 2:
            return otherwise
        width, height = numbers
        return QSize(width, height)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.spontaneous():
            self._resized_by_user = True

    def showEvent(self, event: QShowEvent) -> None:
        """Show the user's window too, at the bottom right of another monitor if there is one."""
        if self.user is None or event.spontaneous():
            return
        others = [monitor for monitor in QGuiApplication.screens() if monitor is not self.screen()]
        monitor = others[-1] if others else self.screen()
        corner = monitor.availableGeometry().bottomRight()
        self.user.move(corner - QPoint(self.user.width() + 20, self.user.height() + 90))
        self.user.show()

    def closeEvent(self, event: QCloseEvent) -> None:
        """Ask before the user cuts something short. A slip of the mouse must not end a run."""
        warning = self.closing_warning() if event.spontaneous() else ""
        if not warning:
            self.wind_up()
            return
        event.ignore()
        dialogs.confirm(
            # The user's window stays on top, and would hide a question that was not its own.
            self.user if self.user and self.user.isVisible() else self,
            tr("Close"),
            warning,
            yes=tr("&Stop and close"),
            action=self.close,
            no=tr("&Go on"),
        )

    def closing_warning(self) -> str:
        """Return what to say if closing would cut something short, or else an empty text."""
        warnings = [self.user.closing_warning() if self.user else ""]
        if self.session.recorders.current:
            warnings.append(
                tr("Closing the console stops the recording. What was recorded is kept.")
            )
        return " ".join(filter(None, warnings))

    def wind_up(self) -> None:
        """Stop drawing, remember the size, and close the windows that belong to this one."""
        self._frame_timer.stop()
        self._status_timer.stop()
        self.pages.enlarged.close()
        if self._resized_by_user:
            Memory().keep({_SIZE_KEY: (str(self.width()), str(self.height()))})
        if self.user:
            self.user.wind_up()

    # The operator's actions

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Make Space work wherever the focus is: it is the task key, or else it pauses."""
        if event.type() == QEvent.Type.WindowDeactivate and watched is self:
            self.transport.perform(False)  # The key's release will go to another window.
        if not isinstance(event, QKeyEvent) or event.key() != Qt.Key.Key_Space:
            return False
        if self._is_real_keystroke(event):
            pressed = event.type() == QEvent.Type.KeyPress
            if self.session.steering.steerable:
                self.transport.perform(pressed)
            elif pressed:
                self.transport.toggle()
        return True

    def _is_real_keystroke(self, event: QKeyEvent) -> bool:
        """Return whether a person has just pressed or released the key."""
        if any(output.types_keys for output in self.session.view.plan.outputs):
            return False  # The switch itself may have typed it.
        return event.type() != QEvent.Type.ShortcutOverride and not event.isAutoRepeat()

    def _toggle_mark(self, channel: str) -> None:
        is_marked = channel in self.session.view.plan.marked
        self.session.steering.mark(channel, not is_marked)
        self.refresh()

    def _apply_trace_settings(self) -> None:
        self.session.steering.set_traces(self.signal.settings)

    def _apply_map_settings(self) -> None:
        """Give the session the settings in the boxes, or say why they are refused.

        A refused value stays in its box, since the other edge of the band may be changed next.
        """
        try:
            self.session.steering.set_maps(self.controls.edited(self.session.view.plan.maps))
            self._refusal = ""
        except UserError as error:
            self._refusal = Message("Not applied. {reason}", reason=error)
        self.show_status()

    # Drawing

    def refresh(self) -> None:
        """Draw everything now, whether it is due or not."""
        self.score.refresh()
        self._drawn_switch_state = None
        self._slow_parts_are_due = True
        self._draw()
        self.show_status()

    def may_draw(self) -> bool:
        """Return whether a frame may be drawn now.

        Drawing holds the interpreter lock, so it keeps clear of decisions and live values.
        """
        return not self._decision_is_near()

    def frame_ms(self) -> int:
        """Return the time from one frame to the next."""
        return _FRAME_MS

    def alarms(self) -> list[str]:
        """Return the messages for the alarm banner."""
        return list(self.session.view.alarms)

    def show_status(self) -> None:
        """Renew the parts that need not change with every frame."""
        since_s = time.perf_counter() - _RATE_SPAN_S
        frames_per_s = sum(at_s > since_s for at_s in self._drawn_at_s) / _RATE_SPAN_S
        self.transport.show_position(self.session.view.frame.stop)
        self.alarm.show_alarms(self.alarms())
        if self.record:
            self.record.refresh()
        self._show_recording()
        self.score.refresh()
        self._slow_parts_are_due = True  # They wait for a frame, since frames keep clear of cues.
        self.status.show_state(self.session, frames_per_s, self._refusal)

    def _show_recording(self) -> None:
        recorder = self.session.recorders.current
        if recorder:
            text = tr(
                "● Recording subject {subject} to {file}, in {folder}",
                subject=recorder.files.destination.subject,
                file=recorder.files.header.name,
                folder=recorder.files.header.parent,
            )
            self.recording.setText(text)
        self.recording.setVisible(recorder is not None)

    def _decision_is_near(self) -> bool:
        return -_OVERDUE_S < self.session.clock.next_decision_s < _DRAWING_S

    def _draw_if_free(self) -> None:
        is_free = self.may_draw()
        _set_interval(self._frame_timer, self.frame_ms() if is_free else self._retry_ms())
        if is_free:
            self._draw()

    def _retry_ms(self) -> int:
        """Return when to try a frame again: soon, but not before a decision that is near."""
        until_decision_s = self.session.clock.next_decision_s
        if 0 < until_decision_s < _DRAWING_S:
            return round(1000 * until_decision_s) + _RETRY_MS
        return _RETRY_MS

    def _show_status_if_free(self) -> None:
        """Renew the status. An alarm must come through, so it never waits twice running."""
        is_free = self._status_timer.interval() != _STATUS_MS or not self._decision_is_near()
        _set_interval(self._status_timer, _STATUS_MS if is_free else _STATUS_RETRY_MS)
        if is_free:
            self.show_status()

    def _draw(self) -> None:
        frame = self.session.view.frame
        if frame is not self._drawn_frame:
            self._drawn_frame = frame
            self.n_frames += 1
            self._drawn_at_s.append(time.perf_counter())
        span_s = self.signal.span_s
        self.traces.plot.marks = self.score.marks
        self.traces.show_frame(frame)
        self.live_signals.show_on(self.traces.axis_of(frame))
        self.pages.show_frame(frame, self.controls.summary, span_s)
        if self.switch:
            self.switch.plot.set_span(span_s)
            self._draw_switch(self.switch, frame)
        if self.side:
            self.side.refresh()
        if self._slow_parts_are_due:
            self._slow_parts_are_due = False
            self.pages.show_slow_parts(frame, self.controls.summary, self.signal.chosen)
            if self.switch_pairs:
                self.switch_pairs.show_pairs(self.session.view.driving_pairs)

    def _draw_switch(self, panel: SwitchPanel, frame: MapFrame) -> None:
        """Draw the switch if it has decided or been adjusted since. Its plot is costly."""
        view = self.session.view
        state = (view.decisions[-1:], view.controls)
        if state == self._drawn_switch_state:
            return
        self._drawn_switch_state = state
        panel.show_frame(frame, view.decisions, len(view.activations), view.controls)
        if failing := failing_electrodes(view, view.latest):  # In the words of the other panels.
            panel.show_hold(failing)


def _set_interval(timer: QTimer, interval_ms: int) -> None:
    """Change a timer's interval. Setting the same one again would restart it, and lose its pace."""
    if timer.interval() != interval_ms:
        timer.setInterval(interval_ms)
