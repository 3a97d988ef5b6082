"""The options that choose metrics, and describe the display that they assume."""

import argparse
import math
from importlib.util import find_spec
from typing import TYPE_CHECKING

from ..core.errors import UsageError, missing_extra
from .parser import number_value, positive_number

# The metrics are imported late, so that --help works without SciPy.
if TYPE_CHECKING:
    from ..metrics.metric import Metric
    from ..metrics.pair import ViewedDisplay

_USUAL_PIXELS_PER_INCH = 96
_METERS_PER_INCH = 0.0254


def add_metric_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("metric options")
    group.add_argument(
        "--metric",
        action="append",
        metavar="NAME",
        help="only this metric, such as tmqi, flicker, hdr_vdp, dri or tvd, or all; repeatable",
    )
    group.add_argument(
        "--display-peak",
        type=positive_number,
        metavar="N",
        help="the display's white in cd/m² (210)",
    )
    group.add_argument(
        "--display-black",
        type=number_value,
        metavar="N",
        help="its black in cd/m², with the room's reflection (2.5)",
    )
    group.add_argument(
        "--viewing-distance",
        type=positive_number,
        metavar="METRES",
        help="from the eye to the display; else the view has 45 pixels a degree",
    )
    group.add_argument(
        "--display-ppi",
        type=positive_number,
        metavar="N",
        help=f"the picture's pixels an inch, for --viewing-distance ({_USUAL_PIXELS_PER_INCH})",
    )


def chosen_metrics(
    arguments: argparse.Namespace, job: str
) -> tuple[list["Metric"], "ViewedDisplay"]:
    if find_spec("scipy") is None:
        raise missing_extra(job, "metrics")
    from ..metrics.pair import ViewedDisplay
    from ..metrics.registry import select_metrics

    given = {
        "peak_nits": arguments.display_peak,
        "black_nits": arguments.display_black,
        "pixels_per_degree": _pixels_per_degree(arguments),
    }
    display = ViewedDisplay(**{name: value for name, value in given.items() if value is not None})
    return select_metrics(arguments.metric), display


def _pixels_per_degree(arguments: argparse.Namespace) -> float | None:
    if arguments.viewing_distance is None:
        if arguments.display_ppi is not None:
            raise UsageError("--display-ppi needs --viewing-distance too")
        return None
    degree_inches = 2 * math.tan(math.radians(0.5)) * arguments.viewing_distance / _METERS_PER_INCH
    return float(degree_inches * (arguments.display_ppi or _USUAL_PIXELS_PER_INCH))
