"""What only the container says: crops, log curves, alpha, Dolby Vision, and which track to show."""

import av
import colour
import numpy as np
import pytest
from hypothesis import given

import hdrplay
from hdrplay.api.light import frame_to_nits
from hdrplay.core.errors import HdrplayError
from hdrplay.core.frame import Light
from hdrplay.sources.video import matroska
from hdrplay.sources.video.movie_boxes import read_movie_track
from tests.sources.test_video_dolby_vision import (
    IDENTITY,
    ORANGE_NITS,
    bt2020_nits,
    orange_in_ipt,
)
from tests.sources.test_video_light import LOSSLESS_H264, first_frame, first_nits, flat_picture
from tests.support import programs
from tests.support.clips import PQ, SDR, write_clip, write_numbered_clip, ycbcr_picture
from tests.support.containers import (
    add_clean_aperture,
    add_dolby_record,
    add_edit,
    add_to_sample_entry,
)
from tests.support.dolby_vision import rpu, write_hevc, write_profile_10
from tests.support.ffmpeg import run_ffmpeg
from tests.support.mutation import bounded, edited, edits

SIZE = (96, 64)
UNTAGGED_WIDE = {**PQ, "color_trc": 2}


def noise_clip(path, **keywords):
    random = np.random.default_rng(0)
    planes = [random.integers(90, 160, shape) for shape in ((64, 96), (32, 48), (32, 48))]
    return write_clip(path, [ycbcr_picture(*planes)], tags=SDR, **LOSSLESS_H264, **keywords)


def remuxed(path, target):
    with av.open(path) as reader, av.open(target, "w") as writer:
        stream = writer.add_stream_from_template(reader.streams.video[0], opaque=True)
        for packet in filter(lambda packet: packet.size, reader.demux(video=0)):
            packet.stream = stream
            writer.mux(packet)
    return target


@pytest.mark.parametrize("container", ["mp4", "mkv"])
@pytest.mark.parametrize("edges", [(0, 8, 0, 8), (10, 2, 30, 20), (3, 5, 7, 1)])
def test_a_crop_leaves_the_same_light_in_what_is_kept(tmp_path, edges, container):
    path = noise_clip(tmp_path / "a.mp4")
    whole = first_nits(path)
    left, top, right, bottom = edges
    add_clean_aperture(path, SIZE, *edges)
    found = first_nits(remuxed(path, tmp_path / "a.mkv") if container == "mkv" else path)
    kept = whole[top : 64 - bottom, left : 96 - right]
    assert found.shape == kept.shape
    # At the rim, chroma is no longer blended with what was cut away.
    assert found[1:-1, 1:-1] == pytest.approx(kept[1:-1, 1:-1], abs=0.5)


@pytest.mark.parametrize(
    ("edges", "shape"),
    [((10, 2, 30, 20), (42, 56)), ((0, 0, 0, 0), (64, 96)), ((-4, 0, 8, 0), None)],
)
def test_a_crop_is_made_in_a_codec_that_matroska_cannot_hold(tmp_path, edges, shape):
    path = write_numbered_clip(tmp_path / "a.mov", 1, codec="r210", pixel_format="gbrp10le")
    whole = first_nits(path)
    (left, top), (height, width) = (edges[:2], shape) if shape else ((0, 0), (64, 96))
    found = first_nits(add_clean_aperture(path, SIZE, *edges))
    assert found == pytest.approx(whole[top : top + height, left : left + width])


def test_a_crop_comes_before_rotation(tmp_path):
    path = noise_clip(tmp_path / "a.mp4", prepare=lambda _, video: video.set_display_rotation(90))
    whole = first_nits(path)
    found = first_nits(add_clean_aperture(path, SIZE, 16, 0, 0, 4))
    assert found.shape == (80, 60, 3)
    assert found[:-1, :-1] == pytest.approx(whole[:79, :59], abs=0.5)


def test_a_crop_without_a_display_size_is_not_stretched(tmp_path):
    path = add_clean_aperture(noise_clip(tmp_path / "a.mp4"), SIZE, 0, 8, 0, 8)
    path = remuxed(path, tmp_path / "a.mkv")
    # The unit that FFmpeg writes, "unknown", becomes the default: pixels.
    data = path.read_bytes()
    assert b"\x54\xb2\x81\x04" in data
    path.write_bytes(data.replace(b"\x54\xb2\x81\x04", b"\x54\xb2\x81\x00"))
    info = first_frame(path)[1]
    assert (info.size, info.facts["cropped_from"]) == ((96, 48), "96×64")


