"""`wp_color_manager_v1`: the range of the screen that a surface is on, and what its pixels mean."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from ...core.display import Display
from ...core.encoding import BT709, REFERENCE_WHITE_NITS, Primaries, Transfer
from ..hdr_surface import HdrUnavailable
from .client import WaylandConnection, WaylandObject

_PERCEPTUAL, _BT2020, _PQ = 0, 6, 11
_PARAMETRIC, _SET_LUMINANCES, _SET_MASTERING = 1, 4, 5
_NEEDED = {
    ("supported_feature", _PARAMETRIC),
    ("supported_tf_named", _PQ),
    ("supported_primaries_named", _BT2020),
}
_PER_BLACK_NIT, _PER_COORDINATE = 10_000, 1_000_000
_PQ_LUMINANCES, _SRGB_LUMINANCES = (50, 10_000, 203), (2000, 80, 80)
"""The protocol's defaults for black, peak and reference white, in its own units."""
_ASSUMED_PEAK_NITS = 1000.0
"""For a compositor that gives the whole range of PQ as the screen's."""
_LEAST_HEADROOM = 1.1


class ColorManagement:
    """Raises `HdrUnavailable` wherever the compositor cannot or will not."""

    def __init__(self, connection: WaylandConnection, surface: WaylandObject) -> None:
        if (manager := connection.bind("wp_color_manager_v1")) is None:
            raise HdrUnavailable("the compositor does not offer wp_color_manager_v1")
        self._manager = manager
        self._offers = {(name, *values) for name, values in manager.events_until("done")}
        if not self._offers >= _NEEDED:
            raise HdrUnavailable("the compositor takes no PQ in BT.2020")
        self._surface = manager.make("get_surface", surface)
        self._feedback = manager.make("get_surface_feedback", surface).listen(self._on_change)
        self._screen, self._changed, self._refusal = Display(), True, ""
        self._described: Display | None = None

    def follow(self, mode: str, fit: Callable[[Display], Display]) -> Display:
        """The screen's range. The next commit is marked as PQ for it, or on failure as SDR."""
        try:
            if mode == "sdr":
                raise HdrUnavailable("SDR was asked for")
            if self._changed:
                self._changed, self._refusal = False, ""
                self._screen = self._read_screen()
            if self._refusal:
                raise HdrUnavailable(self._refusal)
            if mode == "auto" and not has_headroom(self._screen):
                raise HdrUnavailable("the screen shows nothing brighter than white")
            if (content := fit(self._screen)) != self._described:
                self._describe(content, self._screen.white_nits)
        except HdrUnavailable:
            if self._described:
                self._described = None
                self._surface.send("unset_image_description")
            raise
        return self._screen

    def _on_change(self, *_: object) -> None:
        self._changed = True

    def _can(self, feature: int) -> bool:
        return ("supported_feature", feature) in self._offers

    def _read_screen(self) -> Display:
        description = self._once_ready(self._feedback.make("get_preferred_parametric"))
        information = description.make("get_information")
        facts = dict(information.events_until("done"))
        information.destroy()
        description.destroy()
        return screen_of(facts, may_name_white=self._can(_SET_LUMINANCES))

    def _describe(self, content: Display, white_nits: float) -> None:
        creator = self._manager.make("create_parametric_creator")
        creator.send("set_tf_named", _PQ)
        creator.send("set_primaries_named", _BT2020)
        if white_nits != REFERENCE_WHITE_NITS:
            creator.send("set_luminances", *_PQ_LUMINANCES[:2], round(white_nits))
        # Told that the picture fits the screen already, a compositor does not tone map it again.
        black = round(content.black_nits * _PER_BLACK_NIT)
        peak = max(math.ceil(content.peak_nits), black // _PER_BLACK_NIT + 1)
        if self._can(_SET_MASTERING):
            points = (round(each * _PER_COORDINATE) for xy in content.primaries for each in xy)
            creator.send("set_mastering_display_primaries", *points)
            creator.send("set_mastering_luminance", black, peak)
        creator.send("set_max_cll", peak)
        creator.send("set_max_fall", peak)
        description = creator.make("create")
        creator.destroy()
        self._surface.send("set_image_description", self._once_ready(description), _PERCEPTUAL)
        description.destroy()
        self._described = content

    def _once_ready(self, description: WaylandObject) -> WaylandObject:
        """After a refusal nothing more is asked, until the screen changes."""
        try:
            failure = dict(description.events_until("ready", "failed")).get("failed")
        except TimeoutError:
            failure = 0, b"no answer"
        if failure:
            description.destroy()
            reason = failure[1].decode(errors="replace")
            self._refusal = f"the compositor refused an image description: {reason}"
            raise HdrUnavailable(self._refusal)
        return description


def has_headroom(screen: Display) -> bool:
    return screen.peak_nits > _LEAST_HEADROOM * screen.white_nits


def screen_of(facts: Mapping[str, tuple[Any, ...]], *, may_name_white: bool) -> Display:
    """`facts` are the events of a `wp_image_description_info_v1`, by name."""
    usual = _PQ_LUMINANCES if facts.get("tf_named") == (_PQ,) else _SRGB_LUMINANCES
    black, peak, white = facts.get("luminances", usual)
    black, peak = facts.get("target_luminance", (black, peak))
    white = white or usual[2]
    peak = _ASSUMED_PEAK_NITS if peak >= _PQ_LUMINANCES[1] else peak
    primaries = BT709
    if points := facts.get("target_primaries") or facts.get("primaries"):
        x, y = ([each / _PER_COORDINATE for each in points[first::2]] for first in (0, 1))
        primaries = Primaries(*zip(x, y, strict=True))
    screen = Display(
        transfer=Transfer.PQ,
        bits=10,
        peak_nits=peak,
        black_nits=black / _PER_BLACK_NIT,
        white_nits=white,
        primaries=primaries,
    )
    # An SDR screen is given sRGB's nominal 0.2 to 80 cd/m², of which only the headroom is true.
    nominal = not has_headroom(screen) or peak <= REFERENCE_WHITE_NITS
    if may_name_white and not nominal:
        return screen
    # The compositor brings PQ's white to its own.
    scale = REFERENCE_WHITE_NITS / white
    return replace(
        screen,
        peak_nits=max(peak, white) * scale,
        black_nits=0.0 if nominal else screen.black_nits * scale,
        white_nits=REFERENCE_WHITE_NITS,
    )
