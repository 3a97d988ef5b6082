"""MPRIS and the inhibit on a real bus, with no window."""

import os
from contextlib import closing
from xml.etree import ElementTree

import pytest
from jeepney import DBusAddress, HeaderFields, MatchRule, message_bus, new_method_call

from hdrplay.system.freedesktop.media_state import MediaState
from hdrplay.system.freedesktop.session_bus import SessionBus
from tests.support.playing import player_threads, wait_until
from tests.support.session_bus import PrivateBus, ScreenSaver

NAME = f"org.mpris.MediaPlayer2.hdrplay.instance{os.getpid()}"
PLAYER, PROPERTIES = "org.mpris.MediaPlayer2.Player", "org.freedesktop.DBus.Properties"
PAUSED = MediaState("Paused", 0, "film", "https://me:hunter2@host.test/film", 60.0)
PLAYING = PAUSED._replace(status="Playing")


@pytest.fixture
def bus(monkeypatch):
    before = player_threads()
    with closing(PrivateBus()) as bus:
        monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", bus.address)
        yield bus
    wait_until(lambda: player_threads() <= before)


@pytest.fixture
def client(bus):
    with bus.connect() as connection:
        yield connection


@pytest.fixture
def service(client):
    with closing(SessionBus(PAUSED, lambda: None)) as service:
        wait_until(lambda: client.send_and_get_reply(message_bus.NameHasOwner(NAME)).body[0])
        yield service


def ask(client, interface, method, signature=None, *body):
    address = DBusAddress("/org/mpris/MediaPlayer2", NAME, interface)
    reply = client.send_and_get_reply(new_method_call(address, method, signature, body), timeout=60)
    return reply.header.fields.get(HeaderFields.error_name) or reply.body


@pytest.mark.parametrize(
    ("name", "inhibit", "release"),
    [
        ("org.freedesktop.ScreenSaver", "ss", "UnInhibit"),
        ("org.gnome.SessionManager", "susu", "Uninhibit"),
    ],
)
def test_the_desktop_is_inhibited_only_while_playing(bus, service, name, inhibit, release):
    with bus.connect() as connection:
        saver = ScreenSaver(connection, name)
        for _ in range(2):
            service.publish(PLAYING)
            wait_until(saver.cookies)
            service.publish(PAUSED)
            wait_until(lambda: not saver.cookies())
    path = "/" + name.replace(".", "/")
    assert saver.calls == 2 * [(path, "Inhibit", inhibit), (path, release, "u")]


def test_a_hung_screen_saver_holds_up_nothing_and_its_late_cookie_is_returned(bus, client, service):
    def status():
        return ask(client, PROPERTIES, "Get", "ss", PLAYER, "PlaybackStatus")[0][1]

    with bus.connect() as connection:
        saver = ScreenSaver(connection, "org.freedesktop.ScreenSaver")
        for state in (PLAYING, PAUSED, PLAYING, PAUSED):
            service.publish(state)
            wait_until(lambda state=state: status() == state.status)
        wait_until(lambda: not saver.cookies() and saver.calls)
    assert [method for _, method, _ in saver.calls] == ["Inhibit", "UnInhibit"]


def test_changes_and_jumps_are_signalled_but_not_the_passing_of_time(client, service):
    rule = MatchRule(type="signal", path="/org/mpris/MediaPlayer2")
    client.send_and_get_reply(message_bus.AddMatch(rule))
    with client.filter(rule, bufsize=9) as signals:
        service.publish(PAUSED._replace(position_seconds=1.0))
        service.publish(PLAYING._replace(position_seconds=2.5, jumps=1))
        bodies = [client.recv_until_filtered(signals, timeout=60).body for _ in range(2)]
    assert bodies == [(PLAYER, {"PlaybackStatus": ("s", "Playing")}, []), (2_500_000,)]


def test_it_describes_itself_and_keeps_an_address_to_itself(client, service):
    [properties] = ask(client, PROPERTIES, "GetAll", "s", PLAYER)
    assert properties["Metadata"][1]["mpris:length"] == ("x", 60_000_000)
    assert "hunter2" not in str(properties)
    [xml] = ask(client, "org.freedesktop.DBus.Introspectable", "Introspect")
    listed = ElementTree.fromstring(xml).findall(f"interface[@name='{PLAYER}']/property")
    assert {each.get("name") for each in listed} == set(properties)


def test_wrong_calls_are_refused_and_change_nothing(client, service):
    for error, *words in (
        ("UnknownMethod", PLAYER, "Rewind"),
        ("InvalidArgs", PLAYER, "Seek", "s", "far"),
        ("UnknownProperty", PROPERTIES, "Get", "ss", PLAYER, "Colour"),
        ("InvalidArgs", PROPERTIES, "Set", "ssv", PLAYER, "Volume", ("s", "loud")),
        ("InvalidArgs", PROPERTIES, "Set", "ssv", PLAYER, "Volume", ("d", float("nan"))),
        ("PropertyReadOnly", PROPERTIES, "Set", "ssv", PLAYER, "Position", ("x", 1)),
    ):
        assert ask(client, *words) == f"org.freedesktop.DBus.Error.{error}"
    for track, seconds in (("/hdrplay/track/7", 5), ("/hdrplay/track/0", 61)):
        ask(client, PLAYER, "SetPosition", "ox", track, seconds * 10**6)
    ask(client, PLAYER, "Seek", "x", -1_500_000)
    assert list(service.requests) == [("Seek", -1.5)]
