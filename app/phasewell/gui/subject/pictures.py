"""A protocol's pictures, read ahead of time and kept, so that no cue waits for its file."""

from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QGuiApplication, QImage

from phasewell.errors import UserError, listing
from phasewell.experiment.picture_files import Caveat, Picture, Size, read_picture
from phasewell.messages import Message

_MOST_KEPT_BYTES = 1 << 30
"""That is 170 pictures which fill a screen of 1920 x 1080, and more of smaller ones."""
_MOST_NAMED = 12
"""How many pictures one warning names."""

_kept: dict[Path, Picture] = {}


def prepare_pictures(paths: Iterable[Path]) -> list[Message]:
    """Read every picture, and return warnings about any that are not shown just as a viewer would.

    Raises `UserError` for one that cannot be drawn.
    """
    _kept.clear()
    _fitted.cache_clear()
    caveats_by_path = {path: _picture(path).caveats for path in sorted(paths)}
    warnings = []
    for caveat in Caveat:
        names = [path.name for path, caveats in caveats_by_path.items() if caveat in caveats]
        if names:
            warnings.append(_warning(caveat, listing(names, most=_MOST_NAMED)))
    if n_not_kept := len(caveats_by_path) - len(_kept):
        warnings.append(
            Message(
                "There is no room in memory for {count} of the pictures. Each of those is read "
                "just before its cue, which may then be late. Save them with fewer pixels.",
                count=n_not_kept,
            )
        )
    return warnings


def fitted_picture(path: Path, size: QSize) -> QImage:
    """Return a file's picture, scaled to fit `size`. It is null if the file cannot be drawn."""
    return _fitted(path, max(size.width(), 1), max(size.height(), 1))


@lru_cache(maxsize=32)
def _fitted(path: Path, width: int, height: int) -> QImage:
    try:
        pixels = _picture(path).pixels
    except UserError:
        return QImage()
    n_rows, n_columns, _ = pixels.shape
    image = QImage(pixels.data, n_columns, n_rows, pixels.strides[0], QImage.Format.Format_RGB888)
    return image.convertToFormat(QImage.Format.Format_RGB32).scaled(
        width,
        height,
        Qt.AspectRatioMode.KeepAspectRatio,
        Qt.TransformationMode.SmoothTransformation,
    )


def _picture(path: Path) -> Picture:
    """Return a picture at the size of the largest monitor, and keep it if there is room."""
    if path in _kept:
        return _kept[path]
    picture = read_picture(path, _largest_monitor())
    n_bytes = sum(other.pixels.nbytes for other in [picture, *_kept.values()])
    if n_bytes <= _MOST_KEPT_BYTES:
        _kept[path] = picture
    return picture


def _largest_monitor() -> Size:
    sizes = [monitor.size() * monitor.devicePixelRatio() for monitor in QGuiApplication.screens()]
    return max(size.width() for size in sizes), max(size.height() for size in sizes)


def _warning(caveat: Caveat, names: str) -> Message:
    match caveat:
        case Caveat.OWN_GROUND:
            return Message(
                "These transparent pictures would be lost on the black screen, so they are shown "
                "on white or grey: {names}. To choose the ground yourself, save them with one.",
                names=names,
            )
        case Caveat.BLANK:
            return Message("These pictures have nothing in them to see: {names}.", names=names)
        case Caveat.ANIMATED:
            return Message(
                "These pictures are animated, but are shown standing still: {names}.", names=names
            )
        case Caveat.LACKS_PARTS:
            return Message(
                "These drawings link to a picture that is not there, or have text of a kind that "
                "may not be drawn: {names}. Look at them in the preview, or save them as PNG.",
                names=names,
            )
