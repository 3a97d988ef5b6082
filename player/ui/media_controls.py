"""Joins the session to the desktop's media keys and controls."""

import os
from collections.abc import Callable

from ..config.preferences import VOLUME
from ..playback.player import MAX_SPEED, MIN_SPEED
from ..session.commands import run
from ..session.session import Session
from ..system.freedesktop.media_state import MediaRequest, MediaState
from ..system.freedesktop.session_bus import SessionBus


def has_session_bus() -> bool:
    return "unix:" in os.environ.get("DBUS_SESSION_BUS_ADDRESS", "")


class MediaControls:
    def __init__(self, session: Session, raise_window: Callable[[], None]) -> None:
        self._session, self._raise_window = session, raise_window
        self._bus = SessionBus(self._state(), session.wake)

    def obey(self) -> None:
        while self._bus.requests:
            self._obey(self._bus.requests.popleft())

    def publish(self) -> None:
        self._bus.publish(self._state())

    def close(self) -> None:
        self._bus.close()

    def _state(self) -> MediaState:
        session, player, playlist = self._session, self._session.player, self._session.playlist
        stopped = player is None or player.ended
        return MediaState(
            status="Stopped" if stopped else "Playing" if session.playing else "Paused",
            track=playlist.index if playlist.current else None,
            title=session.title,
            path=playlist.current.path if playlist.current else None,
            duration_seconds=player.info.duration_seconds if player else None,
            seekable=session.has_time_line,
            has_previous=playlist.index > 0,
            has_next=playlist.index + 1 < len(playlist),
            loop=session.choices.loop,
            speed=session.choices.speed,
            speed_range=(MIN_SPEED, MAX_SPEED),
            volume=session.option(VOLUME) / 100,
            fullscreen=session.view.fullscreen,
            jumps=session.discontinuities,
            position_seconds=player.position_seconds if player else 0.0,
        )

    def _obey(self, request: MediaRequest) -> None:
        session, choices = self._session, self._session.choices
        match request:
            case "PlayPause", _:
                run(session, "toggle-pause")
            case "Play", _ if choices.paused:
                run(session, "toggle-pause")
            case ("Pause", _) | ("Rate", 0) if not choices.paused:
                run(session, "toggle-pause")
            case "Stop", _:
                self._obey(MediaRequest("Pause"))
                run(session, "seek-to", 0.0)
            case "Next" | "Previous" as way, _:
                run(session, "move-in-playlist", 1 if way == "Next" else -1)
            case "Seek", seconds:
                run(session, "seek-by", seconds)
            case "SetPosition", seconds:
                run(session, "seek-to", seconds)
            case "OpenUri", str(uri):
                run(session, "open", [uri])
            case "Volume", float(share):
                run(session, "change-volume", share * 100 - session.option(VOLUME))
            case "Rate", float(speed) if speed > 0:
                run(session, "set-speed", speed)
            case "LoopStatus", status if (status != "None") != choices.loop:
                run(session, "toggle-loop")
            case "Fullscreen", wanted if wanted != session.view.fullscreen:
                run(session, "toggle-fullscreen")
            case "Raise", _:
                self._raise_window()
            case "Quit", _:
                run(session, "quit")
