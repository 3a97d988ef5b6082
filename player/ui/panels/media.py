"""The panel's Media tab: tracks, layers, chapters, the playlist and the window's own settings."""

from collections.abc import Iterator

from imgui_bundle import imgui

from ...config.preferences import INTERFACE_SIZE, OPTIONS
from ...core.parameters import Parameter
from ...playback.player import Player
from ...session.commands import call, run
from ...session.session import Session
from ...session.view import CaptureKind
from ...sources.source import Kind
from ...sources.tracks import menu_label
from .. import chrome, widgets
from ..bar_menus import chapter_menu
from .parameters import edit_parameter
from .passes import draw_comparison, draw_passes

_SPEED = Parameter(
    "speed", 1.0, "How fast the clip plays", minimum=0.1, maximum=10, unit="×", logarithmic=True
)
_SUBTITLE_DELAY = Parameter(
    "subtitle_delay", 0.0, "Positive shows them later", minimum=-10, maximum=10, unit="s"
)
_AUDIO_DELAY = Parameter(
    "sound_delay", 0.0, "Positive plays it later", minimum=-2, maximum=2, unit="s"
)
_INTERFACE_SIZES = (0.75, 1.0, 1.25, 1.5, 2.0)


def draw_media(session: Session) -> None:
    if player := session.player:
        if session.has_time_line:
            _tracks(session, player)
        if session.frame and player.info.kind in (Kind.STILL, Kind.SEQUENCE):
            draw_passes(session, player.info, session.frame)
        _chapters(session, player)
    _playlist(session)
    if session.info and session.info.seekable and session.frame:
        draw_comparison(session, session.info, session.frame)
    _saving(session)
    _options(session)


def _tracks(session: Session, player: Player) -> None:
    if (speed := edit_parameter(_SPEED, session.choices.speed)) != session.choices.speed:
        run(session, "set-speed", float(speed))
    audio, subtitles = player.audio, player.subtitles
    for track in _picked_track("Sound", [*map(menu_label, audio.tracks)], audio.track):
        run(session, "choose-audio", track)
    for track in _picked_track("Subtitles", [t.label for t in subtitles.tracks], subtitles.track):
        run(session, "choose-subtitles", track)
    if audio.tracks:
        _audio_device(session, audio.output.device_names())
        delay = session.choices.audio_delay_seconds
        if change := float(edit_parameter(_AUDIO_DELAY, delay)) - delay:
            run(session, "delay-audio", change)
    if subtitles.tracks:
        delay = subtitles.delay_seconds
        if change := float(edit_parameter(_SUBTITLE_DELAY, delay)) - delay:
            run(session, "delay-subtitles", change)
    if audio.output.missing:
        widgets.paragraph("There is no sound device, so the clip plays in silence.", dim=True)


def _audio_device(session: Session, present: tuple[str, ...]) -> None:
    chosen = session.choices.device_name(session.storage.preferences)
    names = list(dict.fromkeys(("", *present, chosen)))
    labels = [name or "default" for name in names]
    if (picked := chrome.choice_row("Sound device", labels, names.index(chosen))) is not None:
        run(session, "choose-audio-device", names[picked])


def _picked_track(label: str, names: list[str], track: int | None) -> Iterator[int | None]:
    """Yields a track if one is picked, and None for "off"."""
    chosen = 0 if track is None else track + 1
    if names and (picked := chrome.choice_row(label, ["off", *names], chosen)) is not None:
        yield picked - 1 if picked else None


def _chapters(session: Session, player: Player) -> None:
    menu = chapter_menu(player)
    if menu.rows:
        widgets.heading(menu.title)
    for index, row in enumerate(menu.rows):
        if widgets.list_row(f"chapter {index}", row.text, selected=row.chosen, note=row.note):
            run(session, *row.command)


def _playlist(session: Session) -> None:
    if not session.playlist:
        return
    widgets.heading("Playlist")
    clipper, chosen = imgui.ListClipper(), None
    clipper.begin(len(session.playlist))
    while clipper.step():
        for index in range(clipper.display_start, clipper.display_end):
            name = session.playlist.items[index].name
            if widgets.list_row(f"item {index}", name, selected=index == session.playlist.index):
                chosen = index
    if chosen is not None and (chosen != session.playlist.index or session.player is None):
        run(session, "move-in-playlist", chosen - session.playlist.index)
    if chrome.button_row(("Close", "Go to the start screen, with the recent files")) is not None:
        run(session, "clear-playlist")


def _saving(session: Session) -> None:
    if session.frame is None:
        return
    widgets.heading("Save")
    buttons = [
        (
            "Screenshot",
            session.view.hint(
                "The picture at its own size, as PNG",
                call("capture", CaptureKind.PICTURE_WITH_SUBTITLES),
            ),
        ),
        (
            "EXR",
            session.view.hint("The untouched light in cd/m²", call("capture", CaptureKind.LIGHT)),
        ),
    ]
    if session.info and session.info.kind is not Kind.STILL:
        buttons += [
            (
                "Stop" if session.recording else "Record",
                session.view.hint("What is shown, as MP4", call("toggle-recording")),
            )
        ]
    clicked = chrome.button_row(*buttons)
    if clicked == 2:
        run(session, "toggle-recording")
    elif clicked is not None:
        run(
            session, "capture", CaptureKind.LIGHT if clicked else CaptureKind.PICTURE_WITH_SUBTITLES
        )


def _options(session: Session) -> None:
    widgets.heading("Settings")
    saved = session.storage.preferences
    _languages(session, "Sound languages", "audio_languages", saved.audio_languages)
    _languages(session, "Subtitle languages", "subtitle_languages", saved.subtitle_languages)
    for option in OPTIONS.values():
        old = session.storage.preferences.options.of(option)
        new = (
            _interface_size(float(old)) if option is INTERFACE_SIZE else edit_parameter(option, old)
        )
        if new != old:
            run(session, "set-option", option.name, new)
    if session.storage.history and chrome.button_row(("Forget recent files", "")) is not None:
        run(session, "forget-history")


def _languages(session: Session, label: str, setting: str, languages: tuple[str, ...]) -> None:
    widgets.label_column(label, "Codes of two or three letters, the most wanted first")
    _, text = imgui.input_text_with_hint(f"##{setting}", "such as de, en", ", ".join(languages))
    if imgui.is_item_deactivated_after_edit():
        run(session, "prefer-languages", setting, text)


def _interface_size(size: float) -> float:
    """A list, since a slider would move from under the mouse."""
    sizes = sorted({*_INTERFACE_SIZES, size})
    labels = [f"{each:.0%}" for each in sizes]
    picked = chrome.choice_row("Interface size", labels, sizes.index(size), INTERFACE_SIZE.help)
    return size if picked is None else sizes[picked]
