"""3D unsharp masking (Smith 2008, section 6.3)."""

import numpy as np
import pytest

import hdrplay
from hdrplay.color.transfer import srgb_to_linear
from hdrplay.gpu.native import NativeGl
from tests.api.test_arguments import NEVER_RIGHT
from tests.reference.enhancers import D65, TO_XYZ, colour
from tests.support.arrays import assert_close
from tests.support.gl_state import live_objects, snapshot

SIDE = 31


def lattice(side=SIDE):
    """Equilateral triangles with edges of 1."""
    row, column = np.indices((side, side))
    positions = np.dstack([column + row / 2, row * np.sqrt(0.75), 0 * row]).reshape(-1, 3)
    index = row * side + column
    a, b, c, d = index[:-1, :-1], index[1:, :-1], index[:-1, 1:], index[1:, 1:]
    return positions, np.stack([a, b, c, c, b, d], axis=2).reshape(-1, 3)


def smoothed(ctx, mesh, lightness, **options):
    """For each vertex: smoothed L*, the gain, and white."""
    gray = colour.luminance(lightness) / 100 * options.get("white", 1)
    light = ctx.buffer(np.repeat(np.float32(gray), 3))
    out = ctx.buffer(reserve=light.size)
    with hdrplay.MeshSmoother(ctx, *mesh) as smoother:
        smoother.smooth(light, out, **options)
    return np.frombuffer(out.read(), np.float32).reshape(-1, 3).astype(float).T


@pytest.mark.parametrize("steps", [1, 2, 9])
def test_an_impulse_spreads_to_a_variance_of_half_a_squared_edge_a_step(ctx, steps):
    positions, _ = mesh = lattice()
    impulse = 300.0 * (np.arange(SIDE**2) == SIDE**2 // 2)
    spread = smoothed(ctx, mesh, impulse, steps=steps, white=50)[0]
    assert spread.sum() == pytest.approx(300, rel=1e-3)
    assert spread @ (positions - positions[SIDE**2 // 2])[:, :2] ** 2 / 300 == pytest.approx(
        [steps / 2] * 2, rel=0.01
    )


def test_the_mean_by_valence_is_kept_and_the_gain_follows_the_variance(ctx):
    _, triangles = mesh = lattice(6)
    linked = np.zeros((36, 36))
    linked[triangles, np.roll(triangles, 1, axis=1)] = 1
    linked = np.maximum(linked, linked.T)
    lightness = np.random.default_rng(0).uniform(30, 60, 36)
    result, gain, _ = smoothed(ctx, mesh, lightness, strength=-0.7)
    assert result @ linked.sum(axis=1) == pytest.approx(lightness @ linked.sum(axis=1), rel=1e-4)
    variance = np.array([(lightness[row > 0] / 10).var() for row in linked])
    assert gain == pytest.approx(-0.7 * np.sqrt(1 + variance), rel=1e-3)


def test_seams_are_welded_and_nothing_crosses_to_another_mesh(ctx):
    positions, triangles = mesh = lattice(5)
    lightness = np.linspace(10, 90, 25)
    # Every face with vertices of its own; a sheet just in front; and a vertex in no face.
    loose = positions[triangles.ravel()]
    everything = np.vstack([loose, positions + np.array([0, 0, 0.01]), [(9, 9, 9)]])
    faces = np.vstack([np.arange(len(loose)).reshape(-1, 3), triangles + len(loose)])
    light = np.r_[lightness[triangles.ravel()], [95] * 25, 40]
    expected = np.r_[smoothed(ctx, mesh, lightness)[0][triangles.ravel()], [95] * 25, 40]
    assert smoothed(ctx, (everything, faces), light)[0] == pytest.approx(expected, abs=0.01)


def test_a_bad_vertex_counts_as_black(ctx):
    assert np.isfinite(smoothed(ctx, lattice(3), np.r_[np.nan, np.inf, [50] * 7])).all()


def rendered(ctx, light, mask):
    size = light.shape[1::-1]
    light, mask = (
        ctx.texture(size, 3, np.ascontiguousarray(x, "f4"), dtype="f4") for x in (light, mask)
    )
    target = ctx.framebuffer(ctx.texture(size, 4, dtype="f4"))
    with hdrplay.ToneMapper(ctx, operator="none") as mapper:
        mapper.render(light, target, smoothed=mask)
    signal = np.frombuffer(target.read(dtype="f4"), np.float32).reshape(size[1], size[0], 3)
    return colour.XYZ_to_Lab(srgb_to_linear(signal) @ TO_XYZ.T, D65)


def test_an_edge_gains_opposite_lobes_and_keeps_hue_and_saturation(ctx):
    light = np.where(np.indices((SIDE, SIDE))[1, ..., None] < 15, 0.5, 1) * (0.4, 0.3, 0.2)
    before = colour.XYZ_to_Lab(light @ TO_XYZ.T, D65)
    mask = smoothed(ctx, lattice(), before[..., 0].ravel()).T.reshape(SIDE, SIDE, 3)
    after = rendered(ctx, light, mask)
    change = after[..., 0] - before[..., 0]
    assert_close(change, mask[..., 1] * (before[..., 0] - mask[..., 0]), abs=0.02)
    assert change[15, 14] < -2 < 2 < change[15, 15]
    assert np.abs(change[:, np.r_[:8, 22:SIDE]]).max() < 0.02
    assert_close(after / after[..., :1], before / before[..., :1], abs=1e-3)
    for nothing in (0 * mask, mask * (1, 0, 1), np.nan * mask):
        assert_close(rendered(ctx, light, nothing), before, abs=0.02)


def test_the_hosts_state_and_objects_are_left_as_they_were(ctx):
    gl, buffer = NativeGl(), ctx.buffer(np.ones(3 * 25 + 1, "f4"))
    ctx.enable(ctx.BLEND | ctx.DEPTH_TEST)
    before = snapshot(gl), live_objects(gl)
    with hdrplay.MeshSmoother(None, *lattice(5)) as smoother:
        smoother.smooth(buffer.glo, buffer.glo)
    assert (snapshot(gl), live_objects(gl)) == before
    assert np.frombuffer(buffer.read(), "f4") == pytest.approx([100, 0.5, 1] * 25 + [1], abs=0.01)


def test_mistakes_are_named(ctx):
    smoother, buffer = hdrplay.MeshSmoother(ctx, *lattice(3)), ctx.buffer(reserve=108)
    for name in ("light", "out", "strength", "steps", "white"):
        for wrong in (*NEVER_RIGHT, None, -99, 9999 if name != "white" else 0):
            with pytest.raises(hdrplay.HdrplayError, match=name):
                smoother.smooth(**{"light": buffer, "out": buffer, name: wrong})
    with pytest.raises(hdrplay.HdrplayError, match=r"out holds 96 bytes.*need 108"):
        smoother.smooth(buffer, ctx.buffer(reserve=96))
    with pytest.raises(hdrplay.HdrplayError, match="from 0 to 2"):
        hdrplay.MeshSmoother(ctx, np.eye(3), [(1, 2, 3)])
    light, codes = ctx.texture((4, 4), 3, dtype="f4"), ctx.texture((4, 4), 4)
    with pytest.raises(hdrplay.HdrplayError, match="smoothed must hold three floats"):
        hdrplay.ToneMapper(ctx).render(light, ctx.framebuffer(codes), smoothed=codes)
