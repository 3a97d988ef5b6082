"""The rules of timing, styling, direction, layout and placement, each at its edges."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from hdrplay.color.primaries import BT2020, conversion
from hdrplay.color.transfer import linear_to_srgb, pq_to_nits
from hdrplay.core.errors import HdrplayError
from hdrplay.subtitles import files, fonts, layout, text_raster
from hdrplay.subtitles.bidi import embedding_levels, is_right_to_left
from hdrplay.subtitles.bitmaps import may_be_pq, palette_from_pq, stated_canvas
from hdrplay.subtitles.code_pages import guess_code_page, repair_utf8
from hdrplay.subtitles.cues import BLACK, WHITE, Bitmap, Cue, CueList, Span, Text
from hdrplay.subtitles.files import files_beside, read_subtitle_file
from hdrplay.subtitles.markup import Script, Style, parse_html, parse_script, parse_substation
from hdrplay.subtitles.placement import draw_contents

RED = (255, 0, 0)


def test_a_cue_list_at_the_edges_of_its_cues():
    cues = CueList()
    for cue in (Cue(5, 6, "b"), Cue(0.5, 90, "a"), Cue(7, 8, "c"), Cue(7, 9, "c")):
        cues.add(cue)
    assert ["".join(cues.at(s)) for s in (0, 5, 6, 7, 89.9, 90)] == ["", "ab", "a", "ac", "a", ""]
    assert [cues.cue_start(s, 1) for s in (0, 5, 7)] == [0.5, 7, None]
    assert [cues.cue_start(s, -1) for s in (1, 5.5, 7.5, 95)] == [None, 0.5, 5, 7]
    cues.end_all(7.5)
    assert ["".join(cues.at(s)) for s in (6.5, 7.4, 7.5)] == ["a", "ac", ""]
    cues.forget_before(6)
    assert (len(cues), cues.at(5)) == (3, ("a",))


@pytest.mark.parametrize(
    ("text", "right_to_left", "levels"),
    [
        ("a 1", False, "000"),
        ("א 1+2", True, "11222"),
        ("ا1+2", True, "1212"),
        ("א$1%", True, "1222"),
        ("אְa", False, "110"),
        ("a א.", False, "0010"),
        ("a b", True, "222"),
        ("א(ב)a", False, "11110"),
        ("a(ב)ג", False, "00101"),
        ("א(aב)ג", False, "100101"),
        ("א()ב", False, "1111"),
        ("(ב)ג", False, "0101"),
        ("a(b)", True, "2222"),
    ],
)
def test_levels_by_annex_9(text, right_to_left, levels):
    assert "".join(map(str, embedding_levels(text, right_to_left))) == levels


def test_a_paragraph_s_direction_is_that_of_its_first_letter_or_mark():
    texts = "12", "1 א a", "ا", "a א", "\u202ba"
    assert [*map(is_right_to_left, texts)] == [False, True, True, False, True]


def test_a_palette_may_be_pq_by_the_colors_that_show():
    palettes = [[196, 0, 0, 255], [255, 255, 255, 0]], [[0, 0, 197, 1]], [[255, 0, 0, 0]]
    assert [may_be_pq(np.array(each, np.uint8)) for each in palettes] == [True, False, True]


@pytest.mark.parametrize(("codes", "white_nits"), [((148, 120), None), ((100, 60), 50)])
def test_pq_grays_keep_their_ratio_to_white(codes, white_nits):
    palette = np.array([[*[code] * 3, 1] for code in codes] + [[190, 190, 190, 0]], np.uint8)
    nits = pq_to_nits(np.array(codes) / 255)
    wanted = 255 * linear_to_srgb(nits / (white_nits or nits[0]))
    shown = palette_from_pq(palette)
    assert shown[:2, :3] == pytest.approx(np.repeat(wanted[:, None], 3, axis=1), abs=0.6)
    assert shown[:, 3].tolist() == [1, 1, 0]


def test_a_pq_color_is_undone_by_the_right_matrix():
    red, green, blue = signal = np.array([0.55, 0.5, 0.45])
    luma = 0.2627 * red + 0.678 * green + 0.0593 * blue
    cb, cr = (blue - luma) / 1.8814, (red - luma) / 1.4746
    misread = luma + 1.5748 * cr, luma - 0.1873 * cb - 0.4681 * cr, luma + 1.8556 * cb
    light = conversion(BT2020) @ pq_to_nits(signal)
    shown = palette_from_pq(np.rint(255 * np.array([[*misread, 1]])).astype(np.uint8))
    assert shown[0, :3] == pytest.approx(255 * linear_to_srgb(light / light.max()), abs=3)


def test_dvb_segments_end_with_their_sync_bytes():
    display = bytes.fromhex("14 0001 0005 00 04ff 02cf")
    empty = bytes.fromhex("0f80 0001 0000")
    canvases = [
        stated_canvas("dvbsub", None, lead + display) for lead in (b"\xff", empty + b"\x0f")
    ]
    assert canvases == [(720, 576), (1280, 720)]
    assert stated_canvas("srt", b"size: 1x1", display) is None


@pytest.mark.parametrize(("letters", "repaired"), [(4, False), (5, True)])
def test_utf8_is_repaired_only_if_strays_are_few(letters, repaired):
    whole = ("ж" * letters + "é.").encode()
    assert repair_utf8(("ж" * letters).encode() + b"\xe9.") == (whole if repaired else None)


@pytest.mark.parametrize(
    ("text", "page", "words"),
    [
        ("žąš", "cp1257", {"lt"}),
        ("a × b ÷ c é", "cp1252", set()),
        ("ÄÖÜß", "cp1252", set()),
        ("Čaša", "cp1250", {"sr"}),
        ("Где си био све ово време, пријатељу?", "cp1251", {"sr"}),
        ("a α b", "cp1253", {"el"}),
    ],
)
def test_a_code_page_goes_by_the_letters_and_the_name(text, page, words):
    assert text.encode(page).decode(guess_code_page(text.encode(page), words)) == text


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "a.srt").write_text(text, "utf-8")
        return read_subtitle_file(tmp_path / "a.srt")

    return read


@pytest.mark.parametrize(
    ("body", "shown"),
    [
        ("Score\n7", "Score\n7"),
        ("Score\n\n7", "Score"),
        ("Score\n7\n\n0:05 --> 0:06\nx", "Score\n7"),
        ("Score\n7\n0:05 --> 0:06\nx", "Score"),
        ("Score\n7\n10:30 it is", "Score\n7\n10:30 it is"),
        ("Score\n\nat\n10:30 it is", "Score\nat\n10:30 it is"),
    ],
)
def test_a_number_is_text_unless_it_leads_a_cue(read, caplog, body, shown):
    assert read(f"0:01 --> 0:02\n{body}").at(1) == (Text((Span(shown),)),)
    assert not caplog.messages


def test_the_first_bad_line_is_named(read, caplog):
    with pytest.raises(HdrplayError, match="line 2 cannot be read, and no subtitles found"):
        read("1\n00:xx\nWords\n\n2\n00:yy")
    with pytest.raises(HdrplayError, match=r"a\.srt: no subtitles found"):
        read("Words")
    assert len(read("1\n00:xx\n\n0:01 --> 0:01\na\n\n0:03 --> 0:02\nb")) == 1
    assert "line 2 and 1 more cannot" in caplog.text


@pytest.mark.parametrize("fields", ["Start, Text", "Text, Start, End", "Name, Fontname"])
def test_a_format_line_that_is_not_of_events_is_passed_over(read, caplog, fields):
    event = "Dialogue: 0,0:00:01.00,0:00:02.00,,,0,0,0,"
    assert read(f"Format: {fields}\n{event},a\n{event}").at(1) == (Text((Span("a"),)),)
    assert "line 3 cannot" in caplog.text


def test_what_is_too_large_or_no_file_is_refused(read, tmp_path, monkeypatch):
    text = "0:01 --> 0:02\na"
    read(text)
    monkeypatch.setattr(files, "_MAX_BYTES", (tmp_path / "a.srt").stat().st_size)
    assert len(read(text)) == 1
    with pytest.raises(HdrplayError, match="not a subtitle file"):
        read(text + "b")
    (tmp_path / "b.srt").mkdir()
    assert files_beside(tmp_path / "b.mkv") == files_beside(tmp_path / "gone/b.mkv") == []


def style_of(size=20, outline=2, alignment=2, **keywords):
    line = f"Style: S,Arial,{size},&HFFFFFF,&H0,&H0000FF,&H0,-1,0,0,0,100,100,0,0,1,{outline},2,"
    return parse_script([f"{line}{alignment},0,0,0,1"], [], **keywords).styles["S"]


def test_a_style_s_fields():
    look = Span("", bold=True, outline=RED)
    assert style_of(1, 1, 1) == Style(look, 1, sized=True)
    assert style_of(9999, 0, 9) == Style(look._replace(outline=BLACK, scale=9999), 9, sized=True)
    assert style_of(0) == style_of(10000) == style_of(sized=False) == Style(look)
    assert parse_script([], []).styles == {}


def test_a_style_of_the_older_version_has_its_own_alignments():
    line = "Style: S,Arial,20,16777215,0,0,0,0,0,1,2,2,6,0,0,0,0,1"
    assert parse_script(["[V4 Styles]", line], []).styles["S"].alignment == 8


def test_sizes_and_colors_go_back_to_the_style_s():
    look = Span("", color=(0, 255, 0), outline=RED, scale=20)
    script = Script({"S": Style(look, sized=True)}, (100, 200))
    text = parse_substation(r"{\fs40\c&HFF0000&\3c&H0&}a{\fs\c\3c}b{\fs0\b600}c", "*S", script)
    half = look._replace(scale=0.5)
    wanted = Span("a", color=(0, 0, 255)), half._replace(text="b")
    assert text == Text((*wanted, half._replace(text="c", bold=True)), size=0.2)
    assert parse_substation(r"{\fs40}a{\fs9}b") == Text((Span("a"), Span("b")))


@pytest.mark.parametrize(
    ("line", "spans"),
    [
        ("a<br/>b", [Span("a\nb")]),
        ("<EM>a</EM><strong>b</strong>c", [Span("a", True), Span("b", bold=True), Span("c")]),
        ("<font color=ff0000><font face=x>a</font>b", [Span(t, color=RED) for t in "ab"]),
        ("<font color=nonsense>a</font></font>", [Span("a", color=WHITE)]),
        ("<i> </i> a <b>b </b> ", [Span("a "), Span("b", bold=True)]),
        (r"{\alpha&HFF&\i1}a{\alpha&H80&}b", [Span("b", True)]),
        (" " + "a" * 600 + "<i>" + "b" * 600, [Span("a" * 600), Span("b" * 400, True)]),
        ("e\u0301\x07", [Span("é")]),
    ],
)
def test_markup(line, spans):
    assert list(parse_html(line).spans) == spans


def test_fonts_are_tried_by_script_and_then_plainest_first(tmp_path, monkeypatch):
    wanted = ["NotoSans-A.ttf", "b.OTF", "aaaa.ttc", "NotoSansCJK-Bold.ttc", "Thai Light.ttf"]
    for name in (*wanted, "LastResort.otf", "readme.txt"):
        (tmp_path / name).write_text("no font")
    monkeypatch.setattr(fonts, "font_folders", lambda: [tmp_path])
    paths = fonts._system_font_paths.__wrapped__()
    assert [path.name for path in paths] == wanted
    monkeypatch.setattr(fonts, "_system_font_paths", lambda: paths)
    search = fonts.system_font_for.__wrapped__
    assert search("a") is None
    monkeypatch.setattr(fonts, "covers", lambda font, character: True)
    assert [search(character).name for character in "aあก"] == [wanted[n] for n in (0, 3, 4)]


def test_only_printable_letters_that_roboto_lacks_need_a_font(monkeypatch):
    monkeypatch.setattr(fonts, "system_font_for", Path)
    assert fonts.system_fonts_for("aé\nあ") == [Path("あ")]


@pytest.mark.parametrize(
    ("character", "own", "previous", "chosen"),
    [
        ("…", "own", "last", "last"),
        ("…", "own", None, "own"),
        (".", "own", "last", "own"),
        ("é", "own", "last", "own"),
        ("—", "own", "last", "own"),
        ("\u200d", "own", "last", "last"),
        ("\u200d", "own", None, "own"),
        ("あ", "own", "last", "system"),
        ("ก", "own", None, "own"),
        ("ก", None, None, "system"),
    ],
)
def test_which_font_draws_a_character(monkeypatch, character, own, previous, chosen):
    letters = {"own": "….é—", "last": "….é"}
    monkeypatch.setattr(layout, "covers", lambda font, character: character in letters[font])
    monkeypatch.setattr(layout, "system_font_for", dict.fromkeys("あ?\u200d", "system").get)
    assert layout._choose_font(character, own, previous) == chosen


def test_glyphs_stand_where_the_font_says():
    (line,) = layout.lay_out([Span(" HH ")], 128, 900)
    # Roboto's H is 0.713 em wide.
    assert [glyph.x for glyph in line.glyphs] == pytest.approx([0, 91.3], abs=0.3)
    assert line.width == pytest.approx(182.6, abs=0.6)
    (line,) = layout.lay_out([Span("H", scale=0.001)], 128, 900)
    assert line.width == pytest.approx(0.713, abs=0.02)


def test_right_to_left_text_is_shaped_from_its_end_with_brackets_mirrored():
    def numbers(text):
        (line,) = layout.lay_out([Span(text)], 20, 900)
        return [glyph.number for glyph in line.glyphs]

    assert numbers("\u200f(!")[:2] == numbers("!)")


def test_the_raster_has_room_for_its_lines_and_no_more_than_fit():
    # An overhang of half an em and two pixels all round, and 1.3 em for each line.
    spans = (Span("H\nH\nH"),)
    shapes = [text_raster.draw_text(spans, 20, (99, room), 0).shape for room in (1, 77, 78)]
    assert shapes == [(24 + 26 * lines, 24 + 15, 4) for lines in (1, 2, 3)]
    letters = text_raster.draw_text(spans, 20, (99, 1), 0)[..., 0] > 128
    assert np.flatnonzero(letters.any(axis=1))[[0, -1]].tolist() == [12 + 20 - 14, 12 + 20 - 1]


def test_a_raised_glyph_is_drawn_higher(monkeypatch):
    (line,) = layout.lay_out([Span("H")], 20, 99)
    plain = text_raster.draw_text((Span("H"),), 20, (99, 99), 0)
    raised = SimpleNamespace(width=line.width, glyphs=[line.glyphs[0]._replace(y=3)])
    monkeypatch.setattr(text_raster, "lay_out", lambda *_: [raised])
    assert (text_raster.draw_text.__wrapped__((), 20, (99, 99), 0) == np.roll(plain, -3, 0)).all()


@pytest.mark.parametrize("radius", [1, 1.5, 2.2])
def test_an_outline_is_a_disc_with_a_rim_of_one_pixel(radius):
    dot = np.zeros((9, 9), np.uint8)
    dot[4, 4] = 255
    distance = np.hypot(*np.mgrid[-4:5, -4:5])
    wanted = 255 * np.clip(radius + 1 - distance, 0, 1)
    assert text_raster._dilate(dot, radius) == pytest.approx(wanted, abs=1.5)


def box(x, y, width, height, canvas=(1000, 500), border=0):
    palette = np.array([[0] * 4, [255] * 4], np.uint8)
    return Bitmap(x, y, canvas, np.pad(np.ones((height, width), np.uint8), border), palette)


@pytest.mark.parametrize(
    ("bitmap", "size", "lift", "place"),
    [
        (box(100, 50, 20, 10, border=3), (1000, 500), 0, (103, 53, 20, 10)),
        (box(100, 200, 20, 10), (500, 200), 0, (50, 75, 10, 5)),
        (box(400, 50, 20, 10), (400, 250), 0, (150, 25, 10, 5)),
        (box(-9, -9, 20, 10), (1000, 500), 0, (0, 0, 20, 10)),
        (box(990, 495, 20, 10), (1000, 500), 0, (980, 490, 20, 10)),
        (box(500, 250, 1, 1), (10, 6), 0, (5, 3, 1, 1)),
        (box(0, 0, 50, 50, (10, 10)), (8, 6), 0, (0, 0, 8, 6)),
        (box(0, 245, 20, 10), (1000, 500), 0.1, (0, 245, 20, 10)),
        (box(0, 246, 20, 10), (1000, 500), 0.1, (0, 196, 20, 10)),
        (box(0, 246, 20, 10), (1000, 500), 0.8, (0, 0, 20, 10)),
    ],
)
def test_a_bitmap_s_place(bitmap, size, lift, place):
    (image,) = draw_contents((bitmap,), size, 1, lift)
    assert (image.x, image.y, *image.pixels.shape[1::-1]) == place


def test_dialogue_is_drawn_before_a_crowd_of_signs_and_nothing_for_a_clear_bitmap():
    signs = [Text((Span("."),), position=(0.5, 0.1))] * 20
    images = draw_contents((*signs, Text((Span("."),))), (200, 100), 1)
    assert (len(images), images[0].y > 80) == (16, True)
    assert draw_contents((box(0, 0, 0, 0, border=2),), (1000, 500), 1) == ()
