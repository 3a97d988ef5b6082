"""One compiled variant of a pass."""

import os

import moderngl

from .compiler import compile_program
from .glsl import Define
from .snippet import SampledTexture, Unfiltered, Uniform


class Program:
    def __init__(self, context: moderngl.Context, path: str, defines: dict[str, Define]) -> None:
        self._path = path
        self._program = compile_program(context, path, defines)
        self._triangle = context.vertex_array(self._program, [])
        members = ((name, self._program[name]) for name in self._program)
        self._uniforms = {
            name: member for name, member in members if isinstance(member, moderngl.Uniform)
        }
        self._values: dict[str, Uniform] = {}

    def run(self, uniforms: dict[str, Uniform]) -> None:
        """Draw into the bound framebuffer. Uniforms that this variant lacks are passed over."""
        unit = 0
        values = self._values
        unfiltered, sampled = [], []
        for name, member in self._uniforms.items():
            value = uniforms.get(name)
            if value is None:
                # A driver may call a uniform active that the shader never reads. Mesa does not,
                # so the tests, which run on it, can insist on every one.
                if os.environ.get("HDRPLAY_STRICT_UNIFORMS"):
                    raise KeyError(f"{self._path} was not given its uniform {name}")
                continue
            if value is values.get(name):
                continue
            if isinstance(value, Unfiltered):
                value = value.texture
                value.filter = (moderngl.NEAREST, moderngl.NEAREST)
                unfiltered.append(value)
            if isinstance(value, SampledTexture):
                sampled.append((value, unit))
            if isinstance(value, moderngl.Texture | moderngl.Texture3D):
                value.use(unit)
                value = unit
                unit += 1
            if values.get(name) != value:
                values[name] = value
                if isinstance(value, bytes):
                    # A driver may drop the end of an array if the shader never reads it.
                    member.write(value[: 4 * member.dimension * member.array_length])
                else:
                    member.value = value
        self._triangle.render(vertices=3)
        for texture in unfiltered:
            texture.filter = (moderngl.LINEAR, moderngl.LINEAR)
        for texture, unit in sampled:
            texture.leave(unit)

    def inputs(self, uniforms: dict[str, Uniform]) -> list[Uniform]:
        """The values, among `uniforms`, that this variant reads."""
        given = (uniforms[name] for name in self._uniforms if name in uniforms)
        return [value.texture if isinstance(value, Unfiltered) else value for value in given]

    def release(self) -> None:
        self._triangle.release()
        self._program.release()
