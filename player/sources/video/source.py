"""A video file, address or pipe as a `FrameSource`.

`VideoDecoder` opens the container and decodes, `Reader` gives the pictures their times and seeks,
and `FrameConverter` makes `RawFrame`s of them. This module ties those together. It also falls back
from hardware to software, follows a file that is still being written, and warns the user.
"""

import logging
import math
import time
from collections.abc import Callable, Generator, Iterable
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from functools import cache
from threading import Event

from ...core.errors import HdrplayError
from ...core.frame import Orientation, RawFrame
from ...core.text import printable
from ...workarounds.pyav import read_side_data
from ..location import GrowingFile, Interrupted, Location, Omission, Remote
from ..options import SourceOptions
from ..source import FrameSource, Kind, Loss, SourceInfo, describe_losses
from . import describe, length, probe
from .color import Assumption
from .converter import FrameConverter
from .damage import DamageLevel, LossLog
from .decoder import HardwareError, VideoDecoder
from .hardware import Device, find_device
from .reader import Reader, TimedPicture
from .side_data import has_closed_captions, mastering_display, orientation

_log = logging.getLogger(__name__)

_DEVICE_ERRORS = (HardwareError, HdrplayError, RuntimeError)
"""PyAV raises RuntimeError when a device takes none of the streams."""
_DAMAGE_WARNING_DELAY_SECONDS = 3.0
"""A viewer is told of damage this long after it starts, when its extent is likely to be known."""
_LIVE_EDGE_SECONDS = 2.0
_REFRESH_SECONDS = 1.0
_MAX_REFRESH_SHARE = 0.05
"""The share of the time that measuring a growing file may take."""
_KEY_FRAME_MARGIN_FRAMES = 3
"""A seek to a key frame's own time starts from the key frame before; this much later does not."""
_MAX_PREVIEW_PIXELS = 50e6
"""To decode for one preview: 6 frames of 4K, or 24 of 1080p."""


