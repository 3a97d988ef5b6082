"""hdrplay's entry in the user's Start menu and "Open with" list, on Windows."""

import ctypes
import subprocess
import sys
import uuid
import winreg
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from ctypes import byref, c_void_p
from pathlib import Path

from ..core.errors import HdrplayError
from ..core.files import atomic_output
from .win32 import QUERY_INTERFACE, RELEASE, com_call

assert sys.platform == "win32"  # This keeps mypy from checking it for other systems.

_USER = winreg.HKEY_CURRENT_USER
_CLASSES = r"Software\Classes"
_EXPLORER_TYPES = r"Software\Microsoft\Windows\CurrentVersion\Explorer\FileExts"
"""Explorer copies there what it has offered for each suffix."""
_PROGRAM_ID = "hdrplay.media"
_CSIDL_PROGRAMS, _CSIDL_LOCAL_APPDATA, _MAX_PATH = 0x02, 0x1C, 260
_SHCNE_ASSOCCHANGED, _CLSCTX_INPROC_SERVER = 0x08000000, 1
_SHELL_LINK, _IID_SHELL_LINK, _IID_PERSIST_FILE = (
    uuid.UUID(f"{first}-0000-0000-c000-000000000046").bytes_le
    for first in ("00021401", "000214f9", "0000010b")
)
_SET_FOLDER, _SET_ARGUMENTS, _SET_ICON, _SET_PATH, _SAVE = 9, 11, 17, 20, 6
"""Places in the method tables of IShellLinkW and, for the last, IPersistFile."""


def install(
    command: Sequence[str], icon: bytes, suffixes: Sequence[str], *, overwrite: bool
) -> Path:
    """`command` starts with python.exe, and is followed by the file to open. `icon` is an ICO."""
    shortcut, icon_file = _files(overwrite)
    program, arguments = _without_console(command[0]), subprocess.list2cmdline(command[1:])
    for file in (shortcut, icon_file):
        file.parent.mkdir(parents=True, exist_ok=True)
    with atomic_output(icon_file, overwrite=True, rescue=False) as temporary:
        temporary.write_bytes(icon)
    values = [
        (_PROGRAM_ID, "", "Video or picture"),
        (rf"{_PROGRAM_ID}\DefaultIcon", "", f"{icon_file},0"),
        # Without these three, the list would show Python's name and icon.
        (rf"{_PROGRAM_ID}\Application", "ApplicationName", "hdrplay"),
        (rf"{_PROGRAM_ID}\Application", "ApplicationIcon", f"{icon_file},0"),
        (rf"{_PROGRAM_ID}\shell\open", "FriendlyAppName", "hdrplay"),
        (rf"{_PROGRAM_ID}\shell\open\command", "", f'"{program}" {arguments} "%1"'),
        # These only offer us. A suffix's own value, which names its default program, is not set.
        *((rf"{suffix}\OpenWithProgids", _PROGRAM_ID, "") for suffix in suffixes),
    ]
    for path, name, text in values:
        with winreg.CreateKey(_USER, rf"{_CLASSES}\{path}") as key:
            winreg.SetValueEx(key, name, 0, winreg.REG_SZ, text)
    with atomic_output(shortcut, overwrite=True, rescue=False) as temporary:
        _write_shortcut(temporary, program, arguments, icon_file)
    _tell_explorer()
    return shortcut


def remove(*, overwrite: bool) -> Path | None:
    """Returns the shortcut, if there was an entry."""
    shortcut, icon_file = _files(overwrite)
    found = shortcut.exists() or _is_registered()
    shortcut.unlink(missing_ok=True)
    for parent in (_CLASSES, _EXPLORER_TYPES):
        for suffix in _subkeys(parent):
            if suffix.startswith("."):
                _withdraw(rf"{parent}\{suffix}")
    if _is_registered():
        _delete_tree(rf"{_CLASSES}\{_PROGRAM_ID}")
    icon_file.unlink(missing_ok=True)
    with suppress(OSError):  # It may hold the user's settings.
        icon_file.parent.rmdir()
    _tell_explorer()
    return shortcut if found else None


