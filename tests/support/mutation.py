"""Damage of the kinds that files come to, and the bounds that reading them must keep to."""

import time
import tracemalloc
from contextlib import contextmanager
from unittest.mock import patch

from hypothesis import strategies as st

_MAX_PIXELS = 1 << 18
_MAX_BYTES = 64 << 20
_MAX_CPU_SECONDS = 10

_PLACES = st.integers(0, 700) | st.integers(0, 1 << 16)
_EXTREMES = [b"\xff" * 4, b"\xff\xff\xff\x7f", b"\x7f\xff\xff\xff", bytes(4), bytes(300)]
_TYPED = [b"-", b",", b'"', b"\n", b"nan", b"1e999", b"9" * 30, b"9" * 5000, "²٣".encode()]
_NEW = st.binary(min_size=1, max_size=4) | st.sampled_from(_EXTREMES + _TYPED)
_IN_PLACE = st.tuples(_PLACES, st.none(), _NEW)
_SHIFTING = st.tuples(_PLACES, st.sampled_from([0, 1, 7, 1 << 20]), st.just(b"") | _NEW)

edits = st.lists(_IN_PLACE | _SHIFTING, max_size=4)
"""Each is a place, the number of bytes taken out there (None to overwrite), and those put in."""


def edited(data, changes):
    data = bytearray(data)
    for at, removed, added in changes:
        at %= len(data) or 1
        data[at : at + (len(added) if removed is None else removed)] = added
    return bytes(data)


@contextmanager
def bounded():
    """With the size limit lowered, any large allocation is one that was not checked against it."""
    started = time.process_time()
    tracemalloc.start()
    try:
        with patch("hdrplay.core.frame.MAX_PIXELS", _MAX_PIXELS):
            yield
        assert tracemalloc.get_traced_memory()[1] < _MAX_BYTES
    finally:
        tracemalloc.stop()
    assert time.process_time() - started < _MAX_CPU_SECONDS
