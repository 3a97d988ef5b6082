"""The workarounds that can be tried without a context, a server or another program."""

import gc
import io
import logging
import signal
import socket
import sys
import threading
import warnings
from fractions import Fraction
from types import SimpleNamespace as Stub
from unittest.mock import Mock

import moderngl
import pytest

from hdrplay.workarounds import moderngl_handles, pyav, urllib3_pools
from hdrplay.workarounds.moderngl_programs import link_program
from hdrplay.workarounds.muted_output import muted, owning_process, owns_process


def test_muting_lasts_until_the_last_library_is_done_and_is_then_undone(caplog, capsys):
    def speak(word):
        print(word)
        logging.getLogger("tifffile").warning(word)

    stdout, filters = sys.stdout, list(warnings.filters)
    with owning_process(), muted():
        with muted():
            speak("inner")
            warnings.warn_explicit("damaged", UserWarning, "a.py", 1, module="PIL.Image")
            assert (sys.stdout.write("abc"), warnings.filters[0][0]) == (3, "ignore")
        speak("outer")
    assert (sys.stdout, warnings.filters, owns_process()) == (stdout, filters, False)
    with muted():
        speak("a host's")
    assert (capsys.readouterr().out, caplog.messages) == ("a host's\n", ["a host's"])


def test_signals_wait_for_a_program_only_in_our_own_process():
    context = Stub(program=lambda **_: signal.getsignal(signal.SIGTERM))
    assert link_program(context, "", "") is context.program()
    with owning_process():
        assert link_program(context, "", "") is not context.program()


def test_early_hints_are_not_taken_for_the_response():
    data = b"HTTP/1.1 103 Early Hints\r\nA: 1\r\n\r\n" * 2 + b"HTTP/1.1 200 OK\r\nB: 2\r\n\r\nbody"
    response = urllib3_pools._FinalResponse(Stub(makefile=lambda _: io.BytesIO(data)))
    response.begin()
    assert (response.status, dict(response.headers), response.read()) == (200, {"B": "2"}, b"body")


def test_hanging_up_ends_both_directions():
    urllib3_pools.hang_up(response := Mock())
    assert response.mock_calls == [
        ("shutdown", (), {}),
        ("_sock_shutdown", (socket.SHUT_RDWR,), {}),
    ]


def test_only_our_own_thread_s_urls_are_kept_out_of_the_log(caplog):
    urllib3_pools.mute_log_on_thread("muted by a test")
    for name in ("muted by a test", "a host's"):
        log = logging.getLogger("urllib3.connectionpool")
        (thread := threading.Thread(target=log.warning, args=[name], name=name)).start()
        thread.join()
    assert caplog.messages == ["a host's"]


def test_packets_end_quietly_and_none_is_empty():
    def demux():
        yield from (Stub(size=size) for size in (3, 0, 4))
        raise IndexError

    assert [packet.size for packet in pyav.read_packets(Stub(demux=demux))] == [3, 4]
    assert (pyav.as_fraction(None), pyav.as_fraction(Fraction(2, 3))) == (1, Fraction(2, 3))


@pytest.mark.parametrize(
    ("context", "name", "released", "is_namesake"),
    [
        (2, 5, False, True),
        (1, 5, False, False),
        (3, 5, False, False),
        (2, 6, False, False),
        (2, 5, True, False),
    ],
)
def test_a_namesake_is_a_living_object_of_the_context_asked_about(
    monkeypatch, context, name, released, is_namesake
):
    def texture(**fields):
        vars(made := object.__new__(moderngl.Texture)).update(fields)
        return made

    contexts = {handle: Stub(handle=handle, gc_mode=None) for handle in (1, 2, 3)}
    given = texture(ctx=contexts[1], _glo=5, mglo=None)
    other = texture(
        ctx=contexts[context], _glo=name, mglo=moderngl.InvalidObject() if released else None
    )
    monkeypatch.setattr(gc, "get_objects", lambda: [given, other, "no texture"])
    monkeypatch.setattr(moderngl_handles, "has_handle", lambda ctx, handle: ctx.handle == handle)
    assert moderngl_handles.has_namesake(given, 2) == is_namesake
    assert not (moderngl_handles.has_namesake(given, 1))
    assert not (moderngl_handles.has_namesake(5, 2))
