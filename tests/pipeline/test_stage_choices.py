"""The choices that the stages make for a frame, seen without running a shader."""

from collections import defaultdict
from types import SimpleNamespace
from unittest.mock import Mock

import moderngl
import numpy as np
import pytest

from hdrplay.core.encoding import Encoding, Matrix
from hdrplay.core.frame import RawFrame
from hdrplay.pipeline import packed
from hdrplay.pipeline.canvas import Canvas
from hdrplay.pipeline.inspection import overlays
from hdrplay.pipeline.planes import Planes
from hdrplay.pipeline.renderer import Renderer
from tests.support.displays import pq_display


def test_the_eyes_time_follows_new_frames_and_forgets_on_going_back():
    renderer = object.__new__(Renderer)
    renderer._drawn_seconds, renderer._elapsed_seconds = None, 0.0

    def drawn(seconds=None):
        renderer._temporal_state = Mock()
        if seconds is not None:
            renderer.source = Mock(frame=RawFrame((), pts_seconds=seconds))
            renderer.load(renderer.source.frame)
        renderer._advance()
        *calls, last = (name for name, *_ in renderer._temporal_state.mock_calls)
        assert last == "begin_picture"
        return calls

    assert drawn(1) == ["advance", "forget"]
    assert (drawn(1.5), renderer._elapsed_seconds) == (["advance"], 0.5)
    assert (drawn(), renderer._elapsed_seconds) == ([], 0.5)
    assert drawn(1.25) == ["advance", "forget"]
    renderer.reset()
    assert drawn() == ["forget"]


def recording_gpu():
    """A GPU that only notes each pass's name and size, and a pool for it."""
    passes = []

    def texture(size, *format_):
        return SimpleNamespace(size=size, width=size[0], height=size[1], dtype="f4")

    def draw(shader, target, *snippets, **names):
        size = target.viewport[2:] if hasattr(target, "viewport") else target.size
        passes.append((shader.rpartition("/")[2].removesuffix(".frag"), size))

    gpu = SimpleNamespace(draw=draw, framebuffer=lambda texture: None, max_side=999)
    return gpu, SimpleNamespace(take=texture), passes


@pytest.mark.parametrize(
    ("size", "window", "passes", "filtered"),
    [
        ((16, 8), packed.ALIGNED, [("halve", (4, 16)), ("halve", (4, 8))], False),
        ((16, 16), packed.ALIGNED, [("halve", (4, 16))], False),
        ((16, 16), (1, 1, 0.25, 0), [], True),
        ((12, 5), packed.ALIGNED, [("resample", (8, 5))], True),
        ((12, 8), (1, 1, 0, 0.25), [("resample", (8, 8))], True),
    ],
)
def test_an_exact_half_takes_the_quick_passes(size, window, passes, filtered):
    gpu, pool, drawn = recording_gpu()
    rows = packed.shrunk_rows(gpu, pool, pool.take((8, 16)), size, window)
    assert (drawn, rows.taps > 1) == (passes, filtered)
    assert rows.grid == (32 / size[0], 32 * window[2])


@pytest.mark.parametrize(
    ("depth", "size", "passes"),
    [
        (10, (8, 4), ["halve", "words"]),
        (12, (8, 4), ["halve", "halve", "interleave", "unpack"]),
        (10, (4, 4), ["halve", "halve", "halve", "unpack"]),
    ],
)
def test_video_stays_packed_as_far_as_its_depth_and_size_allow(depth, size, passes):
    gpu, pool, drawn = recording_gpu()
    uploads = defaultdict(int)

    def upload(array):
        uploads[array.shape] += 1
        return pool.take(array.shape[1::-1])

    arrays = tuple(np.zeros(shape, np.uint16) for shape in ((8, 16), (4, 8), (4, 8)))
    encoding = Encoding(matrix=Matrix.BT709, bit_depth=depth, subsampling=(2, 2))
    planes = Planes(gpu, SimpleNamespace(upload=upload), pool, RawFrame(arrays, encoding), None)
    assert [planes.shrinks_packed(size), planes.shrinks_packed((16, 8))] == [True, False]
    for _ in range(2):
        planes.shrunk(size)
    assert ([name for name, _ in drawn], sum(uploads.values())) == (2 * passes, 3)


@pytest.mark.parametrize(("height", "side"), [(100, 8), (1200, 20)])
def test_the_checkerboard_is_blended_under_the_picture(height, side):
    gpu = Mock()
    drawing = SimpleNamespace(context=SimpleNamespace(gpu=gpu, display=pq_display()))
    for x in (0, 99):
        overlays.draw_checkerboard(drawing, Canvas(SimpleNamespace(size=(9, height)), (x, 0, 9, 9)))
    assert [name for name, *_ in gpu.mock_calls] == ["context.enable", "draw", "context.disable"]
    assert gpu.draw.call_args.kwargs == {"u_square_pixels": side}
    assert gpu.context.blend_func == (moderngl.ONE_MINUS_DST_ALPHA, moderngl.ONE)


def test_the_exploration_window_lies_within_the_picture_and_its_range_is_never_empty():
    gpu = Mock()
    drawing = SimpleNamespace(context=SimpleNamespace(gpu=gpu, display=pq_display(), light=None))
    canvas = Canvas(SimpleNamespace(size=(99, 99)), (10, 20, 40, 40), clip=(0, 0, 35, 99))
    overlays.draw_exploration(drawing, canvas, overlays.Exploration((0.25, 0.5, 0.5, 0.25), 5, 5))
    assert gpu.draw.call_args.args[1].viewport == (20, 40, 15, 10)
    assert 5 < gpu.draw.call_args.kwargs["u_high_nits"] < 5.001


def test_a_plane_too_large_to_copy_is_not_packed(monkeypatch):
    monkeypatch.setattr("hdrplay.pipeline.planes.MAX_COPIED_PIXELS", 16)
    gpu, pool, _ = recording_gpu()
    for rows, packs in ((2, True), (3, False)):
        frame = RawFrame((np.zeros((rows, 8), np.uint8),))
        assert Planes(gpu, None, pool, frame, None).shrinks_packed((4, 1)) == packs
