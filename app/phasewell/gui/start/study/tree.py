"""The rows of the study."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from phasewell.gui import theme
from phasewell.gui.language import language, retold, tr
from phasewell.gui.terms import clock_text, term
from phasewell.messages import Message
from phasewell.recording.marks import GOOD

if TYPE_CHECKING:  # It is slow to import, so the thread that reads the folder does that.
    from phasewell.analysis.inventory import (
        Inventory,
        ListedModel,
        ListedRun,
        ListedSubject,
        RunGroup,
    )

_COLUMNS = (
    Message("Subject"),
    Message("When"),
    Message("State"),
    Message("Length"),
    Message("Good trials"),
    Message("To review"),
)
_WHEN_COLUMN = 1
_STATE_COLUMN = 2
_TO_REVIEW_COLUMN = 5

_TASKS_WITHOUT_PROTOCOL = {
    "monitor": Message("Free recording"),
    "switch": Message("Use of the switch"),
}
_RUN_STATES = {
    "complete": Message("Complete"),
    "cut short": Message("Cut short"),
    "skipped": Message("Skipped"),
}


@dataclass(frozen=True, eq=False)
class Row:
    """What a row of the tree stands for: the study, a subject, a sitting, a run or a model.

    A row also has all that it is under, so a run's has its sitting and its subject's code.
    """

    root: Path
    runs: Sequence[ListedRun]
    """All the runs that it covers."""
    code: str = ""
    group: RunGroup | None = None
    run: ListedRun | None = None
    model: ListedModel | None = None

    @property
    def key(self) -> object:
        """A value by which the same row is known again when the folder is read anew."""
        if self.run:
            return self.run.path
        if self.model:
            return self.model.path
        if self.group is None:
            return self.code
        if self.group.sitting:
            return self.group.sitting.path
        return self.code, self.group.task, self.group.session


class StudyTree(QTreeWidget):
    """A data folder's subjects, each with its sittings, their runs, and its models."""

    def __init__(self) -> None:
        super().__init__()
        self.setUniformRowHeights(True)
        self.setAllColumnsShowFocus(True)
        self.setIndentation(16)
        self.setHeaderLabels(list(map(retold, _COLUMNS)))
        self.setAccessibleName(tr("The study"))
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.rows: dict[QTreeWidgetItem, Row] = {}

    @property
    def picked(self) -> Row | None:
        item = self.currentItem()
        return self.rows.get(item) if item else None

    def show_study(self, study: Inventory, run_to_pick: Path | None) -> None:
        """List a study anew. Rows stay open and picked as they were.

        Given `run_to_pick`, that run's sitting is picked instead.
        """
        expanded_keys = {row.key for item, row in self.rows.items() if item.isExpanded()}
        known_keys = {row.key for row in self.rows.values()}
        picked_key = self.picked.key if self.picked else None
        self.rows = {}
        self.clear()
        if len(study.subjects) > 1:
            all_runs = [run for subject in study.subjects.values() for run in _runs(subject)]
            self._add(None, Row(study.root, all_runs), tr("All subjects"))
        for code, subject in study.subjects.items():
            self._add_subject(study.root, code, subject)
        self.setCurrentItem(self.topLevelItem(0) or QTreeWidgetItem())
        for item, row in self.rows.items():
            is_new_subject = row.key not in known_keys and row.group is None
            item.setExpanded(row.key in expanded_keys or is_new_subject)
        for item, row in self.rows.items():
            if run_to_pick and row.key == run_to_pick:
                self.setCurrentItem(item.parent() or item)
            elif not run_to_pick and row.key == picked_key:
                self.setCurrentItem(item)

    def _add_subject(self, root: Path, code: str, subject: ListedSubject) -> None:
        name = tr("Subject {code}", code=code) if code else tr("Models of several subjects")
        subject_item = self._add(None, Row(root, _runs(subject), code), name)
        for group in subject.groups:
            row = Row(root, group.runs, code, group)
            state, doubtful = _progress(group)
            group_item = self._add(subject_item, row, _group_name(group), state, doubtful)
            for run in group.runs:
                row = Row(root, [run], code, group, run)
                state = retold(_RUN_STATES[run.state])
                self._add(group_item, row, _run_name(run), state, run.state == "cut short")
        for model in subject.models:
            row = Row(root, [], code, model=model)
            state, doubtful = _model_state(model)
            item = self._add(subject_item, row, _model_name(model), state, doubtful)
            item.setText(_WHEN_COLUMN, _when(model.made))

    def _add(
        self,
        parent: QTreeWidgetItem | None,
        row: Row,
        name: str,
        state: str = "",
        doubtful: bool = False,
    ) -> QTreeWidgetItem:
        """Add a row, with the sums of its runs. A `doubtful` state is shown as a warning."""
        statuses = sum((run.statuses for run in row.runs), Counter[str]())
        n_good = sum(statuses[status] for status in GOOD)
        length_s = sum(run.duration_s or 0 for run in row.runs)
        started = row.runs[0].started if row.group and row.runs else None
        cells = [
            name,
            _when(started),
            state,
            clock_text(length_s) if length_s else "",
            tr("{count} of {total}", count=n_good, total=statuses.total()) if statuses else "",
            str(statuses["suggested-eyes"] or ""),
        ]
        spaced = [f"{cell}  " for cell in cells]
        item = QTreeWidgetItem(parent or self.invisibleRootItem(), spaced)
        item.setForeground(_STATE_COLUMN, QColor(theme.WARNING if doubtful else theme.TEXT))
        item.setForeground(_TO_REVIEW_COLUMN, QColor(theme.WARNING))
        self.rows[item] = row
        return item