def log_clip(path, name):
    signal = colour.models.log_encoding_AppleLogProfile(np.array([0.9, 0.18, 0.05]))
    write_clip(path, [flat_picture(signal)], tags=UNTAGGED_WIDE, **LOSSLESS_H264)
    return add_to_sample_entry(path, b"logs", name) if name else path


@pytest.mark.parametrize(
    ("name", "primaries"),
    [
        (b"com.apple.rec2020.apple-log", [0.708, 0.292, 0.17, 0.797, 0.131, 0.046]),
        (b"com.apple.apple-wide-gamut.apple-log", [0.725, 0.301, 0.221, 0.814, 0.068, -0.076]),
    ],
)
def test_apple_log_is_known_by_its_box(tmp_path, caplog, name, primaries):
    path = log_clip(tmp_path / "a.mov", name)
    to_xyz = colour.normalised_primary_matrix(primaries, [0.3127, 0.329])
    expected = colour.XYZ_to_RGB(to_xyz @ [0.9, 0.18, 0.05], "ITU-R BT.709") * 203
    assert first_nits(path)[9, 9] == pytest.approx(expected, rel=0.02, abs=1)
    assert first_frame(path)[0].light is Light.SCENE
    assert first_frame(path, transfer="hlg")[0].light is Light.GRADED
    assert not caplog.records


@pytest.mark.parametrize(("name", "words"), [(b"org.new\x1b.log", "org.new"), (b"", "No transfer")])
def test_an_unknown_curve_gets_a_warning_until_it_is_named(tmp_path, caplog, name, words):
    path = log_clip(tmp_path / "a.mov", name)
    assert first_frame(path, transfer="applelog")[1].warnings == ()
    (warning,) = first_frame(path)[1].warnings
    assert words in warning
    assert "\x1b" not in warning
    assert caplog.messages == [f"{path}: {warning}"]


@pytest.mark.parametrize(("codec", "profile"), [("libx265", 5), ("libsvtav1", 10)])
def test_dolby_vision_without_metadata_goes_by_the_record(tmp_path, caplog, codec, profile):
    options = {"x265-params": "lossless=1"} if profile == 5 else {"crf": "1"}
    pictures = [orange_in_ipt() for _ in range(3)]
    path = write_clip(tmp_path / "a.mp4", pictures, codec=codec, options=options)
    add_dolby_record(path, profile)
    for each in (path, remuxed(path, tmp_path / "a.mkv")):
        caplog.clear()
        frame, info = first_frame(each)
        assert bt2020_nits(frame)[32, 32] == pytest.approx(ORANGE_NITS, rel=0.015)
        assert info.facts["dolby_vision"] == "default matrices"
        assert ["Dolby Vision" in message for message in caplog.messages] == [True]


def test_profile_10_with_unreadable_metadata_goes_by_its_name(tmp_path, caplog):
    pictures = [orange_in_ipt() for _ in range(3)]
    path = write_profile_10(tmp_path / "a.mp4", pictures, b"\xff" * len(rpu([IDENTITY] * 3)))
    assert bt2020_nits(first_frame(path)[0])[32, 32] == pytest.approx(ORANGE_NITS, rel=0.015)
    assert "Dolby Vision" in caplog.text


def test_dolby_vision_metadata_that_starts_late_stands_for_the_start(tmp_path, caplog):
    intact = write_hevc(
        tmp_path / "a.hevc", orange_in_ipt(), rpu([([0, 1023], [(0, 0.8, 0)]), IDENTITY, IDENTITY])
    )
    bare = intact.read_bytes().partition(b"\0\0\0\1\x7c\x01")[0]
    (tmp_path / "b.hevc").write_bytes(3 * bare + intact.read_bytes())
    run_ffmpeg("-i", tmp_path / "b.hevc", "-c copy", path := tmp_path / "b.mp4")
    found = first_nits(add_dolby_record(path, 5))
    assert found == pytest.approx(first_nits(intact))
    assert ["Dolby Vision" in message for message in caplog.messages] == [True]


