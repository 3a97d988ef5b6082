"""Downloads from a web server: range requests, and the checks that the ranges fit together."""

import re
from contextlib import closing
from http import HTTPStatus
from typing import NamedTuple, Self

from urllib3 import BaseHTTPResponse

from ...core.address import Address
from ...core.errors import HdrplayError
from .cache import Cache
from .download import Body, Download, TransientError, changed_on_server, cut_short
from .http_client import LIBRARY_ERRORS, HttpClient, refusal

TIMEOUT_SECONDS = 15.0
_CONTENT_RANGE = re.compile(r"bytes[ =](\d{1,19})-(\d{1,19})/(\d{1,19}|\*)", re.IGNORECASE)
_COMPRESSIONS = {"gzip", "x-gzip", "deflate", "br", "zstd", "compress"}
"""Servers also put words in Content-Encoding that mean nothing, such as "utf-8"."""


def open_client(cache: Cache) -> HttpClient:
    """A client that hangs up when `cache` is closed."""
    client = HttpClient(TIMEOUT_SECONDS)
    cache.on_close.callback(client.close)
    return client


def fetch(address: Address, max_bytes: int) -> bytes:
    """A whole small file, or the first `max_bytes` of a larger one."""
    with closing(Cache()) as cache:
        download = HttpDownload(address, open_client(cache), cache, finite=True)
        return download.read_fully(0, max_bytes)


class _Version(NamedTuple):
    """The headers that tell one version of a file from the next."""

    etag: str | None
    modified: str | None
    is_fresh: bool
    """Its date of modification is the present, as it always is for a file made on demand."""

    @classmethod
    def of(cls, response: BaseHTTPResponse) -> Self:
        etag, modified, date = map(response.headers.get, ("ETag", "Last-Modified", "Date"))
        return cls(etag, modified, modified == date)

    @property
    def if_range(self) -> str | None:
        """The value for an If-Range header, which may be no weak ETag and no fresh date."""
        if self.etag and not self.etag.startswith("W/"):
            return self.etag
        return None if self.is_fresh else self.modified

    def differs_from(self, other: Self) -> bool:
        if self.etag and other.etag:
            return self.etag.removeprefix("W/") != other.etag.removeprefix("W/")
        if not (self.modified and other.modified) or (self.is_fresh and other.is_fresh):
            return False
        return self.modified != other.modified


class HttpDownload(Download):
    """A `Download` of an address. Errors name that address, or else `label`."""

    def __init__(
        self,
        address: Address,
        client: HttpClient,
        cache: Cache,
        *,
        finite: bool = False,
        label: str | None = None,
    ) -> None:
        label = label or str(address)
        super().__init__(label, cache, self._open_body, client.timeout_seconds, finite=finite)
        self._address, self._client = address, client
        self.final_address = address
        """Where the redirects led. A playlist's entries are relative to this."""
        self._versions: dict[str, _Version] = {}
        """By origin, since each mirror that a redirect may pick has its own ETags."""
        self._ignores_ranges = False

    def _open_body(self, offset: int) -> Body:
        response = self._request(offset)
        try:
            return self._body_of(response, offset)
        except HdrplayError:
            response.close()
            raise

    def _request(self, offset: int) -> BaseHTTPResponse:
        headers = {"Range": f"bytes={offset}-"}
        known = self._versions.get(self.final_address.origin)
        if offset and known and known.if_range and len(self._versions) == 1:
            headers["If-Range"] = known.if_range
        # Always from the first address, since the one that it redirects to may expire.
        response, self.final_address = self._client.get(self._address, headers, self.label)
        if response.status in (HTTPStatus.OK, HTTPStatus.PARTIAL_CONTENT):
            origin, version = self.final_address.origin, _Version.of(response)
            if self._versions.setdefault(origin, version).differs_from(version):
                response.close()
                raise changed_on_server(self.label)
            if "If-Range" in headers and len(self._versions) > 1:
                response.close()  # Another mirror answered, and took our ETag for a stale one.
                return self._request(offset)
        return response

    def _body_of(self, response: BaseHTTPResponse, offset: int) -> Body:
        if response.status not in (HTTPStatus.OK, HTTPStatus.PARTIAL_CONTENT):
            raise refusal(response, self.label)
        body = _ResponseBody(response, self._client, self.label)
        compressions = _COMPRESSIONS.intersection(
            response.headers.get("Content-Encoding", "").lower().replace(",", " ").split()
        )
        stated = _content_range(response)
        is_whole = stated is None or (stated.start == 0 and stated.end == stated.total)
        if (stated and stated.start not in (0, offset)) or (
            compressions and not (is_whole and compressions <= set(response.CONTENT_DECODERS))
        ):
            raise HdrplayError(
                f"{self.label}: the server sends what was not asked for; download it"
            )
        if compressions:
            return body  # Its stated size and offsets count compressed bytes.
        if stated is None:
            # Some servers answer a range from 0 with a plain 200, and yet serve other ranges.
            self._ignores_ranges |= offset > 0
            offers_ranges = response.headers.get("Accept-Ranges", "").lower() == "bytes"
            body.size = response.length_remaining
            body.ranged = offers_ranges and body.size is not None and not self._ignores_ranges
        elif stated.total is None:
            return _ChainedRanges(self, body, stated.start)
        else:
            body.start, body.size, body.ranged = stated.start, stated.total, True
        return body

    def next_range(self, offset: int) -> Body | None:
        """The response that continues a file of unknown size at `offset`, or None at its end."""
        response = self._request(offset)
        if (stated := _content_range(response)) and stated.start == offset < stated.end:
            return _ResponseBody(response, self._client, self.label)
        response.close()
        if response.status == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE or (
            offset == (stated.end if stated else response.length_remaining)
        ):
            return None
        raise refusal(response, self.label) if response.status >= 400 else cut_short(self.label)


class _Range(NamedTuple):
    start: int
    end: int
    """One past the last byte."""
    total: int | None


def _content_range(response: BaseHTTPResponse) -> _Range | None:
    match = _CONTENT_RANGE.match(response.headers.get("Content-Range", ""))
    if response.status != HTTPStatus.PARTIAL_CONTENT or not match:
        return None
    return _Range(int(match[1]), int(match[2]) + 1, None if match[3] == "*" else int(match[3]))


class _ResponseBody(Body):
    def __init__(self, response: BaseHTTPResponse, client: HttpClient, label: str) -> None:
        self._response, self._client, self._label = response, client, label

    def read(self, size: int) -> bytes:
        try:
            return self._response.read1(size, decode_content=True) or b""
        except LIBRARY_ERRORS as error:
            raise self._client.explain(error, self._label) from None

    def close(self) -> None:
        self._response.close()


class _ChainedRanges(Body):
    """A file whose ranges state no total. Only asking for more tells whether it has ended."""

    def __init__(self, download: HttpDownload, first: Body, start: int) -> None:
        self._download = download
        self._range: Body | None = first
        self.start = self._range_start = self._position = start

    def read(self, size: int) -> bytes:
        while self._range:
            try:
                data = self._range.read(size)
            except TransientError:  # The next range starts where this one broke off.
                data = b""
            if data:
                self._position += len(data)
                return data
            if self._position == self._range_start or self._download.cache.closed:
                raise cut_short(self._download.label)
            self._range.close()
            self._range_start = self._position
            self._range = self._download.next_range(self._position)
        return b""

    def close(self) -> None:
        if self._range:
            self._range.close()
