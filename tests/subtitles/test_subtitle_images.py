"""What the window is given to draw."""

import itertools
import subprocess
import threading
from contextlib import closing

import numpy as np
import pytest
from pysubs2 import Alignment, Color, SSAEvent, SSAFile, SSAStyle

from hdrplay.playback.player import Player
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.video.source import VideoSource
from hdrplay.subtitles import fonts, layout
from hdrplay.subtitles.bidi import embedding_levels, is_right_to_left, visual_order
from hdrplay.subtitles.bitmaps import palette_from_pq, stated_canvas
from hdrplay.subtitles.cues import Bitmap, Span, Text
from hdrplay.subtitles.embedded import EmbeddedTrack
from hdrplay.subtitles.layout import lay_out
from hdrplay.subtitles.markup import parse_html, parse_script, parse_substation
from hdrplay.subtitles.placement import draw_contents
from hdrplay.system.fonts import font_folders
from tests.support.clips import write_numbered_clip
from tests.support.playing import wait_until
from tests.support.programs import require_peer
from tests.support.subtitled import ink, write_pgs, write_subtitled_clip

SIZE = (960, 540)
HEX = bytes.fromhex
SUBRIP = """1
00:00:02,000 --> 00:00:04,000
<i>First</i>

2
00:00:10,000 --> 00:01:00,000
Long

3
00:01:20,000 --> 00:01:22,000
Last
"""


def draw(*lines, size=SIZE, scale=1.0):
    return draw_contents(tuple(map(parse_html, lines)), size, scale)


def play(path, **keywords):
    return Player(VideoSource(path, SourceOptions()), paused=True, open_device=None, **keywords)


def images_at(player, seconds, size=SIZE):
    player.subtitles.images(seconds, size)
    wait_until(lambda: not player.subtitles._worker.busy)
    return player.subtitles.images(seconds, size)


def assert_shows(player, seconds, *lines):
    for image, expected in zip(images_at(player, seconds), draw(*lines), strict=True):
        assert (image.x, image.y) == (expected.x, expected.y)
        np.testing.assert_array_equal(image.pixels, expected.pixels)


def require_font(character):
    if fonts.system_font_for(character) is None:
        pytest.skip(f"no installed font has {character}")


def test_text_is_white_in_a_black_outline_at_the_bottom_center():
    (image,) = draw("Hello")
    height, width = image.pixels.shape[:2]
    assert image.x + width / 2 == pytest.approx(480, abs=2)
    assert 500 < image.y + height < 530
    assert (image.pixels == 255).all(axis=2).any()
    assert (image.pixels == (0, 0, 0, 255)).all(axis=2).any()
    assert not ink(image)[[0, -1]].any()
    assert draw("Hello", scale=2)[0].pixels.shape[1] == pytest.approx(2 * width, rel=0.06)


def test_italics_lean_and_bold_is_heavier():
    plain, italic, bold = (ink(draw(line)[0]) for line in ("I", "<i>I</i>", "<b>I</b>"))
    assert plain[4].argmax() == plain[-5].argmax()
    assert italic[4].argmax() > italic[-5].argmax()
    assert bold.sum() > 1.2 * plain.sum()


def test_top_placement_and_stacking():
    first, second, top = draw("One", "Two", r"{\an8}Three")
    assert second.y + len(second.pixels) <= first.y
    assert top.y < 40


@pytest.mark.parametrize("size", [SIZE, (300, 900), (40, 20), (1, 1)])
@pytest.mark.parametrize("line", ["word " * 40, "x" * 3000, "a\n" * 300, r"{\pos(9999,-50)}far"])
def test_everything_stays_inside_the_picture(line, size):
    for image in draw(line, size=size):
        height, width = image.pixels.shape[:2]
        assert 0 <= image.x <= size[0] - width
        assert 0 <= image.y <= size[1] - height


def test_long_lines_wrap_evenly_between_words():
    lines = lay_out([Span("word " * 12)], 20, 500)
    assert [len(line.glyphs) for line in lines] == [29, 29]


@pytest.mark.parametrize(
    ("logical", "visual"),
    [
        ("אבג דה.", ".הד גבא"),
        ("abc אבג 12 דה def", "abc הד 12 גבא def"),
        ("אב abc 2.0 גד 45.5%!", "!45.5% דג abc 2.0 בא"),
        ("אב abc (x) ג", "ג abc (x) בא"),
        ("- اب 1,5", "1,5 با -"),
    ],
)
def test_mixed_directions(logical, visual):
    order = visual_order(embedding_levels(logical, is_right_to_left(logical)))
    assert "".join(logical[index] for index in order) == visual


