"""Whole programs, timed from outside."""

import re
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path

from tests.support.desktop import Desktop

Command = Sequence[str | Path]
Launcher = Callable[[Path], Command]

_MPV = "mpv --no-config --gpu-sw=yes --gpu-context=x11egl --no-audio --really-quiet"
_HABLE = (
    "zscale=t=linear:npl=100,format=gbrpf32le,zscale=p=bt709,tonemap=hable:desat=0,"
    "zscale=t=bt709:m=bt709:r=tv,format=yuv420p"
)
_MPV_WITH_GPU_NEXT = (0, 37)
_POLL_SECONDS = 0.005


@cache
def mpv_version() -> tuple[int, int]:
    found = re.search(r"(\d+)\.(\d+)", subprocess.check_output(["mpv", "--version"], text=True))
    assert found
    return int(found[1]), int(found[2])


def mpv_output() -> str:
    return "gpu-next" if mpv_version() >= _MPV_WITH_GPU_NEXT else "gpu"


def mpv(clip: Path, *options: str, size: str = "1920x1080") -> Command:
    return [*_MPV.split(), f"--vo={mpv_output()}", f"--geometry={size}", *options, clip]


def mpv_untimed(clip: Path, *options: str) -> Command:
    return mpv(clip, "--untimed", "--framedrop=no", *options)


def ffmpeg_convert(clip: Path, output: Path) -> Command:
    """It shrinks first, which is its fastest order."""
    filters = f"zscale=1920:1080:filter=bicubic,{_HABLE}"
    encoding = f"-an -vf {filters} -c:v libx264 -crf 22 -preset veryfast"
    return ["ffmpeg", "-v", "error", "-y", "-i", clip, *encoding.split(), output]


def hdrplay_convert(clip: Path, output: Path, operator: str = "perceptual") -> Command:
    encoding = "--size 1920x1080 --quality 22 --speed fast --overwrite"
    return hdrplay("convert", clip, output, *encoding.split(), "--operator", operator)


def hdrplay(*words: str | Path) -> Command:
    return [sys.executable, "-m", "hdrplay", *words]


def hdrplay_untimed(clip: Path, *options: str) -> Command:
    return hdrplay(clip, "--untimed", "--exit-at-end", "--size", "1920x1080", *options)


def probe(*words: str | Path) -> Command:
    return [sys.executable, "-m", "benchmarks.speed_probe", *words]


def seconds_taken(command: Command, environment: Mapping[str, str]) -> float:
    began = time.perf_counter()
    null = subprocess.DEVNULL
    subprocess.run(command, env=environment, stdin=null, stdout=null, check=True)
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
