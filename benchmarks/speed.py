"""Time hdrplay beside its peers, and print Markdown tables. Run it on an idle machine.

It needs ffmpeg, mpv, pfstmo and Xvfb, and the folder that HDRPLAY_TEST_MEDIA names.
"""

import argparse
import compileall
import json
import os
import shlex
import statistics
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from benchmarks import speed_processes as run
from benchmarks import speed_races as races
from benchmarks.speed_pipeline import (
    beside_default,
    first_frame,
    frame_milliseconds,
    pfstmo_milliseconds,
    traffic,
)
from benchmarks.speed_races import HD, SMALL, UHD, Bench, Rows, screen
from hdrplay.enhancers.registry import ENHANCERS
from hdrplay.operators.registry import OPERATORS
from hdrplay.pipeline.settings import BUILT_IN_PRESETS, Settings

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

_STARTS = 5
_STEPS = {
    "decoding": "Decoding",
    "source/": "Upload, and shrinking or interleaving the planes",
    "analysis/base_level": "The base level",
    "analysis/": "The meter, the pyramid, the maps and the curve",
    "eye_model/": "The meter, the pyramid, the maps and the curve",
    "output/compose": "The full-size pass",
    "output/": "Enlarging",
}
"""By the start of a pass's name; the first that fits counts."""


def profile(bench: Bench) -> Rows:
    """Where the time goes"""
    cases = {
        "1080p": (bench.pan(), HD),
        "4K at 1080p": (bench.pan(UHD), HD),
        "4K at 900p": (bench.pan(UHD), (1600, 900)),
        "540p at 1080p": (bench.pan(SMALL), HD),
        "Sparks at 1080p": (bench.media / "video" / races.REAL_CLIPS[-1], HD),
    }
    table: dict[str, dict[str, float]] = {step: defaultdict(float) for step in _STEPS.values()}
    for case, (clip, size) in cases.items():
        passes = json.loads(subprocess.check_output(run.probe("profile", clip, *map(str, size))))
        for name, taken in passes.items():
            start = next((start for start in _STEPS if name.startswith(start)), "source/")
            table[_STEPS[start]][case] += taken
    table["In all"] = {case: sum(row[case] for row in table.values()) for case in cases}
    yield "Step", *cases
    for step, row in table.items():
        yield step, *(f"{row[case]:.0f}" for case in cases)


def operators(bench: Bench) -> Rows:
    """The pipeline alone"""
    frame = first_frame(bench.pan(), HD)
    frame = replace(frame, depth=frame.planes[0].astype("f4"))
    cases = {
        **{name: Settings(name) for name in OPERATORS},
        **{name: BUILT_IN_PRESETS[name] for name in ("eye", "thesis")},
        **{name: Settings(enhancers=(name,)) for name in ENHANCERS},
    }
    yield "Operator, preset or enhancer", "ms", "Over `perceptual`"
    for name, settings in cases.items():
        taken, ratio = beside_default(frame, settings)
        yield f"`{name}`", f"{taken:.1f}", f"{ratio:.2f}×"


def pfstools(bench: Bench) -> Rows:
    """Beside pfstools"""
    frame = first_frame(bench.pan(), HD)
    yield "Operator or preset", "ms", "Peer", "Its ms", "Its time over ours"
    peer_milliseconds = cache(lambda peer: pfstmo_milliseconds(frame, peer, bench.rounds))
    for name, settings, peer in PFSTMO:
        ours = frame_milliseconds(frame, settings)
        theirs = peer_milliseconds(peer)
        yield name, f"{ours:.1f}", f"`{peer}`", f"{theirs:.0f}", f"{theirs / ours:.1f}×"


def scales(bench: Bench) -> Rows:
    """Size and scales"""
    sizes = ((320, 240), (640, 480), (1024, 768), HD, UHD)
    frames = [first_frame(bench.pan(), size) for size in sizes]
    yield "Preset", "Scales", *(f"{width}×{height}" for width, height in sizes)
    for preset in ("thesis", "eye"):
        for count in (8, 6, 4):
            settings = BUILT_IN_PRESETS[preset].with_values({"scales": count})
            times = (f"{frame_milliseconds(frame, settings):.1f}" for frame in frames)
            yield f"`{preset}`", str(count), *times


def overheads(bench: Bench) -> Rows:
    """Start-up and Python"""
    clip = bench.pan()
    yield "Measure", "Result"
    for width, height in (HD, (960, 540)):
        size = f"{width}x{height}"
        both = run.mpv(clip, size=size), run.hdrplay(clip, "--no-audio", "--size", size)
        with screen((width, height)) as desktop:
            turns = [
                [run.first_picture_seconds(each, desktop) for each in both] for _ in range(_STARTS)
            ]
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
    """Memory"""
    yield "Run", "Short clip", "Four times as long"
    with screen() as desktop:
        # Long enough to fill the frame queue, and no longer.
        for name, size, frames in (("1080p", HD, 36), ("4K", UHD, 24)):
            commands = (run.hdrplay_untimed(bench.pan(size, n)) for n in (frames, 4 * frames))
            peaks = (run.peak_megabytes(each, desktop.environment) for each in commands)
            yield f"Playing {name}", *(f"{peak:.0f}" for peak in peaks)


TABLES = {
    table.__name__: table
    for table in (
        *(races.players, races.real_clips, races.real_time, races.convert, races.exr),
        *(profile, operators, pfstools, scales, overheads, memory),
    )
}


def print_table(rows: Iterable[Sequence[str]]) -> None:
    for number, row in enumerate(rows):
        print(f"| {' | '.join(row)} |", flush=True)
        if number == 0:
            print("| --- " * len(row) + "|")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    parser.add_argument("--only", action="append", choices=TABLES, help="one table; repeatable")
    parser.add_argument("--rounds", type=int, default=1, help="the best of this many counts")
    parser.add_argument(
        "--also-with",
        metavar="PYTHON",
        help="a command that runs Python in this folder of a system with another mpv, "
        "where the players race again",
    )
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
        print(f"\n## {TABLES[name].__doc__}\n", flush=True)
        print_table(TABLES[name](bench))
        if name == "players" and arguments.also_with:
            again = f"{arguments.also_with} -m benchmarks.speed --only players --rounds"
            subprocess.run([*shlex.split(again), str(bench.rounds)], check=True)


if __name__ == "__main__":
    main()