@pytest.mark.parametrize("text", ["世界", "こんにちは", "안녕", "مرحبا", "שלום", "नमस्ते", "สวัสดี"])
def test_other_scripts_find_a_font(text):
    require_font(text[0])
    (line,) = lay_out([Span(f"a {text}")], 30, 900)
    assert all(glyph.number for glyph in line.glyphs)
    assert len(fonts.system_fonts_for(f"a {text}")) == 1


def test_arabic_letters_join():
    require_font("ع")
    (alone,), (word,) = lay_out([Span("ع")], 30, 900), lay_out([Span("ععع")], 30, 900)
    assert len({glyph.number for glyph in (*alone.glyphs, *word.glyphs)}) == 4


def test_a_devanagari_vowel_goes_before_its_consonant():
    require_font("क")
    (alone,), (syllable,) = lay_out([Span("क")], 30, 900), lay_out([Span("कि")], 30, 900)
    assert syllable.glyphs[1].number == alone.glyphs[0].number


def test_font_folders_of_each_system(monkeypatch):
    monkeypatch.setenv("WINDIR", "D:/Win")
    for system, folder in [
        ("win32", "D:/Win/Fonts"),
        ("darwin", "/Library/Fonts"),
        ("linux", "/usr/share/fonts"),
    ]:
        assert folder in [path.as_posix() for path in font_folders(system)]


def test_a_file_beside_the_video_is_chosen_and_its_images_are_cached(tmp_path):
    (tmp_path / "film.en.srt").write_text(SUBRIP)
    woken = threading.Event()
    with play(write_numbered_clip(tmp_path / "film.mkv"), wake=woken.set) as player:
        wait_until(player.poll)
        wait_until(lambda: player.subtitles.track == 0)
        assert [track.label for track in player.subtitles.tracks] == ["film.en.srt"]
        assert_shows(player, 3, "<i>First</i>")
        assert images_at(player, 3) is images_at(player, 3.5)
        woken.clear()
        player.subtitles.images(11, SIZE)
        assert woken.wait(30)
        player.subtitles.delay_seconds = 8
        assert_shows(player, 11, "<i>First</i>")
        player.subtitles.visible = False
        assert_shows(player, 11)


def test_a_file_added_by_path_and_one_that_is_missing(tmp_path, caplog):
    (tmp_path / "other.srt").write_text(SUBRIP)
    with play(write_numbered_clip(tmp_path / "film.mkv")) as player:
        player.subtitles.add(tmp_path / "other.srt")
        assert_shows(player, 30, "Long")
        player.subtitles.add(tmp_path / "gone.srt")
        images_at(player, 30)
        assert "gone.srt: no such file" in caplog.text
        assert_shows(player, 30, "Long")


def test_embedded_text_is_right_after_any_seek_and_while_playing(tmp_path):
    (tmp_path / "text.srt").write_text(SUBRIP)
    cues = {(2, 4): "<i>First</i>", (10, 60): "Long", (80, 82): "Last"}
    with play(write_subtitled_clip(tmp_path / "film.mkv", tmp_path / "text.srt")) as player:
        for seconds in (55, 3, 81, 70, 59.9, 11, 99, 0, *range(100)):
            assert_shows(player, seconds, *(t for (a, b), t in cues.items() if a <= seconds < b))


def assert_yellow_box(player, size, box):
    for seconds, on_show in (
        (55, True),
        (3, True),
        (5, False),
        (11, True),
        (70, False),
        (0, False),
    ):
        images = images_at(player, seconds, size)
        assert len(images) == on_show, seconds
        for image in images:
            assert (image.x, image.y, *image.pixels.shape[1::-1]) == pytest.approx(box, abs=2)
            assert tuple(image.pixels[9, 9]) == pytest.approx((255, 255, 0, 255), abs=20)


@pytest.fixture
def blu_ray(tmp_path):
    return write_subtitled_clip(
        tmp_path / "film.mkv", write_pgs(tmp_path / "a.sup", [(2, 4), (10, 60)])
    )


def test_blu_ray_bitmaps_keep_their_colors_times_and_places(blu_ray):
    with play(blu_ray) as player:
        assert_yellow_box(player, SIZE, (380, 450, 200, 50))
        assert tuple(images_at(player, 3)[0].pixels[9, -9]) == (255, 255, 255, 136)
        # A film without its black bars: the box would have been on the lower one.
        assert_yellow_box(player, (960, 400), (380, 350, 200, 50))


