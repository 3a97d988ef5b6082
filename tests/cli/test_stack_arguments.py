"""What `calibrate` and `merge` read from their words and print, around a made-up stack."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import OpenEXR
import pytest
from PIL import ExifTags, Image

from hdrplay.calibration.exposure import Exposure
from hdrplay.calibration.patches import Patch
from hdrplay.calibration.profile import CameraProfile, read_profile
from hdrplay.cli import calibrate, merge, stack_options
from hdrplay.cli.main import command_parser
from hdrplay.core.errors import HdrplayError, UsageError
from tests.support.pictures import flat_channels, write_exr

RESPONSE = np.repeat(np.linspace(0.01, 1, 256)[:, None], 3, axis=1)
TWO = "a.png b.png --times 1,2"


@pytest.fixture
def stack(tmp_path, monkeypatch):
    """Two pictures that merge to 2.0 everywhere, of which the second had moved."""
    monkeypatch.chdir(tmp_path)
    for name in ("a.png", "b.png"):
        Image.new("RGB", (2, 2), (0, 51, 255)).save(name)
    stack = SimpleNamespace(motions={1: SimpleNamespace(pixels=2.5)}, refuse_clipped=lambda _: None)
    stack.error = lambda profile: (0.01, 0.05)
    stack.calibrate = lambda model: CameraProfile(RESPONSE, Exposure(0.5))
    stack.merge = lambda profile, deghost=False: np.full((2, 2, 3), 2, np.float32)

    def load_stack(shots, read, **keywords):
        stack.shots, stack.read, stack.keywords = shots, read, keywords
        return stack

    monkeypatch.setattr(stack_options, "load_stack", load_stack)
    return stack


def run(line):
    name, *words = line.split()
    {"merge": merge, "calibrate": calibrate}[name].run(command_parser(name).parse(words))


def test_calibrating_tells_of_each_shot_the_error_and_the_scale(stack, capsys):
    run(f"calibrate {TWO} -o p.toml --patch 0,0,1,1=100")
    assert capsys.readouterr().out.replace("-0.0", "+0.0").splitlines() == [
        "a.png: 1 s",
        "b.png: 2 s, aligned by 2.5 pixels",
        "Error between neighbouring exposures: median 1.0%, 95% within 5.0%",
        f"Patch {Patch(0, 0, 1, 1, 100)}: 100 cd/m² for 100, error +0.0%",
        "The profile gives cd/m² while the camera is set to 1/2 s.",
    ]
    profile = read_profile(Path("p.toml"))
    assert (profile.absolute, profile.response.max()) == (True, pytest.approx(50, rel=1e-3))
    run(f"calibrate {TWO} -o p.toml --overwrite")
    assert capsys.readouterr().out.endswith("relative light; --patch would make it cd/m².\n")
    assert not read_profile(Path("p.toml")).absolute


def test_patches_that_disagree_share_the_error(capsys):
    patches = [Patch(0, 0, 1, 1, 100), Patch(1, 1, 1, 1, 400)]
    assert stack_options.report_scale(np.ones((2, 2, 3), np.float32), patches) == pytest.approx(200)
    errors = [line.split()[-1] for line in capsys.readouterr().out.splitlines()]
    assert errors == ["+100.0%", "-50.0%"]


@pytest.mark.parametrize(("flags", "value", "white"), [("", 2, None), ("--patch 0,0,2,2=8", 8, 1)])
def test_a_merged_picture_claims_a_scale_only_if_it_has_one(stack, capsys, flags, value, white):
    run(f"merge {TWO} -o m.exr --deghost {flags}")
    with OpenEXR.File("m.exr") as file:
        assert file.channels()["RGB"].pixels.max() == pytest.approx(value)
        assert file.header().get("whiteLuminance") == white
    assert "Error between" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"merge {TWO} -o m.png", "merge writes an EXR"),
        (f"merge {TWO} -o m.exr --profile p --model log", "leave it out with --profile"),
        (f"calibrate {TWO} -o p --plot p.jpg", "--plot needs a name of its own"),
        (f"calibrate {TWO} -o p.png --plot p.png", "--plot needs a name of its own"),
        (f"calibrate {TWO} -o old.toml", "--overwrite"),
        (f"calibrate {TWO} -o p --densities 0,10.1", "--densities cannot take '10.1'"),
        (f"calibrate {TWO} -o p --densities 0,x", "--densities cannot take 'x'"),
        ("calibrate a.png timed.tif -o p --densities 0,1", "a.png: has no exposure time"),
        *((f"calibrate {TWO} -o p --patch {patch}", "is not a patch")
          for patch in ("0,0,0,1=5", "0,0,1,1=9e-7", "0,0,1,1=1.1e10")),
    ],
)  # fmt: skip
def test_refusals_come_before_any_picture_is_read(stack, line, message):
    Path("old.toml").touch()
    Image.new("RGB", (2, 2)).save("timed.tif", tiffinfo={ExifTags.Base.ExposureTime: 1})
    with pytest.raises(HdrplayError, match=message):
        run(line)
    assert not hasattr(stack, "shots")


def test_patches_at_the_limits():
    words = ["a", "-o", "p", "--patch", "1, 2, 3, 4=1e-6", "--patch", "0,0,1,1=1e10"]
    wanted = [Patch(1, 2, 3, 4, 1e-6), Patch(0, 0, 1, 1, 1e10)]
    assert command_parser("merge").parse(words).patch == wanted
    with pytest.raises(UsageError, match="invalid choice"):
        command_parser("merge").parse(["a", "-o", "p", "--model", "other"])


def test_exposures_come_from_exif_unless_they_make_no_sense(stack):
    tags = ExifTags.Base
    stated = {tags.ExposureTime: 0.5, tags.FNumber: 8, tags.ISOSpeedRatings: (200, 400)}
    Image.new("RGB", (2, 2)).save("a.tif", tiffinfo=stated)
    Image.new("RGB", (2, 2)).save("b.tif", tiffinfo={tags.ExposureTime: 2, tags.FNumber: 0})
    run("calibrate a.tif b.tif -o p --densities 0,10 --no-align")
    assert [shot.exposure for shot in stack.shots] == [
        Exposure(0.5, 8, 200),
        Exposure(2, density=10),
    ]
    assert stack.keywords == {"may_be_inverse": False, "align": False}


@pytest.mark.parametrize(("flags", "may_be_inverse"), [("", True), ("--times 1,2", False)])
def test_only_a_list_s_own_times_may_be_inverse(stack, flags, may_be_inverse):
    Path("list.txt").write_text("a.png 2 8 100 0\nb.png 4 8 100 0\n")
    run(f"calibrate list.txt -o p {flags}")
    assert stack.keywords["may_be_inverse"] == may_be_inverse


def test_pictures_are_read_as_their_own_codes_and_light_is_refused(stack):
    run(f"calibrate {TWO} -o p")
    assert stack.read(Path("a.png"))[0, 0] == pytest.approx([0, 51 * 257, 65535], abs=1)
    with pytest.raises(HdrplayError, match="holds light already"):
        stack.read(write_exr(Path("a.exr"), flat_channels("R G B", 1)))
