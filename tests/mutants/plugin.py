"""A pytest plugin that tells coverage.py which test is running, and notes how each one went."""

import json
import os

import coverage
import pytest


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    # The programs that a test starts find its name in the environment.
    os.environ["MUTANTS_TEST"] = item.nodeid.replace("\n", " ")
    if measuring := coverage.Coverage.current():
        measuring.switch_context(item.nodeid)
    return (yield)


def pytest_collection_modifyitems(items):
    """Run the tests that MUTANTS_CHOSEN lists, in its order."""
    if path := os.environ.get("MUTANTS_CHOSEN"):
        with open(path) as file:
            by_name = {item.nodeid: item for item in items}
            items[:] = [by_name[name] for name in json.load(file) if name in by_name]


def pytest_runtest_logreport(report):
    if "PYTEST_XDIST_WORKER" not in os.environ:
        with open(os.environ["MUTANTS_REPORT"], "a") as file:
            print(json.dumps([report.nodeid, report.duration, report.failed]), file=file)
