"""Every example runs, and draws a picture."""

import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import hdrplay
from hdrplay.export.exr import write_exr
from tests.support.desktop import Desktop
from tests.support.rendering import landscape
from tests.support.windows import WINDOWS, not_on_windows

EXAMPLES = Path(__file__).parents[1] / "examples"


def picture_from(name, *words, output, environment=None):
    command = [sys.executable, EXAMPLES / name, *words, output]
    result = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)
    assert (result.returncode, result.stderr) == (0, "")
    return np.asarray(Image.open(output).convert("RGB"), float)


@pytest.fixture(scope="module")
def environment():
    if WINDOWS:  # It always has a desktop.
        yield None
        return
    with closing(Desktop()) as desktop:
        yield desktop.environment


def test_the_numpy_script(tmp_path):
    nits = 40 * landscape()
    write_exr(tmp_path / "in.exr", nits, white_nits=1)
    picture = picture_from("tonemap_array.py", tmp_path / "in.exr", output=tmp_path / "out.png")
    assert np.abs(picture - 255 * hdrplay.tonemap(nits, glare_strength=1.5)).max() < 0.6


@pytest.mark.parametrize(
    "host",
    ["raw_gl", pytest.param("qt", marks=not_on_windows("Wine lacks a DLL of Qt's")), "pygame"],
)
def test_the_hosts_that_show_the_chart(tmp_path, environment, host):
    picture = picture_from(f"{host}_host.py", output=tmp_path / "out.png", environment=environment)
    assert (np.diff(picture[-10, 160::46, 1]) > 0).all()
    assert picture[90, 200].min() > 180


def test_the_moderngl_host(tmp_path, environment):
    picture = picture_from("lit_scene.py", output=tmp_path / "out.png", environment=environment)
    red, _, blue = picture[20, 900]
    assert 60 > blue > red
    assert picture[:, 320:].max() > 230


def test_the_unsharp_masking_host_reads_an_obj(tmp_path, environment):
    path = tmp_path / "pyramid.obj"
    corners = "v -1 0 -1\nv -1 0 1\nv 1 0 1\nv 1 0 -1\nv 0 2 0 # apex\n"
    path.write_text(corners + "f 4 3 2 1\nf 1/1 2/1 -1/1\nf 2//1 3//1 5//1\nf 3 4 5\nf 4 1 5\n")
    output = tmp_path / "out.png"
    picture = picture_from("unsharp_mesh.py", path, output=output, environment=environment)
    red, _, blue = picture[300, 480]
    assert red > blue + 25


def test_a_pyglet_host_with_a_compatibility_context_a_region_and_a_second_window(environment):
    code = """
import hdrplay, pyglet, pytest
from pyglet.gl import gl_compat as gl
old = pyglet.gl.Config(major_version=2, minor_version=1)
window = pyglet.window.Window(32, 32, visible=False, config=old)
source = pyglet.image.Texture.create(8, 8, internalformat=gl.GL_RGBA32F)
grey = (gl.GLfloat * 64)(*[43.8] * 64)
gl.glTexSubImage2D(gl.GL_TEXTURE_2D, 0, 3, 2, 4, 4, gl.GL_RGBA, gl.GL_FLOAT, grey)
target, framebuffer = pyglet.image.Texture.create(4, 4), pyglet.image.Framebuffer()
framebuffer.attach_texture(target)
gl.glPolygonStipple((gl.GLubyte * 128)())
gl.glEnable(gl.GL_POLYGON_STIPPLE)
gl.glClampColor(gl.GL_CLAMP_FRAGMENT_COLOR, gl.GL_TRUE)
mapper = hdrplay.ToneMapper(window.context, 1.0, operator="none", dither=False)
other = pyglet.window.Window(32, 32, visible=False, config=old)
with pytest.raises(hdrplay.HdrplayError, match="another OpenGL context"):
    mapper.render(source, 0)
window.switch_to()
mapper.render(source.get_region(3, 2, 4, 4), framebuffer)
gl.glGetIntegerv(gl.GL_CLAMP_FRAGMENT_COLOR, clamps := gl.GLint())
assert gl.glIsEnabled(gl.GL_POLYGON_STIPPLE) and clamps.value == gl.GL_TRUE
print(*set(bytes(target.get_image_data().get_data("RGBA"))[::4]))
"""
    assert subprocess.check_output([sys.executable, "-c", code], env=environment).split() == [
        b"128"
    ]
