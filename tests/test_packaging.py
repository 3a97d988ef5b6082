import subprocess
import sys
import zipfile
from pathlib import Path
from shutil import copy, copytree, ignore_patterns

import hdrplay

ROOT = Path(__file__).parents[1]


def test_the_wheel_holds_every_module_and_shader(tmp_path):
    source = tmp_path / "source"
    for folder in ("player", "shaders"):
        copytree(ROOT / folder, source / folder, ignore=ignore_patterns("__pycache__", ".*"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        copy(ROOT / name, source)
    expected = {
        f"{package}/{path.relative_to(source / folder).as_posix()}"
        for folder, package in (("player", "hdrplay"), ("shaders", "hdrplay/shaders"))
        for path in (source / folder).rglob("*")
        if path.is_file()
    }
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, source]
    subprocess.run(command, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if name.startswith("hdrplay/")} == expected
    assert "hdrplay/py.typed" in expected


def test_the_public_names_exist_and_are_documented():
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    for name in hdrplay.__all__:
        assert getattr(hdrplay, name).__doc__
        assert name in page
