"""The conversion of one clip's decoded pictures to `RawFrame`s: deinterlaced, cropped and timed."""

from contextlib import closing
from dataclasses import replace
from itertools import islice
from pathlib import Path

import av

from ...core.errors import HdrplayError
from ...core.frame import RawFrame, Size, check_size
from ...workarounds.pyav import read_side_data
from ..options import SourceOptions
from ..source import Facts
from . import describe
from .color import Assumption, ColorTags
from .decoder import VideoDecoder
from .deinterlace import Deinterlacer
from .dolby_vision import Rpu, read_rpu
from .frames import NO_RPU, ClipMetadata, read_picture
from .movie_boxes import MovieTrack, read_movie_track
from .reader import TimedPicture
from .side_data import static_light
from .stream_header import Crop, read_stream_header

_MAX_PIXEL_ASPECT = 10.0
_RPU_SEARCH_PICTURES = 32


class FrameConverter:
    """A converter that adds to each picture what only the container or the first picture says."""

    def __init__(self, decoder: VideoDecoder, options: SourceOptions, first: av.VideoFrame) -> None:
        self._location, self._options = decoder.location, options
        self._deinterlacer = Deinterlacer()
        header, movie = read_stream_header(decoder.stream), MovieTrack()
        if isinstance(decoder.location, Path) and decoder.is_mp4:
            movie = read_movie_track(decoder.location, decoder.stream.index)
        self._may_be_spliced = decoder.may_be_spliced
        # With no header, FFmpeg's "container" tags are only those of the first part.
        tags = ColorTags() if self._may_be_spliced else decoder.container_tags
        self._container_tags = tags.hinted(options)._replace(
            chroma_siting=header.chroma_siting, log_name=movie.log_name
        )
        self._first_tags, self._first_size = ColorTags.of(first), _size(first)
        self._crop = header.crop or Crop()
        if header.crop is None and movie.clean_aperture:
            self._crop = Crop.from_aperture(self._first_size, movie.clean_aperture)
        self._coded_aspect = float(decoder.codec.sample_aspect_ratio or 1)
        side_data = read_side_data(first)
        dolby_ipt = header.dolby_ipt and options.matrix is None
        self._clip = ClipMetadata(static_light(side_data), read_rpu(side_data), dolby_ipt)
        self._assumptions = list(map(Assumption, describe.ignored_metadata(self._clip)))
        if dolby_ipt and not self._clip.rpu and (later := _first_rpu(decoder)):
            self._clip = self._clip._replace(rpu=later)
            self._warn(f"{NO_RPU} at the start: a later frame's is used there.")
        if decoder.drops_alpha:
            self._warn("Its alpha cannot be decoded, so what should be hidden may show.")
        if movie.cuts and decoder.codec.has_b_frames:
            self._warn("Its edit list has cuts, after which the picture may be a few frames late.")

    def convert(self, timed: TimedPicture) -> tuple[RawFrame, list[Assumption]]:
        """The frame, and the assumptions behind it that no option has settled."""
        picture, options = timed.decoded.picture, self._options
        check_size(self._location, picture.width, picture.height)
        is_another_part = self._may_be_spliced and ColorTags.of(picture) != self._first_tags
        clip = ClipMetadata() if is_another_part else self._clip
        try:
            if picture.interlaced_frame if options.deinterlace is None else options.deinterlace:
                picture = self._deinterlacer.apply(timed.before, picture, timed.after)
            frame, guesses = read_picture(picture, self._container_tags, clip)
        except av.FFmpegError:
            raise HdrplayError(
                f"{self._location}: its pixel format, {picture.format.name}, is not supported; "
                "convert it to another"
            ) from None
        # The options are named like the tags that they override.
        assumptions = [guess for tag, guess in guesses.items() if not getattr(options, tag, None)]
        aspect = timed.decoded.pixel_aspect
        if _size(picture) == self._first_size:
            frame = self._crop.apply(frame)
            aspect = self._crop.pixel_aspect(self._first_size, aspect, self._coded_aspect)
        if not 1 / _MAX_PIXEL_ASPECT <= aspect <= _MAX_PIXEL_ASPECT:
            sentence = f"The pixel aspect, {aspect:g}, is implausible and is ignored."
            assumptions.append(Assumption(sentence))
            aspect = 1.0
        frame = replace(
            frame,
            pts_seconds=timed.start_seconds,
            duration_seconds=timed.end_seconds - timed.start_seconds,
            pixel_aspect=aspect,
        )
        return options.apply(frame), assumptions + self._assumptions

    def facts(self, frame: RawFrame, picture: av.VideoFrame) -> Facts:
        """The facts of how `picture` became `frame`."""
        facts = describe.picture_facts(frame)
        if self._container_tags.log_name:
            facts["log_curve"] = self._container_tags.log_name
        if frame.stored_size != _size(picture):
            facts["cropped_from"] = "{}×{}".format(*_size(picture))
        return facts | describe.light_facts(frame, self._clip, read_side_data(picture))

    def close(self) -> None:
        self._deinterlacer = Deinterlacer()  # Lets go of the pictures that it holds.

    def _warn(self, sentence: str) -> None:
        self._assumptions.append(Assumption(sentence, warn=True))


def _first_rpu(decoder: VideoDecoder) -> Rpu | None:
    """The earliest Dolby Vision metadata, for a clip that was cut so that it starts with none."""
    if not isinstance(decoder.location, Path):
        return None
    with closing(decoder.open_another()) as other:
        pictures = other.decode(islice(other.packets(), _RPU_SEARCH_PICTURES), mid_stream=False)
        rpus = (read_rpu(read_side_data(each.picture)) for each in pictures)
        return next(filter(None, rpus), None)


def _size(picture: av.VideoFrame) -> Size:
    return picture.width, picture.height
