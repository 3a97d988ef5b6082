"""The tables that time whole programs beside their peers."""

import os
import subprocess
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from timeit import timeit

import OpenEXR

from benchmarks import speed_clips as clips
from benchmarks import speed_processes as run
from hdrplay.core.frame import Size
from hdrplay.sources.opening import open_source
from hdrplay.workarounds.muted_output import owning_process
from tests.support.desktop import Desktop

SMALL, HD, UHD = (960, 540), (1920, 1080), (3840, 2160)
REAL_CLIPS = ("hdr10_av1_mdcv_clli.mp4", "hlg_dv84_rot90_editlist.mp4", "sparks_dovi_5.mp4")
_REAL_SECONDS = 3
_CONVERTED_FRAMES = 48
_WARMING_SECONDS = 0.05

Rows = Iterator[Sequence[str]]


@dataclass(frozen=True)
class Bench:
    media: Path
    folder: Path
    rounds: int

    def pan(self, size: Size = HD, frames: int = clips.FRAMES) -> Path:
        return clips.pan_clip(self.media, self.folder, size, frames)

    def race(self, clip: Path, launchers: dict[str, run.Launcher]) -> dict[str, float]:
        """Each one's seconds on `clip`, after a few frames that fill Mesa's shader cache."""
        start = clips.start_of(clip, self.folder, _WARMING_SECONDS)
        with screen() as desktop:
            for launch in launchers.values():
                run.seconds_taken(launch(start), desktop.environment)
            commands = {name: launch(clip) for name, launch in launchers.items()}
            return run.race(commands, desktop.environment, self.rounds)


@contextmanager
def screen(size: Size = HD) -> Iterator[Desktop]:
    with closing(Desktop(size)) as desktop:
        yield desktop


def _mpv(*options: str) -> run.Launcher:
    return lambda clip: run.mpv_untimed(clip, *options)


def players(bench: Bench) -> Rows:
    """Beside mpv"""
    name = "mpv {}.{}".format(*run.mpv_version())
    peers, sizes = {f"{name} `{run.mpv_output()}`": _mpv()}, [HD, UHD, SMALL]
    if run.mpv_output() == "gpu-next":
        peers[f"{name} `--profile=fast`"] = _mpv("--profile=fast")
        sizes.remove(SMALL)
    headings = (each for peer in peers for each in (f"{peer}, ms", "Our frame rate over its"))
    yield "Source", "hdrplay, ms a frame", *headings
    for size in sizes:
        ours, *others = bench.race(bench.pan(size), {"ours": run.hdrplay_untimed, **peers}).values()
        row = [f"{size[1]}p", f"{1000 * ours / clips.FRAMES:.0f}"]
        for theirs in others:
            row += f"{1000 * theirs / clips.FRAMES:.0f}", f"{theirs / ours:.2f}×"
        yield row


def real_clips(bench: Bench) -> Rows:
    """Real clips"""
    yield "Clip", "mpv's scaler", "mpv, s", "hdrplay, s", "Our frame rate over its"
    for name in REAL_CLIPS:
        peers = {"bilinear": _mpv("--scale=bilinear")}
        if name.startswith("sparks"):
            peers["Catmull-Rom"] = _mpv("--scale=catmull_rom")
        clip = clips.start_of(bench.media / "video" / name, bench.folder, _REAL_SECONDS)
        seconds = bench.race(clip, {"ours": run.hdrplay_untimed, **peers})
        ours = seconds.pop("ours")
        for scaler, theirs in seconds.items():
            yield f"`{name}`", scaler, f"{theirs:.1f}", f"{ours:.1f}", f"{theirs / ours:.2f}×"


def real_time(bench: Bench) -> Rows:
    """In real time"""
    yield "Source, at 24 frames a second", "Frames", "Dropped"
    with screen() as desktop:
        probe = run.probe("shown", clips.with_sound(bench.pan()))
        shown = int(subprocess.check_output(probe, env=desktop.environment))
    yield "1080p with sound", str(clips.FRAMES), str(clips.FRAMES - shown)


def convert(bench: Bench) -> Rows:
    """Converting"""
    output = bench.folder / "converted.mp4"
    ours = partial(run.hdrplay_convert, output=output)
    seconds = bench.race(
        bench.pan(UHD, _CONVERTED_FRAMES),
        {
            "ffmpeg": partial(run.ffmpeg_convert, output=output),
            "hdrplay": ours,
            "hdrplay `--operator bt2390`": partial(ours, operator="bt2390"),
        },
    )
    yield "Program", "ms a frame", "Frame rate over ffmpeg's"
    for name, taken in seconds.items():
        yield name, f"{1000 * taken / _CONVERTED_FRAMES:.0f}", f"{seconds['ffmpeg'] / taken:.2f}×"


def exr(bench: Bench) -> Rows:
    """A 4K EXR sequence"""
    folder = clips.exr_sequence(bench.media, bench.folder, UHD)

    def read_bare() -> None:
        OpenEXR.set_global_thread_count(0)
        with ThreadPoolExecutor(os.cpu_count()) as threads:
            read = partial(OpenEXR.File, separate_channels=True)
            list(threads.map(lambda path: len(read(str(path)).parts), folder.iterdir()))

    def read() -> None:
        with owning_process(), open_source(folder) as source:
            sum(1 for _ in source.frames())

    with screen() as desktop:

        def play(path: Path = folder) -> None:
            run.seconds_taken(run.hdrplay_untimed(path), desktop.environment)

        play(max(folder.iterdir()))  # This fills Mesa's shader cache.
        works = {
            "The bare OpenEXR read, on every core": read_bare,
            "hdrplay's reading": read,
            "hdrplay's whole process, in the window": play,
        }
        turns = [[timeit(work, number=1) for work in works.values()] for _ in range(bench.rounds)]
    seconds = [min(times) for times in zip(*turns, strict=True)]
    yield "Work", "Frames a second", "Time over the bare read's"
    for name, taken in zip(works, seconds, strict=True):
        yield name, f"{clips.EXR_FRAMES / taken:.1f}", f"{taken / seconds[0]:.2f}×"
