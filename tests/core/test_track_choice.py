"""Which track suits a viewer."""

import pytest

from hdrplay.core.errors import UsageError
from hdrplay.core.languages import language_distance, parse_languages
from hdrplay.core.track_choice import OFF, TrackTraits, pick_audio, pick_subtitles


def offered(*descriptions):
    """Such as "ger forced"."""
    return {
        number: TrackTraits(
            "film.srt" if "file" in words else number,
            words[0].strip("-"),
            "Commentary" * ("commentary" in words),
            "forced" in words,
            "default" in words,
        )
        for number, words in enumerate(map(str.split, descriptions))
    }


@pytest.mark.parametrize(
    "tags",
    ["de ger deu DE-at de_CH", "fr fre fra fr-CA", "zh chi zho cmn zh-Hant", "no nor nob", "he iw"],
)
def test_every_code_of_a_language_matches_it_and_no_other(tags):
    for one in tags.split():
        assert all(language_distance(one, other) is not None for other in tags.split())
        for other in ("en", "dut", "dan", "ja", "", "Deutsch (5.1)", "xx-!"):
            assert language_distance(one, other) is language_distance(other, one) is None


def test_typed_languages():
    assert parse_languages(" de, en-GB;fr ") == parse_languages(["de", "en-GB,fr"])
    with pytest.raises(UsageError, match="'english' is not a language code"):
        parse_languages("de,english")


@pytest.mark.parametrize(
    ("languages", "wanted"), [("", 1), ("fi", 1), ("fi,de,en", 0), ("pt-PT", 3), ("pt-BR", 2)]
)
def test_sound_goes_by_language_then_region_then_flag(languages, wanted):
    tracks = offered("ger", "eng default", "pt-BR", "pt-PT")
    assert pick_audio(tracks, None, parse_languages(languages)) == wanted


def test_a_choice_finds_its_like_in_another_file():
    tracks = offered("eng default", "eng commentary", "ger")
    assert pick_audio(tracks, TrackTraits(7, "en", "Commentary"), ["de"]) == 1
    assert pick_audio(tracks, TrackTraits(1, "en")) == 0
    assert pick_audio(tracks, TrackTraits(0, "fr"), ["de"]) == 2
    assert pick_audio(offered("- default", "-"), TrackTraits(1)) == 1
    assert pick_audio(tracks, OFF) is pick_subtitles(tracks, OFF) is None


@pytest.mark.parametrize(
    ("tracks", "languages", "wanted"),
    [
        (["ger forced", "eng forced"], [], 1),
        (["ger forced default", "eng"], [], None),
        (["ger forced", "- forced"], [], 1),
        (["eng forced", "ger default"], [], 1),
        (["eng default", "- file"], [], 1),
        (["ger forced file"], [], None),
        (["ger forced", "ger", "- file"], ["de"], 1),
        (["ger forced", "eng forced"], ["de", "en"], 1),
        (["ger forced", "eng forced"], ["de"], 0),
    ],
)
def test_subtitles_under_english_sound(tracks, languages, wanted):
    assert pick_subtitles(offered(*tracks), None, languages, spoken="en") == wanted


def test_choosing_forced_subtitles_is_no_wish_for_full_ones():
    assert pick_subtitles(offered("eng"), TrackTraits(3, "eng", forced=True)) is None
