"""The tables and JSON of `info` and `operators`, to the letter."""

import json
from dataclasses import replace

import pytest

from hdrplay.cli import info, operators
from hdrplay.cli.main import command_parser
from hdrplay.core.parameters import Parameter
from hdrplay.operators.registry import OPERATORS
from hdrplay.pipeline.settings import BUILT_IN_PRESETS
from hdrplay.sources.source import Chapter, Programme
from hdrplay.sources.tracks import Track
from tests.support.playing import CountingSource

GERMAN, NEWS = Track(3, "ac3", "deu", "Dub"), Programme(7, "News")
BROADCAST = {
    "size": (4, 3),
    "frame_count": 50,
    "duration_seconds": 2.0,
    "facts": {"max_cll_nits": 1000.0, "turn_clockwise": 90, "hdr10_plus": True, "has_alpha": False},
    "layers": ("a", "b"),
    "layer": "b",
    "programmes": (Programme(6, ""), NEWS),
    "programme": NEWS,
    "video_tracks": (Track(0, "hevc"), Track(5, "av1")),
    "video_stream_index": 5,
    "audio_tracks": (Track(2, "aac", default=True), GERMAN),
    "chosen_audio_tracks": (GERMAN,),
    "subtitle_tracks": (Track(4, "srt", "fra", forced=True),),
    "chapters": (Chapter(1, "One"),),
    "assumptions": ("A guess.", "Another."),
    "warnings": ("A guess.",),
}
TABLE = """counting
  Kind        video
  Size        4×3
  Length      0:02.000, 50 frames at 25 fps
  MaxCLL      1000 cd/m²
  Turn        90° clockwise
  HDR10+      yes
  Has alpha   no
  Layers      a
              b (shown)
  Programmes  6
              7 (News), shown
  Video       1: hevc
              2: av1, shown
  Sound       1: aac, default
              2: ac3, deu, Dub, chosen
  Subtitles   srt, fra, forced
  Chapters    0:01 One
  Assumed     A guess.
              Another.
"""


@pytest.fixture
def described(monkeypatch, capsys):
    def described(*flags, header=None, **changes):
        source, asked = CountingSource(0 if header is None else 1), []
        source.info, frames = replace(source.info, **changes), source.frames
        source.frames = lambda: (replace(frame, header=header) for frame in frames())
        monkeypatch.setattr(info, "open_source", lambda _, given: asked.append(given) or source)
        info.run(command_parser("info").parse(["a", *flags]))
        assert source.closed
        assert asked[0].describe_only
        return capsys.readouterr().out

    return described


def test_the_table_of_a_broadcast(described):
    assert described(**BROADCAST) == TABLE


@pytest.mark.parametrize(("seconds", "count"), [(None, 5), (1, None), (1, 1)])
def test_rows_with_nothing_to_choose_or_tell_are_left_out(described, seconds, count):
    single = {"programmes": (NEWS,), "video_tracks": (Track(0, "hevc"),)}
    text = described(duration_seconds=seconds, frame_count=count, **single)
    assert text == "counting\n  Kind  video\n  Size  1×1\n"


def test_the_json_of_a_broadcast(described):
    text = described("--json", **BROADCAST)
    found = json.loads(text)
    wanted = {"version": 1, "width": 4, "height": 3, "programme": 7, "video_track": 2, "header": {}}
    wanted |= {"layer": "b", "doubts": ["A guess."], "max_cll_nits": 1000}
    assert {key: found[key] for key in wanted} == wanted
    assert text.startswith('{\n  "version"')


def test_a_picture_s_header_is_listed(described):
    assert described(header={"owner": "Ann"}).endswith("  Header      owner: Ann\n")
    assert json.loads(described("--json", header={"owner": "Ann"}))["header"] == {"owner": "Ann"}


@pytest.mark.parametrize(
    ("default", "keywords", "more"),
    [
        (True, {}, {"type": "switch"}),
        ("a", {"choices": ("a", "b")}, {"type": "choice", "choices": ["a", "b"]}),
        (0.5, {"minimum": 0, "maximum": 2, "unit": "s"},
         {"type": "number", "minimum": 0, "maximum": 2, "unit": "s"}),
    ],
)  # fmt: skip
def test_each_kind_of_parameter_in_json(monkeypatch, capsys, default, keywords, more):
    monkeypatch.setattr(operators, "COMMON_PARAMETERS", [Parameter("p", default, "H", **keywords)])
    operators.run(command_parser("operators").parse(["--json"]))
    text = capsys.readouterr().out
    assert json.loads(text)["parameters"] == [{"name": "p", "default": default, "help": "H"} | more]
    assert text.startswith('{\n  "version"')


def test_the_listing_cites_papers_and_ends_with_the_presets(capsys):
    operators.run(command_parser("operators").parse([]))
    text = capsys.readouterr().out
    assert f"\n    ({OPERATORS['drago'].paper})\n" in text
    assert text.endswith(f"\nPresets (--preset): {', '.join(BUILT_IN_PRESETS)}\n")
