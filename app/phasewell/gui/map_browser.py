"""A window on a subject's offline maps: the report's figures, with r on a slider."""

from pathlib import Path

from PySide6.QtCore import QRectF, Qt, QTimer
from PySide6.QtGui import QMouseEvent, QPixmap, QResizeEvent
from PySide6.QtWidgets import (
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QListWidget,
    QPushButton,
    QScrollArea,
    QSlider,
    QWidget,
)

from phasewell.analysis.maps import findings
from phasewell.analysis.maps.figures.plates import Plate, plates
from phasewell.analysis.maps.figures.region_image import head_at
from phasewell.analysis.maps.report import PRINT_DPI
from phasewell.analysis.maps.results import Maps
from phasewell.errors import RunError
from phasewell.files import replacing
from phasewell.gui import theme
from phasewell.gui.application import SIZE, application, save_screenshot
from phasewell.gui.console.maps.controls import SUMMARIES
from phasewell.gui.console.maps.enlarged import EnlargedHead
from phasewell.gui.help.window import offer_help
from phasewell.gui.language import retold, tr
from phasewell.gui.terms import term
from phasewell.gui.widgets.layouts import column, row
from phasewell.messages import in_context

_SCREEN_DPI = 86
"""The resolution at which a figure is drawn, before any zoom."""
_ZOOMS = (1.0, 1.0, 1.5, 2.0, 3.0)
"""The factor for each entry of the zoom box. The first entry also shrinks the figure to fit."""
_FILE_KINDS = {"PNG (*.png)": ".png", "SVG (*.svg)": ".svg"}
_LIST_WIDTH = 250


