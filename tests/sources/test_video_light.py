"""From a clip's code values and tags to cd/m², through the real shaders."""

import subprocess
from dataclasses import replace
from fractions import Fraction

import av
import colour
import numpy as np
import pytest

import hdrplay
from hdrplay.api.light import frame_to_nits
from hdrplay.color.primaries import BT2020, conversion
from hdrplay.color.transfer import linear_to_srgb, pq_to_nits, srgb_to_linear
from hdrplay.core.encoding import BT709
from hdrplay.core.frame import Light
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.video.source import VideoSource
from tests.support.clips import HLG, PQ, SDR, write_clip, ycbcr_picture
from tests.support.ffmpeg import ffmpeg_clip
from tests.support.programs import require_peer

LOSSLESS_H264 = {"codec": "libx264", "options": {"qp": "0"}}
SKIN = np.array([0.62, 0.5, 0.42])
WEIGHTS = {
    1: "ITU-R BT.709",
    5: "ITU-R BT.601",
    6: "ITU-R BT.601",
    9: "ITU-R BT.2020",
}


def first_nits(path, **options):
    with hdrplay.open(path, **options) as source:
        return next(iter(source)).to_nits()


def first_frame(path, **options):
    with VideoSource(path, SourceOptions(**options)) as source:
        return next(source.frames()), source.info


def sdr_codes(nits):
    return 255 * linear_to_srgb(np.clip(nits / 203, 0, 1))


def flat_picture(signal, matrix=9, bits=10, *, full_range=False, size=(96, 64)):
    """R'G'B' as 4:2:0, by colour-science."""
    codes = colour.RGB_to_YCbCr(
        signal,
        colour.WEIGHTS_YCBCR[WEIGHTS[matrix]],
        out_bits=bits,
        out_legal=not full_range,
        out_int=True,
    )
    return ycbcr_picture(*codes, "yuv420p" if bits == 8 else f"yuv420p{bits}le", size)


@pytest.mark.parametrize("codec", ["libx265", "libsvtav1", "libx264", "prores", "ffv1"])
@pytest.mark.parametrize(("tags", "code", "nits"), [(PQ, 723, 1004.2), (HLG, 721, 203.2)])
def test_patches_in_every_codec(tmp_path, codec, tags, code, nits):
    pixel_format = "yuv422p10le" if codec == "prores" else "yuv420p10le"
    picture = ycbcr_picture(code, pixel_format=pixel_format)
    fine = {"libx264": {"qp": "0"}, "prores": {}, "ffv1": {}}.get(codec, {"crf": "1"})
    path = write_clip(tmp_path / "a.mkv", [picture], codec=codec, tags=tags, options=fine)
    assert first_nits(path) == pytest.approx(nits, rel=0.002)
    frame, _ = first_frame(path)
    assert (frame.light, frame.calibrated) == (Light.GRADED, True)


@pytest.mark.parametrize("full_range", [False, True])
@pytest.mark.parametrize("bits", [8, 10, 12, 16])
@pytest.mark.parametrize("matrix", WEIGHTS)
def test_matrices_and_ranges(tmp_path, matrix, bits, full_range):
    signal = np.array([0.8, 0.3, 0.15])
    picture = flat_picture(signal, matrix, bits, full_range=full_range)
    tags = {**SDR, "colorspace": matrix, "color_range": 1 + full_range}
    path = write_clip(tmp_path / "a.mkv", [picture], codec="ffv1", tags=tags)
    assert np.abs(sdr_codes(first_nits(path)) / 255 - signal).max() < 2 / 2**bits + 1e-5


