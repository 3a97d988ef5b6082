"""The options that say how the picture should look."""

import argparse

from ..config.looks import LookNames
from ..config.presets import resolve_settings
from ..enhancers.registry import ENHANCERS
from ..operators.registry import OPERATORS
from ..pipeline.settings import BUILT_IN_PRESETS, DEFAULT_PRESET, Settings


def add_picture_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("picture options")
    group.add_argument("--operator", metavar="NAME", help=", ".join(OPERATORS))
    group.add_argument(
        "--preset",
        metavar="NAME|FILE",
        help=f"{', '.join(BUILT_IN_PRESETS)}, one that you saved, or a TOML file",
    )
    group.add_argument(
        "--enhance", action="append", metavar="NAME", help=f"{', '.join(ENHANCERS)}; repeatable"
    )
    group.add_argument(
        "--set",
        action="append",
        type=_assignment,
        default=[],
        metavar="KEY=VALUE",
        help="a parameter that 'hdrplay operators' lists; repeatable",
    )
    group.add_argument("--lut", metavar="FILE", help="a .cube LUT, applied to the finished picture")
    text = "use an OpenColorIO view in place of the operator; 'default' is $OCIO or ACES"
    group.add_argument("--ocio-config", metavar="FILE", help=text)
    for name, owner in (("display", "config"), ("view", "display")):
        text = f"a {name} of that {owner}, or 'default'"
        group.add_argument(f"--ocio-{name}", metavar="NAME", help=text)


def has_picture_options(arguments: argparse.Namespace) -> bool:
    given = arguments.operator, arguments.preset, arguments.enhance, arguments.set
    return any((*given, *_look_names(arguments)))


def picture_settings(
    arguments: argparse.Namespace, base: Settings = BUILT_IN_PRESETS[DEFAULT_PRESET]
) -> Settings:
    """The settings that the options give. Unless they name a preset, they change `base`."""
    return resolve_settings(
        arguments.preset,
        arguments.operator,
        arguments.enhance,
        dict(arguments.set),
        base,
        _look_names(arguments),
    )


def _look_names(arguments: argparse.Namespace) -> LookNames:
    return LookNames(*(getattr(arguments, name) for name in LookNames._fields))


def _assignment(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' is not KEY=VALUE, such as glare=off")
    return key, value