@pytest.mark.parametrize(
    ("codec", "name"), [("dvdsub", "b.mkv"), ("dvbsub", "b.mkv"), ("dvbsub", "b.ts")]
)
def test_dvd_and_dvb_bitmaps(blu_ray, codec, name):
    require_peer("ffmpeg")
    path = blu_ray.with_name(name)
    # Blu-ray subtitles state no end. Left to itself, FFmpeg 7 makes each last 49 days and stores
    # it far from its pictures, where mpv does not find it either.
    command = ["ffmpeg", "-v", "error", "-fix_sub_duration", "-i", blu_ray, "-map", "0"]
    command += ["-max_interleave_delta", "0", "-c:v", "copy"]
    subprocess.run([*command, "-c:s", codec, "-s:s", "1920x1080", path], check=True)
    with play(path) as player:
        player.subtitles.track = 0
        (image,) = images_at(player, 3)
        assert (image.x, image.y, *image.pixels.shape[1::-1]) == pytest.approx(
            (380, 450, 200, 50), abs=2
        )
        assert tuple(image.pixels[9, 9]) == pytest.approx((255, 255, 0, 255), abs=20)
        assert not images_at(player, 1)
        assert not images_at(player, 5)
        assert images_at(player, 15)


def test_mp4_text(tmp_path):
    require_peer("ffmpeg")
    (tmp_path / "text.srt").write_text(SUBRIP)
    film = write_subtitled_clip(tmp_path / "film.mkv", tmp_path / "text.srt")
    command = ["ffmpeg", "-v", "error", "-i", film, "-c:v", "copy", "-c:s", "mov_text"]
    subprocess.run([*command, tmp_path / "film.mp4"], check=True)
    with play(tmp_path / "film.mp4") as player:
        assert_shows(player, 55, "Long")
        assert_shows(player, 70)


def test_a_real_file_with_subtitles(media):
    with play(media / "video/sdr_srt_subtitles.mkv") as player:
        player.subtitles.track = 0
        (image,) = images_at(player, 0.5)
        assert ink(image).sum() > 500


def test_a_lift_raises_only_what_is_low():
    lines = tuple(map(parse_html, ("Low", r"{\an8}High")))
    plain, lifted = (draw_contents(lines, SIZE, 1.0, lift) for lift in (0.0, 0.1))
    assert [before.y - after.y for before, after in zip(plain, lifted, strict=True)] == [54, 0]


PQ = {"color_trc": 16, "color_primaries": 9, "colorspace": 9}
# BT.709's yellow and white at 203 cd/m², in BT.2020 and PQ.
PQ_COLORS = (140, 130, 104, 255), (143, 128, 128, 255)
SDR_COLORS = (219, 138, 16, 255), (143, 128, 128, 255)


@pytest.mark.parametrize(
    ("tags", "colors", "right"),
    [(PQ, PQ_COLORS, 255), (PQ, SDR_COLORS, 148), (None, PQ_COLORS, 148)],
    ids=["PQ palette", "SDR palette on HDR", "dim palette on SDR"],
)
def test_a_disc_palette_is_pq_only_on_pq_video_and_if_it_is_dim(tmp_path, tags, colors, right):
    disc = write_pgs(tmp_path / "a.sup", [(1, 3)], colors=colors)
    with play(write_subtitled_clip(tmp_path / "a.mkv", disc, 4, tags=tags)) as player:
        (image,) = images_at(player, 2)
    assert image.pixels[20, -20, :3] == pytest.approx([right] * 3, abs=6)
    if tags:
        # PyAV gives a palette only by way of two more 8-bit codings, and a PQ code is 4% of light.
        red, green, blue = image.pixels[20, 20, :3]
        assert min(red, green) > 225
        assert blue < 60


def test_a_pq_palette_is_in_bt2020():
    as_ffmpeg_reads_them = np.array([[148, 148, 94, 255], [148, 148, 148, 255]], np.uint8)
    yellow, white = palette_from_pq(as_ffmpeg_reads_them)
    assert yellow[:2] == pytest.approx([255, 255], abs=10)
    assert (yellow[2] < 40, *white) == (True, 255, 255, 255, 255)


def styled(line, **style):
    header = SSAFile()
    header.info["PlayResY"] = "720"
    for name, value in style.items():
        setattr(header.styles["Default"], name, value)
    script = parse_script(header.to_string("ass").splitlines(), [])
    (image,) = draw_contents((parse_substation(line, "Default", script),), SIZE, 1.0)
    return image


