"""A Qt host: python examples/qt_host.py [SCREENSHOT.png]

It needs PySide6. A slider sets the exposure, and a button moves the view to a window of its own.
"""

import sys

from chart import HEIGHT, WIDTH, chart_nits
from PySide6.QtCore import Qt
from PySide6.QtGui import QSurfaceFormat
from PySide6.QtOpenGL import QOpenGLTexture
from PySide6.QtOpenGLWidgets import QOpenGLWidget
from PySide6.QtWidgets import QApplication, QPushButton, QSlider, QVBoxLayout, QWidget

import hdrplay


class HdrView(QOpenGLWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(WIDTH, HEIGHT)
        self._mapper: hdrplay.ToneMapper | None = None
        self._stops = 0.0

    def initializeGL(self) -> None:
        """Qt calls this again, with a new context, when the widget moves to another window."""
        self._texture = QOpenGLTexture(QOpenGLTexture.Target.Target2D)
        self._texture.setFormat(QOpenGLTexture.TextureFormat.RGB32F)
        self._texture.setSize(WIDTH, HEIGHT)
        self._texture.allocateStorage()
        layout = QOpenGLTexture.PixelFormat.RGB, QOpenGLTexture.PixelType.Float32
        self._texture.setData(*layout, chart_nits().tobytes())
        self._mapper = hdrplay.ToneMapper(None, nits_per_unit=1.0, alpha="opaque")
        self.context().aboutToBeDestroyed.connect(self.release)

    def paintGL(self) -> None:
        assert self._mapper is not None
        self._mapper.configure(exposure=self._stops)
        # The widget is drawn into a framebuffer of Qt's. Framebuffer 0 would leave it black.
        self._mapper.render(self._texture.textureId(), self.defaultFramebufferObject())

    def release(self) -> None:
        if self._mapper is not None:
            self.makeCurrent()
            self._mapper.release()
            self._texture.destroy()
            self.doneCurrent()
            self._mapper = None

    def set_exposure(self, tenths: int) -> None:
        self._stops = tenths / 10
        self.update()


def main(screenshot: str | None = None) -> None:
    surface = QSurfaceFormat()
    surface.setVersion(3, 3)
    surface.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    QSurfaceFormat.setDefaultFormat(surface)
    application = QApplication(sys.argv)

    window, other_window, view = QWidget(), QWidget(), HdrView()
    slider, button = QSlider(Qt.Orientation.Horizontal), QPushButton("Detach")
    slider.setRange(-40, 40)
    slider.valueChanged.connect(view.set_exposure)
    layout, other_layout = QVBoxLayout(window), QVBoxLayout(other_window)
    for widget in (view, slider, button):
        layout.addWidget(widget)

    def detach() -> None:
        other_layout.addWidget(view)
        other_window.show()

    button.clicked.connect(detach)
    window.show()
    if screenshot:
        view.grabFramebuffer()
        button.click()
        view.grabFramebuffer().save(screenshot)
    else:
        application.exec()
    view.release()


if __name__ == "__main__":
    main(*sys.argv[1:2])
