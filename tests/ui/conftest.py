from contextlib import ExitStack

import pytest

from hdrplay.gpu.context import create_headless_context


@pytest.fixture(scope="module")
def context():
    context = create_headless_context()
    yield context
    context.release()


@pytest.fixture
def show(context):
    """Opens an `Interface`, in place of the last one."""
    from tests.support.interface import open_interface

    with ExitStack() as stack:

        def show(*items, **keywords):
            stack.close()
            return stack.enter_context(open_interface(context, *items, **keywords))

        yield show


@pytest.fixture
def film(tmp_path):
    """A clip of 100 seconds with chapters, two sound tracks and two subtitle files."""
    from hdrplay.sources.source import Chapter
    from hdrplay.sources.tracks import Track
    from tests.support.interface import clip
    from tests.support.playing import write_ramp

    subtitles = tmp_path / "en.srt", tmp_path / "de.srt"
    for path in subtitles:
        path.write_text("1\n00:01:38,000 --> 00:01:39,000\nThe end\n")
    return clip(
        chapters=(Chapter(0, "Dawn"), Chapter(25, "Noon"), Chapter(70, "Dusk")),
        files=(write_ramp(tmp_path / "sound.wav", 0.1),),
        audio_tracks=(Track(0, "aac", "eng"), Track(1, "ac3", "deu")),
        subtitles=subtitles,
    )
