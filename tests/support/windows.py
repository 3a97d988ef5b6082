"""What the tests do differently on Windows. There, `conftest.py` loads this as a plugin."""

import os
import re
import sys

import pytest

WINDOWS = sys.platform == "win32"
only_on_windows = pytest.mark.skipif(not WINDOWS, reason="it calls Windows itself")

_UNIX_ONLY = re.compile(
    r"module '(os|signal|socket)' has no attribute '\w+'"
    r"|No module named '(fcntl|pty|resource|termios)'"
    r"|preexec_fn is not supported"
)


def not_on_windows(reason):
    return pytest.mark.skipif(WINDOWS, reason=reason)


def skip_on_windows(reason):
    if WINDOWS:
        pytest.skip(reason)


def legal_name(name):
    """On Windows, without the characters that no file's name may hold there."""
    return re.sub(r'[\0-\x1f<>:"|?*]', "_", name) if WINDOWS else name


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """A test that itself calls on something of Unix's is skipped. If the product does, it fails."""
    try:
        return (yield)
    except (AttributeError, ModuleNotFoundError, ValueError) as error:
        entries = pytest.ExceptionInfo.from_exception(error).traceback
        modules = (entry.frame.f_globals["__name__"] for entry in entries)
        if _UNIX_ONLY.match(str(error)) and not any(name.startswith("hdrplay") for name in modules):
            pytest.skip(f"the test needs Unix: {error}")
        raise


@pytest.fixture(autouse=True)
def links_or_skip(monkeypatch):
    """Windows lets few users make a symbolic link, and Wine only pretends to."""

    def symlink(source, link, *rest, make=os.symlink, **keywords):
        try:
            make(source, link, *rest, **keywords)
            os.readlink(link)
        except OSError:
            pytest.skip("symbolic links cannot be made here")

    monkeypatch.setattr(os, "symlink", symlink)
