"""Pictures of one head, with its groups as regions or its links as lines."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPixmap

from phasewell.analysis.scalp_regions import NO_GROUP, Head, Regions
from phasewell.dsp.maps.running.contrast import Link
from phasewell.gui import theme
from phasewell.gui.widgets.pair_head import class_colour
from phasewell.stream.channels.montage import layout

_OVERSAMPLING = 2
"""Heads are made this many times larger and then shrunk, which smooths their edges."""
_THICK_LINES_FROM = 150
"""A head of this many pixels or more has borders of twice the width."""
_MOST_DRAWN_LINKS = 60
_LINK_PIXELS = 1.2
_LONGEST_NAME = 8
"""An electrode's name is cut to this many characters."""
_BEHIND_NAMES = QColor(13, 17, 23, 190)
"""The colour of the window, a little translucent."""


class HeadPainter:
    """Makes pictures of heads that are `size` logical pixels wide.

    `ratio` is the number of the screen's own pixels in a logical one.
    """

    def __init__(self, channels: Sequence[str], size: int, ratio: float) -> None:
        self.size = size
        self.ratio = ratio
        self._channels = channels
        self._device_size = round(size * ratio)
        oversampled_size = _OVERSAMPLING * self._device_size
        border = 1 if size < _THICK_LINES_FROM else 2
        oversampled_border = round(_OVERSAMPLING * ratio * border)
        self.regions = Regions(layout(channels), oversampled_size, oversampled_border)
        to_logical = size / oversampled_size
        self.places = [QPointF(x, y) * to_logical for x, y in self.regions.centres]
        """Where each electrode lies in a picture."""
        self._blank = self.groups(_head_without_groups(len(channels)))

    def groups(self, head: Head) -> QPixmap:
        """Draw a head with each group as a coloured region."""
        pixels = self.regions.picture(head)
        image = QImage(pixels.data, len(pixels), len(pixels), QImage.Format.Format_ARGB32)
        shrunk = image.scaledToWidth(self._device_size, Qt.TransformationMode.SmoothTransformation)
        picture = QPixmap.fromImage(shrunk)
        picture.setDevicePixelRatio(self.ratio)
        return picture

    def links(self, links: Sequence[Link]) -> QPixmap:
        """Draw links, which come strongest first, as lines on a blank head.

        A link has the colour of the class in which its pair is together more. One that does not
        pass is dotted.
        """
        picture = self._blank.copy()
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for link in reversed(links[:_MOST_DRAWN_LINKS]):  # The strongest ends up on top.
                style = Qt.PenStyle.SolidLine if link.passes else Qt.PenStyle.DotLine
                painter.setPen(QPen(class_colour(link.more), _LINK_PIXELS, style))
                first, second = link.channels
                painter.drawLine(self.places[first], self.places[second])
        return picture

    def named(self, picture: QPixmap) -> QPixmap:
        """Write the electrodes' names on a picture, and return it."""
        with QPainter(picture) as painter:
            font = painter.font()
            font.setPixelSize(11 if len(self.places) <= 64 else 8)
            painter.setFont(font)
            painter.setPen(QColor(theme.TEXT))
            for channel, place in zip(self._channels, self.places, strict=True):
                name = channel[:_LONGEST_NAME]
                box = QRectF(painter.fontMetrics().boundingRect(name)).adjusted(-2, 0, 2, 0)
                box.moveCenter(place)
                painter.fillRect(box, _BEHIND_NAMES)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)
        return picture

    def nearest(self, point: QPointF) -> int:
        """Return the channel whose electrode is nearest to a point of a picture."""
        squared = [QPointF.dotProduct(place - point, place - point) for place in self.places]
        return squared.index(min(squared))


def _head_without_groups(n_channels: int) -> Head:
    return Head(
        title="",
        groups=np.full(n_channels, -1, np.int16),
        lost=np.zeros(n_channels, bool),
        colours=np.full(n_channels, NO_GROUP, np.uint32),
    )
