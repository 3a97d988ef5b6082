"""Scene light as an eye would have seen it, and free of the usual faults."""

import itertools

import numpy as np
import pytest
from scipy.ndimage import map_coordinates

import hdrplay
from hdrplay.core.frame import Light
from hdrplay.metrics.tmqi import tmqi
from hdrplay.pipeline.canvas import Signal
from tests.support.pictures import photograph
from tests.support.rendering import (
    codes,
    frame_of,
    landscape,
    play,
    settings_of,
    with_log_average,
)
from tests.support.scenes import CANDLELIGHT, candlelit, overcast

PHOTOGRAPHS = (
    "exr/Desk.exr",
    "exr/GoldenGate.exr",
    "exr/Cannon.exr",
    "stills/memorial.hdr",
    "stills/nancy_church.hdr",
    "stills/venice_sunset_1k.hdr",
)
UNTOUCHED = settings_of(operator="none")


def shown(nits, **parameters):
    return 255 * hdrplay.tonemap(nits, **parameters).astype(np.float64)


def test_photographs_score_well_and_do_not_clip(media):
    scores = []
    for name in PHOTOGRAPHS:
        nits = with_log_average(photograph(media / name), 20)
        picture = shown(nits).round()
        assert (picture.max(axis=2) == 255).mean() < 0.005
        scores.append(tmqi(nits, picture / 255).quality)
    assert np.mean(scores) >= 0.91


