"""Every metric, in the order in which it is reported."""

from collections.abc import Iterable

from ..core.errors import unknown_name
from .clipping import CLIPPING
from .delta_e import DELTA_E
from .detail_visibility import DETAIL_VISIBILITY
from .flicker import FLICKER
from .global_contrast import GLOBAL_CONTRAST
from .metric import Metric
from .psnr import PSNR
from .s_cielab import S_CIELAB
from .ssim import SSIM
from .ssim_ipt import SSIM_IPT
from .tmqi import TMQI
from .uiq import UIQ

METRICS = {
    metric.name: metric
    for metric in (
        TMQI,
        CLIPPING,
        FLICKER,
        GLOBAL_CONTRAST,
        DETAIL_VISIBILITY,
        PSNR,
        UIQ,
        SSIM,
        SSIM_IPT,
        DELTA_E,
        S_CIELAB,
    )
}


def select_metrics(names: Iterable[str] | None = None) -> list[Metric]:
    """The metrics that report the named scores, or else all of them."""
    if names is None:
        return list(METRICS.values())
    owners = {score.key: metric for metric in METRICS.values() for score in metric.scores}
    chosen = []
    for name in names:
        key = name.strip().lower().replace("-", "_")
        if key not in owners:
            raise unknown_name("metric", name, METRICS)
        chosen.append(owners[key])
    return [metric for metric in METRICS.values() if metric in chosen]
