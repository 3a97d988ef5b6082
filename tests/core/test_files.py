import errno
import os
import signal
from pathlib import Path

import pytest

from hdrplay.core.errors import HdrplayError
from hdrplay.core.files import atomic_output, atomic_outputs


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


def write_three_over_two(folder):
    for name in "ac":
        (folder / name).write_text("old")
    with atomic_outputs(overwrite=True) as stage:
        for name in "abc":
            stage(folder / name).write_text("new")


def texts(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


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
def test_a_refused_rename_undoes_those_before_it(tmp_path, monkeypatch, has_links):
    def refuse(*words):
        raise PermissionError(errno.EPERM, "Operation not permitted")

    real = Path.replace
    monkeypatch.setattr(Path, "replace", lambda a, b: (refuse if b.name == "c" else real)(a, b))
    if not has_links:
        monkeypatch.setattr(os, "link", refuse)
    with pytest.raises(HdrplayError, match="c: operation not permitted"):
        write_three_over_two(tmp_path)
    assert texts(tmp_path) == dict.fromkeys("ac", "old")
