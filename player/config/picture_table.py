"""Picture settings as a TOML table: a whole preset file, or one table of the window's settings."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..core.errors import UsageError, unknown_name
from ..core.toml_files import TomlFile
from ..pipeline.settings import PARAMETERS, Settings

_KEYS = ("operator", "enhancers", "parameters")


@contextmanager
def blamed_on(file: TomlFile, *key: str) -> Iterator[None]:
    """Turn a wrong name or value into an error that gives the line of `key`."""
    try:
        yield
    except UsageError as error:
        raise file.error(str(error), *key) from None


def read_picture_table(file: TomlFile, table: object, *place: str) -> Settings:
    """The settings in `table`, which lies at the key `place` in `file`."""
    settings = Settings()
    for key, value in _items(file, table, *place):
        with blamed_on(file, *place, key):
            if key == "operator":
                settings = settings.with_operator(value)
            elif key == "enhancers":
                settings = settings.with_enhancers(value if isinstance(value, list) else [value])
            elif key == "parameters":
                for name, given in _items(file, value, *place, key):
                    with blamed_on(file, *place, key, name):
                        settings = settings.with_values({name: given})
            elif key.replace("-", "_") in PARAMETERS:  # People leave the table's heading out.
                settings = settings.with_values({key: value})
            else:
                raise unknown_name("key", key, (*_KEYS, *PARAMETERS))
    return settings


def picture_table(settings: Settings) -> dict[str, Any]:
    return {
        "operator": settings.operator,
        "enhancers": list(settings.enhancers),
        "parameters": dict(settings.values),
    }


def _items(file: TomlFile, table: object, *place: str) -> list[tuple[str, Any]]:
    if not isinstance(table, dict):
        raise file.error(f"{place[-1]} must be a table, headed [{'.'.join(place)}]", *place)
    return list(table.items())
