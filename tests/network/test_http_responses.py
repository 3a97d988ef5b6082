"""What is made of each kind of response and failure. The responses are made up, with no server."""

import io
import socket
import ssl
from contextlib import closing
from types import SimpleNamespace

import pytest
from urllib3 import HTTPResponse, exceptions

from hdrplay.core.address import locate
from hdrplay.core.errors import HdrplayError
from hdrplay.sources.remote import http, http_client
from hdrplay.sources.remote.cache import Cache
from hdrplay.sources.remote.download import TransientError
from hdrplay.sources.remote.http_client import HttpClient, refusal

ADDRESS = locate("http://127.0.0.1/film")
OLD, NOW = "Mon, 01 Jan 2024 00:00:00 GMT", "Tue, 02 Jan 2024 00:00:00 GMT"


def response(status=200, body=b"abcd", **headers):
    headers = {"Content_Length": len(body), **headers}
    named = {k.replace("_", "-"): str(v) for k, v in headers.items() if v is not None}
    return HTTPResponse(io.BytesIO(body), named, status, preload_content=False)


def part(span, body=b"abcd", **headers):
    return response(206, body, Content_Range=f"bytes {span}", **headers)


@pytest.fixture
def answered():
    """A download that gets these responses in turn, and the headers of its requests."""

    def answered(*responses):
        asked, unsent = [], iter(responses)

        def get(address, headers, label):
            asked.append(headers)
            return next(unsent), address

        client = SimpleNamespace(timeout_seconds=5, get=get, explain=HttpClient(5).explain)
        return http.HttpDownload(ADDRESS, client, cache), asked

    with closing(Cache()) as cache:
        yield answered


@pytest.mark.parametrize(
    ("answer", "offset", "body"),
    [
        (response(), 0, (0, 4, False)),
        (response(Accept_Ranges="Bytes"), 0, (0, 4, True)),
        (response(Accept_Ranges="bytes"), 1, (0, 4, False)),
        (response(Accept_Ranges="none"), 0, (0, 4, False)),
        (response(Accept_Ranges="bytes", Content_Length=None), 0, (0, None, False)),
        (response(Content_Range="bytes 2-5/9"), 2, (0, 4, False)),
        (response(Content_Encoding="utf-8"), 0, (0, 4, False)),
        (response(Content_Encoding="GZIP"), 0, (0, None, False)),
        (part("0-3/4", Content_Encoding="gzip"), 0, (0, None, False)),
        (part("2-5/9"), 2, (2, 9, True)),
        (part("0-3/9"), 2, (0, 9, True)),
        (part("2-5/*"), 2, (2, None, False)),
    ],
)
def test_a_response_gives_its_start_the_size_and_whether_it_seeks(answered, answer, offset, body):
    download, asked = answered(answer)
    found = download._open_body(offset)
    assert (found.start, found.size, found.ranged) == body
    assert asked == [{"Range": f"bytes={offset}-"}]
    assert not answer.closed
    found.close()
    assert answer.closed


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (part("1-4/9"), "not asked for"),
        (part("0-3/9", Content_Encoding="gzip"), "not asked for"),
        (part("2-5/6", Content_Encoding="gzip"), "not asked for"),
        (response(Content_Encoding="gzip, compress"), "not asked for"),
        (response(404), "404 Not Found"),
    ],
)
def test_a_refused_response_is_closed(answered, answer, cause):
    with pytest.raises(HdrplayError, match=cause):
        answered(answer)[0]._open_body(2)
    assert answer.closed


