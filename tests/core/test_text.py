import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hdrplay.core.errors import UsageError
from hdrplay.core.text import decode_text, format_time, parse_time, printable

TEXT = "peak = 203  # cd/m², 昼\nglare = false\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_text_reads_the_same_however_it_was_saved(encoding, line_end):
    assert decode_text(TEXT.replace("\n", line_end).encode(encoding)) == TEXT


def test_a_code_page_is_used_only_when_it_is_named():
    assert decode_text(b"caf\xe9", "cp1252") == "café"
    with pytest.raises(UnicodeDecodeError):
        decode_text(b"caf\xe9")


@given(st.text(st.characters()))
def test_printable_text_holds_no_control_character(text):
    shown = printable(text + "\x1b[2J\x9b\udc80")
    assert not {unicodedata.category(character) for character in shown} & {"Cc", "Cs"}


def test_printable_keeps_other_scripts():
    assert printable("take:1 50% [ü] 昼 مرحبا") == "take:1 50% [ü] 昼 مرحبا"


@pytest.mark.parametrize(
    ("text", "seconds"), [("90.5", 90.5), (".5", 0.5), ("1:30", 90), ("01:02:03,250", 3723.25)]
)
def test_times(text, seconds):
    assert parse_time(text) == seconds


@pytest.mark.parametrize("text", ["", "-1", "nan", "inf", "1:2:3:4", "1e5", "9" * 400])
def test_what_is_not_a_time(text):
    with pytest.raises(UsageError, match="not a time"):
        parse_time(text)


@given(st.integers(0, 10**8))
def test_a_formatted_time_reads_back(milliseconds):
    seconds = milliseconds / 1000
    assert parse_time(format_time(seconds, milliseconds=True)) == pytest.approx(seconds, abs=1e-6)


def test_a_long_run_of_carriage_returns_is_read_in_one_pass():
    assert decode_text(b"\r" * 2_000_000 + b"a\r\r\nb") == "\n" * 2_000_000 + "a\nb"
