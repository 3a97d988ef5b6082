"""What a user is told when a driver refuses a shader, and what is forgiven."""

import pytest

from hdrplay import HdrplayError
from hdrplay.gpu import glsl
from hdrplay.gpu.compiler import first_error
from hdrplay.gpu.context import create_headless_context
from hdrplay.gpu.device import Gpu, read_texture

FILES = {
    "a.frag": """// A comment.
#include "b.glsl" // And another.
#ifdef WITH_C
#include "c.glsl"
#else
float c() { return 3.0; }
#endif
#include "b.glsl"
#include SLOT
out vec4 color;
void main() { color = vec4(b() + c()); }
""",
    "b.glsl": "uniform float u_b;\nfloat b() { return 1.0 + u_b; }",
    "c.glsl": '#include "b.glsl"\n\nfloat c() { return 2.0; }\n',
    "once.glsl": "\nvoid once_a_pass() { float unused = 4.0; }\n",
}


@pytest.fixture
def files(monkeypatch):
    files, read = dict(FILES), glsl._read
    monkeypatch.setattr(glsl, "_read", lambda path: files.get(path) or read(path))
    return files


@pytest.fixture
def gpu():
    context = create_headless_context()
    yield Gpu(context)
    context.release()


@pytest.mark.parametrize("mistake", ["banana", "1.0 1.0", "vec2(1.0)"])
@pytest.mark.parametrize(
    ("place", "right", "defines"),
    [
        ("a.frag:6", "3.0", {}),
        ("a.frag:11", "vec4(b() + c())", {}),
        ("a.frag:11", "vec4(b() + c())", {"WITH_C": True}),
        ("b.glsl:2", "1.0 + u_b", {}),
        ("c.glsl:3", "2.0", {"WITH_C": True}),
        ("once.glsl:2", "4.0", {"ONCE_A_PASS": "once.glsl"}),
    ],
)
def test_an_error_is_one_line_with_file_line_and_driver(gpu, files, place, right, defines, mistake):
    path = place.partition(":")[0]
    files[path] = files[path].replace(right, mistake)
    with pytest.raises(HdrplayError) as caught:
        gpu.compute("a.frag", (1, 1), **defines)
    (message,) = str(caught.value).splitlines()
    assert message.startswith(f"shaders/{place}: ")
    assert gpu.context.info["GL_RENDERER"] in message


def test_a_link_error_names_the_pass(gpu, files):
    files["a.frag"] = "float lost();\nout vec4 color;\nvoid main() { color = vec4(lost()); }"
    with pytest.raises(HdrplayError, match=r"^shaders/a.frag: [^=\n]*lost[^\n]*$"):
        gpu.compute("a.frag", (1, 1))


@pytest.mark.parametrize(
    "log",
    [
        "0:3(1): warning: unused\n0:1007(12): error: `x' undeclared\n0:9(1): error: other",
        "0:1007(1): preprocessor error: x undeclared",
        '0(3) : warning C7011: implicit cast\n0(1007) : error C1503: "x" undeclared\n\0',
        "Fragment shader failed to compile with the following errors:\r\n"
        "ERROR: 0:1007: error(#143) x undeclared\r\nERROR: error(#273) 1 compilation errors.",
        "WARNING: 0:3: extension\nERROR: 0:1007: Use of undeclared identifier 'x'\n",
    ],
    ids=["Mesa", "Mesa's preprocessor", "NVIDIA", "AMD", "Apple"],
)
def test_each_drivers_log_is_understood(log):
    place, cause = first_error(log, glsl.ShaderSource("", ["a.frag", "b.glsl"]))
    assert place == "b.glsl:7"
    assert "undeclared" in cause
    assert cause.isprintable()


def test_a_missing_uniform_fails_in_tests_only(gpu, files, monkeypatch):
    with pytest.raises(KeyError, match="u_b"):
        gpu.compute("a.frag", (1, 1), u_bee=1.0)
    monkeypatch.delenv("HDRPLAY_STRICT_UNIFORMS")
    gpu.on_pass = lambda *told: None
    assert read_texture(gpu.compute("a.frag", (1, 1)))[0, 0, 0] == 4
