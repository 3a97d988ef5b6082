"""The playlist's rules, with nothing opened."""

import pytest

from hdrplay.core.errors import HdrplayError
from hdrplay.session.items import file_items
from hdrplay.session.playlist import Outcome, Playlist

ERROR = HdrplayError("damaged")


def playlist_of(names, **keywords):
    return Playlist(file_items(names), **keywords)


@pytest.mark.parametrize(("exit_at_end", "last"), [(False, Outcome.STAY), (True, Outcome.QUIT)])
def test_items_follow_each_other_to_the_end(exit_at_end, last):
    playlist = playlist_of("ab", exit_at_end=exit_at_end)
    assert [playlist.ended(), playlist.ended()] == [Outcome.NEXT, last]
    assert (playlist.current.name, playlist.failure) == ("b", None)


def test_it_quits_with_the_last_error_if_nothing_could_be_shown():
    playlist = playlist_of("ab")
    assert playlist.failed(HdrplayError("first")) is Outcome.NEXT
    assert (playlist.failed(ERROR), playlist.failure) == (Outcome.QUIT, ERROR)


def test_a_picked_item_keeps_its_error_unless_it_broke_off_midway():
    playlist = playlist_of("abcd")
    playlist.shown()
    playlist.pick(1)
    assert (playlist.failed(ERROR), playlist.index) == (Outcome.STAY, 1)
    assert playlist.failed(ERROR, midway=True) is Outcome.NEXT
    assert (playlist.failed(ERROR), playlist.index) == (Outcome.NEXT, 3)
    assert (playlist.failed(ERROR), playlist.failure) == (Outcome.STAY, None)


def test_what_is_opened_in_the_window_never_quits_it():
    playlist = playlist_of("abc")
    playlist.pick(2)
    playlist.replace(file_items("xy"))
    assert [playlist.failed(ERROR), playlist.failed(ERROR)] == [Outcome.NEXT, Outcome.STAY]


def test_a_script_hears_of_the_items_passed_over():
    playlist = playlist_of("abc", exit_at_end=True)
    outcomes = [playlist.failed(ERROR), playlist.ended(), playlist.ended()]
    assert outcomes == [Outcome.NEXT, Outcome.NEXT, Outcome.QUIT]
    assert "1 of 3 files" in str(playlist.failure)


def test_picking_stays_inside_and_appending_makes_room():
    playlist = playlist_of("a")
    assert not any(map(playlist.pick, (-1, 1)))
    playlist.append(file_items("b"))
    assert (playlist.index, playlist.pick(1), playlist.current.name) == (0, True, "b")
    assert Playlist().current is None
