"""Picks the command, and turns whatever goes wrong into one line and an exit code."""

import gc
import logging
import os
import sys
from collections.abc import Sequence
from contextlib import closing
from importlib import import_module
from itertools import takewhile
from types import ModuleType

from .. import __version__
from ..core.errors import HdrplayError, UsageError, file_error
from ..system.pipes import is_closed_pipe
from ..system.terminal import interrupt_on_termination, print_any_character
from ..workarounds.muted_output import owning_process
from .console import Console, without_addresses
from .parser import Parser

# Each is a module here with `add_arguments(parser)` and `run(arguments)`. Only the one that is
# asked for is imported, which keeps the start quick.
COMMANDS = {
    "demo": "play the built-in scene, or write it to a file",
    "camera": "show a live camera or stream",
    "convert": "tone map to a picture, sequence or video, without a window",
    "info": "say what a file is and how it will be read",
    "operators": "list operators, enhancers and their parameters",
    "compare": "score a tone-mapped picture or clip against its HDR source",
    "study": "choose between looks by blind votes on pairs, and report on the votes",
    "calibrate": "recover a camera's response from an exposure stack",
    "merge": "merge an exposure stack into an EXR",
    "doctor": "check the graphics driver, display, sound and speed, for a bug report",
    "desktop-entry": "add hdrplay to the application menu and 'Open with', or remove it",
}
_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line. Returns 0 when done, 1 when it could not be, 2 for wrong usage."""
    _prepare_process()
    with closing(Console()) as console:
        try:
            with owning_process():
                _run(list(sys.argv[1:] if argv is None else argv), console)
            if sys.stdout is not None:
                sys.stdout.flush()
        except (Exception, KeyboardInterrupt) as error:
            if is_closed_pipe(error):
                # Or Python would complain again when it flushes at exit.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                return 1
            message, code = _explain(error)
            console.fail(message, error)
            return code
    return 0


def command_parser(name: str) -> Parser:
    """The parser of one of `COMMANDS`, or of "play", which is what no command means."""
    if name in COMMANDS:
        summary = COMMANDS[name]
        parser = Parser(f"hdrplay {name}", f"{summary[0].upper()}{summary[1:]}.")
    else:
        listing = "\n".join(f"  {command:<15}{summary}" for command, summary in COMMANDS.items())
        parser = Parser(
            "hdrplay",
            "Play HDR video and pictures as an eye would have seen them.",
            f"commands (see hdrplay COMMAND --help):\n{listing}",
        )
        parser.add_argument("--version", action="version", version=f"hdrplay {__version__}")
    _module(name).add_arguments(parser)
    parser.add_argument(
        "--verbose", action="store_true", help="print the log, and the traceback of an error"
    )
    return parser


def _module(command: str) -> ModuleType:
    return import_module(f".{command.replace('-', '_')}", __package__)


def _run(words: list[str], console: Console) -> None:
    if len(words) > 1 and words[0] == "--verbose" and words[1] in COMMANDS:
        words[:2] = words[1], words[0]
    name = words.pop(0) if words and words[0] in COMMANDS else "play"
    # Ahead of the parser, since a broken installation fails as the command is imported.
    if "--verbose" in takewhile(lambda word: word != "--", words):
        console.be_verbose()
    # Imports make many objects and no garbage, so looking for it would only slow the start.
    gc.disable()
    try:
        command = _module(name)
    finally:
        gc.freeze()
        gc.enable()
    command.run(command_parser(name).parse(words))


def _explain(error: BaseException) -> tuple[str, int]:
    """The line to print, and the exit code."""
    match error:
        case HdrplayError():
            return str(error), 2 if isinstance(error, UsageError) else 1
        case OSError():
            return str(file_error(error.filename or "input or output", error)), 1
        case MemoryError():
            return "out of memory; try a smaller --size", 1
        case ImportError() if str(error).startswith("DLL load failed"):
            return f"{error} Install Microsoft's Visual C++ Redistributable", 1
        case KeyboardInterrupt():
            return "interrupted", _INTERRUPTED
    cause = without_addresses(f"{type(error).__name__}: {error}")
    return f"unexpected {cause}; please report it, with the output of --verbose", 1


def _prepare_process() -> None:
    interrupt_on_termination()
    # Or a library's call of logging.debug would add a handler that prints each warning again.
    if not logging.root.handlers:
        logging.root.addHandler(logging.NullHandler())
    print_any_character()
