"""The process that runs one group of checks. `runner.py` reads what it says."""

import json
import sys
from importlib import import_module
from typing import IO

from ...system.processes import become_child, run_until_one_ends
from .privacy import error_text


def _check(group: str, pipe: IO[bytes]) -> None:
    def say(message: object) -> None:
        pipe.write(f"{json.dumps(message)}\n".encode())
        pipe.flush()

    try:
        for name, check in import_module(f".{group}", __package__).checks():
            say(name)
            try:
                say(check())
            except Exception as error:
                say((None, error_text(error), None))
    except Exception as error:
        say(group)
        say((None, error_text(error), None))
    say(None)


def _main() -> None:
    from_parent, to_parent = become_child()

    def wait_for_parent() -> None:
        from_parent.read()

    run_until_one_ends(lambda: _check(sys.argv[1], to_parent), wait_for_parent)


if __name__ == "__main__":
    _main()
