"""What the stages keep on the GPU between pictures, and when they make it anew or free it."""

from dataclasses import replace
from types import SimpleNamespace

import moderngl
import numpy as np
import pytest

from hdrplay.api.worker import run_headless
from hdrplay.core.frame import DataRange, Orientation
from hdrplay.gpu.device import read_texture
from hdrplay.gpu.snippet import ShaderSnippet
from hdrplay.pipeline.inspection.difference import Difference
from hdrplay.pipeline.inspection.readouts import Readouts
from hdrplay.pipeline.looks import Looks
from hdrplay.pipeline.source_stage import SourceStage
from tests.support.rendering import frame_of

RAMP = np.float32([[1, 2, 3, 4], [5, 6, 7, 8]])


def is_freed(resource):
    return isinstance(resource.mglo, moderngl.InvalidObject)


def test_the_four_looks_used_last_keep_their_tables():
    def work(renderer):
        looks, tables = Looks(renderer.gpu), []

        def upload(look):
            tables.append(renderer.gpu.context.texture((1, 1), 1))
            return ShaderSnippet(u_table=tables[-1], u_last=1)

        for look in "abcdae":
            looks._uploaded(look, upload)
        assert [is_freed(each) for each in tables] == [False, True, False, False, False]
        looks.release()
        assert all(map(is_freed, tables))

    run_headless(work)


def test_light_is_made_once_for_each_frame_and_size():
    def work(renderer):
        stage = SourceStage(renderer.gpu)
        with pytest.raises(RuntimeError, match="no frame"):
            stage.light((4, 2))
        stage.load(frame_of(RAMP))
        assert stage.light((4, 2)) is stage.light((4, 2))
        with pytest.raises(RuntimeError, match="no gain-map photo"):
            stage.sdr_rendition()
        assert stage.depth((4, 2)) is None
        stage.load(frame_of(2 * RAMP, depth=RAMP, orientation=Orientation(flip_x=True)))
        light = stage.light((4, 2)).uniforms["u_light"]
        assert read_texture(light)[..., 1] == pytest.approx(2 * RAMP[:, ::-1])
        assert read_texture(stage.depth((4, 2)))[..., 0] == pytest.approx(RAMP[:, ::-1])
        plane = stage.native_light().uniforms["u_plane0"]
        stage.release()
        assert [is_freed(light), is_freed(plane)] == [True, True]

    run_headless(work)


def test_a_difference_is_taken_once_for_each_pair_and_has_the_frames_shape():
    def work(renderer):
        fields = {"pixel_aspect": 2, "pts_seconds": 3, "data_range": DataRange(2, 7)}
        frame, difference = (
            frame_of(np.full((2, 4, 3), (1, 5, 9)), **fields),
            Difference(renderer.gpu),
        )
        reference = frame_of(np.full((2, 4, 3), (2, 3, 6)))
        assert difference.largest() is None
        found = difference.between(frame, reference)
        assert (found.display_size, found.pts_seconds, found.data_range) == ((8, 2), 3, (0, 5))
        assert difference.between(frame, reference) is found
        assert difference.largest() == pytest.approx(3)
        again = difference.between(replace(frame, channel="G"), reference)
        assert (difference.largest(), again.texture) == (pytest.approx(2), found.texture)
        difference.release()
        assert (is_freed(again.texture), difference.largest()) == (True, None)

    run_headless(work)


@pytest.mark.parametrize(
    ("nits", "area", "light", "fitted"),
    [
        (RAMP, (-1, -1, 3, 3), (1, 4.5, 8), (1, 8)),
        (RAMP, (0.5, 0.5, 0.5, 0.5), (7, 7.5, 8), (4, 8)),
        (RAMP, (0, 0, 0, 0), (1, 1, 1), (0.5, 1)),
        (RAMP, (1, 1, 1, 1), (8, 8, 8), (4, 8)),
        (RAMP / 16, (0, 0, 1, 0.5), (1 / 16, 2.5 / 16, 0.25), (1 / 16, 0.25)),
        (0 * RAMP, (0, 0, 1, 1), (0, 0, 0), (0.5, 1)),
    ],
)
def test_an_area_and_the_probe_are_kept_inside_the_picture(nits, area, light, fitted):
    def work(renderer):
        renderer.load(frame := frame_of(nits))
        readouts, drawing = (
            Readouts(renderer),
            SimpleNamespace(context=SimpleNamespace(frame=frame)),
        )
        readouts.immediate = True
        found = readouts.area(drawing, area)
        assert (found[:3], found.fitted_nits) == (pytest.approx(light), pytest.approx(fitted))
        probes = [readouts.probe(drawing, at, at) for at in (-1, 2)]
        assert [each.pixel for each in probes] == [(0, 0), (3, 1)]
        assert [each.nits for each in probes] == pytest.approx([nits[0, 0], nits[1, 3]])
        buffers = [buffer for buffer, _ in readouts._in_flight.values()]
        readouts.release()
        assert [is_freed(each) for each in buffers] == [True, True]

    run_headless(work)
