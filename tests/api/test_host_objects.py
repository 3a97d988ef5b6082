"""The objects of pyglet and arcade, which are known by their classes' names, and defaults."""

import sys
from types import SimpleNamespace

import pytest

import hdrplay
from hdrplay.api import host_objects
from hdrplay.core.errors import UsageError
from hdrplay.gpu.native import NativeGl


def made_by(module, name, **fields):
    return type(name, (), {"__module__": module, **fields})()


def test_a_pyglet_region_is_a_rectangle_of_its_atlas():
    region = made_by("pyglet.image", "TextureRegion", id=4, x=10, y=20, width=3, height=5)
    assert host_objects.texture_name("texture", region) == 4
    assert host_objects.source_rect(region, None) == (10, 20, 3, 5)
    assert host_objects.source_rect(region, (1, 2, 2, 1)) == (11, 22, 2, 1)


@pytest.mark.parametrize(("name", "expected"), [(0, (2, 4, 6, 8)), (5, (1, 2, 3, 4))])
def test_only_an_arcade_windows_viewport_is_in_points(name, expected):
    ctx = SimpleNamespace(window=SimpleNamespace(get_pixel_ratio=lambda: 2))
    fields = {"glo": name, "is_default": not name, "ctx": ctx, "viewport": (1, 2, 3, 4)}
    assert (
        host_objects.viewport(None, made_by("arcade.gl", "Framebuffer", **fields), None) == expected
    )


def test_a_raw_framebuffer_has_the_viewport_only_while_it_is_bound(ctx):
    bound, other = (ctx.framebuffer(ctx.renderbuffer((8, 8))) for _ in range(2))
    bound.viewport = (1, 2, 3, 4)
    bound.use()
    found = [host_objects.viewport(NativeGl(), name, None) for name in (0, bound.glo, other.glo)]
    assert found == [(1, 2, 3, 4), (1, 2, 3, 4), None]


def test_the_limits_of_a_name_and_of_a_rectangle():
    assert host_objects.framebuffer_name(2**32 - 1) == 2**32 - 1
    for wrong in (2**32, -1, True):
        with pytest.raises(UsageError, match=r"nor an OpenGL name$"):
            host_objects.framebuffer_name(wrong)
    with pytest.raises(UsageError, match="has been released"):
        host_objects.framebuffer_name(made_by("arcade.gl", "Framebuffer", glo=0))
    with pytest.raises(UsageError, match="in pixels"):
        host_objects.source_rect(1, (-(2**31), 0, 1, 1))


def test_an_arcade_context_must_be_the_one_that_pyglet_calls_current(ctx, monkeypatch):
    own, pyglet = SimpleNamespace(set_current=None), SimpleNamespace(current_context=None)
    monkeypatch.setitem(sys.modules, "pyglet.gl", pyglet)
    given = host_objects.GivenContext(
        made_by("arcade.gl", "Context", window=SimpleNamespace(context=own))
    )
    with pytest.raises(hdrplay.HdrplayError, match="another OpenGL context"):
        given.attach(1)
    pyglet.current_context = own
    assert given.attach(1).is_current


def test_configuring_keeps_what_is_not_given_and_all_of_it_after_a_mistake(ctx):
    def kept():
        return [
            mapper.settings()[key] for key in ("nits_per_unit", "alpha", "output", "white_nits")
        ]

    mapper = hdrplay.ToneMapper(ctx)
    assert kept() == [None, "straight", "srgb", 203]
    mapper.configure(nits_per_unit=0.5, alpha="Opaque", output="pq", white_nits=1)
    mapper.configure(exposure=1)
    for mistake in ({"white_nits": 0.9}, {"white_nits": 10001}, {"operator": "nothing"}):
        with pytest.raises(UsageError):
            mapper.configure(nits_per_unit=7, output="scrgb", **mistake)
    assert kept() == [0.5, "opaque", "pq", 1]


@pytest.mark.parametrize(
    ("triangles", "message"),
    [([[0, 1, 3]], "from 0 to 2"), ([[-1, 1, 2]], "from 0 to 2"), ([[0, 1]], "rows of three")],
)
def test_triangles_count_the_vertices_that_there_are(ctx, triangles, message):
    with pytest.raises(UsageError, match=message):
        hdrplay.MeshSmoother(ctx, [[0, 0, 0], [1, 0, 0], [0, 1, 0]], triangles)
