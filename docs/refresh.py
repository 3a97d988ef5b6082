"""Rewrite the generated parts of the manual from the code: python docs/refresh.py

They lie between `<!-- generated: NAME -->` and `<!-- end -->`. Nothing is rendered.
"""

import argparse
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from hdrplay.analysis.parameters import COMMON_PARAMETERS
from hdrplay.cli.main import COMMANDS, command_parser
from hdrplay.core.parameters import Parameter, format_value
from hdrplay.enhancers.registry import ENHANCERS
from hdrplay.operators.registry import OPERATORS
from hdrplay.ui.key_commands import KEY_COMMANDS

ROOT = Path(__file__).parents[1]
OPERATORS_PAGE, COMMANDS_PAGE = ROOT / "docs/operators.md", ROOT / "docs/commands.md"
GENERATED_PAGES = (OPERATORS_PAGE, COMMANDS_PAGE, ROOT / "docs/rebinding.md")

_BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def refreshed(page: str) -> str:
    return _BLOCK.sub(lambda match: f"{match[1]}{_block(match[2])}{match[3]}", page)


def _block(name: str) -> str:
    if name == "commands":
        return _commands()
    if name == "bindable":
        return _key_commands()
    if name == "common":
        return _parameters(COMMON_PARAMETERS)
    effect = OPERATORS.get(name) or ENHANCERS[name]
    source = f" From {effect.paper}." if effect.paper else ""
    picture = f"![The demo's tunnel mouth with {name}](../assets/operators/{name}.jpg)"
    return f"{picture}\n\n{effect.summary}.{source}\n{_parameters(effect.parameters)}"


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = (
        " | ".join(cell.replace("|", r"\|") for cell in row)
        for row in (header, ["---"] * len(header), *rows)
    )
    return "\n" + "".join(f"| {line} |\n" for line in lines) + "\n" if rows else ""


def _parameters(parameters: Iterable[Parameter]) -> str:
    rows = [(f"`{p.name}`", format_value(p.default), p.allowed, p.help) for p in parameters]
    return _table(("Parameter", "Default", "Values", "Meaning"), rows)


def _key_commands() -> str:
    rows = [(f"`{each.usage(name)}`", each.meaning) for name, each in KEY_COMMANDS.items()]
    values = {
        f"`{argument.name}`": argument.allowed
        for command in KEY_COMMANDS.values()
        for argument in command.arguments
    }
    commands = _table(("Command", "What it does"), rows)
    return commands.removesuffix("\n") + _table(("Argument", "Values"), sorted(values.items()))


def _commands() -> str:
    """Read from the parsers' records, since argparse's own help differs between Pythons."""
    parsers = [command_parser(name) for name in ("play", *COMMANDS)]
    tables = {parser.prog: _option_tables(parser) for parser in parsers}
    # A group that several commands take in the same form is given once, at the end.
    groups = [group for each in tables.values() for group in each.items()]
    shared = dict.fromkeys(group for group in groups if group[0] and groups.count(group) > 1)
    text = "\n"
    for parser in parsers:
        text += f"## `{parser.prog}`\n\n{parser.description}\n\n```text\n{_usage(parser)}\n```\n"
        links = []
        for title, table in tables[parser.prog].items():
            if (title, table) in shared:
                links.append(f"[{title}](#{title.replace(' ', '-')})")
            else:
                text += f"{_sentence(title)}:\n{table}" if title else table
        if links:
            text += f"It also takes these: {', '.join(links)}.\n\n"
    return text + "".join(f"## {_sentence(title)}\n{table}" for title, table in shared)


def _option_tables(parser: argparse.ArgumentParser) -> dict[str, str]:
    """By the group's title, which is empty for the arguments that are in no group."""
    rows: dict[str, list[tuple[str, str]]] = {}
    for group in parser._action_groups:
        title = "" if group in (parser._positionals, parser._optionals) else str(group.title)
        rows.setdefault(title, []).extend(
            (f"`{_spelling(action)}`", _sentence((action.help or "") % vars(action)))
            for action in group._group_actions
            if action.dest != "help" and action.help != argparse.SUPPRESS
        )
    return {title: _table(("Argument", "Meaning"), each) for title, each in rows.items()}


def _usage(parser: argparse.ArgumentParser) -> str:
    needed = [each for each in parser._actions if each.required or not each.option_strings]
    words = (_spelling(action).rpartition(", ")[2] for action in needed)
    return " ".join([parser.prog, *words, "[options]"])


def _spelling(action: argparse.Action) -> str:
    value = action.metavar or "|".join(map(str, action.choices or [action.dest.upper()]))
    forms = {0: "", "?": f"[{value}]", "*": f"[{value} ...]", "+": f"{value} ..."}
    return f"{', '.join(action.option_strings)} {forms.get(action.nargs, value)}".strip()


def _sentence(text: str) -> str:
    """A list of names keeps its small letter."""
    return text if re.match(r"\w+(,| or) ", text) else text[:1].upper() + text[1:]


if __name__ == "__main__":
    for path in GENERATED_PAGES:
        path.write_text(refreshed(path.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
