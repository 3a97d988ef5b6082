"""A scratch copy of the project, in which faults are planted and tests are run."""

import json
import os
import shutil
import signal
import subprocess
import sys
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]


class Outcome(NamedTuple):
    status: int
    seconds: Counter
    """By test."""
    failed: list


class ProjectCopy:
    def __init__(self, scratch):
        self.scratch, self.root = scratch, scratch / "project"
        shutil.copytree(ROOT, self.root, ignore=shutil.ignore_patterns(".*", "out", "__pycache__"))
        # Laid out as in the wheel, the copy is found before the installed package.
        package = scratch / "site/hdrplay"
        package.mkdir(parents=True)
        for entry in (*(self.root / "player").iterdir(), self.root / "shaders"):
            (package / entry.name).symlink_to(entry)

    def sources(self):
        """The text of each module and shader, by its path."""
        files = [*self.root.glob("player/**/*.py"), *self.root.glob("shaders/*/**/*.*")]
        return {file.relative_to(self.root).as_posix(): file.read_bytes() for file in sorted(files)}

    def write(self, path, source):
        file = self.root / path
        file.write_bytes(source)
        # Python takes a file of the same size and second for unchanged.
        for compiled in (
            *file.parent.glob(f"__pycache__/{file.stem}.*"),
            *self.scratch.glob(f"site/hdrplay/__pycache__/{file.stem}.*"),
        ):
            compiled.unlink()

    def pytest(self, *words, quiet=True, **environment):
        report = self.scratch / "report"
        report.write_text("")
        environment |= {"PYTHONPATH": f"{self.scratch / 'site'}{os.pathsep}{self.root}"}
        process = subprocess.Popen(
            [sys.executable, "-m", "pytest", "-q", "-p", "tests.mutants.plugin", *words],
            cwd=self.root,
            env={**os.environ, **environment, "MUTANTS_REPORT": str(report)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL if quiet else None,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        try:
            process.wait()
        finally:
            # A fault may leave servers and windows behind.
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
        seconds, failed = Counter(), []
        for name, duration, has_failed in map(json.loads, report.read_text().splitlines()):
            seconds[name] += duration
            failed += [name] * has_failed
        return Outcome(process.returncode, seconds, failed)
