"""Opens the window for a session, and says how it ended."""

from contextlib import ExitStack, closing

from ..core.errors import HdrplayError
from ..session.session import Session
from ..system.terminal import alert_without_console
from .window import Window

_QUIET_OPENING_SECONDS = 1.5
"""For this long at the start there is no window, so that it can take the picture's size."""


def run_window(session: Session, *, errors_in_window: bool = False) -> None:
    """Show `session` until it is finished or the window is closed.

    With `errors_in_window`, a first file that fails is raised only after the user has seen why.
    """
    launch = session.launch
    try:
        window = Window(launch.size, vsync=not launch.untimed, display_mode=session.display_mode)
    except HdrplayError as error:
        session.wait_until_open(_QUIET_OPENING_SECONDS)
        alert_without_console(str(error))
        raise session.playlist.failure or error from None
    with closing(window), ExitStack() as cleanup:
        # Only now, so that the graphics driver loads while the first item is being opened.
        from .event_loop import EventLoop

        session.wake = window.wake
        if errors_in_window:
            session.playlist.shown()
        session.wait_until_open(_QUIET_OPENING_SECONDS)
        if not session.finished:
            if launch.size is None:
                window.geometry.fit_to(session.info.size if session.info else window.size)
            window.show()
            EventLoop(session, window, cleanup).run()
    if session.playlist.failure:
        raise session.playlist.failure
    if errors_in_window and session.error:
        raise session.error
