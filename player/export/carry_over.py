"""Carrying a source's sound, subtitles, chapters, tags and attachments over to the output."""

import logging
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from av.container import InputContainer, OutputContainer
from av.stream import Disposition

from ..core.errors import HdrplayError
from ..core.text import format_time
from ..sources.source import FrameSource, SourceInfo
from ..sources.tracks import Track
from ..sources.video.container import open_container
from ..sources.video.decoder import BROADCAST_FORMATS
from ..subtitles.files import SubtitleFile
from . import metadata
from .audio import AudioCopier, AudioEncoder, AudioScan, decodable, read_audio, scan_audio
from .containers import CONTAINERS, ContainerFormat
from .interleaver import Interleaver, TrackWriter
from .quicktime import QuickTimeHeader
from .subtitles import SubtitleCopier, TextEncoder, is_text, read_subtitles
from .timing import TimeRange

_log = logging.getLogger(__name__)

_SPLICE_SECONDS = 0.1
"""Joined recordings leave gaps of this order, in which nothing was lost."""
_SAME_DAMAGE_SECONDS = 0.5
"""Damage to sound and to picture this near in time has one cause, and gets one warning."""
_SHOWN_UNASKED = Disposition.default | Disposition.forced


@dataclass(frozen=True, kw_only=True)
class Keep:
    """The user's choice of what is carried over."""

    audio: bool = True
    stereo: bool = False
    """Mix down sound that has more channels."""
    subtitles: bool = True
    metadata: bool = True
    timing: bool = True
    """False at another frame rate, where sound, subtitles and chapters would no longer fit."""


def strict_refusal(info: SourceInfo, loss: str) -> HdrplayError:
    return HdrplayError(f"{info.name}: {loss}; leave out --strict to convert what there is")


