"""Web addresses: parsing them, where they may lead, and printing them without their secrets."""

import locale
import os
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from urllib.parse import quote, unquote, unquote_to_bytes, urlsplit

from .errors import HdrplayError
from .text import printable

# One slash is what `Path` leaves of two. A single letter would be a Windows drive.
_SCHEME = re.compile(r"([a-z][a-z0-9+.-]+)://|(https?|file):/", re.IGNORECASE)
_ADDRESS_START = re.compile(r"(://+|(?:https?|ftp|rtsp|rtmp):[/\\]+)", re.IGNORECASE)
_WEB_SCHEMES = ("http", "https")
_HOST = r"(?:\[[0-9a-f:.]+\]|[^/?#@:\[\]]+)(?::[0-9]*)?(?=[/?#]|$)"
# People paste passwords with "@", "/" or "#" in them, so a login ends at the first valid host.
_AUTHORITY = re.compile(rf"(?:(?P<login>.*?)@)??(?P<host>{_HOST})(?P<rest>.*)", re.I | re.DOTALL)
# What people type for an address when they leave out "http://".
_BARE_HOST = r"(?:\[[0-9a-f:.]++\]|\w[\w.-]*+)(?::[0-9]++)?+(?=[/\\?#]|$)"
_BARE_LOGIN = re.compile(rf"[^:]*+:(?![\\/]).*@(?={_BARE_HOST})", re.IGNORECASE)
_BARE_QUERY = re.compile(r"(?:\w[\w-]*+(?:[.:][\w-]++)++|localhost)/[^?]*+\?[^=]*+=")
_CLOSING_PUNCTUATION = ":,;'\")"
_MAX_HOST_LENGTH = 260
_URL_PUNCTUATION = "%/:?@!$&'()*+,;=[]~"


@dataclass(frozen=True)
class Address:
    """An http or https address. Its `str` and `repr` leave out the login and the query."""

    origin: str
    path: str
    query: str = field(default="", repr=False)
    login: bytes = field(default=b"", repr=False)
    """`user:password`, which is sent to this origin alone."""

    def __str__(self) -> str:
        return printable(self.origin + self.path)

    @property
    def name(self) -> str:
        return printable(unquote(self.path.rstrip("/").rpartition("/")[2]) or self.origin)

    @property
    def url(self) -> str:
        """The URL to request. It holds the query, so it must not be shown."""
        target = self.path + (f"?{self.query}" if self.query else "")
        return self.origin + quote(target, _URL_PUNCTUATION, errors="surrogateescape")

    @property
    def is_public(self) -> bool:
        """Whether `str` gives the whole address. A query often holds a token or a password."""
        return not (self.login or self.query)

    def follow(self, reference: str) -> "Address":
        """The address that a redirect or a playlist's entry names. A local file is refused."""
        scheme = re.match(r"[a-z][a-z0-9+.-]*(?=:)", reference, re.IGNORECASE)
        if reference.startswith("\\") or (scheme and scheme[0].lower() not in _WEB_SCHEMES):
            raise HdrplayError(
                f"{self}: leads to {without_secrets(printable(reference))}, "
                "but what comes from the network may only name http and https addresses"
            )
        if reference.startswith("//"):
            reference = f"{self.origin.partition(':')[0]}:{reference}"
        elif not scheme:
            return self._relative(reference)
        other = _web_address(reference)
        inherits = other.origin == self.origin and not other.login
        return replace(other, login=self.login) if inherits else other

    def _relative(self, reference: str) -> "Address":
        """A relative reference by RFC 3986. `urljoin` would drop the empty segments of "a//b"."""
        path, mark, query = reference.partition("#")[0].partition("?")
        if not path:
            return replace(self, query=query) if mark else self
        if not path.startswith("/"):
            path = f"{self.path.rpartition('/')[0]}/{path}"
        segments: list[str] = []
        for segment in path.split("/")[1:]:
            if segment == "..":
                del segments[-1:]
            elif segment != ".":
                segments.append(segment)
        if path.endswith(("/.", "/..")):
            segments.append("")
        return replace(self, path="/" + "/".join(segments), query=query)


def is_address(text: str) -> bool:
    return bool(_SCHEME.match(text.strip()))


def locate(text: str) -> Address | Path:
    """The address or path that a name means. A file that exists is that file, whatever its name."""
    if "://" not in text and os.path.lexists(text):
        return Path(text)
    if not is_address(text):
        if _lacks_scheme(text.strip()):
            shown = printable(_word_without_secrets(text.strip()))
            raise HdrplayError(f"{shown}: no such file; if it is an address, put https:// first")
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
    """`text` without the logins and queries of any addresses in it, even mistyped ones."""
    return re.sub(r"\S+", lambda word: _word_without_secrets(word[0]), text)


def _word_without_secrets(word: str) -> str:
    body = word.rstrip(_CLOSING_PUNCTUATION)
    before, *pieces = _ADDRESS_START.split(body)
    # Without a scheme this may be a file's name, so a mark shows that something is left out.
    login = _BARE_LOGIN.match(before)
    path, _, query = before[login.end() if login else 0 :].partition("?")
    if login or "=" in query:
        return f"{'…@' * bool(login)}{path}{'?…' * bool(query)}{word[len(body) :]}"
    shown = [before]
    for start, rest in zip(pieces[::2], pieces[1::2], strict=True):
        has_login = not re.match(_HOST, rest, re.IGNORECASE)
        path, mark, _ = (rest.rpartition("@")[2] if has_login else rest).partition("?")
        shown += start, path
        if mark:
            break
    return "".join(shown) + word[len(body) :]


def _lacks_scheme(text: str) -> bool:
    """Whether a name that is no file looks like an address with a login or a query."""
    matches = _BARE_LOGIN.match(text) or _BARE_QUERY.match(text)
    return bool(matches) and not os.path.isdir(os.path.dirname(text))


def _web_address(text: str) -> Address:
    scheme, _, rest = text.partition(":")
    match = _AUTHORITY.fullmatch(rest.lstrip("/"))
    try:
        if (
            not match
            or len(match["host"]) > _MAX_HOST_LENGTH
            or re.search(r"[\0- ]", match["host"])
        ):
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
    """The path of a file: address. Programs seldom escape "#" and "?", so both are kept."""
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
