"""A video file as a `FrameSource`."""

import logging
import time
from collections.abc import Generator, Iterable
from contextlib import closing, suppress
from dataclasses import replace
from threading import Event

from ...core.errors import HdrplayError
from ...core.frame import MAX_PIXELS, Orientation, RawFrame
from ...core.text import printable
from ...workarounds.pyav import read_side_data
from ..location import GrowingFile, Interrupted, Location, Remote
from ..options import SourceOptions
from ..source import FrameSource, Kind, Loss, SourceInfo, describe_losses
from . import describe, length, probe
from .color import Guess
from .damage import Sign
from .decoder import HardwareError, VideoDecoder
from .hardware import Device, find_device
from .interpreter import Interpreter
from .ledger import Ledger
from .reader import Reader, TimedPicture
from .side_data import mastering_display, orientation

_log = logging.getLogger(__name__)

_SOFTWARE = "software"
_REFUSALS = (HardwareError, HdrplayError, RuntimeError)
"""PyAV raises RuntimeError when a device takes none of the streams."""
_DAMAGE_WATCH_SECONDS = 3.0
"""A viewer is told of damage this long after it starts, when its size is likely to be known."""
_LIVE_EDGE_SECONDS = 2.0
_REFRESH_SECONDS = 1.0
_REFRESH_SHARE = 0.05
"""Of the time, the most that measuring a growing file may take."""


