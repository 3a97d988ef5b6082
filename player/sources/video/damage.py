"""Detection of damage while decoding, and a log of the frames that it cost.

FFmpeg passes over much damage in silence, so it is inferred: from packets that give no picture,
and from bytes that the demuxer skipped.
"""

from collections import deque
from enum import IntEnum
from typing import Any, NamedTuple

from ..source import Loss
from .clock import Clock

_MAX_DECODER_DELAY = 64
"""No decoder holds a picture back for more packets than this."""
_MAX_FRAMING_BYTES = 128
"""What Matroska puts between two blocks, even at the start of a cluster."""
_DISCONTINUITY_PACKETS = 2
"""FFmpeg flags a break in MPEG-TS this many packets before the first one after it."""


class DamageLevel(IntEnum):
    NONE = 0
    SKIPPED = 1
    """Some of the file was passed over, which may have held no picture."""
    BROKEN = 2
    """Pictures may look wrong."""


class StreamDamage(NamedTuple):
    """The state of the stream as one picture leaves the decoder."""

    level: DamageLevel = DamageLevel.NONE
    """It lasts up to the next key frame."""
    dropped_packets: int = 0
    """Packets that were newly found to have given no picture."""


class _PendingPacket(NamedTuple):
    number: int
    pts: int | None
    is_key: bool


class PacketTracker:
    """Bookkeeping that matches the pictures out of a decoder with the packets that went in."""

    def __init__(self, *, mid_stream: bool, broadcast: bool) -> None:
        """With `mid_stream`, the first packets may lack their references, which is no damage."""
        self._mid_stream, self._broadcast = mid_stream, broadcast
        self._pending: list[_PendingPacket] = []
        self._packet_count = self._picture_count = 0
        self._level, self._damaged_packet = DamageLevel.NONE, 0
        self._key_pts: int | None = None
        self._discontinuity_packet: int | None = None
        self._one_picture_per_packet = False

    def report(self, level: DamageLevel) -> None:
        """Mark damage at the latest packet."""
        self._level, self._damaged_packet = max(self._level, level), self._packet_count

    def add_packet(self, packet: Any) -> None:
        self._packet_count += 1
        if packet.is_keyframe:
            self._key_pts = packet.pts
        if self._discontinuity_packet is not None:
            self._follow_discontinuity(self._discontinuity_packet, packet)
        if packet.is_corrupt and self._broadcast:
            self._discontinuity_packet = self._discontinuity_packet or self._packet_count
        elif packet.is_corrupt:
            self.report(DamageLevel.BROKEN)
        # After a seek or a cut, an open GOP's leading pictures are rightly left out.
        is_leading = None not in (packet.pts, self._key_pts) and packet.pts < self._key_pts
        if not (packet.is_discard or is_leading):
            self._pending.append(_PendingPacket(self._packet_count, packet.pts, packet.is_keyframe))
            del self._pending[: -4 * _MAX_DECODER_DELAY]

    def add_picture(self, picture: Any, *, one_picture_per_packet: bool) -> StreamDamage:
        """The damage so far. Packets count as dropped only with `one_picture_per_packet`."""
        self._picture_count += 1
        self._one_picture_per_packet = one_picture_per_packet
        own = next((packet for packet in self._pending if packet.pts == picture.pts), None)
        dropped = 0
        if own is not None:
            starting = self._mid_stream and self._picture_count <= 2
            oldest = own.number - (0 if own.is_key or starting else _MAX_DECODER_DELAY)
            if one_picture_per_packet and not starting:
                dropped = sum(packet.number < oldest for packet in self._pending)
            self._pending = [p for p in self._pending if p.number >= oldest and p != own]
        if self._mid_stream and self._picture_count == 1:
            self._level = DamageLevel.NONE
        if picture.is_corrupt:
            self.report(DamageLevel.BROKEN)
        damage = StreamDamage(DamageLevel.BROKEN if dropped else self._level, dropped)
        if own is not None and own.is_key and own.number > self._damaged_packet:
            self._level = DamageLevel.NONE
        return damage

    def finish(self) -> StreamDamage:
        """The damage after the last picture."""
        dropped = len(self._pending) if self._one_picture_per_packet else 0
        is_broken = dropped or self._discontinuity_packet
        return StreamDamage(DamageLevel.BROKEN if is_broken else self._level, dropped)

    def _follow_discontinuity(self, flagged_packet: int, packet: Any) -> None:
        """Tell a splice of two whole recordings, which resumes at a key frame, from a loss."""
        if self._packet_count < flagged_packet + _DISCONTINUITY_PACKETS:
            self.report(DamageLevel.SKIPPED)
            return
        self._discontinuity_packet = None
        if not packet.is_keyframe:
            self.report(DamageLevel.BROKEN)


class ResyncDetector:
    """A watch on packet positions, for demuxers that skip to the next good block in silence."""

    def __init__(self) -> None:
        self._block_start: int | None = None
        self._block_end = 0

    def skipped_before(self, packet: Any) -> bool:
        """Whether bytes were passed over. Give it every packet of every stream, in order."""
        if packet.pos is None:
            return False
        is_first = self._block_start is None
        skipped = not is_first and packet.pos > self._block_end + _MAX_FRAMING_BYTES
        if packet.pos != self._block_start:  # Laced packets share a block.
            self._block_start = self._block_end = packet.pos
        self._block_end += packet.size + sum(extra.data_size for extra in packet.iter_sidedata())
        return skipped


class LossLog:
    """The losses met so far. Reading a stretch again does not count it twice.

    A gap in the timestamps may be only a variable frame rate, so it counts as a loss only when
    other damage shows soon after it.
    """

    def __init__(self) -> None:
        self._losses: dict[tuple[float, bool], Loss] = {}
        self._recent_gaps: deque[Loss | None] = deque(maxlen=2 * _MAX_DECODER_DELAY)
        """For each of the latest pictures, the gap after it."""
        self._broken_since: float | None = None

    @property
    def losses(self) -> tuple[Loss, ...]:
        return tuple(sorted(self._losses.copy().values()))  # Another thread may be adding.

    def after_seek(self) -> None:
        self._recent_gaps.clear()
        self._broken_since = None

    def add(self, loss: Loss) -> None:
        self._losses[loss.start_seconds, loss.frames > 0] = loss

    def add_picture(
        self, start: float, end: float, damage: StreamDamage, clock: Clock, *, is_key: bool
    ) -> None:
        """Account for the picture that is on show from `start` to `end`, in seconds."""
        (level, dropped), rate = damage, clock.frame_rate
        if dropped and (clock.counts_frames or start == 0):
            # These leave no gap, since time is counted from the pictures that are there.
            self.add(Loss(start, start + dropped / rate, dropped))
        if level:
            for gap in filter(None, self._recent_gaps):
                self.add(gap)
        if level or is_key:
            self._recent_gaps.clear()
        if level is not DamageLevel.BROKEN:
            self._broken_since = None
        else:
            self._broken_since = start if self._broken_since is None else self._broken_since
            self.add(Loss(self._broken_since, end, 0))
        missing = round((end - start) * rate) - 1
        self._recent_gaps.append(Loss(start + 1 / rate, end, missing) if missing > 0 else None)
