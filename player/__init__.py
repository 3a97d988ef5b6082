"""HDR video on an ordinary screen, as an eye would have seen it.

The names in `__all__` are the public interface; the modules behind them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .core.errors import HdrplayError

if TYPE_CHECKING:
    from .api.arrays import tonemap
    from .api.mapper import ToneMapper
    from .api.mesh import MeshSmoother
    from .api.reading import Frame, Source, open
    from .ui.embedded import draw_controls

__version__ = "0.1.0"
__all__ = [
    "Frame",
    "HdrplayError",
    "MeshSmoother",
    "Source",
    "ToneMapper",
    "draw_controls",
    "open",
    "tonemap",
]

# Imported on first use, so that a renderer that embeds us loads no decoder or window library.
_HOMES = {
    "Frame": ".api.reading",
    "MeshSmoother": ".api.mesh",
    "Source": ".api.reading",
    "ToneMapper": ".api.mapper",
    "draw_controls": ".ui.embedded",
    "open": ".api.reading",
    "tonemap": ".api.arrays",
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name], __name__), name)
