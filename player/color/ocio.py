"""A display and view of an OpenColorIO config, as the GLSL and tables that the library makes."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.errors import HdrplayError, UsageError, missing_extra, unknown_name
from ..core.text import printable

DEFAULT = "default"
"""In place of a config, a display or a view."""
BUILT_IN_SCHEME = "ocio://"

_REC709 = "Linear Rec.709 (sRGB)"
_HDR_ENCODINGS = ("hdr-video", "edr-video", "hdr-cinema")
_MAX_TABLES = 8
"""What is left of the texture units that a host lends."""


class OcioTable(NamedTuple):
    sampler: str
    values: NDArray[np.float32]
    """(h, w, channels) or (d, h, w, 3)."""
    filtered: bool


@dataclass(frozen=True)
class OcioView:
    config: str
    """An absolute path, or a built-in config's `ocio://` name."""
    display: str
    view: str
    glsl: str = field(repr=False)
    """Defines `vec4 ocio_view(vec4)`, from scene light to the display's signal."""
    takes_rec709: bool
    """Otherwise the config's `scene_linear`, whose primaries it does not give."""
    tables: tuple[OcioTable, ...] = field(compare=False, repr=False)
    choices: Mapping[str, list[str]] = field(compare=False, repr=False)
    """The views of each display that can be shown."""


def load_view(config: str = DEFAULT, display: str = DEFAULT, view: str = DEFAULT) -> OcioView:
    """The default config is the one that $OCIO names, or else the library's own for ACES."""
    try:
        import PyOpenColorIO as ocio
    except ImportError:
        raise missing_extra("an OpenColorIO view", "ocio") from None
    if config == DEFAULT:
        config = os.environ.get("OCIO") or f"{BUILT_IN_SCHEME}default"
    if not config.startswith(BUILT_IN_SCHEME):
        config = os.path.abspath(config)
        if not os.path.isfile(config):
            raise HdrplayError(f"{printable(config)}: no such file; name an OpenColorIO config")
    try:
        # It would hand back what a table's file held when it was first read.
        ocio.ClearAllCaches()
        return _load(ocio, config, display, view)
    # The last two are for names and files that are not UTF-8.
    except (ocio.Exception, ocio.ExceptionMissingFile, UnicodeError, TypeError) as error:
        cause = " ".join(str(error).split())[:400]
        raise HdrplayError(printable(f"{config}: OpenColorIO cannot use it: {cause}")) from None


def _load(ocio: Any, name: str, display: str, view: str) -> OcioView:
    config = ocio.Config.CreateFromFile(name)
    if not config.getDefaultDisplay():
        raise HdrplayError(f"{name}: has no displays; name another config")
    display = _chosen("display", display, config.getDisplays(), config.getDefaultDisplay())
    view = _chosen("view", view, config.getViews(display), config.getDefaultView(display))
    choices = {each: views for each in config.getDisplays() if (views := _sdr_views(config, each))}
    if view not in choices.get(display, ()):
        raise UsageError(
            f"'{view}' on '{display}' makes an HDR signal, which cannot be shown; "
            "choose an SDR display"
        )
    rec709 = _rec709_space(ocio, config)
    transform = ocio.DisplayViewTransform(rec709 or ocio.ROLE_SCENE_LINEAR, display, view)
    # Dynamic properties would become uniforms. Without them, the config's values are built in.
    flags = int(ocio.OPTIMIZATION_DEFAULT) | int(ocio.OPTIMIZATION_NO_DYNAMIC_PROPERTIES)
    processor = config.getProcessor(transform).getOptimizedGPUProcessor(
        ocio.OptimizationFlags(flags)
    )
    shader = ocio.GpuShaderDesc.CreateShaderDesc(
        language=ocio.GPU_LANGUAGE_GLSL_4_0, functionName="ocio_view", resourcePrefix="u_ocio"
    )
    shader.setAllowTexture1D(False)
    processor.extractGpuShaderInfo(shader)
    tables = _tables(ocio, shader)
    if len(tables) > _MAX_TABLES:
        raise HdrplayError(f"{name}: '{view}' needs over {_MAX_TABLES} tables; bake it into one")
    return OcioView(name, display, view, shader.getShaderText(), bool(rec709), tables, choices)


def _chosen(kind: str, given: str, names: Iterable[str], default: str) -> str:
    """Names go by no letter case, as in the library."""
    known = list(names)
    if found := next((name for name in known if name.lower() == given.strip().lower()), None):
        return found
    if given == DEFAULT:
        return default
    raise unknown_name(f"OpenColorIO {kind}", given, known)


def _sdr_views(config: Any, display: str) -> list[str]:
    def is_hdr(view: str) -> bool:
        name = config.getDisplayViewColorSpaceName(display, view)
        space = config.getColorSpace(display if name == "<USE_DISPLAY_NAME>" else name)
        return space is not None and space.getEncoding() in _HDR_ENCODINGS

    return [view for view in config.getViews(display) if not is_hdr(view)]


def _rec709_space(ocio: Any, config: Any) -> str | None:
    """The library finds it by what it does, whatever the config calls it."""
    built_in = ocio.Config.CreateFromFile(f"{BUILT_IN_SCHEME}default")
    try:
        return str(ocio.Config.IdentifyBuiltinColorSpace(config, built_in, _REC709))
    except ocio.Exception:
        return None


def _tables(ocio: Any, shader: Any) -> tuple[OcioTable, ...]:
    shaped = [(each, (each.height, each.width, -1)) for each in shader.getTextures()]
    shaped += [(each, (*[each.edgeLen] * 3, 3)) for each in shader.get3DTextures()]
    return tuple(
        OcioTable(
            each.samplerName,
            np.array(each.getValues(), np.float32).reshape(shape),
            each.interpolation != ocio.INTERP_NEAREST,
        )
        for each, shape in shaped
    )
