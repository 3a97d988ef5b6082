"""Reading a context's state and objects, with the enumerants taken from PyOpenGL's tables."""

import ctypes
from importlib import import_module

import moderngl

_NAMES = {
    name.removeprefix("GL_"): int(value)
    for version in (10, 11, 12, 13, 14, 15, 20, 21, 30, 31, 32, 33, 43, 45)
    for name, value in vars(
        import_module("OpenGL.raw.GL.VERSION.GL_{}_{}".format(*divmod(version, 10)))
    ).items()
    if name.startswith("GL_") and isinstance(value, int)
}
SRGB8_ALPHA8, FRAMEBUFFER_SRGB = _NAMES["SRGB8_ALPHA8"], _NAMES["FRAMEBUFFER_SRGB"]

_SWITCHES = """BLEND CULL_FACE DEPTH_TEST STENCIL_TEST SCISSOR_TEST RASTERIZER_DISCARD
    COLOR_LOGIC_OP FRAMEBUFFER_SRGB CLIP_DISTANCE0 SAMPLE_ALPHA_TO_COVERAGE POLYGON_SMOOTH"""
_OBJECTS = ("Texture", "Framebuffer", "Buffer", "VertexArray", "Program", "Shader", "Sampler")


def snapshot(gl):
    """Everything that `glGetIntegerv` will tell, and each unit's bindings."""

    def read(name):
        values = (ctypes.c_int * 1024)()
        gl.GetIntegerv(_NAMES[name], values)
        return None if gl.GetError() else values[:4]

    state = {name: read(name) for name in _NAMES if name != "TIMESTAMP"}
    for unit in range(state["MAX_TEXTURE_IMAGE_UNITS"][0]):
        gl.ActiveTexture(_NAMES["TEXTURE0"] + unit)
        state[unit] = [*map(read, ("TEXTURE_BINDING_2D", "TEXTURE_BINDING_3D", "SAMPLER_BINDING"))]
    gl.ActiveTexture(state["ACTIVE_TEXTURE"][0])
    return state


def live_objects(gl):
    return {kind: sum(map(getattr(gl, f"Is{kind}"), range(1, 20000))) for kind in _OBJECTS}


def make_hostile(ctx, gl):
    """Turn on all that could spoil a pass. Returns the framebuffer that is left bound."""
    bound = ctx.framebuffer(ctx.renderbuffer((9, 9)))
    bound.viewport, bound.scissor = (1, 2, 3, 4), (2, 2, 1, 1)
    bound.use()
    sampler = ctx.sampler(filter=(moderngl.NEAREST_MIPMAP_NEAREST, moderngl.NEAREST))
    for unit in (*range(16), 3):
        ctx.texture((1, 1), 1).use(unit)
        sampler.use(unit)
    gl.BindBuffer(_NAMES["PIXEL_UNPACK_BUFFER"], ctx.buffer(reserve=4).glo)
    for name in _SWITCHES.split():
        gl.Enable(_NAMES[name])
    gl.Disable(_NAMES["PRIMITIVE_RESTART_FIXED_INDEX"])
    gl.Disable(_NAMES["TEXTURE_CUBE_MAP_SEAMLESS"])
    gl.BlendFunc(_NAMES["ZERO"], _NAMES["ONE"])
    gl.CullFace(_NAMES["FRONT_AND_BACK"])
    gl.ColorMask(0, 1, 0, 0)
    gl.DepthMask(0)
    gl.PolygonMode(_NAMES["FRONT_AND_BACK"], _NAMES["LINE"])
    gl.ClipControl(_NAMES["UPPER_LEFT"], _NAMES["ZERO_TO_ONE"])
    for name, value in (("UNPACK_ALIGNMENT", 8), ("UNPACK_ROW_LENGTH", 7), ("PACK_ALIGNMENT", 2)):
        gl.PixelStorei(_NAMES[name], value)
    gl.PixelStorei(_NAMES["UNPACK_SKIP_IMAGES"], 1)
    assert gl.GetError() == 0
    return bound