class VideoSource(FrameSource):
    def __init__(self, path: Location, options: SourceOptions) -> None:
        self._path, self._options = path, options
        self._remote = path if isinstance(path, Remote) else None
        self._stop = Event()
        self._told_of_damage, self._closed = options.strict, False
        self._told: set[str] = set()
        self._ledger = Ledger()
        self._growth = GrowingFile(path)
        self._opened_size = self._measured_size = self._growth.size()
        self._refresh_at = 0.0
        device = self._find_device()
        self._reader, self._device = self._open(device)
        try:
            first = self._first()
            self._interpreter = Interpreter(path, options, self._reader.decoder, first)
            self.info = self._describe(first)
            if device and device.decoder:
                self._hand_over(device, first)
        except BaseException:
            self._reader.close()
            raise
        self._tell(self.info.warnings)

    def frames(self, start_seconds: float = 0.0) -> Generator[RawFrame, None, None]:
        self._stop.clear()
        if self._remote:
            self._remote.resume()
        seconds = max(start_seconds, 0.0)
        shown_until = -1.0
        try:
            while not self._closed:
                try:
                    for shown in self._pictures(seconds):
                        if shown.tick.seconds > shown_until:
                            shown_until = seconds = shown.tick.seconds
                            yield self._read(shown)
                    if not self._has_more():
                        return
                except HardwareError:
                    self._fall_back_to_software()
        except (Interrupted, HdrplayError) as error:
            self._reader.close()  # It broke off midway; the next seek opens it again.
            if not isinstance(error, Interrupted):
                raise
        finally:
            self._tell_of_damage()

    @property
    def losses(self) -> tuple[Loss, ...]:
        return self._ledger.losses

    def refresh(self) -> None:
        if (size := self._growth.size()) == self._measured_size:
            return
        began, self._measured_size = time.monotonic(), size
        # If it cannot be opened just now, the old length will do.
        with suppress(HdrplayError), closing(self._look()) as decoder:
            seconds, frames = self._measure(decoder, self.info.origin_seconds)
            self.info = replace(self.info, duration_seconds=seconds, frame_count=frames)
        self._refresh_at = began + max(
            _REFRESH_SECONDS, (time.monotonic() - began) / _REFRESH_SHARE
        )

    def shortcut_before(self, seconds: float) -> float | None:
        """Just after the last key frame before `seconds`, where a late decoder can skip to."""
        if self._reader.replays:
            return None
        origin_seconds = self._reader.origin_seconds
        with closing(self._look()) as decoder:
            key_seconds = probe.key_frame_seconds(decoder, origin_seconds + seconds)
        if key_seconds is None:
            return None
        # A seek to the key frame itself would start from the one before.
        return key_seconds - origin_seconds + 3 / self.info.frame_rate

    def interrupt(self) -> None:
        """Ends a long seek or a wait for data, and with it the generator."""
        self._stop.set()
        if self._remote:
            self._remote.interrupt()

    def close(self) -> None:
        self._closed = True
        self._reader.close()
        self._interpreter.close()
        if self._remote:
            self._remote.close()
        self._tell_of_damage()

    def _pictures(self, seconds: float) -> Generator[TimedPicture, None, None]:
        reader = self._reader
        if self._growth.size() > self._opened_size:
            self._opened_size = self._growth.size()
            self.refresh()
            reader.start_again()
        reader.seek(seconds, self.info.duration_seconds)
        self._ledger.start_run()
        more = not self._stop.is_set()
        while more and reader.current:
            yield reader.current
            more = reader.step()

    def _has_more(self) -> bool:
        """At the end of what the reader saw, which a recorder may have added to."""
        if self._options.interactive:
            self._growth.wait_past(self._opened_size, self._stop)
        if self._stop.is_set() or (last := self._reader.current) is None:
            return False
        if self._growth.size() > self._opened_size:
            return True
        self._note_end(last)
        return False

    def _read(self, shown: TimedPicture) -> RawFrame:
        frame, notes = self._interpreter.read(shown)
        self._tell(note.sentence for note in notes if note.doubtful)
        # The last picture that a recorder has written so far is often only half there.
        is_near_end = shown.end_seconds > (self.info.duration_seconds or 0) - _LIVE_EDGE_SECONDS
        if not (shown.decoded.health.sign and is_near_end and self._growth.is_live()):
            self._ledger.note(shown, self._reader.clock)
        if self._options.interactive and not self._told_of_damage:
            since = frame.pts_seconds - _DAMAGE_WATCH_SECONDS
            if any(loss.start_seconds < since for loss in self.losses):
                self._tell_of_damage()
        if time.monotonic() >= self._refresh_at:
            self._refresh_at = time.monotonic() + _REFRESH_SECONDS
            self.refresh()
        return frame

    def _note_end(self, last: TimedPicture) -> None:
        reader, rate, end = self._reader, self.info.frame_rate, last.end_seconds
        frames = tail_frames = reader.decoder.tail.dropped
        if not reader.replays:
            stated = self.info.duration_seconds or 0
            frames = round(
                rate * length.missing_seconds(self._path, reader.decoder, stated, end, rate)
            )
        if frames := max(frames, tail_frames):
            self._ledger.add(Loss(end, end + frames / rate, frames, cut_off=True))
        elif reader.decoder.tail.sign is Sign.BROKEN:
            self._ledger.add(Loss(last.tick.seconds, end, 0))

    def _tell(self, warnings: Iterable[str]) -> None:
        for doubt in warnings:
            if doubt not in self._told:
                self._told.add(doubt)
                self._warn(doubt)

    def _tell_of_damage(self) -> None:
        if not self._told_of_damage and (losses := self.losses):
            self._told_of_damage = True
            self._warn(describe_losses(losses))

    def _warn(self, message: str) -> None:
        if not self._options.quiet:
            _log.warning("%s: %s", self._path, message)

    def _find_device(self) -> Device | None:
        if not self._options.hardware_decoding:
            return None
        with closing(VideoDecoder(self._path, self._options)) as decoder:
            return find_device(decoder.codec.codec)

    def _open(self, device: Device | None) -> tuple[Reader, str]:
        if device and not device.decoder:
            with suppress(*_REFUSALS):
                return Reader(self._path, self._options, self._stop, device), device.name
        return Reader(self._path, self._options, self._stop), _SOFTWARE

    def _hand_over(self, device: Device, first: TimedPicture) -> None:
        """The container's light levels are known by now, but its turn is needed on each picture."""
        if orientation(read_side_data(first.decoded.picture)) == Orientation():
            with suppress(*_REFUSALS):
                self._switch_to(device)

    def _fall_back_to_software(self) -> None:
        _log.info("%s: %s failed; decoding in software", self._path, self._device)
        self._switch_to(None)

    def _switch_to(self, device: Device | None) -> None:
        reader = Reader(self._path, self._options, self._stop, device)
        reader.replays = self._reader.replays
        self._reader.close()
        self._reader, self._device = reader, device.name if device else _SOFTWARE
        self.info.facts["decoder"] = self._device

    def _look(self) -> VideoDecoder:
        """A second view of the file, which leaves the reader where it is."""
        return VideoDecoder(self._path, self._reader.selection)

    def _first(self) -> TimedPicture:
        if self._reader.current is not None:
            return self._reader.current
        if self._reader.decoder.stream.codec_context is None:
            cause = "there is no decoder for its video; convert it to HEVC, AV1 or H.264"
        else:
            cause = (
                "no picture can be decoded; the file is cut off, damaged or past the size limit "
                f"of {MAX_PIXELS // 10**6} megapixels"
            )
        raise HdrplayError(f"{self._path}: {cause}")

    def _describe(self, first: TimedPicture) -> SourceInfo:
        reader, container = self._reader, self._reader.decoder.container
        selection, picture = reader.selection, first.decoded.picture
        frame, notes = self._interpreter.read(first)
        notes += map(Guess, self._check_timing())
        notes += (Guess(doubt, doubtful=True) for doubt in selection.warnings)
        duration_seconds, frame_count = self._measure(reader.decoder, reader.origin_seconds)
        remote = self._remote
        unseekable = bool(remote and remote.unseekable)
        return SourceInfo(
            name=printable(self._path.name),
            kind=Kind.PIPE if unseekable else Kind.VIDEO,
            size=frame.display_size,
            files=() if isinstance(self._path, Remote) else (self._path,),
            remote=remote,
            frame_rate=reader.clock.frame_rate,
            duration_seconds=duration_seconds,
            frame_count=frame_count,
            origin_seconds=reader.origin_seconds,
            spliced=reader.replays and not unseekable,
            programmes=selection.programmes,
            programme=selection.programme,
            video_tracks=selection.video_tracks,
            video_stream_index=selection.video_stream_index,
            audio_tracks=selection.audio_tracks,
            chosen_audio_tracks=selection.chosen_audio_tracks,
            continuation_streams=selection.continuation_streams,
            subtitle_tracks=selection.subtitle_tracks + (remote.text_tracks if remote else ()),
            chapters=describe.chapters(container, reader.origin_seconds),
            mastering_display=mastering_display(read_side_data(picture)),
            facts={
                **describe.stream_facts(reader.decoder, picture),
                **self._interpreter.facts(frame, picture),
                "decoder": self._device,
            },
            assumptions=tuple(note.sentence for note in notes),
            warnings=tuple(note.sentence for note in notes if note.doubtful),
        )

    def _check_timing(self) -> list[str]:
        """Finds splices before any seek relies on the timestamps. Returns what was assumed."""
        reader, clock = self._reader, self._reader.clock
        if clock.counts_frames:
            note = f"No usable timestamps: played at {clock.frame_rate:g} fps (see --fps)."
            return [] if self._options.fps else [note]
        if (remote := self._remote) and remote.unseekable:
            reader.replays = True
            return list(remote.assumptions)
        if remote and remote.duration_seconds is not None:
            reader.replays |= remote.spliced
        elif reader.decoder.is_broadcast and not reader.replays:
            with closing(self._look()) as decoder:
                reader.replays = probe.is_spliced(decoder, clock)
        return ["The timestamps jump: the parts are played in turn."] if reader.replays else []

    def _measure(
        self, decoder: VideoDecoder, origin_seconds: float
    ) -> tuple[float | None, int | None]:
        reader, remote, rate = self._reader, self._remote, self._reader.clock.frame_rate
        if remote and remote.unseekable:
            return None, None
        origin = None if reader.replays else origin_seconds
        stated = remote and length.estimate(remote, decoder, rate, origin)
        return stated or length.measure(decoder, self._look, rate, origin)
