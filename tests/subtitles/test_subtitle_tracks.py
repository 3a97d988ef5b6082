"""`Subtitles`: which track is chosen, and what its thread reads, draws and closes."""

from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from hdrplay.sources.location import Interrupted
from hdrplay.sources.source import Kind, SourceInfo
from hdrplay.sources.tracks import Track
from hdrplay.subtitles import embedded, placement
from hdrplay.subtitles.subtitles import Subtitles
from tests.support.playing import wait_until

SIZE = (8, 6)


@pytest.fixture
def clip(monkeypatch, tmp_path):
    """Streams 1 and 2, whose cue is the stream's number. An image is the arguments that drew it."""
    clip = SimpleNamespace(opened=[], closed=[], wakes=[], error=None)

    def open_track(info, index):
        def at(seconds):
            if clip.error:
                raise clip.error
            return (index,)

        clip.opened.append(index)
        track = SimpleNamespace(at=at, cue_start=lambda seconds, by: seconds + by)
        track.close = lambda: clip.closed.append(index)
        return track

    monkeypatch.setattr(embedded, "EmbeddedTrack", open_track)
    monkeypatch.setattr(placement, "draw_contents", lambda *arguments: (arguments,))
    clip.info = SourceInfo(
        name="a",
        kind=Kind.VIDEO,
        size=SIZE,
        files=(tmp_path / "a.mkv",),
        subtitle_tracks=(Track(1, "srt", default=True), Track(2, "srt", default=True)),
    )
    return clip


@pytest.fixture
def subtitles(clip):
    with closing(Subtitles(clip.info, lambda: clip.wakes.append(True))) as subtitles:
        yield subtitles


def settled(subtitles, seconds=0, size=SIZE):
    subtitles.images(seconds, size)
    wait_until(lambda: not subtitles._worker.busy)
    return subtitles._images


def test_images_are_drawn_once_for_what_they_depend_on(subtitles, clip):
    first = settled(subtitles)
    assert first == (((1,), SIZE, 1, 0),)
    assert settled(subtitles, 5) is first
    subtitles.scale, subtitles.lift = 2, 0.5
    assert settled(subtitles, size=(1, 1)) == (((1,), (1, 1), 2, 0.5),)
    assert subtitles.redrawn((4, 4)) == (((1,), (4, 4), 2, 0.5),)
    assert (settled(subtitles, size=(9, 0)), len(clip.wakes)) == ((), 2)


def test_one_reader_is_open_at_a_time(subtitles, clip):
    for track in (0, 0, 1):
        subtitles.track = track
        assert settled(subtitles)[0][0] == (track + 1,)
    assert (clip.opened, clip.closed) == ([1, 2], [1])
    subtitles.close()
    wait_until(lambda: clip.closed == [1, 2])


def test_a_track_that_is_set_ends_the_automatic_choice(subtitles):
    seen = [(subtitles.track, subtitles.automatic)]
    for subtitles.track in (1, 2, -1):
        seen.append((subtitles.track, subtitles.automatic))
    subtitles.select_with(max)
    assert seen == [(0, True), (1, False), (None, False), (None, False)]
    assert (subtitles.track, subtitles.automatic) == (1, True)


def test_a_broken_track_gives_way_and_stays_out_after_a_reopening(subtitles, clip, caplog):
    settled(subtitles)
    clip.error = ValueError("damaged")
    assert settled(subtitles, 1) == ()
    assert (subtitles.track, clip.closed, len(clip.wakes)) == (1, [1], 2)
    assert caplog.messages == ["srt: damaged"]
    subtitles.visible = False
    again = Subtitles(clip.info, lambda: None)
    again.copy_choices_from(subtitles)
    assert (again.track, again.automatic, again.visible) == (1, True, False)
    again.select_with(min)
    assert again.track == 1


def test_an_interrupted_read_is_no_fault(subtitles, clip, caplog):
    clip.error = Interrupted()
    settled(subtitles)
    assert (subtitles.track, clip.wakes, caplog.messages) == (0, [], [])


def test_a_search_is_answered_once_just_inside_the_delayed_cue(subtitles, clip):
    subtitles.delay_seconds, found = 3, []
    subtitles.find_cue(10, 1, found.append)
    wait_until(lambda: clip.wakes)
    assert not found
    for seconds in (0, 1):
        subtitles.finish_search()
        settled(subtitles, seconds)
    subtitles.finish_search()
    assert found == [pytest.approx(11.002)]


def test_files_beside_join_when_it_starts(subtitles, clip, tmp_path, monkeypatch):
    (tmp_path / "a.de.forced.srt").touch()
    subtitles.start()
    wait_until(lambda: clip.wakes)
    monkeypatch.chdir(tmp_path)
    for name in ("a.de.forced.srt", "de.srt", "a.final cut.srt"):
        subtitles.add(Path(name))
    traits = [(track.traits.language, track.traits.forced) for track in subtitles.tracks[2:]]
    assert traits == [("de", True), ("", False), ("", False)]
