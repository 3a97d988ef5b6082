"""The names that choose a LUT or an OpenColorIO view: options, keywords and preset keys alike."""

import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..color.cube import read_cube
from ..color.ocio import BUILT_IN_SCHEME, DEFAULT, load_view
from ..pipeline.settings import Settings


class LookNames(NamedTuple):
    """The names of a LUT and a view. None leaves what is there; an empty `lut` removes the LUT."""

    lut: str | None = None
    ocio_config: str | None = None
    ocio_display: str | None = None
    ocio_view: str | None = None

    @property
    def name_a_view(self) -> bool:
        return (self.ocio_config, self.ocio_display, self.ocio_view) != (None, None, None)

    def inside(self, folder: Path) -> "LookNames":
        """These names, with relative paths counted from `folder`."""
        lut, config = self.lut, self.ocio_config
        if config and config != DEFAULT and not config.startswith(BUILT_IN_SCHEME):
            config = str(folder / os.path.expanduser(config))
        return self._replace(lut=lut and str(folder / os.path.expanduser(lut)), ocio_config=config)


NO_LOOK_NAMES = LookNames()


def with_looks(settings: Settings, names: LookNames) -> Settings:
    """`settings` with what `names` names. A new config or display starts from its defaults."""
    if names.lut is not None:
        settings = replace(settings, lut=read_cube(Path(names.lut)) if names.lut else None)
    if names.name_a_view:
        kept = NO_LOOK_NAMES if names.ocio_config else _names_of(settings)
        config = names.ocio_config or kept.ocio_config or DEFAULT
        display = names.ocio_display or kept.ocio_display or DEFAULT
        settings = replace(settings, ocio=load_view(config, display, names.ocio_view or DEFAULT))
    return settings


def look_keys(settings: Settings) -> dict[str, str]:
    """The names that give the looks of `settings` again."""
    return {key: name for key, name in _names_of(settings)._asdict().items() if name}


def _names_of(settings: Settings) -> LookNames:
    lut, view = str(settings.lut.path) if settings.lut else None, settings.ocio
    return LookNames(lut, view.config, view.display, view.view) if view else LookNames(lut)
