"""The operator's view of a sitting: the subject's screen, progress, and the microphone."""

import html
import math
import time
from dataclasses import replace

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QGridLayout, QProgressBar, QWidget

from phasewell.engine.devices.desktop import staying_on_top_warning
from phasewell.experiment.protocol.schema import in_language
from phasewell.experiment.protocol.timeline import Screen
from phasewell.experiment.sitting.run_player import SittingStatus
from phasewell.experiment.sitting.scheduler import Scheduler
from phasewell.gui import theme
from phasewell.gui.console.experiment.operator_controls import OperatorControls, good_trials_text
from phasewell.gui.language import language, retold, tr
from phasewell.gui.terms import clock_text, term
from phasewell.gui.widgets.cue_view import CueView
from phasewell.gui.widgets.layouts import column
from phasewell.gui.widgets.level_bar import LevelBar
from phasewell.messages import as_message

_SCREEN_WIDTH = 224
"""The width of the copy of the subject's screen, and of the microphone's level below it."""
_BAR_STEPS = 1000


class OperatorPanel(QWidget):
    """The panel under the traces during a sitting. Its `refresh` also renews the `controls`."""

    def __init__(self, scheduler: Scheduler, controls: OperatorControls) -> None:
        super().__init__()
        self._scheduler = scheduler
        self._controls = controls
        protocol = scheduler.protocol
        # In a language that the protocol lacks, this gives its English title.
        self.heading = in_language(protocol.tables.title, language()) or protocol.name

        self.view = CueView()
        self.view.setMaximumWidth(_SCREEN_WIDTH)
        self.level = LevelBar()
        self.level.setMaximumWidth(_SCREEN_WIDTH)
        self.level.setVisible(scheduler.listener is not None)
        self.place = theme.paragraph()
        """Says where the sitting has got to."""
        self.bar = QProgressBar()
        self.bar.setRange(0, _BAR_STEPS)
        self.latest = theme.paragraph(style="muted")
        self.good = theme.paragraph(style="muted")
        self.notice = theme.paragraph(style="warning")

        self._lines = column(
            self.place, self.bar, self.latest, self.good, self.notice, "space", spacing=3
        )
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 4)
        grid.addWidget(self.view, 0, 0)
        grid.addWidget(self.level, 1, 0)
        grid.addLayout(self._lines, 0, 1, 2, 1)  # Beside both of them.
        grid.setColumnStretch(1, 1)

    def refresh(self) -> None:
        scheduler = self._scheduler
        progress = scheduler.progress  # Read once, since the scheduler's thread replaces it.
        self._controls.refresh()
        self.view.show_screen(self._present_screen())
        self.place.setText(self._place_text(progress))
        if progress.state != "stopped":
            # A progress bar repaints its window whenever it moves, so it moves once a second.
            left_s = math.floor(scheduler.left_s)
            self.bar.setValue(round(_BAR_STEPS * (1 - left_s / scheduler.total_s)))
            self.bar.setFormat(tr("{time} left", time=clock_text(scheduler.left_s)))
        self.latest.setText(self._latest_text(progress))
        self._show_good_trials()
        self._show_notice(progress)
        if listener := scheduler.listener:
            self.level.show_level(listener.level, listener.clipping)

    def _present_screen(self) -> Screen:
        """Return the subject's screen, with any moving gauge where it is now."""
        screen = self._scheduler.presenter.screen
        motion = self._scheduler.presenter.motion
        if screen.gauge is None or motion is None:
            return screen
        level = motion.glide.gauge_level_at(time.perf_counter())
        return replace(screen, gauge=replace(screen.gauge, level=level))

    def _place_text(self, progress: SittingStatus) -> str:
        if progress.state == "waiting":
            return tr("Check the electrodes, then press Start.")
        if progress.state == "stopped":
            return tr("The sitting was stopped. You can close this window.")
        if progress.state == "finished" and self._scheduler.over:
            return tr("The sitting is complete. You can close this window.")
        if progress.state == "finished":
            return tr("The subject is done. Wait for the results…")
        return " · ".join(self._running_parts(progress))

    def _running_parts(self, progress: SittingStatus) -> list[str]:
        scheduler = self._scheduler
        parts = []
        if scheduler.stage.session.recorders.current:
            parts.append(tr("● Recording"))
        run = tr(
            "Run {number} of {total}: {kind}",
            number=progress.run,
            total=scheduler.n_runs,
            kind=progress.kind,
        )
        parts.append(run)
        if progress.trial:
            trial = tr("trial {number} of {total}", number=progress.trial, total=progress.n_trials)
            parts.append(trial)
        if progress.state == "paused":
            parts.append(tr("paused"))
        elif scheduler.paused:
            parts.append(tr("pausing after this trial"))
        return parts

    def _latest_text(self, progress: SittingStatus) -> str:
        """Name the trial that a mark would apply to. Before the start, warn of a shared monitor."""
        if latest := self._scheduler.latest:
            return tr(
                "Trial {number}, {condition}: {mark}",
                number=latest.number,
                condition=latest.trial.condition,
                mark=term(latest.status),
            )
        if progress.state == "waiting" and len(QGuiApplication.screens()) == 1:
            return tr(
                "The subject's window will cover this one. Escape pauses, and brings it back."
            )
        return ""

    def _show_good_trials(self) -> None:
        """Show the conditions that have the fewest good trials, and all of them in a tooltip."""
        if fewest := good_trials_text(self._scheduler, most=4):
            # Translators: conditions follow, each with its number of good trials: "yes 3, no 5".
            self.good.setText(tr("Fewest good trials: {conditions}", conditions=fewest))
            self.good.setToolTip(f"<p>{html.escape(good_trials_text(self._scheduler))}</p>")
        else:
            self.good.setText("")
            self.good.setToolTip("")

    def _show_notice(self, progress: SittingStatus) -> None:
        """Show why an action was refused, or else any advice, or else the standing notice."""
        advice = "" if self._scheduler.over else retold(progress.notice)
        notice = self._controls.refusal or advice or self._standing_notice(progress)
        self.notice.setText(notice)
        if notice:  # The panel lies in a splitter, which would cut the notice off.
            self.setMinimumHeight(self._lines.heightForWidth(self.bar.width()) + 4)
        else:
            self.setMinimumHeight(0)

    def _standing_notice(self, progress: SittingStatus) -> str:
        """Give any warnings before the start, and afterwards keep count of the spoiled trials."""
        stage = self._scheduler.stage
        if progress.state == "waiting" and stage.display and stage.keeper.real:
            of_screen = stage.display.flips.warning, staying_on_top_warning()
            warnings = [*self._scheduler.opening_warnings, *of_screen]
            return "\n".join(retold(warning) for warning in warnings if warning)
        if spoiled := self._scheduler.spoiled:
            return tr(
                "Trials discarded by the program: {count}. The latest: {reason}",
                count=len(spoiled),
                reason=as_message(spoiled[-1].reason),
            )
        return ""
