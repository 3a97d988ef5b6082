"""What is timed: a photograph, as a slow pan in 10-bit PQ HEVC or as an EXR sequence."""

import subprocess
from pathlib import Path

import numpy as np
import OpenEXR
from PIL import Image

from benchmarks.quality import PICTURES, load
from hdrplay.color.primaries import BT2020, conversion
from hdrplay.color.transfer import nits_to_pq
from hdrplay.core.encoding import BT709, REFERENCE_WHITE_NITS
from hdrplay.core.frame import Size

FRAMES = 72
PAN_FRAMES = 24
EXR_FRAMES = 48


def pan_clip(media: Path, folder: Path, size: Size, frames: int = FRAMES) -> Path:
    """The pan, repeated to so many frames. Like all below, it is made once and kept in `folder`."""
    pan = _pan(media, folder, size)
    path = pan.with_stem(f"{pan.stem}-{frames}-frames")
    return _made(path, "-stream_loop", "-1", "-i", pan, "-c", "copy", "-frames:v", str(frames))


def start_of(clip: Path, folder: Path, seconds: float) -> Path:
    # "unofficial" keeps Dolby Vision's record.
    copying = f"-an -c copy -strict unofficial -t {seconds}"
    return _made(folder / f"{clip.stem}-{seconds}s{clip.suffix}", "-i", clip, *copying.split())


def with_sound(clip: Path) -> Path:
    tone = "-f lavfi -i sine -shortest -c:v copy"
    return _made(clip.with_stem(f"{clip.stem}-sound"), "-i", clip, *tone.split())


def exr_sequence(media: Path, folder: Path, size: Size) -> Path:
    """A folder of half-float RGB frames with ZIP compression."""
    path = folder / f"exr-{size[1]}p-{EXR_FRAMES}-frames"
    if path.exists():
        return path
    light = np.float32(load(media / PICTURES["GoldenGate"]) / REFERENCE_WHITE_NITS)
    channels = {
        name: np.asarray(Image.fromarray(light[..., index]).resize(size), np.float16)
        for index, name in enumerate("RGB")
    }
    path.mkdir()
    first = path / "frame.0000.exr"
    OpenEXR.File({"compression": OpenEXR.ZIP_COMPRESSION}, channels).write(str(first))
    for number in range(1, EXR_FRAMES):
        (path / f"frame.{number:04}.exr").hardlink_to(first)
    return path


def _made(path: Path, *words: str | Path) -> Path:
    if not path.exists():
        subprocess.run(["ffmpeg", "-nostdin", "-v", "error", *words, path], check=True)
    return path


def _pan(media: Path, folder: Path, size: Size) -> Path:
    width, height = size
    path = folder / f"pan-{height}p.mp4"
    if path.exists():
        return path
    nits = load(media / PICTURES["GoldenGate"]) @ conversion(BT709, BT2020).T
    words = (65535 * nits_to_pq(nits)).round().astype("<u2")
    filters = (
        f"scale={width * 6 // 5}:{height * 3 // 2}:out_color_matrix=bt2020,format=yuv420p10le,"
        f"loop={PAN_FRAMES - 1}:1,crop={width}:{height}:2*n:{height // 4}"
    )
    command = (
        f"ffmpeg -v error -f rawvideo -pix_fmt rgb48le -s {nits.shape[1]}x{nits.shape[0]} "
        f"-r 24 -i - -vf {filters} -c:v libx265 -preset veryfast -crf 18 "
        "-x265-params log-level=none -color_trc smpte2084 "
        "-color_primaries bt2020 -colorspace bt2020nc"
    )
    subprocess.run([*command.split(), path], input=words.tobytes(), check=True)
    return path
