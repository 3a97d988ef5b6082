"""The difference between two frames, as a frame that can be drawn and measured like any other."""

import moderngl

from ...core.encoding import Encoding
from ...core.frame import CHANNELS, DataRange, RawFrame
from ...gpu.device import Gpu, read_texture
from ..source_stage import SourceStage, TextureFrame
from ..values import unit_nits


class Difference:
    """A subtractor of frames, at the first one's own size so that no noise is averaged away."""

    def __init__(self, gpu: Gpu) -> None:
        self._gpu, self._stage, self._pool = gpu, SourceStage(gpu), gpu.new_pool()
        self._last: tuple[RawFrame, RawFrame, TextureFrame] | None = None
        self._largest: float | None = None

    def between(self, frame: RawFrame, reference: RawFrame) -> TextureFrame:
        """The absolute difference, in a texture that is good until the next pair."""
        if self._last and self._last[:2] == (frame, reference):
            return self._last[2]
        self._pool.recycle()
        size, unit = frame.upright_size, unit_nits(frame)

        def light(each: RawFrame) -> moderngl.Texture:
            texture = self._pool.take(size)
            self._stage.load(each)
            self._gpu.draw("source/light.frag", texture, self._stage.native_light())
            return texture

        both = {"u_frame": light(frame), "u_reference": light(reference)}
        texture = self._pool.take(size)
        self._gpu.draw("inspection/difference.frag", texture, u_unit_nits=unit, **both)
        span, (width, height) = frame.data_range, frame.display_size
        difference = TextureFrame(
            texture=texture,
            encoding=Encoding(nits_per_unit=unit),
            calibrated=frame.calibrated,
            pts_seconds=frame.pts_seconds,
            pixel_aspect=width * size[1] / (height * size[0]),
            data_range=span and DataRange(0.0, span.high - span.low),
            channel=frame.channel,
        )
        self._last, self._largest = (frame, reference, difference), None
        return difference

    def largest(self) -> float | None:
        """The last pair's largest difference in the channels on show. It waits for the GPU."""
        if self._last and self._largest is None:
            frame, reference, difference = self._last
            values = read_texture(difference.texture)
            shown = values[..., : 3 + (frame.has_alpha and reference.has_alpha)]
            if frame.channel:
                shown = values[..., CHANNELS.index(frame.channel)]
            self._largest = float(shown.max())
        return self._largest

    def release(self) -> None:
        """Free the textures. `between` may still be called afterwards."""
        if self._last:
            self._stage.release()
            self._pool.release()
            self._stage, self._last, self._largest = SourceStage(self._gpu), None, None