class MapBrowser(QWidget):
    """The list of figures and the findings on the left, and the chosen figure on the right."""

    def __init__(self, maps: Maps, name: str) -> None:
        super().__init__()
        self._maps = maps
        self.setWindowTitle(tr("Maps of {name} – Phasewell", name=name))
        self.figures = self._make_figure_list()
        self.slider = self._make_slider()
        self.summary = QComboBox()
        self.summary.addItems([term(summary).capitalize() for summary in SUMMARIES])
        self.summary.setCurrentIndex(SUMMARIES.index(maps.study.summary))
        self.zoom = QComboBox()
        self.zoom.addItem(retold(in_context("zoom to the size of the window", "Fit")))
        self.zoom.addItems([f"{zoom:.0%}" for zoom in _ZOOMS[1:]])
        self.save = QPushButton(tr("Save &figure…"))
        self.picture = QLabel()
        self.picture.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.picture.setStyleSheet("background: white")
        self.r = theme.Caption()
        self.caption = theme.paragraph(style="muted")
        self.enlarged = EnlargedHead(self, maps.study.channels)
        self._scroller = QScrollArea(widgetResizable=True)
        self._full_size = QPixmap()
        """The figure as it was drawn, before it is fitted to the window."""
        offer_help(self, "analyse")
        self._arrange()
        self._connect()
        self._draw()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show_picture()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Enlarge the head that was clicked, if any was."""
        if not self._scroller.geometry().contains(event.position().toPoint()):
            return
        size = self.picture.pixmap().deviceIndependentSize()
        figure = QRectF(0, 0, size.width(), size.height())
        figure.moveCenter(QRectF(self.picture.rect()).center())
        point = self.picture.mapFrom(self, event.position()) - figure.topLeft()
        across = point.x() / figure.width()
        down = point.y() / figure.height()
        if head := head_at(self._chosen_plate().draw(), across, down):
            self.enlarged.show_groups(head)

    def _make_figure_list(self) -> QListWidget:
        all_plates = plates(self._maps, self._maps.level, self._maps.study.summary)
        figures = QListWidget()
        figures.addItems([retold(plate.title) for plate in all_plates])
        figures.setCurrentRow(0)
        figures.setFixedWidth(_LIST_WIDTH)
        figures.setSpacing(3)
        figures.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        figures.setAccessibleName(tr("Figure"))
        return figures

    def _make_slider(self) -> QSlider:
        """Make the slider, which has a step for each threshold r that the study tried."""
        n_thresholds = len(self._maps.study.thresholds)
        slider = QSlider(Qt.Orientation.Horizontal)
        slider.setRange(0, n_thresholds - 1)
        slider.setValue(self._maps.level)
        slider.setPageStep(1)
        slider.setTickPosition(QSlider.TickPosition.TicksBelow)
        slider.setFixedWidth(140)
        return slider

    def _make_findings(self) -> QScrollArea:
        """Make the findings and cautions. They scroll, as a small screen has no room for all."""
        sentences = "\n\n".join(map(retold, findings.sentences(self._maps)))
        cautions = "\n\n".join(map(retold, findings.cautions(self._maps)))
        content = QWidget()
        column(
            theme.paragraph(sentences), theme.paragraph(cautions, "warning"), "space", on=content
        )
        scroller = QScrollArea(widgetResizable=True)
        scroller.setWidget(content)
        scroller.setFixedWidth(_LIST_WIDTH)
        scroller.setAccessibleName(tr("Findings"))
        return scroller

    def _arrange(self) -> None:
        controls = QHBoxLayout()
        for text, control in (
            (tr("&Summary"), self.summary),
            (tr("&Zoom"), self.zoom),
            ("&r", self.slider),
        ):
            label = theme.label(text, "muted")
            label.setBuddy(control)
            controls.addWidget(label)
            controls.addWidget(control)
            controls.addSpacing(12)
        controls.addWidget(self.r, stretch=1)
        if self._maps.study.simulated:
            controls.addWidget(theme.label(tr("SIMULATED"), "badge"))
        controls.addWidget(self.save)

        self._scroller.setWidget(self.picture)
        left = column((self.figures, 1), (self._make_findings(), 1))
        right = column(controls, (self._scroller, 1), self.caption)
        row(left, (right, 1), on=self)

    def _connect(self) -> None:
        # Drawing takes a moment, so a drag draws where it has got to and not every step.
        draw_soon = QTimer(self, singleShot=True, interval=0)
        draw_soon.timeout.connect(self._draw)
        for changed in (
            self.figures.currentRowChanged,
            self.slider.valueChanged,
            self.summary.currentIndexChanged,
            self.zoom.currentIndexChanged,
        ):
            changed.connect(lambda _: draw_soon.start())
        self.save.clicked.connect(self._save)

    def _chosen_plate(self) -> Plate:
        summary = SUMMARIES[self.summary.currentIndex()]
        return plates(self._maps, self.slider.value(), summary)[self.figures.currentRow()]

    def _draw(self) -> None:
        plate = self._chosen_plate()
        ratio = self.devicePixelRatioF()
        dpi = _SCREEN_DPI * ratio * _ZOOMS[self.zoom.currentIndex()]
        (png,) = plate.pictures(("png", dpi))
        self._full_size.loadFromData(png)
        self._full_size.setDevicePixelRatio(ratio)
        self.caption.setText(retold(plate.caption))
        if layout := self.layout():
            layout.activate()  # The caption decides how much room is left.
        self._show_picture()
        # A control that would change nothing is greyed out. The figure names its own r, if any.
        self.slider.setEnabled(plate.follows_r and self.slider.maximum() > 0)
        self.summary.setEnabled(plate.follows_summary)
        self.r.setText(self._threshold_text() if plate.follows_r else "")
        self.enlarged.hide()  # It was of the figure before.

    def _threshold_text(self) -> str:
        thresholds = self._maps.study.thresholds
        level = self.slider.value()
        test_had_a_choice = bool(self._maps.contrast) and len(thresholds) > 1
        if test_had_a_choice and level == self._maps.level:
            return tr("{threshold:g}, the choice of the test", threshold=thresholds[level])
        return f"{thresholds[level]:g}"

    def _show_picture(self) -> None:
        """Show the drawn figure, shrunk if it is to fit the window and does not."""
        picture = self._full_size
        room = self._scroller.maximumViewportSize() * self.devicePixelRatioF()
        must_fit = self.zoom.currentIndex() == 0
        too_large = picture.size().boundedTo(room) != picture.size()
        if must_fit and too_large:
            picture = picture.scaled(
                room, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
            )
        self.picture.setPixmap(picture)

    def _save(self) -> None:
        plate = self._chosen_plate()
        path, kind = QFileDialog.getSaveFileName(
            self, tr("Save figure"), f"{plate.name}.png", ";;".join(_FILE_KINDS)
        )
        if not path:
            return
        with_suffix = path + _FILE_KINDS.get(kind, "")
        # The dialog has not asked whether the longer name may be replaced.
        if not Path(path).suffix and not Path(with_suffix).exists():
            path = with_suffix
        file_format = Path(path).suffix[1:].lower()
        if file_format not in ("png", "svg"):
            refusal = tr("Not saved: end the name with .png or .svg, not {path}.", path=path)
            self.caption.setText(refusal)
            return
        try:
            with replacing(Path(path)) as file:
                (content,) = plate.pictures((file_format, PRINT_DPI))
                file.write(content)
        except RunError as error:
            self.caption.setText(retold(error))
        else:
            self.caption.setText(tr("Saved {path}.", path=path))


def browse(maps: Maps, name: str, screenshot: Path | None, *, stay: bool) -> MapBrowser:
    """Show the browser and take any screenshot. Close it again unless it is to `stay`."""
    app = application(on_screen=stay)
    window = MapBrowser(maps, name)
    if stay:
        theme.show_fitted(window, SIZE)
    else:
        window.resize(SIZE)
        window.show()
    app.processEvents()
    if screenshot:
        save_screenshot(window, screenshot)
    window.setVisible(stay)
    return window
