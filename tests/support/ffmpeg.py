"""Clips as people have them: written by the ffmpeg program."""

import subprocess
from pathlib import Path

from tests.support.programs import require_peer

RATE = 48000


def run_ffmpeg(*arguments):
    """Text is split into words, and paths are left whole."""
    require_peer("ffmpeg")
    words = [
        word for each in arguments for word in (each.split() if isinstance(each, str) else [each])
    ]
    subprocess.run(["ffmpeg", "-v", "error", *words], check=True)


def ffmpeg_clip(path, options, hertz=440, seconds=2):
    run_ffmpeg(
        f"-f lavfi -i testsrc2=s=96x64:r=25:d={seconds}",
        f"-f lavfi -i sine={hertz}:r={RATE}:d={seconds} -c:v libx264 {options}",
        Path(path),
    )
    return path


def joined(folder, first="-c:a aac", second="-c:a aac"):
    """Two broadcasts, end to end: two seconds of 440 Hz, and two of 1,000."""
    parts = ffmpeg_clip(folder / "a.ts", first), ffmpeg_clip(folder / "b.ts", second, 1000)
    (folder / "joined.ts").write_bytes(b"".join(part.read_bytes() for part in parts))
    return folder / "joined.ts"
