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
from hdrplay.session.commands import KEY_COMMANDS

ROOT = Path(__file__).parents[1]
OPERATORS_PAGE, COMMANDS_PAGE = ROOT / "docs/operators.md", ROOT / "docs/commands.md"
GENERATED_PAGES = (OPERATORS_PAGE, COMMANDS_PAGE, ROOT / "docs/keys.md")

_BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
_HEADER = ("Argument", "Meaning")
_OF_EVERY_COMMAND = ("help", "verbose")
_MIN_REPEATED_OPTIONS = 4

Row = tuple[str, str]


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
    picture = f"![{name}](../assets/operators/{name}.jpg)"
    return f"{picture}\n\n{effect.summary}.{source}\n{_parameters(effect.parameters)}"


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = (
        " | ".join(cell.replace("|", r"\|") for cell in row)
        for row in (header, ["---"] * len(header), *rows)
    )
    return "\n" + "".join(f"| {line} |\n" for line in lines) + "\n" if rows else ""


def _list(entries: Iterable[tuple[str, str]]) -> str:
    lines = "".join(f"- {term}: {meaning}\n" for term, meaning in entries)
    return f"\n{lines}\n" if lines else ""


def _parameters(parameters: Iterable[Parameter]) -> str:
    return _list(
        (f"`{p.name}={format_value(p.default)}` ({p.allowed})", p.help) for p in parameters
    )


def _key_commands() -> str:
    rows = [(f"`{each.usage(name)}`", each.help) for name, each in KEY_COMMANDS.items()]
    values = {
        f"`{argument.name}`": argument.allowed
        for command in KEY_COMMANDS.values()
        for argument in command.arguments
    }
    commands = _table(("Command", "What it does"), rows)
    return commands.removesuffix("\n") + _table(("Argument", "Values"), sorted(values.items()))


def _commands() -> str:
    """Every command's section, and then the groups of options that several commands share.

    Read from the parsers' records, since argparse's own help differs between Pythons.
    """
    parsers = [command_parser(name) for name in ("play", *COMMANDS)]
    groups = [group for parser in parsers for group in _option_groups(parser).items()]
    shared = {title: rows for title, rows in groups if title and groups.count((title, rows)) > 1}
    described: dict[Row, str] = {}
    sections = [_command(parser, shared, described) for parser in parsers]
    sections += [
        f"## {_sentence(title)}\n{_table(_HEADER, rows)}" for title, rows in shared.items()
    ]
    return "\n" + "".join(sections)


def _command(
    parser: argparse.ArgumentParser, shared: dict[str, list[Row]], described: dict[Row, str]
) -> str:
    """One command's section. A run of options that an earlier one `described` is only named."""
    own, links = [], []
    for title, rows in _option_groups(parser).items():
        if title in shared:
            lacking = [_flag(row) for row in shared[title] if row not in rows]
            links.append(
                f"the {_link(title)}" + (f" (except {_series(lacking)})" if lacking else "")
            )
        else:
            own += rows
    also = f"It also takes {_series(links)}.\n\n" if links else ""
    for prog in dict.fromkeys(described.values()):
        repeated = [row for row in own if described.get(row) == prog and row[0].startswith("`-")]
        if len(repeated) >= _MIN_REPEATED_OPTIONS:
            own = [row for row in own if row not in repeated]
            also += f"{_series(list(map(_flag, repeated)))} are as for {_link(prog)}.\n\n"
    for row in own:
        described.setdefault(row, parser.prog)
    head = f"## `{parser.prog}`\n\n{parser.description}\n\n```text\n{_usage(parser)}\n```\n"
    return head + (_table(_HEADER, own) or "\n") + also


def _option_groups(parser: argparse.ArgumentParser) -> dict[str, list[Row]]:
    """The arguments by their group's title, which is empty for those in no group."""
    rows: dict[str, list[Row]] = {}
    for group in parser._action_groups:
        title = "" if group in (parser._positionals, parser._optionals) else str(group.title)
        rows.setdefault(title, []).extend(
            (f"`{_spelling(action)}`", _sentence((action.help or "") % vars(action)))
            for action in group._group_actions
            if action.dest not in _OF_EVERY_COMMAND and action.help != argparse.SUPPRESS
        )
    return rows


def _flag(row: Row) -> str:
    return "`" + re.findall(r"--[\w-]+", row[0])[0] + "`"


def _link(heading: str) -> str:
    return f"[{heading}](#{heading.replace(' ', '-')})"


def _series(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def _usage(parser: argparse.ArgumentParser) -> str:
    needed = [each for each in parser._actions if each.required or not each.option_strings]
    words = (_spelling(action).rpartition(", ")[2] for action in needed)
    return " ".join([parser.prog, *words, "[options]"])


def _spelling(action: argparse.Action) -> str:
    value = action.metavar or "|".join(map(str, action.choices or [action.dest.upper()]))
    if isinstance(value, tuple):
        value = " ".join(value)
    forms = {0: "", "?": f"[{value}]", "*": f"[{value} ...]", "+": f"{value} ..."}
    return f"{', '.join(action.option_strings)} {forms.get(action.nargs, value)}".strip()


def _sentence(text: str) -> str:
    """A list of names keeps its small letter."""
    return text if re.match(r"\w+(,| or) ", text) else text[:1].upper() + text[1:]


if __name__ == "__main__":
    for path in GENERATED_PAGES:
        path.write_text(refreshed(path.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
