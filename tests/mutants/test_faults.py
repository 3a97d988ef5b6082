import ast

import pytest

from tests.mutants.faults import faults_in
from tests.mutants.project import ROOT


def planted(path, text):
    source = text.encode()
    return {fault.planted(source).decode() for fault in faults_in(path, source)}


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("return 'é', a + b", ["return 'é', (a - b)"]),
        ("return min(a, 2)", ["return max(a, 2)", "return min(a, (5))"]),
        ("if not a: b.c = d", ["if (False): b.c = d", "if (a): b.c = d", "if not a: pass"]),
        ("a: Literal[1] = f'{b + c}'", []),
    ],
)
def test_each_fault_in_python_is_one_small_change(line, expected):
    head = "LIMIT = 1\ndef f(a):\n    "
    assert planted("a.py", head + line) == {head + each for each in expected}


def test_comments_and_directives_in_glsl_are_left_alone():
    head = "// cd/m² + 1\n#if A + B\n"
    assert planted("a.frag", head + "x = a * b; // a * b") == {head + "x = a / b; // a * b"}


def test_faults_in_real_code_still_parse():
    mutants = planted("a.py", (ROOT / "player/core/frame.py").read_text(encoding="utf-8"))
    assert len({ast.dump(ast.parse(text)) for text in mutants}) > 40
