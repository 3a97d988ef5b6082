"""`hdrplay merge`: one HDR picture from an exposure stack."""

import argparse
from pathlib import Path

from ..calibration.profile import read_profile
from ..core.errors import UsageError
from ..core.files import atomic_output
from ..export.exr import write_exr
from .stack_options import add_stack_options, open_stack, print_fit, recover_profile, report_scale


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="OUT.exr", help="the EXR to write"
    )
    parser.add_argument(
        "--profile", type=Path, metavar="FILE", help="the camera's response; else it is recovered"
    )
    parser.add_argument(
        "--deghost", action="store_true", help="leave out things that moved between the pictures"
    )
    add_stack_options(parser)


def run(arguments: argparse.Namespace) -> None:
    if arguments.output.suffix.lower() != ".exr":
        raise UsageError(f"{arguments.output}: merge writes an EXR; end the name in .exr")
    if arguments.profile and arguments.model:
        raise UsageError("--model is for recovering a response; leave it out with --profile")
    given = read_profile(arguments.profile) if arguments.profile else None
    stack = open_stack(arguments, [arguments.output], *filter(None, [arguments.profile]))
    profile = given or recover_profile(stack, arguments)
    print_fit(stack, profile)
    light = stack.merge(profile, deghost=arguments.deghost)
    if arguments.patch:
        light *= report_scale(light, arguments.patch)
    absolute = profile.absolute or bool(arguments.patch)
    with atomic_output(arguments.output, overwrite=arguments.overwrite) as temporary:
        write_exr(temporary, light, white_nits=1.0 if absolute else None)
