"""The panel's Inspect tab."""

from imgui_bundle import imgui

from ...config.presets import preset_in_use, switch_preset
from ...core.frame import RawFrame
from ...operators.registry import GROUP_OF, OPERATORS
from ...session.commands import call, run
from ...session.session import Session
from ...session.statistics import Statistics
from .. import chrome, widgets
from ..captions import values_text
from ..chrome import nits_text
from .plots import Histogram, draw_adaptation


class InspectTab:
    def __init__(self) -> None:
        self._histogram = Histogram()
        self._item: object = None

    def draw(self, session: Session, statistics: Statistics) -> None:
        if session.frame is None:
            widgets.paragraph("Open something to look at its light.", dim=True)
            return
        if session.playlist.current is not self._item:
            self._item, self._histogram = session.playlist.current, Histogram()
        probe = statistics.probe
        self._histogram.draw(session, statistics.tones, probe.nits if probe else None)
        if not (session.frame.calibrated or session.frame.data_range):
            widgets.paragraph(_assumed_scale(session.frame), dim=True)
        _exploration(session, statistics)
        _probe(session, statistics)
        widgets.heading("Adaptation")
        draw_adaptation(statistics)
        _views(session)


def _assumed_scale(frame: RawFrame) -> str:
    return f"The cd/m² are assumed: 1.0 is taken as {frame.encoding.nits_per_unit:.4g}."


def _exploration(session: Session, statistics: Statistics) -> None:
    view, window = session.view, session.view.exploration
    widgets.heading("Exploration window")
    hint = session.view.hint(
        "A rectangle in which a range of light is shown linearly, without tone mapping",
        call("toggle-exploration"),
    )
    if widgets.switch_row("Show", view.exploring, hint) != view.exploring:
        run(session, "toggle-exploration")
    if not view.exploring:
        return
    imgui.same_line()
    if imgui.button("Fit range", (-1, 0)):
        run(session, "fit-range")
    widgets.tooltip(
        session.view.hint(
            "From the darkest to the brightest light in the rectangle", call("fit-range")
        )
    )
    widgets.label_column("Range, cd/m²", "What is shown as black, and as white")
    width = (imgui.get_content_region_avail().x - imgui.get_style().item_spacing.x) / 2
    low = _typed_nits("##low", window.low_nits, width)
    imgui.same_line()
    high = _typed_nits("##high", window.high_nits, width)
    if low is not None:  # The typed end wins, and takes the other along if it passes it.
        run(session, "set-range", low, window.high_nits if window.high_nits > low else low * 10)
    elif high is not None:
        run(session, "set-range", window.low_nits if window.low_nits < high else 0.0, high)
    hint = session.view.hint("Red is above the range, and blue below it", call("toggle-marks"))
    if widgets.switch_row("Mark the rest", window.mark, hint) != window.mark:
        run(session, "toggle-marks")
    if light := statistics.area:
        widgets.fact("Maximum", f"{nits_text(light.maximum_nits)} cd/m²")
        widgets.fact("Mean", f"{nits_text(light.mean_nits)} cd/m²")
        widgets.fact("Minimum", f"{nits_text(light.minimum_nits)} cd/m²")


def _typed_nits(key: str, nits: float, width: float) -> float | None:
    imgui.set_next_item_width(width)
    shown = f"{float(f'{nits:.4g}'):g}"
    _, typed = imgui.input_text(key, shown, imgui.InputTextFlags_.auto_select_all)
    if imgui.is_item_deactivated_after_edit() and typed != shown:
        return chrome.parse_nits(typed)
    return None


def _probe(session: Session, statistics: Statistics) -> None:
    widgets.heading("Under the pointer")
    is_data = session.frame and session.frame.data_range
    probe = None if is_data else statistics.probe
    widgets.fact("Luminance", (probe.fault or f"{nits_text(probe.nits)} cd/m²") if probe else "–")
    widgets.fact("Pixel", "{}, {}".format(*statistics.probe.pixel) if statistics.probe else "–")
    start, width = imgui.get_cursor_pos_x(), imgui.get_content_region_avail().x
    for index, name in enumerate("RGB"):
        if index:
            imgui.same_line(start + index * width / 3)
        imgui.text_disabled(name)
        imgui.same_line()
        imgui.text_unformatted(nits_text(probe.rgb_nits[index]) if probe else "–")
    for label, values in statistics.values.items():
        widgets.fact(label, values_text(values))
    hint = session.view.hint("Show the reading beside the pointer too", call("toggle-probe"))
    if widgets.switch_row("At the pointer", session.view.probing, hint) != session.view.probing:
        run(session, "toggle-probe")


def _views(session: Session) -> None:
    view = session.view
    widgets.heading("View")
    hint = session.view.hint("Luminance as hue", call("toggle-false-color"))
    if widgets.switch_row("False colour", view.false_color, hint) != view.false_color:
        run(session, "toggle-false-color")
    if maps := session.debug_views:
        chosen = maps.index(view.debug_view) + 1 if view.debug_view in maps else 0
        picked = chrome.choice_row(
            "Show",
            ["picture", *maps],
            chosen,
            session.view.hint("The operator's debug views", call("cycle-debug-view", 1)),
        )
        if picked is not None:
            run(session, "choose-debug-view", maps[picked - 1] if picked else None)
    _wipe(session)
    widgets.label_column("Zoom", "Ctrl+wheel zooms, and a drag pans")
    clicked = chrome.button_row(
        ("Fit", view.hint("Fit the window", call("zoom-to-fit"))),
        ("1:1", session.view.hint("Pixel for pixel", call("toggle-actual-size"))),
    )
    if clicked is not None:
        run(session, "zoom-to-fit")
    if clicked and session.frame:
        run(session, "zoom", 1 / view.framing.scale(session.frame.display_size, view.area))


def _wipe(session: Session) -> None:
    view, settings = session.view, session.settings
    looks = {
        "off": None,
        "the present look": settings,
        **{
            f"preset {name}": switch_preset(settings, p)
            for name, p in session.storage.presets.items()
        },
        **{f"operator {name}": settings.with_operator(name) for name in OPERATORS},
    }
    widgets.label_column(
        "Wipe against",
        session.view.hint("Another look, left of a line that you drag", call("toggle-wipe")),
    )
    held = view.wipe and (preset_in_use(view.wipe, session.storage.presets) or view.wipe.operator)
    groups = [""] * (len(looks) - len(OPERATORS)) + [*GROUP_OF.values()]
    picked = widgets.choice(
        "wipe", [*looks], None if held else 0, otherwise=held or "", group_of=groups.__getitem__
    )
    if picked is not None:
        run(session, "set-wipe", [*looks.values()][picked])
