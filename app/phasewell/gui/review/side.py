"""The lists beside the traces: runs, trials and notes."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QComboBox, QListWidget, QTreeWidget, QTreeWidgetItem, QWidget

from phasewell.gui import theme
from phasewell.gui.language import retold, tr
from phasewell.gui.terms import clock_text, term
from phasewell.gui.widgets.layouts import FLUSH, column
from phasewell.messages import in_context
from phasewell.recording.review import Review, Trial

_MARK_COLUMN = 2


class SideLists(QWidget):
    """A choice of run, above that run's trials and the operator's notes.

    None of them takes the focus, since the arrow keys are the window's.
    """

    trial_clicked = Signal(int)
    """Carries the trial's index."""
    note_clicked = Signal(int)
    """Carries the note's sample."""

    def __init__(self, paths: Sequence[Path]) -> None:
        super().__init__()
        self._listed_review: Review | None = None
        self._listed_trials: Sequence[Trial] = ()
        self._note_samples: list[int] = []

        self.runs = QComboBox()
        self.runs.addItems([path.stem.removesuffix("_eeg") for path in paths])
        self.runs.setAccessibleName(retold(in_context("a run of trials", "Run")))
        self.runs.setEnabled(len(paths) > 1)

        self.trials = QTreeWidget()
        mark_heading = retold(in_context("the heading of the trials' marks", "Mark"))
        self.trials.setHeaderLabels(["", tr("Trial"), mark_heading])
        self.trials.setRootIsDecorated(False)
        self.trials.setUniformRowHeights(True)
        self.trials.setColumnWidth(0, 40)
        self.trials.setColumnWidth(1, 120)
        self.trials.clicked.connect(lambda index: self.trial_clicked.emit(index.row()))

        self.notes = QListWidget()
        self.notes.setWordWrap(True)
        self.notes.setAccessibleName(tr("Notes"))
        self.notes.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.notes.clicked.connect(
            lambda index: self.note_clicked.emit(self._note_samples[index.row()])
        )

        for widget in (self.runs, self.trials, self.notes):
            widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFixedWidth(320)
        notes_heading = theme.label(tr("Notes"), "heading")
        column(self.runs, (self.trials, 4), notes_heading, (self.notes, 1), on=self, margins=FLUSH)

    def show_run(self, review: Review | None, current: int) -> None:
        """List a run's trials and notes, and select the trial with the index `current`."""
        trials = review.trials if review else []
        if review is not self._listed_review:
            self._list_trials(trials)
            self._list_notes(review)
        elif trials is not self._listed_trials:  # A review makes a new list with every change.
            for index, (old, new) in enumerate(zip(self._listed_trials, trials, strict=True)):
                if old.status != new.status and (item := self.trials.topLevelItem(index)):
                    _show_mark(item, new.status)
        self._listed_review = review
        self._listed_trials = trials
        if item := self.trials.topLevelItem(current):
            self.trials.setCurrentItem(item)

    def _list_trials(self, trials: Sequence[Trial]) -> None:
        self.trials.clear()
        for number, trial in enumerate(trials, 1):
            item = QTreeWidgetItem([str(number), trial.span.label])
            _show_mark(item, trial.status)
            self.trials.addTopLevelItem(item)

    def _list_notes(self, review: Review | None) -> None:
        self.notes.clear()
        self._note_samples = []
        if review is None:
            return
        for event in review.events:
            if note := dict(event.details).get("note"):
                time = clock_text(event.sample / review.recording.info.sfreq)
                self.notes.addItem(f"{time}  {note}")
                self._note_samples.append(event.sample)


def _show_mark(item: QTreeWidgetItem, status: str) -> None:
    item.setText(_MARK_COLUMN, term(status))
    item.setForeground(_MARK_COLUMN, QColor(theme.STATUS_COLOURS.get(status, theme.MUTED)))
