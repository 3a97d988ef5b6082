"""The one step after every reader: a `Picture` becomes a `RawFrame` and its description."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ...color.primaries import PRIMARIES, primaries_name, rgb_to_xyz
from ...color.transfer import PQ_PEAK_NITS
from ...core.encoding import BT709, REFERENCE_WHITE_NITS, Curve, Primaries, Transfer
from ...core.frame import MAX_SIDE, Light, RawFrame
from ...core.gain_map import GainMap
from ...core.text import printable
from ..data_passes import in_counts
from ..options import SourceOptions, light_of
from ..source import DEFAULT_FRAME_RATE, Facts, Kind, SourceInfo
from .picture import Damage, Picture, Pixels
from .signals import unclipped, with_full_range_alpha, with_straight_alpha

_GUESSED_CURVE = re.compile("sRGB|Cineon")
_PIXEL_ASPECTS = (0.1, 10.0)
_WHITE_NITS = (1e-12, 1e12)
_FRAME_RATES = (0.01, 1000.0)
_PEAK_NITS = (100.0, PQ_PEAK_NITS)


@dataclass(frozen=True, eq=False)
class Still:
    frame: RawFrame
    info: SourceInfo
    """The description, without the name and the files, which the source knows."""
    states_frame_rate: bool
    warnings: tuple[str, ...]
    """Clauses to follow the file's name: the damage, and all else that is not shown."""
    damage: tuple[Damage, ...]
    is_unfinished: bool
    decoded_bytes: int
    """The most memory that reading held at once."""

    def warnings_to_give(self, *, strict: bool) -> list[str]:
        """The warnings, without the damage if a strict caller is going to refuse that."""
        return list(self.warnings[len(self.damage) if strict else 0 :])

    @property
    def size_bytes(self) -> int:
        return self.frame.size_bytes


def normalize(picture: Picture, format_name: str, options: SourceOptions) -> Still:
    picture = _without_implausible_tags(picture)
    is_found_data = picture.is_data and options.data is None
    if is_found_data:
        options = replace(options, data=True)
    if picture.is_one_channel:
        options = replace(options, channel="R")
    if picture.premultiplied and (options.transfer or picture.encoding.transfer) != Transfer.LINEAR:
        picture = with_straight_alpha(picture)
    if not (options.transfer or options.response or options.data or options.data_range):
        picture = unclipped(picture)
    stored = _frame(picture)
    is_data = options.data or (options.data is None and options.data_range)
    counts = in_counts(stored, options.data_range, picture.full_scale) if is_data else stored
    frame = options.apply(stored if options.response else counts)
    frame = replace(frame, gain_map=_gain_map(picture, options))
    stated_rate = options.fps or picture.frame_rate
    rate = stated_rate or DEFAULT_FRAME_RATE
    assumptions = picture.assumptions
    if options.transfer or options.response:
        assumptions = tuple(each for each in assumptions if not _GUESSED_CURVE.search(each))
    if options.primaries or frame.data_range:
        assumptions = tuple(each for each in assumptions if "Rec.709 is assumed" not in each)
    warnings = tuple(printable(str(each)) for each in (*picture.damage, *picture.warnings))
    sentences = tuple(f"{each[0].upper()}{each[1:]}." for each in warnings)
    assumptions += sentences
    if is_found_data:
        assumptions += ("It is taken as data, and not as light; --no-data tone maps it.",)
    if frame.light is Light.SCENE and not (frame.calibrated or frame.data_range):
        assumptions += (
            f"The file gives no absolute scale, so 1.0 is taken as "
            f"{frame.encoding.nits_per_unit:g} cd/m²; --nits-per-unit sets it.",
        )
    facts = {"format": format_name, **_facts(frame, stored), **picture.facts}
    info = SourceInfo(
        name="",
        kind=Kind.STILL,
        size=frame.display_size,
        frame_rate=rate,
        frame_count=1,
        duration_seconds=1 / rate,
        layers=tuple(map(printable, picture.layers)),
        layer=picture.layer and printable(picture.layer),
        facts={
            key: printable(fact) if isinstance(fact, str) else fact for key, fact in facts.items()
        },
        assumptions=tuple(map(printable, assumptions)),
        warnings=sentences,
    )
    frame = replace(frame, duration_seconds=1 / rate)
    return Still(
        frame,
        info,
        stated_rate is not None,
        warnings,
        picture.damage,
        picture.is_unfinished,
        max(picture.decoded_bytes, frame.size_bytes),
    )


def _within(number: float | None, limits: tuple[float, float]) -> float | None:
    return number if number is not None and limits[0] <= number <= limits[1] else None


