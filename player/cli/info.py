"""`hdrplay info`: what a file is and how it will be read."""

import argparse
import json
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any

from ..core.frame import RawFrame
from ..core.text import format_time, printable
from ..sources.opening import open_source
from ..sources.source import SourceInfo
from ..sources.tracks import Track
from .source_options import add_source_options, source_options
from .wildcards import playable_name

_VERSION = 1
_UNITS = {"_nits": " cd/m²", "_clockwise": "° clockwise"}
_LABELS = {
    "max_cll": "MaxCLL",
    "max_fall": "MaxFALL",
    "hdr10_plus": "HDR10+",
    "dolby_vision": "Dolby Vision",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="PATH", help="a file, address, folder, pattern or -")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_source_options(parser)


def run(arguments: argparse.Namespace) -> None:
    options = replace(source_options(arguments), describe_only=True)
    source = open_source(playable_name(arguments.path), options)
    with source, closing(source.frames()) as frames:
        frame = next(frames, None)
    facts, header = {**_light_facts(frame), **source.info.facts}, frame.header if frame else {}
    if arguments.json:
        print(json.dumps(_report(source.info, facts) | {"header": header}, indent=2))
    else:
        print(_table(source.info, facts, header))


def _light_facts(frame: RawFrame | None) -> dict[str, Any]:
    return {"light": str(frame.light), "calibrated": frame.calibrated} if frame else {}


def _report(info: SourceInfo, facts: dict[str, Any]) -> dict[str, Any]:
    return {
        "version": _VERSION,
        "name": info.name,
        "kind": str(info.kind),
        "width": info.size[0],
        "height": info.size[1],
        "frame_rate": info.frame_rate,
        "duration_seconds": info.duration_seconds,
        "frame_count": info.frame_count,
        **facts,
        "layer": info.layer,
        "layers": info.layers,
        "programme": info.programme and info.programme.number,
        "programmes": [programme._asdict() for programme in info.programmes],
        "video_track": _shown_video_track(info),
        "video_tracks": [track._asdict() for track in info.video_tracks],
        "audio_tracks": [track._asdict() for track in info.audio_tracks],
        "subtitle_tracks": [track._asdict() for track in info.subtitle_tracks],
        "chapters": [chapter._asdict() for chapter in info.chapters],
        "assumptions": info.assumptions,
        "doubts": info.warnings,
    }


def _table(info: SourceInfo, facts: dict[str, Any], header: Mapping[str, str]) -> str:
    videos = info.video_tracks
    shown = [track for track in videos if track.stream_index == info.video_stream_index]
    rows = {
        "Kind": [str(info.kind)],
        "Size": ["{}×{}".format(*info.size)],
        "Length": _length(info),
        **dict(_fact_row(key, fact) for key, fact in facts.items()),
        "Layers": [f"{name} (shown)" if name == info.layer else name for name in info.layers],
        "Programmes": [
            programme.label + ", shown" * (programme == info.programme)
            for programme in info.programmes
            if len(info.programmes) > 1
        ],
        "Video": _tracks(videos, "shown", shown) if len(videos) > 1 else [],
        "Sound": _tracks(info.audio_tracks, "chosen", info.chosen_audio_tracks),
        "Subtitles": _tracks(info.subtitle_tracks),
        "Chapters": [
            f"{format_time(info.first_frame_seconds(each))} {each.title}" for each in info.chapters
        ],
        "Assumed": list(info.assumptions),
        "Header": [f"{key}: {text}" for key, text in header.items()],
    }
    width = max(len(label) for label, values in rows.items() if values)
    lines = [
        f"  {'' if index else label:<{width}}  {value}"
        for label, values in rows.items()
        for index, value in enumerate(values)
    ]
    return "\n".join(map(printable, [info.name, *lines]))


def _length(info: SourceInfo) -> list[str]:
    if info.duration_seconds is None or info.frame_count in (None, 1):
        return []
    duration = format_time(info.duration_seconds, milliseconds=True)
    return [f"{duration}, {info.frame_count} frames at {info.frame_rate:.5g} fps"]


def _fact_row(key: str, fact: object) -> tuple[str, list[str]]:
    suffix = next((suffix for suffix in _UNITS if key.endswith(suffix)), "")
    name = key.removesuffix(suffix)
    if isinstance(fact, bool):
        text = "yes" if fact else "no"
    else:
        text = f"{fact:g}" if isinstance(fact, float) else str(fact)
    label = _LABELS.get(name, name.replace("_", " ").capitalize())
    return label, [text + _UNITS.get(suffix, "")]


def _shown_video_track(info: SourceInfo) -> int | None:
    numbers = {track.stream_index: number for number, track in enumerate(info.video_tracks, 1)}
    return numbers.get(info.video_stream_index)


def _tracks(tracks: Sequence[Track], mark: str = "", marked: Sequence[Track] = ()) -> list[str]:
    """A row for each track, numbered where there is a choice. Those in `marked` get `mark`."""
    rows = []
    for number, track in enumerate(tracks, 1):
        marks = ("default" * track.default, "forced" * track.forced, mark * (track in marked))
        words = ", ".join(filter(None, (track.codec, track.language, track.title, *marks)))
        rows.append(f"{number}: {words}" if len(tracks) > 1 else words)
    return rows
