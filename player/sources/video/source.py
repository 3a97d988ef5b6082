"""A video file as a `FrameSource`."""

import logging
from collections.abc import Generator
from contextlib import closing, suppress
from dataclasses import replace
from threading import Event

import av

from ...core.errors import HdrplayError
from ...core.frame import RawFrame, check_size
from ...core.text import format_time, printable
from ...workarounds.pyav import read_side_data
from ..location import Location, Remote
from ..options import SourceOptions
from ..source import FrameSource, Kind, SourceInfo
from . import describe, probe
from .decoder import HardwareError, VideoDecoder
from .deinterlace import Deinterlacer
from .dolby_vision import read_rpu
from .frames import Defaults, Reading, read_picture
from .hardware import find_device
from .reader import Reader, TimedPicture
from .side_data import static_light
from .siting import chroma_siting

_log = logging.getLogger(__name__)

_SOFTWARE = "software"
_MAX_PIXEL_ASPECT = 10.0


class VideoSource(FrameSource):
    def __init__(self, path: Location, options: SourceOptions) -> None:
        self._path, self._options = path, options
        self._remote = path if isinstance(path, Remote) else None
        self._stop = Event()
        self._warned = self._closed = False
        self._deinterlacer = Deinterlacer()
        self._reader, self._device = self._open()
        try:
            first, decoder = self._first(), self._reader.decoder
            side_data = read_side_data(first.decoded.picture)
            tags = decoder.container_tags.hinted(options)
            self._tags = tags._replace(chroma_siting=chroma_siting(decoder.stream))
            self._defaults = Defaults(static_light(side_data), read_rpu(side_data))
            self.info = self._describe(first)
        except BaseException:
            self.close()
            raise

    def frames(self, start_seconds: float = 0.0) -> Generator[RawFrame, None, None]:
        self._stop.clear()
        seconds = max(start_seconds, 0.0)
        shown_until = -1.0
        while not self._closed:
            try:
                for shown in self._pictures(seconds):
                    if shown.tick.seconds > shown_until:
                        shown_until = seconds = shown.tick.seconds
                        yield self._options.apply(self._read(shown).frame)
                return
            except HardwareError:
                self._fall_back_to_software()

    def interrupt(self) -> None:
        """Ends a long seek, and with it the generator."""
        self._stop.set()

    def close(self) -> None:
        self._closed = True
        self._reader.close()
        self._deinterlacer = Deinterlacer()  # Lets go of the pictures that it holds.

    def _pictures(self, seconds: float) -> Generator[TimedPicture, None, None]:
        reader = self._reader
        reader.seek(seconds, self.info.duration_seconds)
        more = not self._stop.is_set()
        while more and reader.current:
            if reader.damaged:
                where = format_time(reader.current.tick.seconds)
                self._warn_once(f"damaged or missing data near {where} was skipped")
            yield reader.current
            more = reader.step()
        if reader.current and not self._stop.is_set() and self._ends_early(reader.current):
            self._warn_once(f"is cut off at {format_time(reader.current.end_seconds)}")

    def _ends_early(self, last: TimedPicture) -> bool:
        # Where sound may outlast the pictures, or the length is an estimate, nothing is proved.
        if self._reader.replays or not probe.states_video_length(self._reader.decoder):
            return False
        missing = (self.info.duration_seconds or 0) - last.end_seconds
        return missing > max(0.5, 3 / self.info.frame_rate)

    def _warn_once(self, message: str) -> None:
        if not self._warned:
            self._warned = True
            _log.warning("%s: %s", self._path, message)

    def _open(self) -> tuple[Reader, str]:
        if self._options.hardware_decoding:
            with closing(self._look()) as decoder:
                found = find_device(decoder.codec.codec)
            if found:
                name, device = found
                # PyAV raises RuntimeError when the device takes none of the streams.
                with suppress(HardwareError, HdrplayError, RuntimeError):
                    return Reader(self._path, self._options.fps, self._stop, device), name
        return Reader(self._path, self._options.fps, self._stop), _SOFTWARE

    def _fall_back_to_software(self) -> None:
        _log.info("%s: %s failed; decoding in software", self._path, self._device)
        reader = Reader(self._path, self._options.fps, self._stop)
        reader.replays = self._reader.replays
        self._reader.close()
        self._reader, self._device = reader, _SOFTWARE
        self.info.facts["decoder"] = _SOFTWARE

    def _look(self) -> VideoDecoder:
        """A second view of the file, which leaves the reader where it is."""
        return VideoDecoder(self._path, on_damage=lambda: None)

    def _first(self) -> TimedPicture:
        if self._reader.current is not None:
            return self._reader.current
        if self._reader.decoder.stream.codec_context is None:
            cause = "there is no decoder for its video; convert it to HEVC, AV1 or H.264"
        else:
            cause = "no picture can be decoded; the file is cut off, damaged or past the size limit"
        raise HdrplayError(f"{self._path}: {cause}")

    def _read(self, shown: TimedPicture) -> Reading:
        picture, _, aspect = shown.decoded
        check_size(self._path, picture.width, picture.height)
        forced = self._options.deinterlace
        try:
            if picture.interlaced_frame if forced is None else forced:
                picture = self._deinterlacer.apply(shown.before, picture, shown.after)
            frame, guesses = read_picture(picture, self._tags, self._defaults)
        except av.FFmpegError:
            raise HdrplayError(
                f"{self._path}: cannot read its pixel format, {picture.format.name}; "
                "convert it to another"
            ) from None
        frame = replace(
            frame,
            pts_seconds=shown.tick.seconds,
            duration_seconds=shown.end_seconds - shown.tick.seconds,
            pixel_aspect=aspect if _is_plausible_aspect(aspect) else 1.0,
        )
        return Reading(frame, guesses)

    def _describe(self, first: TimedPicture) -> SourceInfo:
        reader, container = self._reader, self._reader.decoder.container
        frame, guesses = self._read(first)
        frame = self._options.apply(frame)
        timing_notes = self._check_timing()
        duration_seconds, frame_count = self._measure()
        picture = first.decoded.picture
        # The options are named like the tags that they override.
        notes = [text for tag, text in guesses.items() if not getattr(self._options, tag, None)]
        notes += describe.doubts(self._defaults) + timing_notes
        if not _is_plausible_aspect(aspect := first.decoded.pixel_aspect):
            notes.append(f"The pixel aspect, {aspect:g}, is implausible and is ignored.")
        return SourceInfo(
            name=printable(self._path.name),
            kind=Kind.VIDEO,
            size=frame.display_size,
            files=() if isinstance(self._path, Remote) else (self._path,),
            remote=self._remote,
            frame_rate=reader.clock.frame_rate,
            duration_seconds=duration_seconds,
            frame_count=frame_count,
            origin_seconds=reader.origin_seconds,
            spliced=reader.replays,
            audio_tracks=describe.tracks(container.streams.audio),
            subtitle_tracks=describe.tracks(container.streams.subtitles),
            chapters=describe.chapters(container, reader.origin_seconds),
            facts={
                **describe.stream_facts(reader.decoder, picture),
                **describe.picture_facts(frame),
                **describe.light_facts(frame, self._defaults, read_side_data(picture)),
                "decoder": self._device,
            },
            assumptions=tuple(notes),
        )

    def _check_timing(self) -> list[str]:
        """Finds splices before any seek relies on the timestamps. Returns what was assumed."""
        reader, clock = self._reader, self._reader.clock
        if clock.counts_frames:
            note = f"No usable timestamps: played at {clock.frame_rate:g} fps (see --fps)."
            return [] if self._options.fps else [note]
        if probe.is_broadcast(reader.decoder) and not reader.replays:
            with closing(self._look()) as decoder:
                reader.replays = probe.is_spliced(decoder, clock)
        return ["The timestamps jump: the parts are played in turn."] if reader.replays else []

    def _measure(self) -> tuple[float, int]:
        """The clip's length in seconds and in frames."""
        reader, rate = self._reader, self._reader.clock.frame_rate
        seconds = None
        if not reader.replays:
            seconds = probe.stated_seconds(reader.decoder, reader.origin_seconds)
        frames = probe.stated_frames(reader.decoder)
        if frames is None and seconds and not probe.is_worth_counting(reader.decoder):
            frames = round(seconds * rate)
        last_seconds = None
        if frames is None:
            with closing(self._look()) as decoder:
                frames, last_seconds = probe.count_packets(decoder)
        elif seconds and probe.may_understate_length(reader.decoder):
            with closing(self._look()) as decoder:
                last_seconds = probe.last_picture_seconds(decoder)
            if last_seconds is not None and last_seconds - reader.origin_seconds < seconds:
                last_seconds = None
        if last_seconds is not None and not reader.replays:
            # Headers often leave out the last few frames.
            seconds = max(seconds or 0, last_seconds - reader.origin_seconds + 1 / rate)
        frames = max(frames, 1)
        return seconds or frames / rate, frames


def _is_plausible_aspect(aspect: float) -> bool:
    return 1 / _MAX_PIXEL_ASPECT <= aspect <= _MAX_PIXEL_ASPECT
