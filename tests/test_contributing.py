"""The worked example of CONTRIBUTING.md, applied to a copy of the project."""

import re
import shutil
import subprocess
import sys

from docs.refresh import ROOT

STEP = re.compile(r"^(Create|Change) `(\S+)`:\n\n```\w+\n(.*?)^```", re.DOTALL | re.MULTILINE)


def patched(text, diff):
    for hunk in diff.split("@@\n"):
        lines = hunk.splitlines(keepends=True)
        before = "".join(line[1:] for line in lines if line[0] != "+")
        assert text.count(before) == 1, before
        text = text.replace(before, "".join(line[1:] for line in lines if line[0] != "-"))
    return text


def test_the_new_operator_passes_its_own_test_and_those_of_the_registry(tmp_path):
    for folder in ("player", "shaders", "tests"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for verb, name, text in STEP.findall((ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")):
        path = tmp_path / name
        new = text if verb == "Create" else patched(path.read_text(encoding="utf-8"), text)
        path.write_text(new, encoding="utf-8")
    # Laid out as in the wheel, the copy is found before the installed package.
    (tmp_path / "player").rename(tmp_path / "hdrplay")
    (tmp_path / "shaders").rename(tmp_path / "hdrplay/shaders")
    tests = ("tests/operators/test_tanh.py", "tests/operators/test_registry.py")
    command = [sys.executable, "-m", "pytest", *tests, "-k", "tanh"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=240)
    assert result.returncode == 0, result.stdout + result.stderr
