"""Drawing what the subject sees, at any size.

Places and sizes are shares of the area that is drawn in, so that the subject's monitor and the
operator's small copy of it look alike.
"""

import math
from pathlib import Path

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

from phasewell.experiment.protocol.timeline import Place, Screen
from phasewell.gui.subject.gauge_painter import lost_brush, paint_gauge
from phasewell.gui.subject.keys import key_cap
from phasewell.gui.subject.pictures import fitted_picture
from phasewell.gui.switch.prompt_sign import paint_prompt

BACKGROUND = QColor("black")

_INK = QColor("#f2f2f2")
_DIM = QColor("#555555")
_MARKED = QColor("#ffb547")
_EMPTY_BAR = _DIM.darker(200)

_CENTRED = Qt.AlignmentFlag.AlignCenter.value | Qt.TextFlag.TextWordWrap.value
_KEEP_SHAPE = Qt.AspectRatioMode.KeepAspectRatio

_LONGEST_LARGE_TEXT = 12
"""A text of up to this many characters, such as a word or a cross, is drawn large."""
_SMALLEST_FONT_PIXELS = 5
"""Below this size, a text that still does not fit is shrunk no further."""


def paint_screen(painter: QPainter, area: QRectF, screen: Screen) -> None:
    """Fill `area` with a screen."""
    paint_backdrop(painter, area, screen)
    if screen.gauge:
        paint_gauge(painter, area, screen.gauge)


def paint_backdrop(painter: QPainter, area: QRectF, screen: Screen) -> None:
    """Fill `area` with all of a screen but its gauge."""
    painter.fillRect(area, BACKGROUND)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if screen.prompt:
        paint_prompt(painter, _band(area, 0.25, 0.75), screen.prompt)
    elif screen.grid:
        _draw_text(painter, _band(area, 0.01, 0.11), screen.text, 0.06 * area.height(), _MARKED)
        _draw_grid(painter, _band(area, 0.13, 0.98), screen)
    elif screen.bars:
        _draw_text(painter, _band(area, 0.02, 0.14), screen.text, 0.05 * area.height())
        if screen.picture:
            _draw_picture(painter, _band(area, 0.15, 0.50), screen.picture)
        _draw_bars(painter, _band(area, 0.52 if screen.picture else 0.18, 0.95), screen.bars)
    elif screen.gauge:
        # The picture stays where it is without a gauge, so that the eyes need not move.
        if screen.picture:
            _draw_cue_picture(painter, area, area, screen.picture, screen.picture_place)
        _draw_cue_text(painter, area, _band(area, 0.01, 0.13), 0.05, screen)
    else:
        _draw_cue(painter, area, screen)
    if screen.nearness is not None:
        _draw_nearness(painter, _band(area, 0.94, 0.97), screen.nearness)


def _band(area: QRectF, top: float, bottom: float) -> QRectF:
    """Return what lies between two shares of the area's height, less a margin at each side."""
    return QRectF(
        area.left() + 0.07 * area.width(),
        area.top() + top * area.height(),
        0.86 * area.width(),
        (bottom - top) * area.height(),
    )


def _draw_cue(painter: QPainter, area: QRectF, screen: Screen) -> None:
    """Draw a picture above a text above the keys to answer with. Any of them may be missing.

    Once the picture or the text has a position, the other lies where it would if it were alone.
    """
    cue_bottom = 0.66 if screen.choices else 1.0
    is_positioned = any(
        place and place.position for place in (screen.picture_place, screen.text_place)
    )
    is_stacked = bool(screen.picture and screen.text) and not is_positioned
    if screen.picture:
        usual_box = _band(area, 0.04, 0.55 * cue_bottom) if is_stacked else area
        _draw_cue_picture(painter, area, usual_box, screen.picture, screen.picture_place)

    text_top = 0.58 * cue_bottom if is_stacked else 0.08
    text_bottom = cue_bottom if screen.choices else cue_bottom - 0.08
    font_share = 0.16 if len(screen.text) <= _LONGEST_LARGE_TEXT else 0.06
    _draw_cue_text(painter, area, _band(area, text_top, text_bottom), font_share, screen)
    _draw_choices(painter, _band(area, 0.70, 0.95), screen.choices)


def _draw_cue_picture(
    painter: QPainter, area: QRectF, usual_box: QRectF, path: Path, place: Place | None
) -> None:
    """Draw a screen's picture. Any part of it that passes the screen's edge is cut off."""
    place = place or Place()
    box = QRectF(usual_box)
    if place.size:
        box.setSize(QSizeF(area.width(), place.size * area.height()))
    box.moveCenter(_point_at(area, place.position) if place.position else usual_box.center())
    painter.save()
    painter.setClipRect(area, Qt.ClipOperation.IntersectClip)
    _draw_picture(painter, box, path)
    painter.restore()


def _draw_cue_text(
    painter: QPainter, area: QRectF, usual_box: QRectF, usual_size: float, screen: Screen
) -> None:
    """Draw a screen's text. One with a position has the room that is left around that point."""
    place = screen.text_place or Place()
    box = usual_box
    if place.position:
        x, y = place.position
        box = QRectF(0, 0, (1 - 2 * abs(x)) * area.width(), (1 - 2 * abs(y)) * area.height())
        box.moveCenter(_point_at(area, place.position))
    _draw_text(painter, box, screen.text, (place.size or usual_size) * area.height())