class VideoSource(FrameSource):
    def __init__(self, location: Location, options: SourceOptions) -> None:
        self._location, self._options = location, options
        self._remote = location if isinstance(location, Remote) else None
        self._stop, self._closed = Event(), False
        self._loss_log = LossLog()
        self._warnings_given: set[str] = set()
        self._damage_warning_is_due = not options.strict
        self._file = GrowingFile(location)
        self._opened_size = self._measured_size = self._file.size()
        self._refresh_at = 0.0
        self._key_frame_decoder: VideoDecoder | None = None

        decoder = VideoDecoder(location, options)
        device = find_device(decoder.codec.codec) if options.hardware_decoding else None
        self._reader = self._start_reader(decoder, device)
        try:
            if (first := self._reader.current) is None:
                raise HdrplayError(f"{location}: {describe.why_no_picture(self._reader.decoder)}")
            self._converter = FrameConverter(self._reader.decoder, options, first.decoded.picture)
            self.info = self._describe(first)
            if device and device.decoder:
                self._try_separate_decoder(device, first)
        except BaseException:
            self._reader.close()
            raise
        self._report_omissions()
        self._warn_once(self.info.warnings)

    def frames(self, start_seconds: float = 0.0) -> Generator[RawFrame, None, None]:
        self._stop.clear()
        if self._remote:
            self._remote.resume()
        seconds, last_start = max(start_seconds, 0.0), -math.inf
        try:
            # Each round reads to the end, or until the device fails. The next one seeks back here.
            while not self._closed:
                try:
                    for timed in self._pictures(seconds):
                        if timed.start_seconds > last_start:
                            last_start = seconds = timed.start_seconds
                            self._report_omissions()
                            yield self._to_frame(timed)
                    if not self._continues():
                        return
                except HardwareError:
                    _log.info("%s: %s failed; decoding in software", self._location, self._device)
                    self._switch_to(None)
        except (Interrupted, HdrplayError) as error:
            self._reader.close()  # It broke off midway; the next seek opens it again.
            if not isinstance(error, Interrupted):
                raise
        finally:
            self._report_omissions()
            self._warn_of_damage()

    @property
    def losses(self) -> tuple[Loss, ...]:
        return self._loss_log.losses

    def refresh(self) -> None:
        if (size := self._file.size()) == self._measured_size:
            return
        began, self._measured_size = time.monotonic(), size
        # If it cannot be opened just now, the old length will do.
        with suppress(HdrplayError), closing(self._reader.decoder.open_another()) as decoder:
            seconds, frames = self._measure(decoder, lambda: decoder, self.info.origin_seconds)
            self.info = replace(self.info, duration_seconds=seconds, frame_count=frames)
        spent_seconds = time.monotonic() - began
        self._refresh_at = began + max(_REFRESH_SECONDS, spent_seconds / _MAX_REFRESH_SHARE)

    def shortcut_before(self, seconds: float) -> float | None:
        """A time just after the last key frame before `seconds`, for a late decoder to skip to."""
        if (key_seconds := self._key_frame_before(seconds)) is None:
            return None
        return key_seconds + _KEY_FRAME_MARGIN_FRAMES / self.info.frame_rate

    def preview_seconds(self, seconds: float) -> float:
        if (key_seconds := self._key_frame_before(seconds)) is None:
            return seconds
        frames = max(_MAX_PREVIEW_PIXELS / math.prod(self.info.size), _KEY_FRAME_MARGIN_FRAMES)
        return min(seconds, key_seconds + frames / self.info.frame_rate)

    def interrupt(self) -> None:
        """End a long seek or a wait for data, and with it the generator."""
        self._stop.set()
        if self._remote:
            self._remote.interrupt()

    def close(self) -> None:
        self._closed = True
        self._reader.close()
        self._close_key_frame_decoder()
        self._converter.close()
        if self._remote:
            self._remote.close()
        self._warn_of_damage()

    # Opening

    def _start_reader(self, decoder: VideoDecoder, device: Device | None) -> Reader:
        """A reader on the device if that decodes the first picture, or else in software."""
        if device and not device.decoder:
            decoder.close()  # PyAV takes a device only as it opens a file.
            with suppress(*_DEVICE_ERRORS):
                return Reader(decoder.open_another(device), self._options.fps, self._stop)
            decoder = decoder.open_another()
        return Reader(decoder, self._options.fps, self._stop)

    def _try_separate_decoder(self, device: Device, first: TimedPicture) -> None:
        """Move to a decoder that gets no side data from the container, unless rotation needs it."""
        if orientation(read_side_data(first.decoded.picture)) == Orientation():
            with suppress(*_DEVICE_ERRORS):
                self._switch_to(device)

    def _switch_to(self, device: Device | None) -> None:
        reader = Reader(self._reader.decoder.open_another(device), self._options.fps, self._stop)
        reader.seeks_by_decoding = self._reader.seeks_by_decoding
        self._reader.close()
        self._reader = reader
        self.info.facts["decoder"] = self._device

    @property
    def _device(self) -> str:
        device = self._reader.decoder.device
        return device.name if device else "software"

    def _describe(self, first: TimedPicture) -> SourceInfo:
        reader, decoder, remote = self._reader, self._reader.decoder, self._remote
        selection, picture = decoder.selection, first.decoded.picture
        frame, assumptions = self._converter.convert(first)
        with ExitStack() as opened:
            # Looking further into the file would move the reader, so that takes a second open.
            second_decoder = cache(lambda: opened.enter_context(closing(decoder.open_another())))
            assumptions += map(Assumption, self._choose_seek_method(second_decoder))
            seconds, frame_count = self._measure(decoder, second_decoder, reader.origin_seconds)
        omissions = (omission.sentence for omission in self._omissions)
        warnings = (*selection.warnings, *omissions, *describe.warnings(decoder, picture))
        assumptions += (Assumption(sentence, warn=True) for sentence in warnings)
        unseekable = bool(remote and remote.unseekable)
        return SourceInfo(
            name=printable(self._location.name),
            kind=Kind.PIPE if unseekable else Kind.VIDEO,
            size=frame.display_size,
            files=() if isinstance(self._location, Remote) else (self._location,),
            remote=remote,
            frame_rate=reader.clock.frame_rate,
            duration_seconds=seconds,
            frame_count=frame_count,
            origin_seconds=reader.origin_seconds,
            spliced=reader.seeks_by_decoding and not unseekable,
            programmes=selection.programmes,
            programme=selection.programme,
            video_tracks=selection.video_tracks,
            video_stream_index=selection.video_stream_index,
            audio_tracks=selection.audio_tracks,
            chosen_audio_tracks=selection.chosen_audio_tracks,
            continuation_streams=selection.continuation_streams,
            subtitle_tracks=selection.subtitle_tracks + (remote.text_tracks if remote else ()),
            chapters=describe.chapters(decoder.container, reader.origin_seconds),
            mastering_display=mastering_display(read_side_data(picture)),
            facts={
                **describe.stream_facts(decoder, picture),
                **self._converter.facts(frame, picture),
                "decoder": self._device,
            },
            assumptions=tuple(each.sentence for each in assumptions),
            warnings=tuple(each.sentence for each in assumptions if each.warn),
        )

    def _choose_seek_method(self, second_decoder: Callable[[], VideoDecoder]) -> list[str]:
        """Look for splices before a seek relies on the timestamps. Returns what was assumed."""
        reader, clock, remote = self._reader, self._reader.clock, self._remote
        if clock.counts_frames:
            sentence = f"No usable timestamps: played at {clock.frame_rate:g} fps (see --fps)."
            return [] if self._options.fps else [sentence]
        if remote and remote.unseekable:
            reader.seeks_by_decoding = True
            return list(remote.assumptions)
        # A playlist marks its own splices, and its container joins the parts.
        is_playlist = remote is not None and remote.duration_seconds is not None
        if reader.decoder.is_broadcast and not (is_playlist or reader.seeks_by_decoding):
            reader.seeks_by_decoding = probe.is_spliced(second_decoder(), clock)
        sentence = "The timestamps jump: the parts are played in turn."
        return [sentence] if reader.seeks_by_decoding else []

    def _measure(
        self,
        decoder: VideoDecoder,
        second_decoder: Callable[[], VideoDecoder],
        origin_seconds: float,
    ) -> tuple[float | None, int | None]:
        """The duration and frame count, unless the end is out of reach."""
        if self._remote and self._remote.unseekable:
            return None, None
        clock = self._reader.clock
        origin = None if self._reader.seeks_by_decoding else origin_seconds
        seconds, frames = length.measure(decoder, second_decoder, clock.frame_rate, origin)
        return clock.unrounded(seconds), frames

    # Reading

    def _pictures(self, seconds: float) -> Generator[TimedPicture, None, None]:
        """The pictures from `seconds` to the end of the file as it is now."""
        reader = self._reader
        if self._file.size() > self._opened_size:
            self._opened_size = self._file.size()
            self._close_key_frame_decoder()
            self.refresh()
            reader.restart()
        reader.seek(seconds, self.info.duration_seconds)
        self._loss_log.after_seek()
        more = not self._stop.is_set()
        while more and reader.current:
            yield reader.current
            more = reader.step()

    def _continues(self) -> bool:
        """After the last picture: whether a recorder has added more. If not, the end is checked."""
        if self._options.interactive:
            self._file.wait_past(self._opened_size, self._stop)
        if self._stop.is_set() or (last := self._reader.current) is None:
            return False
        if self._file.size() > self._opened_size:
            return True
        self._log_loss_at_end(last)
        return False

    def _to_frame(self, timed: TimedPicture) -> RawFrame:
        frame, assumptions = self._converter.convert(timed)
        self._warn_once(each.sentence for each in assumptions if each.warn)
        self._log_loss(timed)
        facts = self.info.facts
        if "closed_captions" not in facts and has_closed_captions(timed.decoded.picture):
            self.info = replace(self.info, facts={**facts, "closed_captions": True})
        if time.monotonic() >= self._refresh_at:
            self._refresh_at = time.monotonic() + _REFRESH_SECONDS
            self.refresh()
        return frame

    def _key_frame_before(self, seconds: float) -> float | None:
        """The last key frame's time, looked up by a second decoder so that the reader stays put."""
        if self._reader.seeks_by_decoding:
            return None
        if self._key_frame_decoder is None:
            self._key_frame_decoder = self._reader.decoder.open_another()
        origin_seconds = self.info.origin_seconds
        try:
            key_seconds = probe.key_frame_seconds(self._key_frame_decoder, origin_seconds + seconds)
        except BaseException:
            self._close_key_frame_decoder()
            raise
        return None if key_seconds is None else key_seconds - origin_seconds

    def _close_key_frame_decoder(self) -> None:
        decoder, self._key_frame_decoder = self._key_frame_decoder, None
        if decoder:
            decoder.close()

    # Losses and warnings

    def _log_loss(self, timed: TimedPicture) -> None:
        start, end, decoded = timed.start_seconds, timed.end_seconds, timed.decoded
        # The last picture that a recorder has written so far is often only half there.
        is_near_end = end > (self.info.duration_seconds or 0) - _LIVE_EDGE_SECONDS
        if not (decoded.damage.level and is_near_end and self._file.is_live()):
            is_key = bool(decoded.picture.key_frame)
            self._loss_log.add_picture(
                start, end, decoded.damage, self._reader.clock, is_key=is_key
            )
        if self._options.interactive and self._damage_warning_is_due:
            since = start - _DAMAGE_WARNING_DELAY_SECONDS
            if any(loss.start_seconds < since for loss in self.losses):
                self._warn_of_damage()

    def _log_loss_at_end(self, last: TimedPicture) -> None:
        decoder, rate, end = self._reader.decoder, self.info.frame_rate, last.end_seconds
        frames = decoder.damage_at_end.dropped_packets
        if not self._reader.seeks_by_decoding:
            missing = length.missing_seconds(decoder, self.info.duration_seconds or 0, end, rate)
            frames = max(frames, round(missing * rate))
        if frames:
            self._loss_log.add(Loss(end, end + frames / rate, frames, cut_off=True))
        elif decoder.damage_at_end.level is DamageLevel.BROKEN:
            self._loss_log.add(Loss(last.start_seconds, end, 0))

    @property
    def _omissions(self) -> tuple[Omission, ...]:
        own = map(Omission, self._reader.decoder.selection.omissions)
        return (*own, *(self._remote.omissions if self._remote else ()))

    def _report_omissions(self) -> None:
        """Warn of any new ones. A strict caller gets them as losses instead, which it refuses."""
        for sentence, start, end in self._omissions if self._options.strict else ():
            if sentence not in self._warnings_given:
                self._warnings_given.add(sentence)
                cause = sentence[0].lower() + sentence[1:].rstrip(".")
                self._loss_log.add(Loss(start, end, 0, cause=cause))
        self._warn_once(omission.sentence for omission in self._omissions)

    def _warn_of_damage(self) -> None:
        if self._damage_warning_is_due and (losses := self.losses):
            self._damage_warning_is_due = False
            self._warn_once([describe_losses(losses)])

    def _warn_once(self, sentences: Iterable[str]) -> None:
        for sentence in sentences:
            if not (self._options.quiet or sentence in self._warnings_given):
                self._warnings_given.add(sentence)
                _log.warning("%s: %s", self._location, sentence)
