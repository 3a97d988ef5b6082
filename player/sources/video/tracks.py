"""Which of a file's streams are played: one programme's, and among those the user's choice."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from av import VideoStream
from av.container import InputContainer
from av.stream import Disposition, Stream

from ...core.errors import HdrplayError, UsageError
from ...core.languages import language_distance
from ...core.text import parse_time, printable
from ..location import Location
from ..options import SourceOptions
from ..source import Programme
from ..tracks import Track
from .programmes import Multiplex, ProgrammeMap, read_multiplex

_PICTURE_CODECS = ("mjpeg", "png", "bmp", "gif", "tiff", "webp")
_COVER_SHARE = 0.1
"""A track this much shorter than another is a cover or a logo."""


class Selection(NamedTuple):
    video_stream_index: int
    video_tracks: tuple[Track, ...]
    audio_tracks: tuple[Track, ...]
    chosen_audio_tracks: tuple[Track, ...]
    subtitle_tracks: tuple[Track, ...]
    continuation_streams: dict[int, tuple[int, ...]]
    programmes: tuple[Programme, ...]
    programme: Programme | None
    warnings: tuple[str, ...]


class _Lineup(NamedTuple):
    """The streams that belong together."""

    programme: Programme | None
    streams: list[Stream]
    continuation_streams: dict[int, tuple[int, ...]]
    warnings: tuple[str, ...] = ()


def select_tracks(path: Location, container: InputContainer, options: SourceOptions) -> Selection:
    lineups = _lineups(path, container)
    allowed = lineups if options.programme is None else [_named(path, lineups, options.programme)]
    extras = Disposition.attached_pic | Disposition.timed_thumbnails
    members = {stream.index for lineup in allowed for stream in lineup.streams}
    videos = [
        stream
        for stream in container.streams.video
        if stream.index in members and not stream.disposition & extras
    ]
    if not videos:
        raise HdrplayError(f"{path}: {_why_no_video(container, options)}")
    video = _choose_video(path, videos, options.video_track)
    lineup = next(each for each in allowed if video in each.streams)
    audio = _tracks(stream for stream in lineup.streams if stream.type == "audio")
    chosen = (track for wish in options.audio_tracks for track in _matching(path, audio, wish))
    return Selection(
        video.index,
        _tracks(videos),
        audio,
        tuple(dict.fromkeys(chosen)),
        _tracks(stream for stream in lineup.streams if stream.type == "subtitle"),
        lineup.continuation_streams,
        tuple(each.programme for each in lineups if each.programme),
        lineup.programme,
        lineup.warnings,
    )


def tag(metadata: dict[str, str], name: str) -> str:
    """In any case, and with or without the language that Matroska adds, as in DURATION-eng."""
    texts = (text for key, text in metadata.items() if key.lower().partition("-")[0] == name)
    return printable(next(texts, "")).strip()


def tagged_seconds(stream: Stream) -> float | None:
    """Where the stream ends, by Matroska's tag."""
    with suppress(UsageError):
        return parse_time(tag(stream.metadata, "duration"))
    return None


def _lineups(path: Location, container: InputContainer) -> list[_Lineup]:
    streams = list(container.streams)
    if container.format.name != "mpegts":
        return [_Lineup(None, streams, {})]
    multiplex = read_multiplex(path)
    lineups = [_follow(multiplex, opener, streams) for opener in multiplex.openers]
    if any(stream.type == "video" for lineup in lineups for stream in lineup.streams):
        return lineups
    return _lineups_by_order(streams)


def _follow(multiplex: Multiplex, opener: ProgrammeMap, streams: list[Stream]) -> _Lineup:
    """A stream that starts as another of its type stops is that one's sequel."""
    by_pid = {stream.id: stream for stream in streams}
    runs: list[list[Stream]] = []
    warnings: tuple[str, ...] = ()
    for each in multiplex.history(opener):
        present = [by_pid[pid] for pid, _ in each.streams if pid in by_pid]
        is_merged = each.key == opener.key and multiplex.can_merge
        if each.streams and not (present or is_merged):
            warnings = ("A part in the middle is in other streams than the rest, and is left out.",)
        for stream in present:
            if not any(stream in run for run in runs):
                stopped = (run for run in runs if not any(old in present for old in run))
                if run := next((run for run in stopped if run[0].type == stream.type), None):
                    run.append(stream)
                else:
                    runs.append([stream])
    number = opener.key.number
    return _Lineup(
        Programme(number, multiplex.names.get(number, "")),
        [run[0] for run in runs],
        {first.index: tuple(later.index for later in rest) for first, *rest in runs if rest},
        warnings,
    )


