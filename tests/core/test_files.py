import errno
import os
import signal
import stat
from pathlib import Path

import pytest

from hdrplay.core.errors import HdrplayError
from hdrplay.core.files import atomic_output, atomic_outputs
from tests.support.windows import only_on_windows


def write(path, *, overwrite=True, then=lambda: None, rescue=True):
    with atomic_output(path, overwrite=overwrite, rescue=rescue) as temporary:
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
    assert texts(tmp_path) == {"out.txt": "theirs", "out-new.txt": "new"}


def test_a_finished_result_takes_a_free_name_which_the_error_gives(tmp_path):
    path = tmp_path / "out.txt"
    (tmp_path / "out-new.txt").write_text("earlier")
    with pytest.raises(HdrplayError, match=r"is a folder.* kept as .*out-new-2\.txt$"):
        write(path, then=path.mkdir)
    path.rmdir()
    assert texts(tmp_path) == {"out-new.txt": "earlier", "out-new-2.txt": "new"}


def test_what_is_cheap_to_write_again_is_not_rescued(tmp_path):
    path = tmp_path / "out.txt"
    with pytest.raises(HdrplayError, match=r"name a file$"):
        write(path, then=path.mkdir, rescue=False)
    assert list(tmp_path.iterdir()) == [path]


def test_a_file_that_is_held_for_a_moment_is_waited_for(old, monkeypatch):
    def busy_twice(*paths):
        if len(naps) < 2:
            raise PermissionError(errno.EACCES, "Access is denied")
        return real(*paths)

    real, naps = Path.replace, []
    monkeypatch.setattr(Path, "replace", busy_twice)
    monkeypatch.setattr("time.sleep", naps.append)
    monkeypatch.setattr("hdrplay.core.files._RETRY_SECONDS", (1, 2, 3))
    write(old)
    assert (texts(old.parent), naps) == ({"out.txt": "new"}, [1, 2])


@only_on_windows
def test_a_file_in_use_is_refused_before_any_work(tmp_path):
    (path := tmp_path / "закат.txt").write_text("old")
    with path.open(), pytest.raises(HdrplayError, match="is open in another program"):
        write(path, then=pytest.fail)
    assert texts(tmp_path) == {path.name: "old"}


@only_on_windows
def test_frames_are_kept_if_an_old_one_is_opened_meanwhile(tmp_path):
    (tmp_path / "c").touch()
    with (tmp_path / "c").open(), pytest.raises(HdrplayError, match=r"c: is open.*frames-new$"):
        write_three_over_two(tmp_path)
    assert texts(tmp_path) == {"a": "old", "c": "old", "frames-new": dict.fromkeys("abc", "new")}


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


def write_three_over_two(folder):
    for name in "ac":
        (folder / name).write_text("old")
    with atomic_outputs(overwrite=True) as stage:
        for name in "abc":
            stage(folder / name).write_text("new")


def texts(folder):
    return {
        path.name: texts(path) if path.is_dir() else path.read_text() for path in folder.iterdir()
    }


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize(
    ("owner", "step", "expected"),
    [(os, "fsync", dict.fromkeys("ac", "old")), (Path, "replace", dict.fromkeys("abc", "new"))],
)
def test_a_signal_leaves_all_old_or_all_new(tmp_path, monkeypatch, stop, owner, step, expected):
    real = getattr(owner, step)
    monkeypatch.setattr(owner, step, lambda *words: (real(*words), signal.raise_signal(stop)))
    before = signal.signal(stop, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            write_three_over_two(tmp_path)
        assert signal.getsignal(stop) is signal.default_int_handler
    finally:
        signal.signal(stop, before)
    assert texts(tmp_path) == expected


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("refused", ["a", "b", "c"])
def test_a_refused_rename_undoes_those_before_it(tmp_path, monkeypatch, has_links, refused):
    def refuse(*words):
        raise OSError(errno.EIO, "Input/output error")

    def replace(old, new):
        is_refused = new == tmp_path / refused and not old.stem.endswith("_old")
        return (refuse if is_refused else real)(old, new)

    real = Path.replace
    monkeypatch.setattr(Path, "replace", replace)
    if not has_links:
        monkeypatch.setattr(os, "link", refuse)
    with pytest.raises(HdrplayError, match=f"{refused}: input/output error.*frames-new$"):
        write_three_over_two(tmp_path)
    assert texts(tmp_path) == {"a": "old", "c": "old", "frames-new": dict.fromkeys("abc", "new")}


@only_on_windows
def test_a_file_that_replaces_another_is_not_hidden(tmp_path):
    (path := tmp_path / "a.txt").write_text("old")
    with atomic_output(path, overwrite=True) as temporary:
        temporary.write_text("new")
    assert not path.stat().st_file_attributes & stat.FILE_ATTRIBUTE_HIDDEN
