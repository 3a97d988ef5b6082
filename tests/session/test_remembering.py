"""What follows the viewer from file to file and from run to run: tracks, and the look."""

import subprocess
from dataclasses import replace
from fractions import Fraction

import pytest

from hdrplay.cli import play
from hdrplay.cli.main import main
from hdrplay.config.preferences import VOLUME, read_preferences
from hdrplay.pipeline.settings import BUILT_IN_PRESETS, Settings
from hdrplay.session.commands import run
from hdrplay.ui.bar_menus import chapter_menu
from hdrplay.ui.keys import key_names
from tests.support.clips import frame_number, write_numbered_clip
from tests.support.playing import SimulatedDevice, wait_until
from tests.support.programs import require_peer
from tests.support.sessions import open_session, settle

SUBRIP = "1\n00:00:00,000 --> 00:00:30,000\nWords\n"


def write_film(path, audio, subtitles=(), codec="aac"):
    """Half a minute. Each track is a language and its flags, as in "ger forced"."""
    require_peer("ffmpeg")
    words = path.with_name("words.txt")
    words.write_text(SUBRIP)
    options = "-f lavfi -i color=s=32x32:r=1:d=30 -f lavfi -i anullsrc=r=8000:cl=mono:d=30"
    inputs, outputs = options.split(), ["-map", "0", "-c:a", codec]
    for kind, number, tracks in (("a", 1, audio), ("s", 2, subtitles)):
        for index, (language, *flags) in enumerate(map(str.split, tracks)):
            outputs += ["-map", str(number), f"-metadata:s:{kind}:{index}", f"language={language}"]
            outputs += [f"-disposition:{kind}:{index}", "+".join(flags) or "0"]
    command = ["ffmpeg", "-v", "error", *inputs, "-f", "srt", "-i", words, *outputs]
    subprocess.run([*command, *(["-c:s", "srt"] if subtitles else []), path], check=True)
    return path


@pytest.fixture(scope="module")
def films(tmp_path_factory):
    folder = tmp_path_factory.mktemp("films")
    return (
        write_film(folder / "1.mkv", ["eng default", "deu"], ["eng default", "deu"]),
        write_film(folder / "2.mkv", ["fre default"], ["ger forced"]),
        write_film(folder / "3.mkv", ["ger", "fre", "eng default"], ["fre", "ger", "eng"]),
        write_film(folder / "4.mkv", ["eng default", "ger", "fre"], ["ger forced", "eng forced"]),
    )


def with_sound(*paths, **launch):
    return open_session(*paths, open_device=SimulatedDevice, **launch)


def languages(session):
    audio, subtitles = session.player.audio, session.player.subtitles
    shown = subtitles.visible and subtitles.track is not None
    return (
        None if audio.track is None else audio.tracks[audio.track].language,
        subtitles.tracks[subtitles.track].traits.language if shown else None,
    )


def after(session, *command):
    run(session, *command)
    settle(session)
    return languages(session)


def said(session):
    return " ".join(notice.text_with(key_names({})) for notice in session.notices.current())


def test_choices_follow_by_language_past_a_file_that_lacks_it(films):
    with with_sound(*films) as session:
        assert languages(session) == ("eng", "eng")
        run(session, "choose-audio", 1)
        run(session, "choose-subtitles", 1)
        assert after(session, "move-in-playlist", 1)[0] == "fre"
        assert after(session, "move-in-playlist", 1) == ("ger", "ger")
        run(session, "choose-subtitles", None)
        assert after(session, "move-in-playlist", -2) == ("deu", None)


@pytest.mark.parametrize(
    ("command", "subtitles"),
    [
        (("choose-subtitles", 1), "deu"),
        (("choose-subtitles", None), None),
        (("toggle-subtitles",), None),
    ],
)
def test_choices_return_with_the_place_and_go_on_from_there(films, command, subtitles):
    with with_sound(films[0], start_seconds=15) as session:
        run(session, "cycle-audio")
        run(session, *command)
    with with_sound(films[0], films[2]) as session:
        assert (session.player.position_seconds, *languages(session)) == (15, "deu", subtitles)
        assert after(session, "move-in-playlist", 1) == ("ger", subtitles and "ger")
    with with_sound(films[0], audio_languages=("en",)) as session:
        assert languages(session) == ("eng", subtitles)


def test_a_subtitle_file_returns_with_the_place_while_it_exists(films, tmp_path):
    words = tmp_path / "other.pt-BR.srt"
    words.write_text(SUBRIP)
    with with_sound(films[0], start_seconds=15) as session:
        run(session, "open", [str(words)])
    with with_sound(films[0]) as session:
        assert languages(session) == ("eng", "pt-br")
    words.unlink()
    with with_sound(films[0]) as session:
        assert languages(session) == ("eng", "eng")


def test_forced_subtitles_follow_the_sound(films):
    with with_sound(films[3]) as session:
        seen = [languages(session), after(session, "cycle-audio"), after(session, "cycle-audio")]
    assert seen == [("eng", "eng"), ("ger", "ger"), ("fre", None)]
    with open_session(films[3]) as session:
        assert languages(session) == (None, "eng")


