"""`hdrplay doctor`, on a working desktop, on a bare machine, and with a driver that misbehaves."""

import argparse
import getpass
import io
import json
import os
import subprocess
import sys
from contextlib import closing
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

import av
import numpy as np
import pytest

from hdrplay.api.worker import run_headless
from hdrplay.cli import doctor
from hdrplay.cli.doctor import decoders, graphics, known_pictures, window
from hdrplay.cli.doctor.finding import Status
from hdrplay.cli.doctor.privacy import device_name, error_text
from hdrplay.cli.doctor.runner import GROUPS, Examination, examine
from hdrplay.cli.doctor.window import describe_display
from hdrplay.operators.registry import OPERATORS
from tests.support.desktop import Desktop
from tests.support.displays import extended_display, pq_display
from tests.support.programs import assert_one_line_error, hdrplay
from tests.support.windows import WINDOWS, not_on_windows


def test_a_working_desktop(monkeypatch, capsys):
    # Compiling every operator in another process would cost the suite 20 s.
    groups = {name: gravity for name, gravity in GROUPS.items() if name != "graphics"}
    monkeypatch.setattr(doctor, "examine", lambda: examine(groups))
    with (
        closing(Desktop((320, 180))) as desktop,
        patch.dict(os.environ, desktop.environment, clear=True),
    ):
        doctor.run(argparse.Namespace(json=True))
    report = json.loads(capsys.readouterr().out)
    details = {check["name"]: check["details"] for check in report["checks"]}
    assert details["window"]["system"] == "X11"
    assert details["display"]["hdr"] is False
    assert details["sound"] == {"system": "pulseaudio", "devices": ["Speakers"]}
    assert details["hardware decoders"]["ffmpeg"] == av.ffmpeg_version_info
    assert (report["status"], report["verdict"]) == ("ok", "hdrplay works here.")


def test_a_working_driver():
    def examined(renderer):
        checks = dict(graphics.checks_of(renderer))
        assert {f"operator {name}" for name in OPERATORS} < set(checks)
        wanted = ["operator perceptual", *(name for name in checks if name.startswith("picture"))]
        return [checks[name]() for name in wanted], graphics.time_frame(renderer, (64, 36))

    results, timing = run_headless(examined)
    assert [result.status for result in results] == [Status.OK] * 6
    assert timing.details["milliseconds"] > 0


@not_on_windows("its driver cannot be hidden")
def test_a_machine_with_no_driver_or_screen(tmp_path):
    bare = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    bare |= {
        "__EGL_VENDOR_LIBRARY_FILENAMES": str(tmp_path / "none.json"),
        # Without EGL, glcontext tries display :0, which another test's X server may hold.
        "MESA_GL_VERSION_OVERRIDE": "2.1",
        "PULSE_SERVER": f"unix:{tmp_path / 'none'}",
        "XDG_RUNTIME_DIR": str(tmp_path),
    }
    result = hdrplay("doctor", env=bare)
    assert_one_line_error(result, "a check failed")
    assert "OpenGL 3.3 is needed" in result.stdout
    assert "there is no display" in result.stdout
    verdict = result.stdout.splitlines()[-1]
    assert verdict.startswith("Verdict: hdrplay does not work properly here. Failed: graphics.")