@pytest.mark.parametrize(
    ("code", "name"),
    [(5, "Pal/Secam"), (6, "SMPTE C"), (9, "ITU-R BT.2020"), (11, "DCI-P3"), (12, "Display P3")],
)
def test_primaries(tmp_path, code, name):
    signal = np.array([0.8, 0.3, 0.15])
    tags = {**SDR, "color_primaries": code}
    path = write_clip(tmp_path / "a.mkv", [flat_picture(signal, 1, 16)], codec="ffv1", tags=tags)
    wanted = 203 * colour.RGB_to_RGB(srgb_to_linear(signal), name, "ITU-R BT.709", "Bradford")
    assert first_nits(path)[0, 0] == pytest.approx(wanted, abs=0.05)


@pytest.mark.parametrize("full_range", [False, True])
def test_hlg_skin_gets_the_system_gamma_on_luminance(tmp_path, full_range):
    picture = flat_picture(SKIN, bits=12, full_range=full_range)
    tags = {**HLG, "color_range": 1 + full_range}
    path = write_clip(tmp_path / "a.mkv", [picture], codec="ffv1", tags=tags)
    found = conversion(BT709, BT2020) @ first_nits(path)[0, 0]
    assert found == pytest.approx(colour.models.eotf_BT2100_HLG(SKIN), rel=0.003)


@pytest.mark.parametrize(("size", "matrix"), [((720, 576), 6), ((1280, 720), 1)])
def test_untagged_sdr_is_shown_as_it_is(tmp_path, size, matrix):
    signal = np.array([0.75, 0.75, 0.1])
    path = write_clip(
        tmp_path / "a.mkv", [flat_picture(signal, matrix, 10, size=size)], codec="ffv1"
    )
    assert np.abs(sdr_codes(first_nits(path)) - 255 * signal).max() < 0.5
    frame, info = first_frame(path)
    assert (frame.light, frame.calibrated, frame.peak_nits) == (Light.SDR, False, None)
    assert [note.split()[1] for note in info.assumptions] == [
        "transfer",
        "primaries",
        "matrix",
        "range",
    ]


def test_options_win_over_guesses(tmp_path):
    path = write_clip(
        tmp_path / "a.mkv", [ycbcr_picture(512, pixel_format="yuv420p10le")], codec="ffv1"
    )
    options = {"transfer": "pq", "primaries": "bt2020", "range": "full"}
    assert first_nits(path, **options) == pytest.approx(pq_to_nits(512 / 1023), rel=1e-3)
    _, info = first_frame(path, **options)
    assert (info.facts["transfer"], info.facts["range"]) == ("pq", "full")
    assert [note.split()[1] for note in info.assumptions] == ["matrix"]


def test_untagged_hdr_declared_by_the_user_gets_the_hdr_guesses(tmp_path):
    path = write_clip(tmp_path / "a.mkv", [flat_picture(SKIN, bits=12)], codec="ffv1")
    found = conversion(BT709, BT2020) @ first_nits(path, transfer="pq")[0, 0]
    assert found == pytest.approx(pq_to_nits(SKIN), rel=0.005)


def remux(source, path, tags):
    with av.open(source) as reader, av.open(path, "w") as writer:
        stream = writer.add_stream_from_template(reader.streams.video[0], opaque=True)
        for name, value in tags.items():
            setattr(stream.codec_context, name, value)
        for packet in reader.demux(video=0):
            if packet.size:
                packet.stream = stream
                writer.mux(packet)
    return path


@pytest.mark.parametrize("codec", ["libx264", "libx265"])
@pytest.mark.parametrize("extension", ["mp4", "mkv"])
@pytest.mark.parametrize("where", ["container", "bitstream", "bitstream against container"])
def test_a_tag_is_read_wherever_it_is(tmp_path, codec, extension, where):
    untagged = {"color_trc": 2, "color_primaries": 2, "colorspace": 2}
    inner = untagged if where == "container" else PQ
    outer = {"container": PQ, "bitstream": untagged}.get(where, SDR)
    picture = ycbcr_picture(723, pixel_format="yuv420p10le")
    coded = write_clip(tmp_path / "coded.mp4", [picture], codec=codec, tags=inner)
    frame, _ = first_frame(remux(coded, tmp_path / f"a.{extension}", outer))
    encoding = frame.encoding
    assert (encoding.transfer, encoding.primaries, encoding.matrix) == ("pq", BT2020, "bt2020")


