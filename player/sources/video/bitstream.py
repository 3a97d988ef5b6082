"""Recognition of a packet's codec and sequence header from its first bytes.

A broadcast may change codec at any time, and FFmpeg names only the last one that it met.
"""

import re
from typing import Any, NamedTuple

_HEAD_BYTES = 4096
_START_CODE = b"\0\0\1"
_AUDIO_CODECS = ("aac", "aac_latm", "ac3", "eac3", "mp2", "mp3")
_AC3_SYNC, _LATM_SYNC, _MPEG_AUDIO_SYNC, _ADTS_SYNC = 0x0B77, 0x56E0, 0xFFE0, 0xFFF0
_CODECS_BY_MPEG_LAYER_BITS = {0: "aac", 1: "mp3", 2: "mp2"}
_LAST_AC3_VERSION = 10
_AAC_RATES = (96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000)
_CODECS_BY_FIRST_UNIT = {b"\x09": "h264", b"\x46": "hevc", b"\xb3": "mpeg2video"}
"""One codec's units can pass for another's, but not the one that opens an access unit."""
# What follows the start code of a sequence header (SPS), and of an IDR picture or a closed GOP.
_VIDEO_UNITS = {
    "hevc": (rb"\x42\x01", rb"[\x20\x22\x24\x26\x28]\x01"),
    "h264": (rb"[\x27\x47\x67]", rb"[\x25\x45\x65]"),
    "mpeg2video": (rb"\xb3", rb"\xb8...[\x40\xc0]"),
}


class SequenceStart(NamedTuple):
    """A key packet that carries a sequence header."""

    codec: str
    header: bytes
    is_closed: bool
    """No picture after it depends on one before it."""


def audio_codec(packet: Any, stated: str) -> str:
    """The codec's canonical name by the packet's sync word, or else the `stated` one."""
    head = bytes(memoryview(packet)[:6])
    if stated not in _AUDIO_CODECS or len(head) < 6:
        return stated
    sync = int.from_bytes(head[:2])
    if sync == _AC3_SYNC:
        # E-AC-3 may be built on an AC-3 core.
        return "eac3" if head[5] >> 3 > _LAST_AC3_VERSION or stated == "eac3" else "ac3"
    if sync & 0xFFE0 == _LATM_SYNC:
        return "aac_latm"
    if sync & 0xFFE0 == _MPEG_AUDIO_SYNC:
        return _CODECS_BY_MPEG_LAYER_BITS.get(sync >> 1 & 3, stated)
    return stated


def adts_seconds(packet: Any) -> float | None:
    """The duration of a packet of AAC in ADTS framing. None for any other packet."""
    head = bytes(memoryview(packet)[:7])
    if len(head) < 7 or int.from_bytes(head[:2]) & 0xFFF6 != _ADTS_SYNC:
        return None
    rate_index, blocks = head[2] >> 2 & 15, 1 + (head[6] & 3)
    return 1024 * blocks / _AAC_RATES[rate_index] if rate_index < len(_AAC_RATES) else None


def sequence_start(packet: Any, stated: str) -> SequenceStart | None:
    """The sequence header in a key packet, if it has one. `stated` is the stream's codec."""
    if stated not in _VIDEO_UNITS:
        return None
    head = bytes(memoryview(packet)[:_HEAD_BYTES])
    codec = _CODECS_BY_FIRST_UNIT.get(head.partition(_START_CODE)[2][:1], stated)
    header_unit, closed_unit = _VIDEO_UNITS[codec]
    match = re.search(_START_CODE + header_unit, head)
    if not match or (end := head.find(_START_CODE, match.end())) < 0:
        return None
    is_closed = bool(re.search(_START_CODE + closed_unit, head, re.DOTALL))
    return SequenceStart(codec, head[match.end() : end].rstrip(b"\0"), is_closed)
