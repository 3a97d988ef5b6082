"""3D unsharp masking: python examples/unsharp_mesh.py [MESH.obj] [SCREENSHOT.png]

A mesh turns under a moving lamp; without an OBJ, it is a knot. The lines that concern hdrplay are
marked.
"""

import math
import sys
from pathlib import Path

from imgui_bundle import imgui  # isort: skip  (first, so that both use one GLFW library)

import glfw
import meshes
import moderngl
import numpy as np
from lit_scene import SIZE, open_window
from PIL import Image

import hdrplay

EYE, TARGET = np.array([0.0, 2.6, 5.2]), np.array([0.0, 0.85, 0.0])
CLAY, PLASTER, SKY = (0.9, 0.65, 0.45, 1), (0.5, 0.5, 0.5, 0), (0.12, 0.13, 0.16, 1)
FEWEST_TRIANGLES = 40_000


def camera_matrix(eye: np.ndarray, zoom: float, aspect: float) -> bytes:
    back = (eye - TARGET) / np.linalg.norm(eye - TARGET)
    right = np.cross((0, 1, 0), back) / math.hypot(back[0], back[2])
    view = np.eye(4)
    view[:3, :3] = right, np.cross(back, right), back
    view[:3, 3] = -view[:3, :3] @ eye
    lens = [[zoom / aspect, 0, 0, 0], [0, zoom, 0, 0], [0, 0, -1, -4], [0, 0, -1, 0]]
    return bytes((lens @ view).T.astype("f4").tobytes())


def staged(model: meshes.Mesh) -> tuple[np.ndarray, np.ndarray]:
    """The model standing on a floor: rows of position, normal and material, and the triangles."""
    low, high = model[0].min(axis=0), model[0].max(axis=0)
    foot = (low + high) / 2 * (1, 0, 1) + (0, low[1], 0)
    model = (model[0] - foot) * 2 / ((high - low).max() or 1), model[1]
    normals = meshes.normals_of(model)
    while len(model[1]) < FEWEST_TRIANGLES:
        model, normals = meshes.subdivided(model, normals)
    ground, ground_triangles = meshes.floor(7, 200)
    vertices = [
        np.hstack([model[0], normals, np.tile(CLAY, (len(normals), 1))]),
        np.hstack([ground, np.tile((0, 1, 0, *PLASTER), (len(ground), 1))]),
    ]
    return np.vstack(vertices), np.vstack([model[1], ground_triangles + len(normals)])


