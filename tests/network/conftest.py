import pytest

from hdrplay.sources.remote import download
from tests.support.web import serving


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "_RETRY_DELAYS_SECONDS", (0, 0, 0))
    with serving(tmp_path) as server:
        yield server
