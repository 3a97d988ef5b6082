"""All that goes from a video to its converted copy beside the picture."""

import logging
from collections import Counter
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from av.container import InputContainer, OutputContainer
from av.stream import Disposition

from ..core.errors import HdrplayError
from ..sources.source import FrameSource, SourceInfo
from ..sources.tracks import Track
from ..sources.video.container import open_container
from ..sources.video.decoder import BROADCAST_FORMATS
from ..subtitles.files import SubtitleFile
from . import metadata
from .audio_probe import probe_audio, read_audio
from .audio_writers import AudioCopier, AudioEncoder, can_copy
from .containers import CONTAINERS, ContainerFormat
from .quicktime import QuickTimeHeader
from .subtitle_writers import SubtitleCopier, TextEncoder, from_the_start, is_text
from .time_range import TimeRange
from .track_feed import TrackFeed, TrackWriter, timed_packets

_log = logging.getLogger(__name__)

_SUBTITLE_LOOK_BACK_SECONDS = 300.0
"""For a line that began before the range and is still on show."""
_SPLICE_SECONDS = 0.1
"""Joined recordings leave gaps of this order, in which nothing was lost."""
_INTERLEAVE_SECONDS = 0.5
"""How far apart in time the sound and picture in one place of a file may be."""
_SHOWN_UNASKED = Disposition.default | Disposition.forced


@dataclass(frozen=True, kw_only=True)
class Keep:
    """What the user wants carried over."""

    audio: bool = True
    stereo: bool = False
    """Mix down sound that has more channels."""
    subtitles: bool = True
    metadata: bool = True
    timing: bool = True
    """False at another frame rate, where sound, subtitles and chapters would no longer fit."""