def _without_implausible_tags(picture: Picture) -> Picture:
    remarks = []
    encoding, aspect = picture.encoding, picture.pixel_aspect
    if not spans_a_gamut(encoding.primaries):
        remarks.append("The file's primaries are impossible, so Rec.709 is assumed.")
        encoding = replace(encoding, primaries=BT709)
    height, width = picture.planes[0].shape[:2]
    if not _within(aspect, _PIXEL_ASPECTS) or max(width * aspect, height / aspect) > MAX_SIDE:
        remarks.append(f"A pixel aspect of {aspect:g} is not believed; pixels are taken as square.")
        aspect = 1.0
    white_nits = _within(picture.white_nits, _WHITE_NITS)
    if white_nits is None and picture.white_nits is not None:
        remarks.append(f"The file's scale of {picture.white_nits:g} cd/m² is not believed.")
    return replace(
        picture,
        encoding=encoding,
        pixel_aspect=aspect,
        white_nits=white_nits,
        peak_nits=_within(picture.peak_nits, _PEAK_NITS),
        frame_rate=_within(picture.frame_rate, _FRAME_RATES),
        assumptions=(*picture.assumptions, *remarks),
    )


def spans_a_gamut(primaries: Primaries) -> bool:
    """Whether the primaries make a triangle, with a real white inside it."""
    x, y = primaries.white
    if not (np.all(np.abs(primaries) < 4) and min(x, y, 1 - x - y) > 0.05):
        return False
    corners = np.array([(*corner, 1.0) for corner in primaries[:3]])
    return bool(abs(np.linalg.det(corners)) > 1e-3 and np.all(rgb_to_xyz(primaries).sum(0) > 1e-3))


def _frame(picture: Picture) -> RawFrame:
    encoding = picture.encoding
    if picture.white_nits is not None:
        encoding = replace(encoding, nits_per_unit=picture.white_nits)
    planes = _planes(picture.planes, straight_alpha=encoding.straight_alpha)
    if planes[0].shape[2:] != (4,):
        encoding = replace(encoding, straight_alpha=False)
    elif encoding.bit_depth:
        planes = (with_full_range_alpha(planes[0], encoding.bit_depth),)
    light = picture.light or _light(encoding.transfer, planes[0])
    return RawFrame(
        planes=planes,
        encoding=encoding,
        light=light,
        calibrated=picture.white_nits is not None or light is Light.GRADED,
        orientation=picture.orientation,
        pixel_aspect=picture.pixel_aspect,
        peak_nits=picture.peak_nits,
        depth=None if picture.depth is None else np.ascontiguousarray(picture.depth, np.float32),
        channel_names=tuple(map(printable, picture.channel_names)),
        header={printable(key): printable(text) for key, text in picture.header.items()},
    )


def _gain_map(picture: Picture, options: SourceOptions) -> GainMap | None:
    """The gain map, with its SDR rendition checked and overridden as the picture is."""
    gain_map = picture.gain_map
    if gain_map is None:
        return None
    sdr = Picture(planes=gain_map.sdr_planes, encoding=gain_map.sdr_encoding)
    frame = options.recolor(_frame(_without_implausible_tags(sdr)))
    primaries = PRIMARIES[options.primaries] if options.primaries else gain_map.primaries
    return replace(
        gain_map,
        sdr_planes=frame.planes,
        sdr_encoding=replace(frame.encoding, nits_per_unit=1.0),
        primaries=primaries if spans_a_gamut(primaries) else BT709,
    )


def _light(transfer: Transfer | Curve, samples: Pixels) -> Light:
    """The kind of light. Only linear floats are a scene: integers and ICC curves end at white."""
    light = light_of(transfer)
    unbounded = transfer is Transfer.LINEAR and samples.dtype.kind == "f"
    return Light.SDR if light is Light.SCENE and not unbounded else light


def _planes(planes: tuple[Pixels, ...], *, straight_alpha: bool) -> tuple[Pixels, ...]:
    first = planes[0]
    if first.shape[2:] == (2,) and straight_alpha:
        planes = (first[..., [0, 0, 0, 1]],)
    elif first.shape[2:] in ((1,), (2,)):
        planes = (first[..., 0],)
    sample_type = np.result_type(*planes).newbyteorder("=")
    if sample_type not in (np.uint8, np.uint16, np.float16):
        sample_type = np.dtype(np.float32)
    # Doubles past the range of floats become infinite, which the pipeline deals with.
    with np.errstate(over="ignore", invalid="ignore"):
        return tuple(np.require(plane, sample_type, ("C", "A")) for plane in planes)


def _facts(frame: RawFrame, stored: RawFrame) -> Facts:
    encoding, samples = frame.encoding, stored.planes[0]
    facts: Facts = {
        "bit_depth": stored.encoding.bit_depth or 8 * samples.itemsize,
        "floating_point": samples.dtype.kind == "f",
        "transfer": "curve" if isinstance(encoding.transfer, Curve) else str(encoding.transfer),
        "primaries": primaries_name(encoding.primaries),
        "matrix": str(encoding.matrix),
        "range": "full" if encoding.full_range else "limited",
    }
    if encoding.transfer not in (Transfer.PQ, Transfer.HLG) and (
        frame.calibrated or encoding.nits_per_unit != REFERENCE_WHITE_NITS
    ):
        facts["nits_per_unit"] = encoding.nits_per_unit
    if frame.data_range:
        facts["data_range"] = str(frame.data_range)
    if frame.pixel_aspect != 1:
        facts["pixel_aspect"] = frame.pixel_aspect
    return facts
