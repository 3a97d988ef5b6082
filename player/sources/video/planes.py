"""A picture's planes as numpy arrays in a `RawFrame` layout, from any pixel format, losslessly."""

import re
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from av import VideoFormat, VideoFrame
from av.video.plane import VideoPlane
from numpy.typing import NDArray

Planes = tuple[NDArray[Any], ...]

# A packed format's name: its channels in order, then their size.
_PACKED = re.compile(r"([rgba0]{3,4}|ya(?=[1f8])|xyz)(24|48|64|96|128|f16|f32|(?<=[az])8|12|16)?")
_CHROMA_NAMES = {(1, 1): "444", (2, 1): "422", (4, 1): "411"}


class Layout(NamedTuple):
    """The meaning of the planes' samples."""

    model: str
    """One of "ycbcr", "rgb", "xyz" and "gray"."""
    bit_depth: int | None
    """None for floats."""
    msb_aligned: bool = False
    subsampling: tuple[int, int] = (1, 1)
    alpha: bool = False


class _ParsedFormat(NamedTuple):
    name: str
    """Without the byte order."""
    layout: Layout
    dtype: np.dtype[Any]
    component_planes: tuple[int, ...]


def read_planes(picture: VideoFrame) -> tuple[Planes, Layout]:
    """The planes: the picture's own memory where its rows are contiguous, or else a copy."""
    name, layout, dtype, plane_indices = _pixel_format(picture.format.name)
    planes = picture.planes
    if name == "pal8":
        return _from_palette(planes), Layout("rgb", 8, alpha=True)
    if len(set(plane_indices)) == len(plane_indices) and not name.startswith("mono"):
        arrays = tuple(_view(planes[index], dtype) for index in plane_indices)
        if layout.alpha:
            return _with_alpha(picture, arrays, layout)
        return _uploadable(arrays), layout
    if plane_indices == (0, 1, 1):  # Semi-planar, such as NV12 and P010.
        chroma = _view(planes[1], dtype, 2)
        swapped = name in ("nv21", "nv42")
        luma = _view(planes[0], dtype)
        return _uploadable((luma, chroma[..., ::-1] if swapped else chroma)), layout
    if match := _PACKED.fullmatch(name):
        pixels = _view(planes[0], dtype, len(match[1]))
        return _uploadable((_in_rgb_order(pixels, match[1]),)), layout
    arrays, plain = read_planes(_converted(picture, _plain_format(name, layout)))
    # FFmpeg widens 4-bit channels with zeros, and the others by repeating their bits.
    return arrays, layout._replace(msb_aligned=True) if name in ("rgb444", "bgr444") else plain


@cache
def _pixel_format(full_name: str) -> _ParsedFormat:
    format_ = VideoFormat(full_name, 16, 16)
    name = re.sub(r"[lb]e$", "", full_name)
    bits = max(component.bits for component in format_.components)
    is_float = name.endswith(("f16", "f32"))
    size = 1 if bits <= 8 else 2 if bits <= 16 else 4
    if name.startswith("xyz"):
        model = "xyz"
    else:
        model = "rgb" if format_.is_rgb else "gray" if len(format_.components) < 3 else "ycbcr"
    layout = Layout(
        model,
        bit_depth=None if is_float or bits > 16 else bits,
        msb_aligned=bool(re.fullmatch(r"p\d{3}|.*msb|xyz12", name)),
        subsampling=(16 // format_.chroma_width(16), 16 // format_.chroma_height(16)),
        alpha=len(format_.components) in (2, 4),
    )
    dtype = np.dtype(f"{'>' if format_.is_big_endian else '<'}{'f' if is_float else 'u'}{size}")
    return _ParsedFormat(
        name, layout, dtype, tuple(component.plane for component in format_.components)
    )


def _view(plane: VideoPlane, dtype: np.dtype[Any], channels: int = 1) -> NDArray[Any]:
    shape = (plane.height, plane.width, channels)
    strides = (abs(plane.line_size), channels * dtype.itemsize, dtype.itemsize)
    array: NDArray[Any] = np.ndarray(shape, dtype, memoryview(plane), strides=strides)
    # Later frames are predicted from this memory.
    array.flags.writeable = False
    if plane.line_size < 0:
        array = array[::-1]
    return array[..., 0] if channels == 1 else array


def _uploadable(arrays: Planes) -> Planes:
    """Contiguous arrays in native byte order, with 32-bit integers as floats."""
    if arrays[0].dtype.kind == "u" and arrays[0].itemsize == 4:
        return tuple((array / (2**32 - 1)).astype(np.float32, order="C") for array in arrays)
    return tuple(np.ascontiguousarray(array, array.dtype.newbyteorder("=")) for array in arrays)


def _in_rgb_order(pixels: NDArray[Any], letters: str) -> NDArray[Any]:
    if letters in ("rgb", "rgba", "xyz"):
        return pixels
    wanted = "yyya" if letters == "ya" else "rgba" if "a" in letters else "rgb"
    return pixels.take([letters.index(letter) for letter in wanted], axis=2)


def _from_palette(planes: tuple[VideoPlane, ...]) -> Planes:
    palette = np.frombuffer(memoryview(planes[1]), np.uint32)
    colors = np.stack([palette >> shift for shift in (16, 8, 0, 24)], axis=1).astype(np.uint8)
    return (colors[_view(planes[0], np.dtype(np.uint8))],)


def _with_alpha(picture: VideoFrame, arrays: Planes, layout: Layout) -> tuple[Planes, Layout]:
    """Planes with planar alpha, which `RawFrame` lacks: it is dropped if opaque, or else packed."""
    if layout.bit_depth and arrays[3].min() == 2**layout.bit_depth - 1:
        return _uploadable(arrays[:3]), layout._replace(alpha=False)
    if layout.subsampling != (1, 1):
        return read_planes(_converted(picture, re.sub("42[02]", "444", picture.format.name)))
    pixels = np.stack(arrays, axis=2)
    if layout.bit_depth and 8 < layout.bit_depth < 16:
        # Alpha is read as a share of the whole word.
        pixels[..., 3] = np.rint(arrays[3] * (65535 / (2**layout.bit_depth - 1)))
    return _uploadable((pixels,)), layout


def _plain_format(name: str, layout: Layout) -> str:
    """The plain format that holds every bit of an unusual one."""
    bits = layout.bit_depth or 16
    depth = f"{bits}le" if bits > 8 else ""
    if name.startswith("bayer"):
        return "rgb48le" if "16" in name else "rgb24"
    if layout.model == "ycbcr":
        return f"yuv{'a' if layout.alpha else ''}{_CHROMA_NAMES[layout.subsampling]}p{depth}"
    if layout.model == "rgb":
        return f"gbrp{depth}" if depth else "rgb24"
    return "gray"


def _converted(picture: VideoFrame, format_name: str) -> VideoFrame:
    return picture.reformat(format=format_name, threads=1)
