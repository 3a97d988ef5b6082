"""Text and controls on an HDR surface: drawn as sRGB on a clear layer, which is then laid over."""

import moderngl

from ..core.display import Display
from ..core.frame import Size
from ..gpu.device import Gpu, Region
from ..pipeline.target import surface_snippet


class OverlayLayer:
    def __init__(self, gpu: Gpu) -> None:
        self._gpu, self._pool = gpu, gpu.new_pool()
        self._texture: moderngl.Texture | None = None

    @property
    def framebuffer(self) -> moderngl.Framebuffer | None:
        """While it is open."""
        return self._gpu.framebuffer(self._texture) if self._texture else None

    def open(self, size: Size) -> moderngl.Framebuffer:
        """It must be closed. What is blended into it must add alpha up, to be premultiplied."""
        self._texture = self._pool.take(size, 4, "f1")
        framebuffer = self._gpu.framebuffer(self._texture)
        framebuffer.clear(0.0, 0.0, 0.0, 0.0)
        return framebuffer

    def close(self) -> None:
        self._pool.recycle()
        self._texture = None

    def lay_over(
        self, picture: moderngl.Texture | None, framebuffer: moderngl.Framebuffer, display: Display
    ) -> None:
        """Fill `framebuffer`. With no `picture`, the layer must be opaque."""
        assert self._texture is not None
        self._gpu.draw(
            "ui/overlay_layer.frag",
            Region(framebuffer, (0, 0, *self._texture.size)),
            surface_snippet(display),
            u_picture=picture or self._texture,
            u_layer=self._texture,
        )
