import gc
import getpass
import os
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from hdrplay.workarounds.muted_output import owning_process

pytest_plugins = ["tests.support.windows"] if sys.platform == "win32" else []

# Mesa 22.3's llvmpipe can crash when one of its threads is held up just as it ends a pass, and
# parallel tests hold threads up. They keep the cores busy without those threads.
os.environ.setdefault("LP_NUM_THREADS", "0")
# BLAS's threads spin between calls, on cores that other tests need. It reads this as NumPy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A pass that is not given a uniform that it reads fails, here and in the programs that tests start.
os.environ.setdefault("HDRPLAY_STRICT_UNIFORMS", "1")
# No test reaches the machine's own sound devices. Those that need one start a `SoundServer`.
if sys.platform != "win32":  # Under Wine, `.ci/test-windows` has started one.
    os.environ.update(PULSE_SERVER=f"unix:{os.devnull}", ALSA_CONFIG_PATH=os.devnull)
# Compiled shaders outlast the run, but not in the user's home.
os.environ["XDG_CACHE_HOME"] = f"{tempfile.gettempdir()}/hdrplay-test-cache-{getpass.getuser()}"
# Containers often forbid bytecode, and then each program that a test starts compiles ours again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
os.environ["DBUS_SESSION_BUS_ADDRESS"] = "disabled:"
os.environ.pop("WAYLAND_DISPLAY", None)

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=60,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What is imported and collected lives to the end, so no time is spent searching it."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.enable()
        gc.collect()
        gc.freeze()


def pytest_itemcollected(item):
    if "media" in item.fixturenames:
        item.add_marker("slow")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than there are cores, since tests wait for windows, servers and sound."""
    return os.cpu_count() + 1


@pytest.fixture(scope="session")
def media():
    """The folder of real test files."""
    folder = os.environ.get("HDRPLAY_TEST_MEDIA")
    if not folder:
        pytest.skip("HDRPLAY_TEST_MEDIA is not set")
    assert Path(folder).is_dir(), f"HDRPLAY_TEST_MEDIA names no folder: {folder}"
    return Path(folder).resolve()


@pytest.fixture(scope="session", autouse=True)
def home(tmp_path_factory):
    """Keeps every test, and the programs that it starts, out of the user's home folder."""
    folder = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        for name in ("HOME", "USERPROFILE"):
            patch.setenv(name, str(folder))
        for name in ("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"):
            patch.delenv(name, raising=False)
        yield folder


@pytest.fixture(scope="session")
def config_folders(tmp_path_factory):
    return tmp_path_factory.mktemp("config")


@pytest.fixture(autouse=True)
def config_folder(config_folders, monkeypatch):
    """Keeps every test, and the programs that it starts, away from the user's own settings."""
    # pytest's own numbered folders cost a listing of all the earlier ones.
    folder = Path(tempfile.mkdtemp(dir=config_folders))
    monkeypatch.setenv("HDRPLAY_CONFIG_DIR", str(folder))
    return folder


@pytest.fixture(autouse=True)
def ordinary_priority():
    """As root, SVT-AV1's encoder leaves its caller at real-time priority.

    Programs that later tests start would inherit that, and a window would starve its X server.
    """
    yield
    if hasattr(os, "sched_getscheduler") and os.sched_getscheduler(0) == os.SCHED_FIFO:
        os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))


@pytest.fixture
def own_process():
    """Picture libraries are muted, as they are on the command line."""
    with owning_process():
        yield
