"""`convert` loses nothing, whatever goes wrong."""

import os
import signal
import subprocess
import sys
import time

import pytest

from hdrplay.cli.main import main
from tests.support import clips
from tests.support.ffmpeg import ffmpeg_clip
from tests.support.programs import HDRPLAY, assert_one_line_error, hdrplay
from tests.support.windows import legal_name, not_on_windows


@pytest.fixture
def clip(tmp_path):
    return clips.write_numbered_clip(
        tmp_path / legal_name("take:1 50% [ü].MP4"), 5, container_format="mp4"
    )


@pytest.fixture
def run(capfd):
    """Like `hdrplay`, but in this process."""

    def run(*words):
        code = main([*map(str, words)])
        return subprocess.CompletedProcess(words, code, *capfd.readouterr())

    return run


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(("name", "old"), [("out.mkv", "out.mkv"), ("f%04d.png", "f0004.png")])
def test_an_existing_file_needs_overwrite(run, clip, name, old):
    clip.with_name(old).write_text("old")
    before = contents(clip.parent)
    assert_one_line_error(run("convert", clip, clip.with_name(name)), old, "--overwrite")
    assert contents(clip.parent) == before
    result = run("convert", clip, clip.with_name(name), "--overwrite")
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")
    assert clip.with_name(old).stat().st_size > 100


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_the_input_is_never_replaced(run, clip, link):
    output = clip.with_name("link.mp4") if link else clip
    if link:
        link(clip, output)
    before = contents(clip.parent)
    assert_one_line_error(run("convert", clip, output, "--overwrite"), "is the input")
    assert contents(clip.parent) == before


def refused(folder, capfd, *words):
    before = contents(folder)
    code = main(["convert", *map(str, words), "--overwrite"])
    return code == 1 and "is the input" in capfd.readouterr().err and contents(folder) == before


@pytest.mark.parametrize("entry", ["i.m3u8", "list.m3u"])
def test_an_hls_playlists_own_media_is_never_replaced(tmp_path, capfd, monkeypatch, entry):
    monkeypatch.chdir(tmp_path)
    one_file = "-hls_segment_type fmp4 -hls_flags single_file -hls_segment_filename v.mp4"
    ffmpeg_clip(tmp_path / "i.m3u8", one_file, seconds=0.2)
    (tmp_path / "list.m3u").write_text("i.m3u8\n")
    assert refused(tmp_path, capfd, entry, "v.mp4")
    clips.write_numbered_clip(tmp_path / "v.mov", 1)
    before = (tmp_path / "v.mp4").read_bytes()
    assert main(["convert", "v.mov", entry, ".", "--overwrite"]) == 1
    assert (tmp_path / "v.mp4").read_bytes() == before


@pytest.mark.parametrize("name", ["key.bin", "small0.ts", "small.m3u8"])
def test_keys_and_other_variants_are_never_replaced_through_a_link(
    tmp_path, capfd, monkeypatch, name
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "key.bin").write_bytes(bytes(range(16)))
    (tmp_path / "key.txt").write_text("key.bin\nkey.bin\n")
    ffmpeg_clip("large.m3u8", "-an -hls_key_info_file key.txt", seconds=0.2)
    ffmpeg_clip("small.m3u8", "-an", seconds=0.2)
    tag = "#EXT-X-STREAM-INF:BANDWIDTH"
    (tmp_path / "i.m3u8").write_text(f"#EXTM3U\n{tag}=1\nsmall.m3u8\n{tag}=9\nlarge.m3u8\n")
    os.link(name, "out.mp4")
    assert refused(tmp_path, capfd, "i.m3u8", "out.mp4")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("list.m3u", ["list.m3u"]),
        ("in.srt", ["in.mov", "--burn-subtitles", "auto"]),
        ("a.cube", ["in.mov", "--lut", "a.cube"]),
        ("a.cube", ["in.mov", "--preset", "a.toml"]),
        ("a.toml", ["in.mov", "--preset", "a.toml"]),
    ],
)
def test_no_file_that_is_read_is_replaced_through_a_link(tmp_path, capfd, monkeypatch, name, words):
    monkeypatch.chdir(tmp_path)
    clips.write_numbered_clip(tmp_path / "in.mov", 1)
    (tmp_path / "list.m3u").write_text("in.mov\n")
    (tmp_path / "in.srt").write_text("1\n00:00:00,000 --> 00:00:01,000\nWords\n")
    (tmp_path / "a.cube").write_text("LUT_1D_SIZE 2\n0 0 0\n1 1 1\n")
    (tmp_path / "a.toml").write_text("version = 2\nlut = 'a.cube'\n")
    os.link(name, "out.mp4")
    assert refused(tmp_path, capfd, words[0], "out.mp4", *words[1:])


