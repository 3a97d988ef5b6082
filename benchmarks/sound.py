"""Measure sound beside mpv, in real windows, and print a Markdown table. Run it on an idle machine.

It needs ffmpeg, mpv, Xvfb, xdotool and PulseAudio. Sound is recorded from a null sink, and the
picture is read from Xvfb's screen, both on one clock.
"""

import argparse
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import speed_processes as run
from hdrplay.audio.messages import SAMPLE_RATE
from tests.support.desktop import Desktop
from tests.support.sound_server import SinkRecording, silent_seconds

SMALL, LARGE = (320, 180), (1920, 1080)
_PQ = "-pix_fmt yuv420p10le -color_primaries bt2020 -color_trc smpte2084 -colorspace bt2020nc"
_FLASH = "color=black:320x180:25,drawbox=c=white:t=fill:enable='between(mod(t,1),0.47,0.58)'"
_BEEP = "0.3*sin(2*PI*1000*t)*between(mod(t,1),0.48,0.6)"
_TONE = "0.3*sin(2*PI*1000*t)"
_STEPS = "0.2+0.2*mod(floor(t/5),2)"
"""A level that changes every 5 s, so with each press of Right."""
_LOAD_SECONDS = 12
_PATIENCE_SECONDS = 60

Launcher = Callable[[Path, str], run.Command]
PLAYERS: dict[str, Launcher] = {
    "hdrplay": lambda clip, size: run.hdrplay(clip, "--size", size),
    "mpv": lambda clip, size: run.mpv(clip, "--aid=1", "--ao=pulse", "--osd-level=0", size=size),
}


class Playing(NamedTuple):
    desktop: Desktop
    recording: SinkRecording


def write_clip(path: Path, picture: str, sound: str, *options: str) -> Path:
    """Forty seconds, of which the picture repeats its first."""
    second = path.with_suffix(".mp4")
    encode = ["-t", "1", "-c:v", "libx264", "-preset", "ultrafast", "-g", "5", *options]
    _ffmpeg("-f", "lavfi", "-i", picture, *encode, second)
    inputs = [
        "-stream_loop",
        "39",
        "-i",
        second,
        "-f",
        "lavfi",
        "-i",
        f"aevalsrc='{sound}':s=48000",
    ]
    _ffmpeg(*inputs, "-t", "40", "-c:v", "copy", "-c:a", "ac3", path)
    return path


@contextmanager
def playing(launch: Launcher, clip: Path, size: tuple[int, int]) -> Iterator[Playing]:
    """From the first sound on, with default settings and a cold shader cache."""
    with (
        closing(Desktop(size)) as desktop,
        desktop.sound.record() as recording,
        tempfile.TemporaryDirectory() as settings,
    ):
        fresh = {"HDRPLAY_CONFIG_DIR": settings, "MESA_SHADER_CACHE_DISABLE": "true"}
        command = launch(clip, "{}x{}".format(*size))
        environment = {**desktop.environment, **fresh}
        with subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL) as process:
            try:
                deadline = time.monotonic() + _PATIENCE_SECONDS
                while recording.level() < 0.05:
                    if process.poll() is not None or time.monotonic() > deadline:
                        raise SystemExit(f"{command[0]} made no sound")
                    time.sleep(0.02)
                window = desktop.xdotool("search", "--onlyvisible", "--class", "hdrplay|mpv")
                desktop.xdotool("windowfocus", window.strip())
                yield Playing(desktop, recording)
            finally:
                process.kill()


