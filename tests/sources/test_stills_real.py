"""Files that other people made."""

import subprocess

import colour
import imagecodecs
import numpy as np
import pillow_heif
import pytest

from hdrplay.core.frame import Light
from hdrplay.sources.opening import open_source
from hdrplay.sources.stills import tiff
from tests.support.pictures import WHITE_NITS, first_frame, nits
from tests.support.programs import require_peer

LUMINANCE = [0.2126, 0.7152, 0.0722]


def mean_error(light, reference):
    return np.abs(light - reference).mean() / np.abs(reference).mean()


def test_every_picture_reads_in_silence(media, own_process, capfd, caplog):
    paths = [path for folder in ("exr", "stills") for path in (media / folder).rglob("*.*")]
    assert paths
    for path in paths:
        info, frame = first_frame(path)
        assert info.size == frame.display_size
        assert all(plane.flags.c_contiguous and plane.dtype.isnative for plane in frame.planes)
        assert frame.planes[0].any() != (path.name == "t09.exr"), path
    assert capfd.readouterr() == ("", "")
    assert not caplog.messages


def test_three_encodings_of_one_exr_give_the_same_light(media):
    rgb, xyz, chroma = (nits(media / f"exr/{name}.exr") for name in ("Rec709", "XYZ", "Rec709_YC"))
    assert mean_error(xyz, rgb) < 0.001
    assert mean_error(chroma @ LUMINANCE, rgb @ LUMINANCE) < 0.005
    # Its chroma has a quarter of the samples.
    assert mean_error(chroma, rgb) < 0.03
    np.testing.assert_allclose(chroma.mean((0, 1)), rgb.mean((0, 1)), rtol=0.005)


def test_the_charts_agree_with_each_other(media):
    reference = nits(media / "stills/chart/test_pq.png")
    assert reference.max() == pytest.approx(WHITE_NITS, rel=0.001)
    for path in (media / "stills/chart").iterdir():
        assert mean_error(nits(path), reference) < (0.005 if path.suffix == ".jpg" else 0.001), path


def test_a_gain_map_gives_the_light_of_the_same_photograph_in_pq(media):
    path, reference = (
        media / "stills/seine_sdr_gainmap_srgb.jpg",
        nits(media / "stills/seine_hdr_rec2020.avif"),
    )
    assert mean_error(nits(path), reference) < 0.04
    assert mean_error(nits(path, transfer="srgb"), reference) > 0.2


def test_ultra_hdr_agrees_with_googles_decoder(media):
    path = media / "stills/ultrahdr_sky.jpg"
    info, frame = first_frame(path)
    assert (frame.light, info.facts["primaries"]) == (Light.GRADED, "p3")
    reference = imagecodecs.ultrahdr_decode(path.read_bytes())[::8, ::8, 1].astype(float)
    assert mean_error(frame.planes[1][::8, ::8], reference) < 0.02


def test_a_tiled_heic_agrees_with_libheif(media):
    path = media / "stills/IMG_2682.heic"
    info, frame = first_frame(path)
    assert (info.size, info.facts["primaries"]) == ((4032, 3024), "p3")
    rgb = np.asarray(pillow_heif.open_heif(path))[::8, ::8]
    unclipped = ((rgb > 0) & (rgb < 255)).all(axis=2)
    assert unclipped.mean() > 0.5
    assert np.abs(frame.planes[0][::8, ::8] - rgb @ [0.299, 0.587, 0.114])[unclipped].max() <= 1


@pytest.mark.parametrize("name", ["memorial.hdr", "dikhololo_night_1k.hdr", "test-2.pfm"])
def test_pfstools_reads_the_same_numbers(media, tmp_path, name):
    require_peer("pfsin")
    path = media / "stills" / name
    stream = subprocess.run(["pfsin", path], capture_output=True, check=True).stdout
    (tmp_path / "a.pfs").write_bytes(stream)
    assert (
        mean_error(nits(path, nits_per_unit=1), nits(tmp_path / "a.pfs", nits_per_unit=1)) < 0.001
    )


def test_logluv_is_calibrated_and_not_clipped(media):
    path = media / "stills/off_luv32.tif"
    assert first_frame(path)[1].calibrated
    assert (nits(path) @ LUMINANCE).max() == pytest.approx(17.9 * 179, rel=0.002)


def test_a_float_tiff_reads_the_same_without_the_extra(media, monkeypatch):
    with_extra = first_frame(media / "stills/with_nans.tif")[1].planes[0]
    monkeypatch.setattr(tiff, "_has_imagecodecs", lambda: False)
    np.testing.assert_array_equal(
        first_frame(media / "stills/with_nans.tif")[1].planes[0], with_extra
    )


def test_a_mistagged_pq_patch_reads_right_when_the_user_says_so(media):
    light = nits(media / "stills/pq_203nit_white.png", transfer="pq")
    assert light[540, 960] == pytest.approx(colour.models.eotf_ST2084(38079 / 65535), rel=0.002)


def test_exr_windows(media):
    plain, framed = nits(media / "exr/t01.exr"), nits(media / "exr/t07.exr")
    np.testing.assert_array_equal(framed[40:340, 40:440], plain)
    assert first_frame(media / "exr/t15.exr")[0].size == (722, 371)


def test_real_sequences(media):
    with open_source(media / "exr/beachball") as source:
        centers = [np.nonzero(frame.planes[0])[1].mean() for frame in source.frames()]
    assert np.diff(centers) == pytest.approx([105, 105], abs=15)
    with open_source(media / "brackets/memorial") as source:
        means = [frame.planes[0].mean() for frame in source.frames()]
    assert len(means) == 16
    assert means[:10] == sorted(means[:10], reverse=True)
