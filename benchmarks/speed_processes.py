"""Whole programs, timed from outside."""

import re
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

from tests.support.desktop import Desktop

Command = Sequence[str | Path]

_MPV = "mpv --no-config --vo=gpu --gpu-sw=yes --gpu-context=x11egl --no-audio --really-quiet"
_HABLE = (
    "zscale=t=linear:npl=100,format=gbrpf32le,zscale=p=bt709,tonemap=hable:desat=0,"
    "zscale=t=bt709:m=bt709:r=tv,format=yuv420p"
)
_POLL_SECONDS = 0.005


def mpv(clip: Path, *options: str, size: str = "1920x1080") -> Command:
    return [*_MPV.split(), f"--geometry={size}", *options, clip]


def mpv_untimed(clip: Path, *options: str) -> Command:
    return mpv(clip, "--untimed", "--framedrop=no", *options)


def ffmpeg_hable(clip: Path) -> Command:
    return ["ffmpeg", "-v", "error", "-i", clip, "-an", "-vf", _HABLE, "-f", "null", "-"]


def hdrplay(*words: str | Path) -> Command:
    return [sys.executable, "-m", "hdrplay", *words]


def hdrplay_untimed(clip: Path, *options: str) -> Command:
    return hdrplay(clip, "--untimed", "--exit-at-end", "--size", "1920x1080", *options)


def probe(*words: str | Path) -> Command:
    return [sys.executable, "-m", "benchmarks.speed_probe", *words]


def seconds_taken(command: Command, environment: Mapping[str, str]) -> float:
    began = time.perf_counter()
    subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, check=True)
    return time.perf_counter() - began


def peak_megabytes(command: Command, environment: Mapping[str, str]) -> float:
    """From /proc, since the figure that wait4 gives starts at the parent's own."""
    peak = 0.0
    with subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL) as process:
        while process.poll() is None:
            status = Path(f"/proc/{process.pid}/status").read_text()
            if found := re.search(r"VmHWM:\s*(\d+) kB", status):
                peak = int(found[1]) / 1024
            time.sleep(10 * _POLL_SECONDS)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return peak


def race(
    commands: Mapping[str, Command], environment: Mapping[str, str], rounds: int
) -> dict[str, float]:
    """Each command's least seconds. They take turns, so that a slow minute is shared."""
    times: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            times[name].append(seconds_taken(command, environment))
    return {name: min(seconds) for name, seconds in times.items()}


def first_picture_seconds(command: Command, desktop: Desktop) -> float:
    """Until the clip's blue sky is on the screen."""

    def shows_sky() -> bool:
        red, _, blue = desktop.pixels(top_rows=40)[-1, 480].tolist()
        return bool(blue > red + 20)

    while shows_sky():
        time.sleep(_POLL_SECONDS)
    began = time.perf_counter()
    with subprocess.Popen(command, env=desktop.environment, stdin=subprocess.DEVNULL) as process:
        while not shows_sky():
            if process.poll() is not None:
                raise subprocess.CalledProcessError(process.returncode, command)
            time.sleep(_POLL_SECONDS)
        seconds = time.perf_counter() - began
        process.kill()
    return seconds
