"""Puts a frame's planes on the GPU, and offers them to later passes as light."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..core.encoding import Curve
from ..core.frame import ProceduralFrame, RawFrame, Size
from ..gpu.device import Gpu
from ..gpu.snippet import ShaderSnippet, Unfiltered, Uniform
from ..gpu.upload import Uploader
from .deband import deband
from .decoding import decoding
from .dolby_vision import polynomials, reshaping
from .planes import MAX_COPIED_PIXELS, Planes


@dataclass(frozen=True, eq=False, kw_only=True)
class TextureFrame(RawFrame):
    """A frame that is on the GPU already, in textures that stay their owner's."""

    planes: tuple[NDArray[Any], ...] = ()
    texture: moderngl.Texture
    """The picture, which is read as floats whatever its format."""
    depth_texture: moderngl.Texture | None = None

    @property
    def stored_size(self) -> Size:
        return self.texture.size


class _Wanted(NamedTuple):
    size: Size
    draft: bool
    deband_codes: float


class SourceStage:
    """The first stage: `load` a frame, then ask for its `light` or `depth` at any size."""

    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._uploader = Uploader(gpu)
        self._derived = gpu.new_pool()
        self._planes: Planes
        self._decoding = ShaderSnippet()
        self._light: tuple[_Wanted, ShaderSnippet] | None = None
        self._frame: RawFrame | None = None
        self._sdr_stage: SourceStage | None = None
        self._sdr_loaded = False
        self._sdr_light: moderngl.Texture | None = None

    @property
    def frame(self) -> RawFrame:
        if self._frame is None:
            raise RuntimeError("no frame has been loaded")
        return self._frame

    def load(self, frame: RawFrame) -> None:
        self._uploader.recycle()
        self._light = None
        self._frame = frame
        self._sdr_loaded = False
        if self._sdr_stage and not frame.gain_map:
            self._sdr_stage.release()
            self._sdr_stage = None
        texture = frame.texture if isinstance(frame, TextureFrame) else None
        self._planes = Planes(self._gpu, self._uploader, self._derived, frame, texture)
        if not isinstance(frame, ProceduralFrame):
            self._decoding = self._uploaded_decoding()

    def light(self, size: Size, *, draft: bool = False, deband_codes: float = 0.0) -> ShaderSnippet:
        """The upright picture at `size`, for `source/light.glsl`. A draft may alias.

        Steps of up to `deband_codes` in gradients are smoothed away, if the samples are codes.
        """
        wanted = _Wanted(size, draft, deband_codes)
        if self._light is None or self._light[0] != wanted:
            self._derived.recycle()
            self._sdr_light = None
            self._light = wanted, self._prepare(*wanted)
        return self._light[1]

    def native_light(self) -> ShaderSnippet:
        """The light at the frame's own size, with no pass. Only `source_light` may read it."""
        if isinstance(self.frame, ProceduralFrame):
            return self._light[1] if self._light else self.light(self.frame.size)
        planes = self._planes
        return self._upright(planes.snippet(planes.stored(), repair=planes.needs_repair))

    def sdr_rendition(self) -> moderngl.Texture:
        """A gain-map photo's SDR picture, made as the last `light` was, with white at 1."""
        gain_map = self.frame.gain_map
        if gain_map is None or self._light is None:
            raise RuntimeError("no gain-map photo is being drawn")
        if self._sdr_light is None:
            stage = self._sdr_stage = self._sdr_stage or SourceStage(self._gpu)
            if not self._sdr_loaded:
                planes, encoding = gain_map.sdr_planes, gain_map.sdr_encoding
                stage.load(replace(self.frame, planes=planes, encoding=encoding, gain_map=None))
                self._sdr_loaded = True
            size, draft, deband_codes = self._light[0]
            light = stage.light(size, draft=draft, deband_codes=deband_codes)
            dtype = "f4" if size[0] * size[1] <= MAX_COPIED_PIXELS else "f2"
            self._sdr_light = self._derived.take(size, 4, dtype)
            self._gpu.draw("source/light.frag", self._sdr_light, light)
        return self._sdr_light

    def release(self) -> None:
        self._uploader.release()
        self._derived.release()

    def depth(self, size: Size) -> moderngl.Texture | None:
        frame = self.frame
        stored: Uniform | None = None
        channel = 0
        if isinstance(frame, TextureFrame):
            stored = frame.depth_texture
        elif isinstance(frame, ProceduralFrame):
            stored, channel = self.native_light().uniforms["u_light"], 3
        elif frame.depth is not None:
            stored = self._gpu.temporaries.take(frame.depth.shape[::-1], 1)
            stored.write(np.ascontiguousarray(frame.depth, np.float32))
            if stored.size == size and not any(frame.orientation):
                return stored
        if stored is None:
            return None
        return self._gpu.compute(
            "source/depth.frag",
            size,
            self._orientation(),
            components=1,
            CHANNEL=channel,
            u_depth=stored,
        )

    def _prepare(self, size: Size, draft: bool, deband_codes: float) -> ShaderSnippet:
        frame = self.frame
        if isinstance(frame, ProceduralFrame):
            return self._written(
                frame.shader, size, ShaderSnippet(u_time=frame.pts_seconds, u_size=size)
            )
        stored_size = size[::-1] if frame.orientation.transpose else size
        snippet = self._upright(self._samples(stored_size, draft, deband_codes))
        # Repairing floats once lets later passes filter them.
        if self._planes.word_bits is None and size[0] * size[1] <= MAX_COPIED_PIXELS:
            return self._written("source/light.frag", size, snippet)
        return snippet

    def _samples(self, size: Size, draft: bool, deband_codes: float) -> ShaderSnippet:
        """The planes at `size`, debanded if asked, as a snippet for `source/planes.glsl`."""
        planes, word_bits = self._planes, self._planes.word_bits
        draft = draft and word_bits is not None
        if deband_codes and word_bits:
            banded = planes.interleaved()
            stored = ShaderSnippet(self._decoding, planes.snippet(banded, repair=False))
            textures = [self._derived.take(banded[0].size)]
            deband(self._gpu, stored, textures[0], self.frame.encoding, word_bits, deband_codes)
        elif planes.shrinks_packed(size) and not draft:
            return planes.shrunk(size)
        else:
            textures = planes.interleaved()
        scaled = textures if draft else planes.scaled(textures, size)
        return planes.snippet(scaled, repair=planes.needs_repair, draft=draft)

    def _written(self, shader: str, size: Size, snippet: ShaderSnippet) -> ShaderSnippet:
        """Draw light into a texture, and return the snippet that reads it from there."""
        texture = self._derived.take(size)
        self._gpu.draw(shader, texture, snippet)
        return ShaderSnippet(
            LIGHT_TEXTURE=True, u_light=texture, u_unfiltered_light=Unfiltered(texture)
        )

    def _upright(self, samples: ShaderSnippet) -> ShaderSnippet:
        return ShaderSnippet(self._decoding, samples, self._orientation())

    def _uploaded_decoding(self) -> ShaderSnippet:
        encoding, planes, upload = self.frame.encoding, self._planes, self._uploader.upload
        snippet = decoding(encoding, planes.word_bits, gray=planes.is_gray)
        if isinstance(curve := encoding.transfer, Curve):
            snippet = ShaderSnippet(snippet, u_curve=upload(curve.table[None].astype(np.float32)))
        if dolby := encoding.dolby_vision:
            table = Unfiltered(upload(polynomials(dolby)))
            snippet = ShaderSnippet(snippet, reshaping(dolby), u_dolby_polynomials=table)
        return snippet

    def _orientation(self) -> ShaderSnippet:
        transpose, flip_x, flip_y = self.frame.orientation
        return ShaderSnippet(TRANSPOSE=bool(transpose), FLIP_X=bool(flip_x), FLIP_Y=bool(flip_y))
