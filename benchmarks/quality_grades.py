"""How much of a real HDR grade survives tone mapping, and how steady the result is."""

import itertools
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy.ndimage import binary_erosion, gaussian_filter

import hdrplay
from benchmarks.contact_sheet import Tile, contact_sheet
from benchmarks.quality_peers import Codes, Light, PeerError, ToneMap, libplacebo
from benchmarks.quality_table import markdown_table
from hdrplay.api.worker import run_headless
from hdrplay.color.primaries import LUMINANCE_WEIGHTS, rgb_to_xyz
from hdrplay.color.transfer import srgb_to_linear
from hdrplay.core import frame
from hdrplay.core.encoding import BT709, REFERENCE_WHITE_NITS, Encoding
from hdrplay.gpu.device import read_texture
from hdrplay.metrics.comparison import Comparison
from hdrplay.metrics.registry import select_metrics
from hdrplay.pipeline.renderer import Renderer
from hdrplay.pipeline.settings import Settings

GRADES = (
    "video/hdr10plus_tos_s01.h265",
    "video/hdr10_hevc_sdr_container.mp4",
    "video/hlg_dv84_iphone14pro.mov",
    "video/hlg_dv84_rot90_editlist.mp4",
    "stills/hdr_room.png",
    "stills/seine_hdr_rec2020.avif",
    "stills/10bit-HDR-P3-nclx.avif",
)
CLIPS = {
    "roofs": "video/hdr10_hevc_sdr_container.mp4",
    "overcast": "video/hlg_dv84_rot90_editlist.mp4",
    "valley": "video/hdr10_av1_mdcv_clli.mp4",
    "Sparks": "video/sparks_dovi_8.mp4",
}

_ROWS = 400
_MAX_FRAMES = 120
# FFmpeg's rate for raw video, so that both programs are told the same.
_FRAME_RATE = 25
_HIGHLIGHT_NITS = 100
_MID_TONE_NITS = (5, 50)
_BAND_PIXELS = (1, 24)
_TOP_PERCENTILE = 99.8
_LEAST_TOP_NITS = 300
# Bands half a stop wide, which end so far under the top.
_DIMMER_STOPS = (0.5, 1, 1.5, 2)
_LEAST_BAND_PIXELS = 30
_VISIBLY_DARKER = 0.98

# Ottosson 2020.
_XYZ_TO_CONES = np.array(
    [
        [0.8189330101, 0.3618667424, -0.1288597137],
        [0.0329845436, 0.9293118715, 0.0361456387],
        [0.0482003018, 0.2643662691, 0.6338517070],
    ]
)
_CONES_TO_OKLAB = np.array(
    [
        [0.2104542553, 0.7936177850, -0.0040720468],
        [1.9779984951, -2.4285922050, 0.4505937099],
        [0.0259040371, 0.7827717662, -0.8086757660],
    ]
)


class Kept(NamedTuple):
    """`docs/measurements.md` defines these."""

    contrast: float
    saturation: float
    hue_degrees: float
    mid_tone_stops: float
    clipped: float
    top: float
    inverted: float

    def cells(self) -> list[str]:
        return list(map(format, self, (".2f", ".2f", ".1f", "+.2f", ".1%", ".2f", ".0%")))


