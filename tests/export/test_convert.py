"""What `convert` writes, read back by other programs."""

import json
import subprocess
import sys

import av
import numpy as np
import OpenEXR
import pytest
from PIL import Image

import hdrplay
from hdrplay.cli.main import main
from hdrplay.export.exr import write_exr
from tests.support import clips
from tests.support.programs import HDRPLAY, require_peer
from tests.support.rendering import landscape

SCENE = np.float32(40 * landscape(96, 54))


def convert(*words):
    assert main(["convert", *map(str, words)]) == 0


def nits_of(path):
    with hdrplay.open(path) as source:
        return [frame.to_nits() for frame in source]


def times_of(path):
    with av.open(str(path)) as container:
        return [frame.time for frame in container.decode(video=0)]


def audio_of(path):
    """The first sample's time, and the samples of one channel."""
    with av.open(str(path)) as container:
        frames = list(container.decode(audio=0))
    return frames[0].time, np.concatenate([frame.to_ndarray()[0] for frame in frames])


def probe(path):
    require_peer("ffprobe")
    command = ["ffprobe", "-v", "error", "-of", "json", "-select_streams", "v", "-show_frames"]
    return json.loads(subprocess.check_output([*command, path]))["frames"][0]


@pytest.fixture
def still(tmp_path):
    write_exr(tmp_path / "scene.exr", SCENE, white_nits=1)
    return tmp_path / "scene.exr"


@pytest.mark.parametrize(("name", "mean_error"), [("out.png", 0.4), ("OUT.JPG", 2.5)])
def test_a_picture_is_what_tonemap_gives(still, name, mean_error):
    convert(still, still.with_name(name))
    with Image.open(still.with_name(name)) as picture:
        assert np.abs(np.asarray(picture) - 255 * hdrplay.tonemap(SCENE)).mean() < mean_error
        assert {"srgb", "icc_profile"} & set(picture.info)


def test_sixteen_bit_png(still):
    convert(still, still.with_name("out.png"), "--depth", 16)
    with av.open(str(still.with_name("out.png"))) as container:
        words = next(container.decode(video=0)).to_ndarray()
    assert np.abs(words - 65535 * hdrplay.tonemap(SCENE)).max() < 0.6


def test_untouched_light_to_exr(still):
    negative = SCENE * np.float32([1, -1, 1e4])
    write_exr(still, negative, white_nits=2)
    convert(still, still.with_name("out.exr"), "--operator", "none")
    with OpenEXR.File(str(still.with_name("out.exr"))) as file:
        assert file.header()["whiteLuminance"] == 1
        assert (file.channels()["RGB"].pixels == 2 * negative).all()


def test_another_shape_gets_black_bars(still):
    convert(still, still.with_name("out.png"), "--size", "48x47")
    rows = np.asarray(Image.open(still.with_name("out.png"))).max(axis=(1, 2))
    assert list(rows > 0) == [False] * 10 + [True] * 27 + [False] * 10


@pytest.mark.parametrize("name", ["out.png", "out.mp4", "out.jpg", "out.exr"])
def test_a_wide_display_does_not_change_the_colors_of_a_file(still, name):
    orange_nits = (160, 60, 30)
    write_exr(still, np.full((32, 32, 3), orange_nits), white_nits=1)
    convert(still, still.with_name(name), "--operator", "linear", "--set", "display_primaries=p3")
    # One code is 1.3% of these, and reading P3 as Rec.709 would be 11% off.
    assert nits_of(still.with_name(name))[0].mean(axis=(0, 1)) == pytest.approx(
        orange_nits, rel=0.02
    )


@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".mov", ".webm"])
@pytest.mark.parametrize("size", ["384x216", "385x217"])
def test_ffmpeg_shows_video_in_the_colors_of_the_png(still, suffix, size):
    video, picture, decoded = (still.with_name(n) for n in (f"v{suffix}", "p.png", "d.png"))
    for output in (video, picture):
        convert(still, output, "--size", size)
    frame = probe(video)
    tags = [frame[f"color_{key}"] for key in ("primaries", "transfer", "space", "range")]
    assert tags == ["bt709", "iec61966-2-1", "bt709", "tv"]
    flags = ["-sws_flags", "accurate_rnd+full_chroma_int"]
    subprocess.run(["ffmpeg", "-v", "error", "-i", video, *flags, decoded], check=True)
    difference = np.asarray(Image.open(decoded), float) - np.asarray(Image.open(picture))
    assert np.abs(difference.mean(axis=(0, 1))).max() < 0.6
    assert np.abs(difference).mean() < 2.5


