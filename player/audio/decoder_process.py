"""An `AudioDecoder` in a process of its own, for codecs with very short packets.

PyAV takes the GIL back several times a packet, and each time may wait for a whole draw. TrueHD has
1,200 packets a second, so beside a heavy picture a thread cannot decode it as fast as it plays.
"""

import pickle
from collections.abc import Iterator
from contextlib import suppress
from queue import SimpleQueue

from ..core.errors import HdrplayError
from ..core.worker import as_user_error
from ..sources.source import SourceInfo
from ..system.processes import become_child, run_until_one_ends, start_child
from .decoder import AudioDecoder
from .messages import Block

_SHORT_PACKET_CODECS = ("truehd", "mlp")
_HEARTBEAT_PACKETS = 1000
"""While it searches, the child answers this often, so that the player can give the search up."""


class DecoderProcess:
    """A proxy for the `AudioDecoder` in a child process. Serials tell stale answers apart."""

    def __init__(self, info: SourceInfo, stream_index: int) -> None:
        self.stream_index = stream_index
        self.damaged_at_seconds: float | None = None
        self._info, self._serial = info, 0
        self._process = start_child(__name__)
        self._send((info, stream_index))

    def blocks(self, start_seconds: float, speed: float) -> Iterator[Block | None]:
        assert self._process.stdout
        self._serial += 1
        self._send((self._serial, start_seconds, speed))
        while True:
            try:
                serial, answer, self.damaged_at_seconds = pickle.load(self._process.stdout)
            except (EOFError, pickle.UnpicklingError):
                raise HdrplayError(f"{self._info.name}: the sound's decoder stopped") from None
            if serial != self._serial:
                yield None
            elif isinstance(answer, StopIteration):
                return
            elif isinstance(answer, HdrplayError):
                raise answer
            else:
                yield answer

    def close(self) -> None:
        with suppress(OSError), self._process:
            self._process.kill()

    def _send(self, message: object) -> None:
        assert self._process.stdin
        with suppress(OSError):  # It has died, which the next read finds.
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()


def open_decoder(info: SourceInfo, stream_index: int) -> AudioDecoder | DecoderProcess:
    """The decoder that suits a track. A remote file's cache is in this process, so it stays."""
    codec = next(track.codec for track in info.audio_tracks if track.stream_index == stream_index)
    in_child = codec in _SHORT_PACKET_CODECS and info.remote is None
    return (DecoderProcess if in_child else AudioDecoder)(info, stream_index)


def _serve() -> None:
    """The child's main function."""
    from_player, to_player = become_child()
    info, stream_index = pickle.load(from_player)
    requests: SimpleQueue[tuple[int, float, float]] = SimpleQueue()
    decoder: AudioDecoder | None = None

    def listen() -> None:
        while True:
            requests.put(pickle.load(from_player))

    def reply(serial: int, answer: Block | Exception | None) -> None:
        pickle.dump((serial, answer, decoder and decoder.damaged_at_seconds), to_player)
        to_player.flush()

    def decode() -> None:
        nonlocal decoder
        while True:
            serial, start_seconds, speed = requests.get()
            try:
                decoder = decoder or AudioDecoder(info, stream_index)
                for number, block in enumerate(decoder.blocks(start_seconds, speed)):
                    if not requests.empty():
                        break
                    if block or number % _HEARTBEAT_PACKETS == 0:
                        reply(serial, block)
                reply(serial, StopIteration())
            except Exception as error:
                reply(serial, as_user_error(info.name, error))

    run_until_one_ends(decode, listen)


if __name__ == "__main__":
    _serve()
