"""LUTs and OpenColorIO views on the GPU."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..analysis.frame_context import FrameContext
from ..analysis.parameters import DISPLAY_PRIMARIES
from ..color.cube import CubeLut, LutTable
from ..color.ocio import OcioView
from ..color.primaries import PRIMARIES, conversion
from ..core.encoding import BT709
from ..gpu.device import Gpu
from ..gpu.glsl import GeneratedGlsl
from ..gpu.snippet import ShaderSnippet, matrix_define
from ..operators.operator import Operator
from .values import unit_nits

_Look = TypeVar("_Look", CubeLut, OcioView)

_CURVE_ROW = 1024
"""A 1D LUT is folded into rows of this length, since it may be longer than any texture."""
_MAX_KEPT = 4
"""A LUT and a view on each side of a wipe."""


class Looks:
    """A cache of the textures of the LUTs and views that were used last."""

    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._kept: dict[CubeLut | OcioView, ShaderSnippet] = {}

    def lut(self, lut: CubeLut) -> ShaderSnippet:
        """The snippet that applies a LUT in `output/picture.glsl`."""
        return self._uploaded(lut, self._upload_lut)

    def operator(self, view: OcioView) -> Operator:
        """An OpenColorIO view, as an operator."""
        prepare = partial(self._prepare_view, view)
        return Operator(name="ocio", summary=view.view, prepare=prepare, sparse_base_level=True)

    def release(self) -> None:
        while self._kept:
            self._forget_oldest()

    def _prepare_view(self, view: OcioView, context: FrameContext) -> ShaderSnippet:
        encoding = context.frame.encoding
        scene = BT709 if view.takes_rec709 else encoding.primaries
        # On an HDR display the parameter gives the screen's gamut, and says nothing of the view.
        named = PRIMARIES[context.values.choice(DISPLAY_PRIMARIES)]
        display = BT709 if context.display.is_hdr else named
        return ShaderSnippet(
            self._uploaded(view, self._upload_view),
            OPERATOR="looks/ocio.glsl",
            CLIP_GAMUT=True,
            TO_SCENE=matrix_define(conversion(BT709, scene)),
            FROM_VIEW=matrix_define(conversion(display)),
            u_gain=context.exposure / unit_nits(context.frame),
        )

    def _uploaded(self, look: _Look, upload: Callable[[_Look], ShaderSnippet]) -> ShaderSnippet:
        self._kept[look] = self._kept.pop(look) if look in self._kept else upload(look)
        if len(self._kept) > _MAX_KEPT:
            self._forget_oldest()
        return self._kept[look]

    def _forget_oldest(self) -> None:
        for value in self._kept.pop(next(iter(self._kept))).uniforms.values():
            if isinstance(value, moderngl.Texture | moderngl.Texture3D):
                value.release()

    def _upload_lut(self, lut: CubeLut) -> ShaderSnippet:
        snippet = ShaderSnippet(LUT=True, IN_GAMUT_ALREADY=False)
        if curves := lut.curves:
            count = len(curves.values)
            rows = np.resize(curves.values, (-(-count // _CURVE_ROW), _CURVE_ROW, 3))
            snippet = ShaderSnippet(
                snippet,
                _domain("curves", curves),
                LUT_CURVES=True,
                u_lut_curves=self._texture(rows),
                u_lut_curves_last=count - 1,
            )
        if lattice := lut.lattice:
            snippet = ShaderSnippet(
                snippet,
                _domain("lattice", lattice),
                LUT_LATTICE=True,
                u_lut_lattice=self._texture(lattice.values),
            )
        return snippet

    def _upload_view(self, view: OcioView) -> ShaderSnippet:
        samplers = {
            table.sampler: self._texture(table.values, filtered=table.filtered)
            for table in view.tables
        }
        return ShaderSnippet(OCIO_VIEW=GeneratedGlsl(view.glsl), **samplers)

    def _texture(self, values: NDArray[np.float32], *, filtered: bool = False) -> Any:
        context = self._gpu.context
        create: Any = context.texture3d if values.ndim == 4 else context.texture
        texture = create(values.shape[-2::-1], values.shape[-1], values, dtype="f4")
        texture.filter = (moderngl.LINEAR if filtered else moderngl.NEAREST,) * 2
        for axis in "xyz"[: values.ndim - 1]:
            setattr(texture, f"repeat_{axis}", False)
        return texture


def _domain(name: str, table: LutTable) -> ShaderSnippet:
    return ShaderSnippet(
        **{f"u_lut_{name}_low": tuple(table.low), f"u_lut_{name}_high": tuple(table.high)}
    )
