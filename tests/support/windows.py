"""What the tests do differently on Windows. There, `conftest.py` loads this as a plugin."""

import ctypes
import os
import re
import sys

import pytest

WINDOWS = sys.platform == "win32"
only_on_windows = pytest.mark.skipif(not WINDOWS, reason="it calls Windows itself")

SYSTEM_TOPICS = (
    *("/windows/", "/system/", "/core/", "/config/", "/api/", "/export/"),
    *("pipes", "pfs", "playlist", "wildcard", "opening", "sequence", "exit", "example", "muted"),
)
"""Parts of the paths of the modules that touch the system, which `make test-windows` runs."""

_UNIX_ONLY = re.compile(
    r"module '(os|signal|socket)' has no attribute '\w+'"
    r"|No module named '(fcntl|pty|resource|termios)'"
    r"|preexec_fn is not supported"
    r"|symbolic links cannot be made"
)


def not_on_windows(reason):
    return pytest.mark.skipif(WINDOWS, reason=reason)


def only_under_wine(reason):
    under_wine = WINDOWS and hasattr(ctypes.windll.ntdll, "wine_get_version")
    return pytest.mark.skipif(not under_wine, reason=f"only under Wine: {reason}")


def skip_on_windows(reason):
    if WINDOWS:
        pytest.skip(reason)


def legal_name(name):
    """On Windows, without the characters that no file's name may hold there."""
    return re.sub(r'[\0-\x1f<>:"|?*\udc80-\udcff]', "_", name) if WINDOWS else name


def pytest_configure(config):
    config.addinivalue_line("markers", "system: in a module of SYSTEM_TOPICS, with no real media")
    os.symlink = _symlink


def pytest_itemcollected(item):
    module = item.nodeid.partition("::")[0]
    if any(topic in module for topic in SYSTEM_TOPICS) and "media" not in item.fixturenames:
        item.add_marker("system")


def _skipping_what_needs_unix():
    """A test that itself calls on something of Unix's is skipped. If the product does, it fails."""
    try:
        return (yield)
    except Exception as error:
        entries = pytest.ExceptionInfo.from_exception(error).traceback
        modules = [entry.frame.f_globals.get("__name__", "") for entry in entries]
        if not any(name.startswith("hdrplay") for name in modules):
            if _UNIX_ONLY.match(str(error)):
                pytest.skip(f"the test needs Unix: {error}")
            if isinstance(error, FileNotFoundError) and modules[-1] == "subprocess":
                pytest.skip(f"not installed: {entries[-1].locals['args'].split()[0]}")
        raise


pytest_runtest_setup = pytest_runtest_call = pytest.hookimpl(wrapper=True)(
    _skipping_what_needs_unix
)


def _symlink(source, link, *rest, make=os.symlink, **keywords):
    """Windows lets few users make a symbolic link, and Wine only pretends to."""
    try:
        make(source, link, *rest, **keywords)
        os.readlink(link)
    except OSError:
        raise NotImplementedError("symbolic links cannot be made") from None