def _files(overwrite: bool) -> tuple[Path, Path]:
    """The shortcut and the icon."""
    shortcut = _user_folder(_CSIDL_PROGRAMS) / "hdrplay.lnk"
    if not overwrite and shortcut.exists() and not _is_registered():
        raise HdrplayError(f"{shortcut}: was not written by hdrplay; pass --overwrite if it may go")
    return shortcut, _user_folder(_CSIDL_LOCAL_APPDATA) / "hdrplay" / "hdrplay.ico"


def _user_folder(csidl: int) -> Path:
    name = ctypes.create_unicode_buffer(_MAX_PATH)
    ctypes.OleDLL("shell32").SHGetFolderPathW(None, csidl, None, 0, name)
    return Path(name.value)


def _without_console(python: str) -> Path:
    if "WindowsApps" in Path(sys.base_prefix).parts:
        raise HdrplayError(
            "the Microsoft Store's Python hides what it writes from the Start menu; "
            "install hdrplay with Python from python.org"
        )
    if not (program := Path(python).with_name("pythonw.exe")).is_file():
        raise HdrplayError(f"{program}: is missing; install hdrplay with Python from python.org")
    return program


def _write_shortcut(path: Path, program: Path, arguments: str, icon: Path) -> None:
    ole, link, file = ctypes.OleDLL("ole32"), c_void_p(), c_void_p()
    with ExitStack() as cleanup:
        ole.CoInitialize(None)
        cleanup.callback(ctypes.WinDLL("ole32").CoUninitialize)
        ole.CoCreateInstance(_SHELL_LINK, None, _CLSCTX_INPROC_SERVER, _IID_SHELL_LINK, byref(link))
        cleanup.callback(com_call, link, RELEASE)
        _call(link, _SET_PATH, str(program))
        _call(link, _SET_ARGUMENTS, arguments)
        _call(link, _SET_FOLDER, str(Path.home()))
        _call(link, _SET_ICON, str(icon), 0)
        _call(link, QUERY_INTERFACE, _IID_PERSIST_FILE, byref(file))
        cleanup.callback(com_call, file, RELEASE)
        _call(file, _SAVE, str(path), 0)


def _call(instance: c_void_p, method: int, *arguments: object) -> None:
    if (result := com_call(instance, method, *arguments)) < 0:
        raise ctypes.WinError(result)


def _is_registered() -> bool:
    return bool(_subkeys(rf"{_CLASSES}\{_PROGRAM_ID}"))


def _withdraw(suffix_key: str) -> None:
    """Take us off a suffix's list, and delete the keys that were there for us alone."""
    offers = rf"{suffix_key}\OpenWithProgids"
    with suppress(FileNotFoundError, PermissionError):  # We were never on it.
        with winreg.OpenKey(_USER, offers, access=winreg.KEY_SET_VALUE) as key:
            winreg.DeleteValue(key, _PROGRAM_ID)
        for path in (offers, suffix_key):
            with winreg.OpenKey(_USER, path) as key:
                subkeys, values, _ = winreg.QueryInfoKey(key)
            if not (subkeys or values):
                winreg.DeleteKey(_USER, path)


def _subkeys(path: str) -> list[str]:
    with suppress(FileNotFoundError), winreg.OpenKey(_USER, path) as key:
        return [winreg.EnumKey(key, index) for index in range(winreg.QueryInfoKey(key)[0])]
    return []


def _delete_tree(path: str) -> None:
    for name in _subkeys(path):
        _delete_tree(rf"{path}\{name}")
    winreg.DeleteKey(_USER, path)


def _tell_explorer() -> None:
    ctypes.WinDLL("shell32").SHChangeNotify(_SHCNE_ASSOCCHANGED, 0, None, None)