def test_preferred_languages_are_settings_that_reach_files_beside(films, tmp_path, caplog):
    with with_sound(films[2]) as session:
        assert after(session, "prefer-languages", "audio_languages", "sv, fr") == ("fre", None)
        assert after(session, "prefer-languages", "subtitle_languages", "sv,de") == ("fre", "ger")
        assert after(session, "prefer-languages", "audio_languages", "French") == ("fre", "ger")
    assert "'French' is not a language code" in caplog.text
    (tmp_path / "film.mkv").symlink_to(films[2])
    for name in ("film.da.srt", "film.swe.sdh.srt"):
        (tmp_path / name).write_text(SUBRIP)
    with with_sound(tmp_path / "film.mkv") as session:
        wait_until(lambda: languages(session) == ("fre", "swe"))


def test_sound_without_a_decoder_gives_way_to_the_next_track(tmp_path, caplog):
    path = write_film(tmp_path / "film.mkv", ["eng default", "ger"], codec="flac")
    path.write_bytes(path.read_bytes().replace(b"A_FLAC", b"A_WHAT", 1))
    with with_sound(path) as session:
        assert languages(session) == ("ger", None)
    assert caplog.messages == ["film.mkv: there is no decoder for sound track 1; playing ger, flac"]


def test_sound_that_its_decoder_refuses_gives_way_too(tmp_path, caplog):
    path = write_film(tmp_path / "film.mkv", ["eng default", "ger"], codec="flac")
    path.write_bytes(path.read_bytes().replace(b"A_FLAC", b"A_EAC3", 1))
    with with_sound(path, paused=False) as session:
        wait_until(lambda: (session.poll(), languages(session)[0] == "ger")[1])
    assert "the sound (eng, eac3) cannot be decoded" in caplog.text


def test_the_flags_of_mpv(films, tmp_path, monkeypatch):
    launches, words = [], tmp_path / "words.fi.txt"
    words.write_text(SUBRIP)
    monkeypatch.setattr(play, "show", lambda launch, **_: launches.append(launch))
    for flags in ("--fs --pause --volume=40 --alang=sv,de --slang fr", f"--sub-file={words}"):
        assert main([str(films[2]), *flags.split()]) == 0
    with open_session(**vars(replace(launches[0], open_device=SimulatedDevice))) as session:
        assert languages(session) == ("ger", "fre")
        assert (session.view.fullscreen, session.player.audio.volume) == (True, 40)
        assert launches[0].paused
        run(session, "set-option", "resume", False)
    assert VOLUME.name not in read_preferences().options
    with open_session(items=launches[1].items) as session:
        assert languages(session) == (None, "fi")
    assert [main(["a.mkv", flag]) for flag in ("--volume=200", "--alang=German")] == [2, 2]


def test_a_changed_look_is_announced_beside_the_resume_and_reset_by_one_command(films):
    with open_session(films[0], films[1], start_seconds=15) as session:
        run(session, "change-settings", Settings().with_values({"display_peak": 400}))
        after(session, "move-in-playlist", 1)
        assert "settings" not in said(session)
        run(session, "change-parameter", "exposure", 2)
        after(session, "move-in-playlist", -1)
        assert "exposure 2 stops" in said(session)
    with open_session(films[0]) as session:
        assert "exposure 2 stops. Ctrl+Backspace resets" in said(session)
        assert "Resuming" in said(session)
        run(session, "reset-look")
        assert "exposure" not in said(session)
    assert read_preferences().picture == Settings().with_values({"display_peak": 400})
    with open_session(films[1], settings=lambda saved: saved.with_operator("linear")) as session:
        assert said(session) == ""


@pytest.mark.parametrize(
    "steps", [(1, -1), (-1, 1), (1, 1, -1, -1), (1,) * (len(BUILT_IN_PRESETS) + 1)]
)
def test_stepping_through_presets_comes_back_to_unsaved_changes(steps):
    with open_session(settings=lambda saved: saved.with_values({"glare": False})) as session:
        run(session, "change-parameter", "exposure", 1.5)
        mine, seen = session.settings, []
        for by in steps:
            run(session, "cycle-preset", by)
            seen.append(session.settings == mine)
    assert seen == [False] * (len(steps) - 1) + [True]
    assert read_preferences().picture == Settings().with_values({"exposure": 1.5})


def test_chapters_land_on_their_own_first_frame(tmp_path):
    starts = {0: 0, 993: 24, 2002: 48, 2504: 60, 3020: 73}  # Frames last 41.7 ms.

    def add_chapters(container, stream):
        container.set_chapters(
            [
                {
                    "id": ms + 1,
                    "start": ms,
                    "end": ms + 1,
                    "time_base": Fraction(1, 1000),
                    "metadata": {},
                }
                for ms in starts
            ]
        )

    rate = Fraction(24000, 1001)
    clip = write_numbered_clip(tmp_path / "a.mkv", 80, rate=rate, prepare=add_chapters)
    with open_session(clip) as session:
        frames = [0]
        for _ in starts:
            after(session, "move-by-chapter", 1)
            frames.append(frame_number(session.frame))
        assert [row.note for row in chapter_menu(session.player).rows][:2] == ["0:00", "0:01"]
    assert frames == [*starts.values(), 73]
