import pytest
from hypothesis import given
from hypothesis import strategies as st

from hdrplay.cli.parser import Parser
from hdrplay.cli.source_options import add_source_options
from hdrplay.core.errors import UsageError
from hdrplay.core.parameters import Parameter
from hdrplay.core.text import parse_decimal

STOPS = Parameter("exposure", 0.0, "", minimum=-10, maximum=10)
PEAK = Parameter("peak", 100.0, "", minimum=10, maximum=1e7)


def option(flag, text):
    parser = Parser("test", "")
    add_source_options(parser)
    return getattr(parser.parse([flag, text]), flag[2:].replace("-", "_"))


@pytest.mark.parametrize(
    ("text", "rate"),
    [("23,976", 23.976), ("29,97", 29.97), ("24,000/1,001", None), ("1,000", None)],
)
def test_frame_rates(text, rate):
    if rate:
        assert option("--fps", text) == rate
    else:
        with pytest.raises(UsageError, match="could be"):
            option("--fps", text)


def test_a_comma_that_could_part_thousands_is_refused_with_both_readings():
    assert option("--nits-per-unit", "0,125") == 0.125
    with pytest.raises(UsageError, match=r"write 1500 or 1\.500"):
        option("--nits-per-unit", "1,500")
    with pytest.raises(UsageError, match="peak: '10,000' could be either"):
        PEAK.parse("10,000")


@pytest.mark.parametrize(
    ("text", "value"), [("1,5", 1.5), ("−,5", -0.5), ("1,500", 1.5), ("1.000", 1)]
)
def test_decimal_commas(text, value):
    assert STOPS.parse(text) == value


@pytest.mark.parametrize(
    "text", ["1,000", "1 000", "1\u202f000,0", "1.000,0", "1,000.0", "1'000", "1e3"]
)
def test_thousands(text):
    assert PEAK.parse(text) == 1000


@pytest.mark.parametrize("text", ["", ",", "1,2,3", "1.2.3", "1,000,5", "1 5", "nan", "1e999"])
def test_what_is_no_number(text):
    assert parse_decimal(text) is None


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_number_reads_back(number):
    assert parse_decimal(repr(number)) == number
    assert parse_decimal(repr(number).replace(".", ","), number, number) == number
