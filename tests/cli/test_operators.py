import json
import re

from hdrplay.cli.main import main
from hdrplay.enhancers.registry import ENHANCERS
from hdrplay.operators.registry import OPERATORS
from hdrplay.pipeline.settings import PARAMETERS


def test_the_listing_names_everything(capsys):
    assert main(["operators"]) == 0
    listing = capsys.readouterr().out
    for name in (*OPERATORS, *ENHANCERS):
        assert f"  {name}: " in listing
    for name in PARAMETERS:
        assert f"    {name}=" in listing


def test_json(capsys):
    assert main(["operators", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert [operator["name"] for operator in report["operators"]] == list(OPERATORS)
    scales = next(each for each in report["operators"][0]["parameters"] if each["name"] == "scales")
    assert (scales["minimum"], scales["default"], scales["type"]) == (2, 8, "integer")


def test_operators_are_listed_by_group(capsys):
    main(["operators"])
    sections = re.split(r"^(\w+) operators \(--operator\)$", capsys.readouterr().out, flags=re.M)
    assert sections[1::2] == ["Recommended", "Global", "Local", "Historical"]
    main(["operators", "--json"])
    listed = dict(zip(sections[1::2], sections[2::2], strict=True))
    for operator in json.loads(capsys.readouterr().out)["operators"]:
        assert set(operator) == {"name", "summary", "paper", "parameters", "group"}
        assert f"\n  {operator['name']}: " in listed[operator["group"].capitalize()]
