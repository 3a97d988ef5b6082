"""Every kind of source meets every operator, enhancer, debug view, tool and output.

The source stage's GLSL is fused into each of their passes, so a shader that works with one kind
may not compile with another. The passes are compiled, linked and given their uniforms, but not
drawn: Mesa makes machine code only when it draws, and that is what takes the time.
"""

from contextlib import closing
from dataclasses import replace
from importlib import resources
from itertools import product

import moderngl
import numpy as np
import pytest

from hdrplay.core.display import SDR_DISPLAY
from hdrplay.core.dolby_vision import DolbyVision, Piece
from hdrplay.core.encoding import BT709, Curve, Encoding, Matrix, Transfer
from hdrplay.core.frame import CHANNELS, DataRange, Light, RawFrame
from hdrplay.core.gain_map import GainMap, GainMapRendition
from hdrplay.enhancers.registry import ENHANCERS
from hdrplay.gpu import compiler, glsl
from hdrplay.operators.registry import OPERATORS
from hdrplay.pipeline.canvas import Alpha, Canvas, Signal
from hdrplay.pipeline.renderer import Renderer
from hdrplay.pipeline.settings import BUILT_IN_PRESETS
from hdrplay.pipeline.source_stage import TextureFrame
from hdrplay.session.tools import Tool
from hdrplay.sources.demo import DemoSource
from tests.support.displays import linear_display, pq_display
from tests.support.rendering import settings_of
from tests.support.sessions import SWITCH_ON, Screen, open_session, write_landscape

WIDTH, HEIGHT = SIZE = (32, 18)
HDR10 = Encoding(
    Transfer.PQ, matrix=Matrix.BT2020, full_range=False, bit_depth=10, subsampling=(2, 2)
)
DISPLAYS = (SDR_DISPLAY, pq_display(), linear_display())


def video(scale=1, encoding=HDR10):
    luma = np.full((scale * HEIGHT, scale * WIDTH), 500, np.uint16)
    chroma = np.ascontiguousarray(luma[::2, ::2])
    return RawFrame((luma, chroma, chroma), encoding, Light.GRADED, calibrated=True)


def two_plane_video():
    luma, cb, cr = video().planes
    return replace(video(), planes=(luma, np.dstack([cb, cr])))


def dolby_vision():
    pieces = ((Piece(0.0, (0.0, 1.0, 0.0), np.zeros((3, 7))),),) * 3
    reshaping = DolbyVision(10, pieces, ((0.0, 1.0),) * 3, np.zeros(3), np.eye(3), np.eye(3))
    return video(encoding=replace(HDR10, matrix=Matrix.RGB, dolby_vision=reshaping))


def floats(value=1.0):
    plane = np.full((HEIGHT, WIDTH, 4), value, np.float32)
    return RawFrame((plane,), depth=np.ones((HEIGHT, WIDTH), np.float32))


def codes(transfer, light):
    plane = np.full((HEIGHT, WIDTH, 4), 200, np.uint8)
    return RawFrame((plane,), Encoding(transfer, straight_alpha=True), light)


def gain_map_photo():
    sdr = codes(Transfer.SRGB, Light.SDR)
    gain_map = GainMap(
        sdr_planes=sdr.planes,
        sdr_encoding=sdr.encoding,
        sdr=GainMapRendition(0.0, (0.0,) * 3, 1.0),
        hdr=GainMapRendition(3.0, (0.0,) * 3, 8.0),
        primaries=BT709,
        base_is_hdr=False,
    )
    return replace(floats(), light=Light.GRADED, gain_map=gain_map)


def demo():
    with closing(DemoSource()) as source:
        return next(source.frames())


def host_texture():
    texture = moderngl.get_context().texture(SIZE, 4, dtype="f2")
    return TextureFrame(texture=texture, depth_texture=texture)


def log_picture():
    return codes(Curve(np.linspace([0] * 3, [9] * 3, 16, dtype=np.float32)), Light.SCENE)


