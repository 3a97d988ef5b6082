"""An HLS stream as a `Remote`: the best variant, with its sound and subtitle renditions."""

import os
from contextlib import suppress
from pathlib import Path
from typing import cast

import av
from av.codec.hwaccel import HWAccel
from av.container import InputContainer

from ...core.errors import HdrplayError
from ..location import Omission
from ..playlists import readable_title
from .cache import CachedRemote
from .container import not_video
from .hls_container import HlsContainer, Presentation, TimedRendition
from .hls_playlist import Attributes, Segment, all_uris, best_variant
from .hls_rendition import HlsPlaylist, HlsRendition, Loader
from .hls_segments import Timeline
from .hls_subtitles import join_webvtt, text_track

_FIRST_TEXT_INDEX = 1000
"""The stream index of the first subtitle rendition. FFmpeg numbers no stream so high."""


class HlsStream(CachedRemote):
    """The stream of a master playlist, or of a media playlist alone."""

    def __init__(self, loader: Loader, playlist: HlsPlaylist) -> None:
        super().__init__(str(playlist.place), playlist.place.name, loader.cache)
        self._loader, self._playlist = loader, playlist
        variant = best_variant(playlist.text)
        main = self._load(variant.uri) if variant else HlsRendition(loader, playlist)
        timeline = Timeline(main)
        self._presentation = Presentation([TimedRendition(main, timeline)], self.omit)
        self.unseekable = main.is_live
        if not main.is_live:
            self.duration_seconds, self.gap_seconds = (
                timeline.duration_seconds(),
                _total_seconds(main.gaps),
            )
        self.spliced = main.is_live or main.segments[-1].period > main.segments[0].period
        self._note_gaps(main, "the video")
        self._subtitle_uris: list[str] = []
        if variant:
            for stated in variant.audio:
                self._add_audio(stated, is_muxed=stated.get("URI", variant.uri) == variant.uri)
            for stated in variant.subtitles:
                self._add_subtitles(stated)

    def open_container(self, hardware: HWAccel | None) -> InputContainer:
        try:
            container = HlsContainer(self._presentation, hardware)
        except av.FFmpegError:
            if self._presentation.first_segment.media.key:
                raise HdrplayError(f"{self}: cannot be decrypted; check its key") from None
            raise not_video(self) from None
        return container.as_input(unseekable=self.unseekable)

    def open_text(self, stream_index: int) -> InputContainer | None:
        if (number := stream_index - _FIRST_TEXT_INDEX) < 0:
            return None
        rendition = self._load(self._subtitle_uris[number])
        main, timeline = self._presentation.renditions[0]
        period_offset = main.segments[0].period - rendition.segments[0].period
        return join_webvtt(rendition, self.text_tracks[number], timeline, period_offset)

    def local_files(self) -> list[Path]:
        master = self._playlist
        if not isinstance(master.place, Path):
            return []
        playlists = [master]
        for uri in all_uris(master.text) if best_variant(master.text) else ():
            with suppress(HdrplayError):  # A playlist that cannot be read refers to nothing.
                playlists.append(self._loader.load_from(master, uri))
        places = [master.place]
        for playlist in playlists:
            for uri in all_uris(playlist.text):
                with suppress(HdrplayError):  # An address is no local file.
                    places.append(cast(Path, playlist.resolve(uri)))
        return [path for path in dict.fromkeys(places) if os.path.isfile(path)]

    def _load(self, uri: str) -> HlsRendition:
        return HlsRendition(self._loader, self._loader.load_from(self._playlist, uri))

    def _add_audio(self, stated: Attributes, *, is_muxed: bool) -> None:
        """Add a sound rendition, or a warning if it cannot be read."""
        renditions, tags = self._presentation.renditions, self._presentation.audio_tags
        if is_muxed:
            tags.append((0, stated))
            return
        name = f"the sound track '{readable_title(stated.get('NAME', ''))}'"
        try:
            rendition = self._load(stated["URI"])
            # Were its first bytes missing, the whole container would fail to open.
            first = rendition.segments[0]
            for resource in filter(None, (first.init, first.media)):
                rendition.open(first, resource)(0, 1)
        except HdrplayError as error:
            self.omit(Omission(f"Playing without {name}: {error}"))
            return
        self._note_gaps(rendition, name)
        main, timeline = renditions[0]
        tags.append((len(renditions), stated))
        # With the picture's shifts, sound stays in sync however its periods differ in length.
        in_step = _share_periods(main, rendition)
        renditions.append(TimedRendition(rendition, timeline if in_step else Timeline(rendition)))

    def _add_subtitles(self, stated: Attributes) -> None:
        """List a subtitle rendition. It is fetched only if it is opened."""
        if self.unseekable:
            self.assumptions = ("The subtitles of a live stream are not read.",)
        elif "URI" in stated:
            self.text_tracks += (text_track(_FIRST_TEXT_INDEX + len(self.text_tracks), stated),)
            self._subtitle_uris.append(stated["URI"])

    def _note_gaps(self, rendition: HlsRendition, name: str) -> None:
        """Tell of EXT-X-GAP. A live stream's gaps are told as missed segments, when met."""
        if (gaps := rendition.gaps) and not rendition.is_live:
            sentence = f"The playlist marks {_total_seconds(gaps):g} s of {name} as missing."
            self._presentation.omit_segments(sentence, gaps)


def _total_seconds(segments: list[Segment]) -> float:
    return sum(segment.duration_seconds for segment in segments)


def _share_periods(first: HlsRendition, second: HlsRendition) -> bool:
    """Whether two playlists number their periods alike, as the RFC requires and some do not."""
    ours, theirs = ({segment.period for segment in each.segments} for each in (first, second))
    return bool(ours & theirs) if first.is_live else ours == theirs
