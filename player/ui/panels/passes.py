"""The Media tab's rows for renders: layers, channels, alpha, and the comparison."""

from ...core.frame import CHANNELS, Light, RawFrame
from ...session.commands import call, run
from ...session.comparison import CompareMode, Reference
from ...session.session import Session
from ...sources.source import SourceInfo
from .. import chrome, widgets

_MODES = {
    CompareMode.WIPE: "wipe",
    CompareMode.CURRENT: "the current one",
    CompareMode.REFERENCE: "the reference",
    CompareMode.DIFFERENCE: "difference",
}


def draw_passes(session: Session, info: SourceInfo, frame: RawFrame) -> None:
    with_keys = session.view.hint
    if len(layers := info.layers) > 1:
        chosen = layers.index(info.layer) if info.layer in layers else None
        hint = with_keys("Of the EXR", call("cycle-layer", -1), call("cycle-layer", 1))
        picked = chrome.choice_row("Layer", layers, chosen, hint)
        if picked is not None and picked != chosen:
            run(session, "choose-layer", layers[picked])
    channels = [None, *CHANNELS[: 3 + frame.has_alpha]]
    labels = [channel_name(frame, each) if each else "all" for each in channels]
    chosen = channels.index(frame.channel) if frame.channel in channels else None
    hint = with_keys("One, as grey", *(call("toggle-channel", each) for each in CHANNELS))
    if (picked := chrome.choice_row("Channel", labels, chosen, hint)) is not None:
        run(session, "choose-channel", channels[picked])
    is_data = bool(frame.data_range)
    hint = with_keys("As numbers on a fixed scale, not as light", call("toggle-data"))
    if widgets.switch_row("Data", is_data, hint) != is_data:
        run(session, "toggle-data")
    on, hint = session.view.checkerboard, with_keys("Behind alpha", call("toggle-checkerboard"))
    if frame.has_alpha and widgets.switch_row("Checkerboard", on, hint) != on:
        run(session, "toggle-checkerboard")


def channel_name(frame: RawFrame, channel: str) -> str:
    """The file's own name for it, if there is one."""
    if channel == "A" and not frame.has_alpha:
        return "A (there is none)"
    names = dict(zip(CHANNELS, frame.channel_names, strict=False))
    is_gray = names.get("R") and not (names.get("G") or names.get("B"))
    return names.get("R" if is_gray and channel != "A" else channel) or channel


def draw_comparison(session: Session, info: SourceInfo, frame: RawFrame) -> None:
    comparison, current = session.comparison, session.playlist.current
    references = [
        *(Reference(item) for item in session.playlist.items if item is not current),
        *(Reference(None, layer) for layer in info.layers if len(info.layers) > 1),
    ]
    if not (references or comparison.reference):
        return
    widgets.heading("Compare")
    hint = session.view.hint(
        "Another file or layer, or what is shown now", call("toggle-reference")
    )
    widgets.label_column("Reference", hint)
    labels = ["none", *(each.name if each.item else f"layer {each.name}" for each in references)]
    held = comparison.reference.name if comparison.reference else ""
    picked = widgets.choice("reference", labels, None if held else 0, otherwise=held)
    if picked is not None:
        run(session, "set-reference", references[picked - 1] if picked else None)
    if not comparison.reference:
        return
    chosen = [*_MODES].index(comparison.mode)
    hint = session.view.hint(
        "How to compare", *(call("toggle-comparison", each) for each in _MODES)
    )
    if (picked := chrome.choice_row("Show", [*_MODES.values()], chosen, hint)) is not None:
        run(session, "compare", [*_MODES][picked])
    same, hint = comparison.same_exposure, "Both linear, so that a change of brightness shows"
    if frame.light is Light.SCENE and widgets.switch_row("Same exposure", same, hint) != same:
        run(session, "toggle-same-exposure")