def picture_lags(launch: Launcher, clip: Path, rounds: int) -> list[float]:
    """Seconds from each beep to its flash."""
    with playing(launch, clip, SMALL) as (desktop, recording):
        time.sleep(1.5)
        flashes: list[float] = []
        was_lit, deadline = True, time.perf_counter() + rounds + 0.5
        while (now := time.perf_counter()) < deadline:
            lit = bool(desktop.pixels(top_rows=SMALL[1] // 2)[-1, SMALL[0] // 2, 1] > 100)
            if lit and not was_lit:
                flashes.append(now)
            was_lit = lit
            time.sleep(0.001)
        time.sleep(0.3)
    loud = np.flatnonzero(np.abs(recording.samples()) > 0.1)
    beeps = [recording.time_of(index) for index in loud[1:][np.diff(loud) > SAMPLE_RATE / 2]]
    return [min((flash - beep for beep in beeps), key=abs) for flash in flashes]


def silence_under_load(launch: Launcher, clip: Path, key: str | None) -> float:
    with playing(launch, clip, LARGE) as (desktop, recording):
        first = int(np.argmax(np.abs(recording.samples()) > 0.05))
        for _ in range(_LOAD_SECONDS):
            if key:
                desktop.xdotool("key", key)
            time.sleep(1)
        # The last sample is made loud, so that a break that never ends is counted too.
        return silent_seconds(np.append(recording.samples()[first:], 1))


def answer_times(launch: Launcher, clip: Path, rounds: int) -> dict[str, list[float]]:
    """Seconds from a key until the sound has its new level."""
    times: dict[str, list[float]] = {}
    with playing(launch, clip, SMALL) as (desktop, recording):

        def press(name: str, key: str, reached: Callable[[np.ndarray, float], np.ndarray]) -> None:
            time.sleep(0.3)
            first, before = len(recording.samples()), recording.level(0.02)
            desktop.xdotool("keydown", "--delay", 0, key)
            pressed_at = time.perf_counter()
            desktop.xdotool("keyup", key)
            time.sleep(0.4)
            found = np.flatnonzero(reached(recording.samples()[first:], before))
            answered_at = recording.time_of(first + found[0]) if len(found) else np.inf
            times.setdefault(name, []).append(answered_at - pressed_at)

        for _ in range(rounds):
            press("Pause", "space", lambda after, before: after < before / 2)
            press("Resume", "space", lambda after, _: after > 0.1)
            press("Mute", "m", lambda after, before: after < before / 2)
            desktop.xdotool("key", "m")
            press("Seek", "Right", _at_the_other_level)
            desktop.xdotool("key", "Home")
    return times


def _at_the_other_level(after: np.ndarray, before: float) -> np.ndarray:
    """For 10 ms on end, since a fade passes through it too."""
    there = np.abs(after - (0.6 - before)) < 0.03
    return np.convolve(there, np.ones(SAMPLE_RATE // 100), "valid") == SAMPLE_RATE // 100


def _ffmpeg(*words: str | Path) -> None:
    subprocess.run(["ffmpeg", "-v", "error", *words], check=True)


def _milliseconds(seconds: list[float]) -> str:
    low, middle, high = (1000 * pick(seconds) for pick in (min, statistics.median, max))
    return f"{middle:.0f} ({low:.0f} to {high:.0f})"


def sync_rows(folder: Path, rounds: int) -> Iterator[list[str]]:
    clip = write_clip(folder / "flash.mkv", _FLASH, _BEEP, "-pix_fmt", "yuv420p")
    lags = (picture_lags(launch, clip, rounds) for launch in PLAYERS.values())
    yield ["Flash after beep", *map(_milliseconds, lags)]


def load_rows(folder: Path, rounds: int) -> Iterator[list[str]]:
    clip = write_clip(folder / "heavy.mkv", "testsrc2=1920x1080:60", _TONE, *_PQ.split())
    ours = silence_under_load(PLAYERS["hdrplay"], clip, "k")
    theirs = silence_under_load(PLAYERS["mpv"], clip, None)
    yield [f"Silence in {_LOAD_SECONDS} s under load", f"{1000 * ours:.0f}", f"{1000 * theirs:.0f}"]


def answer_rows(folder: Path, rounds: int) -> Iterator[list[str]]:
    clip = write_clip(folder / "steps.mkv", "color=gray:320x180:25", _STEPS, "-pix_fmt", "yuv420p")
    times = [answer_times(launch, clip, rounds) for launch in PLAYERS.values()]
    for name in times[0]:
        yield [f"{name}, from key to sound", *(_milliseconds(each[name]) for each in times)]


def main() -> None:
    parts = {"sync": sync_rows, "load": load_rows, "answers": answer_rows}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, help="measure one thing")
    parser.add_argument("--rounds", type=int, default=8, help="flashes, and presses of each key")
    arguments = parser.parse_args()
    print(f"| Milliseconds: median (range) | {' | '.join(PLAYERS)} |\n| --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for name in [arguments.only] if arguments.only else parts:
            for row in parts[name](Path(folder), arguments.rounds):
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
