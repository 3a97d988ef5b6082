import os
import subprocess
import sys

import pytest

from hdrplay.core.errors import HdrplayError
from hdrplay.sources.opening import open_source
from hdrplay.sources.source import Kind
from tests.support import pictures
from tests.support.pictures import first_frame, flat_channels, saved, write_exr
from tests.support.programs import assert_one_line_error, hdrplay
from tests.support.windows import legal_name


@pytest.fixture
def exr(tmp_path):
    return write_exr(tmp_path / "f0001.exr", flat_channels("R G B", 1)).read_bytes()


@pytest.mark.parametrize(
    "name",
    [
        "f%04d.exr",
        "f####.exr",
        "*",
        "take:1 50% [ü].MP4",
        "夕焼け",
        "a\x1b[2J",
        "\udce9",
    ],
)
def test_a_file_that_exists_is_that_one_file(tmp_path, exr, name):
    path = saved(tmp_path, legal_name(name), exr)
    with open_source(path) as source:
        assert (source.info.kind, source.info.files) == (Kind.STILL, (path,))
        assert source.info.name.isprintable()
        assert len(list(source.frames(99))) == 1


@pytest.mark.parametrize(
    "name", ["", "a\0b", "missing.exr", "missing/f%d.exr", "x" * 5000, os.devnull]
)
def test_names_of_no_file(name):
    with pytest.raises(HdrplayError):
        first_frame(name)


@pytest.mark.parametrize(("size", "cause"), [(0, "empty"), (50, "cut off"), (-9, "cut off")])
def test_the_command_prints_one_line_and_no_more(tmp_path, exr, size, cause):
    result = hdrplay("info", saved(tmp_path, "bad.exr", exr[:size]))
    assert_one_line_error(result, "bad.exr", cause)
    assert not result.stdout


def test_text_with_a_pictures_name(tmp_path):
    page = saved(tmp_path, "download.exr", b"<html>Not found</html>")
    assert_one_line_error(hdrplay("info", page), "download.exr")


def test_a_reader_loads_no_library_that_it_does_not_use(tmp_path):
    path = saved(tmp_path, "a.png", pictures.png_bytes(pictures.random_codes(2, 2, 3)))
    script = (
        "import sys; from hdrplay.sources.opening import open_source; open_source(sys.argv[1]);"
        "print(*{'OpenEXR', 'PIL', 'imagecodecs', 'tifffile'} & sys.modules.keys())"
    )
    result = subprocess.run([sys.executable, "-c", script, path], capture_output=True, check=True)
    assert result.stdout.split() == []
