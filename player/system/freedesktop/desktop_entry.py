"""hdrplay's entry in the user's application menu and "Open with" list, on Linux and the BSDs."""

import os
import re
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from ...core.errors import HdrplayError, file_error
from ...core.files import atomic_output
from ..processes import run_program
from .mime_types import MIME_TYPES, UNLISTED_TYPES

_ENTRY, _TYPES = "applications/hdrplay.desktop", "mime/packages/hdrplay.xml"
_ICON = "icons/hicolor/{0}x{0}/apps/hdrplay.png"
_OURS = "X-Hdrplay-Version=1"
"""Marks an entry as written by us, and so as ours to replace."""
_UPDATE_SECONDS = 60


def install(command: Sequence[str], icons: Mapping[int, bytes], *, overwrite: bool) -> Path:
    """`command` is followed by the files to open. `icons` are PNG, by their side."""
    folder = _data_folder(overwrite)
    files = {_ICON.format(side): png for side, png in icons.items()}
    # The entry comes last, so that a failure leaves none that is half installed.
    files |= {_TYPES: _types().encode(), _ENTRY: _entry(command).encode()}
    for name, data in files.items():
        try:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise file_error(error.filename, error) from None
        with atomic_output(folder / name, overwrite=True, rescue=False) as temporary:
            temporary.write_bytes(data)
    _update_caches(folder)
    return folder / _ENTRY


def remove(*, overwrite: bool) -> Path | None:
    """Returns the entry, if there was one."""
    folder = _data_folder(overwrite)
    found = os.path.lexists(folder / _ENTRY)
    paths = [folder / _ENTRY, folder / _TYPES, *folder.glob(_ICON.format("*"))]
    if paths := list(filter(os.path.lexists, paths)):
        for path in paths:
            path.unlink()
        _update_caches(folder)
    return folder / _ENTRY if found else None


def _data_folder(overwrite: bool) -> Path:
    named = os.environ.get("XDG_DATA_HOME", "")
    folder = Path(named) if os.path.isabs(named) else Path.home() / ".local/share"
    entry = folder / _ENTRY
    if not overwrite and entry.exists() and _OURS.encode() not in entry.read_bytes():
        raise HdrplayError(f"{entry}: was not written by hdrplay; pass --overwrite if it may go")
    return folder


def _entry(command: Sequence[str]) -> str:
    if not command[0].isprintable():
        raise HdrplayError(f"{command[0]!r} cannot be named in a desktop entry; install elsewhere")
    lines = (
        "[Desktop Entry]",
        "Type=Application",
        "Name=hdrplay",
        "GenericName=HDR Video Player",
        "Comment=Play HDR video and pictures as an eye would have seen them",
        "Icon=hdrplay",
        f"TryExec={command[0]}",  # Menus hide the entry once the program is gone.
        f"Exec={' '.join(map(_quoted, command))} %F",
        "Terminal=false",
        "Categories=AudioVideo;Video;Player;",
        "Keywords=HDR;EXR;tone mapping;",
        f"MimeType={';'.join(MIME_TYPES)};",
        "StartupWMClass=hdrplay",
        _OURS,
    )
    return "".join(f"{line}\n" for line in lines).replace("\\", "\\\\")


def _quoted(word: str) -> str:
    if re.fullmatch(r"[\w./-]+", word):
        return word
    return '"{}"'.format(re.sub(r'(["`$\\])', r"\\\1", word).replace("%", "%%"))


def _types() -> str:
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">',
    ]
    for name, (comment, suffixes, beginnings) in UNLISTED_TYPES.items():
        lines += (
            f'  <mime-type type="{name}">',
            f"    <comment>{comment}</comment>",
            *(f'    <glob pattern="*.{suffix}"/>' for suffix in suffixes),
            "    <magic>",
            *(f'      <match type="string" offset="0" value="{each}"/>' for each in beginnings),
            "    </magic>",
            "  </mime-type>",
        )
    return "\n".join([*lines, "</mime-info>\n"])


def _update_caches(folder: Path) -> None:
    """A desktop that lacks one of these programs does without its cache."""
    with suppress(OSError):
        os.utime(folder / "icons/hicolor")  # That outdates any cache of icons.
    for program, part in (
        ("update-mime-database", "mime"),
        ("update-desktop-database", "applications"),
    ):
        with suppress(OSError, subprocess.SubprocessError):
            run_program([program, folder / part], _UPDATE_SECONDS)
