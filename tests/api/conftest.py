import pytest

from hdrplay.gpu.context import create_headless_context


@pytest.fixture
def ctx():
    context = create_headless_context()
    yield context
    context.release()
