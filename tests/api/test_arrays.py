import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import hdrplay
from tests.support.arrays import assert_close
from tests.support.rendering import landscape

SCENE = 40 * landscape(48, 27)


def test_the_result_is_srgb_float32_and_the_input_is_left_alone():
    given = SCENE.astype(np.float32)
    result = hdrplay.tonemap(given)
    assert (result.shape, result.dtype) == (SCENE.shape, np.float32)
    assert 0 <= result.min() < result.max() <= 1
    assert (given == SCENE.astype(np.float32)).all()


def test_any_layout_gives_the_same_picture():
    expected = hdrplay.tonemap(SCENE)
    with_alpha = np.dstack([SCENE, np.zeros(SCENE.shape[:2])])
    for same in (np.asfortranarray(SCENE), SCENE.tolist(), SCENE.astype(">f4"), with_alpha):
        assert (hdrplay.tonemap(same) == expected).all()
    gray = SCENE[..., 1]
    assert_close(hdrplay.tonemap(gray), hdrplay.tonemap(np.dstack([gray] * 3)), abs=1e-6)


def test_calls_are_independent_from_any_thread():
    pictures = [SCENE, 1000 * SCENE[::-1]] * 3
    with ThreadPoolExecutor(3) as pool:
        for result, nits in zip(pool.map(hdrplay.tonemap, pictures), pictures, strict=True):
            assert (result == hdrplay.tonemap(nits)).all()


@pytest.mark.parametrize("bad", [np.zeros(5), np.zeros((4, 4, 2)), np.zeros((0, 4, 3)), "text"])
def test_a_wrong_shape_is_named(bad):
    with pytest.raises(hdrplay.HdrplayError, match="height, width, 3"):
        hdrplay.tonemap(bad)


def test_a_misspelt_keyword_gets_a_suggestion():
    with pytest.raises(ValueError, match="did you mean 'glare'"):
        hdrplay.tonemap(SCENE, glair=False)


FORKING = """
import os, signal, moderngl, hdrplay
from hdrplay.system.opengl import HEADLESS_BACKENDS
ctx = moderngl.create_context(330, standalone=True, **HEADLESS_BACKENDS[0])
hdrplay.ToneMapper(ctx).render(ctx.texture((2, 2), 4, dtype="f4"), ctx.simple_framebuffer((2, 2)))
ctx.finish()
if not os.fork():
    signal.alarm(60)
    try:
        hdrplay.tonemap([[1.0]])
    except hdrplay.HdrplayError as error:
        print(error, flush=True)
    os._exit(0)
os.wait()
print(hdrplay.tonemap([[1.0]]).shape)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks worker processes")
def test_a_forked_child_of_a_mappers_host_raises_and_does_not_hang():
    lines = subprocess.check_output([sys.executable, "-c", FORKING], text=True).splitlines()
    assert "does not survive a fork" in lines[0]
    assert lines[1:] == ["(1, 1, 3)"]


def test_the_private_context_is_not_used_after_a_fork(monkeypatch):
    hdrplay.tonemap(SCENE)
    monkeypatch.setattr(os, "getpid", lambda: -1)
    with pytest.raises(hdrplay.HdrplayError, match="'spawn'"):
        hdrplay.tonemap(SCENE)
