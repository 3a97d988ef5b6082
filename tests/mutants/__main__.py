"""Plant a seeded sample of faults, and run the tests that cover each one's line."""

import argparse
import json
import random
from itertools import accumulate
from pathlib import Path
from tempfile import TemporaryDirectory

from .coverage_map import CoverageMap, file_of
from .faults import faults_in
from .project import ProjectCopy

_TIMEOUT_SECONDS = 100
"""A test that a fault hangs has caught it."""


def likeliest_first(tests, fault, seconds):
    """The tests named after the fault's module, then after its folder; the quick ones first."""
    path = Path(fault.path)

    def remoteness(test):
        related = (path.stem in test, any(part in file_of(test) for part in path.parts[1:-1]))
        return -sum(related), seconds[test], test

    return sorted(tests, key=remoteness)


def run_tests(project, tests):
    chosen = project.scratch / "chosen"
    chosen.write_text(json.dumps(tests))
    words = ("--exitfirst", f"--timeout={_TIMEOUT_SECONDS}", *sorted(set(map(file_of, tests))))
    return project.pytest(*words, MUTANTS_CHOSEN=str(chosen))


def catching_test(project, fault, source, tests):
    """The first of `tests` that fails with the fault and passes without it, if any does."""
    # A few tests catch most faults, and collecting many files takes longer than those do.
    for batch in filter(None, (tests[:12], tests[12:])):
        while batch:
            project.write(fault.path, fault.planted(source))
            outcome = run_tests(project, batch)
            project.write(fault.path, source)
            if outcome.status in (0, 5):
                break
            if not outcome.failed:
                return "a crash, or a failed import"
            if run_tests(project, outcome.failed[:1]).status == 0:
                return outcome.failed[0]
            batch = batch[batch.index(outcome.failed[0]) + 1 :]
    return None


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.mutants", description=__doc__)
    parser.add_argument("under", nargs="*", default=[""], help="folders or files, as player/audio")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=60)
    parser.add_argument("--seconds", type=float, default=120, help="of tests for each fault")
    parser.add_argument("--reuse", action="store_true", help="keep the last run's coverage")
    options = parser.parse_args()
    with TemporaryDirectory() as scratch:
        project = ProjectCopy(Path(scratch).resolve())
        sources, covered = project.sources(), CoverageMap.of(project, reuse=options.reuse)
        paths = [path for path in sources if path.startswith(tuple(options.under))]
        faults = [fault for path in paths for fault in faults_in(path, sources[path])]
        sample = random.Random(options.seed).sample(faults, min(options.count, len(faults)))
        caught = 0
        for fault in sample:
            source = sources[fault.path]
            tests = likeliest_first(covered.tests_for(fault, sources), fault, covered.seconds)
            totals = accumulate(covered.seconds[test] for test in tests)
            tried = tests[: 1 + sum(total <= options.seconds for total in totals)]
            catcher = catching_test(project, fault, source, tried)
            caught += bool(catcher)
            verdict = (
                f"caught by {catcher}"
                if catcher
                else f"SURVIVED {len(tried)} of {len(tests)} tests"
            )
            print(f"{fault.describe(source)}\n    {verdict}", flush=True)
        print(f"{caught} of {len(sample)} caught, from {len(faults)} possible faults")


if __name__ == "__main__":
    main()
