"""Every pixel format reaches the shaders whole."""

import av
import numpy as np
import pytest

import hdrplay
from hdrplay.api.light import frame_to_nits
from hdrplay.color.transfer import linear_to_srgb
from hdrplay.sources.video.deinterlace import Deinterlacer
from hdrplay.sources.video.frames import read_picture
from tests.support.clips import PQ, picture_from_planes, write_clip, ycbcr_picture

# No decoder gives these, and FFmpeg cannot convert them.
UNREAD_FORMATS = {
    "bgr4",
    "rgb4",
    "v30xbe",
    "x2bgr10be",
    "x2rgb10be",
    "xv30be",
    "y210be",
    "y212be",
    "y216be",
}
HARDWARE_FORMATS = {
    *("amf", "cuda", "cuarray", "d3d11", "d3d11va_vld", "d3d12", "drm_prime", "dxva2_vld", "mmal"),
    *("mediacodec", "ohcodec", "opencl", "qsv", "vaapi", "vdpau", "videotoolbox_vld", "vulkan"),
}


def first_nits(path, **options):
    with hdrplay.open(path, **options) as source:
        return next(iter(source)).to_nits()


@pytest.mark.parametrize("pixel_format", ["nv12", "p010le", "uyvy422"])
def test_the_formats_of_hardware_decoders_and_capture_cards_are_deinterlaced(pixel_format):
    picture = ycbcr_picture(130, 110, 150).reformat(format=pixel_format)
    result = Deinterlacer().apply(None, picture, None)
    assert result is not picture
    assert frame_to_nits(read_picture(result).frame) == pytest.approx(
        frame_to_nits(read_picture(picture).frame), rel=1e-3
    )


def test_float_video_is_linear_light(tmp_path):
    planes = [np.full((16, 16), value, np.float32) for value in (2.0, 0.25, 40.0)]
    path = write_clip(tmp_path / "a.mov", [picture_from_planes(planes, "gbrpf32le")], codec="exr")
    assert first_nits(path, nits_per_unit=10)[0, 0] == pytest.approx([400, 20, 2.5], rel=1e-3)


def test_planes_are_the_decoders_own_memory():
    picture = ycbcr_picture(64, pixel_format="yuv420p10le", size=(128, 64))
    for plane, own in zip(read_picture(picture).frame.planes, picture.planes, strict=True):
        assert plane.ctypes.data == own.buffer_ptr


@pytest.mark.parametrize(
    "pixel_format", sorted(av.video.format.names - HARDWARE_FORMATS - UNREAD_FORMATS)
)
def test_every_pixel_format_gives_the_color_that_ffmpeg_put_in(pixel_format):
    form = av.VideoFormat(pixel_format)
    bits = min(component.bits for component in form.components)
    signal = np.array([0.8, 0.4, 0.2]) if bits > 4 else np.array([1.0, 0, 0])
    if len(form.components) < 3 and not form.has_palette:
        signal = np.full(3, 0.6 if bits > 1 else 1.0)
    pixels = np.full((21, 35, 3), signal * 65535).round().astype(np.uint16)
    try:
        picture = av.VideoFrame.from_ndarray(pixels, "rgb48le").reformat(
            format=pixel_format, dst_colorspace="itu709", dst_color_range="JPEG"
        )
    except av.FFmpegError:
        # FFmpeg cannot write it, so all that can be checked is the layout.
        picture, signal = av.VideoFrame(36, 22, pixel_format), None
    if pixel_format.startswith("grayf32"):
        # FFmpeg writes these in the limited range.
        signal = (16 + 219 * signal) / 255
    picture.color_trc = 1 if "xyz" not in pixel_format else 2
    frame = read_picture(picture).frame
    assert all(plane.flags.c_contiguous and plane.dtype.isnative for plane in frame.planes)
    nits = frame_to_nits(frame)
    assert nits.shape == (picture.height, picture.width, 3)
    if signal is not None and "xyz" not in pixel_format:
        tolerance = 0.04 if form.has_palette else max(2 / 2**bits, 0.005) if bits > 4 else 0.05
        assert linear_to_srgb(nits[:, :32] / 203).mean((0, 1)) == pytest.approx(
            signal, abs=tolerance
        )


@pytest.mark.parametrize(
    ("packed", "planar"),
    [
        ("yuyv422", "yuv422p"),
        ("nv21", "yuv420p"),
        ("y210le", "yuv422p10le"),
        ("y216le", "yuv422p16le"),
        ("xv30le", "yuv444p10le"),
        ("xv36le", "yuv444p12le"),
        ("p010le", "yuv420p10le"),
        ("yuv420p16be", "yuv420p16le"),
    ],
)
@pytest.mark.parametrize("tags", [{}, {**PQ, "color_range": 2}])
def test_repacking_loses_no_bits(packed, planar, tags):
    generator = np.random.default_rng(0)
    parts = av.VideoFormat(planar, 32, 16).components
    codes = [generator.integers(0, 2**part.bits, (part.height, part.width)) for part in parts]
    picture = ycbcr_picture(*codes, planar)
    repacked = picture.reformat(format=packed)
    for name, value in tags.items():
        setattr(picture, name, value)
        setattr(repacked, name, value)
    assert np.allclose(
        frame_to_nits(read_picture(repacked).frame),
        frame_to_nits(read_picture(picture).frame),
        rtol=1e-4,
        atol=0.002,
    )


@pytest.mark.parametrize("pixel_format", ["yuva420p10le", "yuva444p10le"])
def test_alpha_is_laid_over_black(tmp_path, pixel_format):
    parts = av.VideoFormat(pixel_format, 16, 16).components
    codes = zip(parts, (940, 512, 512, 256), strict=True)
    planes = [np.full((part.height, part.width), code, np.uint16) for part, code in codes]
    path = write_clip(tmp_path / "a.mkv", [picture_from_planes(planes, pixel_format)], codec="ffv1")
    assert first_nits(path) == pytest.approx(203 * 256 / 1023, rel=2e-3)
