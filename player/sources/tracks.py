"""What choosing a track needs to know of it."""

from ..core.languages import language_name
from ..core.track_choice import TrackTraits
from .source import Track


def traits_of(track: Track) -> TrackTraits:
    return TrackTraits(track.stream_index, track.language, track.title, track.forced, track.default)


def menu_label(track: Track) -> str:
    """The window names a language. The command line gives its code, which is what it takes."""
    language = language_name(track.language)
    if language.casefold() in track.title.casefold().split():
        language = ""
    return track._replace(language=language).label + ", forced" * track.forced


def has_decoder(track: Track) -> bool:
    return track.codec != "unknown"
