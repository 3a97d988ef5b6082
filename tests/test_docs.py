import re
import shlex

import pytest

from docs.refresh import COMMANDS_PAGE, GENERATED_PAGES, OPERATORS_PAGE, ROOT, refreshed
from hdrplay.cli.main import COMMANDS, command_parser
from hdrplay.enhancers.registry import ENHANCERS
from hdrplay.operators.registry import OPERATORS
from hdrplay.sources.options import TRANSFERS

PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def read(page):
    return page.read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", read(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", GENERATED_PAGES, ids=lambda page: page.name)
def test_what_is_generated_is_current(page):
    assert refreshed(read(page)) == read(page), "run: python docs/refresh.py"


def test_every_operator_and_enhancer_has_its_block():
    blocks = re.findall(r"generated: (\w+)", read(OPERATORS_PAGE))
    assert set(blocks) == {*OPERATORS, *ENHANCERS, "common"}


@pytest.mark.parametrize("command", ["play", *COMMANDS])
def test_the_reference_has_every_flag_of_the_help(command):
    flags = r"--[a-z][\w-]*"
    in_help = set(re.findall(flags, command_parser(command).format_usage()))
    assert in_help <= set(re.findall(flags, read(COMMANDS_PAGE)))


def test_the_reference_explains_every_curve():
    explained = read(COMMANDS_PAGE).partition("## Curve names")[2]
    assert [name for name in TRANSFERS if f"`{name}`" not in explained] == []


@every_page
def test_example_commands_parse_and_use_double_quotes(page):
    examples = "".join(re.findall(r"```sh\n(.*?)```", read(page), re.DOTALL))
    for line in re.findall(r"(?:^|\| )hdrplay\b(.*?)(?= +[#|>]|$)", examples, re.MULTILINE):
        assert "'" not in line, "cmd.exe keeps single quotes"
        words = shlex.split(line)
        command_parser(words.pop(0) if words and words[0] in COMMANDS else "play").parse(words)


@every_page
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / name if name else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_manual_stays_short():
    pages = list(ROOT.glob("docs/*.md"))
    assert len(pages) <= 18
    assert sum(len(read(page).split()) for page in pages) <= 38_000


def test_the_readme_leads_to_every_page():
    readme = read(ROOT / "README.md")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"docs/{page.name}" not in readme] == []


@every_page
def test_every_table_row_is_whole(page):
    rows = re.findall(r"^\|.*", read(page), re.MULTILINE)
    assert [row for row in rows if not row.endswith("|")] == []
