"""The mapper in a host's context."""

import ctypes
import subprocess
import sys

import moderngl
import numpy as np
import pytest

import hdrplay
from hdrplay.color.transfer import linear_to_srgb
from hdrplay.enhancers.registry import ENHANCERS
from hdrplay.gpu.constants import CURRENT_PROGRAM
from hdrplay.gpu.context import create_headless_context
from hdrplay.gpu.native import NativeGl
from tests.support import gl_state
from tests.support.rendering import landscape

SCENE = np.float32(40 * landscape(64, 36))
SIZE = (64, 36)


@pytest.fixture
def gl(ctx):
    return NativeGl()


def texture_of(ctx, nits=SCENE, dtype="f4"):
    pixels = np.ascontiguousarray(nits, dtype)
    return ctx.texture(nits.shape[1::-1], nits.shape[2], pixels, dtype=dtype)


def screen_of(ctx, size=SIZE, **keywords):
    return ctx.framebuffer(ctx.texture(size, 4, **keywords))


def codes_in(framebuffer):
    pixels = np.frombuffer(framebuffer.color_attachments[0].read(), np.uint8)
    return pixels.reshape(*framebuffer.size[::-1], 4).astype(float)


def assert_shows(framebuffer, nits=SCENE, **keywords):
    assert (
        np.abs(codes_in(framebuffer)[..., :3] - 255 * hdrplay.tonemap(nits, **keywords)).max() <= 1
    )


@pytest.mark.parametrize(
    "keywords", [{}, {"preset": "thesis"}, {"operator": "bt2390"}, {"glare": False}]
)
def test_it_draws_what_tonemap_gives(ctx, keywords):
    screen = screen_of(ctx)
    hdrplay.ToneMapper(ctx, nits_per_unit=1.0, **keywords).render(texture_of(ctx), screen)
    assert_shows(screen, **keywords)


def test_raw_names_and_a_texture_without_its_mipmaps(ctx):
    texture, screen = texture_of(ctx, SCENE / 100), screen_of(ctx)
    texture.filter = (moderngl.NEAREST_MIPMAP_LINEAR, moderngl.NEAREST)
    hdrplay.ToneMapper(None, 100).render(np.uint32(texture.glo), ctypes.c_uint(screen.glo))
    assert_shows(screen)
    assert texture.filter == (moderngl.NEAREST_MIPMAP_LINEAR, moderngl.NEAREST)


def test_a_raw_renderbuffer_is_filled(ctx):
    screen = ctx.framebuffer(ctx.renderbuffer((40, 20)))
    screen_of(ctx).use()
    hdrplay.ToneMapper(ctx).render(texture_of(ctx).glo, screen.glo)
    assert min(screen.read()) > 0


def test_half_floats_and_alpha(ctx):
    alpha = np.linspace(0, 1, 64)[None, :, None].repeat(36, axis=0)
    rgba, screen = np.float16(np.dstack([SCENE, alpha])), screen_of(ctx)
    hdrplay.ToneMapper(ctx, 1.0).render(texture_of(ctx, rgba, "f2"), screen)
    assert_shows(screen, rgba[..., :3])
    assert np.abs(codes_in(screen)[..., 3:] - 255 * alpha).max() < 0.6


@pytest.mark.parametrize("how", ["argument", "moderngl", "bound"])
def test_only_the_viewport_is_drawn(ctx, how):
    screen, viewport = screen_of(ctx, (100, 50)), (30, 5, *SIZE)
    screen.clear()
    if how != "argument":
        screen.viewport = viewport
        screen.use()
    hdrplay.ToneMapper(ctx, 1.0).render(
        texture_of(ctx),
        screen.glo if how == "bound" else screen,
        viewport=viewport if how == "argument" else None,
    )
    codes = codes_in(screen)
    assert np.abs(codes[5:41, 30:94, :3] - 255 * hdrplay.tonemap(SCENE)).max() <= 1
    codes[5:41, 30:94] = 0
    assert codes.max() == 0


@pytest.mark.parametrize("encodes", [False, True])
def test_an_srgb_framebuffer_is_encoded_once(ctx, encodes):
    screen = screen_of(ctx, internal_format=gl_state.SRGB8_ALPHA8)
    if encodes:
        ctx.enable_direct(gl_state.FRAMEBUFFER_SRGB)
    hdrplay.ToneMapper(ctx, 1.0).render(texture_of(ctx), screen)
    assert_shows(screen)


def test_any_host_state_is_survived_and_restored(ctx, gl):
    texture, screen = texture_of(ctx), screen_of(ctx)
    bound = gl_state.make_hostile(ctx, gl)
    before = gl_state.snapshot(gl)
    mapper = hdrplay.ToneMapper(None, 1.0, enhance=ENHANCERS)
    for step in (
        lambda: None,
        lambda: mapper.render(texture, screen),
        lambda: mapper.configure(preset="natural"),
        lambda: mapper.render(texture, screen),
        mapper.release,
    ):
        step()
        assert gl_state.snapshot(gl) == before
        assert (ctx.fbo, ctx.error) == (bound, "GL_NO_ERROR")
    assert_shows(screen)


