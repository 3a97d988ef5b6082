"""The fast way to shrink planes, beside the plain one; and uploads through pixel buffers."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from hdrplay.api.worker import run_headless
from hdrplay.color.transfer import nits_to_pq
from hdrplay.color.ycbcr import to_rgb
from hdrplay.core.encoding import Encoding, Matrix, Transfer
from hdrplay.core.frame import Light, Orientation, RawFrame
from hdrplay.gpu import upload
from hdrplay.gpu.device import read_texture
from hdrplay.pipeline import planes as planes_module
from hdrplay.pipeline.canvas import Canvas, Signal
from hdrplay.pipeline.planes import Planes
from tests.support.rendering import play, sdr_frame, settings_of

UNTOUCHED = settings_of(operator="none")


def both_ways(monkeypatch, frame, size, signal=Signal.SRGB):
    packed = play([frame], UNTOUCHED, size, signal)[0]
    monkeypatch.setattr(Planes, "shrinks_packed", lambda *_: False)
    return packed, play([frame], UNTOUCHED, size, signal)[0]


@pytest.mark.parametrize("size", [(128, 128), (107, 107), (107, 256), (40, 40)])
def test_a_zone_plate_shrinks_as_it_does_unpacked(monkeypatch, size):
    y, x = np.indices((256, 256))
    plate = sdr_frame(128 + 100 * np.cos(np.pi * (x * x + y * y) / 512))
    packed, plain = 255 * np.array(both_ways(monkeypatch, plate, size))
    # Halving takes the axes in the other order, which tells where ringing is cut off.
    assert np.abs(packed - plain).mean() < (0.3 if size == (128, 128) else 0.001)
    assert packed[-16:, -16:].std() <= plain[-16:, -16:].std() + 0.01


@pytest.mark.parametrize(
    ("size", "siting", "interleaved"),
    [
        ((48, 32), (0, 0.5), False),
        ((40, 27), (0, 0), False),
        ((24, 16), (0, 0.5), False),
        ((40, 27), (0, 0), True),
    ],
)
def test_shrunk_chroma_keeps_its_place(monkeypatch, size, siting, interleaved):
    y, x = np.indices((32, 48))
    luma, cb, cr = np.full((63, 96), 128), 80 + 2 * x, 96 + 2 * y
    planes = (luma, np.stack([cb, cr], axis=2)) if interleaved else (luma, cb, cr)
    encoding = Encoding(
        Transfer.SRGB, matrix=Matrix.BT709, subsampling=(2, 2), chroma_siting=siting
    )
    frame = RawFrame(tuple(map(np.uint8, planes)), encoding, Light.SDR)
    packed, plain = both_ways(monkeypatch, frame, size)
    # A quarter of a sample out of place would be 0.8 codes.
    assert 255 * np.abs(packed - plain)[3:-3, 3:-3].max() < 0.15


def video_frame(luma, cb, cr, depth=10, *, msb_aligned=False, **encoded):
    """4:2:0 in PQ, from codes that are given at 10 bits."""
    encoding = Encoding(
        Transfer.PQ,
        matrix=Matrix.BT709,
        full_range=False,
        bit_depth=depth,
        msb_aligned=msb_aligned,
        subsampling=(2, 2),
        **encoded,
    )
    word, spare = ("u1" if depth == 8 else "u2"), (16 - depth if msb_aligned else 0)
    codes = (np.round(plane * 2.0 ** (depth - 10)) for plane in (luma, cb, cr))
    return RawFrame(tuple(each.astype(word) << spare for each in codes), encoding, Light.GRADED)


def shaders_run(frame, size):
    def work(renderer):
        names = []
        renderer.gpu.on_pass = lambda name, *_: names.append(name)
        renderer.load(frame)
        renderer.render(UNTOUCHED, size)
        renderer.gpu.on_pass = None
        return names

    return run_headless(work)


def signal_codes(nits):
    """Y', Cb and Cr, in 10-bit codes."""
    return nits_to_pq(nits) @ np.linalg.inv(to_rgb(Matrix.BT709)).T * (876, 896, 896)


@pytest.mark.parametrize(
    ("depth", "msb_aligned", "siting", "turned"),
    [
        (10, False, (0, 0.5), False),
        (10, True, (0, 0), False),
        (10, False, (0.5, 0.5), True),
        (8, False, (1, 1), False),
        (12, False, (0, 0), False),
    ],
)
def test_halved_video_loses_nothing_of_its_own_depth(
    monkeypatch, depth, msb_aligned, siting, turned
):
    random = np.random.default_rng(0)
    # Slopes, since the two ways cut off ringing in different orders.
    luma = 200 + np.add.outer(*(random.uniform(4, 9, n).cumsum() for n in (32, 48)))
    cb, cr = random.uniform(470, 550, (2, 16, 24))
    frame = video_frame(luma, cb, cr, depth, msb_aligned=msb_aligned, chroma_siting=siting)
    frame = replace(frame, orientation=Orientation(turned, turned, False))
    size = (16, 24) if turned else (24, 16)
    assert ("source/packed/words.frag" in shaders_run(frame, size)) == (depth <= 10)
    packed, plain = map(signal_codes, both_ways(monkeypatch, frame, size, Signal.NITS))
    assert np.abs(packed - plain)[..., 0].max() < (0.14 if depth <= 10 else 0.02)
    centers = np.indices(cb.shape) + (0.5 - np.array(siting)[::-1, None, None]) / 2
    stored = packed[:, ::-1].swapaxes(0, 1) if turned else packed
    for index, plane in enumerate((cb, cr), 1):
        codes = np.round(plane * 2.0 ** (depth - 10)) / 2.0 ** (depth - 10)
        wanted = map_coordinates(codes - 512, centers, order=1, mode="nearest")
        assert np.abs(stored[..., index] - wanted).max() < (0.52 if depth <= 10 else 0.02)


