"""Mesa forgives GLSL that other drivers refuse."""

import subprocess
from contextlib import closing

import numpy as np
import pytest

from hdrplay.enhancers.registry import ENHANCERS
from hdrplay.gpu import compiler, glsl
from hdrplay.gpu.context import create_headless_context
from hdrplay.operators.registry import OPERATORS
from hdrplay.pipeline.canvas import Canvas
from hdrplay.pipeline.renderer import Renderer
from hdrplay.sources.demo import DemoSource
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.video.source import VideoSource
from tests.support.clips import write_numbered_clip
from tests.support.pictures import adobe_xmp, first_frame, gain_map_jpeg, saved
from tests.support.programs import require_peer
from tests.support.rendering import settings_of


@pytest.mark.slow
def test_the_reference_compiler_accepts_every_effect(tmp_path, monkeypatch):
    require_peer("glslangValidator")
    sources = {}

    def noted(path, defines):
        source = glsl.assemble(path, defines)
        sources[source.text] = path
        return source

    monkeypatch.setattr(compiler, "assemble", noted)
    with VideoSource(write_numbered_clip(tmp_path / "a.mp4", 1), SourceOptions()) as clip:
        video = next(clip.frames())
    gray, tags = np.full((8, 8), 200, np.uint8), (1, adobe_xmp('hdrgm:GainMapMax="2"'))
    photo = saved(tmp_path, "a.jpg", gain_map_jpeg(gray, gray, tags))
    every_effect = [settings_of(operator=name) for name in OPERATORS]
    every_effect += [settings_of("thesis"), settings_of(enhance=ENHANCERS, gamma=1.1)]
    context = create_headless_context()
    renderer = Renderer(context)
    with closing(DemoSource()) as demo:
        renderer.load(next(demo.frames()))
        for settings in every_effect:
            renderer.render(settings, (64, 36))
        canvas = Canvas(context.framebuffer(context.texture((64, 36), 4)), (0, 0, 64, 36))
        for settings in (settings_of(), settings_of("thesis")):
            for view in OPERATORS[settings.operator].views:
                renderer.draw(settings, canvas, view=view)
    renderer.load(video)
    for size in ((48, 32), (192, 128)):
        renderer.render(settings_of("eye"), size, bits=8)
    renderer.render(settings_of(), tuple(side // 2 for side in video.display_size))
    renderer.render(settings_of(deband=True), (48, 32))
    renderer.load(first_frame(photo)[1])
    renderer.render(settings_of(display_peak=400, exposure=2), (8, 8))
    renderer.release()
    context.release()

    files = [tmp_path / f"{n}-{path.replace('/', '-')}" for n, path in enumerate(sources.values())]
    for file, text in zip(files, sources, strict=True):
        file.write_text(text, encoding="ascii")
    result = subprocess.run(["glslangValidator", *files], capture_output=True, text=True)
    assert len(files) > 80
    assert "source/packed/words.frag" in sources.values()
    assert result.returncode == 0, result.stdout

    # Apple's compiler refuses an undefined macro in #if or #elif, as that of OpenGL ES must.
    for file, text in zip(files, sources, strict=True):
        file.write_text(text.replace("#version 330 core", "#version 300 es"), encoding="ascii")
    result = subprocess.run(["glslangValidator", "-E", *files], capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
