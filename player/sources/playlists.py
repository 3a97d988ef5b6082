"""Lists of clips: .m3u files, and folders of videos."""

import os
import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from ..core.address import Address, is_address, locate
from ..core.errors import HdrplayError, file_error
from ..core.text import decode_text, natural_key, printable
from .stills.registry import SUFFIXES as PICTURE_SUFFIXES

PLAYLIST_SUFFIXES = (".m3u", ".m3u8")
_VIDEO_ENDINGS = (
    "3g2 3gp 264 265 asf av1 avi divx dv f4v flv h264 h265 hevc ivf m1v m2t m2ts m2v m4v mjpeg "
    "mk3d mkv mov mp4 mpeg mpg mts mxf nut obu ogm ogv qt rm rmvb tp trp ts vob webm wmv wtv y4m"
)
VIDEO_SUFFIXES = tuple(f".{ending}" for ending in _VIDEO_ENDINGS.split())
"""The endings that mark a folder's files as videos. A file that is named needs none."""
MAX_PLAYLIST_BYTES = 32 << 20
MAX_NESTING = 8
# A playlist does not state its code page, so each is tried until a name matches a file.
_CODE_PAGES = ("cp1251", "cp1250", "cp932", "gbk", "big5", "cp949", "cp1253", "cp1254", "mac-roman")
_USUAL_CODE_PAGE = "cp1252"
_BEFORE_TITLE = re.compile(r'^(?:"[^"]*+"|[^,])*+,?')
"""An #EXTINF line up to the first comma that is outside its quoted attributes."""
_ARTWORK = re.compile(r"poster|cover|folder|fanart|backdrop|banner|thumb|logo|landscape", re.I)


class PlaylistEntry(NamedTuple):
    place: Address | Path | HdrplayError
    """Where the entry leads, or an error that says why it is not followed."""
    title: str = ""


class IsPlaylist(HdrplayError):
    """The error for opening a list of clips as one. The window plays its entries in turn."""

    def __init__(self, place: Address | Path, entries: list[PlaylistEntry]) -> None:
        count = f"is a playlist of {len(entries)} clips; name one of them"
        super().__init__(f"{place}: {count if entries else 'the playlist is empty; add files'}")
        self.place, self.entries = place, entries


def endless_playlist(place: object) -> HdrplayError:
    return HdrplayError(f"{place}: the playlist leads back to itself; remove that entry")


def is_playlist(name: str, head: bytes, *, trust_content: bool = False) -> bool:
    """Whether a file is a playlist, by its name and first bytes.

    Without `trust_content` it must be named as one, or a local "video" could reach the network.
    """
    text = decode_text(head[:64], "latin-1")
    if name.lower().endswith(PLAYLIST_SUFFIXES):
        return not re.search(r"[\0-\x08]|^\s*<", text)
    return trust_content and text.lstrip().upper().startswith("#EXTM3U")


def playlist_text(data: bytes, label: object) -> str:
    """A playlist's text. Legacy bytes become surrogates, for `local_reference` to decode."""
    if len(data) > MAX_PLAYLIST_BYTES:
        raise HdrplayError(f"{label}: is too large to be a playlist; check what it holds")
    try:
        return decode_text(data)
    except UnicodeDecodeError:
        text = decode_text(data.removeprefix(b"\xef\xbb\xbf"), "latin-1")
        return text.encode("latin-1", "replace").decode(errors="surrogateescape")


def read_entries(text: str, base: Address | Path) -> list[PlaylistEntry]:
    entries, title = [], ""
    for line in (line.strip().strip("\ufeff\u200b") for line in text.split("\n")):
        if line.upper().startswith("#EXTINF:"):
            title = readable_title(_BEFORE_TITLE.sub("", line))
        elif line and not line.startswith("#"):
            entries.append(PlaylistEntry(_entry_place(base, line), title))
            title = ""
    return entries


def readable_title(text: str) -> str:
    """A title from `playlist_text`, safe to show. No file can tell its code page."""
    return printable(_in_code_page(text, _USUAL_CODE_PAGE)).strip()


def _entry_place(base: Address | Path, line: str) -> Address | Path | HdrplayError:
    reference = line[1:-1] if line[0] == line[-1] == '"' else line
    try:
        return (
            base.follow(reference)
            if isinstance(base, Address)
            else local_reference(base, reference)
        )
    except HdrplayError as error:
        return error


def local_reference(playlist: Path, reference: str) -> Address | Path:
    """The place that a local playlist names: the first spelling that exists, or the plainest."""
    if is_address(reference):
        return locate(reference)
    folder = playlist.absolute().parent
    reference = reference.replace("\0", "\ufffd")
    names = [_in_code_page(reference, page) for page in (_USUAL_CODE_PAGE, *_CODE_PAGES)]
    paths = [
        folder / spelling
        for name in dict.fromkeys([*names, reference])
        for spelling in (name, name.replace("\\", "/"), unquote(name), os.path.expanduser(name))
    ]
    return next((path for path in dict.fromkeys(paths) if os.path.exists(path)), paths[0])


def _in_code_page(text: str, code_page: str) -> str:
    """`text` decoded again in `code_page`, if `playlist_text` found it not to be Unicode."""
    if not re.search("[\udc80-\udcff]", text):
        return text
    return text.encode(errors="surrogateescape").decode(code_page, "replace")


def folder_videos(folder: Path) -> list[PlaylistEntry]:
    """A folder's videos in natural order, or none if it is mostly a sequence of pictures."""
    try:
        with os.scandir(folder) as found:
            names = [each.name for each in found if each.name[0] != "." and each.is_file()]
    except OSError as error:
        raise file_error(folder, error) from None
    videos = [name for name in names if name.lower().endswith(VIDEO_SUFFIXES)]
    stems = {Path(name).stem for name in videos}
    pictures = [
        name
        for name in names
        if name.lower().endswith(PICTURE_SUFFIXES)
        and not (Path(name).stem in stems or _ARTWORK.search(name))
    ]
    if len(pictures) > len(videos):
        return []
    return [PlaylistEntry(folder / name) for name in sorted(videos, key=natural_key)]
