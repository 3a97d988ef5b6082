"""The pictures on the time line."""

import threading

import numpy as np

from hdrplay.gpu.device import read_texture
from hdrplay.session.commands import run
from hdrplay.session.items import demo_item
from hdrplay.session.thumbnails import Thumbnails
from hdrplay.sources.opening import open_source
from tests.support.clips import frame_number, write_numbered_clip
from tests.support.pictures import flat_channels, write_exr
from tests.support.playing import wait_until
from tests.support.sessions import Screen, open_session, settle
from tests.support.windows import not_on_windows


def fetched(thumbnails, seconds, size):
    before = thumbnails.arrivals
    thumbnails.at(seconds, size)
    wait_until(lambda: thumbnails.arrivals > before)
    return read_texture(thumbnails.at(seconds, size))[..., :3].astype(int)


def wait_for_picture(thumbnails, seconds):
    return read_texture(wait_until(lambda: thumbnails.at(seconds, (96, 64))))[..., :3].astype(int)


def is_fetching():
    return any(thread.name == "hdrplay-thumbnails" for thread in threading.enumerate())


def test_a_thumbnail_is_tone_mapped_and_leaves_the_eye_alone():
    def played(hovering):
        with open_session(items=[demo_item()]) as session, Screen(session, (96, 54)) as screen:
            thumbnails, late = (
                Thumbnails(session, screen.context),
                session.info.duration_seconds - 1,
            )
            screen.draw()
            assert not is_fetching()
            small = fetched(thumbnails, late, (96, 54)) if hovering else None
            thumbnails.release()
            pictures = []
            for command in (("step-frames", 1), ("seek-to", late)):
                run(session, *command)
                settle(session)
                pictures.append(screen.draw())
        return small, *pictures

    (_, undisturbed, _), (small, next_picture, late_picture) = played(False), played(True)
    assert np.array_equal(next_picture, undisturbed)
    assert np.abs(small - late_picture).mean() < 4 < np.abs(small - next_picture).mean() / 4
    wait_until(lambda: not is_fetching())


def test_thumbnails_follow_the_pointer_and_the_playlist(tmp_path):
    clips = [write_numbered_clip(tmp_path / f"{n}.mkv", n, rate=1) for n in (40, 10)]
    with open_session(*clips) as session, Screen(session) as screen:
        thumbnails = Thumbnails(session, screen.context)
        assert [frame_number(fetched(thumbnails, at, (96, 64))) for at in (31, 5)] == [31, 5]
        assert (session.player.position_seconds, session.player.seeking) == (0, False)
        run(session, "move-in-playlist", 1)
        settle(session)
        assert thumbnails.at(5, (96, 64)) is None
        thumbnails.release()


@not_on_windows("a file that is open cannot be replaced")
def test_thumbnails_show_the_new_clip_after_a_reload(tmp_path):
    clip = write_numbered_clip(tmp_path / "a.mkv", 10, rate=1)
    with open_session(clip) as session, Screen(session) as screen:
        thumbnails = Thumbnails(session, screen.context)
        assert frame_number(fetched(thumbnails, 4.2, (96, 64))) == 4
        write_numbered_clip(tmp_path / "new.mkv", 20, rate=2).replace(clip)
        wait_until(lambda: session.poll() or session.info.frame_rate == 2)
        assert thumbnails.at(4.2, (96, 64)) is None
        assert frame_number(wait_for_picture(thumbnails, 4.2)) == 8
        thumbnails.release()


def test_thumbnails_show_a_sequence_s_frames_as_they_are_rendered_again(tmp_path):
    def render(number, value):
        write_exr(tmp_path / f"s.{number}.exr", flat_channels("R G B", value))

    for number in (1, 2):
        render(number, 0.0)
    with open_session(tmp_path / "s.#.exr") as session, Screen(session) as screen:
        thumbnails = Thumbnails(session, screen.context)
        assert wait_for_picture(thumbnails, 0.05).max() <= 1
        for number in (2, 3):
            render(number, 100.0)
        wait_until(lambda: session.poll() or session.info.frame_count == 3)
        assert wait_for_picture(thumbnails, 0.05).min() > 50
        thumbnails.release()


def test_a_costly_clip_is_previewed_near_its_key_frames(tmp_path, monkeypatch):
    options = {"g": "20", "sc_threshold": "0"}
    with open_source(write_numbered_clip(tmp_path / "a.mkv", 60, rate=1, options=options)) as clip:
        monkeypatch.setattr("hdrplay.sources.video.source._MAX_PREVIEW_PIXELS", 96 * 64 * 5)
        assert [clip.preview_seconds(seconds) for seconds in (2, 15, 23, 55)] == [2, 5, 23, 45]


def test_thumbnails_repeat_no_warning_of_the_player_s(tmp_path):
    clip = write_numbered_clip(tmp_path / "a.mkv", 5, codec="ffv1", tags={"colorspace": 11})
    with open_session(clip) as session, Screen(session) as screen:
        (warning,) = session.notices.current()
        thumbnails = Thumbnails(session, screen.context)
        thumbnails.at(0.1, (96, 64))
        wait_until(lambda: thumbnails.arrivals)
        thumbnails.release()
        assert set(session.notices.current()) <= {warning}
