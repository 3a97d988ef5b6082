"""The one list of enhancers, in the order in which they run."""

from .chroma import CHROMA
from .countershading import COUNTERSHADING
from .depth import DEPTH
from .greyscale import GREYSCALE
from .restoration import RESTORATION

ENHANCERS = {
    enhancer.name: enhancer for enhancer in (COUNTERSHADING, DEPTH, RESTORATION, CHROMA, GREYSCALE)
}