def test_a_halved_video_of_a_zone_plate_aliases_no_more_than_unpacked(monkeypatch):
    y, x = np.indices((256, 256))
    gray = np.full((128, 128), 512)
    plate = video_frame(400 + 150 * np.cos(np.pi * (x * x + y * y) / 512), gray, gray)
    packed, plain = 255 * np.array(both_ways(monkeypatch, plate, (128, 128)))
    assert np.abs(packed - plain).mean() < 0.5
    assert packed[-16:, -16:].std() <= plain[-16:, -16:].std() + 0.05


def test_a_code_past_the_depth_spills_into_no_other_channel(monkeypatch):
    gray = np.full((8, 8), 512)
    packed, plain = both_ways(monkeypatch, video_frame(np.full((16, 16), 5000), gray, gray), (8, 8))
    assert packed == pytest.approx(plain, abs=1e-3)


def test_the_base_level_sees_every_pixel_of_halved_video(monkeypatch):
    random = np.random.default_rng(0)
    luma = random.integers(300, 700, (1080, 1080)).repeat(2, 0).repeat(2, 1)
    cb, cr = random.integers(490, 530, (2, 540, 540)).repeat(2, 1).repeat(2, 2)
    frame = video_frame(luma, cb, cr, chroma_siting=(0.5, 0.5))

    def cell_stops(renderer):
        target = renderer.gpu.framebuffer(renderer.gpu.create_texture((1, 1)))
        renderer.load(frame)
        drawing = renderer.draw(settings_of(), Canvas(target, (0, 0, 1080, 1080)))
        return read_texture(drawing.context.base_level.moments)[..., 0]

    packed = run_headless(cell_stops)
    monkeypatch.setattr(Planes, "shrinks_packed", lambda *_: False)
    plain = run_headless(cell_stops)
    assert np.abs(packed - plain).mean() < 0.05 * plain.std()


def test_a_turned_picture_is_shrunk_along_its_own_axes(monkeypatch):
    codes = np.random.default_rng(0).integers(0, 256, (30, 64))
    frame = replace(sdr_frame(codes), orientation=Orientation(True, True, False))
    packed, plain = both_ways(monkeypatch, frame, (13, 27))
    assert np.abs(packed - plain).max() < 0.01 / 255


def test_floats_are_repaired_from_their_true_neighbours(monkeypatch):
    planes = np.random.default_rng(0).uniform(1, 9, (3, 30, 64)).astype(np.float16)
    planes[0, range(0, 30, 6), [0, 11, 20, 33, 63]] = np.inf
    planes[1, 10:14, 30:37] = np.inf
    planes[2, 5, 5:7] = np.nan, -np.inf
    frame = RawFrame(tuple(planes), Encoding(nits_per_unit=1.0))
    packed, plain = both_ways(monkeypatch, frame, (27, 13), Signal.NITS)
    assert packed == pytest.approx(plain, rel=1e-3)


@pytest.mark.parametrize("kind", ["f2", "f4"])
def test_a_software_renderer_repairs_only_what_needs_it(monkeypatch, kind):
    def repairs(sample):
        plane = np.full((4, 16), -2, kind)
        plane[2, 5] = sample
        frame = RawFrame((*[np.ones_like(plane)] * 2, plane), Encoding())
        return "source/packed/repair.frag" in shaders_run(frame, (5, 2))

    largest = np.finfo(kind).max
    assert all(map(repairs, (np.nan, -np.nan, np.inf, -np.inf)))
    assert not any(map(repairs, (0.0, -0.0, 65504, -65504)))
    assert repairs(largest) == repairs(-largest) == (kind == "f4")
    monkeypatch.setattr(planes_module, "is_software", lambda _: False)
    assert repairs(1)


def test_pixel_buffers_carry_every_plane_and_are_used_again(monkeypatch):
    monkeypatch.setattr(upload, "is_software", lambda _: False)
    random = np.random.default_rng(0)
    kinds = [((5, 7), "u1"), ((9, 3, 2), "u2"), ((20, 11, 3), "f2"), ((4, 4, 4), "f4")]
    planes = [random.uniform(0, 255, shape).astype(kind) for shape, kind in 6 * kinds]

    def work(renderer):
        context, made = renderer.gpu.context, []
        make = context.buffer
        monkeypatch.setattr(context, "buffer", lambda **how: made.append(how) or make(**how))
        uploader = upload.Uploader(renderer.gpu)
        textures = [uploader.upload(plane) for plane in planes]
        found = [read_texture(texture) for texture in textures]
        uploader.release()
        return found, len(made)

    found, buffers = run_headless(work)
    assert buffers == upload.RING_BUFFERS
    for plane, texels in zip(planes, found, strict=True):
        assert np.array_equal(texels.reshape(plane.shape), plane)