# Each with a define that shows that it takes the path that it is named for.
SOURCES = {
    "demo": (demo, "LIGHT_TEXTURE"),
    "planar video": (video, "CHROMA_WINDOW"),
    "two-plane video": (two_plane_video, "CHROMA_WINDOW"),
    "packed video": (lambda: video(3), "FIRST_TAPS"),
    "halved video": (lambda: video(2), "IN_WORDS"),
    "Dolby Vision": (dolby_vision, "DOLBY_VISION"),
    "SDR with alpha": (lambda: codes(Transfer.SRGB, Light.SDR), "STRAIGHT_ALPHA"),
    "a tabulated curve": (log_picture, "TRANSFER_CURVE"),
    "floats": (floats, "LIGHT_TEXTURE"),
    "floats with NaN": (lambda: floats(np.nan), "REPAIR"),
    "gain map": (gain_map_photo, "LIGHT_TEXTURE"),
    "data": (lambda: replace(floats(), data_range=DataRange(0, 9)), "VALUES_AS_CODES"),
    "a host's texture": (host_texture, "REPAIR"),
}


@pytest.fixture
def compiled(monkeypatch):
    """The path and the defines of each shader that is compiled. Nothing is drawn."""
    shaders = []

    def noted(path, defines):
        shaders.append((path, defines))
        return glsl.assemble(path, defines)

    monkeypatch.setattr(compiler, "assemble", noted)
    monkeypatch.setattr(moderngl.VertexArray, "render", lambda *_, **__: None)
    return shaders


@pytest.fixture
def screen(tmp_path):
    write_landscape(tmp_path / "land.exr", SIZE)
    with open_session(tmp_path / "land.exr") as session, Screen(session, SIZE) as screen:
        yield screen


@pytest.mark.parametrize("kind", SOURCES)
def test_every_look_and_output(screen, compiled, kind):
    make_frame, define = SOURCES[kind]
    frame, canvas = make_frame(), Canvas(screen.framebuffer, (0, 0, *SIZE))
    renderer = Renderer(screen.context)
    renderer.load(frame)
    looks = [settings_of(operator=name) for name in OPERATORS] + [*BUILT_IN_PRESETS.values()]
    for settings in looks:
        for view in (None, *OPERATORS[settings.operator].views):
            renderer.draw(settings, canvas, view=view)
    for name in ENHANCERS:
        renderer.draw(settings_of(enhance=[name]), canvas)
    renderer.draw(settings_of(deband=True, gamma=1.1, saturation=1.1), canvas)
    renderer.draw(settings_of(), canvas, quality=0.5)
    for signal in Signal:
        renderer.draw(settings_of(), replace(canvas, signal=signal))
    for alpha in Alpha:
        renderer.draw(settings_of(), replace(canvas, alpha=alpha))
    for display in DISPLAYS:
        renderer.draw(settings_of(), replace(canvas, display=display, bits=display.bits))
    for channel in CHANNELS:
        renderer.load(replace(frame, channel=channel))
        renderer.draw(settings_of(), canvas)
    renderer.release()
    assert any(defines.get(define) for _, defines in compiled)


@pytest.mark.parametrize("kind", SOURCES)
def test_every_tool(screen, compiled, kind):
    session, frame = screen.session, SOURCES[kind][0]()
    session.view.pointer = (0.5, 0.5)
    for tool, display in product(Tool, DISPLAYS):
        session.frame, session.view.display = frame, display
        SWITCH_ON[tool](session)
        if tool is Tool.READINGS:
            SWITCH_ON[Tool.EXPLORATION](session)  # Its area is measured too.
        screen.draw(keep=True)
        tool.switch_off(session)
    folder = resources.files("hdrplay.shaders") / "inspection"
    passes = {f"inspection/{file.name}" for file in folder.iterdir() if file.name.endswith(".frag")}
    unused = set() if frame.has_alpha else {"inspection/checkerboard.frag"}
    assert passes - {path for path, _ in compiled} == unused
