"""Dolby Vision, and the other metadata that arrives as raw structs."""

import subprocess
from dataclasses import replace

import av
import colour
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.quality_peers import without_contrast_recovery
from hdrplay.api.light import frame_to_nits
from hdrplay.color.primaries import BT2020, conversion
from hdrplay.color.transfer import nits_to_pq
from hdrplay.core.encoding import BT709, Matrix, Transfer
from hdrplay.core.frame import Light
from hdrplay.pipeline.dolby_vision import polynomials, reshaping
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.video import side_data
from hdrplay.sources.video.dolby_vision import read_rpu
from hdrplay.sources.video.source import VideoSource
from hdrplay.workarounds.pyav import read_side_data
from tests.reference.dolby_vision import reshape_to_bt2020_nits
from tests.support.clips import HLG, PQ, SDR, ycbcr_picture
from tests.support.dolby_vision import rpu, write_hevc, write_profile_10
from tests.support.programs import require_peer

IDENTITY = ([0, 1023], [(0, 1, 0)])
WEIGHTS = np.random.default_rng(0).uniform(-0.1, 0.1, (2, 3, 7))
CURVES = (
    ([20, 300, 700, 1000], [(0.05, 0.9, -0.5), (0.1, 0.6, 0.1), (0.2, 0.3, 0.3)]),
    ([0, 1023], [(0.5, WEIGHTS[0])]),
    ([0, 512, 1023], [(0.3, 0.4, 0), (0.45, WEIGHTS[1])]),
)
ORANGE_NITS = np.array([300.0, 120, 30])


def frame_at(path, seconds=0, **options):
    with VideoSource(path, SourceOptions(**options)) as source:
        return next(source.frames(seconds))


def bt2020_nits(frame):
    return frame_to_nits(frame) @ conversion(BT709, BT2020).T


def pq_codes(frame):
    return 1023 * nits_to_pq(bt2020_nits(frame))


def orange_in_ipt():
    """By the published definition of IPT-PQ-C2: Hunt-Pointer-Estevez cones with 2% crosstalk."""
    xyz = colour.RGB_to_XYZ(ORANGE_NITS, "ITU-R BT.2020")
    lms = (0.94 * np.eye(3) + 0.02) @ colour.adaptation.CAT_VON_KRIES @ xyz
    ipt = colour.models.ipt.MATRIX_IPT_LMS_P_TO_IPT @ colour.models.eotf_inverse_ST2084(lms)
    return ycbcr_picture(*np.rint(1024 * ipt + [0, 512, 512]), "yuv420p10le", (64, 64))


def test_profile_5_has_true_colors(tmp_path):
    path = write_hevc(tmp_path / "a.hevc", orange_in_ipt(), rpu([IDENTITY] * 3))
    frame = frame_at(path)
    assert bt2020_nits(frame)[32, 32] == pytest.approx(ORANGE_NITS, rel=0.015)
    assert (frame.light, frame.calibrated) == (Light.GRADED, True)
    assert frame.peak_nits == pytest.approx(1000, rel=0.01)
    with VideoSource(path, SourceOptions()) as source:
        assert source.info.facts["dolby_vision"] == "reshaped"
        assert not any("tag" in note for note in source.info.assumptions)


def test_profile_10_has_true_colors_and_seeks(tmp_path):
    pictures = [orange_in_ipt() for _ in range(40)]
    path = write_profile_10(tmp_path / "a.mp4", pictures, rpu([IDENTITY] * 3))
    for seconds in (0, 1.5):
        frame = frame_at(path, seconds)
        assert frame.pts_seconds == seconds
        assert bt2020_nits(frame)[32, 32] == pytest.approx(ORANGE_NITS, rel=0.015)


def test_polynomial_and_regression_pieces_match_the_reference(tmp_path):
    codes = np.random.default_rng(1).integers(0, 1024, (3, 64, 64))
    picture = ycbcr_picture(*codes, "yuv444p10le")
    frame = frame_at(write_hevc(tmp_path / "a.hevc", picture, rpu(CURVES)))
    dolby = frame.encoding.dolby_vision
    assert [piece.start * 1024 for piece in dolby.pieces[0]] == [20, 300, 700]
    assert dolby.pieces[0][0].polynomial == pytest.approx((0.05, 0.9, -0.5), abs=1e-6)
    assert dolby.pieces[2][1].mmr == pytest.approx(WEIGHTS[1], abs=1e-6)
    assert dolby.pieces[2][1].polynomial == pytest.approx((0.45, 0, 0), abs=1e-6)
    # A code on a pivot may fall in either piece, and these pieces do not meet.
    clear = ~np.isin(codes, [300, 512, 700]).any(axis=0)[:8]
    wanted = np.array([reshape_to_bt2020_nits(pixel, dolby) for pixel in codes[:, :8][:, clear].T])
    error = np.abs(bt2020_nits(frame)[:8][clear] - wanted)
    assert (error < 1e-3 * np.abs(wanted).max(axis=1, keepdims=True) + 1e-3).all()


