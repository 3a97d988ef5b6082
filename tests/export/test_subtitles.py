"""Typeset ASS becomes plain, readable cues in the formats that cannot draw it."""

import av
import pysubs2
import pytest

from tests.export.test_carry_over import lines_of
from tests.export.test_convert import convert
from tests.support.ffmpeg import run_ffmpeg


@pytest.fixture
def converted(tmp_path):
    def converted(suffix, *events):
        """Each event is a layer, a start and an end in milliseconds, text, and perhaps a style."""
        script = pysubs2.SSAFile()
        script.styles["Thought"] = pysubs2.SSAStyle(italic=True)
        for layer, start, end, text, *style in events:
            script.append(pysubs2.SSAEvent(start, end, text, layer=layer))
            script[-1].style = style[0] if style else "Default"
        script.save(str(ass := tmp_path / "a.ass"))
        clip, out = tmp_path / "in.mkv", tmp_path / f"out{suffix}"
        run_ffmpeg("-f lavfi -i color=s=32x32:r=5:d=1 -i", ass, "-c:s copy", clip)
        convert(clip, out, "--operator", "none")
        return out

    return converted


def payloads(path):
    with av.open(str(path)) as container:
        return [bytes(packet) for packet in container.demux(subtitles=0) if packet.size > 2]


@pytest.mark.parametrize("suffix", [".mp4", ".webm"])
def test_drawings_comments_and_invisible_words_are_left_out(converted, suffix):
    out = converted(
        suffix,
        (0, 0, 100, r"{\pos(2,6)\p1}m 0 0 l 24 0 24 6{\p0}"),
        (0, 100, 200, r"{\p2}m 0 0 l 9 9{\p0\i1}Sign{a note}"),
        (0, 200, 300, r"I choose{\alpha&HFF&} red{\alpha&H00&}."),
        (0, 300, 400, r"{\alpha&HFF&\t(0,50,\alpha&H00&\b1)}Fade\hin"),
        (0, 400, 500, r"{\p1}m 0 0 l 1 1"),
    )
    assert lines_of(out) == [(100, 200, "Sign"), (200, 300, "I choose."), (300, 400, "Fade\xa0in")]
    if suffix == ".webm":
        assert payloads(out) == [b"<i>Sign</i>", b"I choose.", "Fade\xa0in".encode()]


@pytest.mark.parametrize(
    ("suffix", "cues"),
    [
        (".mp4", [(0, 200, "One"), (200, 400, "One\nTwo"), (400, 600, "One"), (800, 900, "One")]),
        (".webm", [(0, 400, "One"), (200, 400, "Two"), (400, 600, "One"), (800, 900, "One")]),
    ],
)
def test_a_line_in_layers_is_on_show_once(converted, suffix, cues):
    out = converted(
        suffix,
        (0, 0, 400, r"{\bord5\blur3}One"),
        (1, 0, 400, r"{\bord1}O{\k5}ne"),
        (2, 0, 600, "One"),
        (0, 200, 400, "Two"),
        (0, 800, 900, "One"),
    )
    assert lines_of(out) == cues


def test_the_top_layer_gives_a_line_its_style(converted):
    out = converted(".mp4", (1, 0, 400, r"{\i1\1c&H000000&}Sign"), (0, 0, 400, r"{\b1}Sign"))
    (cue,) = payloads(out)
    assert (cue[-6], cue[-4:]) == (2, b"\xff" * 4)  # A style record: italic, and opaque white.


def test_lines_that_share_a_cue_keep_their_own_styles(converted):
    out = converted(".mp4", (0, 0, 400, "One", "Thought"), (0, 0, 400, "Two"))
    # One style record: italic, for the characters from 0 to 4.
    assert payloads(out)[0].partition(b"styl")[2][:9] == bytes([0, 1, 0, 0, 0, 4, 0, 1, 2])


@pytest.mark.parametrize("suffix", [".mp4", ".webm"])
def test_text_that_looks_like_markup_stays_text(converted, suffix):
    out = converted(suffix, (0, 0, 400, "a <b & c, d"))
    text = b"a &lt;b &amp; c, d" if suffix == ".webm" else b"a <b & c, d"
    assert text in payloads(out)[0]
