"""From a clip's decoded pictures to `RawFrame`s, by all that its container and its start say."""

from contextlib import closing
from dataclasses import replace
from itertools import islice
from pathlib import Path

import av

from ...core.errors import HdrplayError
from ...core.frame import RawFrame, Size, check_size
from ...workarounds.pyav import read_side_data
from ..location import Location
from ..options import SourceOptions
from ..source import Facts
from . import describe
from .color import ColorTags, Guess
from .decoder import VideoDecoder
from .deinterlace import Deinterlacer
from .dolby_vision import Rpu, read_rpu
from .frames import NO_RPU, Defaults, read_picture
from .movie_boxes import MovieTrack, read_movie_track
from .reader import TimedPicture
from .side_data import static_light
from .stream_header import read_stream_header

_MAX_PIXEL_ASPECT = 10.0
_RPU_SEARCH_PICTURES = 32


class Interpreter:
    def __init__(
        self, path: Location, options: SourceOptions, decoder: VideoDecoder, first: TimedPicture
    ) -> None:
        self._path, self._options = path, options
        self._deinterlacer = Deinterlacer()
        picture, header = first.decoded.picture, read_stream_header(decoder.stream)
        movie = MovieTrack()
        if isinstance(path, Path) and "mov" in decoder.container.format.name:
            movie = read_movie_track(path, decoder.stream.index)
        # There, FFmpeg's "container" tags are only those of the first part.
        self._may_be_joined = decoder.may_be_joined
        tags = ColorTags() if self._may_be_joined else decoder.container_tags
        self._tags = tags.hinted(options)._replace(
            chroma_siting=header.chroma_siting, log_name=movie.log_name
        )
        self._first_tags = ColorTags.of(picture)
        side_data = read_side_data(picture)
        dolby_ipt = header.dolby_ipt and options.matrix is None
        self._defaults = Defaults(static_light(side_data), read_rpu(side_data), dolby_ipt)
        self._crop, self._cropped_size = header.crop, _size(picture)
        self._coded_aspect = float(decoder.codec.sample_aspect_ratio or 1)
        self._notes = [Guess(text) for text in describe.disbelieved(self._defaults)]
        if dolby_ipt and not self._defaults.rpu and (later := _first_rpu(path, decoder)):
            self._defaults = self._defaults._replace(rpu=later)
            self._doubt(f"{NO_RPU} at the start: a later frame's is used there.")
        if decoder.drops_alpha:
            self._doubt("Its alpha cannot be decoded, so what should be hidden may show.")
        if movie.cuts and decoder.codec.has_b_frames:
            self._doubt("Its edit list has cuts, after which the picture may be a few frames late.")

    def read(self, shown: TimedPicture) -> tuple[RawFrame, list[Guess]]:
        """With what was guessed or not believed, where no option has settled it."""
        picture, options = shown.decoded.picture, self._options
        check_size(self._path, picture.width, picture.height)
        is_another_part = self._may_be_joined and ColorTags.of(picture) != self._first_tags
        defaults = Defaults() if is_another_part else self._defaults
        try:
            if picture.interlaced_frame if options.deinterlace is None else options.deinterlace:
                picture = self._deinterlacer.apply(shown.before, picture, shown.after)
            frame, guesses = read_picture(picture, self._tags, defaults)
        except av.FFmpegError:
            raise HdrplayError(
                f"{self._path}: cannot read its pixel format, {picture.format.name}; "
                "convert it to another"
            ) from None
        # The options are named like the tags that they override.
        notes = [guess for tag, guess in guesses.items() if not getattr(options, tag, None)]
        aspect = shown.decoded.pixel_aspect
        if _size(picture) == self._cropped_size:
            frame = self._crop.apply(frame)
            aspect = self._crop.pixel_aspect(self._cropped_size, aspect, self._coded_aspect)
        if not 1 / _MAX_PIXEL_ASPECT <= aspect <= _MAX_PIXEL_ASPECT:
            notes.append(Guess(f"The pixel aspect, {aspect:g}, is implausible and is ignored."))
            aspect = 1.0
        frame = replace(
            frame,
            pts_seconds=shown.tick.seconds,
            duration_seconds=shown.end_seconds - shown.tick.seconds,
            pixel_aspect=aspect,
        )
        return options.apply(frame), notes + self._notes

    def facts(self, frame: RawFrame, picture: av.VideoFrame) -> Facts:
        facts = describe.picture_facts(frame)
        if self._tags.log_name:
            facts["log_curve"] = self._tags.log_name
        if frame.stored_size != _size(picture):
            facts["cropped_from"] = "{}×{}".format(*_size(picture))
        return facts | describe.light_facts(frame, self._defaults, read_side_data(picture))

    def close(self) -> None:
        self._deinterlacer = Deinterlacer()  # Lets go of the pictures that it holds.

    def _doubt(self, sentence: str) -> None:
        self._notes.append(Guess(sentence, doubtful=True))


def _first_rpu(path: Location, decoder: VideoDecoder) -> Rpu | None:
    """A clip that was cut carelessly has none at first, and any is better than none."""
    if not isinstance(path, Path):
        return None
    with closing(VideoDecoder(path, decoder.selection)) as view:
        pictures = view.decode(islice(view.packets(), _RPU_SEARCH_PICTURES), cut=False)
        return next(
            filter(None, (read_rpu(read_side_data(each.picture)) for each in pictures)), None
        )


def _size(picture: av.VideoFrame) -> Size:
    return picture.width, picture.height
