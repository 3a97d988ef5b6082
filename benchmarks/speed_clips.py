"""The clips that are timed: slow pans across a photograph, as 10-bit PQ HEVC."""

import subprocess
from pathlib import Path

from benchmarks.quality import PICTURES, load
from hdrplay.color.primaries import BT2020, conversion
from hdrplay.color.transfer import nits_to_pq
from hdrplay.core.encoding import BT709
from hdrplay.core.frame import Size

FRAMES = 96


def pan_clip(media: Path, folder: Path, size: Size, frames: int = FRAMES) -> Path:
    """Made once, and then found in `folder`."""
    width, height = size
    path = folder / f"pan-{height}p-{frames}.mp4"
    if path.exists():
        return path
    nits = load(media / PICTURES["GoldenGate"]) @ conversion(BT709, BT2020).T
    words = (65535 * nits_to_pq(nits)).round().astype("<u2")
    filters = (
        f"scale={width * 6 // 5}:{height * 3 // 2}:out_color_matrix=bt2020,format=yuv420p10le,"
        f"loop={frames - 1}:1,crop={width}:{height}:2*n:{height // 4}"
    )
    command = (
        f"ffmpeg -v error -f rawvideo -pix_fmt rgb48le -s {nits.shape[1]}x{nits.shape[0]} "
        f"-r 24 -i - -vf {filters} -c:v libx265 -preset veryfast -crf 18 "
        "-x265-params log-level=none -color_trc smpte2084 "
        "-color_primaries bt2020 -colorspace bt2020nc"
    )
    subprocess.run([*command.split(), path], input=words.tobytes(), check=True)
    return path


def repeated(clip: Path, times: int) -> Path:
    path = clip.with_stem(f"{clip.stem}x{times}")
    loop = ["-stream_loop", str(times - 1)]
    subprocess.run(
        ["ffmpeg", "-v", "error", "-y", *loop, "-i", clip, "-c", "copy", path], check=True
    )
    return path
