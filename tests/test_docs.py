import re

import pytest

from docs.refresh import PAGE, ROOT, with_tables
from hdrplay.enhancers.registry import ENHANCERS
from hdrplay.operators.registry import OPERATORS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_parameter_tables_are_current_and_complete():
    page = PAGE.read_text(encoding="utf-8")
    assert with_tables(page) == page, "run: python docs/refresh.py"
    assert set(re.findall(r"generated: (\w+)", page)) == {*OPERATORS, *ENHANCERS, "common"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_table_row_is_whole(page):
    rows = re.findall(r"^\|.*", page.read_text(encoding="utf-8"), re.MULTILINE)
    assert [row for row in rows if not row.endswith("|")] == []