@pytest.mark.parametrize(("profile", "compatibility", "warns"), [(8, 1, False), (5, 0, True)])
def test_hdr10_tags_win_over_a_dolby_record(tmp_path, profile, compatibility, warns):
    pictures = [flat_picture([0.5, 0.4, 0.3]) for _ in range(3)]
    path = write_clip(tmp_path / "a.mp4", pictures, codec="libx265", tags=PQ)
    plain = first_nits(path)
    frame, info = first_frame(add_dolby_record(path, profile, compatibility))
    assert frame_to_nits(frame) == pytest.approx(plain)
    assert bool(info.warnings) == warns


@pytest.mark.parametrize("codec", ["libvpx", "libvpx-vp9"])
def test_webm_alpha_hides_color(tmp_path, caplog, codec):
    pixels = np.full((30, 64, 96, 4), 255, np.uint8)
    pixels[:, :, 48:, 3] = 0
    (tmp_path / "a.rgba").write_bytes(pixels.tobytes())
    encoding = f"-c:v {codec} -pix_fmt yuva420p -auto-alt-ref 0 -g 5 -deadline realtime"
    path = tmp_path / "a.webm"
    run_ffmpeg("-f rawvideo -pix_fmt rgba -s 96x64 -r 10 -i", tmp_path / "a.rgba", encoding, path)
    with hdrplay.open(path) as source:
        frames = list(source)
    for frame in (frames[0], frames[-1]):
        assert frame.to_nits()[32, [10, 80], 1] == pytest.approx([203, 0], abs=3)
    assert not caplog.records


@pytest.mark.parametrize("cover", ["mjpeg", "png", "libx264"])
def test_a_cover_track_is_not_taken_for_the_film(tmp_path, cover):
    sources = "-f lavfi -i color=s=200x300:d=0.04 -f lavfi -i testsrc2=s=96x64:d=1 -map 0 -map 1"
    path = tmp_path / "a.mkv"
    run_ffmpeg(sources, f"-c:v:0 {cover} -c:v:1 libx264 -disposition:v:0 default", path)
    info = first_frame(path)[1]
    assert (info.size, info.frame_count) == (SIZE, 25)
    assert first_nits(path, video_track=1).shape == (300, 200, 3)
    with pytest.raises(HdrplayError, match=r"no video track 3; choose from 1 \(.*2 \(h264\)"):
        hdrplay.open(path, video_track=3)


def test_sound_tracks_are_chosen_by_number_or_language(tmp_path):
    languages = [
        f"-metadata:s:a:{n} language={name}" for n, name in enumerate(("ger", "eng", "fre"))
    ]
    sources = "-f lavfi -i color=s=96x64:d=0.1 -f lavfi -i sine=d=0.1 -map 0 -map 1 -map 1 -map 1"
    run_ffmpeg(sources, *languages, "-c:a flac", path := tmp_path / "a.mkv")
    for wishes, indices in {(3, 1): [3, 1], ("ENG", 2): [2], ("de",): [1], (): []}.items():
        chosen = first_frame(path, audio_tracks=wishes)[1].chosen_audio_tracks
        assert [track.stream_index for track in chosen] == indices
    result = programs.hdrplay("info", "--audio-track", "fra", path)
    assert "3: flac, fre, chosen" in result.stdout
    with pytest.raises(HdrplayError, match="no sound track spa; choose from 1"):
        first_frame(path, audio_tracks=("spa",))
    with pytest.raises(HdrplayError, match="numbered from 1"):
        first_frame(path, audio_tracks=(0,))


def test_cuts_in_an_edit_list_get_a_warning(tmp_path):
    path = write_numbered_clip(tmp_path / "a.mov", 48)
    assert first_frame(path)[1].warnings == ()
    (warning,) = first_frame(add_edit(path, 500, 4096))[1].warnings
    assert "edit list" in warning


@pytest.fixture(scope="module")
def headers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("headers")
    movie = add_edit(log_clip(folder / "a.mov", b"com.apple.rec2020.apple-log"), 500, 0)
    return movie.read_bytes(), remuxed(movie, folder / "a.mkv").read_bytes()


@given(edits)
def test_damaged_headers_are_read_in_bounded_time(tmp_path, headers, changes):
    (tmp_path / "a.mov").write_bytes(edited(headers[0], changes))
    (tmp_path / "a.mkv").write_bytes(data := edited(headers[1], changes))
    with bounded():
        assert read_movie_track(tmp_path / "a.mov", 0).log_name.isprintable()
        assert len(matroska.first(data, matroska.SEGMENT, 0x1654AE6B, 0xAE)) < len(data) + 1
        assert not matroska.has_ordered_chapters(tmp_path / "a.mkv", 1)
