"""What a command says on standard error: warnings and errors, and with `--verbose` the log."""

import logging
import platform
import re
import sys
import traceback

from .. import __version__
from ..core.address import without_secrets
from ..core.text import printable

_log = logging.getLogger("hdrplay")


class Console(logging.Handler):
    """Prints for the `hdrplay` logger until it is closed."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._level_before = _log.level
        _log.addHandler(self)

    def be_verbose(self) -> None:
        self.setLevel(logging.DEBUG)
        _log.setLevel(logging.DEBUG)
        _log.info(
            "version %s, Python %s, %s", __version__, platform.python_version(), platform.platform()
        )

    def emit(self, record: logging.LogRecord) -> None:
        # A thread that carries on after an error logs that error as an argument.
        for argument in record.args or ():
            if isinstance(argument, BaseException):
                self._trace(argument)
        _say(f"{record.levelname.lower()}: {record.getMessage()}")

    def fail(self, message: str, error: BaseException) -> None:
        self._trace(error)
        _say(message)

    def close(self) -> None:
        _log.removeHandler(self)
        _log.setLevel(self._level_before)
        super().close()

    def _trace(self, error: BaseException) -> None:
        if self.level == logging.DEBUG:
            lines = without_addresses("".join(traceback.format_exception(error))).splitlines()
            print("\n".join(map(printable, lines)), file=sys.stderr)


def without_addresses(text: str) -> str:
    """A library's error may repeat a stream's URL, and with it a password."""
    return without_secrets(re.sub(r"://.*", "://…", text))


def _say(message: str) -> None:
    print(f"hdrplay: {printable(without_secrets(message))}", file=sys.stderr)
