"""The mapper's output encodings."""

import numpy as np
import pytest

import hdrplay
from tests.support.displays import linear_display, nits_in, pq_display, surface_for

RAMP = np.tile(np.geomspace(1, 790, 64, dtype="f4")[:, None], (36, 1, 3))


def test_scrgb_and_pq_hold_the_same_light(ctx):
    texture = ctx.texture((64, 36), 3, RAMP, dtype="f4")
    with hdrplay.ToneMapper(ctx, 1.0, light="graded", dither=False) as mapper:
        for output, display in (("pq", pq_display()), ("scRGB", linear_display())):
            surface = surface_for(ctx, display, (64, 36))
            mapper.configure(output=output)
            mapper.render(texture, surface)
            assert nits_in(surface, display) == pytest.approx(RAMP, rel=0.01)
        mapper.configure(display_peak=400, white_nits=100)
        mapper.explore((0, 0, 1, 0.5), 0, 200)
        mapper.render(texture, surface)
        seen = nits_in(surface, display)
        assert seen[:18] == pytest.approx(np.minimum(RAMP[:18] / 2, 100), rel=0.003)
        assert 340 < seen.max() <= 400


def test_scrgb_is_refused_a_framebuffer_that_would_clip_it(ctx):
    texture = ctx.texture((64, 36), 3, RAMP, dtype="f4")
    with pytest.raises(hdrplay.HdrplayError, match="needs a float framebuffer"):
        hdrplay.ToneMapper(ctx, output="scrgb").render(texture, ctx.simple_framebuffer((64, 36)))


@pytest.mark.parametrize("given", [{"output": "hlg"}, {"output": 1}, {"white_nits": 0}])
def test_a_wrong_output_is_named(ctx, given):
    with pytest.raises(hdrplay.HdrplayError, match=f"{next(iter(given))} must be"):
        hdrplay.ToneMapper(ctx, **given)
