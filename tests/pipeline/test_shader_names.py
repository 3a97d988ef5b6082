"""Python and GLSL agree on every define and uniform.

To a compiler, a misspelt define is merely an effect that is off. These checks read the source, so
they also reach the variants that no test draws.
"""

import ast
import re
from functools import cache
from pathlib import Path

import pytest

from hdrplay.core.encoding import Transfer
from hdrplay.gpu.glsl import LINES_PER_FILE, without_comments
from hdrplay.pipeline.canvas import Alpha, Signal

ROOT = Path(__file__).parents[2]
UNIFORM = re.compile(r"\bu_\w+")
DEFINE = re.compile(r"\b[A-Z][A-Z0-9_]+\b")
COMPUTED_DEFINES = {
    *(f"TRANSFER_{name}" for name in (*Transfer.__members__, "CURVE")),
    *(f"SIGNAL_{name}" for name in Signal.__members__),
    *(f"ALPHA_{name}" for name in Alpha.__members__),
}
"""Those that Python spells with an f-string."""


def read_all(folder, *suffixes):
    return {
        path.relative_to(ROOT / folder).as_posix(): path.read_text(encoding="utf-8")
        for path in sorted((ROOT / folder).rglob("*"))
        if path.suffix in suffixes
    }


SHADERS = read_all("shaders", ".glsl", ".frag", ".vert")
MODULES = read_all("player", ".py")


@cache
def nodes(source):
    return list(ast.walk(ast.parse(source)))


def strings(among):
    return [n.value for n in among if isinstance(n, ast.Constant) and isinstance(n.value, str)]


def names_in(text):
    code = without_comments(text)
    return {*UNIFORM.findall(code), *DEFINE.findall(code)}


def names_reached(path, shaders):
    """In a file and all that it includes, whichever branch they are in."""
    included = re.findall(r'^#include "(.+)"', shaders[path], re.MULTILINE)
    return names_in(shaders[path]).union(*(names_reached(each, shaders) for each in included))


def unknown_to_glsl(modules, shaders):
    """Keywords that no shader has. Where a call names its pass, that pass must have them."""
    anywhere = set().union(*map(names_in, shaders.values()))
    for module, source in modules.items():
        for call in (node for node in nodes(source) if isinstance(node, ast.Call)):
            known = anywhere
            if any(path in shaders for path in strings(call.args[:1])):
                paths = {"common/cover.vert", *strings(ast.walk(call))} & set(shaders)
                known = set().union(*(names_reached(path, shaders) for path in paths))
            for name in (keyword.arg or "" for keyword in call.keywords):
                if (UNIFORM.fullmatch(name) or DEFINE.fullmatch(name)) and name not in known:
                    yield f"{module}:{call.lineno}: {name}"


def unknown_to_python(modules, shaders):
    """Macros that a shader tests, and slots that it includes, which nothing defines."""
    everything = [node for source in modules.values() for node in nodes(source)]
    known = {node.arg for node in everything if isinstance(node, ast.keyword)}
    known |= {*strings(everything), *COMPUTED_DEFINES}
    known |= set(re.findall(r"#\s*define (\w+)", "\n".join(shaders.values())))
    for path, text in shaders.items():
        for number, line in enumerate(without_comments(text).splitlines(), 1):
            if re.match(r"\s*#\s*(if|elif|include \w)", line):
                tested = set(re.findall(r"\b[A-Za-z_]\w*", line)[1:]) - {"defined"}
                yield from (f"{path}:{number}: {name}" for name in tested - known)


def test_every_name_that_python_gives_is_in_a_shader():
    assert list(unknown_to_glsl(MODULES, SHADERS)) == []


def test_every_macro_that_a_shader_tests_is_defined_somewhere():
    assert list(unknown_to_python(MODULES, SHADERS)) == []


def test_no_shader_outgrows_its_line_numbers():
    assert max(text.count("\n") for text in SHADERS.values()) < LINES_PER_FILE - 1


@pytest.mark.parametrize(
    ("python", "glsl", "found"),
    [
        ("ShaderSnippet(GLARE=True, u_gain=1)", "#ifdef GLARE", []),
        ("ShaderSnippet(GLAIR=True)", "// GLAIR", ["a.py:1: GLAIR"]),
        ("ShaderSnippet(u_gian=1)", "", ["a.py:1: u_gian"]),
        ("gpu.draw('a.frag', target, WIDER=True)", "", ["a.py:1: WIDER"]),
        ("ShaderSnippet(GLARE=True)", "#if defined(GLARE) || GLAIR", ["a.frag:1: GLAIR"]),
        ("", "#include OPERATER", ["a.frag:1: OPERATER"]),
    ],
)
def test_a_misspelling_is_found(python, glsl, found):
    modules = {"a.py": python}
    shaders = {"a.frag": glsl, "b.frag": "GLARE WIDER u_gain", "common/cover.vert": ""}
    assert [*unknown_to_glsl(modules, shaders), *unknown_to_python(modules, shaders)] == found
