"""A video in words: its chapters, the facts that `hdrplay info` lists, and what is not read."""

import av
from av import VideoFrame
from av.container import InputContainer

from ...color.primaries import primaries_name
from ...core.encoding import Transfer
from ...core.frame import MAX_PIXELS, Light, Orientation, RawFrame
from ...workarounds.pyav import SideData, read_side_data
from ..source import Chapter, Facts
from .container import UNSUPPORTED
from .decoder import ENCRYPTED, VideoDecoder
from .frames import ClipMetadata
from .matroska import has_ordered_chapters
from .mpegts import is_scrambled
from .side_data import has_closed_captions, projection, stereo_layout
from .tracks import tag

# Degrees clockwise, and whether the picture is then mirrored left to right.
_ROTATIONS = {
    Orientation(False, False, False): (0, False),
    Orientation(True, True, False): (90, False),
    Orientation(False, True, True): (180, False),
    Orientation(True, False, True): (270, False),
    Orientation(False, True, False): (0, True),
    Orientation(True, False, False): (90, True),
    Orientation(False, False, True): (180, True),
    Orientation(True, True, True): (270, True),
}
_SITINGS = {(0, 0.5): "left", (0.5, 0.5): "center", (0, 0): "top-left", (0.5, 0): "top"}


def chapters(container: InputContainer, origin_seconds: float) -> tuple[Chapter, ...]:
    found = [
        (float(chapter["start"] * (chapter["time_base"] or 0)), tag(chapter["metadata"], "title"))
        for chapter in container.chapters()
    ]
    return tuple(
        Chapter(max(start - origin_seconds, 0.0), title or f"Chapter {number}")
        for number, (start, title) in enumerate(sorted(found), 1)
    )


def stream_facts(decoder: VideoDecoder, picture: VideoFrame) -> Facts:
    facts: Facts = {"format": decoder.container.format.name.split(",")[0]}
    if title := tag(decoder.container.metadata, "title"):
        facts["title"] = title
    facts["codec"] = decoder.codec.codec.canonical_name
    if decoder.codec.profile:
        facts["profile"] = decoder.codec.profile
    facts["pixel_format"] = picture.format.name
    facts["interlaced"] = bool(picture.interlaced_frame)
    side_data = read_side_data(picture)
    present = {
        "projection": projection(side_data),
        "stereo_3d": stereo_layout(side_data),
        "closed_captions": has_closed_captions(picture),
    }
    return facts | {key: fact for key, fact in present.items() if fact}


def picture_facts(frame: RawFrame) -> Facts:
    encoding = frame.encoding
    rotation, mirrored = _ROTATIONS[frame.orientation]
    facts: Facts = {
        "stored_width": frame.stored_size[0],
        "stored_height": frame.stored_size[1],
        "pixel_aspect": frame.pixel_aspect,
        "rotation_clockwise": rotation,
        "mirrored": mirrored,
        "bit_depth": encoding.bit_depth or 8 * frame.planes[0].itemsize,
        "transfer": str(encoding.transfer) if isinstance(encoding.transfer, Transfer) else "curve",
        "primaries": primaries_name(encoding.primaries),
        "matrix": "dolby-vision" if encoding.dolby_vision else str(encoding.matrix),
        "range": "full" if encoding.full_range else "limited",
    }
    if frame.calibrated and frame.light is not Light.GRADED:
        facts["nits_per_unit"] = encoding.nits_per_unit
    if encoding.subsampling != (1, 1):
        facts["chroma_siting"] = _SITINGS.get(encoding.chroma_siting, "bottom")
    return facts


def light_facts(frame: RawFrame, clip: ClipMetadata, side_data: SideData) -> Facts:
    stated = {**clip.light._asdict(), "peak_nits": frame.peak_nits}
    facts: Facts = {key: round(nits, 4) for key, nits in stated.items() if nits is not None}
    if "DYNAMIC_HDR_PLUS" in side_data:
        facts["hdr10_plus"] = True
    if frame.encoding.dolby_vision and not clip.rpu:
        facts["dolby_vision"] = "default matrices"
    elif clip.rpu:
        facts["dolby_vision"] = "reshaped" if frame.encoding.dolby_vision else "base layer"
    return facts


def ignored_metadata(clip: ClipMetadata) -> list[str]:
    """A sentence for each piece of HDR metadata that is not believed, or not used."""
    light = clip.light
    figures = (
        ("The mastering display's peak", light.mastering_peak_nits, light.mastering_is_plausible),
        ("MaxCLL", light.max_cll_nits, light.max_cll_is_plausible),
    )
    sentences = [
        f"{name}, {nits:g} cd/m², is implausible and is ignored."
        for name, nits, plausible in figures
        if nits is not None and not plausible
    ]
    if clip.rpu and clip.rpu.has_enhancement_layer:
        sentences.append("The Dolby Vision enhancement layer is not read.")
    return sentences


def warnings(decoder: VideoDecoder, first: VideoFrame) -> list[str]:
    """A sentence for each way of presenting the clip that the file asks for and does not get."""
    side_data, container, sentences = read_side_data(first), decoder.container, []
    outcome = "it is shown as stored, and a conversion loses the tag."
    if name := projection(side_data):
        sentences.append(f"It is tagged as 360° or 180° video ({name}): {outcome}")
    if name := stereo_layout(side_data):
        sentences.append(f"It is tagged as stereo 3D ({name}): {outcome}")
    if decoder.is_matroska and container.chapters():
        seconds = (container.duration or 0) / av.time_base
        if has_ordered_chapters(decoder.location, seconds):
            sentences.append("Its ordered chapters are not followed: it is played as stored.")
    return sentences


def why_no_picture(decoder: VideoDecoder) -> str:
    """The cause and the way out, for a stream of which nothing decodes."""
    if decoder.is_broadcast and is_scrambled(decoder.location):
        return ENCRYPTED
    if decoder.stream.codec_context is None:
        return "its codec is not supported, having no decoder; convert it to HEVC, AV1 or H.264"
    if decoder.met_unsupported_feature:
        return UNSUPPORTED
    # FFmpeg's decoders for rare picture formats call every variant that they lack invalid.
    if decoder.container.format.name.endswith(("_pipe", "fits")):
        return "this kind of picture is not supported, or it is cut off; save it as PNG or TIFF"
    return (
        "no picture can be decoded; the file is cut off, damaged or past the size limit "
        f"of {MAX_PIXELS // 10**6} megapixels"
    )
