import numpy as np
import OpenEXR
import pytest

import hdrplay
from tests.support.clips import write_numbered_clip


def test_every_frame_can_be_reached_by_its_number(tmp_path):
    with hdrplay.open(write_numbered_clip(tmp_path / "a.mp4", 12), fps=24000 / 1001) as source:
        assert (source.fps, source.frame_count) == (pytest.approx(23.976, abs=1e-3), 12)
        times = [frame.pts_seconds for frame in source]
        for number in (7, 0, 11, 3, 99):
            source.seek(number / source.fps)
            assert [frame.pts_seconds for frame in source] == times[min(number, 11) :]
        source.seek(0)
        running = iter(source)
        next(running)
        source.seek(times[10])
        assert [frame.pts_seconds for frame in running] == times[10:]
        for wrong in (-1, float("nan"), "1"):
            with pytest.raises(ValueError, match="seconds must be"):
                source.seek(wrong)
    with pytest.raises(ValueError, match="closed"):
        source.seek(0)


def test_each_layer_opens_by_its_name(tmp_path):
    levels = {"diffuse": 1, "specular": 2}
    channels = {f"{n}.{c}": np.full((2, 2), v, "f4") for n, v in levels.items() for c in "RGB"}
    OpenEXR.File({}, channels).write(path := str(tmp_path / "a.exr"))
    with hdrplay.open(path) as source:
        assert source.layers == tuple(levels)
    with hdrplay.open(path, layer=source.layers[1], nits_per_unit=1) as source:
        assert next(iter(source)).to_nits() == pytest.approx(2)
