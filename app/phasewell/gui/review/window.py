"""The review window. Every mark is saved as it is made, so closing it loses nothing."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache, partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QCloseEvent, QColor, QShortcut
from PySide6.QtWidgets import QComboBox, QPushButton, QScrollBar, QWidget
from soundfile import SoundFileError

from phasewell.errors import RunError, UserError
from phasewell.experiment.sound.soundtrack import has_sound
from phasewell.gui import theme
from phasewell.gui.help.window import offer_help, show_help
from phasewell.gui.language import retold, tr
from phasewell.gui.review.side import SideLists
from phasewell.gui.review.sound import Playback, voice_in
from phasewell.gui.review.stretch import BAND_HZ, PAGE_S, around, read_view
from phasewell.gui.review.traces import ReviewTraces
from phasewell.gui.terms import term
from phasewell.gui.widgets.layouts import column, row
from phasewell.gui.widgets.strip import Part, Strip
from phasewell.messages import Message, in_context
from phasewell.recording.review import Review
from phasewell.recording.reviews import Place, Reviews
from phasewell.recording.statuses import Status

_MARK_BUTTONS: dict[Status, Message] = {
    "clean": Message("Clean (1)"),
    "eyes": Message("Eyes (2)"),
    "discarded": Message("Discard (3)"),
}
"""The number keys work these buttons, in this order."""
_BACK_KEY = "Left"
_FORWARD_KEY = "Right"
_SOUND_KEY = "Space"

_SCALES_UV = (10, 20, 50, 100, 200, 500, 1000, 5000)
"""The choices for the microvolts from one trace to the next."""
_USUAL_SCALE_UV = 100

_HINT = Message(
    "Click a channel's name to mark it bad. Drag to mark a bad stretch, and right-click to "
    "clear it."
)
_UNREADABLE_AUDIO = Message("The microphone's audio cannot be read.")


class ReviewWindow(QWidget):
    """Steps through the trials of several runs, to mark trials, channels and stretches.

    Whatever the user does goes through `_attempt`, which shows any failure in the window.
    """

    def __init__(self, reviews: Reviews) -> None:
        super().__init__()
        self.setWindowTitle(tr("Review – Phasewell"))
        self.reviews = reviews
        self.review: Review | None = None
        """The run that is in view. It is None if that run cannot be opened."""
        self.place: Place = (0, 0)
        self.span = range(0)
        """The samples that are in view."""

        self.side = SideLists(reviews.paths)
        self.traces = ReviewTraces()
        self.overview = Strip(tr("Trials"))
        self.title = theme.Caption(style="title")
        self.counts = theme.label(style="muted")
        self.problem = theme.paragraph(style="warning")
        self.badge = theme.label(tr("SIMULATED"), "badge")
        self.filter = _filter_box()
        self.scale = _scale_box()
        self.position = QScrollBar(Qt.Orientation.Horizontal)
        self._scroller = theme.scroller(self.traces)
        self._playback = Playback(self, self._follow_sound)
        self._make_buttons()
        self._connect_widgets()
        self._add_shortcuts()
        self._arrange()
        self._attempt(self._go_to, self.place)

    def closeEvent(self, event: QCloseEvent) -> None:
        self._playback.stop()

    # Making the window

    def _make_buttons(self) -> None:
        self.marks = {
            status: self._button(retold(text), partial(self._mark_trial, status), str(number))
            for number, (status, text) in enumerate(_MARK_BUTTONS.items(), 1)
        }
        self.back = self._button("←", partial(self._step, -1), _BACK_KEY)
        self.back.setAccessibleName(tr("Previous"))
        self.back.setFixedWidth(36)
        self.forward = self._button("→", partial(self._step, 1), _FORWARD_KEY)
        self.forward.setAccessibleName(tr("Next"))
        self.forward.setFixedWidth(36)
        self.suggestion = self._button(tr("Next suggestion (N)"), self._find_suggestion, "N")
        self.play = self._button(tr("Sound (Space)"), self._toggle_sound, _SOUND_KEY)
        self.undo = self._button(tr("Undo"), lambda: self._go_to(self.reviews.undo()), "Ctrl+Z")
        self.redo = self._button(tr("Redo"), lambda: self._go_to(self.reviews.redo()), "Ctrl+Y")
        self.help = self._button(tr("Keys (F1)"), partial(show_help, self, "review"))

    def _button(self, text: str, action: Callable[[], object], key: str = "") -> QPushButton:
        button = theme.button(text, partial(self._attempt, action))
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        if "+" in key:  # A single key is named on the button itself.
            button.setToolTip(key)
        QShortcut(key, self, button.click)
        return button

    def _connect_widgets(self) -> None:
        def attempting(action: Callable[..., object]) -> Callable[..., None]:
            return lambda *arguments: self._attempt(action, *arguments)

        for box in (self.filter, self.scale):
            box.currentIndexChanged.connect(lambda _: self._attempt(self._show_span, self.span))
        self.side.runs.activated.connect(lambda run: self._attempt(self._go_to, (run, 0)))
        self.position.valueChanged.connect(lambda start: self._attempt(self._scroll_to, start))
        self.side.trial_clicked.connect(attempting(self._go_to_trial))
        self.overview.clicked.connect(attempting(self._go_to_trial))
        self.side.note_clicked.connect(attempting(self._centre_on))
        self.traces.name_clicked.connect(attempting(self._toggle_channel))
        self.traces.dragged.connect(attempting(self._mark_stretch))
        self.traces.right_clicked.connect(attempting(self._clear_stretch_at))

    def _add_shortcuts(self) -> None:
        """Add the keys that have no button."""
        slide = QScrollBar.SliderAction
        actions: dict[str, Callable[[], object]] = {
            "Up": partial(self._pick_channel, -1),
            "Down": partial(self._pick_channel, 1),
            "B": lambda: self._toggle_channel(self.traces.picked),
            "S": lambda: self._mark_stretch(self.span.start, self.span.stop),
            "Delete": lambda: self._clear_stretches(self.span.start, self.span.stop),
            "Shift+Left": partial(self.position.triggerAction, slide.SliderSingleStepSub),
            "Shift+Right": partial(self.position.triggerAction, slide.SliderSingleStepAdd),
            "Ctrl+W": self.close,
        }
        for key, action in actions.items():
            QShortcut(key, self, partial(self._attempt, action))
        offer_help(self, "review")

    def _arrange(self) -> None:
        top = row((self.title, 1), self.badge, self.counts, self.filter, self.scale, spacing=10)
        right = column(top, self.overview, (self._scroller, 1), self.position)
        middle = row(self.side, (right, 1))
        for_trials = [self.back, *self.marks.values(), self.forward, self.suggestion, self.play]
        buttons = row(*for_trials, "space", self.undo, self.redo, self.help)
        hint = theme.Caption(retold(_HINT), "muted")
        column((middle, 1), buttons, hint, self.problem, on=self)

    # Showing the state

    def _attempt(self, action: Callable[..., object], *arguments: object) -> None:
        """Do what the user asked, and then show the marks as they now are, and any problem."""
        self.problem.setText(retold(self.review.files.refusal) if self.review else "")
        try:
            action(*arguments)
        except (UserError, RunError, OSError) as error:
            self.problem.setText(retold(error))
        self._show_marks()

    def _show_marks(self) -> None:
        trials = self.review.trials if self.review else []
        statuses = [trial.status for trial in trials]
        _, current = self.place
        self.side.show_run(self.review, current)
        self.badge.setVisible(bool(self.review and self.review.recording.info.simulated))
        self.overview.show_parts(_strip_parts(statuses), current)
        self.title.setText(_title(self.review, current))
        self.counts.setText(_counts_text(statuses))
        can_mark = bool(trials and self.review and not self.review.files.refusal)
        for button in self.marks.values():
            button.setEnabled(can_mark)
        self.undo.setEnabled(bool(self.reviews.done))
        self.redo.setEnabled(bool(self.reviews.undone))

    def _show_span(self, span: range) -> None:
        """Read these samples of the present run, and draw them."""
        if self.review is None:
            return
        self._playback.stop()
        self.span = span
        recording = self.review.recording
        self._move_scroll_bar(span, recording.n_samples)
        view = read_view(recording, span, filtered=self.filter.currentIndex() == 0)
        try:
            voice = voice_in(recording, span)
        except (SoundFileError, ValueError):
            voice = None
            self.problem.setText(retold(_UNREADABLE_AUDIO))
        self.traces.show_view(self.review, view, _SCALES_UV[self.scale.currentIndex()], voice)

    def _move_scroll_bar(self, span: range, n_samples: int) -> None:
        self.position.blockSignals(True)
        self.position.setRange(0, max(n_samples - len(span), span.start))
        self.position.setPageStep(len(span))
        self.position.setSingleStep(len(span) // 4)
        self.position.setValue(span.start)
        self.position.blockSignals(False)

    # Moving about

    def _go_to(self, place: Place) -> None:
        """Show a trial of a run. The trial -1 is the run's last."""
        run, trial = place
        # Until it has opened, the run is an empty one. If it cannot open, it can be stepped past.
        self.review = None
        self.place = (run, 0)
        self.side.runs.setCurrentIndex(run)
        self.traces.clear()

        review = self.reviews.run(run)
        self.review = review
        self.problem.setText(retold(review.files.refusal))
        trial %= max(len(review.trials), 1)
        self.place = (run, trial)
        self.play.setEnabled(has_sound(review.recording.path))
        sfreq = review.recording.info.sfreq
        if review.trials:
            self._show_span(around(review.trials[trial].span, sfreq))
        else:
            self._show_span(range(round(PAGE_S * sfreq)))

    def _go_to_trial(self, trial: int) -> None:
        run, _ = self.place
        self._go_to((run, trial))

    def _scroll_to(self, start: int) -> None:
        start = max(start, 0)
        self._show_span(range(start, start + len(self.span)))

    def _centre_on(self, sample: int) -> None:
        self._scroll_to(sample - len(self.span) // 2)

    def _step(self, direction: int) -> None:
        """Go one trial forward (1) or back (-1), or one page in a run that has no trials.

        A step from the end of a run leads into the next run, and likewise backward.
        """
        run, trial = self.place
        n_trials = len(self.review.trials) if self.review else 0
        edge = self.position.maximum() if direction > 0 else 0
        if 0 <= trial + direction < n_trials:
            self._go_to((run, trial + direction))
        elif self.review and n_trials == 0 and self.position.value() != edge:
            start = self.span.start + direction * len(self.span)
            self._scroll_to(min(start, self.position.maximum()))
        elif 0 <= run + direction < len(self.reviews.paths):
            nearest_trial = 0 if direction > 0 else -1
            self._go_to((run + direction, nearest_trial))

    def _find_suggestion(self) -> None:
        if place := self.reviews.next_suggestion(self.place):
            self._go_to(place)
        else:
            self.problem.setText(tr("No suggested blink is left to review."))

    def _pick_channel(self, direction: int) -> None:
        """Move the keyboard one channel down (1) or up (-1), going round at the ends."""
        if self.review is None:
            return
        n_channels = len(self.review.recording.info.names)
        if self.traces.picked is None:
            channel = 0 if direction > 0 else n_channels - 1
        else:
            channel = (self.traces.picked + direction) % n_channels
        self.traces.picked = channel
        self._scroller.ensureVisible(0, round(self.traces.middle(channel).y()))
        self.traces.update()

    # Marking

    def _edit(self, edit: Callable[[Review], None]) -> None:
        """Change the present run, in a way that can be undone."""
        self.reviews.change(self.place, edit)
        self._show_span(self.span)

    def _mark_trial(self, status: Status) -> None:
        _, trial = self.place
        self._edit(lambda review: review.mark_trial(trial, status))
        self._step(1)

    def _toggle_channel(self, channel: int | None) -> None:
        """Mark the channel of this row bad, or good again."""
        if self.review is None or channel is None:
            return
        names = self.review.recording.info.names
        if channel < len(names):  # It may have been picked in a run with more channels.
            self.traces.picked = channel
            name = names[channel]
            self._edit(lambda review: review.mark_channel(name, name not in review.bad_channels))

    def _mark_stretch(self, start: int, stop: int) -> None:
        self._edit(lambda review: review.mark_stretch(start, stop))

    def _clear_stretches(self, start: int, stop: int) -> None:
        self._edit(lambda review: review.clear_stretches(start, stop))

    def _clear_stretch_at(self, sample: int) -> None:
        self._clear_stretches(sample, sample + 1)

    # Sound

    def _toggle_sound(self) -> None:
        if self._playback.playing:
            self._playback.stop()
        elif self.review:
            try:
                self._playback.play(self.review.recording, self.span)
            except SoundFileError:
                self.problem.setText(retold(_UNREADABLE_AUDIO))

    def _follow_sound(self, sample: float | None) -> None:
        self.traces.heard = sample
        self.traces.update()


def _filter_box() -> QComboBox:
    low_hz, high_hz = BAND_HZ
    raw = retold(in_context("traces with no filter", "Raw"))
    return _choice_box(tr("Display filter"), [f"{low_hz:g}–{high_hz:g} Hz", raw])


def _scale_box() -> QComboBox:
    box = _choice_box(tr("Microvolts between traces"), [f"{uv} µV" for uv in _SCALES_UV])
    box.setCurrentIndex(_SCALES_UV.index(_USUAL_SCALE_UV))
    return box


def _choice_box(name: str, items: list[str]) -> QComboBox:
    box = QComboBox()
    box.addItems(items)
    box.setAccessibleName(name)
    box.setToolTip(name)
    box.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # The arrow keys are the window's.
    return box


def _strip_parts(statuses: Sequence[str]) -> list[Part]:
    return [_strip_part(number, status) for number, status in enumerate(statuses, 1)]


@lru_cache(maxsize=1 << 15)
def _strip_part(number: int, status: str) -> Part:
    """Return a trial's part of the strip. They are kept, as a run may have thousands."""
    return Part(str(number), 1, QColor(theme.STATUS_COLOURS.get(status, theme.LINE)))


def _title(review: Review | None, current: int) -> str:
    if review is None or not review.trials:
        return tr("This run has no trials.")
    trial = review.trials[current]
    return tr(
        "Trial {number} of {total}: {condition} · {mark}",
        number=current + 1,
        total=len(review.trials),
        condition=trial.span.label,
        mark=term(trial.status),
    )


def _counts_text(statuses: Sequence[str]) -> str:
    """Count the trials by their marks, as in `clean 12 · eyes 3`."""
    counts = Counter(statuses)
    return " · ".join(f"{term(status)} {count}" for status, count in counts.items())
