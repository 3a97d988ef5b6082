"""Which sound and subtitle tracks to play, from what a file offers and what the viewer wants."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Final, Literal, NamedTuple

from .languages import language_distance

OFF: Final = "off"


class TrackTraits(NamedTuple):
    """What a track is known by, in its own file and in the next."""

    origin: int | str
    """The index of a stream in the video's file, or the path of a subtitle file."""
    language: str = ""
    title: str = ""
    forced: bool = False
    default: bool = False


TrackChoice = TrackTraits | Literal["off"]
Offered = Mapping[int, TrackTraits]
"""By the number that a pick returns."""


def pick_audio(
    tracks: Offered, chosen: TrackChoice | None = None, languages: Sequence[str] = ()
) -> int | None:
    """The track like the one `chosen`; else by `languages`; else the default or the first."""
    if chosen == OFF:
        return None
    in_order = sorted(tracks, key=lambda number: not tracks[number].default)
    return _first(_like(tracks, chosen), _in_languages(tracks, languages), in_order)


def pick_subtitles(
    tracks: Offered,
    chosen: TrackChoice | None = None,
    languages: Sequence[str] = (),
    spoken: str = "",
) -> int | None:
    """The track like the one `chosen`; else by `languages`, a subtitle file, or the file's flags.

    A forced track translates only what the sound in its language, `spoken`, leaves foreign.
    """
    if chosen == OFF:
        return None
    forced = {number: track for number, track in tracks.items() if track.forced}
    full = {number: track for number, track in tracks.items() if not track.forced}
    fitting = _in_languages(forced, [spoken]) + [
        number for number, track in forced.items() if not (spoken and track.language)
    ]
    return _first(
        _like(forced if chosen and chosen.forced else tracks, chosen),
        _in_languages(full, languages),
        sorted(_in_languages(forced, languages), key=lambda number: number not in fitting),
        (number for number, track in full.items() if isinstance(track.origin, str)),
        (number for number, track in full.items() if track.default),
        fitting,
    )


def _like(tracks: Offered, chosen: TrackTraits | None) -> list[int]:
    """The tracks in `chosen`'s language, most alike first: a commentary follows a commentary."""
    if chosen is None:
        return []

    def unlikeness(number: int) -> tuple[int, ...]:
        track = tracks[number]
        return (
            track.forced != chosen.forced,
            language_distance(chosen.language, track.language) or 0,
            track.title != chosen.title,
            track.origin != chosen.origin,
            type(track.origin) is not type(chosen.origin),
        )

    return sorted(_in_languages(tracks, [chosen.language]), key=unlikeness)


def _in_languages(tracks: Offered, languages: Sequence[str]) -> list[int]:
    ranked = sorted(
        (place, distance, not track.default, number)
        for place, language in enumerate(languages)
        for number, track in tracks.items()
        if (distance := language_distance(language, track.language)) is not None
    )
    return [rank[-1] for rank in ranked]


def _first(*rankings: Iterable[int]) -> int | None:
    return next((number for ranking in rankings for number in ranking), None)
