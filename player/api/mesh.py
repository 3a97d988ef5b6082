"""3D unsharp masking, for other people's renderers."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.errors import UsageError
from ..core.parameters import Parameter
from ..enhancers.mesh_light import MAX_ENTRIES, MeshLight
from ..gpu.device import Gpu
from ..gpu.host import Host
from ..gpu.host_buffer import HostBuffer
from . import arguments, host_objects

_STEPS = Parameter("steps", 5, "Smith's σ", minimum=1, maximum=1000)
_STRENGTH = Parameter("strength", 0.5, "Smith's λ", minimum=-10, maximum=10)


class MeshSmoother:
    """Smooths light over a mesh, for `ToneMapper.render(..., smoothed=)`.

    `ctx` is as for `ToneMapper`. `positions` is (vertices, 3), and `triangles` is (faces, 3) of
    indices into it. Positions only tell which vertices coincide, so the mesh may move and bend.
    """

    def __init__(self, ctx: Any, positions: ArrayLike, triangles: ArrayLike) -> None:
        self._context = host_objects.GivenContext(ctx)
        self._positions = _triples("positions", positions, "fiu", "finite numbers").astype(float)
        self._triangles = _triples("triangles", triangles, "iu", "integers").astype(np.int64)
        if not 0 <= self._triangles.min() <= self._triangles.max() < len(self._positions):
            raise UsageError(f"triangles must count vertices from 0 to {len(self._positions) - 1}")
        if 6 * len(self._triangles) + len(self._positions) > MAX_ENTRIES:
            raise UsageError("the mesh is too large; split it into parts of 2 million triangles")
        self._attached: tuple[Host, Gpu, MeshLight] | None = None

    def smooth(
        self, light: Any, out: Any, *, strength: float = 0.5, steps: int = 5, white: float = 1.0
    ) -> None:
        """Fill the buffer `out` from the buffer `light`. Each has three float32 a vertex.

        `light` is the linear Rec.709 that each vertex, hidden or not, sends to the camera, and
        `white` is about that of a white surface. Draw `out` to a float texture as it is.
        `strength` is the gain, which softens if negative. More `steps` make wider contours.
        """
        strength, steps = float(_checked(_STRENGTH, strength)), int(_checked(_STEPS, steps))
        if not (unit := arguments.positive_or_none("white", white)):
            raise arguments.wrong_argument("white", "a number above 0", white)
        host, gpu, mesh = self._attached = self._attached or self._attach(light)
        with host.borrowed():
            source, target = (
                HostBuffer(
                    host.gl, name, host_objects.buffer_name(name, given), len(self._positions)
                )
                for name, given in (("light", light), ("out", out))
            )
            gpu.temporaries.recycle()
            texture = gpu.temporaries.take(mesh.size)
            source.copy_to(texture)
            target.copy_from(gpu, mesh.smooth(texture, steps, strength, unit))

    def release(self) -> None:
        """Free its OpenGL objects, if its context is current. A later `smooth` starts afresh."""
        if self._attached is not None and self._attached[0].is_current:
            host, gpu, _ = self._attached
            with host.borrowed():
                gpu.release()
                host.release()
        self._attached = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.release()

    def _attach(self, light: Any) -> tuple[Host, Gpu, MeshLight]:
        host = self._context.attach(light)
        with host.borrowed():
            gpu = Gpu(host.context)
            return host, gpu, MeshLight(gpu, self._positions, self._triangles)


def _checked(parameter: Parameter, given: object) -> float:
    with suppress(UsageError):
        return float(parameter.parse(given))
    raise arguments.wrong_argument(parameter.name, parameter.allowed, given)


def _triples(name: str, given: Any, kinds: str, wanted: str) -> NDArray[Any]:
    with suppress(TypeError, ValueError):
        array = np.asarray(given)
        shaped = array.shape[1:] == (3,) and array.size
        if shaped and array.dtype.kind in kinds and np.isfinite(array).all():
            return array
    raise arguments.wrong_argument(name, f"rows of three {wanted}", given)
