"""What hosts differ in: their contexts, their alpha, and how much of a texture they use."""

import moderngl
import numpy as np
import pytest

import hdrplay
from hdrplay.gpu import constants
from hdrplay.gpu.context import create_headless_context, default_context_kept
from hdrplay.gpu.native import NativeGl
from tests.api.test_mapper import SCENE, SIZE, assert_shows, codes_in, screen_of, texture_of
from tests.support import gl_state
from tests.support.arrays import assert_close


def test_a_render_of_unknown_scale_is_the_same_as_an_array(ctx):
    render, screen = SCENE * np.float32(0.18 / 40), screen_of(ctx)
    hdrplay.ToneMapper(ctx).render(texture_of(ctx, render), screen)
    assert_shows(screen, render, nits_per_unit=None)
    assert 255 * hdrplay.tonemap(render).mean() < codes_in(screen)[..., :3].mean() - 10
    assert_close(hdrplay.tonemap(SCENE / 8, nits_per_unit=8), hdrplay.tonemap(SCENE), rel=1e-6)


@pytest.mark.parametrize("alpha", ["straight", "premultiplied", "opaque"])
def test_an_edge_has_the_colour_of_its_surface(ctx, alpha):
    coverage = np.random.default_rng(0).uniform(0.02, 1, (36, 64, 1))
    gain = coverage if alpha == "premultiplied" else 1
    given, screen = np.dstack([SCENE * gain, coverage]), screen_of(ctx)
    expected = np.dstack([hdrplay.tonemap(SCENE) * gain, coverage ** (alpha != "opaque")])
    hdrplay.ToneMapper(ctx, 1.0, alpha=alpha).render(texture_of(ctx, given), screen)
    assert np.abs(codes_in(screen) - 255 * expected).max() <= 1
    channels = 3 if alpha == "opaque" else 4
    assert_close(hdrplay.tonemap(given, alpha=alpha), expected[..., :channels], abs=1e-3)


def test_nothing_outside_the_source_rectangle_counts(ctx):
    depth = np.where(np.arange(64) < 30, 1.0, 9.0) * np.ones((36, 1))
    margins = (3, 25), (5, 59), (0, 0)
    light, distance = (
        texture_of(ctx, np.pad(each, margins, constant_values=6e4))
        for each in (SCENE, depth[..., None])
    )
    mapper, screen = hdrplay.ToneMapper(ctx, 1.0, enhance="depth"), screen_of(ctx)
    mapper.render(light, screen, source_rect=(5, 3, *SIZE), depth=distance)
    assert_shows(screen, enhance="depth", depth=depth)
    assert np.abs(codes_in(screen)[..., :3] - 255 * hdrplay.tonemap(SCENE)).max() > 3
    for wrong in ((65, 0, *SIZE), (-1, 0, 4, 4), (0, 0, 0, 4)):
        with pytest.raises(ValueError, match="not inside the 128×64 texture"):
            mapper.render(light, screen, source_rect=wrong)


@pytest.mark.parametrize("given", [True, False])
def test_another_contexts_framebuffer_is_never_drawn_over(ctx, given):
    objects = texture_of(ctx), screen_of(ctx)
    other = create_headless_context()
    twins = texture_of(other), screen_of(other)
    twins[1].clear()
    assert [each.glo for each in objects] == [each.glo for each in twins]
    mapper = hdrplay.ToneMapper(ctx if given else None, 1.0, operator="linear")
    with pytest.raises(hdrplay.HdrplayError, match="another OpenGL context"):
        mapper.render(*([each.glo for each in objects] if given else objects))
    assert codes_in(twins[1]).max() == 0
    mapper.release()
    with ctx:
        mapper.render(*objects)
        assert_shows(objects[1], operator="linear")
    other.release()


def as_a_windows_first():
    """A view of the current context for which moderngl keeps no handle."""
    with default_context_kept():
        moderngl.init_context(NativeGl())
        return moderngl.get_context()


@pytest.mark.parametrize("other_is_moderngls", [True, False])
def test_a_context_with_no_handle_is_told_from_another(ctx, other_is_moderngls):
    first = as_a_windows_first()
    objects = texture_of(first), screen_of(first)
    early = hdrplay.ToneMapper(first, 1.0, operator="linear")
    other = create_headless_context()
    twins = texture_of(other), screen_of(other)
    twins[1].clear()
    mapper = hdrplay.ToneMapper(first, 1.0, operator="linear") if other_is_moderngls else early
    with pytest.MonkeyPatch.context() as patch:
        if not other_is_moderngls:  # As a toolkit would have made it.
            patch.setattr(other, "mglo", None)
            NativeGl().Disable(constants.TEXTURE_CUBE_MAP_SEAMLESS)
        with pytest.raises(hdrplay.HdrplayError, match="another OpenGL context"):
            mapper.render(*objects)
    assert codes_in(twins[1]).max() == 0
    with ctx:
        # A second view of the right context is no cause to refuse.
        early.render(*objects)
        assert_shows(objects[1], operator="linear")
    other.release()


