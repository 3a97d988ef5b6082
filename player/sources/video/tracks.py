"""Track selection: one programme's streams, and among those the user's choice or the best."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, cast

import av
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
_DURATION_SLACK_SECONDS = 0.1
_PART_LEFT_OUT = "A part in the middle is in other streams than the rest, and is left out."


class TrackSelection(NamedTuple):
    """The chosen video stream, and the tracks that go with it. The fields are `SourceInfo`'s."""

    video_stream_index: int
    video_tracks: tuple[Track, ...]
    audio_tracks: tuple[Track, ...]
    chosen_audio_tracks: tuple[Track, ...]
    subtitle_tracks: tuple[Track, ...]
    continuation_streams: dict[int, tuple[int, ...]]
    programmes: tuple[Programme, ...]
    programme: Programme | None
    warnings: tuple[str, ...]
    omissions: tuple[str, ...]
    """Warnings that some of the clip is left out."""


class _StreamGroup(NamedTuple):
    """The streams of one programme, or all those of a file that has no programmes."""

    programme: Programme | None
    streams: list[Stream]
    continuation_streams: dict[int, tuple[int, ...]]
    warnings: tuple[str, ...] = ()
    omissions: tuple[str, ...] = ()


def select_tracks(
    location: Location, container: InputContainer, options: SourceOptions
) -> TrackSelection:
    groups = _group_streams(location, container)
    allowed = (
        groups if options.programme is None else [_named_group(location, groups, options.programme)]
    )
    extras = Disposition.attached_pic | Disposition.timed_thumbnails
    members = {stream.index for group in allowed for stream in group.streams}
    videos = [
        stream
        for stream in container.streams.video
        if stream.index in members and not stream.disposition & extras
    ]
    if not videos:
        raise HdrplayError(f"{location}: {_why_no_video(container, options)}")
    video = _choose_video(location, videos, options.video_track)
    group = next(each for each in allowed if video in each.streams)
    audio = _tracks(stream for stream in group.streams if stream.type == "audio")
    chosen = (
        track
        for choice in options.audio_tracks
        for track in _matching_tracks(location, audio, choice)
    )
    return TrackSelection(
        video.index,
        _tracks(videos),
        audio,
        tuple(dict.fromkeys(chosen)),
        _tracks(stream for stream in group.streams if stream.type == "subtitle"),
        group.continuation_streams,
        tuple(each.programme for each in groups if each.programme),
        group.programme,
        group.warnings,
        group.omissions,
    )


def tag(metadata: dict[str, str], name: str) -> str:
    """A tag's text, by its name in lower case. TITLE is preferred to Matroska's TITLE-eng."""
    keys = [key for key in metadata if key.lower().partition("-")[0] == name]
    return printable(metadata[min(keys, key=len)]).strip() if keys else ""


def tagged_seconds(stream: Stream) -> float | None:
    """The stream's end by Matroska's DURATION tag, unless that is stale.

    Programs that cut a file often copy its tags, so one counts only within the file's own duration.
    """
    container = cast(InputContainer, stream.container)
    try:
        seconds = parse_time(tag(stream.metadata, "duration"))
    except UsageError:
        return None
    end = (max(container.start_time or 0, 0) + (container.duration or 0)) / av.time_base
    return seconds if container.duration and seconds <= end + _DURATION_SLACK_SECONDS else None


def _group_streams(location: Location, container: InputContainer) -> list[_StreamGroup]:
    streams = list(container.streams)
    if container.format.name != "mpegts":
        return [_StreamGroup(None, streams, {})]
    multiplex = read_multiplex(location)
    groups = [_programme_group(multiplex, initial, streams) for initial in multiplex.initial_maps]
    if any(stream.type == "video" for group in groups for stream in group.streams):
        return groups
    return _group_by_order(streams)