class CarryOver(ExitStack):
    """The writer of everything in a video file but its picture.

    Call `add_streams`, `write_until` after each frame, `finish`, and then `patch_header`.
    What the output cannot hold gets a warning. What is lost to an error also fails a strict job.
    """

    def __init__(
        self,
        source: FrameSource,
        time_range: TimeRange,
        keep: Keep,
        *,
        burnt_in: Track | SubtitleFile | None,
        strict: bool,
    ) -> None:
        super().__init__()
        info = source.info
        self._source, self._info, self._range, self._keep = source, info, time_range, keep
        self._burnt_in, self._strict = burnt_in, strict
        self._unseekable = info.remote is not None and info.remote.unseekable
        self._picture_seconds = 0.0
        self._interleavers: list[tuple[str, Interleaver]] = []
        """The readers of sound and subtitles, each with its name in a warning."""
        self._audio_encoders: dict[str, AudioEncoder] = {}
        self._text_encoders: dict[str, TextEncoder] = {}
        self._left_out: list[str] = []
        self._header: QuickTimeHeader | None = None

    def add_streams(self, output: OutputContainer, target: ContainerFormat) -> None:
        """Add to an output that has its video stream, and no packet yet."""
        self._output, self._target = output, target
        self._input = self.enter_context(open_container(self._info.location))
        self._broadcast = self._input.format.name in BROADCAST_FORMATS
        self._add_tags()
        if self._keep.audio and self._keep.timing:
            self._add_audio()
        elif self._keep.audio and self._info.audio_tracks:
            self._left_out.append("the sound (it does not fit another --fps)")
        if self._keep.subtitles:
            self._add_subtitles()
        self._add_chapters()
        if not self._broadcast:
            self._left_out += metadata.copy_attachments(
                self._info,
                self._input,
                output if target.takes_attachments else None,
                fonts=self._keep.subtitles,
                others=self._keep.metadata,
            )
        if target.is_quicktime:
            output.container_options["use_stream_ids_as_track_ids"] = "1"
            for stream in output.streams:
                stream.id = stream.index + 1
        if self._left_out:
            _log.warning("%s: not carried over: %s", self._info.name, "; ".join(self._left_out))

    def write_until(self, picture_seconds: float) -> None:
        self._picture_seconds = picture_seconds
        for _, interleaver in self._interleavers:
            interleaver.write_until(picture_seconds)

    def finish(self) -> None:
        """Write the rest of the range, in which sound may outlast the picture, and tell of loss."""
        for _, interleaver in self._interleavers:
            interleaver.finish(self._end_seconds)
        if damage := "; ".join(self._damage()):
            self._refuse_if_strict(damage)
            _log.warning("%s: %s", self._info.name, damage)
        # Captions ride in the picture's stream, and may first appear anywhere in it.
        if self._keep.subtitles and self._source.info.facts.get("closed_captions"):
            _log.warning("%s: not carried over: the closed captions", self._info.name)

    def patch_header(self, path: Path) -> None:
        """Put into the closed file what the muxer does not write."""
        if self._header:
            self._header.write_into(path)

    @property
    def _end_seconds(self) -> float:
        """The output's length. The last frame stays whole, and so may pass the range's end."""
        return max(self._picture_seconds, 0 if self._range.end_is_estimate else self._range.seconds)

    def _damage(self) -> list[str]:
        """A sentence for each track's loss, unless the picture's own warning covers it."""
        found = []
        for name, audio in self._audio_encoders.items():
            gaps = [gap.seconds for gap in audio.gaps if self._picture_is_whole(gap)]
            # Only in a broadcast is a gap by itself a sign of loss.
            spliced = self._info.spliced or (self._info.remote and self._info.remote.spliced)
            harmless_seconds = _SPLICE_SECONDS if spliced else 0.0
            has_dropout = self._broadcast and max(gaps, default=0) > harmless_seconds
            if has_dropout or any(map(self._picture_is_whole, audio.bad_packets)):
                missing = f", and {sum(gaps):.2f} s of it is missing" if gaps else ""
                found.append(f"{name} is damaged{missing}")
        for name, text in self._text_encoders.items():
            if lost := text.lost_lines:
                found.append(f"{name} has {lost} line{'s' * (lost > 1)} that cannot be read")
        for name, interleaver in self._interleavers:
            if (error := interleaver.error) is None or error.seconds >= self._end_seconds:
                continue
            if self._picture_is_whole(TimeRange(error.seconds, error.seconds)):
                where = format_time(self._range.start_seconds + error.seconds)
                found.append(f"{name} cannot be read past {where} ({error.cause})")
        return found

    def _picture_is_whole(self, stretch: TimeRange) -> bool:
        """False if the picture is lost there too, and for about as long, so its warning will do."""
        start = self._range.start_seconds + stretch.start_seconds - _SAME_DAMAGE_SECONDS
        end = self._range.start_seconds + stretch.end_seconds + _SAME_DAMAGE_SECONDS
        return not any(
            loss.touches(start, end)
            and stretch.seconds < loss.end_seconds - loss.start_seconds + 2 * _SAME_DAMAGE_SECONDS
            for loss in self._source.losses
        )

    def _refuse_if_strict(self, loss: str) -> None:
        if self._strict:
            raise strict_refusal(self._info, loss)

    def _lose_track(self, name: str, fault: str) -> None:
        self._refuse_if_strict(f"{name} {fault}")
        self._left_out.append(f"{name}, which {fault}")

    def _add_tags(self) -> None:
        tags = metadata.file_tags(self._input.metadata) if self._keep.metadata else {}
        if self._target.is_quicktime:
            self._header = QuickTimeHeader(tags)
            self._left_out += [f"the tag {key} (too long)" for key in self._header.too_long]
            tags = self._header.muxer_tags
        self._output.metadata.update(tags)
        # The picture's title is left out, since it often names the HDR format.
        video = self._input.streams[self._info.video_stream_index]
        self._output.streams[0].metadata.update(metadata.track_tags(video.metadata, titled=False))

    def _add_chapters(self) -> None:
        chapters = metadata.chapters_within(self._input, self._info.origin_seconds, self._range)
        if self._keep.timing:
            self._output.set_chapters(chapters)
        elif chapters:
            self._left_out.append("the chapters (they do not fit another --fps)")

    def _add_audio(self) -> None:
        info = self._info
        tracks = info.chosen_audio_tracks or info.audio_tracks
        indices = decodable(self._input, tracks)
        # A scan is a second pass, which must not fetch a remote source a second time.
        can_scan = info.remote is None or (not self._unseekable and info.remote.keep_all())
        scans = scan_audio(info, indices, self._range) if indices and can_scan else {}
        writers: dict[int, TrackWriter] = {}
        for track in tracks:
            source = self._input.streams[track.stream_index]
            name = f"sound track {info.audio_tracks.index(track) + 1} ({track.label})"
            if writer := self._audio_writer(name, source, scans.get(track.stream_index)):
                self._tag_track(writer.stream, source, source.disposition)
                writers[track.stream_index] = writer
        if writers:
            packets = read_audio(self._input, writers, info, self._range)
            self._interleavers.append(("the sound", Interleaver(packets, writers, self._output)))

    def _audio_writer(self, name: str, source: Any, scan: AudioScan | None) -> TrackWriter | None:
        """The writer for a sound track, or None if the track is left out."""
        header = source.codec_context
        if header is None or (scan and scan.has_packets and not scan.formats):
            self._lose_track(name, "cannot be decoded")
            return None
        if scan and not scan.has_packets:
            where = "" if self._range == TimeRange() else " in this range"
            self._left_out.append(f"{name}, which is empty{where}")
            return None
        if scan and len(scan.lasting_formats) > 1:
            _log.warning("%s: %s changes its format, so it is encoded anew", self._info.name, name)
        channels = scan.channels if scan else header.channels or 2
        wanted = min(channels, 2) if self._keep.stereo else channels
        if scan and wanted == channels and scan.allows_copy(header, self._target):
            return AudioCopier(source, self._output, self._target)
        encoder = AudioEncoder(wanted, self._output, self._target)
        self._audio_encoders[name] = encoder
        return encoder

    def _add_subtitles(self) -> None:
        info = self._info
        if not (tracks := [track for track in info.subtitle_tracks if track != self._burnt_in]):
            return
        # Lines may be minutes apart, so they are read ahead of the sound, from a second container.
        shared = self.enter_context(open_container(info.location))
        writers: dict[InputContainer, dict[int, TrackWriter]] = {}
        for track in tracks:
            name = f"subtitle track {info.subtitle_tracks.index(track) + 1} ({track.label})"
            try:
                own = info.remote.open_text(track.stream_index) if info.remote else None
            except HdrplayError as error:
                cause = str(error).removeprefix(f"{info.remote}: ").partition("; ")[0]
                self._lose_track(name, f"cannot be read ({cause})")
                continue
            container = self.enter_context(own) if own else shared
            source = container.streams[0 if own else track.stream_index]
            if writer := self._subtitle_writer(name, track, source):
                writers.setdefault(container, {})[source.index] = writer
        for container, by_index in writers.items():
            packets = read_subtitles(container, by_index, info, self._range)
            interleaver = Interleaver(packets, by_index, self._output)
            self._interleavers.append(("the subtitles", interleaver))

    def _subtitle_writer(self, name: str, track: Track, source: Any) -> TrackWriter | None:
        """The writer for a subtitle track, or None if the track is left out."""
        if obstacle := self._subtitle_obstacle(track, source):
            self._left_out.append(f"{name}, {obstacle}")
            return None
        writer: TrackWriter
        if track.codec in self._target.copied_subtitles:
            writer = SubtitleCopier(source, self._output, self._range)
        else:
            writer = TextEncoder(source, self._output, self._target, self._range)
            self._text_encoders[name] = writer
        # Over burnt-in words, no others should come up by themselves.
        flags = source.disposition & ~_SHOWN_UNASKED if self._burnt_in else source.disposition
        self._tag_track(writer.stream, source, flags)
        if self._header and not flags & Disposition.default:
            self._header.disabled_tracks.add(writer.stream.index + 1)
        return writer

    def _subtitle_obstacle(self, track: Track, source: Any) -> str | None:
        """The reason why the output cannot have a subtitle track, if there is one."""
        if not self._keep.timing:
            return "which does not fit another --fps"
        if self._unseekable:
            return "which can be copied only from a file"
        if track.codec in self._target.copied_subtitles or is_text(source):
            return None
        if track.codec in CONTAINERS[".mkv"].copied_subtitles:
            return "which needs .mkv or --burn-subtitles"
        return "whose format cannot be written"

    def _tag_track(self, stream: Any, source: Any, flags: Disposition) -> None:
        stream.disposition = flags
        stream.metadata.update(metadata.track_tags(source.metadata, titled=self._keep.metadata))
        if self._target.is_quicktime and "title" in stream.metadata:
            stream.metadata["handler_name"] = stream.metadata["title"]  # Older players show this.
