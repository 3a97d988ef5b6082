import pytest
from hypothesis import given
from hypothesis import strategies as st

from hdrplay.core.errors import HdrplayError
from hdrplay.core.toml_files import read_toml, write_toml

TEXT = """\
# cd/m²
Version = 2
name = "Café"
size = { Width = 3 }

[Window]  # a comment
name = "x"
glare.amount = 1
"glare.radius" = 2
"""


def read(tmp_path, data):
    path = tmp_path / "a.toml"
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return read_toml(path, kind="preset", version=2)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_reads_a_file_however_it_was_saved(tmp_path, encoding, line_end):
    file = read(tmp_path, TEXT.replace("\n", line_end).encode(encoding))
    assert file.version == 2
    assert file.values == {
        "name": "Café",
        "size": {"width": 3},
        "window": {"name": "x", "glare": {"amount": 1}, "glare.radius": 2},
    }


@pytest.mark.parametrize(
    ("key", "line"),
    [
        (["name"], 3),
        (["size", "width"], 4),
        (["window"], 6),
        (["window", "absent"], 6),
        (["window", "name"], 7),
        (["window", "glare", "amount"], 8),
        (["window", "glare.radius"], 9),
        (["absent"], None),
        ([], None),
    ],
)
def test_finds_the_line_of_a_key(tmp_path, key, line):
    assert read(tmp_path, TEXT).line_of(*key) == line


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = 1\nb = 1,5\n", "line 2: not valid TOML"),
        ("a = 1\nb = [1,\n", "line 2: not valid TOML"),
        ("\nversion = 3", "line 2: this preset is of version 3.*upgrade"),
        ("version = true", "line 1: the version must be a whole number"),
        ("a = 1\nA = 2", "'a' is given twice"),
        ("a = " + "[" * 5000, "nested too deeply"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is not text"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_a_broken_file_is_named(tmp_path, text, message):
    with pytest.raises(HdrplayError, match=rf"a\.toml.*{message}"):
        read(tmp_path, text)


def test_a_missing_version_is_the_first(tmp_path):
    assert read(tmp_path, "a = 1").version == 1


@given(st.dictionaries(st.sampled_from("abc"), st.text() | st.floats(allow_nan=False)))
def test_what_is_written_reads_back(tmp_path, values):
    path = tmp_path / "a.toml"
    write_toml(path, {"table": values}, version=1, overwrite=True, comment="One.\nTwo.")
    assert read_toml(path, kind="preset", version=1).values == {"table": values}


def test_an_existing_file_is_kept(tmp_path):
    path = tmp_path / "a.toml"
    path.write_text("mine")
    with pytest.raises(HdrplayError, match="already exists"):
        write_toml(path, {}, version=1, overwrite=False)
    assert path.read_text() == "mine"


def test_no_break_spaces_and_a_guessed_code_page(tmp_path, caplog):
    path = tmp_path / "a.toml"
    path.write_bytes("a\xa0=\xa01 # café".encode("cp1252"))
    assert read_toml(path, kind="preset", version=1).values == {"a": 1}
    assert not caplog.text
    path.write_bytes("a = 'café'".encode("cp1252"))
    assert read_toml(path, kind="preset", version=1).values == {"a": "café"}
    assert "is not UTF-8" in caplog.text


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ('"x~y"', "x~y"),
        ('"x\\"~#~y"', 'x"~#~y'),
        ("'x~\\'", "x~\\"),
        ('"""\nx~=~"y"~""""', 'x~=~"y"~"'),
        ("'''\nx~=~'y'~'''", "x~=~'y'~"),
        ("[~'~',~''~]", ["~", ""]),
    ],
)
def test_a_no_break_space_is_text_in_a_string_and_a_space_outside(tmp_path, written, value):
    text = f"# it's\n~a~=~{written}~#~\"\nb~=~1~\n"
    (tmp_path / "a.toml").write_text(text.replace("~", "\xa0"), "utf-8")
    values = read_toml(tmp_path / "a.toml", kind="preset", version=1).values
    assert repr(values).replace("\\xa0", "~") == repr({"a": value, "b": 1})