class CarryOver(ExitStack):
    """`add_to` the output, `write_until` each frame's end, `finish`, and `complete` the file."""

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
        self._feeds: list[TrackFeed] = []
        self._encoders: dict[str, AudioEncoder] = {}
        self._left_out: list[str] = []
        self._header: QuickTimeHeader | None = None

    def add_to(self, output: OutputContainer, kind: ContainerFormat) -> None:
        """After its video stream, and before its first packet."""
        self._output, self._kind = output, kind
        self._input = self.enter_context(open_container(self._info.location))
        self._broadcast = self._input.format.name in BROADCAST_FORMATS
        self._add_tags()
        if self._keep.audio and self._keep.timing:
            self._add_audio()
        if self._keep.subtitles:
            self._add_subtitles()
        chapters = metadata.chapters_within(self._input, self._info.origin_seconds, self._range)
        if self._keep.timing:
            output.set_chapters(chapters)
        elif chapters:
            self._left_out.append("the chapters (they do not fit another --fps)")
        self._add_other_streams()
        if kind.is_quicktime:
            output.container_options["use_stream_ids_as_track_ids"] = "1"
            for stream in output.streams:
                stream.id = stream.index + 1
        if self._left_out:
            _log.warning("%s: not carried over: %s", self._info.name, "; ".join(self._left_out))

    def write_until(self, seconds: float) -> None:
        for feed in self._feeds:
            feed.write_until(seconds)

    def finish(self) -> None:
        if not self._range.end_is_estimate:
            self.write_until(self._range.seconds)  # Sound may outlast the picture.
        for feed in self._feeds:
            feed.flush()
        damaged = [
            f"{name} is damaged" + (f", and {lost:.2f} s of it is missing" if lost else "")
            for name, encoder in self._encoders.items()
            if (lost := self._lost_seconds(encoder)) is not None
        ]
        if damaged:
            self._refuse_if_strict("; ".join(damaged))
            _log.warning("%s: %s", self._info.name, "; ".join(damaged))

    def complete(self, path: Path) -> None:
        """Once the muxer has closed it."""
        if self._header:
            self._header.write_into(path)

    def _lost_seconds(self, encoder: AudioEncoder) -> float | None:
        """None if there is no damage, other than where the picture's own warning tells of it."""

        def untold(stretches: list[TimeRange]) -> list[TimeRange]:
            early = self._range.start_seconds - _INTERLEAVE_SECONDS
            late = self._range.start_seconds + _INTERLEAVE_SECONDS
            return [
                stretch
                for stretch in stretches
                if not any(
                    loss.touches(stretch.start_seconds + early, stretch.end_seconds + late)
                    and stretch.seconds < loss.end_seconds - loss.start_seconds + late - early
                    for loss in self._source.losses
                )
            ]

        gaps = [gap.seconds for gap in untold(encoder.gaps)]
        # Only in a broadcast is a gap by itself a sign of loss.
        least_seconds = _SPLICE_SECONDS if self._info.spliced else 0.0
        if untold(encoder.faults) or (self._broadcast and max(gaps, default=0) > least_seconds):
            return sum(gaps)
        return None

    def _refuse_if_strict(self, loss: str) -> None:
        if self._strict:
            raise strict_refusal(self._info, loss)

    def _add_tags(self) -> None:
        tags = metadata.file_tags(self._input.metadata) if self._keep.metadata else {}
        if self._kind.is_quicktime:
            self._header = QuickTimeHeader(tags)
            self._left_out += [f"the tag {key} (too long)" for key in self._header.too_long]
            tags = self._header.muxer_tags
        self._output.metadata.update(tags)
        # The picture's title is left, since it often names the HDR format.
        video = self._input.streams[self._info.video_stream_index]
        self._output.streams[0].metadata.update(metadata.track_tags(video.metadata, titled=False))

    def _add_audio(self) -> None:
        info = self._info
        tracks = info.chosen_audio_tracks or info.audio_tracks
        indices = [track.stream_index for track in tracks]
        found = probe_audio(info, indices, self._range) if indices and not self._unseekable else {}
        writers: dict[int, TrackWriter] = {}
        for track in tracks:
            source: Any = self._input.streams[track.stream_index]
            name = f"sound track {info.audio_tracks.index(track) + 1} ({track.label})"
            header, findings = source.codec_context, found.get(track.stream_index)
            if header is None or (findings and findings.has_packets and not findings.formats):
                if header is not None:
                    self._refuse_if_strict(f"{name} cannot be decoded")
                self._left_out.append(f"{name}, which cannot be decoded")
                continue
            if findings and not findings.has_packets:
                if self._range == TimeRange():
                    self._left_out.append(f"{name}, which is empty")
                continue
            if findings and len(findings.lasting_formats) > 1:
                _log.warning("%s: %s changes its format, so it is encoded anew", info.name, name)
            channels = findings.channels if findings else header.channels or 2
            wanted = min(channels, 2) if self._keep.stereo else channels
            writer: TrackWriter
            if findings and wanted == channels and can_copy(source, findings, self._kind):
                writer = AudioCopier(source, self._output, self._kind)
            else:
                writer = self._encoders[name] = AudioEncoder(wanted, self._output, self._kind)
            self._describe(writer.stream, source, source.disposition)
            writers[track.stream_index] = writer
        packets = read_audio(self._input, writers, info, self._range)
        self._feeds.append(TrackFeed(info.name, packets, writers, self._output))

    def _add_subtitles(self) -> None:
        info, kind = self._info, self._kind
        tracks = [track for track in info.subtitle_tracks if track != self._burnt_in]
        if not tracks:
            return
        # Lines may be minutes apart, so they are read ahead of the sound, by themselves.
        shared = self.enter_context(open_container(info.location))
        writers: dict[InputContainer, dict[int, TrackWriter]] = {}
        for track in tracks:
            own = info.remote.open_text(track.stream_index) if info.remote else None
            container = self.enter_context(own) if own else shared
            source = container.streams[0 if own else track.stream_index]
            if obstacle := self._subtitle_obstacle(track, source):
                number = info.subtitle_tracks.index(track) + 1
                self._left_out.append(f"subtitle track {number} ({track.label}), {obstacle}")
                continue
            writer: TrackWriter
            if track.codec in kind.copied_subtitles:
                writer = SubtitleCopier(source, self._output, self._range)
            else:
                writer = TextEncoder(source, self._output, kind, self._range)
            # Over burnt-in words, no others should come up by themselves.
            flags = source.disposition & ~_SHOWN_UNASKED if self._burnt_in else source.disposition
            self._describe(writer.stream, source, flags)
            if self._header and not flags & Disposition.default:
                self._header.disabled_tracks.add(writer.stream.index + 1)
            writers.setdefault(container, {})[source.index] = writer
        start = self._range.start_seconds
        for container, fed in writers.items():
            packets = timed_packets(container, fed, info, start, _SUBTITLE_LOOK_BACK_SECONDS)
            self._feeds.append(TrackFeed(info.name, from_the_start(packets), fed, self._output))

    def _subtitle_obstacle(self, track: Track, source: Any) -> str | None:
        if not self._keep.timing:
            return "which does not fit another --fps"
        if self._unseekable:
            return "which can be copied only from a file"
        if track.codec in self._kind.copied_subtitles or is_text(source):
            return None
        if track.codec in CONTAINERS[".mkv"].copied_subtitles:
            return "which needs .mkv or --burn-subtitles"
        return "whose format cannot be written"

    def _describe(self, stream: Any, source: Any, flags: Disposition) -> None:
        stream.disposition = flags
        stream.metadata.update(metadata.track_tags(source.metadata, titled=self._keep.metadata))
        if self._kind.is_quicktime and "title" in stream.metadata:
            stream.metadata["handler_name"] = stream.metadata["title"]  # Older players show this.

    def _add_other_streams(self) -> None:
        """Attachments, covers, and what no output holds."""
        left: Counter[str] = Counter()
        stream: Any
        for stream in self._input.streams:
            is_cover = bool(stream.disposition & Disposition.attached_pic)
            is_font = stream.type == "attachment" and metadata.is_font(stream.metadata)
            if not (self._keep.subtitles if is_font else self._keep.metadata) or self._broadcast:
                continue
            if is_cover or stream.type == "attachment":
                if self._kind.takes_attachments:
                    self._attach(stream, self._cover(stream) if is_cover else stream.data)
                else:
                    left["attached font" if is_font else "cover" if is_cover else "attachment"] += 1
            elif stream.type == "video" and stream.index != self._info.video_stream_index:
                left["other video track"] += 1
            elif stream.type == "data" and stream.name != "bin_data":  # That one holds chapters.
                left["timecode or data track"] += 1
        self._left_out += [f"{count} {what}{'s' * (count > 1)}" for what, count in left.items()]

    def _attach(self, stream: Any, data: bytes) -> None:
        suffix = "png" if data.startswith(b"\x89PNG") else "jpeg"
        name = stream.metadata.get("filename", f"cover.{suffix}")
        if data:
            self._output.add_attachment(
                name, stream.metadata.get("mimetype", f"image/{suffix}"), data
            )

    def _cover(self, stream: Any) -> bytes:
        with open_container(self._info.location) as container:
            return bytes(next(container.demux(container.streams[stream.index])))


def strict_refusal(info: SourceInfo, loss: str) -> HdrplayError:
    return HdrplayError(f"{info.name}: {loss}; leave out --strict to convert what there is")
