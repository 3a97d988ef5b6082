"""Which tests run each line, kept from one run to the next."""

import pickle
import re
from collections import defaultdict
from contextlib import suppress

import coverage

from .project import ROOT

_KEPT = ROOT / "out/coverage-map.pickle"
_SETTINGS = """[run]
data_file = {folder}/data
include = {source}/*
parallel = true
sigterm = true
patch = _exit
context = ${{MUTANTS_TEST-}}
disable_warnings = no-data-collected, module-not-measured, module-not-imported
"""


class CoverageMap:
    """A line is known by its file and its text, so the map outlasts edits elsewhere."""

    def __init__(self):
        self.tests_of_line = defaultdict(set)
        self.seconds = {}
        self._test_files = {}

    @classmethod
    def of(cls, project, *, reuse):
        """With `reuse`, only the test files that have changed are run."""
        self = pickle.loads(_KEPT.read_bytes()) if reuse and _KEPT.exists() else cls()
        files = {
            file.relative_to(project.root).as_posix(): file.read_bytes()
            for file in sorted(project.root.glob("tests/**/test_*.py"))
        }
        if changed := [path for path in files if files[path] != self._test_files.get(path)]:
            self._measure(project, changed)
            self._test_files = files
            _KEPT.parent.mkdir(exist_ok=True)
            _KEPT.write_bytes(pickle.dumps(self))
        self.seconds = {n: s for n, s in self.seconds.items() if file_of(n) in files}
        return self

    def tests_for(self, fault, sources):
        """Those that run its line. For a shader, those that run a line that leads to it."""
        if fault.path.endswith(".py"):
            lines = [(fault.path, sources[fault.path].splitlines()[fault.line - 1].strip())]
        else:
            lines = _lines_that_name(fault.path, sources)
        return set().union(*(self.tests_of_line[line] for line in lines)) & self.seconds.keys()

    def _measure(self, project, test_files):
        folder = project.scratch / "coverage"
        folder.mkdir()
        settings = folder / "settings"
        settings.write_text(_SETTINGS.format(folder=folder, source=project.root / "player"))
        words = ("--numprocesses", "auto", "--dist", "worksteal", *test_files)
        outcome = project.pytest(*words, quiet=False, COVERAGE_PROCESS_START=str(settings))
        self.seconds |= outcome.seconds
        sources = {str(project.root / p): (p, s.splitlines()) for p, s in project.sources().items()}
        for file in folder.glob("data.*"):
            # A program that a test kills, or gives a full disk, leaves a broken file.
            with suppress(coverage.CoverageException):
                self._add(coverage.CoverageData(str(file)), sources)

    def _add(self, data, sources):
        data.read()
        for measured in data.measured_files() & sources.keys():
            path, lines = sources[measured]
            for number, tests in data.contexts_by_lineno(measured).items():
                if 0 < number <= len(lines):
                    self.tests_of_line[path, lines[number - 1].strip()].update(tests)


def file_of(test):
    return test.partition("::")[0]


def _lines_that_name(shader, sources):
    """Lines of Python that name `shader`, or any shader that includes it."""
    names, lines = [shader.removeprefix("shaders/")], []
    for name in names:
        for path, source in sources.items():
            for line in re.findall(rb'.*"%b".*' % re.escape(name.encode()), source):
                if path.endswith(".py"):
                    lines.append((path, line.strip()))
                elif path.removeprefix("shaders/") not in names:
                    names.append(path.removeprefix("shaders/"))
    return lines