@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".webm"])
@pytest.mark.parametrize(("source", "codec"), [("in.mp4", "aac"), ("in.mkv", "pcm_s16le")])
def test_video_keeps_its_times_and_its_audio(tmp_path, suffix, source, codec):
    times = [0, 0.04, 0.05, 0.3, 0.34, 0.9, 1.0]
    clip = clips.write_numbered_clip(tmp_path / source, len(times), times=times, audio=codec)
    convert(clip, out := tmp_path / f"out{suffix}")
    assert times_of(out) == pytest.approx(times, abs=0.001)
    assert [clips.frame_number(nits) for nits in nits_of(out)] == list(range(len(times)))
    start, samples = audio_of(out)
    assert start == pytest.approx(0, abs=0.025)
    assert np.abs(samples).max() > 0.2


@pytest.mark.parametrize("suffix", [".mp4", ".webm"])
def test_a_range_has_its_own_audio_in_step(tmp_path, suffix):
    clip = clips.write_numbered_clip(tmp_path / "in.mp4", 100, audio="aac")
    convert(clip, out := tmp_path / f"out{suffix}", "--start", 73 / 24, "--frames", 12)
    assert [clips.frame_number(nits) for nits in nits_of(out)] == list(range(73, 85))
    start, samples = audio_of(out)
    assert len(samples) / clips.SAMPLE_RATE == pytest.approx(0.5, abs=0.05)
    tone = np.sin(2 * np.pi * 440 * (73 / 24 + start + np.arange(len(samples)) / clips.SAMPLE_RATE))
    # WebM keeps time to the millisecond, which is nearly half a period of this tone.
    if suffix == ".mp4":
        assert np.corrcoef(tone[4000:20000], samples[4000:20000])[0, 1] > 0.95


def test_audio_can_be_left_out(tmp_path):
    clip = clips.write_numbered_clip(tmp_path / "in.mp4", 3, audio="aac")
    convert(clip, tmp_path / "out.mp4", "--no-audio")
    with av.open(str(tmp_path / "out.mp4")) as container:
        assert not container.streams.audio


@pytest.mark.parametrize("suffix", [".mp4", ".mkv"])
def test_hdr10_keeps_the_light_and_states_what_was_measured(tmp_path, suffix):
    for number, level in enumerate((50, 200, 100), 1):
        nits = np.full((64, 64, 3), float(level))
        nits[:16, :16] = 3000 if number == 1 else level
        write_exr(tmp_path / f"in{number}.exr", nits, white_nits=1)
    convert(tmp_path / "in%d.exr", out := tmp_path / f"out{suffix}", "--hdr10")
    assert nits_of(out)[0][[4, 40], [4, 40], 1] == pytest.approx([3000, 50], rel=0.02)
    frame = probe(out)
    tags = [frame[key] for key in ("pix_fmt", "color_primaries", "color_transfer", "color_space")]
    assert tags == ["yuv420p10le", "bt2020", "smpte2084", "bt2020nc"]
    levels = next(data for data in frame["side_data_list"] if "max_content" in data)
    assert (levels["max_content"], levels["max_average"]) == (3000, 234)


@pytest.mark.parametrize("name", ["out.png", "out.mp4"])
def test_hdr10_with_a_preset_is_fitted_to_a_thousand_nits(still, name):
    write_exr(still, SCENE**3 / 100, white_nits=1)
    convert(still, still.with_name(name), "--hdr10", "--preset", "natural")
    assert 300 < nits_of(still.with_name(name))[0][:8, :, 1].max() < 1050


