"""Mesa forgives GLSL that other drivers refuse."""

import subprocess
from contextlib import closing

from hdrplay.enhancers.registry import ENHANCERS
from hdrplay.gpu import compiler, glsl
from hdrplay.gpu.context import create_headless_context
from hdrplay.operators.registry import OPERATORS
from hdrplay.pipeline.renderer import Renderer
from hdrplay.sources.demo import DemoSource
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.video.source import VideoSource
from tests.support.clips import write_numbered_clip
from tests.support.programs import require_peer
from tests.support.rendering import settings_of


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
    every_effect = [settings_of(operator=name) for name in OPERATORS]
    every_effect += [settings_of("thesis"), settings_of(enhance=ENHANCERS, gamma=1.1)]
    context = create_headless_context()
    renderer = Renderer(context)
    with closing(DemoSource()) as demo:
        renderer.load(next(demo.frames()))
        for settings in every_effect:
            renderer.render(settings, (64, 36))
    renderer.load(video)
    for size in ((48, 32), (192, 128)):
        renderer.render(settings_of("eye"), size, bits=8)
    renderer.release()
    context.release()

    files = [tmp_path / f"{n}-{path.replace('/', '-')}" for n, path in enumerate(sources.values())]
    for file, text in zip(files, sources, strict=True):
        file.write_text(text, encoding="ascii")
    result = subprocess.run(["glslangValidator", *files], capture_output=True, text=True)
    assert len(files) > 80
    assert result.returncode == 0, result.stdout
