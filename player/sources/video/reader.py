"""Timed pictures from any point in a file, the same as decoding from its start would give."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import chain, dropwhile, islice, pairwise
from threading import Event
from typing import NamedTuple

from av import VideoFrame

from ..location import Location
from ..options import SourceOptions
from .clock import Clock, Tick
from .decoder import Decoded, Packet, VideoDecoder
from .hardware import Device
from .probe import choose_clock, packet_stamp, read_head
from .tracks import Selection

_TOLERANCE_SECONDS = 1e-6
"""So that a time worked out as n / rate finds frame n."""
_DECODE_ON_SECONDS = 1.0
"""A target this near is reached sooner by decoding on than from a key frame."""
_BOOKMARK_SPACING_SECONDS = 0.5
_MAX_LEADING_PICTURES = 32
_REFRESH_KEYS = 4
"""So that two whole waves have passed, although the decoder reads ahead."""


class TimedPicture(NamedTuple):
    """A picture and its time on screen."""

    decoded: Decoded
    tick: Tick
    end_seconds: float
    before: VideoFrame | None
    """Kept only if the picture is interlaced."""
    after: VideoFrame | None


class _Bookmark(NamedTuple):
    """A key frame that has been played, and so has a known time."""

    tick: Tick
    packet_number: int
    pts: int


_Timed = tuple[Decoded, Tick]


class Reader:
    """Holds a place in the clip: `current` is the picture there, or None if nothing decodes.

    Where a picture's time follows from its timestamp, seeking uses the container's index. In raw
    streams and spliced files it follows from all that came before, so seeking replays the clip
    from the nearest bookmark.
    """

    def __init__(
        self, path: Location, options: SourceOptions, stop: Event, hardware: Device | None = None
    ) -> None:
        self._path, self._stop, self._hardware = path, stop, hardware
        self._bookmarks: list[_Bookmark] = []
        self._key_packets: dict[int, int] = {}
        self._rest: Iterator[TimedPicture] = iter(())
        self.current: TimedPicture | None = None
        self.decoder = VideoDecoder(path, options, hardware)
        self.selection: Selection = self.decoder.selection
        try:
            head = read_head(self.decoder)
            self.file_clock = choose_clock(self.decoder, head)
            fps = options.fps
            self.clock: Clock = self.file_clock.counting(fps) if fps else self.file_clock
            # The container can seek only by the first of a track's streams.
            moves = self.decoder.stream.index in self.selection.continuation_streams
            self.replays = self.clock.counts_frames or moves
            stamps = (
                p.dts if self.decoder.stamped_by_dts else p.pts for p in head if not p.is_discard
            )
            self._head_stamp = next(stamps, None)
            self._origin_stamp: int | None = None
            self._play_from_start(chain(head, self.decoder.packets()))
        except BaseException:
            self.decoder.close()
            raise

    @property
    def origin_seconds(self) -> float:
        """The container's time at the first picture."""
        # A picture stamped by decoding time is late by the decoder's delay; its packet is not.
        by_packet = self.clock.counts_frames or self.decoder.stamped_by_dts
        stamp = self._head_stamp if by_packet else self._origin_stamp
        return self.clock.seconds_between(0, stamp or 0)

    def step(self) -> bool:
        """Move to the next picture, if there is one."""
        shown = None if self._stop.is_set() else next(self._rest, None)
        if shown is not None:
            self.current = shown
        return shown is not None

    def seek(self, seconds: float, duration_seconds: float | None) -> None:
        """Move to the picture on show at `seconds`, or to the last."""
        seconds += _TOLERANCE_SECONDS
        if self.current is None:
            # The file could not be opened again last time; it may be back.
            self.start_again()
        ahead = seconds - self.current.tick.seconds if self.current else -1
        if self.replays:
            self._replay_towards(seconds, may_go_on=ahead >= 0)
        elif not 0 <= ahead <= _DECODE_ON_SECONDS:
            self._jump_towards(min(seconds, duration_seconds or seconds, 1e9))
        while self.current and self.current.end_seconds <= seconds and self.step():
            pass

    def start_again(self) -> None:
        """Open the file anew, to see what has been added to it."""
        self._play_from_start(self._reopen())

    def close(self) -> None:
        self._rest, self.current = iter(()), None
        self.decoder.close()

    def _reopen(self) -> Iterator[Packet]:
        """Not every format can seek to its very first packet."""
        self.close()
        self.decoder = VideoDecoder(self._path, self.selection, self._hardware)
        return self.decoder.packets()

    def _play(self, pictures: Iterable[Decoded], first: Tick, *, from_start: bool) -> None:
        self._rest = self._shown(self._timed(pictures, first, from_start))
        self.current = next(self._rest, None)

    def _play_from_start(self, packets: Iterator[Packet]) -> None:
        pictures = self.decoder.decode(self._numbered(packets), cut=False)
        first = list(islice(pictures, 1))
        self._origin_stamp = first[0].stamp if first else None
        self._play(chain(first, pictures), Tick(0.0, self._origin_stamp), from_start=True)

    def _jump_towards(self, seconds: float) -> None:
        """Start at a key frame, further back each time, until one proves early enough."""
        origin = self._origin_stamp
        landed: bool | None = False
        margin = 1.5 / self.clock.frame_rate
        while origin is not None and margin < seconds and not (landed or self._stop.is_set()):
            self._rest, self.current = iter(()), None
            if not self.decoder.seek(origin + int((seconds - margin) / self.clock.time_base)):
                break
            landed = self._land(origin, seconds)
            if landed is None:
                break
            margin = max(2 * margin, 0.5)
        if not landed:
            self.start_again()

    def _land(self, origin: int, seconds: float) -> bool | None:
        """Decode from the next key frame, and say if that is in time. None if it is the first."""
        limit = origin + seconds / self.clock.time_base
        packets = self.decoder.packets()
        key = next((p for p in packets if p.is_keyframe or (p.dts or origin) > limit), None)
        if key is None or (key_stamp := packet_stamp(key)) is None or key_stamp > limit:
            return False
        if key_stamp <= origin:
            return None
        keys_read = 0

        def counted(packet: Packet) -> Packet:
            nonlocal keys_read
            keys_read += packet.is_keyframe
            return packet

        # In an open group of pictures, those shown before the key frame need the group before.
        pictures = dropwhile(
            lambda decoded: decoded.stamp is None or decoded.stamp < key_stamp,
            self.decoder.decode(map(counted, chain([key], packets)), cut=True),
        )
        first = next(pictures, None)
        if first is None or first.stamp is None or first.stamp <= origin:
            return False
        # The first picture's time may be a repaired one, and deinterlacing it needs the one before.
        tick = Tick(self.clock.seconds_between(origin, first.stamp), origin, repaired=True)
        self._play(chain([first], pictures), tick, from_start=False)
        # Intra refresh has no true key frames, and its first wave can leave errors behind.
        keys_needed = 0 if first.picture.key_frame else _REFRESH_KEYS
        while self.current and (self.current.tick.repaired or keys_read < keys_needed):
            if self.current.end_seconds > seconds or not self.step():
                return False
        return True

    def _replay_towards(self, seconds: float, *, may_go_on: bool) -> None:
        # Stop short by two pictures, for the same reason as in `_land`.
        early = seconds - 2 / self.clock.frame_rate
        index = bisect_right(self._bookmarks, early, key=lambda mark: mark.tick.seconds)
        mark = self._bookmarks[index - 1] if index else None
        reachable = mark.tick.seconds if mark else 0.0
        if may_go_on and self.current and self.current.tick.seconds >= reachable:
            return
        if mark is None or not self._resume(mark):
            self.start_again()

    def _resume(self, mark: _Bookmark) -> bool:
        packets = islice(self._numbered(self._reopen()), mark.packet_number, None)
        pictures = self.decoder.decode(packets, cut=True)
        for decoded in islice(pictures, _MAX_LEADING_PICTURES):
            if decoded.picture.pts == mark.pts:
                self._play(chain([decoded], pictures), mark.tick, from_start=True)
                return True
        return False

    def _numbered(self, packets: Iterable[Packet]) -> Iterator[Packet]:
        """Note each key packet's number under its pts, by which its picture will be known."""
        for number, packet in enumerate(packets):
            if self.clock.counts_frames:
                packet.pts = number
            if packet.is_keyframe and packet.pts is not None:
                self._key_packets[packet.pts] = number
                if len(self._key_packets) > 2 * _MAX_LEADING_PICTURES:
                    del self._key_packets[next(iter(self._key_packets))]
            yield packet

    def _timed(self, pictures: Iterable[Decoded], tick: Tick, from_start: bool) -> Iterator[_Timed]:
        for index, (decoded, following) in enumerate(pairwise(chain(pictures, [None]))):
            assert decoded is not None
            if index:
                tick = self.clock.advance(tick, decoded.stamp, following and following.stamp)
            if tick.anchor_seconds:
                self.replays = True
            if self.replays and from_start:
                self._bookmark(decoded.picture, tick)
            yield decoded, tick

    def _bookmark(self, picture: VideoFrame, tick: Tick) -> None:
        last = self._bookmarks[-1].tick.seconds if self._bookmarks else 0.0
        due = tick.seconds >= last + _BOOKMARK_SPACING_SECONDS and not tick.repaired
        if due and picture.key_frame and picture.pts in self._key_packets:
            assert picture.pts is not None
            self._bookmarks.append(_Bookmark(tick, self._key_packets[picture.pts], picture.pts))

    def _shown(self, timed: Iterable[_Timed]) -> Iterator[TimedPicture]:
        before = None
        for entry, following in pairwise(chain(timed, [None])):
            assert entry is not None
            decoded, tick = entry
            before = before if decoded.picture.interlaced_frame else None
            if following is None:
                yield TimedPicture(
                    decoded, tick, tick.seconds + self._last_span(decoded), before, None
                )
            else:
                yield TimedPicture(
                    decoded, tick, following[1].seconds, before, following[0].picture
                )
            before = decoded.picture

    def _last_span(self, decoded: Decoded) -> float:
        """How long the last picture stays. A duration of one tick is often a placeholder."""
        if self.clock.counts_frames or decoded.picture.duration <= 1:
            return 1 / self.clock.frame_rate
        return self.clock.seconds_between(0, decoded.picture.duration)