def test_a_substation_size_is_a_share_of_the_picture():
    def capital_height(image):
        return ink(image).any(axis=1).sum()

    # Roboto's capitals are 0.711 em, and its line is 1.172.
    for image, size in ((styled("H", fontsize=96), 96), (styled(r"{\fs40}H", fontsize=96), 40)):
        assert capital_height(image) == pytest.approx(size * 540 / 720 * 0.711 / 1.172, abs=1)
    mixed = ink(styled(r"H {\fs48}H", fontsize=96))
    assert mixed[:, -15:].any(axis=1).sum() == pytest.approx(mixed.any(axis=1).sum() / 2, abs=1)


@pytest.mark.parametrize(
    ("line", "letters", "outline", "wanted"),
    [
        ("H", (255, 255, 255), (0, 0, 160), [(255, 255, 255), (0, 0, 160)]),
        (r"{\3c&H0000C0&}H", (255, 255, 255), (0, 0, 160), [(255, 255, 255), (192, 0, 0)]),
        ("H", (0, 0, 0), (255, 255, 255), [(0, 0, 0), (255, 255, 255)]),
        ("H", (255, 255, 255), (255, 255, 255), [(255, 255, 255), (0, 0, 0)]),
    ],
)
def test_a_substation_outline_has_its_color_if_that_is_legible(line, letters, outline, wanted):
    image = styled(line, fontsize=96, primarycolor=Color(*letters), outlinecolor=Color(*outline))
    assert [tuple(image.pixels[12, x, :3]) for x in (7, 1)] == wanted


@pytest.mark.parametrize("alignment", range(1, 10))
def test_each_alignment_has_its_place_inside_the_margins(alignment):
    (image,) = draw(rf"{{\an{alignment}}}H", size=(1000, 500))
    height, width = image.pixels.shape[:2]
    row, column = divmod(alignment - 1, 3)
    middle = image.x + width / 2, image.y + height / 2
    assert middle == pytest.approx(((50, 500, 950)[column], (462, 250, 37)[row]), abs=3)


def test_images_arrive_while_the_time_keeps_moving_and_go_when_hidden(tmp_path):
    (tmp_path / "film.srt").write_text(SUBRIP)
    with play(write_numbered_clip(tmp_path / "film.mkv", 2)) as player:
        subtitles, times = player.subtitles, itertools.count(10, 1e-4)
        subtitles.add(tmp_path / "film.srt")
        for _ in range(2):
            subtitles.visible = True
            wait_until(lambda: subtitles.images(next(times), SIZE))
            subtitles.visible = False
            assert (subtitles.images(10, SIZE), subtitles.redrawn(SIZE)) == ((), ())


def test_embedded_substation_keeps_its_styles_and_sizes(tmp_path):
    script = SSAFile()
    script.info["PlayResY"] = "720"
    script.styles["Sign"] = SSAStyle(fontsize=72, italic=True, alignment=Alignment.TOP_LEFT)
    script.append(SSAEvent(1000, 2000, text=r"Exit, {\fs36}left", style="Sign"))
    script.save(str(tmp_path / "a.ass"))
    with (
        play(write_subtitled_clip(tmp_path / "a.mkv", tmp_path / "a.ass", 4)) as player,
        closing(EmbeddedTrack(player.info, 1)) as track,
    ):
        spans = Span("Exit, ", italic=True), Span("left", italic=True, scale=0.5)
        assert [track.at(s) for s in (0.99, 1, 2)] == [(), (Text(spans, 7, size=0.1),), ()]


def test_an_unreadable_file_gives_way_to_the_subtitles_that_were_on_show(tmp_path, caplog):
    (tmp_path / "good.srt").write_text(SUBRIP)
    (tmp_path / "bad.srt").write_text("nothing")
    with play(write_numbered_clip(tmp_path / "film.mkv", 2)) as player:
        for name in ("good.srt", "good.srt", "bad.srt"):
            player.subtitles.add(tmp_path / name)
        images_at(player, 11)
        assert (len(player.subtitles.tracks), player.subtitles.track) == (2, 0)
        player.subtitles.delay_seconds = 8
        assert_shows(player, 11, "<i>First</i>")
    assert len(caplog.messages) == 1


