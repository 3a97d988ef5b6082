"""Subtitle files, as people have them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hdrplay.core.errors import HdrplayError
from hdrplay.subtitles import files, markup
from hdrplay.subtitles.bidi import embedding_levels
from hdrplay.subtitles.cues import WHITE, Span, Text
from hdrplay.subtitles.files import files_beside, read_subtitle_file
from hdrplay.subtitles.markup import Script, Style, parse_html, parse_script, parse_substation

SUBRIP = """1
00:00:01,000 --> 00:00:02,500
{}

2
00:00:03,000 --> 00:00:04,000
1984
"""

SUBSTATION = r"""[Script Info]
PlayResX: 1280
PlayResY: 720

[V4+ Styles]
Format: Name, Fontname, Fontsize, PrimaryColour, SecondaryColour, OutlineColour, BackColour, Bold, Italic
Style: Thought,Arial,20,&H0000FFFF,&H0,&H0,&H0,0,-1,0,0,100,100,0,0,1,2,2,8,10,10,10,1

[Events]
Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text
Dialogue: 0,0:00:01.00,0:00:02.00,Thought,,0,0,0,,Well,\Nyes{a note}{\i0\c&HFF8000&} no
Dialogue: 0,0:00:03.00,0:00:04.00,Missing,,0,0,0,,{\an7\pos(320,360)\clip(1,2,3,4)\blur2}Exit
Dialogue: 1,0:00:03.00,0:00:04.00,Missing,,0,0,0,,{\an7\pos(320,360)}Exit
Dialogue: 0,0:00:03.00,0:00:04.00,Thought,,0,0,0,,{\p1}m 0 0 l 100 0 100 100
Comment: 0,0:00:03.00,0:00:04.00,Thought,,0,0,0,,unseen
"""  # noqa: E501


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", name="film.srt"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return read_subtitle_file(tmp_path / name)

    return read


def said(cues, seconds):
    return ["".join(span.text for span in text.spans) for text in cues.at(seconds)]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n", " \n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_every_unicode_encoding_and_line_end(read, encoding, line_end):
    cues = read(SUBRIP.format("Grüße\n世界").replace("\n", line_end), encoding)
    heard = [said(cues, seconds) for seconds in (0.999, 1, 2.499, 2.5, 3.5)]
    assert heard == [[], ["Grüße\n世界"], ["Grüße\n世界"], [], ["1984"]]


@pytest.mark.parametrize(
    ("encoding", "line"),
    [
        ("cp1252", "Ça va très bien, où est l’hôtel ?"),
        ("cp1252", "¿Qué pasó mañana?"),
        ("cp1252", "Größe, schön, für"),
        ("cp1250", "Zażółć gęślą jaźń, proszę pana, to już jest koniec"),
        ("iso8859_2", "Cześć, mąż już śpi"),
        ("cp1250", "Příliš žluťoučký kůň úpěl ódy"),
        ("cp1254", "Günaydın, nasılsınız? Teşekkür ederim, sağ ol."),
        ("cp1251", "Привет, как дела? Я давно тебя не видел, где ты был всё это время?"),
        ("koi8_r", "Привет, как дела? Я давно тебя не видел, где ты был всё это время?"),
        ("cp1253", "Καλημέρα, τι κάνεις; Δεν σε έχω δει εδώ και πολύ καιρό."),
        ("cp1255", "שלום, מה שלומך? לא ראיתי אותך הרבה זמן, איפה היית?"),
        ("cp1256", "مرحبا، كيف حالك؟ لم أرك منذ وقت طويل، أين كنت؟"),
        ("cp874", "สวัสดีครับ คุณสบายดีไหม ไม่ได้เจอกันนานเลยนะ"),
        ("gb18030", "你好，我们已经很久没有见面了，你这些年去了哪里？"),
        ("cp950", "你好，我們已經很久沒有見面了，你這些年去了哪裡？"),
        ("cp932", "こんにちは、お元気ですか。長い間会っていませんでしたね。"),
        ("cp949", "안녕하세요, 잘 지내셨어요? 정말 오랜만이네요. 어디에 있었어요?"),
    ],
)
def test_legacy_code_pages_are_recognized_and_named(read, caplog, encoding, line):
    assert said(read(SUBRIP.format(line), encoding), 2) == [line]
    assert encoding in caplog.text


def test_a_language_in_the_name_settles_a_doubt(read):
    assert said(read(SUBRIP.format("Čekaj"), "cp1250", "film.hr.srt"), 2) == ["Čekaj"]
    assert said(read(SUBRIP.format("Да"), "cp1251", "film.rus.srt"), 2) == ["Да"]


def test_a_stray_byte_does_not_spoil_a_unicode_file(tmp_path):
    (tmp_path / "a.srt").write_bytes(SUBRIP.format("Привет, caf?").encode().replace(b"?", b"\xe9"))
    assert said(read_subtitle_file(tmp_path / "a.srt"), 2) == ["Привет, café"]


@pytest.mark.parametrize(
    "timing",
    ["0:0:1.0-->0:0:2.5", "00:01,000 -> 00:02,500  X1:40 X2:600", "00:00:01 --> 00:00:02,5"],
)
def test_loosely_typed_times(read, timing):
    cues = read(f"{timing}\nHello\n\nthere\n7\n00:00:02,000 --> 00:00:03,000\nBoth")
    assert (said(cues, 1), said(cues, 2.4)) == (["Hello\nthere"], ["Hello\nthere", "Both"])


@pytest.mark.parametrize(
    "timing",
    [
        "00:00:03:000 --> 00:00:04:000",
        "00:00:03,000 —> 00:00:04,000",
        "00: 00: 03, 000 - -> 00 : 00 : 04,000",
        "00:00:03,000\u00a0→\u00a000:00:04,000",
        "\u200f00:00:03,000 \u200e--&gt; 00:00:04,000\u202c",
        "00：00：03，000 --> 00：00：04，000",
    ],
)
def test_times_as_translators_leave_them(read, caplog, timing):
    cues = read(SUBRIP.format("10:30 - 11:00").replace("00:00:03,000 --> 00:00:04,000", timing))
    assert (said(cues, 2), said(cues, 3), said(cues, 4)) == (["10:30 - 11:00"], ["1984"], [])
    assert not caplog.text


@pytest.mark.parametrize("timing", ["00:00:0", "00:0O:03,000 --> 00:00:04,000", "0:04 --> 0:03"])
def test_times_that_cannot_be_read_lose_only_their_cue(read, caplog, timing):
    cues = read(SUBRIP.format("One").replace("00:00:03,000 --> 00:00:04,000", timing))
    assert (len(cues), said(cues, 2)) == (1, ["One"])
    assert "line 6 cannot be read" in caplog.text


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("lost", [-1, 20])
def test_a_lost_byte_costs_a_line_at_most(tmp_path, caplog, encoding, lost):
    data = bytearray(("A title of some length\n" + SUBRIP.format("Grüße")).encode(encoding))
    del data[lost]
    (tmp_path / "a.srt").write_bytes(data)
    cues = read_subtitle_file(tmp_path / "a.srt")
    assert (said(cues, 2), said(cues, 3)) == (["Grüße"], ["1984"])
    assert "damaged or cut off" in caplog.text


def test_utf8_cut_inside_a_letter(tmp_path):
    (tmp_path / "a.srt").write_bytes((SUBRIP.format("Grüße") + "é").encode()[:-1])
    assert said(read_subtitle_file(tmp_path / "a.srt"), 2) == ["Grüße"]


def test_bad_substation_lines_lose_only_themselves(read, caplog):
    cues = read(SUBSTATION + "Dialogue: 0,soon,0:00:02.00,,,0,0,0,,a\nDialogue: 0,0")
    assert said(cues, 1.5) == ["Well,\nyes no"]
    assert "line 16 and 1 more cannot be read" in caplog.text
    # Some versions of pysubs2 refuse such a style, and others give it a default size.
    assert said(read(SUBSTATION.replace("Arial,20", "Arial,big")), 1.5) == ["Well,\nyes no"]


def test_substation_fields_follow_the_format_line(read):
    cues = read("[Events]\nFormat: End, Start, Text\nDialogue: 0:00:02.00,0:00:01.00,a, b")
    assert said(cues, 1.5) == ["a, b"]


def test_webvtt_notes_names_places_and_entities(read):
    cues = read(
        "WEBVTT\n\nSTYLE\n::cue { color: red }\n\nintro\n00:01.000 --> 00:02.000 line:10%\n"
        "<v Ann>Tom &amp; <00:01.500><c.yellow>Jerry</c> &lt;3\n\nNOTE unseen\n\n"
        "empty\n00:02.000 --> 00:03.000\n\nlast\n00:03.000 --> 00:04.000 line:-1\nEnd\n",
        name="film.vtt",
    )
    spans = Span("Tom & "), Span("Jerry", color=(255, 255, 0)), Span(" <3")
    assert [cues.at(s) for s in (1, 2, 3)] == [(Text(spans, 8),), (), (Text((Span("End"),)),)]


def test_substation_styles_overrides_and_drawings(read):
    cues = read(SUBSTATION, name="misnamed.srt")
    spans = Span("Well,\nyes", True, color=(255, 255, 0)), Span(" no", color=(0, 128, 255))
    assert cues.at(1.5) == (Text(spans, 8, size=20 / 720),)
    assert cues.at(3.5) == (Text((Span("Exit"),), 7, (0.25, 0.5)),)


def test_nested_colors():
    text = parse_html('<font color="red">a<font color=#00ff00>b</font>c</font>d')
    assert [span.color for span in text.spans] == [(255, 0, 0), (0, 255, 0), (255, 0, 0), WHITE]


def test_hidden_text_and_a_script_that_gives_only_its_height():
    script = parse_script(["PlayResY: 720"], [])
    line = r"{\pos(480,360)}Wait{\alpha&HFF&} for it"
    assert parse_substation(line, script=script) == Text((Span("Wait"),), 2, (0.5, 0.5))


def test_text_that_only_looks_like_markup_is_kept():
    line = "100% ## {sighs} a < b > c <John> R&D C:\\new\\horse"
    assert parse_html(line) == Text((Span(line),))


@given(st.lists(st.sampled_from([*"{}\\<>&#()0, \n", "\\c", "\\pos(", "font color=", "an", "1e9"])))
def test_no_markup_breaks_the_parser(parts):
    text = parse_html("".join(parts))
    assert text is None or "".join(span.text for span in text.spans).strip()


@pytest.mark.parametrize("text", ["", "just words", "\0\x89PNG\xff" * 99, "Dialogue: nonsense"])
def test_other_files_get_one_clear_error(read, text):
    with pytest.raises(HdrplayError, match=r"film\.srt: "):
        read(text, "latin-1")


def test_files_beside_a_video(tmp_path):
    for name in ("A [1].en.ass", "a [1].SRT", "a [1]2.srt", "a [1].txt", "b.srt"):
        (tmp_path / name).touch()
    assert [path.name for path in files_beside(tmp_path / "a [1].mkv")] == [
        "a [1].SRT",
        "A [1].en.ass",
    ]


MANY = 300_000
"""A pattern that backtracks over so many repeats would take many minutes."""


def test_no_pattern_backtracks_on_a_long_line():
    assert parse_html("Hi" + "<rt>" * MANY) == Text((Span("Hi"),))
    assert parse_html("Hi" + "<c>" * MANY).spans[0].text == "Hi"
    assert len(markup._TAG.findall("\\t(" * MANY)) == 1
    assert not markup._TAG.search("\\pos(" + " " * MANY + "1." + "1" * MANY + " " * MANY)
    assert not files._LIKE_TIMING.match("1:" * MANY)
    assert not files._LIKE_TIMING.match("1:1:1," + "1" * MANY)
    assert embedding_levels("%" * MANY, False) == [0] * MANY


def test_ruby_text_is_left_out_and_an_animation_s_tags_are_not_followed():
    text = parse_html(r"<ruby>A<rt><i>a</i></rt>B<rt>b</rt></ruby>{\t(\i1)\b1}C")
    assert text.spans == (Span("AB"), Span("C", bold=True))


@pytest.mark.parametrize(
    ("line", "spans"),
    [
        (r"{\b700}a{\b500}b{\b1}c{\b0}d", [("a", "b"), ("b", ""), ("c", "b"), ("d", "")]),
        (r"{\i1\b1}a{\r}b{\rLean}c", [("a", "ib"), ("b", ""), ("c", "i")]),
        (r"{\alpha&HFF&}a{\r}b{\1a&HFF&\t(\1a&H00&)}c", [("b", ""), ("c", "")]),
        (r"{\p1}m 0 0{\p0} a\hb\nc \N d\{e\} ", [("a\xa0b c\nd{e}", "")]),
    ],
)
def test_substation_overrides(line, spans):
    text = parse_substation(line, script=Script({"Lean": Style(Span("", italic=True))}))
    assert [(s.text, "i" * s.italic + "b" * s.bold) for s in text.spans] == spans


def test_old_alignments_become_those_of_a_keypad():
    old = [parse_substation(rf"{{\a{n}}}x").alignment for n in (1, 2, 3, 9, 10, 11, 5, 6, 7, 4)]
    assert old == [1, 2, 3, 4, 5, 6, 7, 8, 9, 2]
    assert [parse_substation(rf"{{\an{n}}}x").alignment for n in (0, 1, 9, 10)] == [2, 1, 9, 2]


@pytest.mark.parametrize(
    ("tags", "color", "outline"),
    [
        (r"\3c&H0000FF&", WHITE, (255, 0, 0)),
        (r"\3c&HFFFFF0&", WHITE, (0, 0, 0)),
        (r"\c&H00005F&", WHITE, (0, 0, 0)),
        (r"\c&H000060&", (96, 0, 0), (0, 0, 0)),
        (r"\c&H0000FF&\3c&HFF0000&\c\3c", WHITE, (0, 0, 0)),
    ],
)
def test_letters_always_stand_out_from_their_outline(tags, color, outline):
    assert parse_substation(f"{{{tags}}}x").spans == (Span("x", color=color, outline=outline),)


@pytest.mark.parametrize(
    ("header", "size"),
    [([], (384, 288)), (["PlayResX: 800"], (800, 600)), (["PlayResX: 9", "PlayResY: 5"], (9, 5))],
)
def test_a_script_s_size(header, size):
    assert parse_script(header, []).size == size


@pytest.mark.parametrize(
    ("setting", "alignment"), [("7", 8), ("8", 2), ("49.5%", 8), ("50%", 2), ("-1", 2)]
)
def test_a_webvtt_line_in_the_upper_half_goes_to_the_top(read, setting, alignment):
    cues = read(f"WEBVTT\n\n00:01.000 --> 00:02.000 line:{setting}\nx")
    assert cues.at(1)[0].alignment == alignment


def test_hours_minutes_and_negative_times(read):
    cues = read("-00:00:01,5 --> 01:02:03,25\nx")
    assert [len(cues.at(seconds)) for seconds in (-1.6, -1.5, 3723.24, 3723.25)] == [0, 1, 1, 0]