@pytest.mark.parametrize(
    ("first", "second", "if_range", "changed"),
    [
        ({"ETag": '"a"'}, {"ETag": 'W/"a"'}, '"a"', False),
        ({"ETag": '"a"'}, {"ETag": '"b"'}, '"a"', True),
        ({"ETag": '"a"'}, {}, '"a"', False),
        ({"ETag": 'W/"a"', "Last_Modified": OLD}, {"ETag": '"a"'}, OLD, False),
        ({"Last_Modified": OLD}, {"Last_Modified": OLD}, OLD, False),
        ({"Last_Modified": OLD}, {}, OLD, False),
        ({"Last_Modified": OLD}, {"Last_Modified": NOW, "Date": NOW}, OLD, True),
        ({"Last_Modified": OLD, "Date": OLD}, {"Last_Modified": NOW, "Date": NOW}, None, False),
    ],
)
def test_a_later_range_must_be_of_the_same_version(answered, first, second, if_range, changed):
    download, asked = answered(part("0-3/9", **first), later := part("4-7/9", **second))
    download._open_body(0)
    if changed:
        with pytest.raises(HdrplayError, match="has changed on the server"):
            download._open_body(4)
    else:
        download._open_body(4)
    assert ([each.get("If-Range") for each in asked], later.closed) == ([None, if_range], changed)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (response(416), None),
        (response(200, b"abcdef"), None),
        (part("0-5/*", b"abcdef"), None),
        (response(200, b"abcdefg"), "stops before its end"),
        (part("7-8/*", b"ab"), "stops before its end"),
        (part("6-8/*", b""), "stops before its end"),
        (response(400), "400 Bad Request"),
    ],
)
def test_ranges_with_no_total_end_only_where_the_server_shows_the_end(answered, answer, cause):
    download, asked = answered(part("0-3/*"), part("4-5/*", b"ef"), answer)
    with closing(download._open_body(0)) as body:
        assert [body.read(9), body.read(9)] == [b"abcd", b"ef"]
        if cause:
            with pytest.raises(HdrplayError, match=cause):
                body.read(9)
        else:
            assert body.read(9) == b""
    assert [each["Range"] for each in asked] == ["bytes=0-", "bytes=4-", "bytes=6-"]
    assert answer.closed


def untrusted():
    error = ssl.SSLCertVerificationError()
    error.verify_message = "expired"
    return error


@pytest.mark.parametrize(
    ("error", "words", "transient"),
    [
        (exceptions.SSLError(untrusted()), "server's certificate is not trusted (expired)", False),
        (TimeoutError(), "timed out after 5 s", False),
        (exceptions.IncompleteRead(1, 2), "stops before its end", True),
        (socket.gaierror(), "the server's name is not known", True),
        (ConnectionRefusedError(), "the server refused", True),
        (exceptions.ProxyError("", ConnectionRefusedError()), "the proxy refused", True),
        (ssl.SSLError(), "the secure connection failed", True),
        (OSError(0, "No Route"), "film: no route; check", True),
        (OSError("Tunnel connection failed: 403 No"), "the proxy says 403 Forbidden", False),
        (exceptions.DecodeError(), "compressed data is damaged", True),
        (ValueError("secret"), "the server broke off", True),
    ],
)
def test_a_failure_is_told_in_our_own_words(error, words, transient):
    told = HttpClient(5).explain(error, "film")
    assert words in str(told)
    assert isinstance(told, TransientError) == transient


@pytest.mark.parametrize(
    ("status", "retry_after", "words", "delay"),
    [
        (503, None, "server says 503 Service Unavailable; try later", 0),
        (503, "soon", "server says 503 Service Unavailable; try later", 0),
        (429, 30, "server says 429 Too Many Requests; try later", 30),
        (429, 31, "server says 429 Too Many Requests; try later, in 31 s", None),
        (599, 1, "server says 599; try later", None),
        (407, None, "as in http://user:password@host:port", None),
    ],
)
def test_a_status_is_named_with_the_time_to_wait(status, retry_after, words, delay):
    error = refusal(response(status, Retry_After=retry_after), "film")
    assert str(error).endswith(words)
    assert ("the proxy" in str(error)) == (status == 407)
    assert getattr(error, "delay_seconds", None) == delay


def test_ten_redirects_are_followed_and_each_is_closed(monkeypatch):
    client, answers = HttpClient(5), [response(302, Location=f"{n}") for n in range(21)]
    unsent = iter([*answers[:10], last := response(), *answers[10:]])
    monkeypatch.setattr(client, "_get_once", lambda address, headers: next(unsent))
    assert client.get(ADDRESS, {}, "film") == (last, ADDRESS.follow("9"))
    with pytest.raises(HdrplayError, match="redirects without end"):
        client.get(ADDRESS, {}, "film")
    assert all(answer.closed for answer in answers)


@pytest.mark.parametrize(("login", "sent"), [(b"a:b", "Basic YTpi"), (b"ab", "Basic YWI6")])
def test_a_login_always_has_its_colon(login, sent):
    assert http_client._basic_authorization(login) == sent


def test_the_proxy_is_read_from_the_environment(monkeypatch):
    monkeypatch.setenv("no_proxy", "localhost")
    for setting in ("127.0.0.1:8", "http://127.0.0.1:8"):
        monkeypatch.setenv("http_proxy", setting)
        assert http_client._proxy_for(ADDRESS).origin == "http://127.0.0.1:8"
    monkeypatch.setenv("http_proxy", "socks5://127.0.0.1:8")
    assert http_client._proxy_for(locate("http://localhost/film")) is None
    with pytest.raises(HdrplayError, match="not an http one; check http_proxy"):
        http_client._proxy_for(ADDRESS)
