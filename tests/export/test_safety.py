"""`convert` loses nothing, whatever goes wrong."""

import os
import resource
import signal
import subprocess
import time

import pytest

from tests.support import clips
from tests.support.programs import HDRPLAY, assert_one_line_error, hdrplay


@pytest.fixture
def clip(tmp_path):
    return clips.write_numbered_clip(tmp_path / "take:1 50% [ü].MP4", 5, container_format="mp4")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(("name", "old"), [("out.mkv", "out.mkv"), ("f%04d.png", "f0004.png")])
def test_an_existing_file_needs_overwrite(clip, name, old):
    clip.with_name(old).write_text("old")
    before = contents(clip.parent)
    assert_one_line_error(hdrplay("convert", clip, clip.with_name(name)), old, "--overwrite")
    assert contents(clip.parent) == before
    result = hdrplay("convert", clip, clip.with_name(name), "--overwrite")
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")
    assert clip.with_name(old).stat().st_size > 100


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_the_input_is_never_replaced(clip, link):
    output = clip.with_name("link.mp4") if link else clip
    if link:
        link(clip, output)
    before = contents(clip.parent)
    assert_one_line_error(hdrplay("convert", clip, output, "--overwrite"), "is the input")
    assert contents(clip.parent) == before


def test_a_sequence_never_replaces_its_own_frames(clip):
    assert hdrplay("convert", clip, clip.with_name("f%d.png")).returncode == 0
    clip.with_name("f1.png").unlink()
    result = hdrplay("convert", clip.with_name("f*.png"), clip.with_name("f%d.png"), "--overwrite")
    assert_one_line_error(result, "f2.png", "is the input")


@pytest.mark.parametrize("name", ["out.mp4", "out.png", "out.exr", "out.pfs", "out%d.jpg"])
def test_a_full_disk_keeps_the_old_file(clip, name):
    clip.with_name(name.replace("%d", "1")).write_text("old")
    before = contents(clip.parent)
    result = hdrplay(
        *("convert", clip, clip.with_name(name), "--overwrite"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200)),
        env={**os.environ, "MESA_SHADER_CACHE_DISABLE": "true", "PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert_one_line_error(result, "out", "too large")
    assert contents(clip.parent) == before


@pytest.mark.parametrize(
    ("name", "stop"),
    [("a.mp4", signal.SIGINT), ("a%d.png", signal.SIGTERM), ("a%d.png", signal.SIGHUP)],
)
def test_an_interrupt_keeps_the_old_file(tmp_path, name, stop):
    (tmp_path / name.replace("%d", "1")).write_text("old")
    before = contents(tmp_path)
    process = subprocess.Popen(
        [*HDRPLAY, "demo", "-o", tmp_path / name, "--overwrite"],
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
        (["out.jpg", "--depth", "16"], 2, "PNG"),
        (["out.png", "--set", "glair=off"], 2, "'glare'"),
        (["out.png", "--size", "big"], 2, "1920x1080"),
        (["out.png", "--start", "9"], 1, "ends at 0:00.208"),
        (["nowhere/out.png"], 1, "does not exist"),
    ],
)
def test_what_cannot_be_done_is_one_line(clip, words, code, mention):
    assert_one_line_error(hdrplay("convert", clip, *words, cwd=clip.parent), mention, code=code)
    assert list(clip.parent.iterdir()) == [clip]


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
