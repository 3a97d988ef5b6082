"""A stream to PulseAudio or PipeWire.

miniaudio could open one, but gives the server a buffer of a few milliseconds and never asks for
the latency. The server knows that all the way to the speaker, Bluetooth's included.
"""

import ctypes
import threading
from ctypes import c_char_p, c_int, c_size_t, c_uint8, c_uint32, c_uint64, c_void_p
from functools import cache

from ..messages import CHANNELS, SAMPLE_RATE
from .stream import Pull

_BUFFER_SAMPLES = 70 * SAMPLE_RATE // 1000
"""The server's buffer and the card's together: how long a pause takes to be heard."""
_PERIOD_SAMPLES = 10 * SAMPLE_RATE // 1000
_SAMPLE_BYTES = 4 * CHANNELS
_PA_STREAM_PLAYBACK, _PA_SAMPLE_FLOAT32LE = 1, 5
_SERVER_CHOOSES, _NO_LATENCY = 2**32 - 1, 2**64 - 1


class _SampleSpec(ctypes.Structure):
    _fields_ = (("format", c_int), ("rate", c_uint32), ("channels", c_uint8))


class _BufferAttr(ctypes.Structure):
    _fields_ = tuple(
        (name, c_uint32) for name in ("maxlength", "tlength", "prebuf", "minreq", "fragsize")
    )


@cache
def _library() -> ctypes.CDLL:
    library = ctypes.CDLL("libpulse-simple.so.0")
    library.pa_simple_new.argtypes = [c_char_p, c_char_p, c_int, *[c_char_p] * 2, *[c_void_p] * 4]
    library.pa_simple_new.restype = c_void_p
    library.pa_simple_get_latency.argtypes = [c_void_p, c_void_p]
    library.pa_simple_get_latency.restype = c_uint64
    library.pa_simple_write.argtypes = [c_void_p, c_char_p, c_size_t, c_void_p]
    library.pa_simple_free.argtypes = [c_void_p]
    return library


class PulseStream:
    """An `OutputStream` through libpulse-simple, whose writes block."""

    def __init__(self, sink: bytes | None, pull: Pull) -> None:
        spec = _SampleSpec(_PA_SAMPLE_FLOAT32LE, SAMPLE_RATE, CHANNELS)
        buffer = _BufferAttr(*[_SERVER_CHOOSES] * 5)
        buffer.tlength = _BUFFER_SAMPLES * _SAMPLE_BYTES
        buffer.minreq = _PERIOD_SAMPLES * _SAMPLE_BYTES
        stream = _library().pa_simple_new(
            None,
            b"hdrplay",
            _PA_STREAM_PLAYBACK,
            sink,
            b"Playback",
            ctypes.byref(spec),
            None,
            ctypes.byref(buffer),
            None,
        )
        if not stream:
            raise OSError("PulseAudio gives no stream")
        self._pull: Pull | None = pull
        self._thread = threading.Thread(target=self._feed, args=(stream,), daemon=True)
        self._thread.start()

    @property
    def failed(self) -> bool:
        return not self._thread.is_alive()

    def close(self) -> None:
        """Ask the thread to free the stream. It may be blocked on a suspended sink."""
        self._pull = None

    def _feed(self, stream: int) -> None:
        library = _library()
        while True:
            microseconds, pull = library.pa_simple_get_latency(stream, None), self._pull
            if pull is None or microseconds == _NO_LATENCY:
                break
            data = pull(_PERIOD_SAMPLES, microseconds / 1e6).astype("<f4").tobytes()
            if library.pa_simple_write(stream, data, len(data), None) < 0:
                break
        library.pa_simple_free(stream)
