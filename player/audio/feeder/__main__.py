"""The feeder's entry point: pickled messages on standard input, reports on standard output.

The arguments name the back ends to try. The process ends with its input, so with the player.
"""

import pickle
import sys

from ...system.processes import become_child, run_until_one_ends
from .supervisor import DeviceSupervisor


def main() -> None:
    messages, reports = become_child()
    supervisor = DeviceSupervisor(sys.argv[1:])

    def read_messages() -> None:
        while True:
            supervisor.handle(pickle.load(messages))

    def write_reports() -> None:
        while True:
            pickle.dump(supervisor.next_report(), reports)
            reports.flush()

    run_until_one_ends(supervisor.run, read_messages, write_reports)


if __name__ == "__main__":
    main()
