import errno

import pytest

from hdrplay.core.errors import HdrplayError
from hdrplay.core.files import atomic_output


def write(path, *, overwrite=True, then=lambda: None):
    with atomic_output(path, overwrite=overwrite) as temporary:
        temporary.write_text("new")
        then()


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "out.txt"
    path.write_text("old")
    return path


def test_replacing_keeps_the_mode_and_follows_a_link(old):
    old.chmod(0o640)
    link = old.with_name("link.txt")
    link.symlink_to(old)
    write(link)
    assert (old.read_text(), old.stat().st_mode & 0o777, link.is_symlink()) == ("new", 0o640, True)


def test_an_existing_file_needs_overwrite(old):
    with pytest.raises(HdrplayError, match="--overwrite"):
        write(old, overwrite=False)
    assert old.read_text() == "old"


def test_a_file_that_appears_meanwhile_is_kept(tmp_path):
    path = tmp_path / "out.txt"
    with pytest.raises(HdrplayError, match="already exists"):
        write(path, overwrite=False, then=lambda: path.write_text("theirs"))
    assert [file.read_text() for file in tmp_path.iterdir()] == ["theirs"]


@pytest.mark.parametrize(
    ("failure", "seen"),
    [
        (OSError(errno.ENOSPC, "No space left"), HdrplayError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failure_leaves_only_the_old_file(old, failure, seen):
    def fail():
        raise failure

    with pytest.raises(seen):
        write(old, then=fail)
    assert [file.read_text() for file in old.parent.iterdir()] == ["old"]


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(HdrplayError, match="nowhere does not exist"):
        write(tmp_path / "nowhere/out.txt")
