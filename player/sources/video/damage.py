"""Noticing damage as a stream is decoded, much of which FFmpeg passes over without a word."""

from enum import IntEnum
from typing import Any, NamedTuple

MAX_PACKETS_HELD = 64
"""No decoder holds a picture back for longer."""
_MAX_FRAMING_BYTES = 128
"""What Matroska puts between two blocks, even at the start of a cluster."""
_JOIN_PACKETS = 2
"""FFmpeg flags the packet before the one in which a broadcast breaks off."""


class Sign(IntEnum):
    NONE = 0
    SKIPPED = 1
    """Some of the file was passed over, which may have held no picture."""
    BROKEN = 2


class Health(NamedTuple):
    """What is known when a picture comes out. A sign lasts up to the next key frame."""

    sign: Sign = Sign.NONE
    dropped: int = 0
    """Packets that were newly found to have given no picture."""


class _Sent(NamedTuple):
    number: int
    pts: int | None
    is_key: bool


class Audit:
    """Matches the pictures that leave a decoder with the packets that went in."""

    def __init__(self, *, cut: bool, broadcast: bool) -> None:
        """`cut` says that the packets may start anywhere, so that the first ones may fail."""
        self._cut, self._broadcast = cut, broadcast
        self._owed: list[_Sent] = []
        self._packets = self._pictures = 0
        self._sign, self._sign_at = Sign.NONE, 0
        self._key_pts: int | None = None
        self._break_at: int | None = None
        self._one_for_one = False

    def note(self, sign: Sign) -> None:
        self._sign, self._sign_at = max(self._sign, sign), self._packets

    def sent(self, packet: Any) -> None:
        self._packets += 1
        if packet.is_keyframe:
            self._key_pts = packet.pts
        if self._break_at is not None:
            is_past = self._packets == self._break_at + _JOIN_PACKETS
            # Joining two whole recordings makes a break too, but one that ends at a key frame.
            if is_past and not packet.is_keyframe:
                self.note(Sign.BROKEN)
            elif not is_past:
                self.note(Sign.SKIPPED)
            self._break_at = None if is_past else self._break_at
        if packet.is_corrupt and self._broadcast:
            self._break_at = self._break_at or self._packets
        elif packet.is_corrupt:
            self.note(Sign.BROKEN)
        # Pictures that lead a key frame are rightly left out after a cut.
        leads = None not in (packet.pts, self._key_pts) and packet.pts < self._key_pts
        if not (packet.is_discard or leads):
            self._owed.append(_Sent(self._packets, packet.pts, packet.is_keyframe))
            del self._owed[: -4 * MAX_PACKETS_HELD]

    def received(self, picture: Any, *, one_for_one: bool) -> Health:
        """`one_for_one` says that each packet of this codec holds a picture."""
        self._pictures += 1
        self._one_for_one = one_for_one
        own = next((sent for sent in self._owed if sent.pts == picture.pts), None)
        dropped = 0
        if own is not None:
            settling = self._cut and self._pictures <= 2
            oldest = own.number - (0 if own.is_key or settling else MAX_PACKETS_HELD)
            if one_for_one and not settling:
                dropped = sum(sent.number < oldest for sent in self._owed)
            self._owed = [sent for sent in self._owed if sent.number >= oldest and sent != own]
        if self._cut and self._pictures == 1:
            self._sign = Sign.NONE
        if picture.is_corrupt:
            self.note(Sign.BROKEN)
        health = Health(Sign.BROKEN if dropped else self._sign, dropped)
        if own is not None and own.is_key and own.number > self._sign_at:
            self._sign = Sign.NONE
        return health

    def finish(self) -> Health:
        """What came after the last picture."""
        dropped = len(self._owed) if self._one_for_one else 0
        return Health(Sign.BROKEN if dropped or self._break_at else self._sign, dropped)


class BlockTrail:
    """Some readers skip to the next good block in silence, which shows only in the positions."""

    def __init__(self) -> None:
        self._position: int | None = None
        self._end = 0

    def skips_to(self, packet: Any) -> bool:
        if packet.pos is None:
            return False
        skipped = self._position is not None and packet.pos > self._end + _MAX_FRAMING_BYTES
        if packet.pos != self._position:  # Laced packets share a block.
            self._position = self._end = packet.pos
        self._end += packet.size + sum(extra.data_size for extra in packet.iter_sidedata())
        return skipped
