"""The console's right half: the maps with their contrast, or the spectrum, or the electrodes."""

from PySide6.QtWidgets import (
    QFrame,
    QLabel,
    QPushButton,
    QScrollArea,
    QSplitter,
    QStackedWidget,
    QWidget,
)

from phasewell.dsp.chain import Summary
from phasewell.engine.session.view import View
from phasewell.engine.threads.contrast.wording import reference_cautions
from phasewell.engine.threads.mapper import MapFrame
from phasewell.gui import theme
from phasewell.gui.console.contrast.panel import ContrastPanel
from phasewell.gui.console.electrode_view import ElectrodeView
from phasewell.gui.console.maps.enlarged import EnlargedHead
from phasewell.gui.console.maps.legend import Legend
from phasewell.gui.console.maps.tft_grid import TFTGrid
from phasewell.gui.console.signal.spectrum_view import SpectrumView
from phasewell.gui.language import retold, tr
from phasewell.gui.terms import term
from phasewell.gui.widgets.layouts import FLUSH, column
from phasewell.messages import Message, in_context

# The index of each page in the stack.
_MAPS = 0
_SPECTRUM = 1
_ELECTRODES = 2

_HEADINGS = {
    _MAPS: Message("Phase clusters"),
    _SPECTRUM: Message("Spectrum"),
    _ELECTRODES: Message("Electrodes"),
}
_BUTTON_TEXTS = {
    _MAPS: in_context("a page of the console", "&Maps"),
    _SPECTRUM: in_context("a page of the console", "Spectr&um"),
    _ELECTRODES: in_context("a page of the console", "&Electrodes"),
}


class Pages(QSplitter):
    """A panel that shows one of three pages, beside the running contrast if there is one.

    The spectrum and the electrodes each have a button. While it is down its page is shown, and the
    button leads back to the maps.
    """

    def __init__(self, view: View) -> None:
        super().__init__(childrenCollapsible=False)
        self._view = view
        self._sfreq = view.info.sfreq
        self.grid = TFTGrid(view.channels, view.info.sfreq)
        self.caption = theme.Caption(style="muted")
        self.reference_caution = theme.paragraph(style="warning")
        self.spectrum = SpectrumView(view)
        self.electrodes = ElectrodeView(view)
        self.enlarged = EnlargedHead(self, view.channels)
        self.grid.clicked.connect(self.enlarged.show_groups)
        self.spectrum_button = self._make_button(_SPECTRUM)
        self.electrodes_button = self._make_button(_ELECTRODES)

        self._stack = QStackedWidget()
        for page in (self._make_maps_page(), self.spectrum, self.electrodes):
            self._stack.addWidget(page)
        beside_heading = [QWidget(), self.spectrum_button, self.electrodes_button]
        self._panel = theme.panel(retold(_HEADINGS[_MAPS]), beside_heading, self._stack)
        if layout := self._panel.layout():
            layout.addWidget(self.caption)
        self.addWidget(self._panel)

        self.contrast: ContrastPanel | None = None
        if view.plan.contrast:
            self.contrast = ContrastPanel(view.channels, self.enlarged)
            beside_heading = [QWidget(), self.contrast.maps_button]
            self.addWidget(theme.panel(tr("Running contrast"), beside_heading, self.contrast))
            self.setSizes([6500, 3500])  # As proportions.

    def show_frame(self, frame: MapFrame, summary: Summary, span_s: float) -> None:
        self.grid.show_frame(frame, summary, span_s)

    def show_slow_parts(self, frame: MapFrame, summary: Summary, chosen: tuple[int, ...]) -> None:
        """Renew what need not be drawn with every frame. `chosen` are the spectrum's channels."""
        page = self._stack.currentIndex()
        if page == _SPECTRUM:
            self.spectrum.refresh(chosen)
            caption = self.spectrum.caption
        elif page == _ELECTRODES:
            self.electrodes.refresh()
            # Translators: the counts are of electrodes, as in "29 good, 1 flat".
            caption = tr(
                "{counts}. Click one to mark it bad, or good.", counts=self.electrodes.summary
            )
        else:
            caption = self._maps_caption(frame, summary)
        self.caption.setText(caption)
        if self.contrast and self._view.contrast:
            self.contrast.show_frame(self._view.contrast)  # It has the caution beside its result.
        else:
            cautions = reference_cautions(frame.settings.reference, len(self._view.channels))
            self.reference_caution.setText(" ".join(map(retold, cautions)))
            self.reference_caution.setVisible(bool(cautions))

    def _make_button(self, page: int) -> QPushButton:
        button = QPushButton(retold(_BUTTON_TEXTS[page]))
        button.setCheckable(True)
        button.toggled.connect(lambda down: self._follow_button(page, down))
        return button

    def _make_maps_page(self) -> QWidget:
        scroller = QScrollArea(widgetResizable=True)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setWidget(self.grid)
        page = QWidget()
        self.reference_caution.hide()
        column((scroller, 1), Legend(), self.reference_caution, on=page, margins=FLUSH, spacing=2)
        return page

    def _maps_caption(self, frame: MapFrame, summary: Summary) -> str:
        summary_name = term(summary).capitalize()
        length_s = frame.window / self._sfreq
        windows_per_column = self.grid.pitch(frame) // frame.window
        if windows_per_column > 1:
            windows = tr(
                "{summary} of {length:.3g} s windows, 1 in {every} shown",
                summary=summary_name,
                length=length_s,
                every=windows_per_column,
            )
        else:
            windows = tr(
                "{summary} of {length:.3g} s windows", summary=summary_name, length=length_s
            )
        reference = tr("{kind} reference", kind=term(frame.settings.reference))
        return f"{windows} · {reference} · r = {frame.settings.threshold:g}"

    def _follow_button(self, page: int, down: bool) -> None:
        if down:
            self._turn_to(page)
        elif self._stack.currentIndex() == page:  # Otherwise the other button has released it.
            self._turn_to(_MAPS)

    def _turn_to(self, shown: int) -> None:
        self._stack.setCurrentIndex(shown)
        buttons = {_SPECTRUM: self.spectrum_button, _ELECTRODES: self.electrodes_button}
        for page, button in buttons.items():
            leads_to = _MAPS if page == shown else page
            button.setChecked(page == shown)
            button.setText(retold(_BUTTON_TEXTS[leads_to]))
        if heading := self._panel.findChild(QLabel, "heading"):
            heading.setText(retold(_HEADINGS[shown]))
