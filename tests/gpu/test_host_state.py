"""What the state guard clears and restores, and what is read off a host's objects."""

import ctypes

import pytest

from hdrplay.core.errors import HdrplayError, UsageError
from hdrplay.gpu import constants as c
from hdrplay.gpu.device import Gpu
from hdrplay.gpu.host import Host, HostFramebuffer, HostTexture, cropped
from hdrplay.gpu.host_buffer import HostBuffer
from hdrplay.gpu.native import NativeGl
from hdrplay.gpu.state_guard import StateGuard
from tests.support import gl_state

CLEAN = {
    "COLOR_WRITEMASK": [1, 1, 1, 1],
    "PACK_ALIGNMENT": [1],
    "UNPACK_ALIGNMENT": [1],
    "POLYGON_MODE": [c.FILL],
    "CLIP_ORIGIN": [c.LOWER_LEFT],
    **{name: [0] for name in ("BLEND", "SCISSOR_TEST", "CULL_FACE", "UNPACK_ROW_LENGTH")},
    "PIXEL_UNPACK_BUFFER_BINDING": [0],
}


def test_a_borrowed_context_is_clean_and_comes_back_without_our_errors(ctx):
    gl = NativeGl()
    gl_state.make_hostile(ctx, gl)
    before = gl_state.snapshot(gl)
    with StateGuard(gl).borrowed():
        inside = gl_state.snapshot(gl)
        gl.Enable(0)
    assert {name: inside[name][: len(value)] for name, value in CLEAN.items()} == CLEAN
    assert [inside[unit][2][0] for unit in range(12)] == [0] * 12
    assert (gl.GetError(), gl_state.snapshot(gl)) == (0, before)


def test_each_draw_buffers_blending_survives_attaching(ctx):
    gl = NativeGl()
    gl.BlendFuncSeparatei(3, 0, 1, 1, 0)
    gl.PrimitiveRestartIndex(77)
    Host()
    assert [gl.ask(gl.GetIntegeri_v, name, 3) for name in c.BLEND_FACTORS] == [0, 1, 1, 0]
    assert gl.integer(c.PRIMITIVE_RESTART_INDEX) == 77


class RecordingGl:
    """A compatibility profile of OpenGL 3.3, which a headless Mesa does not make."""

    def __init__(self):
        self.calls = []

    def __getattr__(self, name):
        return lambda *arguments: self.calls.append((name, *arguments)) or 0

    def integer(self, name):
        return {c.MAJOR_VERSION: 3, c.MINOR_VERSION: 3, c.CLAMP_READ_COLOR: 1}.get(name, 0)

    def ask_four(self, *_):
        return 1, 2, 3, 4

    def IsEnabled(self, name):
        return name == c.ALPHA_TEST


def test_a_compatibility_profiles_own_state_is_guarded_and_no_later_function_is_called():
    gl = RecordingGl()
    with StateGuard(gl).attaching():
        entering, gl.calls = set(gl.calls), []
    assert {("Disable", c.ALPHA_TEST), ("ClampColor", c.CLAMP_READ_COLOR, 0)} <= entering
    restored = {("Enable", c.ALPHA_TEST), ("ClampColor", c.CLAMP_READ_COLOR, 1)}
    assert restored | {("PolygonMode", c.BACK, 2)} <= set(gl.calls)
    assert not {"ClipControl", "BlendFuncSeparatei"} & {call[0] for call in (*entering, *gl.calls)}
    assert ("Disable", c.PRIMITIVE_RESTART_FIXED_INDEX) not in gl.calls


def test_a_host_needs_a_current_context_of_3_3(ctx, monkeypatch):
    monkeypatch.setattr(NativeGl, "integer", lambda _, name: 3 if name == c.MAJOR_VERSION else 2)
    with pytest.raises(HdrplayError, match="the current context is older"):
        Host()
    monkeypatch.setattr(NativeGl, "current_context", lambda _: None)
    with pytest.raises(HdrplayError, match="no OpenGL context is current"):
        Host()


def test_a_hosts_sampler_is_bilinear_and_clamped_and_marks_its_context(ctx):
    host = Host()
    gl, names = host.gl, (c.TEXTURE_MIN_FILTER, c.TEXTURE_WRAP_S, c.TEXTURE_WRAP_T)
    found = [gl.ask(gl.GetSamplerParameteriv, host.sampler, name) for name in names]
    assert (found, host.is_current) == ([0x2601, 0x812F, 0x812F], True)
    gl.SamplerParameteri(host.sampler, c.TEXTURE_MAX_LOD, 1000)
    assert not host.is_current
    host.release()
    assert (gl.IsSampler(host.sampler), gl.IsRenderbuffer(1), gl.IsFramebuffer(1)) == (0, 0, 0)


@pytest.mark.parametrize(
    ("components", "dtype", "found"), [(1, "f1", (1, 8)), (3, "nu2", (4, 16)), (4, "f2", (4, None))]
)
def test_the_format_of_a_texture_and_of_a_framebuffer(ctx, components, dtype, found):
    host, own = Host(), ctx.texture((5, 3), components, dtype=dtype)
    texture = HostTexture(host, own.glo)
    assert (texture.size, texture.components, texture.bits) == ((5, 3), *found)
    name = ctx.framebuffer(own).glo
    whole, part = HostFramebuffer(host.gl, name, None), HostFramebuffer(host.gl, name, (2, 1, 3, 1))
    assert (whole.viewport, whole.bits, part.size) == ((0, 0, 5, 3), found[1], (5, 2))
    texture.use(2)
    assert host.gl.integer(c.SAMPLER_BINDING) == host.sampler
    texture.leave(2)
    assert host.gl.integer(c.SAMPLER_BINDING) == 0


def test_objects_that_cannot_be_used_are_named(ctx):
    host = Host()
    gl, empty = host.gl, ctypes.c_uint()
    gl.GenFramebuffers(1, ctypes.byref(empty))
    gl.BindFramebuffer(c.DRAW_FRAMEBUFFER, empty.value)
    for make, message in [
        (lambda: HostTexture(host, ctx.texture((1, 1), 4, dtype="i2").glo), "holds integers"),
        (lambda: HostTexture(host, ctx.texture3d((1, 1, 1), 4).glo), "not a 2D texture"),
        (lambda: HostTexture(host, 999), "not a 2D texture"),
        (lambda: HostFramebuffer(gl, 999, None), "not the name of a framebuffer"),
        (lambda: HostFramebuffer(gl, empty.value, None), "not complete"),
        (lambda: HostBuffer(gl, "out", 999, 1), "not a buffer"),
        (lambda: HostBuffer(gl, "out", ctx.buffer(reserve=23).glo, 2), "holds 23 bytes.*need 24"),
    ]:
        with pytest.raises(UsageError, match=message):
            make()


def test_a_crop_may_reach_each_edge_and_no_further(ctx):
    gpu = Gpu(ctx)
    texture = gpu.create_texture((4, 2))
    for rect in ((0, 0, 4, 2), (3, 1, 1, 1)):
        assert cropped(gpu, texture, rect, (4, 2), gpu.temporaries).size == rect[2:]
    for rect in ((0, 1, 4, 2), (1, 0, 4, 2), (0, -1, 1, 1), (0, 0, 1, 0)):
        with pytest.raises(UsageError, match="not inside"):
            cropped(gpu, texture, rect, (4, 2), gpu.temporaries)