def _lineups_by_order(streams: list[Stream]) -> list[_Lineup]:
    """Without the tables: FFmpeg lists streams by programme, and each tends to start with video."""
    groups: list[list[Stream]] = [[]]
    for stream in streams:
        types = {other.type for other in groups[-1]}
        if stream.type == "video" and {"video", "audio"} <= types:
            groups.append([])
        groups[-1].append(stream)
    doubt = "The programmes are not known, so which sound goes with the picture is a guess."
    return [_Lineup(None, group, {}, (doubt,) if len(groups) > 1 else ()) for group in groups]


def _named(path: Location, lineups: list[_Lineup], wish: int | str) -> _Lineup:
    known = {lineup.programme: lineup for lineup in lineups if lineup.programme}
    for programme, lineup in known.items():
        if str(wish).casefold() in (str(programme.number), programme.name.casefold()):
            return lineup
    raise _not_there(path, f"programme {wish}", [programme.label for programme in known])


def _why_no_video(container: InputContainer, options: SourceOptions) -> str:
    if options.programme is not None:
        return f"programme {options.programme} has no video; choose another"
    if container.streams.audio:
        return "has sound but no video; open it in a music player"
    return "has no video, or is cut off before it; check what the file holds"


def _choose_video(path: Location, videos: list[VideoStream], number: int | None) -> VideoStream:
    """Unless one is named, the default stream or else the largest, of those that move."""
    if number is not None:
        if number > len(videos):
            raise _not_there(path, f"video track {number}", _numbered(_tracks(videos)))
        return videos[number - 1]
    longest = max(_seconds(stream) or 0 for stream in videos)

    def rank(stream: VideoStream) -> tuple[bool, bool, bool, int]:
        codec = stream.codec_context
        pixels = codec.width * codec.height if codec else 0
        seconds = _seconds(stream)
        is_brief = seconds is not None and seconds < _COVER_SHARE * longest
        is_default = bool(stream.disposition & Disposition.default)
        return pixels > 0, not (is_brief or _is_still(stream)), is_default, pixels

    return max(videos, key=rank)


def _seconds(stream: VideoStream) -> float | None:
    if (seconds := tagged_seconds(stream)) is None and stream.duration and stream.time_base:
        return float(stream.duration * stream.time_base)
    return seconds


def _is_still(stream: VideoStream) -> bool:
    if stated := str(stream.frames or tag(stream.metadata, "number_of_frames")):
        return stated == "1"
    return stream.codec_context is not None and stream.codec_context.name in _PICTURE_CODECS


def _matching(path: Location, tracks: Sequence[Track], wish: int | str) -> list[Track]:
    found = [
        track
        for number, track in enumerate(tracks, 1)
        if wish == number
        or (isinstance(wish, str) and language_distance(wish, track.language) is not None)
    ]
    if not found:
        raise _not_there(path, f"sound track {wish}", _numbered(tracks))
    return found


def _numbered(tracks: Sequence[Track]) -> list[str]:
    return [f"{number} ({track.label})" for number, track in enumerate(tracks, 1)]


def _not_there(path: Location, what: str, choices: list[str]) -> HdrplayError:
    advice = f"choose from {', '.join(choices)}" if choices else "it lists none"
    return HdrplayError(f"{path}: has no {printable(what)}; {advice}")


def _tracks(streams: Iterable[Stream]) -> tuple[Track, ...]:
    return tuple(
        Track(
            stream.index,
            stream.codec_context.codec.canonical_name if stream.codec_context else "unknown",
            "" if stream.language == "und" else printable(stream.language or ""),
            tag(stream.metadata, "title"),
            default=bool(stream.disposition & Disposition.default),
            forced=bool(stream.disposition & Disposition.forced),
        )
        for stream in streams
    )
