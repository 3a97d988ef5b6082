"""Each codec, depth and curve holds the picture, and says what it is."""

import os

import av
import numpy as np
import pytest

from hdrplay.export.exr import write_exr
from hdrplay.export.video import _VideoEncoder
from hdrplay.sources.opening import open_source
from tests.export.test_convert import convert, nits_of, probe, times_of
from tests.support import clips
from tests.support.ffmpeg import ffmpeg_clip, run_ffmpeg

BARS = np.float32([[200, 20, 20], [20, 200, 20], [20, 20, 200], [203, 203, 203]])


@pytest.fixture
def bars(tmp_path):
    write_exr(tmp_path / "bars.exr", np.tile(BARS.repeat(32, 0), (64, 1, 1)), white_nits=1)
    return tmp_path / "bars.exr"


def middles(path):
    return nits_of(path)[0][32, 16::32]


@pytest.mark.parametrize(
    ("name", "words", "codec", "pixel_format"),
    [
        ("a.mp4", "--depth 10", "h264", "yuv420p10le"),
        ("a.mov", "--codec H.265 --speed fastest", "hevc", "yuv420p"),
        ("a.webm", "--codec av1 --quality 20", "av1", "yuv420p"),
        ("a.mp4", "--codec vp9 --quality best", "vp9", "yuv420p"),
        ("a.mov", "--codec prores", "prores", "yuv422p10le"),
        ("a.mkv", "--codec ffv1 --depth 10", "ffv1", "yuv444p10le"),
    ],
)
def test_sdr(bars, name, words, codec, pixel_format, capfd):
    convert(bars, png := bars.with_name("a.png"), "--operator", "linear")
    convert(bars, out := bars.with_name(name), "--operator", "linear", *words.split())
    assert capfd.readouterr().err == ""
    with av.open(str(out)) as container:
        context = container.streams.video[0].codec_context
        assert (context.codec.canonical_name, context.pix_fmt) == (codec, pixel_format)
    assert middles(out) == pytest.approx(middles(png), rel=0.04, abs=0.5)


@pytest.mark.parametrize(("name", "codec"), [("a.mp4", "h264"), ("a.webm", "av1")])
def test_hdr10_states_its_light_in_other_codecs(bars, name, codec):
    convert(bars, out := bars.with_name(name), "--hdr10", "--codec", codec)
    assert middles(out) == pytest.approx(BARS, rel=0.03, abs=2)
    with open_source(out) as source:  # FFmpeg 5.1's ffprobe does not read H.264's.
        facts = source.info.facts
    assert (facts["max_cll_nits"], facts["mastering_peak_nits"]) == (203, 10000)


P3_DISPLAY = "G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(40000000,50)"


@pytest.mark.parametrize(
    ("words", "red", "black_nits", "peak_nits"),
    [
        ("", (0.68, 0.32), 0.005, 4000),
        ("--codec h264", (0.68, 0.32), 0.005, 4000),
        ("--codec av1", (0.68, 0.32), 0.005, 4000),
        ("--operator bt2390", (0.708, 0.292), 0.0001, 1000),
        ("--transfer hlg", (0.708, 0.292), 0.0001, 10000),
    ],
)
def test_hdr10_keeps_the_mastering_display_of_untouched_light(
    tmp_path, words, red, black_nits, peak_nits
):
    run_ffmpeg(
        "-f lavfi -i color=gray:s=64x64 -frames:v 1 -pix_fmt yuv420p10le -c:v libx265",
        "-color_trc smpte2084 -color_primaries bt2020 -colorspace bt2020nc",
        f"-x265-params log-level=none:master-display={P3_DISPLAY}",
        tmp_path / "in.mkv",
    )
    convert(tmp_path / "in.mkv", out := tmp_path / "out.mp4", "--hdr10", *words.split())
    with open_source(out) as source:
        display = source.info.mastering_display
    assert display.primaries.red == pytest.approx(red, abs=1e-4)
    assert display.primaries.white == pytest.approx((0.3127, 0.329), abs=1e-4)
    assert display[1:] == pytest.approx((black_nits, peak_nits), abs=4e-5)
    if not words:
        stated = next(data for data in probe(out)["side_data_list"] if "red_x" in data)
        keys = ("red_x", "green_y", "blue_x", "min_luminance", "max_luminance")
        numerators = [int(stated[key].split("/")[0]) for key in keys]
        assert numerators == [34000, 34500, 7500, 50, 40000000]


def test_hlg_has_reference_white_at_three_quarters(bars):
    convert(bars, out := bars.with_name("a.mp4"), "--hlg")
    assert probe(out)["color_transfer"] == "arib-std-b67"
    assert middles(out) == pytest.approx(BARS, rel=0.03, abs=2)
    with av.open(str(out)) as container:
        luma = np.frombuffer(next(container.decode(video=0)).planes[0], np.uint16)
    assert luma[112] == pytest.approx(721, abs=2)  # ITU-R BT.2408.


def test_light_that_hlg_cannot_hold_is_a_warning(bars, capfd):
    convert(bars, bars.with_name("a.png"), "--hlg", "--nits-per-unit", 10)
    assert "2030 cd/m² was cut" in capfd.readouterr().err


def test_quality_sets_the_size(tmp_path):
    clip = ffmpeg_clip(tmp_path / "in.mkv", "-an", seconds=0.4)
    for quality in ("low", "best"):
        convert(clip, tmp_path / f"{quality}.mp4", "--quality", quality)
    assert (tmp_path / "low.mp4").stat().st_size * 1.5 < (tmp_path / "best.mp4").stat().st_size


@pytest.mark.skipif(not hasattr(os, "sched_getscheduler"), reason="Linux's scheduler")
def test_av1_leaves_no_thread_at_real_time_priority(bars, monkeypatch):
    policies, encode = set(), _VideoEncoder.encode

    def watched(*arguments):
        encode(*arguments)
        policies.update(os.sched_getscheduler(int(id_)) for id_ in os.listdir("/proc/self/task"))

    monkeypatch.setattr(_VideoEncoder, "encode", watched)
    convert(bars, bars.with_name("a.mp4"), "--codec", "av1")
    assert policies
    assert not policies & {os.SCHED_FIFO, os.SCHED_RR}


@pytest.mark.parametrize(
    ("name", "size", "shape"), [("a.mp4", "50x", (34, 50)), ("a.png", "x33", (33, 50))]
)
def test_a_size_by_one_side(tmp_path, name, size, shape):
    convert(clips.write_numbered_clip(tmp_path / "in.mp4", 1), tmp_path / name, "--size", size)
    assert nits_of(tmp_path / name)[0].shape[:2] == shape


def test_end_is_a_time_of_the_source_whose_frame_is_left_out(tmp_path):
    clip = clips.write_numbered_clip(tmp_path / "in.mkv", 24, audio="aac")
    convert(clip, out := tmp_path / "out.mp4", "--start", 0.25, "--end", 0.5)
    assert [clips.frame_number(nits) for nits in nits_of(out)] == list(range(6, 12))
    assert times_of(out)[0] == 0
    with av.open(str(out)) as container:
        assert container.duration / av.time_base == pytest.approx(0.25, abs=0.05)