def test_a_released_mapper_moves_to_the_context_that_replaced_its_own():
    ctx = create_headless_context()
    mapper = hdrplay.ToneMapper(ctx, 1.0, operator="linear")
    mapper.render(texture_of(ctx), screen_of(ctx))
    mapper.release()
    new = create_headless_context()
    mapper.render(texture_of(new), screen := screen_of(new))
    assert_shows(screen, operator="linear")
    new.release()
    ctx.release()


def test_a_new_context_at_an_old_ones_address(monkeypatch):
    monkeypatch.setattr(NativeGl, "current_context", lambda _: 1)
    mappers, ctx = [], None
    for _ in range(2):
        if ctx:
            ctx.release()
        ctx = create_headless_context()
        names = texture_of(ctx).glo, (screen := screen_of(ctx)).glo
        mappers.append(hdrplay.ToneMapper(None, 1.0, operator="linear"))
        mappers[-1].render(*names)
    with pytest.raises(hdrplay.HdrplayError, match=r"release\(\)"):
        mappers[0].render(*names)
    mappers[0].release()
    for mapper in mappers:
        screen.clear()
        mapper.render(*names, viewport=(0, 0, *SIZE))
        assert_shows(screen, operator="linear")
    ctx.release()


def test_an_8_bit_texture_gets_one_warning(ctx, caplog):
    mapper, screen = hdrplay.ToneMapper(ctx, operator="linear"), screen_of(ctx)
    mapper.render(texture_of(ctx), screen)
    assert not caplog.messages
    for _ in range(2):
        mapper.render(ctx.texture(SIZE, 4), screen)
    assert ["8-bit" in text and "already clipped" in text for text in caplog.messages] == [True]


@pytest.mark.parametrize("output", ["srgb", "pq"])
def test_the_settings_make_a_mapper_that_draws_the_same(ctx, output):
    mapper = hdrplay.ToneMapper(ctx, 2, operator="bt2390", output=output)
    mapper.configure(exposure="-1", alpha="opaque")
    settings = mapper.settings()
    assert settings.items() >= {"exposure": -1, "glare": True, "nits_per_unit": 2}.items()
    screens = screen_of(ctx), screen_of(ctx)
    mapper.render(texture_of(ctx), screens[0])
    hdrplay.ToneMapper(ctx, **settings).render(texture_of(ctx), screens[1])
    assert screens[0].read() == screens[1].read()


def test_the_adapted_level_follows_the_light(ctx):
    mapper, screen = hdrplay.ToneMapper(ctx, 10), screen_of(ctx)
    dim, bright = (texture_of(ctx, np.full((36, 64, 3), value)) for value in (5, 500))
    NativeGl().BindBuffer(constants.PIXEL_PACK_BUFFER, ctx.buffer(reserve=4).glo)
    NativeGl().PixelStorei(constants.PACK_SKIP_PIXELS, 1)
    assert mapper.adapted_nits() is None
    mapper.render(dim, screen)
    assert mapper.adapted_nits() == pytest.approx(50, rel=1e-3)
    mapper.render(bright, screen, dt=0.05)
    assert 60 < mapper.adapted_nits() < 4000
    mapper.release()
    assert mapper.adapted_nits() is None


def test_looks_leave_a_hosts_state_and_objects_as_they_were(ctx, tmp_path):
    (lut := tmp_path / "a.cube").write_text("LUT_3D_SIZE 2\n" + "0 0.2 1\n1 0.5 0\n" * 4)
    texture, screen, gl = texture_of(ctx), screen_of(ctx), NativeGl()
    gl_state.make_hostile(ctx, gl)
    before = gl_state.snapshot(gl), gl_state.live_objects(gl)
    with hdrplay.ToneMapper(ctx, 1.0, lut=lut, ocio_view="default", exposure=-8) as mapper:
        mapper.render(texture, screen)
        looks = {k: v for k, v in mapper.settings().items() if k.startswith(("lut", "ocio"))}
        mapper.configure(lut="", operator="linear")
        assert not looks.keys() & mapper.settings().keys()
    assert (gl_state.snapshot(gl), gl_state.live_objects(gl)) == before
    assert_shows(screen, exposure=-8, **looks)