@pytest.mark.slow
def test_a_thousand_frames_with_resizes_leak_nothing(ctx, gl):
    textures = [texture_of(ctx, SCENE[:8, : 8 + n]) for n in range(10)]
    screen = screen_of(ctx)
    at_first = gl_state.live_objects(gl)
    mapper = hdrplay.ToneMapper(ctx, operator="bt2390")
    counts = []
    for number in range(1000):
        if number % 100 in (0, 10):
            mapper.configure(operator="perceptual" if number % 100 == 0 else "bt2390")
        mapper.render(textures[number % 10], screen, viewport=(0, 0, 4 + number % 25, 9))
        if number % 500 == 499:
            counts.append(gl_state.live_objects(gl))
    assert counts[0] == counts[1] != at_first
    mapper.release()
    assert gl_state.live_objects(gl) == at_first


def test_it_adapts_over_dt_until_reset_and_mappers_are_independent(ctx):
    dark, bright, screen = texture_of(ctx), texture_of(ctx, 100 * SCENE), screen_of(ctx)
    mapper, other = hdrplay.ToneMapper(ctx, 1.0), hdrplay.ToneMapper(ctx, 1.0)
    mapper.render(dark, screen)
    other.render(bright, screen)
    adapted = codes_in(screen).mean()
    mapper.render(bright, screen, dt=0.02)
    assert codes_in(screen).mean() > adapted + 30
    mapper.reset()
    mapper.render(bright, screen, dt=0.02)
    assert_shows(screen, 100 * SCENE)


def test_settings_change_between_frames(ctx):
    mapper, texture, screen = hdrplay.ToneMapper(ctx, 1.0), texture_of(ctx), screen_of(ctx)
    mapper.render(texture, screen)
    mapper.configure(operator="linear")
    mapper.configure(exposure=-1, nits_per_unit=3)
    mapper.render(texture, screen)
    assert_shows(screen, 1.5 * SCENE, operator="linear")


def test_the_exploration_window(ctx):
    mapper, screen = hdrplay.ToneMapper(ctx, 1.0), screen_of(ctx)
    mapper.explore((0.5, 0, 0.5, 0.25), 0, 1000)
    mapper.render(texture_of(ctx), screen)
    expected = hdrplay.tonemap(SCENE)
    expected[:9, 32:] = linear_to_srgb(np.minimum(SCENE[:9, 32:] / 1000, 1))
    assert np.abs(codes_in(screen)[..., :3] - 255 * expected).max() <= 1


def test_two_contexts_side_by_side(ctx):
    first = hdrplay.ToneMapper(ctx, 1.0), texture_of(ctx), screen_of(ctx)
    first[0].render(*first[1:])
    other = create_headless_context()
    second = hdrplay.ToneMapper(other, 1.0), texture_of(other, SCENE[::-1]), screen_of(other)
    second[0].render(*second[1:])
    assert_shows(second[2], SCENE[::-1])
    with pytest.raises(hdrplay.HdrplayError, match="another OpenGL context"):
        first[0].render(*first[1:])
    with ctx:
        first[0].render(*first[1:])
        assert_shows(first[2])
    other.release()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"texture": 999}, "not a 2D texture"),
        ({"framebuffer": 999}, "not the name of a framebuffer"),
        ({"texture": "sky"}, "neither"),
        ({"dt": -1}, "dt"),
        ({"dt": None}, "dt"),
        ({"viewport": (1, 2)}, "viewport"),
    ],
)
def test_a_wrong_argument_is_named(ctx, change, message):
    arguments = {"texture": texture_of(ctx), "framebuffer": screen_of(ctx), **change}
    with pytest.raises(hdrplay.HdrplayError, match=message):
        hdrplay.ToneMapper(ctx).render(**arguments)


def test_an_object_of_the_wrong_kind_is_named(ctx):
    mapper, screen = hdrplay.ToneMapper(ctx), screen_of(ctx)
    for arguments, message in (
        ((ctx.renderbuffer(SIZE), screen), "not a Renderbuffer"),
        ((texture_of(ctx), texture_of(ctx)), "a Framebuffer is needed"),
        ((texture_of(ctx, dtype="u2"), screen), "holds integers"),
    ):
        with pytest.raises(hdrplay.HdrplayError, match=message):
            mapper.render(*arguments)


def test_only_the_first_of_several_attachments_is_drawn(ctx):
    screen = ctx.framebuffer([ctx.texture(SIZE, 4), ctx.texture(SIZE, 4)])
    screen.clear(0.2, 0.2, 0.2, 0.2)
    mapper = hdrplay.ToneMapper(ctx, 1.0)
    for _ in range(2):
        mapper.render(texture_of(ctx), screen)
    assert_shows(screen)
    assert set(screen.color_attachments[1].read()) == {51}


def test_a_texture_is_read_at_its_base_level(ctx):
    texture, screen = texture_of(ctx, SCENE.repeat(2, axis=0).repeat(2, axis=1)), screen_of(ctx)
    texture.build_mipmaps()
    texture.build_mipmaps(base=1)
    hdrplay.ToneMapper(ctx, 1.0).render(texture, screen)
    assert_shows(screen)


def test_a_program_that_the_host_deleted_while_in_use_leaves_no_error(ctx, gl):
    mapper, texture, screen = hdrplay.ToneMapper(ctx), texture_of(ctx), screen_of(ctx)
    program = ctx.program(vertex_shader="#version 330\nvoid main() { gl_Position = vec4(0); }")
    gl.UseProgram(program.glo)
    program.release()
    mapper.render(texture, screen)
    assert (ctx.error, gl.integer(CURRENT_PROGRAM)) == ("GL_NO_ERROR", 0)


def test_importing_it_loads_no_decoder_or_window_library():
    code = "import sys; from hdrplay import ToneMapper; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "moderngl" in loaded
    assert not {"av", "glfw", "imgui_bundle", "OpenEXR", "PIL"} & set(loaded)
