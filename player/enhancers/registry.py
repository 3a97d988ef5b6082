"""The one list of enhancers, in the order in which they run."""

from .enhancer import Enhancer

ENHANCERS: dict[str, Enhancer] = {}
