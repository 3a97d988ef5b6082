"""Puts a frame's planes on the GPU, and offers them to later passes as light."""

import logging
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..core.encoding import Curve
from ..core.frame import ProceduralFrame, RawFrame, Size
from ..gpu.device import NUMPY_TYPES, Gpu
from ..gpu.resample import resample
from ..gpu.snippet import ShaderSnippet, Unfiltered, Uniform
from .deband import deband
from .decoding import chroma_window, decoding
from .dolby_vision import reshaping

_log = logging.getLogger(__name__)

_TEXTURE_TYPES = {np.dtype(numpy_type): name for name, numpy_type in NUMPY_TYPES.items()}
_MOST_COPIED_PIXELS = 1 << 26
_WORD_BITS = {"f1": 8, "nu2": 16}


@dataclass(frozen=True, eq=False, kw_only=True)
class TextureFrame(RawFrame):
    """A frame that is on the GPU already, in textures that stay their owner's."""

    planes: tuple[NDArray[Any], ...] = ()
    texture: moderngl.Texture
    """Read as floats, whatever its format."""
    depth_texture: moderngl.Texture | None = None

    @property
    def stored_size(self) -> Size:
        return self.texture.size


class _Wanted(NamedTuple):
    size: Size
    draft: bool
    deband_codes: float


class SourceStage:
    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._uploads = gpu.new_pool()
        self._derived = gpu.new_pool()
        self._planes: list[moderngl.Texture] = []
        self._curve: tuple[Curve, moderngl.Texture] | None = None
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
        self._uploads.recycle()
        self._light = None
        self._frame = frame
        self._sdr_loaded = False
        if self._sdr_stage and not frame.gain_map:
            self._sdr_stage.release()
            self._sdr_stage = None
        if isinstance(frame, TextureFrame):
            self._planes = [frame.texture]
        else:
            step = -(-max(frame.stored_size) // self._gpu.max_side)
            if step > 1:
                _log.warning(
                    "the picture is larger than this graphics driver's textures; "
                    f"only one pixel in {step} each way is used"
                )
            self._planes = [self._upload(plane[::step, ::step]) for plane in frame.planes]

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
        """The same at the frame's own pixels, at no cost; good for `source_light` only."""
        if isinstance(self.frame, ProceduralFrame):
            return self._light[1] if self._light else self.light(self.frame.size)
        return self._upright(self._planes, draft=False)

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
            dtype = "f4" if size[0] * size[1] <= _MOST_COPIED_PIXELS else "f2"
            self._sdr_light = self._derived.take(size, 4, dtype)
            self._gpu.draw("source/light.frag", self._sdr_light, light)
        return self._sdr_light

    def release(self) -> None:
        self._uploads.release()
        self._derived.release()
        if self._curve is not None:
            self._gpu.destroy_texture(self._curve[1])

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
        floats = self._word_bits is None
        draft = draft and not floats
        planes = self._interleaved() if self._subsampled else self._planes
        if deband_codes and self._word_bits:
            stored = self._from_planes(planes, draft=False)
            planes = [self._derived.take(planes[0].size)]
            deband(self._gpu, stored, planes[0], frame.encoding, self._word_bits, deband_codes)
        snippet = self._upright(planes if draft else self._scaled(planes, size), draft=draft)
        # Repairing floats once lets later passes filter them. A 16K panorama has no room for that.
        if floats and size[0] * size[1] <= _MOST_COPIED_PIXELS:
            return self._written("source/light.frag", size, snippet)
        return snippet

    def _written(self, shader: str, size: Size, snippet: ShaderSnippet) -> ShaderSnippet:
        texture = self._derived.take(size)
        self._gpu.draw(shader, texture, snippet)
        return ShaderSnippet(LIGHT_TEXTURE=True, u_light=texture)

    def _interleaved(self) -> list[moderngl.Texture]:
        if len(self._planes) < 3:
            return self._planes
        luma, cb, cr = self._planes
        chroma = self._derived.take(cb.size, 2, cb.dtype)
        self._gpu.draw("source/interleave.frag", chroma, u_cb=Unfiltered(cb), u_cr=Unfiltered(cr))
        return [luma, chroma]

    def _scaled(self, planes: list[moderngl.Texture], upright: Size) -> list[moderngl.Texture]:
        """Planes are scaled as they are stored, so that only the result has to be decoded."""
        width, height = upright[::-1] if self.frame.orientation.transpose else upright
        scaled = []
        for index, plane in enumerate(planes):
            size = (width, height)
            if index and self._subsampled:
                size = (min(plane.width, width), min(plane.height, height))
            scaled.append(
                resample(self._gpu, plane, size, self._derived, repair=self._word_bits is None)
            )
        return scaled

    @property
    def _subsampled(self) -> bool:
        return len(self._planes) > 1 and self.frame.encoding.subsampling != (1, 1)

    @property
    def _word_bits(self) -> int | None:
        if isinstance(self.frame, TextureFrame):
            return None
        return _WORD_BITS.get(self._planes[0].dtype)

    def _upright(self, planes: list[moderngl.Texture], *, draft: bool) -> ShaderSnippet:
        return ShaderSnippet(self._from_planes(planes, draft=draft), self._orientation())

    def _from_planes(self, planes: list[moderngl.Texture], *, draft: bool) -> ShaderSnippet:
        frame = self.frame
        encoding = frame.encoding
        gray = len(self._planes) == 1 and self._planes[0].components == 1
        snippet = ShaderSnippet(
            decoding(encoding, self._word_bits, gray=gray),
            PLANES=len(planes),
            CHROMA_WINDOW=self._subsampled
            and chroma_window(encoding, frame.stored_size, frame.planes[1].shape[1::-1]),
            REPAIR=self._word_bits is None,
            DRAFT=draft,
            u_unfiltered_plane0=Unfiltered(planes[0]),
        )
        for index, plane in enumerate(planes):
            snippet.uniforms[f"u_plane{index}"] = plane
        if isinstance(encoding.transfer, Curve):
            snippet.uniforms["u_curve"] = self._curve_texture(encoding.transfer)
        return (
            ShaderSnippet(snippet, reshaping(encoding.dolby_vision))
            if encoding.dolby_vision
            else snippet
        )

    def _orientation(self) -> ShaderSnippet:
        transpose, flip_x, flip_y = self.frame.orientation
        return ShaderSnippet(TRANSPOSE=bool(transpose), FLIP_X=bool(flip_x), FLIP_Y=bool(flip_y))

    def _upload(self, plane: NDArray[Any]) -> moderngl.Texture:
        height, width = plane.shape[:2]
        components = plane.shape[2] if plane.ndim == 3 else 1
        texture = self._uploads.take((width, height), components, _TEXTURE_TYPES[plane.dtype])
        texture.write(np.ascontiguousarray(plane))
        return texture

    def _curve_texture(self, curve: Curve) -> moderngl.Texture:
        if self._curve is None or self._curve[0] is not curve:
            if self._curve is not None:
                self._gpu.destroy_texture(self._curve[1])
            self._curve = curve, self._gpu.create_texture((len(curve.table), 1), 3)
            self._curve[1].write(np.ascontiguousarray(curve.table, np.float32))
        return self._curve[1]
