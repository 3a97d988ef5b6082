"""Commands for the look: the operator, its parameters, presets and the aspect ratio."""

import logging
from dataclasses import replace

from ...analysis.parameters import COMMON_PARAMETERS
from ...config import presets
from ...config.preferences import carry_changes
from ...core.errors import HdrplayError, unknown_name
from ...operators.registry import GROUP_OF, OPERATORS
from ...pipeline.settings import DEFAULT_PRESET, Settings
from ...sources.source import Kind
from ..look import LOOK_TOPIC, UNSAVED, UnsavedLook, looks
from ..session import Session
from .arguments import next_in

_ASPECTS = {None: "the file's own", 16 / 9: "16:9", 4 / 3: "4:3", 2.35: "2.35:1"}
_PARAMETERS = {parameter.name: parameter for parameter in COMMON_PARAMETERS}

_log = logging.getLogger(__name__)


def change_settings(session: Session, settings: Settings) -> None:
    """Use `settings`. Only the change is saved, so what came from the command line is not."""
    saved = session.storage.preferences.picture
    _use(session, settings, carry_changes(session.settings, settings, saved))


def choose_preset(session: Session, name: str) -> None:
    saved, switch = session.storage.preferences.picture, presets.switch_preset
    if name == UNSAVED and session.unsaved_look:
        shown, to_save = session.unsaved_look
    elif name in session.storage.presets:
        shown = to_save = session.storage.presets[name]
    else:
        raise unknown_name("preset", name, session.storage.presets)
    if presets.preset_in_use(session.settings, session.storage.presets) is None:
        session.unsaved_look = UnsavedLook(session.settings, saved)
    _use(session, switch(session.settings, shown), switch(saved, to_save))


def reset_look(session: Session) -> None:
    choose_preset(session, DEFAULT_PRESET)
    session.notices.say("The look is reset", topic=LOOK_TOPIC)


def save_preset(session: Session, name: str) -> bool:
    try:
        path = presets.save_preset(name, session.settings)
    except HdrplayError as error:
        _log.warning("%s", error)
        return False
    session.storage.reread_presets()
    session.notices.say(f"Saved {path}", 3)
    return True


def cycle_preset(session: Session, by: int) -> None:
    known = looks(session.storage.presets, session.unsaved_look)
    # Of presets that are alike only one can be in use, and the others would trap the cycle.
    distinct = [name for name in known if presets.preset_in_use(known[name], known) == name]
    if (current := presets.preset_in_use(session.settings, known)) is None:
        distinct, current = [*dict.fromkeys([*distinct, UNSAVED])], UNSAVED
    name = next_in(distinct, current, by)
    choose_preset(session, name)
    session.notices.say(f"Preset: {name}")


def cycle_operator(session: Session, by: int) -> None:
    """Choose the next operator. Historical ones are skipped, except from one of them."""
    current = session.settings.operator
    ring = [name for name in OPERATORS if GROUP_OF[name] != "historical"]
    name = next_in(ring if current in ring else [*OPERATORS], current, by)
    change_settings(session, session.settings.with_operator(name))
    session.notices.say(f"Operator: {name} ({GROUP_OF[name]})")


def change_parameter(session: Session, name: str, by: float) -> None:
    parameter = _PARAMETERS[name]
    value = parameter.nudged(session.settings.values.number(parameter), by)
    change_settings(session, session.settings.with_values({parameter.name: value}))
    session.notices.say(f"{parameter.name.capitalize()} {value:.3g} {parameter.unit}".rstrip())


def cycle_aspect(session: Session) -> None:
    """Override the shape of a file that states the wrong one."""
    aspect = session.choices.aspect = next_in([*_ASPECTS], session.choices.aspect, 1)
    session.refresh_frame()
    session.notices.say(f"Aspect: {_ASPECTS[aspect]}")


def _use(session: Session, settings: Settings, saved: Settings) -> None:
    """Show the picture with `settings`, and keep `saved` for the next run."""
    needs_depth = settings.needs_depth and not session.settings.needs_depth
    session.settings = settings
    session.storage.preferences = replace(session.storage.preferences, picture=saved)
    if session.view.debug_view not in session.debug_views:
        session.view.debug_view = None
    if needs_depth and session.info and session.info.kind in (Kind.STILL, Kind.SEQUENCE):
        session.reopen()
