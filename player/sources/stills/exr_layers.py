"""Finding the layers among an EXR's parts and channels, and the one that is the picture."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...core.errors import unknown_name
from ...core.text import printable

_LONG_NAMES = {"RED": "R", "GREEN": "G", "BLUE": "B", "ALPHA": "A"}
_VECTORS = ("RGB", ("Y", "RY", "BY"), "XYZ", "UVW")
# What Nuke, Blender, Arnold, RenderMan, Karma, V-Ray and Unreal call the finished picture.
_PICTURE_NAMES = (
    *("rgba", "rgb", "composite.combined", "combined", "beauty", "ci", "c", "rgb_color"),
    "finalimage",
)
# These name the picture only by themselves: `Diffuse.Color` is a pass.
_PLAIN_NAMES = ("image", "color", "colour", "main", "default")
_DATA_NAMES = re.compile(
    r"crypto|normal|depth|position|vector|motion|velocity|mask|matte|albedo|variance|mist"
    r"|disparity|(^|[._])(n|p|z|uv|id|ao)($|[._])",
    re.IGNORECASE,
)
# These are shown as numbers. Albedo and occlusion are looked at as pictures.
_NUMBER_NAMES = re.compile(
    r"crypto|normal|depth|position|vector|motion|velocity|mask|matte|mist|disparity|index"
    r"|(object|material|instance|prim|render)_?id"
    r"|(^|_)([np][gw]?|pref|pworld|z|zback|uv|st|id|alpha|forward|backward)($|_)",
    re.IGNORECASE,
)
_LIGHT_NAMES = re.compile(r"light|diff|spec|emi|refl|refr|shadow|beauty|combined", re.IGNORECASE)
_DEPTH_NAMES = re.compile(r"(^|[._])(z|depth|zdepth|scenedepth)($|[._])", re.IGNORECASE)


class PartNames(NamedTuple):
    name: str
    channels: Sequence[str]
    view: str = ""
    """The view of a part in a multi-part file."""
    views: Sequence[str] = ()
    """The views of a single-part file, the first being the default."""


class Layer(NamedTuple):
    name: str
    part: int
    channels: dict[str, str]
    """Full names, by their last part in capitals: R, G, B, A, Y, Z and so on."""
    view: str

    @property
    def shown(self) -> tuple[str | None, ...]:
        """The keys of the channels that make its picture: one for grey, or three, None for 0."""
        for vector in _VECTORS:
            if all(key in self.channels for key in vector):
                return tuple(vector)
        if any(key in self.channels for key in "RGB") and len(self.channels) > 1:
            return tuple(key if key in self.channels else None for key in "RGB")
        if "Y" in self.channels and "X" not in self.channels:
            return ("Y",)
        keys = [key for key in self.channels if key != "A"][:3] or ["A"]
        return (*keys, None) if len(keys) == 2 else tuple(keys)

    @property
    def is_data(self) -> bool:
        """Whether the last word of its name means data. Bare X, Y and Z may be colour."""
        words = [word for word in self.name.split(".") if word != self.view] or [""]
        if len(words) > 1 and len(self.channels) == 1 and len(words[-1]) == 1:
            words[-2:] = ["_".join(words[-2:])]
        if _NUMBER_NAMES.search(words[-1]) and not _LIGHT_NAMES.search(words[-1]):
            return True
        is_vector = self.shown[0] in ("X", "U") and "." in self.channels[self.shown[0]]
        return is_vector or self.shown == ("A",)


def find_layers(parts: Sequence[PartNames]) -> list[Layer]:
    layers: list[Layer] = []
    for index, part in enumerate(parts):
        for prefix, channels in _groups(part.channels).items():
            name = printable(prefix or part.name or _plain_name(channels))
            if any(layer.name == name for layer in layers):
                name = printable(f"{part.view or part.name or index}.{name}")
            while any(layer.name == name for layer in layers):
                name += "'"
            named_views = [word for word in prefix.split(".") if word in part.views]
            view = next(iter((*named_views, *part.views)), part.view)
            layers.append(Layer(name, index, channels, view))
    return layers


def _groups(names: Sequence[str]) -> dict[str, dict[str, str]]:
    """Channels by prefix. A lone channel beside colour, such as Z, is a group of its own."""
    groups: dict[str, dict[str, str]] = {}
    for name in names:
        prefix, _, last = name.rpartition(".")
        groups.setdefault(prefix, {})[_LONG_NAMES.get(last.upper(), last.upper())] = name
    for channels in list(groups.values()):
        if "R" in channels or ("Y" in channels and "X" not in channels):
            color = ("R", "G", "B", "A") if "R" in channels else ("Y", "RY", "BY", "A")
            for key in [key for key in channels if key not in color]:
                name = channels.pop(key)
                groups.setdefault(name, {})[key] = name
    return groups


def _plain_name(channels: dict[str, str]) -> str:
    if "R" in channels:
        return "rgba" if "A" in channels else "rgb"
    return channels.get("Y") or next(iter(channels.values()))


def choose_layer(layers: Sequence[Layer], parts: Sequence[PartNames], wanted: str | None) -> Layer:
    """The layer called `wanted`, or the likeliest picture in that part or view, or in the file."""
    candidates = layers if wanted is None else _called(layers, parts, wanted)
    default_view = next(iter(parts[0].views), parts[0].view)
    return min(candidates, key=lambda layer: _rank(layer, default_view))


def choose_channel(layers: Sequence[Layer], shown: Layer, wanted: str) -> tuple[Layer, str]:
    """The layer and key of a channel, by its full name, the end of that, or its layer's name.

    The layer on show comes first, then lone channels: `Z` is a depth sooner than a normal's.
    """
    ordered = (shown, *sorted(layers, key=lambda layer: len(layer.channels) > 1))
    named = [(layer, key, name) for layer in ordered for key, name in layer.channels.items()]
    word = f".{wanted.casefold()}"
    ending = [each for each in named if f".{each[2].casefold()}".endswith(word)]
    lone = [each for each in named if len(each[0].channels) == 1]
    for matches in (
        [each for each in ending if each[0] is shown],
        [each for each in ending if each[2] == wanted],
        ending,
        [each for each in lone if f"{word}." in f".{each[0].name.casefold()}."],
    ):
        if matches:
            return matches[0][:2]
    raise unknown_name("channel", wanted, dict.fromkeys(printable(name) for *_, name in named))


def find_alpha(layers: Sequence[Layer], picture: Layer) -> str | None:
    """The layer's alpha channel, or else that of its part's main picture."""
    family = picture.name.rpartition(".")[0]
    found = [
        layer
        for layer in (picture, *layers)
        if "A" in layer.channels
        and (layer.part, layer.view) == (picture.part, picture.view)
        and (layer is picture or layer.channels["A"] == "A" or layer.name == f"{family}.Combined")
    ]
    return found[0].channels["A"] if found else None


def _called(layers: Sequence[Layer], parts: Sequence[PartNames], wanted: str) -> list[Layer]:
    word = wanted.casefold()
    for matches in (
        [each for each in layers if each.name == wanted],
        [each for each in layers if each.name.casefold() == word],
        [
            each
            for each in layers
            if word in (each.view.casefold(), parts[each.part].name.casefold())
        ],
        [each for each in layers if f".{word}." in f".{each.name.casefold()}."],
    ):
        if matches:
            return matches
    raise unknown_name("layer", wanted, (layer.name for layer in layers))


def _rank(layer: Layer, default_view: str) -> tuple[bool, bool, bool, int]:
    is_light = layer.shown[0] in ("R", "Y") or layer.shown[1:2] == ("G",)
    bare = "." not in next(iter(layer.channels.values()))
    words = [word for word in layer.name.lower().split(".") if word != layer.view.lower()]
    dotted = "." + ".".join(words or ["rgba"])
    places = (at for at, name in enumerate(_PICTURE_NAMES) if dotted.endswith(f".{name}"))
    unnamed = 0 if dotted[1:] in _PLAIN_NAMES else 1 + (not bare) + 2 * (len(layer.shown) == 1)
    place = next(places, len(_PICTURE_NAMES) + unnamed)
    is_data = place >= len(_PICTURE_NAMES) and bool(_DATA_NAMES.search(layer.name))
    return not is_light, is_data, layer.view not in (default_view, ""), place


def find_depth(layers: Sequence[Layer], picture: Layer) -> tuple[int, str] | None:
    """The part and channel that hold the distances for `picture`."""
    found = [
        layer
        for layer in layers
        if _DEPTH_NAMES.search(layer.name) or list(layer.channels) == ["Z"]
    ]
    if not found:
        return None
    family = picture.name.partition(".")[0]
    best = min(
        found, key=lambda each: (each.view != picture.view, not each.name.startswith(family))
    )
    key = "Z" if "Z" in best.channels else next(key for key in best.shown if key)
    return best.part, best.channels[key]
