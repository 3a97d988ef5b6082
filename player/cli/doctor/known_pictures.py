"""Small pictures whose right values follow from a standard or a formula, not from our shaders."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...color.primaries import BT2020, conversion
from ...color.transfer import linear_to_srgb, nits_to_pq, pq_to_nits
from ...core.display import Display
from ...core.encoding import Encoding, Matrix, Transfer
from ...core.frame import Light, RawFrame
from ...gpu.device import read_texture
from ...pipeline.canvas import Canvas, Signal
from ...pipeline.renderer import Renderer
from ...pipeline.settings import BUILT_IN_PRESETS, Settings
from .finding import Result, Status


def light_frame(nits: ArrayLike, light: Light = Light.SCENE) -> RawFrame:
    plane = np.ascontiguousarray(nits, np.float32)
    return RawFrame((plane,), Encoding(nits_per_unit=1.0), light, calibrated=True)


def hdr10_frame(luma: NDArray[np.uint16]) -> RawFrame:
    """Grey, in 10-bit 4:2:0 of limited range."""
    chroma = np.full_like(luma[::2, ::2], 512, order="C")
    encoding = Encoding(
        Transfer.PQ, BT2020, Matrix.BT2020, full_range=False, bit_depth=10, subsampling=(2, 2)
    )
    return RawFrame((luma, chroma, chroma), encoding, Light.GRADED, calibrated=True)


def picture_of(
    renderer: Renderer, frame: RawFrame, settings: Settings, signal: Signal = Signal.SRGB
) -> NDArray[Any]:
    renderer.load(frame)
    renderer.reset()
    return read_texture(renderer.render(settings, frame.display_size, signal))[..., :3]


def _compared(seen: ArrayLike, wanted: ArrayLike, bits: int) -> Result:
    """Both are signals from 0 to 1, which must agree to half a code."""
    codes = float(np.abs(np.subtract(seen, wanted)).max()) * (2**bits - 1)
    if not np.isfinite(codes):
        return Result(Status.FAILED, "it holds NaN or infinity")
    status = Status.OK if codes <= 0.5 else Status.FAILED
    return Result(status, f"out by {codes:.2f} codes of {bits} bits", {"codes": round(codes, 3)})


def _sdr(renderer: Renderer) -> Result:
    """Every code comes out as it went in."""
    ramp = np.arange(256, dtype=np.uint8)
    codes = np.tile(np.stack([ramp, ramp[::-1], np.roll(ramp, 85)], axis=1), (4, 1, 1))
    frame = RawFrame((codes,), Encoding(Transfer.SRGB), Light.SDR)
    return _compared(picture_of(renderer, frame, Settings()), codes / 255, 8)


def _hdr10(renderer: Renderer) -> Result:
    """Every code becomes the light of SMPTE ST 2084."""
    luma = np.tile(np.arange(64, 940, dtype=np.uint16), (4, 1))
    nits = picture_of(renderer, hdr10_frame(luma), Settings(operator="none"), Signal.NITS)
    return _compared(nits_to_pq(nits), (luma[..., None] - 64) / 876, 10)


def _thesis(renderer: Renderer) -> Result:
    """An even field is shown at key / (1 + key), by (4.11) and (4.13) of Krawczyk's thesis."""
    settings = BUILT_IN_PRESETS["thesis"].with_values({"glare": False, "night_vision": False})
    key = 1.03 - 2 / (2 + np.log10(100 + 1))
    seen = picture_of(renderer, light_frame(np.full((36, 64, 3), 100.0)), settings)
    return _compared(seen, linear_to_srgb(key / (1 + key)), 8)


def _bad_pixels(renderer: Renderer) -> Result:
    """A NaN is shown as a black pixel would be. Some drivers' compilers assume that none exists."""
    nits = np.tile(np.geomspace(5, 500, 64)[:, None], (36, 1, 3))
    nits[10, 20] = 0
    wanted = picture_of(renderer, light_frame(nits), Settings())
    nits[10, 20] = np.nan
    return _compared(picture_of(renderer, light_frame(nits), Settings()), wanted, 8)


def _hdr_output(renderer: Renderer) -> Result:
    """A wide-gamut grade that fits an HDR display passes through the eye model unchanged."""
    signal = np.tile(np.linspace(0.2, 0.7, 64)[:, None] * (0.6, 1.0, 0.5), (36, 1, 1))
    renderer.load(light_frame(pq_to_nits(signal) @ conversion(BT2020).T, Light.GRADED))
    renderer.reset()
    display = Display(transfer=Transfer.PQ, bits=None, peak_nits=1000.0, primaries=BT2020)
    texture = renderer.gpu.create_texture((64, 36))
    canvas = Canvas(renderer.gpu.framebuffer(texture), (0, 0, 64, 36), bits=None, display=display)
    renderer.draw(Settings(), canvas)
    return _compared(read_texture(texture)[..., :3], signal, 10)


KNOWN_PICTURES: dict[str, Callable[[Renderer], Result]] = {
    "SDR": _sdr,
    "HDR10": _hdr10,
    "thesis": _thesis,
    "with NaN": _bad_pixels,
    "HDR output": _hdr_output,
}
