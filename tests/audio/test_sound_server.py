"""The feeder process, heard through a real PulseAudio."""

import ctypes
import subprocess
import sys
import time
import wave
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from hdrplay.audio.device import SystemDevice
from hdrplay.audio.messages import SAMPLE_RATE
from hdrplay.playback.player import Player
from hdrplay.session.commands import run
from tests.support.clips import write_numbered_clip
from tests.support.playing import CountingSource, wait_until
from tests.support.programs import assert_one_line_error, hdrplay
from tests.support.sessions import open_session
from tests.support.sound_server import SoundServer, silent_seconds

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="PulseAudio is Linux's")

LEVEL = 0.25


@pytest.fixture
def server(monkeypatch):
    with closing(SoundServer()) as server:
        monkeypatch.setenv("PULSE_SERVER", server.address)
        yield server


def sounding(path, levels):
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, 1000, 0, "NONE", ""))
        file.writeframes((levels * 32768).astype("<i2").tobytes())
    return CountingSource(len(levels) // 40, audio=path)


@pytest.fixture
def hum(tmp_path):
    """Two minutes at one level."""
    return sounding(tmp_path / "hum.wav", np.full(120_000, LEVEL))


def play_until(player, condition):
    wait_until(lambda: (player.poll(), condition())[1])


def play_until_heard(player, server, sink="Speakers"):
    with server.record(sink) as recording:
        play_until(player, lambda: recording.level() == pytest.approx(LEVEL, rel=0.05))


@pytest.mark.parametrize("holds", [1, pytest.param(3, marks=pytest.mark.slow)])
def test_sound_outlasts_long_holds_of_the_gil(server, hum, holds):
    with Player(hum) as player, server.record() as recording:
        play_until(player, lambda: recording.level() and player.audio.output.queued_seconds > 5)
        first = len(recording.samples())
        for _ in range(holds):
            ctypes.PyDLL(None).usleep(1_100_000)  # As compiling a shader does.
        play_until(player, lambda: len(recording.samples()) > first + (holds + 0.5) * SAMPLE_RATE)
        heard = recording.samples()[first:]
    # A busy machine can hold up the server itself, but not for as long as one compile.
    assert silent_seconds(heard) < 0.3
    assert heard[-1] == pytest.approx(LEVEL, rel=0.01)


def test_the_clock_is_on_what_is_heard(server, tmp_path):
    source = sounding(tmp_path / "ramp.wav", np.arange(60_000) / 60_000)
    with Player(source, start_seconds=5) as player, server.record() as recording:

        def error_seconds():
            """Over the next second. A busy machine can stall the server, which spoils one try."""
            readings, start = [], player.position_seconds + 0.5
            while len(readings) < 12:
                play_until(player, lambda: player.position_seconds > start + len(readings) / 10)
                readings.append((time.perf_counter(), player.position_seconds))
            play_until(player, lambda: 60 * recording.level() > readings[-1][1])
            heard = 60 * recording.samples()
            return np.median([recording.time_of(np.argmax(heard > s)) - at for at, s in readings])

        wait_until(lambda: abs(error_seconds()) < 0.02)


@pytest.mark.parametrize(
    "command",
    [
        lambda player: setattr(player, "paused", True),
        lambda player: setattr(player.audio, "volume", 0),
        lambda player: player.seek(60),
    ],
    ids=["pause", "volume", "seek"],
)
def test_a_command_overtakes_what_is_queued_even_if_a_compile_follows(server, hum, command):
    with Player(hum) as player, server.record() as recording:
        play_until(player, lambda: recording.level() and player.audio.output.queued_seconds > 5)
        first = len(recording.samples())
        command(player)
        ctypes.PyDLL(None).usleep(600_000)
        wait_until(lambda: recording.level() == 0)
        assert np.count_nonzero(recording.samples()[first:]) < 3 * SAMPLE_RATE


def test_a_server_that_is_missing_or_restarts_is_announced_and_found_again(server, hum, caplog):
    server.stop()
    with Player(hum) as player:
        for number, fault in enumerate(("there is no sound device", "the sound device was lost")):
            play_until(player, lambda: len(caplog.messages) > number)  # noqa: B023
            assert caplog.messages[number].startswith(fault)
            later = player.position_seconds + 0.3
            play_until(player, lambda: player.frame and player.frame.pts_seconds > later)  # noqa: B023
            server.start()
            play_until_heard(player, server)
            assert len(caplog.messages) == number + 1
            server.stop()


def test_the_chosen_device_is_used_whenever_it_is_there(server, hum, caplog):
    with Player(hum) as player:
        output = player.audio.output
        output.configure(device_name="headph")
        play_until_heard(player, server)
        unplug = server.plug_in("Headphones")
        play_until_heard(player, server, "Headphones")
        play_until(player, lambda: output.device_names() == ("Speakers", "Headphones"))
        unplug()
        play_until_heard(player, server)
        play_until(player, lambda: len(caplog.messages) == 2)
    assert all("no sound device 'headph'" in message for message in caplog.messages)


def test_devices_are_listed_and_having_none_is_one_line(server):
    server.plug_in("Headphones")
    result = hdrplay("--list-audio-devices")
    assert (result.stdout, result.stderr) == ("Speakers\nHeadphones\n", "")
    server.stop()
    assert_one_line_error(hdrplay("--list-audio-devices"), "no sound device")


def test_the_device_and_its_delay_are_saved_and_the_command_line_s_device_is_not(server, tmp_path):
    server.plug_in("Headphones")
    clip = write_numbered_clip(tmp_path / "a.mkv", 48, audio="aac")
    with open_session(clip) as session:
        run(session, "choose-audio-device", "Headphones")
        run(session, "set-option", "device_delay", 300)
    for flag, sink in (("speak", "Speakers"), (None, "Headphones")):
        launch = {"open_device": SystemDevice, "audio_device": flag, "loop": True}
        with open_session(clip, paused=False, **launch) as session, server.record(sink) as heard:
            wait_until(lambda: (session.poll(), heard.level() > 0.1)[1])
            play_until(session, lambda: session.player.audio.output.latency_seconds > 0.3)


def test_a_feeder_that_dies_is_replaced_at_the_same_volume(server, tmp_path, caplog):
    with Player(sounding(tmp_path / "a.wav", np.full(120_000, LEVEL / 0.8**3))) as player:
        player.audio.volume = 80
        play_until_heard(player, server)
        player.audio.output._device._process.kill()
        play_until(player, lambda: caplog.messages and not player.audio.output.missing)
        play_until_heard(player, server)


def test_the_feeder_ends_when_the_player_is_killed(server):
    code = """
from hdrplay.audio.device import SystemDevice
device = SystemDevice()
device.start(lambda report: print(device._process.pid, flush=True))
input()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as player:
        status = Path(f"/proc/{int(player.stdout.readline())}/status")
        player.kill()

    def ended():
        try:
            return "zombie" in status.read_text()
        except OSError:
            return True

    wait_until(ended)
