"""One frame through the pipeline, to an array."""

import numpy as np
from numpy.typing import NDArray

from ..core.frame import RawFrame
from ..gpu.device import read_texture
from ..pipeline.canvas import Alpha, Signal
from ..pipeline.renderer import Renderer
from ..pipeline.settings import Settings
from .worker import run_headless


def render_frame(
    frame: RawFrame, settings: Settings, signal: Signal, alpha: Alpha = Alpha.OPAQUE
) -> NDArray[np.float32]:
    """(h, w, 3) at the frame's display size, fully adapted; (h, w, 4) if alpha is kept."""

    def work(renderer: Renderer) -> NDArray[np.float32]:
        renderer.load(frame)
        renderer.reset()
        return read_texture(renderer.render(settings, frame.display_size, signal, alpha=alpha))

    return np.ascontiguousarray(run_headless(work)[..., : 3 if alpha is Alpha.OPAQUE else 4])


def frame_to_nits(frame: RawFrame) -> NDArray[np.float32]:
    """Upright linear Rec.709 in cd/m², with square pixels."""
    return render_frame(frame, Settings(operator="none"), Signal.NITS)
