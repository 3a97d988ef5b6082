"""Compiling a pass, and saying in one line why a driver would not."""

import logging
import re
from collections.abc import Mapping

import moderngl

from ..core.errors import HdrplayError
from ..workarounds.moderngl_programs import link_program
from .context import driver_name
from .glsl import Define, ShaderSource, assemble

_VERTEX_SHADER = "common/cover.vert"
_ERROR_FORMS = (
    re.compile(r"\d+:(?P<line>\d+)\(\d+\): (?:preprocessor )?error: (?P<cause>.*)"),  # Mesa
    re.compile(r"\d*\((?P<line>\d+)\) ?: (?:fatal )?error (?P<cause>.*)"),  # NVIDIA
    re.compile(r"ERROR: \d+:(?P<line>\d+): (?P<cause>.*)"),  # AMD, Apple, and Intel on Windows
)
_MODERNGL_HEADING = re.compile(r"GLSL \w+ failed\s+(?P<stage>\w+)\n=+\n")

_log = logging.getLogger(__name__)


def compile_program(
    context: moderngl.Context, path: str, defines: Mapping[str, Define]
) -> moderngl.Program:
    _log.debug("compiling %s with %s", path, defines)
    vertex, fragment = assemble(_VERTEX_SHADER, defines), assemble(path, defines)
    try:
        return link_program(context, vertex.text, fragment.text)
    except moderngl.Error as error:
        log = str(error)
        heading = _MODERNGL_HEADING.match(log)
        source = vertex if heading and heading["stage"] == "vertex_shader" else fragment
        place, cause = first_error(log[heading.end() :] if heading else log, source)
        raise HdrplayError(
            f"shaders/{place}: does not compile on {driver_name(context)}: {cause}"
        ) from error


def first_error(log: str, source: ShaderSource) -> tuple[str, str]:
    """The place and the cause of a log's first error. Later ones tend to follow from it."""
    lines = [line for line in map(str.strip, log.replace("\0", "").splitlines()) if line]
    for line in lines:
        for form in _ERROR_FORMS:
            if match := form.match(line):
                return source.locate(int(match["line"])), match["cause"]
    # A linker names no line.
    return source.files[0], " ".join(lines) or "it gives no reason"