class Scene:
    def __init__(self, ctx: moderngl.Context, model: meshes.Mesh) -> None:
        self._ctx = ctx
        vertices, triangles = staged(model)
        self.smoother = hdrplay.MeshSmoother(ctx, vertices[:, :3], triangles)  # hdrplay
        self._light, self._smoothed = (ctx.buffer(reserve=12 * len(vertices)) for _ in range(2))
        self.texture, self.smoothed = (ctx.texture(SIZE, 4, dtype="f2") for _ in range(2))
        self._framebuffer = ctx.framebuffer(
            [self.texture, self.smoothed], ctx.depth_renderbuffer(SIZE)
        )
        self._shadow_map = ctx.depth_texture((1024, 1024))
        self._shadow_map.repeat_x = self._shadow_map.repeat_y = False
        self._shadow_framebuffer = ctx.framebuffer(depth_attachment=self._shadow_map)
        self._sky_framebuffer = ctx.framebuffer(self.texture)

        text = Path(__file__).with_suffix(".glsl").read_text("utf-8")
        shadows, vertex_light, picture, fragments = (
            f"#version 330 core\n#define {stage}\n{text}"
            for stage in ("SHADOW_MAP", "VERTEX_LIGHT", "PICTURE", "FRAGMENTS")
        )
        mesh = ctx.buffer(vertices.astype("f4")), "3f 3f 4f", "a_position", "a_normal", "a_material"
        inputs = [mesh, (self._smoothed, "3f", "a_smoothed")]
        indices = ctx.buffer(triangles.astype("i4"))
        self._shadows = ctx.vertex_array(ctx.program(shadows), [mesh], indices, skip_errors=True)
        self._vertices = ctx.vertex_array(ctx.program(vertex_light, varyings=["v_light"]), [mesh])
        self._picture = ctx.vertex_array(ctx.program(picture, fragments), inputs, indices)
        self._picture.program["u_camera"].write(camera_matrix(EYE, 4.2, SIZE[0] / SIZE[1]))

    def draw(self, seconds: float, strength: float, steps: int) -> None:
        cos, sin = math.cos(0.3 * seconds), math.sin(0.3 * seconds)
        lamp = np.array([4 * math.sin(seconds - 1.8), 5, 3])
        for stage in (self._shadows, self._vertices, self._picture):
            stage.program["u_turn"] = cos, 0, -sin, 0, 1, 0, sin, 0, cos
            stage.program["u_lamp_camera"].write(camera_matrix(lamp, 3, 1))
        for stage in (self._vertices, self._picture):
            stage.program["u_lamp"], stage.program["u_eye"] = tuple(lamp), tuple(EYE)
        self._ctx.enable(moderngl.DEPTH_TEST)
        self._shadow_framebuffer.use()
        self._shadow_framebuffer.clear()
        self._shadows.render(moderngl.TRIANGLES)

        self._sky_framebuffer.use()  # The shadow map cannot be read while it is drawn to.
        self._shadow_map.use()
        self._vertices.transform(self._light, moderngl.POINTS)
        self.smoother.smooth(self._light, self._smoothed, strength=strength, steps=steps)  # hdrplay
        self._framebuffer.clear()  # Where `smoothed` is 0, nothing is sharpened.
        self._sky_framebuffer.clear(*SKY)
        self._framebuffer.use()
        self._picture.render()


def sliders(strength: float, steps: int) -> tuple[float, int]:
    imgui.backends.opengl3_new_frame()
    imgui.backends.glfw_new_frame()
    imgui.new_frame()
    imgui.set_next_window_pos((8, 8), imgui.Cond_.once)
    imgui.set_next_window_size((260, 80), imgui.Cond_.once)
    imgui.begin("3D unsharp masking")
    fixed = imgui.SliderFlags_.always_clamp
    strength = imgui.slider_float("lambda", strength, -1, 3, flags=fixed)[1]
    steps = imgui.slider_int("sigma", steps, 1, 100, flags=fixed)[1]
    imgui.end()
    imgui.render()
    imgui.backends.opengl3_render_draw_data(imgui.get_draw_data())
    return strength, steps


def main(*words: str) -> None:
    screenshot = words[-1] if words and words[-1].lower().endswith(".png") else None
    paths = [Path(word) for word in words if word != screenshot]
    try:
        model = meshes.read_obj(paths[0]) if paths else meshes.rope_knot()
    except (OSError, ValueError) as error:
        sys.exit(f"{paths[0]} cannot be read as an OBJ: {error}")
    window = open_window()
    ctx = moderngl.get_context()
    scene = Scene(ctx, model)
    mapper = hdrplay.ToneMapper(ctx, exposure=0.5)  # hdrplay
    seconds, strength, steps = 1.0, 0.6, 40
    while not glfw.window_should_close(window):
        dt = imgui.get_io().delta_time
        seconds += dt
        size = glfw.get_framebuffer_size(window)
        scene.draw(seconds, strength, steps)
        ctx.screen.use()
        mapper.render(  # hdrplay
            scene.texture, ctx.screen, dt=dt, viewport=(0, 0, *size), smoothed=scene.smoothed
        )
        strength, steps = sliders(strength, steps)
        if screenshot:
            Image.frombytes("RGB", size, ctx.screen.read(), "raw", "RGB", 0, -1).save(screenshot)
            break
        glfw.swap_buffers(window)
        glfw.poll_events()
    scene.smoother.release()  # hdrplay
    mapper.release()  # hdrplay
    glfw.terminate()


if __name__ == "__main__":
    main(*sys.argv[1:])
