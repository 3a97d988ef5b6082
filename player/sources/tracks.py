"""A file's video, sound and subtitle tracks, as the user chooses among them."""

from typing import NamedTuple

from ..core.languages import language_name
from ..core.track_choice import TrackTraits


class Track(NamedTuple):
    """A video, sound or subtitle stream in the source's file."""

    stream_index: int
    codec: str
    language: str = ""
    title: str = ""
    default: bool = False
    forced: bool = False

    @property
    def label(self) -> str:
        return ", ".join(filter(None, (self.title, self.language, self.codec)))


def traits_of(track: Track) -> TrackTraits:
    return TrackTraits(track.stream_index, track.language, track.title, track.forced, track.default)


def menu_label(track: Track) -> str:
    """A track's label in the window, with its language by name and not by code."""
    language = language_name(track.language)
    if language.casefold() in track.title.casefold().split():
        language = ""
    return track._replace(language=language).label + ", forced" * track.forced


def has_decoder(track: Track) -> bool:
    return track.codec != "unknown"
