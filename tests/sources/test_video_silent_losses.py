"""What FFmpeg passes over without a word is recovered, or else told."""

from contextlib import closing

import pytest

from hdrplay.sources.opening import open_source
from hdrplay.subtitles.embedded import EmbeddedTrack
from tests.support.clips import write_numbered_clip
from tests.support.subtitled import write_subtitled_clip
from tests.support.web import numbers, serving

NULL_PACKET = b"\x47\x1f\xff\x10" + bytes(184)


@pytest.mark.parametrize("ranges", [True, False])
@pytest.mark.parametrize("padding", [0, 3000])
def test_a_change_of_pid_on_a_server_loses_no_picture(tmp_path, ranges, padding):
    first = write_numbered_clip(tmp_path / "a.ts", 12).read_bytes()
    moved = {"mpegts_start_pid": "512"}
    second = write_numbered_clip(tmp_path / "b.ts", 12, container_options=moved).read_bytes()
    (tmp_path / "c.ts").write_bytes(first + NULL_PACKET * padding + second)
    with serving(tmp_path) as server:
        server.ranges = server.lengths = ranges
        assert numbers(server.url("c.ts")) == 2 * list(range(12))


def test_damaged_subtitles_are_told_once_and_the_rest_are_shown(tmp_path, caplog):
    cues = enumerate(("good", "spoilt", "spoilt", "good"), 1)
    (tmp_path / "a.srt").write_text(
        "".join(f"{n}\n00:00:0{n},000 --> 00:00:0{n},900\n{text}\n\n" for n, text in cues)
    )
    path = write_subtitled_clip(tmp_path / "a.mkv", tmp_path / "a.srt", 6)
    path.write_bytes(path.read_bytes().replace(b"spoilt", b"sp\xff\xfelt"))
    with open_source(path) as source, closing(EmbeddedTrack(source.info, 1)) as track:
        assert [len(track.at(n + 0.5)) for n in (1, 2, 3, 4)] == [1, 0, 0, 1]
    assert caplog.messages == ["a.mkv: a subtitle near 0:02 is damaged; the rest are shown"]


def test_an_hls_segment_may_move_to_other_pids_without_a_mark(tmp_path):
    lines = ["#EXTM3U", "#EXT-X-TARGETDURATION:1"]
    for part, pid in enumerate(("256", "512", "512", "256")):
        times, muxing = [part + n / 6 for n in range(6)], {"mpegts_start_pid": pid}
        keywords = {"times": times, "container_options": muxing, "options": {"bf": "0"}}
        write_numbered_clip(tmp_path / f"{part}.ts", 6, rate=6, **keywords)
        lines += "#EXTINF:1,", f"{part}.ts"
    (tmp_path / "a.m3u8").write_text("\n".join([*lines, "#EXT-X-ENDLIST"]))
    assert numbers(tmp_path / "a.m3u8") == 4 * list(range(6))
