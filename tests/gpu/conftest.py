from tests.api.conftest import ctx

__all__ = ["ctx"]
