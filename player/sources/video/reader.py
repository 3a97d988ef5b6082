"""Frame-exact seeking: the same pictures and times as decoding from the start would give."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import chain, dropwhile, islice, pairwise
from threading import Event
from typing import NamedTuple

from av import VideoFrame

from .clock import FrameTime
from .decoder import DecodedPicture, Packet, VideoDecoder
from .probe import choose_clock, packet_timestamp, read_first_packets

_TOLERANCE_SECONDS = 1e-6
"""Added to a seek's target, so that a time worked out as n / rate finds frame n."""
_MAX_TARGET_SECONDS = 1e9
_DECODE_ON_SECONDS = 1.0
"""A target this near is reached sooner by decoding on than from a key frame."""
_BOOKMARK_SPACING_SECONDS = 0.5
_MAX_LEADING_PICTURES = 32
_INTRA_REFRESH_KEY_FRAMES = 4
"""Key frames to read before intra refresh is clean: two sweeps, plus the decoder's read-ahead."""


class TimedPicture(NamedTuple):
    """A picture, its time on screen, and the neighbours that deinterlacing needs."""

    decoded: DecodedPicture
    time: FrameTime
    end_seconds: float
    before: VideoFrame | None
    """Kept only if the picture is interlaced."""
    after: VideoFrame | None

    @property
    def start_seconds(self) -> float:
        return self.time.seconds


class _Bookmark(NamedTuple):
    """A key frame that has been decoded, and so has a known time."""

    time: FrameTime
    packet_number: int
    pts: int


