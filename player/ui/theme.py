"""Colours, spacing, fonts and icons."""

from enum import StrEnum
from pathlib import Path

import imgui_bundle
from imgui_bundle import imgui

from ..subtitles.fonts import system_fonts_for

FONT_PIXELS = 16.0

Color = tuple[float, float, float, float]
# The surfaces are neutral, so that they do not tint the eye's judgement of the picture.
TEXT: Color = (0.93, 0.93, 0.94, 1.0)
DIM: Color = (0.62, 0.62, 0.65, 1.0)
ACCENT: Color = (0.98, 0.66, 0.22, 1.0)
COOL: Color = (0.42, 0.70, 1.0, 1.0)
DANGER: Color = (1.0, 0.42, 0.38, 1.0)
SURFACE: Color = (0.085, 0.085, 0.092, 1.0)
WELL: Color = (0.045, 0.045, 0.05, 1.0)
BLACK: Color = (0.0, 0.0, 0.0, 1.0)
WHITE: Color = (1.0, 1.0, 1.0, 1.0)


class Icon(StrEnum):
    """In Font Awesome 6."""

    PLAY = "\uf04b"
    PAUSE = "\uf04c"
    PREVIOUS = "\uf048"
    NEXT = "\uf051"
    LOOP = "\uf363"
    VOLUME = "\uf028"
    MUTED = "\uf6a9"
    SUBTITLES = "\uf20a"
    LANGUAGE = "\uf1ab"
    CHAPTERS = "\uf03a"
    CHECK = "\uf00c"
    EXPAND = "\uf065"
    SHRINK = "\uf066"
    PANEL = "\uf1de"
    EXPLORE = "\uf565"
    HELP = "\uf059"
    FOLDER = "\uf07b"
    OPEN = "\uf07c"
    LINK = "\uf0c1"
    SNAPSHOT = "\uf030"
    CAMERA = "\uf03d"
    RECORD = "\uf192"
    SUN = "\uf185"
    WARNING = "\uf071"
    CLOSE = "\uf00d"
    UP = "\uf062"


def faded(color: Color, alpha: float) -> Color:
    return color[0], color[1], color[2], color[3] * alpha


def ink(color: Color, alpha: float = 1.0) -> int:
    """For draw lists. It follows the style's own fading."""
    return imgui.get_color_u32(imgui.ImVec4(*faded(color, alpha)))


def apply_style(scale: float) -> None:
    style = imgui.get_style()
    style.font_size_base, style.font_scale_dpi = FONT_PIXELS, scale
    for name, (across, down) in {
        "window_padding": (14, 12),
        "frame_padding": (8, 4),
        "item_spacing": (8, 6),
        "item_inner_spacing": (6, 4),
        "separator_text_padding": (0, 3),
    }.items():
        setattr(style, name, (round(across * scale), round(down * scale)))
    for name, pixels in {
        "window_rounding": 8,
        "popup_rounding": 6,
        "child_rounding": 6,
        "frame_rounding": 5,
        "grab_rounding": 3,
        "grab_min_size": 7,
        "scrollbar_size": 9,
        "scrollbar_rounding": 5,
        "separator_text_border_size": 1,
        "window_border_size": 0,
    }.items():
        setattr(style, name, round(pixels * scale))
    for color, names in (
        (TEXT, "text"),
        (DIM, "text_disabled"),
        (SURFACE, "window_bg"),
        ((0.13, 0.13, 0.14, 1.0), "popup_bg"),
        (faded(WHITE, 0.0), "scrollbar_bg child_bg checkbox_selected_bg"),
        (faded(WHITE, 0.07), "frame_bg button"),
        (faded(WHITE, 0.11), "frame_bg_hovered header_hovered border separator"),
        (faded(WHITE, 0.16), "button_hovered header_active scrollbar_grab"),
        (faded(WHITE, 0.2), "frame_bg_active button_active"),
        (ACCENT, "check_mark"),
        (faded(ACCENT, 0.75), "slider_grab_active"),
        (faded(ACCENT, 0.55), "slider_grab"),
        (faded(ACCENT, 0.24), "header text_selected_bg"),
    ):
        for name in names.split():
            style.set_color_(getattr(imgui.Col_, name), imgui.ImVec4(*color))


class Fonts:
    """Roboto with icons, joined by the system's fonts when a name in another script turns up."""

    def __init__(self) -> None:
        self._merged: set[Path] = set()
        self._seen: set[str] = set()
        folder = Path(imgui_bundle.__file__).parent / "assets/fonts"
        roboto = folder / "Roboto/Roboto-Regular.ttf"
        imgui.get_io().fonts.add_font_from_file_ttf(str(roboto), FONT_PIXELS)
        self._merge(folder / "Font_Awesome_6_Free-Solid-900.otf", 0.85)

    def cover(self, text: str) -> None:
        """Call this between frames."""
        new = "".join(set(text) - self._seen)
        self._seen.update(new)
        for font in system_fonts_for(new) if not new.isascii() else ():
            if font not in self._merged:
                self._merge(font, 1.15)

    def _merge(self, font: Path, size: float) -> None:
        self._merged.add(font)
        config = imgui.ImFontConfig()
        config.merge_mode = True
        imgui.get_io().fonts.add_font_from_file_ttf(str(font), FONT_PIXELS * size, config)
