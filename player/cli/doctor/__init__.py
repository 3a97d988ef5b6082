"""`hdrplay doctor`: checks this machine, and ends in a verdict for a bug report."""

import argparse
import json
import platform
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib import metadata
from typing import Any

from ... import __version__
from ...core.errors import HdrplayError
from .finding import Finding, Status
from .runner import examine

_VERSION = 1
_LIBRARIES = ("numpy", "moderngl", "glfw", "imgui-bundle", "av", "OpenEXR", "miniaudio")
_VERDICTS = {
    Status.OK: "hdrplay works here",
    Status.WARNING: "hdrplay works here, with limits",
    Status.FAILED: "hdrplay does not work properly here",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> None:
    about = _installation()
    if not arguments.json:
        libraries = ", ".join(f"{name} {version}" for name, version in about["libraries"].items())
        print(f"hdrplay {__version__}, Python {about['python']}, {about['system']}\n{libraries}\n")
    findings = []
    for finding in examine():
        findings.append(finding)
        if not arguments.json:
            print(f"{finding.status:<8} {finding.name:<24} {finding.summary}", flush=True)
    status, verdict = _verdict(findings)
    if arguments.json:
        checks = [finding._asdict() for finding in findings]
        report = {"version": _VERSION, **about, "checks": checks}
        print(json.dumps({**report, "status": status, "verdict": verdict}, indent=2))
    else:
        print(f"\nVerdict: {verdict}")
    if status is Status.FAILED:
        raise HdrplayError("a check failed; if you report it, include all of this output")


def _installation() -> dict[str, Any]:
    libraries = dict.fromkeys(_LIBRARIES, "missing")
    for name in libraries:
        with suppress(metadata.PackageNotFoundError):
            libraries[name] = metadata.version(name)
    # What follows the dash in a kernel's release may be its builder's name.
    release = platform.mac_ver()[0] or platform.release().partition("-")[0]
    return {
        "hdrplay": __version__,
        "python": platform.python_version(),
        "system": f"{platform.system()} {release} {platform.machine()}",
        "libraries": libraries,
    }


def _verdict(findings: Sequence[Finding]) -> tuple[Status, str]:
    status = max((each.status for each in findings), key=list(Status).index)
    return status, " ".join((f"{_VERDICTS[status]}.", *_troubles(findings)))


def _troubles(findings: Sequence[Finding]) -> Iterator[str]:
    for status, label in ((Status.FAILED, "Failed"), (Status.WARNING, "Limited")):
        if names := [each.name for each in findings if each.status is status]:
            yield f"{label}: {', '.join(names)}."
