"""Time hdrplay beside its peers, and print Markdown tables. Run it on an idle machine.

It needs ffmpeg, mpv, pfstmo and Xvfb, and the folder that HDRPLAY_TEST_MEDIA names.
"""

import argparse
import compileall
import os
import statistics
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from benchmarks import speed_processes as run
from benchmarks.speed_clips import FRAMES, pan_clip, repeated
from benchmarks.speed_pipeline import first_frame, frame_milliseconds, pfstmo_milliseconds, traffic
from hdrplay.enhancers.registry import ENHANCERS
from hdrplay.operators.registry import OPERATORS
from hdrplay.pipeline.settings import BUILT_IN_PRESETS, Settings
from tests.support.desktop import Desktop

HD, UHD = (1920, 1080), (3840, 2160)
REAL_CLIPS = ("hdr10_av1_mdcv_clli.mp4", "hlg_dv84_rot90_editlist.mp4", "sparks_dovi_5.mp4")
# Each beside the same method in pfstmo. It has no eye model, so ours meet the local operator
# that they build on.
PFSTMO = (
    ("`reinhard`", Settings("reinhard"), "pfstmo_reinhard02"),
    (
        "`reinhard` with `reinhard_local`",
        Settings("reinhard").with_values({"reinhard_local": True}),
        "pfstmo_reinhard02 -s",
    ),
    ("`pattanaik`", Settings("pattanaik"), "pfstmo_pattanaik00"),
    ("`durand`", Settings("durand"), "pfstmo_durand02"),
    ("`fattal`", Settings("fattal"), "pfstmo_fattal02"),
    ("`mantiuk`", Settings("mantiuk"), "pfstmo_mantiuk06"),
    *((f"`{name}`", preset, "pfstmo_reinhard02 -s") for name, preset in BUILT_IN_PRESETS.items()),
)

Rows = Iterator[Sequence[str]]


@dataclass(frozen=True)
class Bench:
    media: Path
    folder: Path
    rounds: int

    @property
    def clip(self) -> Path:
        return pan_clip(self.media, self.folder, HD)


@contextmanager
def screen(size: tuple[int, int] = HD) -> Iterator[Desktop]:
    with closing(Desktop(size)) as desktop:
        yield desktop


def players(bench: Bench) -> Rows:
    """Whole processes, start-up included, on the 1080p pan"""
    clip = bench.clip
    commands = {
        "mpv": run.mpv_untimed(clip),
        "mpv, fixed curve": run.mpv_untimed(clip, "--hdr-compute-peak=no"),
        "hdrplay": run.hdrplay_untimed(clip),
        "hdrplay `--preset eye`": run.hdrplay_untimed(clip, "--preset", "eye"),
        "hdrplay `--operator bt2390`": run.hdrplay_untimed(clip, "--operator", "bt2390"),
        "ffmpeg hable, to null": run.ffmpeg_hable(clip),
        "hdrplay `bt2390`, to null": run.probe("null", clip, "bt2390"),
    }
    with screen() as desktop:
        seconds = run.race(commands, desktop.environment, bench.rounds)
    yield "Program", "ms a frame", "Frame rate over mpv's", "Time over ffmpeg's"
    for name, taken in seconds.items():
        ratios = seconds["mpv"] / taken, taken / seconds["ffmpeg hable, to null"]
        yield name, f"{1000 * taken / FRAMES:.1f}", *(f"{ratio:.2f}×" for ratio in ratios)


def real_clips(bench: Bench) -> Rows:
    """Whole processes on real clips, in a 1920×1080 window"""
    yield "Clip", "mpv, s", "hdrplay, s", "Frame rate over mpv's"
    with screen() as desktop:
        for name in REAL_CLIPS:
            clip = bench.media / "video" / name
            commands = {"mpv": run.mpv_untimed(clip), "ours": run.hdrplay_untimed(clip)}
            theirs, ours = run.race(commands, desktop.environment, 2).values()
            yield f"`{name}`", f"{theirs:.1f}", f"{ours:.1f}", f"{theirs / ours:.2f}×"


def operators(bench: Bench) -> Rows:
    """The pipeline alone at 1080p"""
    frame = first_frame(bench.clip, HD)
    cases = {
        **{name: Settings(name) for name in OPERATORS},
        **{name: BUILT_IN_PRESETS[name] for name in ("eye", "thesis")},
        **{
            name: Settings(enhancers=(name,))
            for name in ENHANCERS
            if not ENHANCERS[name].needs_depth
        },
    }
    ours = {name: frame_milliseconds(frame, settings) for name, settings in cases.items()}
    yield "Operator, preset or enhancer", "ms", "Over `perceptual`"
    for name, taken in ours.items():
        yield f"`{name}`", f"{taken:.1f}", f"{taken / ours['perceptual']:.1f}×"


