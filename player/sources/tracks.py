"""What choosing a track needs to know of it."""

from ..core.track_choice import TrackTraits
from .source import Track


def traits_of(track: Track) -> TrackTraits:
    return TrackTraits(track.stream_index, track.language, track.title, track.forced, track.default)


def has_decoder(track: Track) -> bool:
    return track.codec != "unknown"
