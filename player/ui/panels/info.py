"""The panel's Info tab: what the source is, and how playing it goes."""

from collections.abc import Mapping

from imgui_bundle import imgui

from ...core.text import format_time, printable
from ...playback.player import Player
from ...session.session import Session
from ...session.statistics import Statistics
from ...sources.source import Kind, SourceInfo
from .. import chrome, widgets
from ..widgets import fact

_LONGEST_VALUE = 600
"""A Cryptomatte manifest would fill many screens."""
_LABELS = {"max_cll": "MaxCLL", "max_fall": "MaxFALL", "hdr10_plus": "HDR10+"}


def draw_info(session: Session, statistics: Statistics) -> None:
    player = session.player
    if player is None or session.frame is None:
        widgets.paragraph("Nothing is open.", dim=True)
        return
    widgets.paragraph(player.info.name)
    _drawing(session, player, statistics)
    widgets.heading("Source")
    _source(player.info)
    if player.info.assumptions:
        widgets.heading("Assumed")
    for sentence in player.info.assumptions:
        widgets.paragraph(sentence, dim=True)
    if session.frame.header:
        _header(session.frame.header)


def _header(header: Mapping[str, str]) -> None:
    widgets.heading("Header")
    for key, text in header.items():
        # Names are long and alike, so each has a line to itself.
        widgets.paragraph(key, dim=True)
        imgui.indent(widgets.em(0.8))
        widgets.paragraph(text[:_LONGEST_VALUE] + "…" * (len(text) > _LONGEST_VALUE))
        imgui.unindent(widgets.em(0.8))
    if chrome.button_row(("Copy the header", "All of it, as text")) is not None:
        imgui.set_clipboard_text("\n".join(f"{key}: {text}" for key, text in header.items()))


def _drawing(session: Session, player: Player, statistics: Statistics) -> None:
    widgets.heading("Drawing")
    if player.info.kind is not Kind.STILL:
        fact("Shown", f"{statistics.frames_a_second:.1f} fps" if session.playing else "paused")
        fact("Dropped frames", str(player.dropped_frames))
    fact("Computed at", "{} × {}".format(*statistics.working_size))
    lowered = f"{statistics.quality:.0%}, to keep up"
    fact("Quality", "full" if statistics.quality == 1 else lowered)
    fact("Graphics", statistics.graphics)
    widgets.heading("Time a frame")
    # Reading from a camera or a pipe is mostly waiting for it.
    decoding = {"decoding": player.decode_seconds} if player.info.seekable else {}
    for stage, seconds in {**decoding, **statistics.stage_seconds}.items():
        fact(widgets.title_of(stage), f"{seconds * 1000:.1f} ms")


def _source(info: SourceInfo) -> None:
    fact("Size", "{} × {}".format(*info.size))
    if info.kind is not Kind.STILL:
        fact("Rate", f"{info.frame_rate:.5g} fps")
        if info.duration_seconds:
            fact("Length", format_time(info.duration_seconds, milliseconds=True))
    for key, value in info.facts.items():
        name = key.removesuffix("_nits")
        text = f"{value:g}" if isinstance(value, float) else str(value)
        if isinstance(value, bool):
            text = "yes" if value else "no"
        fact(
            _LABELS.get(name) or widgets.title_of(name), printable(text) + " cd/m²" * (name != key)
        )
