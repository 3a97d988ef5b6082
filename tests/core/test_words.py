"""Errors, times, languages and addresses, as they are read and worded."""

import errno
import os
from pathlib import Path

import pytest

from hdrplay.core.address import Address, locate
from hdrplay.core.errors import HdrplayError, file_error, unknown_name
from hdrplay.core.languages import language_distance, language_name
from hdrplay.core.text import decode_text, format_time, parse_decimal, printable, unicode_encoding
from hdrplay.core.toml_files import read_toml
from hdrplay.core.track_choice import TrackTraits, pick_audio
from hdrplay.core.worker import as_user_error


def test_a_misspelt_name_gets_the_likeliest_or_else_all():
    assert str(unknown_name("hue", "RAD", ["red", "blue"])).endswith("'RAD'; did you mean 'red'?")
    assert str(unknown_name("hue", "x", ["red", "blue"])).endswith("; choose from red, blue")


@pytest.mark.parametrize(
    ("error", "line"),
    [
        (OSError(errno.EIO, "Bad USB disk"), "a: bad USB disk"),
        (OSError("Gone"), "a: gone"),
        (ValueError("two\nlines"), "a: two lines"),
        (MemoryError(), "a: MemoryError"),
    ],
)
def test_any_error_becomes_one_line_that_keeps_its_cause(error, line):
    told = as_user_error("a", error)
    assert (str(told), told.__cause__) == (line, error)
    assert as_user_error("b", told) is told
    assert "must be a local file" in str(file_error("HTTPS:/a", OSError()))


@pytest.mark.parametrize(
    ("seconds", "text"), [(-3, "0:00"), (59.9996, "1:00"), (3599, "59:59"), (3661, "1:01:01")]
)
def test_a_time_has_hours_only_when_it_needs_them(seconds, text):
    assert format_time(seconds) == text


def test_text_with_a_lost_byte_is_read_from_the_next_line_on():
    data = "\ufeffone\ntwo\n3".encode("utf-16-le")
    assert decode_text(data[:4] + data[5:], "cp1252").endswith("\ntwo\n3")
    assert printable("a\tb\u202ec\u200d") == "a b\ufffdc\u200d"


@pytest.mark.parametrize(
    ("data", "encoding"),
    [(b"a\0bcdef", "utf-16-le"), (b"\0abcdef", "utf-16-be"), (b"a\0bcdefg", None)],
)
def test_unmarked_utf_16_needs_more_than_a_stray_zero(data, encoding):
    assert unicode_encoding(data) == encoding


def test_a_number_outside_its_range_is_still_read():
    assert (parse_decimal("1.234,5"), parse_decimal("7,5", 0, 1)) == (1234.5, 7.5)


@pytest.mark.parametrize(
    ("tag", "name"),
    [("ger", "German"), ("pt_BR", "Portuguese (BR)"), ("tlh", "tlh"), ("de (5.1)", "de (5.1)")],
)
def test_a_language_s_name(tag, name):
    assert language_name.__wrapped__(tag) == name


def test_a_name_that_is_no_tag_matches_only_itself():
    assert language_distance.__wrapped__("Deutsch", "DEUTSCH") == 0


@pytest.mark.parametrize(
    ("worse", "better"),
    [
        (TrackTraits(5, "pt-BR", "A", forced=True), TrackTraits(6, "pt-PT", "B")),
        (TrackTraits(5, "pt-PT", "A"), TrackTraits(6, "pt-BR", "B")),
        (TrackTraits(5, "pt-BR", "B"), TrackTraits(6, "pt-BR", "A")),
        (TrackTraits(6, "pt-BR", "A"), TrackTraits(5, "pt-BR", "A")),
        (TrackTraits("file", "pt-BR", "A"), TrackTraits(6, "pt-BR", "A")),
    ],
)
def test_a_like_track_goes_by_kind_region_title_and_place(worse, better):
    assert pick_audio({0: worse, 1: better}, TrackTraits(5, "pt-BR", "A")) == 1


def test_of_one_language_s_tracks_the_default_is_taken():
    tracks = {0: TrackTraits(0, "de"), 1: TrackTraits(1, "de", default=True)}
    assert pick_audio(tracks, None, ["de"]) == 1


def test_an_address_s_parts():
    address = locate("https://me:p%40w@bücher.invalid/a/b%20c/?k=1#x")
    assert address == Address("https://xn--bcher-kva.invalid", "/a/b%20c/", "k=1", b"me:p@w")
    assert (address.name, locate("http://a.invalid").name) == ("b c", "http://a.invalid")
    public = [locate(f"http://{rest}").is_public for rest in ("a/b", "a/b?k", "me:pw@a/b")]
    assert public == [True, False, False]


@pytest.mark.parametrize(
    ("reference", "login"),
    [("http://a/x", b"me:pw"), ("http://b/x", b""), ("https://a/x", b""), ("//u:v@a/x", b"u:v")],
)
def test_a_login_goes_to_its_own_origin_alone(reference, login):
    assert locate("http://me:pw@a/").follow(reference).login == login


@pytest.mark.parametrize("reference", [r"\\share\a", "file:///a", "C:/a"])
def test_an_address_leads_to_no_file(reference):
    with pytest.raises(HdrplayError, match="may only name http"):
        locate("http://a/").follow(reference)


@pytest.mark.parametrize("host", ["a:0", "a:99999", "a b", "a." * 130 + "a"])
def test_what_is_no_host(host):
    with pytest.raises(HdrplayError, match="not a valid address"):
        locate(f"http://{host}/")


@pytest.mark.parametrize(
    ("address", "path"),
    [
        ("file:///a/b%20c#1?", "/a/b c#1?"),
        ("file://LOCALHOST/a", "/a"),
        ("file:/a%00", "/a\ufffd"),
        ("file://C:/a", "C:/a" if os.name == "nt" else "/C:/a"),
    ],
)
def test_a_file_address_is_a_path(address, path):
    assert locate(address) == Path(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version = 0", "line 1: the version must be"),
        ("a = 1\nb = [\n\n", r"line 2: not valid TOML \(invalid value\); correct the preset$"),
        ("a = [{ b = 1, B = 2 }]", "line 1: 'b' is given twice"),
        ("#" * (4 * 2**20 + 1), "too large"),
    ],
    ids=range(4),
)
def test_a_toml_file_s_faults(tmp_path, text, message):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(HdrplayError, match=message):
        read_toml(tmp_path / "a.toml", kind="preset", version=1)
