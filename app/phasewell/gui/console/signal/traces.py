"""The scrolling traces."""

from PySide6.QtCore import QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QScrollBar, QWidget

from phasewell import arrays
from phasewell.engine.session.verdicts import Electrode
from phasewell.engine.session.view import View
from phasewell.engine.threads.mapper import MapFrame
from phasewell.gui import theme
from phasewell.gui.console import time_axis
from phasewell.gui.console.signal.controls import SignalControls
from phasewell.gui.console.signal.offsets import channel_means
from phasewell.gui.console.signal.scrolling import ScrollingTraces, TraceStyle
from phasewell.gui.console.time_axis import NAME_PIXELS, NAMES_WIDTH, TimeAxis
from phasewell.gui.language import tr
from phasewell.gui.terms import term
from phasewell.gui.widgets.layouts import FLUSH, row
from phasewell.stream import Event

_HEADROOM = 16
"""The pixels above the first trace, for the names of events."""
_ROWS_OF_EVENT_NAMES = 3
_RESCALE_S = 0.25
"""How often the automatic scale is fitted."""
_BACKGROUND = QColor(theme.PANEL)


class Traces(QWidget):
    """Shows as many channels as can be read, with a scroll bar for the rest. Positive is up."""

    def __init__(self, view: View, controls: SignalControls) -> None:
        super().__init__()
        self._view = view
        self._controls = controls
        self.names = _ChannelNames()
        self.plot = _TracePlot(view.info.sfreq)
        self._scroll_bar = QScrollBar()
        self._scroll_bar.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._drawn_for: tuple[object, ...] = ()
        """All but the frame that the picture depends on."""
        self._scaled_frame: MapFrame | None = None
        row(self.names, (self.plot, 1), self._scroll_bar, on=self, margins=FLUSH, spacing=0)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self._scroll_bar.maximum():
            QApplication.sendEvent(self._scroll_bar, event)
        event.accept()

    def show_frame(self, frame: MapFrame) -> None:
        electrodes = self._view.electrodes
        height = max(self.height() - _HEADROOM - time_axis.HEIGHT, NAME_PIXELS)
        wanted = (height, self._scroll_bar.value(), self._controls.state, electrodes)
        if wanted != self._drawn_for or self._is_due_for_scaling(frame):
            self._drawn_for = wanted
            self._scaled_frame = frame
            channels = self._fit_channels(height)
            pitch = height / len(channels)
            shown = [electrodes[channel] for channel in channels]
            self.names.show_names(shown, pitch)
            colours = [theme.HANDLE if electrode.marked else theme.TRACE for electrode in shown]
            scale_uv = self._controls.scale_uv(self._traces_in_view(frame, channels))
            self.plot.show_rows(channels, colours, pitch, scale_uv, self._controls.span_s)
        self.plot.show_frame(frame)

    def axis_of(self, frame: MapFrame) -> TimeAxis:
        """Return the axis along which a frame's traces are drawn."""
        area = QRectF(self.plot.rect())
        return TimeAxis(area, frame, self._view.info.sfreq, self._controls.span_s)

    def _fit_channels(self, height: int) -> list[int]:
        """Set the scroll bar for this height, and return the channels that are then in view."""
        chosen = self._controls.chosen
        n_rows = min(height // NAME_PIXELS, len(chosen))
        self._scroll_bar.setRange(0, len(chosen) - n_rows)
        self._scroll_bar.setPageStep(n_rows)
        self._scroll_bar.setVisible(n_rows < len(chosen))
        first = self._scroll_bar.value()
        return list(chosen[first : first + n_rows])

    def _is_due_for_scaling(self, frame: MapFrame) -> bool:
        scaled = self._scaled_frame
        if scaled is None or scaled.trace_source is not frame.trace_source:
            return True
        return frame.stop - scaled.stop >= _RESCALE_S * self._view.info.sfreq

    def _traces_in_view(self, frame: MapFrame, channels: list[int]) -> arrays.Signal:
        n_points = round(self._controls.span_s * self._view.info.sfreq / frame.trace_step) + 2
        traces = frame.traces[channels, -n_points:]  # Indexing by a list makes a copy.
        if frame.trace_settings.band_hz is None:  # Raw traces are drawn without their offsets.
            traces -= channel_means(traces)
        return traces


class _ChannelNames(QWidget):
    """The names left of the traces, each with its verdict unless that is good."""

    clicked = Signal(str)
    """Carries the channel's name."""

    def __init__(self) -> None:
        super().__init__()
        self.shown: list[tuple[str, str]] = []
        """The name and the verdict of each row."""
        self._pitch = 1.0
        self.setFixedWidth(NAMES_WIDTH)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip(tr("Click a channel to mark it bad, or good again."))

    def show_names(self, electrodes: list[Electrode], pitch: float) -> None:
        """Show these electrodes in rows that are `pitch` pixels apart."""
        shown = [(electrode.name, electrode.verdict) for electrode in electrodes]
        if shown != self.shown or pitch != self._pitch:
            self.shown = shown
            self._pitch = pitch
            self.update()

    def middle(self, index: int) -> QPointF:
        """Return the middle of a row's name."""
        return QPointF(self.width() / 2, _HEADROOM + (index + 0.5) * self._pitch)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        index = int((event.position().y() - _HEADROOM) // self._pitch)
        if event.button() == Qt.MouseButton.LeftButton and 0 <= index < len(self.shown):
            name, _ = self.shown[index]
            self.clicked.emit(name)

    def paintEvent(self, event: QPaintEvent) -> None:
        width = self.width() - 4
        font = self.font()
        font.setPixelSize(NAME_PIXELS)
        with QPainter(self) as painter:
            painter.setFont(font)
            for index, (name, verdict) in enumerate(self.shown):
                text = name if verdict == "good" else f"{name} {term(verdict)}"
                painter.setPen(QColor(theme.MUTED if verdict == "good" else theme.WARNING))
                painter.drawText(
                    QRectF(0, self.middle(index).y() - 8, width, 16),
                    Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter,
                    painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, width),
                )


class _TracePlot(QWidget):
    """The traces themselves, with their events and their time axis."""

    def __init__(self, sfreq: float) -> None:
        super().__init__()
        self.frame: MapFrame | None = None
        self.marks: tuple[Event, ...] = ()
        """More events, to be drawn among those of the frame."""
        self._sfreq = sfreq
        self._span_s = 1.0
        self._pitch = 1.0
        self._scale_uv = 1.0
        self._channels: tuple[int, ...] = ()
        self._colours: tuple[int, ...] = ()
        self._picture = ScrollingTraces()
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName(tr("Traces"))

    def show_rows(
        self, channels: list[int], colours: list[str], pitch: float, scale_uv: float, span_s: float
    ) -> None:
        """Show these channels, in rows that are `pitch` pixels and `scale_uv` apart."""
        self._channels = tuple(channels)
        self._colours = tuple(QColor(colour).rgb() for colour in colours)
        self._pitch = pitch
        self._scale_uv = scale_uv
        self._span_s = span_s
        self.update()

    def show_frame(self, frame: MapFrame) -> None:
        if frame is not self.frame:
            self.frame = frame
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        area = QRect(0, 0, self.width(), max(self.height() - time_axis.HEIGHT, 1))
        with QPainter(self) as painter:
            # The picture of the traces covers the area, so only what lies below needs clearing.
            painter.fillRect(0, area.height(), self.width(), self.height(), _BACKGROUND)
            if self.frame is None:
                painter.fillRect(area, _BACKGROUND)
                return
            axis = TimeAxis(QRectF(area), self.frame, self._sfreq, self._span_s)
            painter.drawImage(0, 0, self._render(area, self.frame))
            axis.draw_events(painter, _ROWS_OF_EVENT_NAMES, self.marks)
            axis.draw_ticks(painter)

    def _render(self, area: QRect, frame: MapFrame) -> QImage:
        """Bring the kept picture up to date, and return an image that shares its pixels."""
        ratio = self.devicePixelRatioF()
        style = TraceStyle(
            height=round(area.height() * ratio),
            width=round(area.width() * ratio),
            samples_across=self._span_s * self._sfreq,
            first_row_y=(_HEADROOM + self._pitch / 2) * ratio,
            row_pitch=self._pitch * ratio,
            scale_uv=self._scale_uv,
            channels=self._channels,
            colours=self._colours,
            background=_BACKGROUND.rgb(),
        )
        pixels = self._picture.picture(frame, style)
        image = QImage(pixels.data, style.width, style.height, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(ratio)
        return image
