"""Whatever a program passes, it gets a result or a one-line `HdrplayError`."""

import inspect
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import hdrplay
from tests.support.clips import write_numbered_clip

PICTURE = np.full((4, 4, 3), 50, np.float32)
NEVER_RIGHT = [
    object(),
    np.zeros((3, 3, 5)),
    ["a.exr", "b.exr"],
    {1: 2, 3: 4, 5: 6, 7: 8},
    float("nan"),
    Fraction(10**400),
    1j,
    "banana",
]


@pytest.fixture
def clip(tmp_path):
    return write_numbered_clip(tmp_path / "a.mp4", 3)


@pytest.fixture
def objects(ctx):
    return {
        "texture": ctx.texture((4, 4), 3, PICTURE, dtype="f4"),
        "framebuffer": ctx.framebuffer(ctx.texture((4, 4), 4)),
    }


def test_every_argument_of_every_public_call_is_checked(ctx, clip, objects):
    mapper = hdrplay.ToneMapper(ctx)
    needed = {"rgb": PICTURE, "path": clip, "area": (0, 0, 1, 1), **objects}
    needed |= {"ctx": ctx, "positions": np.eye(3), "triangles": [(0, 1, 2)]}
    calls = [getattr(hdrplay, name) for name in hdrplay.__all__ if name != "HdrplayError"]
    calls += [getattr(mapper, name) for name in dir(mapper) if not name.startswith("_")]
    for call in calls:
        names = inspect.signature(call).parameters
        right = {name: value for name, value in needed.items() if name in names}
        for name in ("exposure" if name == "parameters" else name for name in names):
            for wrong in NEVER_RIGHT:
                if name == "layer" and isinstance(wrong, str):
                    continue  # A video has none, and passes it over.
                with pytest.raises(hdrplay.HdrplayError) as caught:
                    call(**{**right, name: wrong})
                assert str(caught.value).isprintable(), (call, name)


@pytest.mark.parametrize("arguments", [("banana", 1.0), (100.0,)])
def test_the_first_argument_is_a_context(arguments):
    with pytest.raises(ValueError, match="ctx must be a moderngl context"):
        hdrplay.ToneMapper(*arguments)


def test_an_array_is_no_texture(ctx, objects):
    with pytest.raises(ValueError, match=r"texture is an array.*tonemap"):
        hdrplay.ToneMapper(ctx).render(PICTURE, objects["framebuffer"])


@pytest.mark.parametrize("name", ["texture", "framebuffer"])
def test_a_name_that_could_mean_another_object_is_refused(ctx, objects, name):
    mapper = hdrplay.ToneMapper(ctx)
    for wrong in (True, objects[name].glo + 2**32):
        with pytest.raises(ValueError, match="nor an OpenGL name"):
            mapper.render(**{**objects, name: wrong})
    objects[name].release()
    with pytest.raises(ValueError, match="released"):
        mapper.render(**objects)


def test_controls_need_an_imgui_frame(ctx):
    with pytest.raises(ValueError, match="new_frame"):
        hdrplay.draw_controls(hdrplay.ToneMapper(ctx))


def test_numbers_and_switches_may_be_of_any_kind(ctx, objects):
    def drawn(number, sequence, off):
        with hdrplay.ToneMapper(ctx, number(2), operator="linear", enhance=iter(())) as mapper:
            mapper.explore(sequence((0, 0, 0.5, 1)), number(0), number(64), mark=off)
            mapper.render(**objects, dt=number(1), viewport=sequence((0, 0, 4, 4)))
        return objects["framebuffer"].read()

    expected = drawn(float, tuple, False)
    for kinds in (
        (np.float32, np.array, np.False_),
        (np.array, list, 0),
        (Fraction, list, None),
        (Decimal, list, False),
    ):
        assert drawn(*kinds) == expected


def test_a_path_may_be_bytes_and_a_rate_a_fraction(clip):
    with hdrplay.open(bytes(clip), fps=Fraction(25, 2)) as source:
        assert [frame.pts_seconds for frame in source] == pytest.approx([0, 0.08, 0.16])
