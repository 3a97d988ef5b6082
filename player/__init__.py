"""HDR video on an ordinary screen, as an eye would have seen it."""

__version__ = "0.1.0"