@pytest.mark.parametrize(("tags", "reshaped"), [(PQ, False), (HLG, False), (SDR, True)])
def test_a_base_layer_that_is_hdr_already_is_shown_as_it_is(tmp_path, tags, reshaped):
    frame = frame_at(write_hevc(tmp_path / "a.hevc", orange_in_ipt(), rpu(CURVES, ipt=False), tags))
    assert (frame.encoding.dolby_vision is not None) == reshaped
    assert frame.light is Light.GRADED


@pytest.fixture(scope="module")
def metadata(tmp_path_factory):
    path = write_hevc(tmp_path_factory.mktemp("dolby") / "a.hevc", orange_in_ipt(), rpu(CURVES))
    with av.open(path) as container:
        return bytes(read_side_data(next(container.decode()))["DOVI_METADATA"])


@given(st.data())
def test_damaged_dolby_vision_metadata_is_usable_or_ignored(metadata, data):
    damaged = bytearray(metadata)
    places = st.integers(0, 160) | st.integers(0, len(damaged) - 1)
    for place, byte in data.draw(st.lists(st.tuples(places, st.integers(0, 255)), max_size=6)):
        damaged[place] = byte
    found = read_rpu({"DOVI_METADATA": memoryview(damaged[: data.draw(st.none() | places)])})
    if found is not None:
        assert np.isfinite(dict(reshaping(found.reshaping).defines)["DOLBY_TO_PQ"]).all()
        assert np.isfinite(polynomials(found.reshaping)).all()
        assert found.peak_nits is None or 1 <= found.peak_nits <= 10000


@given(st.binary(max_size=40) | st.binary(min_size=88, max_size=300))
def test_any_bytes_give_a_plausible_peak_or_none(data):
    names = ("DISPLAYMATRIX", "MASTERING_DISPLAY_METADATA", "CONTENT_LIGHT_LEVEL")
    found = dict.fromkeys(names, memoryview(data))
    found["DYNAMIC_HDR_PLUS"] = memoryview(b"\0\0\1" + data)
    assert set(side_data.orientation(found)) <= {False, True}
    for nits in (side_data.static_light(found).peak_nits, side_data.hdr10_plus_peak_nits(found)):
        assert nits is None or 1 <= nits <= 10000


@pytest.mark.parametrize("seconds", [0, 2, 5])
def test_the_real_profile_5_clip_matches_its_profile_8_counterpart(media, seconds):
    # Averaging over blocks takes out most of the two encodings' different compression noise.
    five, eight = (
        pq_codes(frame_at(media / "video" / f"sparks_dovi_{profile}.mp4", seconds))
        .reshape(9, 40, 16, 40, 3)
        .mean((1, 3))
        for profile in (5, 8)
    )
    assert np.abs(five - eight).mean() < 3


@pytest.mark.parametrize("name", ["sparks_dovi_5.mp4", "hlg_dv84_iphone14pro.mov"])
def test_reshaping_matches_libplacebo(media, name):
    """The second clip is shown from its HLG layer, but it is the one whose metadata has MMR."""
    require_peer("ffmpeg")
    path = media / "video" / name
    placebo = (
        "hwupload,libplacebo=tonemapping=clip:peak_detect=0:gamut_mode=clip:color_trc=smpte2084"
        ":color_primaries=bt2020:colorspace=gbr:range=pc:format=rgba64le:upscaler=bilinear"
        f":dithering=none{without_contrast_recovery()},hwdownload,format=rgba64le"
    )
    command = ["ffmpeg", "-v", "error", "-init_hw_device", "vulkan", "-i", path, "-frames:v", "1"]
    result = subprocess.run([*command, "-vf", placebo, "-f", "rawvideo", "-"], capture_output=True)
    if result.returncode:
        pytest.skip("this ffmpeg cannot run libplacebo")
    with av.open(path) as container:
        dolby = read_rpu(read_side_data(next(container.decode(video=0)))).reshaping
    frame = frame_at(path)
    encoding = replace(
        frame.encoding, transfer=Transfer.PQ, matrix=Matrix.RGB, full_range=True, dolby_vision=dolby
    )
    ours = pq_codes(replace(frame, encoding=encoding))
    theirs = np.frombuffer(result.stdout, "<u2").reshape(*ours.shape[:2], 4)[..., :3] / 65535 * 1023
    assert np.abs(ours - theirs).mean() < 1.5
