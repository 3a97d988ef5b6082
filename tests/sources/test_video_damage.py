"""The bookkeeping of damage, with made-up packets and pictures."""

from fractions import Fraction
from types import SimpleNamespace

import pytest

from hdrplay.sources.source import Loss, describe_losses
from hdrplay.sources.video.clock import Clock
from hdrplay.sources.video.damage import (
    DamageLevel,
    LossLog,
    PacketTracker,
    ResyncDetector,
    StreamDamage,
)

NONE, SKIPPED, BROKEN = DamageLevel


def track(script, *, mid_stream=False, broadcast=False, one_each=True):
    """A word for each packet, and a digit for each picture's level, with + for each drop.

    K is a key frame and p another. ! is flagged as corrupt, ? gives a corrupt picture, x gives
    none, d is marked to be discarded, and < is shown before its key frame. The last is the end's.
    """
    tracker, found = PacketTracker(mid_stream=mid_stream, broadcast=broadcast), []
    for number, word in enumerate(script.split()):
        pts = -number if "<" in word else number
        flags = {"is_keyframe": "K" in word, "is_corrupt": "!" in word, "is_discard": "d" in word}
        tracker.add_packet(SimpleNamespace(pts=pts, **flags))
        if "x" not in word:
            picture = SimpleNamespace(pts=pts, is_corrupt="?" in word)
            found.append(tracker.add_picture(picture, one_picture_per_packet=one_each))
    return " ".join(f"{level:d}" + "+" * dropped for level, dropped in (*found, tracker.finish()))


@pytest.mark.parametrize(
    ("script", "keywords", "levels"),
    [
        ("K p p", {}, "0 0 0 0"),
        ("K p! p K p", {}, "0 2 2 2 0 0"),
        ("K p? p K? p", {}, "0 2 2 2 2 2"),
        ("K px px p K p", {}, "0 0 2++ 0 0"),
        ("K px p K px", {"one_each": False}, "0 0 0 0"),
        ("K p px", {}, "0 0 2+"),
        ("K pxd p<x p K", {}, "0 0 0 0"),
        ("px! px K p K", {"mid_stream": True}, "0 0 0 0"),
        ("px px K p", {}, "2++ 0 0"),
        ("K px p px p K", {"mid_stream": True}, "0 0 0 2+ 0"),
        ("K p! p K p", {"broadcast": True}, "0 0 1 1 0 0"),
        ("K p! p p K p", {"broadcast": True}, "0 0 1 2 2 0 0"),
        ("K p!", {"broadcast": True}, "0 0 2"),
    ],
)
def test_damage_lasts_up_to_the_next_key_frame(script, keywords, levels):
    assert track(script, **keywords) == levels


def test_a_packet_is_given_up_once_no_decoder_could_still_hold_it():
    assert track("K px" + " p" * 66).split().index("2+") == 65


def test_bytes_between_blocks_count_as_skipped_beyond_the_framing():
    detector = ResyncDetector()

    def skipped(pos, size, extra=0):
        side_data = [SimpleNamespace(data_size=extra)]
        return detector.skipped_before(
            SimpleNamespace(pos=pos, size=size, iter_sidedata=lambda: side_data)
        )

    assert not any(
        [skipped(5000, 100), skipped(None, 1), skipped(5228, 300), skipped(5228, 300, 72)]
    )
    assert not skipped(6028, 2)
    assert skipped(6159, 1)


def logged(*pictures, counts_frames=False):
    """The losses for pictures given as start, end, level, and perhaps drops and a key flag."""
    log, clock = LossLog(), Clock(Fraction(1), 2, counts_frames)
    for picture in pictures:
        if picture == "seek":
            log.after_seek()
        else:
            start, end, level, dropped, is_key = (*picture, 0, False)[:5]
            log.add_picture(start, end, StreamDamage(level, dropped), clock, is_key=is_key)
    return [loss[:3] for loss in log.losses]


def test_a_gap_is_a_loss_only_if_damage_follows_before_a_key_frame_or_a_seek():
    gap, skip = (1, 3, NONE), (3.5, 4, SKIPPED)
    assert logged(gap, (3, 3.5, NONE)) == []
    assert logged(gap, (3, 3.5, NONE), skip) == [(1.5, 3, 3)]
    assert logged(gap, (3, 3.5, NONE, 0, True), skip) == logged(gap, "seek", skip) == []


def test_broken_pictures_in_a_row_are_one_loss():
    first, second, third = (1, 1.5, BROKEN), (1.5, 2, BROKEN), (2, 2.5, BROKEN)
    assert logged(first, second, third) == [(1, 2.5, 0)]
    apart = [(1, 1.5, 0), (2, 2.5, 0)]
    assert logged(first, (1.5, 2, NONE), third) == logged(first, "seek", third) == apart


def test_dropped_packets_that_leave_no_gap_are_counted_directly():
    assert logged((0, 0.5, NONE, 3)) == [(0, 1.5, 3)]
    assert logged((1, 1.5, NONE, 3)) == []
    assert logged((1, 1.5, NONE, 3), counts_frames=True) == [(1, 2.5, 3)]


@pytest.mark.parametrize(
    ("losses", "words"),
    [
        ([Loss(70, 71, 0), Loss(65, 66, 0)], "damaged near 1:05; some frames may look wrong"),
        ([Loss(1, 2, 0), Loss(3, 3.5, 1)], "damaged near 0:03; about 1 frame (0.50 s) missing"),
        ([Loss(3, 4, 2, True)], "is cut off at 0:03; about 2 frames (1.00 s) missing"),
        (
            [Loss(5, 7, 4, True), Loss(3, 4, 2)],
            "damaged near 0:03 and later; about 6 frames (3.00 s) missing",
        ),
    ],
)
def test_losses_in_words(losses, words):
    assert describe_losses(losses) == words