@pytest.mark.parametrize("light", ["scene", "graded"])
@pytest.mark.parametrize("size", [(960, 540), (250, 120)])
@pytest.mark.parametrize(("dark", "ratio"), [(1, 1000), (5, 1000), (300, 2), (300, 10)])
def test_an_edge_has_no_halo(light, size, dark, ratio):
    edge = np.full(size[::-1], float(dark))
    edge[:, size[0] // 2 + 1 :] *= ratio
    row = shown(edge, light=light, glare=False)[size[1] // 2, :, 1]
    assert np.ptp(row[: size[0] // 2 + 1]) < 1
    assert np.ptp(row[size[0] // 2 + 1 :]) < 1


def test_a_dark_object_against_the_sky_has_no_rim():
    sky = np.full((270, 480), 5000.0)
    sky[90:180, 200:290] = 5
    row = shown(sky)[135, :, 1]
    assert np.ptp(row[:200]) < 1
    assert np.ptp(row[200:290]) < 1


@pytest.mark.parametrize("block", [1, 8])
def test_noise_and_codec_blocks_are_not_boosted(block):
    noise = np.random.default_rng(0).normal(0, 0.02, (544 // block, 960 // block))
    flat = 100 * np.exp(np.kron(noise, np.ones((block, block))))
    assert shown(flat).std() < 1.1 * shown(flat, local_adaptation=False).std()


def test_local_adaptation_keeps_texture_in_a_bright_window():
    room = 10 * landscape(480, 270)
    room[40:160, 300:420] = 800 * room[150:270, :120]
    window = np.s_[60:140, 320:400, 1]
    assert shown(room)[window].std() > 3 * shown(room, local_adaptation=False)[window].std()


def test_a_smooth_sky_stays_smooth():
    sky = np.geomspace(100, 3000, 960)[None, :] * np.ones((540, 1))
    steps = np.diff(shown(sky)[270, :, 1])
    assert steps.min() > 0
    assert np.abs(np.diff(steps))[8:-8].max() < 0.05


def sun_in_sky(sky_nits=3000.0, sun_nits=1e8):
    y, x = np.mgrid[:270, :480]
    return np.where(np.hypot(x - 240, y - 135) < 4, sun_nits, sky_nits)


def test_the_sun_has_a_soft_wide_veil():
    veil = (shown(sun_in_sky()) - shown(sun_in_sky(), glare=False))[135, 246:, 1]
    assert veil[10] > 40
    assert veil[45] > 5
    assert veil[-1] < 1.5
    assert np.diff(veil).max() < 0.01


@pytest.mark.parametrize("radius", [10, 14, 20, 28, 40, 56])
def test_the_veil_is_round(radius):
    angles = np.arange(64) * np.pi / 32
    ring = 135 + radius * np.sin(angles), 240 + radius * np.cos(angles)
    around = map_coordinates(shown(sun_in_sky())[..., 1], ring, order=1)
    assert np.ptp(around) < 4
    assert abs(2 * np.mean(around * np.cos(4 * angles))) < 0.6, "it is a square or a diamond"


@pytest.mark.parametrize("light", [Light.SCENE, Light.GRADED])
@pytest.mark.parametrize("power", [2, 50], ids=["planet", "box"])
def test_the_veil_is_round_on_a_black_background_too(light, power):
    y, x = np.mgrid[:270, :480].astype(float)
    space = np.where(np.abs((x - 200) / 70) ** power + np.abs((y - 150) / 70) ** power < 1, 50.0, 0)
    space[np.hypot(x - 350, y - 60) < 8] = 1e6
    around = codes([space], light=light)[0, [60, 60, 40, 80], [330, 370, 350, 350], 1]
    assert around.min() > 50
    assert np.ptp(around) < 4


def before_a_backdrop(backdrop_nits):
    """A textured subject of 100 cd/m², and a backdrop with a sensor's noise."""
    studio = backdrop_nits * np.exp(np.random.default_rng(0).normal(0, 0.2, (270, 480, 1)))
    studio = studio.repeat(3, axis=2)
    studio[60:210, 180:300] = with_log_average(landscape(120, 300)[150:], 100)
    return studio


@pytest.mark.parametrize("backdrop_nits", [1, 1e-2, 1e-6])
def test_a_plain_dark_backdrop_stays_dark(backdrop_nits):
    frame = frame_of(before_a_backdrop(backdrop_nits), calibrated=False)
    picture = 255 * play([frame], settings_of())[0]
    assert picture[:, :60].mean() < 60
    assert picture[60:210, 180:300].std() > 7


def test_a_subject_that_moves_or_grows_before_a_backdrop_does_not_pump():
    y, x = np.mgrid[:270, :480]

    def wall(center, radius):
        return shown(np.where(np.hypot(x - center, y - 135) < radius, 2e4, 20.0))[250, 20, 1]

    assert np.ptp([wall(center, 60) for center in range(300, 324, 3)]) < 1
    assert np.abs(np.diff([wall(300, radius) for radius in range(8, 60, 2)])).max() < 8


def test_an_overcast_sky_keeps_its_clouds_and_reaches_towards_white():
    sky = shown(overcast())[:75, :, 1]
    assert sky.std() > 12
    assert np.percentile(sky, 99.5) > 238


def test_the_sun_and_flames_reach_white():
    assert shown(sun_in_sky())[135, 240].min() > 252
    assert shown(100 * candlelit()).max() > 252


@pytest.mark.parametrize("size", [(320, 180), (1280, 720)])
def test_a_candlelit_room_stays_dark_and_warm(size):
    picture = 255 * play([frame_of(candlelit(*size), calibrated=False)], settings_of())[0]
    green = picture[..., 1]
    assert np.median(green) < 75
    red, _, blue = picture[(green > 130) & (green < 180)].mean(axis=0)
    assert blue / red < 1.15 * (CANDLELIGHT[2] / CANDLELIGHT[0]) ** (1 / 2.2)


def test_a_brighter_display_gives_its_headroom_to_highlights_and_needs_less_glare():
    def shown_nits(peak, **values):
        return peak * (shown(sun_in_sky(), display_peak=peak, **values)[135, :, 1] / 255) ** 2.2

    dim, bright = shown_nits(203), shown_nits(1000)
    assert bright[0] == pytest.approx(dim[0], rel=0.25)
    assert bright[240] > 4 * dim[240]
    assert (bright - shown_nits(1000, glare=False))[260] / 1000 < 0.7 * (
        dim - shown_nits(203, glare=False)
    )[260] / 203


def test_ordinary_light_has_no_veil():
    day = 1000 * landscape()
    assert np.abs(shown(day) - shown(day, glare=False)).max() < 0.5


def moonlit():
    """Fine red stripes, by moonlight and in a lit window."""
    stripes = np.where(np.arange(960) // 2 % 2, 1.0, 0.4)[None, :, None] * np.ones((540, 1, 1))
    night = 0.008 * stripes * (1.6, 0.9, 0.5)
    night[200:320, 700:820] *= 5000
    return night


def test_moonlight_is_dim_bluish_and_soft_but_a_lit_window_is_not():
    night, day = shown(moonlit()), shown(1e5 * moonlit())
    field, window = np.s_[100:400, 50:350], np.s_[210:310, 710:810]
    red, _, blue = night[field].mean(axis=(0, 1))
    assert 20 < night[field].mean() < 0.55 * day[field].mean()
    assert blue > 1.15 * red
    assert night[field][..., 1].std() < 0.25 * shown(moonlit(), acuity=False)[field][..., 1].std()
    red, _, blue = night[window].mean(axis=(0, 1))
    assert red > 1.15 * blue
    assert np.abs(night - shown(moonlit(), acuity=False))[window].max() < 0.5


def test_uncalibrated_light_looks_the_same_at_any_scale():
    dark, bright = (
        play([frame_of(scale * landscape(), calibrated=False)], settings_of())[0]
        for scale in (0.003, 3000)
    )
    assert np.abs(dark - bright).max() < 0.5 / 255


def test_leaving_a_tunnel_dazzles_and_entering_it_blinds():
    scene = landscape(64, 36)
    means = codes([3 * scene] + [3000 * scene] * 48 + [3 * scene] * 48).mean(axis=(1, 2, 3))
    assert means[1] > means[48] + 70
    assert means[6] > means[48] + 30
    assert means[49] < 0.3 * means[0]
    assert means[[48, 96]] == pytest.approx([shown(3000 * scene).mean(), means[0]], abs=1)


def test_driving_out_of_a_tunnel_is_no_cut():
    y, x = np.mgrid[:90, :160, :1][:2]
    outside, wall = 3000 * landscape(), 3 * landscape(seed=1)
    radii = 320 / np.arange(15.0, 2, -1)
    drive = [np.where(np.hypot(x - 80, y - 50) < radius, outside, wall) for radius in radii]
    assert codes(drive)[-1].mean() > shown(outside).mean() + 30


def test_a_cut_between_two_hazy_views_resets_the_meter():
    other = 2 * landscape(seed=1)[:, ::-1] ** 0.2
    assert np.abs(codes([landscape() ** 0.2, other])[1] - shown(other)).max() < 0.1


def test_rods_adapt_more_slowly_than_cones():
    scene = landscape(64, 36)

    def recovered(nits):
        clip = [16 * nits * scene] + [nits * scene] * 12
        return codes(clip)[-1].mean() / shown(nits * scene).mean()

    assert recovered(100) > recovered(0.001) + 0.2


def test_adaptation_does_not_depend_on_the_frame_rate():
    scene = landscape(64, 36)
    slow, fast = (codes([scene] + [100 * scene] * (fps // 4), fps=fps)[-1] for fps in (24, 60))
    assert np.abs(slow - fast).max() < 0.1


def test_a_cut_to_another_scene_resets_the_meter():
    other = 3000 * landscape()[::-1]
    assert np.abs(codes([landscape(), other])[1] - shown(other)).max() < 0.1


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_cut_between_two_views_with_a_sky_resets_the_meter(seed):
    other = 100 * landscape(seed=seed)
    assert np.abs(codes([landscape(), other])[1] - shown(other)).max() < 0.1


def test_cuts_between_photographs_are_all_found(media):
    pictures = []
    for name in PHOTOGRAPHS:
        nits = with_log_average(photograph(media / name), 20)
        pictures.append(play([frame_of(nits)], UNTOUCHED, (160, 90), Signal.NITS)[0])
    alone = [shown(picture) for picture in pictures]
    for before, after in itertools.permutations(range(len(pictures)), 2):
        cut = codes([100 * pictures[before], pictures[after]])
        assert np.abs(cut[1] - alone[after]).max() < 0.1


def test_a_fast_pan_is_no_cut():
    wide = 3 * landscape(320, 90)
    pan = [100 * wide[:, step : step + 160] for step in range(0, 24, 4)]
    assert codes([wide[:, :160], *pan])[-1].mean() > shown(pan[-1]).mean() + 20


def test_temporal_adaptation_turns_off():
    clip = [landscape(), 3000 * landscape()]
    assert (
        np.abs(codes(clip, settings_of(temporal_adaptation=False))[1] - shown(clip[1])).max() < 0.1
    )


@pytest.mark.parametrize("level", [0.005, 100])
def test_540p_and_2160p_look_the_same(level):
    small = level * landscape(480, 540)
    small[100:108, 200:208] = 1e4 * level
    large = shown(small.astype(np.float32).repeat(4, axis=0).repeat(4, axis=1))
    difference = np.abs(large.reshape(540, 4, 480, 4, 3).mean(axis=(1, 3)) - shown(small))
    assert difference.mean() < 0.3


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, -1e6])
def test_a_bad_pixel_affects_only_itself(bad):
    clean = 50 * landscape(480, 270)
    spoilt = clean.copy()
    spoilt[200, 400] = bad
    difference = np.abs(shown(spoilt) - shown(clean))
    difference[200, 400] = 0
    assert difference.max() < 1


def test_one_sunlike_pixel_leaves_the_rest_of_the_picture_alone():
    clean = 50 * landscape()
    spoilt = clean.copy()
    spoilt[10, 10] = 203e5
    assert np.abs(shown(spoilt) - shown(clean))[:, 80:].max() < 1


def test_a_nearer_viewer_needs_less_blur():
    night = 0.01 * landscape(960, 540)

    def sharpness(distance):
        return np.abs(np.diff(shown(night, viewing_distance=distance), axis=0)).max()

    assert sharpness(1) > 1.5 * sharpness(6)


def of_unknown_scale(*clip):
    """The last picture, two seconds after the one before. A file's 1.0 is 203 here."""
    frames = [frame_of(nits, calibrated=False, pts_seconds=2.0 * n) for n, nits in enumerate(clip)]
    return 255 * play(frames, settings_of())[-1]


def test_a_field_of_stars_is_dark():
    sky = 0.13 * 2 ** np.random.default_rng(0).normal(0, 1.2, (180, 320))
    sky[60:64, 100:104] = sky[120:124, 250:254] = 800
    picture = of_unknown_scale(sky)
    assert np.median(picture) < 45
    assert picture[61, 101].min() > 245


def test_low_key_photographs_stay_dark(media):
    for name, median in (("StillLife", 24), ("StarField", 45), ("CandleGlass", 45)):
        assert np.median(of_unknown_scale(photograph(media / f"exr/{name}.exr"))[..., 1]) < median


@pytest.mark.parametrize("lamp", [1, 1e5])
def test_an_ordinary_scene_at_a_thousandth_of_the_usual_scale_is_plainly_visible(lamp):
    scene = 0.0365 * landscape()
    scene[10:12, 20:22] *= lamp
    assert of_unknown_scale(scene).mean() > (100 if lamp == 1 else 45)


def test_a_renderers_tunnel_opens_up():
    outside = 36 * landscape()
    inside = of_unknown_scale(outside, *[outside / 2000] * 4)
    assert np.abs(inside - of_unknown_scale(outside)).max() < 2


@pytest.mark.parametrize(("stops_under", "median"), [(9, 38), (11.5, 60), (14, 117)])
def test_a_tunnel_too_dark_to_be_low_key_opens_up_with_its_mouth_in_view(stops_under, median):
    tunnel = np.full((90, 160), 36.0 / 2**stops_under)
    tunnel[40:48, 76:84] *= 2**10
    assert np.median(of_unknown_scale(tunnel)) == pytest.approx(median, abs=3)


def test_small_lit_windows_stay_warm_at_night():
    night = 0.007 * landscape(320, 180)
    night[100:103, 40:43] = (6, 3.5, 1.5)
    red, _, blue = shown(night)[101, 41]
    assert red > blue + 40
