"""Commands for the parts of a render: layers, channels, alpha, and a reference to compare with."""

from dataclasses import replace

from ...core.frame import CHANNELS
from ..comparison import CompareMode, Reference
from ..notices import Offer
from ..session import Session
from .arguments import next_in
from .viewing import bring_wipe_into_view


def choose_layer(session: Session, layer: str) -> None:
    session.reopen(layer=layer, channel=None, data=None, data_range=None)


def cycle_layer(session: Session, by: int) -> None:
    if not ((current := session.current) and (player := current.latest_player)):
        return
    if len(layers := player.info.layers) < 2:
        session.notices.say("There are no other layers")
        return
    # While one is being read, another press goes on from it.
    coming = None if current.player else current.options.layer
    layer = next_in(layers, coming or player.info.layer, by)
    choose_layer(session, layer)
    session.notices.say(f"Layer {layers.index(layer) + 1}/{len(layers)}: {layer}")


def choose_channel(session: Session, channel: str | None) -> None:
    if channel == CHANNELS[3] and session.frame and not session.frame.has_alpha:
        session.notices.say("There is no alpha")
        return
    session.choices.channel = channel
    if session.current and session.current.options.channel:
        session.reopen(layer=session.info and session.info.layer, channel=None)
    session.refresh_frame()


def toggle_channel(session: Session, channel: str) -> None:
    choose_channel(session, None if session.choices.channel == channel else channel)


def toggle_data(session: Session) -> None:
    if session.frame:
        session.reopen(data=session.frame.data_range is None)


def toggle_checkerboard(session: Session) -> None:
    on = session.view.checkerboard = not session.view.checkerboard
    is_opaque = on and session.frame and not session.frame.has_alpha
    remark = ", but there is no alpha" if is_opaque else ""
    session.notices.say(f"Checkerboard {'on' if on else 'off'}{remark}")


def set_reference(session: Session, reference: Reference | None) -> None:
    session.comparison = replace(session.comparison, reference=reference)
    if reference:
        session.view.wipe = None
        bring_wipe_into_view(session)
    session.reopen()


def toggle_reference(session: Session) -> None:
    """Keep what is on show, to compare other files and layers with."""
    if session.comparison.reference:
        set_reference(session, None)
        session.notices.say("Comparison ended")
    elif (current := session.current) and (info := session.info):
        layer = info.layer if len(info.layers) > 1 else None
        set_reference(session, Reference(current.item, layer, current.options.channel))
        session.notices.say("This is the reference. Go to another file or layer to compare.", 3)


def compare(session: Session, mode: str) -> None:
    """Set the mode of comparing. With no reference, the playlist's next item becomes it."""
    session.comparison = replace(session.comparison, mode=CompareMode(mode))
    if session.comparison.reference:
        session.view.wipe = None
        bring_wipe_into_view(session)
    elif len(playlist := session.playlist) > 1:
        set_reference(session, Reference(next_in(playlist.items, playlist.current, 1)))
    else:
        offer = Offer(("toggle-reference",), "keeps this picture as one")
        session.notices.say("There is no reference to compare with.", 4, offer=offer)


def toggle_comparison(session: Session, mode: str) -> None:
    """Switch between that mode of comparing and the current item alone."""
    before = session.comparison
    compare(session, CompareMode.CURRENT if before.reference and before.mode == mode else mode)


def toggle_same_exposure(session: Session) -> None:
    same = not session.comparison.same_exposure
    session.comparison = replace(session.comparison, same_exposure=same)
