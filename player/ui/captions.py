"""Words over the picture that say what it is, whenever it is not simply the file."""

from pathlib import Path

from ..core.frame import RawFrame
from ..core.text import printable
from ..session.comparison import CompareMode
from ..session.items import PlaylistItem
from ..session.session import Session
from ..session.statistics import Statistics
from .chrome import nits_text
from .panels.passes import channel_name


def captions(session: Session, frame: RawFrame, statistics: Statistics) -> list[str]:
    comparison, (reference, current) = session.comparison, compared_names(session, frame)
    mode, lines = comparison.mode_for(frame), []
    if mode is CompareMode.DIFFERENCE:
        lines = [f"Difference: {current} and {reference}"]
        if (largest := statistics.largest_difference) is not None:
            lines.append(f"Largest {largest:.4g}" if largest else "Identical")
    elif mode is CompareMode.REFERENCE:
        lines = [f"Reference: {reference}"]
        frame = frame.reference or frame
    elif mode is CompareMode.CURRENT:
        lines = [f"Current: {current}"]
    elif mode is None and comparison.reference and not session.opening:
        lines = [f"No picture from {reference} here"]
    if (
        mode
        and comparison.is_linear(session.frame or frame, session.settings)
        and not frame.shows_values
    ):
        lines.append("Linear, at one exposure")
    if frame.channel:
        lines.append(f"Channel {channel_name(frame, frame.channel)}")
    if frame.data_range and frame.channel != "A" and mode is not CompareMode.DIFFERENCE:
        lines.append(f"Data from {frame.data_range}")
    return lines


def compared_names(session: Session, frame: RawFrame) -> tuple[str, str]:
    """The reference's, then the current item's."""
    if (reference := session.comparison.reference) is None:
        return "", ""
    info, item = session.info, session.frame_item
    layer = info.layer if info and reference.layer else None
    if reference.item in (None, item) and layer:
        return reference.channel or reference.layer or "", layer
    theirs = frame.reference.name if frame.reference else ""
    names = (
        ", ".join(filter(None, (theirs, reference.layer))) if theirs else reference.name,
        ", ".join(filter(None, (frame.name or (item.name if item else ""), layer))),
    )
    if names[0] != names[1]:
        return names
    # Versions often differ only by their folders.
    return f"{_folder(reference.item or item)}{names[0]}", f"{_folder(item)}{names[1]}"


def _folder(item: PlaylistItem | None) -> str:
    if not (item and item.path):
        return ""
    path = Path(item.path)
    # A folder that plays as a sequence has no suffix. This runs too often to ask the disk.
    return printable((path.parent if path.suffix else path).name) + "/"


def probe_text(frame: RawFrame, statistics: Statistics) -> str:
    """For the badge at the pointer."""
    if (probe := statistics.probe) is None:
        return ""
    lines = []
    if not frame.data_range:
        stand_in = f"{probe.fault}, shown as " if probe.fault else ""
        lines = [
            f"{stand_in}{nits_text(probe.nits)} cd/m²{'' if frame.calibrated else ', assumed'}",
            "R {}   G {}   B {}".format(*map(nits_text, probe.rgb_nits)),
        ]
    lines += [f"{label}   {values_text(row)}" for label, row in statistics.values.items()]
    return "\n".join([*lines, "x {}   y {}".format(*probe.pixel)])


def values_text(values: dict[str, float]) -> str:
    return "   ".join(
        f"{name} {value:.0f}" if value.is_integer() and abs(value) < 1e8 else f"{name} {value:.5g}"
        for name, value in values.items()
    )