class Reader:
    """A position in a clip: `current` is the picture there, or None if nothing decodes.

    Where a picture's time follows from its timestamp, seeking uses the container's index. In raw
    streams and spliced files it follows from all that came before, so the reader
    `seeks_by_decoding` from the nearest bookmark.
    """

    def __init__(self, decoder: VideoDecoder, fps: float | None, stop: Event) -> None:
        """Take over `decoder`. `fps` replaces the timestamps, and `stop` ends a long seek."""
        self.decoder, self._stop = decoder, stop
        self.current: TimedPicture | None = None
        self._upcoming: Iterator[TimedPicture] = iter(())
        self._bookmarks: list[_Bookmark] = []
        self._key_packet_numbers: dict[int, int] = {}
        """The latest few, by pts."""
        self._origin_timestamp: int | None = None
        try:
            packets = read_first_packets(decoder)
            clock = choose_clock(decoder, packets)
            self.clock = clock.counting(fps) if fps else clock
            # The container can seek only by the first of a track's streams.
            changes_stream = decoder.stream.index in decoder.selection.continuation_streams
            self.seeks_by_decoding = self.clock.counts_frames or changes_stream
            self._first_packet_timestamp = next(
                (p.dts if decoder.has_only_dts else p.pts for p in packets if not p.is_discard),
                None,
            )
            self._play_from_start(chain(packets, decoder.packets()))
        except BaseException:
            decoder.close()
            raise

    @property
    def origin_seconds(self) -> float:
        """The container's time at the first picture."""
        # A picture timed by its dts is late by the decoder's delay; its packet is not.
        by_packet = self.clock.counts_frames or self.decoder.has_only_dts
        timestamp = self._first_packet_timestamp if by_packet else self._origin_timestamp
        return self.clock.seconds_between(0, timestamp or 0)

    def step(self) -> bool:
        """Move to the next picture. False at the end, or when stopped."""
        following = None if self._stop.is_set() else next(self._upcoming, None)
        if following is not None:
            self.current = following
        return following is not None

    def seek(self, seconds: float, duration_seconds: float | None) -> None:
        """Move to the picture on show at `seconds`, or to the last."""
        seconds = min(seconds, _MAX_TARGET_SECONDS)
        # The file's own time for a frame, as other programs print it, finds that frame too.
        if seconds == round((exact := self.clock.unrounded(seconds)) + _TOLERANCE_SECONDS, 3):
            seconds = exact
        seconds += _TOLERANCE_SECONDS
        if self.current is None:
            self.restart()  # The file could not be opened last time; it may be back.
        ahead = seconds - self.current.start_seconds if self.current else -1
        if self.seeks_by_decoding:
            self._seek_by_bookmark(seconds)
        elif not 0 <= ahead <= _DECODE_ON_SECONDS:
            self._seek_by_index(min(seconds, duration_seconds or seconds))
        while self.current and self.current.end_seconds <= seconds and self.step():
            pass

    def restart(self) -> None:
        """Open the file again at its first picture, which also finds what has been added to it."""
        self._play_from_start(self._reopen())

    def close(self) -> None:
        self._upcoming, self.current = iter(()), None
        self.decoder.close()

    def _reopen(self) -> Iterator[Packet]:
        """All the packets, from a new decoder: not every format can seek to its very first."""
        self.close()
        self.decoder = self.decoder.open_another(self.decoder.device)
        return self.decoder.packets()

    def _play_from_start(self, packets: Iterator[Packet]) -> None:
        pictures = self.decoder.decode(self._numbered(packets), mid_stream=False)
        first = list(islice(pictures, 1))
        self._origin_timestamp = first[0].timestamp if first else None
        self._play(chain(first, pictures), FrameTime(0.0, self._origin_timestamp), bookmark=True)

    def _play(
        self, pictures: Iterable[DecodedPicture], first_time: FrameTime, *, bookmark: bool
    ) -> None:
        """Make the first of `pictures` current. Only `_numbered` packets can be bookmarked."""
        self._upcoming = self._with_neighbors(self._with_times(pictures, first_time, bookmark))
        self.current = next(self._upcoming, None)

    def _seek_by_index(self, seconds: float) -> None:
        """Start at a key frame, further back each time, until one proves early enough."""
        origin, time_base = self._origin_timestamp, self.clock.time_base
        margin = 1.5 / self.clock.frame_rate
        while origin is not None and margin < seconds and not self._stop.is_set():
            self._upcoming, self.current = iter(()), None
            if not self.decoder.seek(origin + int((seconds - margin) / time_base)):
                break
            target, packets = origin + seconds / time_base, self.decoder.packets()
            key = next((p for p in packets if p.is_keyframe or (p.dts or origin) > target), None)
            if key is not None and (timestamp := packet_timestamp(key)) is not None:
                if timestamp <= origin:
                    break
                packets = chain([key], packets)
                if timestamp <= target and self._play_from_key(packets, timestamp, origin, seconds):
                    return
            margin = max(2 * margin, 0.5)
        self.restart()

    def _play_from_key(
        self, packets: Iterator[Packet], key_timestamp: int, origin: int, seconds: float
    ) -> bool:
        """Decode from a key frame until pictures are exact. False if that is after `seconds`."""
        keys_read = 0

        def counted(packet: Packet) -> Packet:
            nonlocal keys_read
            keys_read += packet.is_keyframe
            return packet

        # In an open GOP, the pictures shown before the key frame need the GOP before.
        pictures = dropwhile(
            lambda decoded: decoded.timestamp is None or decoded.timestamp < key_timestamp,
            self.decoder.decode(map(counted, packets), mid_stream=True),
        )
        first = next(pictures, None)
        if first is None or first.timestamp is None or first.timestamp <= origin:
            return False
        # The first picture is never shown: its time and its deinterlacing need the one before.
        first_seconds = self.clock.unrounded(self.clock.seconds_between(origin, first.timestamp))
        first_time = FrameTime(first_seconds, origin, repaired=True)
        self._play(chain([first], pictures), first_time, bookmark=False)
        # Intra refresh has no true key frames, and its first sweep can leave errors behind.
        keys_needed = 0 if first.picture.key_frame else _INTRA_REFRESH_KEY_FRAMES
        while self.current and (self.current.time.repaired or keys_read < keys_needed):
            if self.current.end_seconds > seconds or not self.step():
                return False
        return True

    def _seek_by_bookmark(self, seconds: float) -> None:
        """Go to the last bookmark before `seconds`, unless the reader is between the two."""
        # A bookmark's own picture is never shown, as in `_play_from_key`.
        latest = seconds - 2 / self.clock.frame_rate
        index = bisect_right(self._bookmarks, latest, key=lambda mark: mark.time.seconds)
        mark = self._bookmarks[index - 1] if index else None
        mark_seconds = mark.time.seconds if mark else 0.0
        if self.current and mark_seconds <= self.current.start_seconds <= seconds:
            return
        if mark is None or not self._play_from_bookmark(mark):
            self.restart()

    def _play_from_bookmark(self, mark: _Bookmark) -> bool:
        packets = islice(self._numbered(self._reopen()), mark.packet_number, None)
        pictures = self.decoder.decode(packets, mid_stream=True)
        for decoded in islice(pictures, _MAX_LEADING_PICTURES):
            if decoded.picture.pts == mark.pts:
                self._play(chain([decoded], pictures), mark.time, bookmark=True)
                return True
        return False

    def _numbered(self, packets: Iterable[Packet]) -> Iterator[Packet]:
        """A file's packets from its first, with each key packet's number noted for bookmarks."""
        numbers = self._key_packet_numbers
        for number, packet in enumerate(packets):
            if self.clock.counts_frames:
                packet.pts = number
            if packet.is_keyframe and packet.pts is not None:
                numbers[packet.pts] = number
                if len(numbers) > 2 * _MAX_LEADING_PICTURES:
                    del numbers[next(iter(numbers))]
            yield packet

    def _with_times(
        self, pictures: Iterable[DecodedPicture], time: FrameTime, bookmark: bool
    ) -> Iterator[tuple[DecodedPicture, FrameTime]]:
        for index, (decoded, following) in enumerate(pairwise(chain(pictures, [None]))):
            assert decoded is not None
            if index:
                next_timestamp = following.timestamp if following else None
                time = self.clock.advance(time, decoded.timestamp, next_timestamp)
            if time.anchor_seconds:  # A splice has been passed.
                self.seeks_by_decoding = True
            if self.seeks_by_decoding and bookmark:
                self._add_bookmark(decoded.picture, time)
            yield decoded, time

    def _add_bookmark(self, picture: VideoFrame, time: FrameTime) -> None:
        last_seconds = self._bookmarks[-1].time.seconds if self._bookmarks else 0.0
        is_due = time.seconds >= last_seconds + _BOOKMARK_SPACING_SECONDS and not time.repaired
        if is_due and picture.key_frame and (pts := picture.pts) in self._key_packet_numbers:
            assert pts is not None
            self._bookmarks.append(_Bookmark(time, self._key_packet_numbers[pts], pts))

    def _with_neighbors(
        self, timed: Iterable[tuple[DecodedPicture, FrameTime]]
    ) -> Iterator[TimedPicture]:
        before = None
        for entry, following in pairwise(chain(timed, [None])):
            assert entry is not None
            decoded, time = entry
            before = before if decoded.picture.interlaced_frame else None
            if following is None:
                end_seconds, after = time.seconds + self._last_duration(decoded.picture), None
            else:
                end_seconds, after = following[1].seconds, following[0].picture
            yield TimedPicture(decoded, time, end_seconds, before, after)
            before = decoded.picture

    def _last_duration(self, picture: VideoFrame) -> float:
        """Seconds that the last picture stays. A duration of one tick is often a placeholder."""
        clock = self.clock
        is_stated = picture.duration > 1 and not clock.counts_frames
        stated = clock.unrounded(clock.seconds_between(0, picture.duration)) if is_stated else 0
        return stated or 1 / clock.frame_rate