@pytest.mark.parametrize(
    ("ending", "timeout", "cause"),
    [
        (
            "os.kill(os.getpid(), 9)",
            60,
            "ended with exit code 9" if WINDOWS else "crashed with SIGKILL",
        ),
        ("input()", 0.5, "gave no answer"),
    ],
)
def test_a_crash_or_a_hang_is_blamed_on_its_check(ending, timeout, cause):
    script = f"""import os; print('"a"\\n["ok", "fine", null]\\n"b"', flush=True); {ending}"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    process = subprocess.Popen([sys.executable, "-c", script], **pipes)
    process.stdout.peek()  # However slow its start.
    with closing(Examination(process, "graphics", Status.FAILED)) as examination:
        first, second = examination.findings(timeout)
    assert first == ("a", Status.OK, "fine", {})
    assert (second.name, second.status) == ("b", Status.FAILED)
    assert second.summary.startswith(cause)
    assert process.poll() is not None


def test_a_crash_on_windows_is_named_by_its_exception():
    process = MagicMock(stdout=io.BytesIO(), **{"wait.return_value": 0xC0000005})
    [finding] = Examination(process, "graphics", Status.FAILED).findings(60)
    assert finding.summary.startswith("crashed with exception 0xC0000005;")


@pytest.mark.parametrize("codec", ["h264", "hevc", "vp9", "av1"])
def test_the_test_clip_of_each_codec_is_known_when_it_is_decoded(codec, monkeypatch):
    monkeypatch.setattr(decoders, "SourceOptions", lambda hardware_decoding: None)
    assert decoders.decodes(codec, "software")


@pytest.mark.parametrize("fault", [lambda x: 0 * x, lambda x: x // 2 + 8, lambda x: x[:, ::-1]])
def test_a_decoder_that_gives_a_wrong_picture_does_not_count(fault, monkeypatch):
    real = decoders._is_test_pattern
    monkeypatch.setattr(decoders, "SourceOptions", lambda hardware_decoding: None)
    monkeypatch.setattr(decoders, "_is_test_pattern", lambda luma: real(fault(luma)))
    assert not decoders.decodes("h264", "software")


def test_a_device_that_opens_but_decodes_nothing_is_not_called_working(monkeypatch):
    devices = {"h264": SimpleNamespace(name="software"), "vp9": SimpleNamespace(name="imaginary")}
    monkeypatch.setattr(decoders, "find_device", lambda codec: devices.get(codec.name))
    monkeypatch.setattr(decoders, "SourceOptions", lambda hardware_decoding: None)
    _, summary, details = decoders.check_decoders()
    assert summary.startswith("h264 by software; a test clip failed for vp9; FFmpeg")
    assert (details["decoders"], details["failed"]) == ({"h264": "software"}, ["vp9"])


@pytest.mark.parametrize(
    ("error", "status", "summary"),
    [
        ("GL_NO_ERROR", Status.OK, "HDR, float extended sRGB; 0 to 600 cd/m²"),
        ("GL_OUT_OF_MEMORY", Status.WARNING, "the driver reports GL_OUT_OF_MEMORY"),
    ],
)
def test_where_hdr_has_a_window_of_its_own_that_is_tried(monkeypatch, error, status, summary):
    opener = MagicMock()
    opener().display, opener().context.error = extended_display(600), error
    monkeypatch.setattr(window, "Window", opener)
    monkeypatch.setattr(window, "HAS_FLOAT_WINDOW", True)
    result = dict(window.checks())["HDR window"]()
    assert opener.call_args.kwargs["display_mode"] == "hdr"
    assert (result.status, result.summary[: len(summary)]) == (status, summary)


@pytest.mark.parametrize("fault", [lambda x: 0 * x, lambda x: x * np.nan, lambda x: x[:, ::-1]])
def test_a_wrong_picture_fails(fault, monkeypatch):
    read = known_pictures.read_texture
    monkeypatch.setattr(known_pictures, "read_texture", lambda texture: fault(read(texture)))
    assert run_headless(known_pictures.KNOWN_PICTURES["SDR"]).status is Status.FAILED
    assert run_headless(lambda each: graphics.check_operator(each, "none")).status is Status.FAILED


def test_an_hdr_display_is_described():
    assert describe_display(pq_display(600, black_nits=0.05)).summary == (
        "HDR, 10-bit PQ in BT.2020; 0.05 to 600 cd/m², reference white 203, primaries p3"
    )


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("Built-in Audio Analog Stereo", "Built-in Audio Analog Stereo"),
        ("Speakers (Realtek(R) Audio)", "Speakers (Realtek(R) Audio)"),
        ("Some Owner's AirPods Pro", "… AirPods Pro"),
        ("Speakers on owner@192.0.2.17", "Speakers …"),
    ],
)
def test_a_sound_device_is_named_without_its_owner(name, shown):
    assert device_name(name) == shown


@pytest.mark.parametrize("folder", ["/home/some owner/lib/", "C:\\Users\\some owner\\lib\\"])
def test_an_error_names_no_folder_or_account(folder):
    error = OSError(f"{getpass.getuser()} cannot load '{folder}libGL.so'\nmore")
    assert error_text(error) == "OSError: … cannot load '…/libGL.so'"