def _point_at(area: QRectF, position: tuple[float, float]) -> QPointF:
    x, y = position
    return area.center() + QPointF(x * area.width(), -y * area.height())


def _draw_picture(painter: QPainter, place: QRectF, path: Path) -> None:
    device_size = (place.size() * painter.device().devicePixelRatioF()).toSize()
    image = fitted_picture(path, device_size)
    target = QRectF(place.topLeft(), QSizeF(image.size()).scaled(place.size(), _KEEP_SHAPE))
    target.moveCenter(place.center())
    painter.drawImage(target, image)


def _draw_text(
    painter: QPainter, place: QRectF, text: str, size_px: float, colour: QColor = _INK
) -> None:
    """Draw centred text at `size_px`, or smaller if that does not fit."""
    if not text:
        return
    font = QFont(painter.font())
    while True:
        font.setPixelSize(max(round(size_px), 1))
        needed = QFontMetricsF(font).boundingRect(place, _CENTRED, text)
        fits = needed.width() <= place.width() and needed.height() <= place.height()
        if fits or size_px < _SMALLEST_FONT_PIXELS:
            break
        size_px *= 0.9
    painter.setFont(font)
    painter.setPen(colour)
    painter.drawText(place, _CENTRED, text)


def _draw_choices(painter: QPainter, place: QRectF, choices: tuple[tuple[str, str], ...]) -> None:
    """Draw a row of key caps, each above the words for the answer that it gives."""
    width = min(place.width() / max(len(choices), 1), 2 * place.height())
    cap_height = min(0.42 * place.height(), 0.8 * width)
    for index, (key, words) in enumerate(choices):
        middle = place.center().x() + (index - (len(choices) - 1) / 2) * width
        is_space = key == "space"  # It is drawn as a wide blank key, which suits any language.
        cap_width = 4 * cap_height if is_space else cap_height
        cap = QRectF(middle - cap_width / 2, place.top(), cap_width, cap_height)
        painter.setPen(QPen(_INK, cap_height / 30))
        painter.drawRoundedRect(cap, cap_height / 7, cap_height / 7)
        if not is_space:
            _draw_text(painter, cap, key_cap(key), 0.55 * cap_height)
        words_top = cap.bottom() + cap_height / 8
        below = QRectF(middle - width / 2, words_top, width, place.height() - 1.2 * cap_height)
        _draw_text(painter, below, words, 0.4 * cap_height)


def _draw_bars(
    painter: QPainter, place: QRectF, bars: tuple[tuple[str, float | None], ...]
) -> None:
    """Draw upright bars, each filled to its share, above their names. A lost one is striped."""
    width = place.width() / len(bars)
    names_height = 0.07 * place.width()
    height = place.height() - min(names_height, place.height() / 4)
    for index, (name, share) in enumerate(bars):
        left = place.left() + index * width
        track = QRectF(left + width / 4, place.top(), width / 2, height)
        below = QRectF(left, track.bottom(), width, place.height() - height)
        name_size_px = 0.4 * names_height
        if share is None or math.isnan(share):
            painter.fillRect(track, lost_brush(width / 20))
            _draw_text(painter, below, name, name_size_px, _DIM)
            continue
        empty_share = 1 - min(max(share, 0), 1)
        painter.fillRect(track, _EMPTY_BAR)
        painter.fillRect(track.adjusted(0, height * empty_share, 0, 0), _MARKED)
        _draw_text(painter, below, name, name_size_px)


def _draw_nearness(painter: QPainter, track: QRectF, nearness: float) -> None:
    """Draw a bar that fills from the left as the switch comes near to firing."""
    painter.fillRect(track, _EMPTY_BAR)
    painter.fillRect(track.adjusted(0, 0, -track.width() * (1 - nearness), 0), _MARKED)


def _draw_grid(painter: QPainter, place: QRectF, screen: Screen) -> None:
    """Draw a speller's characters: dim, or bright where lit, with a frame around the target."""
    n_columns = len(screen.grid[0])
    height = place.height() / len(screen.grid)
    width = min(place.width() / n_columns, 1.4 * height)
    font = QFont(painter.font())
    font.setPixelSize(max(round(0.6 * min(width, height)), 1))
    font.setBold(True)
    painter.setFont(font)
    for index, character in enumerate("".join(screen.grid)):
        row, column = divmod(index, n_columns)
        left = place.center().x() + (column - n_columns / 2) * width
        cell = QRectF(left, place.top() + row * height, width, height)
        if index == screen.target:
            frame = cell.adjusted(width / 8, 2, -width / 8, -2)
            painter.setPen(QPen(_MARKED, height / 25))
            painter.drawRoundedRect(frame, height / 8, height / 8)
        else:
            painter.setPen(_INK if index in screen.lit else _DIM)
        painter.drawText(cell, _CENTRED, character)
