"""Reads messages from standard input and writes reports to standard output, all pickled.

The arguments name the back ends to try. The process ends with its input, so with the player.
"""

import pickle
import sys

from ...system.processes import become_child, run_until_one_ends
from .supervisor import DeviceSupervisor


def main() -> None:
    messages, reports = become_child()
    supervisor = DeviceSupervisor(sys.argv[1:])

    def listen() -> None:
        while True:
            supervisor.follow(pickle.load(messages))

    def tell() -> None:
        while True:
            pickle.dump(supervisor.next_report(), reports)
            reports.flush()

    run_until_one_ends(supervisor.run, listen, tell)


if __name__ == "__main__":
    main()