@pytest.mark.parametrize("frames", ["f%d.png", "."])
def test_one_input_of_many_never_replaces_a_frame_of_another(clip, monkeypatch, frames):
    monkeypatch.chdir(clip.parent)
    assert main(["convert", str(clip), "f%d.png", "--operator", "none"]) == 0
    before = clip.with_name("f2.png").read_bytes()
    clip.rename("f2.mp4")
    assert main(["convert", "f2.mp4", frames, "./", "--format", "png", "--overwrite"]) == 1
    assert clip.with_name("f2.png").read_bytes() == before


def test_a_sequence_never_replaces_its_own_frames(run, clip):
    assert run("convert", clip, clip.with_name("f%d.png")).returncode == 0
    clip.with_name("f1.png").unlink()
    result = run("convert", clip.with_name("f*.png"), clip.with_name("f%d.png"), "--overwrite")
    assert_one_line_error(result, "f2.png", "is the input")


@pytest.mark.parametrize("name", ["out.mp4", "out.png", "out.exr", "out.pfs", "out%d.jpg"])
def test_a_full_disk_keeps_the_old_file(clip, name):
    resource = pytest.importorskip("resource")

    clip.with_name(name.replace("%d", "1")).write_text("old")
    before = contents(clip.parent)
    result = hdrplay(
        *("convert", clip, clip.with_name(name), "--overwrite", "--operator", "none"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200)),
        env={**os.environ, "MESA_SHADER_CACHE_DISABLE": "true", "PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert_one_line_error(result, "out", "too large")
    assert contents(clip.parent) == before


@pytest.mark.parametrize(
    ("name", "stop"),
    [("a.mp4", "SIGINT"), ("a%d.png", "SIGTERM"), ("a%d.png", "SIGHUP")],
)
def test_an_interrupt_keeps_the_old_file(tmp_path, name, stop):
    stop = getattr(signal, stop)
    (tmp_path / name.replace("%d", "1")).write_text("old")
    before = contents(tmp_path)
    process = subprocess.Popen(
        [*HDRPLAY, "demo", "-o", tmp_path / name, "--overwrite", "--size", "64x36"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(stop, signal.SIG_DFL),
    )
    while not list(tmp_path.glob(".*.part")):
        assert process.poll() is None
        time.sleep(0.02)
    process.send_signal(stop)
    assert process.communicate(timeout=60)[1] == "hdrplay: interrupted\n"
    assert process.returncode == 130
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("words", "code", "mention"),
    [
        (["out.gif"], 2, ".mp4"),
        (["out.webm", "--hdr10"], 2, "HDR10"),
        (["out.webm", "--codec", "h264"], 2, "cannot hold H.264"),
        (["out.mp4", "--quality", "60"], 2, "0 to 51"),
        (["out.mp4", "--hlg", "--depth", "8"], 2, "10 bits"),
        (["out.mp4", "--start", "2", "--end", "1"], 2, "after --start"),
        (["out.mp4", "--size", "40000x"], 2, "32768"),
        (["out.mp4", "--size", "20000x64"], 1, "at most 16384×16384"),
        (["out.mp4", "--size", "8x", "--codec", "hevc"], 1, "at least 16×16"),
        (["out.mp4", "--burn-subtitles", "2"], 1, "no subtitles '2'"),
        (["a.mp4", "b.mp4"], 2, "need a folder"),
        (["out.jpg", "--depth", "16"], 2, "PNG"),
        (["out.png", "--set", "glair=off"], 2, "'glare'"),
        (["out.png", "--size", "big"], 2, "1920x1080"),
        (["out.png", "--start", "9"], 1, "ends at 0:00.208"),
        (["nowhere/out.png"], 1, "does not exist"),
    ],
)
def test_what_cannot_be_done_is_one_line(clip, words, code, mention, run, monkeypatch):
    monkeypatch.chdir(clip.parent)
    assert_one_line_error(run("convert", clip, *words), mention, code=code)
    assert list(clip.parent.iterdir()) == [clip]


@not_on_windows("it asks Mesa for an old version")
def test_old_opengl_is_one_line(clip):
    result = hdrplay(
        *("convert", clip, clip.with_name("out.png")),
        env={**os.environ, "MESA_GL_VERSION_OVERRIDE": "3.0"},
    )
    assert_one_line_error(result, "OpenGL 3.3")


def test_a_reader_that_goes_away_is_no_traceback(clip):
    command = [*HDRPLAY, "convert", clip, "-"]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    assert process.stdout.read(4) == b"PFS1"
    process.stdout.close()
    assert (process.stderr.read(), process.wait(60)) == (b"", 1)


def test_a_killed_run_is_named_and_a_running_one_is_not(clip, capfd):
    def said():
        assert main(["convert", str(clip), str(clip.with_name("out.png")), "--overwrite"]) == 0
        return capfd.readouterr().err

    command = [*HDRPLAY, "demo", "-o", clip.with_name("a.mp4"), "--size", "64x64"]
    with subprocess.Popen(command) as process:
        while not (left := list(clip.parent.glob(".*.part"))):
            assert process.poll() is None
            time.sleep(0.02)
        process.send_signal(signal.SIGSTOP)
        try:
            assert said() == ""
        finally:
            process.kill()
    assert f"{left[0]}: a run that was killed" in said()


def test_old_frames_past_a_shorter_sequence_are_named_and_refuse_nothing(clip, capfd):
    for number in (6, 7, 90):
        clip.with_name(f"f{number}.png").write_text("old")
    assert main(["convert", str(clip), str(clip.with_name("f%d.png"))]) == 0
    assert "f6.png to f90.png: 3 old frames remain after the 5" in capfd.readouterr().err
    assert clip.with_name("f6.png").read_text() == "old"


def test_many_inputs_go_to_a_folder_past_a_bad_one(tmp_path, capfd):
    first, second = (clips.write_numbered_clip(tmp_path / n, 2) for n in ("a.mkv", "A.mov"))
    (bad := tmp_path / "bad.mp4").write_text("no video")
    assert main(["convert", str(first), str(tmp_path / "100%%d.png")]) == 0
    still = tmp_path / "100%d.png"
    assert main(["convert", *map(str, (first, bad, second, still, tmp_path / "sdr"))]) == 1
    assert sorted(contents(tmp_path / "sdr")) == ["100%d.png", "A-2.mp4", "a.mp4"]
    error, summary = capfd.readouterr().err.splitlines()
    assert "bad.mp4" in error
    assert summary.endswith(f"converted 3 of 4 into {tmp_path / 'sdr'}; failed: {bad}")


def test_one_input_of_many_never_replaces_another(tmp_path):
    inputs = [clips.write_numbered_clip(tmp_path / name, 2) for name in ("a.mov", "a.mp4")]
    before = inputs[1].read_bytes()
    assert main(["convert", *map(str, inputs), str(tmp_path), "--overwrite"]) == 1
    assert inputs[1].read_bytes() == before


def test_a_pattern_or_a_folder_of_videos_stands_for_each(tmp_path):
    (tmp_path / "phone").mkdir()
    for name in ("a.mov", "b.mov", "phone/c.mkv", "phone/d.mkv"):
        clips.write_numbered_clip(tmp_path / name, 1)
    names = (str(tmp_path / name) for name in ("*.mov", "phone", "sdr"))
    assert main(["convert", *names, "--operator", "none", "--format", "png"]) == 0
    assert sorted(contents(tmp_path / "sdr")) == ["a.png", "b.png", "c.png", "d.png"]


def test_a_programme_that_is_left_out_is_named(tmp_path, capfd):
    programmes = "-an -map 0:v -map 0:v -program st=0 -program st=1"
    clip = ffmpeg_clip(tmp_path / "in.ts", programmes, seconds=0.2)
    words = ["convert", str(clip), str(tmp_path / "a.png"), "--operator", "none", "--overwrite"]
    assert main(words) == 0
    assert "only programme 1 (Service01) of 1, 2 is converted" in capfd.readouterr().err
    assert (main([*words, "--programme", "2"]), capfd.readouterr().err) == (0, "")


def test_an_interrupt_while_a_shader_compiles_is_no_crash(tmp_path):
    program = """
import signal, sys, _moderngl
from hdrplay.cli.main import main

def interrupted(*arguments, make=_moderngl.make_uniform):
    signal.raise_signal(signal.SIGTERM)
    return make(*arguments)

_moderngl.make_uniform = interrupted
sys.exit(main(sys.argv[1:]))
"""
    command = [sys.executable, "-c", program, "demo", "-o", tmp_path / "a.mp4", "--size", "64x36"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (result.returncode, result.stderr) == (130, "hdrplay: interrupted\n")
    assert not contents(tmp_path)
