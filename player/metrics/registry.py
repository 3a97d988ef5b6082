"""Every metric, in the order in which it is reported."""

from collections.abc import Iterable

from ..core.errors import unknown_name
from .clipping import CLIPPING
from .delta_e import DELTA_E
from .detail_visibility import DETAIL_VISIBILITY
from .dri import DRI
from .flicker import FLICKER
from .global_contrast import GLOBAL_CONTRAST
from .hdr_vdp import HDR_VDP
from .metric import Metric
from .psnr import PSNR
from .s_cielab import S_CIELAB, S_CIELAB_MEDIAN
from .ssim import SSIM
from .ssim_ipt import SSIM_IPT
from .tmqi import TMQI
from .tvd import TVD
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
        S_CIELAB_MEDIAN,
        TVD,
        HDR_VDP,
        DRI,
    )
}


def select_metrics(names: Iterable[str] | None = None) -> list[Metric]:
    """The metrics that report the named scores, or else the usual ones. `all` names every one."""
    if names is None:
        return [metric for metric in METRICS.values() if metric.by_default]
    owners = {score.key: metric for metric in METRICS.values() for score in metric.scores}
    chosen: list[Metric] = []
    for name in names:
        key = name.strip().lower().replace("-", "_")
        if key != "all" and key not in owners:
            raise unknown_name("metric", name, METRICS)
        chosen += METRICS.values() if key == "all" else [owners[key]]
    return [metric for metric in METRICS.values() if metric in chosen]