def _group_name(group: RunGroup) -> str:
    """Name a sitting by its protocol's title up to any colon, or else by its task."""
    from phasewell.experiment.protocol.schema import in_language

    name, _, _subtitle = in_language(group.title, language()).partition(":")
    if not name:
        name = retold(_TASKS_WITHOUT_PROTOCOL.get(group.task, group.task))
    if group.session:
        name = tr("{name}, session {session}", name=name, session=group.session)
    if any(run.simulated for run in group.runs):
        name = tr("{name} (simulated)", name=name)
    return name


def _run_name(run: ListedRun) -> str:
    name = tr("Run {number}", number=run.number) if run.number else run.path.name
    return tr("{run} (practice)", run=name) if run.practice else name


def _model_name(model: ListedModel) -> str:
    stem = model.path.stem
    if stem.endswith("_desc-trained_switch"):  # A sitting made it, and its long name tells no more.
        return tr("Switch")
    if model.kind == "switch":
        return tr("Switch: {name}", name=stem)
    return tr("Decoder: {name}", name=stem)


def _model_state(model: ListedModel) -> tuple[str, bool]:
    """Return a switch's verdict or a decoder's recipe, and whether that calls for attention."""
    if model.kind == "switch":
        return term(model.detail).capitalize(), model.detail != "usable"
    return model.detail, False


def _runs(subject: ListedSubject) -> list[ListedRun]:
    return [run for group in subject.groups for run in group.runs]


def _progress(group: RunGroup) -> tuple[str, bool]:
    """Say how far a sitting came, and whether that calls for attention."""
    if group.sitting is None:
        return (tr("Record damaged"), True) if group.can_resume else ("", False)
    state = group.sitting.state
    if state.missing_numbers:
        return tr("Runs missing: {count}", count=len(state.missing_numbers)), True
    if group.is_unfinished:
        number = state.next_position + 1
        return tr(
            "Cut short in run {number} of {total}", number=number, total=len(state.slots)
        ), True
    n_skipped = len(state.slots) - len({run.serial for run in state.runs if run.complete})
    if n_skipped:
        return tr("Runs skipped: {count}", count=n_skipped), False
    return tr("Complete"), False


def _when(moment: datetime | None) -> str:
    return f"{moment:%Y-%m-%d %H:%M}" if moment else ""
