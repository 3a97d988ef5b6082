"""A second look into a video file, for one sound or subtitle stream."""

from av.container import InputContainer
from av.stream import Discard, Stream

from ...core.errors import HdrplayError
from ..location import Location, Remote
from .container import open_container


def open_for_stream(path: Location, stream_index: int) -> tuple[InputContainer, Stream]:
    if isinstance(path, Remote) and (text := path.open_text(stream_index)):
        return text, text.streams[0]
    container = open_container(path)
    stream = container.streams[stream_index]
    if stream.codec_context is None:
        container.close()
        raise HdrplayError(f"{path}: there is no decoder for track {stream_index}; choose another")
    for other in container.streams:
        if other.index != stream_index:
            # Seeks go by the picture's key frames, which is what containers index.
            other.discard = Discard.nonkey if other.type == "video" else Discard.all
    return container, stream