@pytest.mark.parametrize("preset", ["natural", "thesis"])
def test_pieces_join_a_single_run(tmp_path, preset):
    for number in range(30):
        level = 1e4 if number < 8 else 0.002
        write_exr(tmp_path / f"in.{number:04d}.exr", level * SCENE[::2, ::2], white_nits=1)
    pattern = tmp_path / "in.####.exr"
    convert(pattern, tmp_path / "whole%02d.png", "--preset", preset)
    for first in (10, 20):
        start = f"{int(first / 24 * 1000) / 1000:.3f}"
        words = ("--preset", preset, "--start", start, "--frames", 10)
        convert(pattern, tmp_path / f"from{first}_##.png", *words)
        for number in range(1, 11):
            piece = Image.open(tmp_path / f"from{first}_{number:02d}.png")
            assert piece.tobytes() == Image.open(tmp_path / f"whole{first + number}.png").tobytes()
    assert len(list(tmp_path.glob("*.png"))) == 50


@pytest.mark.parametrize(("operator", "warnings"), [("pattanaik", 1), ("perceptual", 0)])
def test_a_long_warm_up_is_announced(tmp_path, capsys, operator, warnings):
    for number in range(3):
        write_exr(tmp_path / f"in.{number}.exr", SCENE, white_nits=1)
    words = ("--fps", 0.02, "--start", 100, "--operator", operator)
    convert(tmp_path / "in.#.exr", tmp_path / "out.png", *words)
    assert capsys.readouterr().err.count("1:40 before the start is read first") == warnings


def test_in_a_pipe_between_pfstools(still):
    require_peer("pfsin")
    pipe = f"pfsinexr {still} | {' '.join(HDRPLAY)} convert - - --nits-per-unit 1"
    toned, light = still.with_name("toned.ppm"), still.with_name("light.pfm")
    subprocess.run(f"{pipe} | pfsoutppm --srgb {toned}", shell=True, check=True)
    assert np.abs(np.asarray(Image.open(toned)) - 255 * hdrplay.tonemap(SCENE)).max() < 1.5
    subprocess.run(f"{pipe} --operator none | pfsoutpfm {light}", shell=True, check=True)
    with hdrplay.open(light, nits_per_unit=1) as source:
        np.testing.assert_allclose(next(iter(source)).to_nits(), SCENE, rtol=2e-3)


def test_a_size_change_mid_stream_keeps_the_first_size(media, tmp_path):
    clip = media / "video/resolution_change_500frames-vp9.ivf"
    convert(clip, tmp_path / "out.mp4", "--frames", 110, "--operator", "none")
    with av.open(str(tmp_path / "out.mp4")) as container:
        assert [(f.width, f.height) for f in container.decode(video=0)] == [(640, 360)] * 110


def test_every_real_clip_converts(media, tmp_path):
    for clip in sorted((media / "video").iterdir()):
        convert(clip, out := tmp_path / f"{clip.stem}.mp4", "--frames", 3, "--size", "160x90")
        with hdrplay.open(clip) as source:
            times = [frame.pts_seconds for frame, _ in zip(source, range(3), strict=False)]
        assert times_of(out) == pytest.approx(times, abs=1e-4), clip.name


@pytest.mark.parametrize(
    ("name", "written"),
    [("100%%d.png", ["100%d.png"]), ("5%%%010d.png", ["5%0000000001.png", "5%0000000002.png"])],
)
def test_a_doubled_percent_sign_in_the_output_is_one(tmp_path, name, written):
    convert(clips.write_numbered_clip(tmp_path / "in.mp4", 2), tmp_path / name)
    assert sorted(path.name for path in tmp_path.glob("*.png")) == written


def test_a_pfs_stream_keeps_the_frame_rate(tmp_path):
    convert(clips.write_numbered_clip(tmp_path / "in.mp4", 5, rate=10), tmp_path / "a.pfs")
    with hdrplay.open(tmp_path / "a.pfs") as source:
        assert source.duration_seconds == 0.5


@pytest.mark.parametrize(("frames", "has_bar"), [(1, False), (2, True)])
def test_a_terminal_gets_a_progress_bar_for_more_than_one_frame(
    tmp_path, capsys, monkeypatch, frames, has_bar
):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    convert(
        clips.write_numbered_clip(tmp_path / "in.mp4", 2), tmp_path / "%d.png", "--frames", frames
    )
    assert (f"/{frames} [" in capsys.readouterr().err) == has_bar
