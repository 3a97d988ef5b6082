"""The fast way to shrink planes, beside the plain one; and uploads through pixel buffers."""

from dataclasses import replace

import numpy as np
import pytest

from hdrplay.api.worker import run_headless
from hdrplay.core.encoding import Encoding, Matrix, Transfer
from hdrplay.core.frame import Light, Orientation, RawFrame
from hdrplay.gpu import upload
from hdrplay.gpu.device import read_texture
from hdrplay.pipeline.canvas import Signal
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
