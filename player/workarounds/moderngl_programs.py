"""moderngl (5.13) describes a new program's uniforms by calling Python from C.

It does not check those calls, so Ctrl-C in one of them crashes the process.
"""

from contextlib import nullcontext

import moderngl

from ..core.interrupts import interrupts_held
from .muted_output import owns_process


def link_program(context: moderngl.Context, vertex: str, fragment: str) -> moderngl.Program:
    """A new program. Signals wait for it, unless the handlers are a host's and not ours to swap."""
    with interrupts_held() if owns_process() else nullcontext():
        return context.program(vertex_shader=vertex, fragment_shader=fragment)
