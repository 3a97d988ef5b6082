"""A small moderngl renderer with hdrplay as its post-process, and its controls.

    python examples/lit_scene.py [SCREENSHOT.png]

A lantern circles among coloured balls by moonlight. The lines that concern hdrplay are marked.
"""

import colorsys
import ctypes
import math
import sys
from pathlib import Path

from imgui_bundle import imgui  # isort: skip  (first, so that both use one GLFW library)

import glfw
import moderngl
import numpy as np
from PIL import Image

import hdrplay

SIZE = (960, 540)
EYE = np.array([0.0, 3.0, 7.5])
LAMP_RADIUS, LAMP_NITS = 0.12, (900.0, 560.0, 240.0)
NIGHT_SKY_NITS = (0.003, 0.005, 0.011)


def unit_sphere(steps: int = 96) -> np.ndarray:
    """Triangles, as rows of x, y, z."""
    down, around = np.meshgrid(np.linspace(0, np.pi, steps), np.linspace(0, 2 * np.pi, steps))
    grid = np.dstack([np.sin(down) * np.cos(around), np.cos(down), np.sin(down) * np.sin(around)])
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[:-1, 1:], grid[1:, 1:]
    return np.stack([a, b, c, c, b, d], axis=2).reshape(-1, 3)


def camera_matrix() -> np.ndarray:
    back = EYE / np.linalg.norm(EYE)
    view = np.eye(4)
    view[:3, :3] = (1, 0, 0), np.cross(back, (1, 0, 0)), back
    view[:3, 3] = -view[:3, :3] @ (EYE + np.array([0, 0.4, 0]))
    zoom = 2.4
    lens = [[zoom * SIZE[1] / SIZE[0], 0, 0, 0], [0, zoom, 0, 0], [0, 0, -1, -0.2], [0, 0, -1, 0]]
    return lens @ view


class Scene:
    def __init__(self, ctx: moderngl.Context) -> None:
        self.texture = ctx.texture(SIZE, 4, dtype="f4")
        self._ctx = ctx
        self._framebuffer = ctx.framebuffer(self.texture, ctx.depth_renderbuffer(SIZE))
        here = Path(__file__)
        self._program = ctx.program(
            *(here.with_suffix(s).read_text("utf-8") for s in (".vert", ".frag"))
        )
        turns = np.arange(7) / 7
        balls = [
            (2.7 * math.sin(math.tau * t), 0.6, 2.7 * math.cos(math.tau * t), 0.6) for t in turns
        ]
        paints = [(*colorsys.hsv_to_rgb(t, 0.9, 0.8), 0) for t in turns]
        self._rows = [(*ball, *paint) for ball, paint in zip(balls, paints, strict=True)]
        self._rows.append((0, 0, 0, -40, 0.4, 0.4, 0.4, 0))
        self._instances = ctx.buffer(reserve=32 * (len(self._rows) + 1))
        vertices = ctx.buffer(unit_sphere().astype("f4"))
        self._spheres = ctx.vertex_array(
            self._program,
            [(vertices, "3f", "a_normal"), (self._instances, "4f 4f/i", "a_sphere", "a_material")],
        )
        self._program["u_camera"].write(camera_matrix().T.astype("f4").tobytes())
        self._program["u_eye"] = tuple(EYE)
        self._program["u_balls"] = balls
        self._program["u_lamp_nits"] = LAMP_NITS

    def draw(self, seconds: float) -> None:
        lamp = (1.2 * math.sin(seconds), 1.1, 1.2 * math.cos(seconds), LAMP_RADIUS)
        self._program["u_lamp"] = lamp
        self._instances.write(np.array([*self._rows, (*lamp, 0, 0, 0, 1)], "f4"))
        self._framebuffer.use()
        self._framebuffer.clear(*NIGHT_SKY_NITS, 1.0)
        self._ctx.enable(moderngl.DEPTH_TEST)
        self._spheres.render(instances=len(self._rows) + 1)


def open_window() -> object:
    glfw.init()
    glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
    glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 3)
    glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
    glfw.window_hint(glfw.OPENGL_FORWARD_COMPAT, True)
    window = glfw.create_window(*SIZE, "hdrplay in a moderngl host", None, None)
    glfw.make_context_current(window)
    imgui.create_context()
    imgui.get_io().set_ini_filename(None)
    imgui.backends.glfw_init_for_opengl(ctypes.cast(window, ctypes.c_void_p).value, True)
    imgui.backends.opengl3_init("#version 330")
    return window


def draw_overlay(mapper: hdrplay.ToneMapper) -> None:
    imgui.backends.opengl3_new_frame()
    imgui.backends.glfw_new_frame()
    imgui.new_frame()
    imgui.set_next_window_pos((8, 8), imgui.Cond_.once)
    imgui.set_next_window_size((300, 240), imgui.Cond_.once)
    imgui.begin("Tone mapping")
    hdrplay.draw_controls(mapper)  # hdrplay, if you want its controls
    imgui.end()
    imgui.render()
    imgui.backends.opengl3_render_draw_data(imgui.get_draw_data())


def main(screenshot: str | None = None) -> None:
    window = open_window()
    ctx = moderngl.get_context()
    scene = Scene(ctx)
    mapper = hdrplay.ToneMapper(ctx, nits_per_unit=1.0)  # hdrplay
    seconds = 1.0
    while not glfw.window_should_close(window):
        dt = imgui.get_io().delta_time
        seconds += dt
        size = glfw.get_framebuffer_size(window)
        scene.draw(seconds)
        ctx.screen.use()
        mapper.render(scene.texture, ctx.screen, dt=dt, viewport=(0, 0, *size))  # hdrplay
        draw_overlay(mapper)
        if screenshot:
            Image.frombytes("RGB", size, ctx.screen.read(), "raw", "RGB", 0, -1).save(screenshot)
            break
        glfw.swap_buffers(window)
        glfw.poll_events()
    mapper.release()  # hdrplay
    glfw.terminate()


if __name__ == "__main__":
    main(*sys.argv[1:2])
