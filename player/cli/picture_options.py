"""The options that say how the picture should look."""

import argparse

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


def picture_settings(
    arguments: argparse.Namespace, base: Settings = BUILT_IN_PRESETS[DEFAULT_PRESET]
) -> Settings:
    """`base` is what the options change when they name no preset."""
    return resolve_settings(
        arguments.preset, arguments.operator, arguments.enhance, dict(arguments.set), base
    )


def _assignment(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' is not KEY=VALUE, such as glare=off")
    return key, value
