import pytest

from hdrplay.core.errors import HdrplayError
from hdrplay.sources.remote.hls_playlist import (
    AesKey,
    Resource,
    Segment,
    best_variant,
    read_media_playlist,
    substitute,
)

PLAIN_KEY = '#EXT-X-KEY:METHOD=AES-128,URI="k"\n'
OTHER_KEY = '#EXT-X-KEY:METHOD=SAMPLE-AES,URI="skd://k",KEYFORMAT="com.example"\n'


def test_every_tag_of_a_media_playlist_is_read():
    text = (
        "#EXT-X-MEDIA-SEQUENCE:5\n#EXT-X-DISCONTINUITY-SEQUENCE:2\n"
        '#EXT-X-MAP:URI="i,1",BYTERANGE="7"\n'
        f"{PLAIN_KEY}#EXTINF:1.5,title\n#EXT-X-BYTERANGE:10@20\na\n"
        '#EXT-X-KEY:METHOD=AES-128,URI="l",IV=0X1f\n#EXTINF:2\n#EXT-X-BYTERANGE:5\n#EXT-X-GAP\na\n'
        "#EXT-X-KEY:METHOD=NONE\n#EXT-X-DISCONTINUITY\n#EXTINF:1,\n  b  \n"
    )
    init = Resource("i,1", (0, 7))
    assert read_media_playlist(text, "p") == (
        [
            Segment(
                5, 2, 0, 1.5, Resource("a", (20, 30), AesKey("k", (5).to_bytes(16))), init, False
            ),
            Segment(
                6, 2, 1.5, 2, Resource("a", (30, 35), AesKey("l", (31).to_bytes(16))), init, True
            ),
            Segment(7, 3, 3.5, 1, Resource("b"), init, False),
        ],
        False,
    )
    ends = ("#EXT-X-ENDLIST", "#EXT-X-PLAYLIST-TYPE:VOD", "#EXT-X-PLAYLIST-TYPE:EVENT")
    assert [read_media_playlist(text + end, "p").ended for end in ends] == [True, True, False]


@pytest.mark.parametrize("keys", [PLAIN_KEY + OTHER_KEY, OTHER_KEY + PLAIN_KEY])
def test_a_plain_key_is_used_beside_one_of_another_format(keys):
    assert read_media_playlist(f"{keys}a", "p").segments[0].media.key == ("k", bytes(16))


@pytest.mark.parametrize(
    ("tag", "cause"),
    [
        (OTHER_KEY, "is copy-protected"),
        (PLAIN_KEY.replace("AES-128", "SAMPLE-AES"), "by SAMPLE-AES, which is not supported"),
        ("#EXTINF:-1,", "damaged #EXTINF"),
        ("#EXTINF:nan,", "damaged #EXTINF"),
        ("#EXTINF:1e9,", "damaged #EXTINF"),
        ("#EXT-X-BYTERANGE:-1@0", "damaged #EXT-X-BYTERANGE"),
        ("#EXT-X-BYTERANGE:1@-1", "damaged #EXT-X-BYTERANGE"),
        ("#EXT-X-MAP:BYTERANGE=1", "damaged #EXT-X-MAP"),
    ],
)
def test_what_cannot_be_played_is_named(tag, cause):
    with pytest.raises(HdrplayError, match=cause):
        read_media_playlist(f"{tag}\na", "p")


def test_variants_rank_by_picture_then_range_then_size_then_rate():
    rising = [
        'BANDWIDTH=9000,VIDEO-RANGE=PQ,CODECS="mp4a.40.2, ec-3"',
        'BANDWIDTH=800,RESOLUTION=20x9,CODECS="mp4a.40.2,avc1"',
        "BANDWIDTH=700,RESOLUTION=19x10",
        "BANDWIDTH=1000,RESOLUTION=19x10",
        "BANDWIDTH=1,RESOLUTION=2x2,VIDEO-RANGE=HLG",
        "BANDWIDTH=2,RESOLUTION=2x2,VIDEO-RANGE=PQ",
    ]
    text = ""
    for number, stated in enumerate(rising):
        text += f"#EXT-X-STREAM-INF:{stated}\n{number}\n"
        assert best_variant(text).uri == str(number)


def test_variables_cannot_swell_a_playlist_without_bound():
    with pytest.raises(HdrplayError, match="too large"):
        substitute("#EXT-X-DEFINE:\n" + "{$a}" * 40, {"a": "x" * (1 << 20)}, "p")