@pytest.mark.parametrize(
    ("mastering_nits", "max_cll", "peak_nits", "doubts"),
    [
        (1000, "0,0", 1000, 0),
        (4000, "1500,300", 1500, 0),
        (0.1, "0,0", None, 1),
        (1000, "65535,400", 1000, 1),
        (1000, "200,900", 1000, 1),
    ],
)
def test_only_plausible_metadata_is_believed(tmp_path, mastering_nits, max_cll, peak_nits, doubts):
    display = (
        f"G(8500,39850)B(6550,2300)R(35400,14600)WP(15635,16450)L({mastering_nits * 1e4:.0f},1)"
    )
    path = write_clip(
        tmp_path / "a.mp4",
        [ycbcr_picture(854, pixel_format="yuv420p10le")],
        codec="libx265",
        tags=PQ,
        options={"x265-params": f"master-display={display}:max-cll={max_cll}:lossless=1"},
    )
    frame, info = first_frame(path)
    assert (frame.peak_nits, len(info.assumptions)) == (peak_nits, doubts)
    assert first_nits(path) == pytest.approx(3972, rel=0.002)


@pytest.mark.parametrize(
    ("location", "across", "down"), [(0, 0, 0.5), (1, 0.5, 0.5), (2, 0, 0), (3, 0.5, 0)]
)
@pytest.mark.parametrize("codec", ["libx264", "ffv1"])
def test_chroma_is_placed_where_the_file_says(tmp_path, codec, location, across, down):
    rows, columns = np.mgrid[:8, :8]
    picture = ycbcr_picture(128, 100 + 8 * columns, 100 + 8 * rows, size=(16, 16))
    options = {"qp": "0", "chroma_sample_location": str(location + 1)}
    nits = first_nits(
        write_clip(tmp_path / "a.mkv", [picture], codec=codec, tags=SDR, options=options)
    )
    found = colour.RGB_to_YCbCr(sdr_codes(nits[7, 7]) / 255, out_bits=8) * 255
    assert found[1:] == pytest.approx([128 - 4 * across, 128 - 4 * down], abs=0.2)


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("turns", range(4))
def test_rotation_and_mirroring(tmp_path, turns, mirrored):
    luma = np.random.default_rng(0).integers(16, 236, (32, 48))
    path = write_clip(
        tmp_path / "a.mp4",
        [ycbcr_picture(luma)],
        prepare=lambda _, stream: stream.set_display_rotation(90 * turns, hflip=mirrored),
        **LOSSLESS_H264,
    )
    wanted = np.rot90((luma - 16) / 219 * 255, turns)[:, :: -1 if mirrored else 1]
    assert np.abs(sdr_codes(first_nits(path))[..., 1] - wanted).max() < 0.1
    facts = first_frame(path)[1].facts
    assert (facts["rotation_clockwise"], facts["mirrored"]) == (-90 * turns % 360, mirrored)


@pytest.mark.parametrize(("aspect", "shape"), [(2, (64, 192)), (0.5, (128, 96)), (50, (64, 96))])
def test_pixels_come_out_square(tmp_path, aspect, shape):
    def prepare(_, stream):
        stream.codec_context.sample_aspect_ratio = Fraction(aspect)

    path = write_clip(tmp_path / "a.mp4", [ycbcr_picture(100)], prepare=prepare)
    assert first_nits(path).shape[:2] == shape


