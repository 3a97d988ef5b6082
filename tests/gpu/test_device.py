"""Textures, buffers and contexts: what is made, reused and freed."""

from itertools import count
from types import SimpleNamespace

import moderngl
import numpy as np
import pytest

from hdrplay.core.errors import HdrplayError
from hdrplay.gpu import context, upload
from hdrplay.gpu.device import Gpu, Region, read_texture
from hdrplay.gpu.glsl import GeneratedGlsl, ShaderSource, assemble
from hdrplay.gpu.native import NativeGl
from hdrplay.gpu.pool import TexturePool
from hdrplay.gpu.resample import resample
from hdrplay.gpu.snippet import Unfiltered


@pytest.fixture
def gpu(ctx):
    return Gpu(ctx)


def is_released(thing):
    return isinstance(thing.mglo, moderngl.InvalidObject)


def test_a_pool_lends_the_same_textures_in_the_same_order_and_frees_the_idle():
    numbers, freed = count(), []
    pool = TexturePool(lambda *_: next(numbers), freed.append)
    assert [pool.take((1, 1)) for _ in range(3)] == [0, 1, 2]
    pool.recycle()
    assert [pool.take((1, 1)), pool.take((1, 1), 1), pool.take((1, 1), 4, "f4")] == [0, 3, 1]
    pool.recycle()
    assert freed == [2]
    pool.take((1, 1))
    pool.release()
    assert sorted(freed) == [0, 1, 2, 3]


def test_a_texture_takes_its_framebuffers_with_it_and_release_frees_the_rest(gpu):
    first, second, buffer = (
        gpu.create_texture((2, 2)),
        gpu.create_texture((2, 2)),
        gpu.create_buffer(4),
    )
    both, alone = gpu.framebuffer(first, second), gpu.framebuffer(second)
    assert (gpu.framebuffer(second) is alone, buffer.dynamic) == (True, True)
    assert (first.repeat_x, first.repeat_y, first.components) == (False, False, 4)
    gpu.destroy_texture(first)
    assert list(map(is_released, (first, both, second, alone))) == [True, True, False, False]
    gpu.release()
    assert all(map(is_released, (second, alone, buffer)))


def test_a_texture_that_cannot_be_had_is_one_line(gpu, monkeypatch):
    gpu.max_side = 8
    NativeGl().Enable(0)  # An error that was there before is not ours.
    gpu.create_texture((8, 1))
    with pytest.raises(HdrplayError, match="1×9 is past this graphics driver's limit of 8"):
        gpu.create_texture((1, 9))
    monkeypatch.setattr(gpu.context, "clear_errors", lambda: NativeGl().Enable(0))
    with pytest.raises(HdrplayError, match="no memory for a 2×1 picture"):
        gpu.create_texture((2, 1))
    assert not NativeGl().IsTexture(2)


def test_a_region_shows_its_window_and_leaves_the_viewport_and_the_filter(gpu):
    source, target = gpu.create_texture((4, 1), 1), gpu.create_texture((3, 1), 1)
    source.write(np.float32([1, 2, 3, 4]))
    target.write(np.float32([9, 9, 9]))
    told, framebuffer = [], gpu.framebuffer(target)
    gpu.on_pass = lambda *arguments: told.append(arguments)
    region = Region(framebuffer, (1, 0, 2, 1), (0.5, 0, 0.5, 1))
    gpu.draw("source/crop.frag", region, u_source=Unfiltered(source), u_unread=5)
    assert read_texture(target).ravel().tolist() == [9, 3, 4]
    assert (framebuffer.viewport, source.filter) == ((0, 0, 3, 1), (moderngl.LINEAR,) * 2)
    ((shader, drawn, inputs),) = told
    assert (shader, drawn, source in inputs, 5 in inputs) == (
        "source/crop.frag",
        region,
        True,
        False,
    )


def test_resampling_skips_an_axis_that_fits_and_widens_three_channels(gpu):
    texture = gpu.create_texture((4, 2), 3)
    texture.write(np.full((2, 4, 3), 5, np.float32))
    assert resample(gpu, texture, (4, 2), gpu.temporaries) is texture
    scaled = read_texture(resample(gpu, texture, (2, 2), gpu.temporaries))
    assert (scaled.shape, scaled[0, 0, 0]) == ((2, 2, 4), pytest.approx(5))


@pytest.mark.parametrize(("is_software", "buffers"), [(True, 0), (False, 9)])
def test_uploads_go_round_a_ring_of_buffers_on_a_real_gpu(gpu, monkeypatch, is_software, buffers):
    made, create = [], gpu.create_buffer
    monkeypatch.setattr(upload, "is_software", lambda _: is_software)
    monkeypatch.setattr(gpu, "create_buffer", lambda size: made.append(create(size)) or made[-1])
    uploader = upload.Uploader(gpu)
    for width in range(1, 12):
        samples = np.full((2, 2 * width, 3), width, np.uint16)[:, ::2]
        uploader.recycle()
        texture = uploader.upload(samples)
        assert read_texture(texture).tolist() == samples.tolist()
    assert [buffer.read(1)[0] for buffer in made] == [10, 11, *range(3, 10)][:buffers]
    uploader.release()
    assert all(map(is_released, (texture, *made)))


def test_an_old_context_or_none_is_named(monkeypatch):
    context.check_version(SimpleNamespace(version_code=330))
    with pytest.raises(HdrplayError, match=r"3\.3 is needed, but this context is version 3\.2;"):
        Gpu(SimpleNamespace(version_code=320))
    attempts = count(1)

    def refuse(*_, **__):
        raise RuntimeError(f"failure {next(attempts)}")

    monkeypatch.setattr(moderngl, "create_context", refuse)
    with pytest.raises(HdrplayError, match=r"could be made \(failure 1\)"):
        context.create_headless_context()


def test_a_hosts_default_context_stays_its_own():
    store = vars(moderngl)["_store"]
    before = store.default_context
    context.create_headless_context().release()
    assert store.default_context is before


@pytest.mark.parametrize(("name", "expected"), [("llvmpipe (LLVM 15)", True), ("Apple M2", False)])
def test_software_renderers_are_known_by_name(name, expected):
    assert context.is_software(SimpleNamespace(info={"GL_RENDERER": name})) == expected


def test_defines_are_written_as_glsl():
    defines = {"A": True, "B": False, "C": 0, "D": -0.5, "E": (1, 2), "F": GeneratedGlsl("x")}
    lines = assemble("source/crop.frag", defines).text.splitlines()
    expected = ["FLAT flat in", "A 1", "C 0", "D (-0.5)", "E 1.0, 2.0", "F 1"]
    assert lines[1:8] == [*(f"#define {each}" for each in expected), "#line 1"]


def test_a_line_number_names_its_file():
    source = ShaderSource("", ["a", "b"])
    assert [source.locate(number) for number in (7, 1003, 2001)] == ["a:7", "b:3", "a"]
