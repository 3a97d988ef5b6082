"""Every `hdrplay` command and Python example in the README and the manual runs, as it is typed.

A block that cannot has `<!-- not run: REASON -->` above it. `test_contributing.py` runs the
examples of CONTRIBUTING.md.
"""

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from contextlib import closing, suppress
from tempfile import TemporaryFile

import av
import numpy as np
import pytest
from PIL import Image

from docs.refresh import ROOT
from tests.support import spied_window
from tests.support.cameras import CAMERAS, scene, shoot
from tests.support.clips import write_numbered_clip
from tests.support.desktop import PATIENCE_SECONDS, Desktop
from tests.support.pictures import rgb_channels, write_exr
from tests.support.playing import wait_until
from tests.support.programs import require_peer
from tests.support.rendering import landscape
from tests.support.web import serving

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FIRST_PAGES = (ROOT / "README.md", ROOT / "docs/tutorial.md")
BLOCK = re.compile(r"(<!-- not run: \w.* -->\s+)?^```(sh|python)\n((?:.*\n)*?)```", re.MULTILINE)
EXPECTED_WARNINGS = {"--display hdr": "HDR"}
"""By a part of the command: what it must say on this X display."""


def blocks(page, language):
    found = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [text for reason, its_language, text in found if its_language == language and not reason]


def commands(block):
    return [line for line in block.splitlines() if re.search(r"(^|\| )hdrplay\b", line)]


def write_film(folder):
    tags = {"color_trc": 16, "color_primaries": 9, "colorspace": 9}
    film = {"pixel_format": "yuv420p10le", "tags": tags, "audio": "aac"}
    write_numbered_clip(folder / "film.mkv", 4, rate=10, **film)
    (folder / "words.srt").write_text("1\n00:00:00,000 --> 00:00:01,000\nHello\n")
    with av.open(folder / "film.mkv") as source, av.open(folder / "master.m3u8", "w") as playlist:
        streams = [playlist.add_stream_from_template(stream) for stream in source.streams]
        for packet in filter(lambda packet: packet.size, source.demux()):
            packet.stream = streams[packet.stream.index]
            playlist.mux(packet)


def write_renders(folder):
    light = landscape(320, 180).astype(np.float32)
    layers = rgb_channels(light) | rgb_channels(light / 2, "diffuse.")
    write_exr(folder / "render.exr", layers | {"A": np.ones((180, 320), np.float32)})
    (folder / "renders").mkdir()
    for number in (1, 2, 3):
        frame = write_exr(folder / f"shot.{number:04}.exr", rgb_channels(number * light))
        shutil.copy(frame, folder / "renders")
    (folder / "look.cube").write_text("LUT_1D_SIZE 2\n0 0 0.1\n1 0.9 0.8\n")


def write_stack(folder):
    light, times = scene(), (1 / 1000, 1 / 250, 1 / 60, 1 / 15, 1 / 4)
    light[:32, :32] = 8
    for number, seconds in enumerate(times):
        codes = np.uint8(255 * shoot(CAMERAS["film"], light, seconds) + 0.5)
        Image.fromarray(codes).save(folder / f"photo{number}.png")
    (folder / "stack.txt").write_text("".join(f"photo{n}.png {t}\n" for n, t in enumerate(times)))


@pytest.fixture(scope="module")
def stand_ins(tmp_path_factory):
    """A small file for each name that the examples read."""
    folder = tmp_path_factory.mktemp("stand-ins")
    for write in (write_film, write_renders, write_stack):
        write(folder)
    return folder


@pytest.fixture(scope="module")
def desktop():
    with closing(Desktop((640, 360))) as desktop:
        desktop.sound.plug_in("Headphones")
        yield desktop


@pytest.fixture
def environment(desktop, stand_ins, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(stand_ins, tmp_path / "files"))
    command = tmp_path / "hdrplay"
    command.write_text(f'#!/bin/sh\nexec "{sys.executable}" "{spied_window.__file__}" "$@"\n')
    command.chmod(0o755)
    return desktop.environment | {
        "PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}",
        "SPY_FILE": str(tmp_path / "shown.json"),
        "no_proxy": "127.0.0.1",
    }


def use_the_window(desktop, line, spy_file):
    """Vote in a study, and quit once there is a picture. Returns the warnings on show, or None."""
    search = ("search", "--onlyvisible", "--class", "hdrplay")
    title = desktop.xdotool(*search, "windowfocus", "getwindowname")
    if title.startswith(("Pair", "Done")):
        desktop.xdotool("key", "Left" if title.startswith("Pair") else "Escape")
    elif title and spy_file.exists():
        shown = json.loads(spy_file.read_text())
        if shown["seconds"] is not None or shlex.split(line, comments=True) == ["hdrplay"]:
            desktop.xdotool("key", "q")
            return shown["warnings"]
    return None


def complaints_of(line, desktop, environment, spy_file):
    """What a line of the shell prints as errors, and what its window shows as warnings."""
    spy_file.unlink(missing_ok=True)
    with TemporaryFile("w+") as errors:
        process = subprocess.Popen(
            ["bash", "-o", "pipefail", "-c", line],
            env=environment,
            stdin=subprocess.DEVNULL,
            stderr=errors,
            start_new_session=True,
        )
        warnings = []

        def has_ended():
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.1)
                return True
            warnings.extend(use_the_window(desktop, line, spy_file) or ())
            return False

        try:
            wait_until(has_ended, PATIENCE_SECONDS)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
        errors.seek(0)
        said = errors.read()
    assert process.returncode == 0, f"{line}\n{said}"
    return said + "".join(warnings)


@pytest.mark.parametrize(
    "block",
    [
        pytest.param(
            block, id=f"{page.name}-{number}", marks=() if page in FIRST_PAGES else pytest.mark.slow
        )
        for page in PAGES
        for number, block in enumerate(filter(commands, blocks(page, "sh")), 1)
    ],
)
def test_commands(block, desktop, environment, stand_ins, tmp_path):
    with serving(stand_ins) as server:
        for typed in commands(block):
            for program in {part.split()[0] for part in typed.split(" | ")} - {"hdrplay"}:
                require_peer(program)
            line = typed.replace("https://example.com", server.origin).replace("960x540", "64x36")
            line = line.replace("ffmpeg ", "ffmpeg -v error ")
            assert "://" not in line.replace(server.origin, ""), "no test leaves this machine"
            said = complaints_of(line, desktop, environment, tmp_path / "shown.json")
            expected = [text for part, text in EXPECTED_WARNINGS.items() if part in line]
            assert all(text in said for text in expected) if expected else said == "", line


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_python(page, environment):
    """Each block of a page continues those before it."""
    command = [sys.executable, "-c", "\n".join(blocks(page, "python"))]
    result = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
