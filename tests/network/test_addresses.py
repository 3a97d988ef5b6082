from pathlib import Path

import pytest

from hdrplay.cli.main import main
from hdrplay.core.address import locate, without_secrets
from hdrplay.core.errors import HdrplayError
from hdrplay.sources.playlists import read_entries
from hdrplay.sources.remote import hls_playlist, hls_subtitles
from tests.support.sessions import write_landscape
from tests.support.windows import not_on_windows


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("https://me:secret@host.invalid/a.mkv?key=secret", "https://host.invalid/a.mkv"),
        (" HTTP://me:se@cr@et@Host.invalid:81/a ", "http://host.invalid:81/a"),
        ("http://me@mail.invalid:se/cr?et@host.invalid/a", "http://host.invalid/a"),
        ("http:/me:secret@[::1]:81/a", "http://[::1]:81/a"),
        ("http://host.invalid:81/a@2x.mp4", "http://host.invalid:81/a@2x.mp4"),
    ],
)
def test_an_address_is_shown_without_its_secrets(typed, shown):
    address = locate(typed)
    assert str(address) == shown
    for text in (repr(address), without_secrets(f"{typed}: failed")):
        assert "cr" not in text


@pytest.mark.parametrize(
    "typed",
    [
        "ftp://me:secret@host/a",
        "http://me:secret",
        "http://me:a@secret/b@host/a",
        pytest.param("file://host/a", marks=not_on_windows("it names a share there")),
    ],
)
def test_other_addresses_are_refused(typed):
    with pytest.raises(HdrplayError) as caught:
        locate(typed)
    assert "secret" not in str(caught.value)


@pytest.mark.parametrize(
    ("reference", "url"),
    [
        ("g", "/b//c/g"),
        ("g//h/?y#z", "/b//c/g//h/?y"),
        ("./g/.", "/b//c/g/"),
        ("../g", "/b//g"),
        ("../../../../g", "/g"),
        ("..", "/b//"),
        ("/g/../h", "/h"),
        ("?y", "/b//c/d?y"),
        ("#z", "/b//c/d?q"),
        ("//host.invalid/g", "/g"),
        ("a b é", "/b//c/a%20b%20%C3%A9"),
    ],
)
def test_a_reference_is_resolved_and_keeps_the_login(reference, url):
    address = locate("https://me:pw@host.invalid/b//c/d?q").follow(reference)
    assert (address.url, address.login) == (f"https://host.invalid{url}", b"me:pw")


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        (
            "/tmp/https:/me:pw@host/a.cube?t=1: no such file",
            "/tmp/https:/host/a.cube: no such file",
        ),
        (r"'http:\me:pw@host\a?t'", r"'http:\host\a'"),
        ("me:p/w@host:80/a?t: failed", "…@host:80/a?…: failed"),
        ("(a.cube?token=1)", "(a.cube?…)"),
        ("http://a/b,http://me:pw@c/d?e=http://f/g", "http://a/b,http://c/d"),
        (r"C:\me@home\a@2x.png shot.????.exr git@host 'linear'?",) * 2,
    ],
)
def test_only_secrets_are_taken_out_of_a_text(text, shown):
    assert without_secrets(text) == shown


def test_an_address_without_a_scheme_is_pointed_out(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for typed in ("me:my secret@host.invalid/a.mkv", "host.invalid:81/a.mkv?key=secret"):
        with pytest.raises(HdrplayError, match=r"a\.mkv.*put https:// first") as caught:
            locate(typed)
        assert "secret" not in str(caught.value)
    Path("12:30@home").mkdir()
    for name in ("12:30@home", "12:30@home/%04d.exr", "shots.v2/????.exr"):
        assert locate(name) == Path(name)


@pytest.mark.parametrize("scheme", ["http://", ""])
@pytest.mark.parametrize(
    "command",
    [
        "info {}",
        "convert {} b.png",
        "convert a.exr {}",
        "convert a.exr b.png --lut {}",
        "convert a.exr b.png --preset {}",
        "convert a.exr b.png --profile {}",
        "compare a.exr {}",
        "merge {} -o b.exr",
        "merge {} {} -o b.exr",
        "calibrate {} -o b.toml",
        "study {}",
        "study votes.csv {} --look default --look thesis",
    ],
)
def test_no_command_prints_a_secret(server, command, scheme, monkeypatch, capsys):
    monkeypatch.chdir(server.folder)
    write_landscape(server.folder / "a.exr", (8, 8))
    address = f"{scheme}me:hunter2@127.0.0.1:{server.server_port}/a.toml?token=hunter2.x"
    assert main([*command.replace("{}", address).split(), "--verbose"]) in (1, 2)
    printed = "".join(capsys.readouterr())
    assert "hunter2" not in printed
    assert "unrecognized" not in printed
    if scheme and "--lut" in command:
        assert "must be a local file" in printed


@pytest.mark.timeout(60)
@pytest.mark.parametrize(
    "unit", ["mp4a", "A", "1", "1:", ":/", "://", "a:@", 'A="', "{$a", " ", "a."]
)
def test_long_runs_take_no_longer_than_their_length(unit):
    """At this length, a pattern that is only quadratic would run for many minutes."""
    run = unit * (400_000 // len(unit))
    master = f'#EXT-X-STREAM-INF:{run},BANDWIDTH={run},CODECS="{run},avc1"\na\n'
    assert hls_playlist.best_variant(master).uri == "a"
    assert hls_playlist.substitute(f"#EXT-X-DEFINE:{run}", {}, "a").endswith(run)
    assert hls_subtitles._shift_cues(run, 1, 0) == run
    assert len(read_entries(f"#EXTINF:{run}\nb", locate("http://a/"))) == 1
    assert len(without_secrets(run)) <= len(run)
    with pytest.raises(HdrplayError, match="not a valid address"):
        locate(f"http://{run}[")
