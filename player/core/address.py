"""Web addresses, held so that printing one gives no password away."""

import locale
import os
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from urllib.parse import quote, unquote, unquote_to_bytes, urljoin, urlsplit

from .errors import HdrplayError
from .text import printable

# One slash is what `Path` leaves of two. A single letter would be a Windows drive.
_SCHEME = re.compile(r"([a-z][a-z0-9+.-]+)://|(https?|file):/", re.IGNORECASE)
_WEB_SCHEMES = ("http", "https")
_HOST = r"(?:\[[0-9a-f:.]+\]|[^/?#@:\[\]]+)(?::[0-9]*)?(?=[/?#]|$)"
# People paste passwords with "@", "/" or "#" in them, so a login ends at the first valid host.
_AUTHORITY = re.compile(rf"(?:(?P<login>.*?)@)??(?P<host>{_HOST})(?P<rest>.*)", re.I | re.DOTALL)
_URL_PUNCTUATION = "%/:?@!$&'()*+,;=[]~"


@dataclass(frozen=True)
class Address:
    """An http or https address. Its `str` and `repr` leave out the login and the query."""

    origin: str
    path: str
    query: str = field(default="", repr=False)
    login: bytes = field(default=b"", repr=False)
    """`user:password`, for this origin alone."""

    def __str__(self) -> str:
        return printable(self.origin + self.path)

    @property
    def name(self) -> str:
        return printable(unquote(self.path.rstrip("/").rpartition("/")[2]) or self.origin)

    @property
    def url(self) -> str:
        """What to ask for. It is not for showing."""
        target = self.path + (f"?{self.query}" if self.query else "")
        return self.origin + quote(target, _URL_PUNCTUATION, errors="surrogateescape")

    @property
    def is_public(self) -> bool:
        """Whether `str` is the whole of it. A query often holds a token or a password."""
        return not (self.login or self.query)

    def follow(self, reference: str) -> "Address":
        """Where a redirect or a playlist's entry leads, which is never to a local file."""
        scheme = re.match(r"[a-z][a-z0-9+.-]*(?=:)", reference, re.IGNORECASE)
        if reference.startswith("\\") or (scheme and scheme[0].lower() not in _WEB_SCHEMES):
            raise HdrplayError(
                f"{self}: leads to {without_secrets(printable(reference))}, "
                "but what comes from the network may only name http and https addresses"
            )
        if reference.startswith("//"):
            reference = f"{self.origin.partition(':')[0]}:{reference}"
        elif not scheme:
            reference = urljoin(self.url, reference)
        other = _web_address(reference)
        inherits = other.origin == self.origin and not other.login
        return replace(other, login=self.login) if inherits else other


def is_address(text: str) -> bool:
    return bool(_SCHEME.match(text.strip()))


def locate(text: str) -> Address | Path:
    """What a name stands for. A file that exists is that file, whatever its name looks like."""
    if not is_address(text) or ("://" not in text and os.path.lexists(text)):
        return Path(text)
    text = text.strip()
    scheme = text.partition(":")[0].lower()
    if scheme in _WEB_SCHEMES:
        return _web_address(text)
    if scheme == "file":
        return _file_path(text)
    raise HdrplayError(
        f"{without_secrets(text)}: only http, https and file addresses are played; "
        "for a live stream, use 'hdrplay camera'"
    )


def without_secrets(text: str) -> str:
    """Any text, less the logins and queries of the addresses in it."""
    text = re.sub(rf"(:/+)(?!/|{_HOST})\S*@", r"\1", text, flags=re.IGNORECASE)
    return re.sub(r"(://[^\s?]*)\?\S*?(?=[:,;']?(\s|$))", r"\1", text)


def _web_address(text: str) -> Address:
    scheme, _, rest = text.partition(":")
    match = _AUTHORITY.fullmatch(rest.lstrip("/"))
    try:
        if match is None or re.search(r"[\0- ]", match["host"]):
            raise ValueError
        origin = f"{scheme}://{match['host'].encode('idna').decode()}".lower()
        if urlsplit(origin).port == 0:
            raise ValueError
    except ValueError:
        # What cannot be taken apart cannot be cleared of its password either.
        raise HdrplayError(
            f"{scheme}://…: is not a valid address; write it as https://host/path"
        ) from None
    path, _, query = match["rest"].partition("#")[0].partition("?")
    if match["login"] and "@" in path:
        raise HdrplayError(
            f"{scheme}://…: it is not clear where the password ends; "
            'write each "@" in the password or the path as %40'
        )
    login = unquote_to_bytes(os.fsencode(match["login"] or ""))
    return Address(origin, path or "/", query, login)


def _file_path(text: str) -> Path:
    """Programs that write these seldom escape "#" and "?", so both count as part of the name."""
    rest = text.partition(":")[2]
    host, _, path = rest[2:].partition("/") if rest.startswith("//") else ("", "", rest[1:])
    if re.fullmatch(r"[A-Za-z]:", host):
        host, path = "", f"{host}/{path}"
    if host.lower() not in ("", "localhost"):
        path = f"//{host}/{path}"
        if not os.path.splitdrive(path)[0]:  # Only Windows has a path for a network share.
            raise HdrplayError(
                f"{without_secrets(text)}: names another computer; "
                "for a file on this one, write file:///path"
            )
    name = unquote_to_bytes(os.fsencode(path))
    try:
        path = os.fsdecode(name)
    except UnicodeDecodeError:  # Older programs on Windows escape in its code page.
        path = name.decode(locale.getencoding(), "replace")
    path = path.replace("\0", "\ufffd")
    return Path(path if os.path.splitdrive(path)[0] else f"/{path}")