def pfstools(bench: Bench) -> Rows:
    """The pipeline alone at 1080p, beside pfstmo"""
    frame = first_frame(bench.clip, HD)
    yield "Operator or preset", "ms", "Peer", "Its ms", "Its time over ours"
    for name, settings, peer in PFSTMO:
        ours = frame_milliseconds(frame, settings)
        theirs = pfstmo_milliseconds(frame, peer, bench.rounds)
        yield name, f"{ours:.1f}", f"`{peer}`", f"{theirs:.0f}", f"{theirs / ours:.1f}×"


def scales(bench: Bench) -> Rows:
    """The thesis's table 4.1: ms a frame by size and scales"""
    sizes = ((320, 240), (640, 480), (1024, 768), HD, UHD)
    frames = [first_frame(bench.clip, size) for size in sizes]
    yield "Preset", "Scales", *(f"{width}×{height}" for width, height in sizes)
    for preset in ("thesis", "eye"):
        for count in (8, 6, 4):
            settings = BUILT_IN_PRESETS[preset].with_values({"scales": count})
            times = (f"{frame_milliseconds(frame, settings):.1f}" for frame in frames)
            yield f"`{preset}`", str(count), *times


def overheads(bench: Bench) -> Rows:
    """Start-up, Python's share, and traffic"""
    clip = bench.clip
    yield "Measure", "Result"
    for width, height in (HD, (960, 540)):
        size = f"{width}x{height}"
        both = run.mpv(clip, size=size), run.hdrplay(clip, "--no-audio", "--size", size)
        with screen((width, height)) as desktop:
            turns = [[run.first_picture_seconds(each, desktop) for each in both] for _ in range(11)]
        theirs, ours = map(statistics.median, zip(*turns, strict=True))
        result = f"{ours:.2f} s; mpv {theirs:.2f} s; {ours / theirs:.2f}× its time"
        yield f"First picture in a {width}×{height} window", result
    with screen() as desktop:
        share = float(subprocess.check_output(run.probe("python", clip), env=desktop.environment))
    yield "Python's share of a frame, overlay hidden", f"{share:.2f} ms"
    for name, picture in (("1080p", HD), ("4K", UHD)):
        passes, megabytes = traffic(first_frame(clip, picture), BUILT_IN_PRESETS["eye"])
        yield f"`eye` at {name}", f"{passes} passes, {megabytes:.0f} MB moved"


def memory(bench: Bench) -> Rows:
    """Peak memory in MB, the software renderer's textures included"""
    yield "Run", "Short clip", "Ten times as long"
    with screen() as desktop:
        # Long enough to fill the frame queue, and no longer.
        for name, size, frames in (("1080p", HD, 48), ("4K", UHD, 24)):
            short = pan_clip(bench.media, bench.folder, size, frames)
            commands = (run.hdrplay_untimed(clip) for clip in (short, repeated(short, 10)))
            peaks = (run.peak_megabytes(each, desktop.environment) for each in commands)
            yield f"Playing {name}", *(f"{peak:.0f}" for peak in peaks)


TABLES = {
    table.__name__: table
    for table in (players, real_clips, operators, pfstools, scales, overheads, memory)
}


def print_table(rows: Iterable[Sequence[str]]) -> None:
    for number, row in enumerate(rows):
        print(f"| {' | '.join(row)} |", flush=True)
        if number == 0:
            print("| --- " * len(row) + "|")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    parser.add_argument("--only", action="append", choices=TABLES, help="one table; repeatable")
    parser.add_argument("--rounds", type=int, default=3, help="the best of this many counts")
    arguments = parser.parse_args()
    if "HDRPLAY_TEST_MEDIA" not in os.environ:
        sys.exit("Set HDRPLAY_TEST_MEDIA to the folder of test files.")
    bench = Bench(Path(os.environ["HDRPLAY_TEST_MEDIA"]), Path("out/speed"), arguments.rounds)
    bench.folder.mkdir(parents=True, exist_ok=True)
    # The window must not use, or change, anyone's saved settings.
    os.environ["HDRPLAY_CONFIG_DIR"] = str(bench.folder / "config")
    # As an installation would, in case Python is told to write no bytecode.
    compileall.compile_dir("player", quiet=1)
    for name in arguments.only or TABLES:
        print(f"\n{TABLES[name].__doc__}:\n")
        print_table(TABLES[name](bench))


if __name__ == "__main__":
    main()
