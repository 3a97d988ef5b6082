import pytest
from hypothesis import given
from hypothesis import strategies as st

from hdrplay.calibration.exposure import Exposure
from hdrplay.calibration.lists import read_list
from hdrplay.core.errors import HdrplayError

NAMES = ["café 01.png", "shot 2.5 b.png"]


@pytest.fixture
def read(tmp_path):
    for name in NAMES:
        (tmp_path / name).touch()

    def read(text, encoding="utf-8"):
        (tmp_path / "list.txt").write_bytes(text.encode(encoding, "replace"))
        return read_list(tmp_path / "list.txt").shots

    return read


@pytest.mark.parametrize(
    "text",
    [
        "{} 0.02\n{} 2.5\n",
        "{}\t1/50\r\n{}\t2,5\r\n\r\n",
        "{} 1 / 50 s\n{} 2,5 sec",
        '{}  20 ms # dark\n{} 2.5"',
        "name;time\n{};0,02\n{};2,5\n;\n",
        '"file","time"\n"{}","0,02"\n"{}","2,5"',
        "{},0.02\n{},2.5",
        "{}: 1/50 #dark, as in b.png\n{}: 2.5",
        "# Number of Images\n2\n# Filename 1/shutter\n{} 2e-2\n{} 5/2",
        "My stack of 18.12.2026\n\n.\\{} 1/50\nC:\\photos\\{} 2.5",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_lists_are_read_as_people_type_them(read, text, encoding):
    shots = read(text.format(*NAMES), encoding)
    assert [shot.path.name for shot in shots] == NAMES
    assert [shot.exposure.seconds for shot in shots] == pytest.approx([0.02, 2.5])


def test_aperture_and_speed_or_gain(read):
    shots = read("{} 60 5,6 400 0\n{},0.5,8,20,0".format(*NAMES))
    assert [shot.exposure for shot in shots] == [Exposure(60, 5.6, 400), Exposure(0.5, 8, 1000)]


@pytest.mark.parametrize(
    ("columns", "wanted"),
    [
        (" 1/60 ISO100 f/8", Exposure(1 / 60, 8, 100)),
        (" 1/60 f/8 ISO 100", Exposure(1 / 60, 8, 100)),
        (" 1/60 s iso 200 F 5,6", Exposure(1 / 60, 5.6, 200)),
        (" 1/60 ISO20 8", Exposure(1 / 60, 8, 20)),
        (" 1/60 ISO125", Exposure(1 / 60, None, 125)),
        (",4,8", Exposure(4, 8)),
        (" 1/1,000", Exposure(0.001)),
        (" 1/1.250", Exposure(0.0008)),
        (" 1/1 000", Exposure(0.001)),
        (" 1/1,6", Exposure(0.625)),
    ],
)
def test_labels_thousands_and_commas(read, columns, wanted):
    assert read(NAMES[0] + columns)[0].exposure == wanted


@pytest.mark.parametrize(
    "text",
    [
        "SourceFile,FNumber,ExposureTime,ISO\n{},8.0,1/2,1600",
        "file,time,iso,f-number\n{},0.5,1600,8",
        'Stack 1\n\nISO;Blende;Datei;Dauer;Notiz\n1.600;8;"{}";0,5;wie b.png',
        "File name\tTime\tShutter speed\tISO\tAperture\n{}\t12:30\t1/2\t1600\tf/8",
        "File name   ISO   F-stop   Exposure time (ms)\n{}   1600   8   500",
        "# file, iso, time_ms, f\n{}, 1600, 500, 8",
    ],
)
def test_columns_follow_the_header(read, text):
    assert read(text.format(NAMES[0]))[0].exposure == Exposure(0.5, 8, 1600)


@pytest.mark.parametrize(
    "text",
    [
        "{},8,,100",
        "{};8;;100",
        "{}, 8, , 100",
        "file,time,iso\n{},8,100",
        "file\tt\tf\tiso\n{}\t8\t\t100",
    ],
)
def test_an_empty_cell_keeps_its_place(read, text):
    assert read(text.format(NAMES[0]))[0].exposure == Exposure(8, None, 100)


@pytest.mark.parametrize("space", " \xa0\u202f")
def test_any_space_may_part_a_speeds_thousands(read, space):
    assert read(f"file;time;iso\n{NAMES[0]};2;1{space}600")[0].exposure == Exposure(2, None, 1600)


def test_an_unknown_column_of_changing_numbers_is_named(read, caplog):
    read("file,time,herkkyys,lens\n{},1,100,50\n{},1,200,50".format(*NAMES))
    assert caplog.messages[0].endswith("not used: herkkyys")


def test_a_picture_is_found_in_another_case_or_format(read):
    shots = read("CAFÉ 01.PNG 1\nshot 2.5 b.ppm 2")
    assert [shot.path for shot in shots] == [shots[0].path.with_name(name) for name in NAMES]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{} 1\n{} soon", "line 2: 'soon' is not an exposure time"),
        ("{} 0\n{} 1", "line 1"),
        ("{} 1\n{}", "line 2: expected a picture and its time"),
        ("{} 1\ngone.png 2", "line 2: there is no picture gone.png"),
        ("{} 1 8 0 0\n{} 1 8 0 2", "line 2: a filter"),
        ("{} 1 100", "line 1: write ISO 100 or f/100"),
        ("file,time\n{},1,5", "line 2: has more values than the header"),
        ("{0},1,4\n{1},1,8\n{0},2,,", "line 3: has no f-number"),
        ("# nothing", "lists no pictures"),
    ],
)
def test_a_fault_is_named_with_its_line(read, text, message):
    with pytest.raises(HdrplayError, match=message):
        read(text.format(*NAMES))


@given(st.lists(st.sampled_from([*NAMES, *' \n,;/"#0', "1e9", ".5"]) | st.text(max_size=4)))
def test_any_text_is_read_or_refused(read, pieces):
    try:
        shots = read("".join(pieces))
    except HdrplayError:
        return
    assert all(shot.path.is_file() and shot.exposure.seconds > 0 for shot in shots)


@pytest.mark.parametrize(
    ("first", "second", "milliseconds"),
    [
        ("0.5", "1,230", 1230),
        ("0,5", "1,230", 1.23),
        ("0,500", "1,230", 1.23),
        ("0,5", "1.230", 1230),
        ("110", "1.230", 1.23),
        ("110", "1,23", 1.23),
        ("110", "1\xa0230", 1230),
        ("110", "1,2300", 1.23),
        ("110", "1230,000", 1230),
        ("110", "1,230e3", 1230),
    ],
)
def test_the_other_times_tell_thousands_from_decimals(read, first, second, milliseconds):
    shots = read(f'file,time (ms)\n{NAMES[0]},"{first}"\n{NAMES[1]},"{second}"')
    assert shots[1].exposure.seconds == pytest.approx(milliseconds / 1000)


@pytest.mark.parametrize("text", ['file,time (ms)\n{},110\n{},"1,230"', "\n{} 1/1.5\n{} 1,230 s"])
def test_a_comma_that_could_be_either_is_refused(read, text):
    with pytest.raises(
        HdrplayError, match=r"line 3: '1,230' could be either; write 1230 or 1\.230"
    ):
        read(text.format(*NAMES))


def test_a_no_break_space_in_a_name_finds_the_file_with_a_plain_one(read):
    assert read(NAMES[0].replace(" ", "\xa0") + " 1/60")[0].path.name == NAMES[0]