def test_interlaced_motion_is_not_combed(tmp_path):
    def fields(index):
        rows, columns = np.mgrid[:64, :96]
        return ycbcr_picture(np.where(columns < 12 * (2 * index + 1 - rows % 2), 200, 40))

    options = {"x264-params": "bff=1", "qp": "4"}
    path = write_clip(tmp_path / "a.mp4", [fields(index) for index in range(4)], options=options)
    with VideoSource(path, SourceOptions()) as source:
        assert source.info.facts["interlaced"]
        lumas = [frame.planes[0].astype(int) for frame in source.frames()]
    assert len(lumas) == 4
    for index, luma in enumerate(lumas):
        first_field = np.where(np.arange(96) < 24 * index, 200, 40)
        assert np.abs(luma - first_field)[4:-4].max() < 12, index


@pytest.mark.parametrize(
    ("name", "levels"),
    [
        ("pq_luminance_patches_1k_mdcv.mp4", {1: 25.7, 11: 201.5, 21: 1004, 31: 3972}),
        ("hlg_luminance_patches.mp4", {1: 26, 31: 203, 51: 1000}),
    ],
)
def test_the_real_patch_clips(media, name, levels):
    with VideoSource(media / "video" / name, SourceOptions()) as source:
        for seconds, nits in levels.items():
            center = frame_to_nits(next(source.frames(seconds)))[540, 960]
            assert center == pytest.approx(nits, rel=0.01, abs=0.5 * (nits == 26))


def test_real_hdr10_plus_peaks_follow_the_scenes(media):
    require_peer("ffprobe")
    path = media / "video" / "hdr10plus_regular.mkv"
    command = ["ffprobe", "-v", "error", "-show_frames", "-read_intervals", "%+#40", path]
    stated = []
    for text in subprocess.check_output(command, text=True).split("[FRAME]")[1:9]:
        lines = [line for line in text.splitlines() if line.startswith("maxscl=")]
        stated.append(10000 * float(max(Fraction(line.split("=")[1]) for line in lines)))
    with VideoSource(path, SourceOptions()) as source:
        peaks = [frame.peak_nits for frame in source.frames()]
    assert len(set(stated)) > 1
    assert peaks[:8] == pytest.approx(stated)


def sdr_error(path):
    """The mean distance of the first frame from an accurate conversion by ffmpeg, in codes."""
    frame, info = first_frame(path)
    found = sdr_codes(frame_to_nits(replace(frame, pixel_aspect=1)))
    # ffmpeg 5 takes chroma as centred unless it is told.
    across = round(256 * frame.encoding.chroma_siting[0])
    scale = (
        f"scale=in_color_matrix={info.facts['matrix']}:in_h_chr_pos={across}"
        ":flags=bicubic+accurate_rnd+full_chroma_int+full_chroma_inp"
    )
    # ffmpeg 5 also ignores a clean aperture.
    scale += ",format=rgb24,crop={1}:{0}".format(*found.shape)
    command = ["ffmpeg", "-v", "error", "-i", path, "-frames:v", "1", "-vf", scale]
    raw = subprocess.check_output([*command, "-pix_fmt", "rgb24", "-f", "rawvideo", "-"])
    return np.abs(found.round() - np.frombuffer(raw, np.uint8).reshape(found.shape)).mean()


def test_real_sdr_comes_out_as_it_went_in(media):
    require_peer("ffmpeg")
    paths = [
        path for path in (media / "video").iterdir() if first_frame(path)[0].light is Light.SDR
    ]
    errors = {path.name: sdr_error(path) for path in paths}
    assert errors
    assert max(errors.values()) < 1, errors


def test_dnxhr_from_ffmpeg_has_the_containers_matrix(tmp_path):
    # FFmpeg 7 takes the tags from the frames, and FFmpeg 5 from the options.
    options = (
        "-an -s 256x128 -c:v dnxhd -profile:v dnxhr_hqx -pix_fmt yuv422p10le "
        "-vf setparams=color_trc=smpte2084:color_primaries=bt2020:colorspace=bt2020nc "
        "-color_trc smpte2084 -color_primaries bt2020 -colorspace bt2020nc"
    )
    with VideoSource(ffmpeg_clip(tmp_path / "a.mov", options), SourceOptions()) as source:
        assert source.info.facts["matrix"] == "bt2020"