@pytest.mark.parametrize(("alignment", "share"), [(1, 0), (2, 0.5), (3, 1)])
def test_a_short_line_is_justified_under_a_long_one(alignment, share):
    letters = ink(draw(rf"{{\an{alignment}}}HHHHHHHH\NH")[0])
    half = len(letters) // 2
    long, short = (np.flatnonzero(part.any(axis=0)) for part in (letters[:half], letters[half:]))
    assert short[0] - long[0] == pytest.approx(share * (np.ptp(long) - np.ptp(short)), abs=1)
    rows = np.flatnonzero(letters.any(axis=1))
    assert rows[1:][np.diff(rows) > 1] - rows[0] == pytest.approx([1.3 * 26], abs=1)


@pytest.mark.parametrize(
    ("size", "font_pixels"),
    [((1920, 1080), 52), ((1920, 800), 52), ((1920, 400), 29), ((600, 1000), 29), ((96, 54), 9)],
)
def test_letters_and_their_outline_are_sized_by_the_picture(size, font_pixels):
    (image,) = draw("H", size=size)
    capital = ink(image).any(axis=1).sum()
    assert capital == pytest.approx(0.711 * font_pixels, abs=1)
    assert len(image.pixels) - capital == pytest.approx(
        2 * max(0.065 * font_pixels, 1) + 1, abs=1.5
    )


def test_texts_stack_away_from_their_edge_until_there_is_no_room():
    low, above, high, below = draw("H", "H", r"{\an8}H", r"{\an8}H")
    assert (low.y - above.y, below.y - high.y) == (34, 34)
    assert len(draw(*["H"] * 16)) == 14
    (sign,) = draw(r"{\an5\pos(96,216)}H")
    middle = sign.x + sign.pixels.shape[1] / 2, sign.y + len(sign.pixels) / 2
    assert middle == pytest.approx((240, 405), abs=2)


def test_only_a_font_with_no_such_face_is_slanted_or_emboldened():
    require_font("ش")
    for italic, bold in itertools.product((False, True), repeat=2):
        (line,) = lay_out([Span("aش", italic, bold)], 30, 900)
        own, other = (glyph.font for glyph in line.glyphs)
        assert (own.synthetic_slant, own.synthetic_bold[0]) == (0, 0)
        assert (other.synthetic_slant > 0, other.synthetic_bold[0] > 0) == (italic, bold)


@pytest.mark.parametrize(
    ("text", "width", "lines"),
    [
        ("aa bb cc dd e", 11, ["aa bb ", "cc dd e"]),
        ("aaaaaa b", 4, ["aaaa", "aa b"]),
        ("世界世界。世", 4, ["世界世", "界。世"]),
        ("世界「世界世", 3, ["世界", "「世", "界世"]),
        ("안녕 하세요", 4, ["안녕 ", "하세요"]),
    ],
)
def test_lines_break_evenly_where_the_script_allows(text, width, lines):
    spans = layout._wrap_evenly(text, [100.0] * len(text), 100 * width)
    assert [text[start:end] for start, end in spans] == lines


def test_han_characters_are_shaped_in_their_language():
    texts = "abc", "世界です", "这个", "這個"
    assert [*map(layout._han_language, texts)] == ["und", "ja", "zh-Hans", "zh-Hant"]


@pytest.mark.parametrize(
    ("codec", "extradata", "packet", "canvas"),
    [
        ("dvdsub", b"palette: 0\nsize: 720x480\n", b"", (720, 480)),
        ("dvdsub", None, b"", None),
        ("pgssub", None, HEX("16 0004 0500 02d0"), (1280, 720)),
        ("pgssub", None, HEX("14 0004 0500 02d0"), None),
        ("pgssub", None, HEX("16 0004 0500 02"), None),
        ("dvbsub", None, HEX("0f10 0001 0001 00 0f14 0001 0005 00 04ff 02cf"), (1280, 720)),
        ("dvbsub", None, HEX("0f14 0001 0004 00 04ff 02"), (720, 576)),
    ],
)  # fmt: skip
def test_the_canvas_that_a_bitmap_stream_states(codec, extradata, packet, canvas):
    assert stated_canvas(codec, extradata, packet) == canvas


def test_a_dvd_s_pixels_are_stretched_with_the_picture():
    bitmap = Bitmap(
        180, 240, (720, 480), np.zeros((48, 72), np.uint8), np.full((256, 4), 255, "u1")
    )
    (image,) = draw_contents((bitmap,), SIZE, 1.0)
    assert (image.x, image.y, image.pixels.shape) == (240, 270, (54, 96, 4))
