"""What a broadcast's packet holds, by its first bytes.

A broadcast may change codec at any time, and FFmpeg names only the last one that it met.
"""

import re
from typing import Any, NamedTuple

_HEAD_BYTES = 4096
_UNIT = b"\0\0\1"
_AUDIO_CODECS = ("aac", "aac_latm", "ac3", "eac3", "mp2", "mp3")
_AAC_RATES = (96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000)
_LAST_AC3_VERSION = 10
# For each codec, its sequence header and the pictures that need none before them.
_VIDEO_UNITS = {
    "hevc": (rb"\x42\x01", rb"[\x20\x22\x24\x26\x28]\x01"),
    "h264": (rb"[\x27\x47\x67]", rb"[\x25\x45\x65]"),
    "mpeg2video": (rb"\xb3", rb"\xb8...[\x40\xc0]"),
}


class SequenceStart(NamedTuple):
    codec: str
    header: bytes
    is_closed: bool
    """No picture after it depends on one before it."""


def audio_codec(packet: Any, stated: str) -> str:
    """The codec's canonical name. `stated` stands where the packet does not show another."""
    head = bytes(memoryview(packet)[:6])
    if stated not in _AUDIO_CODECS or len(head) < 6:
        return stated
    sync = int.from_bytes(head[:2])
    if sync == 0x0B77:
        # E-AC-3 may be built on an AC-3 core.
        return "eac3" if head[5] >> 3 > _LAST_AC3_VERSION or stated == "eac3" else "ac3"
    if sync & 0xFFE0 == 0x56E0:
        return "aac_latm"
    if sync & 0xFFE0 == 0xFFE0:
        return {0: "aac", 1: "mp3", 2: "mp2"}.get(sync >> 1 & 3, stated)
    return stated


def adts_seconds(packet: Any) -> float | None:
    """How long a packet of AAC lasts. None for any other."""
    head = bytes(memoryview(packet)[:7])
    if len(head) < 7 or int.from_bytes(head[:2]) & 0xFFF6 != 0xFFF0:
        return None
    rate = head[2] >> 2 & 15
    return 1024 * (1 + (head[6] & 3)) / _AAC_RATES[rate] if rate < len(_AAC_RATES) else None


def sequence_start(packet: Any, stated: str) -> SequenceStart | None:
    """The sequence header in a key packet, if it has one."""
    if stated not in _VIDEO_UNITS:
        return None
    head = bytes(memoryview(packet)[:_HEAD_BYTES])
    # One codec's units can pass for another's, but not the unit that a picture opens with.
    first = head.partition(_UNIT)[2][:2]
    codec = {b"\x09": "h264", b"\x46": "hevc", b"\xb3": "mpeg2video"}.get(first[:1], stated)
    header, closed = _VIDEO_UNITS[codec]
    if match := re.search(_UNIT + header + b"(.*?)\0*" + _UNIT, head, re.DOTALL):
        return SequenceStart(codec, match[1], bool(re.search(_UNIT + closed, head, re.DOTALL)))
    return None