def _frames(path: Path, count: int) -> Light:
    """Each shrunk to about 400 rows by a whole factor, and cut to an even size."""
    shrunk = []
    with hdrplay.open(path) as source:
        for each in itertools.islice(source, count):
            nits = each.to_nits()
            factor = max(round(len(nits) / _ROWS), 1)
            height, width = (side // factor & ~1 for side in nits.shape[:2])
            offsets = itertools.product(range(factor), repeat=2)
            total = sum(nits[y::factor, x::factor][:height, :width] for y, x in offsets)
            shrunk.append(total / factor**2)
    return np.array(shrunk, np.float32)


def first_frame(path: Path) -> Light:
    return _frames(path, 1)[0]


def ours(clip: Light) -> Codes:
    def work(renderer: Renderer) -> list[Codes]:
        renderer.reset()
        pictures = []
        for number, nits in enumerate(clip):
            encoding, seconds = Encoding(nits_per_unit=1.0), number / _FRAME_RATE
            raw = frame.RawFrame((nits,), encoding, frame.Light.GRADED, True, seconds)
            renderer.load(raw)
            texture = renderer.render(Settings(), raw.display_size, dtype="f1", bits=8)
            pictures.append(read_texture(texture)[..., :3])
        return pictures

    return np.array(run_headless(work))


def _local_contrast(rgb: Light, inside: NDArray[np.bool_]) -> NDArray[np.float64]:
    """A band of log luminance, to which only the pixels `inside` contribute."""
    weights = inside.astype(float)
    weighted = weights * np.log2(np.maximum(rgb @ LUMINANCE_WEIGHTS, 1e-4))
    narrow, wide = (
        gaussian_filter(weighted, sigma)[inside] / gaussian_filter(weights, sigma)[inside]
        for sigma in _BAND_PIXELS
    )
    return narrow - wide


def _saturation_and_hue(rgb: Light) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    lightness, a, b = _CONES_TO_OKLAB @ np.cbrt(_XYZ_TO_CONES @ rgb_to_xyz(BT709) @ rgb.T)
    return np.hypot(a, b) / lightness, np.degrees(np.arctan2(b, a))


def _top_and_inverted(levels: Light, shown: Light) -> tuple[float, float]:
    """How the brightest pixels are shown, and 1 if dimmer ones outshine them. NaN if all is dim."""
    brightest = levels >= np.percentile(levels, _TOP_PERCENTILE)
    top_nits, top = np.median(levels[brightest]), float(np.median(shown[brightest]))
    if top_nits < _LEAST_TOP_NITS:
        return np.nan, np.nan
    ends = (top_nits / 2**stops for stops in _DIMMER_STOPS)
    bands = (shown[(levels >= end / np.sqrt(2)) & (levels < end)] for end in ends)
    dimmer = [np.median(band) for band in bands if len(band) >= _LEAST_BAND_PIXELS]
    return top, float(top < _VISIBLY_DARKER * max(dimmer, default=0))


def grade_kept(nits: Light, codes: Codes) -> Kept:
    shown = REFERENCE_WHITE_NITS * srgb_to_linear(codes / 255)
    levels = nits @ LUMINANCE_WEIGHTS
    highlights = binary_erosion(levels > _HIGHLIGHT_NITS, iterations=3)
    mid_tones = (levels > _MID_TONE_NITS[0]) & (levels < _MID_TONE_NITS[1])
    graded_band, shown_band = (_local_contrast(rgb, highlights) for rgb in (nits, shown))
    graded_saturation, graded_hue = _saturation_and_hue(nits[highlights])
    shown_saturation, shown_hue = _saturation_and_hue(shown[highlights])
    turned = np.abs((shown_hue - graded_hue + 180) % 360 - 180)
    top, inverted = _top_and_inverted(levels, shown @ LUMINANCE_WEIGHTS / REFERENCE_WHITE_NITS)
    return Kept(
        contrast=np.sum(graded_band * shown_band) / np.sum(graded_band**2),
        saturation=shown_saturation.sum() / graded_saturation.sum(),
        hue_degrees=np.average(turned, weights=graded_saturation),
        mid_tone_stops=np.median(np.log2(shown[mid_tones] @ LUMINANCE_WEIGHTS / levels[mid_tones])),
        clipped=np.any(codes == 255, axis=2).mean(),
        top=top,
        inverted=inverted,
    )


def mean_of(rows: Iterable[Kept]) -> Kept:
    return Kept(*np.nanmean(list(rows), axis=0))


def _flicker(clip: Light, pictures: Codes) -> str:
    comparison = Comparison(select_metrics(["flicker"]))
    for nits, codes in zip(clip, pictures, strict=True):
        comparison.add(nits, codes / 255)
    return "{flicker:.3f} ({flicker_peak:.2f})".format(**comparison.scores())


def report(media: Path, folder: Path, *, peers: bool) -> str:
    """In Markdown. The pictures go side by side into `folder`."""
    mappers: dict[str, ToneMap] = {"hdrplay": ours} | ({"libplacebo": libplacebo} if peers else {})
    shots = [first_frame(media / path) for path in GRADES]
    clips = [_frames(media / path, _MAX_FRAMES) for path in CLIPS.values()]
    means, contrasts, flickers, tiles = {}, {}, {}, []
    for name, tone_map in mappers.items():
        try:
            pictures = [tone_map(nits[None])[0] for nits in shots]
            flickers[name] = [_flicker(clip, tone_map(clip)) for clip in clips]
        except PeerError as error:
            print(f"{name} is left out: {error}", file=sys.stderr)
            continue
        kept = list(map(grade_kept, shots, pictures))
        means[name] = mean_of(kept).cells()
        contrasts[name] = [each.cells()[0] for each in kept]
        tiles.append([Tile(Image.fromarray(codes), name) for codes in pictures])
    contact_sheet(tiles).save(folder / "grades.png")
    headings = ["Highlight contrast", "Saturation", "Hue change, °", "Mid-tones, stops", "Clipped"]
    headings += ["Top", "Inverted"]
    return (
        f"What is kept of {len(GRADES)} real grades, on average:\n\n"
        f"{markdown_table(headings, means)}\n"
        "Highlight contrast in each:\n\n"
        f"{markdown_table([Path(path).stem for path in GRADES], contrasts)}\n"
        "Flicker in codes a frame, and at the worst frame:\n\n"
        f"{markdown_table(list(CLIPS), flickers)}"
    )
