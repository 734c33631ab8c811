"""The two kinds of window that cues are put up in, which differ in how well they know when."""

from collections.abc import Callable

from PySide6.QtCore import QCoreApplication, QEvent, QPoint, QRect, Qt
from PySide6.QtGui import (
    QOffscreenSurface,
    QOpenGLContext,
    QPaintDeviceWindow,
    QPainter,
    QPaintEvent,
    QRasterWindow,
)
from PySide6.QtOpenGL import QOpenGLWindow

_GL_RENDERER = 0x1F01
"""OpenGL's constant with which to ask for the name of the renderer."""
_RENDERERS_IN_SOFTWARE = ("llvmpipe", "softpipe", "swrast", "software", "basic render")
"""Words in the name of a renderer that is no graphics card."""

Draw = Callable[[QPaintDeviceWindow, QRect], None]
"""A function that draws a part of a window."""


class FlushedWindow(QRasterWindow):
    """The window for a computer with no graphics card.

    The best that it knows is when a picture went to the system. Its owner sets `draw`.
    """

    draw: Draw

    def paintEvent(self, event: QPaintEvent) -> None:
        self.draw(self, event.rect())

    def present(self) -> None:
        """Draw now, and return once the picture has gone to the system."""
        self.present_part(QRect(QPoint(), self.size()))

    def present_part(self, part: QRect) -> None:
        """Draw a part now, and send only that to the system."""
        self.update(part)
        QCoreApplication.sendEvent(self, QEvent(QEvent.Type.UpdateRequest))


class SwappedWindow(QOpenGLWindow):
    """The window for a graphics card, which knows when its buffers swap. Its owner sets `draw`."""

    draw: Draw

    def paintGL(self) -> None:
        self.draw(self, QRect(QPoint(), self.size()))  # A swap leaves nothing of the last picture.

    def present(self) -> None:
        """Draw now, and return once the buffers have swapped, at the screen's next refresh.

        A driver may only queue the swap, and `glFinish` need not wait for that. But it must wait
        for drawing, and nothing can be drawn into the new back buffer until the swap has freed it.
        The pixel that is drawn there is never seen, since the next picture covers it.
        """
        self.present_part(QRect(QPoint(), self.size()))
        if self.isValid():
            self.makeCurrent()
            with QPainter(self) as painter:
                painter.fillRect(0, 0, 1, 1, Qt.GlobalColor.black)
            self.context().functions().glFinish()

    def present_part(self, part: QRect) -> None:
        """Draw now, and ask for a swap without waiting for it, which would hold up the console."""
        self.update(part)
        QCoreApplication.sendEvent(self, QEvent(QEvent.Type.UpdateRequest))


def has_graphics_card() -> bool:
    """Return whether OpenGL works, and is more than an imitation in software."""
    context = QOpenGLContext()
    surface = QOffscreenSurface()
    surface.create()
    if not (context.create() and context.makeCurrent(surface)):
        return False
    renderer = str(context.functions().glGetString(_GL_RENDERER)).casefold()
    context.doneCurrent()
    return not any(word in renderer for word in _RENDERERS_IN_SOFTWARE)