def _programme_group(
    multiplex: Multiplex, initial: ProgrammeMap, streams: list[Stream]
) -> _StreamGroup:
    """A programme's tracks. A stream that starts as another of its type stops continues it."""
    by_pid = {stream.id: stream for stream in streams}
    chains: list[list[Stream]] = []  # For each track, its streams in turn.
    omissions: tuple[str, ...] = ()
    for each in multiplex.history(initial):
        present = [by_pid[pid] for pid, _ in each.streams if pid in by_pid]
        is_merged = each.key == initial.key and multiplex.can_merge
        if each.streams and not (present or is_merged):
            omissions = (_PART_LEFT_OUT,)
        for stream in present:
            if not any(stream in chain for chain in chains):
                stopped = (chain for chain in chains if not any(old in present for old in chain))
                if alike := [chain for chain in stopped if chain[0].type == stream.type]:
                    alike[0].append(stream)
                else:
                    chains.append([stream])
    number = initial.key.number
    return _StreamGroup(
        Programme(number, multiplex.names.get(number, "")),
        [chain[0] for chain in chains],
        {first.index: tuple(later.index for later in rest) for first, *rest in chains if rest},
        omissions=omissions,
    )


def _group_by_order(streams: list[Stream]) -> list[_StreamGroup]:
    """A guess without the tables: FFmpeg lists streams by programme, as a rule video first."""
    groups: list[list[Stream]] = [[]]
    for stream in streams:
        types = {other.type for other in groups[-1]}
        if stream.type == "video" and {"video", "audio"} <= types:
            groups.append([])
        groups[-1].append(stream)
    warning = "The programmes are not known, so which sound goes with the picture is a guess."
    warnings = (warning,) if len(groups) > 1 else ()
    return [_StreamGroup(None, group, {}, warnings) for group in groups]


def _named_group(location: Location, groups: list[_StreamGroup], choice: int | str) -> _StreamGroup:
    known = {group.programme: group for group in groups if group.programme}
    for programme, group in known.items():
        if str(choice).casefold() in (str(programme.number), programme.name.casefold()):
            return group
    raise _no_such(location, f"programme {choice}", [programme.label for programme in known])


def _why_no_video(container: InputContainer, options: SourceOptions) -> str:
    if options.programme is not None:
        return f"programme {options.programme} has no video; choose another"
    if container.format.name == "mpegts" and container.streams.data:
        return "has no video in a format that is supported; check what the file holds"
    if container.streams.audio:
        return "has sound but no video; open it in a music player"
    return "has no video, or is cut off before it; check what the file holds"


def _choose_video(location: Location, videos: list[VideoStream], number: int | None) -> VideoStream:
    """The numbered stream; or among those that are no cover, the default or else the largest."""
    if number is not None:
        if number > len(videos):
            raise _no_such(location, f"video track {number}", _numbered(_tracks(videos)))
        return videos[number - 1]
    longest = max(_duration_seconds(stream) or 0 for stream in videos)

    def rank(stream: VideoStream) -> tuple[bool, bool, bool, int]:
        codec = stream.codec_context
        pixels = codec.width * codec.height if codec else 0
        seconds = _duration_seconds(stream)
        is_brief = seconds is not None and seconds < _COVER_SHARE * longest
        is_default = bool(stream.disposition & Disposition.default)
        return pixels > 0, not (is_brief or _is_still(stream)), is_default, pixels

    return max(videos, key=rank)


def _duration_seconds(stream: VideoStream) -> float | None:
    if (seconds := tagged_seconds(stream)) is None and stream.duration and stream.time_base:
        return float(stream.duration * stream.time_base)
    return seconds


def _is_still(stream: VideoStream) -> bool:
    if stated := str(stream.frames or tag(stream.metadata, "number_of_frames")):
        return stated == "1"
    return stream.codec_context is not None and stream.codec_context.name in _PICTURE_CODECS


def _matching_tracks(location: Location, tracks: Sequence[Track], choice: int | str) -> list[Track]:
    found = [
        track
        for number, track in enumerate(tracks, 1)
        if choice == number
        or (isinstance(choice, str) and language_distance(choice, track.language) is not None)
    ]
    if not found:
        raise _no_such(location, f"sound track {choice}", _numbered(tracks))
    return found


def _numbered(tracks: Sequence[Track]) -> list[str]:
    return [f"{number} ({track.label})" for number, track in enumerate(tracks, 1)]


def _no_such(location: Location, what: str, choices: list[str]) -> HdrplayError:
    advice = f"choose from {', '.join(choices)}" if choices else "it lists none"
    return HdrplayError(f"{location}: has no {printable(what)}; {advice}")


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
