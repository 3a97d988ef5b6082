"""A PyOpenGL host: python examples/raw_gl_host.py [SCREENSHOT.png]

It hands hdrplay nothing but OpenGL names.
"""

import sys

import glfw
from chart import HEIGHT, WIDTH, chart_nits
from OpenGL import GL
from PIL import Image

import hdrplay


def upload_chart() -> int:
    texture = GL.glGenTextures(1)
    GL.glBindTexture(GL.GL_TEXTURE_2D, texture)
    pixels = chart_nits()
    GL.glTexImage2D(
        GL.GL_TEXTURE_2D, 0, GL.GL_RGB32F, WIDTH, HEIGHT, 0, GL.GL_RGB, GL.GL_FLOAT, pixels
    )
    return int(texture)


def main(screenshot: str | None = None) -> None:
    glfw.init()
    glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
    glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 3)
    glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
    glfw.window_hint(glfw.OPENGL_FORWARD_COMPAT, True)
    window = glfw.create_window(WIDTH, HEIGHT, "hdrplay in a raw OpenGL host", None, None)
    glfw.make_context_current(window)
    texture = upload_chart()

    with hdrplay.ToneMapper(None, nits_per_unit=1.0) as mapper:
        while not glfw.window_should_close(window):
            size = glfw.get_framebuffer_size(window)
            GL.glViewport(0, 0, *size)
            mapper.render(texture, 0, dt=1 / 60)
            if screenshot:
                pixels = GL.glReadPixels(0, 0, *size, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE)
                Image.frombytes("RGBA", size, pixels, "raw", "RGBA", 0, -1).save(screenshot)
                break
            glfw.swap_buffers(window)
            glfw.wait_events()
    glfw.terminate()


if __name__ == "__main__":
    main(*sys.argv[1:2])
