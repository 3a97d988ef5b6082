"""`hdrplay calibrate`: a camera's response, from an exposure stack."""

import argparse
from dataclasses import replace
from pathlib import Path

from ..calibration.plot import plot_response
from ..calibration.profile import write_profile
from ..core.errors import UsageError
from ..core.files import atomic_output
from .stack_options import add_stack_options, open_stack, print_fit, recover_profile, report_scale


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="PROFILE", help="the TOML file to write"
    )
    parser.add_argument("--plot", type=Path, metavar="FILE.png", help="draw the curve")
    add_stack_options(parser)


def run(arguments: argparse.Namespace) -> None:
    plot = arguments.plot
    if plot and (plot.suffix.lower() != ".png" or plot == arguments.output):
        raise UsageError(f"{plot}: --plot needs a name of its own that ends in .png")
    stack = open_stack(arguments, filter(None, (arguments.output, plot)))
    profile = recover_profile(stack, arguments)
    print_fit(stack, profile)
    if arguments.patch:
        nits_per_unit = report_scale(stack.merge(profile), arguments.patch)
        profile = replace(profile, response=profile.response * nits_per_unit, absolute=True)
        print(f"The profile gives cd/m² while the camera is set to {profile.exposure}.")
    else:
        print("The profile gives relative light; --patch would make it cd/m².")
    write_profile(arguments.output, profile, overwrite=arguments.overwrite)
    if plot:
        with atomic_output(plot, overwrite=arguments.overwrite) as temporary:
            temporary.write_bytes(plot_response(profile))
