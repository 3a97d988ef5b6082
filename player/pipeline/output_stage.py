"""The last pass: gamut, signal, dither and the way onto the canvas."""

import moderngl

from ..analysis.frame_context import FrameContext
from ..analysis.parameters import DISPLAY_BLACK, DITHER
from ..gpu.device import Gpu, Region
from ..gpu.resample import along_axis
from ..gpu.snippet import ShaderSnippet, Unfiltered
from .canvas import Alpha, Canvas, Signal
from .target import surface_snippet


def present(context: FrameContext, picture: ShaderSnippet, canvas: Canvas, *, draft: bool) -> None:
    """Draw `picture`, a snippet for `output/picture.glsl`."""
    region = canvas.region()
    if region is None:
        return
    display = _display(context, canvas)
    dither = ShaderSnippet()
    if canvas.bits is not None and context.values.switch(DITHER):
        dither = ShaderSnippet(DITHER_STEP=1 / (2**canvas.bits - 1))
    if canvas.bits == 10:
        dither = ShaderSnippet(dither, TOP_CODE=1023.0)
    if context.size == canvas.size:
        context.gpu.draw(
            "output/compose.frag", region, picture, display, dither, canvas.alpha.snippet
        )
        return
    # Filtering straight colour would mix in the black of what is clear.
    alpha = Alpha.PREMULTIPLIED if canvas.alpha is Alpha.STRAIGHT else canvas.alpha
    dtype = "f2" if canvas.display.is_unbounded else "nu2"
    small = context.gpu.compute(
        "output/compose.frag", context.size, picture, display, alpha.snippet, dtype=dtype
    )
    if canvas.pixelated or draft:
        source = ShaderSnippet(u_source=Unfiltered(small) if canvas.pixelated else small)
    else:
        source, region = _widened(context.gpu, small, region, alpha)
    context.gpu.draw("output/magnify.frag", region, source, dither, canvas.alpha.snippet)


def _widened(
    gpu: Gpu, small: moderngl.Texture, region: Region, alpha: Alpha
) -> tuple[ShaderSnippet, Region]:
    """Enlarge the rows, as far as `region` shows them. What is left to do is the columns."""
    u, v, across, down = region.uv_window
    rows = gpu.temporaries.take((region.viewport[2], small.height), 4, small.dtype)
    whole_rows = Region(gpu.framebuffer(rows), (0, 0, *rows.size), (u, 0.0, across, 1.0))
    gpu.draw("output/magnify.frag", whole_rows, along_axis(small, 0), alpha.snippet)
    return along_axis(rows, 1), region._replace(uv_window=(0.0, v, 1.0, down))


def _display(context: FrameContext, canvas: Canvas) -> ShaderSnippet:
    display = context.display
    if display.is_hdr:
        black = display.black_nits / display.peak_nits
        signal = ShaderSnippet(
            surface_snippet(display), HDR_DISPLAY=True, u_headroom=context.headroom
        )
    else:
        black_nits = 0.0 if canvas.signal is Signal.PQ else context.values.number(DISPLAY_BLACK)
        black = black_nits / context.display_peak_nits
        signal = ShaderSnippet(
            **{f"SIGNAL_{canvas.signal.name}": True}, u_display_peak_nits=context.display_peak_nits
        )
    return ShaderSnippet(signal, context.gamut, RAISED_BLACK=black > 0, u_display_black=black)
