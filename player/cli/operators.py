"""`hdrplay operators`: operators, enhancers, presets and their parameters."""

import argparse
import json
from collections.abc import Iterable, Iterator
from typing import Any

from ..analysis.parameters import COMMON_PARAMETERS
from ..core.parameters import Parameter, format_value
from ..enhancers.enhancer import Enhancer
from ..enhancers.registry import ENHANCERS
from ..operators.operator import Operator
from ..operators.registry import GROUP_OF, GROUPS, OPERATORS
from ..pipeline.settings import BUILT_IN_PRESETS

_VERSION = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> None:
    print(json.dumps(_report(), indent=2) if arguments.json else "\n".join(_listing()))


def _report() -> dict[str, Any]:
    return {
        "version": _VERSION,
        "operators": [
            _effect(each) | {"group": GROUP_OF[name]} for name, each in OPERATORS.items()
        ],
        "enhancers": [_effect(enhancer) for enhancer in ENHANCERS.values()],
        "parameters": [_parameter(each) for each in COMMON_PARAMETERS],
        "presets": [
            {"name": name, "operator": preset.operator, "values": preset.values}
            for name, preset in BUILT_IN_PRESETS.items()
        ],
    }


def _effect(effect: Operator | Enhancer) -> dict[str, Any]:
    return {
        "name": effect.name,
        "summary": effect.summary,
        "paper": effect.paper,
        "parameters": [_parameter(parameter) for parameter in effect.parameters],
    }


def _parameter(parameter: Parameter) -> dict[str, Any]:
    described: dict[str, Any] = {
        "name": parameter.name,
        "type": parameter.kind,
        "default": parameter.default,
        "help": parameter.help,
    }
    if parameter.kind == "choice":
        described["choices"] = parameter.choices
    elif parameter.kind != "switch":
        described.update(minimum=parameter.minimum, maximum=parameter.maximum, unit=parameter.unit)
    return described


def _listing() -> Iterator[str]:
    sections: dict[str, Iterable[Operator | Enhancer]] = {
        **{f"{title.capitalize()} operators (--operator)": each for title, each in GROUPS.items()},
        "Enhancers (--enhance)": ENHANCERS.values(),
    }
    for title, effects in sections.items():
        yield title
        for effect in effects:
            yield f"\n  {effect.name}: {effect.summary}"
            if effect.paper:
                yield f"    ({effect.paper})"
            yield from _parameter_lines(effect.parameters)
        yield ""
    yield "For every operator (--set KEY=VALUE)"
    yield from _parameter_lines(COMMON_PARAMETERS)
    yield f"\nPresets (--preset): {', '.join(BUILT_IN_PRESETS)}"


def _parameter_lines(parameters: Iterable[Parameter]) -> Iterator[str]:
    for parameter in parameters:
        yield f"    {parameter.name}={format_value(parameter.default)}  [{parameter.allowed}]"
        yield f"        {parameter.help}"
